"""What the commands do with no --metric, and with no TREE."""

import json

import pytest

import nx_ytree as nxy

ON_MANY = ["consensus {}", "matrix {}", "nearest {} 3", "distance {} 1 2", "cluster {} -k 2"]


@pytest.fixture
def race(shell):
    """race.soi and race.csv, with short ballots, and star.csv, their star."""
    rows = [["a", "b"], ["b"], ["c", "a", "b"], ["b", "c", "a"], ["c"]]
    profile = nxy.Profile.from_rankings(rows, incomplete="keep")
    nxy.write_rankings(profile, "race.soi")
    nxy.write_rankings(profile, "race.csv")
    shell.write("star.csv", "source,target,weight", "o,a,1", "o,b,1", "o,c,1")


@pytest.mark.parametrize("command", [*ON_MANY[:4], "distance star.csv a=b,c c,b,a"])
def test_ties_and_gaps_use_the_footrule_and_say_so(shell, race, command):
    line = command.format("star.csv race.soi")
    result = shell.run(f"{line} --json")
    assert json.loads(result.out) == shell.json(f"{line} --metric footrule")
    assert "the distance is the footrule" in result.err
    assert shell.run(f"{line} --metric swaps").code == 1


@pytest.mark.parametrize(
    "line",
    [
        "consensus tree.csv ballots.csv",
        "matrix star.csv race.soi --incomplete drop",
        "distance star.csv race.soi 3 4 --incomplete keep",
    ],
)
def test_complete_rankings_keep_the_swap_distance(shell, race, line):
    assert shell.json(line) == shell.json(f"{line} --metric swaps")
    assert "footrule" not in shell.run(line).err


def test_a_short_query_and_a_tree_of_places(shell, race):
    assert shell.json("nearest tree.csv ballots.csv Cola,Chai")["metric"] == "footrule"
    shell.write("places.csv", "source,target", "1,2", "2,3")
    assert shell.json("matrix places.csv race.soi --on positions")["metric"] == "displacement"


@pytest.mark.parametrize("file", ["race.soi", "race.csv"])
@pytest.mark.parametrize("command", [*ON_MANY, "matrix {} race.soi --metric footrule"])
def test_no_tree_is_a_star_and_says_so(shell, race, command, file):
    needs_flag = file == "race.csv" and "race.soi" in command
    result = shell.run(command.format(file) + " --json" + " --no-tree" * needs_flag)
    assert "a star of unit edges" in result.err
    assert json.loads(result.out) == shell.json(command.format(f"star.csv {file}"))


def test_ballots_use_their_parties_if_they_name_any(shell):
    ballots = ["3 1", "2 1 2 0", "1 3 0", "0"]
    shell.write("plain.blt", *ballots, '"Ash"', '"Elm"', '"Oak"', '"Ward"')
    shell.write("ward.blt", *ballots, '"Ash (Red)"', '"Elm (Red)"', '"Oak (Blue)"', '"Ward"')
    star = shell.json("matrix plain.blt")
    assert shell.json("matrix ward.blt --no-tree") == star != shell.json("matrix ward.blt")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("cluster parties.csv", "name RANKINGS"),
        ("consensus tree.csv", "--no-tree"),
        ("consensus tree.csv ballots.csv --no-tree", "one operand too many"),
        ("consensus race.soi --on positions", "needs a TREE"),
        ("consensus race.soi --items leaves", "needs a TREE"),
        ("consensus race.soi --no-tree --weight km", "is for a TREE"),
    ],
)
def test_a_tree_is_never_taken_for_rankings(shell, race, line, message):
    assert message in shell.error(line, 2)


def test_the_defaults_in_a_store(shell, race):
    assert "a star of unit edges" in shell.run("db import s.db race.soi").err
    for command in ON_MANY[:3]:
        expected = shell.json(command.format("race.soi"))
        assert shell.json(command.format("race --store s.db")) == expected
    assert shell.json("db link s.db race -k 1")["rankings"][0]["links"]["metric"] == "footrule"
    shell.text("db import s.db tree.csv ballots.csv")
    assert shell.json("matrix ballots --store s.db") == shell.json("matrix tree.csv ballots.csv")
    star = shell.json("nearest ballots.csv 1 --metric footrule")
    assert shell.json("nearest ballots 1 --store s.db --no-tree --metric footrule") == star


def test_unknown_items_are_attached_on_request(shell, race):
    shell.write("some.csv", "item,group", "a,left", "b,right")
    shell.write("all.csv", "source,target", "a,left", "b,right", "left,o", "right,o", "c,o")
    assert shell.run("matrix some.csv race.soi").code == 1
    result = shell.run("matrix some.csv race.soi --attach-unknown --json")
    assert "Attached 1 of 3 items" in result.err
    assert json.loads(result.out) == shell.json("matrix all.csv race.soi")
    shell.write("genes.nwk", "(heat_shock:1,b:1)top;")
    shell.write("list.csv", "first,second", "heat shock,c", "c,heat shock")
    assert "Attached 1 of 2" in shell.run("matrix genes.nwk list.csv --attach-unknown").err


def test_check_takes_a_lone_table_of_rankings_as_rankings(shell):
    shell.write("full.csv", "1st,2nd,3rd", "a,b,c", "b,a,c", "a,c,b", "c,b,a")
    assert shell.json("check full.csv") == shell.json("check full.csv --no-tree")
    # A faulty edge list can be read as short ballots too, which must not hide its fault.
    shell.write("loop.csv", "1st,2nd", "a,b", "b,c", "c,a")
    code, text, _ = shell.run("check loop.csv")
    assert (code, "not a tree" in text, "pass --no-tree" in text) == (1, True, True)


def test_check_accepts_short_ballots_with_or_without_a_tree(shell, race):
    with_tree, without = shell.json("check star.csv race.soi"), shell.json("check race.soi")
    assert with_tree["rankings"]["incomplete"] == without["rankings"]["incomplete"] == 3
    assert without["tree"]["leaves"] == 3
    assert shell.run("check star.csv race.soi --metric swaps").code == 1


def test_attributes_do_not_make_equal_rankings_distinct(shell):
    shell.write("same.csv", "ward,1st,2nd", "north,Cola,Chai", "south,Cola,Chai")
    assert "no two different" in shell.error("cluster tree.csv same.csv --keep-column ward")
