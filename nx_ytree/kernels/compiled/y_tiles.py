"""Distances between many rankings on a path or a Y-tree.

A distance is linear in the lengths of the edges. So lengths are cut into limbs, so short that
floats add them exactly, and each limb is summed for many pairs at once. The limbs are joined, and
rounded if need be, at the very end.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled._jit import callable_inside, entry_point, inlined
from nx_ytree.kernels.compiled._lanes import (
    LANES,
    count_bits,
    count_word_bits,
    equal,
    filled,
    load,
    minimum,
    store,
    unequal,
)
from nx_ytree.kernels.compiled._wide import bits_from, plus_shifted, widened
from nx_ytree.kernels.compiled.layout import (
    Floats,
    Ints,
    Nodes,
    PackedTree,
    Sink,
    packed,
    put,
)
from nx_ytree.kernels.span import Span
from nx_ytree.kernels.sweep import excess

ROWS = 128  # The most that a tile has.
_BLOCK = 128  # Others at a time, so that the sums stay in the second-level cache.
_PLACES = 16  # Places at a time, so that a panel stays in the first.
_MEMO_BITS = 13
_MOST_REGIONS, _MOST_MASKED_PLACES = 64, 16


class YTables(NamedTuple):
    tree: PackedTree
    branch: Ints  # 0, 1 or 2; the centre is on the first.
    limbs: Floats  # Each node's depth, summed limb by limb over its edges. An even number of them.
    limb_bits: int
    regions: Ints  # The first node outside on each branch. Empty, unless there are few.


class Scratch(NamedTuple):
    """One thread's working memory."""

    sums: Floats  # By limb, row and other.
    panel: Floats  # By place, branch, limb and lane.
    keys: Ints  # The memo: a set of regions,
    values: Floats  # and the two limbs of its excess.


def y_tables(span: Span, places: int) -> YTables:
    _, b0, c0, stop = span.starts
    bits = 52 - (max(places, 1) * b0).bit_length()
    count = 2
    while (2 * sum(span.depth)) >> (bits * (count - 1)) >= 2**52:
        count += 2
    edges = [span.depth[node] - span.depth[up] for node, up in enumerate(span.parent)]
    masks = [2**bits - 1] * (count - 1) + [-1]
    limbs = np.array(
        [[edge >> (bits * i) & masks[i] for i in range(count)] for edge in edges], float
    )
    branch = np.zeros(stop, np.int64)
    for side, (begin, end) in enumerate(((1, b0), (b0, c0), (c0, stop))):
        branch[begin:end] = side
        limbs[begin:end] = limbs[begin:end].cumsum(axis=0)
    regions = []
    few = (b0 - 1) * (c0 - b0) * (stop - c0) <= _MOST_REGIONS and places <= _MOST_MASKED_PLACES
    if few and count == 2:
        regions = list(product(range(1, b0), range(b0, c0), range(c0, stop)))
    tree = packed(span.parent, span.head, span.depth, span.starts)
    return YTables(tree, branch, limbs, bits, np.array(regions, np.int64).reshape(-1, 3))


def y_scratch(tables: YTables, rows: int) -> Scratch:
    memo = 2**_MEMO_BITS if len(tables.regions) else 0
    return Scratch(
        _aligned(tables.limbs.shape[1] * rows * _BLOCK).reshape(-1, rows, _BLOCK),
        _aligned(_PLACES * 3 * 2 * LANES),
        np.zeros(memo, np.int64),  # No regions and no excess: a true entry.
        np.zeros((memo, 2)),
    )


def _aligned(size: int) -> Floats:
    """Zeros that start on a cache line."""
    array = np.zeros(size + 8)
    return array[-array.ctypes.data % 64 // 8 :][:size]


@entry_point
def y_tile(
    tables: YTables, scratch: Scratch, rows: Nodes, others: Nodes, sink: Sink, only_excess: bool
) -> None:
    """The distance, or only its excess, from each row to each other."""
    depth = widened(tables.tree.depth, tables.tree.width)
    is_path = tables.tree.starts[2] == tables.tree.starts[3]
    place = np.full(len(depth), -1, np.int32)
    signatures = np.zeros(_BLOCK, np.int64)
    row_masks = _region_masks(tables, rows, ROWS)
    row_sides = _side_masks(tables, rows[: 0 if is_path or len(tables.regions) else len(rows)])
    for start in range(0, len(others), _BLOCK):
        block = others[start : start + _BLOCK]
        wanted = np.searchsorted(sink.firsts, start + len(block))
        if only_excess:
            scratch.sums[:] = 0
        else:
            _half_displacements(tables, scratch, rows[:wanted], block)
        masks = _region_masks(tables, block, _BLOCK)
        sides = _side_masks(tables, block[: len(block) if len(row_sides) else 0])
        for i in range(wanted):
            first = max(sink.firsts[i] - start, 0)
            if not is_path:
                for column in range(rows.shape[1]):
                    place[rows[i, column]] = column
            if len(tables.regions):
                _signatures(row_masks, i, masks, signatures)
                _add_recalled(
                    tables, depth, scratch, i, place, block, first, signatures, row_masks, masks
                )
            elif not is_path:
                _add_swept(tables, depth, scratch, i, place, block, first, row_sides, sides, sink)
            _put_row(tables, depth, scratch.sums, i, first, len(block), sink, start)


@inlined
def _half_displacements(tables: YTables, scratch: Scratch, rows: Nodes, block: Nodes) -> None:
    """Set the sums to D/2: the items' depths, less the depth that the two at each place share."""
    limbs, branch, sums, panel = tables.limbs, tables.branch, scratch.sums, scratch.panel
    places, stride = rows.shape[1], sums.shape[1] * _BLOCK
    for limb in range(0, limbs.shape[1], 2):
        low_total = high_total = 0.0
        for column in range(places):
            low_total += limbs[block[0, column], limb]
            high_total += limbs[block[0, column], limb + 1]
        for lane0 in range(0, len(block), LANES):
            for begin in range(0, max(places, 1), _PLACES):
                count = min(_PLACES, places - begin)
                # A lane has its item's depth under the item's branch, and 0 under the others.
                for at in range(0, count * 6 * LANES, LANES):
                    store(panel, at, filled(panel, 0.0))
                for lane in range(min(LANES, len(block) - lane0)):
                    for column in range(count):
                        node = np.uint32(block[lane0 + lane, begin + column])
                        at = (column * 3 + branch[node]) * 2 * LANES + lane
                        panel[np.uint32(at)] = limbs[node, limb]
                        panel[np.uint32(at + LANES)] = limbs[node, limb + 1]
                for i in range(len(rows)):
                    cell = limb * stride + i * _BLOCK + lane0
                    low = load(sums, cell) if begin else filled(sums, low_total)
                    high = load(sums, cell + stride) if begin else filled(sums, high_total)
                    for column in range(count):
                        node = np.uint32(rows[i, np.uint32(begin + column)])
                        at = (column * 3 + branch[node]) * 2 * LANES
                        low = low - minimum(load(panel, at), limbs[node, np.uint32(limb)])
                        high = high - minimum(
                            load(panel, at + LANES), limbs[node, np.uint32(limb + 1)]
                        )
                    store(sums, cell, low)
                    store(sums, cell + stride, high)


@callable_inside
def _region_masks(tables: YTables, block: Nodes, size: int) -> NDArray[np.uint16]:
    """By region and ranking, the places that hold items outside it; then those of a and of b."""
    regions, starts = tables.regions, tables.tree.starts
    masks = np.empty((len(regions) + 2, size), np.uint16)
    if len(regions):
        beyond = np.zeros((starts[3], size), np.uint16)
        for j in range(len(block)):
            for column in range(block.shape[1]):
                beyond[block[j, column], j] = 1 << column
        for j in range(0, size, LANES):
            for node in range(starts[3] - 2, 0, -1):
                if tables.branch[node] == tables.branch[node + 1]:
                    at = node * size + j
                    store(beyond, at, load(beyond, at) | load(beyond, at + size))
            for region in range(len(regions)):
                outside = load(beyond, regions[region, 0] * size + j)
                outside = outside | load(beyond, regions[region, 1] * size + j)
                store(
                    masks, region * size + j, outside | load(beyond, regions[region, 2] * size + j)
                )
            for side in range(2):
                store(
                    masks, (len(regions) + side) * size + j, load(beyond, starts[side] * size + j)
                )
    return masks


@inlined
def _signatures(
    row_masks: NDArray[np.uint16], i: int, masks: NDArray[np.uint16], signatures: Ints
) -> None:
    """For each other, the set of regions that are closed and have charge outside."""
    regions = len(masks) - 2
    for lane0 in range(0, _BLOCK, LANES):
        a_to_b = load(masks, (regions + 1) * _BLOCK + lane0) & row_masks[regions, i]
        b_to_a = load(masks, regions * _BLOCK + lane0) & row_masks[regions + 1, i]
        signature = filled(signatures, 0)
        for begin in range(0, regions, 16):
            part = filled(masks, 0)
            for region in range(begin, min(begin + 16, regions)):
                outside = row_masks[np.uint32(region), np.uint32(i)]
                closed = equal(load(masks, region * _BLOCK + lane0), outside)
                charged = unequal(count_bits(a_to_b & outside), count_bits(b_to_a & outside))
                part = part << 1 | closed & charged & 1
            signature = signature << 16 | part
        store(signatures, lane0, signature)


@inlined
def _add_recalled(
    tables: YTables,
    depth: Sequence[int],
    scratch: Scratch,
    i: int,
    place: NDArray[np.int32],
    block: Nodes,
    first: int,
    signatures: Ints,
    row_masks: NDArray[np.uint16],
    masks: NDArray[np.uint16],
) -> None:
    """Add the excess. It depends on the signature alone, so few pairs need a sweep."""
    keys, values, sums, a = scratch.keys, scratch.values, scratch.sums, len(masks) - 2
    for other in range(first, len(block)):
        j = np.uint32(other)
        slot = np.uint64(signatures[j] * -0x61C8864680B583EB) >> np.uint64(64 - _MEMO_BITS)
        if keys[slot] != signatures[j]:
            a_to_b = count_word_bits(np.int64(row_masks[a, i] & masks[a + 1, j]))
            b_to_a = count_word_bits(np.int64(row_masks[a + 1, i] & masks[a, j]))
            extra = excess(tables.tree.starts, depth, place, block[j], a_to_b, b_to_a)
            keys[slot] = signatures[j]
            values[slot, 0] = bits_from(extra, 0) & ((1 << tables.limb_bits) - 1)
            values[slot, 1] = bits_from(extra, tables.limb_bits)
        sums[0, np.uint32(i), j] += values[slot, 0]
        sums[1, np.uint32(i), j] += values[slot, 1]


@callable_inside
def _side_masks(tables: YTables, block: Nodes) -> Ints:
    """By ranking and side, as bits, the places that hold items of branch a and of branch b."""
    _, b0, c0, _ = tables.tree.starts
    masks = np.empty((len(block), 2, (block.shape[1] + 63) // 64), np.int64)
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
def _add_swept(
    tables: YTables,
    depth: Sequence[int],
    scratch: Scratch,
    i: int,
    place: NDArray[np.int32],
    block: Nodes,
    first: int,
    row_sides: Ints,
    sides: Ints,
    sink: Sink,
) -> None:
    """Add the excess, by a sweep for each pair."""
    sums, bits, top = scratch.sums, tables.limb_bits, len(scratch.sums) - 1
    top_unit = math.ldexp(1.0, bits * top + sink.exponent)
    next_unit = math.ldexp(1.0, bits * (top - 1) + sink.exponent)
    for j in range(first, len(block)):
        if sums[top, i, j] * top_unit + sums[top - 1, i, j] * next_unit > sink.cutoffs[i]:
            continue
        a_to_b = b_to_a = 0
        for word in range(sides.shape[2]):
            a_to_b += count_word_bits(row_sides[i, 0, word] & sides[j, 1, word])
            b_to_a += count_word_bits(row_sides[i, 1, word] & sides[j, 0, word])
        extra = excess(tables.tree.starts, depth, place, block[j], a_to_b, b_to_a)
        for limb in range(top):
            sums[limb, i, j] += bits_from(extra, bits * limb) & ((1 << bits) - 1)
        sums[top, i, j] += bits_from(extra, bits * top)


@inlined
def _put_row(
    tables: YTables,
    depth: Sequence[int],
    sums: Floats,
    i: int,
    first: int,
    stop: int,
    sink: Sink,
    start: int,
) -> None:
    bits, offset = tables.limb_bits, sink.offsets[i] + start
    low, high = sums[0, i, first:stop], sums[1, i, first:stop]
    if len(sums) == 2 and sink.cell_words == 0:
        # Both terms are exact, so their sum is rounded once.
        unit, high_unit = math.ldexp(1.0, sink.exponent), math.ldexp(1.0, sink.exponent + bits)
        floats = sink.floats[offset + first : offset + stop]
        for j in range(len(floats)):
            floats[j] = low[j] * unit + high[j] * high_unit
    elif len(sums) == 2 and sink.cell_words == 1:
        words = sink.words[offset + first : offset + stop]
        for j in range(len(words)):
            words[j] = np.int64(low[j]) + (np.int64(high[j]) << bits)
    else:
        for j in range(first, stop):
            total = depth[0]
            for limb in range(len(sums)):
                total = plus_shifted(total, np.int64(sums[limb, i, j]), bits * limb)
            put(sink, offset + j, total)
