"""Trees from DAGs, stars, sets of items, and items with no category."""

import random

import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree import exceptions as errors


def edges(G):
    return {(frozenset((u, v)), weight) for u, v, weight in G.edges(data="weight")}


@pytest.mark.parametrize("seed", range(30))
def test_each_node_keeps_its_shallowest_parent_whatever_the_order_of_the_arcs(seed):
    rng = random.Random(seed)
    arcs = [(u, v) for v in range(12) for u in range(v) if rng.random() < 0.25]
    depth, expected = {}, set()
    for node in range(12):
        parents = sorted((depth[u], str(u)) for u, v in arcs if v == node)
        depth[node] = parents[0][0] + 1 if parents else 0
        expected.add((frozenset((node, int(parents[0][1]) if parents else "root")), 1))
    if list(depth.values()).count(0) == 1:
        expected.remove((frozenset((0, "root")), 1))
    G = nx.MultiDiGraph(rng.sample(arcs * 2, 2 * len(arcs)))
    G.add_nodes_from(range(12))
    assert edges(nxy.tree_from_dag(G, "to_children")) == expected
    assert edges(nxy.tree_from_dag(G.reverse(), "to_parents")) == expected


def test_lengths_and_node_attributes_are_kept():
    G = nx.MultiDiGraph()
    G.add_weighted_edges_from([("a", "b", 9), ("a", "b", 7), ("a", "c", 1), ("c", "b", 1)])
    G.nodes["b"]["name"] = "bee"
    tree = nxy.tree_from_dag(G, "to_children")
    assert edges(tree) == {(frozenset("ab"), 7), (frozenset("ac"), 1)}
    assert (tree.graph["root"], tree.nodes["b"]) == ("a", {"name": "bee"})


def test_a_deep_dag_needs_no_recursion():
    assert len(nxy.tree_from_dag(nx.path_graph(5000, nx.DiGraph), "to_parents")) == 5000


def test_a_cycle_is_named():
    with pytest.raises(errors.NotATreeError, match="cycle 1 - 2 - 1"):
        nxy.tree_from_dag(nx.DiGraph([(0, 1), (1, 2), (2, 1)]), "to_children")


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_the_advice_for_a_dag_works(kind):
    G = kind([("a", "b"), ("a", "c"), ("b", "top"), ("c", "top")])
    with pytest.raises(errors.UnsupportedGraphError, match=r'tree_from_dag\(G, "to_parents"\)'):
        nxy.footrule_distance(G, "ab", "ba")
    assert nxy.footrule_distance(nxy.tree_from_dag(G, "to_parents"), "ab", "ba") == 1


def test_attaching_adds_only_what_is_missing_and_leaves_the_original():
    G = nx.DiGraph([("top", "a")])
    with pytest.raises(errors.OptionError, match="root="):
        nxy.attach_to_root(G, ["b"])
    tree = nxy.attach_to_root(G, ["a", "b"], root="top", length=3)
    assert edges(tree) == {(frozenset(("top", "a")), None), (frozenset(("top", "b")), 3)}
    assert list(G) == ["top", "a"]


@pytest.mark.parametrize("items", [["x"], ["x", "y"], ["root", "root'", 1, (2, 3)]])
def test_a_star_has_its_items_as_leaves(items):
    G = nxy.star_tree(items)
    assert G.graph["root"] not in items
    assert edges(G) == {(frozenset((item, G.graph["root"])), 1) for item in items}


@pytest.mark.parametrize("items", [nxy.Profile("xy", [["x", "y"]]), "xy", [], [None], [1, 1]])
def test_a_star_refuses_what_is_not_a_list_of_items(items):
    with pytest.raises(errors.YTreeError):
        nxy.star_tree(items)


def test_communities_are_groups():
    G = nxy.tree_from_groups(nx.community.louvain_communities(nx.barbell_graph(4, 0), seed=0))
    T = nxy.TreeMetric.from_graph(G)
    assert (T.distance(0, 3), T.distance(0, 4), list(G[0])) == (2, 4, ["group 0"])
    with pytest.raises(errors.NotATreeError, match="is in both"):
        nxy.tree_from_groups([{"a", "b"}, {"b"}])
    with pytest.raises(errors.WrongTypeError):
        nxy.tree_from_groups([{"a", "b"}, ("c", "d")])
