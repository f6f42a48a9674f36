"""Read all the rows of a large table at once with NumPy, if the default ballot rules apply."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Sequence
from importlib.util import find_spec
from itertools import compress
from typing import TYPE_CHECKING, Any

from nx_ytree.model.coded import code_array
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.rules import BLANK, OVERVOTE
from nx_ytree.readwrite.rankings.table.grid import Column

if TYPE_CHECKING:
    from numpy.typing import NDArray

MIN_ROWS = 20_000  # With fewer, importing NumPy takes longer than the loop.
_MAX_PLACES = 200  # Repeats are found by comparing every two places.


def _is_usual(ballots: Ballots, lines: Sequence[int]) -> bool:
    options = ballots.options
    has_usual_rules = options.skipped == "pass" and options.overvotes is None
    return len(lines) >= MIN_ROWS and has_usual_rules and find_spec("numpy") is not None


def _matrix(columns: Sequence[Column], values: Sequence[Any], dtype: str) -> NDArray[Any]:
    """Return a matrix with a row for each column, which holds the values of its cells."""
    import numpy as np

    matrix = np.empty((len(columns), len(columns[0].codes)), dtype)
    for row, column, own in zip(matrix, columns, values, strict=True):
        codes = column.codes
        cells = np.frombuffer(codes, np.uint8) if isinstance(codes, bytes) else np.asarray(codes)
        np.array(own, dtype).take(cells, out=row)
    return matrix


def add_orderings(
    ballots: Ballots,
    lines: Sequence[int],
    columns: Sequence[Column],
    marks: Sequence[Any],
    counts: list[int],
    labels: list[Hashable],
) -> bool:
    """Do what `Ballots.add` does for each row, or return False and do nothing."""
    rules = ballots.rules
    if (
        not _is_usual(ballots, lines)
        or len(columns) > _MAX_PLACES
        or rules.rule["repeats"] == "stop"
    ):
        return False
    import numpy as np

    places = _matrix(columns, marks, code_array(len(ballots.items)).typecode)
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
    _store(ballots, lines, places.T[kept.T], kept.sum(axis=0), b"", counts, labels)
    return True


def add_numbers(
    ballots: Ballots,
    lines: Sequence[int],
    columns: Sequence[Column],
    codes: Sequence[int],
    parsed: Sequence[Sequence[float | None]],
    highest_first: bool,
    counts: list[int],
    labels: list[Hashable],
) -> bool:
    """Do what `Ballots.add_numbered` does for each row, or return False and do nothing."""
    if not _is_usual(ballots, lines):
        return False
    import numpy as np

    # Sorting the numbers' ordinals is exact, whatever their type.
    ordered = sorted({n for own in parsed for n in own if n is not None}, reverse=highest_first)
    ordinal = dict(zip(ordered, range(len(ordered)), strict=True))
    unranked, width = len(ordered), len(columns)
    keys = [
        [(unranked if n is None or code < 0 else ordinal[n]) * width + at for n in numbers]
        for at, (code, numbers) in enumerate(zip(codes, parsed, strict=True))
    ]
    rows = _matrix(columns, keys, "i" if (unranked + 1) * width < 2**31 else "q").T.copy()
    rows.sort(axis=1)
    ordinals = rows // width
    kept = ordinals < unranked
    tied = np.zeros(rows.shape, bool)
    tied[:, 1:] = ordinals[:, 1:] == ordinals[:, :-1]
    items = np.array(codes, code_array(len(ballots.items)).typecode)
    listed = items.take((rows - ordinals * width)[kept])
    _store(
        ballots, lines, listed, np.count_nonzero(kept, axis=1), tied[kept].tobytes(), counts, labels
    )
    return True


def _store(
    ballots: Ballots,
    lines: Sequence[int],
    codes: NDArray[Any],
    lengths: NDArray[Any],
    tied: bytes,
    counts: list[int],
    labels: list[Hashable],
) -> None:
    ballots.codes = array(codes.dtype.char, codes.tobytes())
    ballots.starts.frombytes(lengths.cumsum(dtype="q").tobytes())
    ballots.tied += tied
    ballots.lines, ballots.counts, ballots.labels = lines, counts, labels
