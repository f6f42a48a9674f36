"""A rooted tree on the integers 0 to n - 1, with a heavy-light decomposition.

Nodes are numbered in preorder, and the child with the largest subtree (the heavy child) is visited
first. Every subtree and every heavy path is therefore a range of consecutive numbers.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol


class Numbers(Protocol):
    """A list or an array of integers."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> int: ...


class RootedTree(NamedTuple):
    """The structure of a tree, as sequences that are indexed by node number. The root is 0.

    A Y-tree is rooted at its centre, and a path at one end. Branch b is then the range
    ``starts[b]:starts[b + 1]``, numbered outwards. A path's last two branches are empty.
    """

    parent: Sequence[int]  # The root is its own parent.
    depth: Sequence[int]  # Exact distance from the root.
    end: Sequence[int]  # The subtree of v is v:end[v].
    head: Sequence[int]  # The top node of the heavy path that contains v.
    starts: tuple[int, int, int, int] | None  # None unless the tree is a path or a Y-tree.

    @property
    def is_path_or_y_tree(self) -> bool:
        return self.starts is not None


def common_ancestor(parent: Numbers, head: Numbers, u: int, v: int) -> int:
    """The lowest common ancestor of u and v, found in O(log n) jumps between heavy paths."""
    u, v = min(u, v), max(u, v)
    # It is the first ancestor of v that is not after u, because a subtree is a range.
    while head[v] > u:
        v = parent[head[v]]
    return min(u, v)


def path_length(tree: RootedTree, u: int, v: int) -> int:
    """The exact length of the path between two nodes."""
    depth = tree.depth
    return depth[u] + depth[v] - 2 * depth[common_ancestor(tree.parent, tree.head, u, v)]


def from_preorder(parent: Sequence[int], lengths: Sequence[int]) -> RootedTree:
    """Build a `RootedTree` whose nodes are already numbered in preorder.

    ``parent[v]`` is the parent of node v, and ``lengths[v]`` is the length of the edge between
    them.
    """
    size = len(parent)
    depth, head = [0] * size, [0] * size
    for node in range(1, size):
        parent_node = parent[node]
        depth[node] = depth[parent_node] + lengths[node]
        head[node] = head[parent_node] if parent_node == node - 1 else node
    end = list(range(1, size + 1))
    for node in range(size - 1, 0, -1):
        if end[node] > end[parent[node]]:
            end[parent[node]] = end[node]
    light_children = [node for node in range(1, size) if head[node] == node]
    starts = None
    if not light_children:
        starts = (1, size, size, size)
    elif len(light_children) == 2 and parent[light_children[0]] == parent[light_children[1]] == 0:
        starts = (1, light_children[0], light_children[1], size)
    return RootedTree(parent, depth, end, head, starts)


def heavy_first_preorder(neighbours: Sequence[Sequence[int]]) -> tuple[list[int], list[int]] | None:
    """Choose a root, and number the nodes as `RootedTree` requires.

    `neighbours` holds the adjacency lists of a graph with n - 1 edges. Returns ``(old_number,
    parent)``, both indexed by new number, or None if the graph is not connected.
    """
    branch_nodes = [node for node, adjacent in enumerate(neighbours) if len(adjacent) > 2]
    leaves = (node for node, adjacent in enumerate(neighbours) if len(adjacent) < 2)
    root = branch_nodes[0] if branch_nodes else next(leaves, 0)
    order, old_parent, size = _breadth_first(neighbours, root)
    if len(order) < len(neighbours):
        return None
    if len(branch_nodes) > 1:
        # Root at the centroid, so that bounds hardly depend on the order in which edges were given.
        root = next(node for node in reversed(order) if 2 * size[node] > len(order))
        order, old_parent, size = _breadth_first(neighbours, root)
    number = [0] * len(order)
    old_number, parent = [root] * len(order), [0] * len(order)
    for node in order:
        next_number = number[node] + 1
        adjacent = neighbours[node]
        if len(adjacent) > 2:
            adjacent = sorted(adjacent, key=size.__getitem__, reverse=True)
        for child in adjacent:
            if child != old_parent[node]:
                number[child], old_number[next_number], parent[next_number] = (
                    next_number,
                    child,
                    number[node],
                )
                next_number += size[child]
    return old_number, parent


def _breadth_first(
    neighbours: Sequence[Sequence[int]], root: int
) -> tuple[list[int], list[int], list[int]]:
    """Return the nodes in breadth-first order, each node's parent, and each subtree's size."""
    parent = [-1] * len(neighbours)
    parent[root] = root
    order = [root]
    for node in order:
        for other in neighbours[node]:
            if parent[other] < 0:
                parent[other] = node
                order.append(other)
    size = [1] * len(neighbours)
    for node in order[:0:-1]:
        size[parent[node]] += size[node]
    return order, parent, size
