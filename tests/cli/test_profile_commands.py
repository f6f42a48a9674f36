"""`nearest`, `consensus`, `check` and `demo`, and taking the inputs from a store."""

import itertools
from pathlib import Path

import networkx as nx
import pytest

import nx_ytree as nxy


@pytest.fixture(scope="module")
def optimum(sample):
    """The least total distance to the sample's rankings, and every ranking that has it."""
    totals = {
        order: sum(sample.distance(order, ranking) for ranking in sample.rankings)
        for order in itertools.permutations(sample.rankings[0])
    }
    least = min(totals.values())
    return least, [list(order) for order, total in totals.items() if total == least]


def test_nearest_leaves_out_the_querys_own_row_but_not_its_equal(shell, sample):
    ranked = sorted((distance, row) for row, distance in enumerate(sample.square()[4], start=1))
    typed = ",".join(sample.rankings[4])
    for query, k, expected in (
        ("v5", 3, ranked[1:4]),
        ("5", 99, ranked[1:]),
        (typed, 3, ranked[:3]),
    ):
        found = shell.json(f"nearest tree.csv ballots.csv {query} -k {k}")["neighbours"]
        assert [(one["distance"], one["row"]) for one in found] == expected
        assert all(one["voter"] == sample.voters[one["row"] - 1] for one in found)
        assert all(one["ranking"] == sample.rankings[one["row"] - 1] for one in found)
    shell.write("same.csv", "1st,2nd", *["Latte,Cola"] * 4)
    assert [one["row"] for one in shell.json("nearest tree.csv same.csv 4 -k 2")["neighbours"]] == [
        1,
        2,
    ]


def test_nearest_labels_bounds(shell, wide):
    line = "nearest wide.csv leaves.csv 1"
    assert "--bound" in shell.error(line)
    assert "Lower bound" in shell.text(f"{line} --bound lower")
    assert shell.json(f"{line} --bound upper")["bound"] == "upper"


def test_consensus_is_the_true_optimum(shell, optimum):
    least, best = optimum
    result = shell.json("consensus tree.csv ballots.csv")
    assert result["ranking"] in best
    assert (result["cost"], result["lower_bound"], result["is_optimal"]) == (least, least, True)
    lines = shell.text("consensus tree.csv ballots.csv").splitlines()
    assert [line.split() for line in lines[1:8]] == [
        [str(place), item] for place, item in enumerate(result["ranking"], start=1)
    ]
    assert lines[9] == f"Its total distance to 12 voters is {least}."
    assert lines[10].startswith("Proved optimal")


def test_consensus_uses_counts_and_reports_ties(shell):
    header = ["# ALTERNATIVE NAME 1: Latte", "# ALTERNATIVE NAME 2: Cola"]
    shell.write("p.soc", *header, "2: 1,2", "5: 2,1")
    result = shell.json("consensus tree.csv p.soc")
    assert (result["ranking"], result["cost"]) == (["Cola", "Latte"], 12)
    shell.write("p.soc", *header, "2: 1,2", "2: 2,1")
    assert "the same total" in shell.text("consensus tree.csv p.soc")


def test_an_unproved_consensus_says_so(shell, wide):
    text = shell.text("consensus wide.csv leaves.csv --effort 0")
    assert "(an upper bound)" in text and "Not proved optimal" in text
    assert "--effort" in shell.error("consensus tree.csv ballots.csv --effort -1", 2)


def test_dublin_west_consensus(shell, real_data):
    files = f"{real_data}/dublin_west_tree.csv {real_data}/dublin_west.soi"
    result = shell.json(f"consensus {files} --incomplete drop")
    assert (result["cost"], result["lower_bound"], result["is_optimal"]) == (93_743, 93_743, True)


def test_check_describes_sound_files(shell):
    result = shell.json("check tree.csv ballots.csv")
    assert (result["ok"], result["problems"]) == (True, [])
    tree, rankings = result["tree"], result["rankings"]
    assert (tree["shape"], tree["nodes"], tree["centre"], tree["leaves"]) == ("y", 8, "centre", 3)
    assert (rankings["rankings"], rankings["items"]) == (12, 7)
    assert rankings["unranked_nodes"] == ["centre"]
    text = shell.text("check tree.csv ballots.csv")
    assert "best item first: Latte, Chai" in text and text.endswith("No problems found.\n")


def test_check_prints_the_plan_and_accepts_short_ballots(shell):
    shell.write("long.csv", "Latte,1,ann,N", "Chai,2,ann,N", "Cola,1,bob,S")
    flags = "--layout long --item-column 1 --columns 2 --voter 3 --keep-column 4"
    text = shell.text(f"check tree.csv long.csv {flags}")
    assert "in a long table; rankings in column 2; items in column 1; labels from column 3" in text
    assert "attributes from column 4" in text and text.endswith("No problems found.\n")


def test_check_names_each_shape(shell, wide):
    assert "81 leaves and 40 branching nodes" in shell.text("check wide.csv")
    shell.write("path.csv", "from,to,weight", "x,y,0", "y,z,2")
    text = shell.text("check path.csv")
    assert "a path of 3 nodes" in text and "x, y, z" in text and "1 edge of length 0" in text


def test_check_reports_several_problems_at_once(shell):
    shell.write("ring.csv", "from,to", "x,y", "y,z", "z,x")
    shell.write("bad.csv", "1st,2nd,3rd", "Latte,Mokka,Chai", "Chai,Latte,")
    code, text, notes = shell.run("check tree.csv bad.csv --metric swaps")
    assert (code, notes) == (1, "")
    assert "2 problems" in text and "Did you mean 'Mocha'?" in text and "--incomplete drop" in text
    assert "2 rankings of 3 items" in text and "Incomplete or tied in the file: 1" in text
    code, text, _ = shell.run("check ring.csv ballots.csv")
    assert code == 1 and "cycle" in text and "12 rankings" in text
    code, text, _ = shell.run("check tree.csv ballots.csv --on positions")
    assert code == 1 and "lacks 1, 2" in text


def test_the_demo_goes_through_a_store_and_tells_the_truth(shell, sample, optimum, monkeypatch):
    loaded = []
    load = nxy.Store.load_rankings
    monkeypatch.setattr(
        nxy.Store, "load_rankings", lambda store, name: loaded.append(name) or load(store, name)
    )
    result = shell.json("demo")
    assert loaded == ["ballots"]
    pairs = itertools.combinations(sample.rankings, 2)
    assert result["distances"] == [sample.distance(a, b) for a, b in pairs]
    assert result["consensus"]["cost"] == optimum[0]
    text = " ".join(shell.text("demo").split())
    assert "made-up" in text and "Latte and Mocha are alike, and Latte and Lemonade are not" in text
    assert "v2 1 Mocha" in text and "v3 5 Lemonade" in text
    assert shell.new_files() == []


def test_copying_the_sample_overwrites_nothing(shell):
    shell.text("demo --copy new/folder")
    assert Path("new/folder/tree.csv").read_bytes() == Path("tree.csv").read_bytes()
    Path("tree.csv").unlink()
    shell.write("ballots.csv", "mine")
    assert "ballots.csv exists" in shell.error("demo --copy .")
    assert Path("ballots.csv").read_text() == "mine\n" and not Path("tree.csv").exists()


@pytest.fixture
def stored(shell):
    G = nxy.read_tree("tree.csv")
    nx.set_edge_attributes(G, 10, "km")
    with nxy.open_store("s.db") as store:
        store.save_tree("drinks", G)
        store.save_rankings("poll", nxy.read_rankings("ballots.csv"))
        store.save_rankings("strange", [["Latte", "Mokka"]])


def test_a_store_gives_what_its_files_give(shell, stored):
    for line in (
        "distance {} 1 v4",
        "swaps {} 1 4",
        "matrix {}",
        "nearest {} v5 -k 3",
        "nearest {} Cola,Lemonade,Chai,Matcha,Latte,Mocha,Espresso",
        "consensus {}",
        "check {}",
    ):
        from_store = shell.json(line.format("drinks poll --store s.db"))
        from_files = shell.json(line.format("tree.csv ballots.csv"))
        if line.startswith("check"):  # Only a file has a layout to tell of.
            assert from_store["tree"].pop("read_as") is None
            assert from_files["tree"].pop("read_as").startswith("an edge")
            assert from_store["rankings"].pop("read_as") is None
            assert from_files["rankings"].pop("read_as").startswith("orderings")
        assert from_store == from_files
    assert shell.text("distance drinks Latte,Cola Cola,Latte --store s.db --weight km") == "30\n"


def test_nearest_in_a_store_never_loads_the_whole_profile(shell, stored, monkeypatch):
    monkeypatch.setattr("nx_ytree.store.store.load_profile_with_attributes", None)
    monkeypatch.setattr("nx_ytree.store.rows.scanning._ITEMS_IN_A_CHUNK", 50)
    found = shell.json("nearest drinks poll v12 --store s.db")
    assert found == shell.json("nearest tree.csv ballots.csv v12")


def test_stored_edges_without_a_weight_count_as_one_with_a_note(shell):
    with nxy.open_store("s.db") as store:
        store.save_tree("road", nx.Graph([("x", "y", {"km": 7})]))
    code, text, notes = shell.run("distance road x,y y,x --store s.db")
    assert (code, text) == (0, "1\n") and "1 of 1 edges have no 'weight'" in notes


def test_mistakes_with_a_store(shell, stored):
    line = "consensus drinks poll --store s.db"
    assert "'poll'" in shell.error("consensus drinks pol --store s.db")
    assert "'km'" in shell.error(f"{line} --weight kms")
    assert "--incomplete is for reading files" in shell.error(f"{line} --incomplete drop", 2)
    assert "--user is for a server" in shell.error("consensus tree.csv ballots.csv --user me", 2)
    assert "absent.db" in shell.error("consensus drinks poll --store absent.db")
    assert not Path("absent.db").exists()
    code, text, _ = shell.run("check drinks strange --store s.db")
    assert code == 1 and "Did you mean 'Mocha'?" in text
