"""D/2 for many pairs at once, on a path or a Y-tree."""

import numpy as np

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.compiled.lanes import LANES, filled, load, minimum, store
from nx_ytree.kernels.compiled.layout import Nodes
from nx_ytree.kernels.compiled.y_tables import BLOCK, PANEL_PLACES, Scratch, YTables


@inlined
def half_displacements(tables: YTables, scratch: Scratch, rows: Nodes, block: Nodes) -> None:
    """Set the sums to D/2: the items' depths, less the depth that the two at each place share."""
    limbs, branch, sums, panel = tables.limbs, tables.branch, scratch.sums, scratch.panel
    places, stride = rows.shape[1], sums.shape[1] * BLOCK
    for limb in range(0, limbs.shape[1], 2):
        low_total = high_total = 0.0
        for column in range(places):
            low_total += limbs[block[0, column], limb]
            high_total += limbs[block[0, column], limb + 1]
        for lane0 in range(0, len(block), LANES):
            for begin in range(0, max(places, 1), PANEL_PLACES):
                count = min(PANEL_PLACES, places - begin)
                # A lane has its item's depth under the item's branch, and 0 under the others.
                for at in range(0, count * 6 * LANES, LANES):
                    store(panel, at, filled(panel, 0.0))
                for lane in range(min(LANES, len(block) - lane0)):
                    for column in range(count):
                        node = np.uint32(block[lane0 + lane, begin + column])
                        at = (column * 3 + branch[node]) * 2 * LANES + lane
                        panel[np.uint32(at)] = limbs[node, limb]
                        panel[np.uint32(at + LANES)] = limbs[node, limb + 1]
                for i in range(len(rows)):
                    cell = limb * stride + i * BLOCK + lane0
                    low = load(sums, cell) if begin else filled(sums, low_total)
                    high = load(sums, cell + stride) if begin else filled(sums, high_total)
                    for column in range(count):
                        node = np.uint32(rows[i, np.uint32(begin + column)])
                        at = (column * 3 + branch[node]) * 2 * LANES
                        low = low - minimum(load(panel, at), limbs[node, np.uint32(limb)])
                        high = high - minimum(
                            load(panel, at + LANES), limbs[node, np.uint32(limb + 1)]
                        )
                    store(sums, cell, low)
                    store(sums, cell + stride, high)
