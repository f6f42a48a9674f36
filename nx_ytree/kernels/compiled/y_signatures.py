"""Finds the regions that are closed and have charge outside, for many pairs at once.

That set, a pair's signature, decides its excess. Sets of places are kept as bits, 16 to a plane.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.compiled.lanes import LANES, count_bits, equal, filled, load, store, unequal
from nx_ytree.kernels.compiled.layout import Ints, Nodes
from nx_ytree.kernels.compiled.y_tables import BLOCK, YTables

Planes: TypeAlias = NDArray[np.uint16]


class Masks(NamedTuple):
    """The places that hold certain items, with a last axis for up to `BLOCK` rankings."""

    beyond: Planes  # By node and plane: its item and those further out on its branch.
    outside: Planes  # By region and plane: the items outside it.
    folded: Planes  # By node: the exclusive or of `beyond`'s planes.


def masks_of(tables: YTables, block: Nodes) -> Masks:
    regions, branch = tables.regions, tables.branch
    nodes, planes = (len(branch), (block.shape[1] + 15) // 16) if len(regions) else (0, 0)
    beyond = np.zeros((nodes, planes, BLOCK), np.uint16)
    outside = np.empty((len(regions), planes, BLOCK), np.uint16)
    folded = np.zeros((nodes, BLOCK), np.uint16)
    for j in range(len(block) if nodes else 0):
        for column in range(block.shape[1]):
            beyond[block[j, column], column >> 4, j] = 1 << (column & 15)
    step = planes * BLOCK
    for at in range(0, step, LANES):
        for node in range(nodes - 1, 0, -1):
            places = load(beyond, node * step + at)
            if node + 1 < nodes and branch[node] == branch[node + 1]:
                places = places | load(beyond, (node + 1) * step + at)
            store(beyond, node * step + at, places)
            fold = node * BLOCK + at % BLOCK
            store(folded, fold, load(folded, fold) ^ places)
        for region in range(len(regions)):
            places = filled(beyond, 0)
            for side in range(3):
                places = places | load(beyond, regions[region, side] * step + at)
            store(outside, region * step + at, places)
    return Masks(beyond, outside, folded)


@inlined
def find_signatures(tables: YTables, rows: Masks, i: int, others: Masks, out: Ints) -> None:
    """Row i's signature against each other, among the smallest regions."""
    if rows.beyond.shape[1] == 1:  # As a constant, so that the loop over planes vanishes.
        _find_signatures(tables, rows, i, others, out, 1)
    else:
        _find_signatures(tables, rows, i, others, out, rows.beyond.shape[1])


@inlined
def _find_signatures(
    tables: YTables, rows: Masks, i: int, others: Masks, out: Ints, planes: int
) -> None:
    regions, step, b0, row = (
        len(tables.regions),
        planes * BLOCK,
        tables.tree.starts[1],
        np.uint32(i),
    )
    for lane0 in range(0, BLOCK, LANES):
        signature = filled(out, 0)
        for begin in range(0, regions, 16):
            part = filled(others.outside, 0)
            for region in range(begin, min(begin + 16, regions)):
                differences = a_to_b = b_to_a = filled(others.outside, 0)
                for plane in range(planes):
                    at, own = plane * BLOCK + lane0, np.uint32(plane)
                    outside = rows.outside[np.uint32(region), own, row]
                    differences = differences | load(others.outside, region * step + at) ^ outside
                    forward = load(others.beyond, b0 * step + at) & rows.beyond[1, own, row]
                    back = load(others.beyond, step + at) & rows.beyond[np.uint32(b0), own, row]
                    a_to_b = a_to_b + count_bits(forward & outside)
                    b_to_a = b_to_a + count_bits(back & outside)
                part = part << 1 | equal(differences, 0) & unequal(a_to_b, b_to_a) & 1
            signature = signature << 16 | part
        store(out, lane0, signature)


@inlined
def find_doubts(tables: YTables, rows: Masks, i: int, others: Masks, work: Planes) -> None:
    """Mark, in `work[0]`, the others for which a larger region may be closed too."""
    _, b0, c0, stop = tables.tree.starts
    if tables.larger > b0 + c0 + stop:
        return
    for node in range(1, stop):
        for at in range(node * BLOCK, (node + 1) * BLOCK, LANES):
            store(work, at, load(others.folded, at) ^ rows.folded[node, i])
    for lane0 in range(0, BLOCK, LANES):
        doubt = filled(work, 0)
        for a in range(1, b0):
            for b in range(b0, c0):
                changed = load(work, a * BLOCK + lane0) ^ load(work, b * BLOCK + lane0)
                for c in range(max(c0, tables.larger - a - b), stop):
                    doubt = doubt | equal(changed, load(work, c * BLOCK + lane0))
        store(work, lane0, doubt)
