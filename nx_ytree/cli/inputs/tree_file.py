"""The tree's file, and the flags for reading it.

Trees whose nodes are places. People count them from 1, and the library from 0.
"""

from __future__ import annotations

import argparse
from collections.abc import Hashable

import networkx as nx

import nx_ytree as nxy
from nx_ytree._messages import listed
from nx_ytree.cli.flags import Flag, FlagGroup, from_one, text_file_flags, worded_with
from nx_ytree.exceptions import OptionError, UnknownNodeError
from nx_ytree.readwrite.text.labels import unused_name
from nx_ytree.readwrite.text.numbers import parse_number
from nx_ytree.readwrite.trees.formats import FORMATS


def _length(text: str) -> float:
    if (length := parse_number(text)) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number")
    return length


def _index(text: str) -> int:
    return from_one(text) - 1


# One for each option of `read_tree`.
FLAGS = FlagGroup(
    "reading the tree (detected where the file makes it clear)",
    {
        "weight": Flag("--weight", metavar="NAME", help="the column or attribute with the lengths"),
        "default_length": Flag(
            "--default-length",
            type=_length,
            metavar="X",
            help="the length of an edge that has none",
        ),
        "index": Flag(
            "--tree-index",
            type=_index,
            as_typed=lambda index: str(index + 1),
            metavar="N",
            help="which of a file's trees, from 1",
        ),
        "label": Flag("--label", metavar="NAME", help="the column or attribute with the names"),
        "levels": Flag(
            "--level",
            action="append",
            metavar="COLUMN",
            help="a column of categories; repeat it from the broadest",
        ),
        "separator": Flag(
            "--separator", metavar="TEXT", help="between the parts of a path; '' for none"
        ),
        "missing": Flag(
            "--tree-missing",
            action="append",
            metavar="WORD",
            help="a word for no category, such as NA; '' for none",
        ),
        "negative": Flag(
            "--negative",
            choices=("error", "zero"),
            help="for negative lengths: stop, or read them as 0",
        ),
        "sheet": Flag("--tree-sheet", metavar="NAME", help="which sheet of a workbook"),
        "format": Flag(
            "--tree-format",
            choices=tuple(FORMATS),
            metavar="NAME",
            help=f"if it is not detected: {', '.join(FORMATS)}",
        ),
        **text_file_flags("--tree-"),
    },
)


def add_operand(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "tree",
        metavar="TREE",
        help="a table of edges, parents or categories; paths, an outline, Newick, GraphML or JSON; "
        "or ballots that name parties",
    )


def read(args: argparse.Namespace, path: str) -> nx.Graph[Hashable]:
    with worded_with(FLAGS):
        return nxy.read_tree(path, **FLAGS.arguments(args))


def places_from_zero(G: nx.Graph[Hashable], places: int, first: int | None) -> nx.Graph[Hashable]:
    """A copy whose only integer nodes are the places, from 0. Another, such as 9, is "node 9"."""
    if first is None:
        if 0 in G and places in G:
            raise OptionError(
                f"The tree has nodes 0 and {places}, so the {places} places could start at 0 or 1. "
                "Pass --first-place 0 or --first-place 1."
            )
        first = 0 if 0 in G else 1
    wanted = range(first, first + places)
    if absent := [place for place in wanted if place not in G]:
        raise UnknownNodeError(
            f"With --on positions the tree needs a node for each place from {first} to "
            f"{wanted[-1]}, but it lacks {listed(absent)}. If its nodes are the items, "
            "leave out --on positions."
        )
    renamed: dict[Hashable, Hashable] = {}
    for node in G:
        if isinstance(node, int):
            renamed[node] = node - first if node in wanted else unused_name(f"node {node}", G)
    return nx.relabel_nodes(G, renamed)


def place_from_one(node: Hashable) -> Hashable:
    """A node of a tree from `places_from_zero`, as it is shown."""
    return node + 1 if isinstance(node, int) else node
