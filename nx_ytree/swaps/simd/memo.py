"""The excess on a small Y-tree, by memoisation, which avoids most sweeps.

A region is the centre with an inner part of each branch. It is *closed* if no arc leaves it. The
*charge* outside it is the number of arcs there from branch a to b, minus the number from b to a.

The *signature* of a pair of rankings is the set of regions that are closed and have charge outside,
as a 64-bit mask. The signature determines the excess, and a few SIMD instructions compute it for
many pairs. A direct-mapped hash table gives the excess of a known signature. Any other signature
needs one run of the scalar sweep.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.limbs import as_wide_integers
from nx_ytree._jit.simd import (
    LANES,
    Vector,
    aligned_zeros,
    bits_to_mask,
    broadcast,
    first_lanes,
    gather,
    load,
    mask_to_bits,
    popcount_lanes,
    store,
    trailing_zeros,
    where,
)
from nx_ytree.swaps.kernel import Floats, Ints, Nodes
from nx_ytree.swaps.simd.sums import Sums, limb_of
from nx_ytree.swaps.simd.tables import BLOCK, YTables, region_count
from nx_ytree.swaps.y_tree import y_lengths

_MAX_REGIONS = 64  # A signature has one bit for each region.
_MAX_NODES = 16  # A set of places is a uint16, and there are no more places than nodes.
_MAX_LIMBS = 2  # The hash table has this many limbs for each excess.
_SLOT_BITS = 12  # A larger table would have fewer collisions, but use more of the CPU's cache.
_HASH_MULTIPLIER = -0x61C8864680B583EB  # Fibonacci hashing: 2**64 divided by the golden ratio.

# Sets of places as bit masks, with shape (nodes + regions, BLOCK) and a column for each ranking.
# A node's row has the places of that node and of the nodes further out on its branch. A region's
# row has the places of the nodes outside it.
PlaceSets: TypeAlias = NDArray[np.uint16]


class Memo(NamedTuple):
    """One thread's working memory for the signatures and the hash table."""

    row_sets: PlaceSets
    other_sets: PlaceSets
    signatures: Ints  # For each lane, its signature.
    slots: Ints  # For each lane, the slot that its signature hashes to.
    keys: Ints  # For each slot, the signature that is stored there.
    values: Floats  # Shape (limbs, slots). The excess for that signature.
    images: Ints  # Working memory for the scalar sweep.


def suits_memo(tables: YTables) -> bool:
    """Return whether the tree is small enough for the memo. A path always is: it has no excess."""
    regions = region_count(tables)
    is_small = regions <= _MAX_REGIONS and len(tables.branch) <= _MAX_NODES
    return regions == 0 or (is_small and len(tables.edges) <= _MAX_LIMBS)


def new_memo(tables: YTables) -> Memo:
    """Allocate an empty memo. For a path, its hash table has no slots."""
    regions = region_count(tables)
    nodes, slots = (len(tables.branch), 2**_SLOT_BITS) if regions else (0, 0)
    return Memo(
        aligned_zeros((nodes + regions, BLOCK), np.uint16),
        aligned_zeros((nodes + regions, BLOCK), np.uint16),
        aligned_zeros((LANES,), np.int64),
        aligned_zeros((LANES,), np.int64),
        np.zeros(slots, np.int64),  # A valid entry: signature 0 has excess 0.
        np.zeros((_MAX_LIMBS, slots)),
        np.arange(nodes, dtype=np.int64),
    )


@inlined
def find_place_sets(tables: YTables, rankings: Nodes, sets: PlaceSets) -> None:
    """Write the `PlaceSets` of up to `BLOCK` rankings to `sets`."""
    a0, b0, c0, stop = tables.tree.starts
    for index in range(0, stop * BLOCK, LANES):
        store(sets, index, broadcast(sets, 0))
    for j in range(len(rankings)):
        for place in range(rankings.shape[1]):
            sets[np.uint32(rankings[j, place]), j] = 1 << place
    for first_lane in range(0, len(rankings), LANES):
        # Accumulate the sets inwards along each branch.
        for node in range(stop - 2, 0, -1):
            if tables.branch[node] == tables.branch[node + 1]:
                index = node * BLOCK + first_lane
                store(sets, index, load(sets, index) | load(sets, index + BLOCK))
        # A region is given by the first node outside it on each branch.
        index = stop * BLOCK + first_lane
        for a in range(a0, b0):
            for b in range(b0, c0):
                outside = load(sets, a * BLOCK + first_lane) | load(sets, b * BLOCK + first_lane)
                for c in range(c0, stop):
                    store(sets, index, outside | load(sets, c * BLOCK + first_lane))
                    index += BLOCK


@inlined
def add_memoised_excess(tables: YTables, memo: Memo, sums: Sums, rows: Nodes, block: Nodes) -> None:
    """Add the excess of each row and each other in `block` to the sums.

    `find_place_sets` must have filled `memo.row_sets` and `memo.other_sets` for these rankings.
    """
    for i in range(len(rows)):
        for first_lane in range(0, len(block), LANES):
            signatures = _signatures(tables, memo, i, first_lane)
            store(memo.slots, 0, signatures * _HASH_MULTIPLIER >> 64 - _SLOT_BITS)
            wanted = first_lanes(len(block) - first_lane)
            misses = mask_to_bits(wanted & (gather(memo.keys, memo.slots) != signatures))
            for limb in range(len(tables.depths)):
                cells, cell = sums.cells[limb], i * BLOCK + first_lane
                excess = where(bits_to_mask(~misses), gather(memo.values[limb], memo.slots), 0.0)
                store(cells, cell, load(cells, cell) + excess)
            if misses:
                store(memo.signatures, 0, signatures)
            while misses:
                lane = trailing_zeros(misses)
                misses &= misses - 1
                _remember(tables, memo, rows[i], block[first_lane + lane], lane)
                for limb in range(len(tables.depths)):
                    sums.cells[limb, i, first_lane + lane] += memo.values[limb, memo.slots[lane]]


@inlined
def _signatures(tables: YTables, memo: Memo, i: int, first_lane: int) -> Vector:
    """Return the signatures of row `i` with the `LANES` others from `first_lane`.

    A region is closed exactly when the nodes outside it have the same places in both rankings.
    """
    a0, b0, c0, stop = tables.tree.starts
    own, others = memo.row_sets[:, i], memo.other_sets
    regions_per_a = (c0 - b0) * (stop - c0)  # At most 16, as branch a is the longest.
    signatures, region = broadcast(memo.keys, 0), stop
    for a in range(a0, b0):
        closed, bit = broadcast(others, 0), broadcast(others, 1)
        for _ in range(regions_per_a):
            is_closed = load(others, region * BLOCK + first_lane) == own[np.uint32(region)]
            closed = where(is_closed, closed + bit, closed)
            region, bit = region + 1, bit + bit
        # Outside a closed region, the charge can be counted from branch a alone.
        a_to_b = popcount_lanes(load(others, b0 * BLOCK + first_lane) & own[np.uint32(a)])
        b_to_a = popcount_lanes(load(others, a * BLOCK + first_lane) & own[np.uint32(b0)])
        signatures = signatures << regions_per_a | where(a_to_b != b_to_a, closed, 0)
    return signatures


@inlined
def _remember(tables: YTables, memo: Memo, row: Nodes, other: Nodes, lane: int) -> None:
    """Sweep the pair in `lane` and store its excess, unless an earlier lane has just stored it."""
    tree, slot = tables.tree, memo.slots[lane]
    if memo.keys[slot] == memo.signatures[lane]:
        return
    _, excess = y_lengths(
        tree.starts, as_wide_integers(tree.depth, tree.width), row, other, memo.images
    )
    memo.keys[slot] = memo.signatures[lane]
    for limb in range(len(tables.depths)):
        memo.values[limb, slot] = limb_of(tables, excess, limb)
