import os
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from cases import H_SHAPE, WEIGHTS, layered_rankings, shuffles, weighted
from scipy.spatial.distance import squareform

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.pairwise import matrix as _matrix

pytestmark = pytest.mark.usefixtures("compiled_route")


def one_by_one(T, rankings, **options):
    """By the plain route: mappings never take the compiled one."""
    mappings = [dict(enumerate(ranking)) for ranking in rankings]
    return [nxy.similarity_distance(T, a, b, **options) for a, b in combinations(mappings, 2)]


@pytest.fixture
def small_tiles(monkeypatch):
    monkeypatch.setattr(_matrix, "JOB_WORK", 2**17)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize(
    "branches",
    [
        (3, 3, 3),
        (4, 4, 4),
        (13, 1, 1),
        (6, 5, 7),
        (12, 11, 13),
        (60, 2, 1),
        (40, 30, 45),
        (9, 8, 0),
    ],
)
def test_compiled_and_plain_routes_agree_to_the_last_bit(kind, branches):
    G = weighted(nxy.y_tree(*branches), 0, kind)
    T = nxy.YTree.from_graph(G)
    rankings = layered_rankings(G, 30, 0) + shuffles(G, 8, 0)
    without_centre = [[node for node in ranking if node != "o"] for ranking in rankings]
    for rows in (rankings, without_centre):
        matrix, expected = nxy.pairwise_distances(T, rows).tolist(), one_by_one(T, rows)
        assert matrix == expected
        assert set(map(type, matrix)) == set(map(type, expected))


@pytest.mark.parametrize("kind", ["ints", "far-apart floats"])
@pytest.mark.parametrize(
    "branches", [(5, 5, 5), (10, 9, 8), (21, 21, 21), (22, 21, 21), (90, 70, 97)]
)
@pytest.mark.parametrize("centre", [[], ["o"]])
def test_near_identical_rankings_agree_too(kind, branches, centre):
    G, rng = weighted(nxy.y_tree(*branches), 0, kind), random.Random(0)
    base, rankings = shuffles([*centre, *list(G)[1:]], 1, 0)[0], []
    for _ in range(50):
        rankings.append(ranking := base.copy())
        for _ in range(rng.randint(1, 4)):
            i, j, k = rng.sample(range(len(base)), 3)
            ranking[i], ranking[j], ranking[k] = ranking[j], ranking[k], ranking[i]
    T = nxy.YTree.from_graph(G)
    assert nxy.pairwise_distances(T, rankings).tolist() == one_by_one(T, rankings)


@pytest.mark.parametrize(
    "weights",
    [(5e-324, 1e-310, 3e-320), (1e-40, 1.0, 3.0), (1e305, 3e304, 1e300), (1.0, 2**-53, 2**-80)],
)
@pytest.mark.slow
def test_extreme_floats_are_rounded_correctly(weights):
    G = nxy.y_tree(weights, weights[::-1], weights[1:])
    rankings = layered_rankings(G, 25, 0)
    assert nxy.pairwise_distances(G, rankings).tolist() == one_by_one(G, rankings)


@pytest.mark.parametrize("branches", [(3, 3, 3), (7, 7, 7)])
@pytest.mark.parametrize("workers", [1, 3])
def test_tiles_land_in_the_right_cells(branches, workers, small_tiles):
    T = nxy.YTree.from_graph(weighted(nxy.y_tree(*branches), 0))
    rankings, reports = shuffles(T, 300, 0), []
    matrix = nxy.pairwise_distances(
        T, rankings, workers=workers, progress=lambda *r: reports.append(r)
    )
    assert matrix.tolist() == one_by_one(T, rankings)
    assert reports == sorted(reports) and reports[-1] == (len(matrix), len(matrix))
    block = nxy.pairwise_distances(T, rankings[:140], rankings[35:], workers=workers)
    assert np.array_equal(block, squareform(matrix)[:140, 35:])


@pytest.mark.parametrize("on", ["items", "positions"])
def test_every_form_of_input_gives_the_same(on):
    G = nx.convert_node_labels_to_integers(weighted(nxy.y_tree(3, 2, 3), 0))
    rankings = shuffles(G, 20, 0)
    expected = one_by_one(G, rankings, on=on)
    for form in (
        np.array(rankings, np.uint8),
        np.array(rankings, float),
        np.asfortranarray(rankings),
        nxy.Profile.from_rankings(rankings),
        map(iter, rankings),
        [dict(reversed(list(enumerate(ranking)))) for ranking in rankings],
    ):
        assert nxy.pairwise_distances(G, form, on=on).tolist() == expected


@pytest.mark.slow
def test_more_nodes_than_sixteen_bits_can_number():
    G = weighted(nxy.y_tree(11_000, 11_000, 11_000), 0, "floats")
    T, rankings = nxy.YTree.from_graph(G), layered_rankings(G, 3, 0)
    assert nxy.pairwise_distances(T, rankings).tolist() == one_by_one(T, rankings)


def test_nothing_to_compare(parties):
    assert nxy.pairwise_distances(parties, []).shape == (0,)
    assert nxy.pairwise_distances(parties, [["Bush"]]).shape == (0,)
    assert nxy.pairwise_distances(parties, [], [["Bush"]]).shape == (0, 1)
    assert nxy.pairwise_distances(parties, [["Bush"]], []).shape == (1, 0)
    assert nxy.pairwise_distances(parties, [[], []]).tolist() == [0]


@pytest.mark.parametrize("form", [list, np.array])
@pytest.mark.parametrize(
    ("row", "message"),
    [([0, 1, 1], "repeats 1"), ([0, 1, 9], "has 9, which is not a node"), ([0, 1, 3], "has 3")],
)
def test_a_faulty_row_is_named(form, row, message):
    with pytest.raises(errors.RankingError, match=rf"rankings\[12000\] {message}"):
        nxy.pairwise_distances(nx.path_graph(4), form([[0, 1, 2]] * 12_000 + [row]), [[0, 1, 2]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rankings": [["Bush", "Kerry"], ["Bush"]]}, r"only rankings\[0\] has 'Kerry'"),
        ({"others": [["Obama", "Bush"]]}, r"only others\[0\] has 'Obama'"),
        ({"rankings": ["Bush", "Kerry"]}, "Put a single ranking in a list"),
        ({"rankings": "votes.csv"}, "must be a Profile"),
        ({"bound": "both"}, "bound must be one of"),
        ({"progress": True}, "progress must be a function"),
        ({"workers": 0}, "workers must be"),
        ({"executor": "tcp://127.0.0.1:1"}, "get_executor"),
        ({"out": np.empty(2)}, r"shape \(1,\)"),
        ({"out": np.empty(1, np.int32)}, "int64 or float64"),
        ({"out": np.broadcast_to(0.0, 1)}, "writable"),
    ],
)
def test_bad_arguments(parties, arguments, message):
    with pytest.raises(nxy.YTreeError, match=message):
        nxy.pairwise_distances(parties, **{"rankings": [["Bush", "Kerry"]] * 2, **arguments})


@pytest.mark.parametrize("kind", WEIGHTS)
def test_out_may_be_a_file_of_floats(kind, tmp_path):
    G = weighted(nxy.y_tree(3, 3, 3), 0, kind)
    rankings = shuffles(G, 10, 0)
    out = np.lib.format.open_memmap(tmp_path / "m.npy", "w+", np.float64, (45,))
    assert nxy.pairwise_distances(G, rankings, out=out) is out
    assert np.load(tmp_path / "m.npy").tolist() == list(map(float, one_by_one(G, rankings)))


@pytest.mark.slow
def test_a_float_matrix_does_not_overflow_silently():
    with pytest.raises(errors.ResultOverflowError):
        nxy.pairwise_distances(nxy.y_tree([1e308], [1e308], 1), [["a1", "b1"], ["b1", "a1"]])


def test_a_matrix_that_cannot_fit_is_refused_with_its_size(parties):
    with pytest.raises(MemoryError, match=r"needs 16\.0 TB.*out="):
        nxy.pairwise_distances(parties, [["Bush", "Kerry"]] * 2_000_000)


@pytest.mark.parametrize("kind", ["ints", "floats", "fractions"])
@pytest.mark.slow
def test_other_trees_give_labelled_bounds_or_exact_distances(kind):
    T = nxy.TreeMetric.from_graph(weighted(H_SHAPE, 1, kind))
    rankings = shuffles(T, 25, 0)
    bounds = [nxy.distance_bounds(T, a, b) for a, b in combinations(rankings, 2)]
    assert not all(pair.is_exact for pair in bounds)
    for side in ("lower", "upper"):
        matrix = nxy.pairwise_distances(T, rankings, bound=side)
        assert matrix.tolist() == [getattr(pair, side) for pair in bounds]
        assert matrix.bound == pickle.loads(pickle.dumps(matrix[2:])).bound == side
        assert type(-matrix) is np.ndarray and isinstance(matrix.sum(), np.number | Fraction)
    assert nxy.pairwise_distances(T, rankings).tolist() == one_by_one(T, rankings)


@pytest.mark.slow
def test_a_large_tree_without_a_bound_names_the_option():
    G = nx.balanced_tree(2, 6)
    with pytest.raises(errors.SearchLimitError, match='bound="lower"'):
        nxy.pairwise_distances(G, shuffles(range(63, 127), 3, 0))


def test_calls_from_several_threads(small_tiles):
    G = weighted(nxy.y_tree(3, 3, 3), 0, "floats")
    lots = [shuffles(G, 400, seed) for seed in range(8)]
    expected = [nxy.pairwise_distances(G, lot, workers=1) for lot in lots]
    T = nxy.YTree.from_graph(G)
    with ThreadPoolExecutor(8) as pool:
        matrices = list(pool.map(lambda lot: nxy.pairwise_distances(T, lot), lots))
    assert np.array_equal(matrices, expected)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_call_after_a_fork():
    program = """if True:
        import itertools, os, nx_ytree as nxy
        G = nxy.y_tree(2, 2, 2)
        rankings = list(itertools.permutations(G))[:2000]
        before = nxy.pairwise_distances(G, rankings, workers=2).sum()
        if os.fork() == 0:
            os._exit(int(nxy.pairwise_distances(G, rankings, workers=2).sum() != before))
        raise SystemExit(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert subprocess.run([sys.executable, "-c", program], timeout=120).returncode == 0


@pytest.mark.filterwarnings("ignore::nx_ytree.exceptions.DataWarning")
@pytest.mark.parametrize(
    ("name", "suffix", "first", "total", "largest"),
    [
        ("dublin_west", "soi", [6, 26, 16, 19, 5], 161_683_636, 41),
        ("german_parties", "soc", [2, 8, 1, 10, 3], 8_664, 11),
    ],
)
def test_real_ballots(real_data, name, suffix, first, total, largest):
    profile = nxy.read_rankings(real_data / f"{name}.{suffix}", incomplete="drop")
    matrix = nxy.pairwise_distances(nxy.read_tree(real_data / f"{name}_tree.csv"), profile)
    assert (matrix[:5].tolist(), matrix.sum(), matrix.max()) == (first, total, largest)
