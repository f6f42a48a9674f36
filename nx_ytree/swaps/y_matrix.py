"""Distances on a small Y-tree in NumPy, for work that would not repay compiling.

It is the method of `compiled/y_memo.py`: D/2 limb by limb, and a sweep for each new signature.

Kernels for rankings whose nodes span a path or a Y, where both bounds are the distance.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.limbs import from_limbs
from nx_ytree._routes import is_worth_compiling
from nx_ytree._trees import Subtree
from nx_ytree.pairwise.kernel import Kernel, Values
from nx_ytree.swaps.kernel import (
    CompiledKernel,
    Floats,
    Ints,
    Nodes,
    PlainKernel,
    Quantity,
    TileOutput,
    Units,
)
from nx_ytree.swaps.simd.tables import ROWS, YTables, region_count, y_tables
from nx_ytree.swaps.y_tree import y_lengths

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
        self.tables, self.depth = tables, from_limbs(tables.tree.depth)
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


_FEWEST_FOR_ARRAYS = 300  # Pairs. NumPy takes as long to get going.
_ARRAY_CELLS = 2**17  # Pairs times items at a time.


class YKernels:
    """The three routes, which agree to the last bit: Python, NumPy and compiled code."""

    def __init__(self, span: Subtree, size: int) -> None:
        self.span, self.size = span, size

    @cached_property
    def _tables(self) -> YTables:
        return y_tables(self.span, self.size)

    @cached_property
    def _excesses(self) -> Excesses:
        return Excesses(self._tables)

    def chosen(self, quantity: Quantity, units: Units, pairs: int) -> Kernel:
        plain = self.uncompiled(quantity, units, pairs)
        if is_worth_compiling("Swaps on a Y-tree", pairs * plain.pair_work, max(self.span.depth)):
            return _Compiled(self._tables, self.size, quantity, units)
        return plain

    def uncompiled(self, quantity: Quantity, units: Units, pairs: int) -> Kernel:
        if pairs >= _FEWEST_FOR_ARRAYS and suits_arrays(self._tables, self.size):
            return _Arrays(self._excesses, self.size, quantity, units)
        return _Plain(self.span, self.size, quantity, units)


class _Plain(PlainKernel):
    def __init__(self, span: Subtree, size: int, quantity: Quantity, units: Units) -> None:
        super().__init__(units, 1500 + 110 * size)
        self.starts, self.depth, self.only_excess = span.starts, span.depth, quantity == "excess"

    def length(self, source: Sequence[int], target: Sequence[int]) -> int:
        images = list(range(len(self.depth)))
        half, excess = y_lengths(self.starts, self.depth, source, target, images)
        return excess if self.only_excess else half + excess


class _Arrays(Kernel):
    def __init__(self, excesses: Excesses, size: int, quantity: Quantity, units: Units) -> None:
        self.excesses, self.tables, self.units = excesses, excesses.tables, units
        self.dtype, self.only_excess = units.dtype, quantity == "excess"
        limbs = len(self.tables.depths)
        self.joins_as_words = limbs <= 2 and not self.dtype.hasobject
        self.pair_work = 150 + 5 * size * limbs + 2 * len(excesses.regions)
        self.pair_work += 0 if self.joins_as_words else 300 + 150 * limbs

    def fill(
        self,
        cells: Values,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None = None,
    ) -> None:
        pairs = _ARRAY_CELLS // (rows.shape[1] + 1) + 1
        width = max(min(len(others), pairs), 1)
        height = pairs // width
        for top in range(0, len(rows), height):
            strip = slice(top, top + height)
            for left in range(max(firsts[top], 0), len(others), width):
                columns = np.arange(left, min(left + width, len(others)))
                values = self._values(rows[strip], others[left : left + width])
                is_wanted = columns >= firsts[strip, None]
                cells[(offsets[strip, None] + columns)[is_wanted]] = values[is_wanted]

    def _values(self, rows: Nodes, others: Nodes) -> Values:
        sums = self.excesses.between(rows, others)
        if not self.only_excess:
            sums += half_displacements(self.tables, rows, others)
        bits, limbs = self.tables.limb_bits, range(len(self.tables.depths))
        values = np.zeros(sums.shape[1:], self.dtype if self.joins_as_words else object)
        for limb in limbs:
            if values.dtype == float:  # Two exact terms at most, so it is rounded once.
                values += sums[limb] * math.ldexp(1, bits * limb + self.units.exponent)
            else:
                values += sums[limb].astype(np.int64).astype(values.dtype) << bits * limb
        if values.dtype != self.dtype:
            values.flat[:] = list(map(self.units.value, values.flat))
        return values


class _Compiled(CompiledKernel):
    def __init__(self, tables: YTables, size: int, quantity: Quantity, units: Units) -> None:
        # As for deeply nested pairs. Most take a tenth of this.
        super().__init__(units, 32 + size, len(tables.tree.width))
        self.tables, self.only_excess = tables, quantity == "excess"
        self.size = size

    @property
    def usual_pair_work(self) -> int:
        return (5 + self.size // 2) * len(self.tables.tree.width) // 2

    def run(self, rows: Nodes, others: Nodes, sink: TileOutput) -> None:
        from nx_ytree.swaps.simd.tiles import y_scratch, y_tile

        if not len(rows):
            return
        scratch = y_scratch(self.tables, rows[:ROWS])
        for top in range(0, len(rows), ROWS):
            strip = slice(top, top + ROWS)
            part = sink._replace(
                offsets=sink.offsets[strip], firsts=sink.firsts[strip], cutoffs=sink.cutoffs[strip]
            )
            y_tile(self.tables, scratch, rows[strip], others, part, self.only_excess)
