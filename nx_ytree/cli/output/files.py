"""The files that `-o` and `--plot` name.

Saves a picture.
"""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from nx_ytree._extras import require_extra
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


if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_DPI = range(10, 1201)


def add_dpi_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dpi", type=int, default=150, metavar="N", help="pixels to the inch (default: 150)"
    )


def check_picture(args: argparse.Namespace, path: str, inputs: Iterable[str]) -> None:
    """Refuse, before any work is done, a picture that could not be saved."""
    check_output(args, path, _SUFFIXES, inputs)
    if args.dpi not in _DPI:
        raise OptionError(f"--dpi must be from {_DPI[0]} to {_DPI[-1]:,}, not {args.dpi}.")
    require_extra("plot", "Drawing")


def save_picture(draw: Callable[[], Figure | SubFigure], path: str, dpi: int) -> None:
    from matplotlib import pyplot

    pyplot.switch_backend("agg")  # Needs no display, and saves every format.
    with atomic_path(path) as temporary:
        figure = pyplot.figure(draw())
        try:
            figure.savefig(temporary, format=suffix_of(path)[1:], dpi=dpi)
        finally:
            pyplot.close(figure)
