"""`nx-ytree distance`: the distance between two rankings."""

from __future__ import annotations

import argparse
from collections.abc import Hashable

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given_options
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.inputs.picking import Row
from nx_ytree.cli.output.console import report
from nx_ytree.cli.output.formatting import format_exact
from nx_ytree.cli.parser import Subparsers, add_command


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "distance",
        _run,
        "print the distance between two rankings",
        operands="[TREE] [RANKINGS] A B",
        details="""By default it is the least total cost of swaps that turn A into B, and it is
        exact. On a tree that is neither a path nor a Y, it may be too expensive to compute. The
        error then gives proved bounds, and so does --bound. The other metrics are exact on any
        tree, and accept ties and short lists.""",
        examples=(
            "nx-ytree distance tree.csv Latte,Mocha,Cola Mocha,Latte,Cola",
            "nx-ytree distance tree.csv ballots.csv 1 2",
            "nx-ytree distance tree.csv ballots.csv v1 v10 --bound upper --json",
            "nx-ytree distance parties.csv election.toi 1 Puffin=Gannet,Bittern --metric footrule",
        ),
    )
    picking.add_pair_operands(parser)
    options.add_distance_options(parser)
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    pair = picking.load_pair(args)
    measure = _footrule_or_displacement if options.accepts_partial(args) else _swap_distance
    distance = measure(args, *pair)
    label = f" ({args.bound} bound)" if args.bound else ""
    result = {"distance": distance, "bound": args.bound, **options.metric_keys(args)}
    report(args, result, [format_exact(distance) + label])


def _swap_distance(args: argparse.Namespace, tree: nx.Graph[Hashable], a: Row, b: Row) -> float:
    tree, a, b = picking.strict_pair(tree, a, b)
    if args.bound is None:
        return nxy.similarity_distance(tree, a, b, on=args.on, **given_options(args, "effort"))
    bounds = nxy.distance_bounds(tree, a, b, on=args.on)
    return bounds.lower if args.bound == "lower" else bounds.upper


def _footrule_or_displacement(
    args: argparse.Namespace, tree: nx.Graph[Hashable], a: Row, b: Row
) -> float:
    metric = options.distance_arguments(args)["metric"]
    if metric == "displacement":
        return nxy.displacement(tree, a, b, on=args.on)
    assert metric == "footrule" or isinstance(metric, nxy.Footrule), metric
    return nxy.footrule_distance(tree, a, b, **given_options(args, *options.FOOTRULE_OPTIONS))
