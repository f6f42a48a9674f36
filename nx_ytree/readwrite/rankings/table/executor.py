"""Follow a plan. Nothing here interprets a heading, or tries a second reading."""

from collections.abc import Hashable, Sequence
from itertools import groupby, repeat, zip_longest
from typing import TypeVar

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Option, Part
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import name_key, to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.rules import BLANK, Mark
from nx_ytree.readwrite.rankings.table import bulk
from nx_ytree.readwrite.rankings.table.cells import (
    attribute_values,
    counts_in,
    marks_in,
    numbers_in,
)
from nx_ytree.readwrite.rankings.table.grid import Column, column_of
from nx_ytree.readwrite.rankings.table.plan import Plan
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import place_of
from nx_ytree.readwrite.text.source import check_size

_Value = TypeVar("_Value")


def execute(sheet: Sheet, plan: Plan) -> Ballots:
    """Read the rankings, and account for every row and column that is not part of them."""
    grid, ballots = sheet.grid, Ballots(sheet.source, sheet.options)
    if grid.declared is not None:
        ballots.declare(map(to_label, grid.declared[1]), grid.declared[0])
    if plan.is_cast_votes:
        ballots.rules.expect_cast_votes()
    _account(sheet, plan, ballots)
    if plan.shape == "rows":
        (_rows_of_numbers if plan.is_numeric else _rows_of_items)(sheet, plan, ballots)
    else:
        (_numbers_by_item if plan.is_numeric else _columns_of_items)(sheet, plan, ballots)
    for column in sheet.attributes:
        values = tuple(_per_ranking(sheet, plan, column, attribute_values(sheet, column)))
        ballots.attributes[column.title or f"column {grid.number[column]}"] = values
        place = place_of(column.title or "")
        if place and place.is_sure and not set(ballots.items).isdisjoint(values):
            ballots.note(
                f"{grid.named([column])} looks like a place, but ",
                Option("attributes"),
                " names it, so its choices are left out of the rankings.",
            )
    return ballots


def _account(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    """Describe the plan, and warn of whatever it leaves out that the user did not choose to."""
    grid = sheet.grid
    used = {*plan.used, *sheet.attributes}
    unused = [c for c in grid.columns if c not in used and not c.is_index and any(c.texts)]
    roles = {
        "rankings in": plan.values,
        "items in": [plan.item] if plan.item else (),
        "places in": [plan.place] if plan.place else (),
        "labels from" if plan.is_labelled else "keys in": plan.voter,
        "counts from": [plan.count] if plan.count else (),
        "attributes from": sheet.attributes,
        "without": unused,
    }
    clauses = [f"{role} {grid.named(columns)}" for role, columns in roles.items() if columns]
    if grid.header_line is not None:
        clauses.append(f"headings on {sheet.source.unit} {grid.header_line}")
    ballots.description = "; ".join([plan.summary(sheet.options.best), *clauses])
    for warning in grid.left_out:
        ballots.note(warning)
    if plan.warning and sheet.options.best is None and not sheet.options.transpose:
        ballots.note(plan.warning)
    pool = set(sheet.pool)
    if unexpected := [column for column in unused if column in pool]:
        ballots.note(
            f"left out {grid.named(unexpected)}, as not part of the rankings. ",
            "Name such columns in ",
            Option("attributes"),
            " to keep them, or in ",
            Option("ignore"),
            " to silence this warning.",
        )


def _per_ranking(
    sheet: Sheet, plan: Plan, column: Column, values: Sequence[_Value]
) -> list[_Value]:
    """Given a value for each distinct cell of a column, return the value of each ranking."""
    grid = sheet.grid
    if plan.shape == "rows":
        return list(column.spread(values))
    if plan.shape == "columns":
        raise sheet.error(
            f"each ranking is a column, so {grid.named([column])} cannot describe the rankings."
        )
    cells = list(column.spread(values))
    for rows in (groups := _groups(sheet, plan)):
        if odd := [row for row in rows if cells[row] != cells[rows[0]]]:
            fault = f"has two values in {grid.named([column])}"
            raise _not_one_ranking(sheet, rows[0], odd[0], fault)
    return [cells[rows[0]] for rows in groups]


def _groups(sheet: Sheet, plan: Plan) -> Sequence[Sequence[int]]:
    """Return the rows of each ranking of a long table."""
    return sheet.grid.joined(plan.voter).rows if plan.voter else [range(len(sheet.grid))]


def _counts_and_labels(sheet: Sheet, plan: Plan, size: int) -> tuple[list[int], list[Hashable]]:
    counts, labels = [1] * size, []
    if plan.count is not None:
        counts = _per_ranking(sheet, plan, plan.count, counts_in(sheet, plan.count))
    if plan.voter and plan.is_labelled:
        voter = sheet.grid.joined(plan.voter)
        labels = list(voter.spread(voter.names) if plan.shape == "rows" else voter.names)
    elif plan.shape == "columns" and size > 1:
        labels = [column.name if column.title else None for column in plan.values]
    return counts, labels


def _rows_of_items(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    columns, lines = _places(sheet, plan), sheet.grid.lines
    marks = marks_in(sheet, plan, columns, ballots)
    counts, labels = _counts_and_labels(sheet, plan, len(lines))
    has_ties = any(tuple in set(map(type, own)) for own in marks)
    if not has_ties and bulk.add_orderings(ballots, lines, columns, marks, counts, labels):
        return
    rows = zip(*map(Column.spread, columns, marks), strict=True)
    for line, row, count, label in zip(lines, rows, counts, labels or repeat(None), strict=False):
        listed_places = len(row) - row.count(BLANK)
        if BLANK not in row[:listed_places]:
            row = row[:listed_places]
        ballots.add(line, row, count, label)


def _places(sheet: Sheet, plan: Plan) -> Sequence[Column]:
    """Return a column of items for each place, from packed cells or marks if need be."""
    if plan.cells == "packed":
        (column,) = plan.values
        lists = [known.split_list_cell(text, plan.separator) or [text] for text in column.texts]
        check_size(sheet.source.name, len(sheet.grid) * max(map(len, lists)), "cells")
        return [column_of(column.spread(place)) for place in zip_longest(*lists, fillvalue="")]
    if plan.cells == "items":
        return plan.values
    places: dict[int, list[str]] = {}
    for column in plan.values:
        ((name, place),) = known.MARKED_PLACE.findall(column.title)
        cells = places.setdefault(int(place), [""] * len(sheet.grid))
        (marks,) = numbers_in(sheet, [column], "marks")
        for row, mark in enumerate(column.spread(marks)):
            if mark:
                cells[row] += f"|{name}" if cells[row] else name
    return [column_of(places[place]) for place in sorted(places)]


def _columns_of_items(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    lines = sheet.grid.lines
    places: Sequence[float | None] = range(len(lines))
    if plan.place is not None:
        places = list(plan.place.spread(numbers_in(sheet, [plan.place], "ranks")[0]))
        if None in places:
            raise sheet.source.error(lines[places.index(None)], "the rank is missing.")
    ranked = sorted((place, row) for row, place in enumerate(places) if place is not None)
    ties = [[row for _, row in tie] for _, tie in groupby(ranked, key=lambda pair: pair[0])]
    _, labels = _counts_and_labels(sheet, plan, len(plan.values))
    marks = marks_in(sheet, plan, plan.values, ballots)
    for column, own, label in zip(plan.values, marks, labels or repeat(None), strict=False):
        ordering: list[Mark] = []
        for rows in ties:
            found = [own[column.codes[row]] for row in rows]
            codes = [c for mark in found for c in (mark if isinstance(mark, tuple) else [mark])]
            ordering.append(tuple(code for code in codes if code != BLANK) or BLANK)
        ballots.add(lines[0], ordering, 1, label)


def _is_highest_first(sheet: Sheet, plan: Plan) -> bool:
    best = sheet.options.best
    return plan.cells == "scores" if best is None else best == "highest"


def _rows_of_numbers(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    grid, columns, seen = sheet.grid, plan.values, set()
    for column, name in zip(columns, plan.names, strict=True):
        if name in seen or name == "":
            fault = f"repeats the heading {shown(name)}" if column.title else "has no heading"
            raise sheet.error(
                f"column {grid.number[column]} {fault}. Give each item one column, under its name."
            )
        seen.add(name)
    numbers, reverse = numbers_in(sheet, columns, plan.cells), _is_highest_first(sheet, plan)
    codes = ballots.declare(plan.names, grid.header_line)
    ballots.check_names()
    counts, labels = _counts_and_labels(sheet, plan, len(grid))
    if bulk.add_numbers(ballots, grid.lines, columns, codes, numbers, reverse, counts, labels):
        return
    rows = zip(grid.lines, zip(*map(Column.spread, columns, numbers), strict=True), strict=True)
    for (line, row), count, label in zip(rows, counts, labels or repeat(None), strict=False):
        pairs = [(n, code) for n, code in zip(row, codes, strict=True) if n is not None]
        ballots.add_numbered(line, pairs, count, label, highest_first=reverse)


def _numbers_by_item(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    """Read a table with one item in each row, and one or several columns of numbers."""
    grid, lines = sheet.grid, sheet.grid.lines
    item = plan.item or column_of(map(str, range(1, len(grid) + 1)))
    for role, column in [("item", item), *(("voter", key) for key in plan.voter)]:
        if "" in column.texts:
            line = lines[column.codes.index(column.texts.index(""))]
            raise sheet.source.error(line, f"the {role} is missing. Fill it in on every row.")
    for key in filter(sheet.is_text, plan.voter):  # A misspelt key would split a ranking in two.
        spellings: dict[str, str] = {}
        alike = (text for text in key.texts if spellings.setdefault(name_key(text), text) != text)
        if text := next(alike, None):
            pair = listed([spellings[name_key(text)], text], " and ")
            ballots.note(f"{pair} look alike, but name different rankings.")
    parsed = zip(plan.values, numbers_in(sheet, plan.values, plan.cells), strict=True)
    columns = [list(column.spread(numbers)) for column, numbers in parsed]
    rankings = [(rows, numbers) for rows in _groups(sheet, plan) for numbers in columns]
    counts, labels = _counts_and_labels(sheet, plan, len(rankings))
    named = zip(item.names, item.first_rows, strict=True)
    codes = list(item.spread([ballots.code(name, lines[row]) for name, row in named]))
    ballots.names_are_unique = len(rankings[0][0]) == len(codes)
    ballots.declares_items = ballots.names_are_unique and len(rankings) > 1  # A row for each item.
    reverse = _is_highest_first(sheet, plan)
    for (rows, numbers), count, label in zip(
        rankings, counts, labels or repeat(None), strict=False
    ):
        if sheet.options.repeats is None and len({item.codes[row] for row in rows}) < len(rows):
            first: dict[int, int] = {}
            row = next(row for row in rows if first.setdefault(item.codes[row], row) != row)
            fault = f"ranks {shown(item.names[item.codes[row]])} twice"
            hint = Option("repeats", "first")
            raise _not_one_ranking(sheet, rows[0], row, fault, ", or keep the best with ", hint)
        pairs = [(n, codes[row]) for row in rows if (n := numbers[row]) is not None]
        ballots.add_numbered(lines[rows[0]], pairs, count, label, highest_first=reverse)


def _not_one_ranking(sheet: Sheet, first: int, row: int, fault: str, *advice: Part) -> FormatError:
    lines = sheet.grid.lines
    return sheet.source.error(
        lines[row],
        f"the ranking that starts on {sheet.source.unit} {lines[first]} {fault}. ",
        "Name the columns that tell the rankings apart with ",
        Option("voter"),
        *advice,
        ".",
    )
