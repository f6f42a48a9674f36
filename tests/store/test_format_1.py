"""Format version 1, which every later release must open.

Never edit or regenerate the files in format_1/: they stand for what users have stored. They hold
the same made-up data three ways: as an export, as LadybugDB 0.22.0 wrote it, and as the nodes and
relationships of any engine.
"""

import gzip
import json
import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from store.pinned import graph_of, pinned_graph
from store.places import census, typed

import nx_ytree as nxy
from nx_ytree.store import LinkInfo, ProfileInfo, TreeInfo

FOLDER = Path(__file__).parent / "format_1"
EXPORT = FOLDER / "export.jsonl"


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


def test_an_old_neo4j_store_opens(bolt, restore_format_1):
    with restore_format_1(bolt).open() as store:
        assert_holds_the_data(store)
        assert_can_be_changed(store)


def test_an_old_export_imports(store):
    store.import_from(EXPORT)
    assert_holds_the_data(store)


def test_the_graph_still_has_all_that_it_had(store):
    """Users' own Cypher depends on these labels and properties."""

    def old_part(now, old):
        if isinstance(old, list):
            return [*now[:2], old_part(now[2], old[2])]
        return {
            name: now[name].replace(',"metric":"swaps"', "") if name == "links" else now[name]
            for name in old
        }

    store.import_from(EXPORT)
    old = pinned_graph(FOLDER)
    for name, rows in graph_of(store, old).items():
        kept = [old_part(*pair) for pair in zip(rows, old[name], strict=True)]
        assert json.dumps(kept, sort_keys=True) == json.dumps(old[name], sort_keys=True)
