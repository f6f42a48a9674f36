"""Format version 1, which every later release must open.

Never edit or regenerate the files in format_1/: they stand for what users have stored. They hold
the same made-up data three ways: as an export, as LadybugDB 0.22.0 wrote it, and as the nodes and
relationships of any engine. A new version gets a folder of its own, and then only the three tests
of what is written may move on to it.
"""

import gzip
import json
import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from store.places import census, typed

import nx_ytree as nxy
from nx_ytree.store import LinkInfo, ProfileInfo, TreeInfo

FOLDER = Path(__file__).parent / "format_1"
EXPORT = FOLDER / "export.jsonl"
GRAPH = json.loads((FOLDER / "graph.json").read_text("utf-8"))
ENDS = {
    "YTREE_EDGE": ("YTreeNode", "YTreeNode", "id"),
    "YTREE_USES": ("YTreeProfile", "YTree", "name"),
    "YTREE_SIMILAR": ("YTreeRanking", "YTreeRanking", "id"),
}


def assert_holds_the_data(store):
    G = nx.Graph(note="made up", tags={"a", 1})
    G.add_nodes_from(["1", 1, ("é", 2), ""])
    G.nodes[1]["kinds"] = [None, True, 1.0, -math.inf, 2**64]
    G.nodes["é", 2].update({1: frozenset({2}), "$x": Decimal("1.10")})
    G.add_edge("1", 1, weight=2)
    G.add_edge(1, ("é", 2), weight=Fraction(1, 4), colour="red")
    G.add_edge(1, "")
    poll = nxy.Profile(["1", 1, ""], [["1", 1, ""], [1, "1", ""]], [3, 0], ["Zoë", 7])
    links = nx.Graph([(0, 1, {"distance": 2, "weight": 0.5})], bound="upper")
    links.add_nodes_from([(0, {"count": 3, "label": "Zoë"}), (1, {"count": 0, "label": 7})])
    assert store.list_trees() == [TreeInfo("café", 4)]
    assert store.list_rankings() == [
        ProfileInfo("loose", None, 1, 2, 1, None),
        ProfileInfo("poll", "café", 2, 3, 3, LinkInfo(1, 1, "weight", "items", "upper")),
    ]
    assert typed(store.load_tree("café")) == typed(G)
    assert typed(store.load_rankings("poll")) == typed(poll)
    assert typed(store.load_rankings("loose")) == typed(nxy.Profile("xy", ["yx"]))
    assert typed(store.load_links("poll")) == typed(links)


def assert_can_be_changed(store):
    store.append_rankings("loose", [["x", "y"]])
    store.save_tree("café", nx.path_graph([1, "1", ""]), replace=True)
    store.delete_rankings("poll")
    assert store.load_rankings("loose").rankings == (("y", "x"), ("x", "y"))
    assert census(store) == (1, 3, 1, 2)


@pytest.fixture
def old_file(tmp_path):
    path = tmp_path / "old.db"
    path.write_bytes(gzip.decompress((FOLDER / "ladybug-0.22.0.db.gz").read_bytes()))
    return path


def test_an_old_file_opens(old_file):
    with nxy.open_store(old_file) as store:
        assert_holds_the_data(store)
        assert_can_be_changed(store)


def test_an_old_file_with_an_unfinished_save_is_mended(old_file):
    first = 99 << 32
    with nxy.open_store(old_file) as store:
        store.query("CREATE (:YTreeRanking {id: $id})", {"id": first})
        garbage = f'[["YTreeRanking", {first}, {first + 5}, null]]'
        store.query("MATCH (s:YTreeStore) SET s.garbage = $garbage", {"garbage": garbage})
    with nxy.open_store(old_file) as store:
        assert census(store) == (1, 4, 2, 3)
        assert_holds_the_data(store)


def test_an_old_servers_data_opens(bolt):
    with bolt.open() as store:
        store.query("CREATE (:YTreeStore {id: 0, format: 1, revision: 5, garbage: '[]'})")
        for name, rows in GRAPH.items():
            cypher = f"CREATE (x:{name}) SET x = row"
            if name in ENDS:
                a, b, key = ENDS[name]
                cypher = (
                    f"MATCH (a:{a} {{{key}: row[0]}}), (b:{b} {{{key}: row[1]}}) "
                    f"CREATE (a)-[x:{name}]->(b) SET x = row[2]"
                )
            store.query(f"UNWIND $rows AS row {cypher}", {"rows": rows})
        assert_holds_the_data(store)
        assert_can_be_changed(store)


def test_an_old_export_imports(store):
    store.import_from(EXPORT)
    assert_holds_the_data(store)


def test_the_export_is_written_byte_for_byte_as_before(store, tmp_path):
    store.import_from(EXPORT)
    store.export_to(tmp_path / "again.jsonl")
    assert (tmp_path / "again.jsonl").read_bytes() == EXPORT.read_text("utf-8").encode()


def test_a_new_store_records_its_version(store):
    store.save_rankings("poll", [])
    assert store.query("MATCH (s:YTreeStore {id: 0}) RETURN s.format AS format") == [{"format": 1}]


def test_the_graph_is_written_as_before(place, store):
    """Users' own Cypher depends on these labels and properties."""
    if place.is_server:  # Its writers spend a revision on the lock, which would shift the ids.
        store.query("CREATE (:YTreeStore {id: 0, format: 1, revision: -1, garbage: '[]'})")
    store.import_from(EXPORT)
    for name, expected in GRAPH.items():
        if name in ENDS:
            key = ENDS[name][2]
            cypher = f"MATCH (a)-[x:{name}]->(b) RETURN a.{key} AS s, b.{key} AS t, x ORDER BY s, t"
            rows = [list(row.values()) for row in store.query(cypher)]
        else:
            key = next(iter(expected[0]))
            rows = [row["x"] for row in store.query(f"MATCH (x:{name}) RETURN x ORDER BY x.{key}")]
        assert json.dumps(rows, sort_keys=True) == json.dumps(expected, sort_keys=True)
