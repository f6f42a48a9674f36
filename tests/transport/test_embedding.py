"""Vectors whose cityblock distances are the metric."""

import pickle
import random

import naive_measures as naive
import networkx as nx
import numpy as np
import pytest
from cases import weighted
from naive_measures import random_case, random_groups, random_options
from scipy import sparse
from scipy.spatial.distance import cdist, pdist

import nx_ytree as nxy
from nx_ytree import Footrule, PartialRanking
from nx_ytree.algorithms.embedding import transport_measure
from nx_ytree.exceptions import OptionError, RankingError, TooLargeError, UnknownNodeError
from nx_ytree.model.tree import as_tree
from nx_ytree.transport import embedding
from nx_ytree.transport.embedding import Embedding


def dense(X):
    return X.toarray() if sparse.issparse(X) else X


def fit(G, metric, rows):
    measure = transport_measure(as_tree(G), metric, "items")
    return Embedding.of(measure, measure.read(rows))


def assert_embeds(G, rows, metric, **options):
    X = nxy.embed(G, rows, metric, **options)
    expected = nxy.pairwise_distances(G, rows, metric=metric, **options).astype(float)
    assert X.dtype == np.float64 and X.shape[0] == len(rows)
    np.testing.assert_allclose(pdist(dense(X), "cityblock"), expected, rtol=1e-11)
    return X


def test_cityblock_distances_are_the_metric():
    for seed in range(60):
        rng, G, items = random_case(seed, 10, ["ints", "floats", "fractions"][seed % 3])
        rows = [PartialRanking(random_groups(rng, items), items) for _ in range(4)]
        for metric in ("displacement", Footrule(**random_options(rng, len(items)))):
            assert_embeds(G, rows, metric)
        names = "abcdefghij"[: len(items)]
        rows = [PartialRanking(random_groups(rng, names), names) for _ in range(4)]
        assert_embeds(G, rows, "displacement", on="positions")


@pytest.mark.parametrize("metric", ["displacement", "footrule", Footrule(0.5, 3)], ids=str)
def test_columns_depend_on_neither_the_rows_nor_the_order_of_items(metric):
    rng = random.Random(0)
    G = naive.random_tree(rng, 14, "floats")
    for on in ("items", "positions") if metric == "displacement" else ("items",):
        items = rng.sample(list(G), 9)
        groups = [random_groups(rng, items) for _ in range(6)]
        together = nxy.embed(G, [PartialRanking(row, items) for row in groups], metric, on=on)
        for row, vector in zip(groups, together, strict=True):
            alone = nxy.embed(G, [PartialRanking(row)], metric, items=rng.sample(items, 9), on=on)
            assert (alone[0] == vector).all()


def test_edges_that_split_the_items_alike_share_their_columns():
    G = nx.path_graph(9)
    assert nxy.embed(G, [[0, 8]]).tolist() in ([[8]], [[0]])
    assert nxy.embed(G, [[0, 4, 8]]).shape == (1, 2 * 2)


def test_short_lists_of_many_items_are_sparse(monkeypatch):
    rng, G = random.Random(0), weighted(nx.balanced_tree(3, 6), 0, "floats")
    leaves = [node for node in G if G.degree(node) == 1]
    top = [rng.sample(leaves[:60], 8) for _ in range(5)]
    tied = [PartialRanking(random_groups(rng, leaves[:60], length=8, ties=0.4)) for _ in range(5)]
    mixed = [PartialRanking(random_groups(rng, leaves, length=k), leaves) for k in (0, 2, 6, 6)]
    monkeypatch.setattr(embedding, "_CELLS_PER_BATCH", 1000)
    for rows, metric in [
        (top, Footrule(0.9, 8, normalized=True)),
        (tied, Footrule(depth=6)),
        (tied, "displacement"),
        (mixed, "displacement"),
        (mixed, "footrule"),
        (mixed, Footrule(depth=7)),
    ]:
        X = assert_embeds(G, rows, metric)
        assert isinstance(X, sparse.csr_array) and X.indices.dtype == np.int32
        assert rows is mixed or X.nnz < X.shape[1] * len(rows) / 20


def test_a_fitted_embedding_takes_new_rows():
    G, items = weighted(nx.balanced_tree(2, 2), 1), [3, 4, 5, 6]
    fitted = fit(G, "footrule", [items])
    fitted = pickle.loads(pickle.dumps(fitted))
    new, old = fitted.transform([[5], [6, 3]]), fitted.transform([items])
    expected = [[nxy.footrule_distance(G, row, items, items=items)] for row in ([5], [6, 3])]
    np.testing.assert_allclose(cdist(new, old, "cityblock"), np.array(expected, float))
    assert len(set(fitted.column_names())) == fitted.width == new.shape[1]
    with pytest.raises(RankingError, match="set of items that does not include 0"):
        fitted.transform([[0]])

    top = fit(G, Footrule(depth=2), [[3, 4], [5, 6]])
    assert top.transform([[0, 1, 2]]).shape == (1, top.width)
    with pytest.raises(RankingError, match=r"rankings\[1\] lists 1 .* at least 2"):
        top.transform([[0, 1], [2]])
    with pytest.raises(UnknownNodeError, match="9"):
        top.transform([[0, 9]])


def test_mappings_are_embedded_by_their_keys():
    G, rows = nx.path_graph(3), [{"cook": 0, "host": 2}, {"host": 0, "cook": 2}]
    X = assert_embeds(G, rows, "displacement")
    fitted = fit(G, "displacement", rows)
    assert (fitted.transform(rows[::-1]) == X[::-1]).all()


def test_what_cannot_be_embedded_is_refused():
    with pytest.raises(OptionError, match='metric="footrule"'):
        nxy.embed(nx.path_graph(2), [[0, 1]], "swaps")
    many = nxy.Profile.from_rankings([range(2000)]).take([0] * 5000)
    with pytest.raises(TooLargeError, match="depth"):
        nxy.embed(nx.star_graph(2000), many)
    assert nxy.embed(nx.path_graph(2), []).shape == (0, 0)
