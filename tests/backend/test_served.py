"""NetworkX's five functions give NetworkX's results, types and errors."""

import math
import pickle
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree.backend.interface import BackendInterface
from nx_ytree.exceptions import OptionError

MEASURES = [nx.eccentricity, nx.diameter, nx.wiener_index]
QUARTERS = st.integers(0, 40).map(lambda n: n / 4)  # Floats that add without rounding.
EXACT = {
    "int": st.integers(0, 3),
    "large int": st.integers(0, 2**80),
    "float": QUARTERS,
    "fraction": st.fractions(0, 5, max_denominator=6),
}
ROUNDED = st.floats(0, 1e6)


@st.composite
def trees(draw, weights):
    size = draw(st.integers(1, 9))
    labels = draw(st.permutations([0, 1, "1", "x", (0, 1), 2.5, frozenset(), -1, ""]))[:size]
    edges = [(labels[draw(st.integers(0, v - 1))], labels[v]) for v in range(1, size)]
    G = nx.Graph()
    G.add_nodes_from(draw(st.permutations(labels)))
    G.add_edges_from((u, v, {"length": draw(weights)}) for u, v in draw(st.permutations(edges)))
    return G


def spelt_out(result):
    """A result with its types and its order."""
    if isinstance(result, dict):
        return dict, [(key, spelt_out(value)) for key, value in result.items()]
    if isinstance(result, Iterator):
        return Iterator, [(key, spelt_out(value)) for key, value in result]
    return type(result), result


def outcome(function, *args, **kwargs):
    try:
        return spelt_out(function(*args, **kwargs))
    except Exception as error:
        return type(error), str(error)


def assert_same(function, *args, **kwargs):
    assert outcome(function, *args, backend="ytree", **kwargs) == outcome(function, *args, **kwargs)


@pytest.mark.parametrize("weights", [*EXACT.values(), ROUNDED, ROUNDED | st.integers(0, 9)])
@given(data=st.data())
def test_path_lengths_agree_to_the_last_bit_and_in_order(weights, data):
    G = data.draw(trees(weights))
    source, target = (data.draw(st.sampled_from([None, "absent", *G])) for _ in range(2))
    weight = data.draw(st.sampled_from(["length", "length", None, "other"]))
    method = data.draw(st.sampled_from(["dijkstra", "bellman-ford"]))
    assert_same(nx.shortest_path_length, G, source, target, weight, method)
    assert_same(nx.shortest_path_length, G, weight=weight, method=method)
    assert_same(nx.dijkstra_path_length, G, source, target, weight=weight)


@pytest.mark.parametrize("kind", EXACT)
@given(data=st.data())
def test_measures_agree(kind, data):
    G = data.draw(trees(EXACT[kind]))
    for weight in ("length", None):
        for measure in MEASURES:
            assert_same(measure, G, weight=weight)
    assert_same(nx.diameter, G, usebounds=True)
    assert_same(nx.eccentricity, G, data.draw(st.sampled_from(list(G))), weight="length")


@given(trees(ROUNDED))
def test_measures_of_floats_are_the_exact_values_rounded_once(G):
    exact = nx.Graph()
    exact.add_nodes_from(G)
    exact.add_edges_from((u, v, {"length": Fraction(w)}) for u, v, w in G.edges(data="length"))
    reach = nx.eccentricity(exact, weight="length")
    assert nx.eccentricity(G, weight="length", backend="ytree") == {v: float(reach[v]) for v in G}
    for measure in (nx.diameter, nx.wiener_index):
        ours = measure(G, weight="length", backend="ytree")
        assert ours == float(measure(exact, weight="length"))
        assert math.isclose(ours, measure(G, weight="length"), rel_tol=1e-14)


@pytest.mark.parametrize("other", [0.5, Fraction(1, 2)])
def test_a_path_of_ints_stays_an_int_among_other_weights(other):
    G = nxy.y_tree([1, other], [1, 1], [1])
    assert {type(x) for x in nx.eccentricity(G, weight="weight").values()} == {int, type(other)}
    for measure in MEASURES:
        assert_same(measure, G, weight="weight")


@pytest.mark.parametrize("v", [[3, 0], [0, 99], (), {1}, 99, "ab", [[0]], 1.0, range(2)])
def test_eccentricity_reads_a_bunch_of_nodes_as_networkx_does(v):
    assert_same(nx.eccentricity, nx.path_graph(4), v)


def test_errors_are_networkxs():
    G = nx.path_graph(3)
    with pytest.raises(nx.NetworkXNoPath):
        nx.dijkstra_path_length(G, 0, 9, backend="ytree")
    assert_same(nx.shortest_path_length, G, 0, 1, method="guess")
    assert_same(nx.shortest_path_length, G, [0])
    assert_same(nx.dijkstra_path_length, G, 0, [1])
    with pytest.raises(TypeError, match="target"):
        nx.dijkstra_path_length(G, 0, backend="ytree")


@pytest.mark.parametrize("measure", MEASURES)
def test_floats_overflow_to_infinity(measure):
    assert_same(measure, nxy.y_tree([1e308, 1e308], [1e308], []), weight="weight")


@pytest.mark.parametrize(("scalar", "plain"), [(np.int64, int), (np.float64, float)])
def test_numpy_weights_give_built_in_numbers(scalar, plain):
    G = nx.Graph([(0, 1, {"weight": scalar(2)}), (1, 2, {"weight": scalar(3)})])
    assert spelt_out(nx.diameter(G, weight="weight", backend="ytree")) == (plain, 5)


def test_a_deep_tree():
    size = 20_000
    T = nxy.TreeMetric.from_graph(nx.path_graph(size))
    assert nx.diameter(T) == nx.eccentricity(T)[0] == nx.shortest_path_length(T, 0)[size - 1]
    assert nx.wiener_index(T) == math.comb(size + 1, 3)


def test_a_tree_metric_answers_to_its_own_weights_and_to_none():
    G = nx.Graph([(0, 1, {"km": 2}), (1, 2, {"km": 3})])
    T = nxy.TreeMetric.from_graph(G, weight="km")
    assert [nx.diameter(T, weight=weight) for weight in ("km", "weight", None)] == [5, 5, 2]
    assert nx.dijkstra_path_length(T, 0, 2) == 5
    assert nx.shortest_path_length(T, 0) == {0: 0, 1: 1, 2: 2}
    with pytest.raises(OptionError, match="weights are fixed"):
        nx.diameter(T, weight="miles")


def test_changing_a_result_does_not_change_the_next():
    T = nxy.TreeMetric.from_graph(nx.path_graph(3))
    nx.eccentricity(T).clear()
    assert nx.eccentricity(T) == {0: 2, 1: 1, 2: 2}


def test_other_functions_take_a_tree_metric_by_falling_back():
    T = nxy.TreeMetric.from_graph(nx.Graph([(0, 1, {"km": 2}), (1, 2, {"km": 3})]), weight="km")
    with pytest.raises(NotImplementedError):
        nx.radius(T)
    with nx.config(fallback_to_nx=True):
        assert [nx.radius(T, weight=weight) for weight in ("km", "weight", None)] == [3, 3, 1]


def edge(*weights):
    return nx.Graph((i, i + 1, {"weight": weight}) for i, weight in enumerate(weights))


@pytest.mark.parametrize(
    ("G", "options", "reason"),
    [
        (nx.cycle_graph(4), {}, "has a cycle"),
        (nx.Graph([(0, 1), (1, 1)]), {}, "has a cycle"),
        (nx.Graph([(0, 0)]), {}, "has a cycle"),
        (nx.Graph([(0, 1), (2, 3)]), {}, "not connected"),
        (nx.Graph(), {}, "no nodes"),
        (nx.DiGraph([(0, 1)]), {}, "directed"),
        (nx.MultiGraph([(0, 1)]), {}, "multigraph"),
        (edge(1), {"weight": lambda u, v, data: 1}, "function"),
        (edge(1, -1), {}, "edge (1, 2) has weight -1"),
        (edge(math.nan), {}, "nan"),
        (edge(math.inf), {}, "inf"),
        (edge(None), {}, "None"),
        (edge("3"), {}, "'3'"),
        (edge(True), {}, "True"),
        (edge(Decimal(1)), {}, "Decimal"),
        (edge(np.float32(1)), {}, "not a finite int, float or Fraction"),
        (edge(0.5, Fraction(1, 3)), {}, "mix floats and Fractions"),
    ],
)
@pytest.mark.parametrize("function", [*MEASURES, nx.shortest_path_length, nx.dijkstra_path_length])
def test_anything_else_is_declined_with_a_reason(function, G, options, reason):
    args = (G, 0, 1) if function is nx.dijkstra_path_length else (G,)
    options = {"weight": "weight", **options}
    assert reason in BackendInterface.can_run(function.__name__, args, options)
    with pytest.raises(NotImplementedError):
        function(*args, backend="ytree", **options)
    expected = outcome(function, *args, **options)
    with nx.config(backend_priority=["ytree"]):
        # As text, because NaN differs from itself.
        assert repr(outcome(function, *args, **options)) == repr(expected)


def test_precomputed_tables_and_other_functions_are_declined():
    G, can_run = nx.path_graph(3), BackendInterface.can_run
    assert can_run("diameter", (G,), {"e": None}) is True
    assert "argument e " in can_run("diameter", (G, {0: 7}), {})
    assert "argument sp " in can_run("eccentricity", (), {"G": G, "sp": {}})
    assert "radius is not" in can_run("radius", (G,), {})
    assert not hasattr(BackendInterface, "radius")


def test_priority_converts_only_where_that_pays(caplog):
    G = nx.path_graph(4)

    def reaches_us(function, *args):
        caplog.clear()
        with caplog.at_level("DEBUG", "networkx"), nx.config(backend_priority=["ytree"]):
            function(G, *args)
        return "Using backend 'ytree'" in caplog.text

    assert all(map(reaches_us, [*MEASURES, nx.shortest_path_length, nx.radius]))
    assert not reaches_us(nx.dijkstra_path_length, 0, 3)
    assert not reaches_us(nx.shortest_path_length, 0)
    assert not reaches_us(nx.eccentricity, 0)


@pytest.mark.filterwarnings("error")
def test_no_conversion_goes_stale():
    G = edge(1, 1)
    view = G.subgraph(G)
    for weight in (1, 5, 7):
        G[0][1]["weight"] = weight
        for graph in (G, view):
            assert nx.diameter(graph, weight="weight", backend="ytree") == weight + 1
            with nx.config(backend_priority=["ytree"]):
                assert nx.diameter(graph, weight="weight") == weight + 1
                assert nxy.paper.cycle_cost(graph, [0, 2]) == weight + 1
    assert G.__networkx_cache__ == view.__networkx_cache__ == {}
    assert b"ytree" not in pickle.dumps(G)


def test_other_backends_keep_their_cache():
    G = edge(1)
    G.__networkx_cache__["backends"] = {"other": {"key": "graph"}}
    assert nx.diameter(G, backend="ytree") == 1
    assert G.__networkx_cache__ == {"backends": {"other": {"key": "graph"}}}
    G.__networkx_cache__ = None
    assert nx.diameter(G, backend="ytree") == 1
