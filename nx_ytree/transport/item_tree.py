"""Sums over the cuts that a tree's edges make, at a cost that follows the listed nodes alone.

A chain is a path from a node up to an ancestor. If no listed node joins it on the way, its edges
differ only in how many items lie below them, so that one formula in that number covers them all.
"""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from typing import NamedTuple

from nx_ytree._trees import counts_below, diameter, edge_lengths, joining
from nx_ytree.model.rooted import RootedTree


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
