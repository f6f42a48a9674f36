"""The exact distance on a path or a Y-tree.

Nodes are numbered as in `RootedTree`: the centre is 0, and `starts` divides the rest into branches
a, b and c. Short pairs run this as plain Python, where a call to `min` costs as much as an arc.

The part of a tree that joins some of its nodes, as a small tree of its own.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

from nx_ytree._jit.decorators import always_inlined
from nx_ytree.model.rooted import Numbers, RootedTree, common_ancestor, from_preorder

Starts = tuple[int, int, int, int]


class Subtree(NamedTuple):
    """A tree numbered as `RootedTree` is. Nodes that only lie along a path are left out."""

    origin: list[int]  # Each node's number in the whole tree.
    parent: list[int]
    depth: list[int]
    head: list[int]
    starts: Starts  # All 0, unless a path or a Y-tree.


class Numbering(Protocol):
    """A dict, or an array as long as the whole tree."""

    def __getitem__(self, node: int, /) -> int: ...
    def __setitem__(self, node: int, number: int, /) -> None: ...


def induced_subtree(
    parent: Numbers,
    depth: Numbers,
    head: Numbers,
    nodes: list[int],
    number: Numbering,
) -> Subtree:
    """The span of one or more nodes. Their numbers in it are written to `number`."""
    origin, above, length = joining_tree(parent, depth, head, nodes, number)
    span = rerooted(origin, above, length, best_root(above))
    for i in range(len(origin)):
        number[span.origin[i]] = i
    return span


def joining_tree(
    parent: Numbers,
    depth: Numbers,
    head: Numbers,
    nodes: list[int],
    number: Numbering,
) -> tuple[list[int], list[int], list[int]]:
    """The nodes and their common ancestors, in order, with each one's parent and edge length."""
    joined = nodes.copy()
    joined.sort()  # Numba would compile a second sort for `sorted`.
    for i in range(1, len(nodes)):
        joined.append(common_ancestor(parent, head, joined[i - 1], joined[i]))
    joined.sort()
    origin, above, length = [joined[0]], [0], [depth[0]]
    number[joined[0]] = 0
    for node in joined:
        if node != origin[-1]:
            ancestor = common_ancestor(parent, head, origin[-1], node)
            number[node] = len(origin)
            origin.append(node)
            above.append(number[ancestor])
            length.append(depth[node] - depth[ancestor])
    return origin, above, length


def best_root(parent: list[int]) -> int:
    """A path's end, a Y-tree's centre, or else the centroid."""
    count = len(parent)
    degree, size = [1] * count, [1] * count
    degree[0] = 0
    for node in range(count - 1, 0, -1):
        degree[parent[node]] += 1
        size[parent[node]] += size[node]
    forks, fork, centroid = 0, count - 1, 0
    for node in range(count):
        if degree[node] > 2:
            forks += 1
            fork = node
        if 2 * size[node] > count:
            centroid = node
    return centroid if forks > 1 else fork


def rerooted(origin: list[int], parent: list[int], length: list[int], root: int) -> Subtree:
    """Renumber a tree whose parents come before their children, with `root` first."""
    count = len(parent)
    above, edge = parent.copy(), length.copy()
    order, turned = [root], [False] * count
    turned[root] = True
    while order[-1] != 0:
        below, node = order[-1], parent[order[-1]]
        above[node], edge[node] = below, length[below]
        turned[node] = True
        order.append(node)
    for node in range(count):
        if not turned[node]:
            order.append(node)

    size, heaviest = [1] * count, [-1] * count
    for i in range(count - 1, 0, -1):
        node, up = order[i], above[order[i]]
        size[up] += size[node]
        if heaviest[up] < 0 or size[node] >= size[heaviest[up]]:
            heaviest[up] = node

    new_origin, new_parent = [origin[root]] * count, [0] * count
    depth, head = [length[0]] * count, [0] * count
    number = [0] * count
    free = [0] * count  # The number for each node's next child, after its heaviest.
    side_starts = [count, count]  # Those of the root's other children are put before these.
    forks_elsewhere = False
    for node in order:
        if node != root:
            up = above[node]
            if heaviest[up] == node:
                new = number[up] + 1
                head[new] = head[new - 1]
            else:
                new = free[up]
                free[up] += size[node]
                head[new] = new
                if up == root:
                    side_starts.insert(-2, new)
                else:
                    forks_elsewhere = True
            number[node] = new
            new_origin[new], new_parent[new] = origin[node], number[up]
            depth[new] = depth[number[up]] + edge[node]
        if heaviest[node] >= 0:
            free[node] = number[node] + 1 + size[heaviest[node]]
    starts = (0, 0, 0, 0)
    if len(side_starts) <= 4 and not forks_elsewhere:
        starts = (1, side_starts[0], side_starts[1], count)
    return Subtree(new_origin, new_parent, depth, head, starts)


def moved_subtree(
    parent: Numbers,
    depth: Numbers,
    head: Numbers,
    source: Numbers,
    target: Numbers,
    number: Numbering,
) -> tuple[Subtree, list[int]]:
    """The span of the nodes that move, and the permutation in its numbers."""
    # Adding 0 widens a short integer from an array, so that all lists have one type.
    moved = [source[i] + 0 for i in range(len(source)) if source[i] != target[i]]
    span = induced_subtree(parent, depth, head, moved if len(moved) else [0], number)
    images = list(range(len(span.origin)))
    for i in range(len(source)):
        if source[i] != target[i]:
            images[number[source[i]]] = number[target[i]]
    return span, images


@always_inlined
def half_displacement(
    parent: Numbers,
    depth: Numbers,
    head: Numbers,
    source: Numbers,
    target: Numbers,
) -> int:
    """D/2 on any tree: how far tokens must travel towards the root."""
    half = depth[0]
    for i in range(len(source)):
        half += depth[source[i]] - depth[common_ancestor(parent, head, source[i], target[i])]
    return half


def chains(tree: RootedTree, nodes: Iterable[int]) -> tuple[dict[int, int], list[int]]:
    """The root, the nodes and the forks between them, numbered in preorder; and their parents."""
    parent, head, end = tree.parent, tree.head, tree.end
    listed = sorted(nodes)
    forks = [common_ancestor(parent, head, u, v) for u, v in pairwise(listed)]
    kept = sorted({0, *listed, *forks})
    above = [0] * len(kept)
    for i in range(1, len(kept)):
        up = i - 1
        while end[kept[up]] <= kept[i]:
            up = above[up]
        above[i] = up
    return dict(zip(kept, range(len(kept)), strict=True)), above


def joining(tree: RootedTree, nodes: Iterable[int]) -> tuple[RootedTree, dict[int, int]]:
    """The tree with an edge for each chain, and the nodes' numbers in it."""
    number, above = chains(tree, nodes)
    depth = [tree.depth[node] for node in number]
    lengths = [own - depth[up] for own, up in zip(depth, above, strict=True)]
    return from_preorder(above, lengths), number


def counts_below(parent: Sequence[int], nodes: Iterable[int]) -> list[int]:
    count = [0] * len(parent)
    for node in nodes:
        count[node] += 1
    for node in range(len(parent) - 1, 0, -1):
        count[parent[node]] += count[node]
    return count


def edge_lengths(tree: RootedTree) -> list[int]:
    depth = tree.depth
    return [own - depth[up] for own, up in zip(depth, tree.parent, strict=True)]


def diameter(tree: RootedTree, nodes: Iterable[int]) -> int:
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
