"""Read all the rows of a large table at once with NumPy, if the default ballot rules apply."""

from __future__ import annotations

from array import array
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

from nx_ytree.model.coded import code_array
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.rules import BLANK, OVERVOTE, Mark
from nx_ytree.readwrite.rankings.table.grid import Column, Grid

if TYPE_CHECKING:
    from numpy.typing import NDArray

MIN_ROWS = 20_000  # With fewer, importing NumPy takes longer than the loop.
_MAX_PLACES = 200  # Repeats are found by comparing every two places.


def _is_usual(ballots: Ballots, grid: Grid) -> bool:
    options = ballots.options
    has_usual_rules = options.skipped == "pass" and options.overvotes is None
    return len(grid) >= MIN_ROWS and has_usual_rules and find_spec("numpy") is not None


def _matrix(grid: Grid, values: Mapping[Column, Sequence[object]], dtype: str) -> NDArray[Any]:
    """Return a matrix with a row for each column, which holds the values of its cells."""
    import numpy as np

    matrix = np.empty((len(values), len(grid)), dtype)
    for row, (column, own) in zip(matrix, values.items(), strict=True):
        codes = column.codes
        cells = np.frombuffer(codes, np.uint8) if isinstance(codes, bytes) else np.asarray(codes)
        np.array(own, dtype).take(cells, out=row)
    return matrix


def add_orderings(
    ballots: Ballots, grid: Grid, counts: list[int], marks: Mapping[Column, Sequence[Mark]]
) -> bool:
    """Do what `Ballots.add` does for each row, or return False and do nothing."""
    rules = ballots.rules
    has_ties = any(tuple in set(map(type, own)) for own in marks.values())
    is_plain = len(marks) <= _MAX_PLACES and rules.rule["repeats"] != "stop" and not has_ties
    if not (is_plain and _is_usual(ballots, grid)):
        return False
    import numpy as np

    places = _matrix(grid, marks, code_array(len(ballots.items)).typecode)
    kept = np.empty(places.shape, bool)
    after_blank, skipped, overvoted, repeated = np.zeros((4, places.shape[1]), bool)
    for at, place in enumerate(places):
        is_blank = place == BLANK
        skipped |= after_blank & ~is_blank & ~overvoted
        after_blank |= is_blank
        overvoted |= place == OVERVOTE
        is_item = (place >= 0) & ~overvoted
        is_repeat = is_item & (places[:at] == place).any(axis=0)
        repeated |= is_repeat
        kept[at] = is_item & ~is_repeat
    if rules.rule["repeats"] == "error" and repeated.any():
        return False
    for fault, rows in (("skipped", skipped), ("overvotes", overvoted), ("repeats", repeated)):
        rules.voters[fault] += sum(compress(counts, rows.tobytes())) if rows.any() else 0
    _store(ballots, grid, counts, places.T[kept.T], kept.sum(axis=0))
    return True


def add_numbers(
    ballots: Ballots,
    grid: Grid,
    counts: list[int],
    numbers: Mapping[Column, Sequence[float | None]],
    codes: Sequence[int],
    highest_first: bool,
) -> bool:
    """Do what `Ballots.add_numbered` does for each row, or return False and do nothing."""
    if not _is_usual(ballots, grid):
        return False
    import numpy as np

    # Sorting the numbers' ordinals is exact, whatever their type.
    ordered = sorted({n for n in chain(*numbers.values()) if n is not None}, reverse=highest_first)
    ordinal = dict(zip(ordered, range(len(ordered)), strict=True))
    unranked, width = len(ordered), len(numbers)
    keys = {
        column: [(unranked if n is None or codes[at] < 0 else ordinal[n]) * width + at for n in own]
        for at, (column, own) in enumerate(numbers.items())
    }
    rows = _matrix(grid, keys, "i" if (unranked + 1) * width < 2**31 else "q").T.copy()
    rows.sort(axis=1)
    ordinals = rows // width
    kept = ordinals < unranked
    tied = np.zeros(rows.shape, bool)
    tied[:, 1:] = ordinals[:, 1:] == ordinals[:, :-1]
    items = np.array(codes, code_array(len(ballots.items)).typecode)
    listed = items.take((rows - ordinals * width)[kept])
    _store(ballots, grid, counts, listed, np.count_nonzero(kept, axis=1))
    ballots.tied += tied[kept].tobytes()
    return True


def _store(
    ballots: Ballots, grid: Grid, counts: list[int], codes: NDArray[Any], lengths: NDArray[Any]
) -> None:
    ballots.codes = array(codes.dtype.char, codes.tobytes())
    ballots.starts.frombytes(lengths.cumsum(dtype="q").tobytes())
    ballots.lines, ballots.counts = grid.lines, counts
