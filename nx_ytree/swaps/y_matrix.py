"""Matrix kernels for the swap distance on a path or a Y-tree, where both bounds are the distance.

There are three routes, and they agree to the last bit:

- Plain Python runs the sweep of `y_tree` for each pair.
- NumPy serves jobs on small trees that would not repay compiling. It sums D/2 for a whole block of
  pairs, and runs the sweep once for each new *signature*: the set of regions that are closed and
  have a charge outside. The signature determines the excess.
- Compiled code runs the SIMD tiles of `simd`.

The NumPy route splits lengths into limbs that are small enough to add exactly as floats. All *work*
is an estimate in nanoseconds for one pair.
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
from nx_ytree.pairwise.kernel import Destination, Kernel, Values
from nx_ytree.swaps.kernel import (
    CompiledKernel,
    Floats,
    Nodes,
    PlainKernel,
    Quantity,
    TileOutput,
    Units,
)
from nx_ytree.swaps.simd.tables import ROWS, YTables, region_count, y_tables
from nx_ytree.swaps.y_tree import y_lengths

# Limits of the NumPy route.
_MIN_NUMPY_PAIRS = 300  # Fewer pairs do not repay the fixed cost of NumPy's calls.
_MAX_NUMPY_REGIONS = 400  # The work for a signature grows with the number of regions.
_MAX_NUMPY_PLACES = 32  # A set of places is held in a 32-bit mask.
_NUMPY_BLOCK_CELLS = 2**17  # Pairs times items in one block. It limits the temporary arrays.


class YKernels:
    """Chooses the kernel for rankings of `size` items, and keeps the tables that kernels share."""

    def __init__(self, subtree: Subtree, size: int) -> None:
        self.subtree, self.size = subtree, size

    def choose(self, quantity: Quantity, units: Units, pairs: int, effort: float) -> Kernel:
        """The kernel that should be fastest for about this number of pairs.

        `effort` is ignored, because no search is needed.
        """
        kernel: Kernel
        if pairs >= _MIN_NUMPY_PAIRS and self._suits_numpy():
            kernel = _NumPyKernel(self._excess_cache, self.size, quantity, units)
        else:
            kernel = _PythonKernel(self.subtree, self.size, quantity, units)
        work = pairs * kernel.pair_work
        if is_worth_compiling("Swaps on a Y-tree", work, max(self.subtree.depth)):
            return _SimdKernel(self._tables, self.size, quantity, units)
        return kernel

    def _suits_numpy(self) -> bool:
        regions = region_count(self._tables)
        is_path = regions == 0  # Then there is no excess, and so no signatures.
        return is_path or (regions <= _MAX_NUMPY_REGIONS and self.size <= _MAX_NUMPY_PLACES)

    @cached_property
    def _tables(self) -> YTables:
        return y_tables(self.subtree, self.size)

    @cached_property
    def _excess_cache(self) -> "_ExcessCache":
        return _ExcessCache(self._tables)


class _PythonKernel(PlainKernel):
    def __init__(self, subtree: Subtree, size: int, quantity: Quantity, units: Units) -> None:
        pair_work = 1500 + 110 * size
        super().__init__(units, pair_work)
        self.starts, self.depth = subtree.starts, subtree.depth
        self.only_excess = quantity == "excess"

    def length(self, source: Sequence[int], target: Sequence[int]) -> int:
        images = list(range(len(self.depth)))
        half, excess = y_lengths(self.starts, self.depth, source, target, images)
        return excess if self.only_excess else half + excess


class _SimdKernel(CompiledKernel):
    def __init__(self, tables: YTables, size: int, quantity: Quantity, units: Units) -> None:
        pair_work = 32 + size  # For deeply nested cycles. Most pairs take a tenth of this.
        super().__init__(units, pair_work, len(tables.tree.width))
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


class _NumPyKernel(Kernel):
    def __init__(
        self, excesses: "_ExcessCache", size: int, quantity: Quantity, units: Units
    ) -> None:
        self.excesses, self.tables, self.units = excesses, excesses.tables, units
        self.dtype, self.only_excess = units.dtype, quantity == "excess"
        limbs = len(self.tables.depths)
        # Otherwise the limbs must be joined as Python integers, which is slower.
        self.joins_limbs_natively = limbs <= 2 and not self.dtype.hasobject
        self.pair_work = 150 + 5 * size * limbs + 2 * len(excesses.regions)
        self.pair_work += 0 if self.joins_limbs_natively else 300 + 150 * limbs

    def fill(self, rows: Nodes, others: Nodes, out: Destination) -> None:
        block_pairs = _NUMPY_BLOCK_CELLS // (rows.shape[1] + 1) + 1
        width = max(min(len(others), block_pairs), 1)
        height = block_pairs // width
        for top in range(0, len(rows), height):
            strip = slice(top, top + height)
            for left in range(max(out.firsts[top], 0), len(others), width):
                columns = np.arange(left, min(left + width, len(others)))
                values = self._values(rows[strip], others[left : left + width])
                is_wanted = columns >= out.firsts[strip, None]
                out.cells[(out.offsets[strip, None] + columns)[is_wanted]] = values[is_wanted]

    def _values(self, rows: Nodes, others: Nodes) -> Values:
        """The results in the kernel's units, with shape (rows, others)."""
        sums = self.excesses.between(rows, others)
        if not self.only_excess:
            sums += _half_displacements(self.tables, rows, others)
        bits = self.tables.limb_bits
        values = np.zeros(sums.shape[1:], self.dtype if self.joins_limbs_natively else object)
        for limb in range(len(self.tables.depths)):
            if values.dtype == float:  # There are at most two exact terms, so it is rounded once.
                values += sums[limb] * math.ldexp(1, bits * limb + self.units.exponent)
            else:
                values += sums[limb].astype(np.int64).astype(values.dtype) << bits * limb
        if values.dtype != self.dtype:
            values.flat[:] = list(map(self.units.value, values.flat))
        return values


def _half_displacements(tables: YTables, rows: Nodes, others: Nodes) -> Floats:
    """D/2, with shape (limbs, rows, others).

    It is the total depth of the nodes, less the depth that the two nodes in each column share.
    """
    sums = np.zeros((len(tables.edges), len(rows), len(others)))
    is_same_branch = tables.branch[rows][:, None] == tables.branch[others]
    for limb, depths in enumerate(tables.depths):
        own = depths[rows]
        shared = np.minimum(own[:, None], depths[others])
        sums[limb] = own.sum(axis=1)[:, None] - np.einsum("ijk,ijk->ij", shared, is_same_branch)
    return sums


class _ExcessCache:
    """Computes excesses, and remembers the excess of each signature. Threads may share one."""

    def __init__(self, tables: YTables) -> None:
        a0, b0, c0, stop = tables.tree.starts
        self.tables, self.depth = tables, from_limbs(tables.tree.depth)
        # A row for each region, with the first node outside it on each of the three branches.
        self.regions = np.array(list(product(range(a0, b0), range(b0, c0), range(c0, stop))))
        self.by_signature: dict[bytes, list[int]] = {}

    def between(self, rows: Nodes, others: Nodes) -> Floats:
        """The excesses, with shape (limbs, rows, others)."""
        limbs = len(self.tables.edges)
        if not len(self.regions):
            return np.zeros((limbs, len(rows), len(others)))
        signatures, first_pairs, inverse = np.unique(
            self._signatures(rows, others), return_index=True, return_inverse=True
        )
        excesses = []
        for signature, pair in zip(signatures, first_pairs.tolist(), strict=True):
            key = signature.tobytes()
            if key not in self.by_signature:
                i, j = divmod(pair, len(others))
                self.by_signature[key] = self._sweep(rows[i].tolist(), others[j].tolist())
            excesses.append(self.by_signature[key])
        return np.array(excesses, float).T[:, inverse].reshape(limbs, len(rows), len(others))

    def _signatures(self, rows: Nodes, others: Nodes) -> NDArray[np.generic]:
        """One value for each pair, with a bit for each region that is closed and has a charge.

        A region is closed if the nodes outside it fill the same places in both rankings.
        """
        a0, b0, _, _ = self.tables.tree.starts
        own, theirs = self._outer_places(rows)[:, None], self._outer_places(others)
        outside = [sets[..., self.regions].sum(axis=-1, dtype=np.uint32) for sets in (own, theirs)]
        # No arc enters or leaves a closed region, so the arcs outside it can be counted against
        # the whole of branch b. The charge then depends only on where the region ends on branch a.
        a_to_b = _count_bits(own[..., a0:b0] & theirs[..., b0, None])
        b_to_a = _count_bits(theirs[..., a0:b0] & own[..., b0, None])
        is_charged = np.repeat(a_to_b != b_to_a, len(self.regions) // (b0 - a0), axis=-1)
        words = -(-len(self.regions) // 64)
        bits = np.zeros((len(rows), len(others), 64 * words), bool)
        np.logical_and(outside[0] == outside[1], is_charged, out=bits[..., : len(self.regions)])
        return np.packbits(bits).view(np.uint64 if words == 1 else f"V{8 * words}")

    def _outer_places(self, rankings: Nodes) -> NDArray[np.uint32]:
        """For each ranking and node, the mask of the places of that node and those further out."""
        starts = self.tables.tree.starts
        sets = np.zeros((len(rankings), starts[3]), np.uint32)
        bits = np.uint32(1) << np.arange(rankings.shape[1], dtype=np.uint32)
        np.put_along_axis(sets, rankings, bits, axis=1)
        for branch in range(3):
            inwards = sets[:, starts[branch] : starts[branch + 1]][:, ::-1]
            inwards[:] = inwards.cumsum(axis=1)
        return sets

    def _sweep(self, source: list[int], target: list[int]) -> list[int]:
        """The excess of one pair, as limbs."""
        tables, images = self.tables, list(range(len(self.depth)))
        _, excess = y_lengths(tables.tree.starts, self.depth, source, target, images)
        limbs = [0] * len(tables.edges)
        for limb in range(len(tables.depths) - 1):
            excess, limbs[limb] = divmod(excess, 1 << tables.limb_bits)
        limbs[len(tables.depths) - 1] = excess
        return limbs


def _count_bits(sets: NDArray[np.integer]) -> NDArray[np.integer]:
    """The population count of 32-bit masks. NumPy has `bitwise_count` only from version 2."""
    sets = sets - (sets >> 1 & 0x55555555)
    sets = (sets & 0x33333333) + (sets >> 2 & 0x33333333)
    return (sets + (sets >> 4) & 0x0F0F0F0F) * np.uint32(0x01010101) >> 24
