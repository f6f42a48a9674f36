"""The sweep over the top k, compiled. Lengths too wide for a machine word go a part at a time."""

from collections.abc import Sequence

import numpy as np

from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.cuts import edge_lengths
from nx_ytree.kernels.top_k_sweep import top_k_distances
from nx_ytree.model.rooted import RootedTree

_sweep = entry_point(top_k_distances)


def compiled_top_k_distances(
    tree: RootedTree, a: Sequence[int], b: Sequence[int], width: int
) -> list[int]:
    parent, head, first, second = (np.array(v, np.int64) for v in (tree.parent, tree.head, a, b))
    lengths = np.array(edge_lengths(tree), object)
    bits = 62 - (len(parent) * len(a)).bit_length()
    part, totals = np.empty(len(a), np.int64), np.zeros(len(a), object)
    for shift in range(0, lengths.max().bit_length(), bits):
        digits = ((lengths >> shift) & (2**bits - 1)).astype(np.int64)
        _sweep(parent, head, digits, first, second, width, part)
        totals += part.astype(object) << shift
    return list(totals)
