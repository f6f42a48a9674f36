"""The paper's decompositions, on node numbers.

A cycle is a list of the numbers of a `RootedTree` that is a path or a Y-tree. The centre is 0, and
numbers grow outwards on each branch, so comparing two on one branch says which is nearer.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, TypeAlias

from nx_ytree.model.rooted import RootedTree, path_length

CycleKind: TypeAlias = Literal["path", "central", "balanced", "unbalanced"]

CENTRE = 0
NO_BRANCH = -1


def branches_of(rooted: RootedTree, nodes: Sequence[int]) -> list[int]:
    """Each node's branch, 0 to 2, or `NO_BRANCH` for the centre."""
    assert rooted.starts is not None
    first, second, third, _ = rooted.starts
    return [(node >= first) + (node >= second) + (node >= third) - 1 for node in nodes]


def count_arcs(
    rooted: RootedTree, tails: Sequence[int], heads: Sequence[int]
) -> Counter[tuple[int, int]]:
    """How many arcs go from each branch to each."""
    return Counter(zip(branches_of(rooted, tails), branches_of(rooted, heads), strict=True))


def are_balanced(arcs: Counter[tuple[int, int]]) -> bool:
    return all(arcs[i, j] == arcs[j, i] for i, j in ((0, 1), (1, 2), (2, 0)))


def rotated(cycle: list[int], first: int) -> list[int]:
    """The same cycle, written from index `first`."""
    return cycle[first:] + cycle[:first]


def kind_of(rooted: RootedTree, cycle: list[int]) -> CycleKind:
    visited = set(branches_of(rooted, cycle))
    if not visited >= {0, 1, 2}:
        return "path"
    if NO_BRANCH in visited:
        return "central"
    balanced = are_balanced(count_arcs(rooted, cycle, rotated(cycle, 1)))
    return "balanced" if balanced else "unbalanced"


def fits(rooted: RootedTree, cycle: list[int], kind: CycleKind, method: CycleKind) -> bool:
    """Whether an algorithm takes a cycle. Algorithms 2 and 3 take some that lie on a path."""
    if kind == "path" and method == "central":
        return CENTRE in cycle
    if kind == "path" and method == "balanced":
        return are_balanced(count_arcs(rooted, cycle, rotated(cycle, 1)))
    return kind == method


def least_cost(rooted: RootedTree, cycle: list[int], kind: CycleKind) -> int:
    """Theorem 1."""
    arcs = zip(cycle, rotated(cycle, 1), strict=True)
    half = sum(path_length(rooted, tail, head) for tail, head in arcs) // 2
    return half + min(map(rooted.depth.__getitem__, cycle)) if kind == "unbalanced" else half


def path_swaps(rooted: RootedTree, cycle: list[int]) -> list[tuple[int, int]]:
    """Algorithm 1, without its recursion.

    Write the cycle from its leftmost node. The recursion then emits one swap for each later node,
    in the cycle's order. Its partner is the rightmost of two: the closest node before it in the
    cycle that lies to its left, and the closest such node after it. A stack finds both.
    """
    turn = rooted.head[max(cycle)]  # Where the right-hand branch starts.
    places = [node if node >= turn else -node for node in cycle]
    places = rotated(places, places.index(min(places)))
    partners = places[:]
    rising = [0]
    for index in range(1, len(places)):
        place = places[index]
        while places[rising[-1]] > place:
            passed = rising.pop()
            if place > partners[passed]:
                partners[passed] = place
        partners[index] = places[rising[-1]]
        rising.append(index)
    return list(zip(map(abs, partners[1:]), map(abs, places[1:]), strict=True))


def central_pieces(rooted: RootedTree, cycle: list[int]) -> list[list[int]]:
    """Algorithm 2: cut off one visit to a branch at a time, until what is left lies on a path."""
    around = rotated(cycle, cycle.index(CENTRE))[1:]
    branches = branches_of(rooted, around)
    left = [branches.count(branch) for branch in range(3)]
    pieces = []
    start = 0
    while all(left):
        stop = start + 1
        while branches[stop] == branches[start]:
            stop += 1
        pieces.append([CENTRE, *around[start:stop]])
        left[branches[start]] -= stop - start
        start = stop
    pieces.append([CENTRE, *around[start:]])
    return pieces[::-1]


def balanced_pieces(rooted: RootedTree, cycle: list[int]) -> list[list[int]]:
    """Algorithm 3: cut off each trip to a branch that comes straight back."""
    branches = branches_of(rooted, cycle)
    left = [branches.count(branch) for branch in range(3)]
    before: list[list[int]] = []
    after: list[list[int]] = []
    walked = cycle[:1]  # What is left of the cycle, as far as it has been followed.
    departures: list[tuple[int, int]] = []  # The branch left, and how much was walked by then.
    index = 1
    while all(left):
        node, branch, previous = cycle[index], branches[index], branches[index - 1]
        if departures and departures[-1][0] == branch:
            _, start = departures.pop()
            trip = walked[start:]
            del walked[start:]
            left[previous] -= len(trip)
            if walked[-1] < node:
                after.append([walked[-1], *trip])
            else:
                before.append([*trip, node])
        elif branch != previous:
            departures.append((previous, len(walked)))
        walked.append(node)
        index += 1
    return [*before, walked + cycle[index:], *reversed(after)]


def unbalanced_pieces(rooted: RootedTree, cycle: list[int]) -> list[list[int]]:
    """Algorithm 5: bring the centre in by a swap with the nearest node."""
    nearest = min(cycle, key=rooted.depth.__getitem__)
    cycle = rotated(cycle, cycle.index(nearest))
    branches = branches_of(rooted, cycle)
    stop = next(index for index, branch in enumerate(branches) if branch != branches[0])
    pieces = [*central_pieces(rooted, [nearest, CENTRE, *cycle[stop:]]), [nearest, CENTRE]]
    return [*pieces, cycle[:stop]] if stop > 1 else pieces


_SPLITTERS = {
    "central": central_pieces,
    "balanced": balanced_pieces,
    "unbalanced": unbalanced_pieces,
}


def path_pieces(rooted: RootedTree, cycle: list[int], kind: CycleKind) -> list[list[int]]:
    """Cycles that lie on paths and multiply, left to right, to `cycle`."""
    if kind == "path":
        return [cycle] if len(cycle) > 1 else []
    return _SPLITTERS[kind](rooted, cycle)


def cycle_swaps(rooted: RootedTree, cycle: list[int], kind: CycleKind) -> list[tuple[int, int]]:
    """The cheapest swaps that multiply, left to right, to `cycle`."""
    pieces = path_pieces(rooted, cycle, kind)
    return [swap for piece in pieces for swap in path_swaps(rooted, piece)]


def decompose_by_cycles(rooted: RootedTree, images: Sequence[int]) -> list[tuple[int, int]]:
    """The 4/3 method: swaps that multiply, left to right, to `images`, one cycle at a time."""
    swaps = []
    left = list(images)
    for node in range(len(left)):
        cycle = []
        while left[node] != node:
            cycle.append(node)
            left[node], node = node, left[node]
        if cycle:
            swaps += cycle_swaps(rooted, cycle, kind_of(rooted, cycle))
    return swaps
