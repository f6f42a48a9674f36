"""The distance and the displacement of Section 2, on any connected graph.

Best-first search for the cheapest swaps among a few nodes, under any metric. Never compiled.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from itertools import combinations
from typing import Generic

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, readable, shown, warn
from nx_ytree._options import checked_effort
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.paper.arguments import PermutationLike, as_permutation, numbered_moves
from nx_ytree.exceptions import (
    NotATreeError,
    OptionError,
    SearchLimitError,
    UnknownNodeError,
    WrongTypeError,
)
from nx_ytree.model.lengths import checked_weight, to_lengths
from nx_ytree.model.tree import Tree, TreeMetric, as_tree
from nx_ytree.model.tree_faults import as_undirected
from nx_ytree.model.types import Node, Weight
from nx_ytree.swaps.pair import exact_length
from nx_ytree.swaps.pair_search import ALWAYS_SEARCHED

__all__ = ["permutation_displacement", "transposition_distance"]

_MOST_NODES = 40
_SWAPS_FOR_EFFORT = 1_000_000


@dispatched
def transposition_distance(
    G: Tree[Node],
    permutation: PermutationLike[Node],
    *,
    nodes: Iterable[Node] | None = None,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> float:
    """The least cost of swaps that multiply to a permutation, on any connected graph. Always exact.

    A swap costs the length of a shortest path between its two nodes. On a tree this is
    `similarity_distance`, with the same limits. On a complete graph with unit weights it is
    Cayley's distance.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A connected graph, which need not be a tree.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    nodes : iterable, optional
        The only nodes that may be swapped, which forbids the others to stand in. Paths may still
        pass through any node.
    effort : float
        Multiplies the search's limit of 1,000,000 swaps tried, which takes a few seconds.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    int, float or Fraction
        As the weights are. A float is the exact result, rounded once.

    Raises
    ------
    SearchLimitError
        If the search is past its limit, or needs more than 40 nodes. On up to 8 nodes it has no
        limit. The error's `lower` and `upper` are bounds.
    NotATreeError
        If the graph is not connected.

    Examples
    --------
    >>> p = nxy.Permutation.from_cycles([(1, 2, 3, 4)])
    >>> nxy.paper.transposition_distance(nx.complete_graph(5), p)
    3
    >>> nxy.paper.transposition_distance(nx.star_graph(4), p)
    5
    >>> nxy.paper.transposition_distance(nx.star_graph(4), p, nodes=[1, 2, 3, 4])
    6
    """
    effort = checked_effort(effort)
    if nodes is None and _is_tree(G):
        tree = as_tree(G, weight)
        moves = numbered_moves(tree, permutation)
        return tree.scale.number(exact_length(tree, list(moves), list(moves.values()), effort))
    graph = _ExactGraph(G, weight)
    images = graph.moves(permutation)
    allowed = graph.allowed(nodes, images)
    lower, upper = _bounds(graph, images, allowed, effort * _SWAPS_FOR_EFFORT)
    if lower == upper:
        return graph.scale.number(lower)
    least, most = graph.scale.number(lower), graph.scale.number(upper)
    message = Message(
        f"The exact distance is between {readable(least)} and {readable(most)}. The search for it "
        f"is past its limit of {_MOST_NODES} nodes and {effort * _SWAPS_FOR_EFFORT:,.0f} swaps "
        "tried. A larger ",
        Option("effort"),
        " allows more swaps, and ",
        Option("nodes"),
        " leaves fewer to try.",
    )
    raise SearchLimitError(message, least, most)


@dispatched
def permutation_displacement(
    G: Tree[Node],
    permutation: PermutationLike[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> float:
    """D: the total length of shortest paths from each node to its image, on any connected graph.

    `transposition_distance` lies between half of it and all of it.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A connected graph, which need not be a tree.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Examples
    --------
    >>> nxy.paper.permutation_displacement(nx.cycle_graph(5), {0: 4, 4: 2, 2: 0})
    5
    """
    graph = _ExactGraph(G, weight)
    return graph.scale.number(sum(graph.lengths_of(graph.moves(permutation))))


def _is_tree(G: Tree[Node]) -> bool:
    """Whether `as_tree` takes it, or has the right error for it."""
    if isinstance(G, TreeMetric):
        return True
    return len(as_undirected(G)) == 0 or G.is_directed() or nx.is_tree(G)


class _ExactGraph(Generic[Node]):
    """A connected graph with integer lengths."""

    def __init__(self, G: Tree[Node], weight: Weight[Node]) -> None:
        if isinstance(G, TreeMetric) or _is_tree(G):
            graph, weight = as_tree(G, weight).to_graph(), "weight"
        else:
            graph = as_undirected(G)
            is_named = isinstance(weight, str) and weight != "weight"
            if is_named and not nx.get_edge_attributes(graph, str(weight)):
                warn(f"No edge has the attribute {shown(weight)}, so every edge counts as 1.")
        if not nx.is_connected(graph):
            parts = [next(iter(part)) for part in nx.connected_components(graph)]
            raise NotATreeError(
                f"The graph is not connected. No path joins {shown(parts[0])} and "
                f"{shown(parts[1])}. Add edges between its {len(parts):,} parts."
            )
        edges = [(u, v, data) for u, v, data in graph.edges(data=True) if u != v]
        weights = []
        for u, v, data in edges:
            if callable(weight):
                weights.append(checked_weight(weight(u, v, data), u, v))
            else:
                weights.append(checked_weight(1 if weight is None else data.get(weight, 1), u, v))
        lengths, self.scale = to_lengths(weights)
        self.shortest_edge = min(lengths, default=0)
        self.graph: nx.Graph[Node] = nx.Graph()
        self.graph.add_nodes_from(graph)
        for (u, v, _), length in zip(edges, lengths, strict=True):
            self.graph.add_edge(u, v, weight=length)

    def checked(self, node: Node) -> Node:
        if node not in self.graph:
            hint = did_you_mean(node, self.graph)
            raise UnknownNodeError(f"{shown(node)} is not a node of the graph.{hint}")
        return node

    def moves(self, permutation: PermutationLike[Node]) -> dict[Node, Node]:
        images = as_permutation(permutation).to_mapping()
        return {self.checked(node): image for node, image in images.items() if node != image}

    def allowed(self, nodes: Iterable[Node] | None, moves: dict[Node, Node]) -> set[Node]:
        if nodes is None:
            return set(self.graph)
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            raise WrongTypeError(f"nodes must be a collection of nodes, not {shown(nodes)}.")
        allowed = set(map(self.checked, nodes))
        if missing := [node for node in moves if node not in allowed]:
            raise OptionError(
                f"nodes must hold every node that moves, but lacks {listed(missing)}."
            )
        return allowed

    def lengths_of(self, moves: dict[Node, Node]) -> list[int]:
        return [int(nx.dijkstra_path_length(self.graph, *arc)) for arc in moves.items()]


def _bounds(
    graph: _ExactGraph[Node], moves: dict[Node, Node], allowed: set[Node], most_swaps: float
) -> tuple[int, int]:
    """Bounds that meet, unless the search is past its limit."""
    number = {node: i for i, node in enumerate(moves)}
    images = [number[image] for image in moves.values()]
    arcs = graph.lengths_of(moves)
    # Swaps along all of a cycle's arcs but one sort it.
    longest: defaultdict[int, int] = defaultdict(int)
    for cycle, length in zip(cycle_numbers(images), arcs, strict=True):
        longest[cycle] = max(longest[cycle], length)
    upper = sum(arcs) - sum(longest.values())
    half = (sum(arcs) + 1) // 2
    lower = max(half, graph.shortest_edge * fewest_swaps(images))
    if lower == upper:
        return lower, upper

    # Needing a fixed node wastes its distance to the nearest node that moves.
    reach = upper - sum(arcs) // 2 - 1
    near = nx.multi_source_dijkstra_path_length(graph.graph, set(moves), cutoff=reach)
    usable = [*moves, *(n for n in graph.graph if n in near and n in allowed and n not in moves)]
    if len(usable) > _MOST_NODES:
        return lower, upper
    between = []
    for node in usable:
        lengths = nx.single_source_dijkstra_path_length(graph.graph, node)
        between.append([int(lengths[other]) for other in usable])
    images += range(len(moves), len(usable))
    limit = math.inf if len(usable) <= ALWAYS_SEARCHED else most_swaps
    found, upper = least_cost(between, images, upper, limit)
    return max(lower, found), upper


Metric = Sequence[Sequence[int]]


def cycle_numbers(images: Sequence[int]) -> list[int]:
    """For each node, the least node of its cycle."""
    cycle = [-1] * len(images)
    for start in range(len(images)):
        node = start
        while cycle[node] < 0:
            cycle[node], node = start, images[node]
    return cycle


def fewest_swaps(images: Sequence[int]) -> int:
    """Cayley's distance."""
    return len(images) - len(set(cycle_numbers(images)))


def least_cost(
    between: Metric, images: Sequence[int], upper: int, most_swaps: float
) -> tuple[int, int]:
    """Bounds on the least cost, which meet unless more than `most_swaps` must be tried.

    Two lower bounds guide it. One is D/2. For the other, each swap costs the least of all prices,
    and a surcharge: so Cayley's distance counts the first, and D/2 of the surcharges the second.
    Bounds are doubled, to stay whole.
    """
    swaps = [(u, v, between[u][v]) for u, v in combinations(range(len(images)), 2)]
    base = min(price for _, _, price in swaps)
    extra = _shortest([[max(length - base, 0) for length in row] for row in between])
    cheapest: dict[tuple[int, ...], int] = {}
    # A state is made only when it is reached, from the one before and a swap.
    queue = [(0, 0, tuple(images), 0, 0)]
    tried = 0
    while queue and queue[0][0] < 2 * upper - 1:
        bound, saved, before, u, v = heappop(queue)
        after = list(before)
        after[u], after[v] = after[v], after[u]
        state, cost = tuple(after), -saved
        if cheapest.get(state, upper) <= cost:
            continue
        cheapest[state] = cost
        cycle = cycle_numbers(state)
        to_split = len(state) - len(set(cycle))
        if to_split == 0:
            return cost, cost
        if tried > most_swaps:
            return (bound + 1) // 2, upper
        tried += len(swaps)
        whole = sum(between[node][goal] for node, goal in enumerate(state))
        surcharges = sum(extra[node][goal] for node, goal in enumerate(state))
        for u, v, price in swaps:
            p, q = state[u], state[v]
            if p == u and q == v:  # By the paper's Lemma 9, such a swap can always wait.
                continue
            left = whole + between[u][q] + between[v][p] - between[u][p] - between[v][q]
            counted = 2 * base * (to_split + (-1 if cycle[u] == cycle[v] else 1))
            counted += surcharges + extra[u][q] + extra[v][p] - extra[u][p] - extra[v][q]
            total = max(bound, 2 * (cost + price) + max(left, counted))
            if total < 2 * upper - 1:
                # Among equals, the state that has spent most is nearest the end.
                heappush(queue, (total, -cost - price, state, u, v))
    return upper, upper


def _shortest(lengths: list[list[int]]) -> Metric:
    """Floyd and Warshall's closure, on exact integers."""
    for via, onward in enumerate(lengths):
        for row in lengths:
            row[:] = map(min, row, [row[via] + length for length in onward])
    return lengths
