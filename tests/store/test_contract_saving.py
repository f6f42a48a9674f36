"""On both engines, what is saved comes back equal, and what is refused changes nothing."""

import datetime
import enum
import math
import random
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from store.places import census, typed

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.store import ProfileInfo, TreeInfo
from nx_ytree.store.engines.bolt import writer
from nx_ytree.store.engines.ladybug import tables
from nx_ytree.store.rows import scanning

AWKWARD_TEXT = [
    *("", " ", "1", "1.0", "NULL", "null", "true", "nan", "NA", "[]", "[a,b]", "[1]", "{}"),
    *('{"a": 1}', '{"$tuple":[1]}', '"', "'", "\\", "\\n", "a,b", "a\nb", "a\r\nb", "\t", "\0"),
    *("a\0b", "\x01\x02\x03\x04\x05\x06\x07\x08", "\ue000", "\ufeff", "\u2028", "é", "e\u0301"),
    *("木", "🌳", "$rows", "2024-01-02", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "#1:0"),
    "'}) DETACH DELETE n //",
    "x" * 5000,
]
OTHER_LABELS = [1, -1, 2**63, -(2**70), 2.5, False, (), (1,), ("1",), (1, ("a", 2)), Fraction(1, 3)]
ATTRIBUTES = {
    "none": None,
    "flags": [True, False],
    "numbers": [1, 1.0, -0.0, 1e-320, math.inf, math.nan, 10**5000, Decimal("1.10")],
    "nested": {"a": [{"b": ()}], "": {}},
    "keys": {1: "int", "1": "str", (1, 2): "tuple"},
    "like a tag": {"$tuple": [1]},
    "sets": [{1, "1"}, frozenset({(1, 2)})],
    "text": AWKWARD_TEXT,
}


def test_a_tree_comes_back_as_a_plain_graph_after_reopening(place, parties):
    with place.open() as store:
        store.save_tree("parties", parties)
    with place.open() as store:
        G = store.load_tree("parties")
        assert store.list_trees() == [TreeInfo("parties", 7)]
    assert type(G) is nx.Graph
    assert typed(G) == typed(parties)


def test_labels_keep_their_type_and_text(store):
    labels = [*AWKWARD_TEXT, *OTHER_LABELS, frozenset({1, 2})]
    G = nx.path_graph(labels)
    profile = nxy.Profile(labels, [labels[::-1]] * len(labels), labels=labels)
    store.save_tree("tree", G)
    store.save_rankings("poll", profile, tree="tree")
    assert typed(store.load_tree("tree")) == typed(G)
    assert typed(store.load_rankings("poll")) == typed(profile)


@pytest.mark.parametrize("texts", [AWKWARD_TEXT, AWKWARD_TEXT[1:]], ids=["empty", "none-empty"])
def test_queries_see_text_exactly(store, texts):
    store.save_tree("tree", nx.path_graph(texts))
    store.save_rankings("poll", [texts])
    names = store.query("MATCH (n:YTreeNode) RETURN n.name AS name ORDER BY n.id")
    assert [row["name"] for row in names] == texts
    assert store.query("MATCH (r:YTreeRanking) RETURN r.items AS items") == [{"items": texts}]


def test_any_text_is_a_name(store):
    names = ["1", "[1]", '{"a": 1}', "a\0b", "A", "a", " a", "木\n", "'}) DETACH DELETE t //"]
    for size, name in enumerate(names, 1):
        store.save_tree(name, nx.path_graph(size))
    store.save_rankings(names[1], [[0]], tree=names[2])
    assert store.list_trees() == [TreeInfo(name, names.index(name) + 1) for name in sorted(names)]
    assert store.list_rankings() == [ProfileInfo(names[1], names[2], 1, 1, 1, None)]
    rows = store.query("MATCH (n:YTreeNode) RETURN DISTINCT n.tree_name AS name")
    assert sorted(row["name"] for row in rows) == sorted(names)
    store.delete_tree(names[-1])
    assert len(store.list_trees()) == len(names) - 1


def test_weights_and_attributes_keep_their_types(store):
    weights = [0, 1, 1.0, 0.1, 5e-324, 1.7976931348623157e308, 10**400, Fraction(1, 3), Decimal(2)]
    G = nx.path_graph(len(weights) + 2)
    nx.set_edge_attributes(G, dict(zip(G.edges, weights, strict=False)), "weight")
    for attributes in (G.graph, G.nodes[3], G.edges[3, 4]):
        attributes.update({**ATTRIBUTES, 7: "a key that is not text"})
    store.save_tree("tree", G)
    assert typed(store.load_tree("tree")) == typed(G)
    rows = store.query("MATCH ()-[e:YTREE_EDGE]->() RETURN e.weight AS w ORDER BY e.position")
    assert [row["w"] for row in rows] == [*weights[:6], math.inf, 1 / 3, 2, 1]


def test_numpy_values_come_back_as_the_built_in_ones_they_equal(store):
    store.save_tree("tree", nx.Graph([(np.int64(1), np.str_("a"), {"weight": np.float32(0.5)})]))
    store.save_rankings("poll", np.array([[1, 0], [0, 1]]))
    assert typed(store.load_tree("tree")) == typed(nx.Graph([(1, "a", {"weight": 0.5})]))
    assert typed(store.load_rankings("poll").rankings) == typed(((1, 0), (0, 1)))


def test_metrics_views_and_single_nodes_are_saved(store, parties):
    metric, view = nxy.TreeMetric.from_graph(parties), parties.subgraph(["Obama", "Kerry"])
    for name, G in {"metric": metric, "view": view, "single": nx.empty_graph(1)}.items():
        store.save_tree(name, G)
    assert nxy.TreeMetric.from_graph(store.load_tree("metric")) == metric
    assert typed(store.load_tree("view")) == typed(view)
    assert typed(store.load_tree("single")) == typed(nx.empty_graph(1))


def test_data_of_several_batches_and_chunks_keeps_its_order(store, monkeypatch):
    monkeypatch.setattr(tables, "_BATCH_SIZE", 2_750)
    monkeypatch.setattr(writer, "BATCH_SIZE", 2_750)
    monkeypatch.setattr(scanning, "_ITEMS_IN_A_CHUNK", 21_000)
    rng, size, items = random.Random(0), 5_100, ["", "a", "b"]
    edges = [(f"n{rng.randrange(i)}", f"n{i}", {"weight": rng.random()}) for i in range(1, size)]
    G = nx.Graph(rng.sample(edges, len(edges)))
    profile = nxy.Profile(items, [rng.sample(items, 3) for _ in edges], range(len(edges)))
    store.save_tree("tree", G)
    store.save_rankings("poll", profile)
    assert typed(store.load_tree("tree")) == typed(G)
    assert store.load_rankings("poll") == profile


class Colour(enum.IntEnum):
    RED = 1


def test_what_cannot_be_kept_is_refused_before_anything_is_written(store):
    store.save_tree("tree", nx.path_graph(2))
    loop = []
    loop.append(loop)
    hashable = [
        object(),
        b"x",
        1j,
        Colour.RED,
        namedtuple("P", "x")(1),
        datetime.date.min,
        "\ud800",
    ]
    for value in [*hashable, loop, np.zeros(2), [{"deep": len}]]:
        for where in ("graph's attributes", "node 1", r"edge \(0, 1\)"):
            G = nx.path_graph(2)
            {"g": G.graph, "n": G.nodes[1], "e": G.edges[0, 1]}[where[0]]["bad"] = value
            with pytest.raises(errors.UnstorableError, match=where):
                store.save_tree("tree", G, replace=True)
    for label in [*hashable, math.nan, (1, math.nan), Decimal("-NaN")]:
        with pytest.raises(errors.UnstorableError, match="the node"):
            store.save_tree("other", nx.path_graph([0, label]))
        with pytest.raises(errors.UnstorableError, match="the item"):
            store.save_rankings("poll", [[0, label]])
        with pytest.raises(errors.UnstorableError, match="the row label"):
            store.save_rankings("poll", nxy.Profile([0], [[0]], labels=[label]))
    with pytest.raises(errors.UnstorableError, match="counts"):
        store.save_rankings("poll", nxy.Profile([0], [[0], [0]], [2**62, 2**62]))
    assert census(store) == (1, 2, 0, 0)
    assert typed(store.load_tree("tree")) == typed(nx.path_graph(2))


def test_bad_trees_rankings_and_names_are_refused(store):
    cycle_and_node = nx.disjoint_union(nx.cycle_graph(3), nx.empty_graph(1))
    for G, error in [
        (nx.cycle_graph(3), errors.NotATreeError),
        (cycle_and_node, errors.NotATreeError),
        (nx.Graph([(0, 1), (1, 1)]), errors.NotATreeError),
        (nx.empty_graph(2), errors.NotATreeError),
        (nx.Graph(), errors.EmptyTreeError),
        (nx.DiGraph([(0, 1), (2, 1), (2, 3)]), errors.UnsupportedGraphError),
        (nx.Graph([(0, 1, {"weight": -1})]), errors.WeightError),
        ("tree.csv", errors.WrongTypeError),
    ]:
        with pytest.raises(error):
            store.save_tree("tree", G)
    for rankings, error in [
        ([["a", "a"]], errors.RankingError),
        ([["a", "b"], ["a", "c"]], errors.RankingError),
        ([{"job": "a"}], errors.WrongTypeError),
        (["Obama", "Bush"], errors.YTreeError),
        ("ballots.csv", errors.WrongTypeError),
        ([[]], errors.UnstorableError),
    ]:
        with pytest.raises(error):
            store.save_rankings("poll", rankings)
    with pytest.raises(errors.WrongTypeError, match="name comes first"):
        store.save_tree(nx.path_graph(2), "tree")
    with pytest.raises(errors.OptionError, match="empty"):
        store.save_tree("", nx.path_graph(2))
    assert census(store) == (0, 0, 0, 0)


def test_saving_over_a_name_needs_replace_and_leaves_no_old_rows(store):
    store.save_tree("same", nx.path_graph(5))
    store.save_rankings("same", [[0, 1]] * 4, tree="same")
    with pytest.raises(errors.NameExistsError, match="replace=True"):
        store.save_tree("same", nx.path_graph(3))
    with pytest.raises(errors.NameExistsError, match="replace=True"):
        store.save_rankings("same", [[1, 0]])
    assert census(store) == (1, 5, 1, 4)
    store.save_tree("same", nx.star_graph(2), replace=True)
    assert store.list_rankings()[0].tree == "same"
    store.save_rankings("same", [["x"]], replace=True)
    assert typed(store.load_tree("same")) == typed(nx.star_graph(2))
    assert store.list_rankings() == [ProfileInfo("same", None, 1, 1, 1, None)]
    assert census(store) == (1, 3, 1, 1)


def test_deleting_takes_only_what_is_named(store):
    for name in ("a", "b"):
        store.save_tree(name, nx.path_graph(3))
        store.save_rankings(name, [[0, 1], [1, 0]], tree=name)
    with pytest.raises(errors.StoreError, match="is used by 'a'"):
        store.delete_tree("a")
    store.delete_rankings("a")
    store.delete_tree("a")
    assert census(store) == (1, 3, 1, 2)
    assert typed(store.load_tree("b")) == typed(nx.path_graph(3))
    assert store.load_rankings("b").rankings == ((0, 1), (1, 0))


def test_a_missing_name_is_a_key_error_that_says_what_there_is(store):
    assert store.list_trees() == store.list_rankings() == []
    with pytest.raises(KeyError, match="no trees yet"):
        store.load_tree("parties")
    store.save_tree("parties", nx.path_graph(2))
    for call in (store.load_tree, store.delete_tree):
        with pytest.raises(errors.NameNotFoundError, match=r"Did you mean 'parties'\?"):
            call("partys")
    for call in (store.load_rankings, store.delete_rankings, store.load_links):
        with pytest.raises(errors.NameNotFoundError, match="name of a tree"):
            call("parties")
    with pytest.raises(errors.NameNotFoundError):
        store.save_rankings("poll", [[0, 1]], tree="other")


def test_a_profile_always_fits_its_tree(store, parties):
    store.save_tree("parties", parties)
    with pytest.raises(errors.UnknownNodeError, match=r"Did you mean 'Obama'\?"):
        store.save_rankings("poll", [["Obamma", "Bush"]], tree="parties")
    store.save_rankings("poll", [["Obama", "Bush"]], tree="parties")
    with pytest.raises(errors.UnknownNodeError, match="'Bush'"):
        store.save_tree("parties", nx.path_graph(["Obama", "Kerry"]), replace=True)
    assert typed(store.load_tree("parties")) == typed(parties)


def test_appended_rows_follow_with_their_counts_and_labels(store):
    store.save_rankings("poll", [])
    assert len(store.load_rankings("poll")) == 0
    store.append_rankings("poll", nxy.Profile("abc", ["cab"], [2**62], ["first"]))
    store.append_rankings("poll", [])
    store.append_rankings("poll", nxy.Profile("cba", ["bca", "abc"], [0, 2], [2, None]))
    expected = nxy.Profile("abc", ["cab", "bca", "abc"], [2**62, 0, 2], ["first", 2, None])
    for rankings, message in [
        (nxy.Profile("abd", ["abd"], labels=["x"]), "only the new batch has 'd'"),
        ([list("abc")], "have labels"),
        (nxy.Profile("abc", ["abc"], [2**62], ["x"]), "counts"),
    ]:
        with pytest.raises(errors.YTreeError, match=message):
            store.append_rankings("poll", rankings)
    assert typed(store.load_rankings("poll")) == typed(expected)
    assert store.list_rankings() == [ProfileInfo("poll", None, 3, 3, 2**62 + 2, None)]


def test_rows_deleted_by_hand_are_noticed_and_can_be_saved_again(store):
    store.save_rankings("poll", [[0, 1], [1, 0]])
    store.query("MATCH (r:YTreeRanking) WHERE r.row = 1 DETACH DELETE r")
    with pytest.raises(errors.StoreFormatError, match=r"damaged.*'poll'"):
        store.load_rankings("poll")
    store.save_rankings("poll", [[1, 0]], replace=True)
    assert store.load_rankings("poll").rankings == ((1, 0),)


def test_a_closed_store_says_so(store):
    assert repr(store) == f"<Store at {store.location}>"
    store.close()
    store.close()
    assert repr(store) == f"<Closed store at {store.location}>"
    for call in (store.list_trees, lambda: store.query("RETURN 1")):
        with pytest.raises(errors.StoreError, match="closed"):
            call()


def test_a_newer_format_is_neither_opened_nor_written_to(place):
    with place.open() as store:
        store.save_tree("tree", nx.path_graph(2))
        store.query("MATCH (s:YTreeStore) SET s.format = 3")
        with pytest.raises(errors.StoreFormatError, match="Upgrade"):
            store.delete_tree("tree")
        assert census(store) == (1, 2, 0, 0)
    with pytest.raises(errors.StoreFormatError, match=r"format 3.*Upgrade"):
        place.open()
