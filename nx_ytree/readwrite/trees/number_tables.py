"""Tables of numbers: distances, similarities or features, from which a tree can be built."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.text.numbers import is_number, parse_number
from nx_ytree.readwrite.text.tables import Row, Table
from nx_ytree.readwrite.trees.vocabulary import NO_VALUE, is_id, is_item, is_title

_SAMPLE = 30


class NumberTable(NamedTuple):
    table: Table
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
        if len(self.rows) < 2 or not any(cells) or not all(map(_is_number_or_blank, cells)):
            return None
        if not self.is_named_square and len(self.rows) - self.width not in (0, 1):
            return "vectors"
        cell = [row.cells[self.has_names :] for row in self.rows[:_SAMPLE]]
        order = self.columns_in_order()[:_SAMPLE] if self.is_named_square else range(len(cell))
        square = [[_rough(row[at]) if at < len(row) else None for at in order] for row in cell]
        pairs = [(row[j], square[j][i]) for i, row in enumerate(square) for j in range(i)]
        is_symmetric = all(a == b or a is None or b is None for a, b in pairs) and bool(pairs)
        is_whole = len(self.rows) == self.width or all(b is None for _, b in pairs)
        if not self.is_named_square and not (is_symmetric and is_whole):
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
            try:
                return list(map(float, cells))
            except ValueError:
                pass
        numbers = []
        for cell in cells:
            number = math.nan if _is_blank(cell) else parse_number(cell, decimal)
            if number is None or abs(number) > 1e308:
                raise self.table.source.error(
                    row.line,
                    f"{shown(cell)} is not a number. After its name, a row holds only numbers.",
                )
            numbers.append(float(number))
        return numbers


def number_table(table: Table, label: str | None = None, is_square: bool = False) -> NumberTable:
    """The table taken as one of numbers, with or without names along its top and its side."""
    rows = _without_preamble(table.rows)
    if label is not None:
        at = table.named(rows[0], label, "label")[0]
        header, *rest = (
            Row(row.line, [row.get(at), *row.cells[:at], *row.cells[at + 1 :]]) for row in rows
        )
        return NumberTable(table, header.cells[1:], rest, True)
    first, rest = rows[0], rows[1:]
    side = [row.cells[0] for row in rest]
    corner = first.cells[0]
    heads_names = is_id(corner) or is_item(corner) or is_title(corner)
    has_header = table.options.header
    if has_header is None and rest:
        top = first.cells[1:]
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
        return NumberTable(
            table, None, rows, not all(_is_number_or_blank(r.cells[0]) for r in rows)
        )
    is_short = max(len(row.cells) for row in rest) > len(first.cells)  # As R writes a header.
    has_names = is_short or heads_names or not all(map(_is_number_or_blank, side))
    return NumberTable(table, first.cells[has_names and not is_short :], rest, has_names)


def _without_preamble(rows: Sequence[Row]) -> list[Row]:
    """Without a title, or the line of sizes that PHYLIP and word2vec write."""
    width = max(len(row.cells) for row in rows)
    for at, row in enumerate(rows[:-1]):
        sizes = [str(len(rows) - at - 1), str(width - 1)]
        if row.cells == sizes[:1] or (row.cells == sizes and width > 2):
            return list(rows[at + 1 :])
        is_narrow = len(row.cells) < max(width - 1, 2) or not _is_data(rows[at + 1])
        if _is_data(row) and (len(row.cells) > 1 or len(rows[at + 1].cells) == 2 < width):
            break
        if not is_narrow or at == _SAMPLE:
            break
    else:
        return list(rows)
    return list(rows[at:])


def _is_data(row: Row) -> bool:
    return all(map(_is_number_or_blank, row.cells[1:]))


def _is_blank(cell: str) -> bool:
    return not cell or cell.casefold() in NO_VALUE


def _is_number_or_blank(cell: str) -> bool:
    return _is_blank(cell) or is_number(cell)


def _rough(cell: str) -> float | None:
    """A number to compare with others of its table, whatever their decimal mark."""
    number = parse_number(cell.replace(",", "."))
    return None if number is None or abs(number) > 1e308 else round(float(number), 5)
