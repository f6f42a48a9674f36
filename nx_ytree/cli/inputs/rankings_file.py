"""Reads the RANKINGS operand from a file, and defines the flags for `read_rankings`."""

from __future__ import annotations

import argparse
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, get_args

from nx_ytree._messages import shown
from nx_ytree._remedies import Advice, Message, Option, message_of
from nx_ytree.cli.flags import (
    Flag,
    FlagGroup,
    flag_for,
    given_options,
    messages_with_flags,
    text_file_flags,
)
from nx_ytree.exceptions import OptionError, YTreeError
from nx_ytree.model import types as choices
from nx_ytree.model.profile import Profile
from nx_ytree.readwrite.rankings.files import RankingFormat, load_rankings
from nx_ytree.readwrite.rankings.incomplete import Reading
from nx_ytree.readwrite.rankings.vocabulary import holds_choices

if TYPE_CHECKING:
    from nx_ytree.model.tree import Tree

_ATTRIBUTES = Option("attributes")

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


def keep_columns(args: argparse.Namespace, *dests: str) -> None:
    """Ask for the columns that these options name as `Profile.attributes`, when a file is read.

    Reading then sets each option to its attribute's name, since a user may give a column's number.
    """
    args.column_options = list(given_options(args, *dests))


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
    needed = given_options(args, *getattr(args, "column_options", ()))
    flags = [*map(flag_for, needed), *["--keep-column"] * ("attributes" in arguments)]
    names = list(dict.fromkeys([*arguments.pop("attributes", ()), *needed.values()]))
    with messages_with_flags(FLAGS):
        try:
            reading = load_rankings(path, tree=tree, attributes=names, **arguments)
        except YTreeError as error:
            if needed:  # Name the flags that the user passed.
                used = Advice(str(_ATTRIBUTES), " or ".join(flags))
                parts = message_of(error).parts
                error.args = (Message(*(used if p == _ATTRIBUTES else p for p in parts)),)
            raise
    titles = list(reading.profile.attributes)
    for dest, name in needed.items():
        if name not in titles and len(titles) == len(names):  # Each name found one column.
            setattr(args, dest, titles[names.index(name)])
        _check_not_a_place(reading.profile, getattr(args, dest), dest)
    return reading


def _check_not_a_place(profile: Profile[Hashable], title: str, dest: str) -> None:
    """Refuse a column such as "1st": the reader would leave that choice out of every ranking."""
    if holds_choices(title, profile.attributes.get(title, ()), profile.items):
        raise OptionError(
            f"{flag_for(dest)} names {shown(title)}, which looks like a place of the rankings and "
            "would be left out of them. Copy that column under another heading, and name the copy."
        )
