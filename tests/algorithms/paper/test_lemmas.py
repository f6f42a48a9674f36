"""The paper's lemmas and theorem, against exhaustive search and as properties."""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from itertools import product as tuples

import networkx as nx
import pytest
from algorithms.paper import printed
from algorithms.paper.printed import IDENTITY, cycle, displacement, pairs, phi, product
from exhaustive import distances_from_identity
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree import paper

SMALL = {
    "unit": ([1, 1], [1, 1], [1, 1]),
    "weighted": ([3, 1, 4], [2, 5], [7]),
    "zero lengths": ([2, 0], [0, 3], [2, 0]),
    "path": ([2, 1, 3], [4, 1], []),
}


@cache
def solved(name):
    """A tree, its snapshot, and each permutation with its displacement and true distance."""
    G = nxy.y_tree(*SMALL[name])
    nodes, between = list(G), dict(nx.all_pairs_dijkstra_path_length(G))
    cases = {
        nxy.Permutation.from_one_line(images, nodes): (
            sum(between[u][v] for u, v in zip(nodes, images, strict=True)),
            least,
        )
        for images, least in distances_from_identity(G).items()
    }
    return G, nxy.TreeMetric.from_graph(G), cases


@given(printed.trees(), st.data())
def test_displacement_is_a_left_invariant_metric(G, data):
    p, q, r = (data.draw(printed.permutations_of(G)) for _ in range(3))

    def between(first, second):
        return nxy.displacement(G, list(map(first, G)), list(map(second, G)))

    assert between(IDENTITY, p) == displacement(G, p) == displacement(G, p.inverse)
    assert (between(p, q) == 0) == (p == q)
    assert between(IDENTITY, p * q) <= between(IDENTITY, p) + between(IDENTITY, q)
    # The paper's formulas weigh positions, where ours weigh items by default.
    assert between((r * p).inverse, (r * q).inverse) == between(p.inverse, q.inverse)


@given(printed.trees(most=5))
def test_lemma_1_half_the_displacement_is_a_lower_bound_on_any_tree(G):
    T = nxy.TreeMetric.from_graph(G)
    for images, least in distances_from_identity(G).items():
        assert 2 * least >= nxy.displacement(T, list(G), images)


def test_lemma_1_the_bound_is_met_on_a_path():
    _, T, cases = solved("path")
    for p, (moved, least) in cases.items():
        assert 2 * sum(paper.path_td(T, nodes).cost for nodes in p.cycles) == 2 * least == moved


@given(printed.trees(), st.data())
def test_lemma_2_efficient_swaps(G, data):
    p, T = data.draw(printed.permutations_of(G)), nxy.TreeMetric.from_graph(G)
    d, paths = dict(nx.all_pairs_dijkstra_path_length(G)), dict(nx.all_pairs_shortest_path(G))
    for a, b in permutations(G, 2):
        waste = paper.inefficiency(T, p, a, b)
        assert waste >= d[a][b] + d[b][p(a)] - d[a][p(a)] >= 0
        tight = d[a][p(a)] - d[b][p(a)] == d[a][b] == d[b][p(b)] - d[a][p(b)]
        on_paths = a in paths[b][p(b)] and b in paths[a][p(a)]
        assert paper.is_efficient(T, p, a, b) == (waste == 0) == tight == on_paths


@given(printed.trees(), st.data())
def test_lemma_3_the_gap_is_half_the_sum_of_the_inefficiencies(G, data):
    sorting = data.draw(st.lists(printed.swaps_of(G), max_size=8))
    start = p = product(sorting[::-1])
    wasted = 0
    for a, b in sorting:
        waste, after = paper.inefficiency(G, p, a, b), p * cycle(a, b)
        assert waste == 2 * phi(G, a, b) - (displacement(G, p) - displacement(G, after))
        wasted, p = wasted + waste, after
    assert 2 * sum(phi(G, *swap) for swap in sorting) - displacement(G, start) == wasted


@given(st.data())
def test_lemma_4_displacements_add_when_the_shared_node_is_on_the_way(data):
    G, T, cases = solved("weighted")
    a, *others = data.draw(st.permutations(list(G)))
    cut = data.draw(st.integers(1, len(others) - 1))
    stop = data.draw(st.integers(cut + 1, len(others)))
    p, q = cycle(a, *others[:cut]), cycle(a, *others[cut:stop])
    adds = cases[p * q][0] == cases[p][0] + cases[q][0]
    assert adds == (a in nx.shortest_path(G, p(a), q.inverse(a)))
    if adds and all(cases[part][0] == 2 * paper.cycle_cost(T, part) for part in (p, q)):
        assert 2 * paper.cycle_cost(T, p * q) == 2 * cases[p * q][1] == cases[p * q][0]


@pytest.mark.parametrize("name", ["unit", "weighted", "zero lengths"])
def test_lemmas_5_and_6_and_theorem_1_on_every_cycle(name):
    G, T, cases = solved(name)
    kinds = set()
    for p, (moved, least) in cases.items():
        if len(p.cycles) == 1:
            kinds.add(kind := paper.classify_cycle(T, p))
            detour = min(phi(G, "o", node) for node in p.support) if kind == "unbalanced" else 0
            assert paper.cycle_cost(T, p) == least == moved / 2 + detour
            swaps = getattr(paper, f"{kind}_td")(T, p)
            assert (swaps.cost, swaps.lower_bound, swaps.is_optimal) == (least, least, True)
            assert product(pairs(swaps)) == p
            assert 3 * least <= 2 * moved
    assert kinds == {"path", "central", "balanced", "unbalanced"}


@given(st.data())
def test_lemma_7_permutations_commute_when_one_undoes_the_other(data):
    nodes = data.draw(st.permutations(range(7)))
    cut = data.draw(st.integers(0, 7))
    alpha = data.draw(printed.permutations_of(nodes[:cut]))
    # Every beta that meets the hypothesis has this form.
    beta = data.draw(printed.permutations_of(set(nodes) - alpha.support)) * alpha.inverse
    assert not alpha.support & (beta * alpha).support
    assert alpha * beta == beta * alpha


def test_lemma_8_swaps_that_are_bad_in_every_rotation_multiply_to_the_identity():
    met = 0
    for length in range(1, 5):
        for swaps in tuples(combinations(range(4), 2), repeat=length):
            turns = (swaps[i:] + swaps[:i] for i in range(length))
            if all(not set(turn[0]) & product(turn).support for turn in turns):
                met += 1
                assert product(swaps) == IDENTITY
                assert not paper.fix_sorting(nx.path_graph(4), swaps).swaps
    assert met > 100


@given(st.data())
def test_lemma_9_some_cheapest_sorting_has_no_bad_swap(data):
    G, T, cases = solved("zero lengths")
    start = p = data.draw(printed.permutations_of(G))
    # Free swaps first, which are often bad; then any swaps that lose nothing.
    sorting = data.draw(st.lists(st.sampled_from([("a1", "a2"), ("o", "b1"), ("c1", "c2")])))
    p *= product(sorting)
    sorting += pairs(nxy.decompose(T, p))[::-1]
    fixed = paper.fix_sorting(T, sorting)
    assert start * product(pairs(fixed)) == IDENTITY
    assert fixed.cost == cases[start][1]
    assert not printed.bad_places(pairs(fixed))


@pytest.mark.parametrize("name", ["unit", "weighted"])
def test_with_positive_weights_no_cheapest_sorting_has_a_bad_swap(name):
    G, T, cases = solved(name)
    for p, (_, least) in cases.items():
        for a, b in combinations(set(G) - p.support, 2):
            assert T.distance(a, b) + cases[p * cycle(a, b)][1] > least


@pytest.mark.parametrize("name", ["unit", "weighted", "zero lengths"])
def test_lemma_10_an_unbalanced_permutation_pays_its_way_to_the_centre(name):
    _, T, cases = solved(name)
    unbalanced = [p for p in cases if not paper.is_balanced(T, p)]
    assert any("o" in p.support for p in unbalanced)
    for p in unbalanced:
        moved, least = cases[p]
        assert least >= moved / 2 + min(T.distance("o", node) for node in p.support)


@pytest.mark.parametrize("name", SMALL)
def test_cycle_by_cycle_is_within_four_thirds_on_every_permutation(name):
    _, T, cases = solved(name)
    for p, (moved, least) in cases.items():
        cost = nxy.decompose(T, p, method="cycles").cost
        assert least <= cost == sum(paper.cycle_cost(T, nodes) for nodes in p.cycles)
        assert 3 * cost <= 2 * moved <= 4 * least


@given(printed.y_trees(least=0, longest=6), st.data())
def test_cycle_by_cycle_multiplies_to_the_permutation(G, data):
    p = data.draw(printed.permutations_of(G))
    swaps = nxy.decompose(G, p, method="cycles")
    assert product(pairs(swaps)) == p
    assert 3 * sum(phi(G, *swap) for swap in pairs(swaps)) <= 2 * displacement(G, p)


def test_four_thirds_is_tight():
    G = nxy.y_tree([1, 0], [1, 0], [1, 0])
    p = nxy.Permutation.from_cycles([("a1", "b1", "c1"), ("a2", "c2", "b2")])
    least = distances_from_identity(G)[tuple(map(p, G))]
    assert Fraction(nxy.decompose(G, p, method="cycles").cost, least) == Fraction(4, 3)
