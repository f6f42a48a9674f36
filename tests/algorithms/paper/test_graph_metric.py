import random
from fractions import Fraction

import networkx as nx
import pytest
from cases import shuffles, spider, weighted
from exhaustive import distances_from_identity

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree import paper


@pytest.mark.parametrize("kind", ["ints", "fractions"])
@pytest.mark.parametrize(
    "shape", [nx.cycle_graph(6), nx.complete_graph(6), nx.grid_2d_graph(2, 3), nx.star_graph(5)]
)
def test_against_dijkstra(shape, kind):
    G = weighted(shape, 2, kind)
    between = dict(nx.all_pairs_dijkstra_path_length(G))
    for images, least in random.Random(0).sample(list(distances_from_identity(G).items()), 80):
        p = dict(zip(G, images, strict=True))
        total = paper.permutation_displacement(G, p)
        assert total == sum(between[node][image] for node, image in p.items())
        assert total / 2 <= paper.transposition_distance(G, p) == least <= total


@pytest.mark.parametrize("size", [1, 3, 12, 80])
def test_a_complete_graph_gives_cayleys_distance(size):
    G = nx.complete_graph(size)
    for images in shuffles(G, 3, 0):
        p = nxy.Permutation.from_one_line(images, list(G))
        assert paper.transposition_distance(G, p) == sum(len(cycle) - 1 for cycle in p.cycles)


def test_stand_ins_can_be_forbidden():
    G, nodes = spider(2, 1, 1, 1), ["0.0", "0.1", "1.0", "2.0", "3.0"]
    closure = nx.complete_graph(nodes)
    for u, v, data in closure.edges(data=True):
        data["weight"] = nx.dijkstra_path_length(G, u, v)
    dearer = 0
    for images, least in distances_from_identity(closure).items():
        p = dict(zip(nodes, images, strict=True))
        assert paper.transposition_distance(closure, p) == least
        assert paper.transposition_distance(nxy.TreeMetric.from_graph(G), p, nodes=nodes) == least
        dearer += least > paper.transposition_distance(G, p)
    assert dearer


def test_floats_are_rounded_once_and_loops_are_ignored():
    G = weighted(nx.cycle_graph(5), 0, "far-apart floats")
    G.add_edge(0, 0, weight=0)
    p = {0: 2, 2: 1, 1: 3, 3: 0}
    exact = paper.transposition_distance(G, p, weight=lambda u, v, data: Fraction(data["weight"]))
    assert paper.transposition_distance(G, p) == float(exact)


def test_the_limit_is_stated_and_can_be_raised():
    G = nx.petersen_graph()
    p = dict(zip(G, shuffles(G, 1, 0)[0], strict=True))
    with pytest.raises(errors.SearchLimitError, match=r"40 nodes and 10 swaps.*effort=") as caught:
        paper.transposition_distance(G, p, effort=1e-5)
    assert caught.value.lower <= paper.transposition_distance(G, p) <= caught.value.upper


@pytest.mark.parametrize(
    ("G", "options", "error", "message"),
    [
        (nx.Graph([(0, 1), (2, 3)]), {}, errors.NotATreeError, "not connected"),
        (nx.cycle_graph(3, nx.DiGraph), {}, errors.NotATreeError, "has the cycle"),
        (nx.cycle_graph([0, 2, 3]), {}, errors.UnknownNodeError, "1 is not a node"),
        (nx.cycle_graph(3), {"nodes": [0, 2]}, errors.OptionError, "lacks 1"),
        (nx.cycle_graph(3), {"nodes": [0, 1, 7]}, errors.UnknownNodeError, "7 is not a node"),
        (nx.cycle_graph(3), {"nodes": 2}, TypeError, "collection of nodes"),
        (nx.cycle_graph(3), {"weight": lambda *_: -1}, errors.WeightError, "negative"),
    ],
)
def test_bad_arguments(G, options, error, message):
    with pytest.raises(error, match=message):
        paper.transposition_distance(G, {0: 1, 1: 0}, **options)


def test_a_weight_that_no_edge_has_is_warned_of():
    with pytest.warns(errors.DataWarning, match="No edge has the attribute 'km'"):
        assert paper.transposition_distance(nx.cycle_graph(3), {0: 1, 1: 0}, weight="km") == 1
