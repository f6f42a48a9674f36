"""A store of format 1 reads as it is, and its first write upgrades it, wholly or not at all."""

import os
from pathlib import Path

import networkx as nx
import pytest
from store.killing import kills, needs_kill
from store.pinned import FORMAT_1, graph_of, pinned_graph
from store.test_format_1 import EXPORT, assert_holds_the_data

import nx_ytree as nxy
from nx_ytree import exceptions as errors

OLD_GRAPH = pinned_graph(FORMAT_1)


@pytest.fixture
def old(place, restore_format_1):
    return restore_format_1(place)


@pytest.fixture(scope="module")
def as_if_saved_today(tmp_path_factory):
    """The pinned file's data was imported from the pinned export, so the ids agree too."""
    with nxy.open_store(tmp_path_factory.mktemp("today") / "new.db") as store:
        store.import_from(EXPORT)
        return without_links_text(graph_of(store))


def without_links_text(graph):
    """Format 1 does not name their metric."""
    return graph | {"YTreeProfile": [head | {"links": None} for head in graph["YTreeProfile"]]}


def test_reading_and_refused_writes_leave_the_format_alone(old, tmp_path):
    with old.open() as store:
        assert_holds_the_data(store)
        assert store.load_attributes("poll") == [{}, {}]
        assert store.nearest("poll", [1, "1", ""], k=1)[0].row == 1
        store.export_to(tmp_path / "all.jsonl")
        with pytest.raises(errors.NameExistsError):
            store.save_rankings("poll", [[1]])
        with pytest.raises(errors.QueryError, match=r"no YTREE_RANKS\. Upgrade it"):
            store.query("MATCH ()-[:YTREE_RANKS]->(i) RETURN i.name")
        assert (store.format, graph_of(store, OLD_GRAPH)) == (1, OLD_GRAPH)
    with nxy.open_store(tmp_path / "new.db") as new:
        new.import_from(tmp_path / "all.jsonl")
        assert_holds_the_data(new)


def test_the_upgraded_graph_is_the_one_that_a_save_makes(old, as_if_saved_today):
    with old.open() as store:
        old.declare(store, "REL TABLE MINE(FROM YTreeRanking TO YTreeNode)")
        store.query("MATCH (r:YTreeRanking {name: 'Zoë'}), (n:YTreeNode) CREATE (r)-[:MINE]->(n)")
        store.save_rankings("new", [])
        store.delete_rankings("new")
        assert (store.format, without_links_text(graph_of(store))) == (2, as_if_saved_today)
        assert store.query("MATCH ()-[m:MINE]->() RETURN count(m) AS mine") == [{"mine": 4}]
        assert_holds_the_data(store)


def test_old_attributes_become_properties(old):
    with old.open() as store:
        store.query("""MATCH (n:YTreeNode {label: '"1"'}) SET n.attributes = '{"price":2}'""")
        store.upgrade()
        assert store.query("MATCH (n:YTreeNode) WHERE n.price < 3 RETURN n.label AS label") == [
            {"label": '"1"'}
        ]


def test_a_tree_damaged_by_hand_can_still_be_replaced(old):
    with old.open() as store:
        store.query("MATCH (n:YTreeNode {name: ''}) DETACH DELETE n")
        store.save_tree("café", nx.path_graph([1, "1", ""]), replace=True)
        assert len(store.query("MATCH (i:YTreeItem)-[:YTREE_IS]->() RETURN i")) == 3


def test_the_file_keeps_its_permissions_and_its_links(embedded, restore_format_1, tmp_path):
    path, link = Path(restore_format_1(embedded).location), tmp_path / "link.db"
    path.chmod(0o640)
    link.symlink_to(path)
    with nxy.open_store(link) as store:
        store.upgrade()
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o640)
    assert {*os.listdir(tmp_path)} - {"store.db.lock"} == {"link.db", "store.db"}


@needs_kill
@pytest.mark.slow
@pytest.mark.usefixtures("no_lease")
@pytest.mark.parametrize("in_batches", [False, True], ids=["small", "large"])
def test_a_kill_at_any_stage_leaves_one_format_or_the_other(
    old, restore_format_1, as_if_saved_today, in_batches
):
    if in_batches and not old.is_server:
        pytest.skip("a file is upgraded in one way only")
    formats = set()
    for returned in kills(old, "upgrade()", in_batches):
        with old.open() as store:
            assert_holds_the_data(store)
            formats.add(store.format)
            if store.format == 2:
                assert without_links_text(graph_of(store)) == as_if_saved_today
            elif old.is_server:  # What is left must not be in the way of the next attempt.
                store.upgrade()
                assert without_links_text(graph_of(store)) == as_if_saved_today
            else:
                assert graph_of(store, OLD_GRAPH) == OLD_GRAPH
                assert len(store.query("CALL show_tables() RETURN name")) == len(OLD_GRAPH) + 1
            assert store.format == 2 or not returned
        restore_format_1(old)
    assert formats == {1, 2}
    assert old.is_server or len(os.listdir(Path(old.location).parent)) <= 2
