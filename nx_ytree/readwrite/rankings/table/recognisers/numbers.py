"""Recognise rows of numbers, which may be ranks, scores, or numbered items in order."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise

from nx_ytree._remedies import Message, Option
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import (
    BEST,
    COLUMNS,
    ORDERINGS,
    RANKS,
    TRANSPOSE,
    Evidence,
    Fit,
    Plan,
)
from nx_ytree.readwrite.rankings.table.recognisers import families, orderings, ranks
from nx_ytree.readwrite.rankings.table.recognisers.ranks import is_ranking, is_strict, mostly
from nx_ytree.readwrite.rankings.table.sheet import MIN_ROWS, Sheet, other_than
from nx_ytree.readwrite.text.tables import heading_key

_MAX_COLUMNS_SEARCHED = 200
_MIN_CELLS = 8  # Fewer numbers may look like ranks by chance.
_OTHER_SCALE = 10  # A column whose numbers are all this many times larger has another scale.
_ITEMS_OR_RANKS = "the numbers may be items in order, or each item's rank or score"
_ONLY_SOME = "only some of the numbers are ranks"


def readings(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Iterator[Plan]:
    """Yield the plans in which the numbers of one block are items, ranks and scores."""
    rows, size = sheet.number_rows(columns), len(columns)
    cells = {cell for row in sheet.word_rows(columns) for cell in row}
    plan = Plan("rows", "ranks", columns, evidence, names=families.item_names(sheet, columns))
    if odd := other_than(sheet.headed(known.TRAIT_NAMES, columns), sheet.node_columns):
        warning = f"{sheet.grid.named(odd)} may describe the voters, but is read as an item."
        plan = plan.warned(warning, COLUMNS)
    fit = Fit.POOR if cells <= {"0", "1"} else Fit.GOOD  # These may be ticked boxes.
    as_ranks, as_items = plan.at_most(fit), orderings.plan_for(columns, evidence).at_most(fit)
    are_distinct = as_items.is_cast_votes or all(len(set(row)) == len(row) for row in rows)
    are_labels = are_distinct and all(re.fullmatch("-?[0-9]+", cell) for cell in cells)
    are_small = all(0 <= number <= size and not 2 * number % 1 for row in rows for number in row)
    is_complete = len(cells) <= size and (sheet.grid.has_header or len(sheet.pool) == size)
    doubted = as_items.doubted(_ITEMS_OR_RANKS, ORDERINGS)
    if _are_headed_by_items(sheet, plan, cells):
        as_items = doubted.at_most(Fit.NONE if are_small else Fit.POOR)
    elif are_small or are_labels:
        as_ranks = as_ranks.doubted(_ITEMS_OR_RANKS, RANKS, BEST)
        if are_small:  # 2, 3, 1 is an ordering as well as a row of ranks.
            as_items = doubted
        elif not (as_items.is_cast_votes or is_complete):
            as_items = doubted.at_most(Fit.POOR)
    yield as_items if are_labels and size > 1 else doubted.at_most(Fit.NONE)
    yield from ranks.as_ranks(sheet, as_ranks, rows, size)
    yield _as_scores(sheet, plan)


def _as_scores(sheet: Sheet, plan: Plan) -> Plan:
    """Scores that rank the columns are on one scale. If they are not, the rows may be the items."""
    numbers = {c: own for c in plan.values if (own := sheet.numbers(c, sheet.grid.sample))}
    if len(numbers) > 1 and len(sheet.grid) >= MIN_ROWS:
        low = min(numbers, key=lambda column: max(numbers[column]))
        high = max(numbers, key=lambda column: min(numbers[column]))
        if min(numbers[high]) > _OTHER_SCALE * max(numbers[low]) > 0:
            warning = Message(
                f"each row ranks the columns, but {sheet.grid.named([low, high])} have very ",
                "different scales. Name the columns of scores with ",
                COLUMNS,
                ". If each column is a ranking, pass ",
                TRANSPOSE,
                ".",
            )
            plan = plan.warned(warning, COLUMNS, Option("transpose", False))
    return ranks.as_scores(plan)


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
    is_place = known.is_headed(titles[0], known.PLACE_WORDS)
    return len(numbered) < max(2, len(titles) - 1) and not is_place


def search(sheet: Sheet, remaining: Sequence[Column]) -> Iterator[Plan]:
    """Recognise columns of numbers that no heading announces."""
    numeric = [c for c in remaining if not sheet.is_text(c) or c in sheet.node_columns]
    numeric = [column for column in numeric if column.title or not sheet.grid.has_header]
    roles = sheet.headed(known.ROLE_NAMES, numeric)
    if sheet.node_columns:  # Other headings that are not nodes may be misspelt, so they stay.
        roles += sheet.headed(known.TRAIT_NAMES) + [c for c in numeric if not sheet.filled(c)]
    roles = other_than(roles, sheet.node_columns)
    block = _item_columns(sheet, numeric, roles)
    if sheet.options.nodes is None and not _most_rows(sheet, block, is_ranking):
        doubtful = [c for c in other_than(roles, block) if _could_be_score(sheet, c, block)]
        if doubtful:
            wider = other_than(numeric, other_than(roles, doubtful))
            yield from (p for p in readings(sheet, wider, Evidence.CONTENT) if p.cells == "scores")
    if not any(map(sheet.filled, block)):
        # If the user insists on numbers, the error names the first cell that is none.
        plans = readings(sheet, block or remaining, Evidence.CONTENT) if remaining else ()
        yield from (plan.at_most(Fit.NONE) for plan in plans)
    elif len(block) > 1:
        yield from _whole_or_part(sheet, block)
    elif len(remaining) <= 2:  # One column among many is not a ranking of one item.
        yield from (plan.at_most(Fit.POOR) for plan in readings(sheet, block, Evidence.CONTENT))


def _item_columns(sheet: Sheet, numeric: list[Column], roles: list[Column]) -> list[Column]:
    """Leave out the `roles`, unless the ranks need them, because an item may be called Name."""
    block = other_than(numeric, roles)
    if len(sheet.grid) >= MIN_ROWS and _most_rows(sheet, numeric, is_strict):
        return numeric
    if not roles or sheet.options.nodes is not None or _most_rows(sheet, block, is_ranking):
        return block
    tries = [other_than(numeric, gone) for n in range(3) for gone in combinations(roles[:4], n)]
    tests = (is_strict, is_ranking) if len(sheet.grid) > 1 else (is_strict,)
    return next((own for test in tests for own in tries if _most_rows(sheet, own, test)), block)


def _could_be_score(sheet: Sheet, column: Column, scores: Sequence[Column]) -> bool:
    """Return whether a column that is headed as voters, counts or a total could be an item."""
    title, own = heading_key(column.title), sheet.numbers(column, sheet.grid.sample)
    if not scores or not own or title in ("count", "counts", "voters"):
        return False
    if title in known.COUNT_NAMES or sheet.in_order(scores[0], column, scores[-1]):
        return True
    if title in known.SUMMARY_NAMES:
        totals = zip(own, map(sum, sheet.number_rows(scores)), strict=False)
        is_sum = all(abs(total - parts) <= abs(total) / 50 for total, parts in totals)
        return title.startswith(("total", "sum")) and not is_sum
    is_numbering = all(a < b for a, b in pairwise(own)) and sheet.in_order(column, scores[0])
    return any(n % 1 for n in own) or not (is_numbering or title.endswith(("id", "voter")))


def _whole_or_part(sheet: Sheet, block: Sequence[Column]) -> Iterator[Plan]:
    """Propose all the columns. Unless they are strict ranks, propose the parts that fit better."""
    plans, rows = list(readings(sheet, block, Evidence.CONTENT)), sheet.number_rows(block)
    if not sheet.grid.has_header or _most_rows(sheet, block, is_strict):
        yield from plans
        return
    are_ranks = ranks.may_be_ranks(rows, len(block))
    for family in families.alike(sheet, block):
        is_question = families.item_names(sheet, family) != [column.name for column in family]
        is_better = not are_ranks or _most_rows(sheet, family, is_strict)
        for plan in readings(sheet, family, Evidence.FAMILY):
            if is_question if plan.cells == "scores" else is_better:
                yield plan
    is_often_tied = len(rows) >= MIN_ROWS and 2 * sum(map(is_strict, rows)) < len(rows)
    for part in (part for part in _parts(sheet, block) if 1 < len(part) < len(block)):
        is_sure = not are_ranks and sum(map(len, sheet.word_rows(part))) >= _MIN_CELLS
        for plan in (p for p in readings(sheet, part, Evidence.CONTENT) if p.cells == "ranks"):
            yield plan if is_sure else plan.at_most(Fit.POOR).doubted(_ONLY_SOME)
        if are_ranks and is_often_tied and _most_rows(sheet, part, is_strict):
            # A column of small codes, such as a group, would pass for an item that is always tied.
            extra = sheet.grid.named(other_than(block, part))
            fault = f"most rankings have a tie, and none would without {extra}"
            plans = [plan.doubted(fault, Option("layout"), BEST) for plan in plans]
    yield from plans


def _parts(sheet: Sheet, block: Sequence[Column]) -> list[Sequence[Column]]:
    """Return the tree's nodes, or else the runs of ranks, or else all but traits such as age."""
    if len(nodes := [column for column in block if column in sheet.node_columns]) > 1:
        return [nodes]
    usual = other_than(block, sheet.headed(known.TRAIT_NAMES))
    return list(_runs_of_ranks(sheet, usual[:_MAX_COLUMNS_SEARCHED])) or [usual]


def _runs_of_ranks(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Sequence[Column]]:
    """Yield the longest runs of three or more columns in which every row counts 1, 2, 3 and on."""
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


def _most_rows(
    sheet: Sheet, columns: Sequence[Column], test: Callable[[list[float]], bool]
) -> bool:
    """Return whether nearly all the rows of several columns of numbers pass a test."""
    return len(columns) > 1 and mostly(test(row) for row in sheet.number_rows(columns) if row)
