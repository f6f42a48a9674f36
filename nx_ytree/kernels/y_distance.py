"""The exact distance on a path or a Y-tree.

Nodes are numbered as in `RootedTree`: the centre is 0, and `starts` divides the rest into branches
a, b and c. The token on `v` must reach `target[place[v]]`, or stay if `place[v]` is negative.
"""

from nx_ytree.kernels.compiled.jit import always_inlined
from nx_ytree.model.rooted import Numbers

Starts = tuple[int, int, int, int]


@always_inlined
def y_distance(
    starts: Starts,
    depth: Numbers,
    place: Numbers,
    source: Numbers,
    target: Numbers,
) -> tuple[int, int]:
    """Half the displacement, and the excess, of taking each `source[i]` to `target[i]`."""
    _, b0, c0, _ = starts
    half = depth[0]
    a_to_b = b_to_a = 0
    for i in range(len(source)):
        u, v = source[i], target[i]
        left, entered = 0 + (u >= b0) + (u >= c0), 0 + (v >= b0) + (v >= c0)
        # As much goes up the tree as comes down, so only the way up is counted.
        half += depth[u] - depth[min(u, v) * (left == entered)]
        a_to_b += (u > 0) & (left == 0) & (entered == 1)
        b_to_a += (v > 0) & (left == 1) & (entered == 0)
    return half, excess(starts, depth, place, target, a_to_b, b_to_a)


@always_inlined
def image(place: Numbers, target: Numbers, node: int) -> int:
    return target[place[node]] if place[node] >= 0 else node


@always_inlined
def excess(
    starts: Starts,
    depth: Numbers,
    place: Numbers,
    target: Numbers,
    a_to_b: int,
    b_to_a: int,
) -> int:
    """The frontier sweep, given the numbers of arcs from branch a to b and from b to a."""
    a0, b0, c0, stop = starts
    total = front_a = front_b = front_c = depth[0]
    if a_to_b + b_to_a == 0 or c0 == stop:
        return total

    # The sweep ends when the region holds a branch's last node. A region that holds that node's
    # image will do so once closed, and on random rankings that shows within a few steps.
    limit_a, limit_b, limit_c = b0 - 1, c0 - 1, stop - 1
    for last in (b0 - 1, c0 - 1, stop - 1):
        node = image(place, target, last)
        limit_a = min(limit_a, node)
        limit_b = min(limit_b, node if node >= b0 else stop)
        limit_c = min(limit_c, node if node >= c0 else stop)

    # The region is a0:reach_a and so on. The arcs out of a0:a and so on have been followed.
    a, b, c = reach_a, reach_b, reach_c = a0, b0, c0
    node = image(place, target, 0)
    while True:
        reach_a = max(reach_a, node + 1 if node < b0 else 0)
        reach_b = max(reach_b, node + 1 if node < c0 else 0)
        reach_c = max(reach_c, node + 1)
        if (reach_a > limit_a) | (reach_b > limit_b) | (reach_c > limit_c):
            return total
        if a < reach_a:
            node = image(place, target, a)
            a += 1
            a_to_b -= (node >= b0) & (node < c0)
        elif b < reach_b:
            node = image(place, target, b)
            b += 1
            b_to_a -= (node > 0) & (node < b0)
        elif c < reach_c:
            node = image(place, target, c)
            c += 1
        elif a_to_b != b_to_a:
            front_a = max(front_a, depth[a - 1])
            front_b = max(front_b, depth[b - 1 if b > b0 else 0])
            front_c = max(front_c, depth[c - 1 if c > c0 else 0])
            gap_a, gap_b, gap_c = depth[a] - front_a, depth[b] - front_b, depth[c] - front_c
            step = min(gap_a, min(gap_b, gap_c))
            node = a if step == gap_a else b if step == gap_b else c
            total += step
            front_a += step
            front_b += step
            front_c += step
        elif a_to_b > 0:
            # The frontiers need not move: only a cycle on all three branches can change the
            # charge, and it takes each frontier past wherever it has got to.
            node = a
        else:
            return total
