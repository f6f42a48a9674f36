"""The Plackett-Luce model of a single population: fit it to rankings, and draw rankings from it.

Each item has a *strength*. A voter fills the places from the top, and chooses among the remaining
items in proportion to their strengths. The fit is by Hunter's MM (minorize-maximize) algorithm.
"""

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.measure import Coded

_ITERATIONS = 200
# Each item is also chosen this many times against an imaginary rival of strength 1, and rejected as
# often. That keeps the strength of an item that is always first or last finite and positive.
_PRIOR_CHOICES = 0.01


class PlackettLuce:
    """A model fitted to the rows of a profile, over the items that those rows rank."""

    def __init__(self, profile: Coded, weights: FloatArray, rng: np.random.Generator) -> None:
        self._rng = rng
        self._items, codes = np.unique(np.asarray(profile.codes), return_inverse=True)
        lengths = np.diff(profile.starts)
        # The rows are padded to one length. This marks the places that each really fills.
        self._is_filled: NDArray[np.bool_] = np.arange(lengths.max()) < lengths[:, None]
        self.strengths = np.ones(len(self._items))
        tie_groups = np.cumsum(~np.frombuffer(profile.tied, np.bool_))
        for _ in range(_ITERATIONS):
            if profile.tied:  # The order within a tie is unknown, so draw it from the current fit.
                codes = codes[np.lexsort((self._arrival_times(self.strengths[codes]), tie_groups))]
            self._improve(codes, weights)

    def draw(self) -> IntArray:
        """Return the codes of new rows that have the lengths of the fitted rows, concatenated."""
        rows, places = self._is_filled.shape
        times = self._arrival_times(np.broadcast_to(self.strengths, (rows, len(self._items))))
        codes: IntArray = self._items[times.argsort(axis=1)[:, :places][self._is_filled]]
        return codes

    def _arrival_times(self, strengths: FloatArray) -> FloatArray:
        """Return exponential times with these rates. Their order is a draw from the model."""
        times: FloatArray = self._rng.exponential(size=strengths.shape) / strengths
        return times

    def _improve(self, codes: IntArray, weights: FloatArray) -> None:
        """Make one MM step: divide the times an item is chosen by its exposure to being chosen."""
        is_filled, strengths = self._is_filled, self.strengths
        chosen = np.zeros(is_filled.shape)
        chosen[is_filled] = strengths[codes]
        is_short = is_filled.sum(axis=1) < len(strengths)
        unranked = np.maximum(strengths.sum() - chosen.sum(axis=1), 0) * is_short
        remaining = chosen[:, ::-1].cumsum(axis=1)[:, ::-1] + unranked[:, None]
        votes = is_filled * weights[:, None]
        # An item is exposed at each place down to its own, or at all the places if it is unranked.
        rates = np.divide(votes, remaining, out=np.zeros(votes.shape), where=is_filled)
        if_unranked = rates.sum(axis=1, keepdims=True) * is_short[:, None]
        difference = (rates.cumsum(axis=1) - if_unranked)[is_filled]
        exposure = np.maximum(if_unranked.sum() + np.bincount(codes, difference), 0)
        wins = np.bincount(codes, votes[is_filled])
        self.strengths = (wins + _PRIOR_CHOICES) / (exposure + 2 * _PRIOR_CHOICES / (strengths + 1))
