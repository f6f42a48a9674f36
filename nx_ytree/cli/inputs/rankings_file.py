"""Reads the RANKINGS operand from a file, and defines the flags for `read_rankings`."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, get_args

from nx_ytree.cli.flags import Flag, FlagGroup, messages_with_flags, text_file_flags
from nx_ytree.model import types as choices
from nx_ytree.model.profile import Profile
from nx_ytree.readwrite.rankings.files import RankingFormat, load_rankings
from nx_ytree.readwrite.rankings.incomplete import Reading

if TYPE_CHECKING:
    from nx_ytree.model.tree import Tree

# One for each option of `read_rankings`.
FLAGS = FlagGroup(
    "reading the rankings (most files need none of these)",
    {
        "incomplete": Flag(
            "--incomplete",
            choices=get_args(choices.Incomplete),
            help="what to do with rankings that have ties or unranked items (default: keep if the "
            "metric accepts them, otherwise error)",
        ),
        "layout": Flag(
            "--layout",
            choices=get_args(choices.Layout),
            help="what the table contains: items in order, ranks, scores, or (long) rows of "
            "voter, item and rank",
        ),
        "columns": Flag(
            "--columns",
            action="append",
            metavar="NAME",
            help="a column of the rankings (by heading, or by number from 1), a survey's question, "
            "or a pattern such as 'Q1*'; repeatable",
        ),
        "voter": Flag(
            "--voter",
            action="append",
            metavar="COLUMN",
            help="the column that names each ranking; repeat it for a key of several columns",
        ),
        "item": Flag("--item-column", metavar="COLUMN", help="a long table's column of items"),
        "count": Flag(
            "--count", metavar="COLUMN", help="the column with each ranking's number of voters"
        ),
        "attributes": Flag(
            "--keep-column",
            action="append",
            metavar="COLUMN",
            help="a column to keep as an attribute of the rankings, such as a precinct; repeatable",
        ),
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
            help="which number is best (default: the highest score, or the lowest rank)",
        ),
        "missing": Flag(
            "--missing",
            action="append",
            metavar="CODE",
            help="a word or number that means unranked, such as 0 or -99; repeatable",
        ),
        "unknown": Flag(
            "--unknown",
            choices=get_args(choices.Unknown),
            help="what to do with write-ins and other names that are not in the tree "
            "(default: error)",
        ),
        "skipped": Flag(
            "--skipped",
            choices=get_args(choices.Skipped),
            help="what to do with an empty place before a later choice "
            "(default: pass, which skips it)",
        ),
        "overvotes": Flag(
            "--overvotes",
            choices=get_args(choices.Overvotes),
            help="what to do with several choices in one place (default: in a cast vote record, "
            "the ballot ends there)",
        ),
        "repeats": Flag(
            "--repeats",
            choices=get_args(choices.Repeats),
            help="what to do with an item that is chosen twice (default: in a cast vote record, "
            "the first choice counts)",
        ),
        "sheet": Flag("--sheet", metavar="NAME", help="which sheet of a workbook to read"),
        "format": Flag(
            "--format",
            choices=get_args(RankingFormat),
            help="the file's format, if its suffix does not identify it",
        ),
        **text_file_flags("--"),
    },
)


def add_operand(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    text = "the rankings: a table or workbook, or a PrefLib, BLT, ABIF, TREC, .rnk or JSON file"
    parser.add_argument("rankings", metavar="RANKINGS", nargs="?" if optional else None, help=text)


def keep_columns(args: argparse.Namespace, *names: str | None) -> None:
    """Ask for these columns as `Profile.attributes` whenever `args` is used to read a file."""
    args.needed_columns = [name for name in names if name is not None]


def read(
    args: argparse.Namespace, path: str, tree: Tree[Hashable] | None = None, **defaults: Any
) -> Profile[Hashable]:
    """Read a profile. `defaults` apply to the options that the user did not set."""
    return read_with_details(args, path, tree, **defaults).profile


def read_with_details(
    args: argparse.Namespace, path: str, tree: Tree[Hashable] | None = None, **defaults: Any
) -> Reading:
    """Like `read`, but also return a description of how the file was interpreted."""
    arguments = defaults | FLAGS.arguments(args)
    arguments["attributes"] = [
        *arguments.get("attributes", ()),
        *getattr(args, "needed_columns", ()),
    ]
    with messages_with_flags(FLAGS):
        return load_rankings(path, tree=tree, **arguments)
