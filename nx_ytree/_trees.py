"""Induced (Steiner) subtrees, and simple sums over the edges of a rooted tree.

The subtree induced by a set of nodes is the smallest connected part of the tree that contains them.
We keep only the given nodes and the forks between them, so an edge of the subtree may stand for a
path of the whole tree. It then has fewer than twice as many nodes as were given.

Nodes are numbered in preorder, and `parent`, `depth` and `head` are as in `RootedTree`. Functions
that take those three separately also run compiled, so they keep to Numba's subset of Python. They
use `depth[0]` as zero, because it has the type of a length in compiled code too.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from nx_ytree._jit.decorators import always_inlined
from nx_ytree.model.rooted import Numbers, RootedTree, common_ancestor, from_preorder

# Branch i of a path or a Y-tree is the range of nodes `starts[i]:starts[i + 1]`, going outwards.
Starts = tuple[int, int, int, int]


class Subtree(NamedTuple):
    """An induced subtree with its own root and node numbers, laid out as a `RootedTree` is."""

    origin: list[int]  # Each node's number in the whole tree.
    parent: list[int]
    depth: list[int]
    head: list[int]
    starts: Starts  # All 0, unless the subtree is a path or a Y-tree.


class Numbering(Protocol):
    """Maps nodes of the whole tree to nodes of a subtree: a dict, or an array in compiled code."""

    def __getitem__(self, node: int, /) -> int: ...
    def __setitem__(self, node: int, number: int, /) -> None: ...


def induced_nodes(
    parent: Numbers, head: Numbers, nodes: list[int], number: Numbering
) -> tuple[list[int], list[int]]:
    """Find the subtree induced by one or more nodes, in the whole tree's orientation.

    Returns the subtree's nodes in preorder, and for each one the index of its parent in that list.
    The first is its own parent. Each node's index is also written to `number`.
    """
    given = nodes.copy()
    given.sort()  # Numba would compile a second sort for `sorted`.
    # Every fork is the common ancestor of two given nodes that are next to each other in preorder.
    forks = [common_ancestor(parent, head, given[i - 1], given[i]) for i in range(1, len(given))]
    kept = given + forks
    kept.sort()
    previous, passed = kept[0], 0
    origin, subtree_parent = [previous], [0]
    number[previous] = 0
    for node in kept:
        if node != previous:
            # The nodes after one given node, up to the next, form a path down from their fork.
            ancestor = previous
            while given[passed] < node:
                ancestor = forks[passed]
                passed += 1
            number[node] = len(origin)
            origin.append(node)
            subtree_parent.append(number[ancestor])
            previous = node
    return origin, subtree_parent


def induced_subtree(
    parent: Numbers, depth: Numbers, head: Numbers, nodes: list[int], number: Numbering
) -> Subtree:
    """The subtree induced by one or more nodes, rooted at its own end, centre or centroid.

    The new number of each of its nodes is written to `number`.
    """
    origin, subtree_parent = induced_nodes(parent, head, nodes, number)
    length = [depth[origin[i]] - depth[origin[subtree_parent[i]]] for i in range(len(origin))]
    subtree = _rerooted(origin, subtree_parent, length, _choose_root(subtree_parent))
    for i in range(len(origin)):
        number[subtree.origin[i]] = i
    return subtree


def moved_subtree(
    parent: Numbers,
    depth: Numbers,
    head: Numbers,
    source: Numbers,
    target: Numbers,
    number: Numbering,
) -> tuple[Subtree, list[int]]:
    """The subtree induced by the nodes that move when each `source[i]` goes to `target[i]`.

    Also returns that permutation in the subtree's numbers, as the image of each node.
    """
    # Adding 0 widens a short integer from an array, so that all lists have one type.
    moved = [source[i] + 0 for i in range(len(source)) if source[i] != target[i]]
    subtree = induced_subtree(parent, depth, head, moved if len(moved) else [0], number)
    images = list(range(len(subtree.origin)))
    for i in range(len(source)):
        if source[i] != target[i]:
            images[number[source[i]]] = number[target[i]]
    return subtree, images


def rooted_subtree_nodes(
    tree: RootedTree, nodes: Iterable[int]
) -> tuple[dict[int, int], list[int]]:
    """The subtree induced by `nodes` and the root, without its lengths.

    Returns a dict from each of its nodes to that node's index, in preorder, and the index of each
    node's parent.
    """
    number: dict[int, int] = {}
    return number, induced_nodes(tree.parent, tree.head, [0, *nodes], number)[1]


def rooted_subtree(tree: RootedTree, nodes: Iterable[int]) -> tuple[RootedTree, dict[int, int]]:
    """The subtree induced by `nodes` and the root, and the new number of each of its nodes."""
    number, parent = rooted_subtree_nodes(tree, nodes)
    depth = [tree.depth[node] for node in number]
    lengths = [own - depth[up] for own, up in zip(depth, parent, strict=True)]
    return from_preorder(parent, lengths), number


@always_inlined
def half_displacement(
    parent: Numbers, depth: Numbers, head: Numbers, source: Numbers, target: Numbers
) -> int:
    """Half the total length of the paths from each `source[i]` to `target[i]`, written D/2.

    The two must hold the same nodes. Each edge is then crossed as often upwards as downwards, so
    it is enough to add up the upward part of each path.
    """
    half = depth[0]
    for i in range(len(source)):
        half += depth[source[i]] - depth[common_ancestor(parent, head, source[i], target[i])]
    return half


def counts_below(parent: Sequence[int], nodes: Iterable[int]) -> list[int]:
    """For each node of the tree, how many of `nodes` are at or below it."""
    count = [0] * len(parent)
    for node in nodes:
        count[node] += 1
    for node in range(len(parent) - 1, 0, -1):
        count[parent[node]] += count[node]
    return count


def edge_lengths(tree: RootedTree) -> list[int]:
    """The length of the edge from each node to its parent, with 0 for the root."""
    depth = tree.depth
    return [own - depth[up] for own, up in zip(depth, tree.parent, strict=True)]


def diameter(tree: RootedTree, nodes: Iterable[int]) -> int:
    """The greatest distance between two of `nodes`."""
    parent, depth = tree.parent, tree.depth
    deepest, longest = [-1] * len(parent), 0
    for node in nodes:
        deepest[node] = depth[node]
    for node in range(len(parent) - 1, 0, -1):
        own, up = deepest[node], parent[node]
        if own >= 0 and deepest[up] >= 0:
            longest = max(longest, own + deepest[up] - 2 * depth[up])
        if own > deepest[up]:
            deepest[up] = own
    return longest


def _choose_root(parent: list[int]) -> int:
    """An end of a path, the only fork of a tree that has one, or else the centroid."""
    count = len(parent)
    degree, size = [1] * count, [1] * count
    degree[0] = 0
    for node in range(count - 1, 0, -1):
        degree[parent[node]] += 1
        size[parent[node]] += size[node]
    forks, fork_or_end, centroid = 0, count - 1, 0
    for node in range(count):
        if degree[node] > 2:
            forks += 1
            fork_or_end = node
        if 2 * size[node] > count:
            centroid = node
    return centroid if forks > 1 else fork_or_end


def _rerooted(origin: list[int], parent: list[int], length: list[int], root: int) -> Subtree:
    """Renumber a tree in preorder from `root`, with each node's largest child first.

    In the given tree, parents come before their children, and `length` is that of the edge to the
    parent.
    """
    count = len(parent)

    # Reverse the edges between the new root and the old. `order` has parents before children.
    above, edge = parent.copy(), length.copy()
    order, is_listed = [root], [False] * count
    is_listed[root] = True
    while order[-1] != 0:
        below, node = order[-1], parent[order[-1]]
        above[node], edge[node] = below, length[below]
        is_listed[node] = True
        order.append(node)
    for node in range(count):
        if not is_listed[node]:
            order.append(node)

    size, largest_child = [1] * count, [-1] * count
    for i in range(count - 1, 0, -1):
        node, up = order[i], above[order[i]]
        size[up] += size[node]
        if largest_child[up] < 0 or size[node] >= size[largest_child[up]]:
            largest_child[up] = node

    # Give each child a range of numbers as long as its subtree.
    new_origin, new_parent = [origin[root]] * count, [0] * count
    depth, head = [length[0]] * count, [0] * count
    number = [0] * count
    next_number = [0] * count  # For each node's next child, other than the largest.
    later_branches = [count, count]  # Where the root's other children start, and then padding.
    forks_below_root = False
    for node in order:
        if node != root:
            up = above[node]
            if largest_child[up] == node:
                new = number[up] + 1
                head[new] = head[new - 1]
            else:
                new = next_number[up]
                next_number[up] += size[node]
                head[new] = new
                if up == root:
                    later_branches.insert(-2, new)
                else:
                    forks_below_root = True
            number[node] = new
            new_origin[new], new_parent[new] = origin[node], number[up]
            depth[new] = depth[number[up]] + edge[node]
        if largest_child[node] >= 0:
            next_number[node] = number[node] + 1 + size[largest_child[node]]

    starts = (0, 0, 0, 0)
    if len(later_branches) <= 4 and not forks_below_root:
        starts = (1, later_branches[0], later_branches[1], count)
    return Subtree(new_origin, new_parent, depth, head, starts)
