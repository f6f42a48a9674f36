"""Every public algorithm goes through NetworkX's dispatcher and treats its graph alike."""

import copy
import inspect
import logging
import types

import networkx as nx
import numpy as np
import pytest

import nx_ytree as nxy
from nx_ytree.algorithms.dispatch import IMPLEMENTATIONS, PREFIX
from nx_ytree.backend.interface import BackendInterface
from nx_ytree.exceptions import NotATreeError

PUBLIC = [getattr(module, name) for module in (nxy, nxy.paper) for name in module.__all__]
# Found, not listed, so that a new algorithm fails these tests until it is registered.
ALGORITHMS = {
    function.__name__: function
    for function in PUBLIC
    if inspect.isfunction(function)
    and function.__module__.startswith("nx_ytree.algorithms")
    # These take no tree.
    and function.__name__ not in ("y_tree", "from_ranks", "from_scores", "place_table")
    and ".builders." not in function.__module__
}

A, B, C = ["a1", "b1", "c1", "a2"], ["b1", "c1", "a1", "a2"], ["a2", "a1", "b1", "c1"]
P = nxy.Permutation.from_cycles([("a1", "b1", "c1")])
ARGUMENTS = {
    "adjacent_cycles": [A],
    "arc_counts": [P],
    "assess_clusters": [[A, B, C], None],  # `run` finds the clusters on the same tree.
    "balanced_td": [["a1", "b1", "c1", "b2"]],
    "central_td": [["o", *A]],
    "classify_cycle": [A],
    "compare_groups": [[A, B, C], [0, 0, 1]],
    "consensus": [[A, B, C]],
    "cycle_cost": [A],
    "decompose": [P],
    "displacement": [A, B],
    "distance_bounds": [A, B],
    "diversity": [[A, B, C]],
    "embed": [[A, B, C]],
    "explain": [A, B],
    "fix_sorting": [[("a1", "b1")]],
    "footrule_distance": [A, B],
    "fuse": [[[A], [B], [C]]],
    "inefficiency": [P, "a1", "b1"],
    "is_balanced": [P],
    "is_efficient": [P, "a1", "b1"],
    "is_path_graph": [],
    "is_y_tree": [],
    "k_medoids": [[A, B, C], 2],
    "nearest": [A, [B, C]],
    "paired_distances": [[A, B], [B, C]],
    "pairwise_distances": [[A, B, C]],
    "path_td": [["a1", "b1"]],
    "permutation_displacement": [P],
    "similarity_distance": [A, B],
    "similarity_graph": [[A, B, C]],
    "swap_sequence": [A, B],
    "transposition_distance": [P],
    "unbalanced_td": [A],
}
WEIGHTED = [n for n, f in ALGORITHMS.items() if "weight" in inspect.signature(f).parameters]
each_algorithm = pytest.mark.parametrize("name", ALGORITHMS)


@pytest.fixture
def G():
    return nxy.y_tree([2, 1], [3, 1], [5])


def run(name, G, **options):
    arguments = ARGUMENTS[name]
    if name == "assess_clusters":
        arguments = [arguments[0], run("k_medoids", G, **{**options, "backend": None})]
    result = ALGORITHMS[name](G, *arguments, **options)
    if isinstance(result, nx.Graph):
        assert type(result) is nx.Graph
        return nx.to_dict_of_dicts(result)
    return result.tolist() if isinstance(result, np.ndarray) else result


def test_the_public_algorithms_are_the_registered_ones():
    assert ALGORITHMS.keys() == ARGUMENTS.keys()
    assert {PREFIX + name for name in ALGORITHMS} <= IMPLEMENTATIONS.keys()


@each_algorithm
def test_it_is_registered_and_takes_a_backend(name):
    assert PREFIX + name in nx.utils.backends._registered_algorithms
    assert getattr(BackendInterface, PREFIX + name) is IMPLEMENTATIONS[PREFIX + name]
    parameters = inspect.signature(ALGORITHMS[name]).parameters
    assert next(iter(parameters)) == "G"
    assert parameters["backend"].kind is inspect.Parameter.KEYWORD_ONLY


@each_algorithm
def test_every_kind_of_tree_and_backend_gives_one_result(name, G):
    larger = nx.Graph(G)
    larger.add_edge("a2", "b2")
    view = nx.restricted_view(larger, [], [("a2", "b2")])
    expected = run(name, G)
    for tree in (
        G,
        view,
        nx.freeze(G.copy()),
        nxy.TreeMetric.from_graph(G),
        nxy.YTree.from_graph(G),
    ):
        for backend in (None, "networkx", "ytree"):
            assert run(name, tree, backend=backend) == expected


@each_algorithm
@pytest.mark.filterwarnings("error")
def test_priority_reaches_the_backend_and_leaves_the_graph_alone(name, G, caplog):
    def state():
        return copy.deepcopy((G.graph, list(G.nodes.items()), nx.to_dict_of_dicts(G)))

    before, expected = state(), run(name, G)
    with caplog.at_level(logging.DEBUG, "networkx"), nx.config(backend_priority=["ytree"]):
        assert run(name, G) == run(name, G) == expected
    assert "Using backend 'ytree'" in caplog.text
    assert (state(), G.__networkx_cache__) == (before, {})


@pytest.mark.parametrize("name", WEIGHTED)
def test_priority_keeps_the_choice_of_weight(name, G):
    renamed = nx.Graph()
    renamed.add_nodes_from(G)
    renamed.add_weighted_edges_from(G.edges(data="weight"), weight="km")
    expected, unweighted = run(name, G), run(name, nxy.y_tree(2, 2, 1))
    with nx.config(backend_priority=["ytree"]):
        assert run(name, renamed, weight="km") == expected
        assert run(name, renamed, weight=lambda u, v, data: data["km"]) == expected
        assert run(name, G, weight=None) == unweighted


@each_algorithm
def test_another_backend_can_take_the_call(name, G, monkeypatch):
    other = types.SimpleNamespace(can_run=lambda *args: True, convert_from_nx=lambda G, **_: G)
    setattr(other, PREFIX + name, lambda *args, **kwargs: "answered elsewhere")
    with pytest.raises(ImportError, match="other"):
        run(name, G, backend="other")
    monkeypatch.setitem(nx.utils.backends.backends, "other", other)
    monkeypatch.setitem(nx.utils.backends.backend_info, "other", {})
    monkeypatch.setitem(nx.utils.backends._loaded_backends, "other", other)
    assert run(name, G, backend="other") == "answered elsewhere"


@each_algorithm
@pytest.mark.parametrize("priority", [[], ["ytree"]])
@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (nx.DiGraph, r"not implemented for directed type; pass G.to_undirected\(\)"),
        (nx.MultiGraph, r"not implemented for multigraph type; pass nx.Graph\(G\)"),
        (nx.MultiDiGraph, r"not implemented for directed type; pass nx.Graph\(G\)"),
    ],
)
def test_directed_graphs_and_multigraphs_are_refused(name, priority, kind, message, G):
    with nx.config(backend_priority=priority):
        for backend in (None, "ytree"):
            with pytest.raises(nx.NetworkXNotImplemented, match=message):
                run(name, kind(G), backend=backend)


def test_priority_keeps_our_answers_for_graphs_that_are_not_trees():
    with nx.config(backend_priority=["ytree"]):
        assert nxy.is_y_tree(nx.cycle_graph(4)) is False
        with pytest.raises(NotATreeError, match="has the cycle"):
            nxy.similarity_distance(nx.cycle_graph(4), [0, 1], [1, 0])
