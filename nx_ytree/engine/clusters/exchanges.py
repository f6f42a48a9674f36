"""What exchanging a medoid for another ranking would change, and a search by such exchanges."""

from typing import NamedTuple

import numpy as np

from nx_ytree.model.types import FloatArray, IntArray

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
