"""`nx-ytree distance`."""

import argparse

import nx_ytree as nxy
from nx_ytree.cli import _options
from nx_ytree.cli._console import number, report
from nx_ytree.cli._parser import Subparsers, add_command
from nx_ytree.cli._picking import load_pair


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
    _options.add_pair_operands(parser)
    _options.add_bound_option(parser)
    _options.add_input_options(parser)


def _run(args: argparse.Namespace) -> None:
    tree, a, b = load_pair(args)
    if args.bound is None:
        distance = nxy.similarity_distance(tree, a, b, on=args.on)
    else:
        distance = getattr(nxy.distance_bounds(tree, a, b, on=args.on), args.bound)
    label = f" ({args.bound} bound)" if args.bound else ""
    report(args, {"distance": distance, "bound": args.bound}, [number(distance) + label])
