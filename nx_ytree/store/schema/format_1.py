"""The tables of format 1, which release 0.1.0 wrote."""

from nx_ytree.store.schema.tables import BOOL, FLOAT, INT, INTS, TEXT, TEXTS, table

STORE = table("YTreeStore", id=INT, format=INT, revision=INT, garbage=TEXT)
TREE = table("YTree", name=TEXT, generation=INT, size=INT, attributes=TEXT)
NODE = table("YTreeNode", id=INT, tree_name=TEXT, name=TEXT, label=TEXT, attributes=TEXT)
PROFILE = table(
    "YTreeProfile",
    name=TEXT,
    generation=INT,
    size=INT,
    voters=INT,
    item_labels=TEXT,
    labelled=BOOL,
    links=TEXT,
)
RANKING = table(
    "YTreeRanking",
    id=INT,
    profile_name=TEXT,
    row=INT,
    count=INT,
    items=TEXTS,
    ordering=INTS,
    name=TEXT,
    label=TEXT,
)
EDGE = table("YTREE_EDGE", (NODE, NODE), position=INT, weight=FLOAT, attributes=TEXT)
USES = table("YTREE_USES", (PROFILE, TREE))
SIMILAR = table(
    "YTREE_SIMILAR",
    (RANKING, RANKING),
    generation=INT,
    distance=FLOAT,
    weight=FLOAT,
    bound=TEXT,
    attributes=TEXT,
)
