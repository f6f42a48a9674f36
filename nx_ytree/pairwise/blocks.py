"""Distinct rankings with their weights, compared a block at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.kernel import Comparison, Values
from nx_ytree.pairwise.threads import JOB_WORK, run_in_threads

_Result = TypeVar("_Result")
_MOST_CELLS = 2**19  # In one block.


class WeightedRows(NamedTuple):
    """Some distinct rankings, and how many voters each stands for."""

    rows: IntArray
    weights: FloatArray

    def sample(self, size: int, rng: np.random.Generator) -> WeightedRows:
        """A priority sample: common rankings keep their weight, and totals are unbiased."""
        if len(self.rows) <= size:
            return self
        priorities = self.weights / (1 - rng.random(len(self.rows)))
        order = np.argpartition(-priorities, size)
        kept = np.sort(order[:size])
        return WeightedRows(
            self.rows[kept], np.maximum(self.weights[kept], priorities[order[size]])
        )


class BlockDistances:
    def __init__(self, comparison: Comparison, threads: int) -> None:
        self.comparison, self.threads = comparison, threads
        self.pair_work = comparison.kernel.pair_work
        comparison.kernel.compile(comparison.rows)

    def each_block(
        self, rows: IntArray, others: IntArray, use: Callable[[slice, Values], _Result]
    ) -> list[_Result]:
        """`use` of each part of `others`, and the kernel's values from all `rows` to that part."""
        encoded, _, kernel = self.comparison[:3]
        own = encoded[rows]
        cells = min(_MOST_CELLS, JOB_WORK // self.pair_work)
        width = max(cells // max(len(rows), 1), 1)
        results: dict[int, _Result] = {}

        def work(left: int) -> _Result:
            part = slice(left, left + width)
            return use(part, kernel.block(own, encoded[others[part]]))

        lefts = range(0, len(others), width)
        run_in_threads(work, lefts, min(self.threads, len(lefts)), results.__setitem__)
        return [results[left] for left in lefts]

    def floats(self, values: Values) -> FloatArray:
        """Floats in proportion to the distances. They guide the search, and are never reported."""
        if values.dtype.hasobject:
            return self.comparison.finished(values, np.dtype(np.float64))
        return values.astype(np.float64, copy=False)

    def matrix(self, rows: IntArray) -> FloatArray:
        out = np.empty((len(rows), len(rows)))

        def keep(part: slice, values: Values) -> None:
            out[:, part] = self.floats(values)

        self.each_block(rows, rows, keep)
        return out
