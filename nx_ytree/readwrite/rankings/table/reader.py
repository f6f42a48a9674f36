"""Read a table of rankings: make its `Grid`, choose a plan, and execute it."""

import re
from functools import cache
from itertools import takewhile, zip_longest

import attrs

from nx_ytree._messages import listed
from nx_ytree._remedies import Option
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table.choice import choose
from nx_ytree.readwrite.rankings.table.executor import execute
from nx_ytree.readwrite.rankings.table.grid import Grid, column_of
from nx_ytree.readwrite.rankings.table.header import Header, find_headers
from nx_ytree.readwrite.rankings.table.recognisers.ranks import is_ranking
from nx_ytree.readwrite.rankings.table.sheet import is_literal
from nx_ytree.readwrite.rankings.table.splitting import split_columns
from nx_ytree.readwrite.rankings.vocabulary import is_numeric
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import Row, Table, heading_key, read_table, title_warning

_TOP_ROWS, _TOP_CHARACTERS = 1000, 500_000  # How much of a table is used to find its header.
_SUMMARY_ROWS = 10  # Totals are looked for in this many rows at the end.
_RULE = re.compile(r":?-{3,}:?")  # Under a Markdown table's header.
_LIST_MARK = re.compile(r"(?m)^[ \t]*(?:([0-9]{1,9})[.)]|[-*\u2022]) +(?=\S)")


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read delimited text."""
    if options.table.delimiter is None and (plain := _without_list_marks(source.text)):
        source = attrs.evolve(source, text=plain)
        options = attrs.evolve(
            options, table=attrs.evolve(options.table, delimiter="\t", header=False)
        )
    table = _top_of_table(source, options)
    rows = [r for r in table.rows if len(r.cells) < 2 or not all(map(_RULE.fullmatch, r.cells))]
    table = attrs.evolve(table, rows=rows or table.rows)
    grid = cache(lambda header: _data_rows(_grid(table, header), options))
    grids = cache(lambda own: list(map(grid, find_headers(table.rows, own))))
    return execute(*choose(grids, options))


def read_grid(grid: Grid, options: ReadOptions) -> Ballots:
    """Read a table whose header is known, such as a frame."""
    grids = [_data_rows(grid, options)]
    return execute(*choose(lambda _: grids, options))


def _top_of_table(source: Source, options: ReadOptions) -> Table:
    """Return the first rows, from which the delimiter and the header are detected."""
    max_rows = min(_TOP_ROWS, max(50, source.text.count("\n", 0, _TOP_CHARACTERS) + 1))
    table = read_table(source, options.table, max_rows)
    if table.delimiter == " " and options.table.delimiter is None and _is_one_list(table, options):
        return read_table(source, attrs.evolve(options.table, delimiter="\t"), max_rows)
    return table


def _without_list_marks(text: str) -> str | None:
    """If the text is a list with bullets or numbers, return it with only a name on each line."""
    if not _LIST_MARK.match(text[:200].lstrip()) or "\t" in text:
        return None
    numbers = _LIST_MARK.findall(text)
    is_counted = numbers == list(map(str, range(1, len(numbers) + 1))) or not any(numbers)
    plain = _LIST_MARK.sub("", text)
    lines = list(filter(str.strip, plain.split("\n")))
    is_packed = all(re.search(r"[>;]|,.*,", line) for line in lines)
    is_list = is_counted and len(numbers) == len(lines) > 1 and not is_packed
    are_rows = any(is_numeric(line.split()[0]) and not line.isdecimal() for line in lines)
    return plain if is_list and not are_rows else None


def _is_one_list(table: Table, options: ReadOptions) -> bool:
    """Return whether each line is one name that has spaces, rather than several names."""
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
    """Split the whole table into columns, and give them their headings."""
    source, rows = table.source, table.rows
    if header.data_start >= len(rows):
        raise source.error(None, "the table has a header but no rankings.")
    columns, lines = split_columns(source, table.delimiter, rows[header.data_start].line)
    margin = [""] * table.margin
    titles, groups = [*margin, *header.titles], [*margin, *header.groups]
    columns += [column_of([""] * len(lines)) for _ in titles[len(columns) :]]
    for column, title, group in zip_longest(columns, titles, groups[: len(columns)]):
        column.title, column.group = title or "", group or ""
    for column in columns[len(titles) :] if header.line is not None else ():
        if filled := [r for r, text in zip(column.first_rows, column.texts, strict=True) if text]:
            cells = [other.text(filled[0]) for other in columns[table.margin :]]
            while not cells[-1]:
                cells.pop()
            table.check_width([Row(lines[filled[0]], cells)], len(header.titles))
    title, declared = rows[: header.title_rows], header.declared
    grid = Grid(
        source,
        columns,
        lines,
        header.line is not None,
        header.line,
        table.delimiter,
        declared=None if declared is None else (rows[len(title)].line, list(declared)),
        warnings=(title_warning(source, title), *header.warnings) if title else header.warnings,
    )
    return grid.without(grid.rows_of([""] * len(columns)))


def _data_rows(grid: Grid, options: ReadOptions) -> Grid:
    """Leave out the header where joined files repeat it, and rows of totals and averages."""
    if grid and grid.columns and grid.has_header and not is_literal(grid):
        titles = [column.title for column in grid.columns]
        is_words = len(titles) > 1 and not all(map(is_number, filter(None, titles)))
        if grid.header_line is not None and is_words and (repeats := grid.rows_of(titles)):
            where = f"{grid.source.unit} {grid.lines[repeats[0]]}"
            grid = grid.without(repeats, f"left out the repeated header, first on {where}.")
        if grid and {column.text(0) for column in grid.columns} - {""} == {"-"}:
            warning = f"{grid.source.unit} {grid.lines[0]} is read as data, but may give the units."
            grid = attrs.evolve(grid, warnings=(*grid.warnings, warning))
        summaries = _summaries(grid, options) if grid else {}
        words = listed(dict.fromkeys(summaries.values()))
        grid = grid.without(summaries, f"left out {words}, as a summary of the other rows.")
    if not grid or not grid.columns:
        raise grid.source.error(None, "the table has no rankings.")
    return grid


def _summaries(grid: Grid, options: ReadOptions) -> dict[int, str]:
    """Return the rows at either end that have only numbers beside a word such as Total."""
    titles, first = {heading_key(column.title) for column in grid.columns}, grid.columns[0]
    last_rows = range(len(grid) - 1, -1, -1)
    if heading_key(word := first.text(-1)) in known.SUMMARY_NAMES and not options.is_node(word):
        # In a long table, a summary has a row for each item.
        rows = list(takewhile(lambda row: first.text(row) == word, last_rows))
        numbers = [known.any_number(grid.columns[-1].text(row)) for row in rows]
        is_key = heading_key(first.title) in known.VOTER_NAMES | known.QUERY_NAMES
        is_ranked = is_ranking([number for number in numbers if number is not None])
        if is_key and 1 < len(rows) < len(grid) and not is_ranked:
            return dict.fromkeys(rows, word)
    if len(grid.columns) < 2 or (titles & known.ITEM_NAMES and titles & known.RANK_NAMES):
        return {}
    found = {}
    for row in sorted({0, *last_rows[:_SUMMARY_ROWS]}):
        texts = (column.text(row) for column in grid.columns)
        words = [text for text in texts if not known.is_no_value(text) and not is_numeric(text)]
        if len(words) == 1 and not options.is_node(words[0]):
            found[row] = words[0]
    summaries = {row: w for row, w in found.items() if heading_key(w) in known.SUMMARY_NAMES}
    if summaries and min(summaries):  # Below an average, Max is not a voter.
        statistics = (row for row, w in found.items() if heading_key(w) in known.STATISTIC_NAMES)
        summaries |= {row: found[row] for row in statistics if row > min(summaries)}
    places = known.places([column.title for column in grid.columns])
    ranked = [grid.columns[at] for at, place in places.items() if place.is_sure]
    return {row: w for row, w in summaries.items() if all(c.text(row) != w for c in ranked)}
