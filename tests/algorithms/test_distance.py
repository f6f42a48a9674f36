import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from cases import WEIGHTS, layered, layered_cases, shuffles, weighted
from exhaustive import distances_from_identity
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.model.tree import as_tree
from nx_ytree.swaps import long_pair as _long
from nx_ytree.swaps import pair


@pytest.mark.parametrize(
    "branches",
    [
        ([1, 1], [1, 1], [1, 1]),
        ([2, 0, 3], [0, 5], [4, 1]),
        ([1, 5, 1], [7, 2], [7, 3]),
        ([3, 1, 4, 1], [5], [9]),
        ([0, 0], [0, 2], [1, 0]),
        ([2, 0, 1], [3, 1], []),
    ],
)
def test_every_permutation_against_dijkstra(branches):
    G = nxy.y_tree(*branches)
    T, truth = nxy.YTree.from_graph(G), distances_from_identity(G)
    assert {b: nxy.similarity_distance(T, T.nodes, b) for b in truth} == truth
    assert nxy.pairwise_distances(T, [T.nodes], list(truth))[0].tolist() == list(truth.values())


@pytest.mark.parametrize(
    ("branches", "cycles", "half", "by_cycles", "least"),
    [
        ((1, 1, 1), "a1 b1 c1", 3, 4, 4),
        ((2, 2, 2), "a1 b2 c1, a2 c2 b1", 9, 11, 9),
        ((3, 4, 2), "a1 b1 c2 b2 a2 c1, b3 b4", 10, 10, 10),
        ((2, 2, 2), "a1 b1 c1, a2 b2 c2", 9, 12, 11),
        ((2, 2, 2), "a1 b1 c1, a2 c2 b2", 9, 12, 10),
        ((3, 3, 3), "a2 b2 c2, a3 c3 b3", 15, 20, 16),
        ((3, 3, 3), "a3 b3 c3, o a2", 11, 14, 12),
        (([1, 5, 1], [7], [7]), "a3 b1 c1, a1 a2", 26, 33, 28),
    ],
)
def test_worked_examples(branches, cycles, half, by_cycles, least):
    G = nxy.y_tree(*branches)
    p = nxy.Permutation.from_cycles(cycle.split() for cycle in cycles.split(","))
    a, b = list(G), list(map(p, G))
    assert nxy.displacement(G, a, b) == 2 * half
    assert nxy.similarity_distance(G, a, b) == nxy.decompose(G, p).cost == least
    paper = nxy.decompose(G, p, method="cycles")
    assert (paper.cost, paper.lower_bound, paper.is_optimal) == (
        by_cycles,
        least,
        by_cycles == least,
    )


@given(layered_cases(longest=6))
def test_the_distance_is_the_cheapest_swap_plus_the_distance_after_it(case):
    G, a, b = case
    T, through = nxy.YTree.from_graph(G), []
    for i, j in combinations(range(len(a)), 2):
        c = b.copy()
        c[i], c[j] = c[j], c[i]
        through.append(T.distance(a[i], a[j]) + nxy.similarity_distance(T, a, c))
    assert nxy.similarity_distance(T, a, b) == (0 if a == b else min(through))


@given(layered_cases(), st.integers(0, 1000))
def test_metric_laws(case, seed):
    G, a, b = case
    c = list(layered(G, random.Random(seed)).values())
    ab, bc, ac = (nxy.similarity_distance(G, *pair) for pair in ((a, b), (b, c), (a, c)))
    assert nxy.similarity_distance(G, a, a) == 0
    assert nxy.similarity_distance(G, b, a) == ab
    assert ac <= ab + bc
    assert 3 * nxy.displacement(G, a, b) <= 6 * ab <= 4 * nxy.displacement(G, a, b)


@given(layered_cases(), st.randoms(use_true_random=False))
def test_names_and_orders_of_listing_change_nothing(case, rng):
    G, a, b = case
    name = dict(zip(G, rng.sample(range(100), len(G)), strict=True))
    edges = [(name[u], name[v], data) for u, v, data in G.edges(data=True)]
    H, order = nx.Graph(rng.sample(edges, len(edges))), rng.sample(range(len(a)), len(a))
    renamed = ([name[ranking[i]] for i in order] for ranking in (a, b))
    assert nxy.similarity_distance(H, *renamed) == nxy.similarity_distance(G, a, b)


@given(layered_cases())
def test_positions_are_the_same_problem_on_places(case):
    G, a, b = case
    before, after = ({job: f"person {i}" for i, job in enumerate(jobs)} for jobs in (a, b))
    expected = nxy.similarity_distance(G, a, b)
    assert nxy.similarity_distance(G, before, after, on="positions") == expected


@given(st.permutations(range(9)))
def test_a_unit_path_of_places_gives_half_the_footrule(b):
    footrule = sum(abs(place - item) for place, item in enumerate(b))
    assert 2 * nxy.similarity_distance(nx.path_graph(9), range(9), b, on="positions") == footrule


def test_a_few_items_on_a_large_tree_use_its_unranked_centre():
    G = nxy.y_tree(300, 300, 300)
    assert nxy.similarity_distance(G, ["a7", "b5", "c9"], ["b5", "c9", "a7"]) == 7 + 5 + 9 + 5


def test_floats_are_rounded_once():
    G = weighted(nxy.y_tree(9, 9, 9), 0, "far-apart floats")
    for a, b in combinations(shuffles(G, 6, 0), 2):
        exact = nxy.similarity_distance(G, a, b, weight=lambda u, v, data: Fraction(data["weight"]))
        assert nxy.similarity_distance(G, a, b) == float(exact)


def test_a_float_result_does_not_overflow_silently():
    with pytest.raises(OverflowError, match="too large for a float"):
        nxy.similarity_distance(nxy.y_tree([1e308], [1e308], 1), ["a1", "b1"], ["b1", "a1"])


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("on", ["items", "positions"])
@pytest.mark.parametrize("spacing", [1, 10**9])
def test_long_rankings_agree_on_both_routes(kind, on, spacing, monkeypatch):
    G, rng = weighted(nxy.y_tree(50, 40, 60), 1, kind), random.Random(1)
    number = {node: i * spacing - 7 * (spacing > 1) for i, node in enumerate(G)}
    nodes = number if on == "items" else {node: i for i, node in enumerate(G)}
    T, a = nxy.YTree.from_graph(nx.relabel_nodes(G, nodes)), list(number.values())
    for _ in range(5):
        b = [number[node] for node in layered(G, rng).values()]
        with monkeypatch.context() as patch:
            patch.setattr(pair, "_MIN_ITEMS_TO_COMPILE", 10**9)
            plain = nxy.similarity_distance(T, a, b, on=on), nxy.displacement(T, a, b, on=on)
        for form in (list, np.array):
            half, excess = _long.long_lengths(as_tree(T), form(a), form(b), on)
            assert (
                as_tree(T).scale.number(half + excess),
                as_tree(T).scale.number(2 * half),
            ) == plain
            monkeypatch.setattr(pair, "_MIN_ITEMS_TO_COMPILE", 100)
            assert nxy.similarity_distance(T, form(a), form(b), on=on) == plain[0]


@pytest.mark.parametrize("on", ["items", "positions"])
@pytest.mark.parametrize("form", [list, np.array])
@pytest.mark.parametrize(
    ("last", "message"),
    [([0], "b repeats 0"), ([200], "b has 200"), ([-1], "b has -1"), ([], "only a has 199")],
)
def test_long_rankings_are_checked_too(on, form, last, message, monkeypatch):
    monkeypatch.setattr(pair, "_MIN_ITEMS_TO_COMPILE", 100)
    with pytest.raises(errors.RankingError, match=message):
        nxy.similarity_distance(
            nx.path_graph(200), form(range(200)), form([*range(199), *last]), on=on
        )


@pytest.mark.parametrize(
    ("a", "b", "error", "message"),
    [
        (["Bush", "Bush"], ["Bush", "Kerry"], ValueError, "a repeats 'Bush'"),
        (["Bush", "Kery"], ["Bush", "Kerry"], nx.NodeNotFound, "'Kery'.*Did you mean 'Kerry'"),
        (["Bush", "Kerry"], ["Bush", "Kery"], nx.NodeNotFound, "b has 'Kery'"),
        (["Bush", "Kerry"], ["Bush"], ValueError, "only a has 'Kerry'"),
        (["Bush", "Kerry"], ["Bush", "Obama"], ValueError, "only b has 'Obama'"),
        ([2, 1], [1, 2], ValueError, "from_ranks"),
        ({"Bush": 1, "Kerry": 2}, {"Bush": 2, "Kerry": 1}, ValueError, "from_ranks"),
        ({"Bush": "x"}, {"Bush": "x"}, ValueError, 'on="positions"'),
        ({"x": "Bush"}, {"y": "Bush"}, ValueError, "same places"),
        ({"Bush", "Kerry"}, ["Bush", "Kerry"], TypeError, "no order"),
        ([["Bush", "Kerry"]], ["Bush"], TypeError, "without ties"),
        (None, ["Bush"], TypeError, "sequence of items"),
    ],
)
def test_faulty_rankings_are_named(parties, a, b, error, message):
    with pytest.raises(error, match=message) as caught:
        nxy.similarity_distance(parties, a, b)
    assert isinstance(caught.value, nxy.YTreeError)


def test_places_must_be_nodes_and_on_must_be_known():
    with pytest.raises(errors.UnknownNodeError, match="lacks 2"):
        nxy.similarity_distance(nx.path_graph(2), "xyz", "zyx", on="positions")
    with pytest.raises(errors.OptionError, match="'items', 'positions'"):
        nxy.similarity_distance(nx.path_graph(2), [0], [0], on="places")
