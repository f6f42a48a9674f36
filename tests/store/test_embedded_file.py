"""Opening a file: what is refused is left untouched, and one process has it at a time."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import ladybug
import networkx as nx
import pytest
from store.places import Place

import nx_ytree as nxy
from nx_ytree import _extras
from nx_ytree import exceptions as errors


def assert_refused_untouched(path, message):
    def files():
        found = [file for file in path.parent.rglob("*") if file.suffix != ".lock"]
        return {file: file.is_file() and file.read_bytes() for file in found}

    before = files()
    for _ in range(2):  # The first refusal must not keep the lock.
        with pytest.raises(errors.StoreFormatError, match=message):
            nxy.open_store(path, timeout=0)
    assert files() == before


@pytest.mark.parametrize("content", [b"", b"from,to\na,b\n", bytes(5000)], ids=len)
def test_another_kind_of_file_is_refused(tmp_path, content):
    (tmp_path / "x.db").write_bytes(content)
    assert_refused_untouched(tmp_path / "x.db", "not an nx-ytree store")
    assert os.listdir(tmp_path) == ["x.db"]


def test_a_folder_and_an_sqlite_file_are_refused(tmp_path):
    (tmp_path / "folder").mkdir()
    with closing(sqlite3.connect(tmp_path / "x.db")) as connection:
        connection.execute("CREATE TABLE t(x)")
    for name in ("folder", "x.db"):
        assert_refused_untouched(tmp_path / name, "not an nx-ytree store")


def test_an_export_file_is_refused_with_the_way_to_import_it(embedded, tmp_path):
    with embedded.open() as store:
        store.export_to(tmp_path / "all.jsonl")
    assert_refused_untouched(tmp_path / "all.jsonl", "import_from")


@pytest.mark.parametrize("ending", ["database.close()", "os._exit(0)"], ids=["closed", "crashed"])
def test_someone_elses_ladybug_database_is_refused(tmp_path, ending):
    code = f"""
    import ladybug
    database = ladybug.Database({str(tmp_path / "x.db")!r})
    ladybug.Connection(database).execute("CREATE NODE TABLE Mine(id INT64 PRIMARY KEY)")
    {ending}
    """
    with Place(tmp_path / "x.db").process(code) as process:
        assert process.wait(60) == 0
    assert_refused_untouched(tmp_path / "x.db", "LadybugDB database but not an nx-ytree store")


def test_a_store_of_a_newer_format_is_left_untouched(embedded):
    with embedded.open() as store:
        store.query("MATCH (s:YTreeStore) SET s.format = 3")
    assert_refused_untouched(Path(embedded.location), "format 3")


def test_a_file_cut_short_or_from_a_newer_engine_is_refused(embedded):
    path = Path(embedded.location)
    whole = path.read_bytes()
    for content in (whole[:4], whole[: len(whole) // 2], whole[:4] + b"\xff" + whole[5:]):
        path.write_bytes(content)
        assert_refused_untouched(path, "export it with that release.*restore it from a copy")


def test_a_file_is_created_only_where_that_is_wanted(tmp_path):
    with pytest.raises(FileNotFoundError, match="no store at"):
        nxy.open_store(tmp_path / "x.db", create=False)
    with pytest.raises(errors.MissingFileError, match="folder does not exist"):
        nxy.open_store(tmp_path / "no" / "x.db")
    assert os.listdir(tmp_path) == []
    with nxy.open_store(tmp_path / "it's 木.db") as store:
        store.save_tree("tree", nx.path_graph(2))
    with nxy.open_store(str(tmp_path / "it's 木.db"), create=False) as store:
        assert len(store.load_tree("tree")) == 2


def test_bad_arguments_make_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for location, options in [
        ("", {}),
        (":memory:", {}),
        ("127.0.0.1:7687", {}),
        ("x.db", {"auth": ("a", "b")}),
        ("x.db", {"database": "a"}),
        ("x.db", {"timeout": -1}),
    ]:
        with pytest.raises(errors.OptionError):
            nxy.open_store(location, **options)
    for call in (lambda: nxy.open_store(None), lambda: nxy.Store("x.db")):
        with pytest.raises(errors.WrongTypeError):
            call()
    monkeypatch.setattr(_extras, "_missing", lambda extra: ("ladybug",))
    with pytest.raises(errors.MissingExtraError, match="'db' extra"):
        nxy.open_store("x.db")
    assert os.listdir() == []


def test_a_second_process_is_told_or_waits_even_to_read(embedded):
    code = """
    import time
    with open_here() as store:
        print("open")
        input()
        time.sleep(0.3)
        store.save_tree("late", nx.path_graph(2))
    """
    with embedded.process(code) as holder:
        assert holder.stdout.readline() == "open\n"
        with pytest.raises(errors.StoreBusyError, match=r"Another process .* within 0\.1 s"):
            embedded.open(timeout=0.1)
        print(file=holder.stdin, flush=True)
        with embedded.open() as store:
            assert len(store.load_tree("late")) == 2


def test_opening_twice_in_one_program_fails_at_once(embedded, tmp_path):
    (tmp_path / "link.db").symlink_to(embedded.location)
    with embedded.open(), pytest.raises(errors.StoreBusyError, match="already open"):
        nxy.open_store(tmp_path / "link.db")


def test_a_store_that_is_dropped_unclosed_frees_its_file(embedded):
    embedded.open().save_tree("tree", nx.path_graph(2))
    with embedded.open(timeout=0) as store:
        assert len(store.load_tree("tree")) == 2


def test_a_file_held_by_ladybugs_own_tools_is_busy(embedded):
    code = f"import ladybug; held = ladybug.Database({embedded.location!r}); print(); input()"
    with embedded.process(code) as holder:
        holder.stdout.readline()
        with pytest.raises(errors.StoreBusyError, match="Another program"):
            embedded.open().list_trees()


def test_a_closed_store_is_one_file_that_ladybug_itself_reads(embedded, tmp_path):
    with embedded.open() as store:
        store.save_tree("tree", nx.path_graph(4))
    moved = Path(embedded.location).rename(tmp_path / "moved.db")
    with ladybug.Database(moved) as database, ladybug.Connection(database) as connection:
        assert connection.execute("MATCH ()-[e:YTREE_EDGE]->() RETURN count(e)").get_all() == [[3]]
