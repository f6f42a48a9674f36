import csv
import os
import stat

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree.exceptions import DataWarning, FileAccessError
from nx_ytree.readwrite.text.output import restored_cell, safe_cell, write_text


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    def pieces():
        yield "new"
        raise KeyboardInterrupt

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_text(path, pieces())
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")
def test_permissions_and_links_survive(tmp_path):
    path, link = tmp_path / "out.csv", tmp_path / "link.csv"
    path.touch(mode=0o640)
    link.symlink_to(path)
    write_text(link, ["new"])
    assert link.is_symlink()
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o640)


@pytest.mark.parametrize(("name", "message"), [("absent/x", "does not exist"), (".", "a folder")])
def test_impossible_targets(tmp_path, name, message):
    with pytest.raises(FileAccessError, match=message):
        write_text(tmp_path / name, ["text"])


@pytest.mark.parametrize("layout", ["orderings", "ranks", "long"])
def test_no_cell_is_a_formula(tmp_path, layout):
    names = ["=1+1", "+a", "-b", "@c", "'=d", "x;=e"]
    profile = nxy.Profile(names, [names[::-1]], labels=["=f"])
    nxy.write_rankings(profile, tmp_path / "r.csv", layout=layout)
    with open(tmp_path / "r.csv", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=f" in cells
    assert not [cell for cell in cells if cell[0] in "=+-@"]
    assert nxy.read_rankings(tmp_path / "r.csv") == profile


@given(st.text("'=+-@ \t1a."))
def test_the_formula_guard_can_be_undone(text):
    assert restored_cell(safe_cell(text)) == text


def test_attributes_never_take_or_lose_data_in_silence(tmp_path):
    path = tmp_path / "poll.csv"
    path.write_text("voter,1st,2nd,3rd\nx,a,b,c\ny,b,a,c\n")
    with pytest.warns(DataWarning, match="'1st' looks like a place"):
        profile = nxy.read_rankings(path, incomplete="keep", attributes="1st")
    with pytest.warns(DataWarning, match="will not hold the attributes '1st'"):
        nxy.write_rankings(profile, path)
    assert list(nxy.read_rankings(path, incomplete="keep")) == list(profile)
