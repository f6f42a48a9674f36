"""Rankings as vectors of whole numbers, whose weighted cityblock distance is the metric."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from nx_ytree.engine.cuts.lists import Lists, ranges
from nx_ytree.engine.cuts.sides import Grid, Sides, position_amounts
from nx_ytree.engine.kernel import Kernel, Values
from nx_ytree.kernels.compiled.cityblock import cityblock_tile
from nx_ytree.model.types import FloatArray, IntArray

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
    sides: Sides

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

    sides: Sides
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

    sides: Sides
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

    sides: Sides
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


def scatter(
    cells: Values, block: Values, offsets: IntArray, firsts: Sequence[int] | IntArray
) -> None:
    """Copy a block to where `Kernel.fill` is to put it."""
    for values, offset, first in zip(block, offsets, firsts, strict=True):
        first = min(max(first, 0), len(values))
        cells[offset + first : offset + len(values)] = values[first:]
