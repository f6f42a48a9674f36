"""The excess on a small Y-tree, recalled rather than swept.

A pair's signature is the set of regions that are closed and have charge outside. It decides the
excess, and takes a few instructions for many pairs at once. Sets of places are kept as bits.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.limbs import widened
from nx_ytree._jit.simd import (
    LANES,
    Vector,
    aligned_zeros,
    bits_of,
    count_bits,
    filled,
    first_lanes,
    gather,
    load,
    lowest_bit,
    mask_of,
    store,
    where,
)
from nx_ytree.swaps.kernel import Floats, Ints, Nodes
from nx_ytree.swaps.simd.sums import Sums, limb_of
from nx_ytree.swaps.simd.tables import BLOCK, YTables, region_count
from nx_ytree.swaps.y_tree import y_lengths

_MOST_REGIONS, _MOST_PLACES = 64, 16  # The bits of a signature, and of a set of places.
_MEMO_BITS = 12
_HASH = -0x61C8864680B583EB  # 2**64 over the golden ratio.

# For up to `BLOCK` rankings, on the last axis. First, by node, the places of its item and of those
# further out on its branch. Then, by region, the places of the items outside it.
PlaceSets: TypeAlias = NDArray[np.uint16]


class Memo(NamedTuple):
    """One thread's working memory."""

    row_sets: PlaceSets
    other_sets: PlaceSets
    signatures: Ints  # For each lane,
    slots: Ints  # and where the memo would have it.
    keys: Ints  # A signature,
    values: Floats  # and its excess, by limb.
    images: Ints


def suits_memo(tables: YTables) -> bool:
    """A path does too, as it has no excess."""
    regions = region_count(tables)
    is_small = regions <= _MOST_REGIONS and len(tables.branch) <= _MOST_PLACES
    return regions == 0 or (is_small and len(tables.edges) <= 2)


def new_memo(tables: YTables) -> Memo:
    regions = region_count(tables)
    nodes, slots = (len(tables.branch), 2**_MEMO_BITS) if regions else (0, 0)
    return Memo(
        aligned_zeros((nodes + regions, BLOCK), np.uint16),
        aligned_zeros((nodes + regions, BLOCK), np.uint16),
        aligned_zeros((LANES,), np.int64),
        aligned_zeros((LANES,), np.int64),
        np.zeros(slots, np.int64),  # No regions and no excess: a true entry.
        np.zeros((2, slots)),
        np.arange(nodes, dtype=np.int64),
    )


@inlined
def find_place_sets(tables: YTables, rankings: Nodes, sets: PlaceSets) -> None:
    a0, b0, c0, stop = tables.tree.starts
    for at in range(0, stop * BLOCK, LANES):
        store(sets, at, filled(sets, 0))
    for j in range(len(rankings)):
        for column in range(rankings.shape[1]):
            sets[np.uint32(rankings[j, column]), j] = 1 << column
    for lane0 in range(0, len(rankings), LANES):
        for node in range(stop - 2, 0, -1):
            if tables.branch[node] == tables.branch[node + 1]:
                at = node * BLOCK + lane0
                store(sets, at, load(sets, at) | load(sets, at + BLOCK))
        at = stop * BLOCK + lane0
        for a in range(a0, b0):
            for b in range(b0, c0):
                outside = load(sets, a * BLOCK + lane0) | load(sets, b * BLOCK + lane0)
                for c in range(c0, stop):
                    store(sets, at, outside | load(sets, c * BLOCK + lane0))
                    at += BLOCK


@inlined
def _signatures(tables: YTables, memo: Memo, i: int, lane0: int) -> Vector:
    a0, b0, c0, stop = tables.tree.starts
    own, others = memo.row_sets[:, i], memo.other_sets
    per_node = (c0 - b0) * (stop - c0)  # 16 at most, as branch a is the longest.
    signatures, region = filled(memo.keys, 0), stop
    for a in range(a0, b0):
        closed, bit = filled(others, 0), filled(others, 1)
        for _ in range(per_node):
            is_closed = load(others, region * BLOCK + lane0) == own[np.uint32(region)]
            closed = where(is_closed, closed + bit, closed)
            region, bit = region + 1, bit + bit
        # Outside a closed region, the charge can be counted from branch a alone.
        a_to_b = count_bits(load(others, b0 * BLOCK + lane0) & own[np.uint32(a)])
        b_to_a = count_bits(load(others, a * BLOCK + lane0) & own[np.uint32(b0)])
        signatures = signatures << per_node | where(a_to_b != b_to_a, closed, 0)
    return signatures


@inlined
def add_recalled(tables: YTables, memo: Memo, sums: Sums, rows: Nodes, block: Nodes) -> None:
    """Add each pair's excess, with a sweep for a signature that the memo lacks."""
    for i in range(len(rows)):
        for lane0 in range(0, len(block), LANES):
            signatures = _signatures(tables, memo, i, lane0)
            store(memo.slots, 0, signatures * _HASH >> 64 - _MEMO_BITS)
            wanted = first_lanes(len(block) - lane0)
            lacking = bits_of(wanted & (gather(memo.keys, memo.slots) != signatures))
            for limb in range(len(tables.depths)):
                cells, cell = sums.cells[limb], i * BLOCK + lane0
                excess = where(mask_of(~lacking), gather(memo.values[limb], memo.slots), 0.0)
                store(cells, cell, load(cells, cell) + excess)
            if lacking:
                store(memo.signatures, 0, signatures)
            while lacking:
                lane = lowest_bit(lacking)
                lacking &= lacking - 1
                _remember(tables, memo, rows[i], block[lane0 + lane], lane)
                for limb in range(len(tables.depths)):
                    sums.cells[limb, i, lane0 + lane] += memo.values[limb, memo.slots[lane]]


@inlined
def _remember(tables: YTables, memo: Memo, row: Nodes, other: Nodes, lane: int) -> None:
    tree, slot = tables.tree, memo.slots[lane]
    if memo.keys[slot] == memo.signatures[lane]:
        return
    _, excess = y_lengths(tree.starts, widened(tree.depth, tree.width), row, other, memo.images)
    memo.keys[slot] = memo.signatures[lane]
    for limb in range(len(tables.depths)):
        memo.values[limb, slot] = limb_of(tables, excess, limb)
