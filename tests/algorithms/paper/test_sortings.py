"""Algorithm 4."""

import random

import networkx as nx
import pytest
from algorithms.paper import printed
from algorithms.paper.printed import pairs, product

import nx_ytree as nxy
from nx_ytree import paper
from nx_ytree.exceptions import PermutationError, UnknownNodeError, WrongTypeError


def test_the_order_is_the_printed_algorithms():
    rng, T = random.Random(0), nxy.TreeMetric.from_graph(nx.star_graph(6))
    reordered = 0
    for _ in range(600):
        there = [tuple(rng.sample(range(7), 2)) for _ in range(rng.randint(0, 6))]
        middle = [tuple(rng.sample(range(7), 2)) for _ in range(rng.randint(0, 2))]
        sorting = there + middle + there[::-1]  # Most nodes are fixed, so many swaps are bad.
        fixed = pairs(paper.fix_sorting(T, sorting))
        assert fixed == printed.fix_sorting(sorting)
        assert product(fixed) == product(sorting)
        reordered += fixed != sorting[: len(fixed)]
    assert reordered > 100


def test_a_transform_without_bad_swaps_comes_back_equal():
    G = nxy.y_tree(2, 2, 2)
    for on, a, b in [
        ("items", ["a2", "b2", "c2"], ["b2", "c2", "a2"]),
        ("positions", {"a1": 1, "b1": 2, "c1": 3}, {"a1": 2, "b1": 3, "c1": 1}),
    ]:
        swaps = nxy.swap_sequence(G, a, b, on=on)
        assert paper.fix_sorting(G, swaps) == swaps


def test_a_wasteful_sorting_is_not_called_optimal():
    fixed = paper.fix_sorting(nx.path_graph(3), [(0, 2), (0, 1), (0, 2)])
    assert (fixed.cost, fixed.lower_bound, fixed.is_optimal) == (5, 1, False)


def test_very_many_bad_swaps():
    size = 20_000
    inwards = [(node, node + 1) for node in range(size - 2, -1, -1)]
    sorting = [*inwards, *inwards[::-1], (0, 1)]
    fixed = paper.fix_sorting(nx.path_graph(size), sorting)
    assert fixed.apply(range(size)) == [1, 0, *range(2, size)]


@pytest.mark.parametrize(
    ("sorting", "error", "message"),
    [
        (3, WrongTypeError, "sequence of swaps"),
        ([0, 1], WrongTypeError, "0 is neither"),
        ([(0, 1, 2)], WrongTypeError, "neither a Swap nor a pair"),
        ([(1, 1)], PermutationError, "1 twice"),
        ([(0, 9)], UnknownNodeError, "9 is not a node"),
    ],
)
def test_bad_input(sorting, error, message):
    with pytest.raises(error, match=message):
        paper.fix_sorting(nx.path_graph(3), sorting)
