"""Sorts cycles whose charges cancel, on a star, with no help from the centre and no waste.

Each arc from one branch to another is paired with an arc back, and one swap serves both. That swap
is efficient if neither token lands beyond its goal. So a token may first have to move inwards, by
efficient swaps with tokens that are on their way out along its branch.

This is a greedy method. It can fail, and sometimes no such swaps exist.
"""

from typing import TypeAlias

from nx_ytree._jit.decorators import always_inlined
from nx_ytree.swaps.star_sweep import CENTRE, Star, flood

Swaps: TypeAlias = list[tuple[int, int]]

# The method is quadratic, so it is limited to this many steps along a branch in all.
_MAX_STEPS = 2**22
_MAX_ATTEMPTS = 8
_BRANCH_SCALE = 2**12  # The unit in which places on branches of different sizes are compared.


def opposite_arc_groups(star: Star, images: list[int]) -> list[int]:
    """For each node, a number that its arc shares with all the arcs between the same two branches.

    The numbers count up from 0. An arc that does not join two branches has -1.
    """
    branch, count = star.branch, len(images)
    preimages, group = [0] * count, [-1] * count
    for node in range(count):
        preimages[images[node]] = node
    # For each later branch, the last branch that was found to be joined to it, and their number.
    last_side, last_group = [CENTRE] * len(star.starts), [0] * len(star.starts)
    groups = 0
    for node in range(1, count):
        for source, far_end in ((node, images[node]), (preimages[node], preimages[node])):
            other = branch[far_end]
            if other > branch[node]:
                if last_side[other] != branch[node]:
                    last_side[other], last_group[other] = branch[node], groups
                    groups += 1
                group[source] = last_group[other]
    return group


def after_swaps(images: list[int], swaps: Swaps) -> list[int]:
    """The goal of the token on each node, once the swaps are made."""
    goal = images.copy()
    for u, v in swaps:
        goal[u], goal[v] = goal[v], goal[u]
    return goal


def pair_off(star: Star, images: list[int], swaps: Swaps) -> bool:
    """Make `swaps`, and then try to bring each token that the centre does not reach to its branch.

    Returns whether that was done. If so, the efficient swaps that do it are added to `swaps`.
    """
    count, given = len(images), len(swaps)
    start = after_swaps(images, swaps)
    is_reached, group = [0] * count, opposite_arc_groups(star, start)
    flood(star.inner, start, 0, is_reached, [0] * (count + 1))
    # An arc that ends further out than it starts leaves a token on its way out, so those go first.
    keys = [
        (_place(star, node) - _place(star, start[node])) * count + node
        for node in range(count)
        if group[node] >= 0 and not is_reached[node]
    ]
    keys.sort()
    arcs = [key % count for key in keys]
    steps = [0]
    for _ in range(_MAX_ATTEMPTS):
        goal, left, before = start.copy(), arcs, len(arcs) + 1
        while 0 < len(left) < before:
            before, left = len(left), _pair_in_order(star, goal, group, left, swaps, steps)
        if len(left) == 0:
            return True
        del swaps[given:]
        # The arcs that were left over missed their chance, so next time they wait from the start.
        arcs = left + [arc for arc in arcs if star.branch[goal[arc]] == star.branch[arc]]
    return False


@always_inlined
def _place(star: Star, node: int) -> int:
    """How far along its branch a node is."""
    first, stop = star.starts[star.branch[node]], star.starts[star.branch[node] + 1]
    return (2 * (node - first) + 1) * _BRANCH_SCALE // (stop - first)


def _pair_in_order(
    star: Star, goal: list[int], group: list[int], arcs: list[int], swaps: Swaps, steps: list[int]
) -> list[int]:
    """Pair each arc with the earliest that is waiting and can serve it. Returns those left over.

    An arc is identified by its source, where its token stays until it is paired.
    """
    waiting = [arcs[:0] for _ in range(2 * max(group) + 2)]  # By group and direction.
    for u in arcs:
        own = 2 * group[u] + int(u < goal[u])
        waiting[own].append(u)
        for v in waiting[own ^ 1]:
            if steps[0] > _MAX_STEPS:
                return arcs
            path_u = _way_in(star, goal, u, goal[v], steps)
            if path_u[-1] > goal[v]:
                continue
            path_v = _way_in(star, goal, v, goal[u], steps)
            if path_v[-1] <= goal[u]:
                made = len(swaps)
                for path in (path_u, path_v):
                    for i in range(1, len(path)):
                        swaps.append((path[i], path[i - 1]))
                swaps.append((path_u[-1], path_v[-1]))
                for x, y in swaps[made:]:
                    goal[x], goal[y] = goal[y], goal[x]
                waiting[own].pop()
                waiting[own ^ 1].remove(v)
                break
    return [arc for arc in arcs if star.branch[goal[arc]] != star.branch[arc]]


@always_inlined
def _way_in(star: Star, goal: list[int], node: int, limit: int, steps: list[int]) -> list[int]:
    """The nodes by which efficient swaps take a token in to `limit`, or as near as they can."""
    first, stop = star.starts[star.branch[node]], star.starts[star.branch[node] + 1]
    path, partner = [node], first
    while limit < node and partner < node:
        steps[0] += 1
        if node <= goal[partner] < stop:
            node, partner = partner, first
            path.append(node)
        else:
            partner += 1
    return path
