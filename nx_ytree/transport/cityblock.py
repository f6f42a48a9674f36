"""The kernel that encodes rankings as vectors, and takes their weighted cityblock (L1) distances.

An `Encoding` turns a ranking into a vector of *features*, and gives each feature a weight, so that

    distance(a, b) = sum over features f of weight[f] * |a[f] - b[f]| / divisor

`CityblockKernel` computes this for a tile of the matrix, in NumPy or in compiled SIMD code. Arrays
of vectors have the shape (features, rows).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree._threads import stop_if_cancelled
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.kernel import Destination, Kernel, Values
from nx_ytree.transport.rows import RankingArrays, concatenated_ranges
from nx_ytree.transport.shares import Grid, SplitArrays, position_shares

FLOAT32_EXACT_LIMIT = 2**24  # A float32 holds every integer below this exactly.
SIMD_SPEEDUP = 16  # The cost model takes a compiled tile to be this many times faster than NumPy.
PANEL_WIDTH = 128  # A compiled tile copies this many columns at a time, to keep them in the cache.
MAX_STORED_BYTES = 2**28  # Larger sets of vectors are made again for each tile, to save memory.

_PANEL_FEATURES = 32  # So that a panel fits in the first-level cache. A multiple of 4.
# Terms are added in blocks of this many, which is a multiple of the panel's. One running sum of a
# million terms would lose more than the twelfth digit.
_TERMS_PER_SUM = 1024
_CELLS_PER_BATCH = 2**19  # Limits the memory of temporary arrays.
_MIN_BATCH_ROWS = 16  # Smaller batches would spend their time on the overhead of calls.
_MIN_PAIRS_TO_LOOP = 1024  # With fewer pairs, a NumPy call for each feature is mostly overhead.


@attrs.frozen
class Vectors:
    """Rankings that are already encoded. Indexing selects rows, which are the last axis."""

    values: NDArray[Any]

    def __len__(self) -> int:
        return int(self.values.shape[1])

    def __getitem__(self, rows: slice | IntArray) -> Self:
        if isinstance(rows, slice):
            return type(self)(self.values[:, rows])
        return type(self)(self.values.take(rows, axis=1))  # An index would transpose the memory.


class Encoding(ABC):
    """A way to write rankings as vectors whose weighted cityblock distance is the metric."""

    splits: SplitArrays

    @abstractmethod
    def vectors(self, rankings: RankingArrays, dtype: type) -> NDArray[Any]:
        """Return the vectors, with shape (features, rows)."""

    @abstractmethod
    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        """Return the weight of each feature, given the length of each split."""

    @property
    @abstractmethod
    def max_feature(self) -> float:
        """An upper bound on every feature. No feature is negative."""


@attrs.frozen
class ByPlace(Encoding):
    """The vectors of the definition, for any rankings: a share for each split and place.

    Shares are multiplied by `unit`, a multiple of every tie group's size, to make them integers.
    If `unit` is None they are rounded, and equal fractions still give equal floats.
    """

    splits: SplitArrays
    grid: Grid
    place_weights: NDArray[Any]
    unit: int | None

    def vectors(self, rankings: RankingArrays, dtype: type) -> NDArray[Any]:
        return _scaled_shares(*self.grid.side_shares(rankings), self.unit, dtype)

    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        return np.outer(lengths, self.place_weights).ravel()

    @property
    def max_feature(self) -> float:
        return (self.unit or 1) * min(self.grid.places, int(self.splits.sizes.max(initial=0)))


@attrs.frozen
class ByItem(Encoding):
    """The displacement on positions: each item's share of each split's side, times `unit`."""

    splits: SplitArrays
    unit: int | None

    def vectors(self, rankings: RankingArrays, dtype: type) -> NDArray[Any]:
        return _scaled_shares(*position_shares(self.splits, rankings), self.unit, dtype)

    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        return lengths.repeat(len(self.splits.tree_order))

    @property
    def max_feature(self) -> float:
        return self.unit or 1


def _scaled_shares(
    numerators: NDArray[Any], sizes: NDArray[Any], unit: int | None, dtype: type
) -> NDArray[Any]:
    """Return `unit * numerators / sizes`, with the axes of splits and columns merged into one."""
    scaled: NDArray[Any] = (
        np.divide(numerators, sizes, dtype=dtype)
        if unit is None
        else np.multiply(numerators, (unit / sizes).astype(dtype), dtype=dtype)
    )
    return scaled.reshape(-1, sizes.shape[1])


@attrs.frozen
class BySortedPlaces(Encoding):
    """Shorter vectors for the footrule of complete rankings: a feature for each item of each side.

    Let a_1 < ... < a_m and b_1 < ... < b_m be the places of one side's items in two rankings. The
    difference between their counts in the top k is the number of i for which k lies between a_i
    and b_i. So the split adds its length times the sum of |T(a_i) - T(b_i)|, where T(j), which is
    `tail_weights`, is the sum of p(k) over the top k that include place j.
    """

    splits: SplitArrays
    tail_weights: FloatArray  # For each place, the sum of p(k) from that place on.

    def vectors(self, rankings: RankingArrays, dtype: type) -> NDArray[Any]:
        splits, item_count = self.splits, len(self.splits.tree_order)
        places = np.empty((len(rankings), item_count), np.int64)
        places[np.arange(len(rankings))[:, None], splits.tree_order[rankings.table(item_count)]] = (
            np.arange(item_count)
        )
        keys = places[:, concatenated_ranges(splits.first, splits.sizes)]
        # One sort orders every split's places, since the offsets keep the splits apart.
        split_offsets = np.arange(len(splits.lengths)).repeat(splits.sizes) * item_count
        keys += split_offsets
        keys.sort(axis=1, kind="stable")
        keys -= split_offsets
        return self.tail_weights.astype(dtype)[keys].T

    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        return lengths.repeat(self.splits.sizes)

    @property
    def max_feature(self) -> float:
        return float(self.tail_weights.max(initial=0))


class CityblockKernel(Kernel):
    """Weighted cityblock distances, divided by `divisor` and clipped to `max_distance`.

    NumPy and the compiled code add the same terms in the same order, so they agree exactly.
    """

    def __init__(
        self,
        encoding: Encoding,
        weights: NDArray[Any],
        divisor: float,
        max_distance: float,
        dtype: type,
        *,
        is_compiled: bool,
    ) -> None:
        self.encoding, self.weights, self.is_compiled = encoding, weights, is_compiled
        self.divisor, self.max_distance, self.dtype = divisor, max_distance, np.dtype(dtype)
        self.pair_work = 2 + len(weights) // (SIMD_SPEEDUP if is_compiled else 1)
        self.batch_size = max(_CELLS_PER_BATCH // max(len(weights), 1), _MIN_BATCH_ROWS)

    def encoded(self, rankings: RankingArrays) -> RankingArrays | Vectors:
        """Return the vectors if they are small, or else the rankings for each tile to encode."""
        if len(rankings) * self.weights.nbytes > MAX_STORED_BYTES:
            return rankings
        values = np.empty((len(self.weights), len(rankings)), self.weights.dtype)
        for part, batch in self._batches(rankings):
            values[:, part] = batch
        return Vectors(values)

    def fill(
        self, rows: RankingArrays | Vectors, others: RankingArrays | Vectors, out: Destination
    ) -> None:
        tile = cityblock_tile if self.is_compiled else _numpy_tile
        if isinstance(rows, RankingArrays):  # Then each ranking of the tile is encoded only once.
            rows = self.encoded(rows)
        for other_part, right in self._batches(others):
            for part, left in self._batches(rows):
                tile(
                    out.part(part, other_part),
                    left,
                    right,
                    self.weights,
                    self.divisor,
                    self.max_distance,
                )

    def paired(self, rows: Any, others: Any) -> Values:
        totals = np.zeros(len(rows))
        for start in range(0, len(rows), self.batch_size):
            part = slice(start, start + self.batch_size)
            [(_, left)], [(_, right)] = self._batches(rows[part]), self._batches(others[part])
            totals[part] = _numpy_totals(left, right, self.weights)
        return np.minimum(totals / self.divisor, self.max_distance).astype(self.dtype)

    def compile(self, rows: Any) -> None:
        self.block(rows[:1], rows[:1])

    def _batches(self, rows: RankingArrays | Vectors) -> Iterator[tuple[slice, NDArray[Any]]]:
        """Yield each batch's slice and its vectors, encoding them if that has not been done."""
        # Stored vectors need no temporary arrays, so their batches can always fill a panel.
        size = max(self.batch_size, PANEL_WIDTH) if isinstance(rows, Vectors) else self.batch_size
        for start in range(0, len(rows), size):
            stop_if_cancelled()  # A tile's work is estimated without its encoding.
            part = slice(start, start + size)
            batch = rows[part]
            if isinstance(batch, RankingArrays):
                batch = Vectors(self.encoding.vectors(batch, self.weights.dtype.type))
            yield part, np.ascontiguousarray(batch.values)


def _numpy_tile(
    out: Destination,
    left: NDArray[Any],
    right: NDArray[Any],
    weights: NDArray[Any],
    divisor: float,
    max_distance: float,
) -> None:
    """The same as `cityblock_tile`, in NumPy."""
    totals = _numpy_totals(left[:, :, None], right[:, None], weights)
    out.write(np.minimum(totals.astype(float) / divisor, max_distance))


def _numpy_totals(left: NDArray[Any], right: NDArray[Any], weights: NDArray[Any]) -> NDArray[Any]:
    """Add the terms along the first axis. This uses `cumsum`, since `sum` reorders them."""
    totals = np.zeros(np.broadcast_shapes(left.shape[1:], right.shape[1:]), weights.dtype)
    for begin in range(0, len(weights), _TERMS_PER_SUM):
        block = slice(begin, begin + _TERMS_PER_SUM)
        if totals.size < _MIN_PAIRS_TO_LOOP:
            totals += (abs(left[block] - right[block]).T * weights[block]).T.cumsum(axis=0)[-1]
            continue
        subtotals = np.zeros_like(totals)
        for a, b, weight in zip(left[block], right[block], weights[block], strict=True):
            term = a - b
            np.abs(term, out=term)
            term *= weight
            subtotals += term
        totals += subtotals
    return totals


@entry_point
def cityblock_tile(
    out: Destination,
    rows: Values,
    others: Values,
    weights: Values,
    divisor: float,
    max_distance: float,
) -> None:
    """Write the distance of each row and each other to `out`.

    `rows` and `others` have the shape (features, count). A few features of the others are copied
    into a panel, with one SIMD lane for each other, and the rows go past the panel two at a time.
    """
    cells, offsets, firsts, _ = out
    features, count = others.shape
    factors = np.zeros(_PANEL_FEATURES, weights.dtype)
    panel = np.zeros((_PANEL_FEATURES, PANEL_WIDTH), weights.dtype)
    # Both have a spare row, in case the number of rows is odd.
    by_row = np.zeros((len(firsts) + 1, _PANEL_FEATURES), weights.dtype)
    totals = np.zeros((len(firsts) + 1, PANEL_WIDTH), weights.dtype)
    # The sums of the earlier blocks of terms, if there are several.
    earlier = np.zeros((len(firsts) * (features > _TERMS_PER_SUM), PANEL_WIDTH), weights.dtype)
    for left in range(0, count, PANEL_WIDTH):
        width = min(PANEL_WIDTH, count - left)
        wanted = 0
        while wanted < len(firsts) and firsts[wanted] < left + width:
            wanted += 1
        totals[: wanted + 1] = 0
        for begin in range(0, features, _PANEL_FEATURES):
            if begin and begin % _TERMS_PER_SUM == 0:
                _move(totals[:wanted], earlier)
            used = min(_PANEL_FEATURES, features - begin)
            padded = -(-used // 4) * 4  # The inner loop takes four features at a time.
            factors[:] = 0
            for f in range(used):
                factors[f] = weights[begin + f]
                _copy(others[begin + f, left:], panel[f], width)
                for i in range(wanted):
                    by_row[i, f] = rows[begin + f, i]
            for i in range(0, wanted, 2):
                _add_two_rows(
                    by_row[i],
                    by_row[i + 1],
                    factors[:padded],
                    panel,
                    totals[i],
                    totals[i + 1],
                    width,
                )
        if features > _TERMS_PER_SUM:
            _move(earlier[:wanted], totals)
        for i in range(wanted):
            skip = min(max(firsts[i] - left, 0), width)
            target = cells[offsets[i] + left + skip : offsets[i] + left + width]
            _finish(totals[i, skip:], target, divisor, max_distance)


@inlined
def _copy(source: Values, target: Values, count: int) -> None:
    for j in range(count):
        target[j] = source[j]


@inlined
def _move(source: Values, target: Values) -> None:
    """Add each row of sums to the same row of `target`, and clear it."""
    for i in range(len(source)):
        for j in range(PANEL_WIDTH):
            target[i, j] += source[i, j]
            source[i, j] = 0


@inlined
def _add_two_rows(
    a: Values, b: Values, w: Values, panel: Values, for_a: Values, for_b: Values, width: int
) -> None:
    """Add the distances from vectors `a` and `b` to each of the panel's first `width` columns.

    `w` has the weights. The loop is unrolled, so that each value from the panel is loaded only
    once.
    """
    for f in range(0, len(w), 4):
        w0, w1, w2, w3 = w[f], w[f + 1], w[f + 2], w[f + 3]
        a0, a1, a2, a3 = a[f], a[f + 1], a[f + 2], a[f + 3]
        b0, b1, b2, b3 = b[f], b[f + 1], b[f + 2], b[f + 3]
        p0, p1, p2, p3 = panel[f], panel[f + 1], panel[f + 2], panel[f + 3]
        for j in range(width):
            c0, c1, c2, c3 = p0[j], p1[j], p2[j], p3[j]
            x, y = for_a[j] + abs(a0 - c0) * w0, for_b[j] + abs(b0 - c0) * w0
            x, y = x + abs(a1 - c1) * w1, y + abs(b1 - c1) * w1
            x, y = x + abs(a2 - c2) * w2, y + abs(b2 - c2) * w2
            for_a[j], for_b[j] = x + abs(a3 - c3) * w3, y + abs(b3 - c3) * w3


@inlined
def _finish(totals: Values, out: Values, divisor: float, max_distance: float) -> None:
    for j in range(len(out)):
        value = np.float64(totals[j]) / divisor
        out[j] = value if value < max_distance else max_distance
