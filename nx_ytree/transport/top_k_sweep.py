"""How unlike the two top k are, for every k, of rankings with no tie or gap.

Each edge has a surplus: how many more of a's top k than of b's lie below it. One more place adds
1 on the way up from a's item, and takes 1 on the way up from b's. Those ways are a few ranges of
node numbers. A block of nodes within a range moves as one, so a deep tree costs a square root.

The sweep over the top k, compiled. Lengths too wide for a machine word go a part at a time.
"""

from collections.abc import Sequence
from typing import Protocol

from nx_ytree._jit.entry_point import entry_point
from nx_ytree._trees import edge_lengths
from nx_ytree.model.rooted import Numbers, RootedTree


class Cells(Numbers, Protocol):
    def __setitem__(self, index: int, value: int, /) -> None: ...


def top_k_distances(
    parent: Numbers, head: Numbers, length: Numbers, a: Numbers, b: Numbers, width: int, out: Cells
) -> None:
    """Write each k's sum of `length * |surplus|`. A block has `width` nodes."""
    blocks = len(parent) // width + 1
    own, shift = [0] * (blocks * width), [0] * blocks  # A surplus is `own + shift`.
    # Each block's length: in all, with a positive surplus, and by `own` from -width to width.
    whole, positive, by_own = [0] * blocks, [0] * blocks, [0] * (blocks * (2 * width + 1))
    for node in range(len(parent)):
        whole[node // width] += length[node]
    for block in range(blocks):
        by_own[block * (2 * width + 1) + width] = whole[block]

    total = 0
    for k in range(len(a)):
        u, v = a[k] + 0, b[k] + 0  # + 0 widens.
        while u != v:
            if head[u] == head[v]:
                node, stop, step = min(u, v) + 1, max(u, v) + 1, 1 if u > v else -1
                u = v
            elif head[u] > head[v]:
                node, stop, step = head[u], u + 1, 1
                u = parent[node]
            else:
                node, stop, step = head[v], v + 1, -1
                v = parent[node]
            while node < stop:
                block = node // width
                zero, block_end = block * (2 * width + 1) + width, (block + 1) * width
                if node + width == block_end <= stop:
                    was_positive = positive[block]
                    if step > 0:
                        positive[block] += by_own[zero - shift[block]]
                        total += 2 * positive[block] - whole[block]
                    else:
                        positive[block] -= by_own[zero - shift[block] + 1]
                        total += whole[block] - 2 * was_positive
                    shift[block] += step
                    if abs(shift[block]) == width:
                        _settle(length, own, shift, by_own, block, width)
                else:
                    for edge in range(node, min(block_end, stop)):
                        old, weight = own[edge], length[edge]
                        own[edge] = old + step
                        if -width <= old <= width:
                            by_own[zero + old] -= weight
                        if -width <= old + step <= width:
                            by_own[zero + old + step] += weight
                        middle = 2 * (old + shift[block]) + step
                        total += weight if middle * step > 0 else -weight
                        if middle == 1:
                            positive[block] += step * weight
                node = block_end
        out[k] = total


def _settle(
    length: Numbers, own: list[int], shift: list[int], by_own: list[int], block: int, width: int
) -> None:
    """Hand a block's shift to its nodes, before a surplus of 0 leaves the table's range."""
    zero = block * (2 * width + 1) + width
    for cell in range(zero - width, zero + width + 1):
        by_own[cell] = 0
    for node in range(block * width, (block + 1) * width):
        own[node] += shift[block]
        if -width <= own[node] <= width:
            by_own[zero + own[node]] += length[node]
    shift[block] = 0


_sweep = entry_point(top_k_distances)


def compiled_top_k_distances(
    tree: RootedTree, a: Sequence[int], b: Sequence[int], width: int
) -> list[int]:
    import numpy as np  # The plain sweep must work without it.

    parent, head, first, second = (np.array(v, np.int64) for v in (tree.parent, tree.head, a, b))
    lengths = np.array(edge_lengths(tree), object)
    bits = 62 - (len(parent) * len(a)).bit_length()
    part, totals = np.empty(len(a), np.int64), np.zeros(len(a), object)
    for shift in range(0, lengths.max().bit_length(), bits):
        digits = ((lengths >> shift) & (2**bits - 1)).astype(np.int64)
        _sweep(parent, head, digits, first, second, width, part)
        totals += part.astype(object) << shift
    return list(totals)
