"""Bounds on the excess on a star with any number of branches. They nearly always meet.

- The *charge* of some arcs has a number for each two branches: the arcs one way, less those back.
  While there is a charge outside a closed region, a token must stray out of that region.
- A cycle is *reducible* if removing its peaks sorts it. If the centre reaches all the cycles that
  are not, there is no excess, and `star_sorting` finds the swaps.
- A *paid link* is a swap along one edge. It wastes that length, and joins two cycles.

So we look for the cheapest links with which the centre reaches the *terminals*, which are the
entries of the irreducible cycles. That is a directed Steiner tree problem, and is NP-hard. Three
methods are tried in turn, until the bounds meet: the sweep, `star_pairing` for charges that
cancel, and dual ascent. docs/theory.md has the proofs, and `star_sweep` defines the other terms.
"""

from heapq import heappop, heappush
from typing import NamedTuple

from nx_ytree._jit.decorators import always_inlined
from nx_ytree._trees import Subtree
from nx_ytree.swaps.star_pairing import Swaps, after_swaps, opposite_arc_groups, pair_off
from nx_ytree.swaps.star_sorting import sweep_swaps
from nx_ytree.swaps.star_sweep import FREE, Star, Sweep, flood, star_of, sweep_cycles

# One round of dual ascent stops after this many passes over the nodes, to keep it near-linear.
_MAX_ASCENT_PASSES = 16


class StarBounds(NamedTuple):
    """Bounds on the excess, and what `star_swaps` needs to reach the upper one."""

    lower: int
    upper: int
    opening: Swaps  # The first swaps.
    sweep_depth: list[int]  # The depths under which the sweep finds the links for the rest.


def star_swaps(subtree: Subtree, images: list[int], bounds: StarBounds) -> Swaps:
    """The swaps, in order, whose excess is `bounds.upper`. This is never compiled."""
    rest = after_swaps(images, bounds.opening)
    return bounds.opening + sweep_swaps(star_of(subtree.parent).starts, bounds.sweep_depth, rest)


def star_bounds(subtree: Subtree, images: list[int]) -> StarBounds:
    """The bounds for a result of `moved_subtree` that is a star. Also runs compiled."""
    star, depth = star_of(subtree.parent), subtree.depth
    group = opposite_arc_groups(star, images)
    sweep = sweep_cycles(star.starts, star.branch, depth, images)
    charged_time = _charged_times(sweep, group, images)
    terminals = [cycle[0] for cycle in sweep.cycles[1:] if not _is_reducible(star, cycle)]
    links = _paid_links(sweep, terminals, len(images))
    lower, upper = charged_time[sweep.cycles[-1][0]], _price(depth, links)

    # As on a Y-tree, try to do without the links that no charge made necessary. The others are
    # paid at once, which wastes twice their price if the entry's token was heading outwards.
    opening, waste = links[:0], depth[0]
    for tip, entry in links:
        price = depth[entry] - depth[tip]
        if charged_time[tip] < charged_time[entry] or price == depth[0]:
            opening.append((tip, entry))
            waste += price if group[entry] >= 0 else price + price
    if waste < upper and pair_off(star, images, opening):
        upper = waste
    else:
        opening.clear()

    # The order of the terminals matters to both bounds, so a second round reverses it.
    order, sweep_depth = terminals, depth
    for _ in range(2):
        if lower < upper:
            bound, unpaid_depth, order = _dual_ascent(star, depth, images, group, order)
            guided = sweep_cycles(star.starts, star.branch, unpaid_depth, images)
            lower = max(lower, bound)
            price = _price(depth, _paid_links(guided, terminals, len(images)))
            if price < upper:
                upper, opening, sweep_depth = price, links[:0], unpaid_depth
    return StarBounds(lower, upper, opening, sweep_depth)


def _is_reducible(star: Star, cycle: list[int]) -> bool:
    """Whether a cycle's walk over the branches vanishes, as repeats and reversals are cancelled."""
    walk = [star.branch[cycle[-1]]]
    for node in cycle:
        if len(walk) > 1 and walk[-2] == star.branch[node]:
            walk.pop()
        elif walk[-1] != star.branch[node]:
            walk.append(star.branch[node])
    return len(walk) == 1


@always_inlined
def _add_arc(charge: list[int], group: int, is_forward: bool) -> int:
    """Add an arc to a charge. Returns the change in how many of its numbers are not zero."""
    if group < 0:
        return 0
    before = charge[group]
    charge[group] += 1 if is_forward else -1
    return int(before == 0) - int(charge[group] == 0)


def _charged_times(sweep: Sweep, group: list[int], images: list[int]) -> list[int]:
    """For each node, how long there had been a charge outside when the sweep took it."""
    cycles, _, times = sweep
    charge, nonzero, is_charged = [0] * len(images), 0, [False] * len(cycles)
    for i in range(len(cycles) - 1, 0, -1):
        for node in cycles[i]:
            nonzero += _add_arc(charge, group[node], node < images[node])
        is_charged[i] = nonzero > 0
    total = times[0]
    charged_time = [total] * len(images)
    for i in range(1, len(cycles)):
        if is_charged[i]:
            total += times[i] - times[i - 1]
        for node in cycles[i]:
            charged_time[node] = total
    return charged_time


def _paid_links(sweep: Sweep, terminals: list[int], count: int) -> Swaps:
    """The links (tip, entry) on the sweep's way to the terminals, in the order of the sweep."""
    cycles, tips, _ = sweep
    last_link, link_above = 0, [0] * count  # The index of the cycle that has the link.
    for i in range(len(cycles)):
        if tips[i] != FREE:
            last_link = i
        for node in cycles[i]:
            link_above[node] = last_link
    is_needed = [False] * len(cycles)
    for node in terminals:
        link = link_above[node]
        while link > 0 and not is_needed[link]:
            is_needed[link] = True
            link = link_above[tips[link]]
    return [(tips[i], cycles[i][0]) for i in range(len(cycles)) if is_needed[i]]


def _price(depth: list[int], links: Swaps) -> int:
    total = depth[0]
    for tip, entry in links:
        total += depth[entry] - depth[tip]
    return total


def _dual_ascent(
    star: Star, depth: list[int], images: list[int], group: list[int], terminals: list[int]
) -> tuple[int, list[int], list[int]]:
    """Join each terminal in turn to the centre or to a later terminal, by a sweep inwards.

    The nodes that such a sweep has taken are the outside of a closed region. Its frontiers use up
    the *slack* of their edges, which is the length that no earlier sweep has used. So no stretch is
    counted twice, and the times during which those nodes have a charge add up to a lower bound.

    Returns that bound; the depths without the edges of the paths found; and the terminals that
    needed a path, last first.
    """
    inner, count, zero = star.inner, len(images), depth[0]
    slack = [depth[node] - depth[inner[node]] for node in range(count)]
    unpaid = slack.copy()
    is_reached, queue, charge = [0] * count, [0] * (count + 1), [0] * count
    flood(inner, images, 0, is_reached, queue)
    taken_at, towards_terminal = [zero] * count, [-1] * count
    lower, joined, steps, is_waiting = zero, terminals[:0], 0, [False] * count
    for terminal in terminals:
        is_waiting[terminal] = True
    for terminal in terminals:
        is_waiting[terminal] = False
        if is_reached[terminal] or steps > _MAX_ASCENT_PASSES * count:
            continue
        # Of two paths with the same slack, the heap prefers the one with the lower price.
        heap, taken = [(zero, zero, terminal, terminal)], terminals[:0]
        time, nonzero = zero, 0
        while True:
            arrival, price, node, previous = heappop(heap)
            if towards_terminal[node] >= 0:
                continue
            if nonzero > 0:
                lower += arrival - time
            time = taken_at[node] = arrival
            towards_terminal[node] = previous
            taken.append(node)
            if is_reached[node] or is_waiting[node]:
                break
            nonzero += _add_arc(charge, group[node], node < images[node])
            heappush(heap, (time, price, images[node], node))
            heappush(heap, (time, price, star.outer[node], node))
            if towards_terminal[inner[node]] < 0:
                heappush(heap, (time + slack[node], price + unpaid[node], inner[node], node))

        is_rooted = is_reached[node] > 0
        if is_rooted or time > zero:
            joined.append(terminal)
        while node != terminal:
            previous, node = node, towards_terminal[node]
            if inner[node] == previous and not is_reached[node]:
                unpaid[node] = zero
            if is_rooted:
                flood(inner, images, node, is_reached, queue)
        for node in taken:
            until = taken_at[inner[node]] if towards_terminal[inner[node]] >= 0 else time
            slack[node] -= until - taken_at[node]
        for node in taken:
            towards_terminal[node] = -1
            charge[group[node]] = 0
        steps += len(taken)

    for node in range(1, count):
        unpaid[node] += unpaid[inner[node]]
    return lower, unpaid, joined[::-1]
