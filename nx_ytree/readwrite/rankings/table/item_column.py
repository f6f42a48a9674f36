"""Finds the column that names the items, in a table where each row is about one."""

from collections.abc import Sequence

from nx_ytree._messages import shown
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.table.grid import Column, column_of
from nx_ytree.readwrite.rankings.table.numbers import is_ranking, is_strict, may_be_ranks, mostly
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import any_number
from nx_ytree.readwrite.text.tables import heading_key

_ITEM_HEADINGS = known.ITEM_NAMES | known.THING_NAMES
_KEY_HEADINGS = (known.VOTER_NAMES - known.ROW_NAMES) | known.QUERY_NAMES
_NO_VALUES = known.VOTER_NAMES | known.QUERY_NAMES | known.COUNT_NAMES | {"", known.ROW_NUMBER}


def item_column(sheet: Sheet) -> Column | None:
    if not sheet.grid.has_header:
        return _by_position(sheet)
    options = sheet.options
    numeric = [c for c in sheet.chosen or sheet.rest if sheet.is_numbers(c)]
    numeric = [c for c in numeric if c in sheet.chosen or heading_key(c.title) not in _NO_VALUES]
    numeric = [column for column in numeric if not column.is_index]
    numeric += [c for c in sheet.named(known.RANK_NAMES) if not sheet.filled(c)]
    if not numeric and options.layout in ("long", "scores"):
        numeric = list(filter(sheet.is_numbers, sheet.named(known.COUNT_NAMES)))
    item = _evident(sheet) or _unnamed(sheet, numeric)
    numeric = [column for column in numeric if column is not item]
    if item is None or not numeric:
        return None
    if options.layout == "long" or options.transpose:
        return item
    if _is_long(sheet, item, numeric):
        return item
    is_first_name = item in sheet.rest[:1] or sheet.is_text(item)
    return item if is_first_name and _is_transposed(sheet, item, numeric) else None


def _evident(sheet: Sheet) -> Column | None:
    """The column that its heading, or else the tree, shows to have the items."""
    named = sheet.named(known.ITEM_NAMES) or sheet.named(known.THING_NAMES)
    with_nodes = [c for c in sheet.rest if sheet.is_text(c) and sheet.are_nodes(sheet.filled(c))]
    both = [column for column in named if column in with_nodes]
    return next(iter(both or (with_nodes if len(with_nodes) == 1 else named)), None)


def _unnamed(sheet: Sheet, numeric: Sequence[Column]) -> Column | None:
    """With nothing to go by, the items follow the voters, or else come first."""
    if not numeric:
        return None
    keys = sheet.named(_KEY_HEADINGS)
    has_key = bool(keys or sheet.voter)
    texts = [c for c in sheet.rest if sheet.is_text(c) and c not in keys]
    values = sheet.named(known.RANK_NAMES | known.SCORE_NAMES)
    if sheet.options.transpose:
        return next(iter(texts), sheet.rest[0])
    if sheet.options.layout == "long" and len(texts) < 2 - has_key:
        taken = [*keys, *(values or numeric[-1:]), *sheet.named(known.COUNT_NAMES)]
        spare = [
            c for c in sheet.rest if c not in taken and heading_key(c.title) != known.ROW_NUMBER
        ]
        return spare[-1] if 0 < len(spare) <= 2 else None
    if len(numeric) > 1 and not values:
        return texts[0] if not has_key and texts[:1] == sheet.rest[:1] else None
    if has_key:
        return texts[0] if len(texts) == 1 else None
    ranks = sheet.named(known.RANK_NAMES)
    if len(texts) == 2 and not (ranks[0] if ranks else texts[0]).is_distinct:
        return texts[1]
    return next((column for column in texts if column.is_distinct), None)


def _is_long(sheet: Sheet, item: Column, numeric: Sequence[Column]) -> bool:
    """Whether one column of numbers orders the items, for each voter or just once."""
    title, titles = heading_key(item.title), [heading_key(column.title) for column in numeric]
    keys = [c for c in [sheet.voter, *sheet.rest] if c and c is not item and c not in numeric]
    has_key = any(not key.is_distinct for key in keys)
    if not sheet.is_text(item):  # Product, Price and Place could be three items.
        is_literal = title.startswith(("item", "candidate", "alternative"))
        sure_values = {"rank"} | known.SCORE_NAMES | (known.RANK_NAMES if is_literal else set())
        return not sure_values.isdisjoint(titles) or (has_key and len(numeric) == 1)
    if len(numeric) > 1 and sheet.are_nodes([column.title for column in numeric]):
        return False
    if title not in _ITEM_HEADINGS:
        names = set(sheet.filled(item))
        if any(not names.isdisjoint(sheet.filled(key)) for key in keys):
            return False  # They are places.
        if len(sheet.grid) == 1 or sheet.options.is_node(numeric[0].title):
            return False
    if len(numeric) == 1:
        return True
    if sheet.options.layout != "scores" and "rank" in titles:
        return True
    is_keyed = has_key and not item.is_distinct
    is_named = title in _ITEM_HEADINGS or sheet.are_nodes(sheet.filled(item))
    return is_keyed and is_named and not may_be_ranks(sheet.number_rows(numeric), len(numeric))


def _is_transposed(sheet: Sheet, item: Column, numeric: Sequence[Column]) -> bool:
    """Whether each of several columns of numbers is a ranking, rather than each row."""
    title = heading_key(item.title)
    if sheet.options.transpose is False or len(numeric) < 2 or len(sheet.grid) < 2:
        return False
    if sheet.are_nodes([column.title for column in numeric]):
        return False
    if 5 * len(item.texts) < 4 * len(sheet.grid):
        return False
    if sheet.is_text(item) and sheet.are_nodes(sheet.filled(item)):
        return True
    if sheet.options.layout != "scores":
        rows = [row for row in sheet.number_rows(numeric) if row]
        by_rows = may_be_ranks(rows, len(numeric))
        is_plain = title not in known.ITEM_NAMES or not sheet.is_text(item)
        if is_plain and (mostly(list(map(is_strict, rows))) or not sheet.is_text(item)):
            return False
        has_first = all(1 in map(any_number, c.texts[:100_000]) for c in numeric[:20])
        by_columns = has_first and all(
            is_ranking(numbers_in(sheet, column)) for column in numeric[:20]
        )
        if by_columns and by_rows:
            raise orientation_error(
                sheet, "the table may have one row per item, or one row per voter"
            )
        if by_columns or by_rows:
            return by_columns
    if title in known.THING_NAMES and item.values is None:
        sheet.ballots.note(
            f"each row is read as an item, as the column {shown(item.title)} names them. "
            "If each row is a ranking, pass ",
            Option("transpose", False),
            ".",
        )
        return True
    return title in known.ITEM_NAMES


def numbers_in(sheet: Sheet, column: Column) -> list[float]:
    numbers = [None if sheet.is_blank(text) else any_number(text) for text in column.texts]
    return [number for number in column.spread(numbers) if number is not None]


def orientation_error(sheet: Sheet, doubt: str) -> FormatError:
    return sheet.source.error(
        sheet.grid.header_line or sheet.grid.lines[0],
        f"{doubt}. Pass ",
        Option("transpose", True),
        " if each column is a ranking, or ",
        Option("transpose", False),
        " if each row is.",
    )


def _by_position(sheet: Sheet) -> Column | None:
    """Without a header: numbers alone; an item and numbers; or a voter, an item and a number."""
    options, rest, rows = sheet.options, sheet.rest, len(sheet.grid)
    texts = list(filter(sheet.is_text, rest))
    if not texts and options.layout in ("ranks", "scores"):
        is_down = options.transpose or (len(rest) == 1 < rows and options.transpose is None)
        return column_of(map(str, range(1, rows + 1))) if is_down else None
    is_list = len(texts) == 1 and texts[0].is_distinct and rows > 1
    if len(rest) == 2 and (options.layout == "long" or is_list):
        return next(iter(texts), rest[0])
    if texts == rest[:1] and len(rest) > 1:
        has_nodes = is_list and options.layout and sheet.are_nodes(sheet.filled(rest[0]))
        if options.transpose or (has_nodes and options.transpose is None):
            return rest[0]
    if len(rest) != 3 or not sheet.is_numbers(rest[2]):
        return None
    others = [*sheet.filled(rest[0]), *sheet.filled(rest[2])]
    if options.layout != "long" and (
        rest[1] not in texts or set(sheet.filled(rest[1])) & {*others}
    ):
        return None
    if options.layout is None and options.best is None:
        scores = Message(Option("layout", "scores"), " for a score, highest first")
        if all(map(str.isdecimal, sheet.filled(rest[2]))):
            as_items = Message("; or ", Option("layout", "orderings"), " if each row lists items")
            scores = Message(Option("layout", "long"), " for a rank; ", scores, as_items)
        doubt = "the rows may be a voter, an item and a number. Pass "
        raise sheet.source.error(sheet.grid.lines[0], doubt, scores, ".")
    sheet.take_voter(rest[0])
    return rest[1]
