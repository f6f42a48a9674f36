"""k-medoids clustering of rankings, by PAM (Partitioning Around Medoids) on a sample.

Equal rankings are merged into one, weighted by its voters, and put in a canonical order. The cost
of a set of medoids is the total distance from each voter to the nearest medoid.

1. As in CLARA, a large input is sampled, and only the sample's distance matrix is stored. The
   sample is drawn by priority sampling.
2. From several starts, each chosen by k-means++ seeding, PAM's swap step runs on that matrix until
   no swap lowers the cost. As in FastPAM, one pass evaluates a candidate against all k medoids.
3. The best results are refined by further swaps, which are evaluated on all voters.

In this module a *swap* replaces a medoid with another ranking; it is unrelated to the swap
distance. Work is estimated, never timed, so that a seed always gives the same result.

FastPAM is from Schubert and Rousseeuw, "Faster k-Medoids Clustering: Improving the PAM, CLARA, and
CLARANS Algorithms" (SISAP 2019).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import mul
from typing import NamedTuple

import numpy as np

from nx_ytree._memory import check_memory
from nx_ytree._remedies import Argument, Message
from nx_ytree.exceptions import OptionError
from nx_ytree.model.results import Clusters
from nx_ytree.model.row_values import RowWeights
from nx_ytree.model.types import FloatArray, IntArray, Progress
from nx_ytree.pairwise.blocks import BlockDistances
from nx_ytree.pairwise.distinct import canonical_distinct
from nx_ytree.pairwise.kernel import Values
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.pairwise.membership import Membership

# The sample is as large as these two limits allow. The first bounds the memory for its matrix. The
# second bounds the time to compute that, in nanoseconds as kernels estimate them.
_MAX_SAMPLE_SIZE = 2000
_SAMPLE_WORK = 10**10
# But it always has at least 40 + 2k rankings, so that there are candidates for every medoid.
_MIN_SAMPLE_SIZE = 40
_MIN_SAMPLE_PER_MEDOID = 2

# More starts, finalists or rounds take longer, and make a poor local optimum less likely.
_STARTS = 16
_FINALISTS = 3  # The number of the sample's best results that may be refined.
_MAX_ROUNDS = 12  # For refining one finalist.

# A round of refining evaluates as many candidates as fit in `_ROUND_WORK` nanoseconds, within the
# two limits. Each pair costs the kernel's work and that of `_swap_deltas`.
_ROUND_WORK = 5 * 10**8
_DELTA_WORK_PER_PAIR = 5
_MIN_SHORTLIST_SIZE = 12
_MAX_SHORTLIST_SIZE = 256

_CANDIDATES_PER_BATCH = 64  # Smaller batches make swaps sooner, but need more NumPy calls.
# A swap must save this fraction of the cost. Less could be rounding error, and could cause a loop.
_MIN_RELATIVE_GAIN = 1e-12

# The exact silhouette needs all pairs. Above either limit, it is estimated from the sample.
_MAX_EXACT_SILHOUETTE_SIZE = 15_000
_SILHOUETTE_WORK = 2 * 10**10
_STRIP_HEIGHT = 256  # Taller strips need fewer calls, but compute more pairs twice.


class WeightedRows(NamedTuple):
    """The indices of some distinct rankings, and the number of voters that each represents."""

    rows: IntArray
    weights: FloatArray

    @classmethod
    def of(cls, weights: FloatArray) -> "WeightedRows":
        """Select the rankings whose weights are positive."""
        return cls(np.flatnonzero(weights), weights[weights > 0])

    def sample(self, size: int, rng: np.random.Generator) -> "WeightedRows":
        """Draw `size` rankings by priority sampling, or return `self` if it is no larger.

        A ranking's priority is its weight divided by a uniform random number, and the highest
        priorities are kept. Weights below the first rejected priority are raised to it. So common
        rankings keep their weight, and weighted totals are unbiased.
        """
        if len(self.rows) <= size:
            return self
        priorities = self.weights / (1 - rng.random(len(self.rows)))
        order = np.argpartition(-priorities, size)
        kept = np.sort(order[:size])
        return WeightedRows(
            self.rows[kept], np.maximum(self.weights[kept], priorities[order[size]])
        )


class Assignment(NamedTuple):
    """For each ranking, its cluster and its distances to the two nearest medoids."""

    cluster: IntArray
    nearest: FloatArray
    second_nearest: FloatArray

    def part(self, part: slice) -> "Assignment":
        return Assignment(self.cluster[part], self.nearest[part], self.second_nearest[part])


def find_clusters(
    measure: Measure,
    profile: Coded,
    row_weights: RowWeights,
    k: int,
    seed: int,
    threads: int,
    progress: Progress | None,
) -> Clusters:
    """Cluster the rows of `profile` around `k` medoids. The options are those of `k_medoids`."""
    distinct, distinct_of_row = canonical_distinct(measure, profile)
    exact_weights = totals_by(distinct_of_row, row_weights.numerators, len(distinct))
    weights = voter_weights(profile, exact_weights)
    everyone = WeightedRows.of(weights)
    if k > len(everyone.rows):
        problem = f" is {k}, but the voters gave only {len(everyone.rows):,} distinct rankings."
        raise OptionError(Message(Argument("k"), problem))
    distances = BlockDistances(measure.compare(distinct, None, len(distinct) ** 2), threads)
    rng = np.random.default_rng(seed)
    sample = everyone.sample(_sample_size(k, distances.pair_work), rng)
    check_memory(8 * len(sample.rows) ** 2, f"Finding {k:,} clusters", "Ask for fewer clusters.")
    matrix = distances.matrix(sample.rows)
    steps = _STARTS + _FINALISTS + 1
    report = progress or (lambda _done, _total: None)

    medoids = _search(distances, everyone, sample, matrix, k, rng, lambda done: report(done, steps))
    membership = Membership.of(distances, medoids, np.arange(len(distinct)))
    shares = membership.shares(weights)
    order = np.lexsort((medoids, -shares))
    medoids, membership = medoids[order], membership.reordered(order)
    cluster = membership.labels(weights)

    own_weights = weights / np.maximum(_voters(profile, row_weights, distinct_of_row), 1)
    is_exact = sample is everyone or _can_afford_silhouette(len(everyone.rows), distances.pair_work)
    group = everyone if is_exact else sample
    members = weights_by_cluster(cluster[group.rows], group.weights, k)
    totals = (
        matrix @ members
        if group is sample
        else _distances_to_clusters(distances, group.rows, members)
    )
    # In a sample, a ranking's weight includes different rankings that it represents. Their distance
    # from it is unknown, so they are left out of its cluster, as the voter itself is.
    left_out = group.weights - (weights - own_weights)[group.rows]
    score = silhouette(totals, cluster[group.rows], group.weights, left_out)
    report(steps, steps)

    labels = cluster[distinct_of_row]
    labels.flags.writeable = False
    # Each medoid is reported as the first row that holds its ranking and has voters.
    has_voters = np.array(row_weights.numerators, np.bool_)
    medoid_rows = [int((has_voters & (distinct_of_row == medoid)).argmax()) for medoid in medoids]
    return Clusters(
        labels=labels,
        medoids=tuple(medoid_rows),
        sizes=tuple(totals_by(labels, profile.counts, k)),
        shares=tuple(shares[order].tolist()),
        tied=math.fsum(weights[membership.is_tied]) / math.fsum(weights),
        cost=total_cost(distances, membership, exact_weights, row_weights.denominator),
        silhouette=score,
        silhouette_is_exact=is_exact or k == 1,
        metric=measure.metric,
    )


def totals_by(labels: IntArray, values: Iterable[int], size: int) -> list[int]:
    """Return the sum of `values` for each label below `size`. It is exact, so in any order."""
    totals = [0] * size
    for label, value in zip(labels.tolist(), values, strict=True):
        totals[label] += value
    return totals


def voter_weights(profile: Coded, exact_weights: Sequence[int]) -> FloatArray:
    """Scale weights so that they add up to the number of voters in `profile`."""
    voters, total = sum(profile.counts), sum(exact_weights) or 1
    return np.array([weight * voters / total for weight in exact_weights], np.float64)


def _voters(profile: Coded, row_weights: RowWeights, distinct_of_row: IntArray) -> FloatArray:
    """Return the number of voters of each distinct ranking, except those whose weight is 0."""
    counts = np.array(profile.counts, np.float64) * np.array(row_weights.numerators, np.bool_)
    return np.bincount(distinct_of_row, counts).astype(np.float64)


def _sample_size(k: int, pair_work: int) -> int:
    affordable = min(math.isqrt(_SAMPLE_WORK // pair_work), _MAX_SAMPLE_SIZE)
    return max(affordable, _MIN_SAMPLE_SIZE + _MIN_SAMPLE_PER_MEDOID * k)


def _search(
    distances: BlockDistances,
    everyone: WeightedRows,
    sample: WeightedRows,
    matrix: FloatArray,
    k: int,
    rng: np.random.Generator,
    report: Callable[[int], object],
) -> IntArray:
    """Return the best medoids found, as indices of distinct rankings.

    `matrix` is the sample's distance matrix. `report` is called with the number of steps done.
    """
    optima = set()
    for start in range(_STARTS):
        optima.add(pam(matrix, sample.weights, kmeans_plusplus(matrix, sample.weights, k, rng)))
        report(start + 1)
    finalists = [sample.rows[list(medoids)] for _, medoids in sorted(optima)[:_FINALISTS]]
    if sample is everyone:
        return finalists[0]
    refiner = _Refiner(distances, everyone, sample)
    if refiner.shortlist_size < _MAX_SHORTLIST_SIZE:
        # The input is so large that refining is expensive, so refine only the best result.
        finalists = finalists[:1]
    refined = []
    for finalist in finalists:
        refined.append(refiner.refine(finalist))
        report(_STARTS + len(refined))
    return min(refined, key=lambda result: result[0])[1]


def pam(
    matrix: FloatArray, weights: FloatArray, initial: Sequence[int]
) -> tuple[float, tuple[int, ...]]:
    """Run PAM's swap step from the `initial` medoids, until no single swap lowers the cost.

    `matrix` has shape (n, n), and `weights` has shape (n,). Candidates are examined in batches, and
    the best swap in a batch is made at once. Returns the cost and the medoids' sorted indices.
    """
    medoids, k = list(initial), len(initial)
    current = _assign(matrix[medoids])
    starts = range(0, len(matrix), _CANDIDATES_PER_BATCH)
    batch = batches_without_gain = 0
    while batches_without_gain < len(starts):
        start = starts[batch % len(starts)]
        deltas = _swap_deltas(matrix[start : start + _CANDIDATES_PER_BATCH], current, weights, k)
        candidate, replaced = divmod(int(deltas.argmin()), k)
        if deltas[candidate, replaced] < -_MIN_RELATIVE_GAIN * (current.nearest @ weights):
            medoids[replaced] = start + candidate
            current = _assign(matrix[medoids])
            batches_without_gain = 0
        else:
            batches_without_gain += 1
            batch += 1
    return float(current.nearest @ weights), tuple(sorted(medoids))


def kmeans_plusplus(
    matrix: FloatArray, weights: FloatArray, k: int, rng: np.random.Generator
) -> list[int]:
    """Choose `k` initial medoids by k-means++ seeding, and return their indices in `matrix`.

    Each is drawn with probability proportional to its weight times its distance to the nearest
    medoid so far. The distance is not squared, because the cost is a sum of plain distances.
    """
    medoids: list[int] = []
    nearest = np.ones(len(matrix))
    for _ in range(k):
        scores = weights * nearest
        if not scores.any():  # Distinct rankings can be at distance 0.
            scores = np.ones(len(matrix))
            scores[medoids] = 0
        medoids.append(int(rng.choice(len(scores), p=scores / scores.sum())))
        from_newest = matrix[medoids[-1]]
        nearest = from_newest if len(medoids) == 1 else np.minimum(nearest, from_newest)
    return medoids


def _assign(from_medoids: FloatArray) -> Assignment:
    """Assign each ranking to its nearest medoid. `from_medoids` has shape (k, rankings)."""
    cluster, columns = from_medoids.argmin(axis=0), np.arange(from_medoids.shape[1])
    others = from_medoids.copy()
    others[cluster, columns] = np.inf
    return Assignment(cluster, from_medoids[cluster, columns], others.min(axis=0))


def _swap_deltas(
    from_candidates: FloatArray, current: Assignment, weights: FloatArray, k: int
) -> FloatArray:
    """Return the change in cost for each swap, with shape (candidates, k). Negative is better.

    `from_candidates` has shape (candidates, rankings). As in FastPAM, the change has two parts. Any
    ranking may move to the candidate, whichever medoid is removed. The rankings of the removed
    medoid must also move, to the candidate or to their second nearest medoid.
    """
    if_kept = np.minimum(from_candidates, current.nearest)
    if_removed = np.minimum(from_candidates, current.second_nearest)
    # Turn these distances into changes, in place, since the arrays are large.
    if_removed -= if_kept
    if_kept -= current.nearest
    return (if_kept @ weights)[:, None] + if_removed @ weights_by_cluster(
        current.cluster, weights, k
    )


def weights_by_cluster(cluster: IntArray, weights: FloatArray, k: int) -> FloatArray:
    """Return an array of shape (rankings, k) with each ranking's weight in its cluster's column."""
    table = np.zeros((len(cluster), k))
    table[np.arange(len(cluster)), cluster] = weights
    return table


class _Refiner:
    """Improves medoids that were found on the sample, by swaps that are evaluated on all voters.

    Evaluating every candidate on all voters would take quadratic time. So each round uses the
    sample to choose a shortlist of candidates.
    """

    def __init__(
        self, distances: BlockDistances, everyone: WeightedRows, sample: WeightedRows
    ) -> None:
        self.distances, self.everyone, self.sample = distances, everyone, sample
        affordable = _ROUND_WORK // (
            len(everyone.rows) * (distances.pair_work + _DELTA_WORK_PER_PAIR)
        )
        self.shortlist_size = min(max(affordable, _MIN_SHORTLIST_SIZE), _MAX_SHORTLIST_SIZE)

    def refine(self, medoids: IntArray) -> tuple[float, IntArray]:
        """Return the cost and the medoids after the swaps. The cost never increases."""
        cost, current = self._evaluate(medoids, self.everyone)
        for _ in range(_MAX_ROUNDS):
            candidates = self._shortlist(medoids, current)
            deltas = self._deltas(candidates, len(medoids), current, self.everyone)
            best, gains = candidates[deltas.argmin(axis=0)], -deltas.min(axis=0)
            if gains.max() <= _MIN_RELATIVE_GAIN * cost:
                break
            # Swaps in different clusters seldom interfere, so first try every medoid's best swap at
            # once. If that saves too little, make only the best swap.
            for is_replaced in (gains > 0, np.arange(len(gains)) == gains.argmax()):
                trial = np.where(is_replaced, best, medoids)
                trial_cost, trial_assignment = self._evaluate(trial, self.everyone)
                if trial_cost < cost - gains.max() / 2 and len(set(trial)) == len(trial):
                    medoids, cost, current = trial, trial_cost, trial_assignment
                    break
        return cost, medoids

    def _evaluate(self, medoids: IntArray, group: WeightedRows) -> tuple[float, Assignment]:
        """Return the cost of `medoids` for the rankings in `group`, and their assignment."""
        parts = self.distances.map_blocks(
            medoids, group.rows, lambda _, values: _assign(self.distances.floats(values))
        )
        current = Assignment(*map(np.concatenate, zip(*parts, strict=True)))
        return float(current.nearest @ group.weights), current

    def _shortlist(self, medoids: IntArray, current: Assignment) -> IntArray:
        """Return the candidates whose swaps look best on the sample, some for each medoid.

        They are chosen from the sample and from the rankings nearest to each medoid.
        """
        k, rows = len(medoids), self.everyone.rows
        nearby = []
        for cluster in range(k):
            members = np.flatnonzero(current.cluster == cluster)
            nearest = current.nearest[members].argsort(kind="stable")[
                : len(self.sample.rows) // k + 1
            ]
            nearby.append(rows[members[nearest]])
        pool = np.setdiff1d(np.concatenate([self.sample.rows, *nearby]), medoids)
        deltas = self._deltas(pool, k, self._evaluate(medoids, self.sample)[1], self.sample)
        return np.unique(
            pool[deltas.argsort(axis=0, kind="stable")[: self.shortlist_size // k + 1]]
        )

    def _deltas(
        self, candidates: IntArray, k: int, current: Assignment, group: WeightedRows
    ) -> FloatArray:
        """Return `_swap_deltas` for the rankings in `group`, computed block by block."""

        def of_part(part: slice, values: Values) -> FloatArray:
            return _swap_deltas(
                self.distances.floats(values), current.part(part), group.weights[part], k
            )

        total: FloatArray = np.sum(self.distances.map_blocks(candidates, group.rows, of_part), 0)
        return total


def total_cost(
    distances: BlockDistances, membership: Membership, weights: Sequence[int], denominator: int
) -> float:
    """Return the total distance to the nearest medoids, in the tree's units.

    The rankings' weights are `weights` divided by `denominator`.
    """
    nearest, scale = membership.values.min(axis=0), distances.comparison.scale
    if nearest.dtype == np.float64:
        return math.fsum(nearest * [weight / denominator for weight in weights])
    total = sum(map(mul, nearest.tolist(), weights))
    if denominator > 1:
        return total / (denominator * scale.denominator)
    return scale.number(total)


def _can_afford_silhouette(rankings: int, pair_work: int) -> bool:
    return rankings <= _MAX_EXACT_SILHOUETTE_SIZE and rankings**2 * pair_work <= _SILHOUETTE_WORK


def silhouette(
    totals: FloatArray, labels: IntArray, weights: FloatArray, left_out: FloatArray
) -> float:
    """Return the weighted mean of the rankings' silhouette coefficients.

    A voter's coefficient is (b - a) / max(a, b), where a is the mean distance to the other voters
    in its cluster, and b is the least mean distance to another cluster. It is 0 for a voter who is
    alone.

    `totals` has each ranking's total distance to each cluster, with shape (rankings, clusters).
    `left_out` is the part of a ranking's weight that does not count as other voters.
    """
    sizes = np.bincount(labels, weights, totals.shape[1])
    if np.count_nonzero(sizes) < 2:
        return 0.0
    indices = np.arange(len(labels))
    peers = sizes[labels] - left_out
    within = np.divide(totals[indices, labels], peers, out=np.zeros(len(labels)), where=peers > 0)
    means = np.divide(totals, sizes, out=np.full(totals.shape, np.inf), where=sizes > 0)
    means[indices, labels] = np.inf
    between = means.min(axis=1)
    larger = np.maximum(within, between)
    is_defined = (peers > 0) & (larger > 0)
    scores = np.divide(between - within, larger, out=np.zeros(len(labels)), where=is_defined)
    return float(np.average(scores, weights=weights))


def _distances_to_clusters(
    distances: BlockDistances, rows: IntArray, members: FloatArray
) -> FloatArray:
    """Return `matrix @ members` for the distance matrix of `rows`, without storing that matrix.

    It is symmetric, so only the strips on and above its diagonal are computed.
    """
    totals = np.zeros(members.shape)
    for top in range(0, len(rows), _STRIP_HEIGHT):
        strip = slice(top, top + _STRIP_HEIGHT)
        products = partial(_block_products, distances, members[strip], members[top:])
        row_totals, column_totals = zip(
            *distances.map_blocks(rows[strip], rows[top:], products), strict=True
        )
        totals[strip] += sum(row_totals)
        totals[top + _STRIP_HEIGHT :] += np.concatenate(column_totals)[_STRIP_HEIGHT:]
    return totals


def _block_products(
    distances: BlockDistances,
    row_members: FloatArray,
    column_members: FloatArray,
    part: slice,
    values: Values,
) -> tuple[FloatArray, FloatArray]:
    """Return a block's contributions to the totals of its rows, and to those of its columns."""
    block = distances.floats(values)
    return block @ column_members[part], block.T @ row_members
