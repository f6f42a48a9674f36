"""What all of the pictures keep to: legible plain text, and clear refusals."""

import io
import math
import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from figures import LONG, assert_legible, long_named, shuffled
from matplotlib.figure import Figure

import nx_ytree as nxy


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
        nxy.draw_matrix([1, 2, 3], blocs=names),
        nxy.draw_places(G, [names] * 3, names),
        nxy.draw_places(nxy.tree_from_groups(dict(enumerate(names))), [[0, 1, 2]]),
    ):  # fmt: skip
        svg = io.StringIO()
        with plt.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(svg, format="svg")
        assert all(f">{name}<" in svg.getvalue() for name in names)


def test_a_figure_survives_pickling():
    G = nxy.y_tree(1, 1, 1)
    pictures = (nxy.draw_map(G, ROWS, [0, 1]), nxy.draw_places(G, ROWS))
    for ax in (nxy.draw_tree(G), nxy.draw_swaps(G, *ROWS), *pictures):
        assert_legible(pickle.loads(pickle.dumps(ax.figure)).axes[0])


Y = nxy.y_tree(1, 1, 1)
ROWS = [["a1", "b1"], ["b1", "a1"]]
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
        (lambda: nxy.draw_swaps(nx.path_graph(301), range(301), range(301)), "at most 300"),
        (lambda: nxy.draw_tree(Y, items="a1"), "items must"),
        (lambda: nxy.draw_tree(Y, items=["a2"]), "not a node"),
        (lambda: nxy.draw_tree(Y, prune="yes"), "prune must"),
        (lambda: nxy.draw_map(Y, []), "no voters"),
        (lambda: nxy.draw_map(Y, ROWS, counts=[0, 0]), "no voters"),
        (lambda: nxy.draw_map(Y, ROWS, [0]), "1 labels for 2"),
        (lambda: nxy.draw_map(Y, ROWS, 3), "result of k_medoids"),
        (lambda: nxy.draw_map(Y, ROWS, [[0], [1]]), "result of k_medoids"),
        (lambda: nxy.draw_map(Y, ROWS, metric="kendall"), "metric must"),
        (lambda: nxy.draw_map(Y, ROWS, seed=-1), "seed must"),
        (lambda: nxy.draw_places(Y, [["a1", "b11"]]), "'b11'"),
        (lambda: nxy.draw_places(Y, ROWS, {0, 1}), "result of k_medoids"),
        (lambda: nxy.draw_places(Y, ROWS, on="places"), "on must"),
        (lambda: nxy.draw_places(Y, [[], []]), "every ballot is blank"),
        (lambda: nxy.draw_blocs(Y, ROWS, "xy"), "no such attribute"),
        (lambda: nxy.draw_matrix([1], metric="kendall"), "metric must"),
        (lambda: nxy.draw_matrix([1], blocs=[0, 1, 2]), "3 labels for 2"),
        (lambda: nxy.draw_matrix([1, 2]), "shape"),
        (lambda: nxy.draw_matrix(np.zeros((2, 3))), "shape"),
        (lambda: nxy.draw_matrix([[0, 1], [1]]), "differ in length"),
        (lambda: nxy.draw_matrix([[0, 1], [2, 0]]), "symmetric"),
        (lambda: nxy.draw_matrix([1, math.nan, 2]), "finite"),
        (lambda: nxy.draw_matrix(["x"]), "numbers"),
        (lambda: nxy.draw_matrix([1], labels="abc"), "3 labels for 2 rows"),
        (lambda: nxy.draw_matrix([1], cmap="virids"), "viridis"),
        (lambda: nxy.draw_matrix(np.broadcast_to(0, (10**6, 10**6))), "at most 5,000"),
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
