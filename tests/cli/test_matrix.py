"""`matrix`: its files, and that they appear whole or not at all."""

import csv
import io
import shutil
import socket
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import squareform

import nx_ytree as nxy


def cells(text, delimiter=","):
    return list(csv.reader(io.StringIO(text), delimiter=delimiter))


def test_every_form_holds_the_true_distances(shell, sample):
    square, line = sample.square(), "matrix tree.csv ballots.csv"
    table = [["distance", *sample.voters]]
    table += [[voter, *map(str, row)] for voter, row in zip(sample.voters, square, strict=True)]
    assert cells(shell.text(line)) == table
    for name, delimiter in (("m.csv", ","), ("m.tsv", "\t")):
        shell.text(f"{line} -o {name}")
        assert cells(Path(name).read_text(), delimiter) == table
    names = {"rows": sample.voters, "columns": sample.voters}
    assert shell.json(line) == {"bound": None, "distances": square, **names}
    summary = shell.json(f"{line} -o m.npy --workers 1")
    assert summary == {"output": "m.npy", "shape": [66], "pairs": 66, "bound": None}
    assert np.load("m.npy").dtype == np.int64
    assert squareform(np.load("m.npy")).tolist() == square
    assert shell.new_files() == ["m.csv", "m.npy", "m.tsv"]


def test_a_second_file_gives_the_columns(shell, sample):
    shell.write("two.csv", *map(",".join, sample.rankings[3:5]))
    expected = [row[3:5] for row in sample.square()]
    shell.text("matrix tree.csv ballots.csv two.csv -o m.npy")
    assert np.load("m.npy").tolist() == expected
    table = cells(shell.text("matrix tree.csv ballots.csv two.csv"))
    assert table[0] == ["distance", "1", "2"]
    assert [list(map(int, row[1:])) for row in table[1:]] == expected


def test_two_files_must_rank_the_same_items(shell):
    shell.write("x.csv", "1st,2nd", "Latte,Cola")
    shell.write("y.csv", "1st,2nd", "Latte,Chai")
    assert "only x.csv has 'Cola'; only y.csv has" in shell.error("matrix tree.csv x.csv y.csv")


def test_a_matrix_too_large_for_memory_gives_a_hint(shell, monkeypatch):
    monkeypatch.setattr("nx_ytree._memory._MAX_UNCHECKED_BYTES", 0)
    monkeypatch.setattr("nx_ytree._memory._free_bytes", lambda: 500)
    assert "with -o FILE.npy" in shell.error("matrix tree.csv ballots.csv")


def test_one_ranking_has_no_pairs(shell):
    shell.write("one.csv", "1st,2nd", "Latte,Cola")
    shell.text("matrix tree.csv one.csv -o m.npy")
    shell.text("matrix tree.csv one.csv -o m.csv")
    assert np.load("m.npy").shape == (0,)
    assert Path("m.csv").read_text() == "distance,1\n1,0\n"


def test_floats_keep_every_digit_and_fractions_are_rounded_only_with_a_note(shell):
    shell.write("two.csv", "1st,2nd", "x,y", "y,x")
    shell.write("float.csv", "from,to,weight", "x,y,0.30000000000000004")
    assert cells(shell.text("matrix float.csv two.csv"))[1][2] == "0.30000000000000004"
    shell.write("third.csv", "from,to,weight", "x,y,1/3")
    assert shell.run("matrix third.csv two.csv -o m.csv").err == ""
    assert cells(Path("m.csv").read_text())[1] == ["1", "0", "1/3"]
    assert "rounded" in shell.run("matrix third.csv two.csv -o m.npy").err
    assert np.load("m.npy").tolist() == [1 / 3]


@pytest.mark.parametrize("bound", ["lower", "upper"])
def test_bounds_are_labelled(shell, wide, bound):
    expected = nxy.pairwise_distances(*wide, bound=bound).tolist()
    line = f"matrix wide.csv leaves.csv --bound {bound}"
    assert f"3 {bound} bounds" in shell.text(f"{line} -o m.npy")
    assert np.load("m.npy").tolist() == expected
    assert cells(shell.text(line))[0][0] == f"{bound} bound"
    assert shell.json(line)["bound"] == shell.json(f"{line} -o m.csv")["bound"] == bound


def test_a_general_tree_asks_for_a_bound_and_leaves_no_file(shell, wide):
    assert "--bound" in shell.error("matrix wide.csv leaves.csv -o m.npy")
    assert shell.new_files() == ["leaves.csv", "wide.csv"]


def test_voters_do_not_become_formulas(shell):
    shell.write("f.csv", "voter,1st,2nd", "=1+1,Latte,Cola", '"@x, y",Cola,Latte')
    assert cells(shell.text("matrix tree.csv f.csv")) == [
        ["distance", "'=1+1", "'@x, y"],
        ["'=1+1", "0", "6"],
        ["'@x, y", "6", "0"],
    ]


@pytest.mark.parametrize("name", ["m.npy", "m.csv"])
def test_a_matrix_too_large_for_the_disk_is_refused(shell, monkeypatch, name):
    usage = shutil.disk_usage(".")._replace(free=100)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    message = shell.error(f"matrix tree.csv ballots.csv -o {name}")
    assert "66 distances need" in message and "100 bytes is free" in message
    assert shell.new_files() == []


@pytest.mark.parametrize(
    ("output", "code", "message"),
    [
        ("m.xlsx", 2, ".npy, .csv, .tsv"),
        ("./ballots.csv", 2, "is one of the inputs"),
        ("tree.csv", 2, "is one of the inputs"),
        ("absent/m.npy", 1, "its folder does not exist"),
    ],
)
def test_bad_outputs(shell, output, code, message):
    before = [Path(name).read_bytes() for name in ("tree.csv", "ballots.csv")]
    assert message in shell.error(f"matrix tree.csv ballots.csv -o {output}", code)
    assert [Path(name).read_bytes() for name in ("tree.csv", "ballots.csv")] == before
    assert shell.new_files() == []


def test_dublin_west(shell, real_data):
    result = shell.run(
        f"matrix {real_data}/dublin_west_tree.csv {real_data}/dublin_west.soi "
        "--incomplete drop -o m.npy"
    )
    assert result.code == 0
    assert "dropped" in result.err and "6,105,765 distances" in result.out
    distances = np.load("m.npy")
    assert (distances.shape, distances.sum()) == ((6_105_765,), 161_683_636)


def test_a_cluster_gives_the_same_matrix_or_one_error(shell, sample, monkeypatch):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        line = f"matrix tree.csv ballots.csv -o m.npy --scheduler {cluster.scheduler_address}"
        shell.text(line)
        assert cluster.scheduler.n_tasks > 0

        async def hang_up(*_, **__):
            raise ConnectionResetError("hung up")

        monkeypatch.setattr("distributed.Client._gather", hang_up)
        assert "did not finish (hung up)" in shell.error(line)
    assert squareform(np.load("m.npy")).tolist() == sample.square()


def test_a_scheduler_that_does_not_answer(shell):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # Held, and not listening.
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        line = f"matrix tree.csv ballots.csv -o m.npy --scheduler {address} --timeout 0.3"
        assert f"Cannot reach a scheduler at {address}" in shell.error(line)
    assert "a host and a port" in shell.error("matrix tree.csv ballots.csv --scheduler ''", 2)
    assert shell.new_files() == []


def test_a_pipe_is_told_of_escaped_labels_and_a_file_keeps_them(shell):
    labels = ["p\x1b[2J", "two\nlines"]
    with nxy.open_store("s.db") as store:
        store.save_tree("t", nx.path_graph("ab"))
        store.save_rankings("r", nxy.Profile("ab", ["ab", "ba"], labels=labels))
    line = "matrix t r --store s.db"
    piped = shell.run(line)
    assert next(csv.reader(io.StringIO(piped.out)))[1:] == [r"p\x1b[2J", "two\nlines"]
    assert "shown as escapes" in piped.err
    assert shell.json(line)["rows"] == labels
    shell.text(f"{line} -o m.csv")
    assert next(csv.reader(io.StringIO(Path("m.csv").read_text())))[1:] == labels
