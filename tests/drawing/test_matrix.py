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
