"""Trees from distances and vectors, against paths and searches that share no code with them."""

import itertools
import random
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from scipy.optimize import nnls
from scipy.spatial.distance import pdist, squareform

import nx_ytree as nxy
from nx_ytree.algorithms.builders.fitting.joining import neighbour_joining
from nx_ytree.exceptions import (
    DataWarning,
    EmptyTreeError,
    OptionError,
    TooLargeError,
    WeightError,
    WrongTypeError,
)

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*poor fit")

NAMES = ["tea", "chai", "cola", "soda"]
D = np.array([[0, 2, 7, 8], [2, 0, 7, 8], [7, 7, 0, 3], [8, 8, 3, 0]])


def paths(G, items):
    rows = (nx.single_source_dijkstra_path_length(G, item) for item in items)
    return np.array([[row[item] for item in items] for row in rows], dtype=float)


def weighted(G, rng):
    draw = rng.choice([rng.random, lambda: rng.randint(0, 3), lambda: 1])
    nx.set_edge_attributes(G, {edge: draw() for edge in G.edges}, "weight")
    return G, rng.sample(list(G), rng.randint(1, len(G)))


@pytest.mark.parametrize("seed", range(4))
def test_the_distances_of_a_tree_come_back(seed):
    rng = random.Random(seed)
    for _ in range(25):
        source, items = weighted(nx.random_labeled_tree(rng.randint(1, 40), seed=rng), rng)
        G = nxy.tree_from_distances(paths(source, items), items)
        assert nx.is_tree(G)
        assert paths(G, items) == pytest.approx(paths(source, items), abs=1e-11)
        assert all(degree > 2 for node, degree in G.degree if node not in items)
        assert (G.graph["correlation"], G.graph["stress"]) == (1, 0)


@pytest.mark.parametrize("shape", ["y", "path"])
def test_the_distances_of_a_y_tree_or_a_path_come_back(shape):
    rng = random.Random(0)
    for _ in range(100):
        third = rng.randint(1, 6) * (shape == "y")
        source, items = weighted(nxy.y_tree(rng.randint(1, 6), rng.randint(1, 6), third), rng)
        G = nxy.tree_from_distances(paths(source, items), items, shape)
        assert nxy.is_path_graph(G) or (shape == "y" and nxy.is_y_tree(G))
        assert paths(G, items) == pytest.approx(paths(source, items), abs=1e-11)
        assert set(G) - set(items) <= ({"centre"} if nxy.is_y_tree(G) else set())


def test_whole_numbers_stay_whole_and_a_star_is_a_star():
    G = nxy.tree_from_distances(2 - 2 * np.eye(50))
    assert list(G["inner1"].values()) == [{"weight": 1}] * 50
    assert {type(length) for *_, length in G.edges(data="weight")} == {int}


@pytest.mark.parametrize("scale", [1e-300, 1e-7, 0.1, 1e300])
@pytest.mark.parametrize("shape", ["tree", "y"])
def test_any_scale(scale, shape):
    G = nxy.tree_from_distances(np.array([3, 4, 5]) * scale, shape=shape)
    assert squareform(paths(G, range(3)), checks=False) / scale == pytest.approx([3, 4, 5])


def least_error(G, given):
    """Of the best lengths for this tree, by a dense solver."""
    pairs = list(itertools.combinations(range(len(given)), 2))
    routes = [set(map(frozenset, nx.utils.pairwise(nx.shortest_path(G, *p)))) for p in pairs]
    uses = [[frozenset(edge) in route for edge in G.edges] for route in routes]
    return nnls(np.array(uses, dtype=float), squareform(given))[1]


def error(G, given):
    return np.linalg.norm(squareform(paths(G, range(len(given))) - given, checks=False))


@pytest.mark.parametrize("seed", range(5))
def test_the_lengths_are_the_best_for_the_tree_and_the_report_is_true(seed):
    given = squareform(np.random.default_rng(seed).random(66))
    G = nxy.tree_from_distances(given)
    assert error(G, given) == pytest.approx(least_error(G, given))
    fitted = squareform(paths(G, range(12)), checks=False)
    assert G.graph == {
        "method": "neighbour joining",
        "correlation": pytest.approx(np.corrcoef(fitted, squareform(given))[0, 1]),
        "stress": pytest.approx(error(G, given) / np.linalg.norm(squareform(given))),
        "pairs": 66,
    }


@pytest.mark.parametrize("seed", range(3))
def test_skipping_rows_joins_the_same_pairs_as_a_full_search(seed):
    given = squareform(pdist(np.random.default_rng(seed).random((60, 4))))
    tree = neighbour_joining(given)
    found = [frozenset(tree.nodes[at:end].tolist()) for at, end in enumerate(tree.end)]
    everything, work = frozenset(range(60)), given
    parts = [frozenset([item]) for item in range(60)]
    while len(parts) > 3:
        scores = (len(parts) - 2) * work - work.sum(0) - work.sum(0)[:, None]
        np.fill_diagonal(scores, np.inf)
        i, j = sorted(np.unravel_index(scores.argmin(), scores.shape))
        work = work.copy()
        work[i] = work[:, i] = (work[i] + work[j] - work[i, j]) / 2
        work = np.delete(np.delete(work, j, 0), j, 1)
        parts[i] |= parts.pop(j)
        assert {parts[i], everything - parts[i]} & {nodes & everything for nodes in found}


def every_tree(size, shape):
    for order in itertools.permutations(range(size)):
        if shape == "path":
            yield nx.path_graph(order)
        for a, b in itertools.combinations(range(1, size), 2) if shape == "y" else ():
            if order[0] < order[a] < order[b]:
                branches = order[:a], order[a:b], order[b:]
                yield nx.compose_all(nx.path_graph(["o", *branch]) for branch in branches)


@pytest.mark.parametrize("shape", ["y", "path"])
@pytest.mark.parametrize(
    ("size", "seed"),
    [(4, 0), (5, 1), (5, 2), *(pytest.param(6, seed, marks=pytest.mark.slow) for seed in range(8))],
)
def test_no_y_tree_or_path_is_closer(shape, size, seed):
    given = squareform(pdist(np.random.default_rng(seed).random((size, 3))))
    best = min(least_error(G, given) for G in every_tree(size, shape))
    assert error(nxy.tree_from_distances(given, shape=shape), given) == pytest.approx(best)


def test_a_noisy_y_tree_is_fitted_at_least_as_well_as_by_its_source():
    source = nx.convert_node_labels_to_integers(nxy.y_tree(60, 30, 9))
    given = paths(source, range(100)) * squareform(np.random.default_rng(0).normal(1, 0.1, 4950))
    G = nxy.tree_from_distances(given, shape="y")
    assert nxy.is_y_tree(G)
    assert error(G, given) < error(source, given)


def test_only_a_poor_fit_warns():
    with warnings.catch_warnings(action="error"):
        assert nxy.tree_from_distances([1, 5, 6, 5, 5, 1]).graph["stress"] > 0
    with pytest.warns(DataWarning, match=r'path is a poor fit.*shape="tree"') as caught:
        nxy.tree_from_distances(1 - np.eye(12), shape="path")
    assert caught[0].filename == __file__
    with pytest.warns(DataWarning, match="tree is a poor fit.*correlation of 0.[0-7]"):
        nxy.tree_from_distances(np.random.default_rng(0).random(435))


FRAME = pd.DataFrame(D, NAMES, NAMES)
COLUMNS = {name: D[at].tolist() for at, name in enumerate(NAMES)}


@pytest.mark.parametrize(
    ("distances", "labels"),
    [
        (D.tolist(), NAMES),
        (squareform(D), np.array(NAMES)),
        (D.astype(np.float32), iter(NAMES)),
        (FRAME, None),
        (FRAME[NAMES[::-1]].astype("Int64"), None),
        (FRAME, NAMES[::-1]),
        (FRAME.reset_index(), None),
        (FRAME.reset_index(drop=True), None),
        (pd.DataFrame(D), NAMES),
        (FRAME.to_dict(), None),
        (pl.DataFrame(COLUMNS), None),
        (pl.DataFrame({"item": NAMES} | dict(reversed(COLUMNS.items()))), None),
        (pa.table(COLUMNS), None),
    ],
)
def test_ways_to_hold_distances(distances, labels):
    assert paths(nxy.tree_from_distances(distances, labels), NAMES).tolist() == D.tolist()


def test_numbered_items_in_a_frame_from_a_file():
    items = [7, 5, 3, 1]
    frame = pd.DataFrame(D, items, list(map(str, items))).iloc[:, ::-1]
    for held in (frame, frame.reset_index()):
        assert paths(nxy.tree_from_distances(held), items).tolist() == D.tolist()


def test_the_callers_matrix_is_left_alone():
    given = D * 1.0
    nxy.tree_from_distances(given)
    assert given.tolist() == D.tolist()


def changed(value):
    matrix = D.astype(object)
    matrix[1, 2] = value
    return matrix.tolist()


@pytest.mark.parametrize(
    ("distances", "fault", "message"),
    [
        (changed(6), WeightError, "'chai' to 'cola' is 6.0, but 7.0 the other way.*asymmetric"),
        (changed(-1), WeightError, "'chai' to 'cola' is negative"),
        (changed(None), WeightError, "'chai' to 'cola' is missing"),
        (changed(np.inf), WeightError, "'chai' to 'cola' is missing or infinite"),
        (np.ma.masked_equal(D, 3), WeightError, "'cola' to 'soda' is missing"),
        (1 - D / 8, WeightError, "'tea' to itself is 1.*similarities"),
        (D[:, :3], OptionError, "tree_from_vectors"),
        ([1, 2, 3, 4], OptionError, "must be square"),
        ([1, 2, 3], OptionError, "3 items, but 4 labels"),
        (FRAME.rename(columns={"tea": "tee"}), OptionError, "no column is called 'tea'"),
        ([[0, 1], [1]], WrongTypeError, "rows of one length"),
        ("distances.csv", WrongTypeError, "nx-ytree tree"),
        (sparse.csr_array(D), WrongTypeError, "tree_from_graph"),
        (np.zeros((0, 0)), EmptyTreeError, "no items"),
        (np.broadcast_to(0.0, (10**6, 10**6)), TooLargeError, "1,000,000 items needs 24.0 TB"),
    ],
)
def test_bad_distances(distances, fault, message):
    with pytest.raises(fault, match=message):
        nxy.tree_from_distances(distances, NAMES)


X = np.array([[1.0, 0, 2], [1, 1, 3], [9, 0, 1]])


@pytest.mark.parametrize(
    "metric", ["euclidean", "cityblock", "seuclidean", lambda u, v: abs(u - v).max()]
)
@pytest.mark.parametrize(
    "held",
    [X, sparse.csr_matrix(X), pd.DataFrame(X).assign(same=0), dict(zip("xyz", X, strict=True))],
)
def test_three_vectors_fit_exactly(metric, held):
    G = nxy.tree_from_vectors(held, "abc", metric=metric)
    assert paths(G, "abc") == pytest.approx(squareform(pdist(X, metric)))


def test_clusters_of_embeddings_stay_together():
    rng = np.random.default_rng(0)
    vectors = np.repeat(rng.normal(size=(5, 30)), 8, axis=0) + rng.normal(0, 0.3, (40, 30))
    frame = pl.DataFrame(vectors).insert_column(0, pl.Series("name", map(str, range(40))))
    fitted = paths(nxy.tree_from_vectors(frame, metric="cosine"), frame["name"])
    is_same = np.equal.outer(np.arange(40) // 8, np.arange(40) // 8)
    assert fitted[is_same].max() < fitted[~is_same].min()


@pytest.mark.parametrize(
    ("held", "metric", "fault", "message"),
    [
        ({"a": [1, 2], "b": [1, None]}, "euclidean", WeightError, "'b' has a missing.*column 1"),
        ({"a": [1, 2], "b": [0, 0]}, "cosine", WeightError, "between 'a' and 'b' is undefined"),
        (X, "nearness", OptionError, "metric 'nearness'"),
        (pd.DataFrame({"x": [1, 2], "c": ["a", "b"]}), "cosine", WrongTypeError, "column 'c'"),
    ],
)
def test_bad_vectors(held, metric, fault, message):
    with pytest.raises(fault, match=message):
        nxy.tree_from_vectors(held, metric=metric)


def test_numpy_waits_for_a_fit_and_numba_is_never_needed():
    code = """if True:
        import sys, nx_ytree as nxy
        nxy.tree_from_distances, nxy.tree_from_groups({1: 2})
        print("numpy" in sys.modules, len(nxy.tree_from_distances([1])), "numba" in sys.modules)"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stdout == "False 2 False\n", run.stderr
