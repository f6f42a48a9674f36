"""Our linear methods give what the printed algorithms give, and refuse clearly."""

import random
import sys
from collections import Counter
from fractions import Fraction
from itertools import permutations

import networkx as nx
import pytest
from algorithms.paper import printed
from algorithms.paper.printed import branch, cycle, pairs, phi, product, unordered
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree import paper
from nx_ytree.exceptions import (
    CycleKindError,
    NotAYTreeError,
    PermutationError,
    UnknownNodeError,
    WrongTypeError,
)

Y = nxy.y_tree(2, 2, 2)
CYCLES = {
    "path": ["a1", "b2", "a2"],
    "central": ["o", "a1", "b1", "c1"],
    "balanced": ["a1", "b1", "c1", "b2"],
    "unbalanced": ["a1", "b1", "c1"],
}


@pytest.mark.parametrize("size", range(2, 8))
def test_path_td_gives_the_printed_swaps_in_order(size):
    T = nxy.TreeMetric.from_graph(nx.path_graph(size + 1))
    for rest in permutations(range(2, size + 1)):
        nodes = [*rest, 1]
        assert unordered(pairs(paper.path_td(T, nodes))) == unordered(printed.path_td(nodes))


def test_the_adjacent_cycles_are_the_printed_ones():
    rng, kinds = random.Random(0), Counter()
    for _ in range(1000):
        G = nxy.y_tree(*([rng.randint(1, 3) for _ in range(rng.randint(1, 6))] for _ in "abc"))
        nodes = rng.sample(list(G), rng.randint(2, len(G) - 1))
        kinds[kind := paper.classify_cycle(G, nodes)] += 1
        if kind == "path":
            expected = [nodes]
        elif kind == "central":
            expected = printed.central_cycles(nodes)
        else:
            expected = getattr(printed, f"{kind}_cycles")(G, nodes)
        found = paper.adjacent_cycles(G, nodes)
        assert [cycle(*part) for part in found] == [cycle(*part) for part in expected]
    assert min(kinds[kind] for kind in CYCLES) > 50


@given(printed.y_trees(least=0, longest=6), st.data())
def test_the_swaps_are_those_of_the_adjacent_cycles(G, data):
    nodes = data.draw(st.permutations(list(G)))[data.draw(st.integers(0, len(G))) :]
    parts = paper.adjacent_cycles(G, nodes)
    swaps = getattr(paper, f"{paper.classify_cycle(G, nodes)}_td")(G, nodes)
    assert product(parts) == product(pairs(swaps)) == cycle(*nodes)
    assert list(swaps) == [swap for part in parts for swap in paper.path_td(G, part)]
    assert sum(phi(G, *swap) for swap in pairs(swaps)) == swaps.cost == paper.cycle_cost(G, nodes)


@given(printed.y_trees(), st.data())
def test_arc_counts_and_balance(G, data):
    p = data.draw(printed.permutations_of(G))
    arcs = Counter((branch(node), branch(p(node))) for node in G)
    expected = {(f"{i}1", f"{j}1"): arcs[i, j] for i, j in permutations("abc", 2)}
    assert paper.arc_counts(G, p) == paper.arc_counts(G, p.to_mapping()) == expected
    assert paper.is_balanced(G, p) == all(expected[i, j] == expected[j, i] for i, j in expected)


def test_a_path_has_no_arcs_between_branches():
    assert paper.arc_counts(nx.path_graph(3), {0: 2, 2: 0}) == {}
    assert paper.is_balanced(nx.path_graph(1), {})


@pytest.mark.parametrize("method", CYCLES)
@pytest.mark.parametrize("kind", CYCLES)
def test_a_cycle_of_the_wrong_kind_is_told_its_kind(method, kind):
    assert paper.classify_cycle(Y, CYCLES[kind]) == kind
    decompose = getattr(paper, f"{method}_td")
    if method == kind or (method, kind) == ("balanced", "path"):
        assert product(pairs(decompose(Y, CYCLES[kind]))) == cycle(*CYCLES[kind])
    else:
        said = "lies on a path" if kind == "path" else f"is {kind}"
        with pytest.raises(CycleKindError, match=f"which {said}.* Use {kind}_td"):
            decompose(Y, CYCLES[kind])


def test_central_td_takes_a_cycle_through_the_centre_on_a_path():
    assert paper.central_td(Y, ["a2", "o", "b1"]).cost == 3


@pytest.mark.parametrize("nodes", [[], ["a1"], nxy.Permutation(), {"a1": "a1"}])
def test_the_identity_needs_no_swaps(nodes):
    assert paper.path_td(Y, nodes) == nxy.Transform((), 0, 0)
    assert paper.adjacent_cycles(Y, nodes) == ()


@pytest.mark.parametrize(
    ("weight", "expected"),
    [("weight", Fraction(4, 3)), (None, 4), (lambda u, v, data: 0.5, 2.0), ("absent", 4)],
)
def test_weights_keep_their_type(weight, expected):
    G = nxy.y_tree(*[[Fraction(1, 3)]] * 3)
    nodes = CYCLES["unbalanced"]
    for found in (
        paper.cycle_cost(G, nodes, weight=weight),
        paper.unbalanced_td(G, nodes, weight=weight).cost,
        2 * paper.inefficiency(G, cycle(*nodes), "a1", "b1", weight=weight),
    ):
        assert (found, type(found)) == (expected, type(expected))


def test_efficiency_is_decided_before_rounding():
    G = nxy.y_tree([1e20, 1e-20], [1e20], [])
    assert not paper.is_efficient(G, cycle("a1", "b1"), "a2", "b1")
    assert paper.is_efficient(G, cycle("a2", "b1"), "a2", "b1")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: paper.cycle_cost(nx.star_graph(4), [1, 2]), NotAYTreeError, "4 branches"),
        (lambda: paper.path_td(Y, ["a1", "A2"]), UnknownNodeError, "Did you mean 'a2'"),
        (lambda: paper.path_td(Y, ["a1", "o", "a1"]), PermutationError, "repeats 'a1'"),
        (lambda: paper.path_td(Y, {"a1", "o"}), WrongTypeError, "no order"),
        (lambda: paper.path_td(Y, product([("a1", "o"), ("b1", "c1")])), PermutationError, "has 2"),
        (lambda: paper.is_balanced(Y, ["a1", "b1"]), WrongTypeError, "from_cycles"),
        (lambda: paper.arc_counts(Y, {"a1": "b1"}), PermutationError, "no image for 'b1'"),
        (lambda: paper.inefficiency(Y, cycle("x", "y"), "o", "a1"), UnknownNodeError, "'x'"),
        (lambda: paper.is_efficient(Y, {}, "o", "o"), PermutationError, "'o' twice"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def long_cycle(kind, length):
    a, b, c = ([f"{name}{i}" for i in range(1, length + 1)] for name in "abc")
    laps = [node for lap in zip(a, b, c, strict=True) for node in lap]
    if kind == "balanced":  # Winds one way round the centre, then all the way back.
        return laps[: len(laps) // 2] + laps[len(laps) // 2 :][::-1]
    return {"path": a, "central": ["o", *laps], "unbalanced": laps}[kind]


@pytest.mark.parametrize("kind", CYCLES)
def test_cycles_far_longer_than_the_recursion_limit(kind):
    T, nodes = nxy.TreeMetric.from_graph(nxy.y_tree(4000, 4000, 4000)), long_cycle(kind, 4000)
    swaps = getattr(paper, f"{kind}_td")(T, nodes)
    assert swaps.is_optimal
    assert swaps.apply([*nodes[1:], nodes[0]]) == nodes


def steps_taken(function, *args):
    """The lines and calls that Python runs, which, unlike time, do not depend on the machine."""
    steps, before = 0, sys.gettrace()

    def count(*event):
        nonlocal steps
        steps += 1
        return count

    sys.settrace(count)
    try:
        function(*args)
    finally:
        sys.settrace(before)
    return steps


@pytest.mark.parametrize("kind", CYCLES)
def test_steps_grow_linearly(kind):
    decompose, steps = getattr(paper, f"{kind}_td"), []
    for length in (100, 1000):
        T, nodes = nxy.TreeMetric.from_graph(nxy.y_tree(*[length] * 3)), long_cycle(kind, length)
        sorting = decompose(T, nodes).swaps[::-1]
        steps.append((steps_taken(decompose, T, nodes), steps_taken(paper.fix_sorting, T, sorting)))
    for small, large in zip(*steps, strict=True):
        assert 5 * small < large < 11 * small
