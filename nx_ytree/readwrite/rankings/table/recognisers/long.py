"""Recognise a long table, which has a row for each item of each ranking, or a single such list.

Unless headings say otherwise, the keys that tell the rankings apart come before the items, and the
numbers come after them.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from attrs import evolve

from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import (
    BEST,
    ITEM,
    LONG,
    RANKS,
    TRANSPOSE,
    Evidence,
    Fit,
    Plan,
)
from nx_ytree.readwrite.rankings.table.recognisers import ranks
from nx_ytree.readwrite.rankings.table.recognisers.ranks import is_ranking, is_strict, mostly
from nx_ytree.readwrite.rankings.table.sheet import Sheet, other_than
from nx_ytree.readwrite.text.tables import heading_key

_KEY_NAMES = known.ONLY_VOTER_NAMES | known.QUERY_NAMES
_VALUE_NAMES = known.RANK_NAMES | known.SCORE_NAMES
_LABEL_NAMES = known.VOTER_NAMES | known.QUERY_NAMES | {known.ROW_NUMBER}
_MAX_TRIED = 6  # This many columns are tried as the values, and as the keys.
_MAX_TEXTS = 3  # A table with more columns of text is more likely to be a survey.
_ROWS_SEARCHED_FIRST = 2000


def propose(sheet: Sheet) -> Iterator[Plan]:
    """Yield the plans for each column that could order the items, and each set of keys."""
    item = evident_item(sheet) or _item_by_position(sheet)
    if item is None or sheet.is_literal:
        return
    numeric = value_columns(sheet, item)
    headed = sheet.headed(known.RANK_NAMES, numeric) + sheet.headed(known.SCORE_NAMES, numeric)
    is_pair = len(sheet.free) == 2 and sheet.grid.has_header and sheet.is_whole(item)
    for value in [*headed, *other_than(numeric, headed)][:_MAX_TRIED]:
        is_evident = value in headed or len(numeric) == 1
        is_narrow = is_evident or len(numeric) < 3 or not sheet.grid.has_header
        if not (is_narrow or sheet.is_text(item) or item is sheet.item):
            continue
        for keys in _keys(sheet, item, value, is_sure=is_evident):
            plan = Plan("long", "ranks", [value], Evidence.SHAPE, item=item, voter=keys)
            plan = evolve(plan, count=sheet.count or _count_column(sheet, plan))
            if not _is_long(sheet, item, value, keys, numeric):
                is_possible = sheet.is_text(item) or (keys and not sheet.grid.has_header)
                settled_by = [ITEM, LONG] if is_narrow else [ITEM]
                settled_by += [TRANSPOSE] if is_pair else []
                plan = plan.doubted("the rows may be a voter, an item and a number", *settled_by)
                plan = plan.at_most(Fit.POOR if is_possible else Fit.NONE)
            yield from _ranks_and_scores(sheet, plan, len(item.texts), numeric)


def _ranks_and_scores(
    sheet: Sheet, plan: Plan, size: int, numeric: Sequence[Column]
) -> Iterator[Plan]:
    """Yield the plan as ranks and as scores. Each prefers a column with a matching heading."""
    (value,), rows = plan.values, _rankings(sheet, plan.voter, plan.values[0])
    ranked, scored = (sheet.headed(n, numeric) for n in (known.RANK_NAMES, known.SCORE_NAMES))
    as_ranks = plan if value in (ranked or numeric) else plan.at_most(Fit.NONE)
    is_numbering = not sheet.grid.has_header and not plan.voter and is_strict(rows[0])
    if value not in ranked and not is_numbering:  # Even 2, 1, 3 could be marks out of ten.
        settled_by = [RANKS, BEST] if value in scored else [RANKS, BEST, LONG]
        as_ranks = as_ranks.doubted(ranks.MAY_BE_SCORES, *settled_by)
    yield from ranks.as_ranks(sheet, as_ranks, rows, size, value in ranked)
    if value in ranked and mostly(map(is_ranking, rows)):
        name = sheet.grid.named([value])
        plan = plan.warned(f"{name} holds ranks, but the highest is taken as best.", BEST)
    # With no keys, several columns of scores are more likely to be several rankings.
    measures = scored or other_than(numeric, ranked) or ranked
    is_measure = value in measures and (plan.voter or len(measures) == 1)
    plan = plan if is_measure else plan.at_most(Fit.NONE)
    yield ranks.as_scores(plan, LONG) if value in scored else ranks.as_scores(plan)


def evident_item(sheet: Sheet) -> Column | None:
    """Return the column of items, if the user, its heading or the tree shows which it is."""
    headed = sheet.headed(known.ITEM_NAMES) or sheet.headed(known.THING_NAMES)
    nodes = list(filter(sheet.has_nodes, sheet.free))
    both = [column for column in headed if column in nodes]
    return sheet.item or next(iter(both or (nodes if len(nodes) == 1 else headed)), None)


def _item_by_position(sheet: Sheet) -> Column | None:
    """Return the names of a single list, or else the last column between a key and the numbers."""
    numeric = list(filter(sheet.is_numbers, sheet.pool))
    values = (numeric if sheet.chosen else sheet.headed(_VALUE_NAMES)) or numeric[-1:]
    keys = sheet.voter or sheet.headed(_KEY_NAMES | {known.ROW_NUMBER})
    spare = other_than(sheet.free, [*values, *keys, *sheet.headed(known.COUNT_NAMES)])
    spare = [column for column in spare if "" not in column.texts]
    texts = list(filter(sheet.is_text, spare))
    if texts and texts[0].is_distinct and len(sheet.grid) > 1:
        return texts[0]
    before = [column for column in spare if sheet.in_order(column, *values[:1])]
    if not keys and len(spare) > 1 and before != texts[:1]:
        keys, spare = spare[:1], spare[1:]
    before = [column for column in before if column in spare]
    choices = [*filter(sheet.is_text, before[::-1]), *before, *filter(sheet.is_text, spare), *spare]
    if len(spare) < 2 or not keys:
        return next(iter(choices), None)
    # What is the same throughout a ranking describes its voter.
    varying = (c for c in choices if not sheet.grid.is_constant(c, keys))
    return next(varying, choices[0])


def value_columns(sheet: Sheet, item: Column) -> list[Column]:
    """Return the columns of numbers that could order the items."""
    headed = sheet.headed(_VALUE_NAMES)
    numeric = [
        column
        for column in other_than(sheet.pool, [item])
        if not column.is_index and (column.title or not sheet.grid.has_header)
        if sheet.is_numbers(column) or (column in headed and not sheet.is_text(column))
    ]
    if sheet.chosen:
        return numeric
    # A constant number before the items is the key of a table that has only one ranking.
    constant = [c for c in numeric if len(c.texts) == 1 and sheet.in_order(c, item)]
    numeric = other_than(numeric, [*sheet.headed(_LABEL_NAMES), *other_than(constant, headed)])
    numeric = other_than(numeric, sheet.headed(known.COUNT_NAMES)) or numeric
    if sheet.grid.has_header and (sheet.is_text(item) or item is evident_item(sheet)):
        return numeric
    return [c for c in numeric if sheet.in_order(item, c) or c in headed] or numeric


def _is_long(
    sheet: Sheet, item: Column, value: Column, keys: Sequence[Column], numeric: Sequence[Column]
) -> bool:
    """Return whether the table is more likely to be long than to have a ranking in each row.

    Nothing may show a ranking in each row, and two of these must hold: the items are text or have a
    known heading; the numbers have a known heading; items repeat under different keys; and there is
    no other column of numbers.
    """
    grid, is_text = sheet.grid, sheet.is_text(item)
    is_headed = known.is_headed(item.title, known.ITEM_OR_THING_NAMES)
    is_valued = known.is_headed(value.title, _VALUE_NAMES)
    if item is sheet.item:
        return True
    if not is_headed and (len(grid) == 1 or not _could_be_items(sheet, item)):
        return False
    if (is_text or is_headed) and heading_key(value.title) == "rank":
        return True
    # Among columns of numbers alone, one may tell the rows apart by chance.
    is_key_sure = sheet.headed(_KEY_NAMES, keys) or not (grid.has_header or sheet.is_whole(value))
    has_keys = bool(keys and not keys[0].is_distinct and (is_text or is_valued or is_key_sure))
    varying = other_than(numeric, [*keys, *sheet.headed({"rank"})])[:_MAX_TRIED]
    if has_keys and is_text:  # Numbers that describe the voters rank nothing.
        varying = [c for c in varying if not grid.is_constant(c, keys)] or [value]
    across = varying if is_text else [item, *varying]
    is_wide = len(numeric) > 2 and mostly(map(is_strict, sheet.number_rows(sheet.pool)))
    are_ranks = len(across) > 1 and ranks.may_be_ranks(sheet.number_rows(across), len(across))
    if is_wide or value in sheet.node_columns or (are_ranks and not (is_valued and has_keys)):
        return False
    is_survey = grid.has_header and sum(map(sheet.is_text, sheet.free)) > _MAX_TEXTS
    is_misplaced = len(numeric) > 1 and (sheet.in_order(value, item) or value not in varying)
    if (is_survey or is_misplaced) and not (is_headed or is_valued):
        return False
    is_repeated, is_alone = has_keys and not item.is_distinct, varying in ([], [value])
    return sum([is_text or is_headed, is_valued, is_repeated and value in varying, is_alone]) > 1


def _could_be_items(sheet: Sheet, column: Column) -> bool:
    """Return whether a column has whole numbers, or names that are in no other column."""
    if not sheet.is_text(column):
        return sheet.is_whole(column)
    names, others = set(sheet.filled(column)), other_than(sheet.free, [column])
    is_place = known.is_place(column.title)
    return not is_place and all(names.isdisjoint(sheet.filled(other)) for other in others)


def _rankings(sheet: Sheet, keys: Sequence[Column], value: Column) -> ranks.Rows:
    """Return the numbers of some of a long table's rankings."""
    if not keys:
        return [sheet.whole_column(value)]
    groups = sheet.grid.joined(keys).rows
    step = -(-len(groups) // ranks.MAX_SAMPLED)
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
    repeating = [c for c in other_than(spare, headed) if not c.is_distinct and "" not in c.texts]
    texts = list(filter(sheet.is_text, repeating))[:_MAX_TRIED]
    codes = list(filter(sheet.is_whole, repeating))
    if not is_sure and item is not evident_item(sheet):
        codes = [column for column in codes if sheet.in_order(column, item)]
    others = [*texts, *codes][:_MAX_TRIED]
    is_ranked = known.is_headed(value.title, known.RANK_NAMES)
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
