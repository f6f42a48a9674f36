"""The lower bound and the search, against exhaustive search."""

import random
from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from cases import WEIGHTS, dendrogram, shuffles, weighted
from exhaustive import distances_from_identity, replay
from exhaustive_arrays import all_distances

import nx_ytree as nxy
from nx_ytree import exceptions as errors


def tree_of(parents, lengths=None):
    G = nx.empty_graph(len(parents) + 1)
    for node, parent in enumerate(parents, 1):
        G.add_edge(int(parent), node, weight=1 if lengths is None else lengths[node - 1])
    return G


def random_tree(size, seed):
    rng = random.Random(seed)
    lengths = rng.choice([[1], range(1, 10), [0, 1, 2], [1, 4, 16]])
    parents = [rng.randrange(min(node, rng.randint(2, 5))) for node in range(1, size)]
    return tree_of(parents, rng.choices(lengths, k=size - 1))


TREES = [
    pytest.param(tree_of("00011223"), id="three groups"),
    pytest.param(tree_of("0011122", [2, 2, 1, 1, 1, 1, 1]), id="two groups"),
    pytest.param(tree_of("0100122", [4, 8, 9, 1, 9, 3, 8]), id="uneven"),
    pytest.param(tree_of("0011223", [0, 2, 0, 1, 3, 0, 1]), id="zeros"),
    tree_of("00011223", [2, 2, 2, 1, 1, 1, 1, 1]),
    tree_of("00001122"),
    *(random_tree(9, seed) for seed in range(4)),
    *(random_tree(8, seed) for seed in range(20)),
]


@pytest.mark.parametrize("G", TREES)
@pytest.mark.slow
def test_every_permutation(G):
    rows, truth = all_distances(G)
    T, identity = nxy.TreeMetric.from_graph(G), rows[:1]
    assert np.array_equal(nxy.pairwise_distances(T, identity, rows)[0], truth)
    lower = nxy.pairwise_distances(T, identity, rows, bound="lower")[0]
    assert (lower <= truth).all() and (lower == truth).mean() > 0.9

    # In plain Python, and above all where the bound falls short.
    rng, short = random.Random(0), np.flatnonzero(lower < truth).tolist()
    for row in rng.sample(short, min(len(short), 30)) + rng.sample(range(len(rows)), 100):
        a, b = rows[0].tolist(), rows[row].tolist()
        bounds = nxy.distance_bounds(T, a, b)
        assert lower[row] == bounds.lower <= truth[row] <= bounds.upper
        assert nxy.similarity_distance(T, a, b) == truth[row]
        transform = nxy.swap_sequence(T, a, b, method="exact")
        assert (replay(G, a, transform), transform.is_optimal) == ((b, truth[row]), True)


@pytest.mark.parametrize("G", TREES)
@pytest.mark.slow
def test_rankings_that_leave_nodes_out(G, compiled_route):
    rows, truth = all_distances(G)
    rng, leaves = random.Random(0), [node for node in G if G.degree(node) == 1]
    for ranked in (leaves, sorted(rng.sample(list(G), 6)), sorted(rng.sample(list(G), 6))):
        rest = [node for node in G if node not in ranked]
        kept = (rows[:, rest] == rest).all(axis=1)
        found = nxy.pairwise_distances(G, [ranked], rows[kept][:, ranked])
        assert np.array_equal(found[0], truth[kept])


def test_the_two_exhaustive_searches_agree():
    G = tree_of("00112", [0, 2, 3, 1, 1])
    rows, costs = all_distances(G)
    assert dict(zip(map(tuple, rows.tolist()), costs, strict=True)) == distances_from_identity(G)


def cheapest_cover(G, images):
    """By trying every set of directed edges against every set of nodes."""
    borders = []
    for size in range(1, len(G)):
        for region in map(set, combinations(G, size)):
            if {images[v] for v in region} != region or not nx.is_connected(G.subgraph(region)):
                continue
            parts = nx.connected_components(G.subgraph(set(G) - region))
            side = {v: i for i, part in enumerate(parts) for v in part}
            arcs = sorted((side[v], side[images[v]]) for v in side)
            if arcs != sorted((q, p) for p, q in arcs):
                borders.append({(u, v) for u in region for v in G[u] if v not in region})
    edges = sorted(set().union(*borders))
    covers = (
        {edge for edge, is_in in zip(edges, choice, strict=True) if is_in}
        for choice in product([False, True], repeat=len(edges))
    )
    return min(
        sum(G.edges[edge]["weight"] for edge in cover)
        for cover in covers
        if all(cover & border for border in borders)
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_lower_bound_is_the_cheapest_cover(seed):
    G, rng = random_tree(9, seed), random.Random(seed)
    for moved in (6, 6, 7, 7, 8):
        a = sorted(G, key=lambda node: G.degree(node) + 2 * rng.random())[:moved]
        b = a[1:3] + a[:1] + a[4:] + a[3:4] if rng.random() < 0.5 else rng.sample(a, moved)
        images = {node: node for node in G} | dict(zip(a, b, strict=True))
        excess = nxy.distance_bounds(G, a, b).lower - nxy.displacement(G, a, b) // 2
        assert excess == cheapest_cover(G, images)


def test_each_cycle_of_leaves_is_counted_on_a_large_subtree():
    a = list(range(1, 301))
    b = [a[i - i % 3 + (i + 1) % 3] for i in range(300)]
    assert tuple(nxy.distance_bounds(nx.star_graph(300), a, b)) == (400, 400)


@pytest.mark.parametrize("seed", range(3))
def test_the_relaxed_bound_is_below_the_full_one(seed, monkeypatch):
    G = random_tree(20, seed)
    leaves = [node for node in G if G.degree(node) == 1]
    pairs = [shuffles(nodes, 2, pair) for nodes in (G, leaves) for pair in range(40)]
    full = [nxy.distance_bounds(G, *pair).lower for pair in pairs]
    monkeypatch.setattr("nx_ytree.swaps.lower_bound.MAX_MOVES_FOR_COVER", 0)
    gaps = np.subtract(full, [nxy.distance_bounds(G, *pair).lower for pair in pairs])
    assert gaps.min() == 0 < gaps.max()


@pytest.mark.parametrize("kind", [*WEIGHTS, "mostly zeros"])
@pytest.mark.slow
def test_every_kind_of_length(kind):
    shape = tree_of("001122")
    G = tree_of("001122", [0, 1, 0, 0, 2, 0]) if kind not in WEIGHTS else weighted(shape, 1, kind)
    exact = nx.Graph((u, v, {"weight": Fraction(w)}) for u, v, w in G.edges(data="weight"))
    scale = np.lcm.reduce([w.denominator for *_, w in exact.edges(data="weight")], dtype=object)
    whole = nx.Graph(G)
    nx.set_edge_attributes(
        whole, {e: int(exact.edges[e]["weight"] * scale) for e in G.edges}, "weight"
    )
    T, a, truth = nxy.TreeMetric.from_graph(G), list(G), distances_from_identity(whole)
    number = type(G.edges[0, 1]["weight"])
    expected = [number(Fraction(cost, scale)) for cost in truth.values()]
    assert nxy.pairwise_distances(T, [a], list(truth))[0].tolist() == expected
    for b, least in random.Random(0).sample(list(zip(truth, expected, strict=True)), 150):
        transform = nxy.swap_sequence(T, a, b, method="exact")
        assert (transform.apply(a), transform.cost, transform.is_optimal) == (list(b), least, True)


@pytest.mark.parametrize("seed", range(4))
def test_every_method_keeps_its_promise_on_large_trees(seed):
    rng = random.Random(seed)
    G = weighted(nx.Graph((rng.randrange(node), node) for node in range(1, 300)), seed)
    T = nxy.TreeMetric.from_graph(G)
    for size in (5, 7, 9, 12, 20, 200):
        a, b = shuffles(rng.sample(list(G), size), 2, seed)
        lower, upper = nxy.distance_bounds(T, a, b)
        best = nxy.swap_sequence(T, a, b, method="best", effort=0.01)
        assert replay(G, a, best) == (b, best.cost)
        assert lower <= best.lower_bound <= best.cost <= upper
        for method in ("exact", "search"):
            try:
                transform = nxy.swap_sequence(T, a, b, method=method, effort=0.01)
            except errors.SearchLimitError:
                assert method == "search" or not best.is_optimal
            else:
                assert replay(G, a, transform) == (b, best.cost)
                assert best.cost == nxy.similarity_distance(T, a, b)


@pytest.mark.slow
def test_no_swap_is_a_short_cut_on_a_tree_too_large_to_exhaust(compiled_route):
    G = dendrogram(9, 0)
    T, a = nxy.TreeMetric.from_graph(G), list(G)
    swaps = list(combinations(range(len(a)), 2))
    prices = np.array([T.distance(a[i], a[j]) for i, j in swaps])
    for leaves in shuffles(range(9), 5, 0):
        b = leaves + a[9:]
        near = [[*b[:i], b[j], *b[i + 1 : j], b[i], *b[j + 1 :]] for i, j in swaps]
        through = prices + nxy.pairwise_distances(T, [a], near, effort=10)[0]
        assert nxy.similarity_distance(T, a, b) == through.min()
