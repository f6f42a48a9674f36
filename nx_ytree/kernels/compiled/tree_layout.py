"""The arguments of the compiled kernels for any tree."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.compiled.layout import Ints, Sink
from nx_ytree.kernels.compiled.wide import Width, Words, to_words, widened
from nx_ytree.kernels.small_tree import SmallTree
from nx_ytree.kernels.workspace import (
    Workspace,
    beyond_any_excess,
    buffer_sizes,
    cut_workspace,
)

# What a tile gives. EXCESS is the lower bound less D/2.
LOWER, UPPER, EXACT, EXCESS = range(4)


class Lengths(NamedTuple):
    """A tree's depths as words."""

    depth: Words
    beyond: Words  # As in `Workspace`.
    width: Width


def packed_lengths(depth: Sequence[int], total_length: int) -> Lengths:
    beyond = beyond_any_excess(len(depth), total_length)
    # Each width is compiled separately, so there are few. Sums hold up to hundreds of `beyond`.
    width = 2
    while beyond.bit_length() + 10 >= 63 * width:
        width *= 2
    return Lengths(to_words(depth, width), to_words([beyond], width), (0,) * width)


class Scratch(NamedTuple):
    """The memory of a workspace. One thread may use it at a time."""

    numbers: Ints
    lengths: Words
    size: int


def new_scratch(size: int, width: Width) -> Scratch:
    numbers, lengths = buffer_sizes(size)
    return Scratch(np.zeros(numbers, np.int64), np.zeros((lengths, len(width)), np.int64), size)


class PackedSmallTree(NamedTuple):
    parent: Ints
    above: Ints
    meet: Ints
    hops: Ints
    lengths: Lengths


def packed_small_tree(tree: SmallTree, lengths: Lengths) -> PackedSmallTree:
    parent, above, meet, hops = (
        np.array(table, np.int64) for table in (tree.parent, tree.above, tree.meet, tree.hops)
    )
    return PackedSmallTree(parent, above, meet, hops, lengths)


def unpacked(tree: PackedSmallTree) -> SmallTree:
    depth = widened(tree.lengths.depth, tree.lengths.width)
    return SmallTree(tree.parent, depth, tree.above, tree.meet, tree.hops)


def workspace_in(scratch: Scratch, lengths: Lengths) -> Workspace:
    beyond = widened(lengths.beyond, lengths.width)[0]
    wide = widened(scratch.lengths, lengths.width)
    return cut_workspace(scratch.numbers, wide, scratch.size, beyond)


@inlined
def put_unknown(sink: Sink, cell: int) -> None:
    """Write all ones: -1 as an integer, and NaN as a float."""
    words = max(sink.cell_words, 1)
    for word in range(words):
        sink.words[cell * words + word] = -1
