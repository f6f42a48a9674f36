"""The interface between a metric and the code that runs it on many pairs.

A metric's `Measure.prepare` returns a `Comparison`, which holds:

- the rankings, encoded in any form that has the two methods of `Rows`, such as a NumPy array;
- a `Kernel`, which must set `dtype` and `pair_work` and implement `fill`.

Everything else is optional. `SearchingKernel` and `Comparison.bounds` are only for a metric that
may be too slow for some pairs, as the swap distance is on a general tree.

Throughout, *rows* are the rankings on one side of a comparison, and *others* are those on the other
side. *Work* is an estimate of time, in nanoseconds. It is computed, never measured, so that every
decision based on it is repeatable.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.lengths import Scale
from nx_ytree.model.types import FloatArray, IntArray

Values = NDArray[Any]  # An array of a kernel's `dtype`.

UNKNOWN = -1  # The value of a pair whose search was abandoned.

# If a pair takes less work than this, the overhead of a call outweighs a thousand pairs. Then
# `Kernel.paired` computes square blocks of the following size, and keeps only their diagonals.
_CHEAP_PAIR_WORK = 100
_DIAGONAL_BLOCK_SIZE = 32


class Rows(Protocol):
    """A batch of encoded rankings. Taking a subset must be cheap, and the subset must pickle."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: slice | IntArray, /) -> Self: ...


class Destination(NamedTuple):
    """Where a kernel writes a tile: `rows[i]` against `others[j]` is `cells[offsets[i] + j]`."""

    cells: Values  # One-dimensional. Other threads may be writing to its other cells.
    offsets: IntArray
    # For each row, the first j to write. These do not decrease. They select the triangle of a
    # condensed matrix.
    firsts: IntArray
    # If a value is above `cutoffs[i]`, the kernel may write any value above that cutoff instead.
    cutoffs: FloatArray | None = None

    def part(self, rows: slice, others: slice) -> "Destination":
        """Return the destination of a rectangle within the tile, without its cutoffs."""
        offsets, firsts = self.offsets[rows] + others.start, self.firsts[rows] - others.start
        return Destination(self.cells, offsets, firsts)

    def write(self, block: Values) -> None:
        """Copy the wanted values of a block of shape (rows, others) to their cells."""
        for values, offset, first in zip(block, self.offsets, self.firsts, strict=True):
            first = min(max(first, 0), len(values))
            self.cells[offset + first : offset + len(values)] = values[first:]


class Kernel(ABC):
    """Computes distances between encoded rankings.

    Several threads may call one kernel at once, and it is pickled to be sent to an executor.

    Attributes
    ----------
    dtype : numpy.dtype
        The type of its values. With float64, they are the distances themselves. With int64 or
        object, they are exact integers, which `Comparison.finished` converts to distances.
    pair_work : int
        The estimated nanoseconds for one pair, at least 1. It determines the size of tiles.
    """

    dtype: np.dtype[Any]
    pair_work: int

    @property
    def usual_pair_work(self) -> int:
        """The estimated nanoseconds for a typical pair, without `search_work`.

        The consensus search charges this to its budget. `pair_work` may allow for harder pairs.
        """
        return self.pair_work

    @property
    def search_work(self) -> int:
        """The nanoseconds that its searches have taken so far, estimated from their steps."""
        return 0

    @abstractmethod
    def fill(self, rows: Any, others: Any, out: Destination) -> None:
        """Write the value for each row and each other to `out`.

        `rows` and `others` are subsets of the encoded rankings. Either may be empty.
        """

    def block(
        self,
        rows: Rows,
        others: Rows,
        firsts: IntArray | None = None,
        cutoffs: FloatArray | None = None,
    ) -> Values:
        """Return the values as a new array of shape (len(rows), len(others)).

        See `Destination` for the options. The cells before `firsts[i]` in row i are 0.
        """
        values = np.zeros((len(rows), len(others)), self.dtype)
        offsets = np.arange(len(rows), dtype=np.int64) * len(others)
        firsts = np.zeros(len(rows), np.int64) if firsts is None else firsts
        self.fill(rows, others, Destination(values.reshape(-1), offsets, firsts, cutoffs))
        return values

    def paired(self, rows: Rows, others: Rows) -> Values:
        """Return the value for `rows[i]` and `others[i]`, for each i."""
        step = _DIAGONAL_BLOCK_SIZE if self.pair_work < _CHEAP_PAIR_WORK else 1
        values = np.empty(len(rows), self.dtype)
        for start in range(0, len(rows), step):
            part = slice(start, start + step)
            values[part] = self.block(rows[part], others[part]).diagonal()
        return values

    def compile(self, rows: Rows) -> None:
        """Compile the kernel's code now, in this thread, where Ctrl-C can interrupt it."""
        self.block(rows[:1], rows[:0])


class Comparison(NamedTuple):
    """Two batches of encoded rankings, and the kernel that compares them."""

    rows: Rows
    others: Rows
    kernel: Kernel
    # Converts the kernel's integers to distances: the tree's scale for sums of its lengths, or
    # `Scale("int")` for plain counts. A float64 kernel must do its own conversion.
    scale: Scale
    # If `kernel` may be slow or give up: fast kernels for a lower and an upper bound, in its units.
    bounds: tuple[Kernel, Kernel] | None = None

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype of the distances that the user receives."""
        if self.kernel.dtype == np.float64 or self.scale.kind == "float":
            return np.dtype(np.float64)
        return self.kernel.dtype if self.scale.kind == "int" else np.dtype(object)

    def finished(self, values: Values, dtype: np.dtype[Any] | None = None) -> Values:
        """Convert the kernel's values to distances, of `self.dtype` or else of float64."""
        dtype = self.dtype if dtype is None else dtype
        if values.dtype == np.float64 or dtype == np.int64:
            return values
        scale = Scale("float", self.scale.denominator) if dtype == np.float64 else self.scale
        return np.fromiter(map(scale.number, values.ravel().tolist()), dtype).reshape(values.shape)


class SearchingKernel(Kernel):
    """A kernel that searches, and raises `SearchLimitError` if a pair exceeds its search limit."""

    @abstractmethod
    def with_search_limit(self, patience: int, *, marks_unknown: bool) -> "SearchingKernel":
        """Return a copy whose search limit is multiplied by `patience`.

        With `marks_unknown`, the copy writes `UNKNOWN` for a pair that exceeds the limit, instead
        of raising an error.
        """

    def probe(self, rows: Rows, others: Rows) -> None:
        """Raise `SearchLimitError` early if any pair `rows[i]`, `others[i]` exceeds the limit."""
        self.paired(rows, others)


class WithFallback(NamedTuple):
    """An exact kernel that may write `UNKNOWN`, and a kernel for the bound that replaces it."""

    exact: Kernel
    bound: Kernel

    def block(self, rows: Rows, others: Rows, firsts: IntArray) -> tuple[Values, Values]:
        """Return the values, as `Kernel.block` does, and a mask of those that are exact."""
        values = self.exact.block(rows, others, firsts)
        is_exact = values != UNKNOWN
        for i in np.flatnonzero(~is_exact.all(axis=1)).tolist():
            unknown = np.flatnonzero(~is_exact[i])
            values[i, unknown] = self.bound.block(rows[i : i + 1], others[unknown])[0]
        return values, is_exact
