import random
from functools import reduce
from operator import mul

import networkx as nx
import pytest
from cases import H_SHAPE, layered, layered_cases, opposed_halves, shuffles, weighted
from exhaustive import distances_from_identity, replay
from hypothesis import given

import nx_ytree as nxy
from nx_ytree import exceptions as errors


@pytest.mark.parametrize("branches", [([1, 2], [0, 3], [2, 1]), ([1, 5, 1, 2], [7], [7])])
def test_every_permutation_is_sorted_at_the_cost_that_dijkstra_finds(branches):
    G = nxy.y_tree(*branches)
    T = nxy.YTree.from_graph(G)
    for b, least in distances_from_identity(G).items():
        transform = nxy.swap_sequence(T, T.nodes, b)
        assert (transform.cost, transform.is_optimal) == (least, True)
        assert replay(G, G, transform) == (list(b), least)


def test_nested_and_crossing_cycles_are_sorted_optimally():
    rng = random.Random(0)
    for seed in range(150):
        G = weighted(nxy.y_tree(*(rng.randint(2, 16) for _ in "abc")), seed)
        T = nxy.YTree.from_graph(G)
        for _ in range(40):
            b = tuple(layered(G, rng).values())
            transform = nxy.swap_sequence(T, T.nodes, b)
            assert transform.cost == nxy.similarity_distance(T, T.nodes, b)
            assert transform.apply(T.nodes) == b
            assert len(transform) < 2 * len(b)


@pytest.mark.parametrize("chained", [False, True])
def test_thousands_of_opposed_cycles(chained):
    G, p = nxy.y_tree(3000, 3000, 3000), opposed_halves(3000, chained=chained)
    transform = nxy.swap_sequence(G, list(G), list(map(p, G)))
    assert transform.is_optimal
    assert transform.apply(list(G)) == list(map(p, G))


@given(layered_cases())
@pytest.mark.parametrize("method", ["auto", "exact", "cycles"])
def test_a_decomposition_multiplies_to_its_permutation(method, case):
    G, a, b = case
    p = nxy.Permutation.from_one_line(b, a)
    transform = nxy.decompose(G, p, method=method)
    factors = [nxy.Permutation.from_cycles([(swap.u, swap.v)]) for swap in transform]
    assert reduce(mul, factors, nxy.Permutation.from_cycles([])) == p
    assert transform.lower_bound == nxy.similarity_distance(G, a, b)
    assert 3 * transform.cost <= 4 * transform.lower_bound
    assert nxy.swap_sequence(G, a, b, method=method).apply(a) == b


def test_fixed_nodes_on_the_way_to_the_centre_add_no_swaps():
    transform = nxy.swap_sequence(nxy.y_tree(5, 5, 5), ["a4", "b5", "c5"], ["b5", "c5", "a4"])
    assert (len(transform), transform.cost) == (4, 18)


def test_swaps_on_positions_name_places_and_may_borrow_an_empty_one():
    G = nx.Graph([(0, "hall"), (1, "hall"), (2, "hall")])
    transform = nxy.swap_sequence(G, ["x", "y", "z"], ["y", "z", "x"], on="positions")
    assert {node for swap in transform for node in (swap.u, swap.v)} == {0, 1, 2, "hall"}
    assert (transform.cost, transform.apply(["x", "y", "z"])) == (4, ["y", "z", "x"])


@pytest.mark.parametrize("shape", [nxy.y_tree(2, 2, 2), H_SHAPE])
def test_search_finds_the_least_cost(shape):
    G = weighted(shape, 3)
    truth = distances_from_identity(G)
    for b in shuffles(G, 60, 0):
        transform = nxy.swap_sequence(G, list(G), b, method="search")
        assert replay(G, G, transform) == (b, truth[tuple(b)])
        assert transform.is_optimal


def test_search_refuses_a_large_case_and_states_its_limit():
    G = nxy.y_tree(30, 30, 30)
    with pytest.raises(errors.SearchLimitError, match="takes up to 62 nodes"):
        nxy.decompose(G, opposed_halves(30, chained=False), method="search")


def test_bad_arguments():
    G = nx.star_graph(4)
    with pytest.raises(errors.NotAYTreeError):
        nxy.decompose(G, {1: 2, 2: 1}, method="cycles")
    with pytest.raises(errors.OptionError, match="method must be one of"):
        nxy.decompose(G, {1: 2, 2: 1}, method="fast")
    with pytest.raises(errors.UnknownNodeError, match="9 is not a node"):
        nxy.decompose(G, {1: 9, 9: 1})
    with pytest.raises(TypeError, match="from_one_line"):
        nxy.decompose(G, [2, 1])
