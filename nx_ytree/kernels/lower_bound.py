"""A lower bound on the excess, on any tree: the cheapest cover, or a relaxation of it."""

from nx_ytree.kernels.compiled.jit import always_inlined
from nx_ytree.kernels.regions import NO_LIMIT, cheapest_cover
from nx_ytree.kernels.span import Span
from nx_ytree.kernels.supply import supply_cost
from nx_ytree.kernels.workspace import Workspace
from nx_ytree.model.rooted import common_ancestor

# While no more nodes move, the bound is the full one, whose branching grows with their cycles.
FULL_BOUND_MOVES = 24


def lower_excess(span: Span, images: list[int], work: Workspace) -> int:
    """Every leaf of the span must move."""
    count, moves = len(images), 0
    for node in range(count):
        work.parent[node] = span.parent[node]
        work.length[node] = span.depth[node] - span.depth[span.parent[node]]
        work.goal[node] = images[node]
        moves += images[node] != node
    if moves <= FULL_BOUND_MOVES:
        return cheapest_cover(work, count, span.depth[0], work.beyond, NO_LIMIT).cost

    mark_many_lopsided(span, images, work)
    for node in range(count):
        work.price_down[node] = work.price_up[node] = work.length[node]
    best = paid = span.depth[0]
    # Prepaying can lose, where the cheapest supply uses several edges of one cycle.
    for is_last in (False, True):
        best = max(best, paid + supply_cost(work, count))
        if not is_last:
            paid = prepay_leaf_cycles(span, images, work)
    return best


def prepay_leaf_cycles(span: Span, images: list[int], work: Workspace) -> int:
    """A token strays down to some node of each cycle of three or more leaves.

    Take the least price of that off the edges to all its nodes, and return the total.
    """
    count = len(images)
    seen = [False] * count
    total = span.depth[0]
    for start in range(count):
        if seen[start] or images[images[start]] == start:
            continue
        least, node = work.beyond, start
        while not seen[node]:
            seen[node] = True
            is_leaf = node == count - 1 or span.parent[node + 1] != node
            least = min(least, work.price_down[node] if is_leaf else span.depth[0])
            node = images[node]
        work.price_down[start] -= least
        node = images[start]
        while node != start:
            work.price_down[node] -= least
            node = images[node]
        total += least
    return total


def mark_many_lopsided(span: Span, images: list[int], work: Workspace) -> None:
    # At a fixed node each direction takes in as many arcs as it sends, so it is enough to compare
    # the children. Arcs that turn from one child to another are listed under the earlier child.
    count = len(images)
    first, following = [-1] * count, [-1] * count
    later, sign = [0] * count, [0] * count
    for u in range(count):
        work.is_lopsided[u] = 0
        v = images[u]
        top = common_ancestor(span.parent, span.head, u, v)
        if images[top] == top and u != v:
            earlier = child_towards(span, top, min(u, v))
            later[u] = child_towards(span, top, max(u, v))
            sign[u] = 1 if u < v else -1
            following[u] = first[earlier]
            first[earlier] = u
    net = [0] * count
    for child in range(1, count):
        arc = first[child]
        while arc >= 0:
            net[later[arc]] += sign[arc]
            arc = following[arc]
        arc = first[child]
        while arc >= 0:
            if net[later[arc]] != 0:
                work.is_lopsided[span.parent[child]] = 1
                net[later[arc]] = 0
            arc = following[arc]


@always_inlined
def child_towards(span: Span, top: int, node: int) -> int:
    while span.head[node] != span.head[top]:
        node = span.head[node]
        if span.parent[node] == top:
            return node
        node = span.parent[node]
    return top + 1
