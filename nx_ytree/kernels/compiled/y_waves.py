"""The sweep for one row against a vector of others, all at once.

Each lane has its own region. No lane looks anything up: each node of the stretch in which the
lanes' regions end is visited once for all, and lanes that are not there sit it out. Lanes that run
ahead wait for the others, which keeps that stretch short.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.compiled.lanes import (
    LANES,
    Mask,
    Vector,
    bit_count,
    bits_of,
    filled,
    least,
    load,
    mask_of,
    maximum,
    minimum,
    store,
    unsigned_less,
    unsigned_maximum,
    where,
)
from nx_ytree.kernels.compiled.layout import Floats, Nodes, aligned_zeros
from nx_ytree.kernels.compiled.y_tables import STRIDE, YTables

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
