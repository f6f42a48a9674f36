import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from cases import H_SHAPE, WEIGHTS, shuffles, weighted

import nx_ytree as nxy
from nx_ytree import exceptions as errors

G = nxy.y_tree([1], [2], [4])
A, B, C = ["a1", "b1", "c1"], ["b1", "a1", "c1"], ["c1", "b1", "a1"]


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("shape", [nxy.y_tree(2, 2, 2), H_SHAPE], ids=["y", "h"])
def test_each_row_meets_its_partner(kind, shape):
    T = nxy.TreeMetric.from_graph(weighted(shape, 0, kind))
    rankings, others = shuffles(T, 12, 0), shuffles(T, 12, 1)
    distances = nxy.paired_distances(T, rankings, others)
    expected = [nxy.similarity_distance(T, a, b) for a, b in zip(rankings, others, strict=True)]
    assert (distances.tolist(), distances.labels, distances.bound) == (expected, None, None)
    assert type(distances.tolist()[0]) is type(expected[0])


def test_many_pairs_in_threads(compiled_route):
    rankings, others, reports = shuffles(G, 9000, 0), shuffles(G, 9000, 1), []
    distances = nxy.paired_distances(G, rankings, others, progress=lambda *r: reports.append(r))
    T = nxy.YTree.from_graph(G)
    assert distances.tolist() == list(map(nxy.similarity_distance, [T] * 9000, rankings, others))
    assert reports[-1] == (9000, 9000)


def test_labels_align_the_rows_and_follow_the_result():
    old = nxy.Profile.from_rankings([A, A, A], labels=["q1", "q2", "q3"])
    new = pd.Series({"q3": C, "q1": A, "q2": B})
    distances = nxy.paired_distances(G, old, new)
    assert (distances.labels, distances.tolist()) == (("q1", "q2", "q3"), [0, 3, 5])
    assert distances[np.argsort(-distances)[:2]].labels == ("q3", "q2")
    assert pickle.loads(pickle.dumps(distances[distances > 0])).labels == ("q2", "q3")
    assert type(distances.mean()) is np.float64 and type(distances * 2) is np.ndarray
    assert np.sort(distances[::-1]).labels is None
    assert nxy.paired_distances(G, [A, A, A], new).labels == ("q3", "q1", "q2")


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["q1", "q9"], "only rankings has 'q2'; only others has 'q9'"),
        (["q2", "q1", "q2"], "more than one row is labelled 'q2'"),
        (None, "2 rankings and 3 others"),
    ],
)
def test_rows_without_one_partner_are_refused(labels, message):
    old = nxy.Profile.from_rankings([A, B], labels=["q1", "q2"])
    new = nxy.Profile.from_rankings([A] * len(labels or "abc"), labels=labels)
    with pytest.raises(errors.RankingError, match=message):
        nxy.paired_distances(G, old, new)


def test_bounds_say_so_and_nothing_gives_nothing():
    pair = [[1, 2, 3, 4, 5, 6]], [[2, 3, 1, 5, 6, 4]]
    upper = nxy.paired_distances(nx.star_graph(6), *pair, bound="upper")
    assert (upper.bound, upper.tolist(), repr(upper)) == ("upper", [8], "upper bounds: array([8])")
    assert nxy.paired_distances(G, [], []).shape == (0,)
