"""An upper bound on the excess, on any tree, and the swaps that achieve it.

A cycle's walk through the tree is the outline of a second tree, its unfolding. The leaves of that
are the cycle's nodes, its forks are the nodes where arcs turn, and its length is D/2. One swap for
each of its edges sorts the cycle, if every fork is fed: joined to a leaf by edges used twice.

The value of `upper_excess` where only leaves of a small tree move, without its lists.

No arc turns at a leaf and no leaf is a peak, so each cycle is its own only factor.
"""

from typing import NamedTuple

from nx_ytree._jit.decorators import inlined
from nx_ytree._trees import Subtree
from nx_ytree.model.rooted import common_ancestor
from nx_ytree.swaps.workspace import SmallTree, Workspace


class Factors(NamedTuple):
    """Cycles to sort one after another: `nodes[cuts[i]:cuts[i + 1]]`."""

    nodes: list[int]
    cuts: list[int]


class Unfolding(NamedTuple):
    """Vertices are listed after their children, which are in the cycle's order."""

    node: list[int]
    above: list[int]  # -1 for the root.
    feeder: list[int]  # The child that feeds a fork most cheaply; -1 for a leaf.
    prefers_above: list[bool]  # Whether feeding from the parent is cheaper still.
    waste: int


def no_numbers() -> list[int]:
    """An empty list. Numba cannot tell the type of a bare `[]` that is passed on."""
    return [0 for _ in range(0)]


def no_factors() -> Factors:
    return Factors(no_numbers(), [0])


def factor_at(factors: Factors, i: int) -> list[int]:
    return factors.nodes[factors.cuts[i] : factors.cuts[i + 1]]


def add_factor(factors: Factors, cycle: list[int]) -> None:
    factors.nodes.extend(cycle)
    factors.cuts.append(len(factors.nodes))


def upper_excess(span: Subtree, images: list[int]) -> tuple[int, Factors]:
    """The excess of the best swaps found, and the factors that `factor_swaps` turns into them."""
    chosen = no_factors()
    total = zero = span.depth[0]
    seen = [False] * len(images)
    position = [-1] * len(images)
    for start in range(len(images)):
        if seen[start] or images[start] == start:
            continue
        cycle = [start]
        while images[cycle[-1]] != start:
            cycle.append(images[cycle[-1]])
            seen[cycle[-1]] = True
        best = factorise(span, cycle, position, False)
        waste = waste_of(span, best)
        # Peaks cost nothing to remove, but one of them may have been a cheap way to feed a fork.
        if waste > zero:
            peeled = factorise(span, cycle, position, True)
            if peeled.nodes != best.nodes:
                other = waste_of(span, peeled)
                if other < waste:
                    best, waste = peeled, other
        total += waste
        for i in range(len(best.cuts) - 1):
            add_factor(chosen, factor_at(best, i))
    return total, chosen


def waste_of(span: Subtree, factors: Factors) -> int:
    total = span.depth[0]
    for i in range(len(factors.cuts) - 1):
        if factors.cuts[i + 1] - factors.cuts[i] > 2:
            total += unfold(span, factor_at(factors, i)).waste
    return total


def factorise(span: Subtree, cycle: list[int], position: list[int], peel: bool) -> Factors:
    """Split a cycle, at no cost, until no arc of a factor turns at one of its own nodes.

    `position` is scratch space, all -1 before and after.
    """
    first, last = no_factors(), no_factors()
    if peel:
        cycle = without_peaks(span, cycle, first, last)
    size = len(cycle)
    for i in range(size):
        position[cycle[i]] = i
    # Going round the cycle, `kept` holds what is not yet split off, with cycle[i] at `height[i]`.
    kept = no_numbers()
    height = [-1] * size
    # Arc i leads into cycle[i]. If it turns at a node still to come, it waits for that node:
    # `latest` has each node's last such arc, and `waiting` the one before each.
    latest, waiting = [-1] * size, [-1] * size
    is_replaced = [False] * size
    for i in range(size):
        node = cycle[i]
        arc = latest[i]
        while arc >= 0:
            begin = height[arc]
            if not is_replaced[arc] and begin < len(kept) and kept[begin] == cycle[arc]:
                kept.append(node)
                add_factor(last, kept[begin:])
                del kept[begin:]
                # The arc into this node has left with the factor, so it may split nothing here.
                is_replaced[i] = True
            arc = waiting[arc]
        height[i] = len(kept)
        kept.append(node)
        following = cycle[(i + 1) % size]
        top = common_ancestor(span.parent, span.head, node, following)
        at = position[top]
        if top in (node, following) or at < 0:
            continue
        if at > i:
            waiting[i + 1] = latest[at]
            latest[at] = i + 1
        elif height[at] < len(kept) and kept[height[at]] == top:
            add_factor(first, kept[height[at] :])
            del kept[height[at] + 1 :]
    for node in cycle:
        position[node] = -1
    add_factor(first, kept)
    for i in range(len(last.cuts) - 2, -1, -1):
        add_factor(first, factor_at(last, i))
    return first


def without_peaks(span: Subtree, cycle: list[int], first: Factors, last: Factors) -> list[int]:
    """What is left of a cycle when its peaks are split off, as first and last swaps."""
    size = left = len(cycle)
    before = [(i - 1) % size for i in range(size)]
    after = [(i + 1) % size for i in range(size)]
    work = list(range(size))
    while len(work) and left > 2:
        i = work.pop()
        if after[i] < 0:
            continue
        x, peak, y = cycle[before[i]], cycle[i], cycle[after[i]]
        median = max(
            common_ancestor(span.parent, span.head, x, y),
            common_ancestor(span.parent, span.head, x, peak),
            common_ancestor(span.parent, span.head, peak, y),
        )
        if median in (x, y):
            add_factor(first if median == x else last, [median, peak])
            after[before[i]], before[after[i]] = after[i], before[i]
            work.append(before[i])
            work.append(after[i])
            after[i] = -1
            left -= 1
    return [cycle[i] for i in range(size) if after[i] >= 0]


def unfold(span: Subtree, cycle: list[int]) -> Unfolding:
    """The unfolding of a factor, with the cheapest way to feed its forks."""
    depth, size = span.depth, len(cycle)
    turns = [
        common_ancestor(span.parent, span.head, cycle[i], cycle[(i + 1) % size])
        for i in range(size)
    ]
    start = turns.index(min(turns)) + 1
    node, above, feeder = no_numbers(), no_numbers(), no_numbers()
    prefers_above: list[bool] = []
    # `reach` is the longest edge on the best way from a vertex down to a leaf: what feeding it
    # from below adds to the cheapest feeding of everything under it.
    reach: list[int] = []
    waste = depth[0]
    # `loose` has the vertices with no parent yet. An open fork's children start at its begin.
    forks, fork_begins, loose = no_numbers(), no_numbers(), no_numbers()
    for step in range(size):
        i = (start + step) % size
        loose.append(len(node))
        node.append(cycle[i])
        above.append(-1)
        feeder.append(-1)
        prefers_above.append(False)
        reach.append(depth[0])
        turn = turns[i] if step < size - 1 else -1
        while len(forks) and forks[-1] > turn:
            fork, begin = forks.pop(), fork_begins.pop()
            best, best_reach = -1, depth[0]
            fork_depth, stem = depth[fork], depth[0]
            if turn < 0 and len(forks) == 0 and len(loose) == 2:
                # A root with two children is no fork: the child that is cheaper to feed stands in.
                fork = node[loose[0] if reach[loose[0]] <= reach[loose[1]] else loose[1]]
                stem = depth[fork] - fork_depth
            for child in loose[begin:]:
                edge = depth[0] if node[child] == fork else depth[node[child]] - fork_depth + stem
                above[child] = len(node)
                prefers_above[child] = edge < reach[child]
                waste += min(edge, reach[child])
                # A fork that is in the cycle must be fed by itself, even on a tie.
                if best < 0 or max(edge, reach[child]) < best_reach or node[child] == fork:
                    best, best_reach = child, max(edge, reach[child])
            del loose[begin:]
            loose.append(len(node))
            node.append(fork)
            above.append(-1)
            feeder.append(best)
            prefers_above.append(False)
            reach.append(best_reach)
        if len(forks) == 0 or forks[-1] < turn:
            forks.append(turn)
            fork_begins.append(len(loose) - 1)
    return Unfolding(node, above, feeder, prefers_above, waste + reach[-1])


def factor_swaps(span: Subtree, factors: Factors) -> list[tuple[int, int]]:
    """The swaps that sort the factors, in order. Never compiled."""
    swaps: list[tuple[int, int]] = []
    for i in range(len(factors.cuts) - 1):
        swaps += _outline_swaps(unfold(span, factor_at(factors, i)))
    return swaps


def _outline_swaps(unfolding: Unfolding) -> list[tuple[int, int]]:
    node, above, feeder, prefers_above, _ = unfolding
    children: list[list[int]] = [[] for _ in node]
    for vertex, up in enumerate(above[:-1]):
        children[up].append(vertex)
    swaps = []
    # A task is a vertex, and whether to sort all under it or only to swap along its upper edge.
    tasks = [(len(node) - 1, True)]
    while tasks:
        vertex, whole = tasks.pop()
        edge = (vertex, False)
        if not whole:
            if above[vertex] >= 0 and node[vertex] != node[above[vertex]]:
                swaps.append((node[above[vertex]], node[vertex]))
        elif prefers_above[vertex]:
            tasks += [edge, *((child, True) for child in reversed(children[vertex])), edge]
        else:
            # Each edge of the chain down to the feeding leaf is used before and after the rest.
            opening, closing = [], []
            while feeder[vertex] >= 0:
                around, vertex = children[vertex], feeder[vertex]
                at = around.index(vertex)
                opening += [*((child, True) for child in around[:at:-1]), (vertex, False)]
                closing += [*((child, True) for child in around[:at]), (vertex, False)]
            tasks += [*reversed(closing), edge, *opening]
    return swaps


@inlined
def leaf_upper_excess(work: Workspace, tree: SmallTree) -> int:
    """For `work.goal`. The tree must be rooted as the whole tree is, which breaks a tie."""
    goal, above, meet, count = work.goal, tree.above, tree.meet, len(tree.parent)
    root = _centroid_of_span(work, count)
    total, seen = tree.depth[0], 0
    for start in range(count):
        if seen >> start & 1 or goal[goal[start]] == start:
            continue
        # The unfolding is walked from just after an arc that turns nearest the root.
        last = node = start
        top = -1
        while not seen >> node & 1:
            seen |= 1 << node
            after = goal[node]
            turn = max(meet[node * count + after], meet[node * count + root])
            work.region[node] = turn = max(turn, meet[after * count + root])
            way = above[turn] ^ above[root]
            if top < 0 or way < top:
                last, top = node, way
            node = after
        total += _feeding_cost(work, tree, root, last)
    return total


@inlined
def _centroid_of_span(work: Workspace, count: int) -> int:
    """The node that `best_root` chooses in the span of the moved nodes."""
    parent, goal, size, branches = work.parent, work.goal, work.side, work.region
    for node in range(count):
        size[node] = branches[node] = 0
    for node in range(count - 1, -1, -1):
        if goal[node] != node or branches[node] > 1:
            size[node] += 1
        if node and size[node]:
            size[parent[node]] += size[node]
            branches[parent[node]] += 1
    for node in range(count - 1, 0, -1):
        if 2 * size[node] > size[0]:
            return node
    return 0


@inlined
def _feeding_cost(work: Workspace, tree: SmallTree, root: int, last: int) -> int:
    """The waste that `unfold` finds. `work.region` has the node where each arc turns."""
    goal, turns, above, count = work.goal, work.region, tree.above, len(tree.parent)
    depth, meet, zero = tree.depth, tree.meet, tree.depth[0]
    # The open forks, each with its way from the root as a mask, its depth and its reach.
    ways, depths, reaches = work.side, work.if_apart, work.feeding
    waste = lone_edge = at_top = farthest = zero
    nearest = work.beyond
    height = children_of_top = 0
    node = last
    while True:
        node = goal[node]
        turn = turns[node]
        way = above[turn] ^ above[root]
        shared = depth[meet[node * count + root]]
        child_depth, reach = depth[node] - shared - shared, zero
        while height and ways[height - 1] > way:
            height -= 1
            edge = child_depth - depths[height]
            waste += min(edge, reach)
            child_depth, reach = depths[height], min(reaches[height], max(edge, reach))
        if height == 0 or ways[height - 1] < way:
            shared = depth[meet[turn * count + root]]
            ways[height], depths[height] = way, depth[turn] - shared - shared
            reaches[height] = work.beyond
            height += 1
        edge = child_depth - depths[height - 1]
        reaches[height - 1] = min(reaches[height - 1], max(edge, reach))
        if turn != turns[last]:
            waste += min(edge, reach)
            continue
        children_of_top += 1
        at_top += min(edge, reach)
        lone_edge += edge
        nearest, farthest = min(nearest, reach), max(farthest, reach)
        if node == last:
            break
    if children_of_top == 2:  # Then the top is no fork, and its two edges are one.
        return waste + nearest + min(lone_edge, farthest)
    return waste + at_top + reaches[0]
