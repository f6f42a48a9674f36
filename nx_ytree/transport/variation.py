"""The variation among voters, and its parts between and within groups (distance components).

With N voters, T is the sum of the distances between all pairs, divided by N, and W is the sum of
the same quantity within each group. On the `indicators`, T and W are ordinary sums of squares. So
they follow from each group's sum of indicators, and so does every statistic here.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from nx_ytree.exceptions import RankingError
from nx_ytree.model.explanation import Explanation
from nx_ytree.model.row_values import RowWeights
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.indicators import Indicators, Matrix, weighted_sums
from nx_ytree.transport.matrix import TransportMeasure

# Proportions that differ by less than this are equal, and were only rounded differently.
_ROUNDING = 1e-13


class Voters(NamedTuple):
    """Parallel arrays, in which an entry stands for `copies` voters who are alike in every way.

    They are sorted by stratum, and then by the other fields.
    """

    stratum: IntArray
    group: IntArray
    weight: FloatArray  # Of each voter, relative to the largest.
    kind: IntArray  # The number of their distinct ranking.
    copies: FloatArray

    def table(self, kinds: int) -> Matrix:
        """Return each group's total weight on each distinct ranking."""
        cells = self.weight * self.copies, (self.group, self.kind)
        return sparse.csc_array(cells, (int(self.group.max()) + 1, kinds))

    def of_groups(self, groups: Sequence[int]) -> tuple[Self, IntArray]:
        """Return the voters of some groups, renumbered, and the old numbers of their kinds."""
        is_chosen = np.isin(self.group, groups)
        chosen = type(self)._make(field[is_chosen] for field in self)
        kinds, kind = np.unique(chosen.kind, return_inverse=True)
        return chosen._replace(group=np.searchsorted(groups, chosen.group), kind=kind), kinds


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
    table = voters.table(len(indicators.distinct))
    [terms] = Components.of(table, indicators.blocks()).spread_terms()
    return indicators.explanation(terms, lambda split: {})


class Components(NamedTuple):
    """Each group's total weight, and its weighted sum of each indicator.

    `sums` has the shape (groups, indicators), or an extra first axis for a batch of permutations.
    The methods return terms, which still have to be multiplied by the indicators' weights.
    """

    sizes: FloatArray
    sums: FloatArray

    @classmethod
    def of(cls, table: Matrix, blocks: Iterable[Matrix]) -> Self:
        return cls(table.sum(axis=1), weighted_sums(table, blocks))

    def of_groups(self, groups: Sequence[int]) -> Self:
        return type(self)(self.sizes[list(groups)], self.sums[list(groups)])

    def spread_terms(self) -> FloatArray:
        """Return the terms of the mean distance between two voters of each group."""
        proportions = self.sums / self.sizes[:, None]
        return 2 * proportions * np.where(proportions < 1 - _ROUNDING, 1 - proportions, 0)

    def between_terms(self) -> FloatArray:
        """Return each group's terms of T - W: its size times its squared deviation."""
        terms = self.sums / self.sizes[:, None]
        terms -= self.sums.sum(axis=-2, keepdims=True) / self.sizes.sum()
        terms *= terms
        terms *= terms > _ROUNDING**2
        terms *= self.sizes[:, None]
        return terms

    def against_the_rest(self, between_by_group: FloatArray) -> FloatArray:
        """Turn each group's part of T - W into the T - W of that group and all others as one."""
        rest: FloatArray = (self.sizes.sum() - self.sizes).clip(_ROUNDING * self.sizes)
        return between_by_group * float(self.sizes.sum()) / rest

    def test(self, weights: FloatArray, voters: int) -> tuple[float, float, float]:
        """Return T, R² and F."""
        between = float(self.between_terms().sum(axis=0) @ weights)
        within = float(self.sizes @ self.spread_terms() @ weights) / 2
        if not between:
            return within, 0.0, 0.0
        groups = len(self.sizes)
        ratio = between / within * (voters - groups) / (groups - 1) if within else math.inf
        return between + within, between / (between + within), ratio
