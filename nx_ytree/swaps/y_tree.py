"""The exact distance on a path or a Y-tree.

Nodes are numbered as in `RootedTree`: the centre is 0, and `starts` divides the rest into branches
a, b and c. Short pairs run this as plain Python, where a call to `min` costs as much as an arc.
"""

from typing import Protocol

from nx_ytree._jit.decorators import always_inlined
from nx_ytree._trees import Starts
from nx_ytree.model.rooted import Numbers


class Images(Numbers, Protocol):
    """For each node, the node that its token must reach."""

    def __setitem__(self, node: int, image: int, /) -> None: ...


@always_inlined
def y_lengths(
    starts: Starts, depth: Numbers, source: Numbers, target: Numbers, images: Images
) -> tuple[int, int]:
    """Half the displacement, and the excess, of taking each `source[i]` to `target[i]`.

    `images` must map every other node to itself. Those of `source` are written to it.
    """
    _, b0, c0, _ = starts
    half = depth[0]
    a_to_b = b_to_a = 0
    for i in range(len(source)):
        u, v = source[i], target[i]
        images[u] = v
        # As much goes up the tree as comes down, so only the way up is counted.
        if v >= u:
            if u < b0 <= v:
                half += depth[u]
                if u > 0 and v < c0:
                    a_to_b += 1
            elif u < c0 <= v:
                half += depth[u]
        elif v < b0 <= u:
            half += depth[u]
            if v > 0 and u < c0:
                b_to_a += 1
        elif v < c0 <= u:
            half += depth[u]
        else:
            half += depth[u] - depth[v]
    return half, excess(starts, depth, images, a_to_b, b_to_a)


@always_inlined
def excess(starts: Starts, depth: Numbers, images: Numbers, a_to_b: int, b_to_a: int) -> int:
    """The frontier sweep, given the numbers of arcs from branch a to b and from b to a."""
    a0, b0, c0, stop = starts
    total = depth[0]
    if a_to_b + b_to_a == 0 or c0 == stop:
        return total

    # The sweep ends when the region holds a branch's last node. A region that holds that node's
    # image will do so once closed, and on random rankings that shows within a few steps.
    limit_a, limit_b, limit_c = b0 - 1, c0 - 1, stop - 1
    for node in (images[limit_a], images[limit_b], images[limit_c]):
        if node < limit_a:
            limit_a = node
        elif b0 <= node < limit_b:
            limit_b = node
        elif c0 <= node < limit_c:
            limit_c = node

    # The region is a0:reach_a and so on. The arcs out of a0:a and so on have been followed.
    a, b, c = reach_a, reach_b, reach_c = a0, b0, c0
    # Each frontier's depth, less the total. So it changes only when the region's last node does.
    lead_a = lead_b = lead_c = total
    node = images[0]
    while True:
        if node < b0:
            if node >= limit_a:
                return total
            if node >= reach_a:
                reach_a, lead_a = node + 1, depth[node] - total
        elif node < c0:
            if node >= limit_b:
                return total
            if node >= reach_b:
                reach_b, lead_b = node + 1, depth[node] - total
        elif node >= limit_c:
            return total
        elif node >= reach_c:
            reach_c, lead_c = node + 1, depth[node] - total

        if a < reach_a:
            node = images[a]
            a += 1
            if b0 <= node < c0:
                a_to_b -= 1
        elif b < reach_b:
            node = images[b]
            b += 1
            if 0 < node < b0:
                b_to_a -= 1
        elif c < reach_c:
            node = images[c]
            c += 1
        elif a_to_b != b_to_a:
            node, total = a, depth[a] - lead_a
            if depth[b] - lead_b < total:
                node, total = b, depth[b] - lead_b
            if depth[c] - lead_c < total:
                node, total = c, depth[c] - lead_c
        elif a_to_b > 0:
            # The frontiers need not move: only a cycle on all three branches can change the
            # charge, and it takes each frontier past wherever it has got to.
            node = a
        else:
            return total
