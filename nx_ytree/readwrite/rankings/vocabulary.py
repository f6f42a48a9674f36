"""Interpret the headings and the cells of a table of rankings.

Headings may name voters, items, counts or places. Cells may hold a rank, a score, a list of items,
or a word for no choice. The sets of headings are in the form that `heading_key` returns.
"""

import math
import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.numbers import parse_number, parse_plain_number
from nx_ytree.readwrite.text.tables import heading_key, is_missing_word


def _names(words: str, endings: Iterable[str] = ("",)) -> frozenset[str]:
    """Return every word with every ending."""
    return frozenset(word + ending for word in words.split() for ending in endings)


_PEOPLE = "voter respondent judge participant subject user rater person assessor reviewer"
ROW_NAMES = _names("id name")  # These may head either voters or items.
VOTER_NAMES = ROW_NAMES | _names(f"{_PEOPLE} ballot response", ("", "id", "name"))
ITEM_NAMES = _names("item candidate alternative option object product", ("", "s", "id", "name"))
COUNT_NAMES = _names("count counts votes voters frequency freq multiplicity weight weights")
RANK_NAMES = _names("rank ranks ranking position place order preference")
SCORE_NAMES = _names("score rating point", ("", "s"))
PLACE_WORDS = _names("best worst last top winner favourite favorite")

# These are weaker evidence, and are used only if the shape of the table agrees.
QUERY_NAMES = _names(
    "query q topic dataset benchmark task question cvr castvoterecord record",
    ("", "id", "name", "number"),
)
THING_NAMES = _names(
    "model system method algorithm team player doc document passage gene movie film song feature",
    ("", "s", "id", "name", "no", "symbol"),
) | _names("pid title symbol")
MAYBE_COUNT_NAMES = _names("n num number total ballots times cases qty quantity w wt nvoters") | {
    f"{start}{what}"
    for start in ("n", "num", "numberof")
    for what in ("votes", "voters", "ballots")
}
SUMMARY_NAMES = _names("average avg mean median total sum", ("", "s", "rank", "score", "ranking"))
SUMMARY_NAMES |= _names("grandtotal overall")
ITEM_OR_THING_NAMES = ITEM_NAMES | THING_NAMES
ONLY_VOTER_NAMES = VOTER_NAMES - ROW_NAMES
ROLE_NAMES = VOTER_NAMES | COUNT_NAMES | QUERY_NAMES | SUMMARY_NAMES
TRAIT_NAMES = _names("age sex gender year precinct district ward group zip duration progress")
STATISTIC_NAMES = _names("min max minimum maximum std sd stdev stddev variance count n mode")

ITEMS_LINE = "# items"  # Above a table of orderings, it declares the items, in their order.
ROW_NUMBER = "row"  # Tells the rankings of a long table apart without naming them.
RANK_OF = "rank of"
MARKED_PLACE = re.compile(r"(.*\S) ?\(([0-9]{1,3})\)")  # "Ash(2)" heads Ash's marks for 2nd place.

_ORDINAL_WORDS = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth"
_PLACE = "choice|place|preference|pref|ranking|rank|position|pos|pick"
_ORDINAL = rf"(?:([0-9]{{1,9}})(?:st|nd|rd|th)|({_ORDINAL_WORDS}))"
_ONLY_ORDINAL = re.compile(rf"{_ORDINAL}(?:{_PLACE})?")
_HAS_ORDINAL = re.compile(rf"(?<![^\W_]){_ORDINAL}(?=[\W_]*(?:{_PLACE}|favou?rite|most|best|$))")
_HAS_PLACE = re.compile(rf"(?<![^\W\d_])(?:{_PLACE}|top)[\W_]*([0-9]{{1,9}})(?![0-9])")
_LAST_NUMBER = re.compile(r"([0-9]{1,9})[^0-9]*$")
_RANKER = re.compile(
    rf"({_PEOPLE.replace(' ', '|')}|expert|annotator|run|system|sys|method|model|list|query)"
    r"([\W_]*[0-9]+|[\W_]*[a-z])",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r" [-\u2013] |: | \[")
_AFFIX = re.compile(
    r"(?P<before>(?:rank|ranking|score|rating|q[0-9]+)[_. ])(?P<after>.*[^\W\d].*)"
    r"|(?P<ahead>.+)(?P<behind>[_. ](?:rank|ranking|score|rating))",
    re.IGNORECASE,
)


_NO_CHOICE = re.compile(
    r"\W*(under ?-?vote[ds]?|skipped|unranked|not (ranked|answered|applicable|rated)"
    r"|no (rank|ranking|selection|choice|preference|answer|response|vote|opinion)"
    r"|did not (rank|vote|answer))\W*|\(blank\)|\[blank\]",
    re.IGNORECASE,
)
_DATE_OR_ADDRESS = re.compile(
    r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?![0-9]).*|[^\s@]+@[^\s@]+"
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
_PRINTED_LIST = re.compile(rf"\[\s*+(?:(?:{_PRINTED.pattern})[,\s]*+)++\]")  # Python or JSON.


class Place(NamedTuple):
    """A heading that contains a number. Headings of one `family` differ only in that number."""

    family: str
    number: int
    is_sure: bool  # "Choice 2" is a place, whereas "V2" may be an item.
    is_ordinal: bool = False  # "2nd" is a place even if its column holds numbers.


def ordinal(number: int) -> str:
    """Return "1st", "2nd", "3rd" and so on."""
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if number % 100 in (11, 12, 13) else number % 10)
    return f"{number}{ending or 'th'}"


def _ordinal_number(match: re.Match[str]) -> int:
    return int(match[1]) if match[1] else _ORDINAL_WORDS.split("|").index(match[2]) + 1


def ordinal_place(cell: str) -> int | None:
    """Return the number in a cell such as "2nd" or "Second choice", or None."""
    match = _ONLY_ORDINAL.fullmatch(heading_key(cell))
    return _ordinal_number(match) if match else None


@lru_cache(maxsize=2**14)
def place_of(title: str) -> Place | None:
    """Parse a heading such as "2nd", "Mayor 2nd Choice", "Choice 2 of 5" or "V2"."""
    # What follows in brackets, such as "(best)" or a contest's id, differs within a family.
    text = re.sub(r"(?<=\S) ?\((?:[^()0-9]*|[0-9]{4,})\)$", "", title.casefold())
    plain = re.sub(r" ?\([0-9]+\)$", "", text)
    text = plain if _HAS_PLACE.search(plain) or _HAS_ORDINAL.search(plain) else text
    if "[" not in text and (number := ordinal_place(title)) is not None:
        return Place("", number, True, True)
    for pattern in (_HAS_ORDINAL, _HAS_PLACE, _LAST_NUMBER):
        if matches := list(pattern.finditer(text)):
            match = matches[-1]
            begin, end = match.span() if pattern is _HAS_ORDINAL else match.span(1)
            family = re.sub(r"[\W_]", "", text[:begin]) + "#" + re.sub(r"[\W_]", "", text[end:])
            if pattern is _HAS_ORDINAL:
                return Place(family, _ordinal_number(match), True, True)
            return Place(family, int(match[1]), pattern is _HAS_PLACE)
    return None


def is_headed(title: str, names: Collection[str]) -> bool:
    return heading_key(title) in names


def is_place(title: str) -> bool:
    """Return whether a heading is sure to be a place, as "Choice 2" is."""
    return (place := place_of(title)) is not None and place.is_sure


def holds_choices(title: str, cells: Iterable[Hashable], items: Iterable[Hashable]) -> bool:
    """Return whether a column is one of the places: it is headed as one, and names items."""
    return is_place(title) and not set(items).isdisjoint(cells)


def place_families(titles: Sequence[str]) -> list[dict[int, Place]]:
    """Return the families of headings that are places or count up from 0 or 1, largest first.

    Each family maps the index of a column to its `Place`.
    """
    families: dict[str, dict[int, Place]] = {}
    for index, place in enumerate(map(place_of, titles)):
        if place is not None:
            families.setdefault(place.family, {})[index] = place

    def counts_up(family: dict[int, Place]) -> bool:
        numbers = sorted(place.number for place in family.values())
        if len(family) > 1 and all(place.is_sure for place in family.values()):
            return True
        return numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(family)))

    return sorted(filter(counts_up, families.values()), key=len, reverse=True)


def places(titles: Sequence[str]) -> dict[int, Place]:
    """Return the largest of the `place_families`, or an empty dict."""
    return next(iter(place_families(titles)), {})


def is_ranker(title: str, *, is_person: bool = False) -> bool:
    """Return whether a heading names one voter, as "Judge A" and "run2" do."""
    match = _RANKER.fullmatch(title)
    return match is not None and (not is_person or match[1].casefold() in _PEOPLE.split())


def question_of(title: str) -> str | None:
    """Return the question in a heading such as "Rank these [tea]" or "Q1_tea", or None."""
    if title.endswith("]") and "[" in title[1:]:
        return title[: title.index("[", 1) + 1]
    if separator := _SEPARATOR.search(title):
        return _dashes_to_hyphens(title[: separator.end()])
    affix = _AFFIX.fullmatch(title)
    return affix and (affix["before"] or affix["behind"])


def _dashes_to_hyphens(text: str) -> str:
    return text.replace(" \u2013 ", " - ")


def common_prefix(texts: Sequence[str]) -> str:
    """Return the longest common prefix of the texts."""
    first, last = min(texts), max(texts)
    differing = (index for index, (a, b) in enumerate(zip(first, last, strict=False)) if a != b)
    return first[: next(differing, len(first))]


def items_in(titles: Sequence[str], *, loosely: bool = False) -> list[str] | None:
    """Return the item in each heading if all belong to one survey question, or else None.

    With `loosely`, a hyphen without spaces may also separate the question from the item.
    """
    questions = set(map(question_of, titles))
    question = questions.pop() if len(questions) == 1 else None
    if question and question.endswith("["):
        items = [title[len(question) : -1] for title in titles]
    elif question and not _SEPARATOR.search(question):
        items = [title.removeprefix(question).removesuffix(question) for title in titles]
    elif (question or loosely) and len(titles) > 1:
        shared = common_prefix(list(map(_dashes_to_hyphens, titles)))
        ends = [m.end() for m in _SEPARATOR.finditer(shared)] or [shared.rfind("-") + 1]
        items = [title[ends[-1] :] for title in titles]
    else:
        return None
    return list(map(normalise_text, items)) if all(map(normalise_text, items)) else None


def is_question(title: str) -> bool:
    """Return whether a heading starts with a question. "Cola - Diet" is all one name."""
    start = question_of(title) or ""
    is_brief = start.endswith(("- ", ": ")) and len(start.split()) < 3
    return not is_brief or bool(re.match(r"(?i)q[0-9]|rank|order|score|rating|pref|.*\?", start))


def is_no_value(cell: str) -> bool:
    """Return whether a cell in a column of numbers means that the number is missing."""
    return is_missing_word(cell) or is_no_choice(cell)


def is_no_choice(cell: str) -> bool:
    """Return whether a cell is a phrase such as "undervote" or "not ranked"."""
    return _NO_CHOICE.fullmatch(cell) is not None


def is_date_or_address(cell: str) -> bool:
    return _DATE_OR_ADDRESS.fullmatch(cell) is not None


def is_overvote(cell: str) -> bool:
    return _OVERVOTE.fullmatch(cell) is not None


def is_write_in(cell: str) -> bool:
    return _WRITE_IN.fullmatch(cell) is not None


def rank_of(cell: str, decimal: str) -> float | None:
    """Return the rank in a cell such as "2", "2nd", "Second choice" or "1 (best)", or None."""
    if match := _LABELLED_RANK.fullmatch(cell) or _TIED_RANK.fullmatch(cell):
        return int(match[1] or match[2])
    number = parse_number(cell, decimal)
    return ordinal_place(cell) if number is None else number


def score_of(cell: str, decimal: str) -> float | None:
    """Return the score in a cell such as "91.5", "91.5%", "**91.5**" or "91.5 ± 0.3", or None."""
    number = parse_number(cell, decimal)
    if number is None and cell.casefold().lstrip("+-") in ("inf", "infinity"):
        return -math.inf if cell[0] == "-" else math.inf
    if number is None and (match := _DECORATED_SCORE.fullmatch(cell)):
        return parse_number(match[1], decimal)
    return number


@lru_cache(maxsize=2**14)
def any_number(cell: str) -> float | None:
    """Parse a cell as a rank or a score with either decimal mark, to detect a table's layout."""
    if (number := parse_plain_number(cell)) is not None:
        return number
    if re.match(r"T-?[0-9]", cell):  # This is more often a name than a tied rank.
        return None
    numbers = (read(cell, mark) for read in (rank_of, score_of) for mark in ".,")
    return next((number for number in numbers if number is not None), None)


def is_numeric(cell: str) -> bool:
    return any_number(cell) is not None


def split_list_cell(cell: str, separators: str = ">;|,\n") -> list[str]:
    """Split a cell that holds a whole list, such as "A;B;C;" or "A > B". Otherwise return []."""
    if _PRINTED_LIST.fullmatch(cell):
        return [
            normalise_text(item.strip(item[0]) if item[0] in "'\"" else item)
            for item in _PRINTED.findall(cell)
        ]
    separator = next((mark for mark in separators if mark in cell), None)
    if separator is None or (cell.count(",") == 1 and is_numeric(cell)):
        return []
    return list(map(normalise_text, cell.removesuffix(separator).split(separator)))
