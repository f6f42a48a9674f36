"""A fitted tree as arrays, and the non-negative least squares fit of its edge lengths."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import count

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, minimize

from nx_ytree.model.names import unused_name
from nx_ytree.model.types import FloatArray, Graph, IntArray

Edge = tuple[int, int, float]  # Parent, child, length. Nodes 0 to n - 1 are the items.

_MAX_ITERATIONS = 1_000  # Limits the time of the least squares fit.


class Skeleton:
    """A fitted tree whose nodes have numbers but no names yet. Nodes 0 to n - 1 are the items.

    The arrays are indexed by position in preorder, so every subtree is a range of positions.

    - `nodes` is the node at each position, and `parent` is the position of its parent.
    - `end` is the end of each subtree: the subtree of p is ``p:end[p]``.
    - `lengths` is the length of the edge to the parent.
    - `item_positions` lists the positions that hold items, and `items` lists those items.
    """

    def __init__(self, items: int, root: int, edges: Sequence[Edge]) -> None:
        children: dict[int, list[Edge]] = {}
        for edge in edges:
            children.setdefault(edge[0], []).append(edge)
        visited: list[Edge] = []  # (position of the parent, node, length), in preorder.
        stack: list[Edge] = [(0, root, 0.0)]
        while stack:
            visited.append(visit := stack.pop())
            stack += [(len(visited) - 1, v, length) for _, v, length in children.get(visit[1], ())]
        parent, nodes, lengths = zip(*visited, strict=True)
        end = list(range(1, len(nodes) + 1))
        for position in range(len(nodes) - 1, 0, -1):
            end[parent[position]] = max(end[parent[position]], end[position])
        self.nodes: IntArray = np.array(nodes)
        self.parent: IntArray = np.array(parent)
        self.end: IntArray = np.array(end)
        self.lengths: FloatArray = np.maximum(lengths, 0.0)
        self.item_positions: IntArray = np.flatnonzero(self.nodes < items)
        self.items: IntArray = self.nodes[self.item_positions]

    def sum_below(self, values: FloatArray) -> FloatArray:
        """For each node, the sum over it and its descendants."""
        running = np.concatenate(([0.0], np.cumsum(values)))
        return running[self.end] - running[:-1]

    def sum_above(self, values: FloatArray) -> FloatArray:
        """For each node, the sum over it and its ancestors."""
        return np.cumsum(values - np.bincount(self.end, values)[:-1])

    def distance_rows(self, distances: FloatArray) -> Iterator[tuple[FloatArray, FloatArray]]:
        """For each item, yield its given distances and its tree distances to the later items."""
        depth = self.sum_above(self.lengths)
        # In preorder, the lowest common ancestor of two items is the shallowest parent of any node
        # after the first, up to the second. These are its depths for consecutive items.
        parent_depths = np.append(depth[self.parent], np.inf)
        ancestor_depths = np.minimum.reduceat(parent_depths, self.item_positions + 1)[:-1]
        depth = depth[self.item_positions]
        for i, item in enumerate(self.items[:-1]):
            paths = depth[i] + depth[i + 1 :] - 2 * np.minimum.accumulate(ancestor_depths[i:])
            yield distances[item, self.items[i + 1 :]], paths

    def to_graph(
        self, names: Sequence[Hashable], lengths: Sequence[float], name_format: str
    ) -> Graph[Hashable]:
        """Convert the tree to a graph with the given edge lengths, and remove needless inner nodes.

        `names` names the items, and ``name_format.format(i)`` names the i-th inner node.
        """
        nodes, parent = self.nodes.tolist(), self.parent.tolist()
        # Contract each edge of length 0, unless both its ends are items. An item keeps its name.
        merged = list(range(len(nodes)))
        for position in range(1, len(nodes)):
            top = merged[parent[position]]
            if not lengths[position] and max(nodes[position], nodes[top]) >= len(names):
                merged[position], nodes[top] = top, min(nodes[position], nodes[top])
        G: Graph[Hashable] = nx.Graph()
        G.add_nodes_from(names)
        inner_names = (unused_name(name_format.format(number), G) for number in count(1))
        named: dict[int, Hashable] = {}
        for position, node in enumerate(nodes):
            if merged[position] == position:
                named[position] = names[node] if node < len(names) else next(inner_names)
                if position:
                    parent_name = named[merged[parent[position]]]
                    G.add_edge(parent_name, named[position], weight=lengths[position])
        # A root of degree 2 that is not an item only subdivides an edge.
        if nodes[0] >= len(names) and len(G[named[0]]) == 2:
            (u, left), (v, right) = G[named[0]].items()
            G.remove_node(named[0])
            G.add_edge(u, v, weight=left["weight"] + right["weight"])
        return G


def least_squares_lengths(tree: Skeleton, distances: FloatArray) -> FloatArray:
    """The non-negative edge lengths that minimise the squared error of the tree's distances.

    This is non-negative least squares, solved by L-BFGS-B from the tree's current lengths. Each
    edge splits the items into those inside its subtree and those outside. The gradient for an edge
    is the sum of the tree distances across its split, minus the sum of the given ones. Sums over
    subtrees and ancestors give the whole gradient in linear time.
    """
    first = np.searchsorted(tree.item_positions, np.arange(len(tree.nodes)))
    stop = np.searchsorted(tree.item_positions, tree.end)
    inside = (stop - first).astype(float)
    outside = len(distances) - inside
    given_across = _sums_across(distances, tree.items, first, stop)
    # An edge lies on inside * outside paths. Scaling by the root of that is a diagonal
    # preconditioner.
    scale = np.sqrt(np.maximum(inside * outside, 1))

    def objective_and_gradient(scaled: FloatArray) -> tuple[float, FloatArray]:
        lengths = scaled / scale
        times_inside, times_outside = inside * lengths, outside * lengths
        # Another edge is below this one, above it or beside it. That decides how many of the paths
        # across this edge also use the other.
        below = tree.sum_below(times_inside)
        beside = times_inside.sum() - below - tree.sum_above(times_inside) + times_inside
        beside_or_above = beside + tree.sum_above(times_outside) - times_outside
        tree_across = outside * below + inside * beside_or_above
        tree_across[0] = 0  # The root has no edge.
        # Half the squared error, apart from a constant.
        objective = float((lengths * (tree_across / 2 - given_across)).sum())
        return objective, (tree_across - given_across) / scale

    result = minimize(
        objective_and_gradient,
        tree.lengths * scale,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options={"maxiter": _MAX_ITERATIONS, "ftol": 1e-13, "gtol": 1e-10},
    )
    return np.asarray(result.x / scale)


def _sums_across(
    distances: FloatArray, order: IntArray, first: IntArray, stop: IntArray
) -> FloatArray:
    """For each node, the sum of the given distances between the items inside and outside it.

    The items inside node p are ``order[first[p]:stop[p]]``. The result is the sum of their whole
    rows, minus twice the sum of the distances among them.
    """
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
