"""On both engines: nearest neighbours among stored rankings, and the links between them."""

from fractions import Fraction

import networkx as nx
import pytest
from cases import shuffles
from exhaustive import distances_from_identity
from store.places import typed

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.store import LinkInfo
from nx_ytree.store.rows import scanning

LINKS = (
    "MATCH (a:YTreeRanking)-[s:YTREE_SIMILAR]->(b:YTreeRanking) "
    "RETURN a.row AS a, b.row AS b, s.distance AS distance, s.weight AS weight, s.bound AS bound"
)
Y = nx.Graph()
Y.add_weighted_edges_from([(0, 1, 3), (1, 2, 1), (1, 3, 2), (3, 4, 5)])


def true_distances(G, on):
    costs = distances_from_identity(G)

    def distance(a, b):
        image = dict(zip(a, b, strict=True)) if on == "items" else dict(enumerate(map(b.index, a)))
        return costs[tuple(image.get(node, node) for node in G)]

    return distance


def as_set(G):
    return {(*sorted((u, v)), repr(data)) for u, v, data in G.edges(data=True)}


@pytest.mark.parametrize(("on", "items"), [("items", range(5)), ("positions", "abcde")])
def test_neighbours_and_links_agree_with_exhaustive_search(store, monkeypatch, on, items):
    monkeypatch.setattr(scanning, "_ITEMS_IN_A_CHUNK", 50)
    query, *rows = shuffles(items, 31, 0)
    distance = true_distances(Y, on)
    store.save_tree("tree", Y)
    store.save_rankings("poll", rows[:12], tree="tree")
    store.append_rankings("poll", rows[12:])

    def ranked(one):
        return sorted(enumerate(distance(one, other) for other in rows), key=lambda pair: pair[1])

    assert store.nearest("poll", query, k=7, on=on) == ranked(query)[:7]
    assert store.nearest("poll", query, k=99, on=on) == ranked(query)

    graph = store.link_nearest("poll", k=2, on=on)
    expected = {
        (*sorted((a, b)), cost)
        for a, one in enumerate(rows)
        for b, cost in [pair for pair in ranked(one) if pair[0] != a][:2]
    }
    links = store.query(LINKS)
    assert sorted((link["a"], link["b"], link["distance"]) for link in links) == sorted(expected)
    for link in links:
        assert (link["weight"], link["bound"]) == (graph[link["a"]][link["b"]]["weight"], None)
    assert store.list_rankings()[0].links == LinkInfo(len(expected), 2, "weight", on, None)


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_bounds_work_on_any_tree_and_are_labelled(store, bound):
    G = nx.balanced_tree(3, 3)
    query, *rows = shuffles(G, 9, 0)
    store.save_tree("tree", G)
    store.save_rankings("poll", rows, tree="tree")
    found = store.nearest("poll", query, k=3, bound=bound)
    assert (found, found.bound) == (nxy.nearest(G, query, rows, k=3, bound=bound), bound)
    graph = store.link_nearest("poll", k=2, bound=bound)
    assert as_set(graph) == as_set(nxy.similarity_graph(G, rows, k=2, bound=bound))
    assert {link["bound"] for link in store.query(LINKS)} == {bound}
    assert store.load_links("poll").graph["bound"] == store.list_rankings()[0].links.bound == bound


def test_links_come_back_exact_and_by_the_weight_asked_for(store):
    G = nx.Graph([("a", "b", {"km": Fraction(1, 3)}), ("b", "c", {"km": 2**70})])
    rows = [list("abc"), list("bac"), list("acb")]
    store.save_tree("tree", G)
    store.save_rankings("poll", nxy.Profile("abc", rows, [4, 0, 1], ["x", 1, None]), tree="tree")
    assert store.nearest("poll", rows[0], weight="km") == [(0, 0), (1, Fraction(1, 3)), (2, 2**70)]
    graph, loaded = store.link_nearest("poll", k=1, weight="km"), store.load_links("poll")
    assert loaded[0][1]["distance"] == Fraction(1, 3)
    assert as_set(loaded) == as_set(graph)
    assert typed([loaded.graph, *loaded.nodes(data=True)]) == typed(
        [graph.graph, *graph.nodes(data=True)]
    )


def test_links_are_replaced_and_never_outlive_their_data(store):
    rows = shuffles(Y, 6, 0)
    store.save_tree("tree", Y)
    store.save_rankings("poll", rows, tree="tree")
    store.link_nearest("poll", k=3)
    for change in (
        lambda: store.append_rankings("poll", rows[:1]),
        lambda: store.save_tree("tree", nx.path_graph(Y), replace=True),
        lambda: store.save_rankings("poll", rows, tree="tree", replace=True),
        lambda: store.delete_rankings("poll"),
    ):
        edges = store.link_nearest("poll", k=1).number_of_edges()
        assert len(store.query(LINKS)) == edges > 0
        change()
        assert store.query(LINKS) == []
        with pytest.raises(errors.NameNotFoundError):
            store.load_links("poll")


def test_links_of_data_that_changed_meanwhile_are_not_written(store):
    rows = shuffles(Y, 4, 0)
    store.save_tree("tree", Y)
    store.save_rankings("poll", rows, tree="tree")
    with pytest.raises(errors.StoreBusyError, match="Link it again"):
        store.link_nearest("poll", progress=lambda *_: store.append_rankings("poll", rows))
    assert store.query(LINKS) == []


def test_bad_requests_are_refused_and_keep_the_old_links(store):
    store.save_tree("tree", Y)
    store.save_rankings("loose", shuffles(Y, 2, 0))
    store.save_rankings("poll", shuffles(Y, 2, 0), tree="tree")
    store.link_nearest("poll")
    for call, error, message in [
        (lambda: store.nearest("loose", list(Y)), errors.OptionError, "without a tree"),
        (lambda: store.link_nearest("loose"), errors.OptionError, "without a tree"),
        (lambda: store.nearest("poll", [0, 1]), errors.RankingError, "same items"),
        (lambda: store.link_nearest("poll", k=0), errors.OptionError, "k must"),
        (lambda: store.link_nearest("poll", on="rows"), errors.OptionError, "on must"),
        (lambda: store.link_nearest("poll", weight=max), errors.OptionError, "a name or None"),
    ]:
        with pytest.raises(error, match=message):
            call()
    assert len(store.query(LINKS)) == 1


def test_one_ranking_has_no_links(store):
    store.save_tree("tree", Y)
    store.save_rankings("poll", [list(Y)], tree="tree")
    store.link_nearest("poll")
    assert (list(store.load_links("poll")), store.query(LINKS)) == ([0], [])
