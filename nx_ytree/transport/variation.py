"""The variation among voters, and its parts between and within groups (distance components).

With N voters, T is the sum of the distances between all pairs, divided by N, and W is the sum of
the same quantity within each group. On the `indicators`, T and W are ordinary sums of squares. So
they follow from each group's sum of indicators, and so does every statistic here.
"""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from nx_ytree.exceptions import RankingError
from nx_ytree.model.explanation import Explanation
from nx_ytree.model.row_values import RowWeights
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.indicators import Indicators, Matrix
from nx_ytree.transport.matrix import TransportMeasure

# Proportions that differ by less than this are equal, and were only rounded differently.
ROUNDING = 1e-13
_MAX_DENSE_GROUPS = 8  # With more, a sparse table of groups by rankings is faster.


class Voters(NamedTuple):
    """Parallel arrays, in which an entry stands for `copies` voters who are alike in every way.

    They are sorted by stratum, and then by the other fields.
    """

    stratum: IntArray
    group: IntArray
    weight: FloatArray  # Of each voter, relative to the largest.
    kind: IntArray  # The number of their distinct ranking.
    copies: FloatArray

    @property
    def sizes(self) -> FloatArray:
        """The total weight of each group."""
        return np.bincount(self.group, self.weight * self.copies).astype(float)

    def table(self, kinds: int) -> Matrix:
        """Return each group's total weight on each distinct ranking, as (groups, kinds)."""
        cells = self.weight * self.copies, (self.group, self.kind)
        return sparse.csc_array(cells, (int(self.group.max()) + 1, kinds))

    def of_groups(self, groups: Sequence[int]) -> Self:
        """Return the voters of some groups, which are numbered again from 0."""
        is_chosen = np.isin(self.group, groups)
        chosen = type(self)._make(field[is_chosen] for field in self)
        return chosen._replace(group=np.searchsorted(groups, chosen.group))


def encode_voters(
    measure: TransportMeasure,
    profile: Coded,
    weights: RowWeights,
    rows: IntArray,
    group: IntArray,
    stratum: IntArray,
) -> tuple[Indicators, Voters]:
    """Encode the voters of some rows, whose weights must be positive.

    `group` and `stratum` have a number for each of those rows.
    """
    if not len(rows):
        raise RankingError("There are no voters: no ranking has a positive count.")
    indicators = Indicators(measure, profile, rows)
    counts = [profile.counts[row] for row in rows.tolist()]
    each = [weights.numerators[row] // profile.counts[row] for row in rows.tolist()]
    largest = max(each)
    weight = np.array([own / largest for own in each])
    if not weight.all():
        raise RankingError("The sample weights differ by more than a float can hold.")
    fields = stratum, group, weight, indicators.kinds
    order = np.lexsort(fields[::-1])
    is_new = np.any([np.diff(field[order], prepend=-1) != 0 for field in fields], axis=0)
    copies = np.add.reduceat(np.array(counts, float)[order], np.flatnonzero(is_new))
    first = order[is_new]
    return indicators, Voters(
        stratum[first], group[first], weight[first], indicators.kinds[first], copies
    )


def mean_distance(
    measure: TransportMeasure, profile: Coded, weights: RowWeights
) -> Explanation[Hashable]:
    """Return what the public `diversity` returns."""
    rows = np.flatnonzero(list(map(bool, weights.numerators)))
    indicators, voters = encode_voters(measure, profile, weights, rows, 0 * rows, 0 * rows)
    variation = Variation.of(indicators, voters)
    return indicators.explanation(variation.by_split, variation.by_column, lambda split: {})


class Variation(NamedTuple):
    """The sums over all the indicators, for some voters in groups."""

    voters: Voters
    spreads: FloatArray  # The mean distance between two voters of each group.
    between: FloatArray  # Each group's part of T - W.
    # T - W, or the spread if there is only one group, as `Indicators.explanation` takes it.
    by_split: FloatArray
    by_column: FloatArray
    # The totals of the blocks' lengths, from which the work of a permutation is estimated.
    member_count: int
    indicator_count: int

    @classmethod
    def of(cls, indicators: Indicators, voters: Voters) -> Self:
        kinds = np.unique(voters.kind)
        table = voters.table(len(indicators.distinct))[:, kinds].T
        sizes = table.sum(axis=0)
        table = table.toarray() if len(sizes) <= _MAX_DENSE_GROUPS else table
        spreads, between = np.zeros((2, len(sizes)))
        by_split = np.zeros(len(indicators.subtrees))
        by_column = np.zeros(len(indicators.columns.values))
        member_count = indicator_count = 0
        for block in indicators.blocks(kinds, len(sizes)):
            sums = block.sums(table)
            terms = _spread_terms(sums, sizes)
            spreads += block.weights @ terms
            if len(sizes) > 1:
                terms = squared_deviations(sums, sizes) * sizes
                between += block.weights @ terms
            totals = terms @ np.ones(len(sizes))
            by_split += np.bincount(block.split, totals * block.rates, len(by_split))
            by_column += np.bincount(block.column, totals * block.weights, len(by_column))
            member_count += len(block.members)
            indicator_count += len(block.weights)
        return cls(voters, spreads, between, by_split, by_column, member_count, indicator_count)

    def against_the_rest(self) -> FloatArray:
        """Return, for each group, the T - W of that group and all the others as one."""
        sizes = self.voters.sizes
        rest: FloatArray = (sizes.sum() - sizes).clip(ROUNDING * sizes)
        return self.between * float(sizes.sum()) / rest

    def test(self) -> tuple[float, float, float]:
        """Return T, R² and F."""
        between, within = float(self.between.sum()), float(self.voters.sizes @ self.spreads) / 2
        if not between:
            return within, 0.0, 0.0
        voters, groups = float(self.voters.copies.sum()), len(self.spreads)
        ratio = between / within * (voters - groups) / (groups - 1) if within else math.inf
        return between + within, between / (between + within), ratio


def squared_deviations(sums: FloatArray, sizes: FloatArray) -> FloatArray:
    """Return the squares of `deviations`, and 0 for those that are only from rounding."""
    squares = np.square(deviations(sums, sizes))
    squares *= squares > ROUNDING**2
    return squares


def deviations(sums: FloatArray, sizes: FloatArray) -> FloatArray:
    """Return each group's mean less the overall mean. The last axis of `sums` is the group."""
    means = sums / sizes
    means -= (sums @ np.ones(len(sizes)) / sizes.sum())[..., None]
    return means


def _spread_terms(sums: FloatArray, sizes: FloatArray) -> FloatArray:
    """Return the chance that two voters of a group differ on an indicator."""
    proportions = sums / sizes
    return 2 * proportions * np.where(proportions < 1 - ROUNDING, 1 - proportions, 0)
