"""What the headings, keys and placeholders in a file of a tree mean."""

import re
from collections.abc import Callable
from typing import NamedTuple

from nx_ytree.readwrite.rankings.vocabulary import ITEM_NAMES
from nx_ytree.readwrite.text.source import SPREADSHEET_ERROR
from nx_ytree.readwrite.text.tables import Row, heading_key, is_missing_word


def _headings(pattern: str) -> Callable[[str], bool]:
    """Return a test of whether a heading, once `heading_key` has folded it, matches the pattern."""
    return lambda cell: re.fullmatch(pattern, heading_key(cell)) is not None


_RANKS = ("domain", "kingdom", "phylum", "class", "order", "family", "tribe", "genus", "species")

is_length = _headings("weights?|edgeweight|w|(branch|edge)?length|len|distance|dist|cost")
is_similarity = _headings(
    ".*(similar|correl|affinit|cosine|jaccard|overlap|cooccur|relatedness|closeness|strength).*"
    "|sim|corr|score|r|count|frequency|freq|identity|pident|proximity|agreement|likeness"
)
is_parent = _headings(
    "(direct|line|immediate)?(parent.*|manager|mgr|supervisor|boss|superior|reportsto|broader"
    "|ancestor|partof|belongsto|childof|subclassof|isa|pid)(id|name|code|key|no|email)?|.+parent(id)?"
)
is_id = _headings(".*(id|code|key|sku|uuid|accession|number|no)|")
is_plain_id = _headings("id|code|key|uuid|no|number|nodeid|")  # It does not say of what.
is_item = _headings("|".join(ITEM_NAMES))
is_title = _headings(".*name|label|title|text")
is_path = _headings(".*(path|lineage|taxonomy|breadcrumbs?|hierarchy|classification|tree)|taxon")
is_taxonomic = _headings("|".join([*_RANKS, "lineage", "taxon"]))
is_group = _headings("(sub)*(group|category)[0-9]*")  # As `tree_from_groups` would call a level.
# A remark describes or measures its row, and so names neither an item nor a level.
is_remark = _headings(
    ".*(description|desc|notes?|comments?|remarks?|url|count|total|price|value|size|amount|sales"
    "|votes|confidence|score|depth|order|level|quantity|sequence|seq)"
)
# Besides the headings that give a column a role, one that ends in such a word shows a header.
_LAST_WORD = re.compile(
    r"(?:^|[\W_]|(?<=[a-z])(?=[A-Z]))(?i:id|code|key|sku|name|label|title|node|path|lineage|taxon"
    r"|taxonomy|breadcrumbs?|hierarchy|classification|kind|type|sort|description|size|value)$"
)

NULL_MARKS = ("\\N",)  # How database dumps write a null.
ROOT_IDS = ("0", "-1", "#")  # What databases write for the parent of a root.
_NO_GROUP = ("\\n", "unknown", "unassigned", "unclassified", "uncategorized", "uncategorised")
_CATCH_ALL = ("other", "others", "misc", "miscellaneous", "general")

PARENT_ENDS = ("parent child", "parent node")
_ENDS = (
    *("source target", "from to", "node1 node2", "nodea nodeb", "item1 item2", "fromnode tonode"),
    *("sourcenode targetnode", "source destination", "src dst", "start end", "u v", *PARENT_ENDS),
)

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
    family: str  # Headings of one family are sure to be in the order that they sort in.


def level_of(cell: str) -> Level | None:
    """Return the level of a hierarchy that a heading names, or None."""
    match = _LEVEL.fullmatch(heading_key(cell))
    if not match:
        return None
    number, stem = match["number"] or match["late"], match["stem"]
    if stem in _STEMS[:4] and not (number or match["above"] or match["below"]):
        return None  # A bare "level" holds a depth.
    step = len(re.findall(_BELOW, match["below"])) - bool(match["above"])
    family = "rank" if stem in _RANKS else stem
    return Level(
        _STEMS.index(stem), step, int(number or 0), match["kind"] in ("id", "code"), family
    )


def level_columns(header: Row) -> dict[int, Level]:
    """Return the columns whose headings name a level of a hierarchy."""
    found = {at: level for at, cell in enumerate(header.cells) if (level := level_of(cell))}
    if sum(level.family == "rank" for level in found.values()) < 2:  # As in "sort order".
        return {at: level for at, level in found.items() if _STEMS[level.breadth] != "order"}
    return found


def end_columns(row: Row, pairs: tuple[str, ...] = _ENDS) -> tuple[int, ...]:
    """Return the columns of an edge's two ends, if the row has headings that we know for them."""
    headings = list(map(heading_key, row.cells))
    for u, v in map(str.split, pairs):
        if u in headings and v in headings:
            return headings.index(u), headings.index(v)
    return ()


def names_items(cell: str) -> bool:
    return is_item(cell) or is_title(cell)


def is_no_group(title: str) -> bool:
    """Whether a category's title, such as NA or "unknown", may mean that there is none."""
    is_error = re.fullmatch(SPREADSHEET_ERROR, title) is not None
    return is_error or is_missing_word(title) or title.casefold() in _NO_GROUP


def is_catch_all(title: str) -> bool:
    return is_no_group(title) or title.casefold() in _CATCH_ALL


def has_role(cell: str) -> bool:
    """Whether a heading says what its column does in a tree."""
    if is_path(cell) and _LAST_WORD.search(cell):
        return True
    return len(cell) > 1 and any(test(cell) for test in (is_item, is_parent, is_length, level_of))


def is_heading(cell: str) -> bool:
    """Whether a cell is more likely a heading than a name."""
    return has_role(cell) or _LAST_WORD.search(cell) is not None


def count_headings(row: Row) -> int:
    ends = end_columns(row)
    return sum(at in ends or is_heading(cell) for at, cell in enumerate(row.cells))


def is_header(row: Row) -> bool:
    """Whether half of a row's cells, or two of them, are known headings."""
    return count_headings(row) >= min(2, len(row.cells) / 2)


def is_certain_header(row: Row) -> bool:
    """Whether a row is a header even if nodes have the same names as its cells."""
    is_telling = any(is_item(c) or is_length(c) or heading_key(c) == "id" for c in row.cells)
    return count_headings(row) > 1 and bool(is_telling or end_columns(row, PARENT_ENDS))
