import re
import shlex
from itertools import combinations

import numpy as np
import pytest

import nx_ytree as nxy

SQUARE = [",a,b,c,d", "a,0,2,7,8", "b,2,0,7,8", "c,7,7,0,3", "d,8,8,3,0"]
MATRIX = [line.split(",") for line in SQUARE[1:]]
PAIRS = [2, 7, 8, 7, 8, 3]


def distances(path, items="abcd"):
    T = nxy.TreeMetric.from_graph(nxy.read_tree(path))
    return [T.distance(u, v) for u, v in combinations(items, 2)]


@pytest.mark.parametrize(
    "lines",
    [
        SQUARE,
        ["Title", "item;d;c;b;a", "a;8;7;2,0;0", "b;8;7;0;2", "c;3;0;7;7", "d;0;3;8;8"],
        ["a,b,c,d", *SQUARE[1:]],
        ["a,b,c,d", *(line[2:] for line in SQUARE[1:])],
        [",a,b,c,d", "a,0", "b,2,0", "c,7,7,0", "d,8,8,3,0"],
        [",a,b,c,d", "a,-,2,7,8", "b,,-,7,8", "c,,,-,3", "d,,,,-"],
        ["a", "b,2", "c,7,7", "d,8,8,3"],
        ["4", "a", "b 2", "c 7 7", "d 8 8 3"],
        ["\t4", "a", "b\t2", "c\t7\t7", "d\t8\t8\t3"],
        ["4", "a 0", "b 2 0", "c 7 7 0", "d 8 8", "3 0"],
        ["4", "a 2 7 8", "b 7 8", "c 3", "d"],
        ["   4", "a   0.0 2 7", "  8", "b   2 0 7", "  8", "c   7 7 0", "  3", "d   8 8 3", "  0"],
        [f"{u}\t{v}\t{d}\t9/10" for u, *row in MATRIX for v, d in zip("abcd", row, strict=True)],
        ["one,other,dist", "a,a,0", "b,b,0", "a,b,2", "a,c,7", "a,d,8", "b,c,7", "b,d,8", "c,d,3"],
        [",a,b,c,d", "a,9,7,2,1", "b,7,9,2,1", "c,2,2,9,6", "d,1,1,6,9"],
    ],
)
def test_spellings_of_one_matrix(shell, lines):
    shell.write("m.txt", *lines)
    result = shell.json("tree m.txt -o t.csv")
    assert distances("t.csv") == PAIRS
    assert (result["correlation"], result["stress"], result["nodes"]) == (1, 0, 6)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "nwk", "graphml", "json"])
def test_any_format_is_written(shell, suffix):
    shell.write("m.csv", *SQUARE)
    assert "correlation 1.000" in shell.text(f"tree m.csv -o t.{suffix}")
    assert distances(f"t.{suffix}") == PAIRS


@pytest.mark.parametrize(
    ("lines", "right"),
    [
        (SQUARE, PAIRS[:2] + PAIRS[3:4]),
        (["item,x,y", "a,0,0", "b,3,4", "c,9,12"], [5, 15, 10]),
        (["one,other,similarity", "a,b,0.5", "b,c,0.25", "a,c,0.01"], [2, 6, 4]),
    ],
)
def test_the_command_that_an_error_names_builds_the_tree(shell, lines, right):
    shell.write("my data.csv", *lines)
    command = re.search("run: nx-ytree (.*)", shell.error("distance 'my data.csv' a,b b,a"))[1]
    shell.text(command)
    assert distances(shlex.split(command)[-1], "abc") == right


@pytest.mark.parametrize(
    ("names", "line"),
    [
        ([21, 22, 23, 24], "{} {}"),
        (["Sea trout", "Strain 12", "Tenletters", "d"], "{:10}{}"),
        (["A name of some length", "b 2", "c", "d"], "{}\t{}"),
    ],
)
def test_names_in_phylip(shell, names, line):
    rows = [line.format(name, " ".join(row[1:])) for name, row in zip(names, MATRIX, strict=True)]
    shell.write("m.phy", "4", *rows)
    shell.text("tree m.phy -o t.csv")
    assert distances("t.csv", names) == PAIRS


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["3", "a 0 1 2", "b 1 0 3"], "line 1: this promises 3 taxa"),
        (["3", "a 0 1 2", "b 1 0 3", "c 2 3"], "line 4: .*'c' needs exactly 3 distances"),
        (["3", "a", "b 1", "c 2 x"], "line 4: .*'c' needs exactly 2 distances"),
        (["2", "a 0 1", "b 1 0", "2", "a 0 2", "b 2 0"], "line 4: more follows"),
    ],
)
def test_faults_in_phylip(shell, lines, message):
    shell.write("m.phy", *lines)
    assert re.search(message, shell.error("tree m.phy"))


def test_pairs_in_named_columns(shell):
    pairs = zip(combinations("abcd", 2), PAIRS, strict=True)
    shell.write("p.csv", *(f"0.5,{d},{u},{v}" for (u, v), d in pairs))
    shell.text("tree p.csv --from distances --tree-column 3 --tree-column 4 --weight 2 -o t.csv")
    assert distances("t.csv") == PAIRS


def test_check_says_how_a_table_was_read(shell):
    shell.write("t.csv", "Stock", "", "product,price,category", "a,1,x > p", "b,2,x > q")
    how = (
        "an item in each row, with categories in 'category'; items in 'product'; split at ' > '; "
        "a title up to line 1; headings on line 3; not used: 'price'"
    )
    assert f"  Read as {how}\n" in shell.run("check t.csv").out


def test_vectors(shell):
    shell.write("words.vec", "3 3", "a 1 0 0", "b 0 1 0", "c 2 0 0")
    shell.text("tree words.vec --metric cosine -o t.csv")
    assert distances("t.csv", "abc") == [1, 0, 1]
    shell.write("late.csv", "x,name", "0,a", "3,b", "4,c")
    shell.text("tree late.csv --from vectors --label name -o t.csv")
    assert distances("t.csv", "abc") == [3, 4, 1]


def test_vectors_with_names_in_a_numbered_column(shell):
    shell.write("bare.csv", "0,a", "3,b", "4,c")
    shell.text("tree bare.csv --from vectors --label 2 -o t.csv")
    assert distances("t.csv", "abc") == [3, 4, 1]


def test_arrays(shell):
    np.save("m.npy", np.array(PAIRS))
    shell.write("names.txt", *"abcd")
    assert "--from distances" in shell.error("tree m.npy", 2)
    shell.text("tree m.npy --from distances --names names.txt -o t.csv")
    assert distances("t.csv") == PAIRS


def test_a_graph_must_say_what_its_weights_are(shell):
    shell.write("g.csv", "from,to,weight", "a,b,4", "b,c,2", "a,c,0.25")
    assert "--from graph" in shell.error("tree g.csv")
    assert "--weights-are lengths or" in shell.error("tree g.csv --from graph", 2)
    shell.text("tree g.csv --weights-are similarities --shape spanning -o t.csv")
    assert distances("t.csv", "abc") == [0.25, 0.75, 0.5]


def test_rankings_and_shapes(shell):
    assert shell.json("tree election.toi")["method"] == "average linkage"
    assert shell.json("tree ballots.csv --from rankings --shape path")["shape"] == "path"
    result = shell.run("tree parties.csv --shape path -o t.csv")
    assert "poor fit" in result.err and "--shape tree" in result.err
    assert len(nxy.read_tree("t.csv")) == 10


def test_a_tree_is_shown_or_printed(shell):
    shell.write("o.md", "- x", "  - a", "  - b")
    assert shell.text("tree o.md") == "x\n  a  (1)\n  b  (1)\n\nRead a path of 3 nodes.\n"
    assert shell.text("tree o.md --to newick") == "(a:1,b:1)x;\n"


def test_the_flags_that_errors_name_are_taken(shell):
    shell.write("g.csv", "item,party,team", "a,x,s", "b,x,NA", "c,y,s", "d,y,NA", "e,x,t", "f,y,t")
    flags = ""
    for wanted in ("--level party --level team", "--tree-missing NA"):
        assert wanted in shell.error(f"tree g.csv {flags}")
        flags += f" {wanted}"
    shell.text(f"tree g.csv {flags} -o t.csv")
    assert distances("t.csv", "abc") == [3, 6, 5]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("m.csv -o m.csv", "one of the inputs"),
        ("m.csv -o t.png", "--to csv"),
        ("m.csv --from tree", "matrix of distances"),
        ("m.csv --from distances --metric cosine", "--metric is for --from vectors"),
        ("m.csv --shape spanning", "--shape must be one of"),
        ("uneven.csv", "'a' to 'b' is 1.0, but 2.0 the other way"),
        ("gap.csv --from distances", "'a' to 'b' is missing"),
        ("typo.csv --from distances", "line 3: '1x' is not a number"),
        ("tree.csv --from distances", "is not a number"),
    ],
)
def test_faults_write_nothing(shell, line, message):
    shell.write("m.csv", *SQUARE)
    shell.write("uneven.csv", ",a,b", "a,0,1", "b,2,0")
    shell.write("gap.csv", ",a,b", "a,0,NA", "b,,0")
    shell.write("typo.csv", ",a,b", "a,0,1", "b,1x,0")
    result = shell.run(f"tree -o t.csv {line}")
    assert result.code and message in result.err
    assert "t.csv" not in shell.new_files()
