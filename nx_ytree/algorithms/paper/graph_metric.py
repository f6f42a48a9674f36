"""The transposition distance and the displacement of the paper's Section 2, on any graph.

On a connected graph that is not a tree, the distance is found by an A* search over permutations, in
plain Python.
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
from nx_ytree.model.tree_validation import as_undirected
from nx_ytree.model.types import Node, Weight
from nx_ytree.swaps.pair import exact_length
from nx_ytree.swaps.pair_search import ALWAYS_SEARCHED

__all__ = ["permutation_displacement", "transposition_distance"]

# Each step of the search tries every pair of nodes, so with more nodes it would get nowhere.
_MAX_SEARCH_NODES = 40
_SWAPS_PER_EFFORT = 1_000_000  # The swaps that the search may try at effort=1: a few seconds.

_Matrix = Sequence[Sequence[int]]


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
    """The least cost of swaps that multiply to a permutation, on any connected graph.

    The result is always exact. A swap costs the length of a shortest path between its two nodes. On
    a tree this is
    `similarity_distance`, with the same limits. On a complete graph with unit weights it is
    Cayley's distance.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A connected graph, which need not be a tree.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    nodes : iterable, optional
        The only nodes that may be swapped; by default all of them. Shortest paths may still pass
        through any node.
    effort : float
        Multiplies the search's limit of 1,000,000 swaps tried, which takes a few seconds.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    int, float or Fraction
        The type follows the weights. A float is the exact result, rounded once.

    Raises
    ------
    SearchLimitError
        If the search exceeds its limit, or needs more than 40 nodes. On up to 8 nodes it has no
        limit. The error's `lower` and `upper` are bounds.
    NotATreeError
        If the graph is not connected.

    See Also
    --------
    nx_ytree.similarity_distance : The same distance between two rankings, on a tree.
    permutation_displacement : Bounds this distance within a factor of 2.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Section 2.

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
    lower, upper = _distance_bounds(graph, images, allowed, effort * _SWAPS_PER_EFFORT)
    if lower == upper:
        return graph.scale.number(lower)
    lower_bound, upper_bound = graph.scale.number(lower), graph.scale.number(upper)
    message = Message(
        f"The exact distance is between {readable(lower_bound)} and {readable(upper_bound)}. "
        "The search for it "
        f"exceeds its limit of {_MAX_SEARCH_NODES} nodes and "
        f"{effort * _SWAPS_PER_EFFORT:,.0f} swaps "
        "tried. A larger ",
        Option("effort"),
        " allows more swaps, and ",
        Option("nodes"),
        " restricts the nodes that may be swapped.",
    )
    raise SearchLimitError(message, lower_bound, upper_bound)


@dispatched
def permutation_displacement(
    G: Tree[Node],
    permutation: PermutationLike[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> float:
    """The displacement D: the sum of the shortest-path distances from each node to its image.

    `transposition_distance` lies between half of it and all of it.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A connected graph, which need not be a tree.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    See Also
    --------
    nx_ytree.displacement : The same quantity between two rankings, on a tree.
    transposition_distance : The least cost of swaps that multiply to the permutation.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Section 2.

    Examples
    --------
    >>> nxy.paper.permutation_displacement(nx.cycle_graph(5), {0: 4, 4: 2, 2: 0})
    5
    """
    graph = _ExactGraph(G, weight)
    return graph.scale.number(sum(graph.arc_lengths(graph.moves(permutation))))


def _is_tree(G: Tree[Node]) -> bool:
    """Whether `G` is a tree, or is an empty or directed graph that `as_tree` must check."""
    if isinstance(G, TreeMetric):
        return True
    return len(as_undirected(G)) == 0 or G.is_directed() or nx.is_tree(G)


class _ExactGraph(Generic[Node]):
    """A validated connected graph, with its weights converted to exact integer lengths."""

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
        """Map each node that moves to its image."""
        images = as_permutation(permutation).to_mapping()
        return {self.checked(node): image for node, image in images.items() if node != image}

    def allowed(self, nodes: Iterable[Node] | None, moves: dict[Node, Node]) -> set[Node]:
        """Validate the ``nodes=`` argument, and return the set of nodes that may be swapped."""
        if nodes is None:
            return set(self.graph)
        if isinstance(nodes, str) or not isinstance(nodes, Iterable):
            raise WrongTypeError(f"nodes must be a collection of nodes, not {shown(nodes)}.")
        allowed = set(map(self.checked, nodes))
        if missing := [node for node in moves if node not in allowed]:
            raise OptionError(
                f"nodes must include every node that moves, but it lacks {listed(missing)}."
            )
        return allowed

    def arc_lengths(self, moves: dict[Node, Node]) -> list[int]:
        """The shortest-path distance from each node that moves to its image."""
        return [int(nx.dijkstra_path_length(self.graph, *arc)) for arc in moves.items()]


def _distance_bounds(
    graph: _ExactGraph[Node], moves: dict[Node, Node], allowed: set[Node], max_swaps: float
) -> tuple[int, int]:
    """A lower and an upper bound on the distance. They are equal unless a limit is exceeded."""
    number = {node: i for i, node in enumerate(moves)}
    images = [number[image] for image in moves.values()]
    arcs = graph.arc_lengths(moves)
    # A cycle can be sorted by swapping along all of its arcs but the longest.
    longest: defaultdict[int, int] = defaultdict(int)
    for cycle, length in zip(_cycle_ids(images), arcs, strict=True):
        longest[cycle] = max(longest[cycle], length)
    upper = sum(arcs) - sum(longest.values())
    half_displacement = (sum(arcs) + 1) // 2
    lower = max(half_displacement, graph.shortest_edge * _cayley_distance(images))
    if lower == upper:
        return lower, upper

    # Using a fixed node costs at least its distance to the nearest moving node, on top of half the
    # displacement. So only the nodes within `radius` can improve on the upper bound.
    radius = upper - sum(arcs) // 2 - 1
    near = nx.multi_source_dijkstra_path_length(graph.graph, set(moves), cutoff=radius)
    usable = [*moves, *(n for n in graph.graph if n in near and n in allowed and n not in moves)]
    if len(usable) > _MAX_SEARCH_NODES:
        return lower, upper
    distances = []
    for node in usable:
        lengths = nx.single_source_dijkstra_path_length(graph.graph, node)
        distances.append([int(lengths[other]) for other in usable])
    images += range(len(moves), len(usable))
    limit = math.inf if len(usable) <= ALWAYS_SEARCHED else max_swaps
    found, upper = _a_star(distances, images, upper, limit)
    return max(lower, found), upper


def _a_star(
    distances: _Matrix, images: Sequence[int], upper: int, max_swaps: float
) -> tuple[int, int]:
    """Search for the cheapest swaps that sort the permutation `images`.

    ``distances[u][v]`` is the cost of swapping u and v, and `upper` is the cost of a known
    solution. Returns a lower and an upper bound on the least cost. They are equal unless the
    search would have to try more than `max_swaps` swaps.

    The heuristic is the larger of two lower bounds. The first is half the displacement. For the
    second, write each swap's cost as the cost of the cheapest swap plus a surcharge. The Cayley
    distance bounds the number of swaps, and half the displacement under the surcharges bounds
    their total surcharge. All bounds are doubled, so that they are integers.
    """
    swaps = [(u, v, distances[u][v]) for u, v in combinations(range(len(images)), 2)]
    base = min(price for _, _, price in swaps)
    extra = _floyd_warshall([[max(length - base, 0) for length in row] for row in distances])
    cheapest: dict[tuple[int, ...], int] = {}
    # An entry is (doubled bound, -cost, previous state, u, v). The state after the swap (u v) is
    # built only when the entry is popped. Among equal bounds, the highest cost comes first, because
    # that state is nearest to the goal.
    queue = [(0, 0, tuple(images), 0, 0)]
    tried = 0
    while queue and queue[0][0] < 2 * upper - 1:
        bound, negated_cost, before, u, v = heappop(queue)
        after = list(before)
        after[u], after[v] = after[v], after[u]
        state, cost = tuple(after), -negated_cost
        if cheapest.get(state, upper) <= cost:
            continue
        cheapest[state] = cost
        cycle = _cycle_ids(state)
        swaps_needed = len(state) - len(set(cycle))
        if swaps_needed == 0:
            return cost, cost
        if tried > max_swaps:
            return (bound + 1) // 2, upper
        tried += len(swaps)
        displacement = sum(distances[node][goal] for node, goal in enumerate(state))
        surcharges = sum(extra[node][goal] for node, goal in enumerate(state))
        for u, v, price in swaps:
            p, q = state[u], state[v]
            if p == u and q == v:  # By Lemma 9, a swap of two fixed points can be postponed.
                continue
            change = distances[u][q] + distances[v][p] - distances[u][p] - distances[v][q]
            # A swap within a cycle splits it, and a swap between two cycles merges them.
            cayley_bound = 2 * base * (swaps_needed + (-1 if cycle[u] == cycle[v] else 1))
            cayley_bound += surcharges + extra[u][q] + extra[v][p] - extra[u][p] - extra[v][q]
            total = max(bound, 2 * (cost + price) + max(displacement + change, cayley_bound))
            if total < 2 * upper - 1:
                heappush(queue, (total, -cost - price, state, u, v))
    return upper, upper


def _cycle_ids(images: Sequence[int]) -> list[int]:
    """For each node, the smallest node of its cycle."""
    cycle = [-1] * len(images)
    for start in range(len(images)):
        node = start
        while cycle[node] < 0:
            cycle[node], node = start, images[node]
    return cycle


def _cayley_distance(images: Sequence[int]) -> int:
    """The least number of swaps that sort a permutation: its size minus its number of cycles."""
    return len(images) - len(set(_cycle_ids(images)))


def _floyd_warshall(lengths: list[list[int]]) -> _Matrix:
    """Replace a matrix of integer lengths, in place, by its shortest-path distances."""
    for via, onward in enumerate(lengths):
        for row in lengths:
            row[:] = map(min, row, [row[via] + length for length in onward])
    return lengths
