"""Reads the TREE operand from a file, and defines the flags for `read_tree`."""

from __future__ import annotations

import argparse
from collections.abc import Hashable

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli.flags import Flag, FlagGroup, messages_with_flags, positive_int, text_file_flags
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.numbers import parse_number
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.formats import READERS, parse_tree
from nx_ytree.readwrite.trees.options import TreeOptions


def _parse_length(text: str) -> float:
    if (length := parse_number(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number")
    return length


def _parse_index(text: str) -> int:
    """Convert ``--tree-index``, which counts from 1, to the library's index from 0."""
    return positive_int(text) - 1


# One for each option of `read_tree`.
FLAGS = FlagGroup(
    "reading the tree (most files need none of these)",
    {
        "columns": Flag(
            "--tree-column",
            action="append",
            metavar="COLUMN",
            help="give it twice: an edge's two ends, or a node and then its parent; "
            "a column is named by its heading, or by its number from 1",
        ),
        "weight": Flag("--weight", metavar="NAME", help="the column or attribute with the lengths"),
        "default_length": Flag(
            "--default-length",
            type=_parse_length,
            metavar="X",
            help="the length of an edge that has none",
        ),
        "index": Flag(
            "--tree-index",
            type=_parse_index,
            as_typed=lambda index: str(index + 1),
            metavar="N",
            help="which tree to read from a file with several, counting from 1",
        ),
        "label": Flag("--label", metavar="NAME", help="the column or attribute with the names"),
        "levels": Flag(
            "--level",
            action="append",
            metavar="COLUMN",
            help="a column of categories; repeat it for each level, broadest first",
        ),
        "separator": Flag(
            "--separator",
            metavar="TEXT",
            help="the text between the parts of a category path; '' for none",
        ),
        "missing": Flag(
            "--tree-missing",
            action="append",
            metavar="WORD",
            help="a word that means no category, such as NA; '' for none",
        ),
        "negative": Flag(
            "--negative",
            choices=("error", "zero"),
            help="whether a negative length is an error or is read as 0",
        ),
        "sheet": Flag("--tree-sheet", metavar="NAME", help="which sheet of a workbook to read"),
        "format": Flag(
            "--tree-format",
            choices=tuple(READERS),
            metavar="NAME",
            help=f"the file's format, if it is not detected: {', '.join(READERS)}",
        ),
        **text_file_flags("--tree-"),
    },
)


def add_operand(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tree",
        metavar="TREE",
        help="a file with the tree: a table of edges, parents or categories; category paths; an "
        "outline; Newick, GraphML or JSON; or ballots that name the candidates' parties",
    )


def read_text(args: argparse.Namespace, path: str) -> tuple[Source, TreeOptions]:
    """Read the file, and return its text and the reading options.

    The text is kept because it may be parsed several times, and a pipe can be read only once.
    """
    given = FLAGS.arguments(args)
    encoding, sheet = given.pop("encoding", None), given.pop("sheet", None)
    source = read_source(path, encoding, sheet, given.get("decimal"))
    return source, TreeOptions(**given)


def read(args: argparse.Namespace, path: str) -> nx.Graph[Hashable]:
    with messages_with_flags(FLAGS):
        return nxy.read_tree(path, **FLAGS.arguments(args))


def read_with_details(args: argparse.Namespace, path: str) -> tuple[nx.Graph[Hashable], str]:
    """Return the tree, and a description of how the file was read."""
    with messages_with_flags(FLAGS):
        listing = parse_tree(*read_text(args, path))
    return listing.tree, listing.how
