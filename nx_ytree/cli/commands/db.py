"""`nx-ytree db`: keep trees and rankings in a graph database."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs
import networkx as nx

import nx_ytree as nxy
from nx_ytree._remedies import Message, message_of
from nx_ytree.cli.flags import flag_for, given
from nx_ytree.cli.inputs import rankings_file, tree_file
from nx_ytree.cli.inputs.store import add_options, opened
from nx_ytree.cli.output.console import counted, note, report, table
from nx_ytree.cli.parser import Parser, Subparsers, add_command, add_family
from nx_ytree.exceptions import FormatError, OptionError

if TYPE_CHECKING:
    from nx_ytree.store import ProfileInfo, TreeInfo
    from nx_ytree.store.interface import Contents

_IMPORT = "nx-ytree db import drinks.db tree.csv ballots.csv"
_QUERY = """nx-ytree db query drinks.db 'MATCH (t:YTree) RETURN t.name AS tree, t.size AS nodes'"""
_FOR_TREES = ("tree_name", *tree_file.FLAGS.dests)
_FOR_RANKINGS = ("name", "stored_tree", "on", *rankings_file.FLAGS.dests)


def register(subparsers: Subparsers) -> None:
    family = add_family(
        subparsers,
        "db",
        "keep trees and rankings in a graph database",
        examples=(
            _IMPORT,
            "nx-ytree db list drinks.db",
            _QUERY,
            "nx-ytree distance tree ballots 1 2 --store drinks.db",
        ),
    )
    for add in (_add_import, _add_append, _add_list, _add_query, _add_export, _add_delete):
        parser = add(family)
        add_options(parser)


def _command(
    family: Subparsers,
    usage: str,
    run: Callable[[argparse.Namespace], None],
    summary: str,
    details: str,
    *examples: str,
) -> Parser:
    name, operands = usage.split(maxsplit=1)
    parser = add_command(
        family, name, run, summary, operands=operands, details=details, examples=examples
    )
    parser.add_argument("store", metavar="STORE", help="a store's file, or a bolt:// URL")
    return parser


def _add_import(family: Subparsers) -> Parser:
    parser = _command(
        family,
        "import STORE FILE [RANKINGS]",
        _import,
        "save a tree and its rankings, or an export file's contents",
        """Each is named after its file, without the suffix. All of it is saved, or nothing. A
        store's file is created if there is none.""",
        _IMPORT,
        "nx-ytree db import drinks.db ballots.csv --stored-tree tree --name spring",
        "nx-ytree db import drinks.db tree.csv --tree-name taste --replace",
    )
    parser.add_argument(
        "file", metavar="FILE", help="a tree, an export file or, with --stored-tree, rankings"
    )
    rankings_file.add_operand(parser, optional=True)
    parser.add_argument("--tree-name", metavar="NAME", help="the tree's name in the store")
    parser.add_argument("--name", metavar="NAME", help="the rankings' name in the store")
    parser.add_argument("--stored-tree", metavar="NAME", help="the tree for FILE's rankings")
    parser.add_argument("--replace", action="store_true", help="overwrite what has those names")
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        help="whether the tree's nodes are the items (the default) or the places",
    )
    tree_file.FLAGS.add_to(parser)
    rankings_file.FLAGS.add_to(parser)
    return parser


def _import(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import save_contents

    # Files are read first, so that a bad one leaves no new store behind.
    contents = _contents(args)
    with opened(args, args.store, create=True) as store:
        save_contents(store, contents, args.replace)
        _report_saved(args, store, contents.trees, contents.profiles)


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
        contents.add_tree(tree, G)
    if rankings_path is not None:
        on_places = args.on == "positions"
        profile = rankings_file.read(args, rankings_path, None if on_places else G)
        joined = not on_places or _has_places(G, len(profile.items))
        contents.add_rankings(_named(args.name, rankings_path), profile, tree if joined else None)
    return contents


def _read_tree(args: argparse.Namespace) -> nx.Graph[Hashable]:
    try:
        return tree_file.read(args, args.file)
    except FormatError as error:
        if args.rankings is None:
            hint = " If it holds rankings, give a tree first or --stored-tree."
            error.args = (Message(message_of(error), hint),)
        raise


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


def _add_append(family: Subparsers) -> Parser:
    parser = _command(
        family,
        "append STORE NAME RANKINGS",
        _append,
        "add rankings to the end of stored ones",
        "They must rank the same items, and name their voters if the stored ones do.",
        _IMPORT,
        "nx-ytree db append drinks.db ballots ballots.csv",
    )
    parser.add_argument("name", metavar="NAME", help="the stored rankings")
    rankings_file.add_operand(parser)
    rankings_file.FLAGS.add_to(parser)
    return parser


def _append(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import read_in_chunks

    with opened(args, args.store) as store:
        tree, items = read_in_chunks(store, args.name, lambda rows: (rows.tree, rows.items))
        G = None if tree is None else store.load_tree(tree)
        on_items = G is not None and all(item in G for item in items)
        more = rankings_file.read(args, args.rankings, G if on_items else None)
        store.append_rankings(args.name, more)
        _report_saved(args, store, (), [args.name])


def _add_list(family: Subparsers) -> Parser:
    example = "nx-ytree db list drinks.db"
    return _command(family, "list STORE", _list, "list what a store holds", "", _IMPORT, example)


def _list(args: argparse.Namespace) -> None:
    with opened(args, args.store) as store:
        trees, profiles = store.list_trees(), store.list_rankings()
    report(args, _described(trees, profiles), _listing(trees, profiles))


def _described(trees: Sequence[TreeInfo], profiles: Sequence[ProfileInfo]) -> object:
    return {"trees": [*map(attrs.asdict, trees)], "rankings": [*map(attrs.asdict, profiles)]}


def _listing(trees: Sequence[TreeInfo], profiles: Sequence[ProfileInfo]) -> Iterator[str]:
    if not trees and not profiles:
        yield "The store is empty."
    if trees:
        yield from table(("Tree", "Nodes"), map(attrs.astuple, trees))
    if trees and profiles:
        yield ""
    if profiles:
        rows = [
            (p.name, p.tree or "-", p.rankings, p.items, p.voters, p.links.count if p.links else 0)
            for p in profiles
        ]
        yield from table(("Rankings", "Tree", "Rows", "Items", "Voters", "Links"), rows)


def _report_saved(
    args: argparse.Namespace,
    store: nxy.Store,
    tree_names: Collection[str],
    profile_names: Collection[str],
) -> None:
    trees = [tree for tree in store.list_trees() if tree.name in tree_names]
    profiles = [profile for profile in store.list_rankings() if profile.name in profile_names]
    lines = [f"Saved the tree {tree.name!r}: {counted(tree.nodes, 'node')}." for tree in trees]
    lines += [
        f"Saved the rankings {p.name!r}: {counted(p.rankings, 'row')} of "
        f"{counted(p.items, 'item')}, {counted(p.voters, 'voter')}."
        for p in profiles
    ]
    report(args, _described(trees, profiles), lines or ["There was nothing to save."])


def _add_query(family: Subparsers) -> Parser:
    parser = _command(
        family,
        "query STORE CYPHER",
        _query,
        "run a Cypher statement",
        "The project's docs/database.md describes the schema.",
        _IMPORT,
        _QUERY,
        "nx-ytree db query drinks.db 'MATCH (r:YTreeRanking {name: $v}) RETURN r' --param v=v3",
    )
    parser.add_argument("cypher", metavar="CYPHER", help="in single quotes, so that $ stays")
    parser.add_argument(
        "--param",
        type=_parameter,
        action="append",
        metavar="NAME=TEXT",
        help="the value of $NAME; NAME:=JSON gives a number or a list; repeatable",
    )
    return parser


def _parameter(text: str) -> tuple[str, object]:
    name, equals, value = text.partition("=")
    if not (equals and name.removesuffix(":").isidentifier()):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=TEXT or NAME:=JSON")
    try:
        return (name[:-1], json.loads(value)) if name.endswith(":") else (name, value)
    except (ValueError, RecursionError):
        raise argparse.ArgumentTypeError(f"{value!r} is not JSON; for text, use = alone") from None


def _query(args: argparse.Namespace) -> None:
    with opened(args, args.store) as store:
        rows = store.query(args.cypher, dict(args.param or ()))
    if not rows and not args.json:
        note("The query returned no rows.")
    cells = ([*map(_cell, row.values())] for row in rows)
    report(args, rows, table(list(rows[0]), cells) if rows else ())


def _cell(value: object) -> object:
    if value is None or isinstance(value, bool | list | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    return value


def _add_export(family: Subparsers) -> Parser:
    parser = _command(
        family,
        "export STORE FILE",
        _export,
        "write a store's trees, rankings and links to a file",
        "The file is JSON Lines, and can be imported into a store on any engine.",
        _IMPORT,
        "nx-ytree db export drinks.db all.jsonl",
        "nx-ytree db import copy.db all.jsonl",
    )
    parser.add_argument("file", metavar="FILE", help="such as all.jsonl")
    return parser


def _export(args: argparse.Namespace) -> None:
    with opened(args, args.store) as store:
        store.export_to(args.file)
        trees, profiles = store.list_trees(), store.list_rankings()
    if args.file != "/dev/stdout":  # A summary would become part of the file.
        sizes = f"{counted(len(trees), 'tree')} and {counted(len(profiles), 'set')} of rankings"
        report(args, _described(trees, profiles), [f"Wrote {sizes} to {args.file}."])


def _add_delete(family: Subparsers) -> Parser:
    parser = _command(
        family,
        "delete STORE {tree,rankings} NAME",
        _delete,
        "delete a tree or rankings",
        "A tree that stored rankings use is not deleted.",
        _IMPORT,
        "nx-ytree db delete drinks.db rankings ballots",
    )
    parser.add_argument("kind", choices=("tree", "rankings"), help="which of them to delete")
    parser.add_argument("name", metavar="NAME", help="its name in the store")
    return parser


def _delete(args: argparse.Namespace) -> None:
    with opened(args, args.store) as store:
        (store.delete_tree if args.kind == "tree" else store.delete_rankings)(args.name)
    result = {"deleted": args.kind, "name": args.name}
    report(args, result, [f"Deleted the {args.kind} {args.name!r}."])
