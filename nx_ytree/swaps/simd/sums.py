"""The sums of a block of pairs, limb by limb: they start as D/2, and end in the sink."""

import math
from typing import NamedTuple

import numpy as np

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.limbs import bits_from, plus_shifted, widened
from nx_ytree._jit.simd import LANES, aligned_zeros, filled, load, minimum, store
from nx_ytree.swaps.kernel import Floats, Nodes, TileOutput, put
from nx_ytree.swaps.simd.tables import BLOCK, YTables

_PANEL_PLACES = 20  # Places at a time, so that a panel stays in the first-level cache.


class Sums(NamedTuple):
    """One thread's working memory."""

    cells: Floats  # By limb, row and other. There is an even number of limbs.
    panel: Floats  # By place, branch and other: its item's depth, if it is on that branch, or 0.


def new_sums(tables: YTables, rows: int) -> Sums:
    return Sums(
        aligned_zeros((len(tables.edges), rows, BLOCK), np.float64),
        aligned_zeros((_PANEL_PLACES * 3 * LANES,), np.float64),
    )


@inlined
def wanted_rows(sink: TileOutput, stop: int) -> int:
    """How many rows want any of the others before `stop`."""
    count = 0
    while count < len(sink.firsts) and sink.firsts[count] < stop:
        count += 1
    return count


@inlined
def start_sums(tables: YTables, sums: Sums, rows: Nodes, block: Nodes, as_zero: bool) -> None:
    """Set them to D/2: the items' depths, less the depth that the two at each place share."""
    places = 0 if as_zero else rows.shape[1]
    for limb in range(len(tables.depths)):
        depths, cells = tables.depths[limb], sums.cells[limb]
        total = 0.0
        for column in range(places):
            total += depths[np.uint32(block[0, column])]
        for lane0 in range(0, len(block), LANES):
            for begin in range(0, max(places, 1), _PANEL_PLACES):
                count = min(_PANEL_PLACES, places - begin)
                _fill_panel(tables, depths, sums.panel, block[lane0:], begin, count)
                for i in range(len(rows)):
                    cell = i * BLOCK + lane0
                    half = load(cells, cell) if begin else filled(cells, total)
                    for column in range(count):
                        node = np.uint32(rows[i, np.uint32(begin + column)])
                        at = (column * 3 + tables.branch[node]) * LANES
                        half -= minimum(load(sums.panel, at), depths[node])
                    store(cells, cell, half)


@inlined
def _fill_panel(
    tables: YTables, depths: Floats, panel: Floats, others: Nodes, begin: int, count: int
) -> None:
    for at in range(0, count * 3 * LANES, LANES):
        store(panel, at, filled(panel, 0.0))
    for lane in range(min(LANES, len(others))):
        for column in range(count):
            node = np.uint32(others[lane, np.uint32(begin + column)])
            at = (column * 3 + tables.branch[node]) * LANES + lane
            panel[np.uint32(at)] = depths[node]


@inlined
def limb_of(tables: YTables, length: int, limb: int) -> int:
    is_top = limb == len(tables.depths) - 1
    bits = bits_from(length, tables.limb_bits * limb)
    return bits if is_top else bits & (1 << tables.limb_bits) - 1


@inlined
def unit_of(tables: YTables, sink: TileOutput, limb: int) -> float:
    """What 1 in that limb adds to a float result."""
    is_used = limb < len(tables.depths)
    return math.ldexp(1.0, tables.limb_bits * limb + sink.exponent) if is_used else 0.0


@inlined
def put_sums(
    tables: YTables, sums: Sums, rows: int, start: int, count: int, sink: TileOutput
) -> None:
    """Join the limbs, for the `count` others from `start` on."""
    cells, bits = sums.cells, tables.limb_bits
    unit, high_unit = unit_of(tables, sink, 0), unit_of(tables, sink, 1)
    for i in range(rows):
        first, offset = max(sink.firsts[i] - start, 0), sink.offsets[i] + start
        low, high = cells[0, i, first:count], cells[1, i, first:count]
        if len(cells) == 2 and sink.cell_words == 0:
            floats = sink.floats[offset + first :]
            for j in range(len(low)):
                floats[j] = low[j] * unit + high[j] * high_unit  # Exact terms, so rounded once.
        elif len(cells) == 2 and sink.cell_words == 1:
            words = sink.words[offset + first :]
            for j in range(len(low)):
                words[j] = np.int64(low[j]) + (np.int64(high[j]) << bits)
        else:
            for j in range(first, count):
                total = widened(tables.tree.depth, tables.tree.width)[0]
                for limb in range(len(cells)):
                    total = plus_shifted(total, np.int64(cells[limb, i, j]), bits * limb)
                put(sink, offset + j, total)
