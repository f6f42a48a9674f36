"""A pair has one distance, by whatever route it is measured and whatever other rows are there."""

import json
import pickle
import random
import warnings
from fractions import Fraction

import attrs
import naive_measures as naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import cdist

import nx_ytree as nxy
from nx_ytree import Footrule, PartialRanking, Profile
from nx_ytree.cli import main
from nx_ytree.exceptions import DataWarning, RankingError
from nx_ytree.model import validation

BINARY = nx.balanced_tree(2, 2)
TOP_ONE = Footrule(depth=1, normalized=True)


def dense(vectors):
    return vectors.toarray() if sparse.issparse(vectors) else vectors


def pair(G, a, b, metric, **options):
    if metric == "displacement":
        return nxy.displacement(G, a, b, **options)
    return nxy.footrule_distance(G, a, b, **attrs.asdict(metric), **options)


def of_top_lists(G, a, b, metric):
    """By the definition. Any set of items would do, since the unranked ones play no part."""
    a, b = ([[item] for item in row] for row in (a, b))
    if metric == "displacement":
        return naive.displacement(G, a, b, list(G))
    total = naive.footrule(G, a, b, list(G), metric.discount, metric.depth)
    if not (metric.normalized and total):
        return total
    weights = (naive.p(k, metric.discount, None) * k for k in range(1, metric.depth + 1))
    return total / (sum(weights) * naive.largest_distance(G, list(G)))


def top_lists(seed):
    """The first rows often have the same items, and the last brings new ones."""
    rng = random.Random(seed)
    G = naive.random_tree(rng, rng.randint(6, 10))
    length = rng.randint(2, 4)
    pool = rng.sample(list(G), length + rng.choice([0, 0, 1, 2]))
    rows = [rng.sample(pool, length) for _ in range(3)] + [rng.sample(list(G), length)]
    discount = rng.choice([None, Fraction(1, 2)])
    return G, rows, Footrule(discount, rng.randint(1, length), rng.random() < 0.8)


FORMS = {
    "lists": list,
    "partial": lambda rows: [PartialRanking([[item] for item in row]) for row in rows],
    "profile": lambda rows: Profile.from_rankings(rows, incomplete="keep"),
    "rows of a profile": lambda rows: list(FORMS["profile"](rows)),
    "pickled": lambda rows: pickle.loads(pickle.dumps(FORMS["profile"](rows))),
    "pickled rows": lambda rows: pickle.loads(pickle.dumps(FORMS["rows of a profile"](rows))),
    "evolved": lambda rows: attrs.evolve(FORMS["profile"](rows), labels=None),
}


@given(st.integers(0, 10**6), st.sampled_from(list(FORMS)), st.sampled_from(list(FORMS)))
def test_every_route_gives_top_lists_their_defined_distance(seed, one_form, other_form):
    G, rows, metric = top_lists(seed)
    for count in (2, 3, 4):
        some = rows[:count]
        expected = np.array([[of_top_lists(G, a, b, metric) for b in some] for a in some], float)
        left, right = FORMS[one_form](some), FORMS[other_form](some[::-1])
        alone = [FORMS[other_form]([row]) for row in some]
        vectors = dense(nxy.embed(G, left, metric))
        routes = {
            "pair": [[pair(G, a, b, metric) for b in list(right)[::-1]] for a in left],
            "matrix": nxy.pairwise_distances(G, left, right, metric=metric)[:, ::-1],
            "columns": np.hstack(
                [nxy.pairwise_distances(G, left, b, metric=metric) for b in alone]
            ),
            "nearest": [
                [d for _, d in sorted(nxy.nearest(G, a, iter(right), k=4, metric=metric))][::-1]
                for a in left
            ],
            "embed": np.hstack(
                [cdist(vectors, dense(nxy.embed(G, b, metric)), "cityblock") for b in alone]
            ),
        }
        for name, found in routes.items():
            np.testing.assert_allclose(np.array(found, float), expected, 1e-11, 0, err_msg=name)
        paired = nxy.paired_distances(G, left, right, metric=metric).astype(float)
        np.testing.assert_allclose(paired, expected[:, ::-1].diagonal(), 1e-11)
        for u, v, distance in nxy.similarity_graph(G, left, metric=metric).edges(data="distance"):
            assert distance == pytest.approx(expected[u, v])


@given(st.integers(0, 10**6))
def test_a_short_row_changes_no_other_pair(seed):
    G, rows, metric = top_lists(seed)
    profile = Profile.from_rankings([*rows, []], incomplete="keep")
    found = nxy.pairwise_distances(G, profile, profile, metric=metric).astype(float)
    expected = [[of_top_lists(G, a, b, metric) for b in rows] for a in rows]
    np.testing.assert_allclose(found[:-1, :-1], np.array(expected, float), 1e-11)
    pairs = [[pair(G, a, b, metric) for b in profile] for a in profile]
    np.testing.assert_allclose(found, np.array(pairs, float), 1e-11)
    vectors, apart = (dense(nxy.embed(G, own, metric)) for own in (profile, rows))
    np.testing.assert_allclose(cdist(vectors, apart, "cityblock"), found[:, :-1], 1e-11, 1e-13)


def trec(path, rows):
    lines = (
        f"q{query} Q0 {item} {place} {-place} run\n"
        for query, row in enumerate(rows)
        for place, item in enumerate(row, 1)
    )
    path.write_text("".join(lines))
    return str(path)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.booleans())
def test_the_store_and_the_command_line_agree(tmp_path_factory, capsys, seed, is_declared):
    G, rows, metric = top_lists(seed)
    metric, folder = attrs.evolve(metric, discount=None), tmp_path_factory.mktemp("routes")
    items = sorted({item for row in rows for item in row}) if is_declared else None
    expected = [float(pair(G, rows[0], b, metric, items=items)) for b in rows]
    nxy.write_tree(G, tree := str(folder / "tree.csv"))
    run, firsts = trec(folder / "a.run", rows), trec(folder / "b.run", rows[:1] * 4)
    flags = ["--json", "--depth", str(metric.depth), *["--normalized"] * metric.normalized]

    def shell(*words):
        assert main([*words, *flags]) == 0
        return json.loads(capsys.readouterr().out)

    named = ["--items", ",".join(map(str, items))] if is_declared else []
    compared = shell("compare", tree, firsts, run, *named)["queries"]
    assert [query["distance"] for query in compared] == pytest.approx(expected)
    assert shell("matrix", tree, run, *named)["distances"][0] == pytest.approx(expected)
    found = shell("distance", tree, run, "1", "2", *named)["distance"]
    assert float(Fraction(found)) == pytest.approx(expected[1])

    with nxy.open_store(folder / "first.db") as store:
        store.save_tree("tree", G)
        profile = Profile.from_rankings(rows, incomplete="keep", items=items)
        store.save_rankings("run", profile, tree="tree")
        store.export_to(folder / "all.jsonl")
    with nxy.open_store(location := str(folder / "second.db")) as store:
        store.import_from(folder / "all.jsonl")
        found = sorted(store.nearest("run", rows[0], k=4, metric=metric))
        assert [distance for _, distance in found] == pytest.approx(expected)
        loaded = store.load_rankings("run")
        matrix = nxy.pairwise_distances(G, loaded[:1], loaded, metric=metric)
        assert matrix[0].tolist() == pytest.approx(expected)
    neighbours = shell("nearest", "tree", "run", "1", "--store", location)["neighbours"]
    by_row = {one["row"]: float(Fraction(one["distance"])) for one in neighbours}
    assert [by_row[row] for row in (2, 3, 4)] == pytest.approx(expected[1:])


def test_identical_rows_in_different_chunks_are_equally_far():
    found = nxy.nearest(BINARY, [0, 4], [[4, 0]] * 30000 + [[5, 6]], k=30001, metric=TOP_ONE)
    assert {distance for row, distance in found if row < 30000} == {0.5}


def test_rows_of_two_runs_have_a_consensus():
    a, b = (FORMS["profile"](rows) for rows in ([[3, 4], [0, 1]], [[3, 5], [2, 6]]))
    metric = Footrule(depth=2)
    result = nxy.consensus(BINARY, [a[0], b[0]], metric=metric)
    assert result == nxy.consensus(BINARY, [[3, 4], [3, 5]], metric=metric)
    with pytest.raises(RankingError, match="Name all the items"):
        nxy.footrule_distance(BINARY, a[0], b[0])


def test_displacements_of_two_runs_are_embedded_alike():
    runs = [[3, 4], [0, 1]], [[3, 5], [2, 6]]
    a, b = (nxy.embed(BINARY, FORMS["profile"](rows), "displacement") for rows in runs)
    expected = [[of_top_lists(BINARY, u, v, "displacement") for v in runs[1]] for u in runs[0]]
    assert cdist(a, b, "cityblock").tolist() == expected


def test_passing_a_profiles_items_declares_them():
    run = FORMS["profile"]([[3, 1], [1, 4]])
    assert pair(BINARY, *run, TOP_ONE) == Fraction(1, 4)
    assert pair(BINARY, *run, TOP_ONE, items=run.items) == Fraction(1, 2)
    fixed = Profile.from_rankings(run, incomplete="keep", items=run.items)
    assert nxy.pairwise_distances(BINARY, fixed, metric=TOP_ONE).tolist() == [0.5]


def test_a_declared_set_holds_for_a_whole_stream(monkeypatch):
    monkeypatch.setattr(validation, "_CHUNK_ITEMS", 1)
    rows = [PartialRanking([[3]], [1, 3, 4]), [3, 1, 4]]
    assert nxy.nearest(BINARY, [1, 3, 4], rows, metric=TOP_ONE) == [(0, 0.5), (1, 0.5)]
    with pytest.raises(RankingError, match=r"changes at rankings\[1\]"):
        nxy.nearest(BINARY, [1, 3, 4], rows[::-1], metric=TOP_ONE)


def test_a_row_outside_a_declared_set_does_not_change_the_divisor_of_others():
    declared = Profile.from_rankings([[1, 3, 4]], items=[1, 3, 4])
    with pytest.raises(RankingError, match=r"others\[1\] has an item that is not among"):
        nxy.pairwise_distances(BINARY, declared, [[3, 1], [5, 6]], metric=TOP_ONE)


@pytest.mark.parametrize(
    "measure",
    [
        nxy.similarity_distance,
        nxy.swap_sequence,
        nxy.displacement,
        nxy.footrule_distance,
        lambda G, *rows: nxy.pairwise_distances(G, rows),
        lambda G, *rows: nxy.consensus(G, rows),
        lambda G, *rows: nxy.embed(G, rows, items=G),
        lambda G, a, b: nxy.nearest(G, a, [b]),
    ],
)
def test_a_dict_that_could_hold_ranks_is_warned_about(measure):
    G = nx.path_graph([1, 2, 3])
    with pytest.warns(DataWarning, match="from_ranks"):
        measure(G, {1: 2, 2: 3, 3: 1}, {1: 1, 2: 2, 3: 3})
    with warnings.catch_warnings(action="error"):
        measure(G, {10: 2, 20: 3, 30: 1}, {10: 1, 20: 2, 30: 3})
