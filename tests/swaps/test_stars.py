"""Stars with four or more branches."""

import random
from functools import cache
from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from cases import shuffles, spider, weighted
from exhaustive import distances_from_identity, replay
from exhaustive_arrays import all_distances
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree._jit.entry_point import EntryPoint
from nx_ytree.swaps import solvers, star


def images_of(G, cycles):
    """The ranking that differs from G's node order by these cycles."""
    images = {u: v for cycle in cycles for u, v in zip(cycle, cycle[1:] + cycle[:1], strict=True)}
    return [images.get(node, node) for node in G]


def layered(legs, rng):
    """Short cycles on `spider(*legs)`, laid from the centre outwards. They nest, or else cross."""
    blur, longest = rng.choice([0, 1.5, 4, 12]), rng.choice([3, 3, 4, 6])
    unused = []
    for leg, length in enumerate(legs):
        steps = sorted(range(length), key=lambda step: -step - blur * rng.random())
        unused.append([f"{leg}.{step}" for step in steps])
    if rng.random() < 0.2:
        unused[0].insert(rng.randint(0, legs[0]), "o")
    cycles, walk = [], []
    while any(unused):
        # A walk is often followed by its reverse, so that the two charges cancel.
        fresh = rng.choices(range(len(legs)), k=rng.randint(2, longest))
        walk = walk[::-1] if rng.random() < 0.4 else fresh
        cycles.append([unused[leg].pop() for leg in walk if unused[leg]])
    return cycles


def excess_bounds(G, b):
    half = nxy.displacement(G, list(G), b) / 2
    return tuple(bound - half for bound in nxy.distance_bounds(G, list(G), b))


def check_swaps(G, b):
    """Replay the swaps, which must cost the upper bound, and return the bounds."""
    lower, upper = nxy.distance_bounds(G, list(G), b)
    assert replay(G, G, nxy.swap_sequence(G, list(G), b)) == (list(b), upper)
    assert lower <= upper
    return lower, upper


@pytest.fixture
def star_methods_alone(monkeypatch):
    """Switch off the general bounds, which could hide a fault of the star's."""
    monkeypatch.setattr(solvers, "lower_excess", lambda *_: 0)
    monkeypatch.setattr(solvers, "upper_excess", lambda *_: (10**9, None))


@pytest.mark.parametrize(("legs", "seed"), [((2, 2, 1, 1), 0), ((2, 1, 1, 1, 1), 2)])
def test_every_permutation_of_seven_nodes(legs, seed, star_methods_alone):
    G = weighted(spider(*legs), seed)
    T, between = nxy.TreeMetric.from_graph(G), dict(nx.all_pairs_dijkstra_path_length(G))
    truth, met = distances_from_identity(G), 0
    for b, least in truth.items():
        transform = nxy.swap_sequence(T, list(G), b)
        assert transform.apply(list(G)) == list(b)
        assert transform.lower_bound <= least <= sum(between[swap.u][swap.v] for swap in transform)
        met += transform.is_optimal
    assert met > 0.995 * len(truth)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("legs", "seed"),
    [((2, 2, 2, 2), 0), ((2, 2, 2, 1), 1), ((3, 2, 1, 1), 2), ((2, 2, 1, 1, 1), 7)],
)
def test_every_permutation_of_up_to_nine_nodes(legs, seed, monkeypatch):
    monkeypatch.setattr("nx_ytree.swaps.tree_matrix._MIN_QUICK_NODES_PER_BRANCH", 0)
    G = nx.convert_node_labels_to_integers(weighted(spider(*legs), seed))
    rows, least = all_distances(G)
    assert (nxy.pairwise_distances(G, rows[:1], rows)[0] == least).all()
    rows, least = rows[:: len(rows) // 10_000], least[:: len(rows) // 10_000]
    lower, upper = (
        nxy.pairwise_distances(G, rows[:1], rows, bound=side)[0] for side in ("lower", "upper")
    )
    assert (lower <= least).all() and (least <= upper).all()
    assert np.mean(lower == upper) > 0.999


@settings(max_examples=300)
@given(st.lists(st.integers(1, 6), min_size=4, max_size=9), st.integers(0, 2**32))
def test_the_swaps_cost_the_upper_bound(star_methods_alone, legs, seed):
    G = weighted(spider(*legs), seed)
    check_swaps(G, images_of(G, layered(legs, random.Random(seed))))


@pytest.mark.parametrize("legs", [(80,) * 4, (90, 60, 40, 30, 5), (15,) * 20, (2,) * 150])
def test_nested_and_crossing_cycles_of_hundreds_of_nodes(legs, star_methods_alone):
    for seed in range(8):
        G = weighted(spider(*legs), seed)
        lower, upper = check_swaps(G, images_of(G, layered(legs, random.Random(seed))))
        assert upper < 1.03 * lower


def test_the_lower_bound_never_beats_the_cheapest_cover(monkeypatch):
    """The small tile gives that cover alone, and must agree with a single pair."""
    legs, rng = (3, 3, 3, 2, 2, 2, 1, 1), random.Random(0)
    G = weighted(spider(*legs), 0)
    rankings = [images_of(G, layered(legs, rng)) for _ in range(150)]
    with_star = [nxy.distance_bounds(G, list(G), b) for b in rankings]
    monkeypatch.setattr(solvers, "_is_star", lambda parent: False)
    general = [nxy.distance_bounds(G, list(G), b) for b in rankings]
    assert [bounds.lower for bounds in with_star] == [bounds.lower for bounds in general]
    assert all(new.upper <= old.upper for new, old in zip(with_star, general, strict=True))
    assert sum(bounds.is_exact for bounds in with_star) > 140


@pytest.mark.parametrize("legs", [(25,) * 4, (10,) * 10, (5,) * 20])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_random_pairs_need_no_search(legs, is_weighted):
    G = weighted(spider(*legs), 0) if is_weighted else spider(*legs)
    T, (a, *others) = nxy.TreeMetric.from_graph(G), shuffles(list(G)[1:], 400, 0)
    assert all(nxy.distance_bounds(T, a, b).is_exact for b in others)


def test_triangles_on_separate_branches_each_pay_for_a_link(star_methods_alone):
    G = spider(*[2] * 30)
    cycles = [[f"{leg + i}.1" for i in range(3)] for leg in range(0, 30, 3)]
    assert excess_bounds(G, images_of(G, cycles)) == (20, 20)


def test_one_link_serves_an_outer_triangle_and_those_that_it_reaches(star_methods_alone):
    """The sweep comes to the inner triangle first, but only the link to "3.0" is needed."""
    G = spider(2, 2, 1, 1)
    G.add_weighted_edges_from([("o", "3.0", 2), ("0.0", "0.1", 5), ("1.0", "1.1", 5)])
    b = images_of(G, [["0.0", "1.0", "2.0"], ["0.1", "1.1", "3.0"]])
    assert excess_bounds(G, b) == (2, 2)


def test_large_pairs_whose_charges_cancel_have_no_excess():
    """Each arc between two branches has an arc back, but the cycles are not reducible."""
    G, rng = spider(*[40] * 4), random.Random(0)
    for _ in range(10):
        goals = [rng.sample(range(40), 40) for _ in range(4)]
        images = {}
        for leg in range(4):
            for step, other in enumerate(rng.sample(list(range(4)) * 10, 40)):
                images[f"{leg}.{step}"] = f"{other}.{goals[other].pop()}"
        b = [images.get(node, node) for node in G]
        assert check_swaps(G, b) == (nxy.displacement(G, list(G), b) / 2,) * 2


def sorts_without_waste(G, b):
    """Whether swaps that each lower D/2 by their whole cost can sort the ranking."""
    between, nodes = dict(nx.all_pairs_shortest_path_length(G)), tuple(G)

    @cache
    def is_sortable(goals):
        for (i, u), (j, v) in combinations(enumerate(nodes), 2):
            before = between[u][goals[i]] + between[v][goals[j]]
            if between[v][goals[i]] + between[u][goals[j]] == before - 2 * between[u][v]:
                after = list(goals)
                after[i], after[j] = goals[j], goals[i]
                if is_sortable(tuple(after)):
                    return True
        return goals == nodes

    return is_sortable(tuple(b))


def test_a_balanced_cycle_with_no_peak_may_or_may_not_sort_without_waste():
    G, walk, outcomes = spider(3, 3, 2, 2), [1, 2, 0, 1, 3, 0, 2, 1, 0, 3], []
    for steps in product(*(permutations(range(length)) for length in (3, 3, 2, 2))):
        unused = list(map(list, steps))
        b = images_of(G, [[f"{leg}.{unused[leg].pop()}" for leg in walk]])
        outcomes.append(sorts_without_waste(G, b))
        assert excess_bounds(G, b) == ((0, 0) if outcomes[-1] else (0, 1))
        check_swaps(G, b)
        if not outcomes[-1] and outcomes.count(False) < 4:
            assert (
                nxy.similarity_distance(G, list(G), b) == nxy.distance_bounds(G, list(G), b).upper
            )
    assert 0 < sum(outcomes) < len(outcomes)


def set_cover_instance(sets):
    """The star and the ranking of the reduction in docs/theory.md."""
    G, cycles, long = nx.empty_graph(["o"]), [], len(sets) + 1
    for element in sorted(set().union(*sets)):
        holders = [i for i, members in enumerate(sets) if element in members]
        inner = [f"inner {element} {i}" for i in [*holders, "x", "y"][: max(len(holders), 3)]]
        G.add_edges_from((("o", node) for node in inner), weight=long)
        for i in holders:
            G.add_edge(f"inner {element} {i}", f"outer {element} {i}", weight=long)
        cycles.append(inner)
    for i, members in enumerate(sets):
        nx.add_path(G, ["o", *(f"set {i} {element}" for element in members)], weight=1)
        cycles.append([node for e in members for node in (f"set {i} {e}", f"outer {e} {i}")])
    return G, images_of(G, cycles)


def smallest_cover(sets):
    choices = (choice for size in range(len(sets)) for choice in combinations(sets, size + 1))
    return next(len(choice) for choice in choices if set().union(*choice) == set().union(*sets))


@pytest.mark.parametrize("sets", [["a"], ["a", "a"]])
def test_the_smallest_reductions_against_dijkstra(sets):
    G, b = set_cover_instance(sets)
    rows, least = all_distances(nx.convert_node_labels_to_integers(G))
    [distance] = least[(rows == [list(G).index(node) for node in b]).all(axis=1)]
    assert distance == nxy.displacement(G, list(G), b) / 2 + 1


def test_the_excess_of_the_reduction_is_the_size_of_the_smallest_cover():
    subsets = ["a", "b", "c", "ab", "ac", "bc", "abc"]
    families = [family for size in (1, 2, 3, 4) for family in combinations(subsets, size)]
    for sets in [*families, ["ab", "bc", "cd", "de", "ea"], ["abc", "def", "bcde"]]:
        G, b = set_cover_instance(sets)
        excess = nxy.similarity_distance(G, list(G), b) - nxy.displacement(G, list(G), b) / 2
        assert excess == smallest_cover(sets)


def test_the_bounds_hold_for_reductions_that_are_too_large_to_search():
    rng = random.Random(0)
    for _ in range(20):
        sets = [rng.sample("abcdefghijkl", 4) for _ in range(10)]
        lower, upper = excess_bounds(*set_cover_instance(sets))
        assert lower <= smallest_cover(sets) <= upper


def test_the_bounds_stay_valid_when_the_ascent_runs_out_of_steps(monkeypatch, star_methods_alone):
    G, b = set_cover_instance(["ab", "cd", "ef", "bc"])
    assert excess_bounds(G, b) == (3, 3)
    monkeypatch.setattr(star, "_MAX_ASCENT_PASSES", 0)
    lower, upper = excess_bounds(G, b)
    assert lower < 3 <= upper
    check_swaps(G, b)


def check_matrices(kind, count):
    legs, rng = (9, 8, 6, 5, 3), random.Random(0)
    G = weighted(spider(*legs), 0, kind) if kind else spider(*legs)
    a, mixed = list(G), [images_of(G, layered(legs, rng)) for _ in range(count)]
    # With a fork further out, a single pair has no shortcut for a whole star.
    forked = nx.Graph(G)
    forked.add_edges_from([("4.2", "x"), ("4.2", "y")])
    for first, others in ((a, mixed + shuffles(a, count, 0)), (a[1:], shuffles(a[1:], count, 0))):
        for T in map(nxy.TreeMetric.from_graph, (G, forked)):
            bounds = [nxy.distance_bounds(T, first, b) for b in others]
            for side in ("lower", "upper"):
                matrix = nxy.pairwise_distances(T, [first], others, bound=side)
                assert matrix[0].tolist() == [getattr(pair, side) for pair in bounds]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [None, "ints", "floats", "fractions", "huge ints"])
def test_a_compiled_matrix_has_the_bounds_of_its_pairs(kind, compiled_route):
    check_matrices(kind, 150)


def test_the_tile_also_runs_as_python(compiled_route, monkeypatch):
    monkeypatch.setattr(EntryPoint, "__call__", lambda self, *args: self.fallback(*args))
    check_matrices("ints", 20)


@pytest.mark.slow
def test_neighbours_and_the_consensus_are_exact(monkeypatch):
    monkeypatch.setattr("nx_ytree.swaps.tree_matrix._MIN_QUICK_NODES_PER_BRANCH", 0)
    G = nx.convert_node_labels_to_integers(weighted(spider(2, 2, 1, 1), 0))
    rows, least = all_distances(G)
    truth = dict(zip(map(tuple, rows.tolist()), least.tolist(), strict=True))
    votes = shuffles(G, 7, 0)
    table = np.array([[truth[tuple(row)] for row in rows[:, np.argsort(vote)]] for vote in votes])
    found = nxy.consensus(G, votes)
    assert (found.cost, found.is_optimal) == (table.sum(axis=0).min(), True)
    nearest = nxy.nearest(G, votes[0], rows, k=100)
    assert [distance for _, distance in nearest] == sorted(table[0])[:100]
