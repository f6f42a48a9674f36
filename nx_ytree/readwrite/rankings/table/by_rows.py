"""The recogniser of tables that have one ranking in each row.

It finds each block of columns that could hold the rankings, proposes what their cells could be, and
then looks among the other columns for the voters and their counts.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise

from attrs import evolve

from nx_ytree._remedies import Option
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table import families, ranks
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import (
    BEST,
    COLUMNS,
    ORDERINGS,
    RANKS,
    Evidence,
    Fit,
    Plan,
)
from nx_ytree.readwrite.rankings.table.ranks import is_ranking, is_strict, mostly
from nx_ytree.readwrite.rankings.table.sheet import Sheet, other_than
from nx_ytree.readwrite.text.tables import heading_key

_ROLE_NAMES = known.VOTER_NAMES | known.COUNT_NAMES | known.QUERY_NAMES | known.SUMMARY_NAMES
_MAX_COLUMNS_SEARCHED = 200
_MIN_ROWS = 3  # With fewer rows, a column may be unlike the others by chance,
_MIN_CELLS = 8  # and with fewer cells, numbers may look like ranks by chance.


def propose(sheet: Sheet) -> Iterator[Plan]:
    """Yield the plans for every block of columns that could hold the rankings."""
    if sheet.item is None:
        for plan in _blocks(sheet):
            yield from _with_neighbours(sheet, _with_voter(sheet, plan))


def _blocks(sheet: Sheet) -> Iterator[Plan]:
    if sheet.is_literal:
        yield _as_written(sheet)
        return
    if sheet.is_listed:
        yield from _readings(sheet, sheet.pool, Evidence.CONTENT)
        return
    columns = [column for column in sheet.pool if not sheet.is_row_names(column)]
    for family in families.announced(sheet, columns):
        yield from _readings(sheet, family, Evidence.HEADINGS)
        columns = other_than(columns, family)
    for column in other_than(columns, sheet.headed(known.VOTER_NAMES - {"ballot", "response"})):
        if plan := packed(sheet, column):
            yield plan
            columns.remove(column)
    answers = other_than(columns, sheet.headed(_ROLE_NAMES))
    choices = [c for c in answers if not all(map(known.is_date_or_address, sheet.filled(c)))]
    if len(choices) == 1 and sheet.is_text(choices[0]) and len(columns) == len(sheet.pool):
        yield _items(sheet, choices, Evidence.CONTENT).at_most(Fit.POOR)  # One choice each.
    yield from _blocks_of_items(sheet, answers)
    yield from _blocks_of_numbers(sheet, columns)


def _as_written(sheet: Sheet) -> Plan:
    """Return the plan for a table that `write_rankings` marked."""
    if sheet.grid.declared is not None:
        places = known.places([column.title for column in sheet.pool])
        plan = _items(sheet, [sheet.pool[at] for at in places] or sheet.pool, Evidence.HEADINGS)
        return evolve(plan, is_cast_votes=False)
    start = f"{known.RANK_OF} ["
    columns = [column for column in sheet.pool if column.title.startswith(start)] or sheet.pool
    names = [to_label(column.title.removeprefix(start).removesuffix("]")) for column in columns]
    return Plan("rows", "ranks", columns, Evidence.HEADINGS, names=names)


# What the cells of one block could be.


def _readings(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Iterator[Plan]:
    """Yield each way to read a block that the headings or the user picked out."""
    if families.are_marks(sheet, columns):
        yield Plan("rows", "marks", columns, evidence, is_cast_votes=True)
        return
    if len(columns) == 1 and (plan := packed(sheet, columns[0])):
        yield plan
        return
    plan, texts = _items(sheet, columns, evidence), sum(map(sheet.is_text, columns))
    has_overvotes = any(known.is_overvote(t) for column in columns for t in column.texts[:50])
    is_ordinal = plan.is_cast_votes and _place_numbers(columns)[0].is_ordinal
    if is_ordinal or (plan.is_cast_votes and (texts or has_overvotes)):
        yield plan
    elif 2 * texts > len(columns):
        is_valid = sheet.is_listed or _are_orderings(sheet, columns)
        yield plan if is_valid else _not_orderings(plan, "the columns are not alike")
    else:
        yield from _numbers(sheet, columns, evidence)
        return
    yield from (plan.at_most(Fit.NONE) for plan in _numbers(sheet, columns, evidence))


def _place_numbers(columns: Sequence[Column]) -> list[known.Place]:
    """Return the place of each column, or [] unless all the headings count up together."""
    found = known.places([column.title for column in columns])
    is_one_each = len({place.number for place in found.values()}) == len(columns)
    return list(found.values()) if is_one_each else []


def _items(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Plan:
    """Return the plan in which each column is a place, in the order that the headings give."""
    if places := _place_numbers(columns):
        columns = [columns[at] for at in sorted(range(len(places)), key=places.__getitem__)]
    return Plan("rows", "items", columns, evidence, is_cast_votes=any(p.is_sure for p in places))


def _are_orderings(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Return whether columns draw on the same names, which rows do not repeat."""
    names = [set(sheet.filled(column)) for column in columns]
    is_shared = len(set().union(*names)) < sum(map(len, names)) or len(sheet.grid) == 1
    return is_shared and _have_no_repeats(sheet, columns)


def _have_no_repeats(sheet: Sheet, columns: Sequence[Column]) -> bool:
    return mostly(len(set(row)) == len(row) for row in sheet.word_rows(columns))


def _not_orderings(plan: Plan, fault: str) -> Plan:
    return plan.at_most(Fit.POOR).doubted(f"{fault}, so the rows may not be orderings", ORDERINGS)


def packed(sheet: Sheet, column: Column) -> Plan | None:
    """Recognise a column that has a whole list in each cell, and not just punctuation."""
    filled = sheet.filled(column)
    cells = [cell for cell in filled if not sheet.options.is_node(cell)]
    separator = next((mark for mark in ">;|,\n " if any(mark in cell for cell in cells)), "")
    lists = [items for cell in cells if (items := known.split_list_cell(cell, separator))]
    is_item = sheet.headed(known.ITEM_NAMES, [column]) and sheet.headed(known.RANK_NAMES)
    if is_item or not lists or 3 * len(lists) < len(filled):
        return None
    items = [item for row in lists for item in row if item]
    pairs = {pair for row in lists for pair in combinations(row[:20], 2)}
    is_reordered = any((b, a) in pairs for a, b in pairs)
    is_complete = len(set(map(frozenset, lists))) == 1 and len(lists[0]) > 1
    is_marked = all(c[-1] == ";" or c[0] + c[-1] == "[]" or " > " in c or "|" in c for c in cells)
    is_reused = 3 * len(set(items)) <= 2 * len(items)
    if separator == " ":  # Names and numbers have spaces too, so these lists must differ in order.
        is_reused &= (is_reordered or is_complete) and sheet.is_text(column)
        is_reused &= all(len(set(row)) == len(row) for row in lists)
    else:
        is_reused |= not {*items}.isdisjoint(filled)
    # A name such as "Ash, Ann" turns up whole in other columns.
    short = {cell for cell in filled if cell.count(separator) == 1 and cell[-1] != ";"}
    is_name = any(c is not column and not short.isdisjoint(c.texts[:50]) for c in sheet.pool[:200])
    if is_name or not (is_marked or is_reused or sheet.are_nodes(items)):
        return None
    plan = Plan("rows", "packed", [column], Evidence.HEADINGS, separator=separator)
    if is_complete or separator == ">":
        return plan
    plan = plan.at_most(Fit.POOR)
    if is_reordered or len(lists) <= _MIN_ROWS or len(sheet.free) == 1:
        return plan
    fault = f"the lists in {sheet.grid.named([column])} could be ticked boxes"
    return plan.doubted(fault, ORDERINGS, COLUMNS)


def _numbers(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Iterator[Plan]:
    """Yield the plans in which numbers are items, ranks and scores."""
    rows, size = sheet.number_rows(columns), len(columns)
    cells = {cell for row in sheet.word_rows(columns) for cell in row}
    plan = Plan("rows", "ranks", columns, evidence, names=families.item_names(sheet, columns))
    if odd := _odd_columns(sheet, columns):
        plan = plan.warned(
            f"{sheet.grid.named(odd)} may describe the voters, but is ranked.", COLUMNS
        )
    fit = Fit.POOR if cells <= {"0", "1"} else Fit.GOOD  # These may be ticked boxes.
    as_ranks = list(ranks.as_ranks(sheet, plan.at_most(fit), rows, size))
    as_items = _items(sheet, columns, evidence).at_most(fit)
    are_labels = all(re.fullmatch("-?[0-9]+", cell) for cell in cells) and (
        as_items.is_cast_votes or all(len(set(row)) == len(row) for row in rows)
    )
    are_small = all(0 <= number <= size and not 2 * number % 1 for row in rows for number in row)
    is_complete = len(cells) <= size and (sheet.grid.has_header or len(sheet.pool) == size)
    fault = "the numbers may be items in order, or each item's rank or score"
    if _are_headed_by_items(sheet, plan, cells):
        as_items = as_items.at_most(Fit.NONE if are_small else Fit.POOR).doubted(fault, ORDERINGS)
    else:
        if are_small or not (as_items.is_cast_votes or is_complete):
            as_items = as_items.at_most(fit if are_small else Fit.POOR).doubted(fault, ORDERINGS)
        if are_small or are_labels:
            as_ranks = [own.doubted(fault, RANKS, BEST) for own in as_ranks]
    yield as_items if are_labels and size > 1 else as_items.at_most(Fit.NONE)
    yield from as_ranks
    yield ranks.as_scores(plan)


def _odd_columns(sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    """Return the columns, such as ages, whose heading or scale sets them apart from the items."""
    odd = sheet.headed(known.TRAIT_NAMES, columns)
    numbers = {c: own for c in columns if (own := sheet.numbers(c, sheet.grid.sample))}
    if len(numbers) > 2 and len(sheet.grid) >= _MIN_ROWS:
        *others, last = sorted(numbers, key=lambda column: min(numbers[column]))
        rest = [number for column in others for number in numbers[column]]
        if min(numbers[last]) - max(rest) > max(rest) - min(rest) > 0:
            odd = [*other_than(odd, [last]), last]
    return [column for column in odd if not sheet.options.is_node(column.title)]


def _are_headed_by_items(sheet: Sheet, plan: Plan, cells: set[str]) -> bool:
    """Return whether the headings over numbers are items, and not places under another name."""
    if not sheet.grid.has_header:
        return False
    titles, is_node = list(map(str, plan.names)), sheet.options.is_node
    if sheet.options.nodes is not None and all(map(is_node, cells)):
        return all(map(is_node, titles)) and not any(map(str.isdecimal, titles))
    if all(map(is_node, titles)):
        return True
    numbered = known.places(titles)
    if all(map(str.isdecimal, titles)):
        return cells.isdisjoint(titles) and not numbered
    is_place = heading_key(titles[0]) in known.PLACE_WORDS
    return len(numbered) < max(2, len(titles) - 1) and not is_place


# Blocks that no heading announces.


def _blocks_of_items(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Plan]:
    """Recognise columns of items. In real orderings, all the columns draw on the same names."""
    for family in families.alike(sheet, columns):
        is_text = not any(map(sheet.is_numbers, family))
        if is_text and _place_numbers(family) and _have_no_repeats(sheet, family):
            yield _items(sheet, family, Evidence.FAMILY)
    names = {column: set(sheet.words(column)) - {""} for column in columns}
    uses = Counter(name for column in filter(sheet.is_text, columns) for name in names[column])
    apart = [
        column
        for column, own in names.items()
        if own and not sheet.are_nodes(own) and all(uses[n] == sheet.is_text(column) for n in own)
    ]
    records = [column for column in apart if all(map(known.is_date_or_address, names[column]))]
    columns = other_than(columns, records)
    if len(columns) < 2 or not any(map(sheet.is_text, columns)):
        return
    # A column with a single name may be a unanimous choice, unless it is a number among words.
    strays = [
        column
        for column in other_than(apart, records)
        if len(names[column]) > 1 or (sheet.grid.has_header and sheet.is_numbers(column))
        if sheet.grid.delimiter != ">"
    ]
    first, *others = columns
    items = set().union(*(names[column] for column in others))
    is_spare = len(others) > 1 and (len(items) <= len(others) or sheet.are_nodes(items))
    if first in strays and is_spare and 2 * sum(map(sheet.is_text, others)) >= len(others):
        if sheet.is_numbers(first):
            fault = f"the numbers in {sheet.grid.named([first])} may be voters or counts"
            plan = _items(sheet, others, Evidence.CONTENT).doubted(fault)
            yield from (evolve(plan, voter=[first]), evolve(plan, count=first))
            return
        columns, strays = others, strays[1:]
    yield from _with_strays(sheet, columns, strays)


def _with_strays(sheet: Sheet, columns: Sequence[Column], strays: list[Column]) -> Iterator[Plan]:
    """Propose columns of items, with and without those that share no name with the others."""
    plan = _items(sheet, columns, Evidence.CONTENT)
    if not _have_no_repeats(sheet, columns):
        plan = plan.at_most(Fit.POOR)
    kinds = {frozenset(map(known.is_numeric, row)) for row in sheet.word_rows(columns) if row[1:]}
    if {frozenset([True]), frozenset([False])} <= kinds and sheet.options.nodes is None:
        plan = _not_orderings(plan, "some rows have only numbers and others only names")
    # Short lists of many items often end in names of their own, so that takes more rows to show.
    edges = [columns[0]] * (len(sheet.grid) >= _MIN_ROWS)
    edges += [columns[-1]] * (len(sheet.grid) >= _MIN_ROWS * (1 if sheet.grid.has_header else 2))
    numeric = list(filter(sheet.is_numbers, strays))
    unlike = [column for column in strays if column in numeric or column in edges]
    if not unlike and 2 * len(strays) <= len(columns):
        yield plan
        return
    fault = f"no other column has the cells of {sheet.grid.named(unlike or strays)}"
    if (
        len(rest := other_than(columns, unlike)) > 1 < len(sheet.grid)
        and unlike
        and _are_orderings(sheet, rest)
    ):
        yield _items(sheet, rest, Evidence.CONTENT).doubted(fault)
    has_decimals = any("." in cell for column in numeric for cell in sheet.filled(column))
    is_absurd = numeric and (sheet.grid.has_header or has_decimals or len(rest) < len(numeric))
    yield _not_orderings(plan, fault).at_most(Fit.NONE if is_absurd else Fit.POOR)


def _blocks_of_numbers(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Plan]:
    """Recognise columns of numbers: all of them, or a part that looks more like ranks."""
    is_node = sheet.options.is_node
    numeric = [c for c in columns if not sheet.is_text(c) or is_node(c.title)]
    numeric = [column for column in numeric if column.title or not sheet.grid.has_header]
    if has_nodes := any(is_node(column.title) for column in numeric):
        numeric = [column for column in numeric if is_node(column.title) or sheet.filled(column)]
    roles = sheet.headed(_ROLE_NAMES | known.TRAIT_NAMES if has_nodes else _ROLE_NAMES, numeric)
    roles = [column for column in roles if not is_node(column.title)]
    block = other_than(numeric, roles)
    if len(sheet.grid) >= _MIN_ROWS and _pass(sheet, numeric, is_strict):
        block = numeric
    elif roles and sheet.options.nodes is None and not _pass(sheet, block, is_ranking):
        # Items may be called Name or Weight. Ranks show that, but scores cannot.
        tries = [other_than(numeric, r) for n in range(3) for r in combinations(roles[:4], n)]
        tests = (is_strict, is_ranking) if len(sheet.grid) > 1 else (is_strict,)
        block = next((own for test in tests for own in tries if _pass(sheet, own, test)), block)
        if doubtful := [c for c in other_than(roles, block) if _could_be_score(sheet, c, block)]:
            with_them = other_than(numeric, other_than(roles, doubtful))
            yield from (
                p for p in _numbers(sheet, with_them, Evidence.CONTENT) if p.cells == "scores"
            )
    if not any(map(sheet.filled, block)):
        # If the user insists on numbers, the error names the first cell that is none.
        plans = _numbers(sheet, block or columns, Evidence.CONTENT) if columns else ()
        yield from (plan.at_most(Fit.NONE) for plan in plans)
    elif len(block) > 1:
        yield from _whole_or_part(sheet, block)
    elif len(columns) <= 2:  # One column among many is not a ranking of one item.
        yield from (plan.at_most(Fit.POOR) for plan in _numbers(sheet, block, Evidence.CONTENT))


def _whole_or_part(sheet: Sheet, block: Sequence[Column]) -> Iterator[Plan]:
    """Propose all the columns of numbers, and each question or run of ranks among them."""
    plans, rows = list(_numbers(sheet, block, Evidence.CONTENT)), sheet.number_rows(block)
    if not sheet.grid.has_header or _pass(sheet, block, is_strict):
        yield from plans
        return
    are_ranks = ranks.may_be_ranks(rows, len(block))
    for family in families.alike(sheet, block):
        is_question = families.item_names(sheet, family) != [column.name for column in family]
        is_better = not are_ranks or _pass(sheet, family, is_strict)
        for plan in _numbers(sheet, family, Evidence.FAMILY):
            if is_question if plan.cells == "scores" else is_better:
                yield plan
    nodes = [column for column in block if sheet.options.is_node(column.title)]
    usual = other_than(block, _odd_columns(sheet, block))
    runs = [nodes] if len(nodes) > 1 else [*_runs_of_ranks(sheet, usual)] or [usual]
    runs = [run for run in runs if 1 < len(run) < len(block)]
    is_often_tied = len(rows) >= _MIN_ROWS and 2 * sum(map(is_strict, rows)) < len(rows)
    if (
        are_ranks
        and is_often_tied
        and runs
        and len(nodes) < len(block)
        and _pass(sheet, runs[0], is_strict)
    ):
        # A column of small codes, such as a group, would pass for an item that is always tied.
        extra = sheet.grid.named(other_than(block, runs[0]))
        fault = f"most rankings have a tie, and none would without {extra}"
        plans = [plan.doubted(fault, Option("layout"), BEST) for plan in plans]
    yield from plans
    for run in runs:
        is_sure = not are_ranks and sum(map(len, sheet.word_rows(run))) >= _MIN_CELLS
        for plan in (p for p in _numbers(sheet, run, Evidence.CONTENT) if p.cells == "ranks"):
            yield plan if is_sure else plan.at_most(Fit.POOR).doubted("only some numbers are ranks")


def _pass(sheet: Sheet, columns: Sequence[Column], test: Callable[[list[float]], bool]) -> bool:
    """Return whether nearly all the rows of several columns of numbers pass a test."""
    return len(columns) > 1 and mostly(test(row) for row in sheet.number_rows(columns) if row)


def _could_be_score(sheet: Sheet, column: Column, scores: Sequence[Column]) -> bool:
    """Return whether a column that is headed as voters, counts or a total could be an item."""
    title, number = heading_key(column.title), sheet.grid.number
    own = sheet.numbers(column, sheet.grid.sample)
    if not scores or not own:
        return False
    if number[scores[0]] < number[column] < number[scores[-1]] and title != "count":
        return True
    if title in known.SUMMARY_NAMES:
        totals = zip(own, map(sum, sheet.number_rows(scores)), strict=False)
        is_sum = all(abs(total - parts) <= abs(total) / 50 for total, parts in totals)
        return title.startswith(("total", "sum")) and not is_sum
    if title in known.COUNT_NAMES:
        return title not in ("count", "counts", "voters")
    is_numbering = all(a < b for a, b in pairwise(own)) and number[column] < number[scores[0]]
    return any(n % 1 for n in own) or not (is_numbering or title.endswith(("id", "voter")))


def _runs_of_ranks(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Sequence[Column]]:
    """Yield the longest runs of three or more columns in which every row counts 1, 2, 3 and on."""
    columns = columns[:_MAX_COLUMNS_SEARCHED]
    rows = [list(map(known.any_number, r)) for r in zip(*map(sheet.words, columns), strict=True)]
    start = 0
    while start < len(columns):
        sizes = set(range(3, len(columns) - start + 1))
        for row in rows:
            sizes = {n for n in sizes if is_strict(list(filter(None, row[start : start + n])))}
        if sizes and any(row[start] for row in rows):
            yield columns[start : start + max(sizes)]
            start += max(sizes) - 1
        start += 1


# The columns beside the rankings.


def _with_voter(sheet: Sheet, plan: Plan) -> Plan:
    """Add the column that names the rows: one headed so, the row names, or a first one of text."""
    if sheet.voter or plan.voter:
        return evolve(plan, voter=sheet.voter or plan.voter)
    others = other_than(sheet.free, plan.used)
    row_names = list(filter(sheet.is_row_names, others[:1]))
    headed = sheet.headed(known.VOTER_NAMES, [*others, *sheet.attributes])
    first = [c for c in others[:1] if c is sheet.free[0] and sheet.is_text(c)]
    found = [
        *(column for column in row_names if column.title),
        *sorted(headed, key=lambda column: ("" in column.texts) - len(column.texts)),
        *row_names,
        *sheet.headed(known.QUERY_NAMES, others),
        *(column for column in first if not sheet.are_nodes(sheet.filled(column))),
    ]
    if found and not sheet.grid.has_header and not found[0].is_distinct:
        plan = plan.warned("column 1 is read as labels, because no other has its names.", COLUMNS)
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
            and sheet.headed(known.MAYBE_COUNT_NAMES, [column])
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
    has_items = sheet.is_text(column) and (is_shared or sheet.are_nodes(cells))
    if not has_items and heading_key(column.title) not in known.PLACE_WORDS:
        return False
    rows = zip(sheet.words(column), sheet.word_rows(places), strict=True)
    return all(cell not in row for cell, row in rows)
