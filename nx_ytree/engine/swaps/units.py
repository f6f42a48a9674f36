"""What a swap kernel computes, and how it writes that down."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from nx_ytree.engine.kernel import Kernel, Values
from nx_ytree.kernels.compiled.layout import Floats, Ints, Nodes, PackedTree, Sink, packed
from nx_ytree.kernels.compiled.wide import from_words
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree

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
    def run(self, rows: Nodes, others: Nodes, sink: Sink) -> None: ...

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
            cells[offset + first : offset + len(others)] = from_words(row[first:])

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
        sink = Sink(words, floats, offsets, firsts, limits, self.cell_words, self.units.exponent)
        self.run(rows, others, sink)
