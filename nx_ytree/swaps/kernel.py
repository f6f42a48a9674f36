"""The arguments that compiled kernels share: a tree as arrays, and where results go.

What a swap kernel computes, and how it writes that down.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import always_inlined, inlined
from nx_ytree._jit.limbs import Limbs, Width, bits_from, from_limbs, rounded, to_limbs
from nx_ytree._trees import Starts
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import common_ancestor
from nx_ytree.pairwise.kernel import Kernel, Values

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Nodes: TypeAlias = NDArray[np.int16] | NDArray[np.int32]  # A row of node numbers for each ranking.

always_inlined(common_ancestor)  # The model knows nothing of compiling.


class PackedTree(NamedTuple):
    parent: Ints
    head: Ints
    depth: Limbs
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
    return PackedTree(*arrays, to_limbs(depth, width), (0,) * width, starts)


class TileOutput(NamedTuple):
    """Where a tile's results go. Row i against other j is cell `offsets[i] + j`."""

    words: Ints
    floats: Floats  # The same memory.
    offsets: Ints
    firsts: Ints  # For each row, the first other that is wanted.
    cutoffs: Floats  # For each row. Where D/2 is more than this, D/2 will do as the result.
    cell_words: int  # Exact results of so many words; or 0, for floats.
    exponent: int  # A float is the exact result times 2**exponent.


@inlined
def put(sink: TileOutput, cell: int, value: int) -> None:
    if sink.cell_words == 0:
        sink.floats[cell] = rounded(value, sink.exponent)
    for word in range(sink.cell_words):
        sink.words[cell * sink.cell_words + word] = bits_from(value, 64 * word)


Quantity = Literal["exact", "lower", "upper", "excess"]  # "excess" is the lower bound less D/2.


def longest(tree: NumberedTree[Any]) -> int:
    """A length that no distance or bound exceeds."""
    return 2 * sum(tree.rooted.depth)


def packed_tree(tree: NumberedTree[Any]) -> PackedTree:
    rooted = tree.rooted
    return packed(rooted.parent, rooted.head, rooted.depth, rooted.starts or (0, 0, 0, 0))


class Units(NamedTuple):
    """Exact lengths as int64 or Python integers; or floats, of the length times 2**exponent."""

    dtype: np.dtype[Any]
    exponent: int = 0

    def value(self, length: int) -> float:
        return Scale("float", 2**-self.exponent).number(length) if self.dtype == float else length


def exact_units(tree: NumberedTree[Any]) -> Units:
    return Units(np.dtype(np.int64 if tree.derived(longest) < 2**63 else object))


def result_units(tree: NumberedTree[Any], as_floats: bool) -> Units:
    """Finished floats, if they are wanted and a kernel can round them; or else exact lengths."""
    kind, denominator = tree.scale.kind, tree.scale.denominator
    is_wanted = kind == "float" or (as_floats and kind == "int")
    if is_wanted and tree.derived(longest) // denominator < 2**1000:
        return Units(np.dtype(np.float64), 1 - denominator.bit_length())
    return exact_units(tree)


class PlainKernel(Kernel):
    """One pair at a time, in Python."""

    def __init__(self, units: Units, pair_work: int) -> None:
        self.units, self.dtype, self.pair_work = units, units.dtype, pair_work

    @abstractmethod
    def length(self, source: Sequence[int], target: Sequence[int]) -> int: ...

    def fill(
        self,
        cells: Values,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None = None,
    ) -> None:
        targets = others.tolist()
        for source, offset, first in zip(rows.tolist(), offsets, firsts, strict=True):
            lengths = [self.length(source, target) for target in targets[first:]]
            cells[offset + first : offset + len(targets)] = list(map(self.units.value, lengths))


class CompiledKernel(Kernel):
    """A tile at a time, written to machine words. `width` is how many a length can take."""

    def __init__(self, units: Units, pair_work: int, width: int) -> None:
        self.units, self.dtype, self.pair_work = units, units.dtype, pair_work
        self.cell_words = width if units.dtype == object else int(units.dtype == np.int64)

    @abstractmethod
    def run(self, rows: Nodes, others: Nodes, sink: TileOutput) -> None: ...

    def fill(
        self,
        cells: Values,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None = None,
    ) -> None:
        if self.dtype != object:
            self._write(cells.view(np.int64), rows, others, offsets, firsts, cutoffs)
            return
        words = np.zeros((len(rows), len(others), self.cell_words), np.int64)
        own_offsets = np.arange(len(rows)) * len(others)
        self._write(words.reshape(-1), rows, others, own_offsets, firsts, None)
        for row, offset, first in zip(words, offsets, firsts, strict=True):
            cells[offset + first : offset + len(others)] = from_limbs(row[first:])

    def _write(
        self,
        words: Ints,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None,
    ) -> None:
        limits = np.full(len(rows), np.inf) if cutoffs is None else cutoffs
        floats = words.view(np.float64)
        # Numba compiles again for arrays that are read-only, as those off a network can be.
        rows, others = (np.require(array, requirements=["C", "W"]) for array in (rows, others))
        sink = TileOutput(
            words, floats, offsets, firsts, limits, self.cell_words, self.units.exponent
        )
        self.run(rows, others, sink)
