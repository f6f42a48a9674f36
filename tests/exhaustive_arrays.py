"""Dijkstra's search over all permutations, on arrays, which reaches 9 nodes in a second or two.

It shares no code with ours. Lengths must be integers.
"""

from functools import cache
from itertools import combinations, permutations

import networkx as nx
import numpy as np


@cache
def swap_graph(size):
    """Every permutation, and for each pair of places the row that swapping them leads to."""
    rows = np.array(list(permutations(range(size))), np.int64)
    unit = size ** np.arange(size)[::-1]
    codes = rows @ unit
    return rows, {
        (i, j): codes.searchsorted(codes + (rows[:, j] - rows[:, i]) * (unit[i] - unit[j])).astype(
            np.int32
        )
        for i, j in combinations(range(size), 2)
    }


def all_distances(G):
    """The permutations of G's nodes, which are 0..n-1, and the least cost of each."""
    between = dict(nx.all_pairs_dijkstra_path_length(G))
    rows, swaps = swap_graph(len(G))
    best, is_settled = np.full(len(rows), 2**62), np.zeros(len(rows), bool)
    best[0] = 0
    while not is_settled.all():
        cost = best[~is_settled].min()
        reached = np.flatnonzero((best == cost) & ~is_settled)
        is_settled[reached] = True
        for (i, j), leads_to in swaps.items():
            after = leads_to[reached]
            best[after] = np.minimum(best[after], cost + between[i][j])
    return rows, best
