"""What exchanging a medoid for another ranking would change, and a search by such exchanges.

Finds medoids on a sample, from many starts, and then improves the best on all the voters.

Work is counted, never timed, so that a seed always gives the same result.

The voters' mean silhouette, as if each had a row of their own.
"""

import math
from functools import partial
from operator import mul
from typing import NamedTuple

import numpy as np

from nx_ytree._memory import check_memory
from nx_ytree._remedies import Argument, Message
from nx_ytree.exceptions import OptionError
from nx_ytree.model.results import Clusters
from nx_ytree.model.types import FloatArray, IntArray, Progress
from nx_ytree.pairwise.blocks import BlockDistances, WeightedRows
from nx_ytree.pairwise.kernel import Values
from nx_ytree.pairwise.measure import Coded, Measure

_CANDIDATES_AT_A_TIME = 64
LEAST_GAIN = 1e-12  # As a share of the cost. Anything less could be rounding, and could loop.


class Assignment(NamedTuple):
    """For each ranking: its nearest medoid, the distance to that, and the distance to the next."""

    bloc: IntArray
    first: FloatArray
    second: FloatArray

    def part(self, part: slice) -> "Assignment":
        return Assignment(self.bloc[part], self.first[part], self.second[part])


def assignment(from_medoids: FloatArray) -> Assignment:
    bloc, columns = from_medoids.argmin(axis=0), np.arange(from_medoids.shape[1])
    others = from_medoids.copy()
    others[bloc, columns] = np.inf
    return Assignment(bloc, from_medoids[bloc, columns], others.min(axis=0))


def by_bloc(bloc: IntArray, weights: FloatArray, k: int) -> FloatArray:
    """Each ranking's weight, in the column of its bloc."""
    table = np.zeros((len(bloc), k))
    table[np.arange(len(bloc)), bloc] = weights
    return table


def changes(
    from_candidates: FloatArray, now: Assignment, weights: FloatArray, k: int
) -> FloatArray:
    """By candidate and medoid, what the cost would gain if the one replaced the other."""
    kept = np.minimum(from_candidates, now.first)
    orphaned = np.minimum(from_candidates, now.second)
    orphaned -= kept
    kept -= now.first
    return (kept @ weights)[:, None] + orphaned @ by_bloc(now.bloc, weights, k)


def local_optimum(
    matrix: FloatArray, weights: FloatArray, k: int, rng: np.random.Generator
) -> tuple[float, tuple[int, ...]]:
    """From a random start, medoids that no single exchange improves, after their cost."""
    medoids = _spread_out(matrix, weights, k, rng)
    now = assignment(matrix[medoids])
    tops = range(0, len(matrix), _CANDIDATES_AT_A_TIME)
    turn = quiet_turns = 0
    while quiet_turns < len(tops):
        top = tops[turn % len(tops)]
        change = changes(matrix[top : top + _CANDIDATES_AT_A_TIME], now, weights, k)
        candidate, replaced = divmod(int(change.argmin()), k)
        is_better = change[candidate, replaced] < -LEAST_GAIN * (now.first @ weights)
        if is_better:
            medoids[replaced] = top + candidate
            now = assignment(matrix[medoids])
        quiet_turns = 0 if is_better else quiet_turns + 1
        turn += not is_better
    return float(now.first @ weights), tuple(sorted(medoids))


def _spread_out(
    matrix: FloatArray, weights: FloatArray, k: int, rng: np.random.Generator
) -> list[int]:
    """Draw each medoid in proportion to what its voters cost so far."""
    medoids: list[int] = []
    nearest = np.ones(len(matrix))
    for _ in range(k):
        odds = weights * nearest
        if not odds.any():  # Different rankings can be 0 apart.
            odds = weights.copy()
            odds[medoids] = 0
        medoids.append(int(rng.choice(len(odds), p=odds / odds.sum())))
        nearest = np.minimum(nearest, matrix[medoids[-1]]) if medoids[1:] else matrix[medoids[0]]
    return medoids


_LARGEST_SAMPLE = 2000
_LARGEST_EXACT_SILHOUETTE = 15_000
_STARTS, _FINALISTS, _MOST_ROUNDS = 16, 3, 12
_MOST_SHORTLISTED = 256
# In nanoseconds, as kernels estimate them.
_SAMPLE_WORK, _ROUND_WORK, _SILHOUETTE_WORK = 10**10, 5 * 10**8, 2 * 10**10


def find_clusters(
    measure: Measure, profile: Coded, k: int, seed: int, threads: int, progress: Progress | None
) -> Clusters:
    distinct, kinds = profile.merged()
    counts = np.array(distinct.counts, np.float64)
    everyone = WeightedRows(np.flatnonzero(counts), counts[counts > 0])
    if k > len(everyone.rows):
        fault = f" is {k}, but the voters gave only {len(everyone.rows):,} distinct rankings."
        raise OptionError(Message(Argument("k"), fault))
    distances = BlockDistances(measure.compare(distinct, None, len(distinct) ** 2), threads)
    rng = np.random.default_rng(seed)
    size = max(min(math.isqrt(_SAMPLE_WORK // distances.pair_work), _LARGEST_SAMPLE), 40 + 2 * k)
    sample = everyone.sample(size, rng)
    check_memory(8 * len(sample.rows) ** 2, f"Finding {k:,} blocs", "Ask for fewer.")
    matrix = distances.matrix(sample.rows)
    steps = _STARTS + _FINALISTS + 1
    report = progress or (lambda _done, _total: None)

    optima = set()
    for start in range(_STARTS):
        optima.add(local_optimum(matrix, sample.weights, k, rng))
        report(start + 1, steps)
    finalists = [sample.rows[list(medoids)] for _, medoids in sorted(optima)[:_FINALISTS]]
    medoids = finalists[0]
    if sample is not everyone:
        improver = _Improver(distances, everyone, sample)
        # Beside a large electorate, the sample's best is as good a start as its second best.
        wanted = _FINALISTS if improver.shortlisted == _MOST_SHORTLISTED else 1
        improved = []
        for finalist in finalists[:wanted]:
            improved.append(improver.improved(finalist))
            report(_STARTS + len(improved), steps)
        medoids = min(improved, key=lambda result: result[0])[1]

    medoids, bloc, sizes, cost = _blocs(distances, medoids, distinct.counts)
    rankings = len(everyone.rows)
    is_affordable = rankings**2 * distances.pair_work <= _SILHOUETTE_WORK
    if sample is not everyone and is_affordable and rankings <= _LARGEST_EXACT_SILHOUETTE:
        is_exact, score = True, silhouette(distances, everyone, counts, bloc)
    else:
        is_exact, score = sample is everyone, silhouette(distances, sample, counts, bloc, matrix)
    report(steps, steps)
    kind_of_row = np.frombuffer(kinds, np.int64)
    has_voters = np.array(profile.counts, np.bool_)
    labels = bloc[kind_of_row]
    labels.flags.writeable = False
    return Clusters(
        labels=labels,
        medoids=tuple(int((has_voters & (kind_of_row == kind)).argmax()) for kind in medoids),
        sizes=sizes,
        cost=cost,
        silhouette=score,
        silhouette_is_exact=is_exact or k == 1,
        metric=measure.metric,
    )


class _Improver:
    """The sample shortlists candidates near the medoids, and all the voters decide among them."""

    def __init__(
        self, distances: BlockDistances, everyone: WeightedRows, sample: WeightedRows
    ) -> None:
        self.distances, self.everyone, self.sample = distances, everyone, sample
        affordable = _ROUND_WORK // (len(everyone.rows) * (distances.pair_work + 5))
        self.shortlisted = min(max(affordable, 12), _MOST_SHORTLISTED)

    def improved(self, medoids: IntArray) -> tuple[float, IntArray]:
        """Better medoids, after their cost."""
        cost, now = self._assigned(medoids, self.everyone)
        for _ in range(_MOST_ROUNDS):
            candidates = self._shortlist(medoids, now)
            change = self._changes(candidates, len(medoids), now, self.everyone)
            best, gains = candidates[change.argmin(axis=0)], -change.min(axis=0)
            if gains.max() <= LEAST_GAIN * cost:
                break
            # Exchanges in different blocs seldom interfere, so first try them all at once.
            for is_replaced in (gains > 0, np.arange(len(gains)) == gains.argmax()):
                trial = np.where(is_replaced, best, medoids)
                trial_cost, after = self._assigned(trial, self.everyone)
                if trial_cost < cost - gains.max() / 2 and len(set(trial)) == len(trial):
                    medoids, cost, now = trial, trial_cost, after
                    break
        return cost, medoids

    def _assigned(self, medoids: IntArray, group: WeightedRows) -> tuple[float, Assignment]:
        parts = self.distances.each_block(
            medoids, group.rows, lambda _, values: assignment(self.distances.floats(values))
        )
        now = Assignment(*map(np.concatenate, zip(*parts, strict=True)))
        return float(now.first @ group.weights), now

    def _shortlist(self, medoids: IntArray, now: Assignment) -> IntArray:
        k, rows = len(medoids), self.everyone.rows
        nearby = []
        for bloc in range(k):
            members = np.flatnonzero(now.bloc == bloc)
            nearest = now.first[members].argsort(kind="stable")[: len(self.sample.rows) // k + 1]
            nearby.append(rows[members[nearest]])
        pool = np.setdiff1d(np.concatenate([self.sample.rows, *nearby]), medoids)
        change = self._changes(pool, k, self._assigned(medoids, self.sample)[1], self.sample)
        return np.unique(pool[change.argsort(axis=0, kind="stable")[: self.shortlisted // k + 1]])

    def _changes(
        self, candidates: IntArray, k: int, now: Assignment, group: WeightedRows
    ) -> FloatArray:
        def of_part(part: slice, values: Values) -> FloatArray:
            return changes(self.distances.floats(values), now.part(part), group.weights[part], k)

        total: FloatArray = np.sum(self.distances.each_block(candidates, group.rows, of_part), 0)
        return total


def _blocs(
    distances: BlockDistances, medoids: IntArray, counts: tuple[int, ...]
) -> tuple[IntArray, IntArray, tuple[int, ...], float]:
    """The medoids, largest bloc first; each distinct ranking's bloc; the sizes; and the cost."""
    parts = distances.each_block(
        medoids, np.arange(len(counts)), lambda _, values: (values.argmin(0), values.min(0))
    )
    bloc, nearest = map(np.concatenate, zip(*parts, strict=True))
    bloc[medoids] = np.arange(len(medoids))  # Even if another medoid is 0 away.
    sizes = [0] * len(medoids)
    for own, count in zip(bloc.tolist(), counts, strict=True):
        sizes[own] += count
    order = sorted(range(len(sizes)), key=lambda own: (-sizes[own], medoids[own]))
    costs = map(mul, nearest.tolist(), counts)
    is_rounded = nearest.dtype == np.float64
    cost = math.fsum(costs) if is_rounded else distances.comparison.scale.number(sum(costs))
    return medoids[order], np.argsort(order)[bloc], tuple(sizes[own] for own in order), cost


_STRIP = 256


def silhouette(
    distances: BlockDistances,
    group: WeightedRows,
    counts: FloatArray,
    bloc: IntArray,
    matrix: FloatArray | None = None,
) -> float:
    """`counts` and `bloc` are by distinct ranking. `matrix` is the group's, if it is at hand."""
    own = bloc[group.rows]
    k = int(own.max()) + 1
    members = by_bloc(own, group.weights, k)
    sizes = members.sum(axis=0)
    if np.count_nonzero(sizes) < 2:
        return 0.0

    totals = _totals(distances, group.rows, members) if matrix is None else matrix @ members
    each = np.arange(len(own))
    # In a sample a ranking also stands for others, and those are not 0 away from it.
    fellows = sizes[own] - group.weights + counts[group.rows] - 1
    inside = np.divide(totals[each, own], fellows, out=np.zeros(len(own)), where=fellows > 0)
    means = np.divide(totals, sizes, out=np.full(totals.shape, np.inf), where=sizes > 0)
    means[each, own] = np.inf
    outside = means.min(axis=1)
    larger = np.maximum(inside, outside)
    is_defined = (fellows > 0) & (larger > 0)
    scores = np.divide(outside - inside, larger, out=np.zeros(len(own)), where=is_defined)
    return float(np.average(scores, weights=group.weights))


def _totals(distances: BlockDistances, rows: IntArray, members: FloatArray) -> FloatArray:
    """The matrix times `members`, from the strips on and above its diagonal."""
    totals = np.zeros(members.shape)
    for top in range(0, len(rows), _STRIP):
        strip = slice(top, top + _STRIP)
        add = partial(_both_ways, distances, members[strip], members[top:])
        across, down = zip(*distances.each_block(rows[strip], rows[top:], add), strict=True)
        totals[strip] += sum(across)
        totals[top + _STRIP :] += np.concatenate(down)[_STRIP:]
    return totals


def _both_ways(
    distances: BlockDistances, strip: FloatArray, others: FloatArray, part: slice, values: Values
) -> tuple[FloatArray, FloatArray]:
    block = distances.floats(values)
    return block @ others[part], block.T @ strip
