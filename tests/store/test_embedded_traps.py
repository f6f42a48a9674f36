"""What LadybugDB does wrong or silently, and the guard against each.

Its locking is in test_embedded_file.py, and its text handling in test_contract_saving.py.
"""

import random
import re

import ladybug
import networkx as nx
import pytest
from store.places import census, typed

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.store.draft import Draft
from nx_ytree.store.engines.ladybug import engine, tables


@pytest.fixture
def store(embedded):
    with embedded.open() as opened:
        yield opened


@pytest.fixture
def sent(monkeypatch):
    """The connection and the text of each statement that the real engine is given."""
    log, execute = [], ladybug.Connection.execute

    def recorded(connection, cypher, *arguments):
        assert "INSTALL" not in cypher.upper(), "This would reach the network."
        log.append((connection, cypher))
        return execute(connection, cypher, *arguments)

    monkeypatch.setattr(ladybug.Connection, "execute", recorded)
    return log


def copies(sent):
    return [(connection, cypher) for connection, cypher in sent if cypher.startswith("COPY")]


def test_each_copy_has_a_connection_of_its_own(store, sent, monkeypatch):
    """The same COPY twice on a connection crashes; and one in a transaction can be rolled back."""
    monkeypatch.setattr(tables, "_BATCH_SIZE", 2)
    store.save_rankings("poll", [[0, 1]] * 6)
    of_rankings = [cypher for _, cypher in copies(sent) if cypher.startswith("COPY YTreeRanking")]
    assert of_rankings == of_rankings[:1] * 3
    for connection, _ in copies(sent):
        assert sum(other is connection for other, _ in sent) == 1


def test_rows_go_in_by_copy_from_a_parameter_and_never_from_a_file(store, sent):
    """CSV alters text, and UNWIND ... MATCH ... CREATE takes minutes on a large tree."""
    store.save_tree("secret tree", nx.path_graph([f"secret {i}" for i in range(3000)]))
    store.save_rankings("secret poll", [["secret 0"]], tree="secret tree")
    pattern = r"COPY (\w+)(?:\(.*?\))? FROM \((?:UNWIND|MATCH)"
    tables = [re.match(pattern, cypher)[1] for _, cypher in copies(sent)]
    assert len(tables) == len(set(tables)) == 10
    assert len(sent) < 70
    assert not any("secret" in cypher for _, cypher in sent)


def test_a_refused_save_sends_no_write(store, sent):
    store.save_tree("tree", nx.path_graph(3))
    sent.clear()
    for save in (
        lambda: store.save_tree("tree", nx.path_graph(2)),
        lambda: store.save_tree("other", nx.path_graph([0, object()])),
        lambda: store.save_rankings("poll", [[7, 8, 9, 10]], tree="tree"),
    ):
        with pytest.raises(errors.YTreeError):
            save()
    assert sent
    assert not any(re.search("COPY|SET|CREATE|DELETE|BEGIN", cypher) for _, cypher in sent)


def test_saves_that_fail_in_their_transaction_need_no_rollback(store, sent, monkeypatch):
    """ROLLBACK raises after a failed statement, and a rolled-back COPY hangs a later COMMIT."""
    rng, expected, failures = random.Random(1), {}, 0
    change = Draft.change

    def failing(draft):
        planned = change(draft)
        return planned._replace(statements=[*planned.statements, ("RETURN 1 / 0", {})])

    for _ in range(16):
        name, action, G = rng.choice("ab"), rng.random(), nx.path_graph(rng.randint(2, 3000))
        if action < 0.4:
            with monkeypatch.context() as patch, pytest.raises(errors.StoreError, match="zero"):
                patch.setattr(Draft, "change", failing)
                store.save_tree(name, G, replace=True)
            failures += 1
        elif action < 0.6 and name in expected:
            store.delete_tree(name)
            del expected[name]
        else:
            store.save_tree(name, G, replace=True)
            expected[name] = len(G)
        assert {
            tree.name: len(store.load_tree(tree.name)) for tree in store.list_trees()
        } == expected
    assert failures > 2
    assert census(store) == (len(expected), sum(expected.values()), 0, 0)
    assert not any("ROLLBACK" in cypher for _, cypher in sent)


def test_a_users_failed_copy_does_not_spoil_later_saves(store):
    store.query("CREATE NODE TABLE Mine(id INT64 PRIMARY KEY)")
    for size in (2, 3):
        with pytest.raises(errors.QueryError, match="duplicated"):
            store.query("COPY Mine FROM (UNWIND $ids AS id RETURN id)", {"ids": [1, 2, 1]})
        store.save_tree("tree", nx.path_graph(size), replace=True)
    assert census(store) == (1, 3, 0, 0)


def test_paths_do_not_stop_at_30_hops(store):
    store.save_tree("line", nx.path_graph(100))
    cypher = "MATCH (:YTreeNode {name: '0'})-[:YTREE_EDGE%s]->(b) RETURN count(b) AS reached"
    assert store.query(cypher % "*1..200") == [{"reached": 99}]
    for unbounded in ("*", "*2..", "* SHORTEST", "* ALL SHORTEST 1..", "*  (e, n | WHERE true)"):
        with pytest.raises(errors.QueryError, match="upper bound"):
            store.query(cypher % unbounded)


def test_extensions_transactions_and_scripts_never_reach_the_engine(store, sent):
    for cypher, message in [
        ("INSTALL json", "download"),
        ("/* x */ force\ninstall json", "download"),
        ("PROFILE INSTALL json", "download"),
        ("RETURN 1; INSTALL json", "one statement"),
        ("BEGIN TRANSACTION", "transaction"),
        ("ROLLBACK", "transaction"),
    ]:
        with pytest.raises(errors.QueryError, match=message):
            store.query(cypher)
    assert sent == []


def test_the_guards_leave_text_comments_and_arithmetic_alone(store):
    cypher = "RETURN '; BEGIN -[*]- $x' AS `a;b`, [2 * 3] AS c; // $y; ROLLBACK"
    assert store.query(cypher) == [{"a;b": "; BEGIN -[*]- $x", "c": [6]}]


def test_nodes_are_not_renamed_as_in_ladybugs_networkx_export(store):
    G = nx.Graph([("YTreeNode_1", 1), (1, "1")])
    store.save_tree("tree", G)
    assert typed(store.load_tree("tree")) == typed(G)


def test_an_export_moves_data_to_a_file_that_shares_nothing_with_the_engines(store, tmp_path):
    """Older releases of the engine cannot open its newer files."""
    store.save_tree("tree", nx.path_graph(2))
    store.export_to(tmp_path / "all.jsonl")
    assert "ladybug" not in (tmp_path / "all.jsonl").read_text("utf-8").lower()
    with nxy.open_store(tmp_path / "new.db") as new:
        new.import_from(tmp_path / "all.jsonl")
        assert typed(new.load_tree("tree")) == typed(nx.path_graph(2))


def test_a_long_scan_does_not_fill_the_engines_cache(store, monkeypatch):
    opened, database = [], ladybug.Database
    monkeypatch.setattr(ladybug, "Database", lambda p, **k: opened.append(p) or database(p, **k))
    for _ in range(2 * engine._MAX_CACHED_READS + 1):
        assert store._access.engine.read_streaming("RETURN 1", {}) == [[1]]
    assert len(opened) == 3
