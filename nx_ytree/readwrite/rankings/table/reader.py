"""From delimited text to a `Grid` with its headings."""

import re
from itertools import pairwise, zip_longest

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table.grid import Grid, column_of
from nx_ytree.readwrite.rankings.table.header import Header, find_header
from nx_ytree.readwrite.rankings.table.layout import read_grid
from nx_ytree.readwrite.rankings.table.splitting import split_columns
from nx_ytree.readwrite.rankings.vocabulary import ITEMS_LINE, is_numeric, places
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import Row, Table, read_table

_TOP_ROWS, _TOP_CHARACTERS = 1000, 500_000  # What the header is judged by.
_MAX_TITLE_ROWS = 30
_RULE = re.compile(r":?-{3,}:?")  # Under a Markdown table's header.
_LIST_MARK = re.compile(r"(?m)^[ \t]*(?:([0-9]{1,9})[.)]|[-*\u2022]) +(?=\S)")


def read(source: Source, options: ReadOptions) -> Ballots:
    table = _top_of_table(source, options)
    first, declared = table.rows[0], None
    for at, (row, after) in enumerate(pairwise(table.rows[:_MAX_TITLE_ROWS])):
        if row.cells[0] == ITEMS_LINE and places(after.cells) and _are_titles(table, at, after):
            declared = row.line, list(filter(None, row.cells[1:]))
            header = Header(table.rows[at + 2 :], at, after.line, after.cells)
            break
    else:
        rows = [row for row in table.rows if not _is_rule(row)]
        header = find_header(attrs.evolve(table, rows=rows or table.rows), options)
    if not header.rows:
        raise source.error(None, "the table has a header but no rankings.")
    ballots = read_grid(_grid(table, header), options, declared)
    if header.above:
        ballots.description += f"; the title {shown(', '.join(first.cells))} is skipped"
    return ballots


def _are_titles(table: Table, count: int, header: Row) -> bool:
    """Whether the first rows are too narrow to be a header themselves."""
    widest = max(len(header.cells) - 1, 1)
    return all(sum(map(bool, row.cells)) <= widest for row in table.rows[:count])


def _is_rule(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(_RULE.fullmatch, row.cells))


def _top_of_table(source: Source, options: ReadOptions) -> Table:
    max_rows = min(_TOP_ROWS, max(50, source.text.count("\n", 0, _TOP_CHARACTERS) + 1))
    if options.table.delimiter is None and (plain := _without_list_marks(source.text)):
        source = attrs.evolve(source, text=plain)
        return read_table(source, attrs.evolve(options.table, delimiter="\t"), max_rows)
    table = read_table(source, options.table, max_rows)
    if table.delimiter == " " and options.table.delimiter is None and _is_one_list(table, options):
        return read_table(source, attrs.evolve(options.table, delimiter="\t"), max_rows)
    return table


def _without_list_marks(text: str) -> str | None:
    """A list with bullets, or numbered from 1, as one name a line."""
    if not _LIST_MARK.match(text[:200].lstrip()) or "\t" in text:
        return None
    numbers = _LIST_MARK.findall(text)
    is_counted = numbers == list(map(str, range(1, len(numbers) + 1))) or not any(numbers)
    plain = _LIST_MARK.sub("", text)
    lines = list(filter(str.strip, plain.split("\n")))
    is_packed = all(re.search(r"[>;]|,.*,", line) for line in lines)
    is_list = is_counted and len(numbers) == len(lines) > 1 and not is_packed
    return plain if is_list and not any(is_numeric(line.split()[0]) for line in lines) else None


def _is_one_list(table: Table, options: ReadOptions) -> bool:
    """Whether each line is one name, which has spaces, rather than several."""
    rows = table.rows
    lines = [" ".join(row.cells) for row in rows]
    words = [cell for row in rows for cell in row.cells]
    if len(rows) < 2 or len(words) == len(rows) or options.transpose is False:
        return False
    if options.nodes is not None:
        return sum(options.is_node(normalise_text(line)) for line in lines) * 2 > len(lines)
    widest = max(len(row.cells) for row in rows)
    if any(map(is_numeric, words)) or len(set(lines)) < len(lines) or len(set(words)) <= widest + 1:
        return False
    if 3 * len(set(words)) < 2 * len(words):
        return False
    raise table.source.error(
        next(row.line for row in rows if len(row.cells) > 1),
        "each line may be one name in a single list, or a ranking of its words. Pass ",
        Option("delimiter", "\t"),
        " for the first, or ",
        Option("delimiter", " "),
        " for the second.",
    )


def _grid(table: Table, header: Header) -> Grid:
    columns, lines = split_columns(table.source, table.delimiter, header.rows[0].line)
    margin = [""] * table.margin
    titles, groups = [*margin, *header.titles], [*margin, *header.groups]
    columns += [column_of([""] * len(lines)) for _ in titles[len(columns) :]]
    for column, title, group in zip_longest(columns, titles, groups[: len(columns)]):
        column.title, column.group = title or "", group or ""
    if header.line is not None:
        for column in columns[len(titles) :]:
            if filled := [
                r for r, text in zip(column.first_rows, column.texts, strict=True) if text
            ]:
                cells = [other.text(filled[0]) for other in columns[table.margin :]]
                while not cells[-1]:
                    cells.pop()
                table.check_width([Row(lines[filled[0]], cells)], len(header.titles))
    has_header = header.line is not None
    grid = Grid(table.source, columns, lines, has_header, header.line, table.delimiter)
    return grid.without(grid.rows_of([""] * len(columns)))
