"""The exact swap distance on a path or a Y-tree, by a linear-time sweep out from the centre.

A Y-tree is three paths that meet at a centre. Token, arc, D and excess are defined in the docstring
of this package. `depth` is the distance from the centre, so `depth[0]` is a zero of the right type,
in compiled code too.

The centre is node 0. With `a0, b0, c0, stop = starts`, the branches a, b and c are the ranges
`a0:b0`, `b0:c0` and `c0:stop`, each numbered outwards. A path has only branch a.

Short pairs run this as plain Python, where calling `min` or a helper costs as much as handling an
arc. That is why the code for the three branches is written out.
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
    """Return D/2 and the excess of taking each `source[i]` to `target[i]`. Their sum is the cost.

    `images` has a cell for each node, and must map the nodes outside `source` to themselves. The
    images of the nodes in `source` are written to it.
    """
    _, b0, c0, _ = starts
    half = depth[0]
    a_to_b = b_to_a = 0
    for i in range(len(source)):
        u, v = source[i], target[i]
        images[u] = v
        # The arcs go as far inwards as outwards in total, so D/2 is the sum of their inward parts.
        # An arc that changes branch goes all the way in, which is `depth[u]`.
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
    """Return how much more than D/2 the cheapest swaps cost.

    `a_to_b` and `b_to_a` are the numbers of arcs from branch a to branch b, and from b to a.

    A *region* is the centre with an inner part of each branch. It is *closed* if no arc leaves it.
    The *charge* is the number of arcs outside the region from a to b, less the number from b to a.
    Any other two branches would give the same number: it says how many tokens circulate round the
    centre. A swap between two branches carries one token each way, so the tokens outside cannot
    remove a charge by themselves. A token from the region must come out to help, on any one
    branch, and the length that it travels is wasted.

    While there is a charge beyond three points, one on each branch, at least one of those points is
    crossed in vain. Moving three such points outwards at equal speed, so that no stretch is counted
    twice, gives a lower bound on the waste. `star_sorting` finds swaps that waste no more.

    The sweep adds up that waste. It starts with the centre as the region, keeps a *frontier* point
    on each branch, and repeats these steps:

    1. Close the region: follow the arc out of each of its nodes, and extend the region to include
       the arc's end. Each frontier is pushed out to the region's last node on its branch.
    2. If there is a charge, advance the three frontiers at equal speed until one reaches a node,
       and add the distance advanced to the excess.
    3. Add that node to the region.

    It stops when a branch is used up, or no arcs between a and b are left outside. There can be no
    charge after that. docs/theory.md proves that the total is exactly the least excess.

    Examples
    --------
    Take three branches of two unit edges, and two cycles that turn in opposite directions:
    a1 -> b1 -> c1 -> a1 and a2 -> c2 -> b2 -> a2.

    >>> o, a1, a2, b1, b2, c1, c2 = range(7)
    >>> depth = [0, 1, 2, 1, 2, 1, 2]
    >>> images = [o, b1, c2, c1, a2, a1, b2]
    >>> excess((a1, b1, c1, 7), depth, images, a_to_b=1, b_to_a=1)
    1

    The region {o} is closed, and the two cycles cancel, so there is no charge and a1 is added at
    no cost. Closing the region adds b1 and c1. Only the outer cycle is now outside, with a charge
    of -1, so the frontiers advance by 1 and reach a2. That uses up branch a, and the excess is 1.
    """
    a0, b0, c0, stop = starts
    total = depth[0]
    if a_to_b + b_to_a == 0 or c0 == stop:
        return total

    # The sweep stops when the region reaches a limit. At first the limits are the branches' last
    # nodes. A closed region contains whole cycles, so the image of a last node is a limit too.
    # On random rankings, that stops the sweep within a few steps.
    limit_a, limit_b, limit_c = b0 - 1, c0 - 1, stop - 1
    for node in (images[limit_a], images[limit_b], images[limit_c]):
        if node < limit_a:
            limit_a = node
        elif b0 <= node < limit_b:
            limit_b = node
        elif c0 <= node < limit_c:
            limit_c = node

    # On branch a, the region is `a0:end_a`, and the arcs out of `a0:next_a` have been followed.
    next_a, next_b, next_c = end_a, end_b, end_c = a0, b0, c0
    # The frontier on branch a is at depth `total + lead_a`, so raising the total advances all
    # three frontiers at once.
    lead_a = lead_b = lead_c = total
    node = images[0]
    while True:
        # Extend the region to include `node`, and push that branch's frontier out to it.
        if node < b0:
            if node >= limit_a:
                return total
            if node >= end_a:
                end_a, lead_a = node + 1, depth[node] - total
        elif node < c0:
            if node >= limit_b:
                return total
            if node >= end_b:
                end_b, lead_b = node + 1, depth[node] - total
        elif node >= limit_c:
            return total
        elif node >= end_c:
            end_c, lead_c = node + 1, depth[node] - total

        # Step 1: follow one more arc out of the region's nodes. It no longer counts as outside.
        if next_a < end_a:
            node = images[next_a]
            next_a += 1
            if b0 <= node < c0:
                a_to_b -= 1
        elif next_b < end_b:
            node = images[next_b]
            next_b += 1
            if 0 < node < b0:
                b_to_a -= 1
        elif next_c < end_c:
            node = images[next_c]
            next_c += 1
        # Step 2: the region is closed and there is a charge. Advance to the first node reached.
        # `next_x` is now the first node outside the region. Frontier x reaches it when the total
        # is `depth[next_x] - lead_x`, so the smallest of those is the new total.
        elif a_to_b != b_to_a:
            node, total = next_a, depth[next_a] - lead_a
            if depth[next_b] - lead_b < total:
                node, total = next_b, depth[next_b] - lead_b
            if depth[next_c] - lead_c < total:
                node, total = next_c, depth[next_c] - lead_c
        # There is no charge now, but there may be one further out. The frontiers need not move:
        # only a cycle on all three branches can change the charge, and closing the region round
        # that cycle pushes each frontier past the point that it would have reached.
        elif a_to_b > 0:
            node = next_a
        else:
            return total
