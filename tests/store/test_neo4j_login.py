"""What only a server has: addresses, logins, and a database shared with the user."""

import logging
import socket
import traceback

import neo4j
import networkx as nx
import pytest
from store.neo4j_server import HOST, PASSWORD, USER

import nx_ytree as nxy
from nx_ytree import exceptions as errors

WRONG = "another-made-up-secret"


@pytest.fixture
def address():
    with socket.socket() as ours:  # Bound but not listening, so the port is surely no one else's.
        ours.bind((HOST, 0))
        yield f"{HOST}:{ours.getsockname()[1]}"


def whole_report(caught):
    return "".join(traceback.format_exception(caught.type, caught.value, None)) + repr(caught.value)


def test_a_routing_url_works_too(bolt):
    with bolt.open() as store:
        store.save_tree("one", nx.path_graph(2))
    with nxy.open_store(bolt.location.replace("bolt", "neo4j"), **bolt.options) as store:
        store.save_tree("two", nx.path_graph(3))
        assert [tree.nodes for tree in store.list_trees()] == [2, 3]


def test_opening_and_reading_write_nothing(bolt):
    with bolt.open() as store:
        assert store.list_trees() == []
        assert store.query("MATCH (n) RETURN count(n) AS nodes") == [{"nodes": 0}]


def test_a_wrong_password_is_reported_but_not_shown(bolt):
    with pytest.raises(errors.StoreConnectionError, match="refused the login") as caught:
        bolt.open(auth=(USER, WRONG))
    assert WRONG not in whole_report(caught)


def test_a_missing_login_or_database_is_reported_on_opening(bolt):
    with pytest.raises(errors.StoreConnectionError, match="auth="):
        bolt.open(auth=None)
    with pytest.raises(errors.StoreConnectionError, match="absent"):
        bolt.open(database="absent")


def test_the_password_is_in_no_repr_log_or_error(bolt, caplog):
    caplog.set_level(logging.DEBUG)
    with bolt.open() as store:
        store.save_tree("tree", nx.path_graph(2))
        assert PASSWORD not in repr(store) + store.location + repr(vars(store)) + caplog.text
        with pytest.raises(errors.QueryError, match=r"\*\*\*") as caught:
            store.query(f"CALL `{PASSWORD}`()")
    assert PASSWORD not in whole_report(caught)


@pytest.mark.parametrize(
    "form",
    [
        "bolt://root:{secret}@{address}",
        "bolt://root:{secret}/@{address}",
        "bolt://{address}?password={secret}",
        "neo4j://{address}?password={secret}",
        "bolt://{address}/{secret}",
        "bolt://{address}#{secret}",
        "bolt://127.0.0.1:{secret}",
        "http://root:{secret}@{address}",
        "root:{secret}@{address}",
    ],
)
def test_a_password_in_the_address_is_refused_and_not_shown(address, form, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    location = form.format(secret=WRONG, address=address)
    with pytest.raises(errors.OptionError, match=r"bolt://|auth=") as caught:
        nxy.open_store(location)
    assert WRONG not in whole_report(caught)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    "auth", [WRONG, (WRONG,), (USER, WRONG.encode()), (USER, WRONG + "\ud800")]
)
def test_a_malformed_login_is_refused_and_not_shown(address, auth):
    with pytest.raises(errors.YTreeError, match="password") as caught:
        nxy.open_store(f"bolt://{address}", auth=auth)
    assert WRONG not in whole_report(caught)


def test_a_server_that_is_down_is_a_connection_error(address):
    with pytest.raises(ConnectionError, match=r"Cannot reach bolt://127\.0\.0\.1") as caught:
        nxy.open_store(f"bolt://{address}", auth=(USER, WRONG), timeout=1)
    assert WRONG not in whole_report(caught)


def test_users_text_reaches_the_server_only_as_parameters(bolt, monkeypatch):
    sent = []

    def recording(run):
        return lambda self, cypher, *rest: sent.append(cypher) or run(self, cypher, *rest)

    for runner in (neo4j.Session, neo4j.Transaction):
        monkeypatch.setattr(runner, "run", recording(runner.run))
    with bolt.open() as store:
        store.save_tree("secret", nx.Graph([("secret 1", "secret 2", {"secret": "secret"})]))
        store.save_rankings("secret", nxy.Profile(["secret 1"], [["secret 1"]], labels=["secret"]))
        store.delete_rankings("secret")
        store.delete_tree("secret")
    assert any("YTREE_EDGE" in cypher for cypher in sent)
    assert not any("secret" in cypher or "DETACH" in cypher for cypher in sent)
