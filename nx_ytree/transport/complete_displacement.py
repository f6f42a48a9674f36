"""The kernels that need no vectors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.kernel import Kernel, Rows, Values, scatter
from nx_ytree.transport.cityblock import _PANEL, _Values
from nx_ytree.transport.rows import Lists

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


@entry_point
def displacement_tile(
    cells: _Values,
    rows: _Values,
    others: _Values,
    paths: _Values,
    reaches: _Values,
    divisor: float,
    offsets: IntArray,
    firsts: IntArray,
) -> None:
    """Displacements of complete rankings, which are codes by row and place.

    On its way from the root an item follows a few `paths`, by level, and `reaches` so far along
    each. Two items' ways overlap only where they follow the same path.
    """
    count, places = others.shape
    levels = len(paths)
    totals = np.zeros((len(rows), _PANEL), reaches.dtype)
    their_path, their_reach = (
        np.zeros((4, _PANEL), paths.dtype),
        np.zeros((4, _PANEL), reaches.dtype),
    )
    whole = 0.0
    for level in range(levels):
        for item in range(places):
            whole += reaches[level, item]
    for left in range(0, count, _PANEL):
        width = min(_PANEL, count - left)
        totals[:] = 0
        for level in range(levels):
            path, reach = paths[level], reaches[level]
            for place in range(0, places, 4):
                their_reach[:] = 0
                for f in range(min(4, places - place)):
                    for j in range(width):
                        code = np.uint32(others[left + j, place + f])
                        their_path[f, j], their_reach[f, j] = path[code], reach[code]
                for i in range(len(rows)):
                    _overlaps(
                        rows[i], place, path, reach, their_path, their_reach, totals[i], width
                    )
        for i in range(len(rows)):
            skip = min(max(firsts[i] - left, 0), width)
            out = cells[offsets[i] + left + skip : offsets[i] + left + width]
            overlap = totals[i, skip:]
            for j in range(len(out)):
                out[j] = 2 * (whole - overlap[j]) / divisor


@inlined
def _overlaps(
    row: _Values,
    place: int,
    path: _Values,
    reach: _Values,
    their_path: _Values,
    their_reach: _Values,
    totals: _Values,
    width: int,
) -> None:
    last = len(row) - 1
    u0, u1 = row[place], row[min(place + 1, last)]
    u2, u3 = row[min(place + 2, last)], row[min(place + 3, last)]
    p0, p1, p2, p3 = path[u0], path[u1], path[u2], path[u3]
    r0, r1, r2, r3 = reach[u0], reach[u1], reach[u2], reach[u3]
    for j in range(width):
        totals[j] += (
            _overlap(p0, r0, their_path[0, j], their_reach[0, j])
            + _overlap(p1, r1, their_path[1, j], their_reach[1, j])
        ) + (
            _overlap(p2, r2, their_path[2, j], their_reach[2, j])
            + _overlap(p3, r3, their_path[3, j], their_reach[3, j])
        )


@inlined
def _overlap(path: int, reach: float, their_path: int, their_reach: float) -> float:
    shorter = reach if reach < their_reach else their_reach
    return shorter if path == their_path else np.float32(0)  # type: ignore[return-value]
