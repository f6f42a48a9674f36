"""A file of rankings, and the flags for reading it."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, get_args

import nx_ytree as nxy
from nx_ytree.cli.flags import Flag, FlagGroup, text_file_flags
from nx_ytree.cli.wording import worded_with
from nx_ytree.readwrite.rankings.files import Layout, RankingFormat

if TYPE_CHECKING:
    from nx_ytree.model.tree import Tree

# One for each option of `read_rankings`.
FLAGS = FlagGroup(
    "reading the rankings (likewise)",
    {
        "incomplete": Flag(
            "--incomplete",
            choices=("error", "keep", "drop", "fill"),
            help="for rankings with ties or gaps: stop (the default), leave them out, or complete "
            "them",
        ),
        "layout": Flag(
            "--layout",
            choices=get_args(Layout),
            help="a table has an ordering a row, a column of ranks an item, or voter, item and "
            "rank",
        ),
        "voter": Flag("--voter", metavar="COLUMN", help="the column that names each ranking"),
        "ignore": Flag(
            "--ignore", action="append", metavar="COLUMN", help="a column to leave out; repeatable"
        ),
        "format": Flag(
            "--format", choices=get_args(RankingFormat), help="if the suffix does not say"
        ),
        **text_file_flags("--"),
    },
)


def add_operand(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    text = "a table, a PrefLib file or JSON"
    parser.add_argument("rankings", metavar="RANKINGS", nargs="?" if optional else None, help=text)


def read(
    args: argparse.Namespace, path: str, tree: Tree[Hashable] | None = None, **defaults: Any
) -> nxy.Profile[Hashable]:
    """`defaults` are a command's own, for the options that the user did not give."""
    with worded_with(FLAGS):
        return nxy.read_rankings(path, tree=tree, **defaults | FLAGS.arguments(args))
