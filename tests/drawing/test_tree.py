"""What `draw_tree` shows."""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from figures import LONG, SHAPES, assert_legible, long_named, node_points, shuffled
from matplotlib.bezier import BezierSegment
from scipy.spatial.distance import cdist

import nx_ytree as nxy


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("weights", [[1], [0], [0, 0, 1, 50, 0.001]], ids=str)
def test_tree_labels_do_not_overlap(shape, weights):
    ax = nxy.draw_tree(long_named(shape, weights), dict(zip(LONG, shuffled(LONG), strict=True)))
    assert set(LONG) <= {text.get_text() for text in ax.texts}
    assert_legible(ax)


@pytest.mark.parametrize("shape", SHAPES)
def test_edges_are_to_scale(shape):
    G = long_named(shape, [1, 2.5, Fraction(7, 2)])
    ax = nxy.draw_tree(G)
    ax.figure.canvas.draw()
    at = {node: ax.transData.transform(point) for node, point in node_points(ax, G).items()}
    scales = [math.dist(at[u], at[v]) / weight for u, v, weight in G.edges(data="weight")]
    assert scales == pytest.approx([scales[0]] * 14, rel=0.01)
    assert all(ax.bbox.contains(*point) for point in at.values())


def test_a_path_is_a_line_and_a_y_has_straight_branches():
    path, Y = nx.path_graph("pqrs"), nxy.y_tree(2, 2, 2)
    assert {y for _, y in node_points(nxy.draw_tree(path), path).values()} == {0}
    at = node_points(nxy.draw_tree(Y), Y)
    assert [math.dist(at["o"], at[tip]) for tip in ("a2", "b2", "c2")] == pytest.approx([2] * 3)
    assert at["a2"][1] > 0 and at["b2"][1] > 0 and at["c2"][1] < 0


def test_each_arc_runs_from_a_node_to_its_image_in_its_cycles_colour():
    G = nxy.y_tree([1, 0], 2, 2)
    permutation = nxy.Permutation.from_cycles([("a1", "b2", "c1"), ("a2", "o")])
    ax = nxy.draw_tree(G, permutation)
    node_at = {point: node for node, point in node_points(ax, G).items()}
    assert len(node_at) == len(G), "the ends of the zero-length edge must be told apart"
    by_colour = {}
    for arrow in ax.patches:
        u, v = map(node_at.get, arrow._posA_posB)
        by_colour.setdefault(arrow.get_edgecolor(), {})[u] = v
    assert list(by_colour.values()) == [
        {"a1": "b2", "b2": "c1", "c1": "a1"},
        {"a2": "o", "o": "a2"},
    ]


def test_labels_and_lengths_can_be_chosen():
    G = nxy.y_tree([20], [30], [40])

    def drawn(**options):
        return sorted(text.get_text() for text in nxy.draw_tree(G, **options).texts)

    assert drawn() == ["20", "30", "40", "a1", "b1", "c1", "o"]
    assert drawn(labels={"o": "hub"}, lengths=False) == ["10", "hub"]  # A scale bar.
    assert drawn(labels=False, weight=None) == ["1", "1", "1"]


def test_a_crowded_tree_names_its_leaves_and_what_moves():
    G = nx.relabel_nodes(nx.balanced_tree(2, 4), "n{}".format)
    ax = nxy.draw_tree(G, {"n1": "n30", "n30": "n1"})
    assert set(node_points(ax, G)) == {"n1", *(f"n{leaf}" for leaf in range(15, 31))}
    assert set(node_points(nxy.draw_tree(G, labels=True), G)) == set(G)


def test_a_deep_tree_and_a_single_node_are_drawn():
    comb = nx.path_graph(3000)
    comb.add_edges_from((node, -node) for node in range(1, 3000))
    ax = nxy.draw_tree(comb, {5: -2000, -2000: 5}, prune=False)
    assert len(ax.collections[0].get_segments()) == comb.number_of_edges()
    assert {text.get_text() for text in ax.texts} == {"5", "-2000", "100"}  # And a scale bar.
    assert_legible(nxy.draw_tree(nx.empty_graph(["alone"])))


def taxonomy(size, kind=nx.Graph):
    """Most of it is under one category, so its centroid is not its root."""
    shelves = {"Fruit": ["Citrus", "Berries", "Melons"], "Bread": ["Loaves"], "Cheese": ["Soft"]}
    G = kind()
    for aisle, names in shelves.items():
        G.add_edge("Shop", aisle)
        for shelf in names:
            G.add_edge(aisle, shelf)
            G.add_edges_from((shelf, f"{shelf} no. {n}") for n in range(size))
    return G


def colour_groups(ax):
    groups = {}
    for text in ax.texts:
        groups.setdefault(text.get_color(), set()).add(text.get_text())
    return list(groups.values())


@pytest.mark.parametrize(
    "form", [nx.Graph, nx.DiGraph, nx.reverse, nxy.TreeMetric.from_graph], ids=lambda f: f.__name__
)
def test_a_taxonomy_keeps_its_categories_and_is_coloured_by_the_highest(form):
    G = form(taxonomy(4, nx.DiGraph))
    groups = colour_groups(nxy.draw_tree(G))
    for aisle in ("Fruit", "Bread", "Cheese"):
        assert {aisle, *nx.descendants(taxonomy(4, nx.DiGraph), aisle)} in groups


def test_the_root_of_a_directed_tree_decides_the_branches():
    G = nx.DiGraph([("top", "x"), ("top", "y"), ("x", "p"), ("x", "q"), ("x", "r"), ("y", "s")])
    assert {"x", "p", "q", "r"} in colour_groups(nxy.draw_tree(G))


def test_subgroups_are_named_without_their_group():
    rows = [(f"item {n}", "ab"[n % 2], "xyz"[n % 3]) for n in range(300)]
    texts = sorted(text.get_text() for text in nxy.draw_tree(nxy.tree_from_groups(rows)).texts)
    assert texts == ["1", "a", "b", "x", "x", "y", "y", "z", "z"]


def test_long_party_names_stand_under_their_only_candidates():
    parties = {f"Candidate {n}": f"The Rather Long Party Number {min(n, 8)}" for n in range(11)}
    ax = nxy.draw_tree(nxy.tree_from_groups(parties))
    at = {text.get_text(): text.xy for text in ax.texts}
    assert [at[name] == at[party] for name, party in parties.items()] == [True] * 8 + [False] * 3
    assert_legible(ax)


def test_a_large_tree_is_cut_down_to_what_moves_and_its_categories():
    u, v, w = "Citrus no. 1", "Citrus no. 2", "Soft no. 3"
    G = taxonomy(200)
    ax = nxy.draw_tree(G, {u: v, v: u}, items=[w])
    assert set(node_points(ax, G)) == {u, v, w, "Citrus", "Fruit", "Shop", "Cheese", "Soft"}
    assert len(ax.collections[0].get_segments()) == 7
    assert ax.get_title("right") == "8 of the tree's 1,009 nodes"


@pytest.mark.parametrize("seed", range(3))
def test_pruning_keeps_the_distances_and_no_needless_node(seed):
    rng = random.Random(seed)
    G = nx.relabel_nodes(nx.random_labeled_tree(300, seed=seed), "n{}".format)
    nx.set_edge_attributes(G, {edge: rng.randint(5, 9) for edge in G.edges}, "weight")
    items = rng.sample(list(G), 6)
    ax = nxy.draw_tree(G, items=items, labels=True)
    at = node_points(ax, G)
    drawn = nx.Graph()
    for start, stop in ax.collections[0].get_segments():
        drawn.add_edge(tuple(start), tuple(stop), weight=math.dist(start, stop))
    passed_through = [v for v, point in at.items() if v not in items and len(drawn[point]) < 3]
    assert len(passed_through) <= 1  # Where two branches meet.
    for u, v in itertools.combinations(items, 2):
        length = nx.dijkstra_path_length(drawn, at[u], at[v])
        assert length == pytest.approx(nx.dijkstra_path_length(G, u, v))


def test_one_item_of_a_large_tree_is_drawn_alone():
    assert set(node_points(nxy.draw_tree(nx.path_graph(99), items=[70]), range(2, 99))) == {70}


@pytest.mark.parametrize("seed", range(4))
def test_arrows_keep_off_other_nodes(seed):
    G = nxy.tree_from_groups({f"c{n}": "AAABBCDEFGHIJ"[n] for n in range(13)})
    items = list(G)[:13]
    ax = nxy.draw_tree(G, dict(zip(items, random.Random(seed).sample(items, 13), strict=True)))
    ax.figure.canvas.draw()
    t = np.linspace(0, 1, 400)
    for arrow in ax.patches:
        others = [p for p in ax.collections[1].get_offsets() if tuple(p) not in arrow._posA_posB]
        curve = BezierSegment(ax.transData.transform(arrow.get_path().vertices[:3]))(t)
        assert cdist(curve, ax.transData.transform(others)).min() > 8  # Pixels; a dot takes 5.


@pytest.mark.parametrize("seed", range(5))
def test_edges_do_not_cross(seed):
    G = nx.barabasi_albert_graph(70, 1, seed=seed)
    rng = random.Random(seed)
    nx.set_edge_attributes(G, {edge: 10 * rng.random() ** 3 for edge in G.edges}, "weight")
    segments = nxy.draw_tree(G, labels=False).collections[0].get_segments()
    edges = [(complex(*start), complex(*stop)) for start, stop in segments]

    def parts(a, b, c, d):
        return ((c - a) / (b - a)).imag * ((d - a) / (b - a)).imag < 0

    for e, f in itertools.combinations(edges, 2):
        assert set(e) & set(f) or not (parts(*e, *f) and parts(*f, *e))


@pytest.mark.parametrize("dpi", [50, 250])
def test_labels_are_apart_at_the_dpi_that_is_saved(dpi):
    ax = nxy.draw_tree(long_named("y", [0, 1, 9]))
    ax.figure.set_dpi(dpi)
    assert_legible(ax)
