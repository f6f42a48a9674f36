"""File names: their checks, their errors, and the formats that their suffixes stand for."""

import os
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from nx_ytree._messages import check_choice, shown
from nx_ytree.exceptions import FileAccessError, MissingFileError, OptionError, WrongTypeError

FilePath: TypeAlias = str | os.PathLike[str]


def checked_path(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise WrongTypeError(f"path must be a file's name or a Path, not {shown(path)}.")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise FileAccessError(f"{shown(name)} is not a possible name for a file.")
    return os.path.expanduser(name)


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
    path: FilePath, format: str | None, by_suffix: Mapping[str, str], also: Iterable[str] = ()
) -> str | None:
    """The format that was asked for, or else the one that the suffix stands for."""
    if format is not None:
        check_choice("format", format, (*dict.fromkeys(by_suffix.values()), *also))
    return format or by_suffix.get(os.path.splitext(checked_path(path))[1].lower())


def output_format(path: FilePath, format: str | None, by_suffix: Mapping[str, str]) -> str:
    if chosen := named_format(path, format, by_suffix):
        return chosen
    options = ", ".join(f'format="{name}"' for name in dict.fromkeys(by_suffix.values()))
    raise OptionError(
        f"The name {checked_path(path)} does not say which format to write. "
        f"End it in one of {', '.join(by_suffix)}, or pass one of {options}."
    )
