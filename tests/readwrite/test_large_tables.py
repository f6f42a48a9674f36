"""The routes for large tables read what the row-by-row route reads, and fail as it fails."""

import logging
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree.readwrite.rankings.table import bulk, splitting

NAMES = ["a", "b", "c", "é", " a", '"b"', '"x, y"', ' "x, y"', '"p\nq"', '"', "", "overvote", "'=1"]
NUMBERS = ["1", "2", "3", "2", "", "NA", '"1"', "0.5"]


def outcome(path, **options):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            found = nxy.read_rankings(path, incomplete="keep", **options)
        except nxy.YTreeError as error:
            found = str(error)
    return found, [str(note.message) for note in notes]


@pytest.mark.parametrize(
    ("header", "cells", "layout"),
    [("1st,2nd,3rd", NAMES, None), ("a,b,c", NUMBERS, "ranks"), ("a,b,c", NUMBERS, "scores")],
)
@given(data=st.data())
def test_every_route_reads_alike(file, header, cells, layout, data):
    widths = data.draw(st.lists(st.sampled_from([3] * 12 + [0, 2, 4]), min_size=1, max_size=5))
    rows = [data.draw(st.lists(st.sampled_from(cells), min_size=n, max_size=n)) for n in widths]
    ending = data.draw(st.sampled_from(["", "\n", "\n\n"]))
    path = file("\n".join([header, *map(",".join, rows)]) + ending)
    expected = outcome(path, layout=layout)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(splitting, "MIN_CHARACTERS", 0)
        patch.setattr(bulk, "MIN_ROWS", 0)
        assert outcome(path, layout=layout) == expected


def test_a_table_of_several_blocks_keeps_its_order(file, caplog, monkeypatch):
    rows = [(f"v{n}", f"item {n // 70}", f"thing {-n % 7}") for n in range(21_000)]
    path = file("voter,1st,2nd\n" + "".join(f"{','.join(row)}\n" for row in rows))
    expected = outcome(path)
    monkeypatch.setattr(splitting, "MIN_CHARACTERS", 0)
    monkeypatch.setattr(splitting, "_BLOCK_BYTES", 4096)
    with caplog.at_level(logging.DEBUG, "nx_ytree"):
        assert outcome(path) == expected
    assert "arrow route" in caplog.text
    assert expected[0][-1].groups == (("item 299",), ("thing 1",))
