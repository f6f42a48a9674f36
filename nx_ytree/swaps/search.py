"""The search's binary heap. Compiled, `heapq` cannot compare tuples that hold wide lengths.

Best-first search for the cheapest swaps, on a tree of up to `MASK_NODES` nodes.

A state is the goal of the token on each node. What a swap wastes is the length of its strays, and
the search minimises their total, the excess. It never swaps nodes that are no distance apart, so it
ends when every token is no distance from its goal.
"""

from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree._jit.decorators import inlined
from nx_ytree.swaps.lower_bound import cheapest_cover, find_unmended, free_edges, mark_cycles
from nx_ytree.swaps.workspace import (
    Cells,
    SmallTree,
    Workspace,
    load_tree,
    plain_workspace,
    total_length,
)


class Entry(NamedTuple):
    level: int  # The least excess that it can lead to.
    to_go: int  # How many edges its tokens have yet to cross.
    state: int
    swap: int
    wasted: int  # After the swap.


def _is_before(first: Entry, second: Entry) -> bool:
    if first.level == second.level:
        return first.to_go < second.to_go
    return first.level < second.level


def push(queue: list[Entry], entry: Entry) -> None:
    at = len(queue)
    queue.append(entry)
    while at and _is_before(entry, queue[(at - 1) // 2]):
        queue[at] = queue[(at - 1) // 2]
        at = (at - 1) // 2
    queue[at] = entry


def pop(queue: list[Entry]) -> Entry:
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


# In the queue, what stands in place of a swap: try all the swaps of a state; take the first state.
_ALL_SWAPS, _NO_SWAP = -1, 0


class Outcome(NamedTuple):
    """The least excess lies from `lower` to `upper`. They differ only if steps ran out."""

    lower: int
    upper: int
    swaps: list[int]  # Each as `u * count + v`, last first. Empty if `upper` was not improved.
    bound: int  # The lower bound that the search began with.
    steps: int


class _States(NamedTuple):
    """Those reached so far. State i has the goals `goals[i * count : (i + 1) * count]`."""

    goals: list[int]
    wasted: list[int]
    previous: list[int]
    swap: list[int]
    by_hash: dict[int, int]


def plain_search(
    tree: SmallTree, goal: Sequence[int], upper: int, allowance: int, is_guided: bool
) -> Outcome:
    """`search`, in a workspace of its own. Never compiled."""
    work = plain_workspace(len(goal), total_length(tree.parent, tree.depth))
    load_tree(work, tree)
    for node, image in enumerate(goal):
        work.goal[node] = image
    return search(work, tree, upper, allowance, is_guided)


def search(
    work: Workspace, tree: SmallTree, upper: int, allowance: int, is_guided: bool
) -> Outcome:
    """Find swaps with an excess below `upper` for `work.goal`, or show that there are none.

    Guided by the cheapest cover, it first follows the swaps that keep to that cover, which nearly
    always leads home. Unguided, it trusts no lower bound but D/2.
    """
    goal, count, zero = work.goal, len(tree.parent), work.length[0]
    free = free_edges(work, count)
    # State 0 stands before the start, so that every other one comes from a state and a swap.
    states = _States([goal[node] for node in range(count)], [zero], [0], [0], {-1: 0})
    queue = [Entry(zero, 0, 0, _NO_SWAP, zero)]
    level = bound = zero
    steps = 0
    while len(queue) and queue[0].level < upper:
        level, to_go, state, swap, wasted = pop(queue)
        if steps > allowance:
            return Outcome(level, upper, states.swap[:0], bound, steps)
        for node in range(count):
            goal[node] = states.goals[state * count + node]
        if swap == _ALL_SWAPS:
            queued = len(queue)
            for u in range(count):
                for v in range(u):
                    after = wasted + swap_waste(work, tree, u, v)
                    if after < upper and tree.hops[u * count + v]:
                        left = to_go - hops_saved(work, tree, u, v)
                        push(queue, Entry(max(level, after), left, state, u * count + v, after))
            steps += count // 2 + (len(queue) - queued) // 4
            continue

        exchange(goal, swap // count, swap % count)
        if _is_known(states, goal, count, wasted):
            continue
        steps += 1
        down = up = 0
        if is_guided:
            ceiling = level - wasted if state else work.beyond
            cover = cheapest_cover(work, count, level - wasted, ceiling, allowance - steps)
            steps += cover.steps
            if steps > allowance:
                return Outcome(level, upper, states.swap[:0], bound, steps)
            if state == 0:
                level = bound = cover.cost
            if cover.cost > ceiling or level >= upper:
                push(queue, Entry(wasted + cover.cost, to_go, state, swap, wasted))
                continue
            down, up = cover.down, cover.up

        while True:
            state = _add_state(states, goal, count, wasted, state, swap)
            to_go = 0
            for node in range(count):
                to_go += tree.hops[node * count + goal[node]]
            if to_go == 0:
                return Outcome(wasted, wasted, _trail(states, state), bound, steps)
            push(queue, Entry(level, to_go, state, _ALL_SWAPS, wasted))
            if not is_guided:
                break
            swap, down, up, tried = swap_within(work, tree, down, up, free)
            steps += 2 * tried + 2
            if swap == _NO_SWAP:
                break
            wasted += swap_waste(work, tree, swap // count, swap % count)
            exchange(goal, swap // count, swap % count)
            if _is_known(states, goal, count, wasted):
                break
    return Outcome(upper, upper, states.swap[:0], bound, steps)


@inlined
def exchange(goal: Cells, u: int, v: int) -> None:
    goal[u], goal[v] = goal[v], goal[u]


@inlined
def swap_waste(work: Workspace, tree: SmallTree, u: int, v: int) -> int:
    """A swap's cost, less what it takes off D/2. That is how far the tokens have yet to climb."""
    depth, meet, count = tree.depth, tree.meet, len(tree.parent)
    p, q = work.goal[u], work.goal[v]
    turn = depth[meet[u * count + v]]
    turns_before = depth[meet[u * count + p]] + depth[meet[v * count + q]]
    turns_after = depth[meet[u * count + q]] + depth[meet[v * count + p]]
    return depth[u] - turn + depth[v] - turn + turns_before - turns_after


@inlined
def hops_saved(work: Workspace, tree: SmallTree, u: int, v: int) -> int:
    hops, count, p, q = tree.hops, len(tree.parent), work.goal[u], work.goal[v]
    return hops[u * count + p] + hops[v * count + q] - hops[u * count + q] - hops[v * count + p]


@inlined
def swap_within(
    work: Workspace, tree: SmallTree, down: int, up: int, free: int
) -> tuple[int, int, int, int]:
    """A swap whose strays are in a cover, and leave the rest of it a cover.

    Returns the swap or `_NO_SWAP`, that rest, and how many swaps were tried.
    """
    goal, above, count = work.goal, tree.above, len(tree.parent)
    tried = 0
    for u in range(count - 1, 0, -1):
        u_path = above[u] ^ above[goal[u]]
        # The edges that the token on u may cross, going up and going down.
        u_may_cross = u_path | above[u] & up | ~above[u] & down
        if u_may_cross & ~free == 0:
            continue
        for v in range(u - 1, -1, -1):
            path = above[u] ^ above[v]
            if path & ~u_may_cross or path & ~free == 0:
                continue
            u_strays, v_strays = path & ~u_path, path & ~(above[v] ^ above[goal[v]])
            strays_up = u_strays & above[u] | v_strays & above[v]
            strays_down = u_strays & above[v] | v_strays & above[u]
            if strays_up & ~up or strays_down & ~down:
                continue
            rest_down, rest_up = down & ~strays_down | free, up & ~strays_up | free
            tried += 1
            exchange(goal, u, v)
            mark_cycles(work, count)
            unmended = find_unmended(work, count, rest_down, rest_up)
            exchange(goal, u, v)
            if unmended == 0:
                return u * count + v, rest_down, rest_up, tried
    return _NO_SWAP, down, up, tried


@inlined
def _hash_of(goal: Cells, count: int) -> int:
    total = 0
    for node in range(count):
        total = (67 * total + goal[node]) & (2**55 - 1)
    return total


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
    state = len(states.wasted)
    for node in range(count):
        states.goals.append(goal[node])
    states.wasted.append(wasted)
    states.previous.append(previous)
    states.swap.append(swap)
    states.by_hash[_hash_of(goal, count)] = state
    return state


def _trail(states: _States, state: int) -> list[int]:
    swaps = []
    while states.previous[state]:
        swaps.append(states.swap[state])
        state = states.previous[state]
    return swaps
