"""Tables with one ranking a row."""

import re
from collections.abc import Hashable, Sequence
from itertools import repeat

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.table import blocks, bulk, orderings
from nx_ytree.readwrite.rankings.table.blocks import Block
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.numbers import (
    Evidence,
    check_ranks,
    is_ranking,
    is_strict,
    mostly,
    read_scale,
)
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.vocabulary import any_number, is_numeric
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import heading_key

_DATE_OR_ADDRESS = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}\b.*|[^\s@]+@[^\s@]+")


def read(sheet: Sheet) -> Ballots:
    _take_voter_and_count(sheet)
    if not sheet.rest:
        raise sheet.source.error(None, "no column is left for the rankings.")
    block = blocks.find_block(sheet)
    if block.kind == "numbers" and _are_numbered_items(sheet, block.columns):
        block = Block("names", blocks.in_place_order(block.columns))
    if block.kind == "names" and not sheet.chosen and block.columns == sheet.rest:
        block = Block("names", _without_records(sheet, block.columns))
    kind, columns = block
    _check_beside(sheet, block)
    _take_first_as_voter(sheet, columns)
    if kind == "numbers":
        return _read_numbers(sheet, columns)
    if kind in ("packed", "marks") or (len(columns) == 1 and blocks.is_packed(sheet, columns[0])):
        if kind == "marks":
            orderings.read_rows(sheet, orderings.marked_columns(sheet, columns), are_votes=True)
            return sheet.finish("a mark for each item and place, one ballot per row", columns)
        orderings.read_rows(sheet, orderings.unpacked_columns(sheet, columns[0]))
        return sheet.finish("orderings, best first, one in each cell", columns)
    is_votes = kind == "places" or _are_sure_places(columns)
    orderings.read_rows(sheet, columns, are_votes=is_votes and not sheet.is_literal)
    return sheet.finish("orderings, best first, one per row", columns)


def _are_sure_places(columns: Sequence[Column]) -> bool:
    places = known.places([column.title for column in columns])
    return len(places) == len(columns) and all(place.is_sure for place in places.values())


def _take_voter_and_count(sheet: Sheet) -> None:
    """Take the columns with such headings, unless they are items called Name or Weight."""
    items = set(sheet.chosen)
    named = sheet.named(known.VOTER_NAMES | known.COUNT_NAMES)
    numeric = [c for c in sheet.rest if c.title and not (c.is_index or sheet.is_text(c))]
    doubtful = [column for column in named if column in numeric]
    if doubtful and sheet.options.layout != "orderings" and not blocks.is_headed(sheet):
        plain = [column for column in numeric if column not in named]
        if sheet.options.nodes is not None:
            items.update(column for column in doubtful if sheet.options.is_node(column.title))
        elif not _are_rankings(sheet, plain):
            for extra in (doubtful, *([column] for column in doubtful[:4])):
                if _are_rankings(sheet, [*plain, *extra]):
                    items.update(extra)
                    break
    sheet.take_count(items)
    voters = [c for c in sheet.named(known.VOTER_NAMES) if c not in items]
    voters.sort(key=lambda column: ("" in column.texts) - len(column.texts))
    if len(sheet.rest) > 1 and sheet.grid.has_header:
        first = sheet.rest[0]
        if first.is_index or not first.title:  # Row names, as pandas and R write them.
            voters.insert(0 if first.title else len(voters), first)
    if sheet.voter is None and voters:
        sheet.take_voter(voters[0])
    sheet.others = [column for column in voters if column in sheet.rest and column.title]
    sheet.use(voters)


def _are_rankings(sheet: Sheet, columns: Sequence[Column]) -> bool:
    return bool(columns) and mostly([is_ranking(row) for row in sheet.number_rows(columns)])


def _take_first_as_voter(sheet: Sheet, ranked: Sequence[Column]) -> None:
    """A column beside the rankings names the rows if it is headed so, or is text and is first."""
    if sheet.voter is None:
        named = [column for column in sheet.named(known.QUERY_NAMES) if column not in ranked]
        first = sheet.rest[0]
        if named:
            sheet.take_voter(named[0])
        elif (
            first not in ranked
            and sheet.is_text(first)
            and not sheet.are_nodes(sheet.filled(first))
        ):
            sheet.take_voter(first)


def _without_records(sheet: Sheet, columns: Sequence[Column]) -> list[Column]:
    """Columns of items, less those of dates and addresses, and a first one of voters."""
    kept = [
        column
        for column in columns
        if not (cells := sheet.filled(column))
        or not all(map(_DATE_OR_ADDRESS.fullmatch, cells))
        or sheet.are_nodes(cells)
        or any(other is not column and cells[0] in other.texts[:200] for other in columns[:200])
    ]
    first, *others = kept or columns
    cells = sheet.filled(first)
    if sheet.voter or (len(kept) < len(columns) and kept[:1] != columns[:1]):
        return [first, *others]
    if len(cells) < 2 or len(others) < 2 or any(map(sheet.options.is_node, cells)):
        return [first, *others]
    items = {text for column in others for text in column.texts if not sheet.is_blank(text)}
    is_needless = len(items) <= len(others) or sheet.are_nodes(items)
    if not is_needless or not items.isdisjoint(first.texts):
        return [first, *others]
    if all(map(is_number, cells)):
        raise sheet.source.error(
            sheet.grid.lines[0],
            "the first column holds numbers that appear nowhere else, which may be voters or "
            'counts. Give it the heading "voter" or "count", and the others "1st", "2nd" '
            "and so on.",
        )
    sheet.take_voter(first)
    return others


def _check_beside(sheet: Sheet, block: Block) -> None:
    """A column is left out only if it can be neither one more place nor the counts."""
    ranked = set(block.columns)
    for column in [] if sheet.chosen else [c for c in sheet.rest if c not in ranked]:
        title, cells = heading_key(column.title), sheet.filled(column)
        could_count = sheet.count is None and all(map(str.isdecimal, cells))
        ignore = Option("ignore", column.title)
        if cells and could_count and title in known.MAYBE_COUNT_NAMES:
            what = "an item" if block.kind == "numbers" else "one of the places"
            raise sheet.error(
                f"the column {shown(column.title)} is not {what}. Pass ",
                Option("count", column.title),
                " if it counts voters, or else ",
                ignore,
                ".",
            )
        if block.kind in ("places", "names") and cells and _could_be_place(sheet, column, block):
            raise sheet.error(
                f"the column {shown(column.title)} is not one of the places, but could be. "
                f"Give it a heading like theirs for the {known.ordinal(len(ranked) + 1)} place, "
                "or leave it out with ",
                ignore,
                ".",
            )


def _could_be_place(sheet: Sheet, column: Column, block: Block) -> bool:
    items = {text for other in block.columns for text in sheet.filled(other)}
    cells = sheet.filled(column)
    has_items = not items.isdisjoint(cells) or sheet.are_nodes(cells)
    if (
        not (has_items and sheet.is_text(column))
        and heading_key(column.title) not in known.PLACE_WORDS
    ):
        return False
    rows = zip(sheet.cells(column), sheet.word_rows(block.columns), strict=True)
    return all(cell not in row for cell, row in rows)


def _are_numbered_items(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Whether rows of numbers list items. Raises an error if they could also be ranks."""
    options = sheet.options
    if options.layout is not None or options.best is not None or sheet.is_literal:
        return options.layout == "orderings"
    rows = sheet.word_rows(columns)
    cells = {cell for row in rows for cell in row}
    numbers = list(map(any_number, cells))
    fit = all(number is not None and 0 <= number <= len(columns) for number in numbers)
    titles = list(map(str, blocks.item_names(sheet, columns))) if sheet.grid.has_header else []
    numbered = known.places(titles)
    if titles and _name_items(sheet, titles, cells):
        return False
    if not all(map(is_numeric, cells)):
        return len(numbered) == len(titles)
    could_be_items = all(re.fullmatch("-?[0-9]+", cell) for cell in cells)
    is_sure = _are_sure_places(columns)
    could_be_items &= is_sure or all(len(set(row)) == len(row) for row in rows)
    if not fit and not could_be_items:
        return False
    is_headed = len(numbered) == len(titles)
    is_whole = bool(titles) or sheet.rest == list(columns)
    if not fit and is_headed and is_whole and (is_sure or len(cells) <= len(columns)):
        return True
    raise _layout_question(sheet, fit=fit)


def _name_items(sheet: Sheet, titles: Sequence[str], cells: set[str]) -> bool:
    """Whether headings over numbers are items, and not places under another name."""
    is_node = sheet.options.is_node
    if sheet.options.nodes is not None and all(map(is_node, cells)):
        return all(map(is_node, titles)) and not any(map(is_number, titles))
    if all(map(is_node, titles)):
        return True
    numbered = known.places(titles)
    if all(map(is_number, titles)):
        return cells.isdisjoint(titles) and not numbered
    return (
        len(numbered) < max(2, len(titles) - 1) and heading_key(titles[0]) not in known.PLACE_WORDS
    )


def _layout_question(sheet: Sheet, *, fit: bool) -> FormatError:
    other = "ranks" if fit else "scores"
    may_be_long = len(sheet.rest) == 3 and not (sheet.grid.has_header or sheet.rest[0].is_distinct)
    as_long = Message(" For rows of voter, item and rank, pass ", Option("layout", "long"), ".")
    return sheet.source.error(
        sheet.grid.lines[0],
        f"the numbers may be items in order, or each item's {other[:-1]}. Pass ",
        Option("layout", "orderings"),
        " if a row lists the items, best first, or ",
        Option("layout", other),
        " if each column is an item.",
        as_long if may_be_long else "",
    )


def _read_numbers(sheet: Sheet, columns: Sequence[Column]) -> Ballots:
    options, ballots, grid = sheet.options, sheet.ballots, sheet.grid
    are_scores = options.layout == "scores"
    if not sheet.chosen and not sheet.is_literal and not _are_rankings(sheet, columns):
        columns = [c for c in columns if not is_summary(sheet, c)] or columns
    names = _item_names(sheet, columns)
    scale = read_scale(sheet, columns, are_scores=are_scores)
    if not are_scores and not sheet.is_literal:
        rows = sheet.number_rows(columns)
        _check_for_strays(sheet, columns, rows)
        lines = [grid.lines[row] for row in grid.sample]
        advice = _other_readings(sheet, columns, rows)
        check_ranks(sheet, columns, scale, Evidence(rows, lines, len(columns), more_advice=advice))
    codes = ballots.declare(names, grid.header_line)
    ballots.check_names()
    counts, labels = sheet.counts(), sheet.labels()
    if not bulk.add_numbers(sheet, columns, codes, scale, counts, labels):
        cells = zip(*map(Column.spread, columns, scale.numbers), strict=True)
        for line, row, count, label in zip(
            grid.lines, cells, counts, labels or repeat(None), strict=False
        ):
            pairs = [(n, code) for n, code in zip(row, codes, strict=True) if n is not None]
            ballots.add_numbered(line, pairs, count, label, highest_first=scale.highest_first)
    return sheet.finish(f"{scale.in_words()}; one ranking per row, one item per column", columns)


def is_summary(sheet: Sheet, column: Column) -> bool:
    return heading_key(column.title) in known.SUMMARY_NAMES and not sheet.options.is_node(
        column.title
    )


def _check_for_strays(
    sheet: Sheet, columns: Sequence[Column], rows: Sequence[Sequence[float]]
) -> None:
    """A column of small codes, such as a group, would pass for an item that is always tied."""
    if sheet.options.layout or sheet.options.best or sheet.chosen or len(rows) < 3:
        return
    if any(map(is_strict, rows)) or all(sheet.options.is_node(c.title) for c in columns):
        return
    if run := next(blocks.complete_runs(sheet, columns), None):
        others = [column.title for column in columns if column not in run]
        raise sheet.error(
            f"every ranking has a tie, and none would without {listed(others)}. Pass ",
            Option("columns", blocks.selection(sheet, run)),
            " if that is not an item, or else ",
            Option("layout", "ranks"),
            ".",
        )


def _other_readings(
    sheet: Sheet, columns: Sequence[Column], rows: Sequence[Sequence[float]]
) -> Message:
    """What numbers that are no ranks could be, beside scores by rows."""
    advice = Message()
    has_nodes = sheet.are_nodes([column.title for column in columns])
    run = next(blocks.complete_runs(sheet, columns), columns)
    if sheet.grid.has_header and len(run) < len(columns):
        choice = Option("columns", blocks.selection(sheet, run))
        advice = Message(" If only some columns are ranks, pass ", choice, " instead.")
    if sheet.voter is not None and not has_nodes:
        is_voter = heading_key(sheet.voter.title) in known.VOTER_NAMES | known.QUERY_NAMES
        transposed = Message(" If each row is an item, add ", Option("transpose", True), ".")
        advice = Message(advice, "" if is_voter else transposed)
    are_whole = all(type(number) is int and number >= 0 for row in rows for number in row)
    are_distinct = all(len(set(row)) == len(row) for row in rows)
    if are_whole and are_distinct:
        as_items = Option("layout", "orderings")
        advice = Message(advice, " If they are numbered items, pass ", as_items, ".")
    return advice


def _item_names(sheet: Sheet, columns: Sequence[Column]) -> Sequence[Hashable]:
    if not sheet.grid.has_header:
        return range(1, len(columns) + 1)
    names, seen = blocks.item_names(sheet, columns), set()
    for column, name in zip(columns, names, strict=True):
        if not column.title or name in seen:
            fault = f"repeats the heading {shown(name)}" if column.title else "has no heading"
            raise sheet.error(
                f"column {sheet.grid.columns.index(column) + 1} {fault}. "
                "Give each item one column, under its name."
            )
        seen.add(name)
    return names
