"""`read_only=True`: every read works, no write does, and a file is shared and left as it is."""

import os
import shutil
import tempfile
from pathlib import Path

import networkx as nx
import pytest
from store.killing import needs_kill
from store.places import Place, census
from store.test_format_1 import EXPORT, assert_holds_the_data

from nx_ytree import exceptions as errors


def files(place):
    folder = Path(place.location).parent
    return {
        file.name: file.read_bytes() for file in folder.glob("store.db*") if file.stat().st_size
    }


def test_every_write_is_refused(place):
    with place.open() as store:
        store.import_from(EXPORT)
    with place.open(read_only=True) as store:
        for write in (
            lambda: store.save_tree("new", nx.path_graph(2)),
            lambda: store.append_rankings("loose", [["x", "y"]]),
            lambda: store.delete_rankings("poll"),
            lambda: store.link_nearest("poll", progress=pytest.fail),
            lambda: store.import_from(EXPORT, replace=True),
            store.upgrade,
        ):
            with pytest.raises(errors.StoreError, match=r"read-only.*without read_only=True"):
                write()
        with pytest.raises(errors.QueryError, match=r"read.(only|access)"):
            store.query("MATCH (t:YTree) SET t.size = 0")
        assert_holds_the_data(store)


def test_processes_read_at_once_and_change_no_byte(embedded, restore_format_1, tmp_path):
    before = files(restore_format_1(embedded))
    code = "store = open_here(); print(len(store.load_tree('café'))); input()"
    with embedded.process(code, read_only=True) as other:
        assert other.stdout.readline() == "4\n"
        with pytest.raises(errors.StoreBusyError, match="Another process"):
            embedded.open(timeout=0.1)
        with embedded.open(read_only=True, timeout=0) as one, embedded.open(read_only=True) as two:
            assert_holds_the_data(one)
            assert census(two) == (1, 4, 2, 3)
            assert two.nearest("poll", [1, "1", ""], k=1)[0].row == 1
            two.export_to(tmp_path / "all.jsonl")
            with pytest.raises(errors.StoreBusyError, match="already open"):
                embedded.open()
    assert files(embedded) == before


def test_a_reader_waits_for_a_writer(embedded):
    with embedded.process("store = open_here(); print(); input()") as writer:
        writer.stdout.readline()
        with pytest.raises(errors.StoreBusyError, match=r"within 0\.1 s"):
            embedded.open(read_only=True, timeout=0.1)


def test_a_missing_file_is_not_created(tmp_path):
    with pytest.raises(errors.MissingFileError):
        Place(tmp_path / "x.db").open(read_only=True)
    assert os.listdir(tmp_path) == []


WITHOUT_RIGHTS = """
import fcntl, resource, nx_ytree.store.engines.ladybug.engine
nxy.open_store
if os.geteuid() == 0:  # Whom no file's mode would stop.
    os.seteuid(65534)
    os.setreuid(65534, 65534)
print(len(nxy.open_store({path!r}, read_only=True).load_tree("café")))
try:
    open_here()
except OSError as error:
    print(error)
"""


@pytest.mark.skipif(not hasattr(os, "geteuid"), reason="needs POSIX permissions")
def test_a_read_only_file_in_a_read_only_folder_opens(restore_format_1):
    with tempfile.TemporaryDirectory() as folder:
        place = restore_format_1(Place(Path(folder, "store.db")))
        os.chmod(place.location, 0o444)
        os.chmod(folder, 0o555)
        with place.process(WITHOUT_RIGHTS.format(path=place.location)) as reader:
            size, refusal = reader.stdout.read().splitlines()
        assert (size, os.listdir(folder)) == ("4", ["store.db"])
        assert refusal.endswith("To only read, pass read_only=True.")


CRASHES = """
import ladybug
from nx_ytree.store.engines.ladybug import writer
store = open_here()
store.save_tree("tree", nx.path_graph(3))
writer.collect_garbage = lambda _: os.kill(os.getpid(), signal.SIGKILL)
store.save_tree("tree", nx.path_graph(5), replace=True)
"""


@needs_kill
def test_after_a_crash_readers_change_nothing_and_one_opening_mends_the_file(embedded, tmp_path):
    with embedded.process(CRASHES) as writer:
        writer.wait(60)
    before = files(embedded)
    assert "store.db.wal" in before
    with embedded.open(read_only=True) as store:
        assert census(store) == (1, 5, 0, 0)
        with pytest.raises(errors.QueryError, match="read-only"):
            store.query("MATCH (t:YTree) SET t.size = 0")
    assert files(embedded) == before
    with embedded.open():
        assert list(files(embedded)) == ["store.db"]
    with Place(shutil.move(embedded.location, tmp_path / "moved.db")).open() as store:
        assert (len(store.load_tree("tree")), census(store)) == (5, (1, 5, 0, 0))
