"""The recognisers of tables in which each row is about one item or one place.

These are long tables, single lists, and tables with a ranking in each column.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from attrs import evolve

from nx_ytree._remedies import Option
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table import ranks
from nx_ytree.readwrite.rankings.table.by_rows import ORDERINGS, packed
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import Evidence, Plan
from nx_ytree.readwrite.rankings.table.ranks import BEST, RANKS, is_ranking, is_strict, mostly
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.text.tables import heading_key

_LONG, _TRANSPOSE, _ITEM = Option("layout", "long"), Option("transpose", True), Option("item")
_VOTERS = known.VOTER_NAMES - known.ROW_NAMES
_ITEM_HEADINGS = known.ITEM_NAMES | known.THING_NAMES
_NO_VALUES = known.VOTER_NAMES | known.QUERY_NAMES | known.COUNT_NAMES | {known.ROW_NUMBER}
_EITHER_WAY = "each row or each column could be a ranking"
_MAX_TRIED = 6  # This many columns are tried as a long table's values, and as its keys.
_MAX_RANKINGS_SAMPLED = 500
_MAX_TIED = 100  # A list has fewer items than this for each distinct rank.
_MAX_WORDS_IN_A_NAME = 8
_ROWS_SEARCHED_FIRST = 2000


def lists(sheet: Sheet) -> Iterator[Plan]:
    """Recognise columns that are each a whole ranking, with no column that names the items."""
    if not (sheet.is_literal or sheet.item or sheet.voter or sheet.count):
        yield from _lists_of_items(sheet)
        yield from _unnamed_items(sheet)


def long_tables(sheet: Sheet) -> Iterator[Plan]:
    """Recognise a column of items beside one column of numbers."""
    numeric = _value_columns(sheet, _NO_VALUES) or _value_columns(
        sheet, _NO_VALUES - known.COUNT_NAMES
    )
    item = sheet.item or _evident_item(sheet) or _likely_item(sheet, numeric)
    if item is not None and not sheet.is_literal:
        numeric = [column for column in numeric if column is not item]
        is_named = (
            sheet.item
            or (sheet.grid.has_header and sheet.is_text(item))
            or sheet.headed(_ITEM_HEADINGS, [item])
        )
        start = 0 if is_named else sheet.grid.number[item]  # By position, values follow the items.
        yield from _long(
            sheet, item, [c for c in numeric if sheet.grid.number[c] > start] or numeric
        )


def transposed_tables(sheet: Sheet) -> Iterator[Plan]:
    """Recognise a column of items beside several columns of numbers that are each a ranking."""
    if not (sheet.is_literal or sheet.voter):
        texts = filter(sheet.is_text, sheet.free)
        item = sheet.item or _evident_item(sheet) or next(texts, sheet.free[0])
        numeric = _value_columns(sheet, _NO_VALUES - known.QUERY_NAMES)
        yield from _numbers_in_columns(sheet, item, [c for c in numeric if c is not item])


def _value_columns(sheet: Sheet, excluded: Collection[str]) -> list[Column]:
    """Return the columns of numbers, without those whose headings are `excluded`."""
    return [
        column
        for column in sheet.pool
        if not column.is_index and (column.title or not sheet.grid.has_header)
        if sheet.is_numbers(column) or _is_headed_rank(sheet, column)
        if sheet.chosen or heading_key(column.title) not in excluded
    ]


def _is_headed_rank(sheet: Sheet, column: Column) -> bool:
    return heading_key(column.title) in known.RANK_NAMES and not sheet.is_text(column)


def _numbers_in(sheet: Sheet, column: Column, rows: Sequence[int]) -> list[float]:
    numbers = map(sheet.number, map(column.text, rows))
    return [number for number in numbers if number is not None]


def _whole_column(sheet: Sheet, column: Column) -> list[float]:
    """Return a column's numbers, or only a sample if that shows that they are not one ranking."""
    sample = _numbers_in(sheet, column, sheet.grid.sample)
    are_possible = all(number <= len(sheet.grid) and not 2 * number % 1 for number in sample)
    is_varied = len(column.texts) * _MAX_TIED > len(sheet.grid)
    return (
        _numbers_in(sheet, column, range(len(sheet.grid))) if are_possible and is_varied else sample
    )


def _lists_of_items(sheet: Sheet) -> Iterator[Plan]:
    """Recognise columns that list items from the top down. No ranking repeats an item."""
    grid, first = sheet.grid, sheet.free[0]
    ranked = [c for c in sheet.headed(known.RANK_NAMES) if sheet.is_numbers(c)]
    is_numbering = heading_key(first.title) in ("", "no", "pos", "index") and any(
        first.is_distinct and all(text == str(n) for n, text in enumerate(first.texts, start))
        for start in (0, 1)
    )
    place = ranked[0] if ranked else first if is_numbering and len(sheet.free) > 1 else None
    columns = [column for column in sheet.pool if column is not place and sheet.filled(column)]
    rankers = [column for column in columns if known.is_ranker(column.title)]
    columns = rankers if len(rankers) > 1 and ranked else columns
    if not columns or (len(columns) == 1 and packed(sheet, columns[0])):
        return
    plan = Plan("columns", "items", columns, Evidence.SHAPE, place=place)
    weak = evolve(plan, evidence=Evidence.WEAK).doubted(_EITHER_WAY, _TRANSPOSE)
    orders = [list(filter(None, sheet.words(column))) for column in columns]
    down = sum(len(cells) - len(set(cells)) for cells in orders)
    across = sum(len(row) - len(set(row)) for row in sheet.word_rows(columns))
    are_texts = all(map(sheet.is_text, columns))
    are_rows = len(grid) < 2 or sheet.headed(_VOTERS | known.COUNT_NAMES | known.PLACE_WORDS)
    # One column of names beside ranks is a long table, whose ranks are checked.
    are_whole = not any(2 * n % 1 for row in sheet.number_rows(ranked[:1]) for n in row)
    has_places = not ranked or (len(columns) > 1 and are_whole)
    if not has_places or (len(columns) > 1 and not are_texts):
        yield evolve(weak, evidence=Evidence.NONE).doubted(_EITHER_WAY, ORDERINGS)
    elif are_rows or (5 * down > len(orders[0]) if len(columns) == 1 else 10 * down > across):
        yield evolve(weak, evidence=Evidence.NONE)
    elif len(columns) == 1:
        yield _single_list(sheet, evolve(plan, evidence=Evidence.HEADINGS) if place else plan)
    else:
        uses = Counter(cell for cells in orders for cell in set(cells))
        are_rankers = rankers == columns
        are_alike = all(
            sheet.are_nodes(own) or max(map(uses.__getitem__, own), default=0) > 1 for own in orders
        )
        has_full_rows, has_full_columns = len(uses) <= len(columns), len(uses) <= len(orders[0])
        is_numbered = not grid.has_header or len(known.places([c.title for c in columns])) > 1
        if are_rankers or (are_alike and (across or ranked)):
            yield plan
        elif not are_alike or has_full_rows + is_numbered > has_full_columns:
            yield weak if are_alike else weak.at_most(Evidence.NONE)
        else:
            yield evolve(plan, evidence=Evidence.CONTENT).doubted(_EITHER_WAY, _TRANSPOSE)


def _single_list(sheet: Sheet, plan: Plan) -> Plan:
    """Doubt a list of numbers or of sentences, unless its heading or the tree calls them items."""
    (column,) = plan.values
    cells = sheet.filled(column)
    is_headed = heading_key(column.title) in _ITEM_HEADINGS
    are_numbers = not sheet.is_text(column)
    are_ranks = are_numbers and is_ranking(_whole_column(sheet, column))
    if is_headed or (sheet.are_nodes(cells) and not are_ranks):
        return plan
    if are_numbers:
        evidence = Evidence.CONTENT if all(map(str.isdecimal, cells)) else Evidence.NONE
        fault = "the numbers may be items in order, or belong to the items 1, 2 and so on"
        return evolve(plan, evidence=evidence).doubted(fault, ORDERINGS)
    if 2 * sum(len(cell.split()) > _MAX_WORDS_IN_A_NAME for cell in cells) > len(cells):
        return plan.doubted("the lines look like sentences, and not like names", ORDERINGS)
    return plan


def _unnamed_items(sheet: Sheet) -> Iterator[Plan]:
    """Recognise bare columns of numbers, whose rows are the items 1, 2 and so on."""
    if sheet.grid.has_header or any(map(sheet.is_text, sheet.pool)):
        return
    is_one_list = len(sheet.pool) == 1 < len(sheet.grid)
    plan = Plan("columns", "ranks", sheet.pool, Evidence.CONTENT if is_one_list else Evidence.NONE)
    yield plan.doubted("the numbers have no names", RANKS, BEST)
    yield ranks.as_scores(plan)


def _evident_item(sheet: Sheet) -> Column | None:
    """Return the column that its heading, or else the tree, shows to hold the items."""
    headed = sheet.headed(known.ITEM_NAMES) or sheet.headed(known.THING_NAMES)
    nodes = [c for c in sheet.free if sheet.is_text(c) and sheet.are_nodes(sheet.filled(c))]
    both = [column for column in headed if column in nodes]
    return next(iter(both or (nodes if len(nodes) == 1 else headed)), None)


def _likely_item(sheet: Sheet, numeric: Sequence[Column]) -> Column | None:
    """With nothing else to go by, the items come after the keys and before the numbers."""
    taken = {*sheet.headed(_VOTERS | known.QUERY_NAMES | known.COUNT_NAMES | {known.ROW_NUMBER})}
    taken.update(sheet.chosen and numeric, sheet.headed(known.RANK_NAMES | known.SCORE_NAMES))
    others = [column for column in sheet.free if column not in taken and sheet.filled(column)]
    texts = [column for column in others if sheet.is_text(column)]
    varied = [column for column in texts if len(column.texts) > 1] or texts
    if len(varied) > 1 and numeric and not varied[0].is_distinct:
        number = sheet.grid.number
        return ([c for c in varied if number[c] < number[numeric[-1]]] or varied)[-1]
    if varied:
        return varied[0]
    spare = others if len(others) < len(sheet.free) and taken & {*numeric} else others[:-1]
    return spare[:2][-1] if spare else None


def _long(sheet: Sheet, item: Column, numeric: Sequence[Column]) -> Iterator[Plan]:
    """Yield a plan for each column that could order the items, and each set of keys."""
    grid = sheet.grid
    ranked, scored = (sheet.headed(n, numeric) for n in (known.RANK_NAMES, known.SCORE_NAMES))
    measures = scored or [column for column in numeric if column not in ranked] or ranked
    for value in list(dict.fromkeys([*ranked, *measures, *numeric]))[:_MAX_TRIED]:
        is_evident = value in ranked or value in scored or len(numeric) == 1
        is_narrow = is_evident or len(numeric) < 3 or not grid.has_header
        is_plausible = is_narrow or sheet.is_text(item) or item is sheet.item
        for keys in _keys(sheet, item, value, is_sure=is_evident) if is_plausible else ():
            plan = Plan("long", "ranks", [value], Evidence.SHAPE, item=item, voter=keys)
            plan = _with_counts(sheet, plan)
            if not _is_long(sheet, plan, numeric):
                fault = "the rows may be a voter, an item and a number"
                is_possible = sheet.is_text(item) or (keys and not grid.has_header)
                plan = plan.at_most(Evidence.WEAK if is_possible else Evidence.NONE)
                plan = plan.doubted(fault, _ITEM, *([_LONG] if is_narrow else []))
            rows = _rankings(sheet, keys, value)
            is_numbering = not (keys or grid.has_header) and rows == [[*range(1, len(grid) + 1)]]
            as_ranks = plan if value in (ranked or numeric) else plan.at_most(Evidence.NONE)
            for own in ranks.as_ranks(sheet, as_ranks, rows, len(item.texts), value in ranked):
                # Under any other heading, even 2, 1, 3 could be marks out of ten.
                told = [RANKS, BEST] if value in scored else [RANKS, BEST, _LONG]
                is_sure = value in ranked or is_numbering
                yield own if is_sure else own.doubted(ranks.MAY_BE_SCORES, *told)
            if value in ranked and mostly(map(is_ranking, rows)):
                warning = f"{grid.named([value])} holds ranks, but the highest is taken as best."
                plan = evolve(plan, warning=warning)
            if value not in measures or not (keys or len(measures) == 1):
                plan = plan.at_most(Evidence.NONE)
            yield ranks.as_scores(plan, *([_LONG] if value in scored else []))


def _is_long(sheet: Sheet, plan: Plan, numeric: Sequence[Column]) -> bool:
    """Return whether a table is more likely to be long than to have a ranking in each row."""
    item, (value,), is_node = plan.item, plan.values, sheet.options.is_node
    assert item is not None
    title, value_title = heading_key(item.title), heading_key(value.title)
    is_headed = title in _ITEM_HEADINGS
    has_keys = bool(plan.voter) and not plan.voter[0].is_distinct
    if item is sheet.item:
        return True
    if not sheet.is_text(item):  # Product, Price and Place could be three items.
        is_literal = title.startswith(("item", "candidate", "alternative"))
        ranked = known.RANK_NAMES if is_literal else {"rank"}
        is_value = value_title in known.SCORE_NAMES | ranked
        return is_headed and (is_value or (has_keys and len(numeric) == 1))
    names = set(sheet.filled(item))
    is_place = any(not names.isdisjoint(sheet.filled(c)) for c in sheet.free if c is not item)
    is_place |= bool((place := known.place_of(item.title)) and place.is_sure)
    if not is_headed and (is_place or len(sheet.grid) == 1 or is_node(value.title)):
        return False
    if (
        value_title == "rank"
        or len(numeric) == 1
        or {*numeric} - {*sheet.headed({"rank"})} == {value}
    ):
        is_survey = sheet.grid.has_header and sum(map(sheet.is_text, sheet.free)) > 3
        return is_headed or value_title == "rank" or not is_survey
    if has_keys and not item.is_distinct:  # Other numbers may describe the voters.
        key = sheet.grid.joined(plan.voter)
        varying = (c for c in numeric[:_MAX_TRIED] if sheet.grid.pairs(key, c) > len(key.texts))
        if list(varying) == [value]:
            return True
    are_items = sheet.are_nodes([column.title for column in numeric])
    are_ranks = ranks.may_be_ranks(sheet.number_rows(numeric), len(numeric))
    is_named = is_headed or sheet.are_nodes(names) or value_title in known.SCORE_NAMES
    is_keyed = has_keys and not item.is_distinct and is_named
    return not are_items and not are_ranks and (is_keyed or value_title in known.RANK_NAMES)


def _rankings(sheet: Sheet, keys: Sequence[Column], value: Column) -> ranks.Rows:
    """Return the numbers of some of a long table's rankings."""
    if not keys:
        return [_whole_column(sheet, value)]
    groups = sheet.grid.joined(keys).rows
    step = -(-len(groups) // _MAX_RANKINGS_SAMPLED)
    return [_numbers_in(sheet, value, rows) for rows in groups[::step]]


def _keys(sheet: Sheet, item: Column, value: Column, *, is_sure: bool) -> list[Sequence[Column]]:
    """Return the sets of columns that could tell a long table's rankings apart.

    If there is none, but the table `is_sure` to be long, the result is the most likely set, so that
    the error can name the item that is repeated.
    """
    grid = sheet.grid
    if sheet.voter:
        return [sheet.voter]
    taken = {item, value, *sheet.headed(known.RANK_NAMES | known.SCORE_NAMES | known.COUNT_NAMES)}
    spare = [c for c in [*sheet.free, *sheet.attributes] if c not in taken and any(c.texts)]
    first = grid.columns[0]
    if first in sheet.headed({known.ROW_NUMBER}, spare):
        # Rows that are each numbered are one list, unless they repeat an item.
        return [()] if len(grid) > 1 and first.is_distinct and item.is_distinct else [[first]]
    headed = sheet.headed(_VOTERS, spare) + sheet.headed(known.QUERY_NAMES, spare)
    headed = [column for column in headed if not column.is_distinct] or headed[:1]
    others = [
        column
        for column in sorted(spare, key=sheet.is_numbers)
        if column not in headed and sheet.filled(column) and not column.is_distinct
        if sheet.is_text(column) or all(map(str.isdecimal, sheet.filled(column)))
    ][:_MAX_TRIED]
    tries: list[list[Sequence[Column]]]
    if headed:
        subsets = [keys for size in (1, 2, 3) for keys in combinations(headed[:_MAX_TRIED], size)]
        tries = [[*subsets], [(*headed, other) for other in others]]
    elif not item.is_distinct:
        texts = list(filter(sheet.is_text, others))
        tries = [[*combinations(pool, size)] for size in (1, 2, 3) for pool in (texts, others)]
    elif _is_headed_rank(sheet, value) and not is_ranking(_rankings(sheet, (), value)[0]):
        tries = [[*combinations(others, 1)]]  # The ranks start again.
    else:  # Beside a single list, a column describes the items, unless it comes first.
        is_key = first in others and is_sure and not _is_headed_rank(sheet, value)
        return [[first]] if is_key else [()]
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


def _with_counts(sheet: Sheet, plan: Plan) -> Plan:
    """Add a long table's counts. A weight that varies within a ranking is the item's own."""
    if not plan.voter:
        return evolve(plan, count=sheet.count)
    key = sheet.grid.joined(plan.voter)
    found = [
        column
        for column in sheet.headed(known.COUNT_NAMES)
        if column not in plan.used and sheet.filled(column)
        if not heading_key(column.title).startswith("weight")
        or sheet.grid.pairs(key, column) == len(key.texts)
    ]
    is_labelled = bool(sheet.voter) or heading_key(key.title) != known.ROW_NUMBER
    return evolve(plan, count=sheet.count or next(iter(found), None), is_labelled=is_labelled)


def _numbers_in_columns(sheet: Sheet, item: Column, numeric: Sequence[Column]) -> Iterator[Plan]:
    grid, title = sheet.grid, heading_key(item.title)
    extras = () if sheet.chosen else sheet.headed(known.RANK_NAMES | known.SUMMARY_NAMES, numeric)
    columns = [column for column in numeric if column not in extras] or numeric
    if len(columns) < 2:
        return
    evidence, warning = Evidence.WEAK, ""
    are_names = sheet.is_text(item) or item is sheet.item or title in _ITEM_HEADINGS
    are_people = all(known.is_ranker(column.title, is_person=True) for column in columns)
    is_each_once = 5 * len(item.texts) >= 4 * len(grid)
    if not (are_names and is_each_once) or sheet.are_nodes([column.title for column in columns]):
        evidence = Evidence.NONE
    elif item is sheet.item or (sheet.is_text(item) and sheet.are_nodes(sheet.filled(item))):
        evidence = Evidence.TREE
    elif title in known.ITEM_NAMES and len(grid) > 1:
        evidence = Evidence.SHAPE
    elif (title in known.THING_NAMES or are_people) and len(grid) > 1 and item.values is None:
        evidence = Evidence.SHAPE
        warning = (
            f"each row is read as an item, named in {grid.named([item])}, because of the headings."
        )
    plan = Plan("columns", "ranks", columns, evidence, item=item)
    yield ranks.as_scores(evolve(plan, warning=warning))
    rows = [row for row in sheet.number_rows(columns) if row]
    is_open = sheet.is_text(item) and (
        title in known.ITEM_NAMES or not mostly(map(is_strict, rows))
    )
    orders = [
        _whole_column(sheet, column) if evidence else _numbers_in(sheet, column, grid.sample)
        for column in columns[:_MAX_RANKINGS_SAMPLED]
    ]
    if evidence < Evidence.TREE:
        if (
            evidence
            and is_open
            and grid.has_header
            and all(1 in own and is_ranking(own) for own in orders)
        ):
            plan = evolve(plan, evidence=Evidence.CONTENT)
        elif evidence == Evidence.SHAPE:
            plan = plan.at_most(Evidence.WEAK)
        else:
            plan = plan.doubted(_EITHER_WAY, _TRANSPOSE)
    yield from ranks.as_ranks(sheet, plan, orders, len(item.texts))
