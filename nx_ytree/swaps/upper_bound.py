"""An upper bound on the excess, on any tree, and swaps that achieve it. They cost at most 3D/4.

Each cycle is sorted by itself. An arc *turns* at its highest node. A cycle is first split, at no
cost, into *factors*: shorter cycles in which no arc turns at another of the factor's own nodes.

A factor's walk through the tree is the outline of a second tree, its *unfolding*. The leaves of the
unfolding are the factor's nodes, its forks are the nodes where arcs turn, and its edges add up to
D/2. One swap along each edge sorts the factor, provided that every fork is *fed*: joined to a leaf
by edges that are used twice. Those edges are the excess, so we choose the cheapest. The child
through which a fork is fed is its *feeder*. docs/theory.md has the proof (Lemma 5).

`upper_excess` is the general method. `leaf_upper_excess` gives the same value, without allocating,
when only the leaves of a small tree move.
"""

from typing import NamedTuple

from nx_ytree._jit.decorators import inlined
from nx_ytree._trees import Subtree
from nx_ytree.model.rooted import common_ancestor
from nx_ytree.swaps.workspace import Cells, SmallTree, Workspace


class Factors(NamedTuple):
    """Cycles to sort one after another. Cycle i is `nodes[offsets[i] : offsets[i + 1]]`."""

    nodes: list[int]
    offsets: list[int]


class _Unfolding(NamedTuple):
    """A tree whose vertices are listed after their children, which are in the cycle's order."""

    node: list[int]  # The node of the real tree that each vertex stands for.
    parent: list[int]  # -1 for the root.
    feeder: list[int]  # The child that feeds a fork most cheaply; -1 for a leaf.
    is_fed_from_above: list[bool]  # Whether feeding through the parent is cheaper still.
    excess: int


class LeafWorkspace(NamedTuple):
    """Scratch arrays for `leaf_upper_excess`. Each has a cell for every node of the tree."""

    moved_size: Cells  # How many nodes of the moved nodes' induced subtree are at or below a node.
    moved_branches: Cells  # How many of its children have a moved node at or below them.
    turn: Cells  # The node where the node's arc turns.
    # A stack of the unfolding's open forks.
    fork_path: Cells  # The mask of the path from the root.
    fork_depth: Cells  # A length.
    fork_feeding: Cells  # A length: the fork's feeding cost, as `_unfold` defines it.


def upper_excess(subtree: Subtree, images: list[int]) -> tuple[int, Factors]:
    """Return the excess of the best swaps found, and the factors that those swaps sort."""
    chosen = _no_factors()
    total = zero = subtree.depth[0]
    seen = [False] * len(images)
    position = [-1] * len(images)
    for start in range(len(images)):
        if seen[start] or images[start] == start:
            continue
        cycle = [start]
        while images[cycle[-1]] != start:
            cycle.append(images[cycle[-1]])
            seen[cycle[-1]] = True
        best = _factorise(subtree, cycle, position, False)
        excess = _excess_of_factors(subtree, best)
        # Peaks cost nothing to remove, but one may be a cheap way to feed a fork. So try both.
        if excess > zero:
            without_peaks = _factorise(subtree, cycle, position, True)
            if without_peaks.nodes != best.nodes:
                other_excess = _excess_of_factors(subtree, without_peaks)
                if other_excess < excess:
                    best, excess = without_peaks, other_excess
        total += excess
        for i in range(len(best.offsets) - 1):
            _add_factor(chosen, _factor_at(best, i))
    return total, chosen


def upper_bound_swaps(subtree: Subtree, images: list[int]) -> list[tuple[int, int]]:
    """The swaps, in order, whose excess is `upper_excess`. This is never compiled."""
    _, factors = upper_excess(subtree, images)
    swaps: list[tuple[int, int]] = []
    for i in range(len(factors.offsets) - 1):
        swaps += _swaps_of_unfolding(_unfold(subtree, _factor_at(factors, i)))
    return swaps


@inlined
def leaf_upper_excess(work: Workspace, scratch: LeafWorkspace, tree: SmallTree) -> int:
    """The value of `upper_excess` for `work.goal`, which must move only leaves.

    No arc turns at a leaf and no leaf is a peak, so each cycle is a single factor. The tree must be
    oriented as the whole tree is, because that decides between two centroids.
    """
    goal, root_path, ancestor, count = work.goal, tree.root_path, tree.ancestor, len(tree.parent)
    root = _centroid_of_moved_nodes(work, scratch, count)
    total, seen = tree.depth[0], 0
    for start in range(count):
        if seen >> start & 1 or goal[goal[start]] == start:
            continue
        # Find where each arc turns, and the source of the first that turns nearest to the root.
        last = node = start
        top_path = -1
        while not seen >> node & 1:
            seen |= 1 << node
            image = goal[node]
            # Seen from `root`, an arc turns at the lowest of these three common ancestors.
            turn = max(ancestor[node * count + image], ancestor[node * count + root])
            scratch.turn[node] = turn = max(turn, ancestor[image * count + root])
            path = root_path[turn] ^ root_path[root]
            if top_path < 0 or path < top_path:
                last, top_path = node, path
            node = image
        total += _excess_of_leaf_cycle(work, scratch, tree, root, last)
    return total


# Splitting a cycle into factors.


def _factorise(
    subtree: Subtree, cycle: list[int], position: list[int], remove_peaks: bool
) -> Factors:
    """Split a cycle, at no cost, until no arc of a factor turns at another of its own nodes.

    If an arc turns at a node earlier in the cycle, the nodes from there to the arc form a factor
    that is sorted before the rest. If it turns at a later node, the nodes from the arc to there
    form one that is sorted after the rest. `position` is scratch space, all -1 before and after.
    """
    first, last = _no_factors(), _no_factors()  # `last` is in reverse order.
    if remove_peaks:
        cycle = _split_off_peaks(subtree, cycle, first, last)
    size = len(cycle)
    for i in range(size):
        position[cycle[i]] = i
    # A stack of the nodes passed and not yet split off. `cycle[i]` was pushed at `height[i]`.
    kept = _empty_list()
    height = [-1] * size
    # Arc i leads into `cycle[i]`. If it turns at a later node, it waits in that node's linked list.
    latest_arc, previous_arc = [-1] * size, [-1] * size
    is_arc_gone = [False] * size
    for i in range(size):
        node = cycle[i]
        arc = latest_arc[i]
        while arc >= 0:
            begin = height[arc]
            if not is_arc_gone[arc] and begin < len(kept) and kept[begin] == cycle[arc]:
                kept.append(node)
                _add_factor(last, kept[begin:])
                del kept[begin:]
                # The arc into this node has left with the factor, so it must not split the rest.
                is_arc_gone[i] = True
            arc = previous_arc[arc]
        height[i] = len(kept)
        kept.append(node)

        following = cycle[(i + 1) % size]
        turn = common_ancestor(subtree.parent, subtree.head, node, following)
        at = position[turn]
        if turn in (node, following) or at < 0:
            continue
        if at > i:
            previous_arc[i + 1] = latest_arc[at]
            latest_arc[at] = i + 1
        elif height[at] < len(kept) and kept[height[at]] == turn:
            _add_factor(first, kept[height[at] :])
            del kept[height[at] + 1 :]
    for node in cycle:
        position[node] = -1
    _add_factor(first, kept)
    for i in range(len(last.offsets) - 2, -1, -1):
        _add_factor(first, _factor_at(last, i))
    return first


def _split_off_peaks(
    subtree: Subtree, cycle: list[int], first: Factors, last: Factors
) -> list[int]:
    """Add a swap to `first` or `last` for each peak of a cycle, and return the remaining cycle.

    In x -> f -> y, the node f is a peak if x or y lies between the other two.
    """
    size = remaining = len(cycle)
    before = [(i - 1) % size for i in range(size)]
    after = [(i + 1) % size for i in range(size)]  # -1 once a node is removed.
    candidates = list(range(size))
    while len(candidates) and remaining > 2:
        i = candidates.pop()
        if after[i] < 0:
            continue
        x, peak, y = cycle[before[i]], cycle[i], cycle[after[i]]
        median = max(
            common_ancestor(subtree.parent, subtree.head, x, y),
            common_ancestor(subtree.parent, subtree.head, x, peak),
            common_ancestor(subtree.parent, subtree.head, peak, y),
        )
        if median in (x, y):
            _add_factor(first if median == x else last, [median, peak])
            after[before[i]], before[after[i]] = after[i], before[i]
            candidates.append(before[i])
            candidates.append(after[i])
            after[i] = -1
            remaining -= 1
    return [cycle[i] for i in range(size) if after[i] >= 0]


def _empty_list() -> list[int]:
    """Numba cannot infer the type of a bare `[]` that is passed to another function."""
    return [0 for _ in range(0)]


def _no_factors() -> Factors:
    return Factors(_empty_list(), [0])


def _factor_at(factors: Factors, i: int) -> list[int]:
    return factors.nodes[factors.offsets[i] : factors.offsets[i + 1]]


def _add_factor(factors: Factors, cycle: list[int]) -> None:
    factors.nodes.extend(cycle)
    factors.offsets.append(len(factors.nodes))


# Sorting a factor.


def _excess_of_factors(subtree: Subtree, factors: Factors) -> int:
    total = subtree.depth[0]
    for i in range(len(factors.offsets) - 1):
        if factors.offsets[i + 1] - factors.offsets[i] > 2:  # A single swap has no excess.
            total += _unfold(subtree, _factor_at(factors, i)).excess
    return total


def _unfold(subtree: Subtree, cycle: list[int]) -> _Unfolding:
    """Build the unfolding of a factor, and find the cheapest way to feed its forks.

    The walk starts just after an arc that turns nearest to the root, and keeps a stack of open
    forks. An arc closes the open forks that are below its turn, and opens one at its turn.

    The *feeding cost* of a vertex is what it adds to the excess to feed that vertex from below,
    once everything under it is fed. It is the longest edge on the best path down to a leaf.
    """
    depth, size, zero = subtree.depth, len(cycle), subtree.depth[0]
    turns = [
        common_ancestor(subtree.parent, subtree.head, cycle[i], cycle[(i + 1) % size])
        for i in range(size)
    ]
    start = turns.index(min(turns)) + 1
    node, parent, feeder = _empty_list(), _empty_list(), _empty_list()
    is_fed_from_above: list[bool] = []
    feeding: list[int] = []
    excess = zero
    # `orphans` are the vertices with no parent yet. Open fork k will adopt those from
    # `first_child[k]` on.
    open_forks, first_child, orphans = _empty_list(), _empty_list(), _empty_list()
    for step in range(size):
        # Add the next leaf.
        i = (start + step) % size
        orphans.append(len(node))
        node.append(cycle[i])
        parent.append(-1)
        feeder.append(-1)
        is_fed_from_above.append(False)
        feeding.append(zero)

        # Close the forks below its arc's turn. The last arc closes them all.
        turn = turns[i] if step < size - 1 else -1
        while len(open_forks) and open_forks[-1] > turn:
            fork, begin = open_forks.pop(), first_child.pop()
            best, best_feeding = -1, zero
            fork_depth, stem = depth[fork], zero
            if turn < 0 and len(open_forks) == 0 and len(orphans) == 2:
                # A root with two children is not a fork. The child that is cheaper to feed
                # replaces it, and that child's edge is added to the other's.
                left, right = orphans[0], orphans[1]
                fork = node[left if feeding[left] <= feeding[right] else right]
                stem = depth[fork] - fork_depth
            for child in orphans[begin:]:
                edge = zero if node[child] == fork else depth[node[child]] - fork_depth + stem
                parent[child] = len(node)
                is_fed_from_above[child] = edge < feeding[child]
                excess += min(edge, feeding[child])
                # A fork that is in the cycle must be fed by its own leaf, even on a tie.
                if best < 0 or max(edge, feeding[child]) < best_feeding or node[child] == fork:
                    best, best_feeding = child, max(edge, feeding[child])
            del orphans[begin:]
            orphans.append(len(node))
            node.append(fork)
            parent.append(-1)
            feeder.append(best)
            is_fed_from_above.append(False)
            feeding.append(best_feeding)

        if len(open_forks) == 0 or open_forks[-1] < turn:
            open_forks.append(turn)
            first_child.append(len(orphans) - 1)
    return _Unfolding(node, parent, feeder, is_fed_from_above, excess + feeding[-1])


def _swaps_of_unfolding(unfolding: _Unfolding) -> list[tuple[int, int]]:
    """The swaps that sort a factor: the sequences B, O and C of Lemma 5, without recursion."""
    node, parent, feeder, is_fed_from_above, _ = unfolding
    children: list[list[int]] = [[] for _ in node]
    for vertex, up in enumerate(parent[:-1]):
        children[up].append(vertex)
    swaps = []
    # A stack. Each task is a vertex, and whether to sort everything under it (True) or only to
    # swap along the edge to its parent (False).
    tasks = [(len(node) - 1, True)]
    while tasks:
        vertex, is_whole_subtree = tasks.pop()
        edge = (vertex, False)
        if not is_whole_subtree:
            if parent[vertex] >= 0 and node[vertex] != node[parent[vertex]]:
                swaps.append((node[parent[vertex]], node[vertex]))
        elif is_fed_from_above[vertex]:
            tasks += [edge, *((child, True) for child in reversed(children[vertex])), edge]
        else:
            # Each edge on the path down to the feeding leaf is used before and after the rest.
            opening, closing = [], []
            while feeder[vertex] >= 0:
                siblings, vertex = children[vertex], feeder[vertex]
                at = siblings.index(vertex)
                opening += [*((child, True) for child in siblings[:at:-1]), (vertex, False)]
                closing += [*((child, True) for child in siblings[:at]), (vertex, False)]
            tasks += [*reversed(closing), edge, *opening]
    return swaps


# Cycles of leaves.


@inlined
def _centroid_of_moved_nodes(work: Workspace, scratch: LeafWorkspace, count: int) -> int:
    """The root that `induced_subtree` would choose for the moved nodes, if it is a centroid."""
    parent, goal = work.parent, work.goal
    size, branches = scratch.moved_size, scratch.moved_branches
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
def _excess_of_leaf_cycle(
    work: Workspace, scratch: LeafWorkspace, tree: SmallTree, root: int, last: int
) -> int:
    """The excess that `_unfold` finds for the cycle through `last`, whose arc turns highest.

    Depths are measured from `root`, less a constant that cancels in every difference.
    """
    goal, turns, root_path, count = work.goal, scratch.turn, tree.root_path, len(tree.parent)
    depth, ancestor, zero = tree.depth, tree.ancestor, tree.depth[0]
    fork_path, fork_depth = scratch.fork_path, scratch.fork_depth
    fork_feeding = scratch.fork_feeding
    excess, height = zero, 0
    # The children of the top fork are summed apart, because it is not a fork if it has only two.
    top_children = 0
    top_excess = top_edges = max_feeding = zero
    min_feeding = work.infinity
    node = last
    while True:
        node = goal[node]
        turn = turns[node]
        path = root_path[turn] ^ root_path[root]
        shared = depth[ancestor[node * count + root]]
        child_depth, feeding = depth[node] - shared - shared, zero
        # Close the forks below the turn. Each one becomes the child of the next.
        while height and fork_path[height - 1] > path:
            height -= 1
            edge = child_depth - fork_depth[height]
            excess += min(edge, feeding)
            child_depth, feeding = fork_depth[height], min(fork_feeding[height], max(edge, feeding))
        # Give that child to the fork at the turn, which may have to be opened first.
        if height == 0 or fork_path[height - 1] < path:
            shared = depth[ancestor[turn * count + root]]
            fork_path[height], fork_depth[height] = path, depth[turn] - shared - shared
            fork_feeding[height] = work.infinity
            height += 1
        edge = child_depth - fork_depth[height - 1]
        fork_feeding[height - 1] = min(fork_feeding[height - 1], max(edge, feeding))
        if turn != turns[last]:
            excess += min(edge, feeding)
            continue
        top_children += 1
        top_excess += min(edge, feeding)
        top_edges += edge
        min_feeding, max_feeding = min(min_feeding, feeding), max(max_feeding, feeding)
        if node == last:
            break
    if top_children == 2:  # Its two edges act as one.
        return excess + min_feeding + min(top_edges, max_feeding)
    return excess + top_excess + fork_feeding[0]
