"""The one place where a file's bytes become text."""

import codecs
import os
import re
import sys
import warnings

import attrs

from nx_ytree._messages import shown
from nx_ytree.exceptions import DataWarning, FormatError, OptionError
from nx_ytree.readwrite.text.limits import MOST, check_size
from nx_ytree.readwrite.text.paths import FilePath, access_error, checked_path

_MARKS = {  # UTF-32 comes first, because its mark begins with UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive. Save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\x93NUMPY": "a NumPy array. Load it with numpy.load",
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([-\w]{1,40})["']""")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


@attrs.frozen
class Source:
    """A file's text, with newlines for line ends."""

    name: str
    text: str
    unit: str = "line"  # What places in it count: JSON has entries, not lines.

    def at(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, {self.unit} {line}"

    def error(self, line: int | None, message: str) -> FormatError:
        return FormatError(f"{self.at(line)}: {message}")

    def line_of(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1


def warn(message: str) -> None:
    """Issue a `DataWarning` that points at the caller of the public function."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("nx_ytree.readwrite"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def read_source(path: FilePath, encoding: str | None) -> Source:
    name = checked_path(path)
    data = _read_bytes(name)
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise FormatError(f"{name} is not a text file: it is {what}.")
    text, guessed = _decode(name, data, encoding)
    # Writing CSV in text mode on Windows doubles the carriage return. Ctrl-Z ends DOS files.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    source = Source(name, text.replace("\ufeff", "").rstrip("\x1a"))
    check_size(name, source.text.count("\n"), "lines")
    if control := _CONTROL.search(source.text):
        raise source.error(
            source.line_of(control.start()),
            f"found the control character {shown(control[0])}, so this is not text. "
            "Save it as UTF-8, or name its encoding with encoding=.",
        )
    if not source.text or source.text.isspace():
        raise FormatError(f"{name} is empty.")
    if guessed and (word := re.search(r"[A-Za-z]{0,20}[^\x00-\x7f]+[A-Za-z]{0,20}", source.text)):
        warn(
            f"{name} is not UTF-8, so it was read as Windows-1252: line "
            f"{source.line_of(word.start())} has {shown(word[0])}. If that is misspelt, name the "
            'code page, as in encoding="cp1250".'
        )
    return source


def _read_bytes(name: str) -> bytes:
    try:
        with open(name, "rb") as file:
            # A pipe has no size, so it is read in pieces up to the limit.
            size, pieces = os.fstat(file.fileno()).st_size, []
            total = 0
            while max(size, total) <= MOST["bytes"] and (piece := file.read(2**22)):
                pieces.append(piece)
                total += len(piece)
    except OSError as error:
        raise access_error("read", name, error) from error
    check_size(name, max(size, total), "bytes")
    return b"".join(pieces)


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    codec = marked or encoding or _evident_encoding(data)
    try:
        return data.decode(codec or "utf-8"), False
    except UnicodeDecodeError as error:
        failure = error
    except (LookupError, TypeError, ValueError):
        raise OptionError(
            f"Cannot read {name}: {shown(codec)} is not a known text encoding. "
            'Pass one such as encoding="utf-8" or encoding="cp1252".'
        ) from None
    # A file with any accented letter in UTF-8 is damaged or mixed, not in a code page.
    if codec is None and not _has_utf8_letters(data):
        try:
            return data.decode("cp1252"), True
        except UnicodeDecodeError as error:
            failure = error
    before = data[: failure.start].decode(codec or "latin-1", "replace")
    line = len(re.findall(r"\r\n?|\n", before)) + 1
    raise FormatError(
        f"{name}, line {line}: the byte {data[failure.start : failure.start + 1]!r} is not valid "
        f"{codec or 'UTF-8'}. Save the file as UTF-8, or name its encoding with encoding=."
    )


def _evident_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows in its zero bytes, and XML may declare an encoding."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if abs(even - odd) > min(len(data), 4096) // 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARED.match(data)
    # Programs declare Unicode whatever they then write.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _has_utf8_letters(data: bytes) -> bool:
    return re.search(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]", data) is not None
