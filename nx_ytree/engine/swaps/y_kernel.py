"""Kernels for rankings whose nodes span a path or a Y, where both bounds are the distance."""

from collections.abc import Sequence
from functools import cached_property

from nx_ytree.engine.kernel import Kernel
from nx_ytree.engine.routes import is_worth_compiling
from nx_ytree.engine.swaps.units import CompiledKernel, PlainKernel, Quantity, Units
from nx_ytree.kernels.compiled.layout import Nodes, Sink
from nx_ytree.kernels.compiled.y_tables import ROWS, YTables, y_scratch, y_tables
from nx_ytree.kernels.compiled.y_tiles import y_tile
from nx_ytree.kernels.span import Span
from nx_ytree.kernels.y_distance import y_distance


class YKernels:
    def __init__(self, span: Span, size: int) -> None:
        self.span, self.size = span, size

    @cached_property
    def _tables(self) -> YTables:
        return y_tables(self.span, self.size)

    def chosen(self, quantity: Quantity, units: Units, pairs: int) -> Kernel:
        plain = _Plain(self.span, self.size, quantity, units)
        if is_worth_compiling("Swaps on a Y-tree", pairs * plain.pair_work):
            return _Compiled(self._tables, self.size, quantity, units)
        return plain


class _Plain(PlainKernel):
    def __init__(self, span: Span, size: int, quantity: Quantity, units: Units) -> None:
        super().__init__(units, 3000 + 400 * size)
        self.starts, self.depth, self.only_excess = span.starts, span.depth, quantity == "excess"

    def length(self, source: Sequence[int], target: Sequence[int]) -> int:
        place = [-1] * len(self.depth)
        for column, node in enumerate(source):
            place[node] = column
        half, excess = y_distance(self.starts, self.depth, place, source, target)
        return excess if self.only_excess else half + excess


class _Compiled(CompiledKernel):
    def __init__(self, tables: YTables, size: int, quantity: Quantity, units: Units) -> None:
        super().__init__(units, size + 32, len(tables.tree.width))
        self.tables, self.only_excess = tables, quantity == "excess"

    def run(self, rows: Nodes, others: Nodes, sink: Sink) -> None:
        scratch = y_scratch(self.tables, min(len(rows), ROWS))
        for top in range(0, len(rows), ROWS):
            strip = slice(top, top + ROWS)
            part = sink._replace(
                offsets=sink.offsets[strip], firsts=sink.firsts[strip], cutoffs=sink.cutoffs[strip]
            )
            y_tile(self.tables, scratch, rows[strip], others, part, self.only_excess)
