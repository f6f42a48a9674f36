"""Whether numbers can be ranks, and the errors to raise if they cannot."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import is_numeric, rank_of, score_of

Rows = Sequence[Sequence[float]]

_SLIPS = 0.1  # The share of rows that people may have filled in wrongly.
_CODE = re.compile(r"-[0-9]+|9+|9+[78]|66+|77+|88+")  # As surveys write "no answer".


def is_ranking(numbers: Sequence[float]) -> bool:
    """Whether they count from 1 without a gap. Ties may be 1 2 2 4, 1 2 2 3, 1 3 3 4 or means."""
    fits, before = [True] * 4, 0
    for group, (rank, members) in enumerate(groupby(sorted(numbers)), 1):
        size = len(list(members))
        expected = (before + 1, group, before + size, before + (size + 1) / 2)
        fits = [fit and rank == value for fit, value in zip(fits, expected, strict=True)]
        before += size
    return any(fits)


def is_strict(numbers: Sequence[float]) -> bool:
    return sorted(numbers) == list(range(1, len(numbers) + 1))


def mostly(flags: Sequence[bool]) -> bool:
    return bool(flags) and flags.count(False) <= _SLIPS * len(flags)


def _is_possible(numbers: Sequence[float]) -> bool:
    """A voter may skip a rank, but no ranking has 5 5 4 4 4."""
    is_tied = len(set(numbers)) < len(numbers)
    return is_ranking(numbers) if is_tied else not any(number % 1 for number in numbers)


def _are_ranks(rows: Rows, size: float) -> bool:
    rows = [row for row in rows if row]
    return (
        all(1 <= number <= size for row in rows for number in row)
        and mostly(list(map(_is_possible, rows)))
        and 2 * sum(1 in row or is_ranking(row) for row in rows) >= len(rows)
    )


def _codes(values: Collection[float], size: float) -> list[int]:
    """The numbers out of range, if they all look like codes for no answer."""
    odd = [value for value in values if not 0 <= value <= size]
    are_codes = len(odd) < 4 and all(_CODE.fullmatch(f"{value:g}") for value in map(_plain, odd))
    return sorted(map(int, odd)) if are_codes else []


def _plain(number: float) -> float:
    return float(number) if abs(number) < 1e15 else float("inf")


def _without(rows: Rows, codes: Collection[float]) -> Rows:
    return [[number for number in row if number not in codes] for row in rows]


def may_be_ranks(rows: Rows, size: int) -> bool:
    """Whether they are ranks, at least once it is known what 0 and codes such as -99 mean."""
    rows = _without(rows, _codes({number for row in rows for number in row}, size))
    return _are_ranks(_without(rows, [0]), size) or _are_ranks(_from_one(rows), size)


def _from_one(rows: Rows) -> Rows:
    return [[number + 1 for number in row] for row in rows]


class Scale(NamedTuple):
    """The numbers in some columns, and their direction."""

    numbers: list[list[float | None]]  # For each column, those of its distinct cells.
    highest_first: bool
    are_scores: bool

    @property
    def values(self) -> set[float]:
        return {number for column in self.numbers for number in column if number is not None}

    def in_words(self) -> str:
        if self.are_scores or self.highest_first:
            direction = "highest" if self.highest_first else "lowest"
            return f"{'scores' if self.are_scores else 'ranks'}, {direction} first"
        return f"ranks, {0 if 0 in self.values else 1} is best"


def read_scale(sheet: Sheet, columns: Sequence[Column], *, are_scores: bool) -> Scale:
    decimal = sheet.decimal_mark(c for c in columns if c.values is None)
    known: dict[str, float | None] = {}

    def number_in(column: Column, code: int) -> float | None:
        text = column.texts[code]
        typed = None if column.values is None else column.values[code]
        if sheet.options.is_missing(text):
            return None
        if typed is not None and hasattr(typed, "as_integer_ratio"):
            return typed  # type: ignore[return-value]
        if text not in known:
            known[text] = None if are_scores else rank_of(text, decimal)
            if known[text] is None:
                known[text] = score_of(text, decimal)
            if known[text] is None and not sheet.is_blank(text):
                raise sheet.source.error(
                    sheet.grid.lines[column.first_rows[code]],
                    *_no_number(column, text, "score" if are_scores else "rank"),
                )
        return known[text]

    numbers = [[number_in(c, code) for code in range(len(c.texts))] for c in columns]
    best = sheet.options.best or ("highest" if are_scores else "lowest")
    return Scale(numbers, best == "highest", are_scores)


def _no_number(column: Column, text: str, what: str) -> list[Part]:
    fault = f"{shown(text)}{f' under {shown(column.title)}' if column.title else ''}"
    parts: list[Part] = [f"{fault} is not a {what}. If it means a missing value, pass "]
    parts += [Option("missing", text), "."]
    if column.title and not any(map(is_numeric, column.texts[:50])):
        parts += [" To leave out the column, pass ", Option("ignore", column.title), "."]
    return parts


class Evidence(NamedTuple):
    """Some rankings' numbers, by which to judge whether all are ranks."""

    rows: Rows
    lines: Sequence[int]
    size: int  # Of the set of items.
    is_headed_rank: bool = False
    zero_is_listed: bool = False  # A long table need not list an item that has no rank.
    more_advice: Message = Message()


def check_ranks(sheet: Sheet, columns: Sequence[Column], scale: Scale, seen: Evidence) -> None:
    """Raise an error unless the numbers must be ranks from 1, or the user said what they are."""
    if scale.are_scores or sheet.options.best is not None or not (values := scale.values):
        return
    is_told = sheet.options.layout == "ranks" or seen.is_headed_rank
    size = float("inf") if is_told else seen.size

    def first_of(wanted: Collection[float]) -> tuple[int, float]:
        return min(
            (sheet.grid.lines[row], number)
            for column, numbers in zip(columns, scale.numbers, strict=True)
            for row, number in zip(column.first_rows, numbers, strict=True)
            if number is not None and number in wanted
        )

    codes = _codes(values, size)
    if codes and may_be_ranks(seen.rows, seen.size):
        raise sheet.source.error(
            first_of(codes)[0],
            f"{listed(codes)} cannot be a rank of {seen.size:,} items. ",
            "If it means a missing value, pass ",
            Option("missing", codes if len(codes) > 1 else codes[0]),
            ".",
        )
    odd = {value for value in values if not 0 <= value <= size or 2 * value % 1}
    if not odd and 0 in values and (is_told or may_be_ranks(seen.rows, seen.size)):
        _check_zero(sheet, seen, first_of([0])[0], is_told=is_told)
        return
    slips = [at for at, row in enumerate(seen.rows) if not _is_possible(row)]
    if odd:
        line, example = first_of(odd)
        fault = f"{example} is not a possible rank among {seen.size:,} items"
    elif slips or not (is_told or _are_ranks(seen.rows, size)):
        gaps = (at for at, row in enumerate(seen.rows) if not is_ranking(row))
        at = slips[0] if slips else next(gaps, 0)
        line, fault = seen.lines[at], f"no ranking has the ranks {listed(seen.rows[at])}"
    else:
        return
    is_allowed = sheet.options.layout == "ranks" and min(values) >= 0
    if is_allowed or (not odd and _are_ranks(seen.rows, size)):
        sheet.ballots.note(
            f"on {sheet.source.unit} {line}, {fault}. The lowest number is taken to be the best; "
            "for scores, pass ",
            Option("layout", "scores"),
            ".",
        )
        return
    raise sheet.source.error(
        line,
        f"{fault}, so the numbers may be scores, not ranks. Pass ",
        Option("layout", "scores"),
        " to put the highest first; for the lowest first, add ",
        Option("best", "lowest"),
        ".",
        seen.more_advice,
    )


def _check_zero(sheet: Sheet, seen: Evidence, line: int, *, is_told: bool) -> None:
    rows = [row for row in seen.rows if row]
    is_first = all(list(row).count(0) == 1 and seen.size not in row for row in rows)
    as_none = Message("If 0 means unranked, pass ", Option("missing", 0), ".")
    if is_first and (
        seen.zero_is_listed or (is_told and not _are_ranks(_without(rows, [0]), seen.size))
    ):
        return
    if is_first and is_told:
        sheet.ballots.note("the rank 0 is taken to be the best. ", as_none)
        return
    could_be_first = all(0 in row for row in rows) or not _are_ranks(_without(rows, [0]), seen.size)
    as_first = Message(" If it is the best, pass ", Option("best", "lowest"), ".")
    raise sheet.source.error(
        line,
        "the rank 0 may mean the best or unranked. ",
        as_none,
        as_first if could_be_first else "",
    )
