from itertools import combinations

import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage

import nx_ytree as nxy
from nx_ytree.exceptions import (
    EmptyTreeError,
    FormatError,
    NotATreeError,
    OptionError,
    WeightError,
    WrongTypeError,
)

ROWS = [
    ("sencha", "hot", "tea"),
    ("assam", "hot", "tea"),
    ("cocoa", "hot", None),
    ("iced", "cold", "tea"),
]


def distances(G, items):
    T = nxy.TreeMetric.from_graph(G)
    return [T.distance(u, v) for u, v in combinations(items, 2)]


def test_subgroups_of_different_groups_stay_apart():
    items = [row[0] for row in ROWS]
    assert distances(nxy.tree_from_groups(ROWS), items) == [2, 3, 6, 3, 6, 5]
    G = nxy.tree_from_groups(ROWS, lengths=[1, 100, 10])
    assert distances(G, items) == [2, 12, 222, 12, 222, 212]


def test_groups_never_merge_with_items(tmp_path):
    groups = {"root": "root", 1: 1, 2: 1, "group 1": "root", "alone": float("nan")}
    G = nxy.tree_from_groups(groups)
    assert distances(G, groups) == [4, 4, 2, 3, 2, 4, 3, 4, 3, 3]
    nxy.write_tree(G, tmp_path / "t.csv")
    assert nxy.read_tree(tmp_path / "t.csv").adj == G.adj


@pytest.mark.parametrize(
    ("groups", "error", "message"),
    [
        ([("a", "x"), ("a", "y")], NotATreeError, r"groups\[1\]: 'a' is in both 'x' and 'y'"),
        ([("a", None, "y")], NotATreeError, "no group above"),
        ([(None, "x")], NotATreeError, "item is missing"),
        ([], EmptyTreeError, "no items"),
        ({"hot": ["tea", "cocoa"]}, WrongTypeError, "one group"),
        (["item", "group"], WrongTypeError, "must be a row"),
        ("groups.csv", WrongTypeError, "read_tree"),
    ],
)
def test_bad_groups(groups, error, message):
    with pytest.raises(error, match=message):
        nxy.tree_from_groups(groups)


@pytest.mark.parametrize("lengths", [[1], [1, 1, -1]])
def test_bad_lengths(lengths):
    with pytest.raises(OptionError, match="lengths"):
        nxy.tree_from_groups(ROWS, lengths=lengths)


@pytest.mark.parametrize(
    ("header", "order", "options"),
    [
        ("item,group,subgroup\n", (0, 1, 2), {}),
        ("Drinks\nSub-category,Drink,CATEGORY\n", (2, 0, 1), {}),
        ("drink,heat,kind\n", (0, 1, 2), {"format": "groups"}),
        ("", (0, 1, 2), {"format": "groups", "header": False}),
    ],
)
def test_table_of_groups(file, header, order, options):
    text = header + "".join(",".join(row[i] or "" for i in order) + "\n" for row in ROWS)
    assert nxy.read_tree(file(text), **options).adj == nxy.tree_from_groups(ROWS).adj


def test_an_edge_list_may_have_a_node_called_group(file):
    G = nxy.read_tree(file("a,group1\nb,group1\n"))
    assert set(G["group1"]) == {"a", "b"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,group\ntea,hot\nhot,drinks\n", "line 3: 'hot' is both"),
        ("item,group\ntea,hot\ncocoa,\n", "line 3: 'cocoa' has no group"),
        ("item,group\ntea,hot\ncocoa,Hot\n", "line 3: 'Hot' and 'hot' look like one"),
        ("item,group,weight\ntea,hot,2\n", "'weight' would be lost"),
    ],
)
def test_ambiguous_tables_of_groups(file, text, message):
    with pytest.raises(FormatError, match=message):
        nxy.read_tree(file(text))


@pytest.mark.parametrize("method", ["single", "complete", "average", "ward"])
def test_linkage_gives_cophenetic_distances(method):
    Z = linkage(np.random.default_rng(0).integers(4, size=(30, 3)), method)
    assert distances(nxy.tree_from_linkage(Z), range(30)) == pytest.approx(cophenet(Z))


def test_linkage_labels():
    G = nxy.tree_from_linkage([[0, 1, 3, 2]], np.array(["cluster2", "b"]))
    assert distances(G, ["cluster2", "b"]) == [3]
    assert {type(node) for node in G} == {str}


@pytest.mark.parametrize(
    ("Z", "labels", "error"),
    [
        ([[0, 1, 2, 2], [2, 3, 1, 3]], None, WeightError),
        ([[0, 1, float("nan"), 2]], None, WeightError),
        ([[1, 2, 1, 2]], None, NotATreeError),
        ([[0, 0, 1, 2]], None, NotATreeError),
        ([[0, 0.5, 1, 2]], None, NotATreeError),
        ([1.0, 2.0, 3.0], None, WrongTypeError),
        ([[0, 1, 1, 2]], ["a"], OptionError),
        ([[0, 1, 1, 2]], ["a", "a"], OptionError),
    ],
)
def test_bad_linkage(Z, labels, error):
    with pytest.raises(error):
        nxy.tree_from_linkage(Z, labels)
