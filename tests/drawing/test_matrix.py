"""What `draw_matrix` shows."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

import nx_ytree as nxy
from nx_ytree import exceptions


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


def test_the_colours_span_the_distances_and_not_the_diagonal():
    assert nxy.draw_matrix([100, 104, 101]).images[0].get_clim() == (100, 104)
    assert nxy.draw_matrix([7, 7, 7]).images[0].get_clim() == (0, 7)
    image = nxy.draw_matrix([0, *np.linspace(100, 110, 433), 999]).images[0]
    assert image.get_clim() == pytest.approx((100.2, 109.8), abs=0.05)
    assert image.colorbar.extend == "both"


@pytest.mark.parametrize("cluster", [True, False])
def test_the_strip_shows_each_columns_bloc(cluster):
    bloc_of = dict(zip("abcdefg", "xyxyxzy", strict=True))
    ax = nxy.draw_matrix(np.arange(21), labels=bloc_of, blocs=bloc_of, cluster=cluster)
    legend = ax.get_legend()
    key = {
        patch.get_facecolor(): text.get_text()
        for patch, text in zip(legend.get_patches(), legend.get_texts(), strict=True)
    }
    strip = ax.collections[-1]
    shown = ""
    for path, colour in zip(strip.get_paths(), strip.get_facecolors(), strict=True):
        shown += key[tuple(colour)] * round(path.get_extents().width)
    assert shown == "".join(bloc_of[text.get_text()] for text in ax.get_xticklabels())
    assert shown == ("xxxyyyz" if cluster else "xyxyxzy")


@pytest.mark.parametrize(
    ("metric", "name"),
    [
        ("swaps", "Swap distance"),
        ("displacement", "Displacement"),
        (nxy.Footrule(discount=0.9, depth=10), "Footrule distance (discount 0.9, depth 10)"),
    ],
)
def test_the_colour_bar_names_the_metric(metric, name):
    assert nxy.draw_matrix([1, 2, 3], metric=metric).images[0].colorbar.ax.get_ylabel() == name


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
