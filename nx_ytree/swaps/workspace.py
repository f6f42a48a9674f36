"""The data that the lower bound and the search work on: scratch arrays, and a small tree's tables.

The arrays are allocated once and reused, because compiled code handles millions of pairs.

On a tree of up to `MAX_MASK_NODES` nodes, a set of nodes is a bit mask. An edge is identified by
its lower node, so a set of edges is a bit mask too.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

from nx_ytree._jit.decorators import inlined
from nx_ytree.model.rooted import Numbers

MAX_MASK_NODES = 62  # So that masks, and `1 << count`, fit in a signed 64-bit integer.
FRAME_SIZE = 6  # Cells in a stack frame of `cheapest_cover`: two masks for each of three sets.
_CANCEL_CELL = -1  # The place of `Workspace.is_cancelled` in its buffer.


class Cells(Protocol):
    """A list of integers, or an array in compiled code."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...


class Buffer(Cells, Protocol):
    """Cells that can be sliced."""

    def __getitem__(self, index: slice, /) -> Self: ...  # type: ignore[override]


class Workspace(NamedTuple):
    """A tree in preorder, a permutation of its nodes, and the arrays of `lower_bound`.

    Arrays have a cell for each node, unless a comment says otherwise. They may be longer than the
    tree needs, so functions also take the `count` of nodes in use.
    """

    parent: Cells
    length: Cells  # Of the edge to the parent. `length[0]` is zero.
    goal: Cells  # The node that the token on each node must reach.
    infinity: int  # A length that is more than any excess.

    # The input of `_supply_cost`.
    is_lopsided: Cells
    price_down: Cells  # The price of a stray down the edge to the node.
    price_up: Cells
    # Its tables, for the subtree below each node.
    cost_if_supplied: Cells  # The least cost, if the node is supplied through its parent.
    cost_if_unsupplied: Cells  # The least cost, if no strays lead from the node.
    feeding_cost: Cells  # What it adds to `cost_if_supplied` to supply the node from below.
    feeder: Cells  # The child through which that is cheapest.
    choice: Cells  # Flags that record which options were cheapest.

    # For the branch and bound, on up to `MAX_MASK_NODES` nodes.
    cycle: Cells  # The mask of the node's cycle.
    region: Cells  # The top node of the node's region, or -1.
    side: Cells  # The border edge of a region that the node lies behind.
    turn: Cells  # The two children between which the node's arc turns, at six bits each.
    net_flow: Cells  # For each two edges, arcs one way less arcs back. All 0 between calls.
    borders: Cells  # For each uncovered region, two masks: its border edges going down, and up.
    frames: Cells  # The stack, with `FRAME_SIZE` cells for each level.
    frame_bounds: Cells  # For each level, a lower bound on the covers below it.
    # Another thread may set its one cell, to end a compiled search whose result is not wanted.
    is_cancelled: Cells


class SmallTree(NamedTuple):
    """A tree of up to `MAX_MASK_NODES` nodes in preorder, with tables for constant-time queries.

    `ancestor` and `hops` have the value for nodes u and v at index `u * len(parent) + v`.
    """

    parent: Numbers
    depth: Sequence[int]
    # The mask of the edges from each node to the root. The path from u to v is their XOR.
    root_path: Numbers
    ancestor: Numbers  # The lowest common ancestor.
    hops: Numbers  # The number of edges on the path, not counting those of length zero.


def small_tree(parent: Sequence[int], depth: Sequence[int]) -> SmallTree:
    """Build the tables of a `SmallTree`. This is never compiled."""
    paths, positive_edges = [0], 0
    for node in range(1, len(parent)):
        paths.append(paths[parent[node]] | 1 << node)
        if depth[node] > depth[parent[node]]:
            positive_edges |= 1 << node
    ancestor = [(first & second | 1).bit_length() - 1 for first in paths for second in paths]
    hops = [((first ^ second) & positive_edges).bit_count() for first in paths for second in paths]
    return SmallTree(parent, depth, paths, ancestor, hops)


def plain_workspace(size: int, total_length: int) -> Workspace:
    """A workspace of lists, for `size` nodes whose edges add up to at most `total_length`."""
    numbers, lengths = buffer_sizes(size)
    return slice_workspace([0] * numbers, [0] * lengths, size, infinite_excess(size, total_length))


def buffer_sizes(size: int) -> tuple[int, int]:
    """How many machine integers, and how many lengths, a workspace for `size` nodes needs."""
    masked = min(size, MAX_MASK_NODES)
    return 9 * size + 2 * masked * masked + 2 * FRAME_SIZE * masked + 1, 6 * size + 2 * masked


def slice_workspace(numbers: Buffer, lengths: Buffer, size: int, infinity: int) -> Workspace:
    """Divide two buffers of zeros, as long as `buffer_sizes` says, into a workspace."""
    square = min(size, MAX_MASK_NODES) ** 2
    rest = numbers[9 * size :]
    return Workspace(
        parent=numbers[:size],
        length=lengths[:size],
        goal=numbers[size : 2 * size],
        infinity=infinity,
        is_lopsided=numbers[2 * size : 3 * size],
        price_down=lengths[size : 2 * size],
        price_up=lengths[2 * size : 3 * size],
        cost_if_supplied=lengths[3 * size : 4 * size],
        cost_if_unsupplied=lengths[4 * size : 5 * size],
        feeding_cost=lengths[5 * size : 6 * size],
        feeder=numbers[3 * size : 4 * size],
        choice=numbers[4 * size : 5 * size],
        cycle=numbers[5 * size : 6 * size],
        region=numbers[6 * size : 7 * size],
        side=numbers[7 * size : 8 * size],
        turn=numbers[8 * size : 9 * size],
        net_flow=rest[:square],
        borders=rest[square : 2 * square],
        frames=rest[2 * square : _CANCEL_CELL],
        is_cancelled=numbers[_CANCEL_CELL:],
        frame_bounds=lengths[6 * size :],
    )


def cancel_search(numbers: Cells) -> None:
    """From another thread, set `is_cancelled` in the workspace that was sliced from `numbers`."""
    numbers[_CANCEL_CELL] = 1


@inlined
def load_tree(work: Workspace, tree: SmallTree) -> None:
    """Copy a tree's parents and edge lengths into a workspace."""
    parent, depth = tree.parent, tree.depth
    for node in range(len(parent)):
        work.parent[node] = parent[node]
        work.length[node] = depth[node] - depth[parent[node]]


def infinite_excess(size: int, total_length: int) -> int:
    """A length that is more than any excess on a tree of this size and total length."""
    # The excess is at most D/4, and no arc is longer than the whole tree.
    return (size + 2) * total_length + 1


def total_length(parent: Numbers, depth: Numbers) -> int:
    """The sum of a tree's edge lengths."""
    return sum(depth[node] - depth[parent[node]] for node in range(len(parent)))
