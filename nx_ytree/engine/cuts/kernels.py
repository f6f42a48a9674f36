"""The kernels that need no vectors."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree.engine.cuts.exact import Row
from nx_ytree.engine.cuts.lists import Lists
from nx_ytree.engine.cuts.vectors import scatter
from nx_ytree.engine.kernel import Kernel, Rows, Values
from nx_ytree.kernels.compiled.cityblock import displacement_tile
from nx_ytree.kernels.compiled.short_lists import DigitTree, Weighing, short_lists_tile
from nx_ytree.kernels.cuts import ItemTree
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import FloatArray, IntArray

_CODES_AT_A_TIME = 2**20


class CompleteDisplacement(Kernel):
    """Exact, for lengths whose sums a float holds. See `displacement_tile`."""

    def __init__(
        self,
        tree: RootedTree,
        nodes: Sequence[int],
        lengths: Sequence[int],
        divisor: float,
        dtype: type,
        *,
        on_positions: bool,
        is_compiled: bool,
    ) -> None:
        self.dtype, self.on_positions, self.is_compiled = np.dtype(dtype), on_positions, is_compiled
        self.divisor = divisor
        self.paths, reaches = _ways_down(tree, nodes, lengths)
        self.reaches = reaches.astype(np.float32) if reaches.sum() < 2**24 else reaches
        self.pair_work = 2 + (reaches.size // 16 if is_compiled else 4 * reaches.size)
        self.lot = _CODES_AT_A_TIME // max(len(nodes), 1) + 1

    def fill(
        self,
        cells: Values,
        rows: Lists,
        others: Lists,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        for part, lot in rows.in_lots(min(self.lot, 128)):
            left = self._table(lot)
            for other_part, other_lot in others.in_lots(self.lot):
                right = self._table(other_lot)
                places = offsets[part] + other_part.start, firsts[part] - other_part.start
                if self.is_compiled:
                    displacement_tile(
                        cells, left, right, self.paths, self.reaches, self.divisor, *places
                    )
                else:
                    scatter(cells, np.array([self._distances(row, right) for row in left]), *places)

    def paired(self, rows: Any, others: Any) -> Values:
        values = np.empty(len(rows), self.dtype)
        for part, lot in rows.in_lots(self.lot):
            values[part] = self._distances(self._table(lot), self._table(others[part]))
        return values

    def compile(self, rows: Rows) -> None:
        self.block(rows[:1], rows[:1])

    def _table(self, lists: Lists) -> NDArray[Any]:
        table = lists.table(self.paths.shape[1])
        if self.on_positions:
            items, places = table.copy(), np.arange(table.shape[1])
            table[np.arange(len(table))[:, None], items] = places
        return table

    def _distances(self, a: NDArray[Any], b: NDArray[Any]) -> FloatArray:
        up = np.zeros(len(b))
        for path, reach in zip(self.paths, self.reaches, strict=True):
            up += (reach[a] - np.minimum(reach[a], reach[b]) * (path[a] == path[b])).sum(axis=-1)
        return 2 * up / self.divisor


def _ways_down(
    tree: RootedTree, nodes: Sequence[int], lengths: Sequence[int]
) -> tuple[NDArray[np.int32], FloatArray]:
    """By level and item: the chain of first children that its way follows, and for how far."""
    ways: list[tuple[tuple[int, int], ...]] = [()] * len(tree.parent)
    for node in range(1, len(ways)):
        way = ways[tree.parent[node]]
        if way and tree.head[node] != node:
            ways[node] = (*way[:-1], (way[-1][0], way[-1][1] + lengths[node]))
        else:
            ways[node] = (*way, (node, lengths[node]))
    levels = max(map(len, ways))
    padded = [ways[node] + ((0, 0),) * (levels - len(ways[node])) for node in nodes]
    paths, reaches = np.array(padded, float).reshape(len(nodes), levels, 2).T
    return paths.astype(np.int32, order="C"), reaches.copy()


class ShortLists(Kernel):
    """Compiled, and in floats. See `short_lists_tile`."""

    dtype = np.dtype(np.float64)

    def __init__(self, tree: DigitTree, weighing: Weighing, pair_work: int) -> None:
        self.tree, self.weighing, self.pair_work = tree, weighing, pair_work

    def fill(
        self,
        cells: Values,
        rows: Lists,
        others: Lists,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        self._run(cells, rows, others, offsets, firsts, np.full(len(rows), len(others)))

    def paired(self, rows: Any, others: Any) -> Values:
        values, own = np.empty(len(rows)), np.arange(len(rows))
        self._run(values, rows, others, np.zeros_like(own), own, own + 1)
        return values

    def _run(self, cells: Values, rows: Lists, others: Lists, *places: IntArray) -> None:
        left, right = ((own.codes, own.tied, own.starts, own.stops) for own in (rows, others))
        short_lists_tile(cells, self.tree, self.weighing, left, right, *places)


def digit_tree(tree: RootedTree, items: ItemTree | None, nodes: Sequence[int]) -> DigitTree:
    """Without `items`, it serves only rankings whose left-out groups are never looked at."""
    bits = 50 - (4 * len(nodes)).bit_length()  # So that a float holds a digit times any size.
    if items is None:
        size, moment = [0], [0]
    else:
        tree, nodes = items.rooted, items.renumbered(nodes)
        size, moment = list(items.size), [*items.moment, items.total_moment]
    shifts = range(0, max(*tree.depth, moment[-1]).bit_length(), bits)[::-1] or range(1)

    def digits(values: Sequence[int]) -> IntArray:
        whole = np.array(values, object if len(shifts) > 1 else np.int64)
        return np.stack([(whole >> shift) & (2**bits - 1) for shift in shifts], 1).astype(np.int64)

    node, parent, head, end, sizes = (
        np.array(values, np.int64) for values in (nodes, tree.parent, tree.head, tree.end, size)
    )
    return DigitTree(node, parent, head, end, sizes, digits(tree.depth), digits(moment), 2.0**bits)


class PairByPair(Kernel):
    """The exact kernels: for a few pairs, and for whatever the others cannot hold."""

    def __init__(
        self,
        distance: Callable[[Row, Row], object],
        nodes: Sequence[int],
        dtype: type,
        pair_work: int,
    ) -> None:
        self.distance, self.nodes = distance, nodes
        self.dtype, self.pair_work = np.dtype(dtype), pair_work

    def fill(
        self,
        cells: Values,
        rows: Lists,
        others: Lists,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        own = [self._row(rows, i) for i in range(len(rows))]
        for j in range(len(others)):
            other = self._row(others, j)
            for i in np.flatnonzero(firsts <= j):
                cells[offsets[i] + j] = self.distance(own[i], other)

    def _row(self, lists: Lists, row: int) -> Row:
        part = slice(lists.starts[row], lists.stops[row])
        tied = lists.tied[part].tobytes()
        listed = list(map(self.nodes.__getitem__, lists.codes[part].tolist()))
        return Row(listed, tied if 1 in tied else b"")
