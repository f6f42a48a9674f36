"""`db link` and `db cluster`: save what is computed from stored rankings beside them."""

from __future__ import annotations

import argparse
from typing import Any

from nx_ytree.cli import options
from nx_ytree.cli.commands.db.common import IMPORT_EXAMPLE, add_store_command, described
from nx_ytree.cli.flags import from_one, given
from nx_ytree.cli.inputs.store import opened
from nx_ytree.cli.output.console import counted, note, progress_bar, report
from nx_ytree.cli.parser import Parser, Subparsers


def add_link(family: Subparsers) -> Parser:
    parser = add_store_command(
        family,
        "link STORE NAME",
        _link,
        "join each stored ranking to those nearest to it",
        "The links are YTREE_SIMILAR relationships, and replace any earlier ones.",
        IMPORT_EXAMPLE,
        "nx-ytree db link drinks.db ballots -k 2",
    )
    parser.add_argument(
        "-k", type=from_one, default=5, metavar="N", help="how many for each (default: 5)"
    )
    options.add_bound_option(_add_shared_options(parser, "swaps"))
    return parser


def _link(args: argparse.Namespace) -> None:
    with opened(args, args.store, write=True) as store, progress_bar("rankings") as progress:
        links = store.link_nearest(args.name, k=args.k, progress=progress, **_arguments(args))
        profiles = [profile for profile in store.list_rankings() if profile.name == args.name]
    line = f"Saved {counted(links.number_of_edges(), 'link')} among the rankings {args.name!r}."
    report(args, described([], profiles), [line])


def add_cluster(family: Subparsers) -> Parser:
    parser = add_store_command(
        family,
        "cluster STORE NAME -k N",
        _cluster,
        "divide stored rankings into blocs, and save those",
        "Each bloc is a YTreeCluster node, numbered from 0. They replace any earlier ones.",
        IMPORT_EXAMPLE,
        "nx-ytree db cluster drinks.db ballots -k 2",
    )
    parser.add_argument("-k", type=from_one, required=True, metavar="N", help="how many blocs")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for the search's starts")
    _add_shared_options(parser, "footrule")
    return parser


def _cluster(args: argparse.Namespace) -> None:
    with opened(args, args.store, write=True) as store, progress_bar("steps") as progress:
        blocs = store.link_clusters(
            args.name, args.k, seed=args.seed, progress=progress, **_arguments(args)
        )
        profiles = [profile for profile in store.list_rankings() if profile.name == args.name]
    if blocs.is_weak and args.k > 1:
        note("The blocs shade into each other: their silhouette is low.")
    sizes = ", ".join(f"{size:,}" for size in blocs.sizes)
    line = (
        f"Saved {counted(len(blocs.sizes), 'bloc')} of the rankings {args.name!r}: {sizes} voters."
    )
    report(args, described([], profiles), [line])


def _add_shared_options(parser: Parser, metric: str) -> argparse._ArgumentGroup:
    parser.add_argument("name", metavar="NAME", help="the stored rankings, which need a tree")
    parser.add_argument("--weight", metavar="NAME", help="the edge attribute with the lengths")
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        default="items",
        help="whether the tree's nodes are the items (the default) or the places",
    )
    options.add_workers_option(parser)
    group = options.add_metric_options(parser, metric)
    options.add_effort_option(group)
    return group


def _arguments(args: argparse.Namespace) -> dict[str, Any]:
    return options.distance_arguments(args) | given(args, "weight", "workers")
