"""Recognise rows that list items, best first. All their places draw on the same names."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from attrs import evolve

from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import COLUMNS, ORDERINGS, Evidence, Fit, Plan
from nx_ytree.readwrite.rankings.table.recognisers import families
from nx_ytree.readwrite.rankings.table.recognisers.ranks import mostly, variety
from nx_ytree.readwrite.rankings.table.sheet import MIN_ROWS, Sheet, other_than

_PLACES_COMPARED, _COLUMNS_COMPARED = 20, 200
_MIN_VARIETY = 0.85  # Answers on a scale repeat themselves more than this allows.


def plan_for(columns: Sequence[Column], evidence: Evidence) -> Plan:
    """Return the plan in which each column is a place, in the order that the headings give."""
    if places := _places(columns):
        columns = [columns[at] for at in sorted(range(len(places)), key=places.__getitem__)]
    return Plan("rows", "items", columns, evidence, is_cast_votes=any(p.is_sure for p in places))


def _places(columns: Sequence[Column]) -> list[known.Place]:
    """Return the place of each column, or [] unless all the headings count up together."""
    found = known.places([column.title for column in columns])
    is_one_each = len({place.number for place in found.values()}) == len(columns)
    return list(found.values()) if is_one_each else []


def announced(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Plan | None:
    """Return the plan for a known block, or None if it holds numbers that need not be items."""
    plan, texts = plan_for(columns, evidence), sum(map(sheet.is_text, columns))
    has_overvotes = any(known.is_overvote(text) for c in columns for text in c.texts[:50])
    if plan.is_cast_votes and (texts or has_overvotes or _places(columns)[0].is_ordinal):
        return plan
    if 2 * texts <= len(columns):
        return None
    is_valid = sheet.is_listed or _are_orderings(sheet, columns)
    return plan if is_valid else _doubted(plan, "the columns are not alike")


def packed(sheet: Sheet, column: Column) -> Plan | None:
    """Recognise a whole list in each cell, such as ``a;b;c``, and not just punctuation."""
    filled = sheet.filled(column)
    cells = [cell for cell in filled if not sheet.options.is_node(cell)]
    separator = next((mark for mark in ">;|,\n " if any(mark in cell for cell in cells)), "")
    lists = [items for cell in cells if (items := known.split_list_cell(cell, separator))]
    if not lists or 3 * len(lists) < len(filled) or _holds_names(sheet, column, separator):
        return None
    items = [item for row in lists for item in row if item]
    pairs = {pair for row in lists for pair in combinations(row[:_PLACES_COMPARED], 2)}
    is_reordered = any((b, a) in pairs for a, b in pairs)
    is_complete = len(set(map(frozenset, lists))) == 1 and len(lists[0]) > 1
    is_marked = all(c[-1] == ";" or c[0] + c[-1] == "[]" or " > " in c or "|" in c for c in cells)
    is_reused = 3 * len(set(items)) <= 2 * len(items)
    if separator == " ":  # Names and numbers have spaces too, so this takes more to show.
        is_reused &= (is_reordered or is_complete) and sheet.is_text(column)
        is_reused &= all(len(set(row)) == len(row) for row in lists)
    else:
        is_reused |= not {*items}.isdisjoint(filled)
    if not (is_marked or is_reused or sheet.are_nodes(items)):
        return None
    # A survey writes ticked boxes in the same way, but not all of them, and in a fixed order.
    fit = Fit.GOOD if is_complete or separator == ">" else Fit.POOR
    plan = Plan("rows", "packed", [column], Evidence.HEADINGS, fit, separator=separator)
    is_answer = len(lists) > MIN_ROWS and len(sheet.free) > 1 and cells[0][0] != "["
    if fit == Fit.GOOD or is_reordered or not is_answer:
        return plan
    fault = f"the lists in {sheet.grid.named([column])} could be ticked boxes"
    return plan.doubted(fault, ORDERINGS, COLUMNS)


def _holds_names(sheet: Sheet, column: Column, separator: str) -> bool:
    """Return whether cells such as "Ash, Ann" are headed as items, or recur in other columns."""
    if known.is_headed(column.title, known.ITEM_NAMES) and sheet.headed(known.RANK_NAMES):
        return True
    short = {c for c in sheet.filled(column) if c.count(separator) == 1 and c[-1] != ";"}
    others = other_than(sheet.pool[:_COLUMNS_COMPARED], [column])
    return any(not short.isdisjoint(sheet.filled(other)) for other in others)


def search(sheet: Sheet, remaining: Sequence[Column]) -> Iterator[Plan]:
    """Recognise columns of items that no heading announces."""
    columns = other_than(remaining, sheet.headed(known.ROLE_NAMES))
    for family in families.alike(sheet, columns):
        if not any(map(sheet.is_numbers, family)) and _places(family):
            yield from [plan_for(family, Evidence.FAMILY)] if _are_distinct(sheet, family) else ()
    names = {column: set(sheet.words(column)) - {""} for column in columns}
    uses = Counter(name for column in filter(sheet.is_text, columns) for name in names[column])
    strays = [  # These share no name with a column of text.
        column
        for column, own in names.items()
        if own and not sheet.are_nodes(own) and all(uses[n] == sheet.is_text(column) for n in own)
    ]
    records = [column for column in strays if all(map(known.is_date_or_address, names[column]))]
    columns = other_than(columns, records)
    # A stray with a single name may be a unanimous choice, unless it is a number under a heading.
    strays = [
        column
        for column in other_than(strays, records)
        if len(names[column]) > 1 or (sheet.grid.has_header and sheet.is_numbers(column))
        if sheet.grid.delimiter != ">"
    ]
    texts = list(filter(sheet.is_text, columns))
    if not texts or (len(columns) > 2 and texts == columns[:1] == strays[:1]):
        return  # These are numbers, with at most a first column that names the voters.
    first, *others = columns
    items = set().union(*(names[column] for column in others))
    are_complete = len(others) > 1 and (len(items) <= len(others) or sheet.are_nodes(items))
    if not others and len(remaining) == len(sheet.pool):  # Each voter made one choice.
        yield plan_for(columns, Evidence.CONTENT).at_most(Fit.POOR)
    elif first in strays and are_complete and 2 * sum(map(sheet.is_text, others)) >= len(others):
        yield from _after_first_column(sheet, first, others, strays)
    elif others:
        yield from _with_and_without(sheet, columns, strays)


def _after_first_column(
    sheet: Sheet, first: Column, others: Sequence[Column], strays: Sequence[Column]
) -> Iterator[Plan]:
    """The other columns need no more items, so the first names the voters or counts them."""
    if sheet.is_text(first):
        yield from _with_and_without(sheet, others, strays[1:])
    else:
        fault = f"the numbers in {sheet.grid.named([first])} may be voters or counts"
        plan = plan_for(others, Evidence.CONTENT).doubted(fault)
        plan = plan if _are_orderings(sheet, others) else plan.at_most(Fit.POOR)
        yield from (evolve(plan, voter=[first]), evolve(plan, count=first))


def _with_and_without(
    sheet: Sheet, columns: Sequence[Column], strays: Sequence[Column]
) -> Iterator[Plan]:
    """Propose all the columns. If some are unlike the others, ask whether they belong."""
    grid, plan = sheet.grid, plan_for(columns, Evidence.CONTENT)
    plan = plan if _are_distinct(sheet, columns) else plan.at_most(Fit.POOR)
    kinds = {frozenset(map(known.is_numeric, row)) for row in sheet.word_rows(columns) if row[1:]}
    if {frozenset([True]), frozenset([False])} <= kinds and sheet.options.nodes is None:
        plan = _doubted(plan, "some rows have only numbers and others only names")
    # Short lists of many items often end in names of their own, so that takes more rows to show.
    rows_needed = {columns[0]: MIN_ROWS, columns[-1]: MIN_ROWS * (1 if grid.has_header else 2)}
    edges = [column for column, rows in rows_needed.items() if len(grid) >= rows]
    numeric = list(filter(sheet.is_numbers, strays))
    unlike = [column for column in strays if column in numeric or column in edges]
    if not unlike and 2 * len(strays) <= len(columns):
        yield plan
        return
    fault = f"no other column has the cells of {grid.named(unlike or strays)}"
    rest = other_than(columns, unlike)
    if unlike and len(rest) > 1 and len(grid) > 1 and _are_orderings(sheet, rest):
        yield plan_for(rest, Evidence.CONTENT).doubted(fault)
    is_absurd = numeric and (grid.has_header or not all(map(sheet.is_whole, numeric)))
    yield _doubted(plan, fault).at_most(Fit.NONE if is_absurd else Fit.POOR)


def _are_orderings(sheet: Sheet, columns: Sequence[Column]) -> bool:
    names = [set(sheet.filled(column)) for column in columns]
    is_shared = len(set().union(*names)) < sum(map(len, names)) or len(sheet.grid) == 1
    return is_shared and _are_distinct(sheet, columns)


def _are_distinct(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Return whether hardly any row repeats a name, or long rows repeat hardly any."""
    rows = sheet.word_rows(columns)
    return mostly(len(set(row)) == len(row) for row in rows) or variety(rows) > _MIN_VARIETY


def _doubted(plan: Plan, fault: str) -> Plan:
    return plan.at_most(Fit.POOR).doubted(f"{fault}, so the rows may not be orderings", ORDERINGS)
