"""Distances on a small Y-tree in NumPy, for work that would not repay compiling.

It is the method of `compiled/y_memo.py`: D/2 limb by limb, and a sweep for each new signature.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.layout import Floats, Nodes
from nx_ytree.kernels.compiled.wide import from_words
from nx_ytree.kernels.compiled.y_tables import YTables, region_count
from nx_ytree.kernels.y_distance import y_lengths

_MOST_REGIONS, _MOST_PLACES = 400, 32


def suits_arrays(tables: YTables, places: int) -> bool:
    regions = region_count(tables)
    return regions == 0 or (regions <= _MOST_REGIONS and places <= _MOST_PLACES)


def half_displacements(tables: YTables, rows: Nodes, others: Nodes) -> Floats:
    """By limb, row and other: the items' depths, less the depth that the two at a place share."""
    sums = np.zeros((len(tables.edges), len(rows), len(others)))
    is_shared = tables.branch[rows][:, None] == tables.branch[others]
    for limb, depths in enumerate(tables.depths):
        own = depths[rows]
        shared = np.minimum(own[:, None], depths[others])
        sums[limb] = own.sum(axis=1)[:, None] - np.einsum("ijk,ijk->ij", shared, is_shared)
    return sums


class Excesses:
    """Remembers the excess of each signature that it has met. Threads may share one."""

    def __init__(self, tables: YTables) -> None:
        a0, b0, c0, stop = tables.tree.starts
        self.tables, self.depth = tables, from_words(tables.tree.depth)
        # Each region, as the first node outside it on each branch.
        self.regions = np.array(list(product(range(a0, b0), range(b0, c0), range(c0, stop))))
        self.known: dict[bytes, list[int]] = {}

    def between(self, rows: Nodes, others: Nodes) -> Floats:
        """By limb, row and other."""
        limbs = len(self.tables.edges)
        if not len(self.regions):
            return np.zeros((limbs, len(rows), len(others)))
        signatures, firsts, kinds = np.unique(
            self._signatures(rows, others), return_index=True, return_inverse=True
        )
        excesses = []
        for signature, first in zip(signatures, firsts.tolist(), strict=True):
            key = signature.tobytes()
            if key not in self.known:
                i, j = divmod(first, len(others))
                self.known[key] = self._swept(rows[i].tolist(), others[j].tolist())
            excesses.append(self.known[key])
        return np.array(excesses, float).T[:, kinds].reshape(limbs, len(rows), len(others))

    def _signatures(self, rows: Nodes, others: Nodes) -> NDArray[np.generic]:
        """For each pair, a bit for each region that is closed and has charge outside."""
        a0, b0, _, _ = self.tables.tree.starts
        own, theirs = self._places_beyond(rows)[:, None], self._places_beyond(others)
        outside = [sets[..., self.regions].sum(axis=-1, dtype=np.uint32) for sets in (own, theirs)]
        a_to_b = _count_bits(own[..., a0:b0] & theirs[..., b0, None])
        b_to_a = _count_bits(theirs[..., a0:b0] & own[..., b0, None])
        is_charged = np.repeat(a_to_b != b_to_a, len(self.regions) // (b0 - a0), axis=-1)
        words = -(-len(self.regions) // 64)
        bits = np.zeros((len(rows), len(others), 64 * words), bool)
        np.logical_and(outside[0] == outside[1], is_charged, out=bits[..., : len(self.regions)])
        return np.packbits(bits).view(np.uint64 if words == 1 else f"V{8 * words}")

    def _places_beyond(self, rankings: Nodes) -> NDArray[np.uint32]:
        """By ranking and node, as bits: the places of its item, and those further out."""
        starts = self.tables.tree.starts
        sets = np.zeros((len(rankings), starts[3]), np.uint32)
        bits = np.uint32(1) << np.arange(rankings.shape[1], dtype=np.uint32)
        np.put_along_axis(sets, rankings, bits, axis=1)
        for side in range(3):
            inwards = sets[:, starts[side] : starts[side + 1]][:, ::-1]
            inwards[:] = inwards.cumsum(axis=1)
        return sets

    def _swept(self, source: list[int], target: list[int]) -> list[int]:
        tables, images = self.tables, list(range(len(self.depth)))
        _, excess = y_lengths(tables.tree.starts, self.depth, source, target, images)
        limbs = [0] * len(tables.edges)
        for limb in range(len(tables.depths) - 1):
            excess, limbs[limb] = divmod(excess, 1 << tables.limb_bits)
        limbs[len(tables.depths) - 1] = excess
        return limbs


def _count_bits(sets: NDArray[np.integer]) -> NDArray[np.integer]:
    """NumPy has its own only from version 2."""
    sets = sets - (sets >> 1 & 0x55555555)
    sets = (sets & 0x33333333) + (sets >> 2 & 0x33333333)
    return (sets + (sets >> 4) & 0x0F0F0F0F) * np.uint32(0x01010101) >> 24
