"""The inefficiency of a swap: the part of its cost that does not reduce the displacement."""

from __future__ import annotations

from functools import partial

from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.paper.arguments import PermutationLike, numbered_moves, numbered_swap
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import path_length
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Weight

__all__ = ["inefficiency", "is_efficient"]


@dispatched
def inefficiency(
    G: Tree[Node],
    permutation: PermutationLike[Node],
    u: Node,
    v: Node,
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> float:
    """Twice the cost of swapping `u` and `v`, minus the displacement that the swap removes.

    The swap turns `permutation` into ``permutation * (u v)``. The result is never negative. A
    sorting costs half the displacement plus half the sum of its swaps' inefficiencies.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        Any weighted tree.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    u, v : node
        The two nodes to swap.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    UnknownNodeError, PermutationError

    See Also
    --------
    is_efficient : Whether the inefficiency is exactly 0.
    permutation_displacement : The displacement of a permutation.

    Notes
    -----
    The paper's Lemma 3 states the relation to the cost without the factor of one half.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Lemmas 2 and 3.

    Examples
    --------
    >>> p = nxy.Permutation.from_cycles([("a1", "b1", "c1")])
    >>> nxy.paper.inefficiency(nxy.y_tree(1, 1, 1), p, "a1", "b1")
    2
    """
    tree = as_tree(G, weight)
    return tree.scale.number(_inefficiency_length(tree, permutation, u, v))


@dispatched
def is_efficient(
    G: Tree[Node],
    permutation: PermutationLike[Node],
    u: Node,
    v: Node,
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> bool:
    """Whether the `inefficiency` of swapping `u` and `v` is exactly 0.

    By Lemma 2, that is so when `u` lies on the path from `v` to its image, and `v` on the path
    from `u` to its image. Nodes at distance 0 from each other count as one point.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        Any weighted tree.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    u, v : node
        The two nodes to swap.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    UnknownNodeError, PermutationError

    See Also
    --------
    inefficiency : The amount by which a swap is inefficient.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Lemma 2.

    Examples
    --------
    >>> p = nxy.Permutation.from_cycles([(0, 2, 1)])
    >>> G = nx.path_graph(3)
    >>> nxy.paper.is_efficient(G, p, 0, 1), nxy.paper.is_efficient(G, p, 0, 2)
    (True, False)
    """
    return _inefficiency_length(as_tree(G, weight), permutation, u, v) == 0


def _inefficiency_length(
    tree: NumberedTree[Node], permutation: PermutationLike[Node], u: Node, v: Node
) -> int:
    """The inefficiency as an exact integer length."""
    moves = numbered_moves(tree, permutation)
    a, b = numbered_swap(tree, u, v)
    image_a, image_b = moves.get(a, a), moves.get(b, b)
    length = partial(path_length, tree.rooted)
    saved = length(a, image_a) + length(b, image_b) - length(a, image_b) - length(b, image_a)
    return 2 * length(a, b) - saved
