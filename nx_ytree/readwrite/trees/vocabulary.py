"""What the headings and keys in a file of a tree mean. All are as `heading` folds them."""

import re
from typing import NamedTuple

from nx_ytree.readwrite.rankings.vocabulary import ITEM_NAMES
from nx_ytree.readwrite.text.tables import Row, heading_key

LENGTH_NAMES = frozenset(
    {"weight", "weights", "length", "distance", "dist", "cost", "branchlength", "edgelength"}
    | {"edgeweight", "len", "w"}
)
TITLE_NAMES = ("name", "label", "title", "text")
NO_VALUE = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "null", "\\n", "none", "nil", "-", "--"})

PARENT_ENDS = (("parent", "child"), ("parent", "node"))
_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("item1", "item2"),
    ("fromnode", "tonode"),
    ("sourcenode", "targetnode"),
    ("source", "destination"),
    ("src", "dst"),
    ("start", "end"),
    ("u", "v"),
    *PARENT_ENDS,
)
_SIMILARITY = re.compile(
    r".*(similar|correl|affinit|cosine|jaccard|overlap|cooccur|relatedness|closeness|strength).*"
    r"|sim|corr|score|r|count|frequency|freq|identity|pident|proximity|agreement|likeness"
)
_PARENT = re.compile(
    r"(direct|line|immediate)?(parent.*|manager|mgr|supervisor|boss|superior|reportsto|broader"
    r"|ancestor|partof|belongsto|childof|subclassof|isa|pid)(id|name|code|key|no|email)?|.+parent(id)?"
)
_ID = re.compile(r".*(id|code|key|sku|uuid|accession|number|no)|")
_PATH = re.compile(r".*(path|lineage|taxonomy|breadcrumbs?|hierarchy|classification|tree)|taxon")
_REMARK = re.compile(
    r".*(description|desc|notes?|comments?|remarks?|url|count|total|price|value|size|amount|sales"
    r"|votes|confidence|score|depth|order|level|quantity)"
)

_RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "tribe", "genus", "species")
_STEMS = (  # From the broadest.
    *("level", "tier", "lvl", "l", "sector", "division", "faculty", "department", "dept", "aisle"),
    *("industry", "segment", "section", "coalition", "bloc", "league", "theme", "group"),
    *("category", "categories", "cat", "genre", "topic", "party", "team", "cluster", "clade"),
    *_RANKS,
    "strain",
)
_ABOVE = "main|top|toplevel|parent|super|master|major|primary|broad|root"
_BELOW = "sub|minor|secondary|child|leaf|infra"
_LEVEL = re.compile(
    rf"(?:product|item|political)?(?P<above>{_ABOVE})?(?P<below>(?:{_BELOW})*)(?:product)?"
    rf"(?P<stem>{'|'.join(_STEMS)})(?:level|lvl|l|tier)?(?P<number>[0-9]{{0,3}})"
    r"(?P<kind>name|label|title|id|code)?(?P<late>[0-9]{0,3})"
)


class Level(NamedTuple):
    """What a heading says of a level. Broader levels sort first."""

    breadth: int
    step: int  # -1 for "main category", 1 for "subcategory".
    number: int
    is_code: bool
    is_plain_group: bool  # Whether `tree_from_groups` would call it so: group, subgroup, ...

    @property
    def family(self) -> str:
        """Headings of one family are sure to be in the order that they sort in."""
        return "rank" if _STEMS[self.breadth] in _RANKS else _STEMS[self.breadth]


def level_columns(header: Row) -> dict[int, Level]:
    """The columns whose headings name a level of a hierarchy."""
    found = {}
    for column, name in enumerate(map(heading_key, header.cells)):
        if match := _LEVEL.fullmatch(name):
            number, stem = match["number"] or match["late"], match["stem"]
            if number or match["above"] or match["below"] or stem not in _STEMS[:4]:
                found[column] = Level(
                    _STEMS.index(stem),
                    len(re.findall(_BELOW, match["below"])) - bool(match["above"]),
                    int(number or 0),
                    match["kind"] in ("id", "code"),
                    bool(re.fullmatch("(sub)*(group|category)[0-9]*", name)),
                )
    if sum(level.family == "rank" for level in found.values()) < 2:  # As in "sort order".
        return {at: level for at, level in found.items() if _STEMS[level.breadth] != "order"}
    return found


def end_columns(row: Row, pairs: tuple[tuple[str, str], ...] = _ENDS) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if the row has headings that we know for them."""
    headings = list(map(heading_key, row.cells))
    for u, v in pairs:
        if u in headings and v in headings:
            return headings.index(u), headings.index(v)
    return None


def is_similarity(cell: str) -> bool:
    return _SIMILARITY.fullmatch(heading_key(cell)) is not None


def is_parent(cell: str) -> bool:
    return _PARENT.fullmatch(heading_key(cell)) is not None


def is_id(cell: str) -> bool:
    return _ID.fullmatch(heading_key(cell)) is not None


def is_path(cell: str) -> bool:
    return _PATH.fullmatch(heading_key(cell)) is not None


def is_remark(cell: str) -> bool:
    """Whether a column describes or measures its row, and so names neither item nor level."""
    return _REMARK.fullmatch(heading_key(cell)) is not None


def is_item(cell: str) -> bool:
    return heading_key(cell) in ITEM_NAMES


def is_title(cell: str) -> bool:
    return heading_key(cell) in TITLE_NAMES or heading_key(cell).endswith("name")


def is_header(row: Row) -> bool:
    """Whether a row has headings that tell a kind of table."""
    is_named = any(is_parent(cell) or is_path(cell) for cell in row.cells)
    return bool(is_named or end_columns(row) or level_columns(row))
