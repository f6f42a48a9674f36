"""The one place where a file's bytes become text."""

import codecs
import io
import os
import re

from nx_ytree._messages import shown, warn
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import FileAccessError, FormatError, OptionError
from nx_ytree.readwrite.text.paths import (
    FileSource,
    OpenFile,
    access_error,
    file_name,
    is_open_file,
)
from nx_ytree.readwrite.text.source import MOST, Source, check_size

__all__ = ["Source", "read_source"]

_MARKS = {  # UTF-32 comes first, because its mark begins with UTF-16's.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_GZIP = b"\x1f\x8b"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TEXT = {
    b"\x93NUMPY": Message("a NumPy array.", Advice(" Load it with numpy.load.")),
    b"PAR1\x15": Message("a Parquet table.", Advice(" Load it for Profile.from_frame.")),
    b"\xfd7zXZ": Message("compressed with xz. Unpack it first."),
    b"BZh91AY": Message("compressed with bzip2. Unpack it first."),
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([-\w]{1,40})["']""")
_FENCED = re.compile(r"```\w*(\n(?:(?!```).*\n)*+)```\s*")  # As copied from Markdown.
_CONTROLS = [chr(code) for code in (*range(0x09), *range(0x0E, 0x20))]
_CACHED_CHARACTERS = 2**15
_SAVE_AS_UTF8 = Message("Save it as UTF-8, or name its encoding with ", Option("encoding"), ".")


def read_source(path: FileSource, encoding: str | None, sheet: str | int | None = None) -> Source:
    """The text of a file, which may be open already, compressed with gzip, or a workbook."""
    name = file_name(path)
    content = _content(name, path)
    if isinstance(content, bytes) and content.startswith(_GZIP):
        content = _unpacked(name, content)
    if isinstance(content, bytes) and content.startswith(_WORKBOOKS):
        from nx_ytree.readwrite.text.workbooks import read_sheet

        return read_sheet(name, content, sheet)
    if sheet is not None:
        raise OptionError(Message(f"{name} is no workbook, so leave out ", Option("sheet"), "."))
    text, guessed = (
        (content, False) if isinstance(content, str) else _decode(name, content, encoding)
    )
    if "\r" in text:  # Writing CSV in text mode on Windows doubles the carriage return.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.startswith("```") and (fenced := _FENCED.fullmatch(text)):
        text = fenced[1]
    source = Source(name, text.replace("\ufeff", "").rstrip("\x1a"))  # Ctrl-Z ends DOS files.
    _check_text(source)
    if guessed and (word := re.search(r"[A-Za-z]{0,20}[^\x00-\x7f]+[A-Za-z]{0,20}", source.text)):
        warn(
            Message(
                f"{name} is not UTF-8, so it was read as Windows-1252: line ",
                f"{source.line_of(word.start())} has {shown(word[0])}. ",
                "If that is misspelt, name the code page, as in ",
                Option("encoding", "cp1250"),
                ".",
            )
        )
    return source


def _check_text(source: Source) -> None:
    text = source.text
    lines = 0
    # One search for each character is several times as fast as a pattern for all.
    for start in range(0, len(text), _CACHED_CHARACTERS):
        part = text[start : start + _CACHED_CHARACTERS]
        if len(text) > MOST["lines"]:
            check_size(source.name, lines := lines + part.count("\n"), "lines")
        if offsets := [start + at for at in map(part.find, _CONTROLS) if at >= 0]:
            raise source.error(
                source.line_of(min(offsets)),
                f"found the control character {shown(text[min(offsets)])}, so this is not text. ",
                _SAVE_AS_UTF8,
            )
    if not text or text.isspace():
        raise FormatError(f"{source.name} is empty.")


def _content(name: str, path: FileSource) -> str | bytes:
    try:
        if is_open_file(path):
            return _read_within_limit(name, path)
        with open(name, "rb") as file:
            check_size(name, size := os.fstat(file.fileno()).st_size, "bytes")
            return _read_within_limit(name, file, size)
    except FormatError:
        raise
    except UnicodeError as error:
        raise FormatError(f'Cannot read {name} as text: {error}. Open it with "rb".') from None
    except io.UnsupportedOperation:
        raise FileAccessError(f"Cannot read {name}: it is not open for reading.") from None
    except OSError as error:
        raise access_error("read", name, error) from error
    except (ValueError, EOFError) as error:  # It is closed, or unpacks something that is cut.
        raise FileAccessError(f"Cannot read {name}: {str(error).rstrip('.')}.") from error


def _read_within_limit(name: str, file: OpenFile, size: int = 0) -> str | bytes:
    """A pipe or a compressed file has no size, so it is read in pieces."""
    texts: list[str] = []
    data: list[bytes] = []
    total = 0
    while piece := file.read(min(max(size - total, 2**22), MOST["bytes"] + 1)):
        total += len(piece)
        check_size(name, total, "bytes")
        if isinstance(piece, str):
            texts.append(piece)
        else:
            data.append(piece)
    return "".join(texts) or b"".join(data)


def _unpacked(name: str, data: bytes) -> str | bytes:
    import gzip
    import zlib

    try:
        return _read_within_limit(f"{name}, once unpacked", gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise FormatError(f"{name} is a damaged gzip file: {error}.") from None


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page had to be guessed."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise FormatError(Message(f"{name} is not a text file: it is ", what))
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    codec = marked or encoding or _evident_encoding(data)
    try:
        return data.decode(codec or "utf-8"), False
    except UnicodeDecodeError as error:
        failure = error
    except (LookupError, TypeError, ValueError):
        raise OptionError(
            Message(
                f"Cannot read {name}: {shown(codec)} is not a known text encoding. ",
                "Pass one such as ",
                Option("encoding", "cp1252"),
                ".",
            )
        ) from None
    # A file with any accented letter in UTF-8 is damaged or mixed, not in a code page.
    if codec is None and not _has_utf8_letters(data):
        try:
            return data.decode("cp1252"), True
        except UnicodeDecodeError as error:
            failure = error
    before = data[: failure.start].decode(codec or "latin-1", "replace")
    line = len(re.findall(r"\r\n?|\n", before)) + 1
    byte = data[failure.start : failure.start + 1]
    fault = f"{name}, line {line}: the byte {byte!r} is not valid {codec or 'UTF-8'}. "
    raise FormatError(Message(fault, _SAVE_AS_UTF8))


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
