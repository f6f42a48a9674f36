"""Read a sheet of an Excel or OpenDocument workbook, and convert it to CSV text."""

import csv
import io
import re
import zipfile
import zlib

from nx_ytree._extras import require_extra
from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._options import bad_option
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.source import Source, check_size, either

# A cell that is not empty in a sheet's XML. The groups are its column letters and row number.
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^>]*(?<!/)>')
# How many sheets an error message lists.
_MAX_SUGGESTIONS = 8


def read_sheet(name: str, data: bytes, sheet: str | int | None) -> Source:
    """Return the sheet with this name or number as CSV text.

    By default, the sheet is the only one that is visible and not empty.
    """
    if isinstance(sheet, bool) or not isinstance(sheet, str | int | None):
        raise bad_option("sheet", "a sheet's name or number", sheet)
    if data.startswith(b"PK"):
        _check_archive(name, data)
    require_extra("excel", f"Reading the workbook {name}")
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if sheet is None:
            visible = [
                s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible
            ]
            title = _only_sheet(name, [t for t in visible if book.get_sheet_by_name(t).height])
        else:
            title = _find_sheet(name, book.sheet_names, sheet)
        cells = book.get_sheet_by_name(title)
        check_size(name, (cells.total_height + 1) * (cells.total_width + 1), "cells")
        rows = cells.to_python(skip_empty_area=False)
    except CalamineError as error:
        raise _unreadable_error(name, error) from None
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell_text, row) for row in rows)
    return Source(name, text.getvalue(), "row", title)


def _cell_text(value: object) -> str:
    """Return a cell's text on one line, so that line numbers equal row numbers.

    A workbook stores whole numbers as floats, so they are converted back.
    """
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return " ".join(str(value).splitlines())


def _only_sheet(name: str, titles: list[str]) -> str:
    if not titles:
        raise FormatError(f"{name} is empty.")
    if len(titles) > 1:
        choices = either(Option("sheet", title) for title in titles[:_MAX_SUGGESTIONS])
        raise FormatError(Message(f"{name} has {len(titles):,} sheets. Pass ", choices, "."))
    return titles[0]


def _find_sheet(name: str, titles: list[str], sheet: str | int) -> str:
    if isinstance(sheet, int) and 0 <= sheet < len(titles):
        return titles[sheet]
    for title in titles:
        if isinstance(sheet, str) and title.strip().casefold() == sheet.strip().casefold():
            return title
    raise FormatError(
        f"{name} has no sheet {shown(sheet)}, only {listed(titles)}.{did_you_mean(sheet, titles)}"
    )


def _check_archive(name: str, data: bytes) -> None:
    """Check the size limits before parsing, which allocates every cell up to the last one."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = archive.infolist()
        if not any(part.filename.startswith(("xl/", "content.xml")) for part in parts):
            raise FormatError(f"{name} is a zip archive, not a workbook. Unpack it first.")
        check_size(f"{name}, once unpacked", sum(part.file_size for part in parts), "bytes")
        for part in parts:
            if part.filename.startswith("xl/") and part.filename.endswith(".xml"):
                check_size(name, _cell_count(archive.read(part)), "cells")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise _unreadable_error(name, error) from None


def _cell_count(sheet: bytes) -> int:
    """Count the cells from A1 to the last row and the last column that hold a value."""
    # Column letters are a number in base 26. "@" comes before "A", and pads them as a zero.
    last_row, last_letters = 0, b""
    for cell in _FILLED_CELL.finditer(sheet):
        last_row = max(last_row, int(cell[2]))
        last_letters = max(last_letters, cell[1].rjust(3, b"@"))
    last_column = 0
    for letter in last_letters:
        last_column = 26 * last_column + letter - ord("@")
    return last_row * last_column


def _unreadable_error(name: str, error: Exception) -> FormatError:
    return FormatError(f"{name} cannot be read as a workbook: {error}. Save the sheet as CSV.")
