"""Rankings as vectors of whole numbers, whose weighted cityblock distance is the metric.

Tiles of two sums over features, with a vector lane for each of the others.

Arrays are by feature and row. The others are copied a panel at a time, to stay in the cache.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.kernel import Kernel, Values, scatter
from nx_ytree.transport.rows import Lists, ranges
from nx_ytree.transport.splits import Grid, Splits, position_amounts

_CELLS_AT_A_TIME = 2**19
_MOST_KEPT_BYTES = 2**26


@attrs.frozen
class Vectors:
    """Rows whose vectors were made once. As everywhere here, the last axis is the row."""

    values: NDArray[Any]

    def __len__(self) -> int:
        return int(self.values.shape[1])

    def __getitem__(self, rows: slice | IntArray) -> Self:
        return type(self)(self.values[:, rows])


class Encoding(ABC):
    sides: Splits

    @abstractmethod
    def vectors(self, lists: Lists, dtype: type) -> NDArray[Any]:
        """By feature and row."""

    @abstractmethod
    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        """Each feature's weight, given each cut's length."""

    @property
    @abstractmethod
    def largest(self) -> float:
        """No feature is larger, and none is negative."""


@attrs.frozen
class ByPlace(Encoding):
    """Any rankings: a feature for each cut and place. Every group's size divides `unit`."""

    sides: Splits
    grid: Grid
    place_weights: NDArray[Any]
    unit: int

    def vectors(self, lists: Lists, dtype: type) -> NDArray[Any]:
        return _in_units(*self.grid.amounts(lists), self.unit, dtype)

    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        return np.outer(lengths, self.place_weights).ravel()

    @property
    def largest(self) -> float:
        return self.unit * min(self.grid.places, int(self.sides.sizes.max(initial=0)))


@attrs.frozen
class ByItem(Encoding):
    """The displacement on positions: how much of each item is on each side."""

    sides: Splits
    unit: int

    def vectors(self, lists: Lists, dtype: type) -> NDArray[Any]:
        return _in_units(*position_amounts(self.sides, lists), self.unit, dtype)

    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        return lengths.repeat(len(self.sides.rank))

    @property
    def largest(self) -> float:
        return self.unit


def _in_units(amounts: NDArray[Any], sizes: NDArray[Any], unit: int, dtype: type) -> NDArray[Any]:
    scaled: NDArray[Any] = np.multiply(amounts, (unit / sizes).astype(dtype), dtype=dtype)
    return scaled.reshape(-1, sizes.shape[1])


@attrs.frozen
class BySortedPlaces(Encoding):
    """The footrule of complete rankings: for each side, its items' places in order."""

    sides: Splits
    weight_below: FloatArray  # For each place, the sum of p(k) over the top k that hold it.

    def vectors(self, lists: Lists, dtype: type) -> NDArray[Any]:
        sides, items = self.sides, len(self.sides.rank)
        places = np.empty((len(lists), items), np.int64)
        places[np.arange(len(lists))[:, None], sides.rank[lists.table(items)]] = np.arange(items)
        keys = places[:, ranges(sides.first, sides.sizes)]
        apart = np.arange(len(sides.lengths)).repeat(sides.sizes) * items
        keys += apart
        keys.sort(axis=1, kind="stable")
        keys -= apart
        return self.weight_below.astype(dtype)[keys].T

    def weights(self, lengths: NDArray[Any]) -> NDArray[Any]:
        return lengths.repeat(self.sides.sizes)

    @property
    def largest(self) -> float:
        return float(self.weight_below.max(initial=0))


class CityblockKernel(Kernel):
    """NumPy and the compiled code add the same terms in the same order, so they agree exactly."""

    def __init__(
        self,
        encoding: Encoding,
        weights: NDArray[Any],
        divisor: float,
        ceiling: float,
        dtype: type,
        *,
        is_compiled: bool,
    ) -> None:
        self.encoding, self.weights, self.is_compiled = encoding, weights, is_compiled
        self.divisor, self.ceiling, self.dtype = divisor, ceiling, np.dtype(dtype)
        self.pair_work = 2 + len(weights) // (16 if is_compiled else 1)
        self.lot = max(_CELLS_AT_A_TIME // max(len(weights), 1), 16)

    def encoded(self, lists: Lists) -> Lists | Vectors:
        """The vectors, if they take little room. Otherwise each tile makes its own."""
        if len(lists) * self.weights.nbytes > _MOST_KEPT_BYTES:
            return lists
        values = np.empty((len(self.weights), len(lists)), self.weights.dtype)
        for part, lot in self._lots(lists):
            values[:, part] = lot
        return Vectors(values)

    def fill(
        self,
        cells: Values,
        rows: Lists | Vectors,
        others: Lists | Vectors,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        tile = cityblock_tile if self.is_compiled else _plain_tile
        for part, left in self._lots(rows):
            for other_part, right in self._lots(others):
                places = offsets[part] + other_part.start, firsts[part] - other_part.start
                tile(cells, left, right, self.weights, self.divisor, self.ceiling, *places)

    def paired(self, rows: Any, others: Any) -> Values:
        totals = np.zeros(len(rows))
        for (part, left), (_, right) in zip(self._lots(rows), self._lots(others), strict=True):
            if len(self.weights):
                totals[part] = (abs(left - right) * self.weights[:, None]).cumsum(axis=0)[-1]
        return np.minimum(totals / self.divisor, self.ceiling).astype(self.dtype)

    def compile(self, rows: Any) -> None:
        self.block(rows[:1], rows[:1])

    def _lots(self, rows: Lists | Vectors) -> Iterator[tuple[slice, NDArray[Any]]]:
        for top in range(0, len(rows), self.lot):
            part = slice(top, top + self.lot)
            lot = rows[part]
            if isinstance(lot, Lists):
                lot = Vectors(self.encoding.vectors(lot, self.weights.dtype.type))
            yield part, np.ascontiguousarray(lot.values)


def _plain_tile(
    cells: Values,
    left: NDArray[Any],
    right: NDArray[Any],
    weights: NDArray[Any],
    divisor: float,
    ceiling: float,
    offsets: IntArray,
    firsts: IntArray,
) -> None:
    totals = np.zeros((left.shape[1], right.shape[1]), weights.dtype)
    if totals.size < 1024 and len(weights):
        terms = abs(left[:, :, None] - right[:, None]) * weights[:, None, None]
        totals = terms.cumsum(axis=0)[-1]
    else:
        for own, theirs, weight in zip(left, right, weights, strict=True):
            term = np.subtract.outer(own, theirs)
            np.abs(term, out=term)
            term *= weight
            totals += term
    scatter(cells, np.minimum(totals.astype(float) / divisor, ceiling), offsets, firsts)


_PANEL = 128
_Values = NDArray[Any]


@entry_point
def cityblock_tile(
    cells: _Values,
    rows: _Values,
    others: _Values,
    weights: _Values,
    divisor: float,
    ceiling: float,
    offsets: IntArray,
    firsts: IntArray,
) -> None:
    """Weighted cityblock distances, added up in the order of the features."""
    features, count = others.shape
    padded = -(-features // 4) * 4
    factors = np.zeros(padded, weights.dtype)
    panel, totals = np.zeros((padded, _PANEL), weights.dtype), np.zeros((2, _PANEL), weights.dtype)
    by_row = np.zeros((rows.shape[1] + 1, padded), weights.dtype)
    for f in range(features):
        factors[f] = weights[f]
        for i in range(rows.shape[1]):
            by_row[i, f] = rows[f, i]
    for left in range(0, count, _PANEL):
        width = min(_PANEL, count - left)
        for f in range(features):
            _copy(others[f, left:], panel[f], width)
        for i in range(0, len(firsts), 2):
            if firsts[i] >= left + width:
                break
            _two_rows(by_row[i], by_row[i + 1], factors, panel, totals[0], totals[1], width)
            for row in range(i, min(i + 2, len(firsts))):
                skip = min(max(firsts[row] - left, 0), width)
                out = cells[offsets[row] + left + skip : offsets[row] + left + width]
                _finish(totals[row - i, skip:], out, divisor, ceiling)


@inlined
def _copy(source: _Values, target: _Values, count: int) -> None:
    for j in range(count):
        target[j] = source[j]


@inlined
def _two_rows(
    a: _Values, b: _Values, w: _Values, panel: _Values, for_a: _Values, for_b: _Values, width: int
) -> None:
    for j in range(width):
        for_a[j] = for_b[j] = 0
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
def _finish(totals: _Values, out: _Values, divisor: float, ceiling: float) -> None:
    for j in range(len(out)):
        value = np.float64(totals[j]) / divisor
        out[j] = value if value < ceiling else ceiling
