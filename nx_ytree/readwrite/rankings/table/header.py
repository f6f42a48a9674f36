"""Where a table's title ends, and which of its first rows are headings."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from nx_ytree._messages import listed
from nx_ytree._remedies import Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.vocabulary import (
    is_no_value,
    is_numeric,
    ordinal_place,
    place_of,
    places,
    split_list_cell,
)
from nx_ytree.readwrite.text.numbers import is_number, parse_number
from nx_ytree.readwrite.text.source import either
from nx_ytree.readwrite.text.tables import Row, Table, columns_named, find_title, heading_key

_HEADINGS = known.VOTER_NAMES | known.COUNT_NAMES | known.ITEM_NAMES | known.RANK_NAMES
_HEADINGS = (_HEADINGS - {"weight", "weights"}) | {"timestamp"}
_LIST_HEADINGS = _HEADINGS | known.THING_NAMES | {"list", "rankings", "ordering", "vote", "choice"}
_MAX_HEADER_ROWS = 8
MARKED_PLACE = re.compile(r"(.*\S) ?\(([0-9]{1,3})\)")  # "Ash(2)" heads Ash's marks for 2nd place.


class Header(NamedTuple):
    rows: Sequence[Row]  # The data.
    above: int = 0  # How many rows of title were skipped.
    line: int | None = None  # None if there is no header.
    titles: Sequence[str] = ()
    groups: Sequence[str] = ()  # The headings in a row above the titles.


def find_header(table: Table, options: ReadOptions) -> Header:
    if options.table.header is not False and (stacked := _stacked_header(table.rows)):
        return stacked
    for at, (first, after) in enumerate(pairwise(table.rows[:_MAX_HEADER_ROWS])):
        if any(map(is_number, first.cells)) or options.table.header is False:
            break
        is_over_data = any(map(is_number, after.cells)) or len(places(first.cells)) > 1
        if is_over_data and len(first.cells) > 1 and _lacks_row_names(first, table.rows[at + 1 :]):
            return Header(table.rows[at + 1 :], at, first.line, ["", *first.cells])
    rows = _without_title(table, options)
    above, has_header = len(table.rows) - len(rows), options.table.header
    if has_header is None:
        has_header = _starts_with_header(table, rows, options)
    if not has_header:
        return Header(rows, above)
    first, *rest = rows
    titles = ["", *first.cells] if _lacks_row_names(first, rest) else first.cells
    return Header(rest, above, first.line, titles)


def _lacks_row_names(first: Row, rest: Sequence[Row]) -> bool:
    """R writes no heading over the rows' names."""
    longer = sum(len(row.cells) == len(first.cells) + 1 for row in rest)
    is_named = len({row.cells[0] for row in rest}) == len(rest)
    first_is_data = heading_key(first.cells[0]) not in known.VOTER_NAMES and bool(first.cells[0])
    is_fresh = bool(rest) and set(first.cells).isdisjoint(c for row in rest for c in row.cells)
    return 2 * longer > len(rest) and is_named and first_is_data and is_fresh


def _stacked_header(rows: Sequence[Row]) -> Header | None:
    """Headings in several rows, as survey tools and voting machines write them."""
    for at, (upper, lower) in enumerate(pairwise(rows[:_MAX_HEADER_ROWS])):
        below = rows[at + 2 :]
        if not below or (any(map(is_number, upper.cells[1:])) and at):
            break
        if all(cell.startswith('{"ImportId"') for cell in lower.cells):
            return Header(below, at, upper.line, upper.cells)
        if below[0].cells[0].startswith('{"ImportId"'):
            return Header(below[1:], at, lower.line, lower.cells, upper.cells)
        if _heads_marks(lower, below[0]):
            names = [a or b for a, b in zip_longest(lower.cells, below[0].cells, fillvalue="")]
            return Header(below[1:], at, lower.line, names, upper.cells)
        is_fresh = all(
            row.get(column) != cell
            for column, cell in enumerate(lower.cells)
            if cell
            for row in below[:20]
        )
        if not is_fresh or any(map(is_number, upper.cells)):
            continue
        if _describes_codes(upper, lower):
            return Header(below, at, lower.line, lower.cells, upper.cells)
        if _spans_columns(upper, lower, below[0]):
            titles, groups = [], [""]
            for question, item in zip_longest(upper.cells, lower.cells, fillvalue=""):
                groups.append(question or groups[-1])
                titles.append(item or question)
            groups = [group if lower.get(c) else "" for c, group in enumerate(groups[1:])]
            return Header(below, at, lower.line, titles, groups)
        if "" in upper.cells and _heads_places(lower) and not _heads_places(upper):
            return Header(below, at + 1, lower.line, lower.cells)
    return None


def _heads_places(row: Row) -> bool:
    """Whether it has headings such as "2nd choice". A bare "2nd" may be a rank."""
    found = (place_of(cell) for cell in row.cells if re.search(r"(?i)choice|preference", cell))
    return sum(place is not None and place.is_sure for place in found) > 1


def _heads_marks(row: Row, after: Row) -> bool:
    """Candidates with their places, over a row that heads the columns left of them."""
    marked = sum(MARKED_PLACE.fullmatch(cell) is not None for cell in row.cells)
    return marked > 3 and not row.cells[0] and not any(map(is_number, after.cells))


def _describes_codes(upper: Row, lower: Row) -> bool:
    """Codes such as Q1_1 and Q1_2, over the question and its items in words."""
    for family in known.place_families(upper.cells):
        words = [lower.get(column) for column in family]
        if len(family) > 1 and "_" in upper.cells[min(family)] and all(words):
            stem = words[0].partition("-")[0]
            if " " in stem.strip() and all(word.startswith(stem + "-") for word in words):
                return True
    return False


def _spans_columns(upper: Row, lower: Row, after: Row) -> bool:
    """A question in one cell, or repeated, over the columns of its items."""
    items = [column for column, cell in enumerate(lower.cells) if cell]
    if len(items) < 2 or not upper.get(items[0]) or any(map(is_number, lower.cells)):
        return False
    if not any(upper.get(b) in ("", upper.get(a)) for a, b in pairwise(items)):
        return False
    if items[0] == 0:
        return len(upper.cells) == len(lower.cells) and _heads_numbers(lower, after)
    has_room = items[0] > 1 or heading_key(upper.cells[0]) in _HEADINGS or not upper.cells[0]
    return has_room and (bool(upper.cells[0]) or len(set(upper.cells)) > 2)


def _without_title(table: Table, options: ReadOptions) -> list[Row]:
    below = {row.line: after for row, after in pairwise(table.rows[:51])}

    def is_header(row: Row) -> bool:
        after = below.get(row.line)
        if _has_known_headings(row) or len(places(row.cells)) > 1:
            return True
        return (
            after is not None and len(row.cells) >= len(after.cells) and _heads_numbers(row, after)
        )

    return table.rows[len(find_title(table.rows, is_header, options.is_node)) :]


def _has_known_headings(row: Row) -> bool:
    return bool(columns_named(row, _HEADINGS))


def _heads_numbers(row: Row, after: Row) -> bool:
    numbers = sum(map(is_numeric, after.cells))
    return not any(map(is_number, row.cells)) and 2 * numbers >= len(after.cells)


def _starts_with_header(table: Table, rows: Sequence[Row], options: ReadOptions) -> bool:
    first, rest = rows[0], rows[1:]
    if options.attributes:
        return True
    if options.voter is not None or options.count is not None or options.ignore or options.columns:
        return True
    if options.layout == "long" and not _has_known_headings(first):
        return not any(map(is_numeric, first.cells))
    if not rest:
        return _has_known_headings(first) or all(map(ordinal_place, first.cells))
    below = {cell for row in rest for cell in row.cells}
    fresh = Row(first.line, [cell if cell not in below else "" for cell in first.cells])
    # Headings are not items, so they do not turn up again.
    if _has_known_headings(fresh) and not options.is_node(first.cells[0]):
        return True
    if fresh.cells[-1].startswith(f"{known.RANK_OF} [") and not options.is_node(first.cells[-1]):
        return True
    if _has_known_headings(first) and _has_own_headings(first, rest):
        return True
    if fresh == first and _are_unlike(first, rest):
        return True
    if all(len(row.cells) == 1 for row in rows) and fresh == first:
        return _heads_one_column(table, first, rest, options)
    numbered = places(first.cells)
    under = {row.get(column) for row in rest for column in numbered}
    if all(is_number(cell) or is_no_value(cell) for cell in first.cells):
        if all(is_number(cell) or is_no_value(cell) for cell in under):
            return _numbers_are_header(table, first, rest, options)
    elif len(numbered) == 1 and not ordinal_place(first.cells[-1]):
        numbered = {}
    is_list = len(first.cells) == 2 and is_number(first.cells[0]) != is_number(first.cells[1])
    if is_list and all(len(row.cells) <= 2 for row in rest):
        return False
    if numbered and under.isdisjoint(first.cells[column] for column in numbered):
        return True
    if _are_numbers_below(first, rest):
        return True
    if options.layout == "ranks" and not options.transpose:
        return True
    folded = {cell.casefold() for cell in below if cell}
    if any(options.is_node(cell) for cell in first.cells):
        return False
    if any(
        cell.casefold() in folded
        for cell in first.cells
        if options.layout != "scores" or not is_number(cell)
    ):
        return False
    if any(is_number(cell) and not cell.isdecimal() for cell in first.cells):
        return False
    if options.layout != "scores" and (options.nodes is not None or _are_complete(first, rest)):
        return True
    if all(map(known.is_ranker, first.cells)) or heading_key(first.cells[0]) in known.THING_NAMES:
        return True
    raise _question(table, first, "none of its cells appears again")


def _are_complete(first: Row, rest: Sequence[Row]) -> bool:
    """Above complete rankings of other names, in rows or columns, the row is not one of them."""
    items = {cell for row in rest for cell in row.cells[1:]}
    are_even = len(rest) > 1 and all(len(row.cells) == len(first.cells) for row in rest)
    lists = {frozenset(row.get(column) for row in rest) for column in range(len(first.cells))}
    return are_even and (len(first.cells) >= len(items) or len(lists) == 1)


def _are_unlike(first: Row, rest: Sequence[Row]) -> bool:
    """Whether a word stands over a column of numbers or of whole lists, in a row of words."""
    if any(map(is_number, first.cells)):
        return False
    for column, title in enumerate(first.cells[:50]):
        cells = [cell for row in rest[:50] if not is_no_value(cell := row.get(column))]
        if len(cells) > 1 and len(first.cells) > 1 and all(map(is_number, cells)):
            return True
        if (
            cells
            and not split_list_cell(title)
            and all(len(split_list_cell(cell)) > 2 for cell in cells)
        ):
            return True
    return False


def _heads_one_column(table: Table, first: Row, rest: Sequence[Row], options: ReadOptions) -> bool:
    (cell,) = first.cells
    if options.is_node(cell):
        return False
    place = place_of(cell)
    if heading_key(cell) in _LIST_HEADINGS or (place and place.is_sure) or cell.startswith("#"):
        return True
    if not is_number(cell) and all(is_number(row.cells[0]) for row in rest):
        return True
    if (
        options.nodes is not None
        and options.unknown != "skip"
        and options.is_node(rest[0].cells[0])
    ):
        raise _question(table, first, "it is not a node of the tree")
    return False


def _has_own_headings(first: Row, rest: Sequence[Row]) -> bool:
    """Whether the row is a header even though a voter or an item is named like a heading."""
    if columns_named(first, known.ITEM_NAMES) and (ranks := columns_named(first, known.RANK_NAMES)):
        rank = rest[0].get(ranks[0])
        return not rank or is_numeric(rank)
    if [row.cells for row in rest].count(first.cells) * 2 <= len(rest) and first.cells in (
        row.cells for row in rest
    ):
        return len(places(first.cells)) > 1 or _heads_numbers(first, rest[0])  # Joined files.
    return first.cells[-1].startswith(f"{known.RANK_OF} [")


def _are_numbers_below(first: Row, rest: Sequence[Row]) -> bool:
    """Whether names stand over numbers, in all columns but perhaps the first."""
    columns = [c for c, cell in enumerate(first.cells) if not is_number(cell)]
    columns = columns[1:] if columns[:1] == [0] and len(columns) > 1 else columns
    cells = {row.get(c) for row in rest[:100] if row.cells != first.cells for c in columns}
    return (
        cells.isdisjoint(filter(None, first.cells))
        and 2 * sum(is_numeric(cell) or is_no_value(cell) for cell in cells) > len(cells)
        and any(map(is_numeric, cells))
    )


def _numbers_are_header(
    table: Table, first: Row, rest: Sequence[Row], options: ReadOptions
) -> bool:
    if not first.cells[0] and all(row.cells[0] for row in rest) and len(first.cells) > 1:
        return True  # As pandas writes an array.
    own = set(filter(None, first.cells))
    below = {cell for row in rest for cell in row.cells if cell}
    is_fresh = own.isdisjoint(below)
    if options.layout == "scores":
        if not all(map(str.isdecimal, own)) or len(own) < len(first.cells):
            return False
        if not any(map(str.isdecimal, below)):
            return True
    elif options.layout != "ranks":
        numbers = (parse_number(cell) or parse_number(cell, ",") or 0 for cell in below)
        are_ranks = all(map(is_number, below)) and all(0 <= n <= len(first.cells) for n in numbers)
        return is_fresh and are_ranks and all(map(str.isdecimal, own))
    else:
        numbers = (place.number for place in places(first.cells).values())
        if is_fresh or (in_order := list(numbers)) == sorted(in_order) != []:
            return True
    raise _question(table, first, "it could name the items or rank them")


def _question(table: Table, first: Row, reason: str) -> FormatError:
    return table.source.error(
        first.line,
        f"cannot tell whether the row {listed(first.cells)} is a header, as {reason}. Pass ",
        either(Option("header", answer) for answer in (True, False)),
        ".",
    )
