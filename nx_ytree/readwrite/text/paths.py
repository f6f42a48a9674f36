"""Validate file names, find formats from their suffixes, and report access errors."""

import os
from collections.abc import Mapping
from typing import Protocol, TypeAlias, runtime_checkable

from typing_extensions import TypeIs

from nx_ytree._messages import shown
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FileAccessError, MissingFileError, OptionError, WrongTypeError
from nx_ytree.readwrite.text.source import either


@runtime_checkable
class OpenFile(Protocol):
    """A file that is open for reading, as text or as bytes."""

    def read(self, size: int = ..., /) -> str | bytes: ...


FilePath: TypeAlias = str | os.PathLike[str]
FileSource: TypeAlias = FilePath | OpenFile


def checked_path(path: object) -> str:
    """Validate a path and return it as a string, with "~" expanded."""
    if not isinstance(path, str | os.PathLike):
        raise WrongTypeError(f"path must be a file's name or a Path, not {shown(path)}.")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise FileAccessError(f"{shown(name)} is not a valid file name.")
    return os.path.expanduser(name)


def is_open_file(path: object) -> TypeIs[OpenFile]:
    return isinstance(path, OpenFile) and not isinstance(path, str | os.PathLike)


def file_name(path: FileSource) -> str:
    """Return the name to use for a file in messages, or "<file>" for an open file without one."""
    if not is_open_file(path):
        return checked_path(path)
    name = getattr(path, "name", None)
    return os.fsdecode(name) if name and isinstance(name, str | bytes | os.PathLike) else "<file>"


def suffix_of(name: str) -> str:
    """Return the suffix in lower case, ignoring ".gz". For "run.trec.gz" it is ".trec"."""
    return os.path.splitext(name.lower().removesuffix(".gz"))[1]


def access_error(verb: str, name: str, error: OSError) -> FileAccessError:
    """Convert an `OSError` to a `FileAccessError`. `verb` is "read" or "write"."""
    if isinstance(error, FileNotFoundError):
        reason = "there is no such file" if verb == "read" else "its folder does not exist"
        converted: FileAccessError = MissingFileError(f"Cannot {verb} {name}: {reason}.")
    else:
        converted = FileAccessError(f"Cannot {verb} {name}: {error.strerror or error}.")
    converted.errno = error.errno
    return converted


def named_format(path: FileSource, format: str | None, by_suffix: Mapping[str, str]) -> str | None:
    """Return `format` if it is given, or else the format of the file's suffix, or None."""
    if format is not None:
        check_choice("format", format, tuple(dict.fromkeys(by_suffix.values())))
    return format or by_suffix.get(suffix_of(file_name(path)))


def output_format(path: FilePath, format: str | None, by_suffix: Mapping[str, str]) -> str:
    """Return the format to write. Raise an error if neither `format` nor the suffix gives one."""
    name = checked_path(path)
    chosen = named_format(name, format, by_suffix)
    if chosen and (format or not name.lower().endswith(".gz")):
        return chosen
    raise OptionError(
        Message(
            f"The name {name} does not say which format to write. ",
            f"End it in one of {', '.join(by_suffix)}, or pass ",
            either(Option("format", known) for known in dict.fromkeys(by_suffix.values())),
            ".",
        )
    )
