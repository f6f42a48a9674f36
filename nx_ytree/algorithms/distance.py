"""The swap distance (weighted transposition distance) between two rankings."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, overload

from nx_ytree._options import checked_effort
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, On, Ranking, Weight
from nx_ytree.swaps.pair import compiled_lengths, exact_length, numbered_pair

__all__ = ["similarity_distance"]


@overload
def similarity_distance(
    G: Tree[Node],
    a: Ranking[Node],
    b: Ranking[Node],
    *,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> float: ...
@overload
def similarity_distance(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> float: ...
@dispatched
def similarity_distance(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> float:
    """The least total cost of a sequence of swaps that turns one ranking into the other.

    Swapping two nodes costs their distance in the tree. A swap may involve an unranked node, if
    later swaps put it back. The result is always exact.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree. For many calls, prepare it once with `TreeMetric.from_graph`.
    a, b : sequence or mapping
        Two orderings of the same items, best first, or two mappings from the same places to the
        same items.
    effort : float
        Multiplies the limit of the search that may be needed if the tree is not a path or a Y-tree.
        The limit counts steps, so the outcome is reproducible. At 1, it allows a few seconds.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    int, float or Fraction
        The type follows the weights. A float is the exact result, rounded once.

    Raises
    ------
    RankingError
        If items repeat, differ between the rankings or are not in the tree.
    SearchLimitError
        If a search is needed and exceeds its limit. In that case, use a larger `effort`,
        `distance_bounds` or `footrule_distance`. It is never raised for a tree of up to 8 nodes.

    See Also
    --------
    swap_sequence : The swaps themselves.
    distance_bounds : Fast lower and upper bounds on any tree.
    footrule_distance : A distance that is fast on any tree, and takes ties and short lists.
    pairwise_distances : The distances between many rankings.

    Notes
    -----
    If the subtree induced by the nodes that move is a path or a Y-tree, the distance takes linear
    time. Otherwise a lower and an upper bound are computed first, and a search runs only if they
    differ. On a star, which has any number of branches from one centre, they seldom do. The problem
    is NP-hard, even on stars.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339.

    Examples
    --------
    >>> G = nxy.y_tree(2, 2, 2)
    >>> nxy.similarity_distance(G, ["a1", "a2", "b1"], ["a2", "a1", "b1"])
    1
    >>> nxy.similarity_distance(G, ["a1", "b1", "c1"], ["b1", "c1", "a1"])
    4
    """
    tree, effort = as_tree(G, weight), checked_effort(effort)
    if lengths := compiled_lengths(tree, a, b, on):
        return tree.scale.number(sum(lengths))
    return tree.scale.number(exact_length(tree, *numbered_pair(tree, a, b, on), effort))
