"""Format version 2, which every later release must open.

Never edit or regenerate the files in format_2/: they stand for what users have stored. They hold
the same made-up data three ways: as an export, as LadybugDB 0.22.0 wrote it, and as the nodes and
relationships of any engine.
"""

import gzip
import json
from fractions import Fraction

import networkx as nx
from store.pinned import FORMAT_2, graph_of, pinned_graph, put_graph
from store.places import typed

import nx_ytree as nxy

ITEMS = ["tea", 1, ("é", 2)]
POLL = nxy.Profile.from_rankings(
    [
        ITEMS,
        nxy.PartialRanking([["tea", 1]], items=ITEMS),
        nxy.PartialRanking([[("é", 2)]], items=ITEMS),
        nxy.PartialRanking([], items=ITEMS),
    ],
    [3, 1, 2, 0],
    ["Zoë", 7, "x", "blank"],
    incomplete="keep",
)
VOTERS = [{"age": 30, "ward": "north"}, {"age": 41.5}, {"count": True}, {}]
METRIC = nxy.Footrule(discount=Fraction(1, 2), depth=2)


def taxonomy():
    G = nx.DiGraph(note="made up")
    G.add_node("tea", price=2.5, name="Tea", tags={"hot"})
    G.add_edge("hot", "tea", weight=2)
    G.add_edge("hot", 1, weight=Fraction(1, 4), colour="red")
    G.add_edges_from([("all", "hot"), ("all", ("é", 2))])
    return G


def assert_holds_the_data(store):
    G = taxonomy()
    assert typed(store.load_tree("café")) == typed(G) and store.load_tree("café").is_directed()
    assert store.load_rankings("poll") == POLL
    assert store.load_rankings("loose") == nxy.Profile("xy", ["yx"])
    assert typed(store.load_attributes("poll")) == typed(VOTERS)
    links = {(0, 1): 9 / 32, (1, 3): 25 / 64, (2, 3): 75 / 128}
    assert {(u, v): d for u, v, d in store.load_links("poll").edges(data="distance")} == links
    blocs = store.load_clusters("poll")
    assert (blocs.medoids, blocs.labels.tolist(), blocs.metric) == ((0, 2), [0, 0, 1, 1], METRIC)
    assert (blocs.shares, blocs.tied) == ((4 / 6, 2 / 6), None)


def assert_can_be_changed(store):
    store.append_rankings("loose", [["x", "y"]])
    store.delete_rankings("poll")
    store.delete_tree("café")
    assert store.load_rankings("loose").rankings == (("y", "x"), ("x", "y"))
    assert store.query("MATCH (n:YTreeNode) RETURN count(*) AS n") == [{"n": 0}]


def test_a_pinned_file_opens(tmp_path):
    path = tmp_path / "pinned.db"
    path.write_bytes(gzip.decompress((FORMAT_2 / "ladybug-0.22.0.db.gz").read_bytes()))
    with nxy.open_store(path) as store:
        assert_holds_the_data(store)
        assert_can_be_changed(store)


def test_a_pinned_neo4j_store_opens(bolt):
    put_graph(bolt, FORMAT_2, "format: 2, revision: 6")
    with bolt.open() as store:
        assert_holds_the_data(store)
        assert_can_be_changed(store)


def test_a_pinned_export_imports_as_the_pinned_graph(store):
    """Users' own Cypher depends on these labels and properties."""
    store.import_from(FORMAT_2 / "export.jsonl")
    assert_holds_the_data(store)
    now, pinned = (json.dumps(x, sort_keys=True) for x in (graph_of(store), pinned_graph(FORMAT_2)))
    assert now == pinned
