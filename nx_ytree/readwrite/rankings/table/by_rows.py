"""The recognisers of tables that have one ranking in each row."""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import accumulate, combinations, pairwise

from attrs import evolve

from nx_ytree._remedies import Option
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table import ranks
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.plan import Evidence, Plan
from nx_ytree.readwrite.rankings.table.ranks import is_ranking, is_strict, may_be_ranks, mostly
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.text.tables import heading_key

ORDERINGS, COLUMNS = Option("layout", "orderings"), Option("columns")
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
        yield from _block(sheet, sheet.pool, Evidence.CONTENT)
        return
    columns = [c for c in sheet.pool if not _is_row_names(sheet, c)]
    for key in (_contest, _places, _question):
        for family in _families(sheet, columns, key):
            yield from _block(sheet, family, Evidence.HEADINGS)
            columns = _other_than(columns, family)
    answers = _other_than(columns, sheet.headed(known.VOTER_NAMES))
    lists = [plan for column in answers if (plan := packed(sheet, column))]
    yield from lists
    columns = _other_than(columns, [plan.values[0] for plan in lists])
    yield from _unannounced_items(sheet, _other_than(columns, sheet.headed(_ROLE_NAMES)))
    yield from _unannounced_numbers(sheet, columns)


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


def _other_than(columns: Sequence[Column], others: Sequence[Column]) -> list[Column]:
    taken = set(others)
    return [column for column in columns if column not in taken]


def _is_row_names(sheet: Sheet, column: Column) -> bool:
    """Return whether a column is a frame's index, or has no heading as R and pandas write one."""
    is_first = sheet.grid.has_header and len(sheet.free) > 1 and column is sheet.free[0]
    return column.is_index or (is_first and not column.title)


# Families of headings. Each of these keys is the same within a family, and None outside any.


def _contest(sheet: Sheet, column: Column) -> Hashable:
    is_mark = known.MARKED_PLACE.fullmatch(column.title) and {*sheet.filled(column)} <= {"0", "1"}
    return ("marks", column.group) if is_mark else None


def _numbered(sheet: Sheet, column: Column) -> Hashable:
    place = known.place_of(column.title)
    return place and (column.group and _question(sheet, column), place.family)


def _places(sheet: Sheet, column: Column) -> Hashable:
    place = known.place_of(column.title)
    return _numbered(sheet, column) if place and place.is_sure else None


def _question(sheet: Sheet, column: Column) -> Hashable:
    """The key is a code such as the Q1 of Q1_2, or the words above or before the item's name."""
    group = column.group
    code = known.place_of(group) if "_" in group and " " not in group else None
    question = code.family if code else group or (column.title[-1:] == "]" and _stem(sheet, column))
    is_display_order = str(question).endswith("do#") or "Display Order" in column.title
    return question if question and not is_display_order else None


def _stem(sheet: Sheet, column: Column) -> Hashable:
    return known.question_of(column.title)


def _families(
    sheet: Sheet, columns: Sequence[Column], key: Callable[[Sheet, Column], Hashable]
) -> Iterator[list[Column]]:
    """Yield the columns that share a key. Where a heading is repeated, a new family starts."""
    families: dict[Hashable, list[Column]] = {}
    seen: Counter[Hashable] = Counter()
    for column in columns:
        is_item = sheet.options.is_node(column.title) and not column.group
        if not is_item and (shared := key(sheet, column)) is not None:
            seen[shared, column.title] += 1
            families.setdefault((shared, seen[shared, column.title]), []).append(column)
    for family in families.values():
        may_be_alone = known.ordinal_place(family[0].title) is not None
        if len(family) > (3 if key is _contest else 0 if may_be_alone else 1):
            yield family


def _place_numbers(columns: Sequence[Column]) -> list[known.Place]:
    """Return the place of each column, or [] unless all the headings count up together."""
    found = known.places([column.title for column in columns])
    is_one_each = len({place.number for place in found.values()}) == len(columns)
    return list(found.values()) if is_one_each else []


# One block of columns, and what its cells could be.


def _block(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Iterator[Plan]:
    """Yield each way to read some columns. Those that the cells do not bear out are weaker."""
    if len(columns) > 3 and all(_contest(sheet, column) for column in columns):
        yield Plan("rows", "marks", columns, evidence, is_cast_votes=True)
    elif len(columns) == 1 and (plan := packed(sheet, columns[0])):
        yield plan
    else:
        plan = _items(sheet, columns, evidence)
        places, texts = _place_numbers(columns), sum(map(sheet.is_text, columns))
        has_marks = any(known.is_overvote(t) for column in columns for t in column.texts[:50])
        if places and places[0].is_sure and (texts or has_marks or places[0].is_ordinal):
            yield plan
        elif 2 * texts > len(columns):
            is_valid = sheet.is_listed or _are_orderings(sheet, columns)
            yield plan if is_valid else _not_orderings(plan, "the columns are not alike")
        else:
            yield from _numbers(sheet, columns, evidence)
            return
        yield from (p.at_most(Evidence.NONE) for p in _numbers(sheet, columns, evidence))


def _items(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Plan:
    """Return the plan in which each column is a place, in the order that the headings give."""
    places = _place_numbers(columns)
    if places:
        columns = [columns[at] for at in sorted(range(len(places)), key=places.__getitem__)]
    is_cast_votes = bool(places) and places[0].is_sure
    return Plan("rows", "items", columns, evidence, is_cast_votes=is_cast_votes)


def _not_orderings(plan: Plan, fault: str) -> Plan:
    weak = evolve(plan, evidence=Evidence.WEAK)
    return weak.doubted(f"{fault}, so the rows may not be orderings", ORDERINGS)


def _are_orderings(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Return whether columns draw on the same names, which rows do not repeat."""
    names = [set(sheet.filled(column)) for column in columns]
    is_shared = len(set().union(*names)) < sum(map(len, names)) or len(sheet.grid) == 1
    return is_shared and mostly(len(set(row)) == len(row) for row in sheet.word_rows(columns))


def packed(sheet: Sheet, column: Column) -> Plan | None:
    """Recognise a column that has a whole list in each cell, and not just punctuation."""
    filled = sheet.filled(column)
    cells = [cell for cell in filled if not sheet.options.is_node(cell)]
    separator = next((mark for mark in ">;|,\n " if any(mark in cell for cell in cells)), "")
    lists = [items for cell in cells if (items := known.split_list_cell(cell, separator))]
    is_item = sheet.headed(known.ITEM_NAMES, [column]) and sheet.headed(known.RANK_NAMES)
    if (
        is_item
        or not lists
        or (separator == " " and not sheet.is_text(column))
        or 3 * len(lists) < len(filled)
    ):
        return None
    items = [item for row in lists for item in row if item]
    pairs = {pair for row in lists for pair in pairwise(row)}
    is_reordered = any((b, a) in pairs for a, b in pairs)
    is_complete = len(set(map(frozenset, lists))) == 1 and len(lists[0]) > 1
    is_marked = all(
        cell[-1] == ";" or cell[0] + cell[-1] == "[]" or " > " in cell for cell in cells
    )
    is_reused = 3 * len(set(items)) <= 2 * len(items)
    if separator == " ":  # Names have spaces too, so these lists must differ in order.
        is_reused &= (is_reordered or is_complete) and all(len({*r}) == len(r) for r in lists)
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
    if is_reordered or len(lists) <= _MIN_ROWS or len(sheet.free) == 1:
        return evolve(plan, evidence=Evidence.WEAK)
    fault = f"the lists in {sheet.grid.named([column])} could be ticked boxes"
    return plan.at_most(Evidence.WEAK).doubted(fault, ORDERINGS, COLUMNS)


def _numbers(sheet: Sheet, columns: Sequence[Column], evidence: Evidence) -> Iterator[Plan]:
    """Yield the plans in which numbers are items, ranks and scores."""
    rows, size = sheet.number_rows(columns), len(columns)
    plan = Plan("rows", "ranks", columns, evidence, names=_item_names(sheet, columns))
    cells = {cell for row in sheet.word_rows(columns) for cell in row}
    if all(number <= 1 for row in rows for number in row) and cells <= {"0", "1"}:
        plan = plan.at_most(Evidence.WEAK)  # These may be ticked boxes.
    as_ranks = list(ranks.as_ranks(sheet, plan, rows, size))
    as_items = _items(sheet, columns, plan.evidence)
    are_names = all(re.fullmatch("-?[0-9]+", cell) for cell in cells) and (
        as_items.is_cast_votes or all(len(set(row)) == len(row) for row in rows)
    )
    are_small = all(0 <= number <= size and not 2 * number % 1 for row in rows for number in row)
    fault = "the numbers may be items in order, or each item's rank or score"
    if _are_headed_by_items(sheet, plan, cells):
        as_items = as_items.at_most(Evidence.NONE if are_small else Evidence.WEAK)
    elif are_names or are_small:
        as_ranks = [p.doubted(fault, ranks.RANKS, ranks.BEST) for p in as_ranks]
        is_plain = len(cells) <= size and (sheet.grid.has_header or len(sheet.pool) == size)
        if not are_small and (as_items.is_cast_votes or (is_plain and size > 1)):
            fault = ""
        elif not are_small:
            as_items = as_items.at_most(Evidence.WEAK)
    if not are_names or size < 2:
        as_items = as_items.at_most(Evidence.NONE)
    yield as_items.doubted(fault, ORDERINGS) if fault else as_items
    yield from as_ranks
    yield ranks.as_scores(evolve(plan, evidence=evidence, warning=_odd_scores(sheet, columns)))


def _odd_scores(sheet: Sheet, columns: Sequence[Column]) -> str:
    """Return a warning if some columns have whole numbers, such as ages, above all the others."""
    numbers = {c: [n for row in sheet.number_rows([c]) for n in row] for c in columns}
    top = max((max(own) for own in numbers.values() if any(n % 1 for n in own)), default=math.inf)
    odd = [c for c, own in numbers.items() if len(own) >= _MIN_ROWS and min(own) > top]
    if sheet.chosen or not odd:
        return ""
    return f"the numbers in {sheet.grid.named(odd)} are unlike the others, but are read as scores."


def _are_headed_by_items(sheet: Sheet, plan: Plan, cells: set[str]) -> bool:
    """Return whether the headings over numbers are items, and not places under another name."""
    if not sheet.grid.has_header:
        return False
    titles, is_node = list(map(str, plan.names)), sheet.options.is_node
    if sheet.options.nodes is not None and all(map(is_node, cells)):
        return all(map(is_node, titles)) and not any(map(str.isdecimal, titles))
    numbered = known.places(titles)
    if all(map(is_node, titles)):
        return True
    if all(map(str.isdecimal, titles)):
        return cells.isdisjoint(titles) and not numbered
    is_place = heading_key(titles[0]) in known.PLACE_WORDS
    return len(numbered) < max(2, len(titles) - 1) and not is_place


def _item_names(sheet: Sheet, columns: Sequence[Column]) -> Sequence[Hashable]:
    """Return the items that head columns of numbers, without the question that they share."""
    if not sheet.grid.has_header:
        return range(1, len(columns) + 1)
    titles, as_written = [c.title for c in columns], [c.name for c in columns]
    is_coded = all(column.group for column in columns)
    items = known.items_in(titles, loosely=is_coded and "_" in columns[0].group)
    if items is None or all(map(sheet.options.is_node, titles)):
        return as_written
    # "Cola - Diet" and "Cola - Zero" are names.
    question = known.question_of(titles[0]) or ""
    is_name = question.endswith(("- ", ": ")) and len(question.split()) < 3
    if is_name and not (is_coded or known.is_question(question) or sheet.are_nodes(items)):
        return as_written
    return list(map(to_label, items))


# Blocks that no heading announces.


def _unannounced_items(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Plan]:
    """Recognise columns of items. In real orderings, all the columns draw on the same names."""
    texts = [column for column in columns if not sheet.is_numbers(column)]
    for family in _families(sheet, texts, _numbered):
        if len(family) < len(columns) and _place_numbers(family) and _are_orderings(sheet, family):
            yield _items(sheet, family, Evidence.FAMILY)
    names = {column: set(sheet.words(column)) - {""} for column in columns}
    words = Counter(name for column in texts for name in names[column])
    # These share no name with a column of text. One with a single name may be a unanimous choice.
    apart = [
        column
        for column, own in names.items()
        if own and not sheet.are_nodes(own)
        if all(words[name] == sheet.is_text(column) for name in own)
    ]
    records = [column for column in apart if all(map(known.is_date_or_address, names[column]))]
    is_all = len(columns) == len(_other_than(sheet.pool, sheet.headed(_ROLE_NAMES)))
    columns = _other_than(columns, records)
    if not any(map(sheet.is_text, columns)) or (len(columns) == 1 and not is_all):
        return
    strays = [
        column
        for column in _other_than(apart, records)
        if len(names[column]) > 1 or (sheet.grid.has_header and sheet.is_numbers(column))
    ]
    first, *others = columns
    items = set().union(*(names[column] for column in others))
    is_spare = len(others) > 1 and (len(items) <= len(others) or sheet.are_nodes(items))
    if strays[:1] == [first] and is_spare and 2 * sum(map(sheet.is_text, others)) >= len(others):
        if sheet.is_numbers(first):
            fault = f"the numbers in {sheet.grid.named([first])} may be voters or counts"
            plan = _items(sheet, others, Evidence.CONTENT).doubted(fault)
            yield from (evolve(plan, voter=[first]), evolve(plan, count=first))
            return
        columns, strays = others, strays[1:]
    plan = _items(sheet, columns, Evidence.CONTENT)
    # Short lists of many items often end in names of their own, so that takes more rows to show.
    edges = [columns[0]] * (len(sheet.grid) >= _MIN_ROWS)
    edges += [columns[-1]] * (len(sheet.grid) >= _MIN_ROWS * (1 if sheet.grid.has_header else 2))
    unlike = [column for column in strays if sheet.is_numbers(column) or column in edges]
    if len(columns) == 1 or not mostly(len({*row}) == len(row) for row in sheet.word_rows(columns)):
        plan = plan.at_most(Evidence.WEAK)
    if len(columns) == 1 or not (unlike or 2 * len(strays) > len(columns)):
        yield plan
        return
    fault = f"no other column has the cells of {sheet.grid.named(unlike or strays)}"
    if len(rest := _other_than(columns, unlike)) > 1 and unlike and _are_orderings(sheet, rest):
        yield _items(sheet, rest, Evidence.CONTENT).doubted(fault)
    is_absurd = sheet.grid.has_header and any(map(sheet.is_numbers, unlike))
    is_absurd |= any("." in name for c in filter(sheet.is_numbers, unlike) for name in names[c])
    is_absurd |= 2 * sum(map(sheet.is_numbers, unlike)) > len(columns)
    yield _not_orderings(plan, fault).at_most(Evidence.NONE if is_absurd else Evidence.WEAK)


def _unannounced_numbers(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Plan]:
    """Recognise columns of numbers: all of them, a family of them, or a run that are ranks."""
    is_node = sheet.options.is_node
    numeric = [c for c in columns if not sheet.is_text(c) or is_node(c.title)]
    numeric = [column for column in numeric if column.title or not sheet.grid.has_header]
    roles = [c for c in sheet.headed(_ROLE_NAMES, numeric) if not is_node(c.title)]
    block = _other_than(numeric, roles)
    if roles and sheet.options.nodes is None and not _are_rankings(sheet, block):
        # Items may be called Name or Weight. The ranks show that, but scores cannot.
        tries = (_other_than(numeric, r) for n in range(3) for r in combinations(roles[:4], n))
        block = next((own for own in tries if _are_rankings(sheet, own)), block)
        if doubtful := [c for c in _other_than(roles, block) if _could_be_score(sheet, c, block)]:
            with_them = _other_than(numeric, _other_than(roles, doubtful))
            yield from (
                p for p in _numbers(sheet, with_them, Evidence.CONTENT) if p.cells == "scores"
            )
    if not any(map(sheet.filled, block)):
        if columns:  # If the user insists on numbers, the error names the first cell that is none.
            yield from _numbers(sheet, block or columns, Evidence.NONE)
        return
    rows = sheet.number_rows(block)
    are_ranks = may_be_ranks(rows, len(block))
    plans = list(_numbers(sheet, block, Evidence.CONTENT if len(block) > 1 else Evidence.WEAK))
    if len(block) == 1 and len(columns) > 2:  # One column among many is not a ranking of one item.
        return
    if not sheet.grid.has_header or mostly(is_strict(row) for row in rows if row):
        yield from plans
        return
    for family in (*_families(sheet, block, _stem), *_families(sheet, block, _numbered)):
        if len(family) < len(block):
            is_question = _item_names(sheet, family) != [column.name for column in family]
            is_better = not are_ranks or mostly(map(is_strict, sheet.number_rows(family)))
            for plan in _numbers(sheet, family, Evidence.FAMILY):
                if is_question if plan.cells == "scores" else is_better:
                    yield plan
    runs = [run for run in _complete_runs(sheet, block) if len(run) < len(block)]
    nodes = [column for column in block if is_node(column.title)]
    if not runs and not are_ranks and 1 < len(nodes) < len(block):
        runs = [nodes]
    is_often_tied = len(rows) >= _MIN_ROWS and 2 * sum(map(is_strict, rows)) < len(rows)
    if are_ranks and is_often_tied and not runs and len(block) > 3:  # Short rankings make no run.
        runs = [r for r in (block[1:], block[:-1]) if all(map(is_strict, sheet.number_rows(r)))]
    if are_ranks and runs and is_often_tied and len(nodes) < len(block):
        # A column of small codes, such as a group, would pass for an item that is always tied.
        extra = sheet.grid.named(_other_than(block, runs[0]))
        fault = f"most rankings have a tie, and none would without {extra}"
        plans = [plan.doubted(fault, Option("layout"), ranks.BEST) for plan in plans]
    yield from plans
    for run in runs:
        is_sure = not are_ranks and len(run) * len(sheet.grid) >= _MIN_CELLS
        for plan in _numbers(sheet, run, Evidence.CONTENT if is_sure else Evidence.WEAK):
            if plan.cells == "ranks":
                yield plan if is_sure else plan.doubted("only some of the numbers are ranks")


def _are_rankings(sheet: Sheet, columns: Sequence[Column]) -> bool:
    return len(columns) > 1 and mostly(is_ranking(r) for r in sheet.number_rows(columns) if r)


def _could_be_score(sheet: Sheet, column: Column, scores: Sequence[Column]) -> bool:
    """Return whether a column that is headed as voters, counts or a total could be an item."""
    title, number = heading_key(column.title), sheet.grid.number
    own = [row[0] for row in sheet.number_rows([column]) if row]
    if not scores or not own:
        return False
    if number[scores[0]] < number[column] < number[scores[-1]]:
        return True
    if title in known.SUMMARY_NAMES:
        totals = zip(own, map(sum, sheet.number_rows(scores)), strict=False)
        is_sum = all(abs(total - parts) <= abs(total) / 50 for total, parts in totals)
        return title.startswith(("total", "sum")) and not is_sum
    if title in known.COUNT_NAMES:
        return title not in ("count", "counts", "voters")
    is_numbering = all(a < b for a, b in pairwise(own)) and number[column] < number[scores[0]]
    return any(n % 1 for n in own) or not (is_numbering or title.endswith(("id", "voter")))


def _complete_runs(sheet: Sheet, columns: Sequence[Column]) -> Iterator[Sequence[Column]]:
    """Yield runs of three or more columns that have each rank once, in every row that has any."""
    columns = columns[:_MAX_COLUMNS_SEARCHED]
    cells = zip(*map(sheet.words, columns), strict=True)
    rows = [[known.any_number(cell) or 0 for cell in row] for row in cells]
    start = 0
    while start < len(columns):
        sizes = set(range(3, len(columns) - start + 1))
        for row in (row[start:] for row in rows):
            tops = enumerate(accumulate(row, max), 1)
            sizes &= {n for n, top in tops if not top or (top == n and is_strict(row[:n]))}
            if not sizes:
                break
        if sizes and any(row[start] for row in rows):
            yield columns[start : start + max(sizes)]
            start += max(sizes) - 1
        start += 1


# The columns beside the rankings.


def _with_voter(sheet: Sheet, plan: Plan) -> Plan:
    """Add the column that names the rows: one headed so, the row names, or a first one of text."""
    if sheet.voter or plan.voter:
        return evolve(plan, voter=sheet.voter or plan.voter)
    used = plan.used
    others = [column for column in sheet.free if column not in used]
    row_names = [column for column in others[:1] if _is_row_names(sheet, column)]
    headed = sheet.headed(known.VOTER_NAMES, [*others, *sheet.attributes])
    first = [c for c in others[:1] if c is sheet.free[0] and sheet.is_text(c)]
    found = [
        *(column for column in row_names if column.title),
        *sorted(headed, key=lambda column: ("" in column.texts) - len(column.texts)),
        *row_names,
        *sheet.headed(known.QUERY_NAMES, others),
        *(column for column in first if not sheet.are_nodes(sheet.filled(column))),
    ]
    return evolve(plan, voter=found[:1])


def _with_neighbours(sheet: Sheet, plan: Plan) -> Iterator[Plan]:
    """Add the counts. Doubt the plan if it leaves out what could be counts, or one more place."""
    used = plan.used
    others = [column for column in sheet.free if column not in used and sheet.filled(column)]
    given = sheet.count or plan.count
    counts = [given] if given else sheet.headed(known.COUNT_NAMES, others)
    if len(counts) > 1:
        yield from (evolve(plan, count=column) for column in counts)
        return
    plan = evolve(plan, count=next(iter(counts), None))
    for column in () if sheet.chosen or plan.doubts else others:
        is_whole = all(map(str.isdecimal, sheet.filled(column)))
        fault = f"the column {sheet.grid.named([column])} is not "
        fault += "an item" if plan.is_numeric else "one of the places"
        if not counts and is_whole and heading_key(column.title) in known.MAYBE_COUNT_NAMES:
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
