"""Algorithms 1, 2, 3 and 5 of the paper: minimum-cost decompositions of a cycle on a Y-tree.

A cycle is a list of node numbers in a `RootedTree` that is a path or a Y-tree. The centre is 0, and
the numbers increase outwards along each branch, so of two nodes on a branch, the smaller is nearer
to the centre.

Algorithms 2, 3 and 5 each split a cycle into "pieces": cycles that lie on paths, and whose product
is the original cycle. Algorithm 1 then turns each piece into swaps.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, TypeAlias

from nx_ytree.model.rooted import RootedTree, path_length

CycleKind: TypeAlias = Literal["path", "central", "balanced", "unbalanced"]

CENTRE = 0
NO_BRANCH = -1


def decompose_by_cycles(rooted: RootedTree, images: Sequence[int]) -> list[tuple[int, int]]:
    """The 4/3-approximation of Section 4, which decomposes each cycle separately.

    ``images[v]`` is the image of node v. The swaps multiply, left to right, to that permutation.
    """
    swaps = []
    remaining = list(images)
    for node in range(len(remaining)):
        cycle = []
        while remaining[node] != node:
            cycle.append(node)
            remaining[node], node = node, remaining[node]
        if cycle:
            swaps += cycle_swaps(rooted, cycle, kind_of(rooted, cycle))
    return swaps


def cycle_swaps(rooted: RootedTree, cycle: list[int], kind: CycleKind) -> list[tuple[int, int]]:
    """The cheapest swaps that multiply, left to right, to `cycle`."""
    pieces = path_pieces(rooted, cycle, kind)
    return [swap for piece in pieces for swap in path_swaps(rooted, piece)]


def least_cost(rooted: RootedTree, cycle: list[int], kind: CycleKind) -> int:
    """Theorem 1: the cost of the cheapest decomposition of a cycle.

    It is half the displacement. An unbalanced cycle also pays the distance from the centre to its
    nearest node.
    """
    arcs = zip(cycle, rotated(cycle, 1), strict=True)
    half_displacement = sum(path_length(rooted, tail, head) for tail, head in arcs) // 2
    return (
        half_displacement + min(map(rooted.depth.__getitem__, cycle))
        if kind == "unbalanced"
        else half_displacement
    )


def kind_of(rooted: RootedTree, cycle: list[int]) -> CycleKind:
    """Classify a cycle, as `classify_cycle` describes."""
    visited = set(branches_of(rooted, cycle))
    if not visited >= {0, 1, 2}:
        return "path"
    if NO_BRANCH in visited:
        return "central"
    balanced = are_balanced(count_arcs(rooted, cycle, rotated(cycle, 1)))
    return "balanced" if balanced else "unbalanced"


def algorithm_accepts(
    rooted: RootedTree, cycle: list[int], kind: CycleKind, method: CycleKind
) -> bool:
    """Whether the algorithm for cycles of the kind `method` accepts this cycle of kind `kind`.

    Besides their own kinds, Algorithms 2 and 3 accept some cycles that lie on a path.
    """
    if kind == "path" and method == "central":
        return CENTRE in cycle
    if kind == "path" and method == "balanced":
        return are_balanced(count_arcs(rooted, cycle, rotated(cycle, 1)))
    return kind == method


def path_pieces(rooted: RootedTree, cycle: list[int], kind: CycleKind) -> list[list[int]]:
    """Split a cycle into cycles that lie on paths and multiply, left to right, to `cycle`."""
    if kind == "central":
        return central_pieces(rooted, cycle)
    if kind == "balanced":
        return balanced_pieces(rooted, cycle)
    if kind == "unbalanced":
        return unbalanced_pieces(rooted, cycle)
    return [cycle] if len(cycle) > 1 else []


def path_swaps(rooted: RootedTree, cycle: list[int]) -> list[tuple[int, int]]:
    """Algorithm 1, without recursion: the cheapest swaps for a cycle that lies on a path.

    Write the cycle from its leftmost node. The paper's recursion then emits one swap for each later
    node, in the cycle's order. That node's partner is the rightmost of two candidates: the closest
    node before it in the cycle that lies to its left, and the closest such node after it. This is
    the "all nearest smaller values" problem, which a monotonic stack solves in one pass.
    """
    right_branch_start = rooted.head[max(cycle)]
    # Lay the path on a line, with negative coordinates on the left branch.
    coordinates = [node if node >= right_branch_start else -node for node in cycle]
    coordinates = rotated(coordinates, coordinates.index(min(coordinates)))
    partners = coordinates[:]
    stack = [0]
    for index in range(1, len(coordinates)):
        coordinate = coordinates[index]
        while coordinates[stack[-1]] > coordinate:
            popped = stack.pop()
            if coordinate > partners[popped]:
                partners[popped] = coordinate
        partners[index] = coordinates[stack[-1]]
        stack.append(index)
    return list(zip(map(abs, partners[1:]), map(abs, coordinates[1:]), strict=True))


def central_pieces(rooted: RootedTree, cycle: list[int]) -> list[list[int]]:
    """Algorithm 2: split a cycle that contains the centre into pieces.

    Each run of nodes on one branch becomes a piece with the centre, until the rest lies on a path.
    """
    after_centre = rotated(cycle, cycle.index(CENTRE))[1:]
    branches = branches_of(rooted, after_centre)
    remaining = [branches.count(branch) for branch in range(3)]
    pieces = []
    start = 0
    while all(remaining):
        stop = start + 1
        while branches[stop] == branches[start]:
            stop += 1
        pieces.append([CENTRE, *after_centre[start:stop]])
        remaining[branches[start]] -= stop - start
        start = stop
    pieces.append([CENTRE, *after_centre[start:]])
    return pieces[::-1]


def balanced_pieces(rooted: RootedTree, cycle: list[int]) -> list[list[int]]:
    """Algorithm 3: split a balanced cycle into pieces.

    Follow the cycle, and remove each trip to a branch that returns to the branch it came from,
    until the rest lies on a path. A trip forms a piece with the node before it or the node after
    it, whichever is nearer to the centre.
    """
    branches = branches_of(rooted, cycle)
    remaining = [branches.count(branch) for branch in range(3)]
    before: list[list[int]] = []
    after: list[list[int]] = []
    walked = cycle[:1]  # The nodes that have been passed and not removed.
    departures: list[
        tuple[int, int]
    ] = []  # A stack of (the branch that was left, len(walked) at that time).
    index = 1
    while all(remaining):
        node, branch, previous = cycle[index], branches[index], branches[index - 1]
        if departures and departures[-1][0] == branch:
            _, start = departures.pop()
            trip = walked[start:]
            del walked[start:]
            remaining[previous] -= len(trip)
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
    """Algorithm 5: split an unbalanced cycle into pieces.

    A swap of the centre with the cycle's nearest node gives a central cycle for Algorithm 2.
    """
    nearest = min(cycle, key=rooted.depth.__getitem__)
    cycle = rotated(cycle, cycle.index(nearest))
    branches = branches_of(rooted, cycle)
    stop = next(index for index, branch in enumerate(branches) if branch != branches[0])
    pieces = [*central_pieces(rooted, [nearest, CENTRE, *cycle[stop:]]), [nearest, CENTRE]]
    return [*pieces, cycle[:stop]] if stop > 1 else pieces


def count_arcs(
    rooted: RootedTree, tails: Sequence[int], heads: Sequence[int]
) -> Counter[tuple[int, int]]:
    """Count the arcs ``tails[i] -> heads[i]`` by (branch of the tail, branch of the head)."""
    return Counter(zip(branches_of(rooted, tails), branches_of(rooted, heads), strict=True))


def are_balanced(arcs: Counter[tuple[int, int]]) -> bool:
    """Whether as many arcs go in each direction between every two branches."""
    return all(arcs[i, j] == arcs[j, i] for i, j in ((0, 1), (1, 2), (2, 0)))


def branches_of(rooted: RootedTree, nodes: Sequence[int]) -> list[int]:
    """Each node's branch, 0 to 2, or `NO_BRANCH` for the centre."""
    assert rooted.starts is not None
    first, second, third, _ = rooted.starts
    return [(node >= first) + (node >= second) + (node >= third) - 1 for node in nodes]


def rotated(cycle: list[int], first: int) -> list[int]:
    """The same cycle, written from index `first`."""
    return cycle[first:] + cycle[:first]
