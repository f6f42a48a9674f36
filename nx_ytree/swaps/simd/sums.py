"""The running sums for a block of pairs, with one float64 sum for each limb.

`initialise_sums` sets them to half the displacement. `memo` or `sweep` then adds the excess, and
`write_sums` joins the limbs and writes the distances.
"""

import math
from typing import NamedTuple

import numpy as np

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.limbs import as_wide_integers, bits_from, plus_shifted
from nx_ytree._jit.simd import LANES, aligned_zeros, broadcast, load, minimum, store
from nx_ytree.swaps.kernel import Floats, Nodes, TileOutput, write_cell
from nx_ytree.swaps.simd.tables import BLOCK, YTables

_PANEL_PLACES = 20  # The number of places in a panel, so that it fits the L1 cache.


class Sums(NamedTuple):
    """One thread's working memory for the sums."""

    cells: Floats  # Shape (limbs rounded up to an even number, rows, BLOCK).
    # A flat array, indexed by place, branch and lane. It holds the depth of the other's node at
    # that place if the node is on that branch, and otherwise 0.
    panel: Floats


def new_sums(tables: YTables, rows: int) -> Sums:
    """Allocate the sums for the given number of rows and `BLOCK` others."""
    return Sums(
        aligned_zeros((len(tables.edges), rows, BLOCK), np.float64),
        aligned_zeros((_PANEL_PLACES * 3 * LANES,), np.float64),
    )


@inlined
def count_wanted_rows(output: TileOutput, stop: int) -> int:
    """Return how many rows need a distance to an other before `stop`. They are the first rows."""
    count = 0
    while count < len(output.firsts) and output.firsts[count] < stop:
        count += 1
    return count


@inlined
def initialise_sums(tables: YTables, sums: Sums, rows: Nodes, block: Nodes, as_zero: bool) -> None:
    """Set the sums to D/2 for each row and each other in `block`, or to zero if `as_zero`.

    The path from u to v has length depth(u) + depth(v) - 2 * shared, where shared is the lesser of
    the two depths if u and v are on one branch, and otherwise 0. All rankings hold the same nodes,
    so D/2 is the total depth of those nodes minus the shared depth at each place. A depth grows
    along its branch in every limb, so the minimum can be taken limb by limb.
    """
    places = 0 if as_zero else rows.shape[1]
    for limb in range(len(tables.depths)):
        depths, cells = tables.depths[limb], sums.cells[limb]
        total = 0.0
        for place in range(places):
            total += depths[np.uint32(block[0, place])]
        for first_lane in range(0, len(block), LANES):
            for begin in range(0, max(places, 1), _PANEL_PLACES):
                count = min(_PANEL_PLACES, places - begin)
                _fill_panel(tables, depths, sums.panel, block[first_lane:], begin, count)
                for i in range(len(rows)):
                    cell = i * BLOCK + first_lane
                    half = load(cells, cell) if begin else broadcast(cells, total)
                    for place in range(count):
                        node = np.uint32(rows[i, np.uint32(begin + place)])
                        index = (place * 3 + tables.branch[node]) * LANES
                        half -= minimum(load(sums.panel, index), depths[node])
                    store(cells, cell, half)


@inlined
def _fill_panel(
    tables: YTables, depths: Floats, panel: Floats, others: Nodes, begin: int, count: int
) -> None:
    """Fill `Sums.panel` for the first `LANES` others, and the `count` places from `begin`."""
    for index in range(0, count * 3 * LANES, LANES):
        store(panel, index, broadcast(panel, 0.0))
    for lane in range(min(LANES, len(others))):
        for place in range(count):
            node = np.uint32(others[lane, np.uint32(begin + place)])
            index = (place * 3 + tables.branch[node]) * LANES + lane
            panel[np.uint32(index)] = depths[node]


@inlined
def limb_of(tables: YTables, length: int, limb: int) -> int:
    """Return one limb of an exact length."""
    is_top = limb == len(tables.depths) - 1
    bits = bits_from(length, tables.limb_bits * limb)
    return bits if is_top else bits & (1 << tables.limb_bits) - 1


@inlined
def limb_unit(tables: YTables, output: TileOutput, limb: int) -> float:
    """Return how much 1 in the given limb adds to a float result, or 0 for the padding limb."""
    is_used = limb < len(tables.depths)
    return math.ldexp(1.0, tables.limb_bits * limb + output.exponent) if is_used else 0.0


@inlined
def write_sums(
    tables: YTables, sums: Sums, rows: int, start: int, count: int, output: TileOutput
) -> None:
    """Join the limbs and write the results, for `rows` rows and the `count` others from `start`."""
    cells, bits = sums.cells, tables.limb_bits
    unit, high_unit = limb_unit(tables, output, 0), limb_unit(tables, output, 1)
    for i in range(rows):
        first, offset = max(output.firsts[i] - start, 0), output.offsets[i] + start
        low, high = cells[0, i, first:count], cells[1, i, first:count]
        if len(cells) == 2 and output.cell_limbs == 0:
            floats = output.floats[offset + first :]
            for j in range(len(low)):
                # Both terms are exact, so the result is rounded only once.
                floats[j] = low[j] * unit + high[j] * high_unit
        elif len(cells) == 2 and output.cell_limbs == 1:
            integers = output.limbs[offset + first :]
            for j in range(len(low)):
                integers[j] = np.int64(low[j]) + (np.int64(high[j]) << bits)
        else:
            for j in range(first, count):
                total = as_wide_integers(tables.tree.depth, tables.tree.width)[0]  # A wide zero.
                for limb in range(len(cells)):
                    total = plus_shifted(total, np.int64(cells[limb, i, j]), bits * limb)
                write_cell(output, offset + j, total)
