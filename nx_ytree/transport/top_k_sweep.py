"""The tree Wasserstein distance between two rankings' top k, for every k, in one sweep.

The rankings have no tie. An edge's *surplus* is how many more of a's top k than of b's lie below
it. Going to the next k adds 1 on the path up from a's item, and subtracts 1 on the path up from
b's. By heavy path decomposition, these paths are a few ranges of node numbers. By square root
decomposition, a range is a few single nodes and some whole blocks, each updated in constant time.
"""

from collections.abc import Sequence
from typing import Protocol

from nx_ytree._jit.entry_point import entry_point
from nx_ytree._trees import edge_lengths
from nx_ytree.model.rooted import Numbers, RootedTree


class _Output(Numbers, Protocol):
    def __setitem__(self, index: int, value: int, /) -> None: ...


def top_k_distances(
    parent: Numbers,
    head: Numbers,
    length: Numbers,
    a: Numbers,
    b: Numbers,
    width: int,
    out: _Output,
) -> None:
    """Write the sum of `length * |surplus|` for the top k + 1 to `out[k]`, for every k.

    `parent` and `head` are as in `RootedTree`, and `length` is that of the edge above each node.
    `a` and `b` are equally long lists of nodes. A block has `width` nodes.
    """
    blocks = len(parent) // width + 1
    # An edge's surplus is the `base` of its node plus its block's `shift`.
    base, shift = [0] * (blocks * width), [0] * blocks
    # For each block: the length of all its edges, the length of those with a positive surplus, and
    # a histogram of the lengths by `base`, from -width to width.
    block_length, positive = [0] * blocks, [0] * blocks
    length_by_base = [0] * (blocks * (2 * width + 1))
    for node in range(len(parent)):
        block_length[node // width] += length[node]
    for block in range(blocks):
        length_by_base[block * (2 * width + 1) + width] = block_length[block]

    total = 0
    for k in range(len(a)):
        u, v = a[k] + 0, b[k] + 0  # Adding 0 widens a short integer from an array.
        while u != v:
            # Take the next part of the path from u to v: the edges node..stop change by `step`.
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
                if node + width == block_end <= stop:  # A whole block, in constant time.
                    was_positive = positive[block]
                    if step > 0:
                        positive[block] += length_by_base[zero - shift[block]]
                        total += 2 * positive[block] - block_length[block]
                    else:
                        positive[block] -= length_by_base[zero - shift[block] + 1]
                        total += block_length[block] - 2 * was_positive
                    shift[block] += step
                    if abs(shift[block]) == width:
                        _apply_shift(length, base, shift, length_by_base, block, width)
                else:  # Part of a block, one edge at a time.
                    for edge in range(node, min(block_end, stop)):
                        old, weight = base[edge], length[edge]
                        base[edge] = old + step
                        if -width <= old <= width:
                            length_by_base[zero + old] -= weight
                        if -width <= old + step <= width:
                            length_by_base[zero + old + step] += weight
                        middle = 2 * (old + shift[block]) + step  # Old plus new surplus.
                        total += weight if middle * step > 0 else -weight
                        if middle == 1:
                            positive[block] += step * weight
                node = block_end
        out[k] = total


def _apply_shift(
    length: Numbers,
    base: list[int],
    shift: list[int],
    length_by_base: list[int],
    block: int,
    width: int,
) -> None:
    """Move a block's shift into its nodes, so that its histogram still covers a surplus of 0."""
    zero = block * (2 * width + 1) + width
    for cell in range(zero - width, zero + width + 1):
        length_by_base[cell] = 0
    for node in range(block * width, (block + 1) * width):
        base[node] += shift[block]
        if -width <= base[node] <= width:
            length_by_base[zero + base[node]] += length[node]
    shift[block] = 0


_compiled_sweep = entry_point(top_k_distances)


def compiled_top_k_distances(
    tree: RootedTree, a: Sequence[int], b: Sequence[int], width: int
) -> list[int]:
    """Return what `top_k_distances` writes, using compiled code, for lengths of any size."""
    import numpy as np  # The plain sweep must work without it.

    parent, head, first, second = (np.array(v, np.int64) for v in (tree.parent, tree.head, a, b))
    lengths = np.array(edge_lengths(tree), object)
    # Lengths are cut into limbs that are short enough for every total to fit in an int64.
    bits = 62 - (len(parent) * len(a)).bit_length()
    limb_totals, totals = np.empty(len(a), np.int64), np.zeros(len(a), object)
    for shift in range(0, lengths.max().bit_length(), bits):
        limb = ((lengths >> shift) & (2**bits - 1)).astype(np.int64)
        _compiled_sweep(parent, head, limb, first, second, width, limb_totals)
        totals += limb_totals.astype(object) << shift
    return list(totals)
