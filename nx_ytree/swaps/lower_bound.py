"""A lower bound on the excess, on any tree: the cheapest cover, found by branch and bound.

- A *stray* is a token's crossing of an edge, away from its goal. The excess of any swaps is the
  total length of their strays.
- A *region* is a connected set of nodes that no arc leaves. The edges out of it are its *border*.
  It is *unbalanced* if more arcs pass through it from one border edge to another than back. Then
  one of its tokens must stray out of it (Lemma 4 in docs/theory.md).
- A *cover* is a set of directed edges that has one leading out of every unbalanced region. The
  strays of any swaps are a cover, so the excess is at least the length of the cheapest cover.
- A fixed node is *lopsided* if it is an unbalanced region by itself. A *supply* is a set of
  directed edges that leads from every lopsided node to a node that moves. Every cover contains a
  supply, and dynamic programming finds the cheapest supply in linear time.

The cheapest supply is the relaxation that guides the branch and bound. When many nodes move, only
the relaxation is computed.

A set of strays is held as two masks of edges: `down`, those crossed away from the root, and `up`.
"""

from typing import NamedTuple

from nx_ytree._jit.decorators import always_inlined, inlined
from nx_ytree._trees import Subtree
from nx_ytree.model.rooted import common_ancestor
from nx_ytree.swaps.workspace import FRAME_SIZE, Workspace

# The cheapest cover is computed while at most this many nodes move. It is a better bound than the
# relaxation, but its branching grows with the number of cycles. The subtree must also fit a mask.
MAX_MOVES_FOR_COVER = 24

NO_LIMIT = 2**62  # A number of steps that is never reached.

# Flags of `Workspace.choice`.
_STRAYS_UP = 1  # If the node's parent is supplied, it is cheapest to supply the node through it.
_STRAYS_DOWN = 2  # Otherwise, it is cheaper to supply the node from below than not at all.

# Offsets in a stack frame of three sets of strays. Each is a `down` mask followed by an `up` mask.
_TAKEN, _BARRED, _UNTRIED = 0, 2, 4


class Cover(NamedTuple):
    """The result of `cheapest_cover`."""

    cost: int  # If this is over the ceiling, it is only a lower bound, and the masks are empty.
    down: int
    up: int
    steps: int  # Passes over the tree. If this is over the limit, the other fields mean nothing.


def lower_excess(subtree: Subtree, images: list[int], work: Workspace) -> int:
    """A lower bound on the excess of a permutation that moves every leaf of the subtree."""
    count, moves, zero = len(images), 0, subtree.depth[0]
    for node in range(count):
        work.parent[node] = subtree.parent[node]
        work.length[node] = subtree.depth[node] - subtree.depth[subtree.parent[node]]
        work.goal[node] = images[node]
        moves += images[node] != node
    if moves <= MAX_MOVES_FOR_COVER:
        return cheapest_cover(work, count, zero, work.infinity, NO_LIMIT).cost

    _mark_lopsided_in_large_tree(subtree, images, work)
    for node in range(count):
        work.price_down[node] = work.price_up[node] = work.length[node]
    # Try the supply without and with prepaying. Prepaying can give the weaker bound, if the
    # cheapest supply uses several edges of one cycle. The loop avoids inlining the supply twice.
    best = prepaid = zero
    for is_prepaid in (False, True):
        best = max(best, prepaid + _supply_cost(work, count))
        if not is_prepaid:
            prepaid = _prepay_leaf_cycles(subtree, images, work)
    return best


@inlined
def cheapest_cover(
    work: Workspace, count: int, good_enough: int, ceiling: int, max_steps: int
) -> Cover:
    """Find the cheapest cover for `work.goal`, by depth-first branch and bound.

    Covers that cost more than `ceiling` are ignored. The search stops early at a cover that costs
    at most `good_enough`, or after `max_steps` passes over the tree.

    A subproblem has some strays *taken* and some *barred*. Its lower bound is the taken strays plus
    the cheapest supply. If those leave a region uncovered, we branch on that region's border: each
    edge is taken in turn, and the edges tried before it are barred.
    """
    mark_cycles(work, count)
    _mark_lopsided(work, count)
    best = least_over_ceiling = work.infinity
    best_down = best_up = barred_down = barred_up = height = steps = 0
    taken_down = taken_up = zero_length_edges(work, count)
    while steps <= max_steps and not work.is_cancelled[0]:
        paid = _set_prices(work, count, taken_down, taken_up, barred_down, barred_up)
        bound = paid + _supply_cost(work, count)
        steps += 1
        if bound <= ceiling and bound < best:
            down, up = _supply_edges(work, count)
            down, up = down | taken_down, up | taken_up
            uncovered = find_uncovered(work, count, down, up)
            steps += 2
            if uncovered == 0:
                best, best_down, best_up = bound, down, up
                if best <= good_enough:
                    break
            else:
                # Tighten the bound with the uncovered regions, and then branch on one of them.
                paid += _prepay_borders(work, count, uncovered)
                bound = max(bound, paid + _supply_cost(work, count))
                steps += 1
                if bound <= ceiling:
                    border = _smallest_border(work, uncovered, barred_down, barred_up)
                    _write_frame(work, height, border, taken_down, taken_up, barred_down, barred_up)
                    work.frame_bounds[height] = bound
                    height += 1
        if bound > ceiling:
            least_over_ceiling = min(least_over_ceiling, bound)

        height = _backtrack(work, height, best)
        if height == 0:
            break
        taken_down, taken_up, barred_down, barred_up = _next_subproblem(work, count, height - 1)
    return Cover(min(best, least_over_ceiling), best_down, best_up, steps)


@inlined
def find_uncovered(work: Workspace, count: int, down: int, up: int) -> int:
    """Find unbalanced regions that none of the given strays leaves, and return how many.

    Their borders are written to `work.borders`. Not all such regions are found, but the result is
    0 only if there are none: if there is one, then there is one among the largest regions that
    avoid some cycle of three or more nodes. `mark_cycles` must have been called.
    """
    goal, cycle, region, borders = work.goal, work.cycle, work.region, work.borders
    found = 0
    for start in range(count):
        is_first_of_cycle = cycle[start] & ((1 << start) - 1) == 0
        if not is_first_of_cycle or goal[goal[start]] == start:
            continue
        candidates = _mark_regions(work, count, cycle[start], down, up)
        for top in range(count):
            if region[top] == top and candidates >> top & 1 and 2 * found + 1 < len(borders):
                border = _unbalanced_border(work, count, top)
                if border:
                    borders[2 * found] = border & ~(1 << top)
                    borders[2 * found + 1] = border & 1 << top
                    found += 1
    return found


@inlined
def mark_cycles(work: Workspace, count: int) -> None:
    """Write the mask of each node's cycle to `work.cycle`."""
    goal, cycle = work.goal, work.cycle
    seen = 0
    for start in range(count):
        if not seen >> start & 1:
            members, node = 1 << start, goal[start]
            while node != start:
                members |= 1 << node
                node = goal[node]
            seen |= members
            cycle[start], node = members, goal[start]
            while node != start:
                cycle[node] = members
                node = goal[node]


@inlined
def zero_length_edges(work: Workspace, count: int) -> int:
    """The mask of the edges over which a stray costs nothing."""
    length = work.length
    edges = 0
    for node in range(1, count):
        if length[node] == length[0]:
            edges |= 1 << node
    return edges


# The cheapest supply.


@inlined
def _supply_cost(work: Workspace, count: int) -> int:
    """The cost of the cheapest supply at the current prices, by one pass from the leaves.

    A node is *supplied* if it moves, or if strays lead from it to a node that moves. Every lopsided
    node must be supplied. `Workspace` describes the tables.
    """
    parent, goal, is_lopsided = work.parent, work.goal, work.is_lopsided
    price_down, price_up = work.price_down, work.price_up
    if_supplied, if_unsupplied = work.cost_if_supplied, work.cost_if_unsupplied
    feeding_cost, feeder, choice = work.feeding_cost, work.feeder, work.choice
    zero, infinity = work.length[0], work.infinity
    for node in range(count):
        if_supplied[node] = if_unsupplied[node] = zero
        feeding_cost[node] = infinity if goal[node] == node else zero
        feeder[node] = 0
    without_parent = zero  # The least cost of the node's subtree, with no stray up out of it.
    for node in range(count - 1, -1, -1):
        from_below = if_supplied[node] + feeding_cost[node]
        if is_lopsided[node] or from_below <= if_unsupplied[node]:
            without_parent, choice[node] = from_below, _STRAYS_DOWN
        else:
            without_parent, choice[node] = if_unsupplied[node], 0
        if node > 0:
            above = parent[node]
            with_parent = if_supplied[node] + price_up[node]
            if with_parent < without_parent:
                choice[node] |= _STRAYS_UP
            else:
                with_parent = without_parent
            if_supplied[above] += with_parent
            if_unsupplied[above] += without_parent
            extra_as_feeder = from_below + price_down[node] - with_parent
            if goal[above] == above and extra_as_feeder < feeding_cost[above]:
                feeding_cost[above], feeder[above] = extra_as_feeder, node
    return without_parent


@inlined
def _supply_edges(work: Workspace, count: int) -> tuple[int, int]:
    """The `down` and `up` masks of the supply that the last call of `_supply_cost` chose."""
    parent, feeder, choice = work.parent, work.feeder, work.choice
    down = up = 0
    from_below = 1 if choice[0] & _STRAYS_DOWN else 0  # The mask of the nodes supplied that way.
    for node in range(1, count):
        above, bit = parent[node], 1 << node
        if from_below >> above & 1 and feeder[above] == node:
            down |= bit
            from_below |= bit
        elif (from_below | up) >> above & 1 and choice[node] & _STRAYS_UP:
            up |= bit
        elif choice[node] & _STRAYS_DOWN:
            from_below |= bit
    return down, up


@inlined
def _mark_lopsided(work: Workspace, count: int) -> None:
    """Fill `work.is_lopsided`, for a tree that fits a mask.

    Each edge of a fixed node carries as many arcs in as out. So the node is balanced if the arcs
    between each two of its children are, and only the arcs that turn at the node are counted.
    """
    parent, goal, is_lopsided = work.parent, work.goal, work.is_lopsided
    net_flow, turn = work.net_flow, work.turn
    for start in range(count):
        is_lopsided[start] = turn[start] = 0
        # Climb to the arc's highest node, noting the children that it leaves and enters there.
        u, v = start, goal[start]
        left = entered = 0
        while u != v:
            if u > v:
                left, u = u, parent[u]
            else:
                entered, v = v, parent[v]
        if left and entered and goal[u] == u:
            turn[start] = children = min(left, entered) << 6 | max(left, entered)
            net_flow[(children >> 6) * count + (children & 63)] += 1 if left < entered else -1
    for start in range(count):
        child = turn[start] >> 6
        cell = child * count + (turn[start] & 63)
        if net_flow[cell]:
            is_lopsided[parent[child]] = 1
            net_flow[cell] = 0


def _mark_lopsided_in_large_tree(subtree: Subtree, images: list[int], work: Workspace) -> None:
    """The same as `_mark_lopsided`, in linear memory and near-linear time."""
    count = len(images)
    # An arc is identified by its source. Each one that turns between two children of a fixed node
    # is put in a linked list that belongs to the earlier child.
    first_arc, next_arc = [-1] * count, [-1] * count
    later_child, sign = [0] * count, [0] * count
    for u in range(count):
        work.is_lopsided[u] = 0
        v = images[u]
        top = common_ancestor(subtree.parent, subtree.head, u, v)
        if images[top] == top and u != v:
            earlier_child = _child_towards(subtree, top, min(u, v))
            later_child[u] = _child_towards(subtree, top, max(u, v))
            sign[u] = 1 if u < v else -1
            next_arc[u] = first_arc[earlier_child]
            first_arc[earlier_child] = u
    net_flow = [0] * count
    for child in range(1, count):
        arc = first_arc[child]
        while arc >= 0:
            net_flow[later_child[arc]] += sign[arc]
            arc = next_arc[arc]
        arc = first_arc[child]
        while arc >= 0:
            if net_flow[later_child[arc]] != 0:
                work.is_lopsided[subtree.parent[child]] = 1
                net_flow[later_child[arc]] = 0
            arc = next_arc[arc]


@always_inlined
def _child_towards(subtree: Subtree, top: int, node: int) -> int:
    """The child of `top` on the path down to its descendant `node`."""
    while subtree.head[node] != subtree.head[top]:
        node = subtree.head[node]
        if subtree.parent[node] == top:
            return node
        node = subtree.parent[node]
    return top + 1


# Prices. If every cover must use one edge of some set, we can *prepay*: add the set's least price
# to the bound, and take that much off the price of each of its edges.


def _prepay_leaf_cycles(subtree: Subtree, images: list[int], work: Workspace) -> int:
    """Prepay the edges down to each cycle of three or more leaves, and return the total paid.

    The rest of the tree is an unbalanced region, so a token must stray down to one of the leaves.
    """
    count, zero = len(images), subtree.depth[0]
    seen = [False] * count
    total = zero
    for start in range(count):
        if seen[start] or images[images[start]] == start:
            continue
        least, node = work.infinity, start
        while not seen[node]:
            seen[node] = True
            is_leaf = node == count - 1 or subtree.parent[node + 1] != node
            least = min(least, work.price_down[node] if is_leaf else zero)
            node = images[node]
        work.price_down[start] -= least
        node = images[start]
        while node != start:
            work.price_down[node] -= least
            node = images[node]
        total += least
    return total


@inlined
def _prepay_borders(work: Workspace, count: int, uncovered: int) -> int:
    """Prepay the first `uncovered` borders of `work.borders`, and return the total paid."""
    price_down, price_up = work.price_down, work.price_up
    total = work.length[0]
    for border in range(uncovered):
        down, up = work.borders[2 * border], work.borders[2 * border + 1]
        least = work.infinity
        for node in range(1, count):
            if down >> node & 1:
                least = min(least, price_down[node])
            elif up >> node & 1:
                least = min(least, price_up[node])
        for node in range(1, count):
            if down >> node & 1:
                price_down[node] -= least
            elif up >> node & 1:
                price_up[node] -= least
        total += least
    return total


@inlined
def _set_prices(
    work: Workspace, count: int, taken_down: int, taken_up: int, barred_down: int, barred_up: int
) -> int:
    """Price taken strays at zero, barred ones at infinity, and the rest at their lengths.

    Returns the total length of the taken strays.
    """
    length, price_down, price_up = work.length, work.price_down, work.price_up
    for node in range(1, count):
        price_down[node] = price_up[node] = length[node]
    if taken_down | taken_up == 0:  # Then nothing is barred either.
        return length[0]
    for node in range(1, count):
        if (taken_down | barred_down) >> node & 1:
            price_down[node] = length[0] if taken_down >> node & 1 else work.infinity
        if (taken_up | barred_up) >> node & 1:
            price_up[node] = length[0] if taken_up >> node & 1 else work.infinity
    return _length_of_edges(work, count, taken_down) + _length_of_edges(work, count, taken_up)


@inlined
def _length_of_edges(work: Workspace, count: int, edges: int) -> int:
    length = work.length
    total = length[0]
    for node in range(1, count):
        if edges >> node & 1:
            total += length[node]
    return total


# Branching.


@inlined
def _smallest_border(work: Workspace, uncovered: int, barred_down: int, barred_up: int) -> int:
    """The index of the border with the fewest edges that are not barred."""
    best, fewest = 0, NO_LIMIT
    for border in range(uncovered):
        edges = work.borders[2 * border] & ~barred_down | work.borders[2 * border + 1] & ~barred_up
        size = 0
        while edges:
            edges &= edges - 1
            size += 1
        if size < fewest:
            best, fewest = border, size
    return best


@inlined
def _write_frame(
    work: Workspace,
    level: int,
    border: int,
    taken_down: int,
    taken_up: int,
    barred_down: int,
    barred_up: int,
) -> None:
    """Record a subproblem at a level of the stack, with the border edges to branch on."""
    frames, at = work.frames, FRAME_SIZE * level
    frames[at + _TAKEN], frames[at + _TAKEN + 1] = taken_down, taken_up
    frames[at + _BARRED], frames[at + _BARRED + 1] = barred_down, barred_up
    frames[at + _UNTRIED] = work.borders[2 * border] & ~barred_down
    frames[at + _UNTRIED + 1] = work.borders[2 * border + 1] & ~barred_up


@inlined
def _backtrack(work: Workspace, height: int, best: int) -> int:
    """Pop the frames that are exhausted or cannot beat `best`. Returns the stack's new height."""
    frames, at = work.frames, FRAME_SIZE * (height - 1)
    while height > 0 and (
        work.frame_bounds[height - 1] >= best
        or frames[at + _UNTRIED] | frames[at + _UNTRIED + 1] == 0
    ):
        height -= 1
        at -= FRAME_SIZE
    return height


@inlined
def _next_subproblem(work: Workspace, count: int, level: int) -> tuple[int, int, int, int]:
    """Take a frame's shortest untried edge, and bar it from that frame's later subproblems.

    Returns the new subproblem's masks: taken down, taken up, barred down and barred up.
    """
    frames, at = work.frames, FRAME_SIZE * level
    edge = _shortest_edge(work, count, frames[at + _UNTRIED] | frames[at + _UNTRIED + 1])
    down, up = frames[at + _UNTRIED] & edge, frames[at + _UNTRIED + 1] & edge
    barred_down, barred_up = frames[at + _BARRED], frames[at + _BARRED + 1]
    frames[at + _BARRED], frames[at + _BARRED + 1] = barred_down | down, barred_up | up
    frames[at + _UNTRIED] ^= down
    frames[at + _UNTRIED + 1] ^= up
    return frames[at + _TAKEN] | down, frames[at + _TAKEN + 1] | up, barred_down, barred_up


@inlined
def _shortest_edge(work: Workspace, count: int, edges: int) -> int:
    """The shortest edge of a mask, as a mask."""
    length = work.length
    best = 0
    for node in range(1, count):
        if edges >> node & 1 and (best == 0 or length[node] < length[best]):
            best = node
    return 1 << best


# Regions.


@inlined
def _mark_regions(work: Workspace, count: int, outside: int, down: int, up: int) -> int:
    """Find the largest regions that avoid the nodes `outside`, and that no given stray leaves.

    Fills `work.region`. Returns the mask of the top nodes of the regions that could be unbalanced,
    which are those with two or more border edges leading down.
    """
    parent, goal, cycle, region = work.parent, work.goal, work.cycle, work.region
    while True:
        # A node from which a stray leads outside is itself outside.
        for node in range(count - 1, 0, -1):
            if (outside & down) >> node & 1:
                outside |= 1 << parent[node]
        has_one_edge = has_two_edges = 0
        region[0] = -1 if outside & 1 else 0
        for node in range(1, count):
            top = region[parent[node]]
            if outside >> node & 1 or (top < 0 and up >> node & 1):
                region[node] = -1
                outside |= 1 << node
                if top >= 0:
                    has_two_edges |= has_one_edge & 1 << top
                    has_one_edge |= 1 << top
            else:
                region[node] = node if top < 0 else top
        # So is any cycle that does not lie within one region. Repeat until nothing changes.
        before = outside
        for node in range(count):
            if region[goal[node]] != region[node]:
                outside |= cycle[node]
        if outside == before:
            return has_two_edges


@inlined
def _unbalanced_border(work: Workspace, count: int, top: int) -> int:
    """The mask of the edges by which arcs pass through the region at `top`; 0 if it is balanced."""
    parent, goal, region = work.parent, work.goal, work.region
    side, net_flow = work.side, work.net_flow
    side[0] = top
    for node in range(1, count):
        side[node] = node if region[parent[node]] == top else side[parent[node]]
    border = 0
    for node in range(count):
        left, entered = side[node], side[goal[node]]
        if region[node] < 0 and left != entered:
            net_flow[left * count + entered] += 1
            net_flow[entered * count + left] -= 1
            border |= 1 << left
    is_balanced = True
    for node in range(count):
        left, entered = side[node], side[goal[node]]
        if net_flow[left * count + entered]:
            net_flow[left * count + entered] = net_flow[entered * count + left] = 0
            is_balanced = False
    return 0 if is_balanced else border
