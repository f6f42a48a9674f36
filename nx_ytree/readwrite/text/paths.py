"""Validate file names, find formats from their suffixes, and report access errors."""

import os
from collections.abc import Mapping
from typing import Protocol, TypeAlias, runtime_checkable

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


def output_format(path: FilePath, format: str | None, by_suffix: Mapping[str, str]) -> str:
    """Return the format to write. Raise an error if neither `format` nor the suffix gives one."""
    name, formats = checked_path(path), tuple(dict.fromkeys(by_suffix.values()))
    if format is not None:
        check_choice("format", format, formats)
    if chosen := format or by_suffix.get(os.path.splitext(name.lower())[1]):
        return chosen
    raise OptionError(
        Message(
            f"The name {name} does not say which format to write. ",
            f"End it in one of {', '.join(by_suffix)}, or pass ",
            either(Option("format", known) for known in formats),
            ".",
        )
    )
