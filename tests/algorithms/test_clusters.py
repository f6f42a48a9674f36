import pickle
import random
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from cases import shuffles, weighted
from hypothesis import assume, given, settings
from hypothesis import strategies as st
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
    is_nearest = np.isclose(to_medoids, own)
    weights = np.array(counts) / sum(counts)
    assert blocs.shares == pytest.approx(is_nearest / is_nearest.sum(axis=0) @ weights)
    assert blocs.tied == pytest.approx((is_nearest.sum(axis=0) > 1) @ weights)
    assert list(blocs.shares) == sorted(blocs.shares, reverse=True)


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


def described(tree, rows, k, **options):
    """Cluster (ranking, count, weight) rows, and describe the result without any row number."""
    rankings, counts, weights = zip(*rows, strict=True)
    if not isinstance(rankings[0], dict):
        rankings = nxy.Profile.from_rankings(rankings, incomplete="keep")
    blocs = nxy.k_medoids(tree, rankings, k, counts=counts, sample_weight=weights, **options)
    labels = {id(row): label for row, label in zip(rows, blocs.labels, strict=True)}
    medoids = [rankings[row] for row in blocs.medoids]
    return (labels, medoids, blocs.sizes, blocs.shares, blocs.tied, blocs.silhouette), blocs.cost


@pytest.mark.parametrize("kind", ["footrule", "discount", "displacement", "swaps", "mappings"])
@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.randoms(use_true_random=True), st.integers(1, 4), st.booleans())
def test_nothing_depends_on_the_order_of_the_rows(kind, rng, k, is_sampled):
    """Unit edges make many ties. The order of mention, of a tie and of the tree's nodes vary."""
    items = ["a", "b", "c", 1, (2, 3)]

    def ranking():
        row = rng.sample(items, 5)
        if kind == "mappings":
            return dict(rng.sample(list(zip(items, row, strict=True)), 5))
        if kind == "swaps":
            return row
        groups = [row[:2], row[2:3]] if rng.random() < 0.3 else [[item] for item in row]
        return nxy.PartialRanking(groups[: rng.randint(1, 3)])

    def result():
        rng.shuffle(rows)
        star = nx.star_graph(["hub", *rng.sample(items, 5)])
        tree = nx.path_graph(items) if metric == "swaps" else star
        return described(tree, rows, k, metric=metric)

    metric = {"discount": nxy.Footrule(0.7), "mappings": "swaps"}.get(kind, kind)
    size = rng.choice([6, 40])
    rows = [(ranking(), rng.choice([0, 1, 1, 2]), rng.choice([0.1, 1, 1])) for _ in range(size)]
    with pytest.MonkeyPatch.context() as patch:
        if is_sampled:
            patch.setattr(k_medoids, "_sample_size", lambda *_: 8)
            patch.setattr(k_medoids, "_MAX_EXACT_SILHOUETTE_SIZE", 0)
        try:
            first, cost = result()
        except errors.OptionError:  # There are too few distinct rankings.
            assume(False)
        # The order of the tree's nodes can change the last bit of a rounded cost.
        assert result() == (first, pytest.approx(cost, rel=1e-14))


@pytest.mark.parametrize("step", [1, -1])
def test_voters_between_blocs_are_split_evenly(step):
    profile = nxy.Profile.from_rankings([[1], [2], [3]], [45, 35, 20], incomplete="keep")[::step]
    blocs = nxy.k_medoids(nx.star_graph(3), profile, 2)
    assert (blocs.shares, blocs.tied, blocs.sizes) == ((0.55, 0.45), 0.2, (65, 35))


def test_tied_rows_are_dealt_out_among_their_blocs():
    rows = [[item] for item in range(1, 7)]
    profile = nxy.Profile.from_rankings(rows, [30, 20, 5, 5, 5, 5], incomplete="keep")
    assert nxy.k_medoids(nx.star_graph(6), profile, 2).sizes == (40, 30)


@pytest.mark.parametrize("metric", PAIR)
def test_sample_weights_act_like_counts_but_leave_the_sizes(metric):
    profile = ballots(30, 2, short=metric != "swaps")
    factors = [row % 4 for row in range(30)]
    survey = nxy.Profile.from_rankings(
        profile, profile.counts, incomplete="keep", attributes={"w": [f / 4 for f in factors]}
    )
    counts = np.multiply(profile.counts, factors)
    blocs = nxy.k_medoids(G, survey, 3, metric=metric, sample_weight="w")
    repeated = nxy.k_medoids(G, profile, 3, metric=metric, counts=counts)
    assert blocs.medoids == repeated.medoids
    assert (blocs.cost, *blocs.shares) == pytest.approx((repeated.cost / 4, *repeated.shares))
    assert list(blocs.sizes) == np.bincount(blocs.labels, profile.counts).tolist()
    plain, scaled = (
        nxy.k_medoids(G, profile, 3, metric=metric, sample_weight=w) for w in (None, [0.01] * 30)
    )
    assert (scaled.shares, scaled.silhouette) == (plain.shares, plain.silhouette)


def test_an_old_pickle_has_the_shares_of_its_sizes_and_unknown_ties():
    pinned = Path(__file__).parents[1] / "released/0.2.0/values.pickle"
    old = pickle.loads(pinned.read_bytes())["clusters"]
    assert (old.shares, old.tied) == ((2 / 3, 1 / 3), None)
    new = nxy.k_medoids(G, ballots(30, 0), 2)
    again = pickle.loads(pickle.dumps(new))
    assert (again, again.shares, again.tied) == (new, new.shares, new.tied)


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
