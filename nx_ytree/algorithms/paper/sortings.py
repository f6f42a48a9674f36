"""Reorders a sorting so that no swap exchanges two fixed points: Algorithm 4."""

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

    The paper assumes a cheapest sorting. Any other is taken too: if only bad swaps remain, they
    multiply to the identity and are dropped. On a path or a Y-tree the time is linear, plus
    O(b log b) for b bad swaps.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        Any weighted tree.
    sorting : Transform, or iterable of Swap or of pairs of nodes
        The swaps, in order.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    Transform
        A sorting of the same permutation, with the lower bound of `distance_bounds`.

    Raises
    ------
    UnknownNodeError, PermutationError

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
    pairs = [_read_swap(tree, swap) for swap in sorting]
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
    return to_transform(tree, good + _later_laps(images, bad), lower, on)


def _read_swap(tree: NumberedTree[Node], swap: Swap[Node] | tuple[Node, Node]) -> tuple[int, int]:
    try:
        u, v = (swap.u, swap.v) if isinstance(swap, Swap) else swap
    except (TypeError, ValueError):
        raise WrongTypeError(f"{shown(swap)} is neither a Swap nor a pair of nodes.") from None
    return numbered_swap(tree, u, v)


def _later_laps(images: list[int], waiting: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """Go round the waiting swaps, taking each that is good when reached, until `images` is sorted.

    Passing every swap on every lap would be quadratic. A moved node stays moved until its next
    swap, which is therefore good, so a heap of those swaps gives the same order.
    """
    # Each node's swaps form a ring. Entry 2i is swap i's first node, and entry 2i + 1 its second.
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
