"""The files that `-o` and `--plot` name."""

import argparse
import os
from collections.abc import Collection, Iterable
from contextlib import suppress

from nx_ytree.cli.output.console import every_digit
from nx_ytree.exceptions import MissingFileError, OptionError
from nx_ytree.readwrite.text.output import atomic_path
from nx_ytree.readwrite.text.tables import table_lines

TABLE_SUFFIXES = (".csv", ".tsv")


def check_output(
    args: argparse.Namespace, path: str | None, suffixes: Collection[str], inputs: Iterable[str]
) -> None:
    """Before any work is done: the suffix must be known, and the file may not be an input."""
    if path is None:
        return
    if suffix_of(path) not in suffixes:
        raise OptionError(
            f"The name {path} does not say which format to write. "
            f"End it in one of {', '.join(suffixes)}."
        )
    for name in [args.tree, *inputs] if args.store is None else [args.store]:
        with suppress(OSError):
            if os.path.samefile(os.path.expanduser(name), os.path.expanduser(path)):
                raise OptionError(f"{path} is one of the inputs. Give the output another name.")
    if not os.path.isdir(os.path.dirname(os.path.expanduser(path)) or "."):
        raise MissingFileError(f"Cannot write {path}: its folder does not exist.")


def suffix_of(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def delimiter_of(path: str) -> str:
    return "\t" if suffix_of(path) == ".tsv" else ","


def write_rows(path: str, rows: Iterable[Iterable[object]]) -> None:
    with (
        atomic_path(path) as temporary,
        open(temporary, "w", encoding="utf-8", newline="") as file,
        every_digit(),
    ):
        file.writelines(table_lines(rows, delimiter_of(path)))
