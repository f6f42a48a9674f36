"""Get the sheets of an OpenDocument workbook (.ods) from its XML.

Calamine is not used here: it expands every sheet when it opens such a file, so one distant cell can
exhaust the memory, and it reports no merged ranges.
"""

import re
from collections.abc import Iterator
from datetime import date, datetime
from functools import partial
from itertools import product
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from nx_ytree._memory import check_memory
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.workbooks.cells import UNCALCULATED, Merged, Rows, Sheet, find_strays

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}
_TIME = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9.]+)S")
_MAX_SPACES = 1000
_BYTES_PER_CELL = 150


class _Block(NamedTuple):
    """A value that is repeated over a rectangle of cells."""

    rows: range
    columns: range
    value: object
    last: tuple[int, int]  # The last cell that its first one is merged with.


def sheets(name: str, content: IO[bytes]) -> list[Sheet]:
    found, hidden_styles = [], set()
    blocks: list[_Block] = []
    top = 0
    for _, element in iterparse(content):
        if element.tag == f"{_TABLE}table-row":
            rows = range(top, top := top + _count(element, "rows-repeated"))
            blocks += _blocks(element, rows)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            title = element.get(f"{_TABLE}name", "")
            is_visible = element.get(f"{_TABLE}style-name") not in hidden_styles
            found.append(Sheet(title, is_visible, partial(_expand, name, title, blocks)))
            blocks, top = [], 0
        elif element.tag == f"{_STYLE}style" and any(
            properties.get(f"{_TABLE}display") == "false" for properties in element
        ):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return found


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _blocks(row: Element, rows: range) -> Iterator[_Block]:
    left = 0
    for cell in row:
        columns = range(left, left := left + _count(cell, "columns-repeated"))
        if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) != "":
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            yield _Block(rows, columns, value, (rows.start + height - 1, columns.start + width - 1))


def _value(cell: Element) -> object:
    """Return a cell's value, which is not always what the cell displays."""
    if (value := cell.get(f"{_OFFICE}value")) is not None:
        shown = _text(cell) if cell.get(f"{_TABLE}formula") else ""
        return shown if shown.startswith(("#", "Err:")) else float(value)
    if value := cell.get(f"{_OFFICE}date-value"):
        return (datetime if "T" in value else date).fromisoformat(value)
    if time := _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        return ":".join(time.groups())
    if value := cell.get(f"{_OFFICE}boolean-value"):
        return value.lower() == "true"
    if cell.get(f"{_TABLE}formula") and not len(cell) and not cell.get(f"{_OFFICE}value-type"):
        return UNCALCULATED
    return cell.get(f"{_OFFICE}string-value") or _text(cell)


def _text(cell: Element) -> str:
    """Return the text of a cell's paragraphs, without any comment that is attached to it."""
    paragraphs = cell.findall(f"{_TEXT}p")
    for paragraph in paragraphs:
        for element in paragraph.iter():
            if element.tag in _SPACES:
                times = min(int(element.get(f"{_TEXT}c", 1)), _MAX_SPACES)
                element.text = _SPACES[element.tag] * times
    return "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs)


def _expand(name: str, title: str, blocks: list[_Block]) -> tuple[Rows, Merged]:
    size = sum(len(block.rows) * len(block.columns) for block in blocks)
    check_size(name, size, "cells")
    check_memory(size * _BYTES_PER_CELL, f"{name}: a sheet of {size:,} cells", "Save it as CSV.")
    cells = {at: block.value for block in blocks for at in product(block.rows, block.columns)}
    for stray in find_strays(name, title, cells):
        del cells[stray]
    height, width = (max((at[axis] + 1 for at in cells), default=0) for axis in (0, 1))
    rows = [[cells.get((row, column), "") for column in range(width)] for row in range(height)]
    ranges = (((block.rows.start, block.columns.start), block.last) for block in blocks)
    return rows, [(first, last) for first, last in ranges if first != last]
