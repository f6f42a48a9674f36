"""Landmark multidimensional scaling (MDS): embeds rankings in the plane.

Classical MDS of a few landmark rows gives two axes, and every row is projected onto them from its
distances to the landmarks. Stress majorization (SMACOF) then refines the result. Rows are weighted
by their voters throughout. Points are complex numbers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_ytree.drawing._label_placement import Points
from nx_ytree.model.types import FloatArray, IntArray

# The voters sampled as landmarks. More give a better map, at one distance per row for each.
_LANDMARK_COUNT = 150
# The voters sampled to estimate the map's quality. They are drawn independently of the landmarks,
# because the map is fitted to those.
_PROBE_COUNT = 100
# The iterations of majorization for the landmarks, and then for all rows, which cost much more.
_LANDMARK_ITERATIONS, _POINT_ITERATIONS = 60, 12


class Scaling(NamedTuple):
    """An embedding, and how well it preserves the distances."""

    points: Points
    # Pearson's, between map distances and true distances over pairs of voters. NaN if undefined.
    correlation: float
    is_estimate: bool  # Whether those pairs are a sample.


def landmark_mds(
    distances_to: Callable[[IntArray], FloatArray], voters: FloatArray, rng: np.random.Generator
) -> Scaling:
    """Embed the rows in the plane, and measure the quality of the embedding.

    `voters` has the weight of each of the n rows. ``distances_to(rows)`` must return the distances
    from all rows to the given ones, with shape (n, len(rows)). It is called once, with at most 250
    rows.
    """
    is_sampled = len(voters) > _LANDMARK_COUNT + _PROBE_COUNT
    if is_sampled:
        landmarks, landmark_weights = sample_voters(voters, _LANDMARK_COUNT, rng)
        probes, probe_weights = sample_voters(voters, _PROBE_COUNT, rng)
        distances = distances_to(np.concatenate([landmarks, probes]))
        to_landmarks, to_probes = np.hsplit(distances, [len(landmarks)])
    else:
        landmarks = probes = np.arange(len(voters))
        landmark_weights = probe_weights = voters
        to_landmarks = to_probes = distances_to(landmarks)
    unit = to_landmarks.max() or 1  # So that squares neither overflow nor vanish.
    points = _classical_mds((to_landmarks / unit) ** 2, landmarks, landmark_weights)
    points = _majorize_stress(points, to_landmarks / unit, landmarks, landmark_weights)
    pair_weights = np.outer(voters, probe_weights)
    # A voter does not form a pair with itself.
    pair_weights[probes, range(len(probes))] -= probe_weights * np.minimum(voters[probes], 1)
    correlation = _weighted_correlation(
        np.abs(points[:, None] - points[probes]), to_probes / unit, pair_weights
    )
    return Scaling(points * unit, correlation, is_sampled)


def sample_voters(
    voters: FloatArray, size: int, rng: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """Sample `size` voters with replacement. Return their distinct rows, and each row's count."""
    rows, times = np.unique(
        rng.choice(len(voters), size, p=voters / voters.sum()), return_counts=True
    )
    return rows, times.astype(float)


def _classical_mds(
    squared_distances: FloatArray, landmarks: IntArray, weights: FloatArray
) -> Points:
    """Project every row onto the two principal axes of the weighted landmarks.

    `squared_distances` has shape (rows, landmarks), and `landmarks` gives each landmark's row.
    """
    shares = weights / weights.sum()
    # Double centring turns squared distances into inner products.
    centred = squared_distances - shares @ squared_distances[landmarks]
    gram = -0.5 * (centred - (centred @ shares)[:, None])
    root_shares = np.sqrt(shares)
    eigenvalues, eigenvectors = np.linalg.eigh(root_shares[:, None] * gram[landmarks] * root_shares)
    points = np.zeros(len(squared_distances), complex)
    for direction, eigenvalue, eigenvector in zip(
        (1, 1j), eigenvalues[::-1], eigenvectors.T[::-1], strict=False
    ):
        if eigenvalue > 1e-12 * max(eigenvalues[-1], 1e-12):
            coordinates = gram @ (root_shares * eigenvector) / np.sqrt(eigenvalue)
            # An eigenvector's sign is arbitrary, and differs between machines.
            points += direction * coordinates * np.copysign(1, shares @ coordinates[landmarks] ** 3)
    return points


def _majorize_stress(
    points: Points, distances: FloatArray, landmarks: IntArray, weights: FloatArray
) -> Points:
    """Reduce the stress of an embedding: move the landmarks first, then the other rows.

    This separates rows that differ only in directions that the two principal axes miss. `distances`
    has shape (rows, landmarks).
    """
    shares = weights / weights.sum()
    weighted_distances = distances * shares

    def guttman_transform(
        moving: Points, anchors: Points, weighted_distances: FloatArray
    ) -> Points:
        map_distances = abs(moving[:, None] - anchors)
        ratios = weighted_distances / np.where(map_distances > 1e-9, map_distances, np.inf)
        return np.asarray(anchors @ shares + moving * ratios.sum(axis=1) - ratios @ anchors)

    anchors = points[landmarks]
    for _ in range(_LANDMARK_ITERATIONS):
        anchors = guttman_transform(anchors, anchors, weighted_distances[landmarks])
    for _ in range(_POINT_ITERATIONS):
        points = guttman_transform(points, anchors, weighted_distances)
    points[landmarks] = anchors
    return points


def _weighted_correlation(first: FloatArray, second: FloatArray, weights: FloatArray) -> float:
    """Return the weighted Pearson correlation of two arrays, or NaN if one is constant."""
    if not weights.any():
        return np.nan
    covariance = np.cov(first.ravel(), second.ravel(), aweights=weights.ravel(), ddof=0)
    if covariance.diagonal().min() < 1e-20:
        return np.nan
    return float(covariance[0, 1] / np.sqrt(covariance.diagonal().prod()))
