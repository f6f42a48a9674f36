"""Bounds on the distances between many rankings, on a tree of any size."""

from typing import NamedTuple

import numpy as np

from nx_ytree.kernels.bounds import span_bounds
from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Ints, Nodes, Sink, put
from nx_ytree.kernels.compiled.tree_layout import (
    EXACT,
    EXCESS,
    LOWER,
    UPPER,
    Lengths,
    Scratch,
    put_unknown,
    workspace_in,
)
from nx_ytree.kernels.compiled.wide import rounded, widened
from nx_ytree.kernels.span import half_displacement, moved_span


class WholeTree(NamedTuple):
    parent: Ints
    head: Ints
    lengths: Lengths


@entry_point
def tree_tile(
    tree: WholeTree, scratch: Scratch, rows: Nodes, others: Nodes, sink: Sink, wanted: int
) -> None:
    """From each row to each other. An exact distance is unknown unless the bounds meet."""
    parent, head = tree.parent, tree.head
    depth = widened(tree.lengths.depth, tree.lengths.width)
    work = workspace_in(scratch, tree.lengths)
    number = np.empty(len(depth), np.int64)
    with_lower, with_upper = wanted != UPPER, wanted != LOWER and wanted != EXCESS
    for i in range(len(rows)):
        for j in range(max(sink.firsts[i], 0), len(others)):
            source, target, cell = rows[i], others[j], sink.offsets[i] + j
            value = half = half_displacement(parent, depth, head, source, target)
            if wanted == EXCESS or rounded(half, sink.exponent) <= sink.cutoffs[i]:
                span, images = moved_span(parent, depth, head, source, target, number)
                lower, upper = span_bounds(span, images, work, with_lower, with_upper)
                if wanted == EXACT and lower < upper:
                    put_unknown(sink, cell)
                    continue
                value = upper if with_upper else lower
            put(sink, cell, value - half if wanted == EXCESS else value)
