import random

import networkx as nx
import pytest
from cases import H_SHAPE, WEIGHTS, layered_rankings, shuffles, weighted

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.model import validation


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(validation, "_CHUNK_ITEMS", 300)


def least(distances, k, without=None):
    rows = sorted(
        (row for row in range(len(distances)) if row != without), key=distances.__getitem__
    )
    return [(row, distances[row]) for row in rows[:k]]


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("branches", [(2, 2, 1), (8, 7, 9)])
def test_nearest_is_the_start_of_the_sorted_row(kind, branches):
    G = weighted(nxy.y_tree(*branches), 0, kind)
    query, *rankings = layered_rankings(G, 400, 0)
    distances = [nxy.similarity_distance(G, query, ranking) for ranking in rankings]
    for k in (1, 7, 1000):
        found = nxy.nearest(G, query, iter(rankings), k=k)
        assert (found, found.bound) == (least(distances, k), None)
        assert type(found[0].distance) is type(distances[0])


@pytest.mark.parametrize("kind", ["ints", "floats"])
@pytest.mark.parametrize("bound", [None, "lower", "upper"])
def test_nearest_on_another_tree(kind, bound):
    G = weighted(H_SHAPE, 1, kind)
    query, *rankings = shuffles([1, 2, 3, 5, 6], 200, 0)
    distances = nxy.pairwise_distances(G, [query], rankings, bound=bound)[0].tolist()
    found = nxy.nearest(G, query, rankings, k=60, bound=bound)
    assert (found, found.bound) == (least(distances, 60), bound)


def test_a_hard_pair_matters_only_if_it_may_be_nearest():
    G = nx.balanced_tree(2, 6)
    query, far = shuffles(range(63, 127), 2, 0)
    assert nxy.nearest(G, query, [far] * 30 + [query], k=1) == [(30, 0)]
    with pytest.raises(errors.SearchLimitError, match="bound="):
        nxy.nearest(G, query, [far, query], k=2)


def test_nearest_on_positions_with_mappings():
    jobs = nx.path_graph(["cook", "wash", "sweep"])
    query = {"cook": 1, "wash": 2, "sweep": 3}
    rotas = [{"sweep": 1, "wash": 2, "cook": 3}, {"wash": 1, "cook": 2, "sweep": 3}]
    assert nxy.nearest(jobs, query, rotas, on="positions") == [(1, 1), (0, 2)]


@pytest.mark.parametrize(
    ("shape", "bound"),
    [(nxy.y_tree(2, 2, 1), None), (nxy.y_tree(7, 7, 7), None), (H_SHAPE, "upper")],
)
@pytest.mark.slow
def test_the_graph_joins_each_ranking_to_its_nearest(shape, bound):
    G = weighted(shape, 2)
    rankings = shuffles(G, 300, 0)
    matrix = nxy.pairwise_distances(G, rankings, rankings, bound=bound).tolist()
    expected = nx.empty_graph(300)
    for row, distances in enumerate(matrix):
        expected.add_edges_from((row, other) for other, _ in least(distances, 4, without=row))
    S = nxy.similarity_graph(G, rankings, k=4, bound=bound)
    assert (type(S), S.graph["bound"]) == (nx.Graph, bound)
    assert nx.utils.edges_equal(S.edges, expected.edges)
    assert all(d in (matrix[u][v], matrix[v][u]) for u, v, d in S.edges(data="distance"))


def test_communities_find_two_camps():
    G = nxy.y_tree(3, 3, 3)
    camps = [[f"{side}{i}" for side in order for i in (1, 2, 3)] for order in ("abc", "cba")]
    rankings = [[*start, *camp[3:]] for camp in camps for start in shuffles(camp[:3], 8, 0)]
    profile = nxy.Profile.from_rankings(rankings, counts=range(16), labels="abcdefghijklmnop")
    S = nxy.similarity_graph(G, profile, k=7)
    assert S.nodes[2] == {"count": 2, "label": "c"}
    groups = nx.community.louvain_communities(S, seed=0, resolution=0.5)
    assert sorted(map(sorted, groups)) == [list(range(8)), list(range(8, 16))]


def test_edge_cases(parties):
    assert nxy.nearest(parties, ["Bush"], []) == []
    assert list(nxy.similarity_graph(parties, [["Bush"]])) == [0]
    assert list(nxy.similarity_graph(parties, [])) == []
    with pytest.raises(errors.OptionError, match="k must be"):
        nxy.nearest(parties, ["Bush"], [["Bush"]], k=0)
    with pytest.raises(errors.RankingError, match=r"only query has 'Bush'"):
        nxy.nearest(parties, ["Bush"], [["Kerry"]])
    with pytest.raises(errors.WrongTypeError, match="Put a single ranking in a list"):
        nxy.nearest(parties, ["Bush"], ["Bush"])


@pytest.mark.parametrize(
    ("shape", "metric"),
    [(H_SHAPE, "swaps"), (nxy.y_tree(2, 2, 1), "swaps"), (H_SHAPE, "footrule")],
)
@pytest.mark.parametrize("k", [2, 9])
@pytest.mark.slow
def test_repeated_rankings_give_what_the_matrix_does(shape, metric, k):
    G, rng = weighted(shape, 2), random.Random(0)
    rankings = rng.choices(shuffles(G, 25, 0), [*[1] * 20, *[8] * 5], k=90)
    matrix = nxy.pairwise_distances(G, rankings, rankings, metric=metric).tolist()
    assert nxy.nearest(G, rankings[7], iter(rankings), k=k, metric=metric) == least(matrix[7], k)
    expected = {
        (min(row, other), max(row, other), distance)
        for row, distances in enumerate(matrix)
        for other, distance in least(distances, k, without=row)
    }
    assert (
        set(nxy.similarity_graph(G, rankings, k=k, metric=metric).edges(data="distance"))
        == expected
    )


@pytest.mark.parametrize("kind", ["ints", "fractions"])
def test_a_stream_may_turn_from_complete_rankings_to_short_ones(kind):
    G = weighted(H_SHAPE, 1, kind)
    rows = shuffles(G, 120, 0)
    rows[50:80] = [nxy.PartialRanking([row[:1], row[1:3]], G) for row in rows[50:80]]
    distances = [float(nxy.footrule_distance(G, rows[0], row)) for row in rows]
    found = nxy.nearest(G, rows[0], iter(rows), k=120, metric="footrule")
    assert [distance for _, distance in found] == pytest.approx(sorted(distances), rel=1e-12)
    assert dict(found) == pytest.approx(dict(enumerate(distances)), rel=1e-12)


def test_a_short_query_is_a_ranking_of_the_profile_s_items(parties):
    profile = nxy.Profile.from_rankings(shuffles(parties, 5, 0))
    query = nxy.PartialRanking([["Bush"]], profile.items)
    expected = nxy.nearest(parties, query, profile, metric="footrule")
    assert nxy.nearest(parties, ["Bush"], profile, metric="footrule") == expected
