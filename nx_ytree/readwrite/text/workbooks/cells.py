"""The cells of a sheet: which of them belong to the table, and their text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from nx_ytree._messages import listed, shown, warn
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.source import SPREADSHEET_ERROR, check_size

Position: TypeAlias = tuple[int, int]  # A row and a column, both counted from 0.
Rows: TypeAlias = list[list[object]]  # The values from A1 on, in which an empty cell is "".
Merged: TypeAlias = Sequence[tuple[Position, Position]]  # The first and last cell of each range.

# The value of a formula whose result was not saved, as in a workbook that a script wrote.
UNCALCULATED = "#UNCALCULATED!"

# A few cells beyond this many empty rows or columns are strays, and are not part of the table.
_ROW_GAP, _COLUMN_GAP = 1000, 50
_MAX_STRAYS = 10
# Above this many cells, the used rows and columns must make up a share of the sheet.
_MAX_UNCHECKED_CELLS, _MIN_USED_SHARE = 5_000_000, 0.1

_IS_ERROR = re.compile(SPREADSHEET_ERROR).fullmatch
_IS_RANK = re.compile(r"=?[0-9.,]+(?:st|nd|rd|th|=)?").fullmatch
_DECIMAL_COMMA = re.compile(r"\s*[-+]?[0-9.]+,[0-9]+\s*")
_LOOKS_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    read: Callable[[], tuple[Rows, Merged]]


def cell_name(position: Position) -> str:
    """Return a name such as "B7"."""
    letters, number = "", position[1] + 1
    while number:
        number, digit = divmod(number - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{letters}{position[0] + 1}"


def find_strays(name: str, title: str, filled: Collection[Position]) -> list[Position]:
    """Return the few cells that are far from the others, and warn that they are left out.

    Every cell up to the last of the others will take up memory, so an area that is too large, or is
    nearly all empty, raises an error.
    """
    rows, columns = Counter(row for row, _ in filled), Counter(column for _, column in filled)
    height, width = _extent(rows, _ROW_GAP), _extent(columns, _COLUMN_GAP)
    if height * width > max(_MAX_UNCHECKED_CELLS, len(rows) * len(columns) / _MIN_USED_SHARE):
        raise FormatError(
            f"{name} has cells as far as {cell_name((height - 1, width - 1))}, but most of its "
            "rows or columns are empty. Delete the cells that are not part of the table."
        )
    check_size(name, height * width, "cells")
    if strays := [(row, column) for row, column in filled if row >= height or column >= width]:
        names = listed(list(map(cell_name, strays)))
        warn(f"{name}: left out {names}, far from the other cells of {shown(title)}.")
    return strays


def _extent(filled: Counter[int], gap: int) -> int:
    """Return the number of rows or columns up to the first gap that only strays follow."""
    total, beyond = filled.total(), 0
    extent = max(filled, default=-1) + 1
    for index, previous in pairwise(sorted(filled, reverse=True)):
        beyond += filled[index]
        if beyond > _MAX_STRAYS or 2 * beyond >= total:
            break
        if index - previous > gap:
            extent = previous + 1
    return extent


def to_csv(name: str, values: Rows, merged: Merged, decimal: str | None) -> str:
    """Convert cells to CSV text, and warn of those that have an error for a value.

    `decimal` is the user's decimal mark for numbers that were typed as text. The other numbers are
    written so that they keep their values under that mark, or under the one that will be detected.
    """
    texts = {value for row in values for value in row if isinstance(value, str)}
    if errors := set(filter(_IS_ERROR, texts)):
        _warn_of_errors(name, values, errors)
    has_commas = any(map(_DECIMAL_COMMA.fullmatch, texts))

    def text_of(value: object) -> str:
        if not isinstance(value, float):
            return " ".join(str(value).splitlines())  # So that line numbers equal row numbers.
        if value.is_integer() and abs(value) < 2**53:  # A workbook stores these as floats too.
            return str(int(value))
        text = str(value)
        if decimal == ",":
            return text.replace(".", ",")
        return text + "0" if has_commas and _LOOKS_GROUPED.fullmatch(text) else text

    rows = [list(map(text_of, row)) for row in values]
    _fill_merged(rows, merged)
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(rows)
    return output.getvalue()


def _warn_of_errors(name: str, rows: Rows, errors: set[str]) -> None:
    found = {
        cell_name((row, column)): value
        for row, values in enumerate(rows)
        for column, value in enumerate(values)
        if value in errors
    }
    if formulas := [cell for cell, value in found.items() if value == UNCALCULATED]:
        warn(
            f"{name}: no result was saved for the formula in {listed(formulas)}. Open the workbook "
            "in a spreadsheet program, and save it again."
        )
    if failed := [f"{cell}: {value}" for cell, value in found.items() if value != UNCALCULATED]:
        warn(f"{name}: some cells hold errors instead of values: {listed(failed)}.")


def _fill_merged(rows: list[list[str]], merged: Merged) -> None:
    """Repeat the value of each merged range where it stands for several cells of the table.

    A value applies to each row of its range, and a rank or a score also to each column. Other text
    that spans columns is a title or a heading. It is kept once, and so are the headings beside it.
    """
    first_row = next((index for index, row in enumerate(rows) if any(row)), 0)
    ranges = [
        (top, left, bottom, min(right + 1, len(rows[top])), rows[top][left])
        for (top, left), (bottom, right) in merged
        if top < len(rows) and left < len(rows[top]) and rows[top][left]
    ]
    heading_rows = {
        top
        for top, left, _, end, value in ranges
        if end > left + 1 and (top == first_row or not _IS_RANK(value))
    }
    for top, left, bottom, end, value in ranges:
        if top not in heading_rows or (top > first_row and _IS_RANK(value)):
            for row in filter(any, rows[top : bottom + 1]):
                row[left:end] = [value] * (end - left)
