"""`nx-ytree draw`: saves a picture. There is one subcommand for each kind of picture."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from random import Random
from typing import TYPE_CHECKING, TypeAlias

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.commands.cluster import add_bloc_options, find_blocs
from nx_ytree.cli.flags import given_options
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.inputs.loading import place_from_one
from nx_ytree.cli.output import files
from nx_ytree.cli.output.console import note, progress_bar, report
from nx_ytree.cli.parser import Parser, Subparsers, add_command, add_command_group
from nx_ytree.model.results import Clusters

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Draw: TypeAlias = "Callable[[argparse.Namespace], Axes]"

# The sample size for a heat map of too many rankings. Time and memory grow with its square.
_SAMPLED_VOTERS = 1_500
_TREE_EXAMPLE = "nx-ytree draw tree tree.csv ballots.csv 1 4 -o arcs.png"
_SWAPS_EXAMPLE = "nx-ytree draw swaps tree.csv ballots.csv 1 4 -o swaps.svg"
_MATRIX_EXAMPLE = "nx-ytree draw matrix tree.csv ballots.csv -o matrix.pdf"
_MAP_EXAMPLE = "nx-ytree draw map parties.csv election.toi -k 3 -o map.png"
_PLACES_EXAMPLE = "nx-ytree draw places parties.csv election.toi -o places.png"


def register(subparsers: Subparsers) -> None:
    summary = "draw a tree, swaps, a matrix, a map of ballots or the items' places"
    commands = add_command_group(
        subparsers,
        "draw",
        summary,
        examples=(_TREE_EXAMPLE, _SWAPS_EXAMPLE, _MATRIX_EXAMPLE, _MAP_EXAMPLE),
    )
    _add_tree(commands)
    _add_swaps(commands)
    _add_matrix(commands)
    _add_map(commands)
    _add_places(commands)


def _add_tree(commands: Subparsers) -> None:
    parser = _add_picture(
        commands,
        "tree",
        _draw_tree,
        "draw the tree to scale",
        "TREE [[RANKINGS] A B]",
        "Given two rankings, an arrow leads from each item of A to the item in its place in B.",
        ("nx-ytree draw tree tree.csv -o tree.png", _TREE_EXAMPLE),
    )
    picking.add_pair_operands(parser)
    parser.add_argument(
        "--labels", action=argparse.BooleanOptionalAction, help="label every node, or no nodes"
    )
    parser.add_argument(
        "--lengths",
        action=argparse.BooleanOptionalAction,
        help="show each edge's length (default: on a tree of up to 20 edges)",
    )
    parser.add_argument(
        "--prune",
        action=argparse.BooleanOptionalAction,
        help="draw only the subtree that connects A's items (default: on a large tree)",
    )
    loading.add_options(parser)


def _draw_tree(args: argparse.Namespace) -> Axes:
    display_options = given_options(args, "labels", "lengths", "prune")
    if not args.pair:
        G = loading.tree_for_items(args, loading.load(args)[0])
        if args.on == "positions" and 0 in G and args.first_place != 1:
            G = nx.relabel_nodes(G, place_from_one)
        return nxy.draw_tree(G, **display_options)
    tree, a, b = picking.load_strict_pair(args)
    if args.on == "items":
        return nxy.draw_tree(tree, dict(zip(a, b, strict=True)), items=a, **display_options)
    in_b = {item: place for place, item in enumerate(b, start=1)}
    moves: dict[Hashable, Hashable] = {place: in_b[item] for place, item in enumerate(a, start=1)}
    return nxy.draw_tree(nx.relabel_nodes(tree, place_from_one), moves, **display_options)


def _add_swaps(commands: Subparsers) -> None:
    parser = _add_picture(
        commands,
        "swaps",
        _draw_swaps,
        "draw the swaps that turn one ranking into another",
        "[TREE] [RANKINGS] A B",
        "Each item is a line through its places, and each swap is a crossing.",
        (_SWAPS_EXAMPLE,),
    )
    picking.add_pair_operands(parser)
    options.add_method_options(parser)
    loading.add_options(parser)


def _draw_swaps(args: argparse.Namespace) -> Axes:
    tree, a, b = picking.load_strict_pair(args)
    return nxy.draw_swaps(tree, a, b, on=args.on, **given_options(args, "method", "effort"))


def _add_matrix(commands: Subparsers) -> None:
    parser = _add_picture(
        commands,
        "matrix",
        _draw_matrix,
        "draw the distances among rankings as a heat map",
        "[TREE] RANKINGS",
        """Similar rankings are placed side by side, under a dendrogram. If there are too many
        rankings to draw, a random sample of the voters is drawn, with a note.""",
        (_MATRIX_EXAMPLE,),
    )
    loading.add_operands(parser)
    parser.add_argument(
        "--cluster",
        action=argparse.BooleanOptionalAction,
        help="group similar rankings (the default), or keep their order",
    )
    parser.add_argument("--cmap", metavar="NAME", help="a Matplotlib colour map (default: viridis)")
    add_bloc_options(parser, "find N blocs, and show them in a colour strip")
    options.add_workers_option(parser)
    options.add_distance_options(parser)
    loading.add_options(parser)


def _draw_matrix(args: argparse.Namespace) -> Axes:
    from nx_ytree.drawing.matrices import MAX_ROWS

    tree, profile, blocs = _load_with_blocs(args)
    arguments = options.distance_arguments(args)
    labels = picking.row_names(profile) if profile.labels else None
    bloc_of_row = None if blocs is None else (blocs.labels + 1).tolist()
    if len(profile) > MAX_ROWS:
        rows = _sampled_rows(profile, args.seed)
        note(
            f"{len(profile):,} rankings are too many to draw, so this is a random sample of "
            f"{len(rows):,} of the {profile.voters:,} voters. --seed draws another."
        )
        profile, labels = profile.take(rows), None
        bloc_of_row = bloc_of_row and [bloc_of_row[row] for row in rows]
    with progress_bar("pairs") as progress:
        distances = nxy.pairwise_distances(
            tree, profile, workers=args.workers, progress=progress, **arguments
        )
    display_options = given_options(args, "cluster", "cmap")
    return nxy.draw_matrix(
        distances, labels=labels, blocs=bloc_of_row, metric=arguments["metric"], **display_options
    )


def _add_map(commands: Subparsers) -> None:
    parser = _add_picture(
        commands,
        "map",
        _draw_map,
        "draw the ballots as a map, with similar ones close together",
        "[TREE] RANKINGS",
        "Each distinct ballot is a dot, whose area shows its number of voters.",
        (_MAP_EXAMPLE,),
    )
    loading.add_operands(parser)
    add_bloc_options(parser, "colour N blocs, and name their typical ballots")
    options.add_distance_options(parser, "footrule")
    loading.add_options(parser)


def _draw_map(args: argparse.Namespace) -> Axes:
    arguments = options.distance_arguments(args)
    return nxy.draw_map(*_load_with_blocs(args), seed=args.seed, **arguments)


def _add_places(commands: Subparsers) -> None:
    parser = _add_picture(
        commands,
        "places",
        _draw_places,
        "draw where the voters place each item",
        "[TREE] RANKINGS",
        "The items are listed in the tree's order.",
        (_PLACES_EXAMPLE,),
    )
    loading.add_operands(parser)
    add_bloc_options(parser, "find N blocs, and draw each one separately")
    options.add_distance_options(parser, "footrule")
    loading.add_options(parser)


def _draw_places(args: argparse.Namespace) -> Axes:
    return nxy.draw_places(*_load_with_blocs(args), on=args.on)


def _add_picture(
    commands: Subparsers,
    name: str,
    draw: _Draw,
    summary: str,
    operands: str,
    details: str,
    examples: Iterable[str],
) -> Parser:
    """Add a subcommand that calls `draw` and saves the picture to the file that ``-o`` names."""
    run = partial(_save, draw)
    parser = add_command(
        commands,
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
    files.add_dpi_option(parser)
    return parser


def _save(draw: _Draw, args: argparse.Namespace) -> None:
    if "pair" not in args:
        loading.resolve_operands(args)
    files.check_picture(args, args.output, args.pair[:1] if "pair" in args else [args.rankings])
    files.save_picture(lambda: draw(args).figure, args.output, args.dpi)
    report(args, {"output": args.output}, [f"Wrote {args.output}."])


def _sampled_rows(profile: loading.Rankings, seed: int) -> list[int]:
    """Return the rows of a random sample of voters. A row with many voters may be repeated."""
    size = min(_SAMPLED_VOTERS, profile.voters)
    return sorted(Random(seed).sample(range(len(profile)), size, counts=profile.counts))


def _load_with_blocs(
    args: argparse.Namespace,
) -> tuple[nx.Graph[Hashable], loading.Rankings, Clusters | None]:
    """Return the tree, the rankings, and their blocs if ``-k`` was given."""
    G, [profile] = loading.load(args, args.rankings)
    tree = loading.tree_for_items(args, G, profile.items)
    return tree, profile, None if args.k is None else find_blocs(args, tree, profile, args.k)
