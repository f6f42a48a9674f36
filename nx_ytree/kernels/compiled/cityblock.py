"""Tiles of two sums over features, with a vector lane for each of the others.

Arrays are by feature and row. The others are copied a panel at a time, to stay in the cache.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import entry_point, inlined
from nx_ytree.model.types import IntArray

_PANEL = 128
_Values = NDArray[Any]


@entry_point
def cityblock_tile(
    cells: _Values,
    rows: _Values,
    others: _Values,
    weights: _Values,
    divisor: float,
    ceiling: float,
    offsets: IntArray,
    firsts: IntArray,
) -> None:
    """Weighted cityblock distances, added up in the order of the features."""
    features, count = others.shape
    padded = -(-features // 4) * 4
    factors = np.zeros(padded, weights.dtype)
    panel, totals = np.zeros((padded, _PANEL), weights.dtype), np.zeros((2, _PANEL), weights.dtype)
    by_row = np.zeros((rows.shape[1] + 1, padded), weights.dtype)
    for f in range(features):
        factors[f] = weights[f]
        for i in range(rows.shape[1]):
            by_row[i, f] = rows[f, i]
    for left in range(0, count, _PANEL):
        width = min(_PANEL, count - left)
        for f in range(features):
            _copy(others[f, left:], panel[f], width)
        for i in range(0, len(firsts), 2):
            if firsts[i] >= left + width:
                break
            _two_rows(by_row[i], by_row[i + 1], factors, panel, totals[0], totals[1], width)
            for row in range(i, min(i + 2, len(firsts))):
                skip = min(max(firsts[row] - left, 0), width)
                out = cells[offsets[row] + left + skip : offsets[row] + left + width]
                _finish(totals[row - i, skip:], out, divisor, ceiling)


@inlined
def _copy(source: _Values, target: _Values, count: int) -> None:
    for j in range(count):
        target[j] = source[j]


@inlined
def _two_rows(
    a: _Values, b: _Values, w: _Values, panel: _Values, for_a: _Values, for_b: _Values, width: int
) -> None:
    for j in range(width):
        for_a[j] = for_b[j] = 0
    for f in range(0, len(w), 4):
        w0, w1, w2, w3 = w[f], w[f + 1], w[f + 2], w[f + 3]
        a0, a1, a2, a3 = a[f], a[f + 1], a[f + 2], a[f + 3]
        b0, b1, b2, b3 = b[f], b[f + 1], b[f + 2], b[f + 3]
        p0, p1, p2, p3 = panel[f], panel[f + 1], panel[f + 2], panel[f + 3]
        for j in range(width):
            c0, c1, c2, c3 = p0[j], p1[j], p2[j], p3[j]
            x, y = for_a[j] + abs(a0 - c0) * w0, for_b[j] + abs(b0 - c0) * w0
            x, y = x + abs(a1 - c1) * w1, y + abs(b1 - c1) * w1
            x, y = x + abs(a2 - c2) * w2, y + abs(b2 - c2) * w2
            for_a[j], for_b[j] = x + abs(a3 - c3) * w3, y + abs(b3 - c3) * w3


@inlined
def _finish(totals: _Values, out: _Values, divisor: float, ceiling: float) -> None:
    for j in range(len(out)):
        value = np.float64(totals[j]) / divisor
        out[j] = value if value < ceiling else ceiling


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
