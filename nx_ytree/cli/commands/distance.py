"""`nx-ytree distance`."""

import argparse

import nx_ytree as nxy
from nx_ytree.cli import options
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
        details="""It is the least total cost of swaps that turn A into B, and it is exact. On a
        tree that is neither a path nor a Y, it may be out of reach; the error then gives proved
        bounds, and so does --bound.""",
        examples=(
            "nx-ytree distance tree.csv Latte,Mocha,Cola Mocha,Latte,Cola",
            "nx-ytree distance tree.csv ballots.csv 1 2",
            "nx-ytree distance tree.csv ballots.csv v1 v10 --bound upper --json",
        ),
    )
    picking.add_pair_operands(parser)
    options.add_bound_option(parser)
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    tree, a, b = picking.load_pair(args)
    if args.bound is None:
        distance = nxy.similarity_distance(tree, a, b, on=args.on)
    else:
        distance = getattr(nxy.distance_bounds(tree, a, b, on=args.on), args.bound)
    label = f" ({args.bound} bound)" if args.bound else ""
    report(args, {"distance": distance, "bound": args.bound}, [in_full(distance) + label])
