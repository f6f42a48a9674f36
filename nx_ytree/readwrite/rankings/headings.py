"""What the headings of a table of rankings mean."""

import re
from collections.abc import Sequence

from nx_ytree.readwrite.text.labels import tidy
from nx_ytree.readwrite.text.tables import heading

_PEOPLE = {"voter", "respondent", "judge", "participant", "subject", "user", "rater", "person"}
_PEOPLE |= {"assessor", "reviewer", "ballot", "response", ""}
_THINGS = {"item", "candidate", "alternative", "option", "object", "product"}

VOTER_NAMES = frozenset({who + end for who in _PEOPLE for end in ("", "id", "name")} - {""})
ITEM_NAMES = frozenset(what + end for what in _THINGS for end in ("", "s", "id", "name"))
COUNT_NAMES = frozenset({"count", "counts", "votes", "voters", "frequency", "freq", "multiplicity"})
RANK_NAMES = frozenset({"rank", "ranks", "ranking", "position", "place", "order", "preference"})
PLACE_WORDS = frozenset({"best", "worst", "last", "top", "winner", "favourite", "favorite"})
ROW_NUMBER = "row"  # Tells the rankings of a long table apart without naming them.
RANK_OF = "rank of"

_WORDS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_WORDS += ["tenth", "eleventh", "twelfth"]
_ORDINAL = re.compile(
    rf"(?:([0-9]{{1,9}})(?:st|nd|rd|th)|({'|'.join(_WORDS)}))"
    r"(?:choice|place|pref|preference|rank|position|pick)?"
)
_NUMBERED = re.compile(r"([^\W\d]*)([0-9]{1,9})([^\W\d]*)")


def ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if number % 100 in (11, 12, 13) else number % 10)
    return f"{number}{ending or 'th'}"


def ordinal_place(cell: str) -> int | None:
    """The place that "2nd" or "Second choice" names. No other heading is sure to be a place."""
    match = _ORDINAL.fullmatch(heading(cell))
    return match and (int(match[1]) if match[1] else _WORDS.index(match[2]) + 1)


def places(cells: Sequence[str]) -> dict[int, int]:
    """By column, the numbers of headings that count up: "1st", "2nd" or "Choice 1", "Choice 2"."""
    families: dict[object, dict[int, int]] = {}
    for column, cell in enumerate(cells):
        if (place := ordinal_place(cell)) is not None:
            families.setdefault("ordinal", {})[column] = place
        elif match := _NUMBERED.fullmatch(re.sub(r"[\W_]", "", cell).casefold()):
            families.setdefault((match[1], match[3]), {})[column] = int(match[2])
    found = max(families.values(), key=len, default={})
    numbers = sorted(found.values())
    counts_up = numbers in (list(range(len(found))), list(range(1, len(found) + 1)))
    return found if counts_up else {}


def bracketed_items(cells: Sequence[str]) -> tuple[str, list[str]] | None:
    """The question and the items of headings such as "Rank these [tea]", as survey tools write."""
    parts = [cell.partition(" [") for cell in cells]
    items = [tidy(rest[:-1]) for _, _, rest in parts if rest.endswith("]")]
    if len(items) == len(cells) and all(items) and len({part[0] for part in parts}) == 1:
        return parts[0][0], items
    return None
