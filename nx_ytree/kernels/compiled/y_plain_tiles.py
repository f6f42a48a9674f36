"""What `y_tiles.py` does, one pair at a time: the fallback if its vectors do not compile."""

import numpy as np

from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Nodes, Sink, put
from nx_ytree.kernels.compiled.wide import widened
from nx_ytree.kernels.compiled.y_tables import Scratch, YTables
from nx_ytree.kernels.y_distance import y_distance


@entry_point
def y_plain_tile(
    tables: YTables, scratch: Scratch, rows: Nodes, others: Nodes, sink: Sink, only_excess: bool
) -> None:
    tree = tables.tree
    depth = widened(tree.depth, tree.width)
    place = np.full(len(depth), -1, np.int32)
    for i in range(len(rows)):
        for column, node in enumerate(rows[i]):
            place[node] = column
        for j in range(max(sink.firsts[i], 0), len(others)):
            half, excess = y_distance(tree.starts, depth, place, rows[i], others[j])
            put(sink, sink.offsets[i] + j, excess if only_excess else half + excess)
