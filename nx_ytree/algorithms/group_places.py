"""Where each group of voters places each item. `place_table` and `draw_places` report this.

A tie is divided evenly among its places, and unranked items are tied last, as in the distances.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.membership import Membership

_ROWS_PER_BATCH = 50_000  # Limits the size of the temporary arrays.


class _Entries(NamedTuple):
    """Some rows' ranked items, concatenated."""

    cell: IntArray  # The index in a flattened table of shape (groups, items).
    weight: FloatArray
    place: IntArray  # The first place of the item's tie, from 0.
    tie_size: IntArray
    length: IntArray  # The number of items that its row ranks.


@attrs.frozen(eq=False, slots=False)
class GroupPlaces:
    """Weighted rows in numbered groups. The tables have shape (groups, items).

    A group with no weight has 0 in every share, and its means have no meaning.
    """

    coded: CodedProfile[Hashable]
    weights: FloatArray
    of_row: IntArray
    groups: int

    @classmethod
    def of_clusters(
        cls, coded: CodedProfile[Hashable], weights: FloatArray, membership: Membership
    ) -> "GroupPlaces":
        """Group the rows by cluster. A tied row is split: it is repeated in each of its clusters.

        The rows keep their numbers, and the repeats come last, with a count of 0.
        """
        rows, clusters = np.nonzero(membership.is_nearest.T)
        order = np.argsort(np.diff(rows, prepend=-1) == 0, kind="stable")
        rows, clusters = rows[order], clusters[order]
        if repeats := len(rows) - len(coded):
            coded = attrs.evolve(coded.take(rows.tolist()), counts=coded.counts + (0,) * repeats)
        parts = weights[rows] * membership.fractions[clusters, rows]
        return cls(coded, parts, clusters, len(membership.values))

    @cached_property
    def sizes(self) -> FloatArray:
        """The total weight of each group."""
        return np.bincount(self.of_row, self.weights, self.groups).astype(float)

    def group_means(self, values: FloatArray | IntArray) -> FloatArray:
        """Return the mean in each group of a value for each row."""
        return self._per_voter(np.bincount(self.of_row, self.weights * values, self.groups))[:, 0]

    def shares(self, bands: Sequence[range]) -> FloatArray:
        """Return the share of voters who rank each item in each range of places, counted from 0.

        The result has shape (groups, items, bands).
        """
        totals = np.zeros((len(bands), self.groups * len(self.coded.items)))
        for cell, weight, place, tie_size, _ in self._entries():
            for total, band in zip(totals, bands, strict=True):
                covered = np.minimum(place + tie_size, band.stop) - np.maximum(place, band.start)
                total += np.bincount(cell, weight * covered.clip(0) / tie_size, len(total))
        return self._per_voter(totals.T).reshape(self.groups, len(self.coded.items), len(bands))

    def mean_places(self, power: float = 1) -> FloatArray:
        """Return the mean of each item's place, counted from 1 and raised to `power`."""
        items = len(self.coded.items)
        totals = np.zeros(self.groups * items)
        # Start from the place of an unranked item, and correct that for the items that are ranked.
        for cell, weight, place, tie_size, length in self._entries():
            change = (place + (tie_size + 1) / 2) ** power - ((length + items + 1) / 2) ** power
            totals += np.bincount(cell, weight * change, len(totals))
        if_unranked = self.group_means(((np.diff(self.coded.starts) + items + 1) / 2) ** power)
        return self._per_voter(totals) + if_unranked[:, None]

    def shifts(self) -> tuple[FloatArray, FloatArray]:
        """Return how many places higher each group ranks each item than all the voters do.

        Also return each shift's standard error in a random group of that size. For that, the
        weights must count voters.
        """
        means, shares = self.mean_places(), self.sizes / self.sizes.sum()
        overall = shares @ means
        variances = (shares @ self.mean_places(2) - overall**2).clip(0)
        with np.errstate(divide="ignore", invalid="ignore"):
            return overall - means, np.sqrt(np.outer((1 - shares) / self.sizes, variances))

    def _per_voter(self, totals: FloatArray | IntArray) -> FloatArray:
        """Divide an array whose leading index is the group by the groups' sizes."""
        sizes = np.where(self.sizes > 0, self.sizes, 1)
        return totals.reshape(self.groups, totals.size // max(self.groups, 1)) / sizes[:, None]

    def _entries(self) -> Iterator[_Entries]:
        coded = self.coded
        codes, starts = np.asarray(coded.codes), np.asarray(coded.starts)
        starts_tie = ~np.frombuffer(coded.tied or bytes(len(codes)), np.bool_)
        for first_row in range(0, len(coded), _ROWS_PER_BATCH):
            batch = starts[first_row : first_row + _ROWS_PER_BATCH + 1]
            entries, lengths = slice(batch[0], batch[-1]), np.diff(batch)
            row = first_row + np.repeat(np.arange(len(lengths)), lengths)
            tie = np.cumsum(starts_tie[entries]) - 1
            yield _Entries(
                self.of_row[row] * len(coded.items) + codes[entries],
                self.weights[row],
                batch[0] + np.flatnonzero(starts_tie[entries])[tie] - starts[row],
                np.bincount(tie)[tie],
                lengths[row - first_row],
            )
