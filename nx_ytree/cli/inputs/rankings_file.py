"""A file of rankings, and the flags for reading it."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, get_args

from nx_ytree.cli.flags import Flag, FlagGroup, text_file_flags, worded_with
from nx_ytree.model import types as choices
from nx_ytree.model.profile import Profile
from nx_ytree.readwrite.rankings.files import RankingFormat, load_rankings
from nx_ytree.readwrite.rankings.incomplete import Reading

if TYPE_CHECKING:
    from nx_ytree.model.tree import Tree

# One for each option of `read_rankings`.
FLAGS = FlagGroup(
    "reading the rankings (likewise)",
    {
        "incomplete": Flag(
            "--incomplete",
            choices=get_args(choices.Incomplete),
            help="for rankings with ties or gaps: stop, keep them as they are, leave them out, or "
            "complete them (default: keep if the metric can use them, else error)",
        ),
        "layout": Flag(
            "--layout",
            choices=get_args(choices.Layout),
            help="a table has items in order, ranks, scores, or rows of voter, item and rank",
        ),
        "columns": Flag(
            "--columns",
            action="append",
            metavar="NAME",
            help="a column of the rankings, a survey's question, or a pattern such as 'Q1*'; "
            "repeatable",
        ),
        "voter": Flag("--voter", metavar="COLUMN", help="the column that names each ranking"),
        "count": Flag("--count", metavar="COLUMN", help="the column that counts its voters"),
        "ignore": Flag(
            "--ignore", action="append", metavar="COLUMN", help="a column to leave out; repeatable"
        ),
        "transpose": Flag(
            "--transpose",
            action=argparse.BooleanOptionalAction,
            help="whether each column is a ranking, rather than each row",
        ),
        "best": Flag(
            "--best",
            choices=get_args(choices.Best),
            help="which number comes first (default: the highest score, the lowest rank)",
        ),
        "missing": Flag(
            "--missing",
            action="append",
            metavar="CODE",
            help="a word or number that stands for no rank, such as 0 or -99; repeatable",
        ),
        "unknown": Flag(
            "--unknown",
            choices=get_args(choices.Unknown),
            help="for write-ins and other names that the tree lacks (default: error)",
        ),
        "skipped": Flag(
            "--skipped",
            choices=get_args(choices.Skipped),
            help="for an empty place before a later choice (default: pass over it)",
        ),
        "overvotes": Flag(
            "--overvotes",
            choices=get_args(choices.Overvotes),
            help="for a place with several choices (default: a cast ballot stops there)",
        ),
        "repeats": Flag(
            "--repeats",
            choices=get_args(choices.Repeats),
            help="for a choice made again (default: on a cast ballot, the first counts)",
        ),
        "sheet": Flag("--sheet", metavar="NAME", help="which sheet of a workbook to read"),
        "format": Flag(
            "--format", choices=get_args(RankingFormat), help="if the suffix does not say"
        ),
        **text_file_flags("--"),
    },
)


def add_operand(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    text = "a table or workbook, or a PrefLib, BLT, ABIF, TREC, .rnk or JSON file"
    parser.add_argument("rankings", metavar="RANKINGS", nargs="?" if optional else None, help=text)


def read(
    args: argparse.Namespace, path: str, tree: Tree[Hashable] | None = None, **defaults: Any
) -> Profile[Hashable]:
    """`defaults` are a command's own, for the options that the user did not give."""
    return reading(args, path, tree, **defaults).profile


def reading(
    args: argparse.Namespace, path: str, tree: Tree[Hashable] | None = None, **defaults: Any
) -> Reading:
    """The rankings, and how the file was understood."""
    with worded_with(FLAGS):
        return load_rankings(path, tree=tree, **defaults | FLAGS.arguments(args))
