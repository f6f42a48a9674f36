"""Get the sheets of an Excel workbook from Calamine.

Calamine returns errors and uncalculated formulas as empty cells, and allocates every cell up to the
last one that is used. So a sheet of an .xlsx file is first edited in memory: such values become
text, and stray cells are removed.
"""

import io
import posixpath
import re
import zipfile
from collections import Counter
from functools import cache, partial
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.workbooks.cells import UNCALCULATED, Cells, Position, Sheet, table_size

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_PREFIX = rb"(?:\w++:)?"  # Some programs give every tag the prefix of a namespace.
# A cell that is not empty. The groups are its column letters and its row number.
_FILLED_CELL = re.compile(
    rb"""<%bc\s[^>]*?\br=["']([A-Z]{1,3})([0-9]{1,9})["'][^>]*+(?<!/)>(?!</).*?</%bc>"""
    % (_PREFIX, _PREFIX),
    re.DOTALL,
)
_ERROR_TYPE = re.compile(rb"""t=["']e["'](?=[^<>]*+>)""")
_FORMULA_TAG = re.compile(rb"[<:]f[\s>/]")
# A cell with a formula and no value. An empty value is a result only if the cell's type is text.
_UNCALCULATED_CELL = re.compile(
    rb"<(?P<prefix>%b)c\b(?P<attributes>[^>]*+)(?<!/)>\s*+" % _PREFIX
    + rb"<(?P=prefix)f\b[^>]*+>(?:[^<]*+</(?P=prefix)f>)?\s*+"
    + rb"(?P<value><(?P=prefix)v\s*+/>|<(?P=prefix)v></(?P=prefix)v>)?\s*+</(?P=prefix)c>"
)
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")


def sheets(name: str, data: bytes) -> list[Sheet]:
    from python_calamine import SheetVisibleEnum

    book = _open(data)
    return [
        Sheet(
            sheet.name,
            sheet.visible == SheetVisibleEnum.Visible,
            partial(_read, name, data, book, sheet.name),
        )
        for sheet in book.sheets_metadata
    ]


def _open(data: bytes) -> "CalamineWorkbook":
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _read(name: str, data: bytes, book: "CalamineWorkbook", title: str) -> Cells:
    strays: list[Position] = []
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive and (part := _part_of_sheet(archive, title)):
        original = archive.read(part)
        edited, strays = _without_strays(name, _with_errors_as_text(original))
        if edited != original:
            book = _open(_with_part_replaced(archive, part, edited))
    sheet = book.get_sheet_by_name(title)
    check_size(name, (sheet.total_height + 1) * (sheet.total_width + 1), "cells")
    rows = sheet.to_python(skip_empty_area=False)
    return Cells(rows, sheet.merged_cell_ranges or (), strays)  # type: ignore[arg-type]


def _part_of_sheet(archive: zipfile.ZipFile, title: str) -> str | None:
    """Return the name of the XML file that holds a sheet, or None in a binary workbook."""
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}
    index, relations = parts.get("xl/workbook.xml"), parts.get("xl/_rels/workbook.xml.rels")
    if index is None or relations is None:
        return None
    ids = [
        value
        for sheet in ElementTree.fromstring(archive.read(index)).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if sheet.get("name") == title and key.endswith("}id")
    ]
    for relation in ElementTree.fromstring(archive.read(relations)):
        if relation.get("Id") in ids:
            target = relation.get("Target", "").lower().removeprefix("xl/")
            return parts.get(posixpath.normpath(posixpath.join("/xl", target))[1:])
    return None


def _with_errors_as_text(xml: bytes) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        if cell["value"] and _TYPE.findall(cell["attributes"]) == [b"str"]:
            return cell[0]
        attributes = _TYPE.sub(b"", cell["attributes"])
        return b'<c%b t="str"><v>%b</v></c>' % (attributes, UNCALCULATED.encode())

    if _FORMULA_TAG.search(xml):
        xml = _UNCALCULATED_CELL.sub(as_text, xml)
    return _ERROR_TYPE.sub(b't="str"', xml)


def _without_strays(name: str, xml: bytes) -> tuple[bytes, list[Position]]:
    """Remove the cells that are far from the others, and also return their positions."""
    rows: Counter[int] = Counter()
    columns: Counter[int] = Counter()
    for cell in _FILLED_CELL.finditer(xml):
        rows[int(cell[2]) - 1] += 1
        columns[_column_index(cell[1])] += 1
    height, width = table_size(name, rows, columns)
    strays: list[Position] = []

    def unless_stray(cell: re.Match[bytes]) -> bytes:
        row, column = int(cell[2]) - 1, _column_index(cell[1])
        if row < height and column < width:
            return cell[0]
        strays.append((row, column))
        return b""

    if rows and (max(rows) >= height or max(columns) >= width):
        xml = _FILLED_CELL.sub(unless_stray, xml)
    return xml, strays


@cache
def _column_index(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _with_part_replaced(archive: zipfile.ZipFile, part: str, content: bytes) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, content if name == part else archive.read(name))
    return data.getvalue()
