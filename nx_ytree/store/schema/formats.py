"""The tables of each version of the stored format, and the check of a store's version.

docs/storage-format.md describes the format. Every later release must open what this one writes, so
any change to these tables needs a new format version.
"""

from nx_ytree._messages import shown
from nx_ytree.exceptions import StoreFormatError
from nx_ytree.store.schema.tables import BOOL, FLOAT, INT, INTS, TEXT, TEXTS, IdRange, Table, table

# The version that this release writes.
FORMAT = 2
# Identifies an export file, in its first line.
EXPORT_MARK = "nx-ytree export"
# Matches the single node that holds the store's format, revision and garbage list.
MATCH_STORE = "MATCH (s:YTreeStore {id: 0})"

# Format 1, which release 0.1.0 wrote. Format 2 extends the tables whose names end in _V1.
STORE = table("YTreeStore", id=INT, format=INT, revision=INT, garbage=TEXT)
_TREE_V1 = table("YTree", name=TEXT, generation=INT, size=INT, attributes=TEXT)
_NODE_V1 = table("YTreeNode", id=INT, tree_name=TEXT, name=TEXT, label=TEXT, attributes=TEXT)
_PROFILE_V1 = table(
    "YTreeProfile",
    name=TEXT,
    generation=INT,
    size=INT,
    voters=INT,
    item_labels=TEXT,
    labelled=BOOL,
    links=TEXT,
)
_RANKING_V1 = table(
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
EDGE = table("YTREE_EDGE", (_NODE_V1, _NODE_V1), position=INT, weight=FLOAT, attributes=TEXT)
USES = table("YTREE_USES", (_PROFILE_V1, _TREE_V1))
SIMILAR = table(
    "YTREE_SIMILAR",
    (_RANKING_V1, _RANKING_V1),
    generation=INT,
    distance=FLOAT,
    weight=FLOAT,
    bound=TEXT,
    attributes=TEXT,
)

# Format 2, which only adds properties and tables to format 1.
TREE = _TREE_V1.extended(directed=BOOL, root=INT, properties=TEXT)
NODE = _NODE_V1.extended(depth=INT)
PROFILE = _PROFILE_V1.extended(clusters=TEXT, properties=TEXT)
RANKING = _RANKING_V1.extended(places=INTS, attributes=TEXT)
ITEM = table("YTreeItem", id=INT, profile_name=TEXT, name=TEXT, label=TEXT)
CLUSTER = table("YTreeCluster", id=INT, profile_name=TEXT, number=INT, medoid=INT, voters=INT)
# Like the columns of attributes, these are added when first written, so they may be absent.
CLUSTER_WITH_SHARES = CLUSTER.extended(share=FLOAT, tied=FLOAT)

PARENT = table("YTREE_PARENT", (NODE, NODE), weight=FLOAT)
RANKS = table("YTREE_RANKS", (RANKING, ITEM), place=INT)
IS = table("YTREE_IS", (ITEM, NODE))
IN = table("YTREE_IN", (RANKING, CLUSTER))
HAS_NODE = table("YTREE_HAS_NODE", (TREE, NODE))
HAS_RANKING = table("YTREE_HAS_RANKING", (PROFILE, RANKING))
HAS_ITEM = table("YTREE_HAS_ITEM", (PROFILE, ITEM))

HEADS = (TREE, PROFILE)
HEADS_BY_FORMAT = {1: (_TREE_V1, _PROFILE_V1), 2: HEADS}
NODE_TABLES = (STORE, TREE, NODE, PROFILE, RANKING, ITEM, CLUSTER)
RELATIONSHIPS = (EDGE, USES, SIMILAR, PARENT, RANKS, IS, IN, HAS_NODE, HAS_RANKING, HAS_ITEM)
TABLES = (*NODE_TABLES, *RELATIONSHIPS)
# The properties that a server indexes, in addition to the key of each label.
INDEXES = (
    (NODE, "tree_name"),
    (NODE, "name"),
    (ITEM, "name"),
    (RANKING, "profile_name"),
    (RANKING, "row"),
    (RANKING, "name"),
    (CLUSTER, "profile_name"),
)
NAMES_ADDED_IN_FORMAT_2 = tuple(
    added.name for added in (ITEM, CLUSTER, PARENT, RANKS, IS, IN, HAS_NODE, HAS_RANKING, HAS_ITEM)
)


def check_format(version: object, location: str) -> None:
    """Raise `StoreFormatError` unless this release can read a store or export of this version."""
    if type(version) is int and version > FORMAT:
        raise StoreFormatError(
            f"{location} is in format {version}, but this release of nx-ytree reads only up to "
            f"format {FORMAT}. Upgrade nx-ytree to open it."
        )
    if type(version) is not int or version < 1:
        raise StoreFormatError(
            f"{location} was not written by nx-ytree, or was edited: it gives its format as "
            f"{shown(version)}, not as a whole number from 1."
        )


def relationships_at(label: str) -> list[Table]:
    """Return the store's relationship types that start or end at nodes with this label."""
    return [relationship for relationship in RELATIONSHIPS if label in (relationship.ends or ())]


def relationships_in(id_range: IdRange) -> list[Table]:
    """Return the relationship types that an id range includes."""
    only = id_range.relationship if id_range.links is None else SIMILAR.name
    return [found for found in relationships_at(id_range.label) if only in (None, found.name)]
