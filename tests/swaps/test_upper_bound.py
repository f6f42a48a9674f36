"""Swaps are replayed on trees too large to search, and must cost exactly what was promised."""

import random

import networkx as nx
import pytest
from cases import weighted
from exhaustive import replay

import nx_ytree as nxy


def bushy_tree(size, rng):
    reach = rng.choice([3, 10, size])
    return nx.Graph((rng.randrange(max(node - reach, 0), node), node) for node in range(1, size))


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_an_arc_that_left_with_a_factor_splits_nothing(method):
    G = nx.Graph([(0, 1), (1, 2), (2, 3), (2, 4), (1, 5), (0, 6), (0, 7), (0, 8), (0, 9)])
    a, b = list(range(10)), [3, 0, 1, 4, 5, 2, 7, 6, 9, 8]
    assert tuple(nxy.distance_bounds(G, a, b)) == (10, 10)
    transform = nxy.swap_sequence(G, a, b, method=method)
    assert (replay(G, a, transform), transform.is_optimal) == ((b, 10), True)


@pytest.mark.parametrize("seed", range(6))
def test_the_upper_bound_is_what_its_swaps_cost_on_large_trees(seed):
    rng = random.Random(seed)
    G = bushy_tree(rng.randint(100, 250), rng)
    G = weighted(G, seed) if seed % 2 else G
    T, between = nxy.TreeMetric.from_graph(G), dict(nx.all_pairs_dijkstra_path_length(G))
    for _ in range(60):
        a = rng.sample(list(G), rng.choice([len(G), len(G), len(G) // 2]))
        b = rng.sample(a, len(a))
        transform = nxy.swap_sequence(T, a, b)
        assert transform.apply(a) == b
        paid = sum(between[swap.u][swap.v] for swap in transform)
        assert paid == transform.cost == nxy.distance_bounds(T, a, b).upper
        assert 4 * paid <= 3 * nxy.displacement(T, a, b)
