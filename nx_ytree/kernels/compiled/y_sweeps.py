"""Runs the sweep for one pair of a tile, on its moved nodes alone if they are few."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.compiled.lanes import LANES, count_word_bits, load, set_lanes
from nx_ytree.kernels.compiled.layout import Ints, Nodes
from nx_ytree.kernels.compiled.wide import Words, widened
from nx_ytree.kernels.compiled.y_tables import YTables
from nx_ytree.kernels.y_distance import excess, image


class Moved(NamedTuple):
    """Room for the moved nodes of a pair, as a tree of their own."""

    bits: Ints  # The set of them.
    before: Ints  # How many there are before each word of it.
    identity: NDArray[np.int32]
    images: Nodes
    depth: Words


def room_for_moved(tables: YTables, rows: Nodes) -> Moved:
    words, most = len(tables.branch) // 64 + 1, rows.shape[1] // 4 + 1
    return Moved(
        np.empty(words, np.int64),
        np.empty(words, np.int64),
        np.arange(most, dtype=np.int32),
        np.empty(most, rows.dtype),
        np.empty((most, len(tables.tree.width)), np.int64),
    )


def side_masks(tables: YTables, block: Nodes) -> Ints:
    """By ranking and side, as bits, the places that hold items of branch a and of branch b."""
    _, b0, c0, stop = tables.tree.starts
    masks = np.empty((len(block), 2, (block.shape[1] + 63) // 64 if c0 < stop else 0), np.int64)
    for j in range(len(block)):
        for word in range(masks.shape[2]):
            on_a = on_b = np.int64(0)
            for bit in range(min(64, block.shape[1] - 64 * word)):
                node = block[j, np.uint32(64 * word + bit)]
                on_a |= np.int64((node > 0) & (node < b0)) << bit
                on_b |= np.int64((node >= b0) & (node < c0)) << bit
            masks[j, 0, word], masks[j, 1, word] = on_a, on_b
    return masks


@inlined
def pair_excess(
    tables: YTables,
    place: NDArray[np.int32],
    row: Nodes,
    other: Nodes,
    row_sides: Ints,
    other_sides: Ints,
    moved: Moved,
) -> int:
    """`place` is the inverse of `row`."""
    a_to_b = b_to_a = 0
    for word in range(row_sides.shape[1]):
        a_to_b += count_word_bits(row_sides[0, word] & other_sides[1, word])
        b_to_a += count_word_bits(row_sides[1, word] & other_sides[0, word])
    starts, depth = tables.tree.starts, widened(tables.tree.depth, tables.tree.width)
    may_be_few = len(row) >= 2 * LANES and 0 < 16 * (a_to_b + b_to_a) < len(row)
    if may_be_few and _marked(row, other, moved):
        kept_depth = widened(moved.depth, tables.tree.width)
        count = _gathered(depth, place, other, moved, kept_depth)
        starts = (1, _rank(moved, starts[1]), _rank(moved, starts[2]), count)
        depth, place, other = kept_depth, moved.identity, moved.images
    return excess(starts, depth, place, other, a_to_b, b_to_a)


@inlined
def _marked(row: Nodes, other: Nodes, moved: Moved) -> bool:
    """Mark the centre and the nodes that move. False if there is no room for them."""
    moved.bits[:] = 0
    moved.bits[0], room = 1, len(moved.images) - 1
    for column in range(0, len(row), LANES):
        begin = min(column, len(row) - LANES)
        differing = set_lanes(load(row, begin) ^ load(other, begin))
        room -= count_word_bits(differing)
        if room < 0:
            return False
        while differing:
            node = row[np.uint32(begin + _lowest_bit(differing))]
            moved.bits[np.uint32(node >> 6)] |= 1 << (node & 63)
            differing &= differing - 1
    return True


@inlined
def _gathered(
    depth: Sequence[int],
    place: NDArray[np.int32],
    other: Nodes,
    moved: Moved,
    kept_depth: list[int],
) -> int:
    count = 0
    for word in range(len(moved.bits)):
        moved.before[word], bits = count, moved.bits[word]
        while bits:
            node = 64 * word + _lowest_bit(bits)
            kept_depth[count] = depth[node]
            moved.images[count] = image(place, other, node)
            bits, count = bits & bits - 1, count + 1
    for i in range(count):
        moved.images[i] = _rank(moved, moved.images[i])
    return count


@inlined
def _lowest_bit(bits: int) -> int:
    return count_word_bits(~bits & bits - 1)


@inlined
def _rank(moved: Moved, node: int) -> int:
    word = np.uint32(node >> 6)
    earlier: int = moved.before[word]
    return earlier + count_word_bits(moved.bits[word] & (1 << (node & 63)) - 1)
