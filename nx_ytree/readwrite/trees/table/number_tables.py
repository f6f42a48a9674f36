"""Tables of numbers from which a tree can be built: distances, similarities or features."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.text.numbers import is_number, parse_number
from nx_ytree.readwrite.text.tables import Row, Table, find_title, is_missing_word
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.doubts import Answer
from nx_ytree.readwrite.trees.foreign import other_content
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet

_SAMPLE = 30
_MIN_NUMBERS_PER_SLIP = 8  # With more text than this allows, it is not a table of numbers.


class NumberTable(NamedTuple):
    table: Table
    title: list[Row]
    headings: list[str] | None  # Of the columns of numbers.
    rows: list[Row]
    has_names: bool  # Whether the first cell of a row is its name.

    @property
    def names(self) -> list[str] | None:
        return [row.cells[0] for row in self.rows] if self.has_names else None

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.rows) - self.has_names

    @property
    def is_named_square(self) -> bool:
        """Whether the rows and the columns are known to be the same items."""
        return sorted(self.headings or [""]) == sorted(self.names or []) and len(self.rows) > 1

    def content(self) -> str | None:
        """What the numbers are: "distances", "similarities" or "vectors". None if they are not."""
        cells = [cell for row in self.rows[:_SAMPLE] for cell in row.cells[self.has_names :]]
        slips = sum(not _is_number_or_blank(cell) for cell in cells)  # `values` will name these.
        if len(self.rows) < 2 or not any(cells) or _MIN_NUMBERS_PER_SLIP * slips > len(cells):
            return None
        is_named = self.is_named_square
        if not is_named and len(self.rows) - self.width not in (0, 1):
            return "vectors"
        rows = self.rows[:_SAMPLE]
        order = self.columns_in_order()[:_SAMPLE] if is_named else range(len(rows))
        square = [[_rough(row.get(at + self.has_names)) for at in order] for row in rows]
        mirrored = [(row[j], square[j][i]) for i, row in enumerate(square) for j in range(i)]
        is_symmetric = all(None in (below, above) or below == above for below, above in mirrored)
        is_whole = len(self.rows) == self.width or all(above is None for _, above in mirrored)
        if not is_named and not (is_symmetric and is_whole):
            return "vectors"
        return "similarities" if any(row[at] for at, row in enumerate(square)) else "distances"

    def labels(self) -> list[Label] | None:
        """The items of a square matrix, or the rows of any other."""
        is_square = len(self.headings or ()) == len(self.rows)
        names = self.names or (self.headings if is_square else None)
        return None if names is None else list(map(to_label, names))

    def columns_in_order(self) -> list[int]:
        """For each row of a square matrix, the column of the same name."""
        place = {name: at for at, name in enumerate(self.headings or ())}
        for row in self.rows:
            if row.cells[0] not in place:
                raise self.table.source.error(
                    row.line,
                    f"no column is called {shown(row.cells[0])}.",
                    did_you_mean(row.cells[0], place),
                )
        return [place[row.cells[0]] for row in self.rows]

    def values(self) -> list[list[float]]:
        """Rows of one length, with NaN where there is no number."""
        width = max(self.width, len(self.headings or ()))
        self.table.check_width(self.rows, len(self.headings or "x" * width) + self.has_names)
        decimal = self.table.decimal_mark(
            (row.line, cell) for row in self.rows[:_SAMPLE] for cell in row.cells[self.has_names :]
        )
        rows = [self._numbers(row, decimal) for row in self.rows]
        return [row + [math.nan] * (width - len(row)) for row in rows]

    def _numbers(self, row: Row, decimal: str) -> list[float]:
        cells = row.cells[self.has_names :]
        if decimal == ".":
            with suppress(ValueError):  # The usual case is much faster.
                return list(map(float, cells))
        numbers = []
        for cell in cells:
            number = math.nan if is_missing_word(cell) else parse_number(cell, decimal)
            if number is None or abs(number) > 1e308:
                raise self.table.source.error(
                    row.line,
                    f"{shown(cell)} is not a number. After its name, a row holds only numbers.",
                )
            numbers.append(float(number))
        return numbers


def number_table(table: Table, label: str | None = None, is_square: bool = False) -> NumberTable:
    """The table taken as one of numbers, with or without names along its top and its side."""
    title, rows = _split_preamble(table.rows)
    if label is not None:
        at = Sheet(table, TreeOptions(label=label)).named(label, "label").index
        header, *rest = (
            Row(row.line, [row.get(at), *row.cells[:at], *row.cells[at + 1 :]]) for row in rows
        )
        if label.isdecimal() and _is_data(header):  # The column was named by its number.
            return NumberTable(table, title, None, [header, *rest], True)
        return NumberTable(table, title, header.cells[1:], rest, True)
    first, rest = rows[0], rows[1:]
    (corner, *top), side = first.cells, [row.cells[0] for row in rest]
    heads_names = words.is_id(corner) or words.names_items(corner)
    has_header = table.options.header
    if has_header is None and rest:
        is_numbered = top in (list(map(str, range(at, at + len(top)))) for at in (0, 1))
        # pandas heads the columns of a bare array 0, 1, 2 and so on.
        is_from_pandas = corner == "0" and top[:2] == ["1", "2"] and "." in rest[0].cells[0]
        has_header = (
            not _is_data(first)
            or (not corner and all(side))
            or (not is_number(corner) and len(top) > 1 and top == side)
            or (is_numbered and (heads_names or is_from_pandas))
            or (is_square and len(rest) == len(first.cells) > 1)
        )
    if not has_header or not rest:
        has_names = not all(map(_is_number_or_blank, [corner, *side]))
        return NumberTable(table, title, None, rows, has_names)
    is_short = max(len(row.cells) for row in rest) > len(first.cells)  # As R writes a header.
    has_names = is_short or heads_names or not all(map(_is_number_or_blank, side))
    return NumberTable(table, title, first.cells[has_names and not is_short :], rest, has_names)


def evident(sheet: Sheet) -> Iterator[Plan]:
    """Recognise a named matrix, a list of all pairs, and two features that would pass for edges."""
    numbers = number_table(sheet.table)
    if content := _pair_content(sheet) or (numbers.is_named_square and numbers.content()):
        yield from _refusal(sheet, content)
    elif sheet.header and sheet.width == 3 and not sheet.levels:
        item, x, y = sheet.columns
        has_features = x.is_numeric and y.is_numeric and not any(map(is_number, item.values))
        if (
            has_features
            and item.is_key
            and not item.separator
            and (words.is_item(item.heading) or not sheet.lengths)
        ):
            yield from _refusal(sheet, "vectors", Answer({"format": "edges"}, "if they are edges"))


def wide(sheet: Sheet) -> Iterator[Plan]:
    """Recognise a table of numbers that is too wide to be an edge list."""
    numbers = number_table(sheet.table)
    if content := numbers.content():
        edge_list_width = 1 if numbers.has_names else 3 if content == "vectors" else 2
        if numbers.width > edge_list_width:
            yield from _refusal(sheet, content)


def _refusal(sheet: Sheet, content: str, *answers: Answer) -> Iterator[Plan]:
    """Propose a plan that says how to build a tree, unless the user said that there are lengths."""
    if sheet.options.weight is None:
        doubt = other_content(sheet.source, content, *answers)
        yield Plan(sheet, "numbers", tuple(sheet.columns), doubt=doubt)


def pair_columns(sheet: Sheet) -> Sequence[Column]:
    """Return two columns of names and one of numbers, if they list most pairs of the names."""
    columns = [column for column in sheet.columns if not sheet.is_row_number(column)]
    numbers = sheet.headed(words.is_length) or sheet.headed(words.is_similarity) or columns[2:]
    if len(columns) < 3 or not numbers[0].is_numeric or numbers[0] in columns[:2]:
        return ()
    u, v = columns[:2]
    size = len(u.values | v.values)
    pairs = {frozenset(pair) for pair in zip(u.cells, v.cells, strict=True) if pair[0] != pair[1]}
    is_dense = len(pairs) >= max(size, size * (size - 1) / 4) and not u.blanks + v.blanks
    return (u, v, numbers[0]) if is_dense else ()


def _pair_content(sheet: Sheet) -> str | None:
    """Return what a list of pairs holds, as its pairs of an item with itself show, or None."""
    if len(sheet.columns) < 3 or not any(row.get(0) == row.get(1) for row in sheet.rows):
        return None
    rows = zip(*(column.cells for column in pair_columns(sheet)), strict=True)
    diagonal = [_rough(number) for u, v, number in rows if u == v]
    return None if len(diagonal) < 2 else "similarities" if any(diagonal) else "distances"


def _split_preamble(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the title and the table, without the line of sizes that word2vec writes."""
    width = max(len(row.cells) for row in rows)
    sizes = [str(len(rows) - 1), str(width - 1)]
    if rows[1:] and (rows[0].cells == sizes[:1] or (rows[0].cells == sizes and width > 2)):
        return [], rows[1:]
    if all(len(row.cells) == at for at, row in enumerate(rows, 1)) and _is_data(rows[-1]):
        return [], rows  # A lower triangle starts with a name alone.
    title = find_title(rows, lambda row: not _is_data(row))
    if title and len(title[-1].cells) == width - 1 > 1 and _is_data(rows[len(title)]):
        title = title[:-1]  # R writes no heading above the names.
    return title, rows[len(title) :]


def _is_data(row: Row) -> bool:
    return all(map(_is_number_or_blank, row.cells[1:]))


def _is_number_or_blank(cell: str) -> bool:
    return is_missing_word(cell) or is_number(cell)


def _rough(cell: str) -> float | None:
    """A number to compare with others of its table, whatever their decimal mark."""
    number = parse_number(cell.replace(",", "."))
    return None if number is None or abs(number) > 1e308 else round(float(number), 5)
