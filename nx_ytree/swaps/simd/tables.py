"""A path or a Y-tree as arrays, with its lengths split into limbs for SIMD arithmetic.

A distance is a sum of edge lengths, so it can be computed separately for each limb of the lengths.
The limbs here are float64 values, short enough that all their sums are exact. They are not the
64-bit limbs of `_jit/limbs.py`. No carry is needed until the end, when the limbs of each result are
joined, and rounded if the result is a float.

The NumPy route uses these tables too, so this module does not import Numba.
"""

from typing import NamedTuple

import numpy as np

from nx_ytree._trees import Subtree
from nx_ytree.swaps.kernel import Floats, Ints, PackedTree, pack_tree

ROWS = 128  # The maximum number of rows in one call of a tile kernel.
BLOCK = 128  # The number of others that are handled at a time, so that the sums fit the L2 cache.
STRIDE = 4  # The sweep visits this many nodes in a step, and may read this far past the last node.

_MANTISSA_BITS = 52  # Sums of integers with this many bits are exact in float64.


class YTables(NamedTuple):
    """The arrays that describe the tree. Limbs are ordered from the least significant."""

    tree: PackedTree
    branch: Ints  # For each node, its branch: 0, 1 or 2. The centre counts as branch 0.
    depths: Floats  # Shape (limbs, nodes). Sums of `edges` from the centre, without carries.
    # Shape (limbs rounded up to an even number, nodes + STRIDE). The edge above each node.
    edges: Floats
    limb_bits: int  # The size of each limb but the last, which holds all the remaining bits.


def region_count(tables: YTables) -> int:
    """Return the number of regions that leave out part of every branch. For a path it is 0.

    A region is the centre with an inner part of each branch.
    """
    a0, b0, c0, stop = tables.tree.starts
    return (b0 - a0) * (c0 - b0) * (stop - c0)


def y_tables(subtree: Subtree, places: int) -> YTables:
    """Build the tables of a path or a Y-tree, for rankings with the given number of places."""
    _, b0, c0, stop = subtree.starts
    # A limb leaves spare bits to add one depth for each place. No depth has more than b0 edges,
    # because branch a is the longest.
    bits = _MANTISSA_BITS - (max(places, 1) * b0).bit_length()
    max_length, limbs = 2 * sum(subtree.depth), 1
    while max_length >> (bits * (limbs - 1)) >= 2**_MANTISSA_BITS:
        limbs += 1
    lengths = [
        subtree.depth[node] - subtree.depth[parent] for node, parent in enumerate(subtree.parent)
    ]
    edges = np.zeros((limbs + limbs % 2, stop + STRIDE))
    for limb in range(limbs):
        mask = 2**bits - 1 if limb < limbs - 1 else -1
        edges[limb, :stop] = [length >> (bits * limb) & mask for length in lengths]
    branch, depths = np.zeros(stop, np.int64), np.zeros((limbs, stop))
    for index, (begin, end) in enumerate(((1, b0), (b0, c0), (c0, stop))):
        branch[begin:end] = index
        depths[:, begin:end] = edges[:limbs, begin:end].cumsum(axis=1)
    tree = pack_tree(subtree.parent, subtree.head, subtree.depth, subtree.starts)
    return YTables(tree, branch, depths, edges, bits)
