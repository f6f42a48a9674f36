"""A test that takes `place` or `store` is part of the contract, and runs on both engines."""

import shutil

import pytest
from store.bolt_server import PASSWORD, USER, running_server
from store.places import Place

import nx_ytree as nxy


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("bolt")) as running:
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
    return Place(server.url, auth=(USER, PASSWORD), database=server.new_database())


@pytest.fixture(params=["embedded", "bolt"])
def place(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def store(place):
    with place.open() as opened:
        yield opened
