"""Divide the top of a table into its title, its header and its data."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table.sheet import COLUMN_NUMBER
from nx_ytree.readwrite.rankings.vocabulary import is_no_value, is_numeric, places
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import Row, columns_named, find_title, heading_key

_HEADINGS = known.VOTER_NAMES | known.COUNT_NAMES | known.ITEM_NAMES | known.RANK_NAMES
_HEADINGS = (_HEADINGS - {"weight", "weights"}) | {"timestamp"}
_LIST_HEADINGS = _HEADINGS | known.THING_NAMES | {"list", "rankings", "ordering", "vote", "choice"}
_MAX_HEADER_ROWS = 8
_MAX_TITLE_ROWS = 30
_ROWS_COMPARED = 100


class Header(NamedTuple):
    """The rows above the data. Positions count the rows that are not blank, from 0."""

    title_rows: int
    data_start: int
    line: int | None = None  # None if there is no header.
    titles: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()  # The headings in a row above the titles.
    declared: tuple[str, ...] | None = None  # The items that the row above the header lists.


def find_headers(rows: Sequence[Row], options: ReadOptions) -> list[Header]:
    """Return the table's header, or both possibilities if its first row could also be data."""
    has_header = options.table.header
    for at, (row, after) in enumerate(pairwise(rows[:_MAX_TITLE_ROWS])):
        is_title = all(len(above.cells) < max(2, len(after.cells)) for above in rows[:at])
        if row.cells[0] == known.ITEMS_LINE and places(after.cells) and is_title:
            items = tuple(filter(None, row.cells[1:]))
            return [Header(at, at + 2, after.line, tuple(after.cells), declared=items)]
    if has_header is not False and (stacked := _stacked_header(rows)):
        return [stacked]
    below = {row.line: rows[at + 1 :] for at, row in enumerate(rows[:_MAX_TITLE_ROWS])}

    def is_header(row: Row) -> bool:
        rest = below.get(row.line)
        if rest and _heads_numbers(row, rest[0]):
            return True
        # A ranking of numbered items counts up too, but stands above other numbers.
        is_data = all(is_number(rest[0].get(at)) for at in places(row.cells)) if rest else False
        is_numbered = len(places(row.cells)) > 1 and not (is_data and is_number(row.cells[-1]))
        return is_numbered or bool(columns_named(row, _HEADINGS))

    start = len(find_title(rows, is_header, options.is_node))
    first, rest = rows[start], rows[start + 1 :]
    lacks_row_names = _lacks_row_names(first, rest)
    if has_header is None:
        is_short_header = lacks_row_names and len(first.cells) > 1 and is_header(first)
        has_header = is_short_header or _is_header(first, rest, options)
    titles = ("", *first.cells) if lacks_row_names else tuple(first.cells)
    headers = {True: Header(start, start + 1, first.line, titles), False: Header(start, start)}
    return list(headers.values()) if has_header is None else [headers[has_header]]


def _lacks_row_names(first: Row, rest: Sequence[Row]) -> bool:
    """Return whether the header is one cell short, because R writes none over the row names."""
    longer = sum(len(row.cells) == len(first.cells) + 1 for row in rest)
    is_named = len({row.cells[0] for row in rest}) == len(rest)
    first_is_data = heading_key(first.cells[0]) not in known.VOTER_NAMES and bool(first.cells[0])
    is_fresh = set(first.cells).isdisjoint(cell for row in rest for cell in row.cells)
    return 2 * longer > len(rest) and is_named and first_is_data and is_fresh


def _heads_numbers(row: Row, after: Row) -> bool:
    is_words = not any(is_number(cell) or (cell and is_no_value(cell)) for cell in row.cells)
    is_wide = len(row.cells) + 1 >= len(after.cells)
    return is_words and is_wide and 2 * sum(map(is_numeric, after.cells)) >= len(after.cells)


def _stacked_header(rows: Sequence[Row]) -> Header | None:
    """Recognise headings in several rows, as survey tools and voting machines write them."""
    for at, (upper, lower) in enumerate(pairwise(rows[:_MAX_HEADER_ROWS])):
        below = rows[at + 2 :]
        if not below or (at and any(map(is_number, upper.cells[1:]))):
            break
        header = Header(at, at + 2, lower.line, tuple(lower.cells), tuple(upper.cells))
        if all(cell.startswith('{"ImportId"') for cell in lower.cells):
            return Header(at, at + 2, upper.line, tuple(upper.cells))
        if below[0].cells[0].startswith('{"ImportId"'):
            return header._replace(data_start=at + 3)
        marked = sum(known.MARKED_PLACE.fullmatch(cell) is not None for cell in lower.cells)
        if marked > 3 and not lower.cells[0] and not any(map(is_number, below[0].cells)):
            # One more row heads the columns to the left of the marks.
            names = (a or b for a, b in zip_longest(lower.cells, below[0].cells, fillvalue=""))
            return header._replace(data_start=at + 3, titles=tuple(names))
        # A ticked box repeats its heading, so it is enough that some headings are over numbers.
        columns = [(cell, {row.get(c) for row in below[:20]}) for c, cell in enumerate(lower.cells)]
        is_fresh = all(cell not in under for cell, under in columns if cell)
        over_numbers = sum(bool(c) and any(map(is_number, under)) for c, under in columns)
        if any(map(is_number, upper.cells)) or not (is_fresh or over_numbers > 1):
            continue
        if _describes_codes(upper, lower):
            return header
        if _spans_columns(upper, lower, below[0]):
            titles, groups, question = [], [], ""
            for cell, item in zip_longest(upper.cells, lower.cells, fillvalue=""):
                question = cell or question
                titles.append(item or cell)
                groups.append(question if item else "")
            return header._replace(titles=tuple(titles), groups=tuple(groups))
        if "" in upper.cells and _heads_places(lower) and not _heads_places(upper):
            return header._replace(groups=())
    return None


def _heads_places(row: Row) -> bool:
    """Return whether a row has headings such as "2nd choice". A bare "2nd" may be a rank."""
    found = (known.place_of(c) for c in row.cells if re.search(r"(?i)choice|preference", c))
    return sum(place is not None and place.is_sure for place in found) > 1


def _describes_codes(upper: Row, lower: Row) -> bool:
    """Return whether codes such as Q1_1 and Q1_2 stand over the question and its items."""
    for family in known.place_families(upper.cells):
        words = [lower.get(column) for column in family]
        if len(family) > 1 and "_" in upper.cells[min(family)] and all(words):
            stem = words[0].partition("-")[0]
            if " " in stem.strip() and all(word.startswith(stem + "-") for word in words):
                return True
    return False


def _spans_columns(upper: Row, lower: Row, after: Row) -> bool:
    """Return whether a question, in one cell or repeated, stands over the columns of its items."""
    items = [column for column, cell in enumerate(lower.cells) if cell]
    if len(items) < 2 or not upper.get(items[0]) or any(map(is_number, lower.cells)):
        return False
    if not any(upper.get(b) in ("", upper.get(a)) for a, b in pairwise(items)):
        return False
    if items[0] == 0:
        return len(upper.cells) == len(lower.cells) and _heads_numbers(lower, after)
    has_room = items[0] > 1 or heading_key(upper.cells[0]) in _HEADINGS or not upper.cells[0]
    return has_room and (bool(upper.cells[0]) or len(set(upper.cells)) > 2)


def _is_header(first: Row, rest: Sequence[Row], options: ReadOptions) -> bool | None:
    """Return whether a row is a header, or None if that is not clear.

    A header has headings that we know, or is unlike the rows below it.
    """
    cells, is_node = first.cells, options.is_node
    names = options.column_names
    if names and (not all(map(COLUMN_NUMBER.fullmatch, names)) or set(names) <= set(cells)):
        return True
    rest = [row for row in rest if row.cells != cells] or rest  # Joined files repeat the header.
    below = {cell.casefold() for row in rest for cell in row.cells if cell}
    words = [cell for cell in cells if cell and not is_number(cell)]
    fresh = [word for word in words if word.casefold() not in below and not is_node(word)]
    if _has_known_headings(first, rest, fresh):
        return True
    if not rest:
        return False
    if len(cells) == 1 and all(len(row.cells) == 1 for row in rest):
        return bool(fresh) and _heads_one_column(cells[0], rest, options)
    under = [{row.get(c) for row in rest[:_ROWS_COMPARED]} for c in range(len(cells))]
    under = [{cell for cell in column if not is_no_value(cell)} for column in under]
    is_over = [
        cell in words and not is_no_value(cell) and _are_values(cell, column)
        for cell, column in zip(cells, under, strict=True)
    ]
    numbered = places(cells)
    is_pair = len(words) == 1 or (is_no_value(cells[-1]) and any(map(is_number, under[-1])))
    if all(is_number(cell) or is_no_value(cell) for cell in cells):
        if all(is_number(cell) for column in numbered for cell in under[column]):
            return _numbers_are_header(first, rest, options)
    elif len(cells) == 2 and is_pair and all(len(row.cells) <= 2 for row in rest):
        return not cells[0] and any(is_over)  # It is a name and its number, like the others.
    headings = {cells[column] for column in numbered}
    if len(numbered) > 1 and all(headings.isdisjoint(under[column]) for column in numbered):
        return True
    # One mistyped cell does not turn a row of numbers into a header.
    is_data = 2 * len(words) < len(cells) and any(
        is_number(cell) and (cell in column or not cell.isdecimal())
        for cell, column in zip(cells, under, strict=True)
    )
    is_over = [flag and not is_data for flag in is_over]
    if any(is_over) and (len(words) == sum(map(bool, cells)) or 2 * sum(is_over) > len(words)):
        return True
    if options.layout == "ranks" and not options.transpose:
        return True
    has_numbers = any(is_number(cell) and cell.casefold() in below for cell in cells)
    has_scores = any(is_number(cell) and not cell.isdecimal() for cell in cells)
    if fresh != words or has_scores or (has_numbers and options.layout != "scores"):
        return False
    if options.layout == "long" or names:
        return len(words) == len(cells)
    if options.layout != "scores" and (options.nodes is not None or _are_complete(first, rest)):
        return True
    return all(map(known.is_ranker, cells)) or heading_key(cells[0]) in known.THING_NAMES or None


def _has_known_headings(first: Row, rest: Sequence[Row], fresh: Sequence[str]) -> bool:
    """Return whether a row has our own headings, and not just an item with such a name."""
    if first.cells[-1].startswith(f"{known.RANK_OF} [") and first.cells[-1] in fresh:
        return True
    ranks = columns_named(first, known.RANK_NAMES) if rest else []
    is_over_rank = any(not rest[0].get(at) or is_numeric(rest[0].get(at)) for at in ranks)
    if is_over_rank and columns_named(first, known.ITEM_NAMES):
        return True
    if all(known.ordinal_place(cell) and cell in fresh for cell in first.cells):
        return True
    words = sum(bool(cell) and not is_number(cell) for cell in first.cells)
    is_unlike = 2 * len(fresh) > words or (rest and _heads_numbers(first, rest[0]))
    is_pair = (
        len(first.cells) == 2
        and is_number(first.cells[1])
        and all(is_number(row.get(1)) for row in rest)
    )
    return bool(is_unlike) and not is_pair and not _HEADINGS.isdisjoint(map(heading_key, fresh))


def _are_values(title: str, cells: set[str]) -> bool:
    """Return whether the cells under a word are unlike it: numbers, dates or whole lists."""

    def is_value(cell: str) -> bool:
        is_list = len(known.split_list_cell(cell)) > 2
        return is_list or is_numeric(cell) or known.is_date_or_address(cell)

    is_word = not is_value(title) and not known.split_list_cell(title, ">;|")
    return is_word and 2 * sum(map(is_value, cells)) > len(cells)


def _are_complete(first: Row, rest: Sequence[Row]) -> bool:
    """Return whether the rest are complete rankings, in rows or in columns, of other names."""
    items = {cell for row in rest for cell in row.cells[1:]}
    are_even = len(rest) > 1 and all(len(row.cells) == len(first.cells) for row in rest)
    lists = {frozenset(row.get(column) for row in rest) for column in range(len(first.cells))}
    return are_even and (len(first.cells) >= len(items) or len(lists) == 1)


def _heads_one_column(cell: str, rest: Sequence[Row], options: ReadOptions) -> bool | None:
    place, cells = known.place_of(cell), {row.cells[0] for row in rest}
    if heading_key(cell) in _LIST_HEADINGS or (place and place.is_sure) or cell.startswith("#"):
        return True
    if _are_values(cell, cells) and not is_no_value(cell):
        return True
    return None if options.unknown != "skip" and options.is_node(rest[0].cells[0]) else False


def _numbers_are_header(first: Row, rest: Sequence[Row], options: ReadOptions) -> bool | None:
    """Return whether a row of numbers names the items, above other numbers."""
    if not first.cells[0] and all(row.cells[0] for row in rest) and len(first.cells) > 1:
        return True  # As pandas writes an array.
    own = set(filter(None, first.cells))
    below = {cell for row in rest for cell in row.cells if cell}
    are_names, is_fresh = all(map(str.isdecimal, own)), own.isdisjoint(below)
    if options.layout == "scores":
        if not are_names or len(own) < len(first.cells):
            return False
        return not any(map(str.isdecimal, below)) or None
    if options.layout == "ranks":
        numbers = [place.number for place in places(first.cells).values()]
        return is_fresh or numbers == sorted(numbers) != [] or None
    values = map(known.any_number, below)
    are_ranks = all(value is not None and 0 <= value <= len(first.cells) for value in values)
    return are_names and is_fresh and are_ranks
