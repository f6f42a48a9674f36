"""The arguments that compiled kernels share: a tree as arrays, and where results go."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import always_inlined, inlined
from nx_ytree.kernels.compiled.wide import Width, Words, bits_from, rounded, to_words
from nx_ytree.kernels.y_distance import Starts
from nx_ytree.model.rooted import common_ancestor

_Number = TypeVar("_Number", bound=np.generic)
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Nodes: TypeAlias = NDArray[np.int16] | NDArray[np.int32]  # A row of node numbers for each ranking.

always_inlined(common_ancestor)  # The model knows nothing of compiling.


def aligned_zeros(shape: tuple[int, ...], dtype: type[_Number]) -> NDArray[_Number]:
    """Zeros that start on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    start = -room.ctypes.data % 64
    return room[start : start + size].view(dtype).reshape(shape)


class PackedTree(NamedTuple):
    parent: Ints
    head: Ints
    depth: Words
    width: Width  # Enough words for any distance, and a sign.
    starts: Starts


def packed(
    parent: Sequence[int], head: Sequence[int], depth: Sequence[int], starts: Starts
) -> PackedTree:
    # Each width is compiled separately, so there are few. Two words serve nearly every tree.
    width = 2
    while (2 * sum(depth)).bit_length() >= 64 * width:
        width *= 2
    arrays = np.array(parent, np.int64), np.array(head, np.int64)
    return PackedTree(*arrays, to_words(depth, width), (0,) * width, starts)


class Sink(NamedTuple):
    """Where a tile's results go. Row i against other j is cell `offsets[i] + j`."""

    words: Ints
    floats: Floats  # The same memory.
    offsets: Ints
    firsts: Ints  # For each row, the first other that is wanted.
    cutoffs: Floats  # For each row. Where D/2 is more than this, D/2 will do as the result.
    cell_words: int  # Exact results of so many words; or 0, for floats.
    exponent: int  # A float is the exact result times 2**exponent.


@inlined
def put(sink: Sink, cell: int, value: int) -> None:
    if sink.cell_words == 0:
        sink.floats[cell] = rounded(value, sink.exponent)
    for word in range(sink.cell_words):
        sink.words[cell * sink.cell_words + word] = bits_from(value, 64 * word)
