"""A table as a title, a header and columns, with the facts about them that recognisers use."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Option
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.tables import Row, Table, find_title, is_missing_word
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.detection import are_names, separator_of, split_path
from nx_ytree.readwrite.trees.options import TreeOptions

_SAMPLE_ROWS = 2_000  # The type of a column is judged from this many rows.


class Column:
    """The heading and cells of one column. Each fact about them is computed at most once."""

    def __init__(self, index: int, heading: str, cells: list[str]) -> None:
        self.index, self.heading, self.cells = index, heading, cells
        self.name = heading or f"column {index + 1}"

    @cached_property
    def values(self) -> set[str]:
        return set(self.cells) - {""}

    @cached_property
    def blanks(self) -> int:
        return self.cells.count("")

    @cached_property
    def is_numeric(self) -> bool:
        cells = [cell for cell in self.cells[:_SAMPLE_ROWS] if not is_missing_word(cell)]
        return bool(cells) and all(map(is_number, cells))

    @cached_property
    def separator(self) -> str | None:
        """The text that separates the parts of the cells, if they are certainly paths."""
        cells, is_headed = self.cells[:_SAMPLE_ROWS], words.is_path(self.heading)
        mark, is_certain = separator_of(cells, is_headed)
        if not is_certain or words.is_remark(self.heading):
            return None
        titles = [title for cell in set(cells) for title in split_path(cell, mark)]
        return mark if is_headed or are_names(titles) else None

    def matching(self, cell: str) -> str:
        """Return the cell as this column spells it: pandas writes 1.0 in a column with blanks."""
        is_float = cell.endswith(".0") and cell not in self.values and cell[:-2] in self.values
        return cell[:-2] if is_float else cell

    @property
    def has_decimals(self) -> bool:
        return self.is_numeric and any("." in cell or "," in cell for cell in self.values)

    @property
    def is_key(self) -> bool:
        """Whether every row has a value of its own."""
        return len(self.values) == len(self.cells)

    @property
    def is_text(self) -> bool:
        """Whether it could hold names: it has neither numbers nor remarks."""
        return not self.is_numeric and not words.is_remark(self.heading)

    @property
    def is_grouping(self) -> bool:
        """Whether it holds names that repeat, as categories do."""
        return len(self.values) < len(self.cells) - self.blanks and self.is_text

    @property
    def is_row_number(self) -> bool:
        """Whether it is the index that pandas and R write, in a first column with no heading."""
        return self.index == 0 and not self.heading and self.is_key and self.is_numeric


class Sheet(NamedTuple):
    """Every row of a table is in its title, is its header, or is among its `rows` of data."""

    table: Table
    title: Sequence[Row]
    header: Row | None
    rows: Sequence[Row]
    columns: Sequence[Column]
    is_header_guessed: bool = False  # Whether the header could as well be a row of data.

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def header_line(self) -> int | None:
        return self.header.line if self.header else None

    def headed(self, is_wanted: Callable[[str], bool]) -> list[Column]:
        """Return the columns whose headings pass the test."""
        return [column for column in self.columns if column.heading and is_wanted(column.heading)]

    def others(self, *used: Column | None) -> list[Column]:
        """Return the columns that are not empty, and not among `used`."""
        return [column for column in self.columns if column not in used and column.values]

    def named(self, name: str, option: str) -> Column:
        """Return the column with this heading, or else with this number from 1."""
        headings = [column.heading for column in self.columns]
        for fold in (str, str.casefold):
            if fold(name) in (folded := list(map(fold, headings))):
                return self.columns[folded.index(fold(name))]
        if name.isdecimal() and 0 < int(name[:9]) <= len(self.columns):
            return self.columns[int(name) - 1]
        known = listed(headings) if self.header else f"numbered from 1 to {len(headings)}"
        raise self.table.source.error(
            self.header_line,
            Option(option),
            f" names {shown(name)}, but the columns are {known}.{did_you_mean(name, headings)}",
        )

    def reference(self, column: Column) -> str:
        """Return the text by which an option can name the column."""
        same = [other for other in self.columns if other.heading == column.heading]
        return column.heading if column.heading and same[0] is column else str(column.index + 1)


def sheet_of(table: Table, options: TreeOptions) -> Sheet:
    """Find the title and the header of a table, and divide the other rows into columns."""
    rows = table.rows
    if all(row.cells[1:2] == ["|"] for row in rows):  # NCBI puts a tab on each side of a bar.
        rows = [Row(line, cells[::2]) for line, cells in rows]
    title = [] if is_staircase(rows) else find_title(rows, words.is_header)
    rows = rows[len(title) :]
    if _is_banner(rows):
        title, rows = [*title, rows[0]], rows[1:]
    has_header, is_guessed = table.options.header, False
    if has_header is None:
        names = (options.label, options.weight, *(options.levels or ()), *(options.columns or ()))
        if any(name and not name.isdecimal() for name in names):
            has_header = True
        else:
            has_header, is_guessed = _judge_header(rows, options)
    header, rows = (rows[0], rows[1:]) if has_header else (None, rows)
    if not rows:
        raise table.source.error(None, "the table has a header but no rows, so it lists no edges.")
    width = max(len(row.cells) for row in rows)
    check_size(table.source.name, len(rows) * width, "cells")
    columns = _columns(header, rows, max(width, len(header.cells) if header else 0))
    return Sheet(table, title, header, rows, columns, has_header and is_guessed)


def is_staircase(rows: Sequence[Row]) -> bool:
    """Return whether this is an outline with one cell in each row, in the column of its depth."""
    is_indented = not rows[0].cells[1:] and any(row.cells[1:] for row in rows)
    return is_indented and not any(any(row.cells[:-1]) for row in rows)


def names(columns: Iterable[Column]) -> list[str]:
    return [column.name for column in columns]


def _columns(header: Row | None, rows: Sequence[Row], width: int) -> list[Column]:
    return [
        Column(at, header.get(at) if header else "", [row.get(at) for row in rows])
        for at in range(width)
    ]


def _is_banner(rows: Sequence[Row]) -> bool:
    """Return whether the first row holds headings that span those of the header below it."""
    if len(rows) < 3 or "" not in rows[0].cells[1:] or words.count_headings(rows[0]) > 1:
        return False
    spanning = set(rows[0].cells) - {""}
    return words.count_headings(rows[1]) > 1 and all(spanning.isdisjoint(r.cells) for r in rows[1:])


def _judge_header(rows: Sequence[Row], options: TreeOptions) -> tuple[bool, bool]:
    """Return whether the first row is a header, and whether that is only a guess.

    For a header are known headings, and words above numbers. Against it are numbers, paths, and
    names that occur again below. With no evidence, a row as wide as the table is a guess.
    """
    first, rest = rows[0], rows[1:]
    columns = _columns(None, rest[:_SAMPLE_ROWS], len(first.cells))
    known, has_role = words.count_headings(first), any(map(words.has_role, first.cells))
    has_number = any(map(is_number, first.cells))
    has_corner = not first.cells[0] and not has_number and any(c.is_numeric for c in columns[1:])
    if words.is_certain_header(first) or has_corner:
        return True, False
    support, against = known, int(has_number)
    below = {cell for row in rest for cell in row.cells}
    for cell, column in zip(first.cells, columns, strict=True):
        if not is_missing_word(cell) and not is_number(cell):
            against += cell in below or _is_among_paths(cell, column, options.separator)
            support += column.is_numeric and not words.is_heading(cell)
    if support or against:
        has_header = support > 2 * against and (bool(rest) or has_role or known > 1)
    else:
        is_full = bool(rest) and len(first.cells) >= max(len(row.cells) for row in rest)
        has_header = is_full or options.format == "groups"
    is_sure = has_role or known > 1 or (support > known and len(first.cells) > 2)
    return has_header, not is_sure and options.format != "groups"


def _is_among_paths(cell: str, column: Column, mark: str | None) -> bool:
    """Return whether the column holds paths, and the cell is like them or is the top of one."""
    mark = mark or separator_of([cell, *column.cells], True)[0]
    paths = [split_path(text, mark) for text in column.values]
    own = split_path(cell, mark)
    if own[1:]:
        return not words.is_heading(cell) and any(path[1:] or path == own[:1] for path in paths)
    return any(path[1:] and path[0] == cell for path in paths)
