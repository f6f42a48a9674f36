"""Gives one form to permutations that a symmetry of the tree turns into each other.

Such permutations have the same distance. Twins are sibling subtrees with the same shape, lengths
and ranked nodes, and the symmetries used are those that exchange twins.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from math import factorial, prod
from typing import NamedTuple

from nx_ytree._jit.decorators import inlined
from nx_ytree.model.rooted import Numbers
from nx_ytree.swaps.workspace import SmallTree, Workspace

KEYED_NODES = 15  # A permutation of so many ranked nodes fits a word, at four bits each.
_PLACED = 2**56  # More than any mark.


class Twins(NamedTuple):
    """For a tree in which twins follow each other, and are numbered alike inside."""

    ranked: Numbers
    slot: Numbers  # Each ranked node's place in `ranked`.
    lineage: Numbers  # For each ranked node, the nodes below the root that lead to it; then 0s.
    first: Numbers  # Each node's first twin, which may be itself.
    size: Numbers  # Of each node's subtree, but 0 for the root, which stays where it is.
    orbit: Numbers  # The least node that a symmetry takes each node to.


class TwinLayout(NamedTuple):
    order: list[int]  # The old number of each node.
    parent: list[int]
    twins: Twins
    symmetries: int


def twin_layout(
    parent: Sequence[int], length: Sequence[int], ranked: Collection[int]
) -> TwinLayout:
    """Renumber a tree whose parents come before their children. Never compiled."""
    count = len(parent)
    children: list[list[int]] = [[] for _ in parent]
    shapes: dict[object, int] = {}
    shape, old_size = [0] * count, [1] * count
    for node in reversed(range(count)):
        children[node].sort(key=shape.__getitem__)
        parts = length[node], node in ranked, *map(shape.__getitem__, children[node])
        shape[node] = shapes.setdefault(parts, len(shapes))
        if node:
            children[parent[node]].append(node)
            old_size[parent[node]] += old_size[node]
    order, waiting = [], [0]
    while waiting:
        order.append(waiting.pop())
        waiting += reversed(children[order[-1]])

    number = {old: new for new, old in enumerate(order)}
    new_parent = [number[parent[old]] for old in order]
    firsts: dict[tuple[int, int], int] = {}
    orbits: dict[tuple[int, int], int] = {}
    first, orbit = [0], [0]
    for node in range(1, count):
        above, own_shape = new_parent[node], shape[order[node]]
        first.append(firsts.setdefault((above, own_shape), node))
        orbit.append(orbits.setdefault((orbit[above], own_shape), node))
    nodes = sorted(map(number.__getitem__, ranked))
    slot = [nodes.index(node) if node in nodes else 0 for node in range(count)]
    ways: list[list[int]] = [[]]
    for node in range(1, count):
        ways.append([*ways[new_parent[node]], node])
    height = max(map(len, ways))
    lineage = [step for node in nodes for step in ways[node] + [0] * (height - len(ways[node]))]
    twins = Twins(nodes, slot, lineage, first, [0, *(old_size[old] for old in order[1:])], orbit)
    return TwinLayout(order, new_parent, twins, prod(map(factorial, Counter(first).values())))


@inlined
def standard_key(work: Workspace, tree: SmallTree, twins: Twins) -> int:
    """A permutation that a symmetry turns `work.goal` into, packed for `load_key`.

    Cycles are followed in an order that hardly depends on the numbering, and each node met takes
    the first twin that is free. Where that order is tied, equivalent permutations may get
    different keys, which only costs time.

    The masks on indices change nothing, but spare compiled code its tests for negative ones.
    """
    parent, ranked, slot, lineage = tree.parent, twins.ranked, twins.slot, twins.lineage
    size, height = len(ranked), len(lineage) // len(ranked)
    after, mark, image, twins_used = work.cycle, work.choice, work.region, work.side
    _mark_arcs(work, tree, twins)
    for node in range(len(parent)):
        image[node] = twins_used[node] = 0
    key = i = start = previous = first_slot = 0
    for _ in range(size):
        is_start = i == start
        if is_start:
            least = _PLACED << 4
            for other in range(size):
                least = min(least, mark[other] << 4 | other)
            start = i = least & 15
        for level in range(height):
            node = lineage[i * height + level] & 63
            first, above = twins.first[node] & 63, parent[node] & 63
            is_new = int(image[node] == 0)
            offset = first - above + twins.size[node] * twins_used[first]
            image[node] += is_new * (image[above] + offset)
            twins_used[first] += is_new
        new_slot = slot[image[ranked[i] & 63] & 63]
        if is_start:
            first_slot = previous = new_slot
        # Each node leads to the start of its cycle, until the next one takes that place.
        key ^= (first_slot ^ new_slot) << 4 * previous
        key |= first_slot << 4 * new_slot
        mark[i] = _PLACED
        previous, i = new_slot, after[i] & 15
    return key


@inlined
def _mark_arcs(work: Workspace, tree: SmallTree, twins: Twins) -> None:
    """By slots: the permutation in `cycle`, and in `choice` a mark of the next four arcs.

    No symmetry changes a mark.
    """
    ranked, orbit, count = twins.ranked, twins.orbit, len(tree.parent)
    after, kind, mark = work.cycle, work.feeder, work.choice
    for i in range(len(ranked)):
        node = ranked[i]
        image = work.goal[node]
        after[i] = twins.slot[image]
        kind[i] = orbit[node] << 6 | orbit[tree.meet[node * count + image]]
    for i in range(len(ranked)):
        total, j = kind[i], i
        for _ in range(3):
            j = after[j] & 15
            total = total << 13 | kind[j] << 1 | int(j == i)
        mark[i] = total << 1 | int(after[j] == i)


@inlined
def load_key(work: Workspace, twins: Twins, key: int) -> None:
    ranked = twins.ranked
    for i in range(len(ranked)):
        work.goal[ranked[i]] = ranked[key >> 4 * i & 15]
