"""The arguments of the compiled kernels for any tree.

Bounds on the distances between many rankings, on a tree of any size.

Distances and bounds between many rankings whose span is small. Symmetric pairs share work.

The search for one pair, compiled.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree._jit.limbs import (
    Limbs,
    Width,
    bits_from,
    from_limbs,
    plus_shifted,
    rounded,
    to_limbs,
    widened,
)
from nx_ytree._trees import half_displacement, moved_subtree
from nx_ytree.swaps.kernel import Ints, Nodes, TileOutput, put
from nx_ytree.swaps.lower_bound import cheapest_cover
from nx_ytree.swaps.search import Outcome, search
from nx_ytree.swaps.solvers import subtree_bounds
from nx_ytree.swaps.symmetry import Twins, load_key, standard_key
from nx_ytree.swaps.upper_bound import leaf_upper_excess
from nx_ytree.swaps.workspace import (
    SmallTree,
    Workspace,
    beyond_any_excess,
    buffer_sizes,
    cut_workspace,
    load_tree,
    total_length,
)

# What a tile gives. EXCESS is the lower bound less D/2.
LOWER, UPPER, EXACT, EXCESS = range(4)


class Lengths(NamedTuple):
    """A tree's depths as words."""

    depth: Limbs
    beyond: Limbs  # As in `Workspace`.
    width: Width


def packed_lengths(depth: Sequence[int], total_length: int) -> Lengths:
    beyond = beyond_any_excess(len(depth), total_length)
    # Each width is compiled separately, so there are few. Sums hold up to hundreds of `beyond`.
    width = 2
    while beyond.bit_length() + 10 >= 63 * width:
        width *= 2
    return Lengths(to_limbs(depth, width), to_limbs([beyond], width), (0,) * width)


class Scratch(NamedTuple):
    """The memory of a workspace. One thread may use it at a time."""

    numbers: Ints
    lengths: Limbs
    size: int


def new_scratch(size: int, width: Width) -> Scratch:
    numbers, lengths = buffer_sizes(size)
    return Scratch(np.zeros(numbers, np.int64), np.zeros((lengths, len(width)), np.int64), size)


class PackedSmallTree(NamedTuple):
    parent: Ints
    above: Ints
    meet: Ints
    hops: Ints
    lengths: Lengths


def packed_small_tree(tree: SmallTree, lengths: Lengths) -> PackedSmallTree:
    parent, above, meet, hops = (
        np.array(table, np.int64) for table in (tree.parent, tree.above, tree.meet, tree.hops)
    )
    return PackedSmallTree(parent, above, meet, hops, lengths)


def unpacked(tree: PackedSmallTree) -> SmallTree:
    depth = widened(tree.lengths.depth, tree.lengths.width)
    return SmallTree(tree.parent, depth, tree.above, tree.meet, tree.hops)


def workspace_in(scratch: Scratch, lengths: Lengths) -> Workspace:
    beyond = widened(lengths.beyond, lengths.width)[0]
    wide = widened(scratch.lengths, lengths.width)
    return cut_workspace(scratch.numbers, wide, scratch.size, beyond)


@inlined
def put_unknown(sink: TileOutput, cell: int) -> None:
    """Write all ones: -1 as an integer, and NaN as a float."""
    words = max(sink.cell_words, 1)
    for word in range(words):
        sink.words[cell * words + word] = -1


class WholeTree(NamedTuple):
    parent: Ints
    head: Ints
    lengths: Lengths


@entry_point
def tree_tile(
    tree: WholeTree, scratch: Scratch, rows: Nodes, others: Nodes, sink: TileOutput, wanted: int
) -> None:
    """From each row to each other. An exact distance is unknown unless the bounds meet."""
    parent, head = tree.parent, tree.head
    depth = widened(tree.lengths.depth, tree.lengths.width)
    work = workspace_in(scratch, tree.lengths)
    number = np.empty(len(depth), np.int64)
    with_lower, with_upper = wanted != UPPER, wanted != LOWER and wanted != EXCESS
    for i in range(len(rows)):
        for j in range(max(sink.firsts[i], 0), len(others)):
            source, target, cell = rows[i], others[j], sink.offsets[i] + j
            value = half = half_displacement(parent, depth, head, source, target)
            if wanted == EXCESS or rounded(half, sink.exponent) <= sink.cutoffs[i]:
                span, images = moved_subtree(parent, depth, head, source, target, number)
                lower, upper = subtree_bounds(span, images, work, with_lower, with_upper)
                if wanted == EXACT and lower < upper:
                    put_unknown(sink, cell)
                    continue
                value = upper if with_upper else lower
            put(sink, cell, value - half if wanted == EXCESS else value)


_PRIME, _SCATTER = 2**31 - 1, 2_654_435_761  # They hash a key without overflow.


class RankedSpan(NamedTuple):
    """The tree that joins the ranked nodes, rooted as the whole tree is."""

    tree: PackedSmallTree
    twins: Twins
    number: NDArray[np.int8]  # Each ranked node's number here, by its number in the whole tree.
    ranks_leaves_only: bool
    is_whole_tree: bool


def new_memory(rows: int, span: RankedSpan) -> Limbs:
    """Room for a key and an excess in each row. `rows` is a power of two, or 0 for no memory."""
    return np.zeros((rows, 1 + len(span.tree.lengths.width)), np.int64)


@entry_point
def small_tile(
    span: RankedSpan,
    scratch: Scratch,
    memory: Limbs,
    rows: Nodes,
    others: Nodes,
    sink: TileOutput,
    wanted: int,
    allowance: int,
) -> int:
    """From each row to each other. A distance is unknown if it takes more steps than allowed.

    The lower bound needs `NO_LIMIT`, and the upper `ranks_leaves_only`. A `memory` serves one
    `wanted` and `allowance`. Returns the steps taken.
    """
    tree, twins, number = unpacked(span.tree), span.twins, span.number
    work = workspace_in(scratch, span.tree.lengths)
    load_tree(work, tree)
    goal, depth, meet, count = work.goal, tree.depth, tree.meet, len(tree.parent)
    zero, beyond, steps = depth[0], work.beyond, 0
    for i in range(len(rows)):
        for j in range(max(sink.firsts[i], 0), len(others)):
            half, cell = zero, sink.offsets[i] + j
            for node in range(count):
                goal[node] = node
            for place in range(rows.shape[1]):
                u, v = int(number[rows[i, place]]), int(number[others[j, place]])
                goal[u] = v
                half += depth[u] - depth[meet[u * count + v]]
            may_be_cut = wanted != EXCESS and sink.cutoffs[i] < np.inf
            if may_be_cut and rounded(half, sink.exponent) > sink.cutoffs[i]:
                put(sink, cell, half)
                continue

            key = standard_key(work, tree, twins) if len(memory) else 0
            at = (key % _PRIME * _SCATTER >> 30) & (len(memory) - 1)
            if len(memory) and memory[at, 0] == key:
                excess = _recalled(memory, at, zero)
            else:
                if len(memory):
                    load_key(work, twins, key)
                excess = beyond
                if span.ranks_leaves_only:
                    excess = leaf_upper_excess(work, tree)
                if wanted == EXACT:
                    outcome = search(work, tree, excess, allowance, True)
                    # Nodes that the span leaves out might help, unless the lower bound is met.
                    proved = outcome.lower if span.is_whole_tree else outcome.bound
                    excess = outcome.upper if proved == outcome.upper else beyond
                    steps += outcome.steps
                elif wanted != UPPER:
                    cover = cheapest_cover(work, count, zero, excess, allowance)
                    excess, steps = min(excess, cover.cost), steps + cover.steps
                if len(memory):
                    _remember(memory, at, key, excess)

            if excess == beyond:
                put_unknown(sink, cell)
            else:
                put(sink, cell, excess if wanted == EXCESS else half + excess)
    return steps


@inlined
def _remember(memory: Limbs, at: int, key: int, excess: int) -> None:
    memory[at, 0] = key
    for word in range(1, memory.shape[1]):
        # Words of 63 bits are never negative. The width has room for the bits that this costs.
        memory[at, word] = bits_from(excess, 63 * (word - 1)) & (2**63 - 1)


@inlined
def _recalled(memory: Limbs, at: int, zero: int) -> int:
    excess = zero
    for word in range(1, memory.shape[1]):
        excess = plus_shifted(excess, memory[at, word], 63 * (word - 1))
    return excess


def compiled_search(
    tree: SmallTree, goal: Sequence[int], upper: int, allowance: int, is_guided: bool
) -> Outcome:
    """As `plain_search`, step for step."""
    lengths = packed_lengths(tree.depth, total_length(tree.parent, tree.depth))
    excesses = to_limbs([0, upper, 0], len(lengths.width))
    scratch = new_scratch(len(goal), lengths.width)
    packed, goals = packed_small_tree(tree, lengths), np.array(goal, np.int64)
    swaps, steps = swap_search(packed, scratch, goals, excesses, allowance, is_guided)
    lower, upper, bound = from_limbs(excesses)
    return Outcome(lower, upper, list(map(int, swaps)), bound, int(steps))


@entry_point
def swap_search(
    packed: PackedSmallTree,
    scratch: Scratch,
    goal: Ints,
    excesses: Limbs,
    allowance: int,
    is_guided: bool,
) -> tuple[list[int], int]:
    """`excesses` are the outcome's lower, upper and bound. It comes with the upper to beat."""
    tree, width = unpacked(packed), packed.lengths.width
    work = workspace_in(scratch, packed.lengths)
    load_tree(work, tree)
    for node in range(len(goal)):
        work.goal[node] = goal[node]
    outcome = search(work, tree, widened(excesses, width)[1], allowance, is_guided)
    for word in range(len(width)):
        excesses[0, word] = bits_from(outcome.lower, 64 * word)
        excesses[1, word] = bits_from(outcome.upper, 64 * word)
        excesses[2, word] = bits_from(outcome.bound, 64 * word)
    return outcome.swaps, outcome.steps
