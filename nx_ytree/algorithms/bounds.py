"""Lower and upper bounds on the swap distance, on any tree."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, overload

from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.results import Bounds
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, On, Ranking, Weight
from nx_ytree.swaps.pair import length_bounds, numbered_pair

__all__ = ["distance_bounds"]


@overload
def distance_bounds(
    G: Tree[Node],
    a: Ranking[Node],
    b: Ranking[Node],
    *,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> Bounds: ...
@overload
def distance_bounds(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> Bounds: ...
@dispatched
def distance_bounds(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Bounds:
    """A lower and an upper bound on `similarity_distance`, on any tree.

    The two bounds are equal if the subtree induced by the nodes that move is a path or a Y-tree.
    They nearly always are if it is a star, which has any number of branches from one centre.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    a, b : sequence or mapping
        Two orderings of the same items, best first, or two mappings from the same places to the
        same items.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Bounds
        It unpacks as ``lower, upper``, and `is_exact` says whether they are equal.

    See Also
    --------
    similarity_distance : The exact distance, which may need a search.
    swap_sequence : Swaps whose cost is the upper bound.

    Notes
    -----
    The upper bound is at most 3/2 times half the `displacement`. If at most 24 nodes move, the
    lower bound is found by branching, and is often the distance itself. If more nodes move, both
    bounds take O(n log n) time.

    Examples
    --------
    >>> G = nx.star_graph(6)
    >>> nxy.distance_bounds(G, [1, 2, 3, 4], [2, 3, 4, 1])
    Bounds(lower=5, upper=5)
    >>> G = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 4), (1, 5)])
    >>> nxy.distance_bounds(G, [0, 1, 2, 3, 4, 5], [2, 0, 5, 1, 3, 4])
    Bounds(lower=6, upper=7)
    """
    tree = as_tree(G, weight)
    lower, upper = length_bounds(tree.rooted, *numbered_pair(tree, a, b, on))
    return Bounds(tree.scale.number(lower), tree.scale.number(upper), lower == upper)
