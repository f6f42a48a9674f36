"""The compiled kernel for one set of ranked nodes. It is what an executor's workers are sent."""

from typing import Literal, NamedTuple

import numpy as np

from nx_ytree.kernels.compiled.layout import Floats, Ints, Nodes, PackedTree, Sink
from nx_ytree.kernels.compiled.tree_tiles import tree_tile
from nx_ytree.kernels.compiled.y_tables import ROWS, YTables, y_scratch
from nx_ytree.kernels.compiled.y_tiles import y_tile

# "both" is the distance where the bounds meet, and else 0. "excess" is the lower bound less D/2.
Quantity = Literal["lower", "upper", "both", "excess"]


class Tiler(NamedTuple):
    tables: YTables | PackedTree
    quantity: Quantity
    cell_words: int  # As in `Sink`.
    exponent: int

    def fill(
        self,
        words: Ints,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None = None,
    ) -> None:
        """Write to `words`, as `Sink` describes. `firsts` must not decrease."""
        tables, quantity = self.tables, self.quantity
        wanted = quantity in ("lower", "both"), quantity in ("upper", "both")
        limits = np.full(len(rows), np.inf) if cutoffs is None else cutoffs
        # Numba compiles again for arrays that are read-only, as those off a network can be.
        rows, others = (np.require(array, requirements=["C", "W"]) for array in (rows, others))
        if isinstance(tables, YTables):
            scratch = y_scratch(tables, min(len(rows), ROWS))
        for start in range(0, len(rows), ROWS):
            strip = slice(start, start + ROWS)
            sink = Sink(
                words,
                words.view(np.float64),
                offsets[strip],
                firsts[strip],
                limits[strip],
                self.cell_words,
                self.exponent,
            )
            if isinstance(tables, YTables):
                y_tile(tables, scratch, rows[strip], others, sink, quantity == "excess")
            else:
                tree_tile(tables, rows[strip], others, sink, *wanted)

    def compile(self, rows: Nodes) -> None:
        """Compile in this thread, where Ctrl-C can stop it, before other threads need the code."""
        self.block(rows[:1], rows[:0])

    def block(
        self, rows: Nodes, others: Nodes, firsts: Ints | None = None, cutoffs: Floats | None = None
    ) -> Ints:
        """Words by row, other and word. Cells before `firsts` are 0."""
        shape = (len(rows), len(others), max(self.cell_words, 1))
        words = np.empty(shape, np.int64) if firsts is None else np.zeros(shape, np.int64)
        offsets = np.arange(len(rows)) * len(others)
        firsts = np.zeros(len(rows), np.int64) if firsts is None else firsts
        self.fill(words.reshape(-1), rows, others, offsets, firsts, cutoffs)
        return words
