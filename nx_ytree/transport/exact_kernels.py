"""Kernels that keep a matrix exact when a float cannot hold its numbers.

The fast kernels add in floats, which is exact for integers of up to 53 bits. Both metrics are
linear in the lengths. So longer lengths are cut into *limbs* of a few bits each, a fast kernel
runs once for each limb, and `LimbKernel` combines the results. `PairByPair` is the last resort.
"""

from collections.abc import Callable, Sequence

import numpy as np

from nx_ytree.model.lengths import Scale
from nx_ytree.pairwise.kernel import Destination, Kernel, Rows, Values
from nx_ytree.transport.definitions import NodeRanking, is_normalized
from nx_ytree.transport.pair import exact_distance
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import RankingArrays

FLOAT64_EXACT_BITS = 53  # A float64 holds every integer of so many bits exactly.

# Estimated nanoseconds to add one limb to one result, and the extra for Python integers.
_LIMB_WORK, _PYTHON_INTEGER_WORK = 5, 100


def exact_kernel(
    build: Callable[[list[int], float, type], Kernel],
    lengths: Sequence[int],
    max_terms: int,
    denominator: int | None,
) -> Kernel:
    """Return one fast kernel if its sums are exact, or else a `LimbKernel` of several.

    `build(lengths, divisor, dtype)` makes the fast kernel. No distance may be more than `max_terms`
    times the largest length. With no `denominator` the results are exact integers. With one, they
    are divided by it and rounded once to a float.
    """
    bits = FLOAT64_EXACT_BITS - max_terms.bit_length()
    longest = max(lengths, default=0)
    dtype: type = np.int64 if longest * max_terms < 2**63 else object
    dtype = dtype if denominator is None else np.float64
    if longest < 2**bits and (denominator or 1) < 2**FLOAT64_EXACT_BITS:
        return build(list(lengths), float(denominator or 1), dtype)
    limbs = [
        build([(length >> shift) & (2**bits - 1) for length in lengths], 1.0, np.int64)
        for shift in range(0, max(longest.bit_length(), 1), bits)
    ]
    return LimbKernel(limbs, bits, dtype, denominator or 1)


class LimbKernel(Kernel):
    """Combines the results of one kernel for each limb of `bits` bits, the lowest limb first."""

    def __init__(self, limbs: Sequence[Kernel], bits: int, dtype: type, denominator: int) -> None:
        self.limbs, self.bits, self.dtype = limbs, bits, np.dtype(dtype)
        self.denominator = denominator
        # A result may be rounded only once. Adding two floats does that, and dividing by a power
        # of two does not round. In any other case, add in Python integers.
        floats_suffice = len(limbs) <= 2 and denominator.bit_count() == 1 and denominator < 2**1000
        self.sum_type = (
            np.dtype(object) if dtype is np.float64 and not floats_suffice else self.dtype
        )
        adding_work = _LIMB_WORK + _PYTHON_INTEGER_WORK * self.sum_type.hasobject
        self.pair_work = sum(limb.pair_work + adding_work for limb in limbs)

    def fill(self, rows: Rows, others: Rows, out: Destination) -> None:
        out.write(self._combine([limb.block(rows, others, out.firsts) for limb in self.limbs]))

    def paired(self, rows: Rows, others: Rows) -> Values:
        return self._combine([limb.paired(rows, others) for limb in self.limbs])

    def compile(self, rows: Rows) -> None:
        for limb in self.limbs:
            limb.compile(rows)

    def _combine(self, results: list[Values]) -> Values:
        """Return the distances, given each limb's integer results."""
        total = results.pop().astype(self.sum_type)
        while results:
            total *= 2**self.bits
            total += results.pop().astype(self.sum_type)
        if self.sum_type != self.dtype:
            rounded = map(Scale("float", self.denominator).number, total.ravel().tolist())
            return np.fromiter(rounded, self.dtype).reshape(total.shape)
        return total if self.denominator == 1 else total / float(self.denominator)


class PairByPair(Kernel):
    """Calls the exact algorithm for each pair. It is slow, but it takes any problem."""

    def __init__(self, problem: Problem, dtype: type, pair_work: int) -> None:
        # Executors are sent the kernel, so it does not keep the problem's rankings.
        self.universe, self.metric, self.on = problem.universe, problem.metric, problem.on
        self.nodes = problem.nodes if problem.on == "items" else range(problem.item_count)
        self.unit = 1 if is_normalized(problem.metric) else problem.tree.scale.denominator
        self.dtype, self.pair_work = np.dtype(dtype), pair_work
        self.as_floats = dtype is np.float64

    def fill(self, rows: RankingArrays, others: RankingArrays, out: Destination) -> None:
        rankings = [self._ranking(rows, i) for i in range(len(rows))]
        for j in range(len(others)):
            other = self._ranking(others, j)
            for i in np.flatnonzero(out.firsts <= j):
                out.cells[out.offsets[i] + j] = self._distance(rankings[i], other)

    def _distance(self, a: NodeRanking, b: NodeRanking) -> float:
        distance = exact_distance(self.universe, a, b, self.metric, self.on)
        if not self.as_floats:
            return int(distance)
        return Scale("float", distance.denominator * self.unit).number(distance.numerator)

    def _ranking(self, rankings: RankingArrays, row: int) -> NodeRanking:
        entries = slice(rankings.starts[row], rankings.stops[row])
        tied = rankings.tied[entries].tobytes()
        listed = list(map(self.nodes.__getitem__, rankings.codes[entries].tolist()))
        return NodeRanking(listed, tied if 1 in tied else b"")
