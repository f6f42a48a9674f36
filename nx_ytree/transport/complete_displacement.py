"""The kernel for the displacement of complete rankings, by heavy path decomposition.

The distance between two items is the sum of their depths, less twice the *overlap* of their paths
from the root. Both rankings list every item once, so the displacement is twice the total depth of
the items, less twice the overlaps at all places.

A path from the root follows O(log n) heavy paths, one at each *level*, for some length along each,
which is its *extent*. Two items overlap at a level only if they follow the same heavy path, and
then by the smaller extent. This needs no branch and no table of distances, so it suits SIMD.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import FloatArray
from nx_ytree.pairwise.kernel import Destination, Kernel, Rows, Values
from nx_ytree.transport.cityblock import FLOAT32_EXACT_LIMIT, PANEL_WIDTH, SIMD_SPEEDUP
from nx_ytree.transport.rows import RankingArrays

_CODES_PER_BATCH = 2**20  # Limits the memory of temporary arrays.
_MAX_TILE_ROWS = 128  # Keeps a tile's running totals in the cache.
_NUMPY_WORK_PER_SEGMENT = 4  # Estimated nanoseconds for one item at one level.


class CompleteDisplacement(Kernel):
    """The displacement, divided by `divisor`. It is exact if a float holds the sums of `lengths`.

    `nodes` has the node of each item's code, and `lengths` the length of the edge above each node.
    """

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
        self.paths, extents = _root_paths(tree, nodes, lengths)
        fits_float32 = extents.sum() < FLOAT32_EXACT_LIMIT
        self.extents = extents.astype(np.float32) if fits_float32 else extents
        size = extents.size
        self.pair_work = 2 + (
            size // SIMD_SPEEDUP if is_compiled else _NUMPY_WORK_PER_SEGMENT * size
        )
        self.batch_size = _CODES_PER_BATCH // max(len(nodes), 1) + 1

    def fill(self, rows: RankingArrays, others: RankingArrays, out: Destination) -> None:
        for part, batch in rows.in_batches(min(self.batch_size, _MAX_TILE_ROWS)):
            left = self._table(batch)
            for other_part, other_lot in others.in_batches(self.batch_size):
                right = self._table(other_lot)
                target = out.part(part, other_part)
                if self.is_compiled:
                    displacement_tile(target, left, right, self.paths, self.extents, self.divisor)
                else:
                    target.write(np.array([self._distances(row, right) for row in left]))

    def paired(self, rows: Any, others: Any) -> Values:
        values = np.empty(len(rows), self.dtype)
        for part, batch in rows.in_batches(self.batch_size):
            values[part] = self._distances(self._table(batch), self._table(others[part]))
        return values

    def compile(self, rows: Rows) -> None:
        self.block(rows[:1], rows[:1])

    def _table(self, rankings: RankingArrays) -> NDArray[Any]:
        """Return the item at each place, or on positions the place of each item, for each row."""
        table = rankings.table(self.paths.shape[1])
        if self.on_positions:
            items, places = table.copy(), np.arange(table.shape[1])
            table[np.arange(len(table))[:, None], items] = places
        return table

    def _distances(self, a: NDArray[Any], b: NDArray[Any]) -> FloatArray:
        """Return the distances, in NumPy, between two tables from `_table` that broadcast."""
        upward_length = np.zeros(len(b))
        for path, extent in zip(self.paths, self.extents, strict=True):
            upward_length += (
                extent[a] - np.minimum(extent[a], extent[b]) * (path[a] == path[b])
            ).sum(axis=-1)
        return 2 * upward_length / self.divisor


def _root_paths(
    tree: RootedTree, nodes: Sequence[int], lengths: Sequence[int]
) -> tuple[NDArray[np.int32], FloatArray]:
    """Return the heavy path that each item follows at each level, and its extent along it.

    Both arrays have the shape (levels, items). A heavy path is named by its top node.
    """
    # For each node, the (heavy path, extent) of each level from the root down.
    segments_to: list[tuple[tuple[int, int], ...]] = [()] * len(tree.parent)
    for node in range(1, len(segments_to)):
        segments = segments_to[tree.parent[node]]
        if segments and tree.head[node] != node:
            segments_to[node] = (*segments[:-1], (segments[-1][0], segments[-1][1] + lengths[node]))
        else:
            segments_to[node] = (*segments, (node, lengths[node]))
    levels = max(map(len, segments_to))
    padded = [segments_to[node] + ((0, 0),) * (levels - len(segments_to[node])) for node in nodes]
    paths, extents = np.array(padded, float).reshape(len(nodes), levels, 2).T
    return paths.astype(np.int32, order="C"), extents.copy()


@entry_point
def displacement_tile(
    out: Destination,
    rows: Values,
    others: Values,
    paths: Values,
    extents: Values,
    divisor: float,
) -> None:
    """Write the distance of each row and each other to `out`.

    `rows` and `others` are codes with the shape (count, places). `paths` and `extents` are from
    `_root_paths`. The others are copied into a panel, four places at a time, with a SIMD lane for
    each.
    """
    cells, offsets, firsts, _ = out
    count, places = others.shape
    levels = len(paths)
    totals = np.zeros((len(rows), PANEL_WIDTH), extents.dtype)
    their_path, their_extent = (
        np.zeros((4, PANEL_WIDTH), paths.dtype),
        np.zeros((4, PANEL_WIDTH), extents.dtype),
    )
    total_depth = 0.0
    for level in range(levels):
        for item in range(places):
            total_depth += extents[level, item]
    for left in range(0, count, PANEL_WIDTH):
        width = min(PANEL_WIDTH, count - left)
        totals[:] = 0
        for level in range(levels):
            path, extent = paths[level], extents[level]
            for place in range(0, places, 4):
                their_extent[:] = 0
                for f in range(min(4, places - place)):
                    for j in range(width):
                        code = np.uint32(others[left + j, place + f])
                        their_path[f, j], their_extent[f, j] = path[code], extent[code]
                for i in range(len(rows)):
                    _add_overlaps(
                        rows[i], place, path, extent, their_path, their_extent, totals[i], width
                    )
        for i in range(len(rows)):
            skip = min(max(firsts[i] - left, 0), width)
            target = cells[offsets[i] + left + skip : offsets[i] + left + width]
            overlap = totals[i, skip:]
            for j in range(len(target)):
                target[j] = 2 * (total_depth - overlap[j]) / divisor


@inlined
def _add_overlaps(
    row: Values,
    place: int,
    path: Values,
    extent: Values,
    their_path: Values,
    their_extent: Values,
    totals: Values,
    width: int,
) -> None:
    """Add to `totals` one level's overlaps of `row` with the panel, at four places from `place`.

    After the last place the panel's extents are 0, so those terms add nothing.
    """
    last = len(row) - 1
    u0, u1 = row[place], row[min(place + 1, last)]
    u2, u3 = row[min(place + 2, last)], row[min(place + 3, last)]
    p0, p1, p2, p3 = path[u0], path[u1], path[u2], path[u3]
    r0, r1, r2, r3 = extent[u0], extent[u1], extent[u2], extent[u3]
    for j in range(width):
        totals[j] += (
            _overlap(p0, r0, their_path[0, j], their_extent[0, j])
            + _overlap(p1, r1, their_path[1, j], their_extent[1, j])
        ) + (
            _overlap(p2, r2, their_path[2, j], their_extent[2, j])
            + _overlap(p3, r3, their_path[3, j], their_extent[3, j])
        )


@inlined
def _overlap(path: int, extent: float, their_path: int, their_extent: float) -> float:
    shorter = extent if extent < their_extent else their_extent
    return shorter if path == their_path else np.float32(0)  # type: ignore[return-value]
