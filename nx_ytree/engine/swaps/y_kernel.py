"""Kernels for rankings whose nodes span a path or a Y, where both bounds are the distance."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from nx_ytree.engine.kernel import Kernel, Values
from nx_ytree.engine.routes import is_worth_compiling
from nx_ytree.engine.swaps.units import CompiledKernel, PlainKernel, Quantity, Units
from nx_ytree.kernels.compiled.layout import Floats, Ints, Nodes, Sink
from nx_ytree.kernels.compiled.y_tables import ROWS, YTables, y_tables
from nx_ytree.kernels.span import Span
from nx_ytree.kernels.y_arrays import Excesses, half_displacements, suits_arrays
from nx_ytree.kernels.y_distance import y_lengths

_FEWEST_FOR_ARRAYS = 300  # Pairs. NumPy takes as long to get going.
_ARRAY_CELLS = 2**17  # Pairs times items at a time.


class YKernels:
    """The three routes, which agree to the last bit: Python, NumPy and compiled code."""

    def __init__(self, span: Span, size: int) -> None:
        self.span, self.size = span, size

    @cached_property
    def _tables(self) -> YTables:
        return y_tables(self.span, self.size)

    @cached_property
    def _excesses(self) -> Excesses:
        return Excesses(self._tables)

    def chosen(self, quantity: Quantity, units: Units, pairs: int) -> Kernel:
        plain = self.uncompiled(quantity, units, pairs)
        if is_worth_compiling("Swaps on a Y-tree", pairs * plain.pair_work, max(self.span.depth)):
            return _Compiled(self._tables, self.size, quantity, units)
        return plain

    def uncompiled(self, quantity: Quantity, units: Units, pairs: int) -> Kernel:
        if pairs >= _FEWEST_FOR_ARRAYS and suits_arrays(self._tables, self.size):
            return _Arrays(self._excesses, self.size, quantity, units)
        return _Plain(self.span, self.size, quantity, units)


class _Plain(PlainKernel):
    def __init__(self, span: Span, size: int, quantity: Quantity, units: Units) -> None:
        super().__init__(units, 1500 + 110 * size)
        self.starts, self.depth, self.only_excess = span.starts, span.depth, quantity == "excess"

    def length(self, source: Sequence[int], target: Sequence[int]) -> int:
        images = list(range(len(self.depth)))
        half, excess = y_lengths(self.starts, self.depth, source, target, images)
        return excess if self.only_excess else half + excess


class _Arrays(Kernel):
    def __init__(self, excesses: Excesses, size: int, quantity: Quantity, units: Units) -> None:
        self.excesses, self.tables, self.units = excesses, excesses.tables, units
        self.dtype, self.only_excess = units.dtype, quantity == "excess"
        limbs = len(self.tables.depths)
        self.joins_as_words = limbs <= 2 and not self.dtype.hasobject
        self.pair_work = 150 + 5 * size * limbs + 2 * len(excesses.regions)
        self.pair_work += 0 if self.joins_as_words else 300 + 150 * limbs

    def fill(
        self,
        cells: Values,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None = None,
    ) -> None:
        pairs = _ARRAY_CELLS // (rows.shape[1] + 1) + 1
        width = max(min(len(others), pairs), 1)
        height = pairs // width
        for top in range(0, len(rows), height):
            strip = slice(top, top + height)
            for left in range(max(firsts[top], 0), len(others), width):
                columns = np.arange(left, min(left + width, len(others)))
                values = self._values(rows[strip], others[left : left + width])
                is_wanted = columns >= firsts[strip, None]
                cells[(offsets[strip, None] + columns)[is_wanted]] = values[is_wanted]

    def _values(self, rows: Nodes, others: Nodes) -> Values:
        sums = self.excesses.between(rows, others)
        if not self.only_excess:
            sums += half_displacements(self.tables, rows, others)
        bits, limbs = self.tables.limb_bits, range(len(self.tables.depths))
        values = np.zeros(sums.shape[1:], self.dtype if self.joins_as_words else object)
        for limb in limbs:
            if values.dtype == float:  # Two exact terms at most, so it is rounded once.
                values += sums[limb] * math.ldexp(1, bits * limb + self.units.exponent)
            else:
                values += sums[limb].astype(np.int64).astype(values.dtype) << bits * limb
        if values.dtype != self.dtype:
            values.flat[:] = list(map(self.units.value, values.flat))
        return values


class _Compiled(CompiledKernel):
    def __init__(self, tables: YTables, size: int, quantity: Quantity, units: Units) -> None:
        # As for deeply nested pairs. Most take a tenth of this.
        super().__init__(units, 32 + size, len(tables.tree.width))
        self.tables, self.only_excess = tables, quantity == "excess"
        self.size = size

    @property
    def usual_pair_work(self) -> int:
        return (5 + self.size // 2) * len(self.tables.tree.width) // 2

    def run(self, rows: Nodes, others: Nodes, sink: Sink) -> None:
        from nx_ytree.kernels.compiled.y_tiles import y_scratch, y_tile

        if not len(rows):
            return
        scratch = y_scratch(self.tables, rows[:ROWS])
        for top in range(0, len(rows), ROWS):
            strip = slice(top, top + ROWS)
            part = sink._replace(
                offsets=sink.offsets[strip], firsts=sink.firsts[strip], cutoffs=sink.cutoffs[strip]
            )
            y_tile(self.tables, scratch, rows[strip], others, part, self.only_excess)
