"""`fuse`, and `consensus` with a length or on assignments."""

import pytest

import nx_ytree as nxy

PLANS = ["A,cook,Ann", "A,wash,Bo", "B,wash,Cy", "B,cook,Ann", "C,cook,Di", "C,wash,Bo"]


@pytest.fixture
def rota(shell):
    shell.write("plans.csv", "member,job,person", *PLANS)
    shell.write("people.csv", "item,group", "Ann,chefs", "Di,chefs", "Bo,porters", "Cy,porters")
    shell.write("jobs.csv", "source,target,weight", "cook,wash,3")


@pytest.mark.usefixtures("rota")
@pytest.mark.parametrize(
    ("tree", "on", "cost"), [("people.csv", "items", 8), ("jobs.csv", "positions", 12)]
)
def test_each_job_is_printed_with_its_person(shell, tree, on, cost):
    line = f"consensus {tree} plans.csv --layout assignments"
    assert shell.text(line).startswith("Job   Person\ncook  Ann\nwash  Bo\nNo job: Cy, Di\n")
    result = shell.json(line)
    assert (result["jobs"], result["ranking"]) == (["cook", "wash"], ["Ann", "Bo"])
    assert (result["on"], result["cost"], result["is_unique"]) == (on, cost, True)
    turned = [",".join(row.split(",")[::-1]) for row in PLANS]
    shell.write("turned.csv", "Note,Person,Job,Member", *(f"x,{row}" for row in turned))
    assert shell.json(line.replace("plans", "turned") + " --ignore Note") == result
    shell.write("bare.csv", *PLANS)
    assert shell.json(line.replace("plans", "bare") + " --no-header") == result


@pytest.mark.usefixtures("rota")
@pytest.mark.parametrize(
    ("lines", "flags", "message"),
    [
        (PLANS, "", "--no-header"),
        (["member,job,person"], "", "no rows"),
        (["member,job,person,score", "A,cook,Ann,1"], "", "--ignore"),
        (["member,job,person", "A,cook,Ann,1"], "", "line 2"),
        (["member,job,person", "A,,Ann"], "", "the job is blank"),
        (["member,job,person", *PLANS, "A,cook,Di"], "", "line 8: 'A' fills the job 'cook' twice"),
        (["member,job,person", *PLANS, "A,dry,Ann"], "", "gives 'Ann' a second job"),
        (["member,job,person", *PLANS[:-1]], "", "'C' names nobody for 'wash'"),
        (["member,job,person", "A,cook,Anne", "A,wash,Bo"], "", "lacks the people 'Anne'"),
        (["member,job,person", "A,Ann,Bo"], "", "--on items"),
        (["member,job,person", *PLANS], "--on positions", "lacks the jobs"),
        (["member,job,person", *PLANS], "--metric swaps", "as many jobs as people"),
        (["member,job,person", *PLANS], "--count n", "--count is not for"),
    ],
)
def test_bad_assignments(shell, lines, flags, message):
    shell.write("bad.csv", *lines)
    code = 2 if message in ("--on items", "as many jobs as people", "--count is not for") else 1
    assert message in shell.error(
        f"consensus people.csv bad.csv --layout assignments {flags}", code
    )


def test_the_length_of_a_consensus(shell):
    assert len(shell.json("consensus parties.csv election.toi --length 4")["ranking"]) == 4
    assert "--length 8 is more" in shell.error("consensus tree.csv ballots.csv --length 8", 2)


def test_a_consensus_with_survey_weights(shell):
    rows = ["p,Latte,Mocha,0.5", "q,Latte,Mocha,0.75", "r,Mocha,Latte,1.5"]
    shell.write("survey.csv", "voter,first,second,w", *rows)
    result = shell.json("consensus tree.csv survey.csv --sample-weight w")
    assert (result["ranking"], result["cost"]) == (["Mocha", "Latte"], 1.25)


def test_fuse_writes_a_trec_run(shell):
    shell.write("a.trec", "7 Q0 Latte 1 2 a", "7 Q0 Chai 2 1 a", "8 Q0 Cola 1 1 a")
    shell.write("b.trec", "7 Q0 Latte 1 2 b", "7 Q0 Mocha 2 1 b")
    shell.write("c.csv", "query,item,rank", "7,Mocha,1", "7,Latte,2")
    result = shell.run("fuse tree.csv a.trec b.trec c.csv -o fused.trec")
    assert "Proved optimal for 2 of 2 queries." in result.out and "lack 1 of the 2" in result.err
    fused = nxy.read_rankings("fused.trec", incomplete="keep")
    assert list(map(str, fused)) == ["Latte, Mocha", "Cola"]
    first, _ = shell.json("fuse a.trec b.trec c.csv --run-weights 1,1,4.5 --length 1")["queries"]
    assert (first["ranking"], first["is_optimal"]) == (["Mocha"], True)
    assert "one of the inputs" in shell.error("fuse tree.csv a.trec b.trec -o a.trec", 2)
    assert "two or more runs" in shell.error("fuse tree.csv a.trec", 2)
