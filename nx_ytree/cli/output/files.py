"""Validates the output paths of ``-o`` and ``--plot``, and writes tables and pictures to them."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from nx_ytree._extras import require_extra
from nx_ytree.cli.output.formatting import unlimited_int_digits
from nx_ytree.exceptions import MissingFileError, OptionError
from nx_ytree.readwrite.text.output import atomic_path
from nx_ytree.readwrite.text.tables import table_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

TABLE_SUFFIXES = (".csv", ".tsv")

_PICTURE_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
# Below this range a picture is unreadable, and above it a bitmap needs too much memory.
_DPI_RANGE = range(10, 1201)


def check_output(
    args: argparse.Namespace, path: str | None, suffixes: Collection[str], inputs: Iterable[str]
) -> None:
    """Raise an error if `path` has an unknown suffix, is an input, or is in a missing folder.

    Commands call this before they compute anything. The tree or the store always counts as an
    input, in addition to `inputs`.
    """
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
    """Write rows to a .csv or .tsv file, atomically."""
    with (
        atomic_path(path) as temporary,
        open(temporary, "w", encoding="utf-8", newline="") as file,
        unlimited_int_digits(),
    ):
        file.writelines(table_lines(rows, delimiter_of(path)))


def add_dpi_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dpi",
        type=int,
        default=150,
        metavar="N",
        help="the resolution in dots per inch (default: 150)",
    )


def check_picture(args: argparse.Namespace, path: str, inputs: Iterable[str]) -> None:
    """Raise an error, before anything is computed, if the picture could not be saved."""
    check_output(args, path, _PICTURE_SUFFIXES, inputs)
    if args.dpi not in _DPI_RANGE:
        raise OptionError(
            f"--dpi must be from {_DPI_RANGE[0]} to {_DPI_RANGE[-1]:,}, not {args.dpi}."
        )
    require_extra("plot", "Drawing")


def save_picture(draw: Callable[[], Figure | SubFigure], path: str, dpi: int) -> None:
    """Call `draw`, save the figure that it returns atomically, and close the figure."""
    from matplotlib import pyplot

    pyplot.switch_backend("agg")  # Needs no display, and saves every format.
    with atomic_path(path) as temporary:
        figure = pyplot.figure(draw())
        try:
            figure.savefig(temporary, format=suffix_of(path)[1:], dpi=dpi)
        finally:
            pyplot.close(figure)
