"""The distance between two long rankings on a path or a Y-tree."""

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Nodes, PackedTree
from nx_ytree.kernels.compiled.wide import Words, bits_from, widened
from nx_ytree.kernels.y_distance import excess


@entry_point
def y_pair(
    tree: PackedTree,
    source: Nodes,
    target: Nodes,
    images: NDArray[np.int32],
    unmatched: NDArray[np.bool_],
    out: Words,
) -> bool:
    """Write D/2 and the excess. False unless the two hold the same nodes, each once.

    `images` must map each node to itself, and `unmatched` be false for each.
    """
    for node in source:
        if node < 0 or unmatched[node]:
            return False
        unmatched[node] = True
    for node in target:
        if node < 0 or not unmatched[node]:
            return False
        unmatched[node] = False
    # As `y_lengths`, but with no branch for the processor to guess.
    _, b0, c0, _ = tree.starts
    depth = widened(tree.depth, tree.width)
    half = depth[0]
    a_to_b = b_to_a = 0
    for i in range(len(source)):
        u, v = source[i], target[i]
        images[u] = v
        stays_on_branch = ((u < b0) == (v < b0)) & ((u < c0) == (v < c0))
        half += depth[u] - depth[min(u, v) * stays_on_branch]
        a_to_b += (u > 0) & (u < b0) & (v >= b0) & (v < c0)
        b_to_a += (v > 0) & (v < b0) & (u >= b0) & (u < c0)
    extra = excess(tree.starts, depth, images, a_to_b, b_to_a)
    for word in range(len(tree.width)):
        out[0, word], out[1, word] = bits_from(half, 64 * word), bits_from(extra, 64 * word)
    return True
