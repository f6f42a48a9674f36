import random
from itertools import permutations

import numpy as np
import pytest

from nx_ytree._jit.entry_point import entry_point
from nx_ytree._jit.limbs import as_wide_integers, from_limbs, round_to_float, to_limbs
from nx_ytree.pairwise.linear_assignment import list_assignments, shortest_paths


@entry_point
def round_all(limbs, width, exponent):
    return [round_to_float(value, exponent) for value in as_wide_integers(limbs, width)]


@pytest.mark.parametrize("width", [2, 4])
def test_wide_integers_round_as_python_does_even_beside_ties(width):
    rng, values = random.Random(0), [0, 1]
    for shift in range(64 * width - 56):
        tie = (2 * (rng.getrandbits(52) + 2**52) + 1) << shift
        values += [tie - 1, tie, tie + 1]
    limbs = to_limbs(values, width)
    assert from_limbs(limbs) == values
    assert round_all(limbs, (0,) * width, -70) == [value / 2**70 for value in values]
    assert round_all.function(limbs, (0,) * width, -70) == [value / 2**70 for value in values]


@pytest.mark.parametrize("limit", [0, 3, 9, 100])
def test_exactly_the_cheap_assignments_are_listed(limit):
    costs = np.random.default_rng(0).integers(0, 7, (6, 6)) * (1 - np.eye(6, dtype=int))
    every = {p: sum(costs[i, j] for i, j in enumerate(p)) for p in permutations(range(6))}
    found, totals = np.empty((720, 6), np.int64), np.empty(720, np.int64)
    paths = shortest_paths(costs, limit)
    count, is_complete = list_assignments(costs, paths, limit, 10**6, found, totals)
    listed = sorted(zip(map(tuple, found[:count].tolist()), totals[:count].tolist(), strict=True))
    assert is_complete and listed == [(p, cost) for p, cost in every.items() if cost <= limit]
    assert list_assignments(costs, paths, limit, 10**6, found[: count - 1], totals) == (
        count - 1,
        False,
    )
