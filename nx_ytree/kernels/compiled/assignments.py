"""Lists the assignments that cost little more than the best one.

Costs are reduced: none is negative, and the diagonal, which is the best assignment, is 0. Any
other assignment is a set of disjoint cycles, and costs the sum of their arcs.
"""

import numpy as np

from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Ints


def shortest_paths(costs: Ints, limit: int) -> Ints:
    """The cheapest way from each i to each j, or round to i again; exact up to `limit`."""
    paths = costs.copy()
    np.fill_diagonal(paths, limit + 1)
    for via in range(len(paths)):
        near = np.flatnonzero(paths[:, via] <= limit)
        paths[near] = np.minimum(paths[near], paths[near, via, None] + paths[via])
    return paths


@entry_point
def list_assignments(
    costs: Ints, paths: Ints, limit: int, steps: int, found: Ints, totals: Ints
) -> tuple[int, bool]:
    """Fill `found` with those that cost at most `limit`. Returns how many, and if that is all."""
    size = len(costs)
    chosen, is_used = np.arange(size), np.zeros(size, np.bool_)
    # A frame extends the cycle that began at `start` from `at`; or, if `at` is -1, begins a cycle.
    # Each cycle begins at its least element, after that of the cycle before.
    frames = np.zeros((2 * size + 2, 4), np.int64)
    frames[0, 0], top = -1, 0
    found[0], totals[0], count = chosen, 0, 1
    while top >= 0:
        at, start, spent, j = frames[top, 0], frames[top, 1], frames[top, 2], frames[top, 3]
        while j < size:
            steps -= 1
            if at < 0:
                if not is_used[j] and spent + paths[j, j] <= limit:
                    break
            elif j == start:
                if at != start and spent + costs[at, j] <= limit:
                    break
            elif not is_used[j] and spent + costs[at, j] + paths[j, start] <= limit:
                break
            j += 1
        if j == size:
            top -= 1
            if at >= 0:
                chosen[at], is_used[at] = at, False
            continue
        frames[top, 3] = j + 1
        top += 1
        closes = at >= 0 and j == start
        if at >= 0:
            chosen[at] = j
            spent += costs[at, j]
        else:
            start = j
        is_used[j] = True
        frames[top, 0], frames[top, 1] = -1 if closes else j, start
        frames[top, 2], frames[top, 3] = spent, start + closes
        if steps < 0 or (closes and count == len(found)):
            return count, False
        if closes:
            found[count], totals[count] = chosen, spent
            count += 1
    return count, True
