"""How much of a swap's cost goes towards sorting a permutation."""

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
    """Twice the cost of swapping `u` and `v`, less the displacement that the swap removes.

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
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Raises
    ------
    UnknownNodeError, PermutationError

    Examples
    --------
    >>> p = nxy.Permutation.from_cycles([("a1", "b1", "c1")])
    >>> nxy.paper.inefficiency(nxy.y_tree(1, 1, 1), p, "a1", "b1")
    2
    """
    tree = as_tree(G, weight)
    return tree.scale.number(_wasted_length(tree, permutation, u, v))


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
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Raises
    ------
    UnknownNodeError, PermutationError

    Examples
    --------
    >>> p = nxy.Permutation.from_cycles([(0, 2, 1)])
    >>> G = nx.path_graph(3)
    >>> nxy.paper.is_efficient(G, p, 0, 1), nxy.paper.is_efficient(G, p, 0, 2)
    (True, False)
    """
    return _wasted_length(as_tree(G, weight), permutation, u, v) == 0


def _wasted_length(
    tree: NumberedTree[Node], permutation: PermutationLike[Node], u: Node, v: Node
) -> int:
    moves = numbered_moves(tree, permutation)
    a, b = numbered_swap(tree, u, v)
    after_a, after_b = moves.get(a, a), moves.get(b, b)
    length = partial(path_length, tree.rooted)
    saved = length(a, after_a) + length(b, after_b) - length(a, after_b) - length(b, after_a)
    return 2 * length(a, b) - saved
