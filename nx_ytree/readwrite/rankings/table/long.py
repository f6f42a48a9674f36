"""Tables with one item per row: long ones, single lists, and a column of numbers a ranking."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.table.grid import Column
from nx_ytree.readwrite.rankings.table.item_column import numbers_in
from nx_ytree.readwrite.rankings.table.numbers import (
    Evidence,
    Scale,
    check_ranks,
    is_ranking,
    read_scale,
)
from nx_ytree.readwrite.rankings.table.sheet import Sheet
from nx_ytree.readwrite.rankings.table.wide import is_summary
from nx_ytree.readwrite.text.source import either
from nx_ytree.readwrite.text.tables import heading_key

_MAX_LISTS_SAMPLED = 2000
_MAX_SUGGESTIONS = 8


class _List(NamedTuple):
    """The rows of one ranking, and which of the columns of numbers orders them."""

    rows: Sequence[int]
    column: int = 0
    label: Hashable = None
    voters: int = 1


def read(sheet: Sheet, item: Column) -> Ballots:
    sheet.use([item])
    key = _key(sheet, item)
    sheet.use([key])
    columns = _values(sheet, item, is_long=key is not None)
    title = heading_key(columns[0].title)
    are_scores = sheet.options.layout == "scores"
    are_scores |= sheet.options.layout == "long" and title in known.SCORE_NAMES
    scale = read_scale(sheet, columns, are_scores=are_scores)
    if key is None:
        labels = [column.name if column.title and len(columns) > 1 else None for column in columns]
        lists = [_List(range(len(sheet.grid)), at, label) for at, label in enumerate(labels)]
        shape = "one ranking per column" if len(columns) > 1 else "a single list"
    else:
        sheet.use(columns)
        lists, shape = _lists_by_key(sheet, key, item), "a long table"
    numbers = [list(c.spread(own)) for c, own in zip(columns, scale.numbers, strict=True)]
    if key is not None:
        lists = _without_summaries(sheet, lists, numbers[0], scale)
    _check(sheet, item, columns, scale, lists, numbers)
    _add(sheet, item, lists, numbers, scale)
    where = f", from {shown(item.title)}" if item.title else ""
    return sheet.finish(f"{scale.in_words()}; {shape}, one item per row{where}", columns)


def _key(sheet: Sheet, item: Column) -> Column | None:
    """The column that tells the rankings of a long table apart."""
    if sheet.options.transpose or sheet.voter is not None:
        return None if sheet.options.transpose else sheet.voter
    for column in sheet.named({known.ROW_NUMBER}):
        # Rows that are each numbered are one list, unless they repeat an item.
        is_numbering = len(sheet.grid) > 1 and column.is_distinct and item.is_distinct
        if column is sheet.grid.columns[0] and not is_numbering:
            return column
    found = _possible_keys(sheet, item)
    keys = [column for column in found if _tells_apart(column, item)]
    keys = list(filter(sheet.is_text, keys)) or keys
    if any(key.codes != keys[0].codes for key in keys):
        raise sheet.error(
            f"the columns {listed([key.title for key in keys])} could each name the rankings. ",
            "Pass ",
            either(Option("voter", key.title) for key in keys[:_MAX_SUGGESTIONS]),
            ".",
        )
    headed = [c for c in found if heading_key(c.title) in known.VOTER_NAMES | known.QUERY_NAMES]
    sheet.voter = next(iter(keys or headed), None)
    return sheet.voter


def _possible_keys(sheet: Sheet, item: Column) -> list[Column]:
    """The columns headed as voters, or else those whose cells repeat."""
    counts = sheet.named(known.COUNT_NAMES)
    numeric = [c for c in sheet.rest if sheet.is_numbers(c) and c not in counts]
    if named := sheet.named(known.VOTER_NAMES - known.ROW_NAMES) or sheet.named(known.QUERY_NAMES):
        return named
    values = sheet.chosen or sheet.named(known.RANK_NAMES | known.SCORE_NAMES) or numeric[-1:]
    found = [c for c in sheet.rest if c not in values + counts and not c.is_distinct]
    if not item.is_distinct:
        is_wide = len(numeric) > 2 and not sheet.chosen and values == numeric[-1:]
        return list(filter(sheet.is_text, found)) if is_wide else found
    # Beside a single list, such a column describes the items, unless ranks or scores start anew.
    ranks = sheet.named(known.RANK_NAMES)
    if ranks:
        return [] if is_ranking(numbers_in(sheet, ranks[0])) else found
    is_first = len(numeric) == 1 and found[:1] == sheet.rest[:1] == sheet.grid.columns[:1]
    return found[:1] if is_first else []


def _tells_apart(key: Column, item: Column) -> bool:
    return len(set(zip(key.codes, item.codes, strict=True))) == len(item.codes)


def _values(sheet: Sheet, item: Column, *, is_long: bool) -> list[Column]:
    """The columns of numbers: one for a long table, and otherwise one for each ranking."""
    ranks, scores = sheet.named(known.RANK_NAMES), sheet.named(known.SCORE_NAMES)
    numeric = [
        c for c in sheet.rest if sheet.is_numbers(c) and (c.title or not sheet.grid.has_header)
    ]
    numeric = [c for c in numeric if heading_key(c.title) not in known.ROW_NAMES] or numeric
    numeric = [column for column in numeric if not column.is_index]
    uncounted = [c for c in numeric if heading_key(c.title) not in known.COUNT_NAMES] or numeric
    measures = [c for c in uncounted if c not in ranks and not is_summary(sheet, c)]
    found = (
        [column for column in sheet.chosen if column in sheet.rest and not sheet.is_text(column)]
        or (ranks if sheet.options.layout != "scores" else [])
        or (scores if is_long else [])
        or measures
        or [column for column in numeric if column not in ranks]
    )
    if not found:
        raise sheet.error(
            f"no column other than {shown(item.title) if item.title else 'the items'} holds ",
            "scores." if sheet.options.layout == "scores" else "ranks.",
            Message(" For ranks, pass ", Option("layout", "long"), ".") if ranks else "",
        )
    if len(found) > 1 and is_long:
        if not sheet.grid.has_header:
            raise sheet.error(
                "cannot tell which columns hold the voter, the item and the rank. "
                'Add the headings "voter", "item" and "rank".'
            )
        raise sheet.error(
            f"the columns {listed([c.title for c in found])} could each order the items. Pass ",
            either(Option("columns", column.title) for column in found[:_MAX_SUGGESTIONS]),
            ".",
        )
    return found


def _lists_by_key(sheet: Sheet, key: Column, item: Column) -> list[_List]:
    groups: list[list[int]] = [[] for _ in key.texts]
    for row, code in enumerate(key.codes):
        groups[code].append(row)
    if "" in key.texts:
        line = sheet.grid.lines[groups[key.texts.index("")][0]]
        raise sheet.source.error(line, "the voter is missing. Fill it in on every row.")
    # A weight that varies within a ranking is the item's, and counts no voters.
    weights = sheet.named({"weight", "weights"})
    sheet.take_count(
        [c for c in weights if len(set(zip(key.codes, c.codes, strict=True))) > len(groups)]
    )
    counts = sheet.counts()
    for rows in groups if sheet.count else ():
        if odd := [row for row in rows if counts[row] != counts[rows[0]]]:
            raise _not_one_ranking(sheet, rows[0], odd[0], "has two counts")
    labels = key.names if sheet.voter is key else [None] * len(groups)
    return [
        _List(rows, 0, label, counts[rows[0]]) for rows, label in zip(groups, labels, strict=True)
    ]


def _not_one_ranking(
    sheet: Sheet, first: int, row: int, fault: str, *advice: str | Option
) -> Exception:
    lines = sheet.grid.lines
    return sheet.source.error(
        lines[row],
        f"the ranking that starts on {sheet.source.unit} {lines[first]} {fault}. ",
        "Give each ranking a different voter",
        *advice,
        ".",
    )


def _without_summaries(
    sheet: Sheet, lists: list[_List], numbers: Sequence[float | None], scale: Scale
) -> list[_List]:
    def is_summary_list(found: _List) -> bool:
        if heading_key(str(found.label)) not in known.SUMMARY_NAMES:
            return False
        own = [number for row in found.rows if (number := numbers[row]) is not None]
        return scale.are_scores or not is_ranking(own)

    if len(lists) > 1 and is_summary_list(lists[-1]):
        sheet.ballots.note(f"left out {shown(lists[-1].label)}, as it summarises the others.")
        kept = {numbers[row] for found in lists[:-1] for row in found.rows}
        scale.numbers[0][:] = [number if number in kept else None for number in scale.numbers[0]]
        return lists[:-1]
    return lists


def _check(
    sheet: Sheet,
    item: Column,
    columns: Sequence[Column],
    scale: Scale,
    lists: Sequence[_List],
    numbers: Sequence[Sequence[float | None]],
) -> None:
    if scale.are_scores or sheet.options.best is not None:
        return
    judged = lists[:: -(-len(lists) // _MAX_LISTS_SAMPLED)]
    rows = [
        [n for row in own.rows if (n := numbers[own.column][row]) is not None] for own in judged
    ]
    lines = [sheet.grid.lines[own.rows[0]] for own in judged]
    title = heading_key(columns[0].title)
    is_rank = title in known.RANK_NAMES
    if not is_rank and sheet.options.layout is None and len(columns) == 1:
        # Under any other heading, even 2, 1, 3 could be marks. Only a list's numbering is plain.
        is_numbering = rows == [list(range(1, len(sheet.grid) + 1))] and not title
        if title in known.SCORE_NAMES or (all(map(is_ranking, rows)) and not is_numbering):
            what = f"the column {shown(columns[0].title)} may hold" if title else "these may be"
            raise sheet.source.error(
                sheet.grid.header_line or lines[0],
                f"{what} scores, not ranks. Pass ",
                Option("layout", "scores"),
                " if the highest is best, or ",
                Option("best", "lowest"),
                " if the lowest is.",
            )
    is_told = is_rank or (sheet.options.layout == "long" and not title)
    seen = Evidence(rows, lines, len(item.texts), is_told, len(columns) == 1)
    check_ranks(sheet, columns, scale, seen)


def _add(
    sheet: Sheet,
    item: Column,
    lists: Sequence[_List],
    numbers: Sequence[Sequence[float | None]],
    scale: Scale,
) -> None:
    ballots, lines = sheet.ballots, sheet.grid.lines
    if "" in item.texts:
        line = lines[item.first_rows[item.texts.index("")]]
        raise sheet.source.error(line, "the item is missing. Fill it in on every row.")
    named = zip(item.names, item.first_rows, strict=True)
    codes = list(item.spread([ballots.code(name, lines[row]) for name, row in named]))
    ballots.names_are_unique = len(lists[0].rows) == len(codes)
    ballots.declares_items = ballots.names_are_unique and len(lists) > 1  # A row for each item.
    for rows, column, label, count in lists:
        if sheet.options.repeats is None and len({item.codes[row] for row in rows}) < len(rows):
            first: dict[int, int] = {}
            row = next(row for row in rows if first.setdefault(item.codes[row], row) != row)
            fault = f"ranks {shown(item.names[item.codes[row]])} twice"
            hint = Option("repeats", "first")
            raise _not_one_ranking(sheet, rows[0], row, fault, ", or keep the best with ", hint)
        pairs = [(n, codes[row]) for row in rows if (n := numbers[column][row]) is not None]
        ballots.add_numbered(lines[rows[0]], pairs, count, label, highest_first=scale.highest_first)
