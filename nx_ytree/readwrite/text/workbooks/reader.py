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
from nx_ytree.readwrite.text.workbooks import opendocument
from nx_ytree.readwrite.text.workbooks.cells import Merged, Rows, Sheet, to_csv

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
    damage: tuple[type[Exception], ...] = (*_ARCHIVE_ERRORS, *_XML_ERRORS)
    try:
        archive = _checked_archive(name, data) if data.startswith(b"PK") else None
        if archive and "content.xml" in archive.namelist():
            sheets = opendocument.sheets(name, archive.open("content.xml"))
        else:
            require_extra("excel", f"Reading the workbook {name}")
            from python_calamine import CalamineError

            from nx_ytree.readwrite.text.workbooks import excel

            damage += (CalamineError,)
            sheets = excel.sheets(name, data)
        title, rows, merged = (
            _only_used(name, sheets) if sheet is None else _named(name, sheets, sheet)
        )
    except YTreeError:
        raise
    except damage as error:
        fault = f"{name} cannot be read as a workbook: {error}."
        raise FormatError(f"{fault} Save the sheet as CSV.") from None
    return Source(name, to_csv(name, rows, merged, decimal), "row", title)


def _checked_archive(name: str, data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = archive.infolist()
    if not any(part.filename.startswith(("xl/", "content.xml")) for part in parts):
        raise FormatError(f"{name} is a zip archive, not a workbook. Unpack it first.")
    check_size(f"{name}, once unpacked", sum(part.file_size for part in parts), "bytes")
    return archive


def _only_used(name: str, sheets: list[Sheet]) -> tuple[str, Rows, Merged]:
    visible = ((sheet.title, *sheet.read()) for sheet in sheets if sheet.is_visible)
    used = [(title, rows, merged) for title, rows, merged in visible if rows]
    if not used:
        raise FormatError(f"{name} is empty.")
    if len(used) > 1:
        choices = either(Option("sheet", title) for title, *_ in used[:_MAX_SUGGESTIONS])
        raise FormatError(Message(f"{name} has {len(used):,} sheets. Pass ", choices, "."))
    return used[0]


def _named(name: str, sheets: list[Sheet], wanted: str | int) -> tuple[str, Rows, Merged]:
    key = wanted.strip().casefold() if isinstance(wanted, str) else wanted
    for number, (title, _, read) in enumerate(sheets):
        if key in (number, title.strip().casefold()):
            return title, *read()
    titles = [sheet.title for sheet in sheets]
    fault = f"{name} has no sheet {shown(wanted)}, only {listed(titles)}."
    raise FormatError(fault + did_you_mean(wanted, titles))
