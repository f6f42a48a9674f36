"""Saves a picture."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from nx_ytree._extras import require_extra
from nx_ytree.cli.output.destination import check_output, suffix_of
from nx_ytree.exceptions import OptionError
from nx_ytree.readwrite.text.output import atomic_path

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
