"""On both engines: what queries can walk to, and what they can compare."""

import doctest
import math
import re
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl
import pytest
from store.pinned import graph_of
from store.places import typed

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.store.schema import properties

MANUAL = Path(__file__).parents[2] / "docs" / "database.md"
BALLOTS = nxy.Profile(
    "abcd",
    [
        nxy.PartialRanking([["c", "a"], ["d"]]),
        nxy.PartialRanking([]),
        list("dcba"),
        nxy.PartialRanking([["b"], ["d", "a", "c"]]),
    ],
    [2, 1, 0, 5],
    ["ann", "bo", 3, "di"],
)


def values(store, cypher):
    return [tuple(row.values()) for row in store.query(cypher)]


def hierarchy(store):
    rows = values(
        store,
        "MATCH (:YTree {name: 'tree'})-[:YTREE_HAS_NODE]->(n) "
        "OPTIONAL MATCH (n)-[:YTREE_PARENT]->(p) RETURN n.name AS a, p.name AS b, n.depth AS c",
    )
    return {node: (parent, depth) for node, parent, depth in rows}


def test_the_manual_answers_its_questions_alike_on_every_engine(store):
    section = MANUAL.read_text("utf-8").split("\n## Questions\n")[1].split("\n## From the")[0]
    blocks = "".join(re.findall(r"^```pycon\n(.*?)^```", section, re.M | re.S))
    names = {"store": store, "nx": nx, "nxy": nxy}
    test = doctest.DocTestParser().get_doctest(blocks, names, "Questions", str(MANUAL), 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert blocks.count("store.query(") >= 7
    assert not result.failed


def test_tied_items_share_a_place_and_unranked_ones_have_none(store):
    store.save_rankings("poll", BALLOTS)
    store.append_rankings("poll", nxy.Profile("db", [nxy.PartialRanking([["b"]])], labels=["ed"]))
    loaded = store.load_rankings("poll")
    assert typed(loaded[:4]) == typed(BALLOTS)
    assert loaded[4] == nxy.PartialRanking([["b"]], "abcd")
    found = values(
        store,
        "MATCH (:YTreeProfile {name: 'poll'})-[:YTREE_HAS_RANKING]->(r)-[k:YTREE_RANKS]->(i) "
        "RETURN r.row AS row, k.place AS place, i.name AS name ORDER BY row, place, name",
    )
    expected = "01a 01c 03d 21d 22c 23b 24a 31b 32a 32c 32d 41b"
    assert ["".join(map(str, row)) for row in found] == expected.split()
    items = values(store, "MATCH (r:YTreeRanking) RETURN r.items AS items ORDER BY r.row")
    assert ["".join(names) for [names] in items] == ["cad", "", "dcba", "bdac", "b"]
    for other in ([list("ab")], [nxy.PartialRanking([["z"]])]):
        with pytest.raises(errors.RankingError, match="the new batch"):
            store.append_rankings("poll", other)


def test_a_tree_hangs_from_its_own_root_or_from_a_chosen_one(store):
    down = nx.DiGraph([("b", "c"), ("a", "b"), ("b", "d")])
    named = nx.Graph(down.edges, root="d")
    for G, root, expected in [
        (down, None, "a"),
        (down.reverse(), None, "a"),
        (down, "c", "c"),
        (named, None, "d"),
        (nx.Graph([("b", "a"), ("b", "c"), ("c", "d"), ("d", "e")]), None, "b"),
        (nx.path_graph("abcde"), None, "c"),
    ]:
        store.save_tree("tree", G, root=root, replace=True)
        assert typed(store.load_tree("tree")) == typed(G)
        paths = nx.shortest_path(G.to_undirected(), expected)
        assert hierarchy(store) == {n: ([None, *p][-2], len(p) - 1) for n, p in paths.items()}
    with pytest.raises(errors.UnknownNodeError, match=r"root is 'A'.*Did you mean 'a'"):
        store.save_tree("other", down, root="A")


def test_items_lead_to_the_nodes_of_whichever_tree_is_theirs(store):
    def nodes():
        cypher = "MATCH (i:YTreeItem)-[:YTREE_IS]->(n) RETURN i.name AS i, n.tree_name, n.depth"
        return sorted(values(store, cypher))

    store.save_tree("tree", nx.path_graph("ab"), root="a")
    store.save_rankings("poll", [], tree="tree")
    store.append_rankings("poll", [["b", "a"]])
    assert nodes() == [("a", "tree", 0), ("b", "tree", 1)]
    store.save_tree("tree", nx.path_graph("abc"), root="c", replace=True)
    assert nodes() == [("a", "tree", 2), ("b", "tree", 1)]
    store.save_tree("tree", nx.path_graph(2), replace=True)  # A tree of places.
    assert nodes() == []
    store.delete_rankings("poll")
    store.delete_tree("tree")
    assert not any(graph_of(store).values())


def test_plain_attributes_are_properties_whatever_their_names(store):
    G = nx.path_graph("abc")
    G.nodes["a"].update(price=2, hot=True, note="", name="Assam", Depth=9, tags=["x"], gap=math.nan)
    G.nodes["b"].update({"price": Fraction(7, 2), "note": "1", "prix d'été; a from b": 1})
    G.nodes["c"].update({"x` = 1 //\\u0060$rows": "odd", "_id": 4, "": False, 5: "no name"})
    store.save_tree("tree", G, root="a")
    assert typed(store.load_tree("tree")) == typed(G)
    fixed = {"id", "tree_name", "label", "attributes"}
    nodes = [{k: v for k, v in n.items() if k not in fixed} for n in graph_of(store)["YTreeNode"]]
    assert nodes == [
        {
            "name": "a",
            "depth": 0,
            "price": 2,
            "hot": True,
            "note": "",
            "name_text": "Assam",
            "Depth_number": 9,
        },
        {"name": "b", "depth": 1, "price": 3.5, "note": "1", "prix d'été; a from b": 1},
        {
            "name": "c",
            "depth": 2,
            "x_ = 1 //_u0060_rows": "odd",
            "id_number": 4,
            "attribute": False,
        },
    ]


def test_a_property_has_one_kind_at_a_time_and_says_when_it_is_taken(place):
    def priced(*prices, key="price"):
        G = nx.path_graph(len(prices))
        nx.set_node_attributes(G, dict(enumerate(prices)), key)
        return G

    def prices(name):
        cypher = f"MATCH (n:YTreeNode) WHERE n.{name} IS NOT NULL RETURN n.{name} AS p ORDER BY p"
        return [price for [price] in values(store, cypher)]

    with place.open() as store:
        store.save_tree("one", priced("2", "10"))
        store.save_tree("one", priced(2, 10), replace=True)
    with place.open() as store:
        assert prices("price") == [2, 10]
        with pytest.warns(errors.DataWarning, match="text values of .*'price' are .*'price_text'"):
            store.save_tree("two", priced("free", 0.5))
        assert (prices("price"), prices("price_text")) == ([0.5, 2, 10], ["free"])
        store.save_tree("three", priced(7, key="Price"))
        assert 7 in prices("Price")


def test_past_the_most_properties_the_rarest_are_only_stored(store, monkeypatch):
    monkeypatch.setattr(properties, "MAX_PROPERTIES", 1)
    records = [{"rare": 1, "common": 1}, {"common": 2}]
    with pytest.warns(errors.DataWarning, match="such as 'rare'"):
        store.save_rankings("poll", [["a"]] * 2, attributes=records)
    assert store.load_attributes("poll") == records
    assert [row.get("rare") or row["common"] for row in graph_of(store)["YTreeRanking"]] == [1, 2]


def test_voters_attributes_follow_their_rows(store):
    expected = [{"age": 67, "count": "x"}, {}, {"age": 30.5}, {"age": 61, "pets": ["cat"]}]
    store.save_rankings(
        "poll", BALLOTS, attributes={"di": expected[3], "ann": expected[0], 3: expected[2]}
    )
    store.append_rankings("poll", BALLOTS[:1])
    store.append_rankings("poll", BALLOTS[1:2], attributes=[{"age": 90, "town": "Ayr"}])
    assert typed(store.load_attributes("poll")) == typed(
        [*expected, {}, {"age": 90, "town": "Ayr"}]
    )
    cypher = "MATCH (r:YTreeRanking) WHERE r.age > 60 RETURN r.name, r.count, r.town ORDER BY r.row"
    assert values(store, cypher) == [("ann", 2, None), ("di", 5, None), ("bo", 1, "Ayr")]


def test_attributes_come_in_several_shapes_and_doubtful_ones_are_refused(embedded):
    two = nxy.Profile("a", [["a"]] * 2, labels=["ann", "bo"])
    indexed = pd.DataFrame({"age": [None, 67]}, index=["bo", "ann"])
    with embedded.open() as store:
        for i, given in enumerate([indexed, pl.DataFrame({"age": [67, None]})]):
            store.save_rankings(str(i), two, attributes=given)
            assert store.load_attributes(str(i)) == [{"age": 67}, {}]
        for rankings, given, message in [
            (two, [{}], "for 1 rows, not 2"),
            (two, {"age": [1]}, "1 values for 2 rows"),
            (two, {"anne": {"age": 1}}, "Did you mean 'ann'"),
            (two, {"age": indexed["age"]}, "pass a frame"),
            (two, indexed.loc[["bo", "bo"]], "several rows for 'bo'"),
            (two, [67, 30], "a dict for each row"),
            (two, [{"born": pd.Timestamp(0)}, {}], "attributes of row 0"),
            ([["a"]] * 2, indexed, "name no voters"),
        ]:
            with pytest.raises(errors.YTreeError, match=message):
                store.save_rankings("poll", rankings, attributes=given)
        assert len(store.list_rankings()) == 2


def test_neighbours_and_links_take_any_metric_and_links_remember_it(store):
    G, metric = nx.path_graph("abcd"), nxy.Footrule(discount=[3, Fraction(1, 2)], normalized=True)
    store.save_tree("tree", G)
    store.save_rankings("poll", BALLOTS, tree="tree")
    for each in ("displacement", "footrule", metric):
        for query in (list("dabc"), ["d"], nxy.PartialRanking([["b", "d"]])):
            assert store.nearest("poll", query, metric=each) == nxy.nearest(
                G, query, BALLOTS, metric=each
            )
    graph = store.link_nearest("poll", k=1, metric=metric)
    assert nx.utils.graphs_equal(graph, nxy.similarity_graph(G, BALLOTS, k=1, metric=metric))
    assert nx.utils.graphs_equal(graph, store.load_links("poll"))
    assert store.list_rankings()[0].links.metric == metric
    with pytest.raises(errors.RankingError, match="footrule"):
        store.nearest("poll", list("abcd"))


def test_links_and_clusters_outlive_a_change_of_node_attributes_but_not_of_a_length(store):
    G = nx.path_graph("abcd")
    store.save_tree("tree", G)
    store.save_rankings("poll", BALLOTS, tree="tree")
    links, blocs = (
        store.link_nearest("poll", k=1, metric="footrule"),
        store.link_clusters("poll", 2),
    )
    G = nx.path_graph("dcba")
    G.nodes["a"]["price"] = 2
    store.save_tree("tree", G, root="a", replace=True)
    assert nx.utils.graphs_equal(store.load_links("poll"), links)
    assert store.load_clusters("poll") == blocs
    priced = "MATCH (i:YTreeItem)-[:YTREE_IS]->(n:YTreeNode) WHERE n.price = 2 RETURN i.name"
    assert values(store, priced) == [("a",)]
    G.edges["a", "b"]["weight"] = 2
    store.save_tree("tree", G, replace=True)
    [info] = store.list_rankings()
    assert (info.links, info.clusters) == (None, None)


def test_a_profiles_attributes_are_saved_and_come_back(store, tmp_path):
    own = {"age": (67, None, 1.5, 30), "ward": ("n", "s", "n", "s"), "note": (None,) * 4}
    profile = nxy.Profile(BALLOTS.items, BALLOTS, attributes=own)
    store.save_rankings("poll", profile)
    assert typed(dict(store.load_rankings("poll").attributes)) == typed(own)
    assert values(store, "MATCH (r:YTreeRanking) WHERE r.age > 60 RETURN r.row") == [(0,)]
    store.append_rankings("poll", profile[:1], attributes={"ward": ["e"], "tags": [["x"]]})
    store.export_to(tmp_path / "all.jsonl")
    store.import_from(tmp_path / "all.jsonl", replace=True)
    loaded = store.load_rankings("poll").attributes
    assert (loaded["ward"], loaded["age"][4], "tags" in loaded) == ((*"nsns", "e"), 67, False)
    assert store.load_attributes("poll")[4]["tags"] == ["x"]


def test_pagerank_on_the_graph_of_voters_and_items(store):
    store.save_rankings("poll", BALLOTS)
    G = store.graph_from_query(
        "MATCH (r:YTreeRanking)-[k:YTREE_RANKS]->(i:YTreeItem) "
        "RETURN r.row, i.name, 1.0 / k.place AS weight"
    )
    places = {0: {"c": 1, "a": 1, "d": 3}, 2: {"d": 1, "c": 2, "b": 3, "a": 4}}
    places[3] = {"b": 1, "d": 2, "a": 2, "c": 2}
    expected = nx.Graph()
    for row, items in places.items():
        expected.add_weighted_edges_from((row, item, 1 / place) for item, place in items.items())
    assert nx.utils.graphs_equal(G, expected)
    assert nx.pagerank(G) == pytest.approx(nx.pagerank(expected))


def test_clusters_come_back_equal_and_never_outlive_their_data(store):
    G = nx.path_graph("abcd")
    store.save_tree("tree", G)
    store.save_rankings("poll", BALLOTS, tree="tree")
    blocs = nxy.k_medoids(G, BALLOTS, 2)
    store.save_clusters("poll", nxy.k_medoids(G, BALLOTS, 3))
    assert store.link_clusters("poll", 2) == blocs == store.load_clusters("poll")
    members = "MATCH (r:YTreeRanking)-[:YTREE_IN]->(c) RETURN c.number, c.voters ORDER BY r.row"
    assert values(store, members) == [(label, blocs.sizes[label]) for label in blocs.labels]
    for other, message in [(BALLOTS[:3], "3 rows, not 4"), (list(BALLOTS), "sizes")]:
        with pytest.raises(errors.RankingError, match=message):
            store.save_clusters("poll", nxy.k_medoids(G, other, 2))
    for change in (
        lambda: store.save_tree("tree", nx.path_graph("badc"), replace=True),
        lambda: store.append_rankings("poll", BALLOTS),
    ):
        store.save_clusters("poll", blocs)
        change()
        assert values(store, "MATCH (c:YTreeCluster) RETURN c.id") == []
        with pytest.raises(errors.NameNotFoundError, match="no clusters"):
            store.load_clusters("poll")


def test_shares_and_ties_come_back_from_the_store_and_from_an_export(store, tmp_path):
    ballots = nxy.Profile.from_rankings([[1], [2], [3]], [40, 38, 22], incomplete="keep")
    blocs = nxy.k_medoids(nx.star_graph(3), ballots, 2, sample_weight=[1, 1, 0.1])
    assert blocs.shares == pytest.approx((41.1 / 80.2, 39.1 / 80.2))
    store.save_rankings("poll", ballots)
    store.save_clusters("poll", blocs)
    store.export_to(tmp_path / "all.jsonl")
    first = store.load_clusters("poll")
    store.delete_rankings("poll")
    store.import_from(tmp_path / "all.jsonl")
    for loaded in (first, store.load_clusters("poll")):
        assert (loaded, loaded.shares, loaded.tied) == (blocs, blocs.shares, blocs.tied)


def test_a_large_delete_leaves_the_other_profiles_whole(store):
    store.save_rankings("kept", BALLOTS)
    before = graph_of(store)
    store.save_rankings("large", [list("abcde")] * 2_100)
    assert values(store, "MATCH ()-[k:YTREE_RANKS]->() RETURN count(k)") == [(10_511,)]
    store.delete_rankings("large")
    assert graph_of(store) == before
