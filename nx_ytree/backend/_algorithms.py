"""The NetworkX functions that the backend implements, for a `TreeMetric`.

The path lengths add weights from the source outwards, as NetworkX does, so that float results are
identical to NetworkX's.

The eccentricity, the diameter and the Wiener index take linear time. NetworkX rounds after every
addition, in an order that a linear method cannot reproduce. These functions add exactly and round
once, so nodes that tie, such as the two ends of a diameter, get equal values.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import cast

import networkx as nx

from nx_ytree.backend._conversion import Adjacency, convert_to_nx, neighbours_of, weighted
from nx_ytree.exceptions import ResultOverflowError
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import common_ancestor, path_length
from nx_ytree.model.tree import TreeMetric, as_tree
from nx_ytree.model.types import Node


def shortest_path_length(
    G: TreeMetric[Node],
    source: Node | None = None,
    target: Node | None = None,
    weight: str | None = None,
    method: str = "dijkstra",
) -> float | dict[Node, float] | Iterator[tuple[Node, dict[Node, float]]]:
    ends = [node for node in (source, target) if node is not None]
    if method not in ("dijkstra", "bellman-ford") or not all(node in G for node in ends):
        # NetworkX's errors differ by method and by version, so let it raise them.
        return _in_networkx(nx.shortest_path_length, G, source, target, weight, method)
    tree = weighted(G, weight)
    if len(ends) == 2:
        return _pair_length(tree, *map(tree.number, ends))
    neighbours = neighbours_of(tree)
    search = _dijkstra if weight is not None and method == "dijkstra" else _breadth_first

    def lengths_from(node: Node) -> dict[Node, float]:
        lengths = search(neighbours, tree.index[node])
        return dict(zip(map(tree.labels.__getitem__, lengths), lengths.values(), strict=True))

    return lengths_from(ends[0]) if ends else ((node, lengths_from(node)) for node in tree)


def dijkstra_path_length(
    G: TreeMetric[Node], source: Node, target: Node, weight: str | None = "weight"
) -> float:
    if source not in G or target not in G:
        return _in_networkx(nx.dijkstra_path_length, G, source, target, weight)
    tree = weighted(G, weight)
    return _pair_length(tree, tree.index[source], tree.index[target])


def eccentricity(
    G: TreeMetric[Node],
    v: Node | Iterable[Node] | None = None,
    sp: None = None,
    weight: str | None = None,
) -> float | dict[Node, float]:
    values = as_tree(G, weight).derived(_eccentricities)
    if v in G:
        return values[as_tree(G).index[cast(Node, v)]]
    nodes = G.nodes if v is None else as_tree(G).derived(_edgeless_graph).nbunch_iter(v)
    index = as_tree(G).index
    return {node: values[index[node]] for node in nodes}


def diameter(
    G: TreeMetric[Node], e: None = None, usebounds: bool = False, weight: str | None = None
) -> float:
    return max(as_tree(G, weight).derived(_eccentricities))


def wiener_index(G: TreeMetric[Node], weight: str | None = None) -> float:
    tree = as_tree(G, weight)
    parent, depth, end = tree.rooted.parent, tree.rooted.depth, tree.rooted.end
    size = len(tree)
    # An edge lies on the path between every node below it and every other node.
    total = sum(
        (depth[v] - depth[parent[v]]) * (end[v] - v) * (size - end[v] + v) for v in range(1, size)
    )
    # NetworkX ends with a division, so integer weights give a float there too.
    return _number_or_infinity(tree.scale, total) / 1


def _in_networkx(function: Callable[..., float], tree: TreeMetric[Node], *args: object) -> float:
    """Run NetworkX's own implementation of a function on a copy of the tree."""
    return function(convert_to_nx(tree), *args, backend="networkx")


def _pair_length(tree: NumberedTree[Node], source: int, target: int) -> float:
    """The length of the path between two numbered nodes, added up from `source` to `target`."""
    if tree.scale.kind == "int":
        return path_length(tree.rooted, source, target)
    parent = tree.rooted.parent
    top = common_ancestor(parent, tree.rooted.head, source, target)

    def climb(node: int) -> Iterator[float]:
        while node != top:
            yield tree.weights[node]
            node = parent[node]

    total: float = 0
    for weight in (*climb(source), *reversed(list(climb(target)))):
        total += weight  # Since Python 3.12, `sum` rounds differently.
    return total


def _dijkstra(neighbours: Adjacency, source: int) -> dict[int, float]:
    """The distance to each node, in the order in which NetworkX's Dijkstra search finds them."""
    lengths: dict[int, float] = {}
    tiebreaker = count(1)
    fringe: list[tuple[float, int, int]] = [(0, 0, source)]
    while fringe:
        length, _, node = heappop(fringe)
        lengths[node] = length
        for other, weight in neighbours[node]:
            if other not in lengths:
                heappush(fringe, (length + weight, next(tiebreaker), other))
    return lengths


def _breadth_first(neighbours: Adjacency, source: int) -> dict[int, float]:
    """The distance to each node, in breadth-first order."""
    lengths: dict[int, float] = {source: 0}
    queue = [source]
    for node in queue:
        for other, weight in neighbours[node]:
            if other not in lengths:
                lengths[other] = lengths[node] + weight
                queue.append(other)
    return lengths


def _eccentricities(tree: NumberedTree[Node]) -> list[float]:
    """The eccentricity of each node, by node number.

    As in NetworkX, a path whose weights are all ints has an int length, even if other weights in
    the tree are floats. To track that, each length is multiplied by the number of nodes, and 1 is
    subtracted for each weight that is not an int. A path's total is then a multiple of the number
    of nodes exactly if all its weights are ints, and a longer path still has a larger total.
    """
    parent, depth, size = tree.rooted.parent, tree.rooted.depth, len(tree)
    lengths = [
        (depth[v] - depth[parent[v]]) * size - (type(weight) is not int)
        for v, weight in enumerate(tree.weights)
    ]
    values = []
    for total in _longest_paths(parent, lengths):
        length = -(-total // size)
        all_ints = total % size == 0
        values.append(
            length // tree.scale.denominator
            if all_ints
            else _number_or_infinity(tree.scale, length)
        )
    return values


def _longest_paths(parent: Sequence[int], lengths: Sequence[int]) -> list[int]:
    """The length of the longest path from each node, by dynamic programming with rerooting.

    The nodes are in preorder, and ``lengths[v]`` is the length of the edge from v to its parent.
    The first pass finds the paths that go down, and the second adds those that start by going up.
    """
    # For each node, the two longest paths that start with different edges.
    longest, second = [0] * len(parent), [0] * len(parent)

    def offer(node: int, length: int) -> None:
        if length > longest[node]:
            longest[node], second[node] = length, longest[node]
        elif length > second[node]:
            second[node] = length

    for node in range(len(parent) - 1, 0, -1):
        offer(parent[node], longest[node] + lengths[node])
    for node in range(1, len(parent)):
        parent_node = parent[node]
        is_through_node = longest[parent_node] == longest[node] + lengths[node]
        offer(node, (second if is_through_node else longest)[parent_node] + lengths[node])
    return longest


def _number_or_infinity(scale: Scale, length: int) -> float:
    try:
        return scale.number(length)
    except ResultOverflowError:
        return math.inf  # What NetworkX's sum of floats gives.


def _edgeless_graph(tree: NumberedTree[Node]) -> nx.Graph[Node]:
    """A graph of the nodes alone, whose `nbunch_iter` gives NetworkX's behaviour and errors."""
    G: nx.Graph[Node] = nx.Graph()
    G.add_nodes_from(tree.nodes)
    return G
