"""A tree on the integers 0..n-1."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class Numbers(Protocol):
    """A list or an array of integers."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> int: ...


class RootedTree(NamedTuple):
    """Nodes are numbered in preorder, largest subtree first, so a subtree is a range.

    A Y-tree is rooted at its centre and a path at one end. Their branches are then the ranges
    `starts[b]:starts[b + 1]`, going outwards; a path's last two are empty.
    """

    parent: Sequence[int]  # The root is its own parent.
    depth: Sequence[int]  # Exact distance from the root.
    end: Sequence[int]  # The subtree of v is v:end[v].
    head: Sequence[int]  # The top of the chain of first children that holds v.
    starts: tuple[int, int, int, int] | None  # None unless a path or a Y-tree.


def common_ancestor(parent: Numbers, head: Numbers, u: int, v: int) -> int:
    """The deepest common ancestor, in O(log n) steps."""
    while head[u] != head[v]:
        if head[u] > head[v]:
            u = parent[head[u]]
        else:
            v = parent[head[v]]
    return min(u, v)


def path_length(tree: RootedTree, u: int, v: int) -> int:
    depth = tree.depth
    return depth[u] + depth[v] - 2 * depth[common_ancestor(tree.parent, tree.head, u, v)]


def from_preorder(parent: Sequence[int], lengths: Sequence[int]) -> RootedTree:
    """Build from each node's parent and the length of the edge to it."""
    size = len(parent)
    depth, head = [0] * size, [0] * size
    for node in range(1, size):
        above = parent[node]
        depth[node] = depth[above] + lengths[node]
        head[node] = head[above] if above == node - 1 else node
    end = list(range(1, size + 1))
    for node in range(size - 1, 0, -1):
        if end[node] > end[parent[node]]:
            end[parent[node]] = end[node]
    forks = [node for node in range(1, size) if head[node] == node]
    starts = None
    if not forks:
        starts = (1, size, size, size)
    elif len(forks) == 2 and parent[forks[0]] == parent[forks[1]] == 0:
        starts = (1, forks[0], forks[1], size)
    return RootedTree(parent, depth, end, head, starts)


def lay_out(neighbours: Sequence[Sequence[int]]) -> tuple[list[int], list[int]] | None:
    """The nodes in `RootedTree` order, and each one's parent by its new number.

    None if the graph is not connected.
    """
    forks = [node for node, around in enumerate(neighbours) if len(around) > 2]
    ends = (node for node, around in enumerate(neighbours) if len(around) < 2)
    root = forks[0] if forks else next(ends, 0)
    order, above, size = _breadth_first(neighbours, root)
    if len(order) < len(neighbours):
        return None
    if len(forks) > 1:
        # The centroid, so that bounds hardly depend on the order in which edges were given.
        root = next(node for node in reversed(order) if 2 * size[node] > len(order))
        order, above, size = _breadth_first(neighbours, root)
    number = [0] * len(order)
    labelled, parent = [root] * len(order), [0] * len(order)
    for node in order:
        free = number[node] + 1
        around = neighbours[node]
        if len(around) > 2:
            around = sorted(around, key=size.__getitem__, reverse=True)
        for child in around:
            if child != above[node]:
                number[child], labelled[free], parent[free] = free, child, number[node]
                free += size[child]
    return labelled, parent


def _breadth_first(
    neighbours: Sequence[Sequence[int]], root: int
) -> tuple[list[int], list[int], list[int]]:
    above = [-1] * len(neighbours)
    above[root] = root
    order = [root]
    for node in order:
        for other in neighbours[node]:
            if above[other] < 0:
                above[other] = node
                order.append(other)
    size = [1] * len(neighbours)
    for node in order[:0:-1]:
        size[above[node]] += size[node]
    return order, above, size
