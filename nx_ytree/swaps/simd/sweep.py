"""The sweep for one row against a vector of others, all at once.

Each lane has its own region. No lane looks anything up: each node of the stretch in which the
lanes' regions end is visited once for all, and lanes that are not there sit it out. Lanes that run
ahead wait for the others, which keeps that stretch short.

The excess on a Y-tree of any size: chooses, pair by pair, the cheapest way to sweep.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.limbs import Limbs, widened
from nx_ytree._jit.simd import (
    LANES,
    Mask,
    Vector,
    aligned_zeros,
    bit_count,
    bits_of,
    filled,
    first_lanes,
    least,
    load,
    lowest_bit,
    mask_of,
    maximum,
    minimum,
    store,
    unsigned_less,
    unsigned_maximum,
    where,
)
from nx_ytree.swaps.kernel import Floats, Ints, Nodes, TileOutput
from nx_ytree.swaps.simd.sums import Sums, limb_of, unit_of
from nx_ytree.swaps.simd.tables import BLOCK, STRIDE, YTables
from nx_ytree.swaps.y_tree import excess

# Where `Wave.state` keeps a vector for each branch:
_TIP = 0  # The region's last node.
_NEXT = 3 * LANES  # The first node that moves and whose arc has not been followed.
_TIMED_TIP = 6 * LANES  # The tip for which the time of arrival was worked out.
_LIMIT = 9 * LANES  # With a tip here or beyond, the sweep is over, as in `y_distance.excess`.
CROSSING = 12 * LANES  # The arcs not yet followed: from a to b, from b to a, and from c to a.
NOW = 3  # Where `Wave.times` keeps the excess so far.

_MOST_LEAD = 6  # In nodes, over the hindmost lane.


class Wave(NamedTuple):
    """One thread's working memory."""

    others: Nodes  # By place and lane. Further places hold the nodes that are not ranked.
    start_of: NDArray[np.uint32]  # Where in `others` each node's images start, for this row.
    state: Nodes
    times: Floats  # By limb, branch and lane: when the frontier will reach its next node.


def new_wave(tables: YTables, rows: Nodes) -> Wave:
    nodes, places = len(tables.branch), rows.shape[1]
    others = cast(Nodes, aligned_zeros((nodes, LANES), rows.dtype.type))
    start_of = np.zeros(nodes + STRIDE, np.uint32)
    unranked = np.flatnonzero(np.bincount(rows[0], minlength=nodes) == 0)
    others[places:] = unranked[:, None]
    start_of[unranked] = np.arange(places, nodes) * LANES
    return Wave(
        others,
        start_of,
        cast(Nodes, aligned_zeros((CROSSING + 3 * LANES,), rows.dtype.type)),
        aligned_zeros((len(tables.edges), 4, LANES), np.float64),
    )


@inlined
def images(wave: Wave, node: int) -> Vector:
    return load(wave.others, wave.start_of[np.uint32(node)])


@inlined
def time_at(limb: int, side: int) -> int:
    return (4 * limb + side) * LANES


@inlined
def _is_partner(tables: YTables, side: int, image: Vector) -> Mask:
    """Whether an arc from that branch to `image` counts as `CROSSING`."""
    a0, b0, c0, _ = tables.tree.starts
    begin, end = (b0, c0) if side == 0 else (a0, b0)
    return unsigned_less(image - begin, end - begin)


@inlined
def count_crossings(tables: YTables, wave: Wave, side: int) -> Vector:
    count = filled(wave.state, 0)
    for node in range(tables.tree.starts[side], tables.tree.starts[side + 1]):
        count = where(_is_partner(tables, side, images(wave, node)), count + 1, count)
    store(wave.state, CROSSING + side * LANES, count)
    return count


@inlined
def sweep_lanes(tables: YTables, wave: Wave, alive: Mask) -> Mask:
    """Leave the excess in `times`. Returns the lanes given up, as too few or too far apart."""
    _start(tables, wave)
    alive &= _is_short_of_limits(wave)
    strides = 0
    while True:
        while bits_of(alive & _has_arcs_to_follow(wave)):
            for side in range(3):
                _follow_arcs(tables, wave, side, alive)
                alive &= _is_short_of_limits(wave)
            strides += 3
        alive &= load(wave.state, CROSSING) + load(wave.state, CROSSING + LANES) != 0
        if strides >= len(tables.branch) * bit_count(bits_of(alive)):
            return alive
        for side in range(3):
            strides += _time_arrival(tables, wave, side, alive)
            alive &= load(wave.state, _NEXT + side * LANES) < tables.tree.starts[side + 1]
        _advance(tables, wave, alive)
        alive &= _is_short_of_limits(wave)


@inlined
def _start(tables: YTables, wave: Wave) -> None:
    starts, state, first = tables.tree.starts, wave.state, images(wave, 0)
    for side in range(3):
        begin, end = starts[side], starts[side + 1]
        limit = filled(state, end - 1)
        for branch in range(3):
            image = images(wave, starts[branch + 1] - 1)
            limit = where(image >= (begin if side else 0), minimum(limit, image), limit)
        store(state, _LIMIT + side * LANES, limit)
        store(state, _TIP + side * LANES, maximum(where(first < end, first, 0), begin - 1))
        store(state, _NEXT + side * LANES, filled(state, begin))
        store(state, _TIMED_TIP + side * LANES, filled(state, -1))
    for limb in range(len(wave.times)):
        store(wave.times, time_at(limb, NOW), filled(wave.times, 0.0))


@inlined
def _three(state: Nodes, start: int) -> tuple[Vector, Vector, Vector]:
    return load(state, start), load(state, start + LANES), load(state, start + 2 * LANES)


@inlined
def _has_arcs_to_follow(wave: Wave) -> Mask:
    tip_a, tip_b, tip_c = _three(wave.state, _TIP)
    next_a, next_b, next_c = _three(wave.state, _NEXT)
    return (next_a <= tip_a) | (next_b <= tip_b) | (next_c <= tip_c)


@inlined
def _is_short_of_limits(wave: Wave) -> Mask:
    tip_a, tip_b, tip_c = _three(wave.state, _TIP)
    limit_a, limit_b, limit_c = _three(wave.state, _LIMIT)
    return (tip_a < limit_a) & (tip_b < limit_b) & (tip_c < limit_c)


@inlined
def _follow_arcs(tables: YTables, wave: Wave, side: int, alive: Mask) -> None:
    """Follow the arcs out of the regions, for one stride along one branch."""
    _, b0, c0, stop = tables.tree.starts
    state, own = wave.state, side * LANES
    tip, upcoming = load(state, _TIP + own), load(state, _NEXT + own)
    busy = alive & (upcoming <= tip)
    if not bits_of(busy):
        return
    begin = least(where(busy, upcoming, stop))
    tip = where(busy, tip, -1)
    # Counted back from its branch's end and read as unsigned, a node outranks later branches.
    tip_a, tip_b, tip_c = _three(state, _TIP)
    tip_a, tip_b = tip_a - b0, tip_b - c0
    crossing, node = load(state, CROSSING + own), filled(state, begin)
    for step in range(STRIDE):
        image, is_inside = images(wave, begin + step), node <= tip
        tip_a = where(is_inside, unsigned_maximum(tip_a, image - b0), tip_a)
        tip_b = where(is_inside, unsigned_maximum(tip_b, image - c0), tip_b)
        tip_c = where(is_inside, maximum(tip_c, image), tip_c)
        if side < 2:
            crosses = is_inside & (upcoming <= node) & _is_partner(tables, side, image)
            crossing = where(crosses, crossing - 1, crossing)
        node += 1
    store(state, _NEXT + own, maximum(upcoming, minimum(tip + 1, node)))
    store(state, CROSSING + own, crossing)
    store(state, _TIP, tip_a + b0)
    store(state, _TIP + LANES, tip_b + c0)
    store(state, _TIP + 2 * LANES, tip_c)


@inlined
def _time_arrival(tables: YTables, wave: Wave, side: int, alive: Mask) -> int:
    """Where the tip has moved, start the frontier from it now, towards the next node that moves.

    Returns the number of strides taken.
    """
    state, times, own = wave.state, wave.times, side * LANES
    tip, end = load(state, _TIP + own), tables.tree.starts[side + 1]
    has_moved = alive & (tip != load(state, _TIMED_TIP + own))
    store(state, _TIMED_TIP + own, tip)
    first = where(has_moved, tip + 1, -1)
    begin = at = least(where(has_moved, first, end))
    for limb in range(0, len(times), 2):
        low_at, high_at = time_at(limb, side), time_at(limb + 1, side)
        low = where(has_moved, load(times, time_at(limb, NOW)), load(times, low_at))
        high = where(has_moved, load(times, time_at(limb + 1, NOW)), load(times, high_at))
        upcoming = where(has_moved, first, load(state, _NEXT + own))
        at, node, passing = begin, filled(state, begin), mask_of(0)
        while at < end and bits_of(passing | (first >= node)):
            for _ in range(STRIDE // 2):
                passing |= first == node
                low = where(passing, low + tables.edges[limb, np.uint32(at)], low)
                high = where(passing, high + tables.edges[limb + 1, np.uint32(at)], high)
                passing &= images(wave, at) == node
                at, node = at + 1, node + 1
                upcoming = where(passing, node, upcoming)
        store(times, low_at, low)
        store(times, high_at, high)
        store(state, _NEXT + own, upcoming)
    return (at - begin) // STRIDE


@inlined
def _advance(tables: YTables, wave: Wave, alive: Mask) -> None:
    """Take in the node that a frontier reaches first."""
    _, b0, c0, stop = tables.tree.starts
    state, times = wave.state, wave.times
    next_a, next_b, next_c = _three(state, _NEXT)
    progress = next_a + (next_b - b0) + (next_c - c0)
    moves = alive & (progress - least(where(alive, progress, stop)) <= _MOST_LEAD)
    a_is_first = _is_no_later(tables, times, 0, 1) & _is_no_later(tables, times, 0, 2)
    b_is_first = ~a_is_first & _is_no_later(tables, times, 1, 2)
    pays = moves & (load(state, CROSSING) != load(state, CROSSING + LANES))
    for limb in range(len(times)):
        time = where(b_is_first, load(times, time_at(limb, 1)), load(times, time_at(limb, 2)))
        time = where(a_is_first, load(times, time_at(limb, 0)), time)
        store(times, time_at(limb, NOW), where(pays, time, load(times, time_at(limb, NOW))))
    tip_a, tip_b, tip_c = _three(state, _TIP)
    store(state, _TIP, where(moves & a_is_first, next_a, tip_a))
    store(state, _TIP + LANES, where(moves & b_is_first, next_b, tip_b))
    store(state, _TIP + 2 * LANES, where(moves & ~(a_is_first | b_is_first), next_c, tip_c))


@inlined
def _is_no_later(tables: YTables, times: Floats, side: int, rival: int) -> Mask:
    # The difference is rounded only once it is so large that lower limbs cannot change its sign.
    difference, base = filled(times, 0.0), float(1 << tables.limb_bits)
    for limb in range(len(times) - 1, -1, -1):
        in_limb = load(times, time_at(limb, side)) - load(times, time_at(limb, rival))
        difference = difference * base + in_limb
    return difference <= 0.0


_CROWD = LANES // 3  # With so many lanes to sweep anyway, it is not worth ruling others out.
_SPARSE = 32  # With fewer arcs between a and b than one node in so many, most nodes are fixed.


class Moved(NamedTuple):
    """Room for the centre and the moved nodes of one pair, as a tree of their own."""

    lanes: Ints  # For each node, a bit for each lane in which it moves.
    number: Nodes  # Each node's number in that tree.
    images: Nodes
    depth: Limbs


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
    sink: TileOutput,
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
