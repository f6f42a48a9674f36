import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from cases import shuffles, weighted
from scipy.spatial.distance import squareform
from sklearn.metrics import silhouette_score

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.pairwise import k_medoids

G = weighted(nxy.y_tree(2, 2, 2), 3)
ITEMS = list(G)[1:]
PAIR = {
    "swaps": nxy.similarity_distance,
    "displacement": nxy.displacement,
    "footrule": nxy.footrule_distance,
}


def ballots(rows, seed, short=True):
    rng = random.Random(seed)
    lists = [row[: rng.randint(1, 6) if short else 6] for row in shuffles(ITEMS, rows, seed)]
    counts = [rng.choice([0, 1, 1, 2, 9]) for _ in lists]
    return nxy.Profile.from_rankings(lists, counts, items=ITEMS, incomplete="keep")


def check_consistent(blocs, square, counts):
    to_medoids = square[list(blocs.medoids)]
    own = to_medoids[blocs.labels, np.arange(len(square))]
    assert np.allclose(own, to_medoids.min(axis=0))
    assert blocs.cost == pytest.approx(own @ counts, rel=1e-12)
    assert blocs.labels[list(blocs.medoids)].tolist() == list(range(len(blocs.medoids)))
    assert list(blocs.sizes) == np.bincount(blocs.labels, counts).tolist()
    assert list(blocs.sizes) == sorted(blocs.sizes, reverse=True)


def silhouette_of_voters(blocs, square, counts):
    voters = np.repeat(np.arange(len(square)), counts)
    return silhouette_score(square[voters][:, voters], blocs.labels[voters], metric="precomputed")


@pytest.mark.parametrize("metric", PAIR)
@pytest.mark.parametrize("k", [1, 2, 3])
def test_small_cases_against_every_choice_of_medoids(metric, k):
    profile = ballots(18, k, short=metric != "swaps")
    square = np.array([[PAIR[metric](G, a, b) for b in profile] for a in profile], float)
    blocs = nxy.k_medoids(G, profile, k, metric=metric)
    check_consistent(blocs, square, profile.counts)
    choices = combinations(np.flatnonzero(profile.counts), k)
    assert blocs.cost == pytest.approx(
        min(square[list(choice)].min(axis=0) @ profile.counts for choice in choices)
    )
    expected = silhouette_of_voters(blocs, square, profile.counts) if k > 1 else 0
    assert (blocs.silhouette, blocs.silhouette_is_exact) == (pytest.approx(expected), True)
    assert type(blocs.cost) is (int if metric == "swaps" else float)


def test_a_sample_is_improved_on_all_voters_and_an_estimate_is_marked(monkeypatch):
    profile = ballots(300, 0)
    square = squareform(nxy.pairwise_distances(G, profile, metric="footrule"))
    whole = nxy.k_medoids(G, profile, 3)
    monkeypatch.setattr(k_medoids, "_MAX_SAMPLE_SIZE", 60)
    monkeypatch.setattr("nx_ytree.pairwise.k_medoids._STRIP_HEIGHT", 50)
    blocs = nxy.k_medoids(G, profile, 3, workers=1)
    check_consistent(blocs, square, profile.counts)
    assert blocs.cost <= 1.01 * whole.cost
    assert blocs == nxy.k_medoids(G, profile, 3, workers=3)
    assert blocs.silhouette == pytest.approx(silhouette_of_voters(blocs, square, profile.counts))
    monkeypatch.setattr(k_medoids, "_MAX_EXACT_SILHOUETTE_SIZE", 0)
    estimated = nxy.k_medoids(G, profile, 3)
    assert (blocs.silhouette_is_exact, estimated.silhouette_is_exact) == (True, False)
    assert estimated.silhouette == pytest.approx(blocs.silhouette, abs=0.05)


def test_counts_are_the_same_as_repeated_rows():
    profile = ballots(40, 1)
    repeated = nxy.Profile.from_rankings(
        [row for row, count in zip(profile, profile.counts, strict=True) for _ in range(count)],
        incomplete="keep",
    )
    one, other = nxy.k_medoids(G, profile, 2), nxy.k_medoids(G, repeated, 2)
    assert (one.cost, one.sizes) == (pytest.approx(other.cost), other.sizes)


def test_it_says_when_blocs_are_weak():
    star = nx.star_graph(12)
    noise = shuffles(range(1, 13), 60, 0)
    camps = [[*row[:10], *end] for row in noise[:2] for end in shuffles(row[10:], 5, 0)]
    assert nxy.k_medoids(star, noise, 2).is_weak
    assert not nxy.k_medoids(star, camps, 2).is_weak


def test_rankings_that_are_no_distance_apart_still_get_a_bloc_each():
    rankings = [["a1", "b1"], ["b1", "a1"]]
    blocs = nxy.k_medoids(nxy.y_tree([0], [0], [0]), rankings, 2)
    assert (blocs.medoids, blocs.sizes, blocs.cost, blocs.silhouette) == ((0, 1), (1, 1), 0, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 3}, "only 2 distinct rankings"),
        ({"k": 2, "counts": [1, 0, 1]}, "only 1 distinct"),
        ({"k": 0}, "k must be"),
        ({"k": 1, "seed": -1}, "seed must be"),
        ({"k": 1, "metric": "kendall"}, "metric must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(errors.OptionError, match=message):
        nxy.k_medoids(G, [["a1", "b1"], ["b1", "a1"], ["a1", "b1"]], **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "suffix", "most"),
    [
        ("dublin_west", "soi", 729_700.762),
        ("scotland/dundee_2012_ward6", "csv", 25_271.500),
        ("scotland/glasgow_2012_ward3", "csv", 151_228.889),
        ("scotland/glasgow_2012_ward13", "csv", 165_405.452),
    ],
)
def test_real_elections(real_data, name, suffix, most):
    tree = nxy.read_tree(real_data / f"{name}_parties.csv")
    profile = nxy.read_rankings(real_data / f"{name}.{suffix}", incomplete="keep")
    for seed in range(2):
        assert nxy.k_medoids(tree, profile, 3, seed=seed).cost <= most + 0.001


@pytest.mark.parametrize("metric", ["swaps", "footrule"])
def test_a_medoid_is_a_row_that_has_voters(metric):
    rows = [[0, 1, 2], [0, 1, 2], [2, 1, 0]]
    blocs = nxy.k_medoids(nx.path_graph(3), rows, 2, metric=metric, counts=[0, 5, 1])
    assert (blocs.medoids, blocs.sizes, blocs.labels.tolist()) == ((1, 2), (5, 1), [0, 0, 1])
