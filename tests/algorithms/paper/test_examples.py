"""Every worked example in the paper's text and captions.

Its pictures were not available, so each tree is one that fits what the text says about it.
"""

from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest
from algorithms.paper.printed import IDENTITY, cycle, displacement, pairs, phi, product, unordered
from exhaustive import distances_from_identity

import nx_ytree as nxy
from nx_ytree import paper
from nx_ytree.exceptions import NotAYTreeError

one_line = nxy.Permutation.from_one_line


def star(centre, *branches):
    G = nx.Graph()
    for nodes in branches:
        nx.add_path(G, [centre, *nodes], weight=1)
    return G


SEVEN = star(7, [1, 2], [3, 4], [5, 6])
EIGHT = star(8, [1, 2, 3], [4, 5], [6, 7])
EIGHT[2][3]["weight"] = 2
NINE = star(9, [1, 2], [3, 4, 5], [6, 7, 8])
TEN = star(10, [1, 2, 3], [4, 5, 6], [7, 8, 9])


def test_a_swap_within_a_party_costs_less_than_one_across_parties(parties):
    first = ["Clinton", "Obama", "Bush", "Kerry", "Romney"]
    second = ["Obama", "Clinton", "Bush", "Kerry", "Romney"]
    third = ["Clinton", "Bush", "Obama", "Kerry", "Romney"]
    assert nxy.is_y_tree(parties)
    assert nxy.similarity_distance(parties, first, second) == 1
    assert nxy.similarity_distance(parties, first, third) == 5


def test_the_ways_to_write_a_permutation():
    p = one_line([6, 1, 2, 5, 4, 3])
    assert p == nxy.Permutation.from_mapping({1: 6, 2: 1, 3: 2, 4: 5, 5: 4, 6: 3})
    assert p.cycles == ((1, 6, 3, 2), (4, 5))
    assert p == cycle(1, 6, 3, 2) * cycle(4, 5) == cycle(4, 5) * cycle(1, 6, 3, 2)
    assert sorted(map(len, nx.simple_cycles(p.to_graph()))) == [2, 4]


def test_names_are_numbered_in_alphabetical_order():
    ranking = ["Kerry", "Obama", "Clinton", "Romney", "Bush"]
    p, names = one_line(ranking), sorted(ranking)
    assert [names.index(p(name)) + 1 for name in names] == [3, 4, 2, 5, 1]


def test_a_swap_on_the_right_exchanges_places_and_on_the_left_elements():
    p = one_line([6, 1, 2, 5, 4, 3])
    assert p * cycle(2, 3) == one_line([6, 2, 1, 5, 4, 3])
    assert cycle(2, 3) * p == one_line([6, 1, 3, 5, 4, 2])


def test_adjacent_cycles_do_not_commute():
    assert cycle(2, 1, 6) * cycle(3, 6) == cycle(1, 6, 3, 2) != cycle(3, 6) * cycle(2, 1, 6)


def test_figure_2_costs_read_from_defining_graphs():
    general = nx.Graph()
    general.add_weighted_edges_from(
        [(1, 3, 2), (2, 3, 1), (3, 4, 3), (4, 5, 1), (5, 6, 1), (4, 7, 4)]
    )
    assert nxy.TreeMetric.from_graph(general).distance(1, 7) == 9
    assert nxy.YTree.from_graph(EIGHT).distance(1, 7) == 3


def test_figure_3_a_cycle_embedded_in_a_y_tree():
    assert set(cycle(1, 2, 5, 8, 7).to_graph().edges) == {(1, 2), (2, 5), (5, 8), (8, 7), (7, 1)}
    assert paper.classify_cycle(EIGHT, [1, 2, 5, 8, 7]) == "central"


@pytest.mark.parametrize(
    ("whole", "left", "right"),
    [((1, 4, 2, 6, 5, 3), (1, 4, 2), (2, 6, 5, 3)), ((1, 4, 6, 5, 3), (3, 4, 6, 5), (1, 3))],
)
def test_figure_4_the_two_cases_of_path_td(whole, left, right):
    G = nx.path_graph(range(1, 7))
    assert cycle(*whole) == cycle(*left) * cycle(*right)
    halves = pairs(paper.path_td(G, left)) + pairs(paper.path_td(G, right))
    assert unordered(pairs(paper.path_td(G, whole))) == unordered(halves)


def test_figure_5_half_the_displacement_is_not_always_enough():
    G = star(4, [1], [2], [3])
    assert list(G) == [4, 1, 2, 3]
    assert nxy.displacement(G, [1, 2, 3], [2, 3, 1]) == 6
    assert paper.classify_cycle(G, [1, 2, 3]) == "unbalanced"
    assert paper.cycle_cost(G, [1, 2, 3]) == distances_from_identity(G)[4, 2, 3, 1] == 4


@pytest.mark.parametrize(("b", "on_the_path"), [(3, False), (1, True), (6, False), (5, False)])
def test_figure_6_the_four_places_for_a_swaps_second_node(b, on_the_path):
    # The arc 2 -> 4 has b behind it, on it, beside it or beyond it. The arc from b passes 2.
    G = star(8, [0, 1, 2, 3], [4, 5], [6, 7])
    p = nxy.Permutation.from_cycles([(2, 4), (b, 1 if b == 3 else 3)])
    assert paper.is_efficient(G, p, 2, b) is on_the_path


def test_figure_7_central_td():
    assert cycle(7, 4, 6, 5, 2, 3) == cycle(7, 6, 5, 2, 3) * cycle(7, 4)
    rest = paper.adjacent_cycles(SEVEN, [7, 6, 5, 2, 3])
    assert paper.adjacent_cycles(SEVEN, [7, 4, 6, 5, 2, 3]) == (*rest, (7, 4))
    assert paper.central_td(SEVEN, [7, 4, 6, 5, 2, 3]).cost == 7


def test_figure_8_balanced_td_when_the_trip_leaves_from_the_nearer_node():
    assert cycle(1, 3, 5, 2, 7, 4, 8) == cycle(1, 2, 7, 4, 8) * cycle(1, 3, 5)
    assert paper.classify_cycle(NINE, [1, 3, 5, 2, 7, 4, 8]) == "balanced"
    rest = paper.adjacent_cycles(NINE, [1, 2, 7, 4, 8])
    assert paper.adjacent_cycles(NINE, [1, 3, 5, 2, 7, 4, 8]) == (*rest, (1, 3, 5))


def test_figure_9_balanced_td_when_the_trip_returns_to_the_nearer_node():
    assert cycle(1, 8, 4, 7, 2, 3, 5) == cycle(4, 7) * cycle(1, 8, 7, 2, 3, 5)
    assert paper.classify_cycle(NINE, [1, 8, 4, 7, 2, 3, 5]) == "balanced"
    rest = paper.adjacent_cycles(NINE, [1, 8, 7, 2, 3, 5])
    assert paper.adjacent_cycles(NINE, [1, 8, 4, 7, 2, 3, 5]) == ((4, 7), *rest)


@pytest.mark.parametrize(
    ("a_image", "b_image"), [("b2", "c2"), ("c2", "a2"), ("c2", "b2"), ("a2", "c2")]
)
def test_figure_10_swaps_that_change_the_balance_are_inefficient(a_image, b_image):
    G = nxy.y_tree([3, 1], [3, 1], [3, 1])
    p = nxy.Permutation.from_cycles([("a1", a_image), ("b1", b_image)])
    assert paper.is_balanced(G, p)
    assert not paper.is_balanced(G, p * cycle("a1", "b1"))
    assert paper.inefficiency(G, p, "a1", "b1") >= 2 * 3


def test_figure_11_unbalanced_td_when_the_next_node_is_on_another_branch():
    assert cycle(3, 5, 7) == cycle(3, 5, 8, 7) * cycle(5, 8)
    central = pairs(paper.central_td(EIGHT, [3, 5, 8, 7]))
    assert unordered(pairs(paper.unbalanced_td(EIGHT, [3, 5, 7]))) == unordered([*central, (5, 8)])


def test_figure_11_unbalanced_td_when_the_next_node_is_on_the_same_branch():
    assert cycle(2, 3, 5, 7) == cycle(2, 5, 7) * cycle(2, 3)
    shorter = pairs(paper.unbalanced_td(EIGHT, [2, 5, 7]))
    assert pairs(paper.unbalanced_td(EIGHT, [2, 3, 5, 7])) == [*shorter, (2, 3)]


def test_figure_12_a_balanced_cycle_on_four_branches_may_never_come_straight_back():
    tour = "bcabdacbad"
    arcs = Counter(pairwise(tour + tour[0]))
    assert all(arcs[i, j] == arcs[j, i] for i, j in arcs)
    assert all(tour[i - 2] != tour[i] for i in range(len(tour)))
    nodes = [f"{name}{tour[:i].count(name)}" for i, name in enumerate(tour)]
    G = star("o", *([node for node in nodes if node[0] == name] for name in "abcd"))
    with pytest.raises(NotAYTreeError, match="4 branches"):
        paper.balanced_td(G, nodes)


def test_figure_13_merging_two_cycles_gives_a_balanced_one():
    p = one_line([4, 6, 2, 5, 1, 3, 7])
    assert p.cycles == ((1, 4, 5), (2, 6, 3))
    assert displacement(SEVEN, p) == 2 * 9
    assert nxy.decompose(SEVEN, p, method="cycles").cost == 11
    assert paper.is_efficient(SEVEN, p, 1, 3)
    merged = paper.balanced_td(SEVEN, p * cycle(1, 3))
    assert product([*pairs(merged), (1, 3)]) == p
    assert merged.cost + phi(SEVEN, 1, 3) == nxy.decompose(SEVEN, p).cost == 9


def test_figure_14_merging_may_cost_more():
    p = one_line([4, 8, 3, 9, 2, 7, 6, 1, 5, 10])
    half = displacement(TEN, p) // 2
    apart = nxy.decompose(TEN, p, method="cycles")
    assert p * product(pairs(apart)[::-1]) == IDENTITY
    assert apart.cost == half
    assert phi(TEN, 5, 6) + paper.cycle_cost(TEN, p * cycle(5, 6)) == half + phi(TEN, 5, 6)


def test_erratum_path_td_must_rotate_the_cycle_before_it_recurses():
    def unrotated(nodes):
        if len(nodes) == 2:
            return [nodes]
        t = nodes.index(min(nodes[1:]))
        if t < len(nodes) - 1:
            return unrotated(nodes[: t + 1]) + unrotated(nodes[t:])
        return [*unrotated(nodes[1:]), (nodes[0], nodes[-1])]

    assert sum(abs(u - v) for u, v in unrotated((1, 4, 6, 5, 3))) == 8
    assert paper.path_td(nx.path_graph(7), (1, 4, 6, 5, 3)).cost == 5
