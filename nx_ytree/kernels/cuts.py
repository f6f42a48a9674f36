"""Sums over the cuts that a tree's edges make, at a cost that follows the listed nodes alone.

A chain is a path from a node up to an ancestor. If no listed node joins it on the way, its edges
differ only in how many items lie below them, so that one formula in that number covers them all.
"""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from nx_ytree.model.rooted import RootedTree, common_ancestor, from_preorder


class ItemTree(NamedTuple):
    """A tree that knows where the items are."""

    rooted: RootedTree
    number: dict[int, int] | None  # From the whole tree's numbers, if this is only a part of it.
    items: int
    size: Sequence[int]  # Items at or below each node.
    moment: Sequence[int]  # Length times size, over the edges from the root to each node.
    total_moment: int  # The same over all edges.
    diameter: int  # The largest distance between two items.

    def renumbered(self, nodes: Sequence[int]) -> Sequence[int]:
        return nodes if self.number is None else list(map(self.number.__getitem__, nodes))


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


def item_tree(tree: RootedTree, nodes: Collection[int]) -> ItemTree:
    number = None
    if 8 * len(nodes) < len(tree.parent):
        tree, number = joining(tree, nodes)
        nodes = [number[node] for node in nodes]
    size = counts_below(tree.parent, nodes)
    moment, total = [0] * len(size), 0
    for node, length in enumerate(edge_lengths(tree)):
        moment[node] = moment[tree.parent[node]] + length * size[node]
        total += length * size[node]
    return ItemTree(tree, number, len(nodes), size, moment, total, diameter(tree, nodes))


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


def chain_sum(tree: ItemTree, top: int, bottom: int, constant: int, per_item: int) -> int:
    """The sum of `length * |constant + per_item * size|` over a chain's edges."""
    depth, moment, size = tree.rooted.depth, tree.moment, tree.size
    if per_item < 0:
        constant, per_item = -constant, -per_item
    # Sizes grow towards the top, so the edges below `turn` have negative terms.
    turn = bottom
    if constant + per_item * size[bottom] < 0:
        turn = _lowest_of_size(tree, top, bottom, -(constant // per_item)) if per_item else top
    lengths = 2 * depth[turn] - depth[top] - depth[bottom]
    return constant * lengths + per_item * (2 * moment[turn] - moment[top] - moment[bottom])


def _lowest_of_size(tree: ItemTree, top: int, node: int, least: int) -> int:
    """The first node on the way up with at least so many items below it; or else `top`."""
    parent, head, size = tree.rooted.parent, tree.rooted.head, tree.size
    while head[node] > top and size[head[node]] < least:
        node = parent[head[node]]
    upwards = range(node, max(head[node], top), -1)
    return node - bisect_left(upwards, least, key=size.__getitem__)
