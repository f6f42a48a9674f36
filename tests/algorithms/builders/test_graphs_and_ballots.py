import csv
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform

import nx_ytree as nxy
from nx_ytree.algorithms.builders import graph
from nx_ytree.exceptions import DataWarning, NotATreeError, OptionError, RankingError, WeightError

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*poor fit")


def distances(G, items):
    T = nxy.TreeMetric.from_graph(G)
    return [T.distance(u, v) for u, v in combinations(items, 2)]


def weighted(*edges, kind=nx.Graph):
    G = kind()
    G.add_weighted_edges_from(edges)
    return G


TRIANGLE = weighted(("a", "b", 4), ("b", "c", 2), ("a", "c", 0.25))


def test_weights_must_be_explained():
    with pytest.raises(OptionError, match='weights_are="lengths" or weights_are="similarities"'):
        nxy.tree_from_graph(TRIANGLE)
    assert distances(nxy.tree_from_graph(TRIANGLE, "lengths"), "abc") == [2.25, 0.25, 2]
    assert distances(nxy.tree_from_graph(TRIANGLE, "similarities"), "abc") == [0.25, 0.75, 0.5]
    assert distances(nxy.tree_from_graph(TRIANGLE, weight=None), "abc") == [1, 1, 1]


def test_the_not_a_tree_error_names_the_builder():
    with pytest.raises(NotATreeError, match="tree_from_graph") as caught:
        nxy.TreeMetric.from_graph(TRIANGLE)
    assert "minimum_spanning_tree" not in str(caught.value)


def test_a_spanning_tree_keeps_the_strongest_ties():
    G = nxy.tree_from_graph(TRIANGLE, "similarities", "spanning")
    assert list(G.edges) == [("a", "b"), ("b", "c")]
    assert G.graph == {"method": "spanning tree", "correlation": 1, "stress": 0, "pairs": 3}


def test_a_large_graph_gets_a_spanning_tree_with_a_true_report(monkeypatch):
    monkeypatch.setattr(graph, "_MAX_FITTED_NODES", 10)
    with pytest.warns(DataWarning, match="spanning tree is a poor fit"):
        G = nxy.tree_from_graph(nx.cycle_graph(12))
    given = [min(j - i, 12 - j + i) for i, j in combinations(range(12), 2)]
    assert G.graph["correlation"] == pytest.approx(
        np.corrcoef(given, distances(G, range(12)))[0, 1]
    )


def test_a_tree_is_given_back_as_it_is():
    source = weighted(("a", "b", Fraction(1, 3)), ("b", "c", 0), kind=nx.DiGraph)
    assert nxy.tree_from_graph(source, "lengths").adj == source.to_undirected().adj


def test_an_edge_of_length_zero_is_an_edge():
    source = weighted(("a", "b", 0), ("b", "c", 1), ("a", "c", 5))
    assert distances(nxy.tree_from_graph(source, "lengths"), "abc") == [0, 1, 1]


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph])
def test_unequal_edges_between_two_nodes_are_named(kind):
    source = weighted(("a", "b", 4), ("b", "a", 2), ("a", "a", 9), kind=kind)
    with pytest.warns(DataWarning, match="between . ?a' and 'b'|between 'b' and 'a'"):
        assert distances(nxy.tree_from_graph(source, "similarities"), "ab") == [0.25]


@pytest.mark.parametrize("shape", ["tree", "path", "spanning"])
def test_parts_without_similarity_are_far_apart(shape):
    source = weighted(("a", "b", 1), ("c", "d", 1), ("b", "c", 0))
    with pytest.warns(DataWarning, match="in 2 parts"):
        ab, *across, cd = distances(nxy.tree_from_graph(source, "similarities", shape), "abcd")
    assert min(across) > max(ab, cd)
    source.remove_edge("b", "c")
    with pytest.raises(NotATreeError, match="no path joins 'a' and 'c'"):
        nxy.tree_from_graph(source, "lengths", shape)


def test_weights_are_never_overlooked():
    with pytest.warns(DataWarning, match="The edges have 'strength'.*weight="):
        nxy.tree_from_graph(nx.Graph([(1, 2, {"strength": 3})]))
    with pytest.raises(WeightError, match=r"Edge \(2, 3\) has no 'weight'"):
        nxy.tree_from_graph(nx.Graph([(1, 2, {"weight": 3}), (2, 3)]), "lengths")
    with pytest.raises(WeightError, match="negative"):
        nxy.tree_from_graph(weighted((1, 2, -0.5)), "similarities")


@pytest.mark.parametrize(("size", "longest"), [(7, 7), (45, 2)])
def test_ballots_against_a_row_for_each_voter(size, longest):
    rng = random.Random(size)
    ballots, counts, places = [], [], []
    for _ in range(500):
        groups = []
        for item in rng.sample(range(size), rng.randint(0, longest)):
            groups += [[item]] if not groups or rng.random() < 0.7 else [[*groups.pop(), item]]
        ballots.append(nxy.PartialRanking(groups, range(size)))
        counts.append(rng.randint(0, 3))
        row, before = np.zeros(size), 0
        for group in [*groups, sorted(set(range(size)).difference(*groups))]:
            row[group] = before + (len(group) + 1) / 2
            before += len(group)
        places += [row] * counts[-1]
    unlike = squareform(np.sqrt(np.abs(1 - np.corrcoef(np.array(places).T))), checks=False)
    G = nxy.tree_from_rankings(nxy.Profile.from_rankings(ballots, counts, incomplete="keep"))
    assert distances(G, range(size)) == pytest.approx(cophenet(linkage(unlike, "average")))


def test_unpopular_items_form_a_branch_in_a_single_population_as_the_docs_warn():
    rng = np.random.default_rng(0)
    rows = (rng.exponential(size=(2000, 6)) / [8, 8, 8, 1, 1, 1]).argsort(axis=1).tolist()
    short = [row[: rng.integers(1, 4)] for row in rows]
    G = nxy.tree_from_rankings(nxy.Profile.from_rankings(short, incomplete="keep"))
    between = squareform(distances(G, range(6)))
    assert between[3:, 3:].max() < between[:3, 3:].min()


def test_ballots_that_show_nothing():
    with pytest.raises(RankingError, match="No two voters differ"):
        nxy.tree_from_rankings([[1, 2, 3], [1, 2, 3]])
    with pytest.warns(DataWarning, match="same place to 1,"):
        assert set(nxy.tree_from_rankings([[1, 2, 3], [1, 3, 2]])) >= {1, 2, 3}


@pytest.mark.parametrize("ward", ["dundee_2012_ward6", "glasgow_2012_ward3", "glasgow_2012_ward13"])
def test_running_mates_are_found(real_data, ward):
    with open(real_data / "scotland" / f"{ward}_parties.csv") as file:
        party = dict(list(csv.reader(file))[1:])
    profile = nxy.read_rankings(real_data / "scotland" / f"{ward}.csv", incomplete="keep")
    T = nxy.TreeMetric.from_graph(nxy.tree_from_rankings(profile))
    for candidate in party:
        others = [other for other in party if other != candidate]
        if party[candidate] in map(party.get, others):
            assert party[min(others, key=lambda o: T.distance(candidate, o))] == party[candidate]
