"""NetworkX's path lengths, on a `TreeMetric`.

Weights are added from the source outwards, as NetworkX adds them, so floats agree to the last bit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count

import networkx as nx

from nx_ytree.backend._conversion import Adjacency, convert_to_nx, neighbours_of, weighted
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import common_ancestor, path_length
from nx_ytree.model.tree import TreeMetric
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
        return _between(tree, *map(tree.number, ends))
    neighbours = neighbours_of(tree)
    search = _nearest_first if weight is not None and method == "dijkstra" else _breadth_first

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
    return _between(tree, tree.index[source], tree.index[target])


def _in_networkx(function: Callable[..., float], tree: TreeMetric[Node], *args: object) -> float:
    return function(convert_to_nx(tree), *args, backend="networkx")


def _between(tree: NumberedTree[Node], source: int, target: int) -> float:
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


def _nearest_first(neighbours: Adjacency, source: int) -> dict[int, float]:
    lengths: dict[int, float] = {}
    found = count(1)
    fringe: list[tuple[float, int, int]] = [(0, 0, source)]
    while fringe:
        length, _, node = heappop(fringe)
        lengths[node] = length
        for other, weight in neighbours[node]:
            if other not in lengths:
                heappush(fringe, (length + weight, next(found), other))
    return lengths


def _breadth_first(neighbours: Adjacency, source: int) -> dict[int, float]:
    lengths: dict[int, float] = {source: 0}
    queue = [source]
    for node in queue:
        for other, weight in neighbours[node]:
            if other not in lengths:
                lengths[other] = lengths[node] + weight
                queue.append(other)
    return lengths
