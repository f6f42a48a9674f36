"""The two invariants of reading a table of rankings. All the tables are made up."""

import csv
import io
import warnings
from typing import NamedTuple

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree._remedies import Option, message_of

ITEMS = ["Wren", "Kite", "Lark", "Swan", "Rook"]
TREE = nx.star_graph(["all", *ITEMS])


class Table(NamedTuple):
    rows: list
    owner: object  # Gives the index of the ranking that a cell belongs to, or None for a heading.
    options: dict = {}  # noqa: RUF012


def ranks(ordering):
    return [ordering.index(item) + 1 for item in ITEMS]


def scores(ordering):
    return [f"0.{95 - 11 * rank}" for rank in ranks(ordering)]


def by_rows(header, cells, **options):
    def table(orderings):
        rows = [cells(f"v{at}", ordering) for at, ordering in enumerate(orderings)]
        if header is None:
            return Table(rows, lambda row, _: row, options)
        return Table([list(header), *rows], lambda row, _: row - 1 if row else None, options)

    return table


def by_columns(corner, cells, **options):
    def table(orderings):
        header = [*corner, *(f"Judge {letter}" for letter in "ABCDEFGH"[: len(orderings)])]
        rows = zip(*[ITEMS] * len(corner), *map(cells, orderings), strict=True)

        def owner(row, column):
            return column - len(corner) if row and column >= len(corner) else None

        return Table([header, *map(list, rows)], owner, options)

    return table


def long(header, cells, **options):
    def table(orderings):
        rows = [
            [f"v{at}", item, cell]
            for at, ordering in enumerate(orderings)
            for item, cell in zip(ITEMS, cells(ordering), strict=True)
        ]

        def owner(row, column):  # A changed key moves an item from one ranking to another.
            return (row - 1) // len(ITEMS) if row and column else None

        return Table([list(header), *rows], owner, options)

    return table


PLACES = ["1st", "2nd", "3rd", "4th", "5th"]
LAYOUTS = {
    "bare orderings": by_rows(None, lambda _, order: list(order)),
    "named orderings": by_rows(None, lambda voter, order: [voter, *order]),
    "places": by_rows(["voter", *PLACES], lambda voter, order: [voter, *order]),
    "packed": by_rows(["id", "Your order"], lambda voter, order: [voter, ";".join(order)]),
    "ranks": by_rows(ITEMS, lambda _, order: ranks(order)),
    "named ranks": by_rows(["taster", *ITEMS], lambda voter, order: [voter, *ranks(order)]),
    "a question": by_rows([f"Rank these [{x}]" for x in ITEMS], lambda _, order: ranks(order)),
    "scores": by_rows(["id", *ITEMS], lambda v, order: [v, *scores(order)], layout="scores"),
    "lists in columns": by_columns([], list, transpose=True),
    "ranks in columns": by_columns(["item"], ranks, transpose=True),
    "scores in columns": by_columns(["model"], scores, layout="scores", transpose=True),
    "long ranks": long(["voter", "item", "rank"], ranks),
    "long scores": long(["query", "doc", "score"], scores, layout="scores"),
}
orderings = st.lists(st.permutations(ITEMS), min_size=4, max_size=8, unique_by=tuple)
CELLS = ["", "NA", "-", "Dodo", "Kite", "rank", "name", "Total", "0", "2", "2.5", "-99", "#REF!"]


def read(rows, **options):
    """Return each ranking as a list of ties, and the warnings."""
    text = io.StringIO()
    text.name = "table.csv"
    csv.writer(text).writerows(rows)
    text.seek(0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        profile = nxy.read_rankings(text, incomplete="keep", **options)
    found = [list(map(set, zip(row) if isinstance(row, tuple) else row.groups)) for row in profile]
    return found, [str(warning.message) for warning in caught]


def as_ties(orderings):
    return [[{item} for item in ordering] for ordering in orderings]


def suggestions(error):
    """Return the options of each reading that an error offers."""
    found = []
    for part in message_of(error).parts:
        if part in (" Pass ", " Or pass "):
            found.append({})
        elif part == " If the lowest score is best, add ":
            break
        elif isinstance(part, Option) and found:
            found[-1][part.name] = part.value
    return found


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=50)
@given(orderings=orderings, tree=st.sampled_from([None, TREE]), data=st.data())
def test_one_changed_cell_changes_only_its_own_ranking_or_is_reported(
    layout, orderings, tree, data
):
    rows, owner, options = LAYOUTS[layout](orderings)
    expected = as_ties(orderings)
    assert read(rows, tree=tree, **options) == (expected, [])
    row = data.draw(st.integers(0, len(rows) - 1))
    column = data.draw(st.integers(0, len(rows[row]) - 1))
    old, rows[row][column] = rows[row][column], (new := data.draw(st.sampled_from(CELLS)))
    try:
        found, notes = read(rows, tree=tree, **options)
    except nxy.YTreeError:
        return
    if notes:
        return
    own = owner(row, column)
    if own is not None:
        assert len(found) == len(expected)
        assert found[:own] + found[own + 1 :] == expected[:own] + expected[own + 1 :]
    elif old in ITEMS or str(old).startswith("Rank these"):  # It named an item in every ranking.
        assert [len(ranking) for ranking in found] == [len(ITEMS)] * len(expected), new
    elif row and layout.startswith("long"):
        assert sum(map(len, found)) == len(rows) - 1
    else:
        assert found == expected


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=12)
@given(orderings=orderings, data=st.data())
def test_every_suggestion_works_and_one_is_right(layout, orderings, data):
    rows, _, _ = LAYOUTS[layout](orderings)
    names = ITEMS
    if data.draw(st.booleans()) and layout != "packed":  # Numbered items make most tables unclear.
        names = list(range(1, len(ITEMS) + 1))
        number = dict(zip(ITEMS, names, strict=True))
        number |= {f"Rank these [{item}]": f"Rank these [{number[item]}]" for item in ITEMS}
        rows = [[number.get(cell, cell) for cell in row] for row in rows]
    expected = as_ties([[names[ITEMS.index(item)] for item in order] for order in orderings])
    try:
        readings = [read(rows)[0]]
    except nxy.exceptions.FormatError as error:
        readings = [read(rows, **options)[0] for options in suggestions(error)]
    assert expected in readings
