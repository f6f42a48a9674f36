"""The recogniser of tables that have a column of items, and numbers beside it.

With one column of numbers it is a long table, or a single list. With several, each of them may be a
ranking. Unless headings say otherwise, the keys that tell rankings apart come before the items, and
the numbers come after them.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from attrs import evolve

from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table import ranks
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import (
    BEST,
    EITHER_WAY,
    ITEM,
    LONG,
    RANKS,
    TRANSPOSE,
    Evidence,
    Fit,
    Plan,
)
from nx_ytree.readwrite.rankings.table.ranks import is_ranking, is_strict, mostly
from nx_ytree.readwrite.rankings.table.sheet import Sheet, other_than
from nx_ytree.readwrite.text.tables import heading_key

_KEY_NAMES = known.VOTER_NAMES - known.ROW_NAMES | known.QUERY_NAMES
_ITEM_NAMES = known.ITEM_NAMES | known.THING_NAMES
_VALUE_NAMES = known.RANK_NAMES | known.SCORE_NAMES
_LABEL_NAMES = known.VOTER_NAMES | known.QUERY_NAMES | {known.ROW_NUMBER}
_MAX_TRIED = 6  # This many columns are tried as a long table's values, and as its keys.
_MAX_RANKINGS_SAMPLED = 500
_ROWS_SEARCHED_FIRST = 2000


def long_tables(sheet: Sheet) -> Iterator[Plan]:
    """Yield a plan for each column that could order the items, and each set of keys."""
    item = _item_column(sheet)
    if item is None or sheet.is_literal:
        return
    numeric = _value_columns(sheet, item)
    ranked, scored = (sheet.headed(n, numeric) for n in (known.RANK_NAMES, known.SCORE_NAMES))
    measures = scored or other_than(numeric, ranked) or ranked
    is_pair = len(sheet.free) == 2 and sheet.grid.has_header
    for value in list(dict.fromkeys([*ranked, *measures, *numeric]))[:_MAX_TRIED]:
        is_evident = value in ranked or value in scored or len(numeric) == 1
        is_narrow = is_evident or len(numeric) < 3 or not sheet.grid.has_header
        if not (is_narrow or sheet.is_text(item) or item is sheet.item):
            continue
        for keys in _keys(sheet, item, value, is_sure=is_evident):
            plan = Plan("long", "ranks", [value], Evidence.SHAPE, item=item, voter=keys)
            plan = evolve(plan, count=sheet.count or _count_column(sheet, plan))
            if not _is_long(sheet, plan, item, numeric):
                is_possible = sheet.is_text(item) or (keys and not sheet.grid.has_header)
                plan = plan.at_most(Fit.POOR if is_possible else Fit.NONE)
                fault = "the rows may be a voter, an item and a number"
                plan = plan.doubted(fault, ITEM, *[LONG] * is_narrow, *[TRANSPOSE] * is_pair)
            rows = _rankings(sheet, keys, value)
            as_ranks = plan if value in (ranked or numeric) else plan.at_most(Fit.NONE)
            is_numbering = not sheet.grid.has_header and not keys and is_strict(rows[0])
            if value not in ranked and not is_numbering:  # Even 2, 1, 3 could be marks out of ten.
                told = [RANKS, BEST] if value in scored else [RANKS, BEST, LONG]
                as_ranks = as_ranks.doubted(ranks.MAY_BE_SCORES, *told)
            yield from ranks.as_ranks(sheet, as_ranks, rows, len(item.texts), value in ranked)
            if value in ranked and mostly(map(is_ranking, rows)):
                name = sheet.grid.named([value])
                plan = plan.warned(f"{name} holds ranks, but the highest is taken as best.", BEST)
            if value not in measures or not (keys or len(measures) == 1):
                plan = plan.at_most(Fit.NONE)
            yield ranks.as_scores(plan, *([LONG] if value in scored else []))


def transposed_tables(sheet: Sheet) -> Iterator[Plan]:
    """Recognise several columns of numbers that are each a ranking of the items beside them."""
    if sheet.is_literal or sheet.voter:
        return
    grid, is_text = sheet.grid, sheet.is_text
    item = _evident_item(sheet) or next(filter(is_text, sheet.free), sheet.free[0])
    numeric, title = _value_columns(sheet, item), heading_key(item.title)
    keys = [c for c in numeric if grid.number[c] < grid.number[item] and sheet.is_whole(c)]
    extras = sheet.headed(known.RANK_NAMES | known.SUMMARY_NAMES, numeric)
    columns = numeric if sheet.chosen else other_than(other_than(numeric, extras) or numeric, keys)
    if len(columns) < 2:
        return
    plan = Plan("columns", "ranks", columns, Evidence.SHAPE, item=item)
    is_named = item is sheet.item or (is_text(item) and sheet.are_nodes(sheet.filled(item)))
    are_names = is_named or is_text(item) or title in _ITEM_NAMES
    are_people = all(known.is_ranker(column.title, is_person=True) for column in columns)
    is_each_once = 5 * len(item.texts) >= 4 * len(grid)
    is_each_once &= "" not in item.texts or is_named or title in _ITEM_NAMES
    if not (are_names and is_each_once) or sheet.are_nodes([c.title for c in columns]):
        plan = plan.at_most(Fit.NONE)
    elif len(sheet.headed(known.SCORE_NAMES, columns)) == 1 and not sheet.chosen:
        plan = plan.at_most(Fit.POOR)  # It is one list by that score, with more about each item.
    elif is_named:
        plan = evolve(plan, evidence=Evidence.TREE)
    elif len(grid) < 2 or not (title in known.ITEM_NAMES or item.values is None):
        plan = plan.at_most(Fit.POOR)
    elif title not in known.ITEM_NAMES:
        plan = plan if title in known.THING_NAMES or are_people else plan.at_most(Fit.POOR)
        fault = (
            f"each row is read as an item, named in {grid.named([item])}, because of the headings."
        )
        plan = plan.warned(fault, TRANSPOSE)
    yield ranks.as_scores(plan)
    # Ranks show which way they run, unless they would do for either.
    numbers = sheet.whole_column if plan.fit else lambda c: sheet.numbers(c, grid.sample)
    orders = list(map(numbers, columns[:_MAX_RANKINGS_SAMPLED]))
    if plan.evidence < Evidence.TREE:
        rows, is_headed = sheet.number_rows(columns), title in known.ITEM_NAMES
        is_open = is_headed or not mostly(map(is_strict, rows))
        is_order = (
            is_ranking if is_headed or not ranks.may_be_ranks(rows, len(columns)) else is_strict
        )
        are_ranked = all(1 in order and is_order(order) for order in orders)
        if plan.fit and is_open and are_ranked and is_text(item) and grid.has_header:
            plan = evolve(plan, evidence=Evidence.CONTENT, fit=Fit.GOOD, warnings=())
        else:
            plan = (
                plan.at_most(Fit.POOR)
                if plan.fit == Fit.GOOD
                else plan.doubted(EITHER_WAY, TRANSPOSE)
            )
    yield from ranks.as_ranks(sheet, plan, orders, len(item.texts))


def _evident_item(sheet: Sheet) -> Column | None:
    """Return the column of items, if the user, its heading or the tree shows which it is."""
    headed = sheet.headed(known.ITEM_NAMES) or sheet.headed(known.THING_NAMES)
    nodes = [c for c in sheet.free if sheet.is_text(c) and sheet.are_nodes(sheet.filled(c))]
    both = [column for column in headed if column in nodes]
    return sheet.item or next(iter(both or (nodes if len(nodes) == 1 else headed)), None)


def _item_column(sheet: Sheet) -> Column | None:
    """Return the column of items, going by its position if nothing else shows it."""
    if evident := _evident_item(sheet):
        return evident
    numeric = [column for column in sheet.pool if sheet.is_numbers(column)]
    values = (numeric if sheet.chosen else sheet.headed(_VALUE_NAMES)) or numeric[-1:]
    keys = sheet.voter or sheet.headed(_KEY_NAMES | {known.ROW_NUMBER})
    spare = other_than(sheet.free, [*values, *keys, *sheet.headed(known.COUNT_NAMES)])
    spare = [column for column in spare if "" not in column.texts]
    texts = list(filter(sheet.is_text, spare))
    if texts and texts[0].is_distinct and len(sheet.grid) > 1:
        return texts[0]
    before = [c for c in spare if values and sheet.grid.number[c] < sheet.grid.number[values[0]]]
    if not keys and len(spare) > 1 and not (len(before) == 1 and before[0] in texts):
        spare = spare[1:]  # The first is the key.
    choices = [column for column in before if column in spare][::-1] or spare
    texts = [column for column in choices if column in texts]
    if len(texts) > 1:  # What is the same throughout a ranking describes its voter.
        texts.sort(key=lambda column: sheet.grid.is_constant(column, keys or sheet.free[:1]))
    return texts[0] if texts else min(choices, key=spare.index, default=None)


def _value_columns(sheet: Sheet, item: Column) -> list[Column]:
    """Return the columns of numbers that could order the items."""
    number = sheet.grid.number
    numeric = [
        column
        for column in other_than(sheet.pool, [item])
        if not column.is_index and (column.title or not sheet.grid.has_header)
        if not sheet.is_text(column)
        and (sheet.filled(column) or sheet.headed(_VALUE_NAMES, [column]))
    ]
    if sheet.chosen:
        return numeric
    numeric = other_than(numeric, sheet.headed(_LABEL_NAMES))
    numeric = other_than(numeric, sheet.headed(known.COUNT_NAMES)) or numeric
    if sheet.grid.has_header and (sheet.is_text(item) or item is _evident_item(sheet)):
        return numeric
    after = [c for c in numeric if number[c] > number[item] or sheet.headed(_VALUE_NAMES, [c])]
    return after or numeric


def _is_long(sheet: Sheet, plan: Plan, item: Column, numeric: Sequence[Column]) -> bool:
    """Return whether a table is more likely to be long than to have a ranking in each row."""
    (value,), grid = plan.values, sheet.grid
    title, value_title = heading_key(item.title), heading_key(value.title)
    names, has_keys = set(sheet.filled(item)), bool(plan.voter) and not plan.voter[0].is_distinct
    is_named = title in _ITEM_NAMES or (sheet.is_text(item) and sheet.are_nodes(names))
    is_valued = value_title in _VALUE_NAMES
    others = other_than(numeric, [value, *plan.voter, *sheet.headed({"rank"})])[:_MAX_TRIED]
    if has_keys and sheet.is_text(item):  # Numbers that describe the voters rank nothing.
        others = [column for column in others if not grid.is_constant(column, plan.voter)]
    if item is sheet.item or (title in _ITEM_NAMES and value_title == "rank"):
        return True
    if not sheet.is_text(item):  # Product, Price and Place could be three items.
        is_keyed = has_keys and bool(
            sheet.headed(_KEY_NAMES, plan.voter) or not (grid.has_header or sheet.is_whole(value))
        )
        is_announced = is_valued + (is_named and title != "product") + has_keys > 1
        is_sole = len(numeric) == 1 and (is_keyed or (is_named and title != "product"))
        is_whole = sheet.is_whole(item) and (is_named or "" not in item.texts)
        return is_whole and (is_sole or (is_announced and title != "product"))
    is_choice = known.is_place(item.title) or any(
        not names.isdisjoint(sheet.filled(column)) for column in sheet.free if column is not item
    )
    is_last = not is_valued and len(numeric) > 1 and grid.number[item] > grid.number[value]
    is_wide = is_choice or is_last or len(grid) == 1 or sheet.options.is_node(value.title)
    if is_wide and title not in _ITEM_NAMES:
        return False
    if value_title == "rank" or not others:
        is_survey = grid.has_header and sum(map(sheet.is_text, sheet.free)) > 3
        return title in _ITEM_NAMES or value_title == "rank" or not is_survey
    are_items = sheet.are_nodes([column.title for column in numeric])
    if are_items or ranks.may_be_ranks(sheet.number_rows(numeric), len(numeric)):
        return False
    is_repeated = has_keys and not item.is_distinct
    return value_title in known.RANK_NAMES or is_named + is_valued + is_repeated > 1


def _rankings(sheet: Sheet, keys: Sequence[Column], value: Column) -> ranks.Rows:
    """Return the numbers of some of a long table's rankings."""
    if not keys:
        return [sheet.whole_column(value)]
    groups = sheet.grid.joined(keys).rows
    step = -(-len(groups) // _MAX_RANKINGS_SAMPLED)
    return [sheet.numbers(value, rows) for rows in groups[::step]]


def _keys(sheet: Sheet, item: Column, value: Column, *, is_sure: bool) -> list[Sequence[Column]]:
    """Return the sets of columns that could tell a long table's rankings apart.

    If there is none, but the table `is_sure` to be long, the result is the most likely set, so that
    the error can name the item that is repeated.
    """
    grid, first = sheet.grid, sheet.grid.columns[0]
    if sheet.voter:
        return [sheet.voter]
    taken = [item, value, *sheet.headed(_VALUE_NAMES | known.COUNT_NAMES)]
    spare = list(filter(sheet.filled, other_than([*sheet.free, *sheet.attributes], taken)))
    if first in sheet.headed({known.ROW_NUMBER}, spare):
        # Rows that are each numbered are one list, unless they repeat an item.
        return [()] if len(grid) > 1 and first.is_distinct and item.is_distinct else [[first]]
    headed = sheet.headed(_KEY_NAMES, spare)
    headed = [column for column in headed if not column.is_distinct] or headed[:1]
    repeating = [column for column in other_than(spare, headed) if not column.is_distinct]
    texts = list(filter(sheet.is_text, repeating))[:_MAX_TRIED]
    codes = list(filter(sheet.is_whole, repeating))
    if not is_sure and item is not _evident_item(sheet):
        codes = [column for column in codes if grid.number[column] < grid.number[item]]
    others, is_ranked = [*texts, *codes][:_MAX_TRIED], bool(sheet.headed(known.RANK_NAMES, [value]))
    tries: list[list[Sequence[Column]]]
    if headed:
        subsets = [keys for size in (1, 2, 3) for keys in combinations(headed[:_MAX_TRIED], size)]
        tries = [[*subsets], [(*headed, other) for other in others]]
    elif not item.is_distinct or (is_ranked and not is_ranking(sheet.whole_column(value))):
        tries = [[*combinations(pool, size)] for size in (1, 2, 3) for pool in (texts, others)]
    else:  # Beside a single list, a column describes the items, unless it comes first.
        return [[first]] if first in others and is_sure and not is_ranked else [()]
    for sets in tries:
        found: list[Sequence[Column]] = []
        for keys in (sorted(keys, key=grid.number.__getitem__) for keys in sets):
            if _tell_apart(sheet, keys, item):
                is_new = all(grid.joined(keys).codes != grid.joined(k).codes for k in found)
                found += [keys] if is_new else []
        if len(found) > 1:
            found = [k for k in found if all(map(is_strict, _rankings(sheet, k, value)))] or found
        if found:
            return found
    return [(headed or others)[:1]] if is_sure else []


def _tell_apart(sheet: Sheet, keys: Sequence[Column], item: Column) -> bool:
    """Return whether no item appears twice with the same keys."""
    top = [column.codes[:_ROWS_SEARCHED_FIRST] for column in (item, *keys)]
    if len(set(zip(*top, strict=True))) < len(top[0]):
        return False
    return sheet.grid.pairs(sheet.grid.joined(keys), item) == len(sheet.grid)


def _count_column(sheet: Sheet, plan: Plan) -> Column | None:
    """Return a long table's counts. A weight that varies within a ranking is the item's own."""
    headed = sheet.headed(known.COUNT_NAMES, other_than(sheet.free, plan.used))
    for column in filter(sheet.filled, headed if plan.voter else ()):
        if "weight" not in heading_key(column.title) or sheet.grid.is_constant(column, plan.voter):
            return column
    return None
