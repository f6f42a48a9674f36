"""Divide the top of a table into its title, its header and its data."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from nx_ytree._messages import listed
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table.sheet import COLUMN_NUMBER
from nx_ytree.readwrite.rankings.vocabulary import is_no_value, is_numeric, places
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import Row, columns_named, find_title, heading_key

_HEADINGS = known.VOTER_NAMES | known.COUNT_NAMES | known.ITEM_NAMES | known.RANK_NAMES
_HEADINGS = (_HEADINGS - {"weight", "weights"}) | {"timestamp"}
_LIST_HEADINGS = _HEADINGS | known.THING_NAMES | {"list", "rankings", "ordering", "vote", "choice"}
_WEAK_HEADINGS = known.THING_NAMES | known.QUERY_NAMES | known.SCORE_NAMES
# What a cell says of its row. The row is a header if the sum is above 0.
_DATA, _MAYBE_DATA, _NEITHER, _MAYBE_HEADER, _HEADER = -2, -1, 0, 1, 2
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
    warnings: tuple[str, ...] = ()


def find_headers(rows: Sequence[Row], options: ReadOptions) -> list[Header]:
    """Return the table's header, or both possibilities if its first row could also be data."""
    told = options.table.header
    if header := _header_with_items(rows) or (told is not False and _stacked_header(rows)):
        return [header]
    is_likely = _header_test(rows)
    start = len(find_title(rows, is_likely, options.is_node))
    first, rest = rows[start], rows[start + 1 :]
    is_short = _lacks_row_names(first, rest)
    titles = ("", *first.cells) if is_short else tuple(first.cells)
    headers = {True: Header(start, start + 1, first.line, titles), False: Header(start, start)}
    if told is not None:
        return [headers[told]]
    is_sure = is_short and len(first.cells) > 1 and is_likely(first)
    if verdict := is_sure or _is_header(first, rest, options):
        return [headers[True]]
    signs = _signs(first, rest, options, _HEADINGS | _WEAK_HEADINGS)
    if odd := [cell for cell, sign in zip(first.cells, signs, strict=True) if sign == _HEADER]:
        warning = f"the first row is read as data, but {listed(odd)} could be a heading."
        headers[False] = Header(start, start, warnings=(warning,))
    return list(headers.values()) if verdict is None else [headers[False]]


def _header_with_items(rows: Sequence[Row]) -> Header | None:
    """Recognise a header below the row of items that `write_rankings` may write."""
    for at, (row, after) in enumerate(pairwise(rows[:_MAX_TITLE_ROWS])):
        is_title = all(len(above.cells) < max(2, len(after.cells)) for above in rows[:at])
        if row.cells[0] == known.ITEMS_LINE and places(after.cells) and is_title:
            items = tuple(filter(None, row.cells[1:]))
            return Header(at, at + 2, after.line, tuple(after.cells), declared=items)
    return None


def _header_test(rows: Sequence[Row]) -> Callable[[Row], bool]:
    """Return a test of whether a row is so likely to be the header that a title ends there."""
    following = {row.line: after for row, after in pairwise(rows[: _MAX_TITLE_ROWS + 1])}
    uses = Counter(cell for row in {(*row.cells,) for row in rows[:_ROWS_COMPARED]} for cell in row)

    def is_likely(row: Row) -> bool:
        after, numbered = following.get(row.line, row), places(row.cells)
        # A ranking of numbered items counts up too, but stands above other numbers.
        is_data = is_number(row.cells[-1]) and all(is_number(after.get(at)) for at in numbered)
        is_known = any(uses[row.cells[at]] == 1 for at in columns_named(row, _HEADINGS))
        return (len(numbered) > 1 and not is_data) or is_known or _heads_numbers(row, after)

    return is_likely


def _lacks_row_names(first: Row, rest: Sequence[Row]) -> bool:
    """Return whether the header is one cell short, because R writes none over the row names."""
    longer = sum(len(row.cells) == len(first.cells) + 1 for row in rest)
    is_named = len({row.cells[0] for row in rest}) == len(rest)
    first_is_data = heading_key(first.cells[0]) not in known.VOTER_NAMES and bool(first.cells[0])
    is_fresh = set(first.cells).isdisjoint(cell for row in rest for cell in row.cells)
    return 2 * longer > len(rest) and is_named and first_is_data and is_fresh


def _heads_numbers(row: Row, after: Row) -> bool:
    is_words = not any(is_numeric(cell) or (cell and is_no_value(cell)) for cell in row.cells)
    is_wide = len(row.cells) + 1 >= len(after.cells)
    return is_words and is_wide and any(map(is_numeric, after.cells))


def _is_header(first: Row, rest: Sequence[Row], options: ReadOptions) -> bool | None:
    """Return whether a row is a header, or None if that is not clear."""
    cells, names = first.cells, options.column_names
    if names and (not all(map(COLUMN_NUMBER.fullmatch, names)) or set(names) <= set(cells)):
        return True
    rest = [row for row in rest if row.cells != cells] or rest  # Joined files repeat the header.
    is_list = all(len(row.cells) == 1 for row in [first, *rest])
    signs = list(_signs(first, rest, options, _LIST_HEADINGS if is_list else _HEADINGS))
    numbers = set(filter(is_number, cells))
    are_numbers = all(is_numeric(c) or is_no_value(c) for row in rest[:1] for c in row.cells)
    if rest and are_numbers and not is_list and all(c in numbers or is_no_value(c) for c in cells):
        return (not cells[0] and signs[0] > 0) or _numbers_are_header(first, rest, options)
    if sum(signs) > 0 or not rest:
        return sum(signs) > 0
    if is_list:  # An unknown name above the tree's nodes may be either.
        is_odd = not any(signs) and not numbers and options.is_node(rest[0].cells[0])
        return None if is_odd and options.unknown != "skip" else False
    if options.layout == "ranks" and not options.transpose and (not numbers or len(cells) > 2):
        return True
    recurs = any(not numbers.isdisjoint(row.cells) for row in rest)
    if min(signs) < 0 or (recurs and options.layout != "scores"):
        return False
    if options.layout == "long" or names:
        return not numbers
    is_apart = options.nodes is not None or _are_complete(first, rest)
    return (is_apart and options.layout != "scores") or None


def _signs(
    first: Row, rest: Sequence[Row], options: ReadOptions, headings: Collection[str]
) -> Iterator[int]:
    """Yield what each cell says of its row. A header is unlike the cells below it."""
    cells = first.cells
    numbered = found if len(found := places(cells)) > 1 else {}
    below = {cell.casefold() for row in rest for cell in row.cells}
    below_places = {row.get(at) for row in rest for at in numbered}
    are_places_fresh = below_places.isdisjoint(cells[at] for at in numbered)
    for at, cell in enumerate(cells):
        under = {text for row in rest[:_ROWS_COMPARED] if not is_no_value(text := row.get(at))}
        is_fresh = are_places_fresh if at in numbered else cell.casefold() not in below
        is_node = options.is_node(cell)
        if not cell:  # The names of the rows often have no heading.
            yield _MAYBE_HEADER if at == 0 and len(under) == len(rest) > 0 else _NEITHER
        elif is_no_value(cell):
            yield _MAYBE_DATA
        elif at in numbered and is_fresh and under and not is_node:
            yield _HEADER if known.ordinal_place(cell) else _MAYBE_HEADER
        elif is_number(cell):  # Several whole numbers may be the names of items.
            is_name = at in numbered or is_node or (is_fresh and len(cells) > 2)
            yield _NEITHER if is_name and cell.isdecimal() else _DATA
        elif _are_values(cell, under) or (is_fresh and not is_node and _is_ours(cell, headings)):
            yield _HEADER
        elif not is_fresh or (is_node and under):
            yield _DATA
        else:
            yield _MAYBE_HEADER if rest and not is_node and _may_be_ours(cell) else _NEITHER


def _is_ours(cell: str, headings: Collection[str]) -> bool:
    is_ordinal = known.ordinal_place(cell) is not None
    return known.is_headed(cell, headings) or is_ordinal or cell.startswith(known.RANK_OF)


def _may_be_ours(cell: str) -> bool:
    is_word = known.is_headed(cell, _WEAK_HEADINGS) or "ranking" in heading_key(cell)
    return is_word or known.is_ranker(cell) or known.is_place(cell) or cell[0] == "#"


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


def _numbers_are_header(first: Row, rest: Sequence[Row], options: ReadOptions) -> bool | None:
    """Return whether a row of numbers names the items, above other numbers."""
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


def _stacked_header(rows: Sequence[Row]) -> Header | None:
    """Recognise headings in several rows, as survey tools and voting machines write them."""
    for at, (upper, lower) in enumerate(pairwise(rows[:_MAX_HEADER_ROWS])):
        below = rows[at + 2 :]
        if not below or (at and any(map(is_numeric, upper.cells[1:]))):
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
        under = [{row.get(column) for row in below[:20]} for column in range(len(lower.cells))]
        headed = [(cell, own) for cell, own in zip(lower.cells, under, strict=True) if cell]
        is_fresh = set().union(*under).isdisjoint(cell for cell, _ in headed)
        over_numbers = sum(any(map(is_number, own)) for _, own in headed)
        if any(map(is_number, upper.cells)) or not (is_fresh or over_numbers > 1):
            continue
        if _describes_codes(upper, lower):
            return header
        if _spans_columns(upper, lower, below[0]):
            titles, groups, question = [], [], ""
            for cell, item in zip_longest(upper.cells, lower.cells, fillvalue=""):
                question = cell or question
                is_own = item and not (cell and item == "Response")  # It heads a single answer.
                titles.append(item if is_own else cell)
                groups.append(question if is_own else "")
            return header._replace(titles=tuple(titles), groups=tuple(groups))
    return None


def _is_data(row: Row) -> bool:
    numbered = places(row.cells)
    return any(is_numeric(cell) and at not in numbered for at, cell in enumerate(row.cells))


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
    is_spanned = any(upper.get(b) in ("", upper.get(a)) for a, b in pairwise(items))
    if not is_spanned or not upper.get(items[0]) or _is_data(lower):
        return False
    if items[0] == 0:
        is_places = sum(map(known.is_place, lower.cells)) > 1 and "" in upper.cells
        return is_places or (len(upper.cells) == len(lower.cells) and _heads_numbers(lower, after))
    has_room = items[0] > 1 or heading_key(upper.cells[0]) in _HEADINGS or not upper.cells[0]
    return has_room and (bool(upper.cells[0]) or len(set(upper.cells)) > 2)
