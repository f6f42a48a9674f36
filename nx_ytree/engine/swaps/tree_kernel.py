"""Kernels for rankings whose nodes span more than a Y: the bounds, and the search."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from nx_ytree.engine.kernel import Kernel, Values
from nx_ytree.engine.routes import is_worth_compiling
from nx_ytree.engine.swaps.pair import FOR_MANY, exact_length, length_bounds
from nx_ytree.engine.swaps.units import CompiledKernel, PlainKernel, Quantity, Units, packed_tree
from nx_ytree.kernels.compiled.layout import Floats, Ints, Nodes, PackedTree, Sink
from nx_ytree.kernels.compiled.tree_tiles import tree_tile
from nx_ytree.kernels.span import half_displacement
from nx_ytree.model.numbered_tree import NumberedTree

_MOST_REMEMBERED = 2**12


def tree_kernel(
    tree: NumberedTree[Any], size: int, quantity: Quantity, units: Units, pairs: int, effort: float
) -> Kernel:
    plain = _Plain(tree, size, quantity, units)
    if not is_worth_compiling("Swaps on a tree", pairs * plain.pair_work):
        return plain
    return _Compiled(tree.derived(packed_tree), size, plain)


class _Plain(PlainKernel):
    def __init__(self, tree: NumberedTree[Any], size: int, quantity: Quantity, units: Units):
        super().__init__(units, 20_000 + 10_000 * size)
        # Labels stay here, as an executor may be unable to unpickle them.
        self.tree = attrs.evolve(tree, nodes=(), labels=(), index={})
        self.quantity = quantity
        self.searched: dict[tuple[tuple[int, int], ...], int] = {}

    def length(self, source: Sequence[int], target: Sequence[int]) -> int:
        rooted = self.tree.rooted
        if self.quantity == "exact":
            return self._exact_length(source, target)
        lower, upper = length_bounds(rooted, source, target, with_upper=self.quantity == "upper")
        if self.quantity == "excess":
            return lower - half_displacement(
                rooted.parent, rooted.depth, rooted.head, source, target
            )
        return lower if self.quantity == "lower" else upper

    def _exact_length(self, source: Sequence[int], target: Sequence[int]) -> int:
        arcs = tuple(sorted(zip(source, target, strict=True)))
        if (length := self.searched.get(arcs)) is None:
            length = exact_length(self.tree, source, target, FOR_MANY)
            if len(self.searched) < _MOST_REMEMBERED:
                self.searched[arcs] = length
        return length


class _Compiled(CompiledKernel):
    def __init__(self, tree: PackedTree, size: int, plain: _Plain) -> None:
        super().__init__(plain.units, 512 * (size + 32), len(tree.width))
        self.tree, self.plain = tree, plain

    def run(self, rows: Nodes, others: Nodes, sink: Sink) -> None:
        quantity = self.plain.quantity
        wanted = quantity in ("lower", "exact"), quantity in ("upper", "exact")
        tree_tile(self.tree, rows, others, sink, *wanted)

    def fill(
        self,
        cells: Values,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None = None,
    ) -> None:
        super().fill(cells, rows, others, offsets, firsts, cutoffs)
        for i in range(len(rows) if self.plain.quantity == "exact" else 0):
            # The tile has left 0 where the bounds differ.
            values = cells[offsets[i] + firsts[i] : offsets[i] + len(others)]
            for j in np.flatnonzero(values == 0):
                length = self.plain.length(rows[i].tolist(), others[firsts[i] + j].tolist())
                values[j] = self.units.value(length)
