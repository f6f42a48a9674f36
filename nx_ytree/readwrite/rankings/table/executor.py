"""Follow a plan. Nothing here interprets a heading, or tries a second reading."""

from collections.abc import Hashable, Sequence
from itertools import compress, groupby, product, starmap, zip_longest
from typing import TypeVar

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Option, Part
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import name_key, to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.rules import BLANK, Mark
from nx_ytree.readwrite.rankings.table import bulk
from nx_ytree.readwrite.rankings.table.cells import attributes_in, counts_in, marks_in, numbers_in
from nx_ytree.readwrite.rankings.table.grid import Column, column_of
from nx_ytree.readwrite.rankings.table.plan import Plan
from nx_ytree.readwrite.rankings.table.sheet import Sheet, other_than
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.tables import heading_key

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
    ballots.labels = _labels(sheet, plan)
    for column in sheet.attributes:
        values = tuple(_per_ranking(sheet, plan, column, attributes_in(sheet, column)))
        ballots.attributes[column.title or f"column {grid.number[column]}"] = values
        if known.holds_choices(column.title, values, ballots.items):
            fault = f"{grid.named([column])} looks like a place, but "
            ballots.note(fault, Option("attributes"), " leaves its choices out of the rankings.")
    return ballots


def _account(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    """Describe the plan, and warn of whatever it leaves out that the user did not choose to."""
    grid = sheet.grid
    unused = other_than(grid.columns, [*plan.used, *sheet.attributes])
    unused = [column for column in unused if not column.is_index and any(column.texts)]
    roles = {
        "rankings in": plan.values,
        "items in": [plan.item] if plan.item else (),
        "places in": [plan.place] if plan.place else (),
        "labels from": plan.voter,
        "counts from": [plan.count] if plan.count else (),
        "attributes from": sheet.attributes,
        "without": unused,
    }
    clauses = [f"{role} {grid.named(columns)}" for role, columns in roles.items() if columns]
    if grid.header_line is not None:
        clauses.append(f"headings on {sheet.source.unit} {grid.header_line}")
    ballots.description = "; ".join([plan.summary(sheet.options.best), *clauses])
    for warning in (*grid.warnings, *(d.reason for d in plan.warnings if sheet.is_open(d))):
        ballots.note(warning)
    if unexpected := other_than(unused, other_than(grid.columns, sheet.pool)):
        ballots.note(
            f"left out {grid.named(unexpected)}, as not part of the rankings. ",
            "Name such columns in ",
            Option("attributes"),
            " to keep them, or in ",
            Option("ignore"),
            " to silence this warning.",
        )


def _groups(sheet: Sheet, plan: Plan) -> Sequence[Sequence[int]]:
    """Return the rows of each ranking of a long table."""
    return sheet.grid.joined(plan.voter).rows if plan.voter else [range(len(sheet.grid))]


def _per_ranking(sheet: Sheet, plan: Plan, column: Column, own: Sequence[_Value]) -> list[_Value]:
    """Given a value for each distinct cell of a column, return the value of each ranking."""
    cells, name = list(column.spread(own)), sheet.grid.named([column])
    if plan.shape == "rows":
        return cells
    if plan.shape == "columns":
        raise sheet.error(f"each ranking is a column, so {name} cannot describe the rankings.")
    for rows in (groups := _groups(sheet, plan)):
        if odd := [row for row in rows if cells[row] != cells[rows[0]]]:
            raise _not_one_ranking(sheet, rows[0], odd[0], f"has two values in {name}")
    return [cells[rows[0]] for rows in groups]


def _counts(sheet: Sheet, plan: Plan, size: int) -> list[int]:
    if plan.count is None:
        return [1] * size
    return _per_ranking(sheet, plan, plan.count, counts_in(sheet, plan.count))


def _labels(sheet: Sheet, plan: Plan) -> list[Hashable]:
    if plan.shape == "columns" and len(plan.values) > 1:
        return [column.name if column.title else None for column in plan.values]
    if not plan.voter:
        return []
    voter = sheet.grid.joined(plan.voter)
    if plan.shape == "rows":
        return list(voter.spread(voter.names))
    return list(voter.names) if sheet.voter or heading_key(voter.title) != known.ROW_NUMBER else []


def _rows_of_items(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    marks = marks_in(sheet, plan, _places(sheet, plan), ballots)
    counts = _counts(sheet, plan, len(sheet.grid))
    if bulk.add_orderings(ballots, sheet.grid, counts, marks):
        return
    rows = zip(*starmap(Column.spread, marks.items()), strict=True)
    for line, row, count in zip(sheet.grid.lines, rows, counts, strict=True):
        filled = row[: len(row) - row.count(BLANK)]  # Blanks at the end need no rule.
        ballots.add(line, row if BLANK in filled else filled, count)


def _places(sheet: Sheet, plan: Plan) -> Sequence[Column]:
    """Return a column of items for each place, from packed cells or marks if need be."""
    if plan.cells == "items":
        return plan.values
    if plan.cells == "packed":
        (column,) = plan.values
        lists = [known.split_list_cell(text, plan.separator) or [text] for text in column.texts]
        check_size(sheet.source.name, len(sheet.grid) * max(map(len, lists)), "cells")
        return [column_of(column.spread(place)) for place in zip_longest(*lists, fillvalue="")]
    places: dict[int, list[str]] = {}
    for column, marks in numbers_in(sheet, plan.values, "marks").items():
        ((name, place),) = known.MARKED_PLACE.findall(column.title)
        cells = places.setdefault(int(place), [""] * len(sheet.grid))
        for row in compress(range(len(cells)), column.spread(marks)):
            cells[row] += f"|{name}" if cells[row] else name
    return [column_of(places[place]) for place in sorted(places)]


def _columns_of_items(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    lines = sheet.grid.lines
    places: Sequence[float | None] = range(len(lines))
    if plan.place is not None:
        places = list(plan.place.spread(numbers_in(sheet, [plan.place], "ranks")[plan.place]))
        if None in places:
            raise sheet.source.error(lines[places.index(None)], "the rank is missing.")
    ranked = sorted((place, row) for row, place in enumerate(places) if place is not None)
    ties = [[row for _, row in tie] for _, tie in groupby(ranked, key=lambda pair: pair[0])]
    for column, own in marks_in(sheet, plan, plan.values, ballots).items():
        ordering: list[Mark] = []
        for rows in ties:
            found = [own[column.codes[row]] for row in rows]
            codes = [c for mark in found for c in (mark if isinstance(mark, tuple) else [mark])]
            ordering.append(tuple(code for code in codes if code != BLANK) or BLANK)
        ballots.add(lines[0], ordering)


def _is_highest_first(sheet: Sheet, plan: Plan) -> bool:
    best = sheet.options.best
    return plan.cells == "scores" if best is None else best == "highest"


def _rows_of_numbers(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    grid, columns, seen = sheet.grid, plan.values, set()
    for column, name in zip(columns, plan.names, strict=True):
        if name in seen or name == "":
            fault = f"repeats the heading {shown(name)}" if column.title else "has no heading"
            advice = "Give each item one column, under its name."
            raise sheet.error(f"column {grid.number[column]} {fault}. {advice}")
        seen.add(name)
    numbers, reverse = numbers_in(sheet, columns, plan.cells), _is_highest_first(sheet, plan)
    codes = ballots.declare(plan.names, grid.header_line)
    ballots.check_names()
    counts = _counts(sheet, plan, len(grid))
    if bulk.add_numbers(ballots, grid, counts, numbers, codes, reverse):
        return
    rows = zip(*starmap(Column.spread, numbers.items()), strict=True)
    for line, row, count in zip(grid.lines, rows, counts, strict=True):
        pairs = [(n, code) for n, code in zip(row, codes, strict=True) if n is not None]
        ballots.add_numbered(line, pairs, count, highest_first=reverse)


def _numbers_by_item(sheet: Sheet, plan: Plan, ballots: Ballots) -> None:
    """Read a table with one item in each row, and one or several columns of numbers."""
    grid, lines = sheet.grid, sheet.grid.lines
    item = plan.item or column_of(map(str, range(1, len(grid) + 1)))
    _check_names(sheet, item, plan.voter, ballots)
    numbers = numbers_in(sheet, plan.values, plan.cells)
    columns = [list(column.spread(own)) for column, own in numbers.items()]
    rankings = list(product(_groups(sheet, plan), columns))
    named = zip(item.names, item.first_rows, strict=True)
    codes = list(item.spread([ballots.code(name, lines[row]) for name, row in named]))
    ballots.names_are_unique = len(rankings[0][0]) == len(codes)
    ballots.declares_items = ballots.names_are_unique and len(rankings) > 1  # A row for each item.
    reverse = _is_highest_first(sheet, plan)
    for (rows, own), count in zip(rankings, _counts(sheet, plan, len(rankings)), strict=True):
        if sheet.options.repeats is None and len({item.codes[row] for row in rows}) < len(rows):
            first: dict[int, int] = {}
            row = next(row for row in rows if first.setdefault(item.codes[row], row) != row)
            fault = f"ranks {shown(item.names[item.codes[row]])} twice"
            hint = Option("repeats", "first")
            raise _not_one_ranking(sheet, rows[0], row, fault, ", or keep the best with ", hint)
        pairs = [(n, codes[row]) for row in rows if (n := own[row]) is not None]
        ballots.add_numbered(lines[rows[0]], pairs, count, highest_first=reverse)


def _check_names(sheet: Sheet, item: Column, keys: Sequence[Column], ballots: Ballots) -> None:
    """Refuse a blank item or key. Warn of a misspelt key, which would split a ranking in two."""
    for role, column in [("item", item), *(("voter", key) for key in keys)]:
        if "" in column.texts:
            line = sheet.grid.lines[column.first_rows[column.texts.index("")]]
            raise sheet.source.error(line, f"the {role} is missing. Fill it in on every row.")
    for key in filter(sheet.is_text, keys):
        spellings: dict[str, str] = {}
        alike = (text for text in key.texts if spellings.setdefault(name_key(text), text) != text)
        if text := next(alike, None):
            pair = listed([spellings[name_key(text)], text], " and ")
            ballots.note(f"{pair} look alike, but name different rankings.")


def _not_one_ranking(sheet: Sheet, first: int, row: int, fault: str, *advice: Part) -> FormatError:
    lines = sheet.grid.lines
    fault = f"the ranking that starts on {sheet.source.unit} {lines[first]} {fault}. "
    fault += "Name the columns that tell the rankings apart with "
    return sheet.source.error(lines[row], fault, Option("voter"), *advice, ".")
