"""Checks rankings and turns them into rows of node numbers."""

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Ints, Nodes


@entry_point
def fill_rows(codes: NDArray[np.int32], nodes: Ints, on_items: bool, out: Nodes) -> bool:
    """Fill `out`. False unless every row holds each code once.

    On items, `nodes` has the node of each code, and `out` has a column for each place. On
    positions, it has the node of each place, and `out` has a column for each code.
    """
    size = len(nodes)
    seen_in = np.full(size, -1, np.int64)
    for row in range(len(codes)):
        for place in range(size):
            code = codes[row, place]
            if code < 0 or code >= size or seen_in[code] == row:
                return False
            seen_in[code] = row
            if on_items:
                out[row, place] = nodes[code]
            else:
                out[row, code] = nodes[place]
    return True
