"""What the three pictures show, read back from the rendered figure."""

import io
import itertools
import math
import pickle
import random
import subprocess
import sys
from fractions import Fraction

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from scipy.spatial.distance import pdist, squareform

import nx_ytree as nxy
from nx_ytree import exceptions

LONG = [f"Candidate {i} of the Rather Long Party Name" for i in range(15)]
SHAPES = {
    "path": nx.path_graph(15),
    "y": nxy.y_tree(5, 5, 4),
    "star": nx.star_graph(14),
    "binary": nx.balanced_tree(2, 3),
}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def long_named(shape, weights):
    G = nx.relabel_nodes(SHAPES[shape], dict(zip(SHAPES[shape], LONG, strict=True)))
    nx.set_edge_attributes(G, dict(zip(G.edges, itertools.cycle(weights))), "weight")
    return G


def shuffled(items):
    return random.Random(5).sample(items, len(items))


def texts_of(ax):
    ticks = [*ax.get_xticklabels(), *ax.get_yticklabels()] if ax.axison else []
    return [text for text in [*ax.texts, *ticks] if text.get_text()]


def assert_legible(ax, *, on_the_page=True):
    ax.figure.savefig(io.BytesIO(), format="raw")
    boxes = [(text.get_text(), Text.get_window_extent(text)) for text in texts_of(ax)]
    clashes = [(s, t) for (s, a), (t, b) in itertools.combinations(boxes, 2) if a.overlaps(b)]
    assert clashes == []
    if on_the_page:
        page = ax.figure.bbox.padded(1)
        assert [s for s, box in boxes if page.count_contains(box.corners()) < 4] == []


def node_points(ax, G):
    names = {str(node): node for node in G}
    return {names[text.get_text()]: text.xy for text in ax.texts if text.get_text() in names}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("weights", [[1], [0], [0, 0, 1, 50, 0.001]], ids=str)
def test_tree_labels_do_not_overlap(shape, weights):
    ax = nxy.draw_tree(long_named(shape, weights), dict(zip(LONG, shuffled(LONG), strict=True)))
    assert set(LONG) <= {text.get_text() for text in ax.texts}
    assert_legible(ax)


@pytest.mark.parametrize("shape", ["path", "y"])
def test_labels_stay_apart_in_the_callers_axes_after_a_resize(shape):
    G = long_named(shape, [0, 1, 9])
    figure = Figure(figsize=(16, 12))
    axes = figure.subplots(2, 2).ravel()
    assert nxy.draw_tree(G, ax=axes[0]) is axes[0]
    assert nxy.draw_swaps(G, LONG, shuffled(LONG), ax=axes[1]) is axes[1]
    assert nxy.draw_matrix(np.arange(105), labels=LONG, ax=axes[2]) is axes[2]
    figure.set_size_inches(11, 7)
    for ax in axes[:3]:
        assert_legible(ax, on_the_page=False)
    assert plt.get_fignums() == []


def test_swap_and_matrix_labels_do_not_overlap():
    assert_legible(nxy.draw_swaps(long_named("y", [0, 0.123456, 3]), LONG[1:], shuffled(LONG[1:])))
    assert_legible(nxy.draw_matrix(np.arange(105), labels=LONG))
    assert_legible(nxy.draw_matrix(np.arange(105), labels=[name * 9 for name in LONG]))


def test_dollar_signs_stay_text():
    names = [r"$\nosuch{$", "$5 to $10", "a_b^c"]
    G = nx.path_graph(names)
    for ax in (
        nxy.draw_tree(G),
        nxy.draw_swaps(G, names, names[::-1]),
        nxy.draw_swaps(
            G, dict(zip(names, "xyz", strict=True)), dict(zip(names, "zxy", strict=True)),
            on="positions",
        ),
        nxy.draw_matrix([1, 2, 3], labels=names),
    ):  # fmt: skip
        svg = io.StringIO()
        with plt.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(svg, format="svg")
        assert all(f">{name}<" in svg.getvalue() for name in names)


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
    ax = nxy.draw_tree(comb, {5: -2000, -2000: 5})
    assert len(ax.collections[0].get_segments()) == comb.number_of_edges()
    assert {text.get_text() for text in ax.texts} == {"5", "-2000", "100"}  # And a scale bar.
    assert_legible(nxy.draw_tree(nx.empty_graph(["alone"])))


def test_a_figure_survives_pickling():
    G = nxy.y_tree(1, 1, 1)
    for ax in (nxy.draw_tree(G), nxy.draw_swaps(G, ["a1", "b1"], ["b1", "a1"])):
        assert_legible(pickle.loads(pickle.dumps(ax.figure)).axes[0])


def column(ax, x):
    return [text.get_text() for text in sorted(ax.texts, key=lambda t: t.xy[1]) if text.xy[0] == x]


def test_swaps_lead_from_a_to_b_through_the_unranked_row():
    ax = nxy.draw_swaps(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"], ["b1", "c1", "a1"])
    assert column(ax, 0) == ["a1", "b1", "c1", "o"]
    assert column(ax, 5) == ["b1", "c1", "a1", "o"]
    assert [text.get_text() for text in ax.get_yticklabels()] == ["1", "2", "3", "unranked"]
    assert [text.get_text() for text in ax.get_xticklabels()] == [f"{n}\n(1)" for n in (1, 2, 3, 4)]


def test_a_transform_on_positions_is_drawn_with_what_is_proved():
    swaps = (nxy.Swap(0, "hub", 1), nxy.Swap("hub", 1, 1), nxy.Swap(0, "hub", 1))
    transform = nxy.Transform(swaps, 3, 2, on="positions")
    ax = nxy.draw_swaps(nx.path_graph([0, "hub", 1]), ["x", "y"], transform)
    assert column(ax, 4) == ["y", "x", "(empty)"]
    assert ax.get_title() == "3 swaps, total cost 3 (an upper bound; lower bound 2)"


def test_equal_rankings_need_no_swaps():
    ax = nxy.draw_swaps(nx.path_graph("xy"), ["x", "y"], ["x", "y"])
    assert ax.get_title().startswith("0 swaps, total cost 0")
    assert_legible(ax)


@pytest.mark.parametrize("form", [np.asarray, squareform, lambda d: [Fraction(x) for x in d]])
def test_the_heat_map_groups_clusters_and_keeps_each_value_with_its_labels(form):
    spots = {"a": 0, "X": 100, "b": 1, "Y": 103, "c": 3, "Z": 104}
    ax = nxy.draw_matrix(form(pdist([[x] for x in spots.values()])), labels=spots)
    order = [text.get_text() for text in ax.get_yticklabels()]
    assert [text.get_text() for text in ax.get_xticklabels()] == order
    assert {frozenset(order[:3]), frozenset(order[3:])} == {frozenset("abc"), frozenset("XYZ")}
    expected = [[abs(spots[u] - spots[v]) for v in order] for u in order]
    assert ax.images[0].get_array().tolist() == expected
    assert ax.images[0].colorbar.ax.get_ylabel() == "Distance"


def test_unclustered_rows_are_numbered_from_one():
    ax = nxy.draw_matrix([9, 1, 8], cluster=False)
    assert [text.get_text() for text in ax.get_yticklabels()] == ["1", "2", "3"]
    assert nxy.draw_matrix([]).images[0].get_array().tolist() == [[0]]


def test_a_matrix_of_bounds_says_so():
    bounds = nxy.pairwise_distances(
        nx.star_graph(4), [[1, 2, 3, 4], [2, 3, 4, 1], [4, 3, 2, 1]], bound="upper"
    )
    for ax in (nxy.draw_matrix(bounds), nxy.draw_matrix(bounds.tolist(), bound="upper")):
        assert ax.images[0].colorbar.ax.get_ylabel() == "Upper bound on the distance"
    with pytest.raises(exceptions.OptionError, match="holds upper bounds"):
        nxy.draw_matrix(bounds, bound="lower")


Y = nxy.y_tree(1, 1, 1)
STRAY = nxy.Transform((nxy.Swap("a1", "b1", 2),), 2, 2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nxy.draw_tree(nx.cycle_graph(3)), "not a tree"),
        (lambda: nxy.draw_tree(Y, {"a1": "b11", "b11": "a1"}), "Did you mean 'b1'"),
        (lambda: nxy.draw_tree(Y, ["a1", "b1"]), r"dict\(zip"),
        (lambda: nxy.draw_tree(Y, labels=["a1"]), "labels must"),
        (lambda: nxy.draw_tree(Y, ax=Figure()), "ax must"),
        (lambda: nxy.draw_tree(nxy.y_tree([10**400], 1, 1)), "too long"),
        (lambda: nxy.draw_swaps(Y, ["a1", "c1"], STRAY), "'b1'"),
        (lambda: nxy.draw_swaps(nx.path_graph(2), ["a1", "b1"], STRAY), "not a node"),
        (lambda: nxy.draw_swaps(nx.path_graph(301), range(301), range(301)), "room for 300"),
        (lambda: nxy.draw_matrix([1, 2]), "shape"),
        (lambda: nxy.draw_matrix(np.zeros((2, 3))), "shape"),
        (lambda: nxy.draw_matrix([[0, 1], [1]]), "differ in length"),
        (lambda: nxy.draw_matrix([[0, 1], [2, 0]]), "symmetric"),
        (lambda: nxy.draw_matrix([1, math.nan, 2]), "finite"),
        (lambda: nxy.draw_matrix(["x"]), "numbers"),
        (lambda: nxy.draw_matrix([1], labels="abc"), "3 labels for 2 rows"),
        (lambda: nxy.draw_matrix([1], cmap="virids"), "viridis"),
        (lambda: nxy.draw_matrix(np.broadcast_to(0, (10**6, 10**6))), "room for 5,000"),
    ],
)
def test_bad_input_is_refused_before_a_figure_is_opened(call, message):
    with pytest.raises(nxy.YTreeError, match=message):
        call()
    assert plt.get_fignums() == []


def test_without_matplotlib_the_error_names_the_extra():
    code = (
        "import sys; sys.modules['matplotlib'] = None\n"
        "import nx_ytree as nxy; nxy.draw_tree(nxy.y_tree(1, 1, 1))"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "MissingExtraError: Drawing needs the 'plot' extra" in result.stderr
