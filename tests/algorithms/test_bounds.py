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
@pytest.mark.slow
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
    small = nx.Graph([(0, 1), (0, 2), (0, 3), (1, 4), (1, 5)])
    G, a, b = nx.Graph(small), list(small), [5, 0, 3, 1, 2, 4]
    nx.add_path(G, [0, *range(6, 3000)], weight=5)
    least = distances_from_identity(small)[tuple(b)]
    assert nxy.distance_bounds(G, a, b).lower < least == nxy.similarity_distance(G, a, b)


@pytest.mark.parametrize(
    ("height", "effort", "limit"), [(4, 0.0001, "limit of 20 steps"), (6, 1, "up to 62 nodes")]
)
def test_past_the_limit_the_error_gives_the_bounds_and_the_hints(height, effort, limit):
    G = nx.balanced_tree(2, height)
    a, b = shuffles([node for node in G if G.degree(node) == 1], 2, 0)
    lower, upper = nxy.distance_bounds(G, a, b)
    hints = f'between {lower} and {upper}.*metric="footrule".*{limit}.*effort=.*distance_bounds'
    with pytest.raises(errors.SearchLimitError, match=hints) as caught:
        nxy.similarity_distance(G, a, b, effort=effort)
    assert (caught.value.lower, caught.value.upper) == (lower, upper)


@pytest.mark.parametrize("effort", [-1, float("nan"), "2", None])
@pytest.mark.parametrize("function", [nxy.similarity_distance, nxy.swap_sequence])
def test_effort_is_checked_even_where_it_is_not_needed(function, effort):
    with pytest.raises(errors.OptionError, match="effort must be"):
        function(nx.path_graph(2), [0, 1], [1, 0], effort=effort)


def test_a_deep_caterpillar_needs_no_recursion():
    G = nx.path_graph(3000)
    G.add_edges_from((node, -1 - node) for node in range(3000))
    a = [-1 - node for node in range(3000)]
    transform = nxy.swap_sequence(G, a, a[1:] + a[:1])
    assert transform.apply(a) == a[1:] + a[:1]


@pytest.mark.slow
def test_the_gap_on_a_real_phylogeny(real_data):
    G = nxy.read_tree(real_data / "geba.newick")
    a, *rest = shuffles([node for node in G if G.degree(node) == 1], 21, 0)
    lower, upper = (nxy.pairwise_distances(G, [a], rest, bound=side) for side in ("lower", "upper"))
    assert 1 < (upper / lower).mean() < 1.08
