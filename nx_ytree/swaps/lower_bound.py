"""A lower bound on the excess, on any tree: the cheapest cover, or a relaxation of it.

The cheapest strays that lead from every lopsided node to a node that moves.

A stray is a token's crossing of an edge, away from its goal. A fixed node is lopsided if more arcs
pass it from some direction to another than back.

The full lower bound on the excess, for a tree of up to `MASK_NODES` nodes.

A region is a connected set of nodes that no arc leaves. It is unbalanced if more arcs pass through
it from some direction to another than back. Then one of its tokens must stray out of it. A cover
is a set of strays that leads out of every unbalanced region, and the excess is at least the length
of the cheapest. docs/theory.md has the proofs.

A set of strays is two masks of edges: those crossed going down, and those crossed going up.
"""

from typing import NamedTuple

from nx_ytree._jit.decorators import always_inlined, inlined
from nx_ytree._trees import Subtree
from nx_ytree.model.rooted import common_ancestor
from nx_ytree.swaps.workspace import FRAME_SIZE, Workspace, length_of

# While no more nodes move, the bound is the full one, whose branching grows with their cycles.
FULL_BOUND_MOVES = 24


def lower_excess(span: Subtree, images: list[int], work: Workspace) -> int:
    """Every leaf of the span must move."""
    count, moves = len(images), 0
    for node in range(count):
        work.parent[node] = span.parent[node]
        work.length[node] = span.depth[node] - span.depth[span.parent[node]]
        work.goal[node] = images[node]
        moves += images[node] != node
    if moves <= FULL_BOUND_MOVES:
        return cheapest_cover(work, count, span.depth[0], work.beyond, NO_LIMIT).cost

    mark_many_lopsided(span, images, work)
    for node in range(count):
        work.price_down[node] = work.price_up[node] = work.length[node]
    best = paid = span.depth[0]
    # Prepaying can lose, where the cheapest supply uses several edges of one cycle.
    for is_last in (False, True):
        best = max(best, paid + supply_cost(work, count))
        if not is_last:
            paid = prepay_leaf_cycles(span, images, work)
    return best


def prepay_leaf_cycles(span: Subtree, images: list[int], work: Workspace) -> int:
    """A token strays down to some node of each cycle of three or more leaves.

    Take the least price of that off the edges to all its nodes, and return the total.
    """
    count = len(images)
    seen = [False] * count
    total = span.depth[0]
    for start in range(count):
        if seen[start] or images[images[start]] == start:
            continue
        least, node = work.beyond, start
        while not seen[node]:
            seen[node] = True
            is_leaf = node == count - 1 or span.parent[node + 1] != node
            least = min(least, work.price_down[node] if is_leaf else span.depth[0])
            node = images[node]
        work.price_down[start] -= least
        node = images[start]
        while node != start:
            work.price_down[node] -= least
            node = images[node]
        total += least
    return total


def mark_many_lopsided(span: Subtree, images: list[int], work: Workspace) -> None:
    # At a fixed node each direction takes in as many arcs as it sends, so it is enough to compare
    # the children. Arcs that turn from one child to another are listed under the earlier child.
    count = len(images)
    first, following = [-1] * count, [-1] * count
    later, sign = [0] * count, [0] * count
    for u in range(count):
        work.is_lopsided[u] = 0
        v = images[u]
        top = common_ancestor(span.parent, span.head, u, v)
        if images[top] == top and u != v:
            earlier = child_towards(span, top, min(u, v))
            later[u] = child_towards(span, top, max(u, v))
            sign[u] = 1 if u < v else -1
            following[u] = first[earlier]
            first[earlier] = u
    net = [0] * count
    for child in range(1, count):
        arc = first[child]
        while arc >= 0:
            net[later[arc]] += sign[arc]
            arc = following[arc]
        arc = first[child]
        while arc >= 0:
            if net[later[arc]] != 0:
                work.is_lopsided[span.parent[child]] = 1
                net[later[arc]] = 0
            arc = following[arc]


@always_inlined
def child_towards(span: Subtree, top: int, node: int) -> int:
    while span.head[node] != span.head[top]:
        node = span.head[node]
        if span.parent[node] == top:
            return node
        node = span.parent[node]
    return top + 1


# Bits of `Workspace.choice`: what a node does if its parent is supplied, and what it does if not.
_GOES_UP, _GOES_DOWN = 1, 2


@inlined
def supply_cost(work: Workspace, count: int) -> int:
    """The least total of `price_down` and `price_up`, by one pass from the leaves.

    A node is supplied if it moves, or if strays lead from it to one that does.
    """
    parent, goal, is_lopsided = work.parent, work.goal, work.is_lopsided
    price_down, price_up = work.price_down, work.price_up
    feeder, choice = work.feeder, work.choice
    # For each subtree: its cost if its top is supplied from above, and if its top is not supplied;
    # and what supplying the top through its best child, the feeder, adds to the first.
    if_supplied, if_apart, feeding = work.if_supplied, work.if_apart, work.feeding
    zero, beyond = work.length[0], work.beyond
    for node in range(count):
        if_supplied[node] = if_apart[node] = zero
        feeding[node] = beyond if goal[node] == node else zero
        feeder[node] = 0
    alone = zero
    for node in range(count - 1, -1, -1):
        from_below = if_supplied[node] + feeding[node]
        if is_lopsided[node] or from_below <= if_apart[node]:
            alone, choice[node] = from_below, _GOES_DOWN
        else:
            alone, choice[node] = if_apart[node], 0
        if node > 0:
            above = parent[node]
            best = if_supplied[node] + price_up[node]
            if best < alone:
                choice[node] |= _GOES_UP
            else:
                best = alone
            if_supplied[above] += best
            if_apart[above] += alone
            surcharge = from_below + price_down[node] - best
            if goal[above] == above and surcharge < feeding[above]:
                feeding[above], feeder[above] = surcharge, node
    return alone


@inlined
def supply_edges(work: Workspace, count: int) -> tuple[int, int]:
    """The masks of the edges that the last `supply_cost` chose, going down and going up."""
    parent, feeder, choice = work.parent, work.feeder, work.choice
    down = up = 0
    from_below = 1 if choice[0] & _GOES_DOWN else 0
    for node in range(1, count):
        above, bit = parent[node], 1 << node
        if from_below >> above & 1 and feeder[above] == node:
            down |= bit
            from_below |= bit
        elif (from_below | up) >> above & 1 and choice[node] & _GOES_UP:
            up |= bit
        elif choice[node] & _GOES_DOWN:
            from_below |= bit
    return down, up


NO_LIMIT = 2**62

# A frame of the branching holds three sets of strays, at these offsets.
_TAKEN, _BARRED, _UNTRIED = 0, 2, 4


class Cover(NamedTuple):
    cost: int  # If it is over the ceiling, it is only a lower bound, and there are no edges.
    down: int
    up: int
    steps: int  # Passes over the tree. If they are over the allowance, the rest is meaningless.


@inlined
def cheapest_cover(work: Workspace, count: int, enough: int, ceiling: int, allowance: int) -> Cover:
    """The cheapest cover of at most `ceiling`, or the first that costs `enough` or less.

    `supply_cost` covers the regions of fixed nodes. If its strays leave another region unmended,
    each edge out of that region is taken in turn, with those tried before it barred.
    """
    frames, floors = work.frames, work.floors
    mark_cycles(work, count)
    mark_lopsided(work, count)
    best = refused = work.beyond
    best_down = best_up = barred_down = barred_up = depth = steps = 0
    taken_down = taken_up = free_edges(work, count)
    while steps <= allowance:
        paid = set_prices(work, count, taken_down, taken_up, barred_down, barred_up)
        floor = paid + supply_cost(work, count)
        steps += 1
        if floor <= ceiling and floor < best:
            down, up = supply_edges(work, count)
            down, up = down | taken_down, up | taken_up
            unmended = find_unmended(work, count, down, up)
            steps += 2
            if unmended == 0:
                best, best_down, best_up = floor, down, up
                if best <= enough:
                    break
            else:
                paid += prepay_borders(work, count, unmended)
                floor = max(floor, paid + supply_cost(work, count))
                steps += 1
                if floor <= ceiling:
                    at = FRAME_SIZE * depth
                    border = 2 * narrowest_border(work, unmended, barred_down, barred_up)
                    frames[at + _TAKEN], frames[at + _TAKEN + 1] = taken_down, taken_up
                    frames[at + _BARRED], frames[at + _BARRED + 1] = barred_down, barred_up
                    frames[at + _UNTRIED] = work.borders[border] & ~barred_down
                    frames[at + _UNTRIED + 1] = work.borders[border + 1] & ~barred_up
                    floors[depth] = floor
                    depth += 1
        if floor > ceiling:
            refused = min(refused, floor)

        at = FRAME_SIZE * (depth - 1)
        while depth > 0 and (
            floors[depth - 1] >= best or frames[at + _UNTRIED] | frames[at + _UNTRIED + 1] == 0
        ):
            depth -= 1
            at -= FRAME_SIZE
        if depth == 0:
            break
        edge = shortest_edge(work, count, frames[at + _UNTRIED] | frames[at + _UNTRIED + 1])
        down, up = frames[at + _UNTRIED] & edge, frames[at + _UNTRIED + 1] & edge
        taken_down, taken_up = frames[at + _TAKEN] | down, frames[at + _TAKEN + 1] | up
        barred_down, barred_up = frames[at + _BARRED], frames[at + _BARRED + 1]
        frames[at + _BARRED], frames[at + _BARRED + 1] = barred_down | down, barred_up | up
        frames[at + _UNTRIED] ^= down
        frames[at + _UNTRIED + 1] ^= up
    return Cover(min(best, refused), best_down, best_up, steps)


@inlined
def free_edges(work: Workspace, count: int) -> int:
    length = work.length
    edges = 0
    for node in range(1, count):
        if length[node] == length[0]:
            edges |= 1 << node
    return edges


@inlined
def shortest_edge(work: Workspace, count: int, edges: int) -> int:
    length = work.length
    best = 0
    for node in range(1, count):
        if edges >> node & 1 and (best == 0 or length[node] < length[best]):
            best = node
    return 1 << best


@inlined
def set_prices(
    work: Workspace, count: int, taken_down: int, taken_up: int, barred_down: int, barred_up: int
) -> int:
    """Make the taken strays free, and the barred ones too dear. Returns the length of the taken."""
    length, price_down, price_up = work.length, work.price_down, work.price_up
    for node in range(1, count):
        price_down[node] = price_up[node] = length[node]
    if taken_down | taken_up == 0:  # Then nothing is barred either.
        return length[0]
    for node in range(1, count):
        if (taken_down | barred_down) >> node & 1:
            price_down[node] = length[0] if taken_down >> node & 1 else work.beyond
        if (taken_up | barred_up) >> node & 1:
            price_up[node] = length[0] if taken_up >> node & 1 else work.beyond
    return length_of(work, count, taken_down) + length_of(work, count, taken_up)


@inlined
def prepay_borders(work: Workspace, count: int, unmended: int) -> int:
    """Take each border's least price off all its edges. Any cover pays what is taken off."""
    price_down, price_up = work.price_down, work.price_up
    total = work.length[0]
    for border in range(unmended):
        down, up = work.borders[2 * border], work.borders[2 * border + 1]
        least = work.beyond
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
def narrowest_border(work: Workspace, unmended: int, barred_down: int, barred_up: int) -> int:
    best, fewest = 0, NO_LIMIT
    for border in range(unmended):
        edges = work.borders[2 * border] & ~barred_down | work.borders[2 * border + 1] & ~barred_up
        size = 0
        while edges:
            edges &= edges - 1
            size += 1
        if size < fewest:
            best, fewest = border, size
    return best


@inlined
def mark_cycles(work: Workspace, count: int) -> None:
    """Give each node the mask of its cycle."""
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
def mark_lopsided(work: Workspace, count: int) -> None:
    # At a fixed node each direction takes in as many arcs as it sends, so it is enough to count
    # the arcs that turn there, from one child to another.
    parent, goal, is_lopsided = work.parent, work.goal, work.is_lopsided
    net, turn = work.net, work.side
    for start in range(count):
        is_lopsided[start] = turn[start] = 0
        u, v = start, goal[start]
        left = entered = 0
        while u != v:
            if u > v:
                left, u = u, parent[u]
            else:
                entered, v = v, parent[v]
        if left and entered and goal[u] == u:
            turn[start] = cell = min(left, entered) << 6 | max(left, entered)
            net[(cell >> 6) * count + (cell & 63)] += 1 if left < entered else -1
    for start in range(count):
        child = turn[start] >> 6
        cell = child * count + (turn[start] & 63)
        if net[cell]:
            is_lopsided[parent[child]] = 1
            net[cell] = 0


@inlined
def find_unmended(work: Workspace, count: int, down: int, up: int) -> int:
    """List in `borders` some unbalanced regions that no stray leaves, and say how many.

    If there is any such region, then one is among the largest regions that avoid some cycle of
    three or more nodes. `mark_cycles` must have been called.
    """
    goal, cycle, region, borders = work.goal, work.cycle, work.region, work.borders
    found = 0
    for start in range(count):
        is_first = cycle[start] & ((1 << start) - 1) == 0
        if not is_first or goal[goal[start]] == start:
            continue
        with_children = mark_regions(work, count, cycle[start], down, up)
        for top in range(count):
            if region[top] == top and with_children >> top & 1 and 2 * found + 1 < len(borders):
                border = unbalanced_border(work, count, top)
                if border:
                    borders[2 * found] = border & ~(1 << top)
                    borders[2 * found + 1] = border & 1 << top
                    found += 1
    return found


@inlined
def mark_regions(work: Workspace, count: int, outside: int, down: int, up: int) -> int:
    """Find the largest regions that avoid the nodes `outside`, and that no stray leaves.

    Each node's `region` becomes the top node of its own, or -1. Returns the tops of the regions
    that have two or more edges leading down out of them.
    """
    parent, goal, cycle, region = work.parent, work.goal, work.cycle, work.region
    while True:
        for node in range(count - 1, 0, -1):
            if (outside & down) >> node & 1:
                outside |= 1 << parent[node]
        once = twice = 0
        region[0] = -1 if outside & 1 else 0
        for node in range(1, count):
            top = region[parent[node]]
            if outside >> node & 1 or (top < 0 and up >> node & 1):
                region[node] = -1
                outside |= 1 << node
                if top >= 0:
                    twice |= once & 1 << top
                    once |= 1 << top
            else:
                region[node] = node if top < 0 else top
        before = outside
        for node in range(count):
            if region[goal[node]] != region[node]:
                outside |= cycle[node]
        if outside == before:
            return twice


@inlined
def unbalanced_border(work: Workspace, count: int, top: int) -> int:
    """The edges by which arcs pass through a region, or 0 if it is balanced."""
    parent, goal, region, side, net = work.parent, work.goal, work.region, work.side, work.net
    side[0] = top
    for node in range(1, count):
        side[node] = node if region[parent[node]] == top else side[parent[node]]
    border = 0
    for node in range(count):
        left, entered = side[node], side[goal[node]]
        if region[node] < 0 and left != entered:
            net[left * count + entered] += 1
            net[entered * count + left] -= 1
            border |= 1 << left
    is_balanced = True
    for node in range(count):
        left, entered = side[node], side[goal[node]]
        if net[left * count + entered]:
            net[left * count + entered] = net[entered * count + left] = 0
            is_balanced = False
    return 0 if is_balanced else border
