"""The commands `explain` and `groups`."""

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
