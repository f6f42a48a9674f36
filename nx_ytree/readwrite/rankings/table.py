"""Finds the header and the layout of a table of rankings, or asks for them."""

from collections.abc import Sequence
from itertools import islice

import attrs

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.rankings import layouts
from nx_ytree.readwrite.rankings.ballots import Ballots, could_be_ranks, with_items
from nx_ytree.readwrite.rankings.columns import Columns, Request, is_no_rank, is_rank, sort_columns
from nx_ytree.readwrite.rankings.headings import (
    COUNT_NAMES,
    ITEM_NAMES,
    PLACE_WORDS,
    RANK_NAMES,
    RANK_OF,
    VOTER_NAMES,
    bracketed_items,
    ordinal_place,
    places,
)
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import Row, Table, columns_named, heading, without_title

ITEMS_LINE = "# items"  # Above a table of orderings, it gives the order of the items.

_SCORE_NAMES = frozenset({"score", "scores", "rating", "ratings", "points"})


def read(table: Table, asked: Request) -> Ballots:
    first, *others = table.rows
    if first.cells[0] == ITEMS_LINE and others and len(places(others[0].cells)) > 0:
        ballots = read(attrs.evolve(table, rows=others), asked)
        return with_items(ballots, dict.fromkeys(filter(None, first.cells[1:]), first.line))
    rows = _without_title(table, asked)
    has_header = table.options.header
    if has_header is None:
        has_header = _starts_with_header(table, rows, asked)
    return read_rows(table, rows[0] if has_header else None, rows[has_header:], asked)


def read_rows(table: Table, header: Row | None, rows: Sequence[Row], asked: Request) -> Ballots:
    def columns() -> Columns:
        found = sort_columns(table, header, rows, asked)
        if not found.rest:
            raise table.source.error(None, "no column is left for the rankings.")
        return found

    layout = asked.layout or _layout(columns(), asked)
    chosen = columns()
    if layout == "ranks":
        layouts.take_rank_extras(chosen, asked)
        return layouts.ranks(chosen, asked)
    return (layouts.long if layout == "long" else layouts.orderings)(chosen, asked)


def _without_title(table: Table, asked: Request) -> list[Row]:
    below = {row.line: after for row, after in zip(table.rows[:50], table.rows[1:51], strict=False)}

    def is_header(row: Row) -> bool:
        after = below.get(row.line)
        if _has_known_headings(row) or len(places(row.cells)) > 1:
            return True
        return after is not None and len(row.cells) >= len(after.cells) and _heads_ranks(row, after)

    return without_title(table.rows, is_header, asked.is_node)


def _has_known_headings(row: Row) -> bool:
    return bool(columns_named(row, VOTER_NAMES | COUNT_NAMES | ITEM_NAMES | RANK_NAMES))


def _heads_ranks(row: Row, after: Row) -> bool:
    return not any(map(is_number, row.cells)) and 2 * sum(map(is_rank, after.cells)) >= len(
        after.cells
    )


def _starts_with_header(table: Table, rows: Sequence[Row], asked: Request) -> bool:
    first, rest = rows[0], rows[1:]
    if asked.voter is not None or asked.ignore:
        return True
    if asked.layout == "long":
        return not is_rank(first.cells[-1]) and (len(first.cells) > 2 or _has_known_headings(first))
    if not rest:
        return _has_known_headings(first) or all(map(ordinal_place, first.cells))
    below = {cell for row in rest for cell in row.cells}
    fresh = Row(first.line, [cell if cell not in below else "" for cell in first.cells])
    # Headings are not items, so they do not turn up again.
    if _has_known_headings(fresh) and not any(map(asked.is_node, first.cells[:1])):
        return True
    if _has_known_headings(first) and _has_own_headings(first, rest):
        return True
    numbered = places(first.cells)
    under = {row.get(column) for row in rest for column in numbered}
    if all(is_number(cell) or is_no_rank(cell) for cell in first.cells):
        if all(is_number(cell) or is_no_rank(cell) for cell in under):
            return _numbers_are_header(table, first, rest, asked)
    elif len(numbered) == 1 and not ordinal_place(first.cells[-1]):
        numbered = {}
    if numbered and under.isdisjoint(first.cells[column] for column in numbered):
        return True
    if asked.layout == "ranks" or _are_ranks_below(first, rest):
        return True
    folded = {cell.casefold() for cell in below if cell}
    if any(cell.casefold() in folded or asked.is_node(cell) for cell in first.cells):
        return False
    # Above complete rankings of other names, the row cannot be one of them.
    items = {cell for row in rest for cell in row.cells[1:]}
    are_complete = all(len(row.cells) == len(first.cells) >= len(items) for row in rest)
    if asked.nodes is not None or (len(rest) > 1 and are_complete):
        return True
    raise _header_question(table, first, "none of its cells turns up again")


def _has_own_headings(first: Row, rest: Sequence[Row]) -> bool:
    """Whether the row is a header even though a voter or an item is named like a heading."""
    if columns_named(first, ITEM_NAMES) and (ranks := columns_named(first, RANK_NAMES)):
        return is_rank(rest[0].get(ranks[0]))
    return any(cell.startswith(f"{RANK_OF} [") for cell in first.cells[-1:]) and is_rank(
        rest[0].cells[-1]
    )


def _are_ranks_below(first: Row, rest: Sequence[Row]) -> bool:
    """Whether names stand over numbers, in all columns but perhaps the first."""
    columns = [c for c, cell in enumerate(first.cells) if not is_number(cell)]
    columns = columns[1:] if columns[:1] == [0] and len(columns) > 1 else columns
    cells = {row.get(c) for row in islice(rest, 1000) for c in columns}
    return (
        cells.isdisjoint(filter(None, first.cells))
        and 2 * sum(is_rank(cell) or is_no_rank(cell) for cell in cells) > len(cells)
        and any(map(is_rank, cells))
    )


def _numbers_are_header(table: Table, first: Row, rest: Sequence[Row], asked: Request) -> bool:
    if not first.cells[0] and all(row.cells[0] for row in rest) and len(first.cells) > 1:
        return True  # As pandas writes an array.
    own = set(filter(None, first.cells))
    is_fresh = all(own.isdisjoint(row.cells) for row in rest)
    if asked.layout != "ranks":
        cells = {cell for row in rest for cell in row.cells}
        return is_fresh and could_be_ranks(cells, len(first.cells))
    if is_fresh or list(places(first.cells).values()) == sorted(places(first.cells).values()) != []:
        return True
    raise _header_question(table, first, "it could name the items or rank them")


def _header_question(table: Table, first: Row, reason: str) -> FormatError:
    return table.source.error(
        first.line,
        f"cannot tell whether the row {listed(first.cells)} is a header, as {reason}. "
        "Pass header=True or header=False.",
    )


def _layout(columns: Columns, asked: Request) -> str:
    if _is_long(columns):
        return "long"
    if columns.header is None:
        return _layout_without_header(columns)
    numbered = places(list(map(columns.title, columns.rest)))
    titles = [columns.title(columns.rest[at]) for at in numbered]
    if titles and all(map(ordinal_place, titles)) and not any(map(asked.is_node, titles)):
        return "orderings"
    layouts.take_rank_extras(columns, asked)
    notes = set(layouts.notes_beside_ranks(columns, asked))
    rest = [column for column in columns.rest if column not in notes]
    numeric = [c for c in rest if sum(map(is_rank, cells := columns.cells([c]))) * 2 > len(cells)]
    titles = list(map(columns.title, rest))
    if 2 * len(numeric) < len([column for column in rest if not _is_empty(columns, column)]):
        return "orderings"
    cells = {cell for cell in columns.cells(rest) if not is_no_rank(cell)}
    if not all(map(is_rank, cells)):
        return "orderings" if len(places(titles)) == len(rest) else "ranks"
    bracketed = bracketed_items(titles)
    if bracketed and bracketed[0] == RANK_OF:
        return "ranks"
    fit = could_be_ranks(cells, len(rest))
    in_tree = all(map(asked.is_node, titles)) and not all(map(asked.is_node, cells))
    if fit and (in_tree or _name_items(titles, cells, asked)):
        return "ranks"
    if not fit and len(places(titles)) == len(rest) and _rows_share_items(columns):
        return "orderings"
    raise _layout_question(columns, fit)


def _is_empty(columns: Columns, column: int) -> bool:
    return all(map(is_no_rank, columns.values(column)))


def _name_items(titles: Sequence[str], cells: set[str], asked: Request) -> bool:
    """Whether headings over numbers are items, and not places under another name."""
    if asked.nodes is not None and all(map(asked.is_node, cells)):
        return all(map(asked.is_node, titles)) and not any(map(is_number, titles))
    if all(map(is_number, titles)):
        return cells.isdisjoint(titles) and not places(titles)
    return len(places(titles)) < max(2, len(titles) - 1) and heading(titles[0]) not in PLACE_WORDS


def _rows_share_items(columns: Columns) -> bool:
    return len(columns.cells(columns.rest)) <= len(columns.rest)


def _is_long(columns: Columns) -> bool:
    items, ranks = columns.named(ITEM_NAMES), columns.named(RANK_NAMES)
    if items and not ranks and (scores := columns.named(_SCORE_NAMES)):
        raise columns.table.source.error(
            columns.header and columns.header.line,
            f"the column {shown(columns.title(scores[0]))} holds scores, not ranks. Convert them "
            "with from_scores, or head the column rank if the lowest is best.",
        )
    if not ranks:
        return False
    if not items:
        # With names in two columns, it is no table of ranks with an item called Position.
        words = [column for column in columns.rest if not columns.holds_ranks([column])]
        return len(words) == len(columns.rest) - 1 == 2 and ranks[0] not in words
    literal = heading(columns.title(items[0])).startswith(("item", "candidate", "alternative"))
    return literal or not columns.holds_ranks(items) or heading(columns.title(ranks[0])) == "rank"


def _layout_without_header(columns: Columns) -> str:
    rows, width = columns.rows, len(columns.rest)
    cells = {cell for row in rows for cell in row.cells if not is_no_rank(cell)}
    if could_be_ranks(cells, width):
        raise _layout_question(columns, True)
    if all(map(is_number, cells)) and len(cells) > width:
        raise _layout_question(columns, False)
    if len(rows) > 1 and width > 2 and not columns.holds_ranks([0]):
        after_voters = {cell for row in rows for cell in row.cells[1:] if not is_no_rank(cell)}
        if columns.cells([0]).isdisjoint(after_voters) and could_be_ranks(after_voters, width - 1):
            raise _layout_question(columns, True)
    ends_in_rank = width == 3 and len(cells) > 3 and any(map(is_rank, columns.cells([2])))
    if ends_in_rank and columns.holds_ranks([2]) and _are_apart(columns):
        raise columns.table.source.error(
            rows[0].line,
            'the rows may be voter, item and rank. If so, pass layout="long". '
            'If each lists items, best first, pass layout="orderings".',
        )
    return "orderings"


def _are_apart(columns: Columns) -> bool:
    return columns.cells([1]).isdisjoint(columns.cells([0, 2]))


def _layout_question(columns: Columns, fit: bool) -> FormatError:
    fault = (
        "the numbers may be items in order, or each item's rank."
        if fit
        else "the numbers may be items, ranks with gaps, or scores (which from_scores converts)."
    )
    others = "" if fit or not columns.header else " Leave out other columns with ignore=."
    return columns.table.source.error(
        columns.rows[0].line,
        f'{fault} Pass layout="orderings" if a row lists the items, best first; layout="ranks" if '
        f'each column is an item; or layout="long" for voter, item and rank.{others}',
    )
