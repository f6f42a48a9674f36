"""The compiled entry points for general trees, and the arrays that they take.

A *tile* is a block of a distance matrix: some rows against some others.

- `tree_tile` computes the bounds on a tree of any size.
- `small_tile` computes the bounds or runs the search, when the ranked nodes induce a subtree that
  fits a bit mask. Pairs that are equal up to a symmetry of the tree share a cached result.
- `compiled_search` runs the search for one pair.

Lengths are passed as arrays of limbs, which compiled code reads with `as_wide_integers`.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree._jit.limbs import (
    Limbs,
    Width,
    as_wide_integers,
    bits_from,
    from_limbs,
    plus_shifted,
    round_to_float,
    to_limbs,
)
from nx_ytree._threads import run_interruptibly
from nx_ytree._trees import Subtree, half_displacement, moved_subtree
from nx_ytree.model.rooted import Numbers
from nx_ytree.swaps.kernel import Ints, Nodes, TileOutput, write_cell
from nx_ytree.swaps.lower_bound import cheapest_cover
from nx_ytree.swaps.search import Outcome, search
from nx_ytree.swaps.solvers import subtree_bounds
from nx_ytree.swaps.star_sweep import Star, quick_lengths, star_of
from nx_ytree.swaps.symmetry import KeyWorkspace, Twins, canonical_key, load_key, merge_twin_leaves
from nx_ytree.swaps.upper_bound import LeafWorkspace, leaf_upper_excess
from nx_ytree.swaps.workspace import (
    SmallTree,
    Workspace,
    buffer_sizes,
    cancel_search,
    infinite_excess,
    load_tree,
    slice_workspace,
    total_length,
)

# The quantity that a tile computes. EXCESS is the lower bound less D/2.
LOWER, UPPER, EXACT, EXCESS = range(4)

_SPARE_BITS = 10  # A sum of prices can hold hundreds of `Workspace.infinity`.
# Multiplicative hashing of a cache key. Reducing it by the prime first prevents overflow.
_HASH_PRIME, _HASH_MULTIPLIER = 2**31 - 1, 2_654_435_761


class PackedLengths(NamedTuple):
    """A tree's depths and its `Workspace.infinity`, as limbs."""

    depth: Limbs
    infinity: Limbs
    width: Width


class WholeTree(NamedTuple):
    """The fields of a `RootedTree` that the bounds need, as arrays."""

    parent: Ints
    head: Ints
    lengths: PackedLengths


class RankedStar(NamedTuple):
    """The subtree induced by the ranked nodes, as arrays. It has no nodes unless it is a star."""

    tables: Star
    depth: Limbs
    number: Ints  # Each ranked node's number here, by its number in the whole tree.


class PackedSmallTree(NamedTuple):
    """A `SmallTree` as arrays."""

    parent: Ints
    root_path: Ints
    ancestor: Ints
    hops: Ints
    lengths: PackedLengths


class RankedSubtree(NamedTuple):
    """The subtree induced by the ranked nodes, oriented as the whole tree is."""

    tree: PackedSmallTree
    twins: Twins
    number: NDArray[np.int8]  # Each ranked node's number here, by its number in the whole tree.
    ranks_leaves_only: bool
    is_whole_tree: bool


class Scratch(NamedTuple):
    """The memory of a `Workspace` for `size` nodes. Only one thread may use it at a time."""

    numbers: Ints
    lengths: Limbs
    size: int


class SmallTileScratch(NamedTuple):
    """The memory of a `LeafWorkspace` and a `KeyWorkspace`, with a row for each of their fields."""

    leaf_numbers: Ints
    leaf_lengths: Limbs
    key_numbers: Ints


@entry_point
def tree_tile(
    tree: WholeTree,
    star: RankedStar,
    scratch: Scratch,
    rows: Nodes,
    others: Nodes,
    output: TileOutput,
    quantity: int,
) -> None:
    """Write the quantity for each row and other. EXACT is unknown unless the bounds meet."""
    parent, head = tree.parent, tree.head
    depth = as_wide_integers(tree.lengths.depth, tree.lengths.width)
    work = _workspace_in(scratch, tree.lengths)
    number = np.empty(len(depth), np.int64)
    with_lower, with_upper = quantity != UPPER, quantity != LOWER and quantity != EXCESS
    star_depth = as_wide_integers(star.depth, tree.lengths.width)
    star_source, star_target = np.empty(rows.shape[1], np.int64), np.empty(rows.shape[1], np.int64)
    nodes = np.arange(len(star_depth) + 1)
    star_scratch = nodes, nodes.copy(), nodes.copy(), nodes.copy()
    for i in range(len(rows)):
        for place in range(rows.shape[1] if len(star_depth) else 0):
            star_source[place] = star.number[rows[i, place]]
        for j in range(max(output.firsts[i], 0), len(others)):
            source, target, cell = rows[i], others[j], output.offsets[i] + j
            if len(star_depth):
                for place in range(len(source)):
                    star_target[place] = star.number[target[place]]
                is_easy, half, excess = quick_lengths(
                    star.tables, star_depth, star_source, star_target, star_scratch
                )
                if is_easy:
                    write_cell(output, cell, excess if quantity == EXCESS else half + excess)
                    continue
            value = half = half_displacement(parent, depth, head, source, target)
            if quantity == EXCESS or round_to_float(half, output.exponent) <= output.cutoffs[i]:
                subtree, images = moved_subtree(parent, depth, head, source, target, number)
                lower, upper = subtree_bounds(subtree, images, work, with_lower, with_upper)
                if quantity == EXACT and lower < upper:
                    _put_unknown(output, cell)
                    continue
                value = upper if with_upper else lower
            write_cell(output, cell, value - half if quantity == EXCESS else value)


@entry_point
def small_tile(
    subtree: RankedSubtree,
    scratch: Scratch,
    small_scratch: SmallTileScratch,
    cache: Limbs,
    rows: Nodes,
    others: Nodes,
    output: TileOutput,
    quantity: int,
    max_steps: int,
) -> int:
    """Write the quantity for each row and other, and return the total number of steps taken.

    EXACT is unknown for a pair that is not proved within `max_steps`. LOWER and EXCESS require
    `max_steps` to be `NO_LIMIT`, and UPPER requires `subtree.ranks_leaves_only`. A `cache` may be
    reused only with the same `quantity` and `max_steps`.
    """
    tree, twins, number = _unpack(subtree.tree), subtree.twins, subtree.number
    work = _workspace_in(scratch, subtree.tree.lengths)
    leaf_work, key_work = _small_workspaces_in(small_scratch, subtree.tree.lengths.width)
    load_tree(work, tree)
    goal, depth, ancestor, count = work.goal, tree.depth, tree.ancestor, len(tree.parent)
    zero, infinity, steps = depth[0], work.infinity, 0
    for i in range(len(rows)):
        for j in range(max(output.firsts[i], 0), len(others)):
            # Load the permutation, and add up D/2. If that is over the cutoff, it is enough.
            half, cell = zero, output.offsets[i] + j
            for node in range(count):
                goal[node] = node
            for place in range(rows.shape[1]):
                u, v = int(number[rows[i, place]]), int(number[others[j, place]])
                goal[u] = v
                half += depth[u] - depth[ancestor[u * count + v]]
            has_cutoff = quantity != EXCESS and output.cutoffs[i] < np.inf
            if has_cutoff and round_to_float(half, output.exponent) > output.cutoffs[i]:
                write_cell(output, cell, half)
                continue

            if subtree.ranks_leaves_only and quantity in (LOWER, EXCESS):
                merge_twin_leaves(work, tree, twins)
            key = canonical_key(work, key_work, tree, twins) if len(cache) else 0
            at = (key % _HASH_PRIME * _HASH_MULTIPLIER >> 30) & (len(cache) - 1)
            if len(cache) and cache[at, 0] == key:
                excess = _read_cache(cache, at, zero)
            else:
                if len(cache):  # Solve the key's own permutation, so that order does not matter.
                    load_key(work, twins, key)
                excess = infinity  # It stands for "unknown".
                if subtree.ranks_leaves_only:
                    excess = leaf_upper_excess(work, leaf_work, tree)
                if quantity == EXACT:
                    outcome = search(work, tree, excess, max_steps, True)
                    # Nodes outside the subtree might help, unless the lower bound is met.
                    proved = outcome.lower if subtree.is_whole_tree else outcome.initial_bound
                    excess = outcome.upper if proved == outcome.upper else infinity
                    steps += outcome.steps
                elif quantity != UPPER:
                    cover = cheapest_cover(work, count, zero, excess, max_steps)
                    excess, steps = min(excess, cover.cost), steps + cover.steps
                if len(cache):
                    _write_cache(cache, at, key, excess)

            if excess == infinity:
                _put_unknown(output, cell)
            else:
                write_cell(output, cell, excess if quantity == EXCESS else half + excess)
    return steps


def compiled_search(
    tree: SmallTree, goal: Sequence[int], upper: int, max_steps: int, is_guided: bool
) -> Outcome:
    """Run `search` compiled. The outcome is the same as that of `plain_search`, step for step."""
    packed = pack_small_tree(tree)
    width = packed.lengths.width
    excesses = to_limbs([0, upper, 0], len(width))
    scratch, goals = new_scratch(len(goal), width), np.array(goal, np.int64)
    swaps, steps = run_interruptibly(
        partial(swap_search, packed, scratch, goals, excesses, max_steps, is_guided),
        cancel=partial(cancel_search, scratch.numbers),
    )
    lower, upper, initial_bound = from_limbs(excesses)
    return Outcome(lower, upper, list(map(int, swaps)), initial_bound, int(steps))


@entry_point
def swap_search(
    packed: PackedSmallTree,
    scratch: Scratch,
    goal: Ints,
    excesses: Limbs,
    max_steps: int,
    is_guided: bool,
) -> tuple[list[int], int]:
    """Return the search's swaps and steps, and write the rest of its outcome to `excesses`.

    The rows of `excesses` are `lower`, `upper` and `initial_bound`. On entry, the second must hold
    the upper bound to beat.
    """
    tree, width = _unpack(packed), packed.lengths.width
    work = _workspace_in(scratch, packed.lengths)
    load_tree(work, tree)
    for node in range(len(goal)):
        work.goal[node] = goal[node]
    outcome = search(work, tree, as_wide_integers(excesses, width)[1], max_steps, is_guided)
    for limb in range(len(width)):
        excesses[0, limb] = bits_from(outcome.lower, 64 * limb)
        excesses[1, limb] = bits_from(outcome.upper, 64 * limb)
        excesses[2, limb] = bits_from(outcome.initial_bound, 64 * limb)
    return outcome.swaps, outcome.steps


# Building the arguments, in Python.


def pack_lengths(parent: Numbers, depth: Sequence[int]) -> PackedLengths:
    infinity = infinite_excess(len(depth), total_length(parent, depth))
    # Each width is compiled separately, so only powers of two are used.
    width = 2
    while infinity.bit_length() + _SPARE_BITS >= 63 * width:
        width *= 2
    return PackedLengths(to_limbs(depth, width), to_limbs([infinity], width), (0,) * width)


def pack_star(star: Subtree | None, tree: WholeTree) -> RankedStar:
    origin, parent, depth = ([], [], []) if star is None else star[:3]
    number = np.zeros(len(tree.parent) if origin else 0, np.int64)
    number[origin] = range(len(origin))
    tables = Star(*(np.array(table, np.int64) for table in star_of(parent)))
    return RankedStar(tables, to_limbs(depth, len(tree.lengths.width)), number)


def pack_small_tree(tree: SmallTree) -> PackedSmallTree:
    tables = tree.parent, tree.root_path, tree.ancestor, tree.hops
    parent, root_path, ancestor, hops = (np.array(table, np.int64) for table in tables)
    lengths = pack_lengths(tree.parent, tree.depth)
    return PackedSmallTree(parent, root_path, ancestor, hops, lengths)


def new_scratch(size: int, width: Width) -> Scratch:
    numbers, lengths = buffer_sizes(size)
    return Scratch(np.zeros(numbers, np.int64), np.zeros((lengths, len(width)), np.int64), size)


def new_small_tile_scratch(size: int, width: Width) -> SmallTileScratch:
    shapes = (4, size), (2, size, len(width)), (5, size)
    return SmallTileScratch(*(np.zeros(shape, np.int64) for shape in shapes))


def new_cache(rows: int, width: Width) -> Limbs:
    """A direct-mapped cache, with a key and an excess in each row.

    `rows` must be a power of two, or 0 for no cache.
    """
    return np.zeros((rows, 1 + len(width)), np.int64)


# Reading the arguments and writing results, in compiled code.


def _unpack(tree: PackedSmallTree) -> SmallTree:
    depth = as_wide_integers(tree.lengths.depth, tree.lengths.width)
    return SmallTree(tree.parent, depth, tree.root_path, tree.ancestor, tree.hops)


def _workspace_in(scratch: Scratch, lengths: PackedLengths) -> Workspace:
    infinity = as_wide_integers(lengths.infinity, lengths.width)[0]
    wide = as_wide_integers(scratch.lengths, lengths.width)
    return slice_workspace(scratch.numbers, wide, scratch.size, infinity)


def _small_workspaces_in(
    scratch: SmallTileScratch, width: Width
) -> tuple[LeafWorkspace, KeyWorkspace]:
    leaf, lengths, key = scratch.leaf_numbers, scratch.leaf_lengths, scratch.key_numbers
    fork_depth, fork_feeding = (
        as_wide_integers(lengths[0], width),
        as_wide_integers(lengths[1], width),
    )
    return (
        LeafWorkspace(leaf[0], leaf[1], leaf[2], leaf[3], fork_depth, fork_feeding),
        KeyWorkspace(key[0], key[1], key[2], key[3], key[4]),
    )


@inlined
def _put_unknown(output: TileOutput, cell: int) -> None:
    """Set every bit of a cell, which is -1 as an integer and NaN as a float."""
    limbs = max(output.cell_limbs, 1)
    for limb in range(limbs):
        output.limbs[cell * limbs + limb] = -1


@inlined
def _write_cache(cache: Limbs, at: int, key: int, excess: int) -> None:
    cache[at, 0] = key
    for limb in range(1, cache.shape[1]):
        # Limbs of 63 bits are never negative. `pack_lengths` allows for the bit that each loses.
        cache[at, limb] = bits_from(excess, 63 * (limb - 1)) & (2**63 - 1)


@inlined
def _read_cache(cache: Limbs, at: int, zero: int) -> int:
    excess = zero
    for limb in range(1, cache.shape[1]):
        excess = plus_shifted(excess, cache[at, limb], 63 * (limb - 1))
    return excess
