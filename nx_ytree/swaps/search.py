"""A* search for the cheapest swaps, on a tree of up to `MAX_MASK_NODES` nodes.

A state is the goal of the token on each node, and a move is a swap. The cost of a move is its
*waste*: the length over which it carries tokens away from their goals. The total waste is the
excess. The heuristic is the cheapest cover of `lower_bound`. It never overestimates, so the first
sorted state is a cheapest one. A state is opened again if it is reached with less waste.

Two things are added to plain A*:

- The heuristic is costly, so it is evaluated lazily. A swap is queued with its state's estimate,
  and queued again if its own estimate turns out to be higher.
- From each state, the search first dives: it greedily follows swaps whose strays are in the cover.
  That nearly always sorts the tokens, with no state expanded.

Nodes that are no distance apart are never swapped, as such swaps can be made at the end for free.
So a state counts as sorted when every token is no distance from its goal.

A swap of u and v, with u > v, is encoded as `u * count + v`. Work is counted in *steps*, each about
one pass over the tree, so that a limit gives the same outcome on every machine.
"""

from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree._jit.decorators import always_inlined, inlined
from nx_ytree.swaps.lower_bound import (
    cheapest_cover,
    find_uncovered,
    mark_cycles,
    zero_length_edges,
)
from nx_ytree.swaps.workspace import (
    Cells,
    SmallTree,
    Workspace,
    load_tree,
    plain_workspace,
    total_length,
)

# Special values of a swap.
_EXPAND = -1  # A queue entry that stands for all the swaps of its state.
_NO_SWAP = 0  # It decodes as swapping the root with itself.


class Outcome(NamedTuple):
    """The least excess is from `lower` to `upper`. They differ only if the steps ran out."""

    lower: int
    upper: int
    swaps: list[int]  # Encoded, last first. Empty if the given upper bound was not improved.
    initial_bound: int  # The heuristic's value for the starting state.
    steps: int


class _Entry(NamedTuple):
    """An entry of the priority queue: a swap to make in a state."""

    estimate: int  # A lower bound on the excess that it leads to: the f-value of A*.
    hops_left: int  # How many edges the tokens still have to cross. It breaks ties.
    state: int
    swap: int
    wasted: int  # The total waste after the swap: the g-value of A*.


class _States(NamedTuple):
    """The states reached so far. State i has the goals `goals[i * count : (i + 1) * count]`."""

    goals: list[int]
    wasted: list[int]
    previous: list[int]  # The state that each was reached from, and by which swap.
    swap: list[int]
    by_hash: dict[int, int]  # The latest state with each hash. A collision only costs time.


def plain_search(
    tree: SmallTree, goal: Sequence[int], upper: int, max_steps: int, is_guided: bool
) -> Outcome:
    """Run `search` as plain Python, in a new workspace."""
    work = plain_workspace(len(goal), total_length(tree.parent, tree.depth))
    load_tree(work, tree)
    for node, image in enumerate(goal):
        work.goal[node] = image
    return search(work, tree, upper, max_steps, is_guided)


def search(
    work: Workspace, tree: SmallTree, upper: int, max_steps: int, is_guided: bool
) -> Outcome:
    """Find the cheapest swaps for `work.goal` with an excess below `upper`, if there are any.

    If `is_guided` is false, the heuristic is zero and there are no dives, so this is Dijkstra's
    algorithm and does not rely on the lower bound. `work.goal` is overwritten.
    """
    goal, count, zero = work.goal, len(tree.parent), work.length[0]
    free_edges = zero_length_edges(work, count)
    # State 0 is a dummy before the start, so that every real state comes from a state and a swap.
    states = _States([goal[node] for node in range(count)], [zero], [0], [0], {-1: 0})
    queue = [_Entry(zero, 0, 0, _NO_SWAP, zero)]
    estimate = initial_bound = zero
    steps = 0
    while len(queue) and queue[0].estimate < upper:
        entry = _pop(queue)
        estimate, hops_left, state, swap, wasted = entry
        if steps > max_steps or work.is_cancelled[0]:
            return Outcome(estimate, upper, states.swap[:0], initial_bound, steps)
        for node in range(count):
            goal[node] = states.goals[state * count + node]
        if swap == _EXPAND:
            steps += _queue_all_swaps(work, tree, queue, entry, upper)
            continue

        _exchange(goal, swap // count, swap % count)
        if _is_known(states, goal, count, wasted):
            continue
        steps += 1

        # Evaluate the heuristic, but only as far as it takes to tell whether the estimate rises.
        down = up = 0
        if is_guided:
            ceiling = estimate - wasted if state else work.infinity
            cover = cheapest_cover(work, count, estimate - wasted, ceiling, max_steps - steps)
            steps += cover.steps
            if steps > max_steps:
                return Outcome(estimate, upper, states.swap[:0], initial_bound, steps)
            if state == 0:
                estimate = initial_bound = cover.cost
            if cover.cost > ceiling or estimate >= upper:
                _push(queue, _Entry(wasted + cover.cost, hops_left, state, swap, wasted))
                continue
            down, up = cover.down, cover.up

        # Record the state and dive from it. Each state on the way is queued for expansion.
        while True:
            state = _add_state(states, goal, count, wasted, state, swap)
            hops_left = _hops_left(work, tree)
            if hops_left == 0:
                return Outcome(wasted, wasted, _swaps_to(states, state), initial_bound, steps)
            _push(queue, _Entry(estimate, hops_left, state, _EXPAND, wasted))
            if not is_guided:
                break
            swap, down, up, tried = _swap_within_cover(work, tree, down, up, free_edges)
            steps += 2 * tried + 2
            if swap == _NO_SWAP:
                break
            wasted += _swap_waste(work, tree, swap // count, swap % count)
            _exchange(goal, swap // count, swap % count)
            if _is_known(states, goal, count, wasted):
                break
    return Outcome(upper, upper, states.swap[:0], initial_bound, steps)


# Moves.


@always_inlined
def _queue_all_swaps(
    work: Workspace, tree: SmallTree, queue: list[_Entry], entry: _Entry, upper: int
) -> int:
    """Expand a state: queue each swap that keeps the waste below `upper`. Returns the steps."""
    count, size_before = len(tree.parent), len(queue)
    estimate, hops_left, state, _, wasted = entry
    for u in range(count):
        for v in range(u):
            total = wasted + _swap_waste(work, tree, u, v)
            if total < upper and tree.hops[u * count + v]:
                hops = hops_left - _hops_saved(work, tree, u, v)
                _push(queue, _Entry(max(estimate, total), hops, state, u * count + v, total))
    # The loops are `count / 2` passes over the tree, and four pushes count as one more.
    return count // 2 + (len(queue) - size_before) // 4


@inlined
def _swap_within_cover(
    work: Workspace, tree: SmallTree, down: int, up: int, free_edges: int
) -> tuple[int, int, int, int]:
    """Find a swap whose strays are in a cover, and after which the other strays are still a cover.

    Returns the swap or `_NO_SWAP`, the `down` and `up` masks of the remaining cover, and the number
    of swaps that were tested.
    """
    goal, root_path, count = work.goal, tree.root_path, len(tree.parent)
    tried = 0
    for u in range(count - 1, 0, -1):
        u_arc = root_path[u] ^ root_path[goal[u]]
        # The token on u may cross the edges of its arc, and stray over those of the cover.
        u_may_cross = u_arc | root_path[u] & up | ~root_path[u] & down
        if u_may_cross & ~free_edges == 0:
            continue
        for v in range(u - 1, -1, -1):
            path = root_path[u] ^ root_path[v]
            if path & ~u_may_cross or path & ~free_edges == 0:
                continue
            u_strays, v_strays = path & ~u_arc, path & ~(root_path[v] ^ root_path[goal[v]])
            strays_up = u_strays & root_path[u] | v_strays & root_path[v]
            strays_down = u_strays & root_path[v] | v_strays & root_path[u]
            if strays_up & ~up or strays_down & ~down:
                continue
            rest_down, rest_up = down & ~strays_down | free_edges, up & ~strays_up | free_edges
            tried += 1
            _exchange(goal, u, v)
            mark_cycles(work, count)
            uncovered = find_uncovered(work, count, rest_down, rest_up)
            _exchange(goal, u, v)
            if uncovered == 0:
                return u * count + v, rest_down, rest_up, tried
    return _NO_SWAP, down, up, tried


@inlined
def _exchange(goal: Cells, u: int, v: int) -> None:
    goal[u], goal[v] = goal[v], goal[u]


@inlined
def _swap_waste(work: Workspace, tree: SmallTree, u: int, v: int) -> int:
    """A swap's cost, less the amount by which it lowers D/2.

    D/2 is how far the tokens must climb, so it changes only through the depths of the arcs' turns.
    """
    depth, ancestor, count = tree.depth, tree.ancestor, len(tree.parent)
    p, q = work.goal[u], work.goal[v]
    turn = depth[ancestor[u * count + v]]
    turns_before = depth[ancestor[u * count + p]] + depth[ancestor[v * count + q]]
    turns_after = depth[ancestor[u * count + q]] + depth[ancestor[v * count + p]]
    return depth[u] - turn + depth[v] - turn + turns_before - turns_after


@inlined
def _hops_left(work: Workspace, tree: SmallTree) -> int:
    count, total = len(tree.parent), 0
    for node in range(count):
        total += tree.hops[node * count + work.goal[node]]
    return total


@inlined
def _hops_saved(work: Workspace, tree: SmallTree, u: int, v: int) -> int:
    hops, count, p, q = tree.hops, len(tree.parent), work.goal[u], work.goal[v]
    return hops[u * count + p] + hops[v * count + q] - hops[u * count + q] - hops[v * count + p]


# The table of states.


def _is_known(states: _States, goal: Cells, count: int, wasted: int) -> bool:
    """Whether the state was reached before, with no more waste."""
    key = _hash_of(goal, count)
    if key not in states.by_hash:
        return False
    state = states.by_hash[key]
    for node in range(count):
        if states.goals[state * count + node] != goal[node]:
            return False
    return states.wasted[state] <= wasted


def _add_state(
    states: _States, goal: Cells, count: int, wasted: int, previous: int, swap: int
) -> int:
    """Record a state, and return its number."""
    state = len(states.wasted)
    for node in range(count):
        states.goals.append(goal[node])
    states.wasted.append(wasted)
    states.previous.append(previous)
    states.swap.append(swap)
    states.by_hash[_hash_of(goal, count)] = state
    return state


def _swaps_to(states: _States, state: int) -> list[int]:
    """The swaps that led to a state, last first."""
    swaps = []
    while states.previous[state]:
        swaps.append(states.swap[state])
        state = states.previous[state]
    return swaps


@inlined
def _hash_of(goal: Cells, count: int) -> int:
    """A polynomial hash that cannot overflow, so that Python and compiled code agree on it."""
    total = 0
    for node in range(count):
        total = (67 * total + goal[node]) & (2**55 - 1)
    return total


# A binary heap. Numba's `heapq` cannot compare tuples that hold integers of several limbs.


def _push(queue: list[_Entry], entry: _Entry) -> None:
    at = len(queue)
    queue.append(entry)
    while at and _is_before(entry, queue[(at - 1) // 2]):
        queue[at] = queue[(at - 1) // 2]
        at = (at - 1) // 2
    queue[at] = entry


def _pop(queue: list[_Entry]) -> _Entry:
    first, last = queue[0], queue.pop()
    at, child, size = 0, 1, len(queue)
    while child < size:
        if child + 1 < size and _is_before(queue[child + 1], queue[child]):
            child += 1
        if not _is_before(queue[child], last):
            break
        queue[at] = queue[child]
        at, child = child, 2 * child + 1
    if size:
        queue[at] = last
    return first


def _is_before(first: _Entry, second: _Entry) -> bool:
    if first.estimate == second.estimate:
        return first.hops_left < second.hops_left
    return first.estimate < second.estimate
