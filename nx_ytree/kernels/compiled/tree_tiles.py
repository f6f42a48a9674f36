"""Bounds on the distances between many rankings, on any tree."""

import numpy as np

from nx_ytree.kernels.bounds import span_bounds
from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Nodes, PackedTree, Sink, put
from nx_ytree.kernels.compiled.wide import rounded, widened
from nx_ytree.kernels.span import half_displacement, moved_span


@entry_point
def tree_tile(
    tree: PackedTree, rows: Nodes, others: Nodes, sink: Sink, lower: bool, upper: bool
) -> None:
    """The bound asked for, from each row to each other.

    With both, it is the distance where they meet, and 0 where they do not. With neither, it is the
    lower bound less D/2.
    """
    parent, head, depth = tree.parent, tree.head, widened(tree.depth, tree.width)
    number = np.empty(len(depth), np.int64)
    for i in range(len(rows)):
        for j in range(max(sink.firsts[i], 0), len(others)):
            source, target = rows[i], others[j]
            if sink.cutoffs[i] < np.inf:
                half = half_displacement(parent, depth, head, source, target)
                if rounded(half, sink.exponent) > sink.cutoffs[i]:
                    put(sink, sink.offsets[i] + j, half)
                    continue
            span, images = moved_span(parent, depth, head, source, target, number)
            least, most = span_bounds(span, images, lower or not upper, upper)
            if upper:
                value = most if not lower or least == most else depth[0]
            elif lower:
                value = least
            else:
                value = least - half_displacement(parent, depth, head, source, target)
            put(sink, sink.offsets[i] + j, value)
