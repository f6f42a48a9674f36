"""File names: their checks, their errors, and the formats that their suffixes stand for."""

import os
from collections.abc import Iterable, Mapping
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
    if not isinstance(path, str | os.PathLike):
        raise WrongTypeError(f"path must be a file's name or a Path, not {shown(path)}.")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise FileAccessError(f"{shown(name)} is not a possible name for a file.")
    return os.path.expanduser(name)


def is_open_file(path: object) -> TypeIs[OpenFile]:
    return isinstance(path, OpenFile) and not isinstance(path, str | os.PathLike)


def file_name(path: FileSource) -> str:
    """What messages call a file. An open one may have no name."""
    if not is_open_file(path):
        return checked_path(path)
    name = getattr(path, "name", None)
    return os.fsdecode(name) if name and isinstance(name, str | bytes | os.PathLike) else "<file>"


def suffix_of(name: str) -> str:
    """The suffix that tells the format: that of "run.trec.gz" is ".trec"."""
    return os.path.splitext(name.lower().removesuffix(".gz"))[1]


def access_error(verb: str, name: str, error: OSError) -> FileAccessError:
    """Our error for the system's."""
    if isinstance(error, FileNotFoundError):
        fault = "there is no such file" if verb == "read" else "its folder does not exist"
        ours: FileAccessError = MissingFileError(f"Cannot {verb} {name}: {fault}.")
    else:
        ours = FileAccessError(f"Cannot {verb} {name}: {error.strerror or error}.")
    ours.errno = error.errno
    return ours


def named_format(
    path: FileSource, format: str | None, by_suffix: Mapping[str, str], also: Iterable[str] = ()
) -> str | None:
    """The format that was asked for, or else the one that the suffix stands for."""
    if format is not None:
        check_choice("format", format, (*dict.fromkeys(by_suffix.values()), *also))
    return format or by_suffix.get(suffix_of(file_name(path)))


def output_format(path: FilePath, format: str | None, by_suffix: Mapping[str, str]) -> str:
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
