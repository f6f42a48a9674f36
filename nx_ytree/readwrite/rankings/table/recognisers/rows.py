"""Recognise a table that has one ranking in each row.

Each block of columns that could hold the rankings gives some plans. The voters and their counts are
then looked for among the other columns.
"""

from collections.abc import Iterator, Sequence

from attrs import evolve

from nx_ytree._remedies import Option
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import COLUMNS, Evidence, Fit, Plan
from nx_ytree.readwrite.rankings.table.recognisers import families, numbers, orderings
from nx_ytree.readwrite.rankings.table.sheet import Sheet, other_than

_VOTERS = known.VOTER_NAMES - {"ballot", "response"}  # Those two may head the rankings themselves.


def propose(sheet: Sheet) -> Iterator[Plan]:
    """Yield the plans for every block of columns that could hold the rankings."""
    if sheet.item is None:
        for plan in [_as_written(sheet)] if sheet.is_literal else _blocks(sheet):
            yield from _with_neighbours(sheet, _with_voter(sheet, plan))


def _as_written(sheet: Sheet) -> Plan:
    """Return the plan for a table that `write_rankings` marked."""
    if sheet.grid.declared is not None:
        places = known.places([column.title for column in sheet.pool])
        plan = orderings.plan_for(
            [sheet.pool[at] for at in places] or sheet.pool, Evidence.HEADINGS
        )
        return evolve(plan, is_cast_votes=False)
    start = f"{known.RANK_OF} ["
    columns = [column for column in sheet.pool if column.title.startswith(start)] or sheet.pool
    names = [to_label(column.title.removeprefix(start).removesuffix("]")) for column in columns]
    return Plan("rows", "ranks", columns, Evidence.HEADINGS, names=names)


def _blocks(sheet: Sheet) -> Iterator[Plan]:
    """Take out the blocks that are plain to see, and then search the columns that remain."""
    if sheet.is_listed:
        yield from _readings(sheet, sheet.pool, Evidence.CONTENT)
        return
    columns = [column for column in sheet.pool if not sheet.is_row_names(column)]
    for family in families.announced(sheet, columns):
        yield from _readings(sheet, family, Evidence.HEADINGS)
        columns = other_than(columns, family)
    for column in other_than(columns, sheet.headed(_VOTERS)):
        if plan := orderings.packed(sheet, column):
            yield plan
            columns.remove(column)
    yield from orderings.search(sheet, columns)
    yield from numbers.search(sheet, columns)


def _readings(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Iterator[Plan]:
    """Yield each way to read a block that the headings or the user picked out."""
    if families.are_marks(sheet, columns):
        yield Plan("rows", "marks", columns, evidence, is_cast_votes=True)
    elif len(columns) == 1 and (plan := orderings.packed(sheet, columns[0])):
        yield plan
    elif plan := orderings.announced(sheet, columns, evidence):
        yield plan
        yield from (own.at_most(Fit.NONE) for own in numbers.readings(sheet, columns, evidence))
    else:
        yield from numbers.readings(sheet, columns, evidence)


def _with_voter(sheet: Sheet, plan: Plan) -> Plan:
    """Add the column that names the rows: one headed so, the row names, or a first one of text."""
    if sheet.voter or plan.voter:
        return evolve(plan, voter=sheet.voter or plan.voter)
    others = other_than(sheet.free, plan.used)
    row_names = list(filter(sheet.is_row_names, others[:1]))
    headed = sheet.headed(known.VOTER_NAMES, [*others, *sheet.attributes])
    # A number that is the same in every row does not name the voters.
    headed = [c for c in headed if len(c.texts) > 1 or len(sheet.grid) == 1 or sheet.is_text(c)]
    first = [c for c in others[:1] if c is sheet.free[0] and sheet.is_text(c)]
    found = [
        *(column for column in row_names if column.title),
        *sorted(headed, key=lambda column: ("" in column.texts) - len(column.texts)),
        *row_names,
        *sheet.headed(known.QUERY_NAMES, others),
        *(column for column in first if not sheet.has_nodes(column)),
    ]
    if found and not sheet.grid.has_header and not found[0].is_distinct:
        warning = "column 1 is read as labels of voters, because its names are in no other column."
        plan = plan.warned(warning, COLUMNS)
    return evolve(plan, voter=found[:1])


def _with_neighbours(sheet: Sheet, plan: Plan) -> Iterator[Plan]:
    """Add the counts. Doubt the plan if it leaves out what could be counts, or one more place."""
    others = list(filter(sheet.filled, other_than(sheet.free, plan.used)))
    given = sheet.count or plan.count
    counts = [given] if given else sheet.headed(known.COUNT_NAMES, others)
    if len(counts) > 1:
        yield from (evolve(plan, count=column) for column in counts)
        return
    plan = evolve(plan, count=next(iter(counts), None))
    for column in () if sheet.chosen or plan.doubts else others:
        fault = f"the column {sheet.grid.named([column])} is not "
        fault += "an item" if plan.is_numeric else "one of the places"
        if (
            not counts
            and sheet.is_whole(column)
            and known.is_headed(column.title, known.MAYBE_COUNT_NAMES)
        ):
            fault += ", and may count voters"
            yield evolve(plan, count=column).doubted(fault)
        elif plan.cells == "items" and _could_be_place(sheet, column, plan.values):
            fault += ", but could be"
            yield evolve(plan, values=[*plan.values, column]).doubted(fault)
        else:
            continue
        yield evolve(plan, remedy=[Option("ignore", sheet.name_of(column))]).doubted(fault)
        return
    yield plan


def _could_be_place(sheet: Sheet, column: Column, places: Sequence[Column]) -> bool:
    cells = sheet.filled(column)
    is_shared = any(not {*cells}.isdisjoint(sheet.filled(place)) for place in places)
    has_items = (sheet.is_text(column) and is_shared) or sheet.has_nodes(column)
    if not has_items and not known.is_headed(column.title, known.PLACE_WORDS):
        return False
    rows = zip(sheet.words(column), sheet.word_rows(places), strict=True)
    return all(cell not in row for cell, row in rows)
