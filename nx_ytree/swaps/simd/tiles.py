"""The entry points that compute a tile of swap distances on a path or a Y-tree.

There are three kernels with the same arguments and results: one that uses the memo, one that uses
the SIMD sweep, and a scalar one. A given tree needs only one of them, so only that one is compiled.
"""

from typing import Any, NamedTuple

import numpy as np

from nx_ytree._jit.entry_point import entry_point, entry_point_or
from nx_ytree._jit.limbs import as_wide_integers
from nx_ytree.swaps.kernel import Nodes, TileOutput, write_cell
from nx_ytree.swaps.simd.memo import (
    Memo,
    add_memoised_excess,
    find_place_sets,
    new_memo,
    suits_memo,
)
from nx_ytree.swaps.simd.sums import Sums, count_wanted_rows, initialise_sums, new_sums, write_sums
from nx_ytree.swaps.simd.sweep import (
    MovedNodes,
    SweepState,
    add_swept_excess,
    new_moved_nodes,
    new_sweep_state,
)
from nx_ytree.swaps.simd.tables import BLOCK, YTables
from nx_ytree.swaps.y_tree import y_lengths

_MAX_SIMD_WIDTH = 4  # In 64-bit limbs. With wider lengths, SIMD is no faster than scalar code.


class _MemoScratch(NamedTuple):
    sums: Sums
    memo: Memo


class _SweepScratch(NamedTuple):
    sums: Sums
    sweep: SweepState
    moved: MovedNodes


Scratch = _MemoScratch | _SweepScratch | None


def y_scratch(tables: YTables, rows: Nodes) -> Scratch:
    """Allocate one thread's working memory, for tiles with up to `len(rows)` rows.

    This also chooses the kernel, because `y_tile` goes by the type of the result.
    """
    if len(tables.tree.width) > _MAX_SIMD_WIDTH:
        return None
    sums = new_sums(tables, len(rows))
    if suits_memo(tables):
        return _MemoScratch(sums, new_memo(tables))
    return _SweepScratch(sums, new_sweep_state(tables, rows), new_moved_nodes(tables, rows))


def y_tile(
    tables: YTables,
    scratch: Scratch,
    rows: Nodes,
    others: Nodes,
    output: TileOutput,
    only_excess: bool,
) -> None:
    """Write the distance from each row to each other, or only its excess, to `output`.

    `rows` and `others` have shape (rankings, places), and there are at most `ROWS` rows.
    """
    if scratch is None:
        y_plain_tile(tables, scratch, rows, others, output, only_excess)
    elif isinstance(scratch, _MemoScratch):
        y_memo_tile(tables, scratch, rows, others, output, only_excess)
    else:
        y_sweep_tile(tables, scratch, rows, others, output, only_excess)


@entry_point
def y_plain_tile(
    tables: YTables, scratch: Any, rows: Nodes, others: Nodes, output: TileOutput, only_excess: bool
) -> None:
    """`y_tile` for one pair at a time. It is also the fallback if SIMD code does not compile."""
    tree = tables.tree
    depth = as_wide_integers(tree.depth, tree.width)
    images = np.arange(len(depth))
    for i in range(len(rows)):
        for j in range(max(output.firsts[i], 0), len(others)):
            half, excess = y_lengths(tree.starts, depth, rows[i], others[j], images)
            write_cell(output, output.offsets[i] + j, excess if only_excess else half + excess)


@entry_point_or(y_plain_tile)
def y_memo_tile(
    tables: YTables,
    scratch: _MemoScratch,
    rows: Nodes,
    others: Nodes,
    output: TileOutput,
    only_excess: bool,
) -> None:
    """`y_tile` for a path, or for a Y-tree that is small enough for the memo."""
    sums, memo = scratch
    is_path = len(memo.keys) == 0
    if not is_path:
        find_place_sets(tables, rows, memo.row_sets)
    for start in range(0, len(others), BLOCK):
        block = others[start : start + BLOCK]
        wanted = rows[: count_wanted_rows(output, start + len(block))]
        initialise_sums(tables, sums, wanted, block, only_excess)
        if not is_path:
            find_place_sets(tables, block, memo.other_sets)
            add_memoised_excess(tables, memo, sums, wanted, block)
        write_sums(tables, sums, len(wanted), start, len(block), output)


@entry_point_or(y_plain_tile)
def y_sweep_tile(
    tables: YTables,
    scratch: _SweepScratch,
    rows: Nodes,
    others: Nodes,
    output: TileOutput,
    only_excess: bool,
) -> None:
    """`y_tile` for a Y-tree of any size."""
    sums, sweep, moved = scratch
    for start in range(0, len(others), BLOCK):
        block = others[start : start + BLOCK]
        wanted = rows[: count_wanted_rows(output, start + len(block))]
        initialise_sums(tables, sums, wanted, block, only_excess)
        add_swept_excess(tables, sweep, moved, sums, wanted, block, output, start)
        write_sums(tables, sums, len(wanted), start, len(block), output)
