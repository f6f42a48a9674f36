"""k-nearest-neighbour search among rankings, and the k-nearest-neighbour graph."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache
from typing import Literal, Unpack, overload

import networkx as nx

from nx_ytree._extras import require_extra
from nx_ytree._options import whole_number
from nx_ytree.algorithms.dispatch import TreeOptions, dispatched
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRanking, AnyRankings
from nx_ytree.model.profile import Profile
from nx_ytree.model.results import Neighbours
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Bound, Graph, Node, On, Progress, Weight

__all__ = ["nearest", "similarity_graph"]

_CACHED_EDGE_ATTRIBUTES = 2**12  # Repeated ballots give many edges with the same distance.


class _Options(TreeOptions[Node], total=False):
    k: int
    metric: Metric
    bound: Bound | None
    effort: float


class _GraphOptions(_Options[Node], total=False):
    workers: int | None
    progress: Progress | None


@overload
def nearest(
    G: Tree[Node],
    query: AnyRanking[Node],
    rankings: AnyRankings[Node],
    *,
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> Neighbours: ...
@overload
def nearest(
    G: Tree[Node],
    query: AnyRanking[Hashable],
    rankings: AnyRankings[Hashable],
    *,
    on: On,
    **options: Unpack[_Options[Node]],
) -> Neighbours: ...
@dispatched
def nearest(
    G: Tree[Node],
    query: AnyRanking[Hashable],
    rankings: AnyRankings[Hashable],
    *,
    k: int = 5,
    metric: Metric = "swaps",
    bound: Bound | None = None,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Neighbours:
    """The `k` rankings nearest to `query`, as a list of ``(row, distance)``, nearest first.

    Of two rows at the same distance, the earlier one comes first. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    query : ranking
        If `rankings` is a profile, a short list is read as a partial ranking of its items.
    rankings : Profile, iterable of rankings, 2-D array or frame
        Read once, in chunks, so it may be a generator of any length.
    k : int
        The number of neighbours to find.
    metric : "swaps", "displacement", "footrule" or Footrule
        The distance. Only the swap distance needs strict, complete rankings.
    bound : "lower" or "upper", optional
        For the swap distance, use this bound from `distance_bounds`, which is fast on any tree.
        The result's ``bound`` attribute records the choice.
    effort : float
        Multiplies the search limit for each pair. Only the swap distance searches, and only on a
        tree that is not a path or a Y-tree.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    See Also
    --------
    similarity_graph : The nearest neighbours of every ranking.
    pairwise_distances : All the distances.

    Notes
    -----
    Floats are compared after rounding, so two distances that are equal in exact arithmetic may not
    count as a tie.

    Examples
    --------
    >>> rankings = [["b1", "c1", "a1"], ["b1", "a1", "c1"], ["a1", "b1", "c1"]]
    >>> nxy.nearest(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"], rankings, k=2)
    [Neighbour(row=2, distance=0), Neighbour(row=1, distance=2)]
    """
    require_extra("fast", "nearest")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.neighbours import nearest_to_query

    measure = as_measure(as_tree(G, weight), metric, on, bound, effort)
    return Neighbours(nearest_to_query(measure, query, rankings, whole_number("k", k, 1)), bound)


@overload
def similarity_graph(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    *,
    on: Literal["items"] = "items",
    **options: Unpack[_GraphOptions[Node]],
) -> Graph[int]: ...
@overload
def similarity_graph(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    *,
    on: On,
    **options: Unpack[_GraphOptions[Node]],
) -> Graph[int]: ...
@dispatched
def similarity_graph(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    *,
    k: int = 5,
    metric: Metric = "swaps",
    bound: Bound | None = None,
    effort: float = 1.0,
    workers: int | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Graph[int]:
    """The graph that joins each ranking to the `k` others nearest to it.

    Ties are broken as in `nearest`. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings : Profile, iterable of rankings, 2-D array or frame
        One ranking in each row.
    k : int
        The number of neighbours to find for each ranking.
    metric : "swaps", "displacement", "footrule" or Footrule
        The distance. Only the swap distance needs strict, complete rankings.
    bound : "lower" or "upper", optional
        For the swap distance, use this bound from `distance_bounds`, which is fast on any tree.
    effort : float
        Multiplies the search limit for each pair. Only the swap distance searches, and only on a
        tree that is not a path or a Y-tree.
    workers : int, optional
        The maximum number of threads; by default one for each core.
    progress : callable, optional
        Called with the number of rows done and their total, in the calling thread.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    nx.Graph
        Its nodes are row numbers, with a profile's ``count`` and ``label``. Each edge has a
        ``distance``, and a ``weight`` of ``1 / (1 + distance)``, since NetworkX's community
        detection reads a greater weight as a closer link. ``graph["bound"]`` is `bound`.

    See Also
    --------
    nearest : The nearest neighbours of one ranking.
    k_medoids : Cluster the rankings directly.

    Notes
    -----
    Every row is a node, so equal rows are each other's nearest neighbours, although their distances
    are computed only once. For a graph of distinct ballots, pass ``profile.merged()``.

    Examples
    --------
    >>> rankings = [["b1", "c1", "a1"], ["b1", "a1", "c1"], ["a1", "b1", "c1"]]
    >>> S = nxy.similarity_graph(nxy.y_tree(1, 1, 1), rankings, k=1)
    >>> list(S.edges(data="distance"))
    [(0, 1, 2), (1, 2, 2)]
    """
    require_extra("fast", "similarity_graph")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.neighbours import nearest_to_each

    measure = as_measure(as_tree(G, weight), metric, on, bound, effort)
    profile = measure.read(rankings)
    found = nearest_to_each(measure, profile, whole_number("k", k, 1), workers, progress)
    graph: Graph[int] = nx.Graph(bound=bound)
    graph.add_nodes_from(range(len(profile)))
    if isinstance(rankings, Profile):
        nx.set_node_attributes(graph, dict(enumerate(profile.counts)), "count")
    nx.set_node_attributes(graph, dict(enumerate(profile.labels or ())), "label")

    @lru_cache(maxsize=_CACHED_EDGE_ATTRIBUTES)  # NetworkX copies the dicts, so they can be shared.
    def attributes(distance: float) -> dict[str, float]:
        return {"distance": distance, "weight": float(1 / (1 + distance))}

    graph.add_edges_from(
        (row, other, attributes(distance))
        for row, neighbours in enumerate(found)
        for other, distance in neighbours
    )
    return graph
