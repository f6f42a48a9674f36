"""Recognise a table that has one ranking in each column, or a single list."""

from collections import Counter
from collections.abc import Iterator

from attrs import evolve

from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import (
    BEST,
    ORDERINGS,
    RANKS,
    TRANSPOSE,
    Evidence,
    Fit,
    Plan,
)
from nx_ytree.readwrite.rankings.table.recognisers import long, orderings, ranks
from nx_ytree.readwrite.rankings.table.recognisers.ranks import is_ranking
from nx_ytree.readwrite.rankings.table.sheet import Sheet, other_than
from nx_ytree.readwrite.text.tables import heading_key

_EITHER_WAY = "each row or each column could be a ranking"
# With one of these headings, each row is a voter's.
_ROW_HEADINGS = known.ONLY_VOTER_NAMES | known.COUNT_NAMES | known.PLACE_WORDS
_MAX_WORDS_IN_A_NAME = 8


def numbers(sheet: Sheet) -> Iterator[Plan]:
    """Recognise a column of items, beside several columns of numbers that each rank them."""
    if sheet.is_literal or sheet.voter:
        return
    item = long.evident_item(sheet) or next(filter(sheet.is_text, sheet.free), sheet.free[0])
    columns = long.value_columns(sheet, item)
    if not sheet.chosen:  # An overall rank or mean is no ranking, and nor is a key.
        overall = sheet.headed(known.RANK_NAMES | known.SUMMARY_NAMES)
        keys = [c for c in columns if sheet.in_order(c, item) and sheet.is_whole(c)]
        columns = other_than(other_than(columns, overall) or columns, keys)
    if len(columns) > 1:
        plan = _judged(sheet, Plan("columns", "ranks", columns, Evidence.SHAPE, item=item), item)
        yield ranks.as_scores(plan)
        yield from _as_ranks(sheet, plan, item)


def _judged(sheet: Sheet, plan: Plan, item: Column) -> Plan:
    """Judge from the names and the headings whether the rows are items, rather than voters."""
    grid, title = sheet.grid, heading_key(item.title)
    is_named = item is sheet.item or sheet.has_nodes(item)
    is_headed = title in known.ITEM_OR_THING_NAMES
    is_voters = title in known.ONLY_VOTER_NAMES
    are_names = (
        is_named or is_headed or (sheet.is_text(item) and "" not in item.texts and not is_voters)
    )
    is_each_once = 5 * len(item.texts) >= 4 * len(grid)
    if not (are_names and is_each_once) or sheet.are_nodes([c.title for c in plan.values]):
        return plan.at_most(Fit.NONE)
    if len(sheet.headed(known.SCORE_NAMES, plan.values)) == 1 and not sheet.chosen:
        return plan.at_most(Fit.POOR)  # It is one list by that score, with more about each item.
    if is_named:
        return evolve(plan, evidence=Evidence.TREE)
    if title in known.ITEM_NAMES and len(grid) > 1:
        return plan
    is_frame = item.values is not None
    if (is_headed or _are_judges(plan)) and len(grid) > 1 and not is_frame:
        fault = f"each row is read as an item, named in {grid.named([item])}"
        return plan.warned(f"{fault}, because of the headings.", TRANSPOSE)
    return plan.at_most(Fit.POOR)


def _are_judges(plan: Plan) -> bool:
    return all(known.is_ranker(column.title, is_person=True) for column in plan.values)


def _as_ranks(sheet: Sheet, plan: Plan, item: Column) -> Iterator[Plan]:
    """Yield the plans for ranks, which usually show whether they run across or down the table."""
    columns, rows = plan.values[: ranks.MAX_SAMPLED], sheet.number_rows(plan.values)
    orders = [
        sheet.whole_column(c) if plan.fit else sheet.numbers(c, sheet.grid.sample) for c in columns
    ]
    run_down = all(1 in order and is_ranking(order) for order in orders)
    if ranks.may_be_ranks(rows, len(plan.values)) and not sheet.headed(known.ITEM_NAMES, [item]):
        run_down &= ranks.variety(orders) > ranks.variety(rows)  # The way with fewer ties.
    if plan.evidence < Evidence.TREE:
        if plan.fit and run_down and sheet.is_text(item) and sheet.grid.has_header:
            plan = evolve(plan, evidence=Evidence.CONTENT, fit=Fit.GOOD, warnings=())
        elif plan.fit == Fit.GOOD:
            plan = plan.at_most(Fit.POOR)
        else:
            plan = plan.doubted(_EITHER_WAY, TRANSPOSE)
    yield from ranks.as_ranks(sheet, plan, orders, len(item.texts))


def lists(sheet: Sheet) -> Iterator[Plan]:
    """Recognise columns that list items from the top down, or rank the items 1, 2 and so on."""
    if sheet.is_literal or sheet.item or sheet.voter or sheet.count:
        return
    place = _place_column(sheet)
    columns = [column for column in sheet.pool if column is not place and sheet.filled(column)]
    rankers = [column for column in columns if known.is_ranker(column.title)]
    columns = rankers if len(rankers) > 1 and place else columns
    plan = Plan("columns", "items", columns, Evidence.SHAPE, place=place)
    if len(columns) > 1:
        yield _several_lists(sheet, plan)
    elif columns and not orderings.packed(sheet, columns[0]):
        yield _single_list(sheet, plan)
    if not sheet.grid.has_header and not any(map(sheet.is_text, sheet.pool)):
        fit = Fit.GOOD if len(sheet.pool) == 1 < len(sheet.grid) else Fit.NONE
        plan = Plan("columns", "ranks", sheet.pool, Evidence.CONTENT, fit)
        yield plan.doubted("the numbers have no names", RANKS, BEST)
        yield ranks.as_scores(plan)


def _place_column(sheet: Sheet) -> Column | None:
    """Return the column that is headed as ranks, or else a first one that numbers the rows."""
    first = sheet.free[0]
    is_numbering = heading_key(first.title) in ("", "no", "pos", "index") and any(
        first.is_distinct and all(text == str(n) for n, text in enumerate(first.texts, start))
        for start in (0, 1)
    )
    ranked = filter(sheet.is_numbers, sheet.headed(known.RANK_NAMES))
    return next(ranked, first if is_numbering and len(sheet.free) > 1 else None)


def _several_lists(sheet: Sheet, plan: Plan) -> Plan:
    """Judge whether the columns are the rankings, rather than the rows. Neither repeats an item."""
    columns, doubted = plan.values, plan.doubted(_EITHER_WAY, TRANSPOSE)
    orders = [list(filter(None, sheet.words(column))) for column in columns]
    down = sum(len(order) - len(set(order)) for order in orders)
    across = sum(len(row) - len(set(row)) for row in sheet.word_rows(columns))
    places = sheet.numbers(plan.place, sheet.grid.sample) if plan.place else []
    if not all(map(sheet.is_text, columns)) or any(2 * place % 1 for place in places):
        fit = Fit.GOOD if _are_judges(plan) else Fit.NONE if sheet.grid.has_header else Fit.POOR
        fit = fit if all(map(sheet.is_whole, columns)) and not down else Fit.NONE
        return evolve(doubted, evidence=Evidence.CONTENT, fit=fit).doubted(_EITHER_WAY, ORDERINGS)
    if len(sheet.grid) < 2 or sheet.headed(_ROW_HEADINGS) or 10 * down > across:
        return doubted.at_most(Fit.NONE)
    if all(known.is_ranker(column.title) for column in columns):
        return plan
    uses = Counter(cell for order in orders for cell in set(order))
    if not all(sheet.are_nodes(own) or any(uses[cell] > 1 for cell in own) for own in orders):
        return doubted.at_most(Fit.NONE)
    if across or sheet.headed(known.RANK_NAMES):
        return plan
    has_full_rows, has_full_columns = len(uses) <= len(columns), len(uses) <= len(orders[0])
    is_numbered = not sheet.grid.has_header or len(known.places([c.title for c in columns])) > 1
    are_rows = has_full_rows + is_numbered > has_full_columns
    return doubted.at_most(Fit.POOR) if are_rows else evolve(doubted, evidence=Evidence.CONTENT)


def _single_list(sheet: Sheet, plan: Plan) -> Plan:
    """Doubt a list of numbers or of sentences, unless its heading or the tree calls them items."""
    (column,) = plan.values
    cells, order = sheet.filled(column), list(filter(None, sheet.words(column)))
    # Beside a column of ranks it is a long table, whose ranks are checked.
    is_taken = sheet.headed(_ROW_HEADINGS) or (plan.place and sheet.headed(known.RANK_NAMES))
    if is_taken or len(sheet.grid) < 2 or 5 * len(set(order)) < 4 * len(order):
        return plan.at_most(Fit.NONE).doubted(_EITHER_WAY, TRANSPOSE)
    plan = evolve(plan, evidence=Evidence.HEADINGS) if plan.place else plan
    are_ranks = sheet.is_numbers(column) and is_ranking(sheet.whole_column(column))
    is_headed = known.is_headed(column.title, known.ITEM_OR_THING_NAMES)
    if is_headed or (sheet.are_nodes(cells) and not are_ranks):
        return plan
    if sheet.is_numbers(column):
        fault = "the numbers may be items in order, or belong to the items 1, 2 and so on"
        plan = plan.doubted(fault, ORDERINGS)
        return (
            evolve(plan, evidence=Evidence.CONTENT)
            if sheet.is_whole(column)
            else plan.at_most(Fit.NONE)
        )
    if 2 * sum(len(cell.split()) > _MAX_WORDS_IN_A_NAME for cell in cells) > len(cells):
        return plan.doubted("the lines look like sentences, and not like names", ORDERINGS)
    return plan
