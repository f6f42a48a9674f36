"""`nx-ytree swaps`."""

import argparse

import nx_ytree as nxy
from nx_ytree.cli import _options
from nx_ytree.cli._console import report
from nx_ytree.cli._inputs import given
from nx_ytree.cli._narration import Narration
from nx_ytree.cli._parser import Subparsers, add_command
from nx_ytree.cli._picking import load_pair


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "swaps",
        _run,
        "list the swaps that turn one ranking into another",
        operands="TREE [RANKINGS] A B",
        details="""Each step has its cost, and the last line says whether their total is proved to
        be the least possible. On a path or a Y-tree it always is, by default.""",
        examples=(
            "nx-ytree swaps tree.csv ballots.csv 1 4",
            "nx-ytree swaps tree.csv Latte,Chai,Cola Chai,Cola,Latte --json",
        ),
    )
    _options.add_pair_operands(parser)
    _options.add_method_option(parser)
    _options.add_input_options(parser)


def _run(args: argparse.Namespace) -> None:
    tree, a, b = load_pair(args)
    transform = nxy.swap_sequence(tree, a, b, on=args.on, **given(args, "method"))
    narration = Narration(a, b, transform)
    report(args, narration.as_json(), narration.lines())
