"""Distances between many rankings on a path or a Y-tree.

Each kernel gives the distance, or only its excess, from each row to each other. A tree needs only
one of them, so only that one is compiled.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_ytree._jit.entry_point import entry_point, entry_point_or
from nx_ytree._jit.limbs import widened
from nx_ytree.swaps.kernel import Nodes, TileOutput, put
from nx_ytree.swaps.simd.memo import Memo, add_recalled, find_place_sets, new_memo, suits_memo
from nx_ytree.swaps.simd.sums import Sums, new_sums, put_sums, start_sums, wanted_rows
from nx_ytree.swaps.simd.sweep import Moved, Wave, add_swept, new_moved, new_wave
from nx_ytree.swaps.simd.tables import BLOCK, YTables
from nx_ytree.swaps.y_tree import y_lengths


class _ForMemo(NamedTuple):
    sums: Sums
    memo: Memo


class _ForSweeps(NamedTuple):
    sums: Sums
    wave: Wave
    moved: Moved


Scratch = _ForMemo | _ForSweeps | None
_MOST_WORDS = 4  # Longer lengths have so many limbs that vectors gain nothing.


def y_scratch(tables: YTables, rows: Nodes) -> Scratch:
    """One thread's working memory, for as many rows as these at a time."""
    if len(tables.tree.width) > _MOST_WORDS:
        return None
    sums = new_sums(tables, len(rows))
    if suits_memo(tables):
        return _ForMemo(sums, new_memo(tables))
    return _ForSweeps(sums, new_wave(tables, rows), new_moved(tables, rows))


def y_tile(
    tables: YTables,
    scratch: Scratch,
    rows: Nodes,
    others: Nodes,
    sink: TileOutput,
    only_excess: bool,
) -> None:
    if scratch is None:
        y_plain_tile(tables, scratch, rows, others, sink, only_excess)
    elif isinstance(scratch, _ForMemo):
        y_memo_tile(tables, scratch, rows, others, sink, only_excess)
    else:
        y_sweep_tile(tables, scratch, rows, others, sink, only_excess)


@entry_point
def y_plain_tile(
    tables: YTables, scratch: Any, rows: Nodes, others: Nodes, sink: TileOutput, only_excess: bool
) -> None:
    """One pair at a time. It is also the fallback, if the vectors do not compile."""
    tree = tables.tree
    depth = widened(tree.depth, tree.width)
    images = np.arange(len(depth))
    for i in range(len(rows)):
        for j in range(max(sink.firsts[i], 0), len(others)):
            half, excess = y_lengths(tree.starts, depth, rows[i], others[j], images)
            put(sink, sink.offsets[i] + j, excess if only_excess else half + excess)


@entry_point_or(y_plain_tile)
def y_memo_tile(
    tables: YTables,
    scratch: _ForMemo,
    rows: Nodes,
    others: Nodes,
    sink: TileOutput,
    only_excess: bool,
) -> None:
    sums, memo = scratch
    is_path = len(memo.keys) == 0
    if not is_path:
        find_place_sets(tables, rows, memo.row_sets)
    for start in range(0, len(others), BLOCK):
        block = others[start : start + BLOCK]
        wanted = rows[: wanted_rows(sink, start + len(block))]
        start_sums(tables, sums, wanted, block, only_excess)
        if not is_path:
            find_place_sets(tables, block, memo.other_sets)
            add_recalled(tables, memo, sums, wanted, block)
        put_sums(tables, sums, len(wanted), start, len(block), sink)


@entry_point_or(y_plain_tile)
def y_sweep_tile(
    tables: YTables,
    scratch: _ForSweeps,
    rows: Nodes,
    others: Nodes,
    sink: TileOutput,
    only_excess: bool,
) -> None:
    sums, wave, moved = scratch
    for start in range(0, len(others), BLOCK):
        block = others[start : start + BLOCK]
        wanted = rows[: wanted_rows(sink, start + len(block))]
        start_sums(tables, sums, wanted, block, only_excess)
        add_swept(tables, wave, moved, sums, wanted, block, sink, start)
        put_sums(tables, sums, len(wanted), start, len(block), sink)
