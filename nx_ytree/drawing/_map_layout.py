"""Lays rankings out in the plane from their distances to a few of them. Points are complex.

Works out a map of the ballots: which dots there are, where they go, and what it says.
"""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

import attrs
import numpy as np

from nx_ytree._options import whole_number
from nx_ytree.drawing import _canvas
from nx_ytree.drawing._blocs import Bloc, distance_name
from nx_ytree.drawing._label_placement import Points
from nx_ytree.drawing._map_picture import BallotMap, Dots, Key
from nx_ytree.drawing._voters import Voters
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.blocks import BlockDistances
from nx_ytree.pairwise.measure import Measure
from nx_ytree.pairwise.threads import thread_count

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


_MOST_DOTS = 20_000


def ballot_map(voters: Voters, measure: Measure, seed: int) -> BallotMap:
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    coded, blocs = voters.coded, voters.blocs
    # A dot is one ballot in one bloc.
    pairs = np.asarray(coded.merged()[1]) * len(blocs.each) + blocs.of_row
    _, first_rows, dot_of_row = np.unique(pairs, return_index=True, return_inverse=True)
    sizes = np.bincount(dot_of_row, voters.of_row).astype(float)
    counted = f"{voters.total:,} voter{'s' * (voters.total > 1)}"
    if np.count_nonzero(sizes) > _MOST_DOTS:
        sampled, times = sample_of(sizes, _MOST_DOTS, rng)
        sizes = np.bincount(sampled, times, len(sizes)).astype(float)
        counted = f"A random sample of {_MOST_DOTS:,} from {counted}"
    typical = {bloc: dot_of_row[bloc.medoid] for bloc in blocs.each if bloc.medoid is not None}
    drawn = np.union1d(np.flatnonzero(sizes), np.array(list(typical.values()), np.int64))
    scaling = scale(partial(_distances, measure, coded, first_rows[drawn]), sizes[drawn], rng)
    most_lines = 5 if len(blocs.each) <= 4 else 3

    def key(bloc: Bloc) -> Key:
        if bloc.medoid is None:
            return Key(bloc, None, ())
        dot = int(np.searchsorted(drawn, typical[bloc]))
        return Key(bloc, dot, _ballot_lines(coded, bloc.medoid, most_lines))

    dots = Dots(scaling.points, sizes[drawn], blocs.of_row[first_rows[drawn]])
    marks = ", and a diamond for each bloc's typical one" if typical else ""
    faith = _faith(scaling, distance_name(measure.metric, measure.bound))
    note = f"{counted}: a dot for each different ballot{marks}.\n{faith}"
    return BallotMap(dots, list(map(key, blocs.each)), note)


def _distances(
    measure: Measure, coded: CodedProfile[Hashable], rows: IntArray, columns: IntArray
) -> FloatArray:
    """From some rows to a few of those, which `columns` picks."""
    ballots = attrs.evolve(coded.take(rows.tolist()), row_name=lambda at: coded.row_name(rows[at]))
    comparison = measure.compare(ballots, None, len(rows) * len(columns), as_floats=True)
    blocks = BlockDistances(comparison, thread_count(None)).each_block(
        np.arange(len(rows)), columns, lambda _, block: comparison.finished(block, np.dtype(float))
    )
    return np.hstack(blocks, dtype=float)


def _faith(scaling: Scaling, name: str) -> str:
    if math.isnan(scaling.correlation):
        return f"Mapped by the {name}."
    about = "about " if scaling.is_estimate else ""
    return (
        f"Distance on the map has a correlation of {about}{scaling.correlation:.2f} "
        f"with the {name}."
    )


def _ballot_lines(coded: CodedProfile[Hashable], row: int, most: int) -> list[str]:
    """A line for each of the first few items, with its place. Tied items share one, as "2="."""
    ballot = coded.ranking(row)
    groups = ballot.groups if isinstance(ballot, PartialRanking) else [[item] for item in ballot]
    lines: list[str] = []
    for group in groups:
        number = f"{len(lines) + 1}{'=' if len(group) > 1 else '.'}"
        lead = number if coded.places is None else f"{coded.places[len(lines)]}:"
        lines += [_canvas.label_text(f"{lead} {item}") for item in group]
    if len(lines) > most + 1:
        return [*lines[:most], f"and {len(lines) - most:,} more"]
    return lines or ["(blank)"]
