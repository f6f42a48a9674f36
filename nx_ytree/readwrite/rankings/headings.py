"""What the headings of a table of rankings mean. The names are as `heading` folds them."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from nx_ytree.model.names import tidy
from nx_ytree.readwrite.text.tables import heading


def _names(words: str, endings: Iterable[str] = ("",)) -> frozenset[str]:
    return frozenset(word + ending for word in words.split() for ending in endings)


_PEOPLE = "voter respondent judge participant subject user rater person assessor reviewer"
ROW_NAMES = _names("id name")  # Of voters in one table, and of items in another.
VOTER_NAMES = ROW_NAMES | _names(f"{_PEOPLE} ballot response", ("", "id", "name"))
ITEM_NAMES = _names("item candidate alternative option object product", ("", "s", "id", "name"))
COUNT_NAMES = _names("count counts votes voters frequency freq multiplicity weight weights")
RANK_NAMES = _names("rank ranks ranking position place order preference")
SCORE_NAMES = _names("score rating point", ("", "s"))
PLACE_WORDS = _names("best worst last top winner favourite favorite")

# These say less, and count only where the table's shape agrees.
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
STATISTIC_NAMES = _names("min max minimum maximum std sd stdev stddev variance count n mode")

ITEMS_LINE = "# items"  # Above a table of orderings, it declares the items, in their order.
ROW_NUMBER = "row"  # Tells the rankings of a long table apart without naming them.
RANK_OF = "rank of"

_WORDS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_WORDS += ["tenth", "eleventh", "twelfth"]
_PLACE = "choice|place|preference|pref|ranking|rank|position|pos|pick"
_ORDINAL = rf"(?:([0-9]{{1,9}})(?:st|nd|rd|th)|({'|'.join(_WORDS)}))"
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


class Place(NamedTuple):
    """A heading with a number. Those with the same `family` differ only in it."""

    family: str
    number: int
    is_sure: bool  # "Choice 2" is a place, whereas "V2" may be an item.
    is_ordinal: bool = False  # "2nd" is one even over numbers.


def ordinal(number: int) -> str:
    ending = {1: "st", 2: "nd", 3: "rd"}.get(0 if number % 100 in (11, 12, 13) else number % 10)
    return f"{number}{ending or 'th'}"


def _ordinal_number(match: re.Match[str]) -> int:
    return int(match[1]) if match[1] else _WORDS.index(match[2]) + 1


def ordinal_place(cell: str) -> int | None:
    """The place that "2nd" or "Second choice" names."""
    match = _ONLY_ORDINAL.fullmatch(heading(cell))
    return _ordinal_number(match) if match else None


def place_of(title: str) -> Place | None:
    """The number in "2nd", "Mayor 2nd Choice", "Choice 2 of 5" or, less surely, "V2"."""
    # What follows in brackets, such as "(best)" or a contest's id, differs within a family.
    text = re.sub(r"(?<=\S) ?\((?:[^()0-9]*|[0-9]{4,})\)$", "", title.casefold())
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


def place_families(titles: Sequence[str]) -> list[dict[int, Place]]:
    """The families of headings that are places or count up from 0 or 1, by position."""
    families: dict[str, dict[int, Place]] = {}
    for at, place in enumerate(map(place_of, titles)):
        if place is not None:
            families.setdefault(place.family, {})[at] = place

    def counts_up(family: dict[int, Place]) -> bool:
        numbers = sorted(place.number for place in family.values())
        if len(family) > 1 and all(place.is_sure for place in family.values()):
            return True
        return numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(family)))

    return sorted(filter(counts_up, families.values()), key=len, reverse=True)


def places(titles: Sequence[str]) -> dict[int, Place]:
    """The largest of the `place_families`."""
    return next(iter(place_families(titles)), {})


def is_ranker(title: str) -> bool:
    """Whether a heading is such as "Judge A" or "run2"."""
    return _RANKER.fullmatch(title) is not None


def question_of(title: str) -> str | None:
    """What headings such as "Rank these [tea]", "Order these - tea" or "Q1_tea" share."""
    if title.endswith("]") and "[" in title[1:]:
        return title[: title.index("[", 1) + 1]
    if separator := _SEPARATOR.search(title):
        return _with_hyphens(title[: separator.end()])
    affix = _AFFIX.fullmatch(title)
    return affix and (affix["before"] or affix["behind"])


def _with_hyphens(text: str) -> str:
    return text.replace(" \u2013 ", " - ")


def shared_start(texts: Sequence[str]) -> str:
    first, last = min(texts), max(texts)
    differing = (at for at, (a, b) in enumerate(zip(first, last, strict=False)) if a != b)
    return first[: next(differing, len(first))]


def items_in(titles: Sequence[str], *, loosely: bool = False) -> list[str] | None:
    """The items in headings of one question. `loosely` allows a bare hyphen before them."""
    questions = set(map(question_of, titles))
    question = questions.pop() if len(questions) == 1 else None
    if question and question.endswith("["):
        items = [title[len(question) : -1] for title in titles]
    elif question and not _SEPARATOR.search(question):
        items = [title.removeprefix(question).removesuffix(question) for title in titles]
    elif (question or loosely) and len(titles) > 1:
        shared = shared_start(list(map(_with_hyphens, titles)))
        ends = [m.end() for m in _SEPARATOR.finditer(shared)] or [shared.rfind("-") + 1]
        items = [title[ends[-1] :] for title in titles]
    else:
        return None
    return list(map(tidy, items)) if all(map(tidy, items)) else None


def is_question(text: str) -> bool:
    """Whether a short text before an item's name is a question, rather than a part of the name."""
    return re.match(r"(?i)q[0-9]|rank|order|score|rating|pref|.*\?", text) is not None
