"""A lower bound on the excess, on any tree.

Call a fixed node lopsided if more arcs pass it from some direction to another than back. Edges
that are crossed needlessly must join every lopsided node to a node that moves.
"""

from nx_ytree.kernels.span import Span
from nx_ytree.model.rooted import common_ancestor


def lower_excess(span: Span, images: list[int]) -> int:
    """The least length of such edges. Every leaf of the span must move."""
    parent, depth = span.parent, span.depth
    count = len(parent)
    lopsided = lopsided_nodes(span, images)
    # For each subtree: its cost if its root is joined from above, or is not joined at all; and
    # what joining the root from below adds to the first.
    joined, apart, extra = [depth[0]] * count, [depth[0]] * count, [depth[0]] * count
    has_child = [False] * count
    alone = depth[0]
    for node in range(count - 1, -1, -1):
        supplied = joined[node] if images[node] != node else joined[node] + extra[node]
        needy = lopsided[node] and images[node] == node
        alone = supplied if needy else min(supplied, apart[node])
        if node > 0:
            up = parent[node]
            edge = depth[node] - depth[up]
            best = min(alone, joined[node] + edge)
            joined[up] += best
            apart[up] += alone
            price = supplied + edge - best
            extra[up] = min(extra[up], price) if has_child[up] else price
            has_child[up] = True
    return alone


def lopsided_nodes(span: Span, images: list[int]) -> list[bool]:
    # At a fixed node each direction takes in as many arcs as it sends, so it is enough to compare
    # the children. Arcs that turn from one child to another are listed under the earlier child.
    count = len(images)
    first, following = [-1] * count, [-1] * count
    later, sign = [0] * count, [0] * count
    for u in range(count):
        v = images[u]
        top = common_ancestor(span.parent, span.head, u, v)
        if top != u and top != v:
            earlier = child_towards(span, top, min(u, v))
            later[u], sign[u] = child_towards(span, top, max(u, v)), 1 if u < v else -1
            following[u], first[earlier] = first[earlier], u
    lopsided, net = [False] * count, [0] * count
    for child in range(1, count):
        arc = first[child]
        while arc >= 0:
            net[later[arc]] += sign[arc]
            arc = following[arc]
        arc = first[child]
        while arc >= 0:
            if net[later[arc]] != 0:
                lopsided[span.parent[child]], net[later[arc]] = True, 0
            arc = following[arc]
    return lopsided


def child_towards(span: Span, top: int, node: int) -> int:
    while span.head[node] != span.head[top]:
        node = span.head[node]
        if span.parent[node] == top:
            return node
        node = span.parent[node]
    return top + 1
