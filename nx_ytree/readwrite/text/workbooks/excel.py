"""Get the sheets of an Excel workbook from Calamine.

Calamine returns errors and uncalculated formulas as empty cells, and allocates every cell up to the
last one that is used. So a sheet of an .xlsx file is first edited in memory: such values become
text, and stray cells are removed. The binary formats, .xls and .xlsb, get a warning instead.
"""

import io
import posixpath
import re
import zipfile
from functools import cache, partial
from itertools import product
from typing import cast
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from nx_ytree._messages import warn
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.workbooks import cells
from nx_ytree.readwrite.text.workbooks.cells import UNCALCULATED, Merged, Position, Rows, Sheet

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
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    read = partial(_read, name, data, book)
    return [
        Sheet(sheet.name, sheet.visible == SheetVisibleEnum.Visible, partial(read, sheet.name))
        for sheet in book.sheets_metadata
    ]


def _read(name: str, data: bytes, book: CalamineWorkbook, title: str) -> tuple[Rows, Merged]:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    part = archive and _part_of_sheet(archive, title)
    if archive and part:
        original = archive.read(part)
        if (edited := _without_strays(name, title, _with_errors_as_text(original))) != original:
            book = CalamineWorkbook.from_filelike(_with_part_replaced(archive, part, edited))
    sheet = book.get_sheet_by_name(title)
    check_size(name, (sheet.total_height + 1) * (sheet.total_width + 1), "cells")
    rows = cast(Rows, sheet.to_python(skip_empty_area=False))
    if sheet.start and not part:
        used = product(range(sheet.start[0], len(rows)), range(sheet.start[1], len(rows[0])))
        if blank := next(((row, column) for row, column in used if rows[row][column] == ""), None):
            warn(
                f"{name}: {cells.cell_name(blank)} is read as blank, but in this format so is an "
                "error such as #DIV/0!. To have errors found, save the workbook as .xlsx."
            )
    return rows, sheet.merged_cell_ranges or ()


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


def _without_strays(name: str, title: str, xml: bytes) -> bytes:
    def position(cell: re.Match[bytes]) -> Position:
        return int(cell[2]) - 1, _column_index(cell[1])

    if strays := cells.find_strays(name, title, list(map(position, _FILLED_CELL.finditer(xml)))):
        return _FILLED_CELL.sub(lambda cell: b"" if position(cell) in strays else cell[0], xml)
    return xml


@cache
def _column_index(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number - 1


def _with_part_replaced(archive: zipfile.ZipFile, part: str, content: bytes) -> io.BytesIO:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, content if name == part else archive.read(name))
    data.seek(0)
    return data
