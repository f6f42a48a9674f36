"""`nx-ytree swaps`."""

import argparse

import nx_ytree as nxy
from nx_ytree.cli import options
from nx_ytree.cli.flags import given
from nx_ytree.cli.inputs import loading, picking
from nx_ytree.cli.output.console import report
from nx_ytree.cli.output.narration import Narration
from nx_ytree.cli.parser import Subparsers, add_command


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers,
        "swaps",
        _run,
        "list the swaps that turn one ranking into another",
        operands="TREE [RANKINGS] A B",
        details="""Each step has its cost, and the last line says whether their total is proved to
        be the least possible. By default it is, whenever nx-ytree distance can find the cost.""",
        examples=(
            "nx-ytree swaps tree.csv ballots.csv 1 4",
            "nx-ytree swaps tree.csv Latte,Chai,Cola Chai,Cola,Latte --json",
        ),
    )
    picking.add_pair_operands(parser)
    options.add_method_options(parser)
    loading.add_options(parser)


def _run(args: argparse.Namespace) -> None:
    tree, a, b = picking.load_strict_pair(args)
    transform = nxy.swap_sequence(tree, a, b, on=args.on, **given(args, "method", "effort"))
    narration = Narration(a, b, transform)
    report(args, narration.as_json(), narration.lines())
