"""A server that is busy, small, restarted, behind TLS, or at the end of a bad line."""

import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import neo4j
import networkx as nx
import pytest
from store.neo4j_server import HOST
from store.neo4j_server.relay import COMMIT, relay_to
from store.pinned import graph_of
from store.places import census

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.store.engines.bolt import writer

ROW = [["a", "b"]]


@pytest.fixture
def relay(server):
    with relay_to(server.port) as running:
        yield running


@pytest.fixture(params=["small", "large"])
def either_size(request, monkeypatch):
    if request.param == "large":
        monkeypatch.setattr(writer, "SINGLE_TRANSACTION_LIMIT", 0)


@pytest.fixture
def sent(monkeypatch):
    """Each statement that the driver is given. One that starts with a key of `sent.answers` gets
    that error code instead, as from a server that has roles."""

    class Sent(list):
        answers = None

    def recording(run):
        def recorded(self, cypher, *rest):
            log.append(cypher)
            for start, codes in (log.answers or {}).items():
                if cypher.startswith(start) and (code := next(codes, None)):
                    raise neo4j.exceptions.Neo4jError._hydrate_neo4j(code=code, message="Refused.")
            return run(self, cypher, *rest)

        return recorded

    log = Sent()
    for runner in (neo4j.Session, neo4j.Transaction):
        monkeypatch.setattr(runner, "run", recording(runner.run))
    return log


@pytest.mark.parametrize("label", ["YTreeStore", "YTreeProfile"])
def test_a_lock_held_past_the_timeout_is_busy_and_stops_no_reader(server, bolt, label):
    with bolt.open(timeout=1) as store, server.driver() as driver, driver.session() as session:
        store.save_rankings("poll", ROW)
        with session.begin_transaction() as holder:
            holder.run(f"MATCH (n:{label}) SET n.held = true").consume()
            start = time.monotonic()
            with pytest.raises(errors.StoreBusyError, match=r"after 1 s.*Nothing was written"):
                store.append_rankings("poll", ROW)
            assert 1 <= time.monotonic() - start < 10  # Without a limit it would never end.
            assert len(store.load_rankings("poll")) == 1
            holder.rollback()
        store.append_rankings("poll", ROW)
        assert census(store) == (0, 0, 1, 2)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_port_that_never_answers_is_given_up_on(scheme):
    with socket.create_server((HOST, 0)) as silent:
        start = time.monotonic()
        with pytest.raises(errors.StoreConnectionError, match="Cannot reach"):
            nxy.open_store(f"{scheme}://{HOST}:{silent.getsockname()[1]}", timeout=1)
    assert time.monotonic() - start < 20  # The driver's own limit is 60.


def test_a_save_and_a_delete_can_be_larger_than_a_transactions_memory(bolt):
    rows = [list(range(10))] * 6_000
    with bolt.open() as store:
        with pytest.raises(errors.QueryError, match="memory"):  # The test's premise.
            store.query("CREATE (a) WITH a UNWIND range(1, 60000) AS i CREATE (a)-[:R {i: i}]->(a)")
        store.save_rankings("poll", rows)
        assert store.load_rankings("poll") == nxy.Profile.from_rankings(rows)
        assert store.query("MATCH ()-[k:YTREE_RANKS]->() RETURN count(k) AS k") == [{"k": 60_000}]
        store.delete_rankings("poll")
        assert not any(graph_of(store).values())


def test_a_value_that_no_transaction_can_hold_is_not_reported_as_busy(bolt):
    G = nx.path_graph(2)
    G.nodes[1]["essay"] = "x" * 20_000_000
    with bolt.open() as store:
        with pytest.raises(errors.StoreError, match=r"memory.*Nothing was written") as caught:
            store.save_tree("tree", G)
        assert not isinstance(caught.value, errors.StoreBusyError)
        assert not any(graph_of(store).values())


def test_tls_works_and_an_untrusted_certificate_is_named(server, bolt, monkeypatch):
    def opened(scheme):
        return nxy.open_store(bolt.location.replace("bolt", scheme), **bolt.options)

    for scheme in ("bolt+s", "neo4j+s"):
        with pytest.raises(errors.StoreConnectionError, match=r"not trusted.*SSL_CERT_FILE.*\+ssc"):
            opened(scheme)
    with opened("neo4j+ssc") as store:
        store.save_rankings("poll", ROW)
    monkeypatch.setenv("SSL_CERT_FILE", str(server.home / "certificates" / "public.crt"))
    with opened("neo4j+s") as store:
        store.append_rankings("poll", ROW)
        assert len(store.load_rankings("poll")) == 2


def test_a_server_that_is_killed_mid_save_loses_nothing_and_the_save_goes_on(
    server, bolt, monkeypatch
):
    insertion, steps = writer.statements.insertion, count(1)
    restart = threading.Thread(target=server.start)

    def killing(*arguments):
        if next(steps) == 4:
            server.kill()
            restart.start()
        return insertion(*arguments)

    with bolt.open(timeout=180) as store, bolt.open(timeout=0) as impatient:
        store.save_rankings("poll", ROW)
        monkeypatch.setattr(writer, "SINGLE_TRANSACTION_LIMIT", 0)
        monkeypatch.setattr(writer.statements, "insertion", killing)
        try:
            store.save_rankings("other", ROW * 5)
        finally:
            restart.join()
        assert census(impatient) == (0, 0, 2, 6)
        assert len(graph_of(store)["YTREE_RANKS"]) == 12


@pytest.mark.usefixtures("either_size")
@pytest.mark.parametrize("when", ["before", "after"])
def test_a_commit_that_is_lost_or_unanswered_happens_exactly_once(bolt, relay, when):
    with nxy.open_store(relay.url, **bolt.options) as store:
        store.save_rankings("poll", ROW)
        for lost in count(1):
            commits = count(1)
            relay.fate = lambda sent: when if COMMIT in sent and next(commits) == lost else None  # noqa: B023
            store.append_rankings("poll", ROW)
            relay.fate = lambda sent: None
            assert census(store) == (0, 0, 1, 1 + lost)
            assert len(graph_of(store, ["YTREE_RANKS"])["YTREE_RANKS"]) == 2 + 2 * lost
            if next(commits) <= lost:
                break
    assert lost > 1


def test_only_a_commit_that_cannot_be_asked_about_is_uncertain(bolt, relay):
    def last_words(marker, when):
        def fate(sent):
            relay.is_down = marker in sent
            return when if relay.is_down else None

        relay.is_down, relay.fate = False, fate

    with nxy.open_store(relay.url, **bolt.options, timeout=0.5) as store, bolt.open() as direct:
        direct.save_rankings("poll", ROW)
        last_words(b"YTREE_RANKS", "after")
        with pytest.raises(errors.StoreConnectionError, match="Nothing was written") as caught:
            store.append_rankings("poll", ROW)
        assert not isinstance(caught.value, errors.UncertainWriteError)
        assert census(direct) == (0, 0, 1, 1)
        last_words(COMMIT, "after")
        with pytest.raises(
            errors.UncertainWriteError, match="saved completely or not saved at all"
        ):
            store.append_rankings("poll", ROW)
        assert census(direct) == (0, 0, 1, 2)
        last_words(b"Mine", "after")
        with pytest.raises(errors.UncertainWriteError, match="may or may not"):
            store.query("CREATE (:Mine)")


def test_a_deadlock_in_a_users_statement_is_named_and_no_wait_is_claimed(server, bolt):
    def wait_until_blocked(number):
        blocked = "SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked' RETURN 1"
        deadline = time.monotonic() + 30
        while len(driver.execute_query(blocked).records) < number:
            assert time.monotonic() < deadline
            time.sleep(0.02)

    def lock(label):
        return f"MATCH (n:{label}) SET n.held = true WITH count(n) AS {label} "

    with bolt.open() as store, server.driver() as driver, ThreadPoolExecutor(2) as pool:
        store.query("CREATE (:A), (:B), (:Gate)")
        with driver.session() as one, driver.session() as another:
            rival, gate = one.begin_transaction(), another.begin_transaction()
            # The server gives up the transaction with fewer locks.
            rival.run(lock("B") + "UNWIND range(1, 50) AS i CREATE (:C)-[:R]->(:C)").consume()
            gate.run(lock("Gate") + "RETURN 1").consume()
            mine = pool.submit(store.query, lock("A") + lock("Gate") + lock("B") + "CREATE (:Mine)")
            wait_until_blocked(1)
            theirs = pool.submit(lambda: rival.run(lock("A") + "RETURN 1").consume())
            wait_until_blocked(2)
            gate.rollback()
            theirs.result()
            rival.rollback()
        with pytest.raises(errors.StoreBusyError, match=r"(?s)deadlock.*Nothing was") as caught:
            mine.result()
        assert "still busy" not in str(caught.value)
        assert store.query("MATCH (n) WHERE n:Mine OR n.held RETURN n") == []


@pytest.mark.parametrize(
    ("value", "batches"),
    [
        ("1 / (3 - i)", "IN TRANSACTIONS OF 1 ROW"),
        ("1 / (3 - i)", "in /* one */ 1 concurrent transactions of 1 row"),
        ("date(['2020-01-01', '2020-01-02', 'soon'][i - 1])", "IN TRANSACTIONS OF 1 ROW"),
    ],
)
@pytest.mark.parametrize("start", ["", "PROFILE "])
def test_batches_committed_before_a_failure_are_said_to_remain(bolt, start, value, batches):
    create = f"{start}UNWIND [1, 2, 3] AS i CALL (i) {{ CREATE (:Mine {{value: {value}}}) }}"
    with bolt.open() as store:
        with pytest.raises(errors.QueryError):
            store.query(f"{create} // {batches}")
        assert store.query("MATCH (m:Mine) RETURN m") == []
        with pytest.raises(errors.UncertainWriteError, match=r"batches.*remain.*(zero|Date)"):
            store.query(f"{create} {batches}")
        assert len(store.query("MATCH (m:Mine) RETURN m")) == 2


@pytest.mark.parametrize("value", ["unknown", "$missing"])
def test_a_statement_in_batches_that_never_starts_is_not_uncertain(bolt, value):
    create = f"CREATE (:Mine {{value: CASE i WHEN 3 THEN {value} END}})"
    with bolt.open() as store:
        with pytest.raises(errors.QueryError, match=value.lstrip("$")):
            store.query(f"UNWIND [1, 2, 3] AS i CALL (i) {{ {create} }} IN TRANSACTIONS OF 1 ROW")
        assert store.query("MATCH (m:Mine) RETURN m") == []


def test_opening_waits_for_a_database_that_is_not_yet_available(bolt, sent):
    refusals = iter(["Neo.TransientError.General.DatabaseUnavailable"] * 2)
    sent.answers = {"MATCH": refusals}
    with bolt.open() as store:
        assert next(refusals, None) is None
        assert store.list_trees() == []


def test_reads_outlast_dropped_connections_and_transient_errors(bolt, relay, sent):
    with nxy.open_store(relay.url, **bolt.options) as store:
        store.save_rankings("poll", ROW)
        relay.hang_up()
        assert store.query("CREATE (m:Mine) RETURN 1 AS one") == [{"one": 1}]
        drops = iter(["before", "after"])
        relay.fate = lambda sent: next(drops, None) if b"YTreeRanking" in sent else None
        sent.answers = {"MATCH (h": iter(["Neo.TransientError.General.DatabaseUnavailable"] * 2)}
        assert len(store.load_rankings("poll")) == 1
        drops = iter(["after"])
        assert census(store) == (0, 0, 1, 1)


def test_a_user_without_schema_rights_can_write_once_the_schema_is_there(server, bolt, sent):
    forbidden = {
        f"CREATE {kind}": iter(lambda: "Neo.ClientError.Security.Forbidden", None)
        for kind in ("CONSTRAINT", "INDEX")
    }
    server.wipe(schema=True)
    with bolt.open() as editor, bolt.open() as administrator:
        sent.answers = forbidden
        with pytest.raises(errors.StoreError, match=r"administrator run Store\.upgrade"):
            editor.save_rankings("poll", ROW)
        sent.answers = None
        administrator.upgrade()
        sent.clear()
        editor.save_rankings("poll", ROW)
    assert any("YTREE_RANKS" in cypher for cypher in sent)
    assert not any(cypher.startswith(tuple(forbidden)) for cypher in sent)


def test_what_queries_look_up_is_indexed(server, bolt):
    def operators(plan):
        return [
            plan["operatorType"],
            *(each for c in plan.get("children", ()) for each in operators(c)),
        ]

    with bolt.open() as store, server.driver() as driver:
        store.save_rankings("poll", ROW)
        store.query("CALL db.awaitIndexes()")
        for pattern in (
            "YTreeItem {name: 'a'}",
            "YTreeNode {tree_name: 'a', name: 'b'}",
            "YTreeRanking {profile_name: 'a', row: 0}",
            "YTreeRanking {name: 'a'}",
            "YTreeCluster {profile_name: 'a'}",
            "YTreeProfile {name: 'a'}",
        ):
            plan = driver.execute_query(f"EXPLAIN MATCH (n:{pattern}) RETURN n").summary.plan
            assert "IndexSeek" in operators(plan)[-1]


def test_labels_may_be_longer_than_an_index_key_but_names_may_not(bolt):
    long = "木" * 9_000
    profile = nxy.Profile([long, "b"], [[long, "b"]], labels=[long])
    with bolt.open() as store:
        store.save_tree("x" * 8_000, nx.path_graph([long, "b"]))
        store.save_rankings("poll", profile, tree="x" * 8_000)
        assert store.load_rankings("poll") == profile
        with pytest.raises(errors.UnstorableError, match="8,000 bytes"):
            store.save_rankings(long, ROW)


def test_a_writer_that_was_held_up_past_its_lease_writes_nothing(bolt, monkeypatch, no_lease):
    insert, pending = writer.Writer._insert, [ROW * 3]

    def overtaken(self, step):
        insert(self, step)
        if pending:
            other.append_rankings("poll", pending.pop())

    with bolt.open() as store, bolt.open() as other:
        store.save_rankings("poll", ROW)
        monkeypatch.setattr(writer, "SINGLE_TRANSACTION_LIMIT", 0)
        monkeypatch.setattr(writer.Writer, "_insert", overtaken)
        with pytest.raises(errors.StoreBusyError, match=r"took over.*Nothing was written"):
            store.append_rankings("poll", ROW * 10)
        assert census(store) == (0, 0, 1, 4)


@pytest.mark.usefixtures("either_size")
def test_readers_see_whole_versions_while_writers_replace_and_append(bolt):
    def write(voters):
        with bolt.open(timeout=120) as store:
            for _ in range(4):
                rows = nxy.Profile("ab", ["ab"] * 20, [voters] * 20)
                store.save_rankings("swapped", rows, tree="tree", replace=True)
                store.append_rankings("grown", rows)

    def read():
        versions = set()
        with bolt.open(timeout=120, read_only=True) as store:
            while not all(each.done() for each in writers):
                counts = store.load_rankings("swapped").counts
                assert counts == counts[:1] * 20
                grown = store.load_rankings("grown").counts
                assert grown == tuple(voters for voters in grown[::20] for _ in range(20))
                assert [profile.tree for profile in store.list_rankings()] == ["tree"] * 2
                versions.add(len(grown))
        return versions

    with bolt.open() as store, ThreadPoolExecutor(4) as pool:
        store.save_tree("tree", nx.path_graph("ab"))
        store.save_rankings("grown", [], tree="tree")
        store.save_rankings("swapped", ROW * 20, tree="tree")
        writers = [pool.submit(write, voters) for voters in (2, 3)]
        readers = [pool.submit(read) for _ in range(2)]
        assert [each.result() for each in writers] == [None, None]
        assert len(set.union(*(each.result() for each in readers))) > 1
        assert sorted(store.load_rankings("grown").counts) == [2] * 80 + [3] * 80
        assert census(store) == (1, 2, 2, 180)
