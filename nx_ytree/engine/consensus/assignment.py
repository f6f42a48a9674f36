"""The assignment that minimises the total D/2, solved exactly. Needs the `fast` extra."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from nx_ytree.engine.memory import check_room
from nx_ytree.engine.swaps.space import SwapSpace
from nx_ytree.engine.swaps.units import longest
from nx_ytree.kernels.compiled.layout import Ints, Nodes


class Assignment(NamedTuple):
    cost: int
    nodes: Nodes  # For each column.
    extra: Ints  # What giving column i the node of column j adds at least. May hold Python ints.


def best_assignment(space: SwapSpace, rows: Nodes, counts: Sequence[int]) -> Assignment:
    costs = _half_displacements(space, rows, counts)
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
            return Assignment(bound, space.nodes[choice], costs[:, choice])
        ceiling = gap + 1


def _half_displacements(space: SwapSpace, rows: Nodes, counts: Sequence[int]) -> Ints:
    """By column and node, how far that node is from the rankings' nodes there, going up only."""
    span, size, voters = space.span, space.size, sum(counts)
    fits = voters * (space.tree.derived(longest) + 1) * (size + 1) < 2**60
    dtype = np.dtype(np.int64 if fits else object)
    check_room(
        size * len(span.parent) * (64 if fits else 256),
        f"A consensus of {size:,} items",
        "It takes a table of every item against every place, so rank fewer items.",
    )
    in_span = np.arange(len(span.parent))
    if not space.is_y:
        in_span = np.zeros(len(space.tree), np.int64)
        in_span[span.origin] = np.arange(len(span.parent))
    below = np.zeros((size, len(span.parent)), np.int64 if voters < 2**63 else object)
    weights = np.array(counts, below.dtype)
    for column in range(size):
        np.add.at(below[column], in_span[rows[:, column]], weights)
    below = below.T.copy()
    for node in range(len(below) - 1, 0, -1):
        below[span.parent[node]] += below[node]
    costs = np.zeros(below.shape, dtype)
    for node in range(1, len(below)):
        up = span.parent[node]
        edge = span.depth[node] - span.depth[up]
        costs[node] = costs[up] + (voters - below[node]).astype(dtype) * edge
    return costs[in_span[space.nodes]].T.copy()


def _prices(costs: Ints, choice: Ints) -> tuple[Ints, Ints]:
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
