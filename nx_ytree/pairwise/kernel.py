"""What a metric gives the engine: encoded rows, and a kernel that compares them.

What a matrix needs of a kernel that may give up on a pair.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.lengths import Scale
from nx_ytree.model.types import FloatArray, IntArray

Values = NDArray[Any]  # Of a kernel's `dtype`.


class Rows(Protocol):
    """Rankings as a kernel takes them. A part of them is cheap to cut out, and to pickle."""

    def __len__(self) -> int: ...
    def __getitem__(self, rows: slice | IntArray, /) -> Self: ...


class Kernel(ABC):
    """Distances between encoded rows. Threads share one, and executors are sent it.

    With a `dtype` of float64 its values are finished distances. With int64 or object they are
    exact integers, which the `Comparison`'s scale turns into distances.
    """

    dtype: np.dtype[Any]
    pair_work: int  # About how many nanoseconds a pair takes. It sets the size of tiles.

    @property
    def usual_pair_work(self) -> int:
        """The same for a usual pair, without `search_work`. It prices the consensus."""
        return self.pair_work

    @property
    def search_work(self) -> int:
        """About how many nanoseconds its searches have taken so far, counted by their steps."""
        return 0

    @abstractmethod
    def fill(
        self,
        cells: Values,
        rows: Any,
        others: Any,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        """Put row i against other j in `cells[offsets[i] + j]`, for each j from `firsts[i]` on.

        `firsts` does not decrease. Where a value is over `cutoffs[i]`, any other such will do.
        """

    def block(
        self,
        rows: Rows,
        others: Rows,
        firsts: IntArray | None = None,
        cutoffs: FloatArray | None = None,
    ) -> Values:
        """Values by row and other. Those before `firsts` are 0."""
        values = np.zeros((len(rows), len(others)), self.dtype)
        offsets = np.arange(len(rows), dtype=np.int64) * len(others)
        firsts = np.zeros(len(rows), np.int64) if firsts is None else firsts
        self.fill(values.reshape(-1), rows, others, offsets, firsts, cutoffs)
        return values

    def paired(self, rows: Rows, others: Rows) -> Values:
        """Each row against the other with its number."""
        # Where a call costs more than a thousand pairs, a diagonal is cheaper than its cells.
        step = 32 if self.pair_work < 100 else 1
        values = np.empty(len(rows), self.dtype)
        for top in range(0, len(rows), step):
            part = slice(top, top + step)
            values[part] = self.block(rows[part], others[part]).diagonal()
        return values

    def compile(self, rows: Rows) -> None:
        """Compile in this thread, where Ctrl-C can stop it, before other threads need the code."""
        self.block(rows[:1], rows[:0])


class Comparison(NamedTuple):
    """Two lots of rankings, ready to be compared."""

    rows: Rows
    others: Rows
    kernel: Kernel
    scale: Scale
    # Where `kernel` may be slow or give up: quick lower and upper bounds, in the same units.
    bounds: tuple[Kernel, Kernel] | None = None

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of an array of the finished distances."""
        if self.kernel.dtype == np.float64 or self.scale.kind == "float":
            return np.dtype(np.float64)
        return self.kernel.dtype if self.scale.kind == "int" else np.dtype(object)

    def finished(self, values: Values, dtype: np.dtype[Any] | None = None) -> Values:
        """A kernel's values as distances, of this comparison's `dtype` or else float64."""
        dtype = self.dtype if dtype is None else dtype
        if values.dtype == np.float64 or dtype == np.int64:
            return values
        scale = Scale("float", self.scale.denominator) if dtype == np.float64 else self.scale
        return np.fromiter(map(scale.number, values.ravel().tolist()), dtype).reshape(values.shape)


def scatter(
    cells: Values, block: Values, offsets: IntArray, firsts: Sequence[int] | IntArray
) -> None:
    """Copy a block to where `Kernel.fill` is to put it."""
    for values, offset, first in zip(block, offsets, firsts, strict=True):
        first = min(max(first, 0), len(values))
        cells[offset + first : offset + len(values)] = values[first:]


UNKNOWN = -1


class SearchingKernel(Kernel):
    """It raises `SearchLimitError` for a pair that is past its limit."""

    @abstractmethod
    def for_a_matrix(self, patience: int, *, marks_unknown: bool) -> "SearchingKernel":
        """The same with `patience` times the limit, and maybe writing `UNKNOWN` past that."""

    def probe(self, rows: Rows, others: Rows) -> None:
        """Raise, as soon as can be, if some row is out of reach of the other with its number."""
        self.paired(rows, others)


class WithFallback(NamedTuple):
    """A kernel that writes `UNKNOWN`, and another for the bound to put there."""

    exact: Kernel
    bound: Kernel

    def block(self, rows: Rows, others: Rows, firsts: IntArray) -> tuple[Values, Values]:
        """As `Kernel.block`, and which of its values are exact."""
        values = self.exact.block(rows, others, firsts)
        is_exact = values != UNKNOWN
        for i in np.flatnonzero(~is_exact.all(axis=1)).tolist():
            unknown = np.flatnonzero(~is_exact[i])
            values[i, unknown] = self.bound.block(rows[i : i + 1], others[unknown])[0]
        return values, is_exact
