"""The assignment that minimises the total D/2, solved exactly. Needs the `fast` extra."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_ytree.engine.linear_assignment import cheapest_assignment
from nx_ytree.engine.memory import check_room
from nx_ytree.engine.swaps.space import SwapSpace
from nx_ytree.engine.swaps.units import longest
from nx_ytree.kernels.compiled.layout import Ints, Nodes


class Assignment(NamedTuple):
    cost: int
    nodes: Nodes  # For each column.
    extra: Ints  # What giving column i the node of column j adds at least. May hold Python ints.


def best_assignment(space: SwapSpace, rows: Nodes, counts: Sequence[int]) -> Assignment:
    cost, choice, extra = cheapest_assignment(_half_displacements(space, rows, counts))
    return Assignment(cost, space.nodes[choice], extra)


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
