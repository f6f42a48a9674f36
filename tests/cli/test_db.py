"""`nx-ytree db`, on a file and on a server."""

import gzip
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from store.neo4j_server import ABSENT, JARS, PASSWORD, USER, running_server

import nx_ytree as nxy

MANUAL = Path(__file__).parents[2] / "docs" / "database.md"
IMPORT = "db import s.db tree.csv ballots.csv"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if not JARS:
        pytest.skip(ABSENT)
    with running_server(tmp_path_factory.mktemp("neo4j")) as running:
        yield running


def names(listing):
    return [[each["name"] for each in listing[kind]] for kind in ("trees", "rankings")]


@pytest.mark.parametrize(
    "command",
    ["import", "append", "list", "query", "link", "cluster", "export", "delete", "upgrade"],
)
def test_the_examples_in_the_help_run(shell, command):
    examples = re.findall(r"^  nx-ytree (.*)", shell.text(f"db {command} --help"), re.MULTILINE)
    assert len(examples) > 1
    for example in examples:
        assert shell.text(example)


def test_the_manual_shows_what_the_commands_print(shell):
    sessions = re.findall(r"^```console\n(.*?)^```", MANUAL.read_text("utf-8"), re.M | re.S)
    runs = re.findall(r"^\$ nx-ytree (.*)\n((?:(?!\$ ).*\n)*)", "".join(sessions), re.M)
    assert runs
    for line, printed in runs:
        assert shell.text(line) == printed


def test_import_saves_the_files_under_their_names(shell, sample):
    size = len(sample.rankings)
    profile = {"name": "ballots", "tree": "tree", "rankings": size, "items": 7, "voters": size}
    expected = {"trees": [{"name": "tree", "nodes": 8}], "rankings": [profile | {"links": None}]}
    assert shell.json(IMPORT) == shell.json("db list s.db") == expected
    with nxy.open_store("s.db") as store:
        assert nx.utils.graphs_equal(store.load_tree("tree"), sample.graph)
        assert [list(ranking) for ranking in store.load_rankings("ballots")] == sample.rankings
        assert list(store.load_rankings("ballots").labels) == sample.voters


def test_an_import_saves_both_files_or_neither(shell):
    shell.write("bad.csv", "1st,2nd", "Latte,Colla")
    assert "Did you mean 'Cola'?" in shell.error("db import s.db tree.csv bad.csv --on items")
    assert "--stored-tree" in shell.error("db import s.db ballots.csv")
    assert shell.new_files() == ["bad.csv"]
    shell.text(IMPORT)
    assert "--replace" in shell.error(f"{IMPORT} --tree-name other")
    assert names(shell.json("db list s.db")) == [["tree"], ["ballots"]]
    shell.text(f"{IMPORT} --tree-name other --replace")
    assert shell.json("db list s.db")["rankings"][0]["tree"] == "other"


def test_rankings_match_the_labels_of_a_stored_tree(shell):
    with nxy.open_store("s.db") as store:
        store.save_tree("text", nx.path_graph(["1", "2"]))
    shell.write("r.csv", "1st,2nd", "2,1", "1,")
    result = shell.run("db import s.db r.csv --stored-tree text --name poll --incomplete drop")
    assert "dropped 1 of 2" in result.err
    assert "2 rows of 2 items" in shell.text("db append s.db poll r.csv --incomplete drop")
    with nxy.open_store("s.db") as store:
        assert store.load_rankings("poll").rankings == (("2", "1"), ("2", "1"))


@pytest.mark.parametrize(("first", "tree"), [(0, "places"), (1, None)])
def test_a_tree_of_places_is_imported(shell, first, tree):
    shell.write("places.csv", "source,target,weight", f"{first},{first + 1},5")
    shell.write("r.csv", "1st,2nd", "a,b", "b,a")
    saved = shell.json("db import s.db places.csv r.csv --on positions")
    assert saved["rankings"][0]["tree"] == tree
    assert shell.text("distance places r 1 2 --store s.db --on positions") == "5\n"


def test_an_option_that_would_do_nothing_is_refused(shell):
    shell.write("all.jsonl", "")
    for line, word in [
        ("tree.csv --name x", "--name"),
        ("tree.csv ballots.csv --stored-tree x", "RANKINGS"),
        ("all.jsonl --tree-name x", "--tree-name"),
    ]:
        assert f"{word} has no use" in shell.error(f"db import s.db {line}", 2)


def test_only_import_creates_a_store(shell):
    for line in ("list", "query 'RETURN 1'", "export x.jsonl", "delete tree x", "append x r.csv"):
        command, _, rest = line.partition(" ")
        assert "no store at typo.db" in shell.error(f"db {command} typo.db {rest}")
    assert "not an nx-ytree store" in shell.error("db list tree.csv")
    assert shell.new_files() == []


def test_query_prints_a_table_or_json(shell):
    shell.text(IMPORT)
    line = "db query s.db 'RETURN $a AS a, $n + 1 AS n, $l AS l, null AS z'"
    line += """ --param 'a=1\x1b=é' --param n:=9 --param 'l:=["é"]'"""
    assert shell.json(line) == [{"a": "1\x1b=é", "n": 10, "l": ["é"], "z": None}]
    assert shell.text(line) == 'a         n  l      z\n1\\x1b=é  10  ["é"]  null\n'
    nothing = "db query s.db 'MATCH (t:YTree {size: 0}) RETURN t'"
    assert shell.run(nothing) == (0, "", "nx-ytree: The query returned no rows.\n")
    assert shell.json(nothing) == []
    assert "Parser exception" in shell.error("db query s.db 'MATCH ('")
    for parameter in ("x", "=1", "x:=oops"):
        assert "--param" in shell.error(f"db query s.db 'RETURN $x' --param {parameter}", 2)


def test_commands_that_only_read_share_the_file_and_leave_it_alone(shell):
    shell.text(IMPORT)
    before = Path("s.db").read_bytes()
    with nxy.open_store("s.db", read_only=True):
        for line in (
            "db list s.db",
            "db query s.db 'MATCH (t:YTree) WHERE t.name <> \"SET\" RETURN t.size'",
            "db export s.db all.jsonl",
            "distance tree ballots 1 2 --store s.db",
            "nearest tree ballots 1 --store s.db",
        ):
            assert shell.text(line)
    assert Path("s.db").read_bytes() == before
    assert shell.text("db query s.db 'CREATE NODE TABLE Mine(id INT64 PRIMARY KEY)'")


def test_a_root_short_ballots_attributes_links_and_clusters_are_saved(shell):
    shell.write("short.csv", "voter,1st,2nd", "ann,Cola,", "7,Chai,Latte", "di,Chai,")
    shell.write("who.csv", "id;age;zip;member", "7;61,5;01234;TRUE", "ann;NA;99999;false")
    options = "--incomplete keep --attributes who.csv --root Cola"
    shell.text(f"db import s.db tree.csv short.csv {options}")
    shell.text("db link s.db short -k 1 --depth 2")
    assert shell.text("db cluster s.db short -k 2").endswith("66.7%, 33.3% of the voters.\n")
    [listed] = shell.json("db list s.db")["rankings"]
    assert (listed["links"]["metric"]["depth"], listed["clusters"]["count"]) == (2, 2)
    root = "db query s.db 'MATCH (n:YTreeNode {depth: 0}) RETURN n.name AS root'"
    assert shell.json(root) == [{"root": "Cola"}]
    with nxy.open_store("s.db") as store:
        assert store.load_attributes("short") == [
            {"zip": "99999", "member": False},
            {"age": 61.5, "zip": "01234", "member": True},
            {},
        ]
    assert "--root is 'Colla'" in shell.error("db import t.db tree.csv --root Colla")
    shell.write("who.csv", "age,id", "61,ann")
    assert "names none of the voters" in shell.error(f"db import t.db tree.csv short.csv {options}")


def test_an_old_store_is_upgraded_on_request(shell):
    pinned = Path(__file__).parents[1] / "store" / "format_1" / "ladybug-0.22.0.db.gz"
    Path("old.db").write_bytes(gzip.decompress(pinned.read_bytes()))
    line = "db query old.db 'MATCH (i:YTreeItem) RETURN count(i) AS items'"
    assert "nx-ytree db upgrade" in shell.error(line)
    assert shell.text("db upgrade old.db") == "Upgraded from format 1 to 2.\n"
    assert shell.json(line) == [{"items": 5}]


def test_delete_keeps_a_tree_that_is_in_use(shell):
    shell.text(IMPORT)
    assert "used by 'ballots'" in shell.error("db delete s.db tree tree")
    shell.text("db delete s.db rankings ballots")
    assert shell.json("db delete s.db tree tree") == {"deleted": "tree", "name": "tree"}
    assert shell.text("db list s.db") == "The store is empty.\n"


def test_a_store_is_never_overwritten_by_an_export(shell):
    shell.text(IMPORT)
    shell.text("db import other.db tree.csv")
    for line in ("export s.db other.db", "export s.db s.db", "import s.db other.db"):
        assert "is a database" in shell.error(f"db {line}", 2)
    assert names(shell.json("db list other.db")) == [["tree"], []]


@pytest.mark.skipif(not Path("/dev/stdout").exists(), reason="needs /dev/stdout")
def test_an_export_to_standard_output_is_only_the_file(shell):
    shell.text(IMPORT)
    shell.text("db export s.db all.txt")
    command = [sys.executable, "-m", "nx_ytree", "db", "export", "s.db", "/dev/stdout"]
    assert subprocess.check_output(command) == Path("all.txt").read_bytes()
    assert shell.json("db import copy.db all.txt") == shell.json("db list s.db")


def test_data_moves_to_neo4j_with_the_password_in_the_environment(
    shell, sample, server, monkeypatch
):
    monkeypatch.setenv("NX_YTREE_PASSWORD", PASSWORD)
    there = f"{server.url} --user {USER} --database neo4j"
    shell.text(IMPORT)
    shell.text("db export s.db here.jsonl")
    shell.text(f"db import {there} here.jsonl")
    assert shell.text(f"db list {there}") == shell.text("db list s.db")
    shell.text(f"db export {there} there.jsonl")
    assert Path("there.jsonl").read_bytes() == Path("here.jsonl").read_bytes()
    expected = sample.distance(*sample.rankings[:2])
    assert shell.text(f"distance tree ballots 1 2 --store {there}") == f"{expected}\n"


def test_no_message_shows_a_password_for_neo4j(shell, server, monkeypatch):
    secret = "another-made-up-secret"
    with_login = server.url.replace("//", f"//{USER}:{secret}@")
    monkeypatch.delenv("NX_YTREE_PASSWORD", raising=False)
    assert "NX_YTREE_PASSWORD" in shell.error(f"db list {server.url} --user {USER}", 2)
    assert "--user" in shell.error(f"db list {server.url}")
    monkeypatch.setenv("NX_YTREE_PASSWORD", secret)
    shell.text(IMPORT)
    for line, code, hint in [
        (f"list {server.url} --user {USER}", 1, "refused the login"),
        (f"list {with_login}", 2, "--user"),
        (f"list {server.url} --password {secret}", 2, "NX_YTREE_PASSWORD"),
        (f"list {server.url} --password={secret}", 2, "NX_YTREE_PASSWORD"),
        (f"export s.db {with_login}", 2, "is a database"),
        (f"import s.db {with_login}", 2, "is a database"),
    ]:
        message = shell.error(f"db {line}", code)
        assert hint in message and secret not in message
    message = shell.error(f"consensus tree ballots --store {server.url} --password {secret}", 2)
    assert "NX_YTREE_PASSWORD" in message and secret not in message
