"""How the edges of a tree split a set of items, in plain Python.

There are two views. `Splits` lists every distinct split, for methods that make a vector with an
entry for each. `ItemTree` and `path_sum` add up a whole path of edges at once, for methods whose
cost must follow the few items that two rankings list.
"""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from functools import cached_property, partial
from itertools import accumulate
from typing import NamedTuple

import attrs

from nx_ytree._trees import counts_below, diameter, edge_lengths, rooted_subtree
from nx_ytree.model.rooted import RootedTree, common_ancestor

# With more nodes per item than this, work on the items' induced subtree. Building that costs more
# for each item than a pass over the whole tree costs for each node.
_MAX_NODES_PER_ITEM = 8


@attrs.frozen(eq=False, slots=False)
class Splits:
    """The distinct ways in which removing one edge divides the items into two non-empty sides.

    Sort the items in preorder. Split s then has the items from `first[s]` to before `stop[s]` on
    one side, which we call *its* side. Any two of these ranges are nested or disjoint. Splits of
    length 0 are left out. The order depends only on the tree and on the set of items.
    """

    tree: RootedTree  # The whole tree.
    nodes: Sequence[int]  # The node of each item, by its code.
    tree_order: list[int]  # The position of each item in preorder, by its code.
    first: list[int]
    stop: list[int]
    lengths: list[int]  # The total length of the edges that make each split.

    def ends(self, split: int) -> tuple[int, int]:
        """Return the ends of the path of edges that make a split. The first is on its side."""
        first, stop, nodes = self.first[split], self.stop[split], self._nodes_in_preorder
        ancestor = partial(common_ancestor, self.tree.parent, self.tree.head)
        near = ancestor(nodes[first], nodes[stop - 1])
        before, after = nodes[max(first - 1, 0) : first], nodes[stop : stop + 1]
        if not (before and after):
            # The other side is a range too, and may lie below edges of its own.
            other = ancestor(nodes[0], before[0]) if before else ancestor(after[0], nodes[-1])
            if not other <= near < self.tree.end[other]:
                return near, other
        return near, max(ancestor(near, node) for node in before + after)

    @cached_property
    def _nodes_in_preorder(self) -> list[int]:
        return sorted(self.nodes)


def find_splits(tree: RootedTree, nodes: Sequence[int]) -> Splits:
    """Return the splits of the items at `nodes`, which are the edges of their induced subtree."""
    subtree, number = rooted_subtree(tree, nodes)
    item_nodes, count = [number[node] for node in nodes], len(nodes)
    is_item = [0] * len(number)
    for node in item_nodes:
        is_item[node] = 1
    items_before = [0, *accumulate(is_item)]
    items_below = counts_below(subtree.parent, item_nodes)

    lengths: dict[tuple[int, int], int] = {}  # By the range of items below the edge.
    for first, size, length in zip(items_before, items_below, edge_lengths(subtree), strict=False):
        if length and size < count:
            lengths[first, first + size] = length
    # If the items' common ancestor has two children and is not an item, its two edges make the
    # same split. Merge them, and keep the smaller side.
    for first, stop in list(lengths):
        if first == 0 and (stop, count) in lengths:
            sides = [(first, stop), (stop, count)]
            smaller, larger = sides if 2 * stop <= count else sides[::-1]
            lengths[smaller] += lengths.pop(larger)
    return Splits(
        tree,
        nodes,
        tree_order=[items_before[node] for node in item_nodes],
        first=[first for first, _ in lengths],
        stop=[stop for _, stop in lengths],
        lengths=list(lengths.values()),
    )


class ItemTree(NamedTuple):
    """A tree with prefix sums from which `path_sum` adds up the edges of any upward path.

    The *size* of an edge is the number of items below it. Its *moment* is its length times that.
    """

    rooted: RootedTree
    number: dict[int, int] | None  # Maps the whole tree's nodes to these, if this is a subtree.
    item_count: int
    size: Sequence[int]  # The number of items at or below each node.
    moment: Sequence[int]  # The total moment of the edges from the root to each node.
    total_moment: int  # The total moment of all edges.
    diameter: int  # The largest distance between two items.

    def renumbered(self, nodes: Sequence[int]) -> Sequence[int]:
        """Return the numbers in `rooted` of some items' nodes in the whole tree."""
        return nodes if self.number is None else list(map(self.number.__getitem__, nodes))


def build_item_tree(tree: RootedTree, nodes: Collection[int]) -> ItemTree:
    number = None
    if _MAX_NODES_PER_ITEM * len(nodes) < len(tree.parent):
        tree, number = rooted_subtree(tree, nodes)
        nodes = [number[node] for node in nodes]
    size = counts_below(tree.parent, nodes)
    moment, total = [0] * len(size), 0
    for node, length in enumerate(edge_lengths(tree)):
        moment[node] = moment[tree.parent[node]] + length * size[node]
        total += length * size[node]
    return ItemTree(tree, number, len(nodes), size, moment, total, diameter(tree, nodes))


def path_sum(tree: ItemTree, top: int, bottom: int, constant: int, per_item: int) -> int:
    """Return the sum of `length * |constant + per_item * size|` from `bottom` up to `top`.

    Along a path that no listed item joins, the edges differ only in how many unranked items are
    below them, so a difference of shares has this form. It takes logarithmic time.
    """
    depth, moment, size = tree.rooted.depth, tree.moment, tree.size
    if per_item < 0:
        constant, per_item = -constant, -per_item
    # Sizes grow towards the top, so the terms change sign once. Those below `turn` are negative.
    turn = bottom
    if constant + per_item * size[bottom] < 0:
        turn = _lowest_of_size(tree, top, bottom, -(constant // per_item)) if per_item else top
    signed_length = 2 * depth[turn] - depth[top] - depth[bottom]
    signed_moment = 2 * moment[turn] - moment[top] - moment[bottom]
    return constant * signed_length + per_item * signed_moment


def _lowest_of_size(tree: ItemTree, top: int, node: int, min_size: int) -> int:
    """Return the first node from `node` upwards with at least `min_size` items, or else `top`."""
    parent, head, size = tree.rooted.parent, tree.rooted.head, tree.size
    while head[node] > top and size[head[node]] < min_size:
        node = parent[head[node]]
    upwards = range(node, max(head[node], top), -1)  # A heavy path has consecutive numbers.
    return node - bisect_left(upwards, min_size, key=size.__getitem__)
