"""`nx-ytree distance`."""

import argparse

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.output.console import in_full, report
from nx_ytree.cli.parser import Subparsers, add_command


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "distance",
        _run,
        "print the distance between two rankings",
        operands="TREE [RANKINGS] A B",
        details="""By default it is the least total cost of swaps that turn A into B, and it is
        exact. On a tree that is neither a path nor a Y, it may be out of reach; the error then
        gives proved bounds, and so does --bound. The other metrics are exact on any tree, and take
        ties and short lists.""",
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
    distance = _of_any_rankings(args) if options.takes_partial(args) else _by_swaps(args)
    label = f" ({args.bound} bound)" if args.bound else ""
    result = {"distance": distance, "bound": args.bound, **options.metric_keys(args)}
    report(args, result, [in_full(distance) + label])


def _by_swaps(args: argparse.Namespace) -> float:
    tree, a, b = picking.load_strict_pair(args)
    if args.bound is None:
        return nxy.similarity_distance(tree, a, b, on=args.on, **given(args, "effort"))
    bounds = nxy.distance_bounds(tree, a, b, on=args.on)
    return bounds.lower if args.bound == "lower" else bounds.upper


def _of_any_rankings(args: argparse.Namespace) -> float:
    metric = options.distance_arguments(args)["metric"]
    tree, a, b = picking.load_pair(args)
    if metric == "displacement":
        return nxy.displacement(tree, a, b, on=args.on)
    return nxy.footrule_distance(tree, a, b, **given(args, *options.FOOTRULE_OPTIONS))
