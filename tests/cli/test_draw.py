"""`draw`: the files that it writes, and what is in them."""

from pathlib import Path
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import pytest


@pytest.fixture
def drawn(shell):
    """The texts in the picture that a command draws."""

    def texts(line):
        with plt.rc_context({"svg.fonttype": "none"}):
            assert shell.json(f"draw {line} -o p.svg") == {"output": "p.svg"}
        assert plt.get_fignums() == []
        return [node.text for node in ElementTree.parse("p.svg").iterfind(".//{*}text")]

    return texts


def test_each_picture_shows_its_inputs(drawn, sample):
    assert set(sample.graph) <= set(drawn("tree tree.csv"))
    assert "Latte" not in drawn("tree tree.csv ballots.csv 1 4 --no-labels")
    cost = sample.distance(sample.rankings[0], sample.rankings[3])
    assert any(f"total cost {cost} " in text for text in drawn("swaps tree.csv ballots.csv 1 4"))
    assert {*sample.voters, "Swap distance"} <= set(drawn("matrix tree.csv ballots.csv"))
    assert "Upper bound on the swap distance" in drawn("matrix tree.csv ballots.csv --bound upper")


def test_blocs_keep_their_order_and_so_their_colours_in_a_heat_map(drawn):
    texts = drawn("matrix tree.csv ballots.csv -k 4")
    assert [text for text in texts if "Bloc" in text] == [f"Bloc {n}" for n in (1, 2, 3, 4)]


@pytest.mark.parametrize("rankings", ["", "x,y,z y,z,x"])
def test_places_are_drawn_from_one(shell, drawn, rankings):
    shell.write("line.csv", "from,to,weight", "0,1,50", "1,2,50")
    texts = drawn(f"tree line.csv {rankings} --on positions")
    assert sorted(texts) == ["1", "2", "3", "50", "50"]


@pytest.mark.parametrize(("name", "start"), [("p.PNG", b"\x89PNG"), ("p.pdf", b"%PDF")])
def test_the_suffix_picks_the_format(shell, name, start):
    shell.text(f"draw tree tree.csv -o {name} --dpi 40")
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("tree tree.csv", 2, "-o"),
        ("tree tree.csv -o p.gif", 2, ".png"),
        ("tree tree.csv -o p.png --dpi 0", 2, "--dpi"),
        ("swaps tree.csv ballots.csv 1 99 -o p.png", 2, "no ranking 99"),
        ("matrix tree.csv ballots.csv -o p.png --cmap virids", 2, "viridis"),
        ("tree tree.csv -o absent/p.png", 1, "its folder does not exist"),
    ],
)
def test_a_failure_leaves_no_file(shell, line, code, message):
    assert message in shell.error(f"draw {line}", code)
    assert shell.new_files() == []


def test_swaps_are_drawn_with_an_effort(shell):
    shell.text("draw swaps tree.csv ballots.csv 1 2 --method best --effort 2 -o p.png")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
