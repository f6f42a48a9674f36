"""`distance` and `swaps`, and the ways to name two rankings."""

import networkx as nx
import pytest
from exhaustive import replay

import nx_ytree as nxy


@pytest.mark.parametrize(
    ("operands", "rows"),
    [
        ("ballots.csv 1 4", (0, 3)),
        ("ballots.csv v10 v5", (9, 4)),
        ("ballots.csv row:12 voter:v1", (11, 0)),
        ("ballots.csv 3 Latte,Chai,Lemonade,Mocha,Espresso,Matcha,Cola", (2, 0)),
        ("--incomplete drop ballots.csv 2 --on items 7", (1, 6)),
    ],
)
def test_distance_between_rankings_of_a_file(shell, sample, operands, rows):
    expected = sample.distance(*(sample.rankings[row] for row in rows))
    assert shell.run(f"distance tree.csv {operands}") == (0, f"{expected}\n", "")
    assert shell.json(f"distance tree.csv {operands}") == {"distance": expected, "bound": None}


def test_rankings_may_be_typed_out_or_be_a_files_only_two(shell):
    assert shell.text("distance tree.csv 'Latte, Cola' Cola,Latte") == "6\n"
    shell.write("two.csv", "1st,2nd", "Latte,Cola", "Cola,Latte")
    assert shell.text("distance tree.csv two.csv") == "6\n"


def test_typed_labels_match_numbers_commas_and_accents(shell):
    shell.write("odd.csv", "from,to,weight", '1,"Tea, iced",1/3', "1,Caf\u00e9,1/2")
    line = """distance odd.csv '1, "Tea, iced", Cafe\u0301' '1, Caf\u00e9, "Tea, iced"'"""
    assert shell.text(line) == "5/6\n"
    assert shell.json(line)["distance"] == "5/6"


def test_a_voter_named_like_a_row_is_never_guessed(shell):
    shell.write(
        "ids.csv", "voter,1st,2nd", "2,Latte,Cola", "1,Cola,Latte", "3,Cola,Latte", "70,Latte,Cola"
    )
    assert "row:1 or voter:1" in shell.error("distance tree.csv ids.csv 1 3", 2)
    assert shell.text("distance tree.csv ids.csv row:1 3") == "6\n"
    assert shell.text("distance tree.csv ids.csv voter:1 3") == "0\n"
    assert shell.text("distance tree.csv ids.csv 70 3") == "6\n"


@pytest.mark.parametrize(
    ("operands", "code", "message"),
    [
        ("", 2, "type out two rankings"),
        ("1 2", 2, "ballots.csv 1 2"),
        ("ballots.csv", 2, "holds 12 rankings"),
        ("ballots.csv 0 1", 2, "A is a number from 1 to 12"),
        ("ballots.csv 1 13", 2, "no ranking 13"),
        ("ballots.csv 1 V3", 2, "Did you mean 'v3'?"),
        ("ballots.csv 1 Latte,Chai --metric swaps", 1, "B leaves out"),
        ("Latte,Mokka Mocha,Latte", 1, "Did you mean 'Mocha'?"),
        ("Latte,Latte Mocha,Latte", 1, "A repeats 'Latte'"),
        ("Latte,Chai Mocha,Latte", 1, "only A has 'Chai'; only B has 'Mocha'"),
        ("Latte,,Chai Chai,Latte", 1, "no item at place 2"),
        ("'\"Latte,Chai' Chai,Latte", 1, "A cannot be read"),
        ("absent.csv 1 2", 1, "absent.csv: there is no such file"),
        ("ballots.csv 1 2 --on positions", 1, "leave out --on positions"),
        ("ballots.csv 1 2 --first-place 1", 2, "is for --on positions"),
    ],
)
def test_bad_operands(shell, operands, code, message):
    assert message in shell.error(f"distance tree.csv {operands}", code)


@pytest.mark.parametrize("first", [0, 1])
def test_places_may_count_from_zero_or_one_and_are_shown_from_one(shell, first):
    shell.write(
        "line.csv", "from,to,weight", f"{first},{first + 1},5", f"{first + 1},{first + 2},1"
    )
    assert shell.text("distance line.csv x,y,z y,x,z --on positions") == "5\n"
    assert shell.text("distance line.csv x,y,z x,z,y --on positions") == "1\n"
    [swap] = shell.json("swaps line.csv x,y,z y,x,z --on positions")["swaps"]
    assert {swap["u"], swap["v"]} == set(swap["places"]) == {1, 2}
    text = shell.text("swaps line.csv x,y,z y,x,z --on positions")
    assert "x to place 2" in text and "y to place 1" in text


def test_a_tree_with_both_first_places_is_never_guessed(shell):
    shell.write("line.csv", "from,to,weight", "0,1,7", "1,2,3")
    line = "distance line.csv x,y y,x --on positions"
    assert "--first-place 0 or --first-place 1" in shell.error(line, 2)
    assert shell.text(f"{line} --first-place 0") == "7\n"
    assert shell.text(f"{line} --first-place 1") == "3\n"


def test_a_bound_is_labelled_and_an_exact_distance_out_of_reach_names_the_flag(shell, wide):
    tree, (a, b, _) = wide
    message = shell.error("distance wide.csv leaves.csv 1 2")
    assert "--bound" in message and "distance_bounds" not in message
    for bound, value in zip(("lower", "upper"), nxy.distance_bounds(tree, a, b), strict=True):
        line = f"distance wide.csv leaves.csv 1 2 --bound {bound}"
        assert str(value) in message.replace(",", "")
        assert shell.text(line) == f"{value} ({bound} bound)\n"
        assert shell.json(line) == {"distance": value, "bound": bound}


@pytest.mark.parametrize("row", range(2, 13))
def test_swaps_replay_at_the_true_cost_through_the_places_shown(shell, sample, row):
    a, b = sample.rankings[0], sample.rankings[row - 1]
    result = shell.json(f"swaps tree.csv ballots.csv 1 {row}")
    assert (result["from"], result["to"], result["is_optimal"]) == (a, b, True)
    swaps = [nxy.Swap(step["u"], step["v"], step["cost"]) for step in result["swaps"]]
    assert replay(sample.graph, a, swaps) == (b, sample.distance(a, b))
    assert result["cost"] == result["lower_bound"] == sample.distance(a, b)
    for done, step in enumerate(result["swaps"]):
        before = replay(sample.graph, a, swaps[:done])[0]
        places = [before.index(step[end]) + 1 if step[end] in before else None for end in "uv"]
        assert step["places"] == places


def test_an_unranked_node_is_explained_only_when_it_takes_part(shell):
    text = " ".join(shell.text("swaps tree.csv Latte,Chai,Cola Chai,Cola,Latte").split())
    assert "'centre' is in the tree but not in these rankings, and acts as a stand-in" in text
    assert "centre steps out" in text
    assert text.endswith("total cost 8: the least possible, so this is the distance.")
    plain = shell.text("swaps tree.csv Latte,Mocha Mocha,Latte")
    assert "stand-in" not in plain and "Latte to place 2" in plain
    assert "0 swaps, total cost 0" in shell.text("swaps tree.csv ballots.csv 1 1")


def test_an_unranked_place_is_explained(shell):
    shell.write("star.csv", "from,to,weight", "9,1,1", "9,2,1", "9,3,1")
    text = " ".join(shell.text("swaps star.csv x,y,z y,z,x --on positions").split())
    assert "waits at node 9" in text and "is left empty" in text and "parking spot" in text
    assert "total cost 4" in text


def test_swaps_that_are_not_proved_cheapest_say_so(shell, wide):
    assert "an upper bound on the distance" in shell.text("swaps wide.csv leaves.csv 1 2")
    nxy.write_tree(nxy.y_tree(2, 2, 2), "y.csv")
    line = "swaps y.csv a1,b2,c1,a2,c2,b1 b2,c1,a1,c2,b1,a2"
    assert shell.json(line)["cost"] == 9
    by_cycles = shell.json(f"{line} --method cycles")
    assert (by_cycles["cost"], by_cycles["is_optimal"]) == (11, False)


def test_labels_cannot_drive_the_terminal(shell):
    with nxy.open_store("s.db") as store:
        store.save_tree("t", nx.path_graph(["\x1b[2Jx", "y"]))
        store.save_rankings("r", [["\x1b[2Jx", "y"], ["y", "\x1b[2Jx"]])
    for command in ("swaps", "check", "consensus"):
        text = shell.text(f"{command} t r --store s.db")
        assert "\x1b" not in text and r"\x1b[2Jx" in text


def test_items_that_are_in_an_attribute_get_a_pointer_to_it(shell):
    nodes = '[{"id": 7, "label": "x"}, {"id": 8, "label": "y"}]'
    shell.write("t.json", f'{{"nodes": {nodes}, "edges": [{{"source": 7, "target": 8}}]}}')
    assert "--label label" in shell.error("distance t.json x,y y,x")
    assert shell.text("distance t.json x,y y,x --label label") == "1\n"
    with pytest.raises(nxy.exceptions.UnknownNodeError, match='label="label"'):
        nxy.similarity_distance(nxy.read_tree("t.json"), ["x", "y"], ["y", "x"])
