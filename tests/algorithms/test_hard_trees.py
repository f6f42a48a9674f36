"""Matrices, neighbours and the consensus on trees that need the search."""

import csv
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from cases import dendrogram, shuffles, weighted

import nx_ytree as nxy
from nx_ytree import exceptions as errors

pytestmark = pytest.mark.slow  # The search takes half a minute to compile.


def groups(*sizes):
    members = [group for group, size in enumerate(sizes) for _ in range(size)]
    return nxy.tree_from_groups({item: f"group {group}" for item, group in enumerate(members)})


def leaves(G):
    return [node for node in G if G.degree(node) == 1]


class PicklingExecutor(ThreadPoolExecutor):
    def submit(self, function, *args):
        return super().submit(pickle.loads(pickle.dumps(function)), *args)


@pytest.mark.parametrize(
    "G",
    [
        groups(3, 3, 2, 2, 1, 1, 1),
        groups(*[1] * 15),
        nx.balanced_tree(2, 3),
        nx.balanced_tree(3, 2),
        dendrogram(9, 1),
        weighted(groups(4, 3, 3, 2), 0),
        weighted(dendrogram(8, 2), 0, "floats"),
        weighted(groups(3, 3, 2), 0, "huge ints"),
    ],
)
def test_a_matrix_has_the_values_of_its_pairs(G, compiled_route):
    T, rng = nxy.TreeMetric.from_graph(G), random.Random(0)
    for nodes in (leaves(G), rng.sample(leaves(G), 6), rng.sample(list(G), 8)):
        rankings = shuffles(nodes, 10, 0)
        bounds = [nxy.distance_bounds(T, *pair) for pair in combinations(rankings, 2)]
        for side in ("lower", "upper"):
            matrix = nxy.pairwise_distances(T, rankings, bound=side)
            assert matrix.tolist() == [getattr(pair, side) for pair in bounds]
        exact = [nxy.similarity_distance(T, *pair) for pair in combinations(rankings, 2)]
        assert nxy.pairwise_distances(T, rankings).tolist() == exact


@pytest.mark.parametrize("seed", range(6))
def test_the_quick_upper_bound_of_leaves_is_the_general_one(seed, compiled_route):
    rng = random.Random(seed)
    G = weighted(nx.Graph((rng.randrange(node), node) for node in range(1, 40)), seed)
    T, a = nxy.TreeMetric.from_graph(G), leaves(G)
    others = []
    for _ in range(150):
        moved = rng.sample(a, rng.randint(0, len(a)))
        images = dict(zip(moved, rng.sample(moved, len(moved)), strict=True))
        others.append([images.get(node, node) for node in a])
    matrix = nxy.pairwise_distances(T, [a], others, bound="upper")
    assert matrix[0].tolist() == [nxy.distance_bounds(T, a, b).upper for b in others]


def test_symmetric_pairs_share_one_search(monkeypatch):
    from nx_ytree.swaps import tree_matrix

    caches, new_cache = [], tree_matrix.new_cache
    monkeypatch.setattr(
        tree_matrix, "new_cache", lambda *args: caches.append(new_cache(*args)) or caches[-1]
    )
    G = groups(2, 2, 2, 1, 1)
    nxy.pairwise_distances(G, [range(8)], list(permutations(range(8))), workers=1)
    # The 40,320 permutations are of at least 420 classes, as the tree has 96 symmetries.
    assert 420 <= np.count_nonzero(caches[-1][:, 0]) < 1000


@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize("kind", ["ints", "floats", "fractions", "huge ints"])
@pytest.mark.parametrize("count", [4, 16])
def test_a_fallback_marks_the_pairs_that_are_out_of_reach(side, kind, count):
    G = weighted(nx.balanced_tree(2, 4), 0, kind)
    a = leaves(G)
    rankings = [a, a[::-1], *shuffles(a, count - 2, 0)]
    options = {"fallback": side, "effort": 0.0001}
    marked = nxy.pairwise_distances(G, rankings, **options)
    bounds = nxy.pairwise_distances(G, rankings, bound=side)
    assert marked.bound == side and marked.is_exact.any() and not marked.is_exact.all()
    assert marked[~marked.is_exact].tolist() == bounds[~marked.is_exact].tolist()
    for (x, y), value, is_exact in zip(
        combinations(rankings, 2), marked, marked.is_exact, strict=True
    ):
        assert not is_exact or value == nxy.similarity_distance(G, x, y)
    with PicklingExecutor(2) as executor:
        sent = nxy.pairwise_distances(G, rankings, executor=executor, **options)
    assert (sent.tolist(), sent.is_exact.tolist()) == (marked.tolist(), marked.is_exact.tolist())


def test_marks_follow_their_values():
    G = nx.balanced_tree(2, 6)
    a, far = shuffles(leaves(G), 2, 0)
    marked = nxy.pairwise_distances(G, [a, far], [a, a, far], fallback="upper")
    assert marked.is_exact.tolist() == [[True, True, False], [False, False, True]]
    assert pickle.loads(pickle.dumps(marked.copy()[1, 1:])).is_exact.tolist() == [False, True]
    assert repr(marked).startswith("3 exact and 3 upper bounds")
    assert marked.T.is_exact is None and type(marked + 1) is np.ndarray
    marked.sort()
    assert marked.is_exact is None


def test_a_fallback_is_never_needed_on_a_y_tree_or_for_the_footrule():
    for G, metric in ((nxy.y_tree(2, 2, 2), "swaps"), (nx.balanced_tree(2, 6), "footrule")):
        rankings = shuffles(G, 3, 0)
        marked = nxy.pairwise_distances(G, rankings, metric=metric, fallback="lower")
        assert marked.is_exact.tolist() == [True] * 3
        assert marked.tolist() == nxy.pairwise_distances(G, rankings, metric=metric).tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"fallback": "both"}, "fallback must be"), ({"fallback": "lower", "bound": "lower"}, "both")],
)
def test_a_bad_fallback(options, message):
    with pytest.raises(errors.OptionError, match=message):
        nxy.pairwise_distances(nx.path_graph(2), [[0, 1]], **options)


def test_a_hopeless_matrix_is_refused_before_its_easy_rows_are_done():
    G, seen = nx.balanced_tree(2, 6), []
    a = leaves(G)
    hints = r'metric="footrule".*effort=.*bound="lower".*fallback="upper"'
    with pytest.raises(errors.SearchLimitError, match=hints):
        nxy.pairwise_distances(
            G, [a] * 2000 + shuffles(a, 2000, 0), [a] * 500, progress=lambda *_: seen.append(1)
        )
    assert not seen


def test_a_rare_hard_pair_is_given_longer_in_a_long_run():
    G = nx.balanced_tree(2, 4)
    a, b = shuffles(leaves(G), 2, 0)
    with pytest.raises(errors.SearchLimitError):
        nxy.pairwise_distances(G, [a], [b], effort=0.0005)
    matrix = nxy.pairwise_distances(G, [a], [a] * 9999 + [b], effort=0.0005)
    assert matrix.sum() == nxy.similarity_distance(G, a, b)


def test_neighbours_and_the_consensus_are_exact_on_a_group_tree():
    G = groups(2, 2, 1, 1)
    every, votes = list(permutations(range(6))), shuffles(range(6), 9, 0)
    matrix = nxy.pairwise_distances(G, every, votes)
    found = nxy.consensus(G, votes)
    assert (found.cost, found.is_optimal) == (matrix.sum(axis=1).min(), True)
    nearest = nxy.nearest(G, votes[0], every, k=200)
    assert [distance for _, distance in nearest] == sorted(matrix[:, 0])[:200]


@pytest.mark.parametrize(
    ("ward", "total"),
    [("dundee_2012_ward6", 9351), ("glasgow_2012_ward3", 16687), ("glasgow_2012_ward13", 18043)],
)
def test_every_pair_of_a_real_ward_is_answered(ward, total, real_data):
    folder = real_data / "scotland"
    G = nxy.read_tree(folder / f"{ward}_parties.csv")
    with open(folder / f"{ward}_parties.csv") as parties, open(folder / f"{ward}.csv") as file:
        names = [row["item"] for row in csv.DictReader(parties)]
        rows = [row[1:] for row in csv.reader(file) if row[0].isdigit()][1:]
    ballots = [[names[int(number) - 1] for number in row if number] for row in rows]
    complete = [ballot for ballot in ballots if len(ballot) == len(names)]
    assert nxy.pairwise_distances(G, complete[:40]).sum() == total
    assert nxy.pairwise_distances(G, complete, fallback="lower").is_exact.all()


def test_a_few_hard_pairs_are_compiled_once_they_prove_long(monkeypatch, caplog):
    G = nxy.tree_from_groups({item: f"party {item % 4}" for item in range(12)})
    rng = random.Random(0)
    rows = [rng.sample(range(12), 12) for _ in range(6)]
    expected = nxy.pairwise_distances(G, rows)
    monkeypatch.setattr("nx_ytree.swaps.tree_matrix._PLAIN_NODE_WORK", 10**10)
    with caplog.at_level("DEBUG", "nx_ytree"):
        assert nxy.pairwise_distances(G, rows).tolist() == expected.tolist()
    assert "Swaps on a tree: plain" in caplog.text and "A search: compiled" in caplog.text
