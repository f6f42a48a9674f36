"""The swaps that turn one ranking into another."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Literal, TypeAlias, overload

from nx_ytree._messages import check_choice
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.paper.arguments import numbered_moves
from nx_ytree.algorithms.paper.cycles import decompose_by_cycles
from nx_ytree.engine.placement import numbered_pair
from nx_ytree.engine.swaps.pair import Swaps, all_images, exact_swaps, lower_length, upper_swaps
from nx_ytree.engine.swaps.transforms import to_transform
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.permutation import Permutation
from nx_ytree.model.transform import Transform
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.tree_faults import not_a_y_tree
from nx_ytree.model.types import Node, On, Ranking, Weight

__all__ = ["decompose", "swap_sequence"]

Method: TypeAlias = Literal["auto", "exact", "cycles", "search"]


@overload
def swap_sequence(
    G: Tree[Node],
    a: Ranking[Node],
    b: Ranking[Node],
    *,
    method: Method = "auto",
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
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Transform[Node]:
    """Swaps that turn `a` into `b`: the cheapest, on a path or a Y-tree.

    Parameters
    ----------
    method : str
        ``"auto"`` achieves the upper bound of `distance_bounds`, on any tree, and `is_optimal`
        says whether that is proved least. The other methods are those of `decompose`.

    The other parameters are those of `similarity_distance`.

    Examples
    --------
    Three items go round the centre ``"o"``, which holds a place for a while:

    >>> a, b = ["a1", "b1", "c1"], ["b1", "c1", "a1"]
    >>> transform = nxy.swap_sequence(nxy.y_tree(1, 1, 1), a, b)
    >>> [(swap.u, swap.v) for swap in transform]
    [('o', 'a1'), ('o', 'b1'), ('o', 'c1'), ('o', 'a1')]
    >>> transform.cost, transform.is_optimal, transform.apply(a) == b
    (4, True, True)
    """
    tree = as_tree(G, weight)
    swaps, lower = _sorting(tree, *numbered_pair(tree, a, b, on), method)
    return to_transform(tree, swaps, lower, on)


@dispatched
def decompose(
    G: Tree[Node],
    permutation: Permutation[Node] | Mapping[Node, Node],
    *,
    method: Method = "exact",
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Transform[Node]:
    """Swaps that multiply, left to right, to a permutation of the tree's nodes.

    As ``p * q`` is ``p(q(i))``, the last swap acts first.

    Parameters
    ----------
    method : str
        ``"exact"`` gives the cheapest swaps, wherever `similarity_distance` gives the distance.
        ``"cycles"`` is the paper's method for Y-trees: each cycle alone, within 4/3 of the least.
        ``"search"`` proves its result least by search alone. It always finishes on a tree of up to
        8 nodes, and else gives up past 20 usable nodes or 2,000 states.
        ``"auto"`` works on any tree, as in `swap_sequence`.

    Raises
    ------
    SearchLimitError
        If a search is needed and is past its limit.
    NotAYTreeError
        For ``"cycles"`` on another tree.

    Examples
    --------
    >>> G = nxy.y_tree(2, 2, 2)
    >>> p = nxy.Permutation.from_cycles([("a1", "b2", "c1"), ("a2", "c2", "b1")])
    >>> nxy.decompose(G, p).cost, nxy.decompose(G, p, method="cycles").cost
    (9, 11)
    """
    tree = as_tree(G, weight)
    moves = numbered_moves(tree, permutation)
    swaps, lower = _sorting(tree, list(moves), list(moves.values()), method)
    return to_transform(tree, reversed(swaps), lower)


def _sorting(
    tree: NumberedTree[Node], source: list[int], target: list[int], method: Method
) -> tuple[Swaps, int]:
    """Swaps in the order in which they act, and a proved lower bound."""
    check_choice("method", method, ("auto", "exact", "cycles", "search"))
    rooted = tree.rooted
    if method in ("exact", "search"):
        return exact_swaps(tree, source, target, guided=method == "exact")
    if method == "auto":
        swaps = upper_swaps(rooted, source, target)
    elif rooted.starts is None:
        raise not_a_y_tree(rooted, tree.labels)
    else:
        swaps = decompose_by_cycles(rooted, all_images(rooted, source, target))[::-1]
    return swaps, lower_length(rooted, source, target)
