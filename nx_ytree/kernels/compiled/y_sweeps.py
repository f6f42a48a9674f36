"""The excess on a Y-tree of any size: chooses, pair by pair, the cheapest way to sweep."""

from typing import NamedTuple, cast

import numpy as np

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.compiled.lanes import (
    LANES,
    Mask,
    bit_count,
    bits_of,
    first_lanes,
    load,
    lowest_bit,
    mask_of,
    store,
    where,
)
from nx_ytree.kernels.compiled.layout import Ints, Nodes, Sink
from nx_ytree.kernels.compiled.wide import Words, widened
from nx_ytree.kernels.compiled.y_sums import Sums, limb_of, unit_of
from nx_ytree.kernels.compiled.y_tables import BLOCK, YTables
from nx_ytree.kernels.compiled.y_waves import (
    NOW,
    Wave,
    count_crossings,
    images,
    sweep_lanes,
    time_at,
)
from nx_ytree.kernels.y_distance import excess

_CROWD = LANES // 3  # With so many lanes to sweep anyway, it is not worth ruling others out.
_SPARSE = 32  # With fewer arcs between a and b than one node in so many, most nodes are fixed.


class Moved(NamedTuple):
    """Room for the centre and the moved nodes of one pair, as a tree of their own."""

    lanes: Ints  # For each node, a bit for each lane in which it moves.
    number: Nodes  # Each node's number in that tree.
    images: Nodes
    depth: Words


def new_moved(tables: YTables, rows: Nodes) -> Moved:
    nodes = len(tables.branch)
    return Moved(
        np.zeros(nodes + LANES, np.int64),
        cast(Nodes, np.zeros(nodes, rows.dtype)),
        cast(Nodes, np.zeros(nodes, rows.dtype)),
        np.zeros_like(tables.tree.depth),
    )


@inlined
def add_swept(
    tables: YTables,
    wave: Wave,
    moved: Moved,
    sums: Sums,
    rows: Nodes,
    block: Nodes,
    sink: Sink,
    start: int,
) -> None:
    """Add the excess of each pair that the sink wants. The block is the others from `start` on."""
    top = max(len(tables.depths) - 1, 1)
    high, high_unit = sums.cells[top], unit_of(tables, sink, top)
    low, low_unit = sums.cells[top - 1], unit_of(tables, sink, top - 1)
    for lane0 in range(0, len(block), LANES):
        count = min(LANES, len(block) - lane0)
        for lane in range(count):
            for column in range(block.shape[1]):
                wave.others[column, lane] = block[lane0 + lane, column]
        for i in range(len(rows)):
            cell = i * BLOCK + lane0
            wanted = first_lanes(count) & ~first_lanes(sink.firsts[i] - start - lane0)
            wanted &= ~(load(high, cell) * high_unit + load(low, cell) * low_unit > sink.cutoffs[i])
            if bits_of(wanted):
                for column in range(rows.shape[1]):
                    wave.start_of[np.uint32(rows[i, column])] = column * LANES
                _add_lanes(tables, wave, moved, sums, cell, wanted)


@inlined
def _add_lanes(
    tables: YTables, wave: Wave, moved: Moved, sums: Sums, cell: int, wanted: Mask
) -> None:
    a_to_b, b_to_a = count_crossings(tables, wave, 0), count_crossings(tables, wave, 1)
    # With no charge in all, there is some in a part only if cycles turn both ways. One of
    # them then goes from c to a, unless it passes through the centre.
    balanced = wanted & (a_to_b == b_to_a) & (a_to_b != 0)
    wanted &= a_to_b != b_to_a
    if bits_of(balanced) and bit_count(bits_of(wanted)) < _CROWD:
        balanced &= (count_crossings(tables, wave, 2) != 0) | (images(wave, 0) != 0)
        balanced = _has_one_way_arc(tables, wave, balanced)
    wanted |= balanced
    alone = wanted & (a_to_b + b_to_a < len(tables.branch) // _SPARSE)
    together = wanted & ~alone
    if bits_of(together):
        alone |= sweep_lanes(tables, wave, together)
    if bits_of(alone):
        _sweep_one_by_one(tables, wave, moved, bits_of(alone))
    for limb in range(len(tables.depths)):
        cells = sums.cells[limb]
        extra = where(wanted, load(wave.times, time_at(limb, NOW)), 0.0)
        store(cells, cell, load(cells, cell) + extra)


@inlined
def _image(wave: Wave, node: int, lane: int) -> int:
    image: int = wave.others[wave.start_of[np.uint32(node)] // LANES, np.uint32(lane)]
    return image


@inlined
def _has_one_way_arc(tables: YTables, wave: Wave, doubtful: Mask) -> Mask:
    """Whether some arc from b to a is not followed by one back. If not, no cycle has charge."""
    a0, b0, c0, _ = tables.tree.starts
    unsettled = bits_of(doubtful)
    for node in range(b0, c0):
        if not unsettled:
            break
        image = images(wave, node)
        lanes = bits_of((image >= a0) & (image < b0)) & unsettled
        while lanes:
            lane = lowest_bit(lanes)
            onward = _image(wave, _image(wave, node, lane), lane)
            unsettled ^= ((onward < b0) | (onward >= c0)) << lane
            lanes &= lanes - 1
    return doubtful & ~mask_of(unsettled)


@inlined
def _sweep_one_by_one(tables: YTables, wave: Wave, moved: Moved, lanes: int) -> None:
    """Sweep only the moved nodes of each of these lanes, and leave the excess in `wave.times`."""
    tree = tables.tree
    _, b0, c0, stop = tree.starts
    depth, kept_depth = widened(tree.depth, tree.width), widened(moved.depth, tree.width)
    moved.lanes[0] = lanes
    for node in range(1, stop):
        moved.lanes[node] = bits_of(images(wave, node) != node)
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        count = before_b = before_c = a_to_b = b_to_a = 0
        for node0 in range(0, stop, LANES):
            nodes = bits_of(load(moved.lanes, node0) & 1 << lane != 0)
            while nodes:
                node = node0 + lowest_bit(nodes)
                nodes &= nodes - 1
                image = _image(wave, node, lane)
                moved.number[node], moved.images[count], kept_depth[count] = (
                    count,
                    image,
                    depth[node],
                )
                a_to_b += (node > 0) & (node < b0) & (image >= b0) & (image < c0)
                b_to_a += (image > 0) & (image < b0) & (node >= b0) & (node < c0)
                count += 1
                before_b += node < b0
                before_c += node < c0
        for kept in range(count):
            moved.images[kept] = moved.number[np.uint32(moved.images[kept])]
        extra = excess((1, before_b, before_c, count), kept_depth, moved.images, a_to_b, b_to_a)
        for limb in range(len(tables.depths)):
            wave.times[limb, NOW, lane] = limb_of(tables, extra, limb)
