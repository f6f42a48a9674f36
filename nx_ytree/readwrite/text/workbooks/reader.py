"""Open an Excel or OpenDocument workbook, and choose one of its sheets."""

import io
import zipfile
import zlib
from xml.etree.ElementTree import ParseError

from nx_ytree._extras import require_extra
from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._options import bad_option
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError, YTreeError
from nx_ytree.readwrite.text.source import Source, check_size, either
from nx_ytree.readwrite.text.workbooks import excel, opendocument
from nx_ytree.readwrite.text.workbooks.cells import Cells, Sheet, to_source

# How many sheets an error message lists.
_MAX_SUGGESTIONS = 8
# What a damaged archive, or damaged XML in it, can raise.
_ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError)
_XML_ERRORS = (ParseError, ValueError, OverflowError)


def read_sheet(name: str, data: bytes, sheet: str | int | None, decimal: str | None) -> Source:
    """Return the sheet with this name or number as CSV text.

    By default, the sheet is the only one that is visible and not empty.
    """
    if isinstance(sheet, bool) or not isinstance(sheet, str | int | None):
        raise bad_option("sheet", "a sheet's name or number", sheet)
    try:
        archive = _checked_archive(name, data) if data.startswith(b"PK") else None
        if archive and "content.xml" in archive.namelist():
            title, cells = _choose(
                name, opendocument.sheets(name, archive.open("content.xml")), sheet
            )
        else:
            require_extra("excel", f"Reading the workbook {name}")
            from python_calamine import CalamineError

            try:
                title, cells = _choose(name, excel.sheets(name, data), sheet)
            except CalamineError as error:
                raise _unreadable_error(name, error) from None
    except YTreeError:
        raise
    except (*_ARCHIVE_ERRORS, *_XML_ERRORS) as error:
        raise _unreadable_error(name, error) from None
    return to_source(name, title, cells, decimal)


def _checked_archive(name: str, data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.infolist()
    if not any(part.filename.startswith(("xl/", "content.xml")) for part in parts):
        raise FormatError(f"{name} is a zip archive, not a workbook. Unpack it first.")
    check_size(f"{name}, once unpacked", sum(part.file_size for part in parts), "bytes")
    return archive


def _choose(name: str, sheets: list[Sheet], wanted: str | int | None) -> tuple[str, Cells]:
    """Return the title and the cells of the wanted sheet, or by default of the only one in use."""
    if wanted is not None:
        sheet = sheets[_find_sheet(name, [sheet.title for sheet in sheets], wanted)]
        return sheet.title, sheet.read()
    visible = ((sheet.title, sheet.read()) for sheet in sheets if sheet.is_visible)
    used = [(title, cells) for title, cells in visible if cells.rows]
    if not used:
        raise FormatError(f"{name} is empty.")
    if len(used) > 1:
        choices = either(Option("sheet", title) for title, _ in used[:_MAX_SUGGESTIONS])
        raise FormatError(Message(f"{name} has {len(used):,} sheets. Pass ", choices, "."))
    return used[0]


def _find_sheet(name: str, titles: list[str], sheet: str | int) -> int:
    if isinstance(sheet, int) and 0 <= sheet < len(titles):
        return sheet
    for index, title in enumerate(titles):
        if isinstance(sheet, str) and title.strip().casefold() == sheet.strip().casefold():
            return index
    raise FormatError(
        f"{name} has no sheet {shown(sheet)}, only {listed(titles)}.{did_you_mean(sheet, titles)}"
    )


def _unreadable_error(name: str, error: Exception) -> FormatError:
    return FormatError(f"{name} cannot be read as a workbook: {error}. Save the sheet as CSV.")
