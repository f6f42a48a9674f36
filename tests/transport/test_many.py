"""Matrices, pairs and neighbours under the displacement and the footrule, on every route."""

import logging
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import naive_measures as naive
import networkx as nx
import numpy as np
import pytest
from cases import WEIGHTS, shuffles, weighted
from naive_measures import random_case, random_groups, random_options
from scipy.spatial.distance import squareform

import nx_ytree as nxy
from nx_ytree import Footrule, PartialRanking, _routes
from nx_ytree.exceptions import OptionError, RankingError, UnknownNodeError
from nx_ytree.transport import cityblock, matrix

ROUTES = {
    "numpy": {},
    "compiled vectors": {"work": -1},
    "vectors by tile": {"work": -1, "kept": 0},
    "compiled top-k lists": {"work": -1, "features": -1},
    "pair by pair": {"features": -1},
}


@pytest.fixture(
    params=[
        pytest.param(name, marks=[pytest.mark.slow] * ("work" in ROUTES[name])) for name in ROUTES
    ]
)
def route(request, monkeypatch):
    settings = ROUTES[request.param]
    if "work" in settings:
        monkeypatch.setattr(_routes, "MAX_PLAIN_WORK", -1)
    if "kept" in settings:
        monkeypatch.setattr(cityblock, "MAX_STORED_BYTES", 0)
        monkeypatch.setattr(cityblock, "_CELLS_PER_BATCH", 0)
    if "features" in settings:
        monkeypatch.setattr(matrix, "_MAX_FEATURES", -1)


def one_pair(G, metric, **options):
    if metric == "displacement":
        return partial(nxy.displacement, G, **options)
    metric = Footrule() if metric == "footrule" else metric
    fields = {name: getattr(metric, name) for name in ("discount", "depth", "normalized")}
    return partial(nxy.footrule_distance, G, **fields, **options)


def expected_matrix(G, rows, metric, **options):
    distance = one_pair(nxy.TreeMetric.from_graph(G), metric, **options)
    return np.array([[distance(a, b) for b in rows] for a in rows], object)


def assert_close(found, expected):
    np.testing.assert_allclose(found.astype(float), expected.astype(float), rtol=1e-12, atol=0)


def ballots(rng, items, count, **options):
    return [PartialRanking(random_groups(rng, items, **options), items) for _ in range(count)]


def test_matrices_are_the_exact_distances(route):
    for seed in range(60):
        rng, G, items = random_case(seed, 30 if seed % 6 == 0 else 10, list(WEIGHTS)[seed % 5])
        rows = [*ballots(rng, items, 4), PartialRanking([items], items)]
        for metric in ("displacement", Footrule(**random_options(rng, len(items)))):
            expected = expected_matrix(G, rows, metric)
            found = nxy.pairwise_distances(G, rows, rows, metric=metric)
            assert found.dtype == np.float64 or len(items) == 1
            assert_close(found, expected)
            assert (found == found.T).all()
            condensed = nxy.pairwise_distances(G, rows, metric=metric)
            assert_close(condensed, expected[np.triu_indices(len(rows), 1)])
            paired = nxy.paired_distances(G, rows, rows[::-1], metric=metric)
            assert_close(paired, expected[:, ::-1].diagonal())


@pytest.mark.parametrize("kind", WEIGHTS)
def test_complete_rankings_are_exact_in_the_types_of_the_swap_distance(kind, route):
    for seed in range(6):
        rng = random.Random(seed)
        G = naive.random_tree(rng, 14, kind)
        rows = shuffles(naive.random_items(rng, G), 4, seed)
        dtype = nxy.pairwise_distances(G, rows[:1], bound="lower").dtype
        for metric in ("displacement", "footrule", Footrule([3, 0, 2, 1], depth=3)):
            expected = expected_matrix(G, rows, metric)
            found = nxy.pairwise_distances(G, rows, rows, metric=metric)
            assert found.dtype == dtype
            assert found.tolist() == expected.tolist()
            assert type(found.tolist()[0][1]) is type(expected[0, 1])
            paired = nxy.paired_distances(G, rows, rows[::-1], metric=metric)
            assert paired.tolist() == expected[:, ::-1].diagonal().tolist()
            out = nxy.pairwise_distances(G, rows, rows, metric=metric, out=np.empty((4, 4)))
            assert (out == expected.astype(float)).all()


def test_complete_rankings_with_a_discount(route):
    G = weighted(nx.balanced_tree(3, 3), 0, "floats")
    rows = shuffles(G, 3, 0)
    rows += [[*rows[0][:-2], *rows[0][:-3:-1]], [*rows[0][1::-1], *rows[0][2:]]]
    for discount in (0.5, Fraction(9, 10), None, [1e-9, *[1.1] * 40]):
        for metric in (Footrule(discount), Footrule(discount, 5, normalized=True)):
            found = nxy.pairwise_distances(G, rows, rows, metric=metric)
            assert_close(found, expected_matrix(G, rows, metric))


def test_positions(route):
    for seed in range(20):
        rng, G, _ = random_case(seed, 9)
        items = [f"item {i}" for i in range(rng.randint(1, len(G)))]
        for rows in (ballots(rng, items, 4), shuffles(items, 4, seed)):
            found = nxy.pairwise_distances(G, rows, rows, metric="displacement", on="positions")
            assert_close(found, expected_matrix(G, rows, "displacement", on="positions"))


def test_top_lists_need_no_items(route):
    rng = random.Random(0)
    G = naive.random_tree(rng, 60, "floats")
    rows = [rng.sample(list(G), rng.randint(5, 7)) for _ in range(6)]
    for metric in (Footrule(depth=5), Footrule(0.9, 4, normalized=True), Footrule([2, 1])):
        found = nxy.pairwise_distances(G, rows, rows, metric=metric)
        assert_close(found, expected_matrix(G, rows, metric))
    rows = [PartialRanking(random_groups(rng, list(G), length=5)) for _ in range(6)]
    found = nxy.pairwise_distances(G, rows, rows, metric="displacement")
    assert_close(found, expected_matrix(G, rows, "displacement"))


def test_the_same_ranking_written_in_other_ways_is_exactly_0_away(route):
    G = weighted(nx.balanced_tree(2, 3), 0, "floats")
    items = list(G)
    ways = [[[3, 9, 4]], [[4, 3, 9]], [[9, 4, 3], [i for i in items if i not in (3, 4, 9)]]]
    rows = [PartialRanking(groups, items) for groups in ways]
    for metric in ("displacement", "footrule", Footrule(0.7)):
        assert not nxy.pairwise_distances(G, rows, metric=metric).any()


def test_normalized_distances_reach_1_and_never_pass_it(route):
    G = nx.Graph((0, leaf, {"weight": 0.1}) for leaf in range(1, 21))
    for q in np.linspace(0.05, 0.95, 19):
        rows = [range(1, 11), range(11, 21)]
        (found,) = nxy.pairwise_distances(G, rows, metric=Footrule(q, 10, normalized=True))
        assert 1 - 1e-14 < found <= 1


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_extreme_weights(scale):
    G = nxy.y_tree([scale, 3 * scale], [scale / 7], [scale])
    for rows in (ballots(random.Random(0), list(G), 4), shuffles(G, 4, 0)):
        for metric in ("displacement", "footrule"):
            found = nxy.pairwise_distances(G, rows, rows, metric=metric)
            assert_close(found, expected_matrix(G, rows, metric))


class PicklingExecutor(ThreadPoolExecutor):
    def submit(self, *job):
        return super().submit(*pickle.loads(pickle.dumps(job)))


@pytest.mark.parametrize("metric", ["displacement", "footrule", Footrule(0.8)], ids=str)
@pytest.mark.parametrize("shape", ["ballots", "complete", "top lists"])
@pytest.mark.slow
def test_routes_threads_and_executors_agree_exactly(metric, shape, monkeypatch):
    rng = random.Random(0)
    G = naive.random_tree(rng, 400 if shape == "top lists" else 11, "floats")
    items = list(G)
    rows = {
        "ballots": lambda: ballots(rng, items, 300),
        "complete": lambda: shuffles(items, 300, 0),
        "top lists": lambda: ballots(rng, items, 150, length=3) + ballots(rng, items, 9, length=5),
    }[shape]()
    plain = nxy.pairwise_distances(G, rows, metric=metric, workers=1)
    monkeypatch.setattr(_routes, "MAX_PLAIN_WORK", -1)
    compiled = nxy.pairwise_distances(G, rows, metric=metric, workers=3)
    if shape == "top lists":
        assert_close(compiled, plain)
    else:
        assert (compiled == plain).all()
    monkeypatch.setattr(cityblock, "MAX_STORED_BYTES", 0)
    monkeypatch.setattr(cityblock, "_CELLS_PER_BATCH", 5000)
    with PicklingExecutor(2) as executor:
        assert (nxy.pairwise_distances(G, rows, metric=metric, executor=executor) == compiled).all()
    assert (nxy.pairwise_distances(G, rows, metric=metric, workers=1) == compiled).all()
    some = rows[-5:]
    assert_close(squareform(compiled)[-5:, -5:], expected_matrix(G, some, metric))


@pytest.mark.parametrize("metric", ["displacement", "footrule"])
def test_neighbours_are_the_least_of_the_matrix(metric, route):
    rng = random.Random(1)
    G = weighted(nx.balanced_tree(2, 2), 3)
    rows = ballots(rng, list(G), 20)
    matrix = nxy.pairwise_distances(G, rows, rows, metric=metric)
    found = nxy.nearest(G, rows[0], rows, k=5, metric=metric)
    by_distance = sorted((distance, row) for row, distance in enumerate(matrix[0]))
    assert [(near.distance, near.row) for near in found] == by_distance[:5]
    graph = nxy.similarity_graph(G, rows, k=2, metric=metric)
    expected = {
        frozenset((i, j)): matrix[i, j]
        for i in range(20)
        for j in [j for j in matrix[i].argsort(kind="stable").tolist() if j != i][:2]
    }
    assert {frozenset((i, j)): d for i, j, d in graph.edges(data="distance")} == expected


def test_no_rows_and_no_items(route):
    G = nx.path_graph(3)
    for metric in ("displacement", "footrule", Footrule(0.5, 2, normalized=True)):
        assert nxy.pairwise_distances(G, [], metric=metric).shape == (0,)
        assert nxy.pairwise_distances(G, [], [[0, 1]], metric=metric).shape == (0, 1)
        assert nxy.pairwise_distances(G, [[], []], metric=metric).tolist() == [0]
        blank = PartialRanking([], G)
        assert nxy.pairwise_distances(G, [blank, blank], metric=metric).tolist() == [0]
        assert nxy.paired_distances(G, [blank], [blank], metric=metric).tolist() == [0]


def test_faults_name_their_row_and_the_way_out():
    G, rows = nx.path_graph(5), [[0, 1, 2], [3, 1]]
    with pytest.raises(RankingError, match=r"rankings\[1\].*items=.*Footrule\(depth=k\)"):
        nxy.pairwise_distances(G, rows, metric="footrule")
    with pytest.raises(RankingError, match=r"rankings\[1\] lists 2 of the 4.*items=.*depth=2"):
        nxy.pairwise_distances(G, rows, metric=Footrule(depth=3))
    with pytest.raises(RankingError, match=r"rankings\[1\] lists 1 of the 3.*items="):
        nxy.pairwise_distances(G, [rows[0], PartialRanking([[1]])], metric="displacement")
    with pytest.raises(UnknownNodeError, match=r"others\[1\] has 9"):
        nxy.pairwise_distances(G, rows, [[0, 1], [9, 1]], metric=Footrule(depth=2))
    with pytest.raises(UnknownNodeError, match="set of items has 9"):
        nxy.pairwise_distances(G, [PartialRanking([[1]], [1, 9])], metric="footrule")
    with pytest.raises(OptionError, match='metric="displacement"'):
        nxy.pairwise_distances(G, rows[:1], metric="footrule", on="positions")


def test_the_route_follows_the_size_of_the_work(caplog):
    G, rng = nx.star_graph(9), random.Random(0)
    rows = ballots(rng, range(1, 10), 50)
    with caplog.at_level(logging.DEBUG, "nx_ytree"):
        nxy.pairwise_distances(G, rows, metric="footrule")
        nxy.pairwise_distances(G, rows * 50, metric="footrule")
    assert [line for line in caplog.messages if "route" in line] == [
        "vectors: plain route",
        "vectors: compiled route",
    ]


def test_small_work_does_not_import_numba():
    program = """
import random, sys, networkx as nx, nx_ytree as nxy
G, rng, items = nx.balanced_tree(2, 3), random.Random(0), range(3, 15)
short = [rng.sample(items, rng.randint(1, 12)) for _ in range(450)]
short = nxy.Profile.from_rankings(short, incomplete="keep", items=items)
for metric in ("displacement", "footrule"):
    for rows in (short, [rng.sample(items, 12) for _ in range(450)]):
        nxy.pairwise_distances(G, rows, metric=metric)
        nxy.similarity_graph(G, rows, k=3, metric=metric)
        nxy.paired_distances(G, rows, rows, metric=metric)
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def many_equal_terms(size):
    G, items = nx.star_graph(size), range(1, size + 1)
    nx.set_edge_attributes(G, 0.3, "weight")
    return G, [PartialRanking([[item] for item in items], items), PartialRanking([], items)]


def test_a_sum_of_many_equal_terms_keeps_twelve_digits(route):
    G, rows = many_equal_terms(400)
    exact = pytest.approx(nxy.displacement(G, *rows), rel=1e-13, abs=0)
    assert nxy.pairwise_distances(G, rows, metric="displacement")[0] == exact
    assert nxy.paired_distances(G, rows, rows[::-1], metric="displacement")[0] == exact


@pytest.mark.slow
@pytest.mark.parametrize("copies", [1, 40])
def test_long_vectors_are_added_in_the_same_order_on_every_route(copies, monkeypatch):
    G, rows = many_equal_terms(70)
    rng = random.Random(0)
    rows += [PartialRanking([rng.sample(range(1, 71), 7)], rows[0].items) for _ in range(copies)]
    monkeypatch.setattr(matrix, "_FEW_FEATURES", 2**20)
    plain = nxy.pairwise_distances(G, rows, metric="displacement")
    monkeypatch.setattr(_routes, "MAX_PLAIN_WORK", -1)
    assert (nxy.pairwise_distances(G, rows, metric="displacement") == plain).all()
