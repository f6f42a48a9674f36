"""Judges a clustering, against simulated single populations and under the bootstrap.

Both parts cluster many times, so they use smaller samples and fewer starts than `k_medoids` does.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count

import attrs
import numpy as np
from scipy.optimize import linear_sum_assignment

from nx_ytree.exceptions import OptionError
from nx_ytree.model.results import ClusterAssessment, Clusters
from nx_ytree.model.row_values import RowWeights
from nx_ytree.model.types import FloatArray, IntArray, Progress
from nx_ytree.pairwise.blocks import BlockDistances
from nx_ytree.pairwise.distinct import as_code_array, canonical_distinct
from nx_ytree.pairwise.k_medoids import (
    WeightedRows,
    kmeans_plusplus,
    pam,
    silhouette,
    total_cost,
    totals_by,
    voter_weights,
    weights_by_cluster,
)
from nx_ytree.pairwise.kernel import Values
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.pairwise.membership import Membership
from nx_ytree.pairwise.plackett_luce import PlackettLuce

# If the model is true, the real voters beat 19 simulations one time in 20.
_SIMULATIONS = 19
# With many voters a tiny excess would beat them all, so it must also be this large.
_MIN_EXCESS_SILHOUETTE = 0.05
_SIMULATION_STARTS = 3

_BOOTSTRAP_SAMPLES = 100
_INTERVAL_QUANTILES = (0.025, 0.975)
_MAX_POPULATION_SIZE = 20_000  # The distinct rankings on which each sample's shares are measured.
_MAX_POISSON_MEAN = 1e15  # NumPy refuses much more, and the noise is negligible by then.

# Each clustering uses as many rankings as these limits allow. The work is that of one matrix, in
# nanoseconds as kernels estimate them. A simulation has a cell for each voter and item.
_MIN_SAMPLE_SIZE, _MAX_SAMPLE_SIZE = 100, 1000
_MATRIX_WORK = 3 * 10**8
_MAX_SIMULATION_CELLS = 10**5

_MISMATCH = (
    "These clusters were not found on these rankings. Pass the tree, the rankings, and any counts, "
    "sample_weight, weight and on that were given to k_medoids."
)


def assess(
    measure: Measure,
    profile: Coded,
    row_weights: RowWeights,
    clusters: Clusters,
    seed: int,
    threads: int,
    progress: Progress | None,
) -> ClusterAssessment:
    """Assess the clusters of `profile`. The options are those of `assess_clusters`."""
    if len(clusters.labels) != len(profile):
        raise OptionError(_MISMATCH)
    distinct, distinct_of_row = canonical_distinct(measure, profile)
    medoids, k = distinct_of_row[list(clusters.medoids)], len(clusters.medoids)
    distances = BlockDistances(measure.compare(distinct, None, len(distinct) ** 2), threads)
    membership = Membership.of(distances, medoids, np.arange(len(distinct)))
    exact_weights = totals_by(distinct_of_row, row_weights.numerators, len(distinct))
    cost = total_cost(distances, membership, exact_weights, row_weights.denominator)
    if cost != clusters.cost and not math.isclose(cost, clusters.cost):
        raise OptionError(_MISMATCH)

    steps = count(1)

    def report() -> None:
        if progress is not None:
            progress(next(steps), 1 + _SIMULATIONS + _BOOTSTRAP_SAMPLES)

    rng = np.random.default_rng(seed)
    voters = _Voters.of(profile, row_weights, distinct_of_row)
    size = min(math.isqrt(_MATRIX_WORK // distances.pair_work), _MAX_SAMPLE_SIZE)
    longest = max(int(np.diff(distinct.starts).max()), 1)
    rows, weights = voters.sample(
        max(min(size, _MAX_SIMULATION_CELLS // longest), _MIN_SAMPLE_SIZE), rng
    )
    scores = []
    for ballots in _real_and_simulated(distinct.take(rows.tolist()), weights, rng):
        scores.append(_best_silhouette(measure, ballots, weights, k, rng, threads))
        report()
    observed, baseline = scores[0], float(np.mean(scores[1:]))

    all_weights = voter_weights(profile, exact_weights)
    agreement, changes = _bootstrap(
        distances,
        WeightedRows.of(all_weights),
        voters.typical_weights(len(distinct)),
        medoids,
        max(size, _MIN_SAMPLE_SIZE),
        rng,
        report,
    )
    low, high = np.quantile(changes, _INTERVAL_QUANTILES, axis=0)
    ends = (membership.shares(all_weights) + np.array([low.clip(max=0), high.clip(0)])).clip(0, 1)
    return ClusterAssessment(
        is_distinct=observed > max(scores[1:]) and observed >= baseline + _MIN_EXCESS_SILHOUETTE,
        silhouette=observed,
        baseline=baseline,
        sample_size=len(rows),
        stability=agreement,
        intervals=tuple(zip(*ends.tolist(), strict=True)),
    )


@attrs.frozen
class _Voters:
    """The voters of positive weight, in classes of one ranking and one weight, in sorted order."""

    rankings: IntArray
    weights: FloatArray  # Of each voter in the class, scaled as by `voter_weights`.
    counts: FloatArray

    @classmethod
    def of(cls, profile: Coded, row_weights: RowWeights, distinct_of_row: IntArray) -> "_Voters":
        classes: Counter[tuple[int, int]] = Counter()
        rows = zip(distinct_of_row.tolist(), row_weights.numerators, profile.counts, strict=True)
        for ranking, weight, voters in rows:
            if weight:
                classes[ranking, weight // voters] += voters
        keys, voters, total = sorted(classes), sum(profile.counts), sum(row_weights.numerators)
        return cls(
            np.array([ranking for ranking, _ in keys], np.int64),
            np.array([weight * voters / total for _, weight in keys]),
            np.array([classes[key] for key in keys], np.float64),
        )

    def sample(self, size: int, rng: np.random.Generator) -> tuple[IntArray, FloatArray]:
        """Draw up to `size` different voters, and return their rankings and weights."""
        ends = self.counts.cumsum()
        total = int(min(ends[-1], 2**53))
        chosen = np.sort(rng.choice(total, min(size, total), replace=False)) * (ends[-1] / total)
        classes = np.searchsorted(ends, chosen, side="right")
        return self.rankings[classes], self.weights[classes]

    def typical_weights(self, size: int) -> FloatArray:
        """Return, for each distinct ranking, its voters' sum of squared weights over their sum.

        Equal voters of that weight would give the ranking's total the same bootstrap variance.
        """
        totals = np.bincount(self.rankings, self.counts * self.weights, size)
        squares = np.bincount(self.rankings, self.counts * self.weights**2, size)
        typical: FloatArray = np.divide(squares, totals, out=np.ones(size), where=totals > 0)
        return typical


def _real_and_simulated(
    ballots: Coded, weights: FloatArray, rng: np.random.Generator
) -> Iterator[Coded]:
    """Yield `ballots`, and then simulations with the same lengths and shapes of ties."""
    yield ballots
    model = PlackettLuce(ballots, weights, rng)
    for _ in range(_SIMULATIONS):
        yield attrs.evolve(
            ballots,
            codes=as_code_array(len(ballots.items), model.draw()),
            row_name=lambda _: "a simulated ranking",
        )


def _best_silhouette(
    measure: Measure,
    ballots: Coded,
    voter_weights: FloatArray,
    k: int,
    rng: np.random.Generator,
    threads: int,
) -> float:
    """Cluster rows that each have one voter, and return the silhouette."""
    distinct, of_row = canonical_distinct(measure, ballots)
    weights, rows = np.bincount(of_row, voter_weights).astype(float), np.arange(len(distinct))
    comparison = measure.compare(distinct, None, _SIMULATIONS * len(rows) ** 2)
    matrix, k = BlockDistances(comparison, threads).matrix(rows), min(k, len(rows))
    starts = (kmeans_plusplus(matrix, weights, k, rng) for _ in range(_SIMULATION_STARTS))
    medoids = np.array(min(pam(matrix, weights, start) for start in starts)[1])
    labels = Membership.from_values(matrix[medoids], medoids[:, None] == rows).labels(weights)
    totals = matrix @ weights_by_cluster(labels, weights, k)
    return silhouette(totals, labels, weights, weights / np.bincount(of_row))


def _bootstrap(
    distances: BlockDistances,
    everyone: WeightedRows,
    typical_weights: FloatArray,
    medoids: IntArray,
    sample_size: int,
    rng: np.random.Generator,
    report: Callable[[], None],
) -> tuple[float, FloatArray]:
    """Return the mean adjusted Rand index, and each bootstrap sample's changes in the shares.

    This is the Poisson bootstrap: each voter is repeated a Poisson number of times, with mean 1.
    Each sample is clustered from `medoids` and from a random start, and the better result is kept.
    """
    # The rankings are compared once with each new medoid, so slow kernels get fewer of them.
    population = everyone.sample(_MAX_POPULATION_SIZE * sample_size**2 // _MAX_SAMPLE_SIZE**2, rng)
    sample = population.sample(sample_size, rng)
    candidates = np.union1d(sample.rows, medoids)
    matrix, initial = distances.matrix(candidates), np.searchsorted(candidates, medoids).tolist()
    in_candidates = np.searchsorted(candidates, sample.rows)
    in_population = np.searchsorted(population.rows, sample.rows)
    means = np.minimum(population.weights / typical_weights[population.rows], _MAX_POISSON_MEAN)

    @cache
    def from_medoid(medoid: int) -> Values:
        return Membership.of(distances, np.array([medoid]), population.rows).values

    def membership_of(medoids: IntArray) -> Membership:
        values = np.vstack(list(map(from_medoid, medoids.tolist())))
        return Membership.from_values(values, medoids[:, None] == population.rows)

    original = membership_of(medoids)
    fractions, labels = original.fractions, original.is_nearest.argmax(axis=0)
    shares = original.shares(population.weights)
    agreements: list[float] = []
    changes: list[FloatArray] = []
    while len(changes) < _BOOTSTRAP_SAMPLES:
        if not (factors := rng.poisson(means) / means).any():
            continue
        weights = np.zeros(len(candidates))
        weights[in_candidates] = sample.weights * factors[in_population]
        kept = pam(matrix, weights, initial)
        fresh = pam(matrix, weights, kmeans_plusplus(matrix, weights, len(medoids), rng))
        found = membership_of(candidates[list(min(kept, fresh)[1])])
        # Number the new blocs like those that they overlap most.
        overlap = (fractions * population.weights) @ found.fractions.T
        found = found.reordered(linear_sum_assignment(overlap, maximize=True)[1])
        new_labels = found.is_nearest.argmax(axis=0)
        agreements.append(adjusted_rand_index(labels, new_labels, population.weights))
        resampled = population.weights * factors
        changes.append(found.fractions @ resampled / resampled.sum() - shares)
        report()
    return float(np.mean(agreements)), np.array(changes)


def adjusted_rand_index(labels: IntArray, others: IntArray, weights: FloatArray) -> float:
    """Return the adjusted Rand index of two labellings of rows that have `weights` voters."""

    def pairs(groups: IntArray) -> float:
        sizes = np.bincount(groups, weights)
        return math.fsum(sizes * (sizes - 1) / 2)

    if np.array_equal(labels, others):
        return 1.0
    first, second = pairs(labels), pairs(others)
    expected = first * second / pairs(np.zeros_like(labels))
    most = (first + second) / 2
    both = pairs(labels * (others.max() + 1) + others)
    return (both - expected) / (most - expected) if most > expected else 1.0
