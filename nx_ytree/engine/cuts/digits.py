"""Exact results from kernels that work in floats.

Both metrics are linear in the lengths, so lengths that are too long go a digit at a time.
"""

from collections.abc import Callable, Sequence

import numpy as np

from nx_ytree.engine.cuts.vectors import scatter
from nx_ytree.engine.kernel import Kernel, Rows, Values
from nx_ytree.model.lengths import Scale
from nx_ytree.model.types import FloatArray, IntArray

EXACT_BITS = 53


def exact_kernel(
    build: Callable[[list[int], float, type], Kernel],
    lengths: Sequence[int],
    crossings: int,
    denominator: int | None,
) -> Kernel:
    """A kernel of exact integers; or, with a `denominator`, of fractions that are rounded once.

    `build` takes lengths, a divisor and a type. No distance takes more than `crossings` lengths.
    """
    bits = EXACT_BITS - crossings.bit_length()
    longest = max(lengths, default=0)
    dtype: type = np.int64 if longest * crossings < 2**63 else object
    dtype = dtype if denominator is None else np.float64
    if longest < 2**bits and (denominator or 1) < 2**EXACT_BITS:
        return build(list(lengths), float(denominator or 1), dtype)
    parts = [
        build([length >> shift & 2**bits - 1 for length in lengths], 1.0, np.int64)
        for shift in range(0, max(longest.bit_length(), 1), bits)
    ]
    return Digits(parts, bits, dtype, denominator or 1)


class Digits(Kernel):
    def __init__(self, parts: Sequence[Kernel], bits: int, dtype: type, denominator: int) -> None:
        self.parts, self.bits, self.dtype = parts, bits, np.dtype(dtype)
        self.denominator = denominator
        # One addition of floats rounds once, and dividing by a power of two not at all.
        is_simple = len(parts) <= 2 and denominator.bit_count() == 1 and denominator < 2**1000
        self.sum_type = np.dtype(object) if dtype is np.float64 and not is_simple else self.dtype
        self.pair_work = sum(part.pair_work + 5 + 100 * self.sum_type.hasobject for part in parts)

    def fill(
        self,
        cells: Values,
        rows: Rows,
        others: Rows,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        block = self._joined([part.block(rows, others, firsts) for part in self.parts])
        scatter(cells, block, offsets, firsts)

    def paired(self, rows: Rows, others: Rows) -> Values:
        return self._joined([part.paired(rows, others) for part in self.parts])

    def compile(self, rows: Rows) -> None:
        for part in self.parts:
            part.compile(rows)

    def _joined(self, digits: list[Values]) -> Values:
        total = digits.pop().astype(self.sum_type)
        while digits:
            total *= 2**self.bits
            total += digits.pop().astype(self.sum_type)
        if self.sum_type != self.dtype:
            rounded = map(Scale("float", self.denominator).number, total.ravel().tolist())
            return np.fromiter(rounded, self.dtype).reshape(total.shape)
        return total if self.denominator == 1 else total / float(self.denominator)
