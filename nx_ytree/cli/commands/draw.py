"""`nx-ytree draw`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import networkx as nx

import nx_ytree as nxy
from nx_ytree._extras import require_extra
from nx_ytree.cli import options
from nx_ytree.cli.flags import given
from nx_ytree.cli.inputs import loading, picking, rankings_file, tree_file
from nx_ytree.cli.inputs.places import from_one
from nx_ytree.cli.output.console import report
from nx_ytree.cli.output.destination import output_suffix
from nx_ytree.cli.output.progress import progress_bar
from nx_ytree.cli.parser import Parser, Subparsers, add_command, add_family
from nx_ytree.exceptions import OptionError
from nx_ytree.readwrite.text.output import atomic_path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Draw: TypeAlias = "Callable[[argparse.Namespace], Axes]"

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")
_DPI = range(10, 1201)
_TREE = "nx-ytree draw tree tree.csv ballots.csv 1 4 -o arcs.png"
_SWAPS = "nx-ytree draw swaps tree.csv ballots.csv 1 4 -o swaps.svg"
_MATRIX = "nx-ytree draw matrix tree.csv ballots.csv -o matrix.pdf"


def register(subparsers: Subparsers) -> None:
    summary = "draw a tree, a sequence of swaps or a matrix"
    family = add_family(subparsers, "draw", summary, examples=(_TREE, _SWAPS, _MATRIX))

    parser = _add_picture(
        family,
        "tree",
        _tree,
        "draw the tree to scale",
        "TREE [[RANKINGS] A B]",
        "Given two rankings, an arrow leads from each item of A to the item in its place in B.",
        ("nx-ytree draw tree tree.csv -o tree.png", _TREE),
    )
    picking.add_pair_operands(parser)
    switch = argparse.BooleanOptionalAction
    parser.add_argument("--labels", action=switch, help="name every node, or none")
    parser.add_argument(
        "--lengths", action=switch, help="show each edge's length (default: up to 20)"
    )
    loading.add_options(parser)

    parser = _add_picture(
        family,
        "swaps",
        _swaps,
        "draw the swaps that turn one ranking into another",
        "TREE [RANKINGS] A B",
        "Each item is a line through its places, and each swap is a crossing.",
        (_SWAPS,),
    )
    picking.add_pair_operands(parser)
    options.add_method_option(parser)
    loading.add_options(parser)

    parser = _add_picture(
        family,
        "matrix",
        _matrix,
        "draw the distances among rankings as a heat map",
        "TREE RANKINGS",
        "Similar rankings stand side by side, under the tree of their clusters.",
        (_MATRIX,),
    )
    tree_file.add_operand(parser)
    rankings_file.add_operand(parser)
    parser.add_argument(
        "--cluster", action=switch, help="group similar rankings (the default), or keep their order"
    )
    parser.add_argument("--cmap", metavar="NAME", help="a Matplotlib colour map (default: viridis)")
    options.add_bound_option(parser)
    options.add_workers_option(parser)
    loading.add_options(parser)


def _add_picture(
    family: Subparsers,
    name: str,
    draw: _Draw,
    summary: str,
    operands: str,
    details: str,
    examples: Iterable[str],
) -> Parser:
    run = partial(_save, draw)
    parser = add_command(
        family,
        name,
        run,
        summary,
        operands=f"{operands} -o FILE",
        details=details,
        examples=examples,
    )
    parser.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a .png, .svg, .pdf or .jpg file"
    )
    parser.add_argument(
        "--dpi", type=int, default=150, metavar="N", help="pixels to the inch (default: 150)"
    )
    return parser


def _save(draw: _Draw, args: argparse.Namespace) -> None:
    suffix = output_suffix(args, _SUFFIXES, args.pair[:1] if "pair" in args else [args.rankings])
    if args.dpi not in _DPI:
        raise OptionError(f"--dpi must be from {_DPI[0]} to {_DPI[-1]:,}, not {args.dpi}.")
    require_extra("plot", "Drawing")
    from matplotlib import pyplot

    pyplot.switch_backend("agg")  # Needs no display, and saves every format.
    with atomic_path(args.output) as temporary:
        figure = pyplot.figure(draw(args).figure)
        try:
            figure.savefig(temporary, format=suffix[1:], dpi=args.dpi)
        finally:
            pyplot.close(figure)
    report(args, {"output": args.output}, [f"Wrote {args.output}."])


def _tree(args: argparse.Namespace) -> Axes:
    shown = given(args, "labels", "lengths")
    if not args.pair:
        G = loading.measured(args, loading.load(args)[0]).to_graph()
        if args.on == "positions" and 0 in G and args.first_place != 1:
            G = nx.relabel_nodes(G, from_one)
        return nxy.draw_tree(G, **shown)
    tree, a, b = picking.load_pair(args)
    if args.on == "items":
        return nxy.draw_tree(tree, dict(zip(a, b, strict=True)), **shown)
    in_b = {item: place for place, item in enumerate(b, start=1)}
    moves: dict[Hashable, Hashable] = {place: in_b[item] for place, item in enumerate(a, start=1)}
    return nxy.draw_tree(nx.relabel_nodes(tree.to_graph(), from_one), moves, **shown)


def _swaps(args: argparse.Namespace) -> Axes:
    tree, a, b = picking.load_pair(args)
    return nxy.draw_swaps(tree, a, b, on=args.on, **given(args, "method"))


def _matrix(args: argparse.Namespace) -> Axes:
    from nx_ytree.drawing.matrices import check_rows

    tree, [profile] = loading.load_measured(args, args.rankings)
    check_rows(len(profile))
    with progress_bar("pairs") as progress:
        distances = nxy.pairwise_distances(
            tree, profile, on=args.on, bound=args.bound, workers=args.workers, progress=progress
        )
    labels = picking.row_names(profile) if profile.labels else None
    return nxy.draw_matrix(distances, labels=labels, **given(args, "cluster", "cmap"))
