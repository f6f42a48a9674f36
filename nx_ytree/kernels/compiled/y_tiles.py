"""Distances between many rankings on a path or a Y-tree."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import entry_point_or, inlined
from nx_ytree.kernels.compiled.layout import Floats, Ints, Nodes, Sink, put
from nx_ytree.kernels.compiled.wide import bits_from, plus_shifted, widened
from nx_ytree.kernels.compiled.y_halves import half_displacements
from nx_ytree.kernels.compiled.y_plain_tiles import y_plain_tile
from nx_ytree.kernels.compiled.y_signatures import Planes, find_doubts, find_signatures, masks_of
from nx_ytree.kernels.compiled.y_sweeps import Moved, pair_excess, room_for_moved, side_masks
from nx_ytree.kernels.compiled.y_tables import BLOCK, MEMO_BITS, Scratch, YTables

_HASH = -0x61C8864680B583EB  # 2**64 over the golden ratio.


class _Pairs(NamedTuple):
    """Rows against a block of others."""

    rows: Nodes
    block: Nodes
    row_sides: Ints
    sides: Ints
    place: NDArray[np.int32]
    moved: Moved
    signatures: Ints
    doubts: Planes
    unswept: Ints  # The others that need a sweep.


@entry_point_or(y_plain_tile)
def y_tile(
    tables: YTables, scratch: Scratch, rows: Nodes, others: Nodes, sink: Sink, only_excess: bool
) -> None:
    """The distance, or only its excess, from each row to each other."""
    nodes, sums = len(tables.branch), scratch.sums
    is_path = tables.tree.starts[2] == nodes
    units = np.empty(len(sums))
    for limb in range(len(sums)):
        units[limb] = math.ldexp(1.0, tables.limb_bits * limb + sink.exponent)
    place, moved = np.full(nodes, -1, np.int32), room_for_moved(tables, rows)
    signatures, unswept = np.zeros(BLOCK, np.int64), np.zeros(BLOCK, np.int64)
    row_masks, row_sides = masks_of(tables, rows), side_masks(tables, rows)
    doubts = np.zeros_like(row_masks.folded)
    for start in range(0, len(others), BLOCK):
        block = others[start : start + BLOCK]
        wanted = (sink.firsts < start + len(block)).sum()
        if only_excess:
            sums[:] = 0
        else:
            half_displacements(tables, scratch, rows[:wanted], block)
        masks, sides = masks_of(tables, block), side_masks(tables, block)
        pairs = _Pairs(rows, block, row_sides, sides, place, moved, signatures, doubts, unswept)
        for i in range(wanted):
            first, count = max(sink.firsts[i] - start, 0), 0
            if len(tables.regions):
                find_signatures(tables, row_masks, i, masks, signatures)
                find_doubts(tables, row_masks, i, masks, doubts)
                count = _add_recalled(scratch, pairs, i, first)
            elif not is_path:
                count = _list_near(sums, units, sink.cutoffs[i], pairs, i, first)
            if count:
                _add_swept(tables, scratch, pairs, i, count)
            _put_row(tables, sums, units, i, first, len(block), sink, start)


@inlined
def _slot(signature: int) -> np.uint64:
    return np.uint64(signature * _HASH) >> np.uint64(64 - MEMO_BITS)


@inlined
def _add_recalled(scratch: Scratch, pairs: _Pairs, i: int, first: int) -> int:
    """Add the excess wherever the memo has it, and list the others."""
    count, row = 0, np.uint32(i)
    for other in range(first, len(pairs.block)):
        j = np.uint32(other)
        slot = _slot(pairs.signatures[j])
        if scratch.keys[slot] != pairs.signatures[j] or pairs.doubts[0, j]:
            pairs.unswept[count] = other
            count += 1
        else:
            scratch.sums[0, row, j] += scratch.values[slot, 0]
            scratch.sums[1, row, j] += scratch.values[slot, 1]
    return count


@inlined
def _list_near(
    sums: Floats, units: Floats, cutoff: float, pairs: _Pairs, i: int, first: int
) -> int:
    """List the others that the two highest limbs of D/2 do not put past the cutoff."""
    count = 0
    for j in range(first, len(pairs.block)):
        pairs.unswept[count] = j
        count += not sums[-1, i, j] * units[-1] + sums[-2, i, j] * units[-2] > cutoff
    return count


@inlined
def _add_swept(tables: YTables, scratch: Scratch, pairs: _Pairs, i: int, count: int) -> None:
    sums, bits, row = scratch.sums, tables.limb_bits, pairs.rows[i]
    for column in range(len(row)):
        pairs.place[np.uint32(row[column])] = column
    for j in pairs.unswept[:count]:
        extra = pair_excess(
            tables,
            pairs.place,
            row,
            pairs.block[j],
            pairs.row_sides[i],
            pairs.sides[j],
            pairs.moved,
        )
        is_kept = len(tables.regions) > 0 and not pairs.doubts[0, j]
        if is_kept:
            scratch.keys[_slot(pairs.signatures[j])] = pairs.signatures[j]
        for limb in range(len(sums)):
            part = bits_from(extra, bits * limb) & ((1 << bits) - 1 if limb < len(sums) - 1 else -1)
            sums[limb, i, j] += part
            if is_kept:
                scratch.values[_slot(pairs.signatures[j]), limb] = part


@inlined
def _put_row(
    tables: YTables,
    sums: Floats,
    units: Floats,
    i: int,
    first: int,
    stop: int,
    sink: Sink,
    start: int,
) -> None:
    bits, offset = tables.limb_bits, sink.offsets[i] + start
    low, high = sums[0, i, first:stop], sums[1, i, first:stop]
    if len(sums) == 2 and sink.cell_words == 0:
        floats, unit, high_unit = sink.floats[offset + first : offset + stop], units[0], units[1]
        for j in range(len(floats)):
            floats[j] = low[j] * unit + high[j] * high_unit  # Exact terms, so rounded once.
    elif len(sums) == 2 and sink.cell_words == 1:
        words = sink.words[offset + first : offset + stop]
        for j in range(len(words)):
            words[j] = np.int64(low[j]) + (np.int64(high[j]) << bits)
    else:
        for j in range(first, stop):
            total = widened(tables.tree.depth, tables.tree.width)[0]
            for limb in range(len(sums)):
                total = plus_shifted(total, np.int64(sums[limb, i, j]), bits * limb)
            put(sink, offset + j, total)
