"""Best-first search for the cheapest swaps, on any tree."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations, count
from typing import NamedTuple, TypeAlias

from nx_ytree.kernels.bounds import span_bounds
from nx_ytree.kernels.span import half_displacement, moved_span
from nx_ytree.model.rooted import RootedTree, path_length

ALWAYS_SEARCHED = 8  # Among so many nodes, the search has no limit.
MOST_NODES = 20
MOST_STATES = 2_000

_Trail: TypeAlias = "tuple[_Trail, int, int] | None"


class Found(NamedTuple):
    """The least cost: that of `swaps`, and then the upper bound for `source` to `target`."""

    cost: int
    swaps: list[tuple[int, int]]
    source: Sequence[int]
    target: Sequence[int]


def search(
    tree: RootedTree, moves: dict[int, int], lower: int, upper: int, *, guided: bool
) -> Found | None:
    """Find swaps that cost less than `upper`, or show that there are none. None past the limits.

    An unguided search relies on nothing but D/2, so it is a check on everything else.
    """
    nodes = _usable_nodes(tree, moves, lower, upper)
    if nodes is None:
        return None
    between = [[path_length(tree, u, v) for v in nodes] for u in nodes]
    pairs = [(i, j, between[i][j]) for i, j in combinations(range(len(nodes)), 2)]
    start = tuple(nodes.index(moves.get(node, node)) for node in nodes)
    half = sum(between[i][goal] for i, goal in enumerate(start)) // 2
    best: tuple[_Trail, tuple[int, ...]] = (None, start)
    cheapest = {start: 0}
    ticket = count()
    # By lower bound on the total, and then by what is left to do.
    queue: list[tuple[int, int, int, int, tuple[int, ...], _Trail, bool]]
    queue = [(lower, half, next(ticket), 0, start, None, True)]
    states = 0
    while queue and queue[0][0] < upper:
        bound, half, _, cost, state, trail, is_bounded = heappop(queue)
        if cost > cheapest[state]:
            continue
        states += 1
        if states > MOST_STATES and len(nodes) > ALWAYS_SEARCHED:
            return None
        if half == 0:  # What is left to do is free.
            upper, best = cost, (trail, state)
            continue
        if guided and not is_bounded:
            target = [nodes[goal] for goal in state]
            span, images = moved_span(tree.parent, tree.depth, tree.head, nodes, target, {})
            least, most = span_bounds(span, images, True, True)
            if cost + most < upper:
                upper, best = cost + most, (trail, state)
            if cost + least > bound or bound >= upper:
                heappush(queue, (cost + least, half, next(ticket), cost, state, trail, True))
                continue
        for i, j, price in pairs:
            p, q = state[i], state[j]
            left = half + (between[i][q] + between[j][p] - between[i][p] - between[j][q]) // 2
            paid = cost + price
            if paid + left < upper:
                after = (*state[:i], q, *state[i + 1 : j], p, *state[j + 1 :])
                if paid < cheapest.get(after, upper):
                    cheapest[after] = paid
                    key = max(bound, paid + left)
                    heappush(queue, (key, left, next(ticket), paid, after, (trail, i, j), False))
    trail, state = best
    swaps = []
    while trail is not None:
        trail, i, j = trail
        swaps.append((nodes[i], nodes[j]))
    return Found(upper, swaps[::-1], nodes, [nodes[goal] for goal in state])


def _usable_nodes(
    tree: RootedTree, moves: dict[int, int], lower: int, upper: int
) -> list[int] | None:
    """Every node that swaps cheaper than `upper` could touch; None if there are too many.

    Using a fixed node wastes its distance to the nearest node that moves. Beside that, if it is
    off the span, the way to the span is crossed twice, which `lower` does not count.
    """
    moved = list(moves)
    if len(moved) > MOST_NODES:
        return None
    half = half_displacement(tree.parent, tree.depth, tree.head, moved, list(moves.values()))
    usable, work = set(moved), moved.copy()
    while work:
        for node in _neighbours(tree, work.pop()):
            if node in usable:
                continue
            lengths = [path_length(tree, node, other) for other in moved]
            detour = min(
                lengths[0] + length - path_length(tree, moved[0], other)
                for length, other in zip(lengths, moved, strict=True)
            )
            if half + min(lengths) < upper and lower + detour < upper:
                usable.add(node)
                work.append(node)
                if len(usable) > MOST_NODES:
                    return None
    return sorted(usable)


def _neighbours(tree: RootedTree, node: int) -> Iterator[int]:
    yield tree.parent[node]
    child = node + 1
    while child < tree.end[node]:
        yield child
        child = tree.end[child]
