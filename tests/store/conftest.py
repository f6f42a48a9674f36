"""A test that takes `place` or `store` is part of the contract, and runs on both engines.

Those that need Neo4j have "neo4j" in their ids or their file's name, so that `-k neo4j` picks them.
"""

import gzip
import shutil

import pytest
from store import neo4j_server
from store.pinned import FORMAT_1, put_graph
from store.places import Place

import nx_ytree as nxy


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    if not neo4j_server.JARS:
        pytest.skip(neo4j_server.ABSENT)
    home = tmp_path_factory.mktemp("neo4j")
    with neo4j_server.running_server(home, neo4j_server.strict_settings(home)) as running:
        yield running


@pytest.fixture(scope="session")
def empty_store_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "store.db"
    nxy.open_store(path).close()
    return path


@pytest.fixture
def embedded(tmp_path, empty_store_file):
    return Place(shutil.copy(empty_store_file, tmp_path))


@pytest.fixture
def bolt(server):
    server.wipe()
    return Place(server.url, auth=(neo4j_server.USER, neo4j_server.PASSWORD))


@pytest.fixture(params=["embedded", "bolt"], ids=["embedded", "neo4j"])
def place(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def store(place):
    with place.open() as opened:
        yield opened


@pytest.fixture
def no_lease(monkeypatch):
    """Take a silent writer on a server for dead at once, rather than after some seconds."""
    monkeypatch.setattr("nx_ytree.store.engines.bolt.writer.LEASE_SECONDS", 0)


@pytest.fixture
def restore_format_1(request):
    """Puts the pinned store of format 1 in a place, instead of whatever is there."""

    def restore(place):
        if place.is_server:
            request.getfixturevalue("server").wipe()
            put_graph(place, FORMAT_1, "format: 1, revision: 5")
        else:
            with open(place.location, "wb") as file:
                file.write(gzip.decompress((FORMAT_1 / "ladybug-0.22.0.db.gz").read_bytes()))
        return place

    return restore
