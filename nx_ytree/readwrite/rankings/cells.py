"""What the text of one cell means: a rank, a score, or no choice."""

import math
import re
from functools import lru_cache

from nx_ytree.model.names import tidy
from nx_ytree.readwrite.rankings.headings import ordinal_place
from nx_ytree.readwrite.text.numbers import parse_number

# Any of these could be an item's name, so in an ordering they need more evidence.
_NO_VALUE = frozenset(
    {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "#null!", "none", "nil", "blank", "nr"}
    | {"-", "--", "---", "\u2013", "\u2014", ".", "?", "missing", "skip", "empty"}
)
_NO_CHOICE = re.compile(
    r"\W*(under ?-?vote[ds]?|skipped|unranked|not (ranked|answered|applicable|rated)"
    r"|no (rank|ranking|selection|choice|preference|answer|response|vote|opinion)"
    r"|did not (rank|vote|answer))\W*|\(blank\)|\[blank\]",
    re.IGNORECASE,
)
_OVERVOTE = re.compile(r"\W*over ?-?vote[ds]?\W*", re.IGNORECASE)
_WRITE_IN = re.compile(
    r"\W*(uwi|((undeclared|unresolved|unqualified|uncertified) )?write[-_ ]?ins?(\b.*|[0-9]+))",
    re.IGNORECASE,
)
_LABELLED_RANK = re.compile(
    r"(?:#|(?:rank|choice|place) ?#?)?([0-9]{1,9})(?:st|nd|rd|th)?"
    r"(?:[.)]| ?[(\[][^0-9]*[)\]]| ?[-=:\u2013] ?[^\W\d][^0-9]*)?"
    r"|(?:best|worst|most|least|top|highest|lowest)[^0-9]*\(([0-9]{1,9})\)",
    re.IGNORECASE,
)
_TIED_RANK = re.compile(r"(?:=|T-?)([0-9]{1,9})|([0-9]{1,9})=")
_DECORATED_SCORE = re.compile(
    r"[*_$\u20ac\u00a3]*+([^*_%\u00b1(\u2020]+?) ?%?[*_\u2020]*+(?: ?(?:\u00b1|\+/-|\().*)?"
)
_PRINTED = re.compile(r"""'[^']*+'|"[^"]*+"|-?[0-9]++""")
_PRINTED_LIST = re.compile(rf"\[\s*+(?:(?:{_PRINTED.pattern})[,\s]*+)++\]")  # By Python or JSON.


def is_no_value(cell: str) -> bool:
    """Whether a cell among numbers stands for none."""
    return not cell or cell.casefold() in _NO_VALUE or is_no_choice(cell)


def is_no_choice(cell: str) -> bool:
    return _NO_CHOICE.fullmatch(cell) is not None


def is_overvote(cell: str) -> bool:
    return _OVERVOTE.fullmatch(cell) is not None


def is_write_in(cell: str) -> bool:
    return _WRITE_IN.fullmatch(cell) is not None


def rank_of(cell: str, decimal: str) -> float | None:
    """The number in 2, 2nd, Second choice, =2 or 1 (best)."""
    if match := _LABELLED_RANK.fullmatch(cell) or _TIED_RANK.fullmatch(cell):
        return int(match[1] or match[2])
    number = parse_number(cell, decimal)
    return ordinal_place(cell) if number is None else number


def score_of(cell: str, decimal: str) -> float | None:
    """The number in 91.5, 91.5%, **91.5** or 91.5 ± 0.3."""
    number = parse_number(cell, decimal)
    if number is None and cell.casefold().lstrip("+-") in ("inf", "infinity"):
        return -math.inf if cell[0] == "-" else math.inf
    if number is None and (match := _DECORATED_SCORE.fullmatch(cell)):
        return parse_number(match[1], decimal)
    return number


@lru_cache(maxsize=2**14)
def any_number(cell: str) -> float | None:
    """A cell as a rank or a score with either decimal mark, by which to judge a table's shape."""
    if re.match(r"T-?[0-9]", cell):  # This is more often a name than a tied rank.
        return None
    numbers = (read(cell, mark) for read in (rank_of, score_of) for mark in ".,")
    return next((number for number in numbers if number is not None), None)


def is_numeric(cell: str) -> bool:
    return any_number(cell) is not None


def unpacked(cell: str) -> list[str]:
    """The items of a whole list in one cell, such as A;B;C; or A > B. Otherwise nothing."""
    if _PRINTED_LIST.fullmatch(cell):
        return [
            tidy(item.strip(item[0]) if item[0] in "'\"" else item)
            for item in _PRINTED.findall(cell)
        ]
    separator = next((mark for mark in ">;|,\n" if mark in cell), None)
    if separator is None or (cell.count(",") == 1 and is_numeric(cell)):
        return []
    return list(map(tidy, cell.removesuffix(separator).split(separator)))
