"""Sequences of swaps (transpositions) that turn one ranking into another."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Literal, TypeAlias, get_args, overload

from nx_ytree._options import check_choice, checked_effort
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.paper.arguments import numbered_moves
from nx_ytree.algorithms.paper.cycles import decompose_by_cycles
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.permutation import Permutation
from nx_ytree.model.transform import Transform
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.tree_validation import not_a_y_tree
from nx_ytree.model.types import Node, On, Ranking, Weight
from nx_ytree.swaps.pair import (
    all_images,
    lower_length,
    numbered_pair,
    searched_swaps,
    to_transform,
    upper_swaps,
)
from nx_ytree.swaps.pair_search import Swaps

__all__ = ["decompose", "swap_sequence"]

Method: TypeAlias = Literal["auto", "best", "exact", "cycles", "search"]


@overload
def swap_sequence(
    G: Tree[Node],
    a: Ranking[Node],
    b: Ranking[Node],
    *,
    method: Method = "auto",
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> Transform[Node]: ...
@overload
def swap_sequence(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    method: Method = "auto",
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> Transform[Node]: ...
@dispatched
def swap_sequence(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    method: Method = "auto",
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Transform[Node]:
    """A sequence of swaps that turns `a` into `b`. On a path or a Y-tree it is the cheapest.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    a, b : sequence or mapping
        Two orderings of the same items, best first, or two mappings from the same places to the
        same items.
    method : "auto", "best", "exact", "cycles" or "search"
        ``"auto"`` achieves the upper bound of `distance_bounds`, with no search.
        ``"best"`` gives the cheapest swaps wherever `similarity_distance` gives the distance.
        Otherwise it gives the cheapest that it found. The other methods are those of `decompose`.
    effort : float
        Multiplies the search limit, as in `similarity_distance`.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Transform
        Its `is_optimal` says whether the swaps are proved to be the cheapest.

    Raises
    ------
    SearchLimitError
        For ``"exact"`` and ``"search"``, if the search exceeds its limit.

    See Also
    --------
    similarity_distance : The least cost, without the swaps.
    decompose : The same for a permutation of the tree's nodes.
    draw_swaps : Draw the swaps.

    Examples
    --------
    Rotating three leaves is cheapest with the help of the unranked centre ``"o"``:

    >>> a, b = ["a1", "b1", "c1"], ["b1", "c1", "a1"]
    >>> transform = nxy.swap_sequence(nxy.y_tree(1, 1, 1), a, b)
    >>> [(swap.u, swap.v) for swap in transform]
    [('o', 'a1'), ('o', 'b1'), ('o', 'c1'), ('o', 'a1')]
    >>> transform.cost, transform.is_optimal, transform.apply(a) == b
    (4, True, True)
    """
    tree = as_tree(G, weight)
    swaps, lower = _find_swaps(tree, *numbered_pair(tree, a, b, on), method, effort)
    return to_transform(tree, swaps, lower, on)


@dispatched
def decompose(
    G: Tree[Node],
    permutation: Permutation[Node] | Mapping[Node, Node],
    *,
    method: Method = "exact",
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Transform[Node]:
    """Swaps that multiply, left to right, to a permutation of the tree's nodes.

    As ``p * q`` is ``p(q(i))``, the last swap acts first.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    method : "exact", "cycles", "search", "auto" or "best"
        ``"exact"`` gives the cheapest swaps, wherever `similarity_distance` gives the distance.
        ``"cycles"`` is the 4/3-approximation for Y-trees, which sorts each cycle separately.
        ``"search"`` finds the cheapest swaps with half the displacement as its only lower bound.
        It is an independent check on the others, and always finishes on up to 8 nodes.
        ``"auto"`` and ``"best"`` always return a result, as in `swap_sequence`.
    effort : float
        Multiplies the search limit, as in `similarity_distance`.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Transform

    Raises
    ------
    SearchLimitError
        If a search is needed and exceeds its limit.
    NotAYTreeError
        For ``"cycles"``, if the tree is not a path or a Y-tree.

    See Also
    --------
    swap_sequence : The same for two rankings.
    nx_ytree.paper : The published algorithms for a single cycle.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339. Section 4 gives the ``"cycles"`` method.

    Examples
    --------
    >>> G = nxy.y_tree(2, 2, 2)
    >>> p = nxy.Permutation.from_cycles([("a1", "b2", "c1"), ("a2", "c2", "b1")])
    >>> nxy.decompose(G, p).cost, nxy.decompose(G, p, method="cycles").cost
    (9, 11)
    """
    tree = as_tree(G, weight)
    moves = numbered_moves(tree, permutation)
    swaps, lower = _find_swaps(tree, list(moves), list(moves.values()), method, effort)
    return to_transform(tree, reversed(swaps), lower)


def _find_swaps(
    tree: NumberedTree[Node], source: list[int], target: list[int], method: Method, effort: float
) -> tuple[Swaps, int]:
    """Run the chosen method. Returns the swaps in the order of application, and a lower bound.

    `source` and `target` list the node numbers at each place, before and after the swaps.
    """
    check_choice("method", method, get_args(Method))
    rooted, effort = tree.rooted, checked_effort(effort)
    if method in ("best", "exact", "search"):
        is_guided, must_be_optimal = method != "search", method != "best"
        return searched_swaps(
            tree, source, target, effort, is_guided=is_guided, must_be_optimal=must_be_optimal
        )
    if method == "auto":
        swaps = upper_swaps(rooted, source, target)
    elif not rooted.is_path_or_y_tree:
        raise not_a_y_tree(rooted, tree.labels)
    else:
        swaps = decompose_by_cycles(rooted, all_images(rooted, source, target))[::-1]
    return swaps, lower_length(rooted, source, target)
