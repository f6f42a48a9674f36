"""The value of `upper_excess` where only leaves of a small tree move, without its lists.

No arc turns at a leaf and no leaf is a peak, so each cycle is its own only factor.
"""

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.small_tree import SmallTree
from nx_ytree.kernels.workspace import Workspace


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
