"""The linear assignment problem: the exact optimum, and all nearly optimal assignments.

Subtracting the optimal dual variables from the costs gives the *reduced costs*. None of them is
negative, they are 0 on the optimal assignment, and any assignment costs the optimum plus the sum of
its reduced costs.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from nx_ytree._jit.entry_point import entry_point
from nx_ytree.model.types import IntArray

# The total cost that SciPy is given has at most this many bits, so its float64 sums are exact.
_EXACT_FLOAT_BITS = 50


class Solution(NamedTuple):
    """An optimal assignment of columns to rows."""

    cost: int
    choice: IntArray  # For each row, its column.
    # Entry (i, j) is the reduced cost of giving row i the column `choice[j]`. The diagonal is 0.
    reduced_costs: NDArray[Any]


def cheapest_assignment(costs: NDArray[Any]) -> Solution:
    """Solve the linear assignment problem exactly, for integers of any size.

    `costs` is a square matrix of non-negative int64 or Python integers. It is overwritten.

    This uses cost scaling. SciPy's solver works in floats, so it is given only the leading bits of
    the costs. Subtracting its dual variables removes those bits from the costs that still matter,
    so the next round sees the following bits. An assignment whose reduced cost is 0 is optimal.
    """
    size, dual_total, ceiling = len(costs), 0, int(costs.max(initial=0))
    while True:
        shift = max(ceiling.bit_length() + size.bit_length() - _EXACT_FLOAT_BITS, 0)
        coarse = (np.minimum(costs, ceiling) >> shift).astype(np.int64)
        _, choice = linear_sum_assignment(coarse)
        row_duals, column_duals = _dual_variables(coarse, choice)
        for duals in (row_duals[:, None], column_duals):
            costs -= duals.astype(costs.dtype) << shift
            dual_total += int(duals.sum()) << shift
        gap = int(costs[np.arange(size), choice].sum())
        if gap == 0:
            return Solution(dual_total, choice, costs[:, choice])
        ceiling = gap + 1  # No optimal assignment uses a reduced cost above the gap.


def _dual_variables(costs: IntArray, choice: IntArray) -> tuple[IntArray, IntArray]:
    """Return the dual variables of the rows and of the columns, given the optimal `choice`.

    SciPy does not return them. They are shortest-path distances, found by Bellman-Ford.
    """
    chosen_costs = costs[np.arange(len(costs)), choice]
    column_duals, changed = np.zeros(len(costs), np.int64), np.arange(len(costs))
    while len(changed):
        row_offsets = column_duals[choice[changed]] - chosen_costs[changed]
        relaxed = (costs[changed] + row_offsets[:, None]).min(axis=0)
        changed = np.flatnonzero((relaxed < column_duals)[choice])
        column_duals = np.minimum(column_duals, relaxed)
    return chosen_costs - column_duals[choice], column_duals


def shortest_paths(costs: IntArray, limit: int) -> IntArray:
    """Return the shortest path from each i to each j, by Floyd-Warshall. `costs` has the arcs.

    The diagonal has the shortest cycle through each i. Entries are exact up to `limit`. A larger
    entry only shows that the true length is also above `limit`.
    """
    paths = costs.copy()
    np.fill_diagonal(paths, limit + 1)
    for via in range(len(paths)):
        near = np.flatnonzero(paths[:, via] <= limit)
        paths[near] = np.minimum(paths[near], paths[near, via, None] + paths[via])
    return paths


@entry_point
def list_assignments(
    costs: IntArray, paths: IntArray, limit: int, steps: int, found: IntArray, totals: IntArray
) -> tuple[int, bool]:
    """Enumerate the assignments whose reduced cost is at most `limit`, by depth-first search.

    With the optimal assignment on the diagonal, any other one is a set of disjoint cycles, and
    costs the sum of their arcs. The search builds each cycle from its least element, and the cycles
    in order of those elements, so it finds each assignment once. It prunes a cycle that cannot be
    closed within the limit.

    Parameters
    ----------
    costs : array of shape (n, n)
        Reduced costs, with zeros on the diagonal, as in `Solution.reduced_costs`.
    paths : array of shape (n, n)
        The result of `shortest_paths`, for this limit or a higher one.
    limit, steps : int
        The maximum reduced cost, and the number of steps after which the search gives up.
    found, totals : arrays of shapes (capacity, n) and (capacity,)
        These receive the assignments and their reduced costs.

    Returns
    -------
    count : int
        The number of assignments written.
    is_complete : bool
        False if the search ran out of steps or of capacity.
    """
    size = len(costs)
    chosen, is_used = np.arange(size), np.zeros(size, np.bool_)
    # The stack. A frame is (last element, the cycle's first element, cost so far, next j to try).
    # It extends the open cycle from its last element, or begins a new cycle if that is -1.
    frames = np.zeros((2 * size + 2, 4), np.int64)
    frames[0, 0], top = -1, 0
    found[0], totals[0], count = chosen, 0, 1
    while top >= 0:
        last, start, cost, j = frames[top, 0], frames[top, 1], frames[top, 2], frames[top, 3]
        # Find the next j that begins, closes or extends a cycle within the limit.
        while j < size:
            steps -= 1
            if last < 0:
                if not is_used[j] and cost + paths[j, j] <= limit:
                    break
            elif j == start:
                if last != start and cost + costs[last, j] <= limit:
                    break
            elif not is_used[j] and cost + costs[last, j] + paths[j, start] <= limit:
                break
            j += 1
        if j == size:  # There is none, so backtrack.
            top -= 1
            if last >= 0:
                chosen[last], is_used[last] = last, False
            continue
        # Take j, and push a frame for what follows it.
        frames[top, 3] = j + 1
        top += 1
        closes = last >= 0 and j == start
        if last >= 0:
            chosen[last] = j
            cost += costs[last, j]
        else:
            start = j
        is_used[j] = True
        frames[top, 0], frames[top, 1] = -1 if closes else j, start
        frames[top, 2], frames[top, 3] = cost, start + closes
        if steps < 0 or (closes and count == len(found)):
            return count, False
        if closes:
            found[count], totals[count] = chosen, cost
            count += 1
    return count, True
