"""The compiled footrule and displacement kernels, run as Python, against the definitions."""

import random

import naive_measures as naive
import numpy as np
import pytest
from cases import shuffles

import nx_ytree as nxy
from nx_ytree import Footrule, PartialRanking
from nx_ytree.transport import (
    cityblock,
    complete_displacement,
    footrule,
    matrix,
    top_k_lists,
    top_k_sweep,
)


@pytest.fixture
def as_python(monkeypatch, compiled_route):
    """Makes a kernel run its source, and returns the list of its calls."""

    def patch(kernel):
        calls = []

        def run(*args):
            calls.append(args)
            return kernel.function(*args)

        monkeypatch.setattr(kernel, "_run", run)
        return calls

    return patch


def check_matrices(G, items, rankings, options, calls, copies=45):
    """A ranking is a list of tie groups. `options` are the footrule's; None is the displacement."""
    metric = "displacement" if options is None else Footrule(**options)
    definition = naive.displacement if options is None else naive.footrule
    expected = np.array(
        [[definition(G, a, b, items, **options or {}) for b in rankings] for a in rankings], float
    )
    rows = [PartialRanking(groups, items) for groups in rankings]
    calls.clear()
    found = nxy.pairwise_distances(G, rows, metric=metric)
    np.testing.assert_allclose(found, expected[np.triu_indices(len(rows), 1)], rtol=1e-12)
    found = nxy.pairwise_distances(G, rows[:1], rows * copies, metric=metric)  # Past one panel.
    np.testing.assert_allclose(found, np.tile(expected[:1], copies), rtol=1e-12)
    assert calls and expected.any()


def case(seed):
    rng = random.Random(seed)
    G = naive.random_tree(rng, 9, ["ints", "floats"][seed % 2])
    items = rng.sample(list(G), 7)
    complete = [[[item] for item in row] for row in shuffles(items, 3, seed)]
    ballots = [naive.random_groups(rng, items, length=n, ties=0.3) for n in (2, 7, 4)]
    return G, items, complete, ballots


FOOTRULES = [{}, {"discount": 0.5, "depth": 3, "normalized": True}]


@pytest.mark.parametrize("seed", range(3))
def test_cityblock_tile(seed, as_python):
    calls = as_python(cityblock.cityblock_tile)
    G, items, complete, ballots = case(seed)
    check_matrices(G, items, ballots, None, calls)
    check_matrices(G, items, ballots, FOOTRULES[seed % 2], calls)
    check_matrices(G, items, complete, FOOTRULES[1 - seed % 2], calls)


@pytest.mark.parametrize("seed", range(3))
def test_displacement_tile(seed, as_python):
    G, items, complete, _ = case(seed)
    check_matrices(G, items, complete, None, as_python(complete_displacement.displacement_tile))


@pytest.mark.parametrize("seed", range(3))
def test_top_k_tile(seed, as_python, monkeypatch):
    monkeypatch.setattr(matrix, "_MAX_FEATURES", -1)
    calls = as_python(top_k_lists.top_k_tile)
    G, items, _, ballots = case(seed)
    for options in (None, *FOOTRULES):
        check_matrices(G, items, ballots, options, calls)


@pytest.mark.parametrize("seed", range(6))
def test_top_k_tile_on_ratings_with_gaps(seed, as_python, monkeypatch):
    """Long tie groups make runs of places, and few listed items make edges that are paths."""
    monkeypatch.setattr(matrix, "_MAX_FEATURES", -1)
    calls, rng = as_python(top_k_lists.top_k_tile), random.Random(seed)
    G = naive.random_tree(rng, 24, ["ints", "floats"][seed % 2])
    items = rng.sample(list(G), 20)
    ratings = [naive.random_groups(rng, items, length=n, ties=0.8) for n in (2, 8, 20)]
    for options in (None, {}, naive.random_options(rng, 20)):
        check_matrices(G, items, ratings, options, calls, copies=1)


@pytest.mark.parametrize("kind", ["ints", "huge ints"])
def test_top_k_sweep(kind, as_python, monkeypatch):
    monkeypatch.setattr(footrule, "_MIN_COMPILED_SWEEP_WORK", 0)
    calls = as_python(top_k_sweep._compiled_sweep)
    G = naive.random_tree(random.Random(0), 14, kind)
    a, b = shuffles(G, 2, 0)
    expected = naive.footrule(G, [[item] for item in a], [[item] for item in b], list(G))
    assert nxy.footrule_distance(G, a, b) == expected
    assert calls
