"""Distances between items, from the correlation of the places that voters give them."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from nx_ytree._messages import listed, warn
from nx_ytree.algorithms.builders.fitting.fit import check_item_count
from nx_ytree.exceptions import RankingError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.types import FloatArray, IntArray, Item

_BATCH_CELLS = 2**22  # Limits the memory for the ballots that are made dense at once.
# If a smaller fraction of the items is ranked, the sparse product is used instead of the dense one.
_MAX_SPARSE_DENSITY = 0.05
# Smaller values are rounding errors. The variance is relative to the squared number of items.
_NEGLIGIBLE_VARIANCE = 1e-15
_NEGLIGIBLE_DISSIMILARITY = 1e-12


def correlation_distances(coded: CodedProfile[Item]) -> FloatArray:
    """The (n, n) matrix of ``sqrt(1 - r)``, where r is the correlation of two items' places."""
    check_item_count(len(coded.items))
    covariance = _covariance(coded) if sum(coded.counts) else np.zeros((1, 1))
    variance = covariance.diagonal().copy()
    is_fixed = variance <= _NEGLIGIBLE_VARIANCE * len(coded.items) ** 2
    if is_fixed.all():
        raise RankingError(
            "No two voters differ, so the rankings do not show which items are similar."
        )
    if is_fixed.any():
        fixed = [coded.items[code] for code in np.flatnonzero(is_fixed).tolist()]
        warn(
            f"Every voter gives the same place to {listed(fixed)}, so the rankings do not "
            "show what they are similar to. They were taken to be unrelated to the other items."
        )
    deviations = np.sqrt(np.where(is_fixed, np.inf, variance))
    covariance /= np.outer(deviations, deviations)
    dissimilarity = 1 - (covariance + covariance.T) / 2
    dissimilarity[dissimilarity < _NEGLIGIBLE_DISSIMILARITY] = 0
    np.fill_diagonal(dissimilarity, 0)
    return np.sqrt(dissimilarity, out=dissimilarity)


def _covariance(coded: CodedProfile[Item]) -> FloatArray:
    """The (n, n) covariance matrix of the items' places, weighted by the counts of the ballots.

    To keep short ballots sparse, a ballot's places are written as a constant (the mean place of its
    unranked items) plus a sparse row of offsets for its ranked items. The covariance is the sum of
    the terms for the constant, for the offsets, and for their product.
    """
    size, starts = len(coded.items), np.asarray(coded.starts)
    voters = sum(coded.counts)
    shares = np.array([count / voters for count in coded.counts])
    lengths = np.diff(starts)
    unranked_place = (lengths + size - 1) / 2
    offsets = _mean_places(coded.tied, starts) - np.repeat(unranked_place, lengths)
    sparse_offsets = csr_array((offsets, np.asarray(coded.codes), starts), shape=(len(coded), size))
    means = sparse_offsets.T @ shares
    unranked_place -= shares @ unranked_place
    cross_terms = sparse_offsets.T @ (shares * unranked_place)
    covariance: FloatArray = np.add.outer(cross_terms, cross_terms + shares @ unranked_place**2)
    if sparse_offsets.nnz < _MAX_SPARSE_DENSITY * len(coded) * size:
        covariance += (sparse_offsets.T @ sparse_offsets.multiply(shares[:, None])).toarray()
        covariance -= np.outer(means, means)
        return covariance
    batch_rows = max(_BATCH_CELLS // size, 1)
    for first_row in range(0, len(coded), batch_rows):
        block = sparse_offsets[first_row : first_row + batch_rows].toarray() - means
        covariance += block.T @ (block * shares[first_row : first_row + batch_rows, None])
    return covariance


def _mean_places(tied: bytes, starts: IntArray) -> FloatArray:
    """The place of each entry in its row, from 0. Tied entries get the mean of their places."""
    places: FloatArray = np.arange(starts[-1], dtype=float) - np.repeat(
        starts[:-1], np.diff(starts)
    )
    if not tied:
        return places
    group = np.cumsum(np.frombuffer(tied, np.uint8) == 0) - 1
    places[:] = (np.bincount(group, places) / np.bincount(group))[group]
    return places
