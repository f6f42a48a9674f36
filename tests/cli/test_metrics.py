"""`--metric` and its options: ties, short ballots, `compare` and `cluster`."""

import csv
import functools
import itertools
import json
import random
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest

import nx_ytree as nxy

PARTIES = {"Ash": "Tall", "Elm": "Tall", "Box": "Low", "Yew": "Low", "Fig": "Fruit"}
ITEMS = list(PARTIES)
BALLOTS = [  # Counts, and tie groups.
    (9, [["Ash"], ["Elm"]]),
    (4, [["Elm"]]),
    (2, [["Ash", "Elm"], ["Fig"]]),
    (7, [["Box"], ["Yew"]]),
    (3, [["Yew"], ["Box"], ["Fig"], ["Ash"], ["Elm"]]),
]
FILES = "groups.csv ward.toi"


def by_definition(a, b, metric="footrule", weights=None, items=ITEMS):
    """Edge by edge and place by place, on the tree of PARTIES."""

    def shares(groups, side):
        rest = [item for item in items if not any(item in group for group in groups)]
        full = [group for group in (*groups, rest) if group]
        return [Fraction(len(side & set(g)), len(g)) for g in full for _ in g]

    sides = [{item} for item in ITEMS]
    sides += [{item for item in ITEMS if PARTIES[item] == p} for p in set(PARTIES.values())]
    total = 0
    for side in sides:
        gaps = [x - y for x, y in zip(shares(a, side), shares(b, side), strict=True)]
        gaps = itertools.accumulate(gaps) if metric == "footrule" else gaps
        total += sum(abs(gap) * p for gap, p in zip(gaps, weights or [1] * 5, strict=False))
    return total


def as_groups(ranking):
    return [place if isinstance(place, list) else [place] for place in ranking]


@pytest.fixture(autouse=True)
def ward(shell):
    shell.write("groups.csv", "item,group", *map(",".join, PARTIES.items()))

    def place(group):
        numbers = ",".join(str(ITEMS.index(item) + 1) for item in group)
        return f"{{{numbers}}}" if len(group) > 1 else numbers

    names = [f"# ALTERNATIVE NAME {number}: {item}" for number, item in enumerate(ITEMS, 1)]
    rows = [f"{count}: {','.join(map(place, groups))}" for count, groups in BALLOTS]
    shell.write("ward.toi", *names, *rows)


@pytest.mark.parametrize(
    ("flags", "metric", "weights"),
    [
        ("--metric footrule", "footrule", None),
        ("--metric displacement", "displacement", None),
        ("--depth 2", "footrule", [1, 1]),
        ("--discount 3,2,1", "footrule", [3, 2, 1]),
        ("--discount 1/2 --depth 2", "footrule", [Fraction(1, 4), Fraction(1, 16)]),
    ],
)
def test_every_command_measures_short_and_tied_ballots_alike(shell, flags, metric, weights):
    rows = [groups for _, groups in BALLOTS]
    square = [[by_definition(a, b, metric, weights) for b in rows] for a in rows]
    assert shell.run(f"distance {FILES} 1 3 {flags}") == (0, f"{square[0][2]}\n", "")
    matrix = shell.json(f"matrix {FILES} {flags}")
    assert matrix["metric"] == metric
    assert matrix["distances"] == [pytest.approx(row) for row in square]
    for found in shell.json(f"nearest {FILES} 2 {flags}")["neighbours"]:
        assert found["distance"] == pytest.approx(square[1][found["row"] - 1])
        assert as_groups(found["ranking"]) == rows[found["row"] - 1]
    best = shell.json(f"consensus {FILES} {flags}")
    ranking = as_groups(best["ranking"])
    total = sum(count * by_definition(ranking, row, metric, weights) for count, row in BALLOTS)
    assert best["cost"] == pytest.approx(total) and best["is_optimal"]


def test_normalized_runs_to_one(shell):
    result = shell.json(f"matrix {FILES} --normalized")
    ceiling = 4 * (1 + 2 + 2 + 1)
    assert result["normalized"]
    assert result["distances"][0][3] == pytest.approx(
        by_definition(BALLOTS[0][1], BALLOTS[3][1]) / ceiling
    )


@pytest.mark.parametrize("tied", ["Ash=Elm,Fig", "'{Ash, Elm}, Fig'", "'{Elm,Ash},{Fig}'"])
def test_ties_and_short_lists_may_be_typed(shell, tied):
    expected = f"{by_definition([['Ash', 'Elm'], ['Fig']], [['Box']])}\n"
    for operands in ("groups.csv --items leaves", f"groups.csv --items {','.join(ITEMS)}", FILES):
        assert shell.text(f"distance {operands} {tied} Box --metric footrule") == expected
    text = shell.text(f"nearest {FILES} {tied} --metric footrule -k 1")
    assert text.splitlines()[-1].endswith("0.000  {Ash, Elm}, Fig")


def test_typed_lists_of_the_same_items_or_with_a_depth_need_no_items(shell):
    both = by_definition([["Ash", "Box"]], [["Box"], ["Ash"]], items=["Ash", "Box"])
    assert shell.text("distance groups.csv Ash=Box Box,Ash --metric footrule") == f"{both}\n"
    tops = by_definition([["Ash"], ["Box"]], [["Elm"], ["Fig"]], weights=[1, 1])
    assert shell.text("distance groups.csv Ash,Box Elm,Fig --depth 2") == f"{tops}\n"


def test_a_name_that_looks_like_a_tie_is_a_name(shell):
    shell.write("odd.csv", "from,to,weight", "a=b,{c},5", "a,b,1", "a,a=b,1")
    assert shell.text("distance odd.csv a=b,{c} {c},a=b --metric footrule") == "5\n"


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        (f"consensus {FILES} --metric swaps", 1, "--metric footrule"),
        (f"matrix {FILES} --incomplete keep --bound lower", 1, "--metric footrule"),
        (f"swaps {FILES} 1 5 --incomplete keep", 1, "A has a tie or leaves items out"),
        ("distance groups.csv Ash=Elm,Box Box,Ash,Elm --metric swaps", 1, "--metric footrule"),
        ("distance groups.csv Ash,Elm Box --metric footrule", 1, "--items leaves"),
        ("distance groups.csv Ash,Elm Box --metric footrule --items Ash,Box", 1, "'Elm'"),
        ("distance groups.csv {Ash,Elm Box --depth 1", 1, "does not close"),
        (f"matrix {FILES} --metric footrule --incomplete error", 1, "line"),
        (f"matrix {FILES} --metric displacement --depth 2", 2, "--depth is for --metric footrule"),
        (f"matrix {FILES} --metric footrule --bound lower", 2, "--bound is for --metric swaps"),
        (f"matrix {FILES} --metric footrule --on positions", 2, "--metric displacement"),
        (f"matrix {FILES} --discount 2", 2, "--discount must be"),
        (f"matrix {FILES} --discount 0,9", 2, "write 0.9"),
        ("consensus groups.csv --metric footrule", 2, "name RANKINGS"),
        (f"cluster {FILES} -k 9", 2, "-k"),
        (f"cluster {FILES} -o ward.toi", 2, ".csv"),
        (f"cluster {FILES} -o groups.csv", 2, "one of the inputs"),
    ],
)
def test_mistakes(shell, line, code, message):
    assert message in shell.error(line, code)


def test_a_ballot_file_that_names_parties_is_enough_alone(shell):
    strict = [(count, groups) for count, groups in BALLOTS if max(map(len, groups)) == 1]
    rows = [f"{n} {' '.join(str(ITEMS.index(g[0]) + 1) for g in groups)} 0" for n, groups in strict]
    names = [f'"{item}" "{party}"' for item, party in PARTIES.items()]
    shell.write("ward.blt", "5 2", *rows, "0", *names, '"A made-up ward"')
    for line in (
        "distance {} 1 2",
        "distance {} 1 Box",
        "nearest {} 1",
        "matrix {}",
        "consensus {}",
        "cluster {} -k 2",
        "compare {} ward.blt",
    ):
        alone = shell.json(line.format("ward.blt") + " --metric footrule")
        assert alone == shell.json(line.format("groups.csv ward.blt") + " --metric footrule")
    assert shell.json("swaps ward.blt 4 4 --incomplete keep")["cost"] == 0
    assert shell.json("swaps ward.blt Ash,Box Box,Ash")["cost"] == 4


def write_run(shell, name, **lists):
    rows = [
        f"{query} Q0 {item} {place} {9 - place} {name}"
        for query, items in lists.items()
        for place, item in enumerate(items.split(), 1)
    ]
    shell.write(name, *rows)


def test_compare_matches_queries_by_name_and_lists_the_rest(shell):
    old = {"q1": "Ash Elm", "q2": "Box Ash", "q3": "Elm Box", "gone": "Ash Box"}
    new = {"q3": "Elm Box", "fresh": "Fig Yew", "q2": "Fig Elm", "q1": "Elm Ash"}
    write_run(shell, "old.trec", **old)
    write_run(shell, "new.trec", **new)
    expected = {
        q: by_definition(as_groups(old[q].split()), as_groups(new[q].split()), weights=[1, 1])
        for q in ("q1", "q2", "q3")
    }
    line = "compare groups.csv old.trec new.trec --depth 2"
    result = shell.json(f"{line} -o by.csv")
    assert [(one["query"], one["distance"]) for one in result["queries"]] == [*expected.items()]
    assert result["mean"] == pytest.approx(sum(expected.values()) / 3)
    assert [(one["query"], one["b"]) for one in result["worst"]] == [
        ("q2", ["Fig", "Elm"]),
        ("q1", ["Elm", "Ash"]),
    ]
    assert (result["only_in_a"], result["only_in_b"]) == (["gone"], ["fresh"])
    written = dict(csv.reader(Path("by.csv").read_text().splitlines()))
    assert (float(written["q2"]), written["gone"], written["fresh"]) == (expected["q2"], "", "")
    _, text, notes = shell.run(line)
    assert "over 3 queries" in text and "'gone'" in text and "'fresh'" in text
    assert "Only old.trec has 1 query" in notes and "Only new.trec has 1 query" in notes


def test_compare_says_what_it_takes_to_lie_below_lists_of_different_items(shell):
    write_run(shell, "old.trec", q1="Ash Elm")
    write_run(shell, "new.trec", q1="Box Ash")
    write_run(shell, "short.trec", q1="Box")
    old = [["Ash"], ["Elm"]]
    for operands, expected, said in (
        ("new.trec", by_definition(old, [["Box"], ["Ash"]], weights=[1, 1]), "--depth 2"),
        ("short.trec", by_definition(old, [["Box"]], items=ITEMS[:3]), "files' 3 items"),
        ("short.trec --items leaves", by_definition(old, [["Box"]]), ""),
    ):
        _, text, notes = shell.run(f"compare groups.csv old.trec {operands} --json")
        assert json.loads(text)["mean"] == pytest.approx(expected)
        assert said in notes and bool(said) == bool(notes)


RUNS = {
    "x.trec": {"q1": "Ash Elm", "q2": "Box Ash", "q3": "Elm Box", "q4": "Ash Fig"},
    "y.trec": {"q3": "Yew Box", "q2": "Fig Elm", "q1": "Elm Ash", "q4": "Box Yew"},
    "z.trec": {"q2": "Box Fig", "q1": "Ash Elm", "q3": "Box Yew"},
}


def between(a, b):
    return by_definition(as_groups(a.split()), as_groups(b.split()), weights=[1, 1])


def test_compare_gives_each_two_runs_a_mean_and_a_baseline(shell):
    for name, lists in RUNS.items():
        write_run(shell, name, **lists)
    shared = ("q1", "q2", "q3")
    line = f"compare groups.csv {' '.join(RUNS)} --depth 2"
    result = shell.json(f"{line} -o by.csv")
    assert result["left_out"] == ["q4"] and result["is_baseline_exact"]
    assert [(p["a"], p["b"]) for p in result["pairs"]] == [*itertools.combinations(RUNS, 2)]
    header, *rows = csv.reader(Path("by.csv").read_text().splitlines())
    for column, pair in enumerate(result["pairs"], 1):
        a, b = RUNS[pair["a"]], RUNS[pair["b"]]
        distances = [between(a[q], b[q]) for q in shared]
        unrelated = [between(a[q], b[r]) for q, r in itertools.permutations(shared, 2)]
        assert pair["mean"] == pytest.approx(sum(distances) / 3)
        assert pair["baseline"] == pytest.approx(sum(unrelated) / 6)
        assert sum(row["contribution"] for row in pair["subtrees"]) == pytest.approx(pair["mean"])
        assert header[column] == f"distance: {pair['a']} to {pair['b']}"
        assert [float(row[column]) for row in rows[:3]] == distances
    text = shell.text(line)
    assert text.count("x.trec  ") >= 2 and "Unrelated" in text and "'q4'" in text
    assert len(shell.json(f"compare {' '.join(RUNS)}")["pairs"]) == 3  # With no tree.


def test_compare_names_the_categories_that_changed(shell):
    write_run(shell, "old.trec", q1="Ash", q2="Elm")
    write_run(shell, "new.trec", q1="Box", q2="Yew")
    line = "compare groups.csv old.trec new.trec --depth 1"
    rows = {row["subtree"]: row for row in shell.json(line)["pairs"][0]["subtrees"]}
    # Each of the two lists' items travels over its own edge and over its group's.
    assert sum(row["share"] for row in rows.values()) == pytest.approx(1)
    assert (rows["Ash"]["contribution"], rows["Ash"]["shift"]) == (0.5, -1)
    assert rows["Box"]["shift"] == 1 and {"Tall", "Low"} & set(rows)
    assert "from old.trec to new.trec" in shell.text(line)


def test_a_sampled_baseline_is_close_and_does_not_depend_on_any_order(shell):
    rng = random.Random(5)
    a, b = ({f"q{n}": " ".join(rng.sample(ITEMS, 2)) for n in range(120)} for _ in "ab")
    write_run(shell, "a.trec", **a)
    write_run(shell, "b.trec", **b)
    write_run(shell, "reversed.trec", **dict(reversed(b.items())))
    first, second = (
        shell.json(f"compare groups.csv {files} --depth 2")
        for files in ("a.trec b.trec", "reversed.trec a.trec")
    )
    cached = functools.cache(between)
    exact = sum(cached(a[q], b[r]) for q, r in itertools.permutations(a, 2)) / (120 * 119)
    assert not first["is_baseline_exact"]
    assert first["pairs"][0]["baseline"] == second["pairs"][0]["baseline"]
    assert first["pairs"][0]["baseline"] == pytest.approx(exact, rel=0.03)
    assert "shuffled: about" in shell.text("compare groups.csv a.trec b.trec --depth 2")


def test_compare_keeps_its_mean_if_unrelated_lists_are_too_far_apart_to_search(shell, wide):
    code, text, notes = shell.run("compare wide.csv leaves.csv leaves.csv --metric swaps --json")
    [pair] = json.loads(text)["pairs"]
    assert (code, pair["mean"], pair["baseline"]) == (0, 0, None) and "--effort" in notes


def test_compare_never_pairs_rows_that_may_not_belong_together(shell):
    shell.write("a.csv", "1st,2nd", "Ash,Elm", "Elm,", "Elm,Ash")
    shell.write("b.csv", "1st,2nd", "Ash,Elm", "Elm,Ash")
    assert "holds 3 rankings" in shell.error("compare groups.csv a.csv b.csv")
    code, _, notes = shell.run("compare groups.csv a.csv b.csv --incomplete drop")
    assert code == 1 and "no longer line up" in notes
    shell.write("a.csv", "voter,1st,2nd", "x,Ash,Elm", "x,Elm,Ash")
    shell.write("b.csv", "voter,1st,2nd", "x,Ash,Elm", "y,Elm,Ash")
    assert "several rankings for 'x'" in shell.error("compare groups.csv a.csv b.csv")
    shell.write("a.csv", "voter,1st,2nd", "z,Ash,Elm")
    assert "no query in common" in shell.error("compare groups.csv a.csv b.csv")


def test_cluster_gives_each_blocs_share_ballot_and_rows(shell):
    result = shell.json(f"cluster {FILES} -k 2 -o blocs.csv")
    rows = [groups for _, groups in BALLOTS]
    least = min(
        sum(count * min(by_definition(row, centre) for centre in pair) for count, row in BALLOTS)
        for pair in itertools.combinations(rows, 2)
    )
    assert result["cost"] == pytest.approx(least)
    assert [(b["voters"], b["share"], b["row"], b["ranking"]) for b in result["blocs"]] == [
        (15, 0.6, 1, ["Ash", "Elm"]),
        (10, 0.4, 4, ["Box", "Yew"]),
    ]
    header, *lines = (line.split(",") for line in Path("blocs.csv").read_text().split())
    assert header == ["row", "count", "bloc", "distance", "margin"]
    assert [",".join(line[:3]) for line in lines] == ["1,9,1", "2,4,1", "3,2,1", "4,7,2", "5,3,2"]
    spreads = [0, 0]
    for (count, row), line in zip(BALLOTS, lines, strict=True):
        near, far = sorted(by_definition(row, rows[medoid]) for medoid in (0, 3))
        assert list(map(float, line[3:])) == pytest.approx([near, far - near])
        spreads[int(line[2]) - 1] += count * near / (15 if line[2] == "1" else 10)
    assert [bloc["spread"] for bloc in result["blocs"]] == pytest.approx(spreads)
    text = " ".join(shell.text(f"cluster {FILES} -k 2").split())
    assert "60.0% of the voters" in text and "1 Ash Tall 2 Elm Tall" in text


def test_cluster_tries_a_few_numbers_of_blocs_and_says_when_they_are_not_distinct(shell):
    result = shell.json(f"cluster {FILES}")
    assert [one["k"] for one in result["tried"]] == [2, 3, 4]
    assert result["silhouette"] == max(one["silhouette"] for one in result["tried"])
    nxy.write_tree(nx.star_graph(5), "star.csv")
    nxy.write_rankings(list(itertools.permutations(range(1, 6))), "all.soc")
    assert "There are no distinct blocs" in shell.text("cluster star.csv all.soc -k 3")
    assert "largest number tried" not in shell.text("cluster star.csv all.soc -k 6")
    shell.write("seven.csv", "count,1st", *(f"9,{item}" for item in "abcdefg"))
    assert "6 is the largest number tried" in shell.text("cluster seven.csv")


@pytest.mark.parametrize("step", [1, -1])
def test_cluster_splits_tied_voters_and_describes_each_bloc(shell, step):
    shell.write("tree.csv", "item,party", "a,L", "b,L", "c,R", "d,R", "e,M")
    shell.write("tie.csv", "count,w,1st,2nd", *["45,1,a,b", "35,3,c,d", "20,1,e,"][::step])
    result = shell.json("cluster tree.csv tie.csv -k 2 --ignore w")
    first = result["blocs"][0]
    assert (result["tied"], first["share"], result["assessment"]["is_distinct"]) == (
        0.2,
        0.55,
        True,
    )
    assert first["first_choices"] == [
        {"item": "a", "share": pytest.approx(45 / 55)},
        {"item": "e", "share": pytest.approx(10 / 55)},
    ]
    # L's mean place is 1.5 on its own ballots, 4 on R's, and 3.5 on those of M.
    shift = (35 * 4 + 10 * 3.5) / 45 - (45 * 1.5 + 10 * 3.5) / 55
    traits = {trait["subtree"]: trait["shift"] for trait in first["set_apart_by"]}
    assert traits["L"] == pytest.approx(shift) and traits["R"] < 0
    text = " ".join(shell.text("cluster tree.csv tie.csv -k 2 --ignore w").split())
    assert "The blocs are distinct" in text and "20.0% of the voters are between blocs" in text
    assert "a, 82%" in text and "L, 2.0 places higher" in text
    weighted = shell.json("cluster tree.csv tie.csv -k 2 --sample-weight w --plot blocs.svg")
    assert [bloc["share"] for bloc in weighted["blocs"]] == pytest.approx([115 / 170, 55 / 170])


def test_cluster_by_swaps_on_items_or_places_and_into_one_bloc(shell):
    nxy.write_tree(nx.path_graph(3), "path.csv")
    shell.write("rows.csv", "count,1st,2nd,3rd", "5,0,1,2", "1,1,0,2", "4,2,1,0")
    command = "cluster path.csv rows.csv --metric swaps"
    assert "Set apart by" in shell.text(f"{command} -k 2")
    assert "Set apart by" not in shell.text(f"{command} -k 2 --on positions")
    assert shell.json(f"{command} -k 1 -o one.csv")["assessment"] is None
    assert Path("one.csv").read_text().split()[1] == "1,5,1,0,"
    assert "--bound cannot be used" in shell.error(f"{command} --bound lower", 2)


def test_cluster_still_reports_blocs_that_are_too_expensive_to_assess(shell, monkeypatch):
    def give_up(*_, **__):
        raise nxy.exceptions.SearchLimitError("It is between 1 and 2.", 1, 2)

    monkeypatch.setattr(nxy, "assess_clusters", give_up)
    text = shell.text(f"cluster {FILES} -k 2")
    assert "were not assessed" in text and "Bloc 1: 60.0% of the voters\n" in text


def test_dublin_west(shell, real_data):
    files = f"{real_data}/dublin_west_parties.csv {real_data}/dublin_west.soi"
    text = shell.text(f"consensus {files} --metric footrule")
    assert text.index("Lenihan") < text.index("Higgins") < text.index("Burton")
    assert "1,046,602.167" in text and "Proved optimal" in text
    result = shell.json(f"cluster {files} -k 3")
    assert result["voters"] == 29_988 and result["cost"] < 729_700.7625
