"""Which way a table runs: whether a row is a ranking, a place or an item."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from nx_ytree._messages import listed
from nx_ytree._remedies import Option
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table import blocks, long, orderings, wide
from nx_ytree.readwrite.rankings.table.grid import Column, Grid
from nx_ytree.readwrite.rankings.table.item_column import item_column, numbers_in, orientation_error
from nx_ytree.readwrite.rankings.table.numbers import (
    may_be_ranks,
    read_scale,
)
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import any_number
from nx_ytree.readwrite.text.tables import heading_key


def read_grid(
    grid: Grid, options: ReadOptions, declared: tuple[int, list[str]] | None = None
) -> Ballots:
    """`declared` is the line that lists the items, and their names."""
    if not grid or not grid.columns:
        raise grid.source.error(None, "the table has no rankings.")
    sheet = Sheet(grid, options, is_literal=declared is not None)
    if declared is not None:
        sheet.ballots.declare(map(to_label, declared[1]), declared[0])
    may_be_wide = (
        options.layout != "long" and not options.transpose and not _has_nodes_in_rows(sheet)
    )
    if sheet.is_literal or (may_be_wide and blocks.is_headed(sheet)):
        return wide.read(sheet)
    place = _place_column(sheet)
    if lists := _lists_in_columns(sheet, place):
        orderings.read_columns(sheet, lists, _rows_by_place(sheet, place))
        sheet.use([place])
        shape = "one per column" if len(lists) > 1 else "a single list"
        return sheet.finish(f"orderings, best first, {shape}", lists)
    if options.layout != "orderings" and (item := item_column(sheet)):
        return long.read(sheet, item)
    if options.layout == "long" or options.transpose:
        found = listed([column.title for column in sheet.rest if column.title]) or "the columns"
        raise sheet.error(
            f"cannot tell which of {found} hold the item and its rank. "
            'Give them the headings "item" and "rank".'
        )
    return wide.read(sheet)


def _has_nodes_in_rows(sheet: Sheet) -> bool:
    """Whether the first column names each item once, and the others are numbers."""
    first, *others = sheet.rest
    has_nodes = first.is_distinct and sheet.is_text(first) and sheet.are_nodes(sheet.filled(first))
    place = known.place_of(first.title)
    return (
        has_nodes
        and not (place and place.is_sure)
        and len(others) > 1
        and all(map(sheet.is_numbers, others))
    )


def _place_column(sheet: Sheet) -> Column | None:
    """Beside lists in columns, the one that gives each row's place."""
    named = [column for column in sheet.named(known.RANK_NAMES) if sheet.is_numbers(column)]
    first = sheet.rest[0]
    if not named and len(sheet.rest) > 1 and heading_key(first.title) in ("", "no", "pos", "index"):
        named = [first] if first.is_distinct and _counts_up(first) else []
    return next(iter(named), None)


def _counts_up(column: Column) -> bool:
    start = any_number(column.texts[0])
    return start in (0, 1) and all(
        any_number(t) == n for n, t in enumerate(column.texts[:1000], int(start))
    )


def _rows_by_place(sheet: Sheet, place: Column | None) -> list[list[int]]:
    if place is None:
        return [[row] for row in range(len(sheet.grid))]
    scale = read_scale(sheet, [place], are_scores=False)
    numbers = list(place.spread(scale.numbers[0]))
    if None in numbers:
        raise sheet.source.error(sheet.grid.lines[numbers.index(None)], "the rank is missing.")
    ranked = sorted((n, row) for row, n in enumerate(numbers) if n is not None)
    return [[row for _, row in tie] for _, tie in groupby(ranked, key=lambda pair: pair[0])]


def _lists_in_columns(sheet: Sheet, place: Column | None) -> list[Column]:
    """The columns, if each lists items from the top down."""
    options = sheet.options
    columns = [column for column in sheet.chosen or sheet.rest if column is not place]
    columns = [column for column in columns if sheet.filled(column)]
    if options.layout not in (None, "orderings") or options.best or options.transpose is False:
        return []
    are_texts = all(map(sheet.is_text, columns)) or options.layout == "orderings"
    if options.transpose:
        return columns if are_texts or len(columns) == 1 else []
    titles = [column.title for column in columns]
    by_rows = known.VOTER_NAMES - known.ROW_NAMES | known.COUNT_NAMES | known.PLACE_WORDS
    if (
        len(sheet.grid) < 2
        or sheet.voter
        or sheet.count
        or by_rows.intersection(map(heading_key, titles))
    ):
        return []
    if len(columns) == 1:
        return columns if _is_one_list(sheet, columns[0], place) else []
    if not columns or not all(map(sheet.is_text, columns)):
        return []
    return columns if _run_down(sheet, columns, place) else []


def _is_one_list(sheet: Sheet, column: Column, place: Column | None) -> bool:
    """Choices of one item each would repeat. With a column of ranks, it is a long table."""
    is_beside_rank = place is not None and heading_key(place.title) in known.RANK_NAMES
    if (
        is_beside_rank
        or 5 * len(column.texts) < 4 * len(sheet.grid)
        or blocks.is_packed(sheet, column)
    ):
        return False
    if sheet.is_text(column) or sheet.options.layout == "orderings":
        return True
    if sheet.chosen or not all(map(str.isdecimal, sheet.filled(column))):
        return False
    if heading_key(column.title) in known.ITEM_NAMES | known.THING_NAMES:
        return True
    if column.title or not column.is_distinct:
        return False
    numbers = numbers_in(sheet, column)
    other = "ranks" if may_be_ranks([numbers], len(numbers)) else "scores"
    if other == "scores" and sheet.are_nodes(sheet.filled(column)):
        return True
    raise sheet.source.error(
        sheet.grid.lines[0],
        f"the numbers may be items in order, or the {other} of the items 1, 2 and so on. Pass ",
        Option("layout", "orderings"),
        " or ",
        Option("layout", other),
        ".",
    )


def _run_down(sheet: Sheet, columns: Sequence[Column], place: Column | None) -> bool:
    """Whether columns of names are the rankings, rather than the rows. No ranking repeats one."""
    across = sum(len(row) - len(set(row)) for row in sheet.word_rows(columns))
    lists = [[cell for cell in sheet.cells(c) if not sheet.is_blank(cell)] for c in columns]
    down = sum(len(cells) - len(set(cells)) for cells in lists)
    if down and 10 * down > across:
        return False
    uses = Counter(cell for cells in lists for cell in set(cells))
    is_linked = all(any(uses[cell] > 1 for cell in cells) for cells in lists)
    titles = [column.title for column in columns]
    are_rankers = all(map(known.is_ranker, titles))
    if not (is_linked or are_rankers or all(map(sheet.are_nodes, lists))):
        return False
    if (
        across
        or are_rankers
        or (place is not None and heading_key(place.title) in known.RANK_NAMES)
    ):
        return True
    has_full_rows, has_full_columns = len(uses) <= len(columns), len(uses) <= len(lists[0])
    is_numbered = len(known.places(titles)) == len(titles) or not sheet.grid.has_header
    if has_full_rows > has_full_columns or (is_numbered and has_full_rows >= has_full_columns):
        return False
    raise orientation_error(sheet, "each row or each column could be a ranking")
