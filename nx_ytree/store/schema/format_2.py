"""The tables of format 2, which only adds to format 1. docs/database.md describes it.

Every later release must open what this writes, so any change here needs a new version.
"""

from nx_ytree.store.schema import format_1
from nx_ytree.store.schema.tables import BOOL, FLOAT, INT, INTS, TEXT, Table, table

STORE, EDGE, USES, SIMILAR = format_1.STORE, format_1.EDGE, format_1.USES, format_1.SIMILAR
TREE = format_1.TREE.extended(directed=BOOL, root=INT, properties=TEXT)
NODE = format_1.NODE.extended(depth=INT)
PROFILE = format_1.PROFILE.extended(clusters=TEXT, properties=TEXT)
RANKING = format_1.RANKING.extended(places=INTS, attributes=TEXT)
ITEM = table("YTreeItem", id=INT, profile_name=TEXT, name=TEXT, label=TEXT)
CLUSTER = table("YTreeCluster", id=INT, profile_name=TEXT, number=INT, medoid=INT, voters=INT)

PARENT = table("YTREE_PARENT", (NODE, NODE), weight=FLOAT)
RANKS = table("YTREE_RANKS", (RANKING, ITEM), place=INT)
IS = table("YTREE_IS", (ITEM, NODE))
IN = table("YTREE_IN", (RANKING, CLUSTER))
HAS_NODE = table("YTREE_HAS_NODE", (TREE, NODE))
HAS_RANKING = table("YTREE_HAS_RANKING", (PROFILE, RANKING))
HAS_ITEM = table("YTREE_HAS_ITEM", (PROFILE, ITEM))

HEADS = (TREE, PROFILE)
NODE_TABLES = (STORE, TREE, NODE, PROFILE, RANKING, ITEM, CLUSTER)
RELATIONSHIPS = (EDGE, USES, SIMILAR, PARENT, RANKS, IS, IN, HAS_NODE, HAS_RANKING, HAS_ITEM)
TABLES = (*NODE_TABLES, *RELATIONSHIPS)
# What queries look up on a server, beside each label's key.
INDEXES = (
    (NODE, "tree_name"),
    (NODE, "name"),
    (ITEM, "name"),
    (RANKING, "profile_name"),
    (RANKING, "row"),
    (RANKING, "name"),
    (CLUSTER, "profile_name"),
)
NEW_NAMES = tuple(new.name for new in (ITEM, CLUSTER, *RELATIONSHIPS[3:]))


def relationships_at(label: str) -> list[Table]:
    return [own for own in RELATIONSHIPS if label in (own.ends or ())]
