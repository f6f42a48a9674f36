import random

import networkx as nx
import pytest
from cases import CATERPILLAR, H_SHAPE, shuffles, spider, tree_cases, weighted
from exhaustive import distances_from_identity, replay
from hypothesis import given, settings

import nx_ytree as nxy
from nx_ytree import exceptions as errors

SHAPES = {
    "star": nx.star_graph(6),
    "spider": spider(2, 2, 1, 1),
    "H": H_SHAPE,
    "caterpillar": CATERPILLAR,
}


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("shape", SHAPES)
def test_against_dijkstra(shape, seed):
    G, rng = weighted(SHAPES[shape], seed), random.Random(seed)
    T, truth = nxy.TreeMetric.from_graph(G), distances_from_identity(G)
    lowers, uppers = (
        nxy.pairwise_distances(T, [T.nodes], list(truth), bound=bound)[0].tolist()
        for bound in ("lower", "upper")
    )
    cases = list(zip(truth, lowers, truth.values(), uppers, strict=True))
    assert all(lower <= least <= upper for _, lower, least, upper in cases)
    for b, lower, _, upper in rng.sample(cases, 500):
        assert tuple(nxy.distance_bounds(T, T.nodes, b)) == (lower, upper)
        transform = nxy.swap_sequence(T, T.nodes, b)
        assert replay(G, G, transform) == (list(b), upper)
        assert transform.is_optimal == (lower == upper)
    open_cases = [case for case in cases if case[1] < case[3]]
    for b, _, least, _ in rng.sample(open_cases, min(len(open_cases), 60)):
        assert nxy.similarity_distance(T, T.nodes, b) == least
        transform = nxy.swap_sequence(T, T.nodes, b, method="exact")
        assert (replay(G, G, transform), transform.is_optimal) == ((list(b), least), True)


@settings(max_examples=300)
@given(tree_cases())
def test_the_upper_bound_is_achieved_and_within_three_halves(case):
    G, a, b = case
    (lower, upper), total = nxy.distance_bounds(G, a, b), nxy.displacement(G, a, b)
    assert 2 * total <= 4 * lower <= 4 * upper <= 3 * total
    assert replay(G, a, nxy.swap_sequence(G, a, b)) == (b, upper)


def test_moves_within_a_y_are_exact_on_any_tree():
    Y = weighted(nxy.y_tree(8, 8, 8), 0)
    G = nx.Graph(Y)
    G.add_edges_from((node, (node, twig)) for node in Y for twig in range(2))
    for b in shuffles(Y, 30, 0):
        a, b = [("a1", 0), *Y], [("a1", 0), *b]
        assert nxy.similarity_distance(G, a, b) == nxy.similarity_distance(Y, a[1:], b[1:])


def test_the_search_is_not_held_up_by_distant_nodes():
    G = nx.star_graph(6)
    nx.add_path(G, [0, *range(7, 3000)], weight=5)
    a, b = [1, 2, 3, 4, 5, 6], [2, 3, 1, 5, 6, 4]
    assert not nxy.distance_bounds(G, a, b).is_exact
    assert nxy.similarity_distance(G, a, b) == distances_from_identity(nx.star_graph(6))[0, *b]


@pytest.mark.parametrize("leaves", [18, 60])
def test_past_the_limit_the_error_gives_the_bounds_and_the_way_out(leaves):
    a = list(range(1, leaves + 1))
    G = nx.star_graph(leaves)
    b = [a[i - i % 3 + (i + 1) % 3] for i in range(leaves)]
    lower, upper = nxy.distance_bounds(G, a, b)
    with pytest.raises(errors.SearchLimitError, match="distance_bounds") as caught:
        nxy.similarity_distance(G, a, b)
    assert f"between {lower} and {upper}" in str(caught.value)
    assert (caught.value.lower, caught.value.upper) == (lower, upper)


def test_a_deep_caterpillar_needs_no_recursion():
    G = nx.path_graph(3000)
    G.add_edges_from((node, -1 - node) for node in range(3000))
    a = [-1 - node for node in range(3000)]
    transform = nxy.swap_sequence(G, a, a[1:] + a[:1])
    assert transform.apply(a) == a[1:] + a[:1]


def test_the_gap_on_a_real_phylogeny(real_data):
    G = nxy.read_tree(real_data / "geba.newick")
    a, *rest = shuffles([node for node in G if G.degree(node) == 1], 21, 0)
    lower, upper = (nxy.pairwise_distances(G, [a], rest, bound=side) for side in ("lower", "upper"))
    assert 1 < (upper / lower).mean() < 1.08
