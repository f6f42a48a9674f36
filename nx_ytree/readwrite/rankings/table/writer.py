"""Rankings as a table that reads back the same."""

import re
from collections.abc import Iterator, Sequence

from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.vocabulary import is_no_value, is_numeric, is_overvote, is_write_in
from nx_ytree.readwrite.rankings.writing import RankingsToWrite
from nx_ytree.readwrite.text.tables import heading_key, table_lines

_RESERVED = frozenset().union(
    *(known.VOTER_NAMES, known.COUNT_NAMES, known.ITEM_NAMES, known.RANK_NAMES),
    *(known.SCORE_NAMES, known.QUERY_NAMES, known.THING_NAMES, known.SUMMARY_NAMES),
    *(known.PLACE_WORDS, {known.ROW_NUMBER, "timestamp"}),
)
_Rows = Iterator[Sequence[object]]


def lines(out: RankingsToWrite, delimiter: str) -> Iterator[str]:
    extras: dict[str, Sequence[object]] = {}
    if out.voters is not None:
        extras["voter"] = out.voters
    elif out.layout == "long":
        extras[known.ROW_NUMBER] = range(1, len(out.coded) + 1)
    # A blank ranking alone on its line would be skipped.
    has_blank = len(set(out.coded.starts)) <= len(out.coded) and out.layout != "long"
    if has_blank or any(count != 1 for count in out.coded.counts):
        extras["count"] = out.coded.counts
    rows = {"orderings": _orderings, "ranks": _ranks, "long": _long}[out.layout](out, extras)
    return table_lines(rows, delimiter)


def _orderings(out: RankingsToWrite, extras: dict[str, Sequence[object]]) -> _Rows:
    coded, names = out.coded, out.names
    if coded.tied:
        raise FormatError(
            Message(
                "A table of orderings cannot hold ties. Pass ",
                Option("layout", "ranks"),
                ", or write JSON or PrefLib.",
            )
        )
    rows = [[code for (code,) in groups] for groups in out.rows()]
    is_plain = all(map(_is_plain_item, names)) and _has_plain_voters(out)
    if rows[0] != list(range(len(names))) or not is_plain:
        yield [known.ITEMS_LINE, *names]
    width = max(1, *map(len, rows))
    yield [*extras, *map(known.ordinal, range(1, width + 1))]
    for row, *cells in zip(rows, *extras.values(), strict=True):
        yield [*cells, *map(names.__getitem__, row), *[""] * (width - len(row))]


def _ranks(out: RankingsToWrite, extras: dict[str, Sequence[object]]) -> _Rows:
    names = out.names
    is_plain = all(map(_is_plain_heading, names)) and _has_plain_voters(out)
    is_plain = is_plain and set(names).isdisjoint(out.voters or ())
    is_plain = is_plain and len(names) > 1 and isinstance(out.coded.ranking(0), tuple)
    yield [*extras, *(name if is_plain else f"{known.RANK_OF} [{name}]" for name in names)]
    for groups, *cells in zip(out.rows(), *extras.values(), strict=True):
        rank = _ranks_by_code(groups)
        yield [*cells, *(rank.get(code, "") for code in range(len(names)))]


def _long(out: RankingsToWrite, extras: dict[str, Sequence[object]]) -> _Rows:
    if out.voters is not None and len(set(out.voters) - {""}) < len(out.voters):
        raise FormatError(
            Message(
                Option("layout", "long"),
                " needs a different label on every ranking. Use another layout.",
            )
        )
    yield [*extras, "item", "rank"]
    for row, (groups, *cells) in enumerate(zip(out.rows(), *extras.values(), strict=True)):
        rank = _ranks_by_code(groups)
        # The first ranking declares the items, and a blank one still needs a line.
        for code in (sorted(rank) or [0]) if row else range(len(out.names)):
            yield [*cells, out.names[code], rank.get(code, "")]


def _ranks_by_code(groups: Sequence[Sequence[int]]) -> dict[int, int]:
    rank: dict[int, int] = {}
    for group in groups:
        rank |= dict.fromkeys(group, len(rank) + 1)
    return rank


def _has_plain_voters(out: RankingsToWrite) -> bool:
    """Whether no row will be taken for a total, or for a header."""
    voters = out.voters or []
    words = {*map(heading_key, voters[:12] + voters[-12:])}
    return words.isdisjoint(known.SUMMARY_NAMES | {"voter"})


def _is_plain_item(name: str) -> bool:
    """Whether a cell with this name is sure to be read as that item."""
    is_word = is_no_value(name) or is_overvote(name) or is_write_in(name)
    is_word = is_word or name.casefold() in ("under", "over")
    return (
        not is_word and not re.search(r"[=|;,>\[\n{]", name) and known.ordinal_place(name) is None
    )


def _is_plain_heading(name: str) -> bool:
    """Whether a column under this name is sure to be read as an item's."""
    return (
        name[0].isalpha()
        and not re.search(r"\d", name)
        and heading_key(name) not in _RESERVED
        and _is_plain_item(name)
        and not is_numeric(name)
        and known.place_of(name) is None
        and known.question_of(name) is None
    )
