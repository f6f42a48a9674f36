"""How alike items are, by the places that voters give them."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from nx_ytree._messages import listed, warn
from nx_ytree.algorithms.builders.fitting.fit import check_items
from nx_ytree.exceptions import RankingError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.types import FloatArray, IntArray, Item

_CELLS = 2**22  # Of the ballots that are multiplied at once.


def correlation_distances(coded: CodedProfile[Item]) -> FloatArray:
    """The square root of 1 - r, where r correlates two items' mean places over the voters."""
    check_items(len(coded.items))
    covariance = _covariance(coded) if sum(coded.counts) else np.zeros((1, 1))
    variance = covariance.diagonal().copy()
    is_fixed = variance <= 1e-15 * len(coded.items) ** 2
    if is_fixed.all():
        raise RankingError("No two voters differ, so nothing shows which items are alike.")
    if is_fixed.any():
        fixed = [coded.items[at] for at in np.flatnonzero(is_fixed).tolist()]
        warn(
            f"Every voter gives the same place to {listed(fixed)}, so nothing shows what they are "
            "like. They were taken to be unrelated to the other items."
        )
    spread = np.sqrt(np.where(is_fixed, np.inf, variance))
    covariance /= np.outer(spread, spread)
    unlike = 1 - (covariance + covariance.T) / 2
    unlike[unlike < 1e-12] = 0
    np.fill_diagonal(unlike, 0)
    return np.sqrt(unlike, out=unlike)


def _covariance(coded: CodedProfile[Item]) -> FloatArray:
    """A ballot is the place of its unranked items, plus a sparse row for the ranked ones."""
    size, starts = len(coded.items), np.asarray(coded.starts)
    voters = sum(coded.counts)
    shares = np.array([count / voters for count in coded.counts])
    lengths = np.diff(starts)
    unranked = (lengths + size - 1) / 2
    places = _mean_places(coded.tied, starts) - np.repeat(unranked, lengths)
    ranked = csr_array((places, np.asarray(coded.codes), starts), shape=(len(coded), size))
    means = ranked.T @ shares
    unranked -= shares @ unranked
    mixed = ranked.T @ (shares * unranked)
    covariance: FloatArray = np.add.outer(mixed, mixed + shares @ unranked**2)
    if ranked.nnz < 0.05 * len(coded) * size:
        covariance += (ranked.T @ ranked.multiply(shares[:, None])).toarray()
        covariance -= np.outer(means, means)
        return covariance
    step = max(_CELLS // size, 1)
    for at in range(0, len(coded), step):
        block = ranked[at : at + step].toarray() - means
        covariance += block.T @ (block * shares[at : at + step, None])
    return covariance


def _mean_places(tied: bytes, starts: IntArray) -> FloatArray:
    places: FloatArray = np.arange(starts[-1], dtype=float) - np.repeat(
        starts[:-1], np.diff(starts)
    )
    if not tied:
        return places
    group = np.cumsum(np.frombuffer(tied, np.uint8) == 0) - 1
    places[:] = (np.bincount(group, places) / np.bincount(group))[group]
    return places
