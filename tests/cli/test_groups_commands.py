"""The commands `explain` and `groups`."""

import random
from pathlib import Path

import pytest

import nx_ytree as nxy

GROUPS = "groups parties.csv survey.csv --by age"


@pytest.mark.parametrize("metric", ["swaps", "footrule", "displacement"])
def test_explain_adds_up_to_the_distance(shell, metric):
    operands = f"tree.csv ballots.csv v1 v10 --metric {metric}"
    result = shell.json(f"explain {operands}")
    distance = shell.json(f"distance {operands}")["distance"]
    assert sum(row["contribution"] for row in result["subtrees"]) == result["total"] == distance


def test_explain_without_a_pair_is_the_mean_over_all_pairs(shell):
    distances = shell.json("matrix tree.csv ballots.csv --metric footrule")["distances"]
    total = shell.json("explain tree.csv ballots.csv")["total"]
    assert total == pytest.approx(sum(map(sum, distances)) / 12**2)
    assert "between two of 400 voters" in shell.text("explain election.toi --plot why.svg")
    assert shell.new_files() == ["why.svg"]


def test_groups_gives_the_librarys_result_from_a_file_and_from_a_store(shell):
    columns = ["age", "region", "survey_weight"]
    survey = nxy.read_rankings("survey.csv", incomplete="keep", attributes=columns)
    options = {"strata": "region", "sample_weight": "survey_weight", "permutations": 49, "seed": 3}
    G = nxy.read_tree("parties.csv")
    expected = nxy.compare_groups(G, survey, "age", pairwise=True, **options)
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    result = shell.json(f"{GROUPS} {flags} --pairwise --items leaves --plot ages.png")
    assert (result["r_squared"], result["p_value"]) == (expected.r_squared, 0.02)
    assert result["groups"] == [row._asdict() for row in expected.groups]
    assert result["pairs"] == [row._asdict() for row in expected.pairs]
    assert result["subtrees"][0]["shifts"] == list(expected.explanation.rows[0].shifts.values())
    assert Path("ages.png").read_bytes().startswith(b"\x89PNG")
    with nxy.open_store("s.db") as store:
        store.save_tree("parties", G)
        store.save_rankings("survey", survey, tree="parties")
    stored = shell.json(f"groups parties survey --store s.db --by age {flags}")
    assert stored["groups"] == result["groups"]


def test_groups_needs_no_tree_and_says_who_is_left_out(shell):
    shell.write("r.csv", "town,1st,2nd", "p,x,y", "p,x,y", "q,y,x", "q,y,x", ",x,y")
    assert "1 voter has no group" in shell.run("groups r.csv --by town").err
    result = shell.json("groups r.csv --by town --permutations 0")
    assert (result["r_squared"], result["statistic"], result["p_value"]) == (1, None, None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{GROUPS}s", "age"),
        (f"{GROUPS} --permutations -1", "--permutations must"),
        (f"{GROUPS} --on positions", "leave out --on"),
        (f"{GROUPS} --plot ages.txt", "which format"),
        ("explain tree.csv ballots.csv --metric swaps", "nx-ytree matrix"),
        ("explain tree.csv ballots.csv ballots.csv", "nx-ytree compare"),
        ("explain tree.csv ballots.csv 1 2 --sample-weight w", "without A and B"),
    ],
)
def test_mistakes_are_named(shell, line, message):
    result = shell.run(line)
    assert result.code and not result.out and message in result.err


def test_portland_is_one_command(shell, real_data):
    path = real_data / "portland_d1.csv.gz"
    result = shell.json(f"groups {path} --by Precinct --unknown skip --permutations 9")
    assert (len(result["groups"]), result["p_value"]) == (28, 0.1)
    assert result["r_squared"] == pytest.approx(0.004554282, abs=1e-9)


def test_a_column_is_named_as_for_the_reader(shell):
    expected = shell.json(f"{GROUPS} --strata region --sample-weight survey_weight")
    flags = "--by AGE --strata 3 --sample-weight 'survey*'"
    assert shell.json(f"groups parties.csv survey.csv {flags}") == expected
    shell.write("r.csv", "p,x,y", "p,x,y", "q,y,x", "q,y,x")
    assert shell.json("groups r.csv --no-header --by 1")["r_squared"] == 1


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("groups parties.csv survey.csv --by agee", 1, "--by names 'agee'"),
        ("groups parties.csv survey.csv --by 1st", 2, "--by names '1st', which looks like a place"),
        ("cluster election.toi --sample-weight w", 2, "Leave out --sample-weight."),
    ],
)
def test_a_wrong_column_is_blamed_on_its_own_flag(shell, line, code, message):
    result = shell.run(line)
    assert result.code == code
    assert message in result.err


def test_a_column_of_items_that_is_not_a_place_can_group(shell):
    shell.write("r.csv", "vote 2020,1st,2nd", "x,x,y", "x,x,y", "y,y,x", "y,y,x")
    assert shell.json("groups r.csv --by 'vote 2020'")["r_squared"] == 1


def long_lists(shell, rows, length):
    rng, items = random.Random(0), [f"g{number}" for number in range(length)]
    shell.write("star.csv", "source,target", *(f"hub,{item}" for item in items))
    shell.write("long.csv", *(",".join(rng.sample(items, length)) for _ in range(rows)))


def test_cluster_leaves_out_the_traits_of_very_long_rankings(shell):
    long_lists(shell, 4, 1600)
    result = shell.run("cluster star.csv long.csv -k 2")
    assert result.code == 0
    assert "--depth" in result.err
    assert "Set apart by" not in result.out
    assert "Set apart by" in shell.text("cluster star.csv long.csv -k 2 --depth 5")


def test_diversity_that_cannot_fit_is_refused_with_a_remedy(shell, monkeypatch):
    monkeypatch.setattr("nx_ytree._memory._free_bytes", lambda: 2**17)
    monkeypatch.setattr("nx_ytree._memory._MAX_UNCHECKED_BYTES", 0)
    long_lists(shell, 2, 1000)
    assert "Give the footrule a --depth" in shell.error("explain star.csv long.csv")


def test_compare_samples_fewer_unrelated_pairs_of_long_lists(shell):
    long_lists(shell, 30, 200)
    assert not shell.json("compare star.csv long.csv long.csv")["is_baseline_exact"]
    assert shell.json("compare star.csv long.csv long.csv --depth 10")["is_baseline_exact"]


def test_consensus_names_the_layout_of_assignments(shell):
    rows = ["ann,chair,Latte", "ann,clerk,Cola", "bob,chair,Chai", "bob,clerk,Latte"]
    shell.write("a.csv", "member,job,person", *rows)
    assert "--layout assignments" in shell.error("consensus tree.csv a.csv", 2)


@pytest.mark.parametrize("command", ["explain", "groups", "fuse"])
def test_the_help_offers_no_positions_where_they_are_refused(shell, command):
    text = shell.text(f"{command} --help")
    assert "--attach-unknown" in text and "positions" not in text


@pytest.mark.parametrize("command", ["explain", "distance", "swaps"])
@pytest.mark.parametrize("name", ["ballots", "tree"])
def test_a_pair_of_stored_rankings_finds_its_tree(shell, command, name):
    shell.text(f"db import s.db tree.csv ballots.csv --name {name}")
    result = shell.run(f"{command} {name} 1 v4 --store s.db")
    assert result.out == shell.text(f"{command} tree.csv ballots.csv 1 v4")
    assert "Using the tree 'tree'" in result.err
    assert "no profile named 'poll'" in shell.error(f"{command} poll 1 v4 --store s.db")


def test_a_stored_tree_with_the_name_of_rankings_still_takes_typed_ones(shell):
    shell.write("t.csv", "source,target,weight", "1,2,5", "2,3,1")
    with nxy.open_store("s.db") as store:
        store.save_tree("x", nxy.read_tree("t.csv"))
        store.save_rankings("x", [[2, 3, 1], [3, 2, 1]], tree="x")
    assert shell.text("distance x 1,2 2,1 --store s.db") == "5\n"
    typed = shell.run("distance x 1 2 --depth 1 --store s.db")
    assert typed.out == "5\n" and "give that name twice" in typed.err
    assert shell.text("distance x x 1 2 --depth 1 --store s.db") == "1\n"
