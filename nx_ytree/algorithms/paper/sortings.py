"""Algorithm 4 of the paper: reorder a sorting so that no swap exchanges two fixed points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush

from nx_ytree._messages import shown
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.paper.arguments import numbered_swap
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.transform import Swap, Transform
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Weight
from nx_ytree.swaps.pair import lower_length, to_transform

__all__ = ["fix_sorting"]


@dispatched
def fix_sorting(
    G: Tree[Node],
    sorting: Iterable[Swap[Node] | tuple[Node, Node]],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Transform[Node]:
    """Algorithm 4: the same swaps, reordered so that none is bad.

    Swaps t1, ..., tk sort the permutation p for which ``p * t1 * ... * tk`` is the identity. A
    swap is bad if both its nodes are fixed points when its turn comes. The first bad swap moves
    to the end, which keeps the product, until none is left.

    The paper assumes a cheapest sorting. This function accepts any sorting: if only bad swaps
    remain, they multiply to the identity and are dropped. On a path or a Y-tree the time is linear,
    plus O(b log b) for b bad swaps.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        Any weighted tree.
    sorting : Transform, or iterable of Swap or of pairs of nodes
        The swaps, in order.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Transform
        A sorting of the same permutation, with the lower bound of `distance_bounds`.

    Raises
    ------
    UnknownNodeError, PermutationError

    See Also
    --------
    nx_ytree.decompose : Its swaps, in reverse order, are a sorting.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Algorithm 4 and Lemma 9.

    Examples
    --------
    These swaps sort ``(2 3)``, so the first is bad.

    >>> swaps = [(0, 1), (1, 2), (0, 2), (1, 2), (2, 3)]
    >>> [(swap.u, swap.v) for swap in nxy.paper.fix_sorting(nx.path_graph(4), swaps)]
    [(1, 2), (0, 2), (1, 2), (2, 3), (0, 1)]
    """
    tree = as_tree(G, weight)
    if not isinstance(sorting, Iterable):
        raise WrongTypeError(f"sorting must be a sequence of swaps, not {shown(sorting)}.")
    pairs = [_numbered_pair(tree, swap) for swap in sorting]
    images = list(range(len(tree)))
    for u, v in reversed(pairs):
        images[u], images[v] = images[v], images[u]
    lower = lower_length(tree.rooted, range(len(tree)), images)
    good, bad = [], []
    for u, v in pairs:
        if images[u] == u and images[v] == v:
            bad.append((u, v))
        else:
            good.append((u, v))
            images[u], images[v] = images[v], images[u]
    on = sorting.on if isinstance(sorting, Transform) else "items"
    return to_transform(tree, good + _reorder_postponed(images, bad), lower, on)


def _numbered_pair(
    tree: NumberedTree[Node], swap: Swap[Node] | tuple[Node, Node]
) -> tuple[int, int]:
    try:
        u, v = (swap.u, swap.v) if isinstance(swap, Swap) else swap
    except (TypeError, ValueError):
        raise WrongTypeError(f"{shown(swap)} is neither a Swap nor a pair of nodes.") from None
    return numbered_swap(tree, u, v)


def _reorder_postponed(
    images: list[int], waiting: Sequence[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Order the bad swaps that were moved to the end, and apply them to `images`.

    The paper cycles through the `waiting` swaps and takes each one that is good when it is reached.
    That takes quadratic time. However, a node that is not fixed stays so until its next swap, which
    is therefore good. A heap of those next swaps, keyed by (lap, index), gives the same order.
    """
    # Each node's swaps form a circular doubly linked list. Entry 2i stands for the first node of
    # swap i, and entry 2i + 1 for its second node.
    nodes = [node for swap in waiting for node in swap]
    following, preceding = list(range(len(nodes))), list(range(len(nodes)))
    first: dict[int, int] = {}
    for entry, node in enumerate(nodes):
        start = first.setdefault(node, entry)
        last = preceding[start]
        following[last], preceding[entry] = entry, last
        following[entry], preceding[start] = start, entry
    due = [(0, entry // 2) for node, entry in first.items() if images[node] != node]
    heapify(due)
    taken: dict[int, tuple[int, int]] = {}
    while due:
        lap, index = heappop(due)
        if index in taken:
            continue
        u, v = taken[index] = waiting[index]
        images[u], images[v] = images[v], images[u]
        for entry in (2 * index, 2 * index + 1):
            before, after = preceding[entry], following[entry]
            following[before], preceding[after] = after, before
            if images[nodes[entry]] != nodes[entry]:
                heappush(due, (lap + (after < entry), after // 2))
    return list(taken.values())
