"""Splits and their edges, against removing each edge from the graph."""

import random
import subprocess
import sys
from collections import defaultdict

import naive_measures as naive
import networkx as nx

from nx_ytree.model.tree import as_tree
from nx_ytree.transport.splits import find_splits


def splits_by_removing_edges(G, items):
    """For each division of the items that has a positive length, that length and its edges."""
    edges = defaultdict(set)
    for u, v in G.edges:
        side = nx.node_connected_component(nx.restricted_view(G, [], [(u, v)]), u)
        sides = frozenset(set(items) & side), frozenset(set(items) - side)
        if all(sides):
            edges[frozenset(sides)].add(frozenset((u, v)))
    lengths = {sides: sum(G.edges[tuple(e)]["weight"] for e in edges[sides]) for sides in edges}
    return {sides: (length, edges[sides]) for sides, length in lengths.items() if length}


def splits_found(G, items):
    tree = as_tree(G)
    splits = find_splits(tree.rooted, [tree.index[item] for item in items])
    found = {}
    for split, length in enumerate(splits.lengths):
        ranks = range(splits.first[split], splits.stop[split])
        side = frozenset(
            item for item, r in zip(items, splits.tree_order, strict=True) if r in ranks
        )
        path = nx.shortest_path(G, *(tree.labels[node] for node in splits.ends(split)))
        edges = list(map(frozenset, nx.utils.pairwise(path)))
        assert side <= nx.node_connected_component(nx.restricted_view(G, path[1:], []), path[0])
        assert len(set(edges)) == len(edges)
        found[frozenset((side, frozenset(items) - side))] = length, set(edges)
    assert len(found) == len(splits.lengths)
    return found


def test_each_split_has_exactly_the_edges_that_make_it():
    for seed in range(300):
        rng = random.Random(seed)
        G = naive.random_tree(rng, rng.randint(1, 16))
        nx.set_edge_attributes(G, {edge: rng.randint(0, 3) for edge in G.edges}, "weight")
        items = rng.sample(list(G), rng.randint(0, min(len(G), rng.choice([3, 16]))))
        assert splits_found(G, items) == splits_by_removing_edges(G, items), seed


def test_a_split_through_the_root_has_the_edges_on_both_sides():
    G = nx.Graph()
    G.add_weighted_edges_from([("a", "x", 2), ("x", "root", 0), ("root", "b", 3), ("root", "c", 9)])
    path = {frozenset(edge) for edge in [("a", "x"), ("x", "root"), ("root", "b")]}
    assert list(splits_found(G, ["a", "b"]).values()) == [(5, path)]


def test_splits_and_their_edges_need_no_numpy():
    code = """
import sys
sys.modules["numpy"] = None
import networkx as nx
from nx_ytree.model.tree import as_tree
from nx_ytree.transport.splits import find_splits
assert find_splits(as_tree(nx.path_graph(4)).rooted, [0, 3]).ends(0) == (3, 0)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
