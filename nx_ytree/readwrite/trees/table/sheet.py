"""A table as a title, a header and columns, with the facts about them that recognisers use."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Option
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.tables import Row, Table, find_title, is_missing_word
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.separators import are_names, separator_of, split_path

_SAMPLE_ROWS = 2_000  # The type of a column is judged from this many rows.
_DATE_OR_FLAG = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T].*)?|true|false", re.IGNORECASE)


class Column:
    """The heading and cells of one column. Each fact about them is computed at most once."""

    def __init__(self, index: int, header: Row | None, rows: Sequence[Row]) -> None:
        self.index, self.heading = index, header.get(index) if header else ""
        self.name = self.heading or f"column {index + 1}"
        # The text by which an option can name the column.
        is_named = header and self.heading and header.cells.index(self.heading) == index
        self.reference = self.heading if is_named else str(index + 1)
        self.cells = [row.get(index) for row in rows]
        self.blanks = self.cells.count("")

    @cached_property
    def values(self) -> set[str]:
        return set(self.cells) - {""}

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

    def is_measure(self, levels: Sequence[Column]) -> bool:
        """Return whether it only describes the rows, and so is neither a level nor the items.

        Decimals do. After the levels, so do dates, flags, and numbers if the rows differ already.
        """
        if self.has_decimals or words.is_remark(self.heading):
            return True
        if self.index < min(level.index for level in levels) or words.is_id(self.name):
            return False
        if not self.is_numeric:
            return all(map(_DATE_OR_FLAG.fullmatch, self.values))
        return len(set(zip(*(level.cells for level in levels), strict=True))) == len(self.cells)

    def nesting(self, broad: Column, exactly: bool = False) -> float:
        """Return the share of its values that each lie in one category of the column `broad`.

        Unless `exactly`, values such as "Other" are left out, as they turn up in many categories.
        """
        homes = Counter(value for value, _ in set(zip(self.cells, broad.cells, strict=True)))
        counts = [n for value, n in homes.items() if exactly or not words.is_catch_all(value)]
        return counts.count(1) / len(counts) if counts else 1

    def matching(self, cell: str) -> str:
        """Return the cell as this column spells it: pandas writes 1.0 in a column with blanks."""
        is_float = cell.endswith(".0") and cell not in self.values and cell[:-2] in self.values
        return cell[:-2] if is_float else cell


class Sheet:
    """Every row of a table is in its `title`, is its `header`, or is among its `rows` of data."""

    def __init__(self, table: Table, options: TreeOptions) -> None:
        self.table, self.source, self.options, rows = table, table.source, options, table.rows
        if all(row.cells[1:2] == ["|"] for row in rows):  # NCBI puts a tab on each side of a bar.
            rows = [Row(line, cells[::2]) for line, cells in rows]
        start = 0 if is_staircase(rows) else len(find_title(rows, words.is_header))
        start += _is_banner(rows[start:])
        has_header, is_sure = _judge_header(rows[start:], options)
        self.title, self.rows = rows[:start], rows[start + has_header :]
        self.header = header = rows[start] if has_header else None
        self.header_line = header.line if header else None
        self.is_header_guessed = has_header and not is_sure  # It could as well be a row of data.
        if not self.rows:
            raise self.source.error(
                None, "the table has a header but no rows, so it lists no edges."
            )
        self.width = max(len(row.cells) for row in rows[start:])
        check_size(self.source.name, len(self.rows) * self.width, "cells")
        self.columns = [Column(at, header, self.rows) for at in range(self.width)]
        # What the headings say: the two ends of an edge, and the levels of a hierarchy.
        self.ends = tuple(self.columns[at] for at in (words.end_columns(header) if header else ()))
        found = words.level_columns(header) if header else {}
        self.levels = {self.columns[at]: level for at, level in found.items()}

    @property
    def lengths(self) -> list[Column]:
        """The columns that the user, or else their headings, name as lengths."""
        weight = self.options.weight
        return self.headed(words.is_length) if weight is None else [self.named(weight, "weight")]

    def headed(self, is_wanted: Callable[[str], bool]) -> list[Column]:
        """Return the columns whose headings pass the test."""
        return [column for column in self.columns if column.heading and is_wanted(column.heading)]

    def others(self, *used: Column | None) -> list[Column]:
        """Return the columns that are not empty, and not among `used`."""
        return [column for column in self.columns if column not in used and column.values]

    def spare(self, *used: Column | None) -> list[Column]:
        """Return the `others`, without any that the header leaves blank."""
        return [column for column in self.others(*used) if column.heading or not self.header]

    def is_row_number(self, column: Column) -> bool:
        """Return whether it is the index that pandas and R write, under a blank first heading."""
        is_placed = self.header is not None and column.index == 0 and not column.heading
        return is_placed and column.is_key and column.is_numeric

    def find(self, name: str) -> Column | None:
        """Return the column with this heading, or else with this number from 1."""
        for fold in (str, str.casefold):
            for column in self.columns:
                if fold(column.heading) == fold(name):
                    return column
        is_number = name.isdecimal() and 0 < int(name[:9]) <= self.width
        return self.columns[int(name) - 1] if is_number else None

    def named(self, name: str, option: str) -> Column:
        """Return the column that the user named in `option`, or raise an error."""
        if column := self.find(name):
            return column
        headings = [column.heading for column in self.columns]
        known = listed(headings) if self.header else f"numbered from 1 to {self.width}"
        fault = f" names {shown(name)}, but the columns are {known}.{did_you_mean(name, headings)}"
        raise self.source.error(self.header_line, Option(option), fault)


def is_staircase(rows: Sequence[Row]) -> bool:
    """Return whether this is an outline with one cell in each row, in the column of its depth."""
    is_indented = not rows[0].cells[1:] and any(row.cells[1:] for row in rows)
    return is_indented and not any(any(row.cells[:-1]) for row in rows)


def names(columns: Iterable[Column]) -> dict[str, str]:
    """Return the name of each column in a message, with its name in an option."""
    return {column.name: column.reference for column in columns}


def _is_banner(rows: Sequence[Row]) -> bool:
    """Return whether the first row holds headings that span those of the header below it."""
    if len(rows) < 3 or "" not in rows[0].cells[1:] or words.count_headings(rows[0]) > 1:
        return False
    spanning = set(rows[0].cells) - {""}
    return words.count_headings(rows[1]) > 1 and all(spanning.isdisjoint(r.cells) for r in rows[1:])


def _judge_header(rows: Sequence[Row], options: TreeOptions) -> tuple[bool, bool]:
    """Return whether the first row is a header, and whether that is sure.

    For a header are known headings, and words above numbers. Against it are numbers, paths, and
    names that occur again below. With no evidence, a row as wide as the table is a guess.
    """
    if options.header is not None:
        return options.header, True
    first, rest = rows[0], rows[1:]
    named = (options.label, options.weight, *(options.levels or ()), *(options.columns or ()))
    if any(name and not name.isdecimal() for name in named) or words.is_certain_header(first):
        return True, True
    columns = [Column(at, None, rest[:_SAMPLE_ROWS]) for at in range(len(first.cells))]
    has_number = any(map(is_number, first.cells))
    if not first.cells[0] and not has_number and any(c.is_numeric for c in columns[1:]):
        return True, True  # A blank corner, as above the names of a matrix.
    known, has_role = words.count_headings(first), any(map(words.has_role, first.cells))
    has_null = (
        first.cells[0] != ""
        and not known
        and any(map(is_missing_word, filter(None, first.cells[1:])))
    )
    support, against = known, int(has_number or has_null)
    below = {cell for row in rest for cell in row.cells}
    for cell, column in zip(first.cells, columns, strict=True):
        if not is_missing_word(cell) and not is_number(cell):
            against += cell in below or _is_among_paths(cell, column, options.separator)
            support += column.is_numeric and not words.is_heading(cell)
    if support or against:
        has_header = support > 2 * against and (bool(rest) or has_role or known > 1)
    else:
        is_full = bool(rest) and len(first.cells) >= max(len(row.cells) for row in rest)
        is_continued = is_full and options.format == "levels" and not rest[0].cells[0]
        has_header = (is_full and not is_continued) or options.format == "groups"
    is_sure = has_role or known > 1 or (support > known and len(first.cells) > 2)
    return has_header, is_sure


def _is_among_paths(cell: str, column: Column, mark: str | None) -> bool:
    """Return whether the column holds paths, and the cell is like them or is the top of one."""
    mark = mark or separator_of([cell, *column.cells], True)[0]
    paths = [split_path(text, mark) for text in column.values]
    own = split_path(cell, mark)
    if own[1:]:
        return not words.is_heading(cell) and any(path[1:] or path == own[:1] for path in paths)
    return any(path[1:] and path[0] == cell for path in paths)
