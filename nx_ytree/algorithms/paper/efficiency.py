"""How much of a swap's cost goes towards sorting a permutation."""

from __future__ import annotations

from nx_ytree._messages import shown
from nx_ytree.algorithms._dispatch import dispatched
from nx_ytree.algorithms.paper._arguments import PermutationLike, as_permutation
from nx_ytree.exceptions import PermutationError
from nx_ytree.model._rooted import path_length
from nx_ytree.model._types import Node, Weight
from nx_ytree.model.tree import Tree, TreeMetric, as_metric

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
    sorting costs half the displacement plus half the sum of its swaps' inefficiencies. `G` may be
    any tree.

    Raises
    ------
    UnknownNodeError, PermutationError

    Examples
    --------
    >>> p = nxy.Permutation.from_cycles([("a1", "b1", "c1")])
    >>> nxy.paper.inefficiency(nxy.y_tree(1, 1, 1), p, "a1", "b1")
    2
    """
    tree = as_metric(G, weight)
    return tree._scale.number(_wasted_length(tree, permutation, u, v))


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
    return _wasted_length(as_metric(G, weight), permutation, u, v) == 0


def _wasted_length(
    tree: TreeMetric[Node], permutation: PermutationLike[Node], u: Node, v: Node
) -> int:
    def length(start: Node, stop: Node) -> int:
        return path_length(tree._rooted, tree._number(start), tree._number(stop))

    image, cost = as_permutation(permutation), length(u, v)
    if u == v:
        raise PermutationError(f"A swap needs two different nodes, not {shown(u)} twice.")
    before = length(u, image(u)) + length(v, image(v))
    after = length(u, image(v)) + length(v, image(u))
    return 2 * cost - (before - after)
