"""`nx-ytree draw`."""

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
from nx_ytree.cli.flags import given
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.inputs.tree_file import place_from_one
from nx_ytree.cli.output import files
from nx_ytree.cli.output.console import note, progress_bar, report
from nx_ytree.cli.parser import Parser, Subparsers, add_command, add_family
from nx_ytree.model.results import Clusters

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Draw: TypeAlias = "Callable[[argparse.Namespace], Axes]"

_SAMPLED_VOTERS = 1_500
_TREE = "nx-ytree draw tree tree.csv ballots.csv 1 4 -o arcs.png"
_SWAPS = "nx-ytree draw swaps tree.csv ballots.csv 1 4 -o swaps.svg"
_MATRIX = "nx-ytree draw matrix tree.csv ballots.csv -o matrix.pdf"
_MAP = "nx-ytree draw map parties.csv election.toi -k 3 -o map.png"
_PLACES = "nx-ytree draw places parties.csv election.toi -o places.png"


def register(subparsers: Subparsers) -> None:
    summary = "draw a tree, swaps, a matrix, a map of ballots or the items' places"
    family = add_family(subparsers, "draw", summary, examples=(_TREE, _SWAPS, _MATRIX, _MAP))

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
    parser.add_argument(
        "--prune", action=switch, help="draw only what joins A's items (default: on a large tree)"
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
    options.add_method_options(parser)
    loading.add_options(parser)

    parser = _add_picture(
        family,
        "matrix",
        _matrix,
        "draw the distances among rankings as a heat map",
        "TREE [RANKINGS]",
        """Similar rankings stand side by side, under the tree of their clusters. Of a file too
        large to draw, it takes a random sample of the voters, and says so.""",
        (_MATRIX,),
    )
    loading.add_operands(parser)
    parser.add_argument(
        "--cluster", action=switch, help="group similar rankings (the default), or keep their order"
    )
    parser.add_argument("--cmap", metavar="NAME", help="a Matplotlib colour map (default: viridis)")
    add_bloc_options(parser, "mark N blocs in a strip")
    options.add_workers_option(parser)
    options.add_distance_options(parser)
    loading.add_options(parser)

    parser = _add_picture(
        family,
        "map",
        _map,
        "draw the ballots as a map, with similar ones close together",
        "TREE [RANKINGS]",
        "Each ballot is sized by its voters.",
        (_MAP,),
    )
    loading.add_operands(parser)
    add_bloc_options(parser, "colour N blocs, and name their typical ballots")
    options.add_distance_options(parser, "footrule")
    loading.add_options(parser)

    parser = _add_picture(
        family,
        "places",
        _places,
        "draw where the voters place each item",
        "TREE [RANKINGS]",
        "The items stand in the tree's order.",
        (_PLACES,),
    )
    loading.add_operands(parser)
    add_bloc_options(parser, "draw each of N blocs on its own")
    options.add_distance_options(parser, "footrule")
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
    files.add_dpi_option(parser)
    return parser


def _save(draw: _Draw, args: argparse.Namespace) -> None:
    if "pair" not in args:
        loading.settle_operands(args)
    files.check_picture(args, args.output, args.pair[:1] if "pair" in args else [args.rankings])
    files.save_picture(lambda: draw(args).figure, args.output, args.dpi)
    report(args, {"output": args.output}, [f"Wrote {args.output}."])


def _tree(args: argparse.Namespace) -> Axes:
    shown = given(args, "labels", "lengths", "prune")
    if not args.pair:
        G = loading.fitted(args, loading.load(args)[0])
        if args.on == "positions" and 0 in G and args.first_place != 1:
            G = nx.relabel_nodes(G, place_from_one)
        return nxy.draw_tree(G, **shown)
    tree, a, b = picking.load_strict_pair(args)
    if args.on == "items":
        return nxy.draw_tree(tree, dict(zip(a, b, strict=True)), items=a, **shown)
    in_b = {item: place for place, item in enumerate(b, start=1)}
    moves: dict[Hashable, Hashable] = {place: in_b[item] for place, item in enumerate(a, start=1)}
    return nxy.draw_tree(nx.relabel_nodes(tree, place_from_one), moves, **shown)


def _swaps(args: argparse.Namespace) -> Axes:
    tree, a, b = picking.load_strict_pair(args)
    return nxy.draw_swaps(tree, a, b, on=args.on, **given(args, "method", "effort"))


def _matrix(args: argparse.Namespace) -> Axes:
    from nx_ytree.drawing.matrices import MOST_ROWS

    arguments = options.distance_arguments(args)
    tree, profile, blocs = _with_blocs(args)
    labels = picking.row_names(profile) if profile.labels else None
    bloc_of_row = None if blocs is None else (blocs.labels + 1).tolist()
    if len(profile) > MOST_ROWS:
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
    shown = given(args, "cluster", "cmap")
    return nxy.draw_matrix(
        distances, labels=labels, blocs=bloc_of_row, metric=arguments["metric"], **shown
    )


def _sampled_rows(profile: loading.Rankings, seed: int) -> list[int]:
    """The rows of some voters, so a common ranking comes several times."""
    size = min(_SAMPLED_VOTERS, profile.voters)
    return sorted(Random(seed).sample(range(len(profile)), size, counts=profile.counts))


def _map(args: argparse.Namespace) -> Axes:
    arguments = options.distance_arguments(args)
    return nxy.draw_map(*_with_blocs(args), seed=args.seed, **arguments)


def _places(args: argparse.Namespace) -> Axes:
    return nxy.draw_places(*_with_blocs(args), on=args.on)


def _with_blocs(
    args: argparse.Namespace,
) -> tuple[nx.Graph[Hashable], loading.Rankings, Clusters | None]:
    G, [profile] = loading.load(args, args.rankings)
    tree = loading.fitted(args, G, profile.items)
    return tree, profile, None if args.k is None else find_blocs(args, tree, profile, args.k)
