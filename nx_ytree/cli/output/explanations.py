"""The options and the output that the commands `explain` and `groups` share."""

import argparse
from collections.abc import Hashable, Iterator

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import positive_int
from nx_ytree.cli.output import files
from nx_ytree.exceptions import OptionError
from nx_ytree.model.explanation import PRINTED_ROWS


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--sample-weight", metavar="COLUMN", help="the column with each voter's survey weight"
    )
    parser.add_argument(
        "--top",
        type=positive_int,
        default=PRINTED_ROWS,
        metavar="N",
        help=f"print and draw the N subtrees that contribute most (default: {PRINTED_ROWS})",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw those subtrees in a .png, .svg, .pdf or .jpg file"
    )
    files.add_dpi_option(parser)
    options.add_distance_options(parser, "footrule", bound=False)


def check_options(args: argparse.Namespace, inputs: list[str]) -> None:
    if args.on != "items":
        raise OptionError("Subtrees are explained by their items, so leave out --on positions.")
    if args.plot is not None:
        files.check_picture(args, args.plot, inputs)


def save_plot(
    args: argparse.Namespace, result: nxy.Explanation[Hashable] | nxy.GroupComparison[Hashable]
) -> None:
    if args.plot is not None:
        files.save_picture(lambda: nxy.draw_explanation(result, top=args.top), args.plot, args.dpi)


def written_lines(args: argparse.Namespace) -> Iterator[str]:
    if args.plot is not None:
        yield from ("", f"Wrote {args.plot}.")


def explanation_keys(explanation: nxy.Explanation[Hashable]) -> dict[str, object]:
    """Return the keys of a JSON result. A row's shifts are in the order of the groups."""
    subtrees = []
    for row in explanation.rows:
        fields = row._asdict() | {"shifts": row.shifts and list(row.shifts.values())}
        subtrees.append({name: value for name, value in fields.items() if value is not None})
    return {"total": explanation.total, "subtrees": subtrees, "by_place": explanation.by_place}
