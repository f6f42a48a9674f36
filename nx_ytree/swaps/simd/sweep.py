"""The excess on a Y-tree of any size: the sweep of `swaps/y_tree.py`, with a SIMD lane per pair.

Read the scalar sweep first. It grows a *region* from the centre. It closes the region by following
the arcs that leave it, and then advances three *frontiers* at equal speed, one on each branch,
until one reaches a node. The excess is the time spent advancing while there is *charge*: while the
numbers of arcs outside the region from branch a to b and from b to a differ.

Here one row is compared with `LANES` others, and each lane has its own region. To avoid gathers,
all lanes visit the same node at the same time, and a mask switches off the lanes that do not need
it. Lanes that get ahead wait for the others, which keeps the range of nodes to visit short.

`_add_excess` chooses for each pair between no sweep, this SIMD sweep and the scalar sweep.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.limbs import Limbs, as_wide_integers
from nx_ytree._jit.simd import (
    LANES,
    Mask,
    Vector,
    aligned_zeros,
    bits_to_mask,
    broadcast,
    first_lanes,
    load,
    mask_to_bits,
    maximum,
    minimum,
    popcount,
    reduce_min,
    store,
    trailing_zeros,
    unsigned_less,
    unsigned_maximum,
    where,
)
from nx_ytree.swaps.kernel import Floats, Ints, Nodes, TileOutput
from nx_ytree.swaps.simd.sums import Sums, limb_of, limb_unit
from nx_ytree.swaps.simd.tables import BLOCK, STRIDE, YTables
from nx_ytree.swaps.y_tree import excess

# The offsets of the fields of `SweepState.state`. Each field has one vector for each branch.
_TIP = 0  # The region's last node.
_NEXT = 3 * LANES  # The first moved node whose arc has not been followed.
_TIMED_TIP = 6 * LANES  # The tip from which the time of arrival was computed.
_LIMIT = 9 * LANES  # The sweep is over when the tip reaches this node, as in the scalar sweep.
_CROSSING = 12 * LANES  # Counts of the arcs not yet followed: from a to b, b to a, and c to a.

_NOW = 3  # The clock's index in `SweepState.times`, after the branches. It is the excess so far.

# A lane waits when it is this many nodes ahead of the slowest. A larger lead means less waiting,
# but a longer range of nodes that every lane must visit.
_MAX_LEAD = 6
# If this many lanes need a sweep anyway, testing whether the others need one saves no time.
_MIN_BUSY_LANES = LANES // 3
# If there is less than one arc between a and b for this many nodes, most nodes are likely to be
# fixed. The scalar sweep is then used, because it skips them.
_SPARSE_NODES_PER_ARC = 32


class SweepState(NamedTuple):
    """One thread's working memory for the SIMD sweep."""

    # Shape (nodes, LANES). The others, transposed so that each place is a vector. The rows after
    # the last place hold the nodes that are not ranked, which are their own images.
    others: Nodes
    # For each node, where its images start in the flattened `others`, for the current row.
    image_offsets: NDArray[np.uint32]
    state: Nodes  # See `_TIP` and the offsets that follow it.
    # Shape (limbs, 4, LANES). When each branch's frontier will reach its next node, then the clock.
    times: Floats


class MovedNodes(NamedTuple):
    """Working memory for the scalar sweep, on a smaller tree: the centre and the moved nodes."""

    lanes: Ints  # For each node, a bit mask of the lanes in which it moves.
    number: Nodes  # For each moved node, its number in the smaller tree.
    images: Nodes  # For each node of the smaller tree, its image.
    depth: Limbs  # For each node of the smaller tree, its depth.


def new_sweep_state(tables: YTables, rows: Nodes) -> SweepState:
    """Allocate the working memory, for rankings of the same nodes as `rows[0]`."""
    nodes, places = len(tables.branch), rows.shape[1]
    others = cast(Nodes, aligned_zeros((nodes, LANES), rows.dtype.type))
    image_offsets = np.zeros(nodes + STRIDE, np.uint32)
    unranked = np.flatnonzero(np.bincount(rows[0], minlength=nodes) == 0)
    others[places:] = unranked[:, None]
    image_offsets[unranked] = np.arange(places, nodes) * LANES
    return SweepState(
        others,
        image_offsets,
        cast(Nodes, aligned_zeros((_CROSSING + 3 * LANES,), rows.dtype.type)),
        aligned_zeros((len(tables.edges), 4, LANES), np.float64),
    )


def new_moved_nodes(tables: YTables, rows: Nodes) -> MovedNodes:
    nodes = len(tables.branch)
    return MovedNodes(
        np.zeros(nodes + LANES, np.int64),
        cast(Nodes, np.zeros(nodes, rows.dtype)),
        cast(Nodes, np.zeros(nodes, rows.dtype)),
        np.zeros_like(tables.tree.depth),
    )


@inlined
def add_swept_excess(
    tables: YTables,
    sweep: SweepState,
    moved: MovedNodes,
    sums: Sums,
    rows: Nodes,
    block: Nodes,
    output: TileOutput,
    start: int,
) -> None:
    """Add the excess of each row and each other in `block` to the sums, which must hold D/2 or 0.

    `block` is the tile's others from index `start`. A pair is skipped if `output` does not need it,
    or if its sum is already above the row's cutoff.
    """
    # The two highest limbs give a lower bound on the sum, which is enough to test the cutoff.
    top = max(len(tables.depths) - 1, 1)
    high, high_unit = sums.cells[top], limb_unit(tables, output, top)
    low, low_unit = sums.cells[top - 1], limb_unit(tables, output, top - 1)
    for first_lane in range(0, len(block), LANES):
        count = min(LANES, len(block) - first_lane)
        for lane in range(count):
            for place in range(block.shape[1]):
                sweep.others[place, lane] = block[first_lane + lane, place]
        for i in range(len(rows)):
            cell = i * BLOCK + first_lane
            wanted = first_lanes(count) & ~first_lanes(output.firsts[i] - start - first_lane)
            wanted &= ~(
                load(high, cell) * high_unit + load(low, cell) * low_unit > output.cutoffs[i]
            )
            if mask_to_bits(wanted):
                for place in range(rows.shape[1]):
                    sweep.image_offsets[np.uint32(rows[i, place])] = place * LANES
                _add_excess(tables, sweep, moved, sums, cell, wanted)


@inlined
def _add_excess(
    tables: YTables, sweep: SweepState, moved: MovedNodes, sums: Sums, cell: int, wanted: Mask
) -> None:
    """Add the excess of the `wanted` lanes to the vector of sums that starts at index `cell`."""
    a_to_b, b_to_a = _count_crossings(tables, sweep, 0), _count_crossings(tables, sweep, 1)
    # If the total charge is zero, there is an excess only if cycles turn in both directions. One
    # of those cycles then has an arc from c to a, unless it passes through the centre.
    balanced = wanted & (a_to_b == b_to_a) & (a_to_b != 0)
    wanted &= a_to_b != b_to_a
    if mask_to_bits(balanced) and popcount(mask_to_bits(wanted)) < _MIN_BUSY_LANES:
        balanced &= (_count_crossings(tables, sweep, 2) != 0) | (_images(sweep, 0) != 0)
        balanced = _has_one_way_arc(tables, sweep, balanced)
    wanted |= balanced
    scalar_lanes = wanted & (a_to_b + b_to_a < len(tables.branch) // _SPARSE_NODES_PER_ARC)
    simd_lanes = wanted & ~scalar_lanes
    if mask_to_bits(simd_lanes):
        scalar_lanes |= _sweep_in_lockstep(tables, sweep, simd_lanes)
    if mask_to_bits(scalar_lanes):
        _sweep_one_by_one(tables, sweep, moved, mask_to_bits(scalar_lanes))
    for limb in range(len(tables.depths)):
        cells = sums.cells[limb]
        lane_excess = where(wanted, load(sweep.times, _time_index(limb, _NOW)), 0.0)
        store(cells, cell, load(cells, cell) + lane_excess)


@inlined
def _count_crossings(tables: YTables, sweep: SweepState, branch: int) -> Vector:
    """Count and return the arcs from `branch` for which `_is_crossing` holds, in each lane."""
    count = broadcast(sweep.state, 0)
    for node in range(tables.tree.starts[branch], tables.tree.starts[branch + 1]):
        count = where(_is_crossing(tables, branch, _images(sweep, node)), count + 1, count)
    store(sweep.state, _CROSSING + branch * LANES, count)
    return count


@inlined
def _has_one_way_arc(tables: YTables, sweep: SweepState, candidates: Mask) -> Mask:
    """Return the `candidates` in which some arc from b to a is not followed by an arc back to b.

    In the other lanes no cycle has charge, so the excess is 0.
    """
    a0, b0, c0, _ = tables.tree.starts
    undecided = mask_to_bits(candidates)
    for node in range(b0, c0):
        if not undecided:
            break
        image = _images(sweep, node)
        lanes = mask_to_bits((image >= a0) & (image < b0)) & undecided
        while lanes:
            lane = trailing_zeros(lanes)
            next_image = _image_in_lane(sweep, _image_in_lane(sweep, node, lane), lane)
            undecided ^= ((next_image < b0) | (next_image >= c0)) << lane
            lanes &= lanes - 1
    return candidates & ~bits_to_mask(undecided)


@inlined
def _sweep_in_lockstep(tables: YTables, sweep: SweepState, active: Mask) -> Mask:
    """Run the SIMD sweep in the `active` lanes, and leave each lane's excess in `sweep.times`.

    Returns the lanes that were abandoned because they were too few or too far apart for SIMD to
    pay. The caller must sweep those again, one by one.
    """
    _initialise(tables, sweep)
    active &= _is_within_limits(sweep)
    strides = 0
    while True:
        # Close the regions.
        while mask_to_bits(active & _has_arcs_to_follow(sweep)):
            for branch in range(3):
                _follow_arcs(tables, sweep, branch, active)
                active &= _is_within_limits(sweep)
            strides += 3
        # A lane with no arc left between a and b can have no more charge.
        active &= load(sweep.state, _CROSSING) + load(sweep.state, _CROSSING + LANES) != 0
        # Stop when no lane is left, or after about the work of a scalar sweep for each that is.
        if strides >= len(tables.branch) * popcount(mask_to_bits(active)):
            return active
        for branch in range(3):
            strides += _update_arrival(tables, sweep, branch, active)
            active &= load(sweep.state, _NEXT + branch * LANES) < tables.tree.starts[branch + 1]
        _advance(tables, sweep, active)
        active &= _is_within_limits(sweep)


@inlined
def _initialise(tables: YTables, sweep: SweepState) -> None:
    """Start each lane's region with the centre and its image, and set the limits and the clock."""
    starts, state, centre_image = tables.tree.starts, sweep.state, _images(sweep, 0)
    for branch in range(3):
        begin, end = starts[branch], starts[branch + 1]
        # The limit is the branch's last node, or an earlier image of any branch's last node.
        limit = broadcast(state, end - 1)
        for other_branch in range(3):
            image = _images(sweep, starts[other_branch + 1] - 1)
            limit = where(image >= (begin if branch else 0), minimum(limit, image), limit)
        store(state, _LIMIT + branch * LANES, limit)
        store(
            state,
            _TIP + branch * LANES,
            maximum(where(centre_image < end, centre_image, 0), begin - 1),
        )
        store(state, _NEXT + branch * LANES, broadcast(state, begin))
        store(state, _TIMED_TIP + branch * LANES, broadcast(state, -1))
    for limb in range(len(sweep.times)):
        store(sweep.times, _time_index(limb, _NOW), broadcast(sweep.times, 0.0))


@inlined
def _follow_arcs(tables: YTables, sweep: SweepState, branch: int, active: Mask) -> None:
    """Follow the arcs from `STRIDE` nodes of one branch, and grow the regions to their ends."""
    _, b0, c0, stop = tables.tree.starts
    state, offset = sweep.state, branch * LANES
    tip, next_node = load(state, _TIP + offset), load(state, _NEXT + offset)
    busy = active & (next_node <= tip)
    if not mask_to_bits(busy):
        return
    begin = reduce_min(where(busy, next_node, stop))
    tip = where(busy, tip, -1)
    # Subtract the end of a branch and compare as unsigned. Nodes of that branch then rank above
    # all others, so one maximum extends the tip and ignores images on other branches.
    tip_a, tip_b, tip_c = _load_branches(state, _TIP)
    tip_a, tip_b = tip_a - b0, tip_b - c0
    crossing, node = load(state, _CROSSING + offset), broadcast(state, begin)
    for step in range(STRIDE):
        image, is_inside = _images(sweep, begin + step), node <= tip
        tip_a = where(is_inside, unsigned_maximum(tip_a, image - b0), tip_a)
        tip_b = where(is_inside, unsigned_maximum(tip_b, image - c0), tip_b)
        tip_c = where(is_inside, maximum(tip_c, image), tip_c)
        if branch < 2:
            crosses = is_inside & (next_node <= node) & _is_crossing(tables, branch, image)
            crossing = where(crosses, crossing - 1, crossing)
        node += 1
    store(state, _NEXT + offset, maximum(next_node, minimum(tip + 1, node)))
    store(state, _CROSSING + offset, crossing)
    store(state, _TIP, tip_a + b0)
    store(state, _TIP + LANES, tip_b + c0)
    store(state, _TIP + 2 * LANES, tip_c)


@inlined
def _update_arrival(tables: YTables, sweep: SweepState, branch: int, active: Mask) -> int:
    """Find the next moved node on `branch`, and the time at which the frontier will reach it.

    Only lanes whose tip has changed are updated: their frontier restarts from the tip at the
    current time. Returns the number of strides taken.
    """
    state, times, offset = sweep.state, sweep.times, branch * LANES
    tip, end = load(state, _TIP + offset), tables.tree.starts[branch + 1]
    tip_changed = active & (tip != load(state, _TIMED_TIP + offset))
    store(state, _TIMED_TIP + offset, tip)
    first = where(tip_changed, tip + 1, -1)
    begin = position = reduce_min(where(tip_changed, first, end))
    for limb in range(0, len(times), 2):
        low_index, high_index = _time_index(limb, branch), _time_index(limb + 1, branch)
        low = where(tip_changed, load(times, _time_index(limb, _NOW)), load(times, low_index))
        high = where(tip_changed, load(times, _time_index(limb + 1, _NOW)), load(times, high_index))
        next_node = where(tip_changed, first, load(state, _NEXT + offset))
        # A lane is `passing` from just after its tip until it meets a node that moves.
        position, node, passing = begin, broadcast(state, begin), bits_to_mask(0)
        while position < end and mask_to_bits(passing | (first >= node)):
            for _ in range(STRIDE // 2):
                passing |= first == node
                low = where(passing, low + tables.edges[limb, np.uint32(position)], low)
                high = where(passing, high + tables.edges[limb + 1, np.uint32(position)], high)
                passing &= _images(sweep, position) == node
                position, node = position + 1, node + 1
                next_node = where(passing, node, next_node)
        store(times, low_index, low)
        store(times, high_index, high)
        store(state, _NEXT + offset, next_node)
    return (position - begin) // STRIDE


@inlined
def _advance(tables: YTables, sweep: SweepState, active: Mask) -> None:
    """Add to each region the node that a frontier reaches first.

    The clock moves to the time of that arrival only in lanes that have charge.
    """
    _, b0, c0, stop = tables.tree.starts
    state, times = sweep.state, sweep.times
    next_a, next_b, next_c = _load_branches(state, _NEXT)
    progress = next_a + (next_b - b0) + (next_c - c0)
    advances = active & (progress - reduce_min(where(active, progress, stop)) <= _MAX_LEAD)
    a_is_first = _arrives_no_later(tables, times, 0, 1) & _arrives_no_later(tables, times, 0, 2)
    b_is_first = ~a_is_first & _arrives_no_later(tables, times, 1, 2)
    has_charge = advances & (load(state, _CROSSING) != load(state, _CROSSING + LANES))
    for limb in range(len(times)):
        time = where(
            b_is_first, load(times, _time_index(limb, 1)), load(times, _time_index(limb, 2))
        )
        time = where(a_is_first, load(times, _time_index(limb, 0)), time)
        store(
            times,
            _time_index(limb, _NOW),
            where(has_charge, time, load(times, _time_index(limb, _NOW))),
        )
    tip_a, tip_b, tip_c = _load_branches(state, _TIP)
    store(state, _TIP, where(advances & a_is_first, next_a, tip_a))
    store(state, _TIP + LANES, where(advances & b_is_first, next_b, tip_b))
    store(state, _TIP + 2 * LANES, where(advances & ~(a_is_first | b_is_first), next_c, tip_c))


@inlined
def _arrives_no_later(tables: YTables, times: Floats, branch: int, rival: int) -> Mask:
    """Return the lanes in which the frontier on `branch` arrives no later than that on `rival`."""
    # Horner's rule. The difference is rounded only when it is so large that the lower limbs cannot
    # change its sign.
    difference, base = broadcast(times, 0.0), float(1 << tables.limb_bits)
    for limb in range(len(times) - 1, -1, -1):
        in_limb = load(times, _time_index(limb, branch)) - load(times, _time_index(limb, rival))
        difference = difference * base + in_limb
    return difference <= 0.0


@inlined
def _has_arcs_to_follow(sweep: SweepState) -> Mask:
    """Return the lanes whose region has a node whose arc has not been followed."""
    tip_a, tip_b, tip_c = _load_branches(sweep.state, _TIP)
    next_a, next_b, next_c = _load_branches(sweep.state, _NEXT)
    return (next_a <= tip_a) | (next_b <= tip_b) | (next_c <= tip_c)


@inlined
def _is_within_limits(sweep: SweepState) -> Mask:
    """Return the lanes in which no tip has reached its limit."""
    tip_a, tip_b, tip_c = _load_branches(sweep.state, _TIP)
    limit_a, limit_b, limit_c = _load_branches(sweep.state, _LIMIT)
    return (tip_a < limit_a) & (tip_b < limit_b) & (tip_c < limit_c)


@inlined
def _sweep_one_by_one(tables: YTables, sweep: SweepState, moved: MovedNodes, lanes: int) -> None:
    """Run the scalar sweep for each lane in the bit mask `lanes`, on its moved nodes only.

    Each lane's excess is left in `sweep.times`, as the SIMD sweep leaves it.
    """
    tree = tables.tree
    _, b0, c0, stop = tree.starts
    depth, kept_depth = (
        as_wide_integers(tree.depth, tree.width),
        as_wide_integers(moved.depth, tree.width),
    )
    moved.lanes[0] = lanes
    for node in range(1, stop):
        moved.lanes[node] = mask_to_bits(_images(sweep, node) != node)
    while lanes:
        lane = trailing_zeros(lanes)
        lanes &= lanes - 1
        count = before_b = before_c = a_to_b = b_to_a = 0
        # Number this lane's moved nodes in order, and count its arcs between a and b.
        for first_node in range(0, stop, LANES):
            nodes = mask_to_bits(load(moved.lanes, first_node) & 1 << lane != 0)
            while nodes:
                node = first_node + trailing_zeros(nodes)
                nodes &= nodes - 1
                image = _image_in_lane(sweep, node, lane)
                moved.number[node] = count
                moved.images[count] = image
                kept_depth[count] = depth[node]
                a_to_b += (node > 0) & (node < b0) & (image >= b0) & (image < c0)
                b_to_a += (image > 0) & (image < b0) & (node >= b0) & (node < c0)
                count += 1
                before_b += node < b0
                before_c += node < c0
        for kept in range(count):
            moved.images[kept] = moved.number[np.uint32(moved.images[kept])]
        lane_excess = excess(
            (1, before_b, before_c, count), kept_depth, moved.images, a_to_b, b_to_a
        )
        for limb in range(len(tables.depths)):
            sweep.times[limb, _NOW, lane] = limb_of(tables, lane_excess, limb)


@inlined
def _is_crossing(tables: YTables, branch: int, image: Vector) -> Mask:
    """Return whether an arc from `branch` to `image` goes from a to b, or from b or c to a."""
    a0, b0, c0, _ = tables.tree.starts
    begin, end = (b0, c0) if branch == 0 else (a0, b0)
    return unsigned_less(image - begin, end - begin)


@inlined
def _images(sweep: SweepState, node: int) -> Vector:
    """Return the image of `node` in every lane: the node that its arc leads to."""
    return load(sweep.others, sweep.image_offsets[np.uint32(node)])


@inlined
def _image_in_lane(sweep: SweepState, node: int, lane: int) -> int:
    """Return the image of `node` in one lane."""
    image: int = sweep.others[sweep.image_offsets[np.uint32(node)] // LANES, np.uint32(lane)]
    return image


@inlined
def _load_branches(state: Nodes, start: int) -> tuple[Vector, Vector, Vector]:
    """Return the vectors for branches a, b and c of one field of `SweepState.state`."""
    return load(state, start), load(state, start + LANES), load(state, start + 2 * LANES)


@inlined
def _time_index(limb: int, branch: int) -> int:
    """Return where a vector starts in the flattened `SweepState.times`."""
    return (4 * limb + branch) * LANES
