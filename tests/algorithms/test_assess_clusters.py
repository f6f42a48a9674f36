import networkx as nx
import numpy as np
import pytest
from scipy.stats import norm
from sklearn.metrics import adjusted_rand_score

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.model.validation import as_profile
from nx_ytree.pairwise.assessment import adjusted_rand_index
from nx_ytree.pairwise.plackett_luce import PlackettLuce

G = nxy.tree_from_groups({0: "left", 1: "left", 2: "right", 3: "right", 4: "centre"})
FAVOURITES = np.array([1.0, 0, 0.5, -1, 0])
CAMPS = [[3, 3, 0, 0, 0]] * 180 + [[0, 0, 3, 3, 0]] * 120


def drawn(merits, seed):
    """Made-up ballots of one to three places, from a Plackett-Luce model for each row."""
    rng = np.random.default_rng(seed)
    rows = (-np.array(merits) - rng.gumbel(size=np.shape(merits))).argsort(axis=1).tolist()
    return nxy.Profile.from_rankings([row[: rng.integers(1, 4)] for row in rows], incomplete="keep")


def assessed(profile, k, tree=G, **options):
    return nxy.assess_clusters(tree, profile, nxy.k_medoids(tree, profile, k, **options), **options)


def test_two_camps_are_distinct_and_stable():
    result = assessed(drawn(CAMPS, 0), 2)
    assert result.is_distinct and result.stability > 0.9 and result.sample_size == 300
    (low, high), _ = result.intervals
    assert 0.5 < low < 0.6 < high < 0.7


def test_noise_with_a_high_silhouette_is_not_distinct():
    noise = drawn(np.zeros((400, 5)), 0)
    assert not nxy.k_medoids(G, noise, 6).is_weak
    assert not assessed(noise, 6).is_distinct


@pytest.mark.slow
def test_at_most_one_single_population_in_twenty_is_distinct():
    passed = [assessed(drawn([FAVOURITES] * 200, seed), 3).is_distinct for seed in range(40)]
    assert sum(passed) <= 2


def test_arbitrary_blocs_are_unstable():
    rows = np.random.default_rng(0).random((120, 8)).argsort(axis=1) + 1
    assert assessed(rows, 3, nx.star_graph(8)).stability < 0.5


@pytest.mark.parametrize("weights", [[1, 1, 1, 1], [1, 9, 1, 9]])
def test_the_intervals_of_fixed_blocs_are_those_of_a_weighted_proportion(weights):
    counts = np.array([900, 100, 900, 100])
    profile = nxy.Profile.from_rankings([[0], [0], [2], [2]], counts, incomplete="keep")
    result = assessed(profile, 2, sample_weight=weights)
    effective_size = (counts @ weights) ** 2 / (counts @ np.square(weights))
    (low, high), _ = result.intervals
    assert high - low == pytest.approx(norm.ppf(0.975) / effective_size**0.5, rel=0.2)
    assert result.stability == 1


def test_the_order_of_the_rows_and_merging_them_change_nothing():
    profile = drawn(CAMPS * 4, 1)
    backwards = nxy.Profile.from_rankings(list(profile)[::-1], incomplete="keep")
    assert assessed(profile, 3) == assessed(backwards, 3) == assessed(profile.merged(), 3)


@pytest.mark.parametrize(
    ("rows", "k"), [([[0, 1]], 1), ([[0], [2]], 2), ([[], []], 1), ([[], [0], [2, 1]], 3)]
)
def test_tiny_profiles_have_no_distinct_blocs(rows, k):
    result = assessed(nxy.Profile.from_rankings(rows, items=range(5), incomplete="keep"), k)
    assert not result.is_distinct and len(result.intervals) == k


def test_clusters_of_other_data_are_refused():
    profile = drawn(CAMPS, 0)
    blocs = nxy.k_medoids(G, profile, 2)
    for tree, rows, options in [
        (G, profile[1:], {}),
        (G, profile[::-1], {}),
        (nx.path_graph(5), profile, {}),
        (G, profile, {"sample_weight": range(300)}),
    ]:
        with pytest.raises(errors.OptionError, match="not found on these rankings"):
            nxy.assess_clusters(tree, rows, blocs, **options)
    with pytest.raises(errors.WrongTypeError, match="result of k_medoids"):
        nxy.assess_clusters(G, profile, blocs.labels)


def test_the_model_recovers_its_strengths_and_draws_first_choices_by_them():
    coded, expected = as_profile(drawn([FAVOURITES] * 4000, 0)), np.exp(FAVOURITES)
    expected = expected[list(coded.items)] / expected.sum()
    model = PlackettLuce(coded, np.ones(4000), np.random.default_rng(0))
    assert model.strengths / model.strengths.sum() == pytest.approx(expected, abs=0.015)
    first_choices = model.draw()[np.asarray(coded.starts[:-1])]
    assert np.bincount(first_choices) / 4000 == pytest.approx(expected, abs=0.025)


def test_the_rand_index_is_that_of_the_repeated_voters():
    labels, noise, counts = np.random.default_rng(0).integers(0, 4, (3, 40))
    others = np.minimum(labels, noise + 1)
    expected = adjusted_rand_score(labels.repeat(counts), others.repeat(counts))
    assert adjusted_rand_index(labels, others, counts) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "dublin_west.soi",
        "scotland/dundee_2012_ward6.csv",
        "scotland/glasgow_2012_ward3.csv",
        "scotland/glasgow_2012_ward13.csv",
    ],
)
def test_real_elections_have_distinct_blocs(real_data, name):
    tree = nxy.read_tree(real_data / f"{name[:-4]}_parties.csv")
    assert assessed(nxy.read_rankings(real_data / name, incomplete="keep"), 3, tree).is_distinct
