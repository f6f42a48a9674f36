"""A nearly canonical form for permutations, under the automorphisms of a small tree.

Two permutations that an automorphism turns into each other have the same distance, so a matrix can
compute it once and cache it under a shared key. *Twins* are sibling subtrees with the same shape,
edge lengths and ranked nodes. The automorphisms that we use are those that exchange twins.

A ranked node's *slot* is its index among the ranked nodes. A key is a permutation of slots, packed
into one integer at four bits each.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from math import factorial, prod
from typing import NamedTuple

from nx_ytree._jit.decorators import inlined
from nx_ytree.model.rooted import Numbers
from nx_ytree.swaps.workspace import Cells, SmallTree, Workspace

MAX_KEYED_NODES = 15  # With this many ranked nodes, a key still fits a signed 64-bit integer.
_VISITED = 2**56  # More than any signature.


class Twins(NamedTuple):
    """The symmetries of a tree in which twins are consecutive, and are numbered alike inside."""

    ranked: Numbers  # The node in each slot.
    slot: Numbers  # The slot of each ranked node.
    # A row for each slot: the path down to its node, without the root, and padded with zeros.
    lineage: Numbers
    first_twin: Numbers  # For each node. It may be the node itself.
    size: Numbers  # Of each node's subtree; but 0 for the root, so that padding has no effect.
    orbit: Numbers  # For each node, the least node that an automorphism takes it to.


class TwinLayout(NamedTuple):
    """A tree that has been renumbered as `Twins` requires."""

    order: list[int]  # The old number of each node.
    parent: list[int]
    twins: Twins
    symmetries: int  # The number of automorphisms.


class KeyWorkspace(NamedTuple):
    """Scratch arrays for `canonical_key`. Each has a cell for every node of the tree."""

    # By slot.
    next_slot: Cells  # The permutation.
    arc_type: Cells  # The orbits of the arc's source and of the node where it turns.
    signature: Cells  # The types of the next four arcs round the cycle.
    # By node.
    image: Cells  # The automorphism that is being built, or 0 where it is not yet decided.
    twins_used: Cells  # For a first twin, how many of its twins have been given an image.


def twin_layout(
    parent: Sequence[int], length: Sequence[int], ranked: Collection[int]
) -> TwinLayout:
    """Find the twins of a tree whose parents come before their children. This is never compiled.

    `length` is that of the edge from each node to its parent.
    """
    order, shape, size = _sort_by_shape(parent, length, ranked)
    count = len(order)
    number = {old: new for new, old in enumerate(order)}
    new_parent = [number[parent[old]] for old in order]

    first_twins: dict[tuple[int, int], int] = {}
    orbits: dict[tuple[int, int], int] = {}
    first_twin, orbit = [0], [0]
    for node in range(1, count):
        above, own_shape = new_parent[node], shape[order[node]]
        first_twin.append(first_twins.setdefault((above, own_shape), node))
        orbit.append(orbits.setdefault((orbit[above], own_shape), node))

    nodes = sorted(map(number.__getitem__, ranked))
    slot = [nodes.index(node) if node in nodes else 0 for node in range(count)]
    sizes = [0, *(size[old] for old in order[1:])]
    twins = Twins(nodes, slot, _lineages(new_parent, nodes), first_twin, sizes, orbit)
    return TwinLayout(order, new_parent, twins, prod(map(factorial, Counter(first_twin).values())))


@inlined
def canonical_key(work: Workspace, scratch: KeyWorkspace, tree: SmallTree, twins: Twins) -> int:
    """The key of a permutation that some automorphism turns `work.goal` into.

    Each cycle is followed from its slot with the least signature, which no automorphism changes.
    Each node that is met, and each of its ancestors, is mapped to the first twin that is still
    free. If signatures tie, equivalent permutations may get different keys, which only costs time.

    The masks on indices change no value. They spare compiled code its tests for negative indices.
    """
    parent, ranked, slot, lineage = tree.parent, twins.ranked, twins.slot, twins.lineage
    slots, height = len(ranked), len(lineage) // len(ranked)
    next_slot, signature = scratch.next_slot, scratch.signature
    image, twins_used = scratch.image, scratch.twins_used
    _compute_signatures(work, scratch, tree, twins)
    for node in range(len(parent)):
        image[node] = twins_used[node] = 0
    key = i = start = previous_slot = first_slot = 0
    for _ in range(slots):
        is_new_cycle = i == start
        if is_new_cycle:
            least = _VISITED << 4
            for other in range(slots):
                least = min(least, signature[other] << 4 | other)
            start = i = least & 15
        # Map the nodes on the path down to slot i. Multiplying by `is_new` avoids a branch.
        for level in range(height):
            node = lineage[i * height + level] & 63
            first, above = twins.first_twin[node] & 63, parent[node] & 63
            is_new = int(image[node] == 0)
            offset = first - above + twins.size[node] * twins_used[first]
            image[node] += is_new * (image[above] + offset)
            twins_used[first] += is_new
        new_slot = slot[image[ranked[i] & 63] & 63]
        if is_new_cycle:
            first_slot = previous_slot = new_slot
        # Insert the new slot at the end of its cycle: after the previous slot, before the first.
        key ^= (first_slot ^ new_slot) << 4 * previous_slot
        key |= first_slot << 4 * new_slot
        signature[i] = _VISITED
        previous_slot, i = new_slot, next_slot[i] & 15
    return key


@inlined
def merge_twin_leaves(work: Workspace, tree: SmallTree, twins: Twins) -> None:
    """Shorten the cycles of `work.goal`, which must move only leaves, and keep its cheapest cover.

    Let a cycle run x, a, b, y, where a and b are twins and their parent is on the path from x to y.
    Then b can be left out. A region that has that parent but not the cycle is unbalanced either
    way, and a stray down to a does as well as one down to b. (If x is b, both are left out: any
    region of their parent can take them in.) On a tree of parties with many independents, this
    leaves far fewer keys. It is only for the lower bound.
    """
    goal, first_twin, count = work.goal, twins.first_twin, len(tree.parent)
    for slot in range(len(twins.ranked)):
        x = twins.ranked[slot]
        a = goal[x]
        while a != x and first_twin[a] == first_twin[goal[a]]:
            b, above = goal[a], tree.parent[a]
            y = goal[b]
            path = tree.root_path[x] ^ tree.root_path[y] | 1 << tree.ancestor[x * count + y]
            if not path >> above & 1:
                break
            goal[a], goal[b] = y, b
            a = goal[x]


@inlined
def load_key(work: Workspace, twins: Twins, key: int) -> None:
    """Unpack a key into `work.goal`."""
    ranked = twins.ranked
    for i in range(len(ranked)):
        work.goal[ranked[i]] = ranked[key >> 4 * i & 15]


def _sort_by_shape(
    parent: Sequence[int], length: Sequence[int], ranked: Collection[int]
) -> tuple[list[int], list[int], list[int]]:
    """Give isomorphic subtrees the same shape number, by labelling them from the leaves up.

    Returns a preorder in which children are sorted by shape, and each subtree's shape and size.
    """
    count = len(parent)
    children: list[list[int]] = [[] for _ in parent]
    shapes: dict[object, int] = {}
    shape, size = [0] * count, [1] * count
    for node in reversed(range(count)):
        children[node].sort(key=shape.__getitem__)
        parts = length[node], node in ranked, *map(shape.__getitem__, children[node])
        shape[node] = shapes.setdefault(parts, len(shapes))
        if node:
            children[parent[node]].append(node)
            size[parent[node]] += size[node]
    order, stack = [], [0]
    while stack:
        order.append(stack.pop())
        stack += reversed(children[order[-1]])
    return order, shape, size


def _lineages(parent: Sequence[int], nodes: Sequence[int]) -> list[int]:
    """The table `Twins.lineage`, flattened."""
    paths: list[list[int]] = [[]]
    for node in range(1, len(parent)):
        paths.append([*paths[parent[node]], node])
    height = max(map(len, paths))
    return [step for node in nodes for step in paths[node] + [0] * (height - len(paths[node]))]


@inlined
def _compute_signatures(
    work: Workspace, scratch: KeyWorkspace, tree: SmallTree, twins: Twins
) -> None:
    """Fill `next_slot`, `arc_type` and `signature` for `work.goal`."""
    ranked, orbit, count = twins.ranked, twins.orbit, len(tree.parent)
    next_slot, arc_type, signature = scratch.next_slot, scratch.arc_type, scratch.signature
    for i in range(len(ranked)):
        node = ranked[i]
        goal = work.goal[node]
        next_slot[i] = twins.slot[goal]
        arc_type[i] = orbit[node] << 6 | orbit[tree.ancestor[node * count + goal]]
    for i in range(len(ranked)):
        # Each arc takes 12 bits for its type, and one that says whether it closes the cycle.
        packed, j = arc_type[i], i
        for _ in range(3):
            j = next_slot[j] & 15
            packed = packed << 13 | arc_type[j] << 1 | int(j == i)
        signature[i] = packed << 1 | int(next_slot[j] == i)
