"""What the tile kernel knows of a path or a Y-tree, and its working memory.

A distance is linear in the lengths of the edges. So lengths are cut into limbs, so short that
floats add them exactly, and each limb is summed for many pairs at once. The limbs are joined, and
rounded if need be, at the very end.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from nx_ytree.kernels.compiled.lanes import LANES
from nx_ytree.kernels.compiled.layout import Floats, Ints, PackedTree, packed
from nx_ytree.kernels.span import Span

ROWS = 128  # The most that a tile has.
BLOCK = 128  # Others at a time, so that the sums stay in the second-level cache.
PANEL_PLACES = 16  # Places at a time, so that a panel stays in the first.
MEMO_BITS = 13
# Past these, testing every region takes longer than a sweep.
_MOST_REGIONS, _MOST_PLACES = 3000, 64


class YTables(NamedTuple):
    tree: PackedTree
    branch: Ints  # 0, 1 or 2; the centre is on the first.
    limbs: Floats  # Each node's depth, summed limb by limb over its edges. An even number of them.
    limb_bits: int
    # The smallest regions, 64 at most, by the first node outside on each branch. Often none.
    regions: Ints
    larger: int  # The other regions are those where these three nodes add up to this or more.


class Scratch(NamedTuple):
    """One thread's working memory."""

    sums: Floats  # By limb, row and other.
    panel: Floats  # By place, branch, limb and lane.
    keys: Ints  # The memo: a set of regions,
    values: Floats  # and the two limbs of its excess.


def y_tables(span: Span, places: int) -> YTables:
    _, b0, c0, stop = span.starts
    bits = 52 - (max(places, 1) * b0).bit_length()  # Branch a has the most edges.
    count = 2
    while (2 * sum(span.depth)) >> (bits * (count - 1)) >= 2**52:
        count += 2
    edges = [span.depth[node] - span.depth[up] for node, up in enumerate(span.parent)]
    limbs = np.empty((stop, count))
    for limb in range(count):
        mask = 2**bits - 1 if limb < count - 1 else -1
        limbs[:, limb] = [edge >> (bits * limb) & mask for edge in edges]
    branch = np.zeros(stop, np.int64)
    for side, (begin, end) in enumerate(((1, b0), (b0, c0), (c0, stop))):
        branch[begin:end] = side
        limbs[begin:end] = limbs[begin:end].cumsum(axis=0)
    regions, larger = [], 3 * stop
    is_small = (b0 - 1) * (c0 - b0) * (stop - c0) <= _MOST_REGIONS and places <= _MOST_PLACES
    if is_small and count == 2:
        regions = sorted(product(range(1, b0), range(b0, c0), range(c0, stop)), key=sum)
        if len(regions) > 64:
            larger = sum(regions[64])
            regions = [region for region in regions[:64] if sum(region) < larger]
    tree = packed(span.parent, span.head, span.depth, span.starts)
    return YTables(tree, branch, limbs, bits, np.array(regions, np.int64).reshape(-1, 3), larger)


def y_scratch(tables: YTables, rows: int) -> Scratch:
    memo = 2**MEMO_BITS if len(tables.regions) else 0
    limbs = tables.limbs.shape[1]
    return Scratch(
        _aligned(limbs * rows * BLOCK).reshape(limbs, rows, BLOCK),
        _aligned(PANEL_PLACES * 3 * 2 * LANES),
        np.zeros(memo, np.int64),  # No regions and no excess: a true entry.
        np.zeros((memo, 2)),
    )


def _aligned(size: int) -> Floats:
    """Zeros that start on a cache line."""
    array = np.zeros(size + 8)
    return array[-array.ctypes.data % 64 // 8 :][:size]
