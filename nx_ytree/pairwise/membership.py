"""Which clusters each ranking belongs to, given the medoids.

A ranking that is equally near several medoids is *tied*. It belongs equally to all their clusters.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree._threads import thread_count
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.blocks import BlockDistances
from nx_ytree.pairwise.distinct import canonical_distinct
from nx_ytree.pairwise.kernel import Values
from nx_ytree.pairwise.measure import Coded, Measure

# Rounded distances that differ by less than this fraction are equal. Integers are compared exactly.
_TIE_TOLERANCE = 1e-11


class Membership(NamedTuple):
    """Each ranking's distances to the medoids. Both arrays have shape (clusters, rankings)."""

    values: Values  # The kernel's own values.
    is_nearest: NDArray[np.bool_]

    @classmethod
    def of(cls, distances: BlockDistances, medoids: IntArray, rows: IntArray) -> "Membership":
        """Compare the rankings with the indices `rows` to those with the indices `medoids`."""
        values = np.hstack(distances.map_blocks(medoids, rows, lambda _, block: block))
        return cls.from_values(values, medoids[:, None] == rows)

    @classmethod
    def from_values(cls, values: Values, is_medoid: NDArray[np.bool_]) -> "Membership":
        least = values.min(axis=0)
        is_nearest = values <= (least * (1 + _TIE_TOLERANCE) if values.dtype == float else least)
        # A medoid belongs to its own cluster alone, even if another medoid is at distance 0.
        return cls(values, np.where(is_medoid.any(axis=0), is_medoid, is_nearest))

    @property
    def is_tied(self) -> NDArray[np.bool_]:
        is_tied: NDArray[np.bool_] = self.is_nearest.sum(axis=0) > 1
        return is_tied

    @property
    def fractions(self) -> FloatArray:
        """The fraction of each ranking's voters that is in each cluster."""
        fractions: FloatArray = self.is_nearest / self.is_nearest.sum(axis=0)
        return fractions

    def shares(self, weights: FloatArray) -> FloatArray:
        """Return each cluster's share of the total weight."""
        totals = np.array([math.fsum(fraction * weights) for fraction in self.fractions])
        shares: FloatArray = totals / math.fsum(weights)
        return shares

    def labels(self, weights: FloatArray) -> IntArray:
        """Choose one nearest cluster for each ranking, keeping the clusters close to their shares.

        The tied rankings are dealt out, heaviest first, to the cluster that is owed the most.
        """
        labels: IntArray = self.is_nearest.argmax(axis=0)
        tied = np.flatnonzero(self.is_tied)
        tied = tied[np.argsort(-weights[tied], kind="stable")]
        owed = (self.fractions[:, tied] * weights[tied]).sum(axis=1).tolist()
        clusters = range(len(owed))
        for row, is_nearest in zip(tied, self.is_nearest.T[tied].tolist(), strict=True):
            chosen = max(filter(is_nearest.__getitem__, clusters), key=owed.__getitem__)
            labels[row] = chosen
            owed[chosen] -= weights[row]
        return labels

    def reordered(self, clusters: Sequence[int] | IntArray) -> "Membership":
        return Membership(self.values[clusters], self.is_nearest[clusters])


def row_membership(measure: Measure, profile: Coded, medoid_rows: Sequence[int]) -> Membership:
    """Compare every row of a profile with the medoids. The `values` are distances, as floats."""
    distinct, of_row = canonical_distinct(measure, profile)
    comparison = measure.compare(distinct, None, len(medoid_rows) * len(distinct))
    distances = BlockDistances(comparison, thread_count(None))
    values, is_nearest = Membership.of(distances, of_row[[*medoid_rows]], np.arange(len(distinct)))
    floats = comparison.finished(values, np.dtype(np.float64))
    return Membership(floats[:, of_row], is_nearest[:, of_row])
