"""`db import` and `db append`."""

from __future__ import annotations

import argparse
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import networkx as nx

from nx_ytree._remedies import Message, message_of
from nx_ytree.cli.commands.db.common import IMPORT_EXAMPLE, add_store_command, report_saved
from nx_ytree.cli.flags import flag_for, given
from nx_ytree.cli.inputs import attributes_file, rankings_file, tree_file
from nx_ytree.cli.inputs.store import opened
from nx_ytree.cli.output.console import note
from nx_ytree.cli.parser import Parser, Subparsers
from nx_ytree.exceptions import FormatError, OptionError
from nx_ytree.model.names import tidy, to_label

if TYPE_CHECKING:
    from nx_ytree.store.interface import Contents


_FOR_TREES = ("tree_name", "root", *tree_file.FLAGS.dests)
_FOR_RANKINGS = ("name", "stored_tree", "on", "attributes", *rankings_file.FLAGS.dests)


def add_import(family: Subparsers) -> Parser:
    parser = add_store_command(
        family,
        "import STORE FILE [RANKINGS]",
        _import,
        "save a tree and its rankings, or an export file's contents",
        """Each is named after its file, without the suffix. All of it is saved, or nothing. A
        store's file is created if there is none.""",
        IMPORT_EXAMPLE,
        "nx-ytree db import drinks.db ballots.csv --stored-tree tree --name spring",
        "nx-ytree db import drinks.db tree.csv --tree-name taste --replace",
    )
    parser.add_argument(
        "file", metavar="FILE", help="a tree, an export file or, with --stored-tree, rankings"
    )
    rankings_file.add_operand(parser, optional=True)
    parser.add_argument("--tree-name", metavar="NAME", help="the tree's name in the store")
    parser.add_argument("--root", metavar="NODE", help="the node that YTREE_PARENT leads towards")
    parser.add_argument("--name", metavar="NAME", help="the rankings' name in the store")
    parser.add_argument("--stored-tree", metavar="NAME", help="the tree for FILE's rankings")
    parser.add_argument("--replace", action="store_true", help="overwrite what has those names")
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        help="whether the tree's nodes are the items (the default) or the places",
    )
    tree_file.FLAGS.add_to(parser)
    attributes_file.add_option(parser)
    rankings_file.FLAGS.add_to(parser)
    return parser


def _import(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import save_contents

    # Files are read first, so that a bad one leaves no new store behind.
    contents = _contents(args)
    with opened(args, args.store, create=True) as store:
        save_contents(store, contents, args.replace)
        report_saved(args, store, contents.trees, contents.profiles)


def _contents(args: argparse.Namespace) -> Contents:
    from nx_ytree.store.interface import Contents, is_export_file, read_export

    contents, rankings_path = Contents({}, {}), args.rankings
    if is_export_file(args.file):
        _refuse(args, ["rankings", *_FOR_TREES, *_FOR_RANKINGS], "FILE is an export file")
        return read_export(args.file)
    if args.stored_tree is not None:
        _refuse(args, ["rankings", *_FOR_TREES], "--stored-tree makes FILE the rankings")
        tree, rankings_path = args.stored_tree, args.file
        with opened(args, args.store) as store:
            G = store.load_tree(tree)
    else:
        if rankings_path is None:
            _refuse(args, _FOR_RANKINGS, "FILE is a tree; for rankings alone, pass --stored-tree")
        tree, G = _named(args.tree_name, args.file), _read_tree(args)
        contents.add_tree(tree, G, None if args.root is None else _node(args.root, G))
    if rankings_path is not None:
        on_places = args.on == "positions"
        profile = rankings_file.read(args, rankings_path, None if on_places else G)
        joined = not on_places or _has_places(G, len(profile.items))
        name, attributes = _named(args.name, rankings_path), attributes_file.read(args, profile)
        contents.add_rankings(name, profile, tree if joined else None, attributes)
    return contents


def _read_tree(args: argparse.Namespace) -> nx.Graph[Hashable]:
    try:
        return tree_file.read(args, args.file)
    except FormatError as error:
        if args.rankings is None:
            hint = " If it holds rankings, give a tree first or --stored-tree."
            error.args = (Message(message_of(error), hint),)
        raise


def _node(text: str, G: nx.Graph[Hashable]) -> Hashable:
    return text if text in G else to_label(tidy(text))


def _named(name: str | None, path: str) -> str:
    return Path(path).stem if name is None else name


def _has_places(G: nx.Graph[Hashable], places: int) -> bool:
    """A store counts a profile's places from 0. The computing commands also take them from 1."""
    if all(place in G for place in range(places)) and places not in G:
        return True
    note(
        f"The tree's places are not plainly 0 to {places - 1}, so the rankings are not joined to "
        "it in the store. The computing commands can still take both, with --on positions."
    )
    return False


def _refuse(args: argparse.Namespace, names: Sequence[str], reason: str) -> None:
    for name in given(args, *names):
        word = "RANKINGS" if name == "rankings" else flag_for(name)
        raise OptionError(f"{word} has no use here, as {reason}.")


def add_append(family: Subparsers) -> Parser:
    parser = add_store_command(
        family,
        "append STORE NAME RANKINGS",
        _append,
        "add rankings to the end of stored ones",
        "They must rank the same items, and name their voters if the stored ones do.",
        IMPORT_EXAMPLE,
        "nx-ytree db append drinks.db ballots ballots.csv",
    )
    parser.add_argument("name", metavar="NAME", help="the stored rankings")
    rankings_file.add_operand(parser)
    attributes_file.add_option(parser)
    rankings_file.FLAGS.add_to(parser)
    return parser


def _append(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import read_in_chunks

    with opened(args, args.store, write=True) as store:
        tree, items = read_in_chunks(store, args.name, lambda rows: (rows.tree, rows.items))
        G = None if tree is None else store.load_tree(tree)
        on_items = G is not None and all(item in G for item in items)
        more = rankings_file.read(args, args.rankings, G if on_items else None)
        store.append_rankings(args.name, more, attributes=attributes_file.read(args, more))
        report_saved(args, store, (), [args.name])
