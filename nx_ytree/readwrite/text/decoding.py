"""Decode files: bytes to text, and JSON text to values.

Every reader gets its text from `read_source`, so compression, encodings, line endings and size
limits are handled in the same way for all formats.
"""

import codecs
import io
import json
import os
import re
from collections import Counter
from typing import Any, cast

from nx_ytree._messages import shown, warn
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import FileAccessError, FormatError, OptionError
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.paths import FileSource, OpenFile, access_error, checked_path
from nx_ytree.readwrite.text.source import MAX_SIZE, Source, check_size

_BYTE_ORDER_MARKS = {  # UTF-32 comes first, because its mark starts with the mark of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_GZIP_SIGNATURE = b"\x1f\x8b"
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # A zip archive, or an old .xls file.
_BINARY_SIGNATURES = {
    b"\x93NUMPY": Message("a NumPy array.", Advice(" Load it with numpy.load.")),
    b"PAR1\x15": Message("a Parquet table.", Advice(" Load it for Profile.from_frame.")),
    b"\xfd7zXZ": Message("compressed with xz. Unpack it first."),
    b"BZh91AY": Message("compressed with bzip2. Unpack it first."),
}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([-\w]{1,40})["']""")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")  # Or punctuation.
_CODE_FENCE = re.compile(r"```\w*(\n(?:(?!```).*\n)*+)```\s*")  # A Markdown code block.
_CONTROL_CHARACTERS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x20))]
_SCAN_CHUNK = 2**15  # Small enough to stay in the CPU cache during repeated searches.
_MIN_READ_BYTES = 2**22  # How much to read at a time from a file of unknown size.
_UTF16_SAMPLE_BYTES = 4096
_SAVE_AS_UTF8 = Message("Save it as UTF-8, or name its encoding with ", Option("encoding"), ".")


def read_source(
    path: FileSource,
    encoding: str | None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Source:
    """Read a file and return its text, with all line endings converted to newlines.

    `path` may be an open file, and its content may be compressed with gzip. A sheet of a workbook
    is returned as CSV text, whose numbers have the `decimal` mark. Issues a `DataWarning` if the
    encoding had to be guessed.
    """
    name, content = _read_file(path)
    if isinstance(content, bytes) and content.startswith(_GZIP_SIGNATURE):
        content = _decompress(name, content)
    if isinstance(content, bytes) and content.startswith(_WORKBOOK_SIGNATURES):
        from nx_ytree.readwrite.text.workbooks.reader import read_sheet

        return read_sheet(name, content, sheet, decimal)
    if sheet is not None:
        raise OptionError(Message(f"{name} is not a workbook, so leave out ", Option("sheet"), "."))
    text, guessed = (
        (content, False) if isinstance(content, str) else _decode(name, content, encoding)
    )
    if "\r" in text:  # Writing CSV in text mode on Windows doubles the carriage return.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```") and (fenced := _CODE_FENCE.fullmatch(text)):
        text = fenced[1]
    source = Source(name, text.replace("\ufeff", "").rstrip("\x1a"))  # Ctrl-Z ends DOS files.
    _check_text(source)
    if guessed and (word := re.search(r"[A-Za-z]{0,20}[^\x00-\x7f]+[A-Za-z]{0,20}", source.text)):
        found = f"line {source.line_of(word.start())} has {shown(word[0])}"
        hint = Message("name the code page, as in ", Option("encoding", "cp1250"), ".")
        fault = f"{name} is not UTF-8, so it was read as Windows-1252: {found}."
        warn(Message(f"{fault} If that is misspelt, ", hint))
    return source


def load_json(source: Source) -> object:
    """Parse the text as JSON. Keys are tidied, and a repeated key raises an error."""

    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        fields = {normalise_text(key): value for key, value in pairs}
        if len(fields) < len(pairs):
            key = Counter(normalise_text(key) for key, _ in pairs).most_common(1)[0][0]
            raise source.error(None, f"an object has the key {shown(key)} twice. Keep one.")
        return fields

    check_size(source.name, source.text.count(","), "cells")
    try:
        return json.loads(source.text, object_pairs_hook=without_repeats, strict=False)
    except json.JSONDecodeError as error:
        raise FormatError(
            f"{source.at(error.lineno)}, column {error.colno}: this is not valid JSON: "
            f"{error.msg.removesuffix(' at')}."
        ) from None
    except RecursionError:
        raise source.error(None, "the JSON is nested too deeply for a tree or rankings.") from None
    except FormatError:
        raise
    except ValueError:
        raise source.error(None, "a number has too many digits.") from None


def json_field(fields: dict[str, object], *names: str) -> object:
    """Return a JSON object's value for the first of `names` that it has, or None.

    `names` are in lower case. An exact match is preferred, but keys in any case are accepted.
    """
    for name in names:
        if name in fields:
            return fields[name]
    return next((value for key, value in fields.items() if key.casefold() in names), None)


def _check_text(source: Source) -> None:
    """Raise an error if the text is blank, has too many lines or has a control character."""
    text = source.text
    if len(text) > MAX_SIZE["lines"]:
        check_size(source.name, text.count("\n"), "lines")
    # A separate search for each character is several times faster than one regular expression.
    for start in range(0, len(text), _SCAN_CHUNK):
        part = text[start : start + _SCAN_CHUNK]
        if offsets := [start + at for at in map(part.find, _CONTROL_CHARACTERS) if at >= 0]:
            raise source.error(
                source.line_of(min(offsets)),
                f"found the control character {shown(text[min(offsets)])}, so this is not text. ",
                _SAVE_AS_UTF8,
            )
    if not text or text.isspace():
        raise FormatError(f"{source.name} is empty.")


def _read_file(path: FileSource) -> tuple[str, str | bytes]:
    """Return a file's name and content, and convert any failure to one of this package's errors."""
    is_open = isinstance(path, OpenFile) and not isinstance(path, str | os.PathLike)
    name = _name_of_open_file(path) if is_open else checked_path(path)
    try:
        if is_open:
            return name, _read_within_limit(name, cast(OpenFile, path))
        with open(name, "rb") as file:
            check_size(name, size := os.fstat(file.fileno()).st_size, "bytes")
            return name, _read_within_limit(name, file, size)
    except FormatError:
        raise
    except UnicodeError as error:
        raise FormatError(f'Cannot read {name} as text: {error}. Open it with "rb".') from None
    except io.UnsupportedOperation:
        raise FileAccessError(f"Cannot read {name}: it is not open for reading.") from None
    except OSError as error:
        raise access_error("read", name, error) from error
    except (ValueError, EOFError) as error:  # A closed file, or a truncated archive.
        raise FileAccessError(f"Cannot read {name}: {str(error).rstrip('.')}.") from error


def _name_of_open_file(file: object) -> str:
    name = getattr(file, "name", None)
    return os.fsdecode(name) if name and isinstance(name, str | bytes | os.PathLike) else "<file>"


def _read_within_limit(name: str, file: OpenFile, size: int = 0) -> str | bytes:
    """Read in pieces, and raise an error as soon as the limit on bytes is exceeded.

    `size` is the expected size. It is 0 for a pipe or a compressed file, whose size is unknown.
    """
    pieces: list[Any] = []
    total = 0
    while piece := file.read(min(max(size - total, _MIN_READ_BYTES), MAX_SIZE["bytes"] + 1)):
        check_size(name, total := total + len(piece), "bytes")
        pieces.append(piece)
    return "".join(pieces) if pieces and isinstance(pieces[0], str) else b"".join(pieces)


def _decompress(name: str, data: bytes) -> str | bytes:
    import gzip
    import zlib

    try:
        return _read_within_limit(f"{name}, once unpacked", gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise FormatError(f"{name} is a damaged gzip file: {error}.") from None


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, bool]:
    """Return the text, and whether its encoding was guessed to be Windows-1252.

    A byte-order mark takes priority over `encoding`, which takes priority over detection.
    """
    for start, what in _BINARY_SIGNATURES.items():
        if data.startswith(start):
            raise FormatError(Message(f"{name} is not a text file: it is ", what))
    marked = (codec for mark, codec in _BYTE_ORDER_MARKS.items() if data.startswith(mark))
    codec = next(marked, encoding) or _detect_encoding(data)
    try:
        return data.decode(codec or "utf-8"), False
    except UnicodeDecodeError as error:
        failure = error
    except (LookupError, TypeError, ValueError):
        fault = f"Cannot read {name}: {shown(codec)} is not a known text encoding."
        hint = Option("encoding", "cp1252")
        raise OptionError(Message(f"{fault} Pass one such as ", hint, ".")) from None
    # If some accented letters are valid UTF-8, the file is damaged UTF-8 and not Windows-1252.
    if codec is None and not _UTF8_LETTER.search(data):
        try:
            return data.decode("cp1252"), True
        except UnicodeDecodeError as error:
            failure = error
    before = data[: failure.start].decode(codec or "latin-1", "replace")
    line = len(re.findall(r"\r\n?|\n", before)) + 1
    byte = data[failure.start : failure.start + 1]
    fault = f"{name}, line {line}: the byte {byte!r} is not valid {codec or 'UTF-8'}. "
    raise FormatError(Message(fault, _SAVE_AS_UTF8))


def _detect_encoding(data: bytes) -> str | None:
    """Return the encoding that the content shows, or None.

    In UTF-16, ASCII characters put a zero in every second byte. XML may declare its encoding.
    """
    sample = data[:_UTF16_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) // 16:  # More than one character in eight is ASCII.
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _XML_ENCODING.match(data)
    # Some programs declare UTF-8 or UTF-16 whatever they really write, so that is not trusted.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None
