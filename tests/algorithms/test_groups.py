"""`diversity` and `compare_groups`, against sums over all pairs, scikit-bio and real elections."""

import itertools
import pickle
import random
from collections import Counter

import naive_measures as naive
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats
from scipy.spatial.distance import squareform

import nx_ytree as nxy
from nx_ytree import _routes
from nx_ytree.exceptions import DataWarning, OptionError, RankingError, TooLargeError
from nx_ytree.transport import indicators, permutation_test

approx = pytest.approx
TREE = nxy.tree_from_groups(dict(zip("abcdef", "XXYYZZ", strict=True)))


def ballots(rng, count, lean=0.0):
    """Made-up ballots of any length. `lean` raises the items of the party X."""
    scores = rng.gumbel(size=(count, 6)) + lean * np.array([1, 1, 0, 0, 0, 0])
    return [["abcdef"[i] for i in np.argsort(-row)[: rng.integers(1, 7)]] for row in scores]


def compare(rows, by, **options):
    return nxy.compare_groups(TREE, rows, by, items=["a", "b", "c", "d", "e", "f"], **options)


def components(D, by, w):
    """T and W, by their definitions."""

    def variation(rows):
        return w[rows] @ D[np.ix_(rows, rows)] @ w[rows] / (2 * w[rows].sum())

    by = np.array(by)
    return variation(np.arange(len(D))), sum(variation(np.flatnonzero(by == g)) for g in set(by))


def edge_distances(G, rankings, items, options):
    """For each edge, the matrix of its terms in the distances."""
    for edge, (length, side) in zip(G.edges, naive.cuts(G), strict=True):
        X = np.array([naive.shares(ranking, items, side) for ranking in rankings], float)
        p = [naive.p(k + 1, **options) if options else 1 for k in range(len(items))]
        X = X.cumsum(axis=1) if options else X
        yield edge, float(length) * abs(X[:, None] - X) * np.array(p, float)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_every_number_follows_the_definitions(is_sparse, monkeypatch):
    monkeypatch.setattr("nx_ytree.transport.embedding.Embedding.is_sparse", is_sparse)
    monkeypatch.setattr("nx_ytree.transport.indicators.CELLS_PER_BLOCK", 200)
    for seed in range(50):
        rng, G, items = naive.random_case(seed, 9)
        G.graph["root"] = rng.choice(list(G))
        depth, discount = rng.choice([None, None, 2]), rng.choice([None, 0.8, [2, 0, 1]])
        options = rng.choice([None, {"discount": discount, "depth": depth}])
        metric = nxy.Footrule(**options) if options else "displacement"
        rankings = [naive.random_groups(rng, items) for _ in range(7)]
        counts, by = [2, *rng.choices([1, 2, 3], k=6)], [0, 1, 2, *rng.choices([0, 1, 2], k=4)]
        weights = rng.choice([[1] * 7, rng.choices([0.3, 1, 2.5], k=7)])
        w = np.multiply(counts, weights)
        w = w * sum(counts) / w.sum()
        profile = nxy.Profile(items, map(nxy.PartialRanking, rankings), counts)
        spread = nxy.diversity(G, profile, metric, sample_weight=weights)
        result = nxy.compare_groups(
            G, profile, by, metric, sample_weight=weights, pairwise=True, permutations=9
        )

        terms = np.zeros((7, 7, len(items)))
        graphs = spread.to_graph(), result.explanation.to_graph()
        for edge, own in edge_distances(G, rankings, items, options):
            T, W = components(own.sum(axis=2), by, w)
            found = [graph.edges[edge]["contribution"] for graph in graphs]
            assert found == approx([2 * T / w.sum(), T - W], abs=1e-10), seed
            terms += own
        by_place = Counter()
        for k in range(len(items)):
            key = k + 1 if k + 1 in spread.by_place else "later"
            by_place[key] += w @ terms[..., k] @ w / w.sum() ** 2
        assert {"later": 0, **spread.by_place} == approx({"later": 0, **by_place}), seed

        D, by = terms.sum(axis=2), np.array(by)
        T, W = components(D, by, w)
        assert result.explanation.total == approx(T - W, abs=1e-10)
        if not W:
            continue
        assert result.r_squared == approx(1 - W / T)
        assert result.statistic == approx((T - W) / 2 / (W / (sum(counts) - 3)))
        for row in result.groups:
            own = w * (by == row.group)
            assert row.size == np.dot(counts, by == row.group)
            assert row.spread == approx(own @ D @ own / own.sum() ** 2)
            assert row.r_squared == approx(1 - components(D, by == row.group, w)[1] / T)
        for pair in result.pairs:
            rows = np.isin(by, pair[:2])
            T, W = components(D[np.ix_(rows, rows)], by[rows], w[rows])
            assert pair.r_squared == approx(1 - W / T if T else 0)
        if options is None or options == {"discount": None, "depth": depth}:
            cutoff = (options and depth) or len(items)
            for row in result.explanation.rows:
                places = [mean_place(ranking, items, row.items, cutoff) for ranking in rankings]
                means = {g: np.average(places, weights=w * (by == g)) for g in range(3)}
                overall = np.average(places, weights=w)
                assert row.shifts == approx({g: overall - means[g] for g in means}), seed


def mean_place(ranking, items, chosen, cutoff):
    groups = list(enumerate(naive.by_place(ranking, items), 1))
    return np.mean([np.mean([min(k, cutoff + 1) for k, g in groups if i in g]) for i in chosen])


@pytest.mark.parametrize("metric", [nxy.Footrule(0.9, 14, normalized=True), "displacement"])
def test_top_k_lists_of_a_large_tree_agree_with_the_matrix(metric):
    G, rng = nx.balanced_tree(4, 6), random.Random(0)
    lists = [nxy.PartialRanking(zip(rng.sample(range(len(G)), 14))) for _ in range(24)]
    D = squareform(nxy.pairwise_distances(G, lists, metric=metric)).astype(float)
    assert nxy.diversity(G, lists, metric).total == approx(D.mean())
    by = np.arange(24) % 3
    T, W = components(D, by, np.ones(24))
    assert nxy.compare_groups(G, lists, by, metric, permutations=9).r_squared == approx(1 - W / T)


@pytest.mark.slow  # scikit-bio takes seconds to import.
def test_it_is_permanova_on_the_square_roots():
    from skbio.stats.distance import DistanceMatrix, permanova

    rng = np.random.default_rng(3)
    rows, by = ballots(rng, 40) + ballots(rng, 50, 0.4), np.repeat([0, 1, 2], [40, 20, 30])
    profile = nxy.Profile.from_rankings(rows, incomplete="keep")
    roots = np.sqrt(squareform(nxy.pairwise_distances(TREE, profile, metric="footrule")))
    theirs = permanova(DistanceMatrix(roots), by, permutations=2999, seed=0)
    ours = nxy.compare_groups(TREE, profile, by, permutations=2999)
    assert ours.statistic == approx(theirs["test statistic"], rel=1e-11)
    assert 0.02 < ours.p_value < 0.9
    assert ours.p_value == approx(theirs["p-value"], abs=0.04)


@pytest.mark.parametrize("strata", [None, [0, 1, 1, 0, 1, 2, 2]])
@pytest.mark.parametrize("weights", [[1] * 7, [1, 2, 3, 1, 0.5, 2, 1]])
def test_the_p_value_approaches_that_of_all_permutations(strata, weights):
    rows = list(map(list, ["abcdef", "abdcef", "bacdfe", "cdabef", "efabcd", "abcdef", "fedcba"]))
    by, w = [0, 0, 0, 1, 1, 1, 2], np.array(weights)
    D = squareform(nxy.pairwise_distances(TREE, rows, metric="footrule")).astype(float)
    orders = [
        order
        for order in itertools.permutations(range(7))
        if strata is None or [strata[i] for i in order] == strata
    ]
    # T - W is the sum of the distances times these weights.
    same = np.equal.outer(by, by)
    factors = np.outer(w, w) * (1 / w.sum() - same / (same @ w)) / 2
    null = np.array([(D[np.ix_(order, order)] * factors).sum() for order in orders])
    result = compare(rows, by, strata=strata, sample_weight=weights, permutations=4999)
    assert result.p_value == approx(np.mean(null >= null[0] - 1e-9), abs=0.025)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["plain", "weighted", "strata", "fitted"])
def test_p_values_are_uniform_when_the_groups_do_not_differ(case):
    rng, smallest = np.random.default_rng(0), []
    by = np.repeat([0, 1, 2, 0, 1, 2], [20, 4, 6, 3, 17, 10])
    options = {
        "weighted": {"sample_weight": np.array([0.2, 1, 4])[by]},
        "strata": {"strata": np.arange(60) // 30},
        "fitted": {"effort": 0, "permutations": 999},
    }.get(case, {})
    for seed in range(120):
        rows = ballots(rng, 30) + ballots(rng, 30, 3 * (case == "strata"))
        result = compare(rows, by, seed=seed, pairwise=True, **{"permutations": 99, **options})
        assert (result.permutations, result.p_values_are_fitted) == (99, case == "fitted")
        families = [result], result.groups, result.explanation.rows, result.pairs
        smallest.append([min(row.p_value for row in family) for family in families])
    overall, groups, subtrees, pairs = np.transpose(smallest)
    for p_values in (overall, groups, subtrees):
        assert stats.kstest(p_values, "uniform").pvalue > 0.005
    assert np.mean(pairs <= 0.1) < 0.17  # These are conservative.


def test_it_finds_the_group_and_the_party_that_differ():
    rng = np.random.default_rng(1)
    rows, by = ballots(rng, 600) + ballots(rng, 100, 1.5), np.repeat(list("pqr"), [300, 300, 100])
    seen = []
    result = compare(rows, by, pairwise=True, progress=lambda *counts: seen.append(counts))
    top = result.explanation.rows[0]
    assert (result.p_value, top.subtree, top.p_value) == (0.001, "X", 0.001)
    assert top.shifts["r"] > 0.5 and top.shifts["p"] < 0
    assert max(result.groups, key=lambda row: row.r_squared).group == "r"
    assert [pair.p_value < 0.05 for pair in result.pairs] == [False, True, True]
    assert seen[-1] == (4 * 999, 4 * 999)
    assert "fitted to 99 permutations" in repr(fitted := compare(rows, by, effort=0))
    assert fitted.p_value == 0.001
    assert pickle.loads(pickle.dumps(result)) == result
    for library in (pd, pl):
        assert list(library.DataFrame(result.groups)["size"]) == [300, 300, 100]
        assert library.DataFrame(result.explanation.to_dict())["shift: r"][0] == top.shifts["r"]


@pytest.mark.parametrize("groups", [3, 70])
def test_the_result_does_not_depend_on_the_order_merging_or_batches_of_rows(groups, monkeypatch):
    rng = np.random.default_rng(2)
    rows = ballots(rng, 150) * 2
    columns = {
        "g": np.arange(300) % 150 % groups,
        "s": rng.integers(2, size=300),
        "w": [1, 0.7] * 150,
    }

    def run(order, merge=False):
        attributes = {name: np.array(values)[order] for name, values in columns.items()}
        profile = nxy.Profile.from_rankings(
            [rows[i] for i in order], incomplete="keep", attributes=attributes
        )
        profile = profile.merged() if merge else profile
        return nxy.compare_groups(
            TREE, profile, "g", strata="s", sample_weight="w", permutations=99
        )

    expected = run(np.arange(300))
    assert run(rng.permutation(300)) == run(rng.permutation(300), merge=True) == expected
    monkeypatch.setattr("nx_ytree.transport.permutation_test._MAX_PANEL_WIDTH", 1)
    assert run(np.arange(300)) == expected
    monkeypatch.setattr("nx_ytree.transport.permutation_test._SPARSE_WORK_PER_PRODUCT", 1e-9)
    assert run(np.arange(300)) == expected


@pytest.mark.parametrize("groups", [2, 3])
@pytest.mark.parametrize("route", ["numpy", "sparse", "compiled"])
def test_each_permutation_of_ratings_follows_the_definitions(route, groups, monkeypatch):
    """The subtrees' statistics must always be those of one of the 120 orders of the voters."""
    monkeypatch.setattr(indicators, "CELLS_PER_BLOCK", 500)
    monkeypatch.setattr(_routes, "MAX_PLAIN_WORK", -1 if route == "compiled" else 10**12)
    monkeypatch.setattr(permutation_test, "_SPARSE_WORK_PER_PRODUCT", 1e9 * (route != "sparse"))
    monkeypatch.setattr(permutation_test, "_WORK_PER_SUM", 0)
    monkeypatch.setattr(permutation_test, "_MAX_PANEL_WIDTH", 5)
    families = []
    monkeypatch.setattr(
        permutation_test,
        "adjusted_p_values",
        lambda family, _: families.append(family) or [1] * family.shape[1],
    )
    rng = random.Random(groups)
    G = naive.random_tree(rng, 12)
    ratings = [naive.random_groups(rng, list(G), ties=0.6) for _ in range(5)]
    by, w = [0, 1, 1, groups - 1, 0], np.array([1, 0.5, 0.25, 0.125, 0.75])
    profile = nxy.Profile(list(G), map(nxy.PartialRanking, ratings))
    terms = [
        own.sum(axis=2)
        for _, own in edge_distances(G, ratings, list(G), {"discount": None, "depth": None})
    ]
    possible = [
        sorted(np.subtract(*components(D[np.ix_(order, order)], by, w)) for D in terms if D.any())
        for order in itertools.permutations(range(5))
    ]
    for count in (4, 300):  # Few permutations are all kept, and many are streamed.
        nxy.compare_groups(G, profile, by, sample_weight=w, permutations=count)
        overall, _, by_subtree, _ = families[-4:]
        assert len(by_subtree) == count + 1 and len(np.unique(overall.round(9))) > 2
        assert by_subtree.sum(axis=1) == approx(overall[:, 0])
        errors = abs(np.sort(by_subtree)[:, None, -len(possible[0]) :] - possible).max(axis=2)
        assert errors[0, 0] < 1e-10 and errors.min(axis=1).max() < 1e-10


def test_voters_with_no_group_are_left_out_and_categories_keep_their_order():
    rows = ballots(np.random.default_rng(0), 8)
    ages = ["young", "old", "young", None, "middle", "old", "middle", None]
    by = pd.Categorical(ages, ["young", "unused", "middle", "old"], ordered=True)
    with pytest.warns(DataWarning, match="2 voters have no group"):
        result = compare(rows, pd.Series(by))
    assert [row.group for row in result.groups] == ["young", "middle", "old"]
    assert result.is_ordered
    kept = [i for i, age in enumerate(ages) if age]
    assert compare([rows[i] for i in kept], by[kept]) == result
    assert compare(rows, by, sample_weight=[3 * bool(age) for age in ages]) == result


def test_groups_that_are_alike_or_have_no_spread():
    a, b = list("abcdef"), list("fedcba")
    for rows in ([a] * 4, [a, b, a, b], [[]] * 4):
        result = compare(rows, ["p", "p", "q", "q"], sample_weight=[0.1, 0.7, 0.3, 2.1])
        assert (result.r_squared, result.statistic, result.p_value) == (0, 0, 1)
        assert result.explanation.rows == ()
        assert "Total" in repr(result)
    result = compare([a, a, b, b], ["p", "p", "q", "q"], permutations=0)
    assert (result.r_squared, result.statistic, result.p_value) == (1, np.inf, None)


@pytest.mark.parametrize("length", [2.0**-700, 2.0**700])
def test_p_values_do_not_depend_on_the_unit_of_length(length):
    rows, by = ballots(np.random.default_rng(4), 30), [0, 1, 2] * 10
    scaled = compare(rows, by, weight=lambda *edge: length)
    assert scaled.p_value == compare(rows, by).p_value < 1


def test_what_cannot_be_compared_is_refused():
    rows = ballots(np.random.default_rng(0), 4)
    with pytest.raises(OptionError, match="pairwise_distances"):
        compare(rows, [0, 0, 1, 1], metric="swaps")
    with pytest.raises(RankingError, match="two groups or more"):
        compare(rows, [0, 0, 0, 0])
    with pytest.raises(RankingError, match="only one voter"):
        compare(rows, [0, 1, 2, 3])
    with pytest.raises(RankingError, match="No stratum"):
        compare(rows, [0, 0, 1, 1], strata=[5, 5, 6, 6])
    with pytest.raises(RankingError, match="more than a float"):
        compare(rows, [0, 0, 1, 1], sample_weight=[1e-300, 1e-300, 1e300, 1])
    with pytest.raises(RankingError, match="no voters"):
        nxy.diversity(TREE, [])
    crowd = nxy.Profile.from_rankings(rows, [10**14] * 4, incomplete="keep")
    with pytest.raises(TooLargeError, match="permutations=0"):
        nxy.compare_groups(TREE, crowd, [0, 0, 1, 1])
    assert nxy.compare_groups(TREE, crowd, [0, 0, 1, 1], permutations=0).groups[0].size == 2e14


def test_dublin_west(real_data):
    G = nxy.read_tree(real_data / "dublin_west_parties.csv")
    votes = nxy.read_rankings(real_data / "dublin_west.soi", incomplete="keep", tree=G)
    assert nxy.diversity(G, votes).total == approx(42.733732762, abs=1e-9)
    result = nxy.compare_groups(G, votes, [type(row) is tuple for row in votes], permutations=0)
    assert [row.size for row in result.groups] == [26_188, 3_800]
    assert result.r_squared == approx(0.023637441, abs=1e-9)
    assert result.statistic == approx(725.951938, abs=1e-6)
    smyth, bonnie, *_ = result.explanation.rows
    assert "Smyth" in smyth.subtree and "Bonnie" in bonnie.subtree
    assert (smyth.share, bonnie.share) == approx((0.274, 0.140), abs=5e-4)


def test_portland(real_data):
    path = real_data / "portland_d1.csv.gz"
    votes = nxy.read_rankings(path, incomplete="keep", unknown="skip", attributes=["Precinct"])
    G = nx.star_graph(["root", *votes.items])
    assert nxy.diversity(G, votes).total == approx(52.015125721, abs=1e-9)
    result = nxy.compare_groups(G, votes, "Precinct", permutations=0)
    assert (len(result.groups), sum(row.size for row in result.groups)) == (28, 42_871)
    assert result.r_squared == approx(0.004554282, abs=1e-9)
    assert result.statistic == approx(7.259697, abs=1e-6)
    shares = {row.subtree.split()[-1]: row.share for row in result.explanation.rows[:3]}
    assert shares == approx({"Avalos": 0.163, "Routh": 0.143, "Dunphy": 0.121}, abs=5e-4)
