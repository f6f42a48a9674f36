"""The scratch space that the lower bound and the search work in, so that they allocate nothing.

A tree of up to `MASK_NODES` nodes, with a table for what the search asks of each two.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

from nx_ytree._jit.decorators import inlined
from nx_ytree.model.rooted import Numbers

# A set of nodes is a mask of bits in one machine word. An edge goes by its lower node.
MASK_NODES = 62
FRAME_SIZE = 6


class Cells(Protocol):
    """A list, or an array in compiled code."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...


class Buffer(Cells, Protocol):
    def __getitem__(self, index: slice, /) -> Self: ...  # type: ignore[override]


class Workspace(NamedTuple):
    """A tree in preorder and a permutation of it, in the first cells of the first three fields."""

    parent: Cells
    length: Cells  # Of the edge to the parent. `length[0]` is zero.
    goal: Cells
    beyond: int  # More than any excess. It is the price of an edge that may not be used.

    # For `supply_cost`.
    is_lopsided: Cells
    price_down: Cells
    price_up: Cells
    if_supplied: Cells
    if_apart: Cells
    feeding: Cells
    feeder: Cells
    choice: Cells

    # For `regions`, on up to `MASK_NODES` nodes.
    cycle: Cells
    region: Cells
    side: Cells
    net: Cells  # All 0 between calls.
    borders: Cells
    frames: Cells
    floors: Cells


def buffer_sizes(size: int) -> tuple[int, int]:
    """How many integers and how many lengths a workspace for `size` nodes is cut from."""
    few = min(size, MASK_NODES)
    return 8 * size + 2 * few * few + 2 * FRAME_SIZE * few, 6 * size + 2 * few


def cut_workspace(numbers: Buffer, lengths: Buffer, size: int, beyond: int) -> Workspace:
    """Both buffers must hold zeros."""
    square = min(size, MASK_NODES) ** 2
    rest = numbers[8 * size :]
    return Workspace(
        parent=numbers[:size],
        length=lengths[:size],
        goal=numbers[size : 2 * size],
        beyond=beyond,
        is_lopsided=numbers[2 * size : 3 * size],
        price_down=lengths[size : 2 * size],
        price_up=lengths[2 * size : 3 * size],
        if_supplied=lengths[3 * size : 4 * size],
        if_apart=lengths[4 * size : 5 * size],
        feeding=lengths[5 * size : 6 * size],
        feeder=numbers[3 * size : 4 * size],
        choice=numbers[4 * size : 5 * size],
        cycle=numbers[5 * size : 6 * size],
        region=numbers[6 * size : 7 * size],
        side=numbers[7 * size : 8 * size],
        net=rest[:square],
        borders=rest[square : 2 * square],
        frames=rest[2 * square :],
        floors=lengths[6 * size :],
    )


def plain_workspace(size: int, total_length: int) -> Workspace:
    """A workspace of lists, for a tree whose edges add up to no more than `total_length`."""
    numbers, lengths = buffer_sizes(size)
    return cut_workspace([0] * numbers, [0] * lengths, size, beyond_any_excess(size, total_length))


def beyond_any_excess(size: int, total_length: int) -> int:
    # The excess is at most D/4, and no arc is longer than the whole tree.
    return (size + 2) * total_length + 1


@inlined
def length_of(work: Workspace, count: int, edges: int) -> int:
    length = work.length
    total = length[0]
    for node in range(1, count):
        if edges >> node & 1:
            total += length[node]
    return total


class SmallTree(NamedTuple):
    """Nodes are in preorder. The tables have u and v at `u * len(parent) + v`."""

    parent: Numbers
    depth: Sequence[int]
    above: Numbers  # For each node, the mask of the edges from it to the root.
    meet: Numbers  # The deepest common ancestor.
    hops: Numbers  # How many edges lie between, not counting those of no length.


def small_tree(parent: Sequence[int], depth: Sequence[int]) -> SmallTree:
    """Never compiled."""
    above, long_edges = [0], 0
    for node in range(1, len(parent)):
        above.append(above[parent[node]] | 1 << node)
        if depth[node] > depth[parent[node]]:
            long_edges |= 1 << node
    meet = [(first & second | 1).bit_length() - 1 for first in above for second in above]
    hops = [((first ^ second) & long_edges).bit_count() for first in above for second in above]
    return SmallTree(parent, depth, above, meet, hops)


@inlined
def load_tree(work: Workspace, tree: SmallTree) -> None:
    parent, depth = tree.parent, tree.depth
    for node in range(len(parent)):
        work.parent[node] = parent[node]
        work.length[node] = depth[node] - depth[parent[node]]


def total_length(parent: Numbers, depth: Numbers) -> int:
    return sum(depth[node] - depth[parent[node]] for node in range(len(parent)))
