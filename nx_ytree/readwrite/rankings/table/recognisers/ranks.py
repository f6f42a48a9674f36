"""Judge whether numbers are ranks, and propose the ways to read them."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby

from attrs import evolve

from nx_ytree._messages import listed
from nx_ytree._remedies import Option
from nx_ytree.readwrite.rankings.table.plan import BEST, RANKS, SCORES, Fit, Plan
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import any_number

Rows = Sequence[Sequence[float]]

MAY_BE_SCORES = "the numbers may be scores, not ranks"
MAX_SAMPLED = 500  # Rankings.
_LOWEST = "The lowest number is taken to be the best."
_MAX_SLIPS = 0.1  # The share of rows that people may have filled in wrongly.
_CODE = re.compile(r"-[0-9]+|9+|9+[78]|66+|77+|88+")  # As surveys write "no answer".
_MAX_CODES = 3


def is_ranking(numbers: Sequence[float]) -> bool:
    """Return whether they count from 1. Ties may be 1 2 2 4, 1 2 2 3, 1 3 3 4 or means."""
    if is_strict(numbers):
        return True
    fits, before = [True] * 4, 0
    for group, (rank, members) in enumerate(groupby(sorted(numbers)), 1):
        size = len(list(members))
        expected = (before + 1, group, before + size, before + (size + 1) / 2)
        fits = [fit and rank == value for fit, value in zip(fits, expected, strict=True)]
        before += size
    return any(fits)


def is_strict(numbers: Sequence[float]) -> bool:
    return sorted(numbers) == list(range(1, len(numbers) + 1))


def mostly(flags: Iterable[bool]) -> bool:
    """Return whether there are flags, and all are true but for a few slips."""
    flags = list(flags)
    return bool(flags) and flags.count(False) <= _MAX_SLIPS * len(flags)


def variety(rankings: Sequence[Sequence[object]]) -> float:
    """Return the share of the entries that do not repeat an earlier one of the same ranking."""
    return sum(len(set(own)) for own in rankings) / max(1, sum(map(len, rankings)))


def _is_possible(numbers: Sequence[float]) -> bool:
    """A voter may skip a rank, but no ranking has 5 5 4 4 4."""
    is_tied = len(set(numbers)) < len(numbers)
    return is_ranking(numbers) if is_tied else not any(number % 1 for number in numbers)


def _are_ranks(rows: Rows, size: float) -> bool:
    rows = [row for row in rows if row]
    return (
        all(min(row) >= 1 and max(row) <= size for row in rows)
        and mostly(map(_is_possible, rows))
        and 2 * sum(1 in row or is_ranking(row) for row in rows) >= len(rows)
    )


def _codes(values: Collection[float], size: float) -> list[int]:
    """Return the numbers that are out of range, if all of them look like codes for no answer."""
    odd = [value for value in values if not 0 <= value <= size]
    are_codes = len(odd) <= _MAX_CODES and all(
        abs(value) < 10**9 and _CODE.fullmatch(f"{float(value):g}") for value in odd
    )
    return sorted(map(int, odd)) if are_codes else []


def _without(rows: Rows, codes: Collection[float]) -> Rows:
    return [[number for number in row if number not in codes] for row in rows]


def may_be_ranks(rows: Rows, size: int) -> bool:
    """Return whether they are ranks, once it is known what 0 and codes such as -99 mean."""
    rows = _without(rows, _codes({number for row in rows for number in row}, size))
    return _are_ranks(_without(rows, [0]), size) or _are_ranks(
        [[number + 1 for number in row] for row in rows], size
    )


def as_scores(plan: Plan, *settled_by: Option) -> Plan:
    """Return the plan with scores in its cells. Only the user knows which way scores run."""
    return evolve(plan, cells="scores").doubted(MAY_BE_SCORES, SCORES, BEST, *settled_by)


def as_ranks(
    sheet: Sheet, plan: Plan, rows: Rows, size: int, is_headed: bool = False
) -> Iterator[Plan]:
    """Yield the ways to read the plan's numbers as the ranks of `size` items.

    `rows` has the numbers of some rankings. Under a heading that says so, ranks may have gaps.
    """
    values = {number for row in rows for number in row}
    limit, are_likely = math.inf if is_headed else size, may_be_ranks(rows, size)
    if are_likely or all(value <= limit and not 2 * value % 1 for value in values):
        # Only then is it worth parsing the cells outside the sample.
        texts = set().union(*(column.texts for column in plan.values))
        values = {number for number in map(sheet.number, texts) if number is not None}
    plan = plan if are_likely or is_headed else plan.at_most(Fit.POOR)
    allowed_by = [BEST, RANKS] if min(values, default=1) > 0 else [BEST]
    if odd := {value for value in values if not 0 <= value <= limit or 2 * value % 1}:
        codes = _codes(values, limit) if are_likely else []
        line, example = _first(sheet, plan, codes or odd)
        fault = f"{listed(codes or [example])} cannot be a rank of {size:,} items"
        if codes:
            for missing in [codes if len(codes) > 1 else codes[0], [*codes, 0]][
                : 1 + (0 in values)
            ]:
                yield evolve(plan, remedy=[Option("missing", missing)]).doubted(fault, line=line)
        if codes or any(value < 0 or value % 1 for value in odd):
            plan = plan.warned(f"on {sheet.source.unit} {line}, {fault}. {_LOWEST}", BEST)
            plan = plan.at_most(Fit.NONE)
        yield plan.doubted(f"{fault}, so {MAY_BE_SCORES}", *allowed_by, line=line)
    elif 0 in values:
        yield from _with_zero(sheet, plan, [row for row in rows if row], size)
    else:
        slip = next((row for row in rows if not _is_possible(row)), None)
        unusual = slip or next((row for row in rows if not is_ranking(row)), ())
        fault = f"no ranking has the ranks {listed(unusual)}"
        plan = plan.warned(f"{fault}. {_LOWEST}", BEST) if slip else plan
        is_sure = not values or _are_ranks(rows, limit) or (is_headed and not slip)
        yield plan if is_sure else plan.doubted(f"{fault}, so {MAY_BE_SCORES}", *allowed_by)


def _with_zero(sheet: Sheet, plan: Plan, rows: Rows, size: int) -> Iterator[Plan]:
    """Yield the plans in which 0 means unranked, and in which it is the best rank."""
    is_first = all(list(row).count(0) == 1 and size not in row for row in rows)
    if is_first and plan.shape == "long":  # A long table need not list an unranked item.
        yield plan
        return
    fault, (line, _) = "the rank 0 may mean the best or unranked", _first(sheet, plan, [0])
    yield evolve(plan, remedy=[Option("missing", 0)]).doubted(fault, line=line)
    if _are_ranks(_without(rows, [0]), size):
        plan = plan.warned("the rank 0 is taken to be the best, and not to mean unranked.", BEST)
    plan = evolve(plan, remedy=[Option("best", "lowest")])
    yield plan.doubted(fault, *([BEST, RANKS] if is_first else [BEST]), line=line)


def _first(sheet: Sheet, plan: Plan, wanted: Collection[float]) -> tuple[int, float]:
    """Return the first line that has one of the wanted numbers, and that number."""
    found = []
    for column in plan.values:
        for code, number in enumerate(map(any_number, column.texts)):
            if number is not None and number in wanted:
                found.append((sheet.grid.lines[column.codes.index(code)], number))
                break
    return min(found)
