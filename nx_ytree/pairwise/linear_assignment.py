"""The linear assignment problem, solved exactly for integers of any size."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from nx_ytree.model.types import IntArray


class Solution(NamedTuple):
    cost: int
    choice: IntArray  # A column for each row.
    extra: NDArray[Any]  # What giving row i the column of row j adds at least.


def cheapest_assignment(costs: NDArray[Any]) -> Solution:
    """`costs` is square, of int64 or Python integers, and not negative. It is overwritten."""
    size, bound, ceiling = len(costs), 0, int(costs.max(initial=0))
    # SciPy works in floats, so it is given the leading bits only. Its solution takes those bits
    # out of the costs that matter, and the next round sees the following ones.
    while True:
        shift = max(ceiling.bit_length() + size.bit_length() - 50, 0)
        coarse = (np.minimum(costs, ceiling) >> shift).astype(np.int64)
        _, choice = linear_sum_assignment(coarse)
        by_row, by_column = _prices(coarse, choice)
        for prices in (by_row[:, None], by_column):
            costs -= prices.astype(costs.dtype) << shift
            bound += int(prices.sum()) << shift
        gap = int(costs[np.arange(size), choice].sum())
        if gap == 0:
            return Solution(bound, choice, costs[:, choice])
        ceiling = gap + 1


def _prices(costs: IntArray, choice: IntArray) -> tuple[IntArray, IntArray]:
    """The dual solution, by Bellman and Ford's method, since SciPy does not return it."""
    paid = costs[np.arange(len(costs)), choice]
    by_column, changed = np.zeros(len(costs), np.int64), np.arange(len(costs))
    while len(changed):
        offers = (costs[changed] + (by_column[choice[changed]] - paid[changed])[:, None]).min(
            axis=0
        )
        changed = np.flatnonzero((offers < by_column)[choice])
        by_column = np.minimum(by_column, offers)
    return paid - by_column[choice], by_column
