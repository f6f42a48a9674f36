"""Best-first search for the cheapest swaps among a few nodes, under any metric. Never compiled."""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import combinations

Metric = Sequence[Sequence[int]]


def cycle_numbers(images: Sequence[int]) -> list[int]:
    """For each node, the least node of its cycle."""
    cycle = [-1] * len(images)
    for start in range(len(images)):
        node = start
        while cycle[node] < 0:
            cycle[node], node = start, images[node]
    return cycle


def fewest_swaps(images: Sequence[int]) -> int:
    """Cayley's distance."""
    return len(images) - len(set(cycle_numbers(images)))


def least_cost(
    between: Metric, images: Sequence[int], upper: int, most_swaps: float
) -> tuple[int, int]:
    """Bounds on the least cost, which meet unless more than `most_swaps` must be tried.

    Two lower bounds guide it. One is D/2. For the other, each swap costs the least of all prices,
    and a surcharge: so Cayley's distance counts the first, and D/2 of the surcharges the second.
    Bounds are doubled, to stay whole.
    """
    swaps = [(u, v, between[u][v]) for u, v in combinations(range(len(images)), 2)]
    base = min(price for _, _, price in swaps)
    extra = _shortest([[max(length - base, 0) for length in row] for row in between])
    cheapest: dict[tuple[int, ...], int] = {}
    # A state is made only when it is reached, from the one before and a swap.
    queue = [(0, 0, tuple(images), 0, 0)]
    tried = 0
    while queue and queue[0][0] < 2 * upper - 1:
        bound, saved, before, u, v = heappop(queue)
        after = list(before)
        after[u], after[v] = after[v], after[u]
        state, cost = tuple(after), -saved
        if cheapest.get(state, upper) <= cost:
            continue
        cheapest[state] = cost
        cycle = cycle_numbers(state)
        to_split = len(state) - len(set(cycle))
        if to_split == 0:
            return cost, cost
        if tried > most_swaps:
            return (bound + 1) // 2, upper
        tried += len(swaps)
        whole = sum(between[node][goal] for node, goal in enumerate(state))
        surcharges = sum(extra[node][goal] for node, goal in enumerate(state))
        for u, v, price in swaps:
            p, q = state[u], state[v]
            if p == u and q == v:  # By the paper's Lemma 9, such a swap can always wait.
                continue
            left = whole + between[u][q] + between[v][p] - between[u][p] - between[v][q]
            counted = 2 * base * (to_split + (-1 if cycle[u] == cycle[v] else 1))
            counted += surcharges + extra[u][q] + extra[v][p] - extra[u][p] - extra[v][q]
            total = max(bound, 2 * (cost + price) + max(left, counted))
            if total < 2 * upper - 1:
                # Among equals, the state that has spent most is nearest the end.
                heappush(queue, (total, -cost - price, state, u, v))
    return upper, upper


def _shortest(lengths: list[list[int]]) -> Metric:
    """Floyd and Warshall's closure, on exact integers."""
    for via, onward in enumerate(lengths):
        for row in lengths:
            row[:] = map(min, row, [row[via] + length for length in onward])
    return lengths
