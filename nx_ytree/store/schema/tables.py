"""Format version 1: its tables, and how rows are numbered. docs/database.md describes it.

Every later release must open what this writes, so any change here needs a new version.
"""

from collections.abc import Mapping
from typing import NamedTuple

from nx_ytree._messages import shown
from nx_ytree.exceptions import StoreFormatError

FORMAT = 1
EXPORT_MARK = "nx-ytree export"


class Table(NamedTuple):
    """A node label, whose first property is its key; or a relationship type, with its `ends`."""

    name: str
    columns: Mapping[str, str]
    ends: tuple[str, str] | None = None

    @property
    def key(self) -> str:
        return next(iter(self.columns))


def _table(name: str, ends: tuple[Table, Table] | None = None, /, **columns: str) -> Table:
    return Table(name, columns, ends and (ends[0].name, ends[1].name))


INT, FLOAT, TEXT, BOOL, INTS, TEXTS = "INT64", "DOUBLE", "STRING", "BOOL", "INT64[]", "STRING[]"

STORE = _table("YTreeStore", id=INT, format=INT, revision=INT, garbage=TEXT)
TREE = _table("YTree", name=TEXT, generation=INT, size=INT, attributes=TEXT)
NODE = _table("YTreeNode", id=INT, tree_name=TEXT, name=TEXT, label=TEXT, attributes=TEXT)
PROFILE = _table(
    "YTreeProfile",
    name=TEXT,
    generation=INT,
    size=INT,
    voters=INT,
    item_labels=TEXT,
    labelled=BOOL,
    links=TEXT,
)
RANKING = _table(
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
EDGE = _table("YTREE_EDGE", (NODE, NODE), position=INT, weight=FLOAT, attributes=TEXT)
USES = _table("YTREE_USES", (PROFILE, TREE))
SIMILAR = _table(
    "YTREE_SIMILAR",
    (RANKING, RANKING),
    generation=INT,
    distance=FLOAT,
    weight=FLOAT,
    bound=TEXT,
    attributes=TEXT,
)
TABLES = (STORE, TREE, NODE, PROFILE, RANKING, EDGE, USES, SIMILAR)

READ_FORMAT = "MATCH (s:YTreeStore {id: 0}) RETURN s.format"


def first_id(generation: int) -> int:
    """The id of the first node or ranking that a save wrote. The others follow it."""
    return generation << 32


def check_format(version: object, location: str) -> None:
    """Refuse a store or an export file of a format that this release cannot read."""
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
