"""The distance between two long rankings on a path or a Y-tree."""

import numpy as np

from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Nodes, PackedTree
from nx_ytree.kernels.compiled.wide import Words, bits_from, widened
from nx_ytree.kernels.y_distance import y_distance


@entry_point
def y_pair(tree: PackedTree, source: Nodes, target: Nodes, out: Words) -> bool:
    """Write D/2 and the excess. False unless the two hold the same nodes, each once."""
    depth = widened(tree.depth, tree.width)
    place = np.full(len(depth), -1, np.int32)
    unmatched = np.zeros(len(depth), np.bool_)
    for i in range(len(source)):
        if source[i] < 0 or unmatched[source[i]]:
            return False
        place[source[i]], unmatched[source[i]] = i, True
    for node in target:
        if node < 0 or not unmatched[node]:
            return False
        unmatched[node] = False
    half, excess = y_distance(tree.starts, depth, place, source, target)
    for word in range(len(tree.width)):
        out[0, word], out[1, word] = bits_from(half, 64 * word), bits_from(excess, 64 * word)
    return True
