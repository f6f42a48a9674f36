"""Options for how to compute, which several commands share."""

import argparse

from nx_ytree.cli.flags import from_one


def add_method_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        choices=("auto", "exact", "cycles", "search"),
        help="auto (the default) is the cheapest on a path or Y-tree and works on any tree; exact "
        "is the cheapest or an error; cycles is the paper's 4/3 method; search is for small cases",
    )


def add_bound_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bound",
        choices=("lower", "upper"),
        help="give a proved bound in place of the distance, which works on any tree",
    )


def add_workers_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=from_one, metavar="N", help="use at most N threads (default: one a core)"
    )
