"""What the tile kernels know of a path or a Y-tree.

A distance is linear in the lengths of the edges. So lengths are cut into limbs, so short that
floats add them exactly, and each limb is summed for many pairs at once. The limbs are joined, and
rounded if need be, at the very end.
"""

from typing import NamedTuple

import numpy as np

from nx_ytree._trees import Subtree
from nx_ytree.swaps.kernel import Floats, Ints, PackedTree, packed

ROWS = 128  # The most that a tile has.
BLOCK = 128  # Others at a time, so that the sums stay in the second-level cache.
STRIDE = 4  # Nodes that a wave visits at a time. It may read so many past the last.


class YTables(NamedTuple):
    tree: PackedTree
    branch: Ints  # 0, 1 or 2; the centre is on the first.
    depths: Floats  # By limb and node, summed limb by limb over the edges. Least significant first.
    edges: Floats  # The same for the edge above each node, padded to an even number of limbs.
    limb_bits: int


def region_count(tables: YTables) -> int:
    """How many regions leave out some of each branch. A path has none."""
    a0, b0, c0, stop = tables.tree.starts
    return (b0 - a0) * (c0 - b0) * (stop - c0)


def y_tables(span: Subtree, places: int) -> YTables:
    _, b0, c0, stop = span.starts
    bits = 52 - (max(places, 1) * b0).bit_length()  # Branch a has the most edges.
    longest, limbs = 2 * sum(span.depth), 1
    while longest >> (bits * (limbs - 1)) >= 2**52:
        limbs += 1
    lengths = [span.depth[node] - span.depth[up] for node, up in enumerate(span.parent)]
    edges = np.zeros((limbs + limbs % 2, stop + STRIDE))
    for limb in range(limbs):
        mask = 2**bits - 1 if limb < limbs - 1 else -1
        edges[limb, :stop] = [length >> (bits * limb) & mask for length in lengths]
    branch, depths = np.zeros(stop, np.int64), np.zeros((limbs, stop))
    for side, (begin, end) in enumerate(((1, b0), (b0, c0), (c0, stop))):
        branch[begin:end] = side
        depths[:, begin:end] = edges[:limbs, begin:end].cumsum(axis=1)
    tree = packed(span.parent, span.head, span.depth, span.starts)
    return YTables(tree, branch, depths, edges, bits)
