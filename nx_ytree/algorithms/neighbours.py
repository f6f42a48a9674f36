"""Each ranking's nearest neighbours, without the full matrix."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, overload

import networkx as nx

from nx_ytree._extras import require_extra
from nx_ytree._messages import whole_number
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.profile import Profile
from nx_ytree.model.results import Neighbours
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Bound, Node, On, Progress, Ranking, Rankings, Weight

__all__ = ["nearest", "similarity_graph"]


@overload
def nearest(
    G: Tree[Node],
    query: Ranking[Node],
    rankings: Rankings[Node],
    *,
    k: int = 5,
    bound: Bound | None = None,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> Neighbours: ...
@overload
def nearest(
    G: Tree[Node],
    query: Ranking[Hashable],
    rankings: Rankings[Hashable],
    *,
    k: int = 5,
    bound: Bound | None = None,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> Neighbours: ...
@dispatched
def nearest(
    G: Tree[Node],
    query: Ranking[Hashable],
    rankings: Rankings[Hashable],
    *,
    k: int = 5,
    bound: Bound | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Neighbours:
    """The `k` rankings nearest to `query`, as a list of ``(row, distance)``, nearest first.

    Ties go to the earlier row. `rankings` is read once, in chunks, so it may be a generator of
    any length. With `bound`, rows are chosen by that bound, and the list's attribute ``bound``
    says so. The other parameters are those of `pairwise_distances`. Needs the ``fast`` extra.

    Examples
    --------
    >>> rankings = [["b1", "c1", "a1"], ["b1", "a1", "c1"], ["a1", "b1", "c1"]]
    >>> nxy.nearest(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"], rankings, k=2)
    [Neighbour(row=2, distance=0), Neighbour(row=1, distance=2)]
    """
    require_extra("fast", "nearest")
    from nx_ytree.engine.top_k import closest_to_query

    tree = as_tree(G, weight)
    found = closest_to_query(tree, query, rankings, whole_number("k", k, 1), on, bound)
    return Neighbours(found, bound)


@overload
def similarity_graph(
    G: Tree[Node],
    rankings: Rankings[Node],
    *,
    k: int = 5,
    bound: Bound | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> nx.Graph[int]: ...
@overload
def similarity_graph(
    G: Tree[Node],
    rankings: Rankings[Hashable],
    *,
    k: int = 5,
    bound: Bound | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> nx.Graph[int]: ...
@dispatched
def similarity_graph(
    G: Tree[Node],
    rankings: Rankings[Hashable],
    *,
    k: int = 5,
    bound: Bound | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> nx.Graph[int]:
    """The graph that joins each ranking to the `k` others nearest to it.

    The parameters are those of `nearest` and `pairwise_distances`. Needs the ``fast`` extra.

    Returns
    -------
    nx.Graph
        Its nodes are row numbers, with a profile's ``count`` and ``label``. Each edge has a
        ``distance``, and a ``weight`` of ``1 / (1 + distance)``, since NetworkX's community
        detection takes a greater weight for a closer tie. ``graph["bound"]`` is `bound`.

    Examples
    --------
    >>> rankings = [["b1", "c1", "a1"], ["b1", "a1", "c1"], ["a1", "b1", "c1"]]
    >>> S = nxy.similarity_graph(nxy.y_tree(1, 1, 1), rankings, k=1)
    >>> list(S.edges(data="distance"))
    [(0, 1, 2), (1, 2, 2)]
    """
    require_extra("fast", "similarity_graph")
    from nx_ytree.engine.top_k import closest_to_each

    tree = as_tree(G, weight)
    found = closest_to_each(tree, rankings, whole_number("k", k, 1), on, bound, workers, progress)
    graph: nx.Graph[int] = nx.Graph(bound=bound)
    graph.add_nodes_from(range(len(found)))
    if isinstance(rankings, Profile):
        nx.set_node_attributes(graph, dict(enumerate(rankings.counts)), "count")
        nx.set_node_attributes(graph, dict(enumerate(rankings.labels or ())), "label")
    graph.add_edges_from(
        (row, other, {"distance": distance, "weight": float(1 / (1 + distance))})
        for row, neighbours in enumerate(found)
        for other, distance in neighbours
    )
    return graph
