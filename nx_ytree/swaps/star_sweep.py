"""The sweep out from the centre of a star: the order in which it reaches the cycles.

A *star* is any number of paths, its branches, that meet at node 0. Paths and Y-trees are stars too.
`y_tree.excess` explains the sweep, and docs/theory.md has the proofs.

One node *reaches* another if steps inwards and steps along arcs lead there. A region is closed if
it holds all that its nodes reach. The sweep is Dijkstra's algorithm from the centre, where those
steps are free and a step outwards costs its length.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from nx_ytree._jit.decorators import always_inlined, inlined
from nx_ytree.model.rooted import Numbers
from nx_ytree.swaps.workspace import Cells

CENTRE = -1  # The branch number of node 0.
FREE = -1  # In place of a tip, for a cycle that an earlier one reaches.


class Star(NamedTuple):
    """Branch b is the range of nodes `starts[b]:starts[b + 1]`, going outwards."""

    starts: Numbers
    branch: Numbers  # For each node.
    inner: Numbers  # The next node inwards. The centre's is itself.
    outer: Numbers  # The next node outwards. The centre's and a leaf's are themselves.


class Sweep(NamedTuple):
    """The cycles in the order in which the sweep takes them.

    The centre's cycle comes first, even if the centre is fixed. Other fixed nodes are left out.
    """

    cycles: list[list[int]]  # Each is listed from its *entry*, the node at which it is taken.
    tips: list[int]  # The node from which a frontier travelled to each entry, or `FREE`.
    times: list[int]  # How far the frontiers had advanced by then.


def star_of(parent: Numbers) -> Star:
    """The tables of a star that is numbered in preorder from its centre."""
    count = len(parent)
    starts, branch, outer = [1], [CENTRE] * count, list(range(count))
    for node in range(1, count):
        branch[node] = len(starts) - 1
        if node + 1 < count and parent[node + 1] != 0:
            outer[node] = node + 1
        else:
            starts.append(node + 1)
    return Star(starts, branch, parent, outer)


def sweep_cycles(starts: Numbers, branch: Numbers, depth: Numbers, images: Sequence[int]) -> Sweep:
    """Run the sweep to the end, a whole cycle at a time."""
    is_taken = [0 < node == image for node, image in enumerate(images)]
    # By branch. The last cell is the centre's.
    first_untaken, last_taken = [starts[side] for side in range(len(starts))], [0] * len(starts)
    changed = list(range(len(starts) - 1))
    # Two heaps of the branches' first untaken nodes, which may have outdated entries: those that
    # the region has passed, and the others with the time at which their frontier arrives.
    passed, ahead = [0], [(depth[0], 0)]
    no_nodes = passed[:0]  # Numba cannot infer the type of a bare `[]`.
    cycles, tips, times = [passed][:0], passed[:0], [depth[0]][:0]
    time = depth[0]
    while len(passed) or len(ahead):
        is_free = len(passed) > 0
        arrival, node = (time, heappop(passed)) if is_free else heappop(ahead)
        if is_taken[node]:
            continue
        time, cycle = arrival, no_nodes.copy()
        cycles.append(cycle)
        tips.append(FREE if is_free else last_taken[branch[node]])
        times.append(time)
        while not is_taken[node]:
            is_taken[node] = True
            cycle.append(node)
            side = branch[node]
            if node > last_taken[side]:
                if first_untaken[side] > last_taken[side]:  # Or else it is already in `passed`.
                    changed.append(side)
                last_taken[side] = node
            elif node == first_untaken[side]:
                changed.append(side)
            node = images[node]
        for side in changed:
            node, last = first_untaken[side], last_taken[side]
            while node < starts[side + 1] and is_taken[node]:
                node += 1
            first_untaken[side] = node
            if node < last:
                heappush(passed, node)
            elif node < starts[side + 1]:
                heappush(ahead, (time + depth[node] - depth[last], node))
        changed.clear()
    return Sweep(cycles, tips, times)


@always_inlined
def flood(neighbour: Numbers, images: Numbers, start: int, is_seen: Cells, queue: Cells) -> None:
    """Mark the new nodes that arcs and steps to a `neighbour` lead to from `start`.

    With `Star.inner`, these are the nodes that `start` reaches. With `Star.outer`, they are those
    that reach `start`, since the arcs round a cycle also lead back. `queue` is scratch space, with
    one more cell than there are nodes.
    """
    queue[0], done, size = start, 0, 1 - is_seen[start]
    is_seen[start] = 1
    while done < size:
        # Each node is written, and kept only if it is new. A test would often be mispredicted.
        for node in (neighbour[queue[done]], images[queue[done]]):
            queue[size] = node
            size += 1 - is_seen[node]
            is_seen[node] = 1
        done += 1


@inlined
def quick_lengths(
    star: Star,
    depth: Numbers,
    source: Numbers,
    target: Numbers,
    scratch: tuple[Cells, Cells, Cells, Cells],
) -> tuple[bool, int, int]:
    """Whether a pair is one of the usual, easy ones; D/2; and if it is easy, the excess.

    The token on each `source[i]` must reach `target[i]`. Each array of `scratch` has one more cell
    than there are nodes, and the first two must map the nodes outside `source` to themselves.

    A pair is easy only if `star_bounds` would also find its distance, however the branches were
    numbered. So the result does not depend on which of the two is used.
    """
    images, preimages, is_seen, queue = scratch
    starts, branch = star.starts, star.branch
    half = zero = depth[0]
    for i in range(len(source)):
        u, v = source[i], target[i]
        images[u], preimages[v] = v, u
        half += depth[u] - depth[min(u, v) * (branch[u] == branch[v])]
    i = 0
    while i < len(source) and preimages[source[i]] == target[i]:
        i += 1
    if i == len(source):  # Every cycle is a single swap.
        return True, half, zero

    # The sweep starts at the centre if that moves, or else pays for the nearest node that does.
    nearest, is_tied = 0, False
    if images[0] == 0:
        if not _has_charge(star, images, preimages, queue):
            return False, half, zero
        for side in range(len(starts) - 1):
            node = _first_moved(starts, images, side)
            if node and (nearest == 0 or depth[node] <= depth[nearest]):
                nearest, is_tied = node, nearest > 0 and depth[node] == depth[nearest]

    # It pays for nothing more if that node reaches every cycle that is not a single swap.
    for node in range(len(branch)):
        is_seen[node] = 0
    flood(star.inner, images, nearest, is_seen, queue)
    missed = 0
    for node in range(len(branch)):
        missed += (is_seen[node] == 0) & (images[node] != preimages[node])
        is_seen[node] = 0
    # On a tie, the sweep may start on another branch, so each must reach this node.
    if is_tied:
        flood(star.outer, images, nearest, is_seen, queue)
        for side in range(len(starts) - 1):
            node = _first_moved(starts, images, side)
            missed += node > 0 and not is_seen[node]
    return missed == 0, half, depth[nearest]


@inlined
def _first_moved(starts: Numbers, images: Numbers, side: int) -> int:
    """The innermost node of a branch that moves, or 0 if there is none."""
    for node in range(starts[side], starts[side + 1]):
        if images[node] != node:
            return node
    return 0


@inlined
def _has_charge(star: Star, images: Numbers, preimages: Numbers, net_flow: Cells) -> bool:
    """Whether more arcs go from some branch to another than back. The centre must be fixed.

    `net_flow` is scratch space. A balanced branch leaves it all zero, ready for the next.
    """
    starts, branch = star.starts, star.branch
    for side in range(len(starts) - 1):
        net_flow[side] = 0
    for side in range(len(starts) - 1):
        for node in range(starts[side], starts[side + 1]):
            net_flow[branch[images[node]]] += 1
            net_flow[branch[preimages[node]]] -= 1
        for node in range(starts[side], starts[side + 1]):
            if net_flow[branch[images[node]]]:
                return True
    return False
