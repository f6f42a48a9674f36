"""A fitted tree before its nodes have names.

The lengths that bring a tree's paths closest to the distances.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import count

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, minimize

from nx_ytree.model.names import unused_name
from nx_ytree.model.types import FloatArray, Graph, IntArray

Edge = tuple[int, int, float]  # Parent, child, length. Nodes 0 to n - 1 are the items.


class Skeleton:
    """The nodes are in preorder, so the nodes under one, and the items under it, are ranges."""

    def __init__(self, items: int, root: int, edges: Sequence[Edge]) -> None:
        children: dict[int, list[Edge]] = {}
        for edge in edges:
            children.setdefault(edge[0], []).append(edge)
        visited: list[Edge] = []
        stack: list[Edge] = [(0, root, 0.0)]
        while stack:
            visited.append(visit := stack.pop())
            stack += [(len(visited) - 1, v, length) for _, v, length in children.get(visit[1], ())]
        above, nodes, lengths = zip(*visited, strict=True)
        end = list(range(1, len(nodes) + 1))
        for at in range(len(nodes) - 1, 0, -1):
            end[above[at]] = max(end[above[at]], end[at])
        self.nodes: IntArray = np.array(nodes)
        self.above: IntArray = np.array(above)
        self.end: IntArray = np.array(end)
        self.lengths: FloatArray = np.maximum(lengths, 0.0)  # Of the edge above each node.
        self.item_places: IntArray = np.flatnonzero(self.nodes < items)
        self.items: IntArray = self.nodes[self.item_places]

    def sum_below(self, values: FloatArray) -> FloatArray:
        """For each node, the sum over it and its descendants."""
        running = np.concatenate(([0.0], np.cumsum(values)))
        return running[self.end] - running[:-1]

    def sum_above(self, values: FloatArray) -> FloatArray:
        """For each node, the sum over it and its ancestors."""
        return np.cumsum(values - np.bincount(self.end, values)[:-1])

    def rows(self, distances: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
        """From each item to the later ones: the given distances, and those in the tree."""
        depth = self.sum_above(self.lengths)
        # Two items part at the shallowest parent of the nodes between them.
        parents = np.append(depth[self.above], np.inf)
        partings = np.minimum.reduceat(parents, self.item_places + 1)[:-1]
        depth = depth[self.item_places]
        for at, item in enumerate(self.items[:-1]):
            paths = depth[at] + depth[at + 1 :] - 2 * np.minimum.accumulate(partings[at:])
            yield distances[item, self.items[at + 1 :]], paths

    def graph(
        self, names: Sequence[Hashable], lengths: Sequence[float], stem: str
    ) -> Graph[Hashable]:
        """The tree, without the inner nodes that lie on top of another node."""
        nodes, above = self.nodes.tolist(), self.above.tolist()
        merged = list(range(len(nodes)))
        for at in range(1, len(nodes)):
            top = merged[above[at]]
            if not lengths[at] and max(nodes[at], nodes[top]) >= len(names):
                merged[at], nodes[top] = top, min(nodes[at], nodes[top])
        G: Graph[Hashable] = nx.Graph()
        G.add_nodes_from(names)
        spare = (unused_name(stem.format(number), G) for number in count(1))
        named: dict[int, Hashable] = {}
        for at, node in enumerate(nodes):
            if merged[at] == at:
                named[at] = names[node] if node < len(names) else next(spare)
                if at:
                    G.add_edge(named[merged[above[at]]], named[at], weight=lengths[at])
        if nodes[0] >= len(names) and len(G[named[0]]) == 2:
            (u, left), (v, right) = G[named[0]].items()
            G.remove_node(named[0])
            G.add_edge(u, v, weight=left["weight"] + right["weight"])
        return G


_STEPS = 1_000


def best_lengths(tree: Skeleton, distances: FloatArray) -> FloatArray:
    """Lengths of zero or more, searched from the tree's own. Each step takes linear time."""
    first = np.searchsorted(tree.item_places, np.arange(len(tree.nodes)))
    stop = np.searchsorted(tree.item_places, tree.end)
    inside = (stop - first).astype(float)
    outside = len(distances) - inside
    wanted = _sums_across(distances, tree.items, first, stop)
    # An edge lies on so many paths, and scaling by that makes the edges alike to the search.
    unit = np.sqrt(np.maximum(inside * outside, 1))

    def error_and_slope(scaled: FloatArray) -> tuple[float, FloatArray]:
        lengths = scaled / unit
        inward, outward = inside * lengths, outside * lengths
        below = tree.sum_below(inward)
        beside = inward.sum() - below - tree.sum_above(inward) + inward
        across = outside * below + inside * (beside + tree.sum_above(outward) - outward)
        across[0] = 0  # The root has no edge.
        return float((lengths * (across / 2 - wanted)).sum()), (across - wanted) / unit

    found = minimize(
        error_and_slope,
        tree.lengths * unit,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options={"maxiter": _STEPS, "ftol": 1e-13, "gtol": 1e-10},
    )
    return np.asarray(found.x / unit)


def _sums_across(
    distances: FloatArray, order: IntArray, first: IntArray, stop: IntArray
) -> FloatArray:
    """For each range of the items in `order`, the sum of their distances to all the others."""
    running = np.concatenate(([0.0], np.cumsum(distances.sum(axis=1)[order])))
    sums = running[stop] - running[first]
    to_earlier, row = np.zeros(len(order)), len(order)
    for node in range(len(first) - 1, 0, -1):
        while row > first[node]:
            row -= 1
            to_earlier[row:] += distances[order[row], order[row:]]
        sums[node] -= 2 * to_earlier[first[node] : stop[node]].sum()
    sums[0] = 0
    return sums
