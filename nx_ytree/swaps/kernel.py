"""What the swap kernels share: base classes, the units of results, and arrays for compiled code.

A kernel for the swap distance subclasses `PlainKernel` and implements `length`, or subclasses
`CompiledKernel` and implements `run`. The base classes turn those into `Kernel.fill`.
"""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import always_inlined, inlined
from nx_ytree._jit.limbs import Limbs, Width, bits_from, from_limbs, round_to_float, to_limbs
from nx_ytree._trees import Starts
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import common_ancestor
from nx_ytree.pairwise.kernel import Destination, Kernel

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Nodes: TypeAlias = NDArray[np.int16] | NDArray[np.int32]  # A row of node numbers for each ranking.

# What a kernel computes: the distance, a bound on it, or the excess. Here the excess is the lower
# bound minus half the displacement (D/2).
Quantity = Literal["exact", "lower", "upper", "excess"]

_MIN_WIDTH = 2  # In 64-bit limbs. This is enough for nearly every tree.
_MAX_FLOAT_RESULT = 2**1000  # Safely below the largest float, which is nearly 2**1024.

always_inlined(common_ancestor)  # Marked here, because `model` may not import `_jit`.


def length_limit(tree: NumberedTree[Any]) -> int:
    """Return a length that no distance or bound on this tree exceeds."""
    return 2 * sum(tree.rooted.depth)


class Units(NamedTuple):
    """How a kernel represents a length in its results.

    With a `dtype` of int64 or object, it is the exact integer length. With float64, it is that
    integer times `2**exponent`, correctly rounded.
    """

    dtype: np.dtype[Any]
    exponent: int = 0

    def value(self, length: int) -> float:
        """Return an exact length in these units."""
        return Scale("float", 2**-self.exponent).number(length) if self.dtype == float else length


def exact_units(tree: NumberedTree[Any]) -> Units:
    """Return int64 units if every length on this tree fits, and otherwise Python integers."""
    return Units(np.dtype(np.int64 if tree.derived(length_limit) < 2**63 else object))


def result_units(tree: NumberedTree[Any], as_floats: bool) -> Units:
    """Return float units if floats are wanted and a kernel can round them, or else exact units.

    A kernel can only divide by a power of two, which rules out weights that are fractions. Lengths
    that might overflow a float are also left exact, so that `Scale` can raise an error for them.
    """
    kind, denominator = tree.scale.kind, tree.scale.denominator
    wants_floats = kind == "float" or (as_floats and kind == "int")
    if wants_floats and tree.derived(length_limit) // denominator < _MAX_FLOAT_RESULT:
        return Units(np.dtype(np.float64), 1 - denominator.bit_length())
    return exact_units(tree)


class PackedTree(NamedTuple):
    """The arrays of a `RootedTree`, in a form that compiled code can take."""

    parent: Ints
    head: Ints
    depth: Limbs
    width: Width  # Enough limbs for any distance, and a sign bit.
    starts: Starts


def pack_tree(
    parent: Sequence[int], head: Sequence[int], depth: Sequence[int], starts: Starts
) -> PackedTree:
    """Return a tree's lists as a `PackedTree`, with enough limbs for any distance on it."""
    # Each width is compiled separately, so only powers of two are used.
    width = _MIN_WIDTH
    while (2 * sum(depth)).bit_length() >= 64 * width:
        width *= 2
    arrays = np.array(parent, np.int64), np.array(head, np.int64)
    return PackedTree(*arrays, to_limbs(depth, width), (0,) * width, starts)


def pack_whole_tree(tree: NumberedTree[Any]) -> PackedTree:
    """Return the whole of `tree` as a `PackedTree`."""
    rooted = tree.rooted
    return pack_tree(rooted.parent, rooted.head, rooted.depth, rooted.starts or (0, 0, 0, 0))


class TileOutput(NamedTuple):
    """A `Destination`, in a form that compiled code can take.

    The result for row i and other j goes in cell `offsets[i] + j`.
    """

    limbs: Ints  # The cells as 64-bit integers, for exact results.
    floats: Floats  # The same memory, for float results.
    offsets: Ints
    firsts: Ints  # For each row, the first other that is needed.
    cutoffs: Floats  # For each row. If D/2 is above this, D/2 may be written as the result.
    cell_limbs: int  # The number of limbs in an exact result, or 0 if the results are floats.
    exponent: int  # A float result is the exact result times 2**exponent.


@inlined
def write_cell(output: TileOutput, cell: int, value: int) -> None:
    """Write the exact length `value` to one cell, as a float or as limbs."""
    if output.cell_limbs == 0:
        output.floats[cell] = round_to_float(value, output.exponent)
    for limb in range(output.cell_limbs):
        output.limbs[cell * output.cell_limbs + limb] = bits_from(value, 64 * limb)


class PlainKernel(Kernel):
    """A kernel that compares one pair at a time, in Python."""

    def __init__(self, units: Units, pair_work: int) -> None:
        self.units, self.dtype, self.pair_work = units, units.dtype, pair_work

    @abstractmethod
    def length(self, source: Sequence[int], target: Sequence[int]) -> int:
        """Return the exact result for two rankings, each given as a row of nodes."""

    def fill(self, rows: Nodes, others: Nodes, out: Destination) -> None:
        targets = others.tolist()
        for source, offset, first in zip(rows.tolist(), out.offsets, out.firsts, strict=True):
            lengths = [self.length(source, target) for target in targets[first:]]
            values = list(map(self.units.value, lengths))
            out.cells[offset + first : offset + len(targets)] = values


class CompiledKernel(Kernel):
    """A kernel that fills a whole tile in compiled code.

    `width` is the number of 64-bit limbs that a length may need.
    """

    def __init__(self, units: Units, pair_work: int, width: int) -> None:
        self.units, self.dtype, self.pair_work = units, units.dtype, pair_work
        self.cell_limbs = width if units.dtype == object else int(units.dtype == np.int64)

    @abstractmethod
    def run(self, rows: Nodes, others: Nodes, output: TileOutput, /) -> None:
        """Write the result for each row and each other to `output`."""

    def fill(self, rows: Nodes, others: Nodes, out: Destination) -> None:
        if self.dtype != object:
            self._write(rows, others, out._replace(cells=out.cells.view(np.int64)))
            return
        # Compiled code cannot write Python integers, so it writes limbs, which are converted here.
        limbs = np.zeros((len(rows), len(others), self.cell_limbs), np.int64)
        block_offsets = np.arange(len(rows)) * len(others)
        self._write(rows, others, Destination(limbs.reshape(-1), block_offsets, out.firsts))
        for row, offset, first in zip(limbs, out.offsets, out.firsts, strict=True):
            out.cells[offset + first : offset + len(others)] = from_limbs(row[first:])

    def _write(self, rows: Nodes, others: Nodes, out: Destination) -> None:
        """Call `run`, for a destination whose cells are 64-bit integers."""
        limbs, offsets, firsts, cutoffs = out
        limits = np.full(len(rows), np.inf) if cutoffs is None else cutoffs
        floats = limbs.view(np.float64)
        # Arrays received over a network can be read-only, and Numba would compile again for those.
        rows, others = (np.require(array, requirements=["C", "W"]) for array in (rows, others))
        output = TileOutput(
            limbs, floats, offsets, firsts, limits, self.cell_limbs, self.units.exponent
        )
        self.run(rows, others, output)
