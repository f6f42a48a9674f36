import pickle
from decimal import Decimal
from fractions import Fraction

import attrs
import networkx as nx
import numpy as np
import pytest
from cases import tree_cases
from hypothesis import given

import nx_ytree as nxy
from nx_ytree import exceptions as errors


@given(tree_cases(largest=20))
def test_node_distances_are_those_of_networkx(case):
    G = case[0]
    T = nxy.TreeMetric.from_graph(G)
    expected = dict(nx.all_pairs_dijkstra_path_length(G))
    assert {u: {v: T.distance(u, v) for v in G} for u in G} == expected


def test_graph_and_pickle_round_trips_keep_any_hashable_labels():
    G = nx.Graph()
    G.add_weighted_edges_from([(1, "1", 2), (1, (1, 2), 0), (1, frozenset({3}), 5)])
    T = nxy.YTree.from_graph(G)
    assert type(T.to_graph()) is nx.Graph
    assert nx.utils.graphs_equal(T.to_graph(), G)
    copy = pickle.loads(pickle.dumps(T))
    assert (copy, hash(copy), copy.center) == (T, hash(T), 1)


def test_a_metric_is_a_frozen_snapshot(parties):
    T = nxy.TreeMetric.from_graph(parties)
    parties["centre"]["Nader"]["weight"] = 100
    assert T.distance("Nader", "Bush") == 7
    assert nxy.TreeMetric.from_graph(parties) != T
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        T.nodes = ()


def test_weight_is_a_name_a_function_or_none(parties):
    def far(weight):
        return nxy.TreeMetric.from_graph(parties, weight).distance("Nader", "Bush")

    assert (far(None), far("absent"), far(lambda u, v, data: 2 * data["weight"])) == (3, 3, 14)
    with pytest.raises(errors.OptionError, match="weights are fixed"):
        nxy.displacement(nxy.TreeMetric.from_graph(parties), [], [], weight="length")


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        ((2**70, 1), 2**70 + 1),
        ((np.int64(2**62), np.int64(2**62)), 2**63),
        ((Fraction(1, 3), 1), Fraction(4, 3)),
        ((Decimal("0.1"), Decimal("0.2")), Fraction(3, 10)),
        ((0.5, 1), 1.5),
        ((np.float32(0.5), Fraction(1, 4)), 0.75),
    ],
)
def test_results_keep_the_kind_of_the_weights(weights, total):
    distance = nxy.TreeMetric.from_graph(nxy.y_tree(weights, 0, 0)).distance("o", "a2")
    assert (distance, type(distance)) == (total, type(total))


@pytest.mark.parametrize("weight", [-1, float("nan"), float("inf"), "2", None, True, 1j])
def test_a_bad_weight_names_its_edge(parties, weight):
    parties["Romney"]["Bush"]["weight"] = weight
    with pytest.raises(errors.WeightError, match=r"\('Romney', 'Bush'\)"):
        nxy.TreeMetric.from_graph(parties)


@pytest.mark.parametrize(
    ("G", "error", "message"),
    [
        (nx.cycle_graph(3), nx.NotATree, r"cycle \d - \d - \d - \d"),
        (nx.Graph([(0, 1), (1, 1)]), nx.NotATree, "cycle 1 - 1"),
        (nx.Graph([(0, 1), (2, 3)]), nx.NotATree, "No path joins 0 and 2"),
        (nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(1)), nx.NotATree, "cycle"),
        (nx.Graph(), nx.NetworkXPointlessConcept, "no nodes"),
        (nx.DiGraph([(0, 1), (1, 0)]), nx.NetworkXNotImplemented, "to_undirected"),
        (nx.MultiGraph([(0, 1)]), nx.NetworkXNotImplemented, r"nx.Graph\(G\)"),
        ("tree.csv", TypeError, "read_tree"),
        (nx.star_graph(4), errors.NotAYTreeError, "node 0 has 4 branches"),
        (nx.balanced_tree(2, 2), errors.NotAYTreeError, "at [12] and at a second node, [12]"),
    ],
)
def test_validation_says_why(G, error, message):
    with pytest.raises(error, match=message) as caught:
        nxy.YTree.from_graph(G)
    assert isinstance(caught.value, nxy.YTreeError)


def test_a_very_deep_tree_needs_no_recursion():
    assert nxy.YTree.from_graph(nx.path_graph(30_000)).distance(0, 29_999) == 29_999


def test_too_many_different_denominators_are_refused_before_they_fill_the_memory():
    G = nx.Graph((n, n + 1, {"weight": Fraction(1, 10**6 + n)}) for n in range(50_000))
    with pytest.raises(nxy.exceptions.TooLargeError, match=r"denominators .* Use floats"):
        nxy.TreeMetric.from_graph(G)
