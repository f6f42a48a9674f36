"""Lays rankings out in the plane from their distances to a few of them. Points are complex."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nx_ytree.drawing._label_placement import Points
from nx_ytree.model.types import FloatArray, IntArray

_LANDMARKS = 150
_PROBES = 100
_LANDMARK_STEPS, _STEPS = 60, 12


class Scaling(NamedTuple):
    points: Points
    correlation: float  # Of distances on the map with true ones, over pairs of voters. May be NaN.
    is_estimate: bool  # Whether those pairs are a sample.


def scale(
    distances_to: Callable[[IntArray], FloatArray], voters: FloatArray, rng: np.random.Generator
) -> Scaling:
    """Classical scaling from landmarks, with each row weighted by its voters.

    `distances_to(rows)` has a line for every row, and a column for each of `rows`. It is asked
    for 250 columns at most. The probes that judge the map are drawn apart from its landmarks.
    """
    is_sampled = len(voters) > _LANDMARKS + _PROBES
    if is_sampled:
        landmarks, landmark_weights = sample_of(voters, _LANDMARKS, rng)
        probes, probe_weights = sample_of(voters, _PROBES, rng)
        distances = distances_to(np.concatenate([landmarks, probes]))
        to_landmarks, to_probes = np.hsplit(distances, [len(landmarks)])
    else:
        landmarks = probes = np.arange(len(voters))
        landmark_weights = probe_weights = voters
        to_landmarks = to_probes = distances_to(landmarks)
    unit = to_landmarks.max() or 1  # So that squares neither overflow nor vanish.
    points = _project((to_landmarks / unit) ** 2, landmarks, landmark_weights)
    points = _relax(points, to_landmarks / unit, landmarks, landmark_weights)
    pairs = np.outer(voters, probe_weights)
    pairs[probes, range(len(probes))] -= probe_weights * np.minimum(voters[probes], 1)
    correlation = _correlation(np.abs(points[:, None] - points[probes]), to_probes / unit, pairs)
    return Scaling(points * unit, correlation, is_sampled)


def sample_of(
    voters: FloatArray, size: int, rng: np.random.Generator
) -> tuple[IntArray, FloatArray]:
    """The rows of voters drawn at random with replacement, and how often each was drawn."""
    rows, times = np.unique(
        rng.choice(len(voters), size, p=voters / voters.sum()), return_counts=True
    )
    return rows, times.astype(float)


def _project(squares: FloatArray, landmarks: IntArray, weights: FloatArray) -> Points:
    """Each row on the two axes along which the landmarks spread most."""
    shares = weights / weights.sum()
    centred = squares - shares @ squares[landmarks]
    products = -0.5 * (centred - (centred @ shares)[:, None])
    roots = np.sqrt(shares)
    spreads, axes = np.linalg.eigh(roots[:, None] * products[landmarks] * roots)
    points = np.zeros(len(squares), complex)
    for direction, spread, axis in zip((1, 1j), spreads[::-1], axes.T[::-1], strict=False):
        if spread > 1e-12 * max(spreads[-1], 1e-12):
            along = products @ (roots * axis) / np.sqrt(spread)
            # An eigenvector's sign is arbitrary, and differs between machines.
            points += direction * along * np.copysign(1, shares @ along[landmarks] ** 3)
    return points


def _relax(
    points: Points, distances: FloatArray, landmarks: IntArray, weights: FloatArray
) -> Points:
    """Lower the stress by majorization, which parts the rows that differ off the two axes."""
    shares = weights / weights.sum()
    pulls = distances * shares

    def step(moving: Points, anchors: Points, pulls: FloatArray) -> Points:
        gaps = abs(moving[:, None] - anchors)
        ratios = pulls / np.where(gaps > 1e-9, gaps, np.inf)
        return np.asarray(anchors @ shares + moving * ratios.sum(axis=1) - ratios @ anchors)

    anchors = points[landmarks]
    for _ in range(_LANDMARK_STEPS):
        anchors = step(anchors, anchors, pulls[landmarks])
    for _ in range(_STEPS):
        points = step(points, anchors, pulls)
    points[landmarks] = anchors
    return points


def _correlation(first: FloatArray, second: FloatArray, weights: FloatArray) -> float:
    if not weights.any():
        return np.nan
    covariance = np.cov(first.ravel(), second.ravel(), aweights=weights.ravel(), ddof=0)
    if covariance.diagonal().min() < 1e-20:
        return np.nan
    return float(covariance[0, 1] / np.sqrt(covariance.diagonal().prod()))
