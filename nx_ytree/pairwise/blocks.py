"""Computes distances between subsets of one profile, block by block, without storing a matrix."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from nx_ytree._threads import JOB_WORK, run_in_threads
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.kernel import Comparison, Values

_Result = TypeVar("_Result")
_MAX_BLOCK_CELLS = 2**19  # Bounds the memory for each thread's block: 4 MB of 64-bit values.
# The last bits of a rounded distance depend on the order of the tree's nodes. They are rounded off,
# so that they do not decide between equally good results.
_NOISY_BITS = 14


class BlockDistances:
    """Distances within `comparison.rows`. Methods select rankings by arrays of their indices."""

    def __init__(self, comparison: Comparison, threads: int) -> None:
        self.comparison, self.threads = comparison, threads
        self.pair_work = comparison.kernel.pair_work
        comparison.kernel.compile(comparison.rows)

    def map_blocks(
        self, rows: IntArray, others: IntArray, use: Callable[[slice, Values], _Result]
    ) -> list[_Result]:
        """Compare `rows` with `others` in blocks, and return `use(part, values)` for each block.

        `part` is a slice of `others`, and `values` holds the kernel's values, with shape
        (len(rows), len(others[part])). `use` runs in the worker threads. The results are in order.
        """
        encoded, kernel = self.comparison.rows, self.comparison.kernel
        encoded_rows = encoded[rows]
        cells = min(_MAX_BLOCK_CELLS, JOB_WORK // self.pair_work)
        width = max(cells // max(len(rows), 1), 1)
        results: dict[int, _Result] = {}

        def work(start: int) -> _Result:
            part = slice(start, start + width)
            return use(part, kernel.block(encoded_rows, encoded[others[part]]))

        starts = range(0, len(others), width)
        run_in_threads(work, starts, min(self.threads, len(starts)), results.__setitem__)
        return [results[start] for start in starts]

    def floats(self, values: Values) -> FloatArray:
        """Return a kernel's values as floats that are proportional to the distances.

        They can guide a search, but must not be reported as distances.
        """
        if values.dtype.hasobject:
            return self.comparison.finished(values, np.dtype(np.float64))
        if values.dtype != np.float64:
            return values.astype(np.float64)
        bits = values.view(np.int64) + (1 << (_NOISY_BITS - 1))
        bits &= -1 << _NOISY_BITS
        return bits.view(np.float64)

    def matrix(self, rows: IntArray) -> FloatArray:
        """Return the square matrix of `floats` between the given rankings."""
        out = np.empty((len(rows), len(rows)))

        def keep(part: slice, values: Values) -> None:
            out[:, part] = self.floats(values)

        self.map_blocks(rows, rows, keep)
        return out
