"""`nx-ytree db`: manages trees and rankings in a graph database.

Each subcommand has a function that adds it to the parser, followed by the function that runs it.
The helpers that they share come last.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import networkx as nx

import nx_ytree as nxy
from nx_ytree._remedies import Message, message_of
from nx_ytree.cli import options
from nx_ytree.cli.flags import flag_for, given_options, positive_int
from nx_ytree.cli.inputs import attributes_file, loading, rankings_file, tree_file
from nx_ytree.cli.inputs.store import add_options, open_from_args
from nx_ytree.cli.output.console import note, progress_bar, report
from nx_ytree.cli.output.formatting import format_count, format_table
from nx_ytree.cli.parser import Parser, Subparsers, add_command, add_command_group
from nx_ytree.exceptions import FormatError, OptionError
from nx_ytree.model.names import normalise_text, to_label

if TYPE_CHECKING:
    from nx_ytree.store import ProfileInfo, TreeInfo
    from nx_ytree.store.interface import Contents

_TREE_OPTIONS = ("tree_name", "root", *tree_file.FLAGS.dests)
_RANKINGS_OPTIONS = ("name", "stored_tree", "on", "attributes", *rankings_file.FLAGS.dests)

_IMPORT_EXAMPLE = "nx-ytree db import drinks.db tree.csv ballots.csv"
_QUERY_EXAMPLE = (
    """nx-ytree db query drinks.db 'MATCH (t:YTree) RETURN t.name AS tree, t.size AS nodes'"""
)


def register(subparsers: Subparsers) -> None:
    commands = add_command_group(
        subparsers,
        "db",
        "keep trees and rankings in a graph database",
        examples=(
            _IMPORT_EXAMPLE,
            "nx-ytree db list drinks.db",
            _QUERY_EXAMPLE,
            "nx-ytree distance tree ballots 1 2 --store drinks.db",
        ),
    )
    for add in (
        _add_import,
        _add_append,
        _add_list,
        _add_query,
        _add_link,
        _add_cluster,
        _add_export,
        _add_delete,
        _add_upgrade,
    ):
        add_options(add(commands))


def _add_import(commands: Subparsers) -> Parser:
    parser = _add_subcommand(
        commands,
        "import STORE FILE [RANKINGS]",
        _import,
        "save a tree and its rankings, or an export file's contents",
        """By default each is named after its file, without the suffix. Either everything is saved
        or nothing is. The store's file is created if it does not exist.""",
        _IMPORT_EXAMPLE,
        "nx-ytree db import drinks.db ballots.csv --stored-tree tree --name spring",
        "nx-ytree db import drinks.db tree.csv --tree-name taste --replace",
    )
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a tree, an export file or, with --stored-tree or --no-tree, rankings",
    )
    rankings_file.add_operand(parser, optional=True)
    parser.add_argument("--tree-name", metavar="NAME", help="the tree's name in the store")
    parser.add_argument(
        "--root", metavar="NODE", help="the root, which YTREE_PARENT relationships point towards"
    )
    parser.add_argument("--name", metavar="NAME", help="the rankings' name in the store")
    parser.add_argument(
        "--stored-tree", metavar="NAME", help="read FILE as rankings on this stored tree"
    )
    parser.add_argument(
        "--replace", action="store_true", help="overwrite a tree or rankings of the same name"
    )
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        help="whether the tree's nodes are the items (the default) or the places",
    )
    loading.add_no_tree_option(parser)
    tree_file.FLAGS.add_to(parser)
    attributes_file.add_option(parser)
    rankings_file.FLAGS.add_to(parser)
    return parser


def _import(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import save_contents

    # Files are read first, so that a bad one leaves no new store behind.
    contents = _read_contents(args)
    with open_from_args(args, args.store, create=True) as store:
        save_contents(store, contents, args.replace)
        _report_saved(args, store, contents.trees, contents.profiles)


def _read_contents(args: argparse.Namespace) -> Contents:
    """Read the input files, and return the trees and rankings that `db import` will save."""
    from nx_ytree.store.interface import Contents, is_export_file, read_export

    contents, rankings_path = Contents({}, {}), args.rankings
    if is_export_file(args.file):
        _reject_unused(
            args, ["rankings", *_TREE_OPTIONS, *_RANKINGS_OPTIONS], "FILE is an export file"
        )
        return read_export(args.file)
    if args.no_tree or (args.stored_tree is None and loading.is_rankings_only(args, args.file)):
        _reject_unused(args, ["rankings", "root", "stored_tree"], "FILE is rankings with no tree")
        name = _stored_name(args.name, args.file)
        tree, profile = (
            args.tree_name or f"{name} star",
            rankings_file.read(args, args.file, incomplete="keep"),
        )
        contents.add_tree(tree, loading.star(args, profile.items), None)
        contents.add_rankings(name, profile, tree, attributes_file.read(args, profile))
        return contents
    if args.stored_tree is not None:
        _reject_unused(args, ["rankings", *_TREE_OPTIONS], "--stored-tree makes FILE the rankings")
        tree, rankings_path = args.stored_tree, args.file
        with open_from_args(args, args.store) as store:
            G = store.load_tree(tree)
    else:
        if rankings_path is None:
            _reject_unused(
                args,
                _RANKINGS_OPTIONS,
                "FILE is a tree; for rankings alone, pass --stored-tree or --no-tree",
            )
        tree, G = _stored_name(args.tree_name, args.file), _read_tree(args)
        contents.add_tree(tree, G, None if args.root is None else _find_node(args.root, G))
    if rankings_path is not None:
        on_places = args.on == "positions"
        profile = rankings_file.read(
            args, rankings_path, None if on_places else G, incomplete="keep"
        )
        joined = not on_places or _has_places(G, len(profile.items))
        name, attributes = (
            _stored_name(args.name, rankings_path),
            attributes_file.read(args, profile),
        )
        contents.add_rankings(name, profile, tree if joined else None, attributes)
    return contents


def _read_tree(args: argparse.Namespace) -> nx.Graph[Hashable]:
    """Read FILE as a tree. If that fails, add a hint in case the file contains rankings."""
    try:
        return tree_file.read(args, args.file)
    except FormatError as error:
        if args.rankings is None:
            hint = " If it holds rankings, give a tree first, --stored-tree or --no-tree."
            error.args = (Message(message_of(error), hint),)
        raise


def _find_node(text: str, G: nx.Graph[Hashable]) -> Hashable:
    """Return the node that `text` names, which may be a number."""
    return text if text in G else to_label(normalise_text(text))


def _stored_name(name: str | None, path: str) -> str:
    return Path(path).stem if name is None else name


def _has_places(G: nx.Graph[Hashable], places: int) -> bool:
    """Return whether the tree's places are numbered from 0, as a store requires.

    If they are not, print a note. The commands that compute distances also accept places from 1.
    """
    if all(place in G for place in range(places)) and places not in G:
        return True
    note(
        f"The tree's places are not exactly 0 to {places - 1}, so the rankings are not joined to "
        "it in the store. The computing commands can still take both, with --on positions."
    )
    return False


def _reject_unused(args: argparse.Namespace, names: Sequence[str], reason: str) -> None:
    """Raise an OptionError if the user set one of these arguments, which do not apply."""
    for name in given_options(args, *names):
        word = "RANKINGS" if name == "rankings" else flag_for(name)
        raise OptionError(f"{word} has no use here, as {reason}.")


def _add_append(commands: Subparsers) -> Parser:
    parser = _add_subcommand(
        commands,
        "append STORE NAME RANKINGS",
        _append,
        "add rankings to the end of stored ones",
        "They must rank the same items, and name their voters if the stored ones do.",
        _IMPORT_EXAMPLE,
        "nx-ytree db append drinks.db ballots ballots.csv",
    )
    parser.add_argument("name", metavar="NAME", help="the stored rankings")
    rankings_file.add_operand(parser)
    attributes_file.add_option(parser)
    rankings_file.FLAGS.add_to(parser)
    return parser


def _append(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import read_in_chunks

    with open_from_args(args, args.store, write=True) as store:
        tree, items = read_in_chunks(store, args.name, lambda rows: (rows.tree, rows.items))
        G = None if tree is None else store.load_tree(tree)
        on_items = G is not None and all(item in G for item in items)
        more = rankings_file.read(args, args.rankings, G if on_items else None, incomplete="keep")
        store.append_rankings(args.name, more, attributes=attributes_file.read(args, more))
        _report_saved(args, store, (), [args.name])


def _add_list(commands: Subparsers) -> Parser:
    example = "nx-ytree db list drinks.db"
    return _add_subcommand(
        commands, "list STORE", _list, "list what a store holds", "", _IMPORT_EXAMPLE, example
    )


def _list(args: argparse.Namespace) -> None:
    with open_from_args(args, args.store) as store:
        trees, profiles = store.list_trees(), store.list_rankings()
    report(args, _contents_as_json(trees, profiles), _listing_lines(trees, profiles))


def _listing_lines(trees: Sequence[TreeInfo], profiles: Sequence[ProfileInfo]) -> Iterator[str]:
    if not trees and not profiles:
        yield "The store is empty."
    if trees:
        yield from format_table(("Tree", "Nodes"), map(attrs.astuple, trees))
    if trees and profiles:
        yield ""
    if profiles:
        rows = [
            [
                info.name,
                info.tree or "-",
                info.rankings,
                info.items,
                info.voters,
                info.links.count if info.links else 0,
            ]
            for info in profiles
        ]
        header = ["Rankings", "Tree", "Rows", "Items", "Voters", "Links"]
        if any(info.clusters for info in profiles):
            header.append("Clusters")
            for row, info in zip(rows, profiles, strict=True):
                row.append(info.clusters.count if info.clusters else 0)
        yield from format_table(header, rows)


def _add_query(commands: Subparsers) -> Parser:
    parser = _add_subcommand(
        commands,
        "query STORE CYPHER",
        _query,
        "run a Cypher statement",
        "The project's docs/storage-format.md describes the schema.",
        _IMPORT_EXAMPLE,
        _QUERY_EXAMPLE,
        "nx-ytree db query drinks.db 'MATCH (r:YTreeRanking {name: $v}) RETURN r' --param v=v3",
    )
    parser.add_argument(
        "cypher",
        metavar="CYPHER",
        help="the statement, in single quotes so that the shell does not expand $",
    )
    parser.add_argument(
        "--param",
        type=_parse_parameter,
        action="append",
        metavar="NAME=TEXT",
        help="the value of $NAME; NAME:=JSON gives a number or a list; repeatable",
    )
    return parser


def _query(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import only_reads

    with open_from_args(args, args.store, write=not only_reads(args.cypher)) as store:
        rows = store.query(args.cypher, dict(args.param or ()))
    if not rows and not args.json:
        note("The query returned no rows.")
    cells = ([*map(_format_cell, row.values())] for row in rows)
    report(args, rows, format_table(list(rows[0]), cells) if rows else ())


def _parse_parameter(text: str) -> tuple[str, object]:
    """Parse ``--param``: NAME=TEXT for a string, or NAME:=JSON for any other value."""
    name, equals, value = text.partition("=")
    if not (equals and name.removesuffix(":").isidentifier()):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=TEXT or NAME:=JSON")
    try:
        return (name[:-1], json.loads(value)) if name.endswith(":") else (name, value)
    except (ValueError, RecursionError):
        raise argparse.ArgumentTypeError(f"{value!r} is not JSON; for text, use = alone") from None


def _format_cell(value: object) -> object:
    if value is None or isinstance(value, bool | list | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    return value


def _add_link(commands: Subparsers) -> Parser:
    parser = _add_subcommand(
        commands,
        "link STORE NAME",
        _link,
        "link each stored ranking to its nearest neighbours",
        "The links are YTREE_SIMILAR relationships, and replace any earlier ones.",
        _IMPORT_EXAMPLE,
        "nx-ytree db link drinks.db ballots -k 2",
    )
    parser.add_argument(
        "-k",
        type=positive_int,
        default=5,
        metavar="N",
        help="the number of neighbours (default: 5)",
    )
    options.add_bound_option(_add_distance_options(parser, "swaps"))
    return parser


def _link(args: argparse.Namespace) -> None:
    from nx_ytree.store.interface import StoredRankings, read_in_chunks

    with (
        open_from_args(args, args.store, write=True) as store,
        progress_bar("rankings") as progress,
    ):
        is_strict = StoredRankings.is_strict
        if options.is_metric_open(args) and not read_in_chunks(store, args.name, is_strict):
            options.adapt_metric_to_partial(args)
        links = store.link_nearest(
            args.name, k=args.k, progress=progress, **_distance_arguments(args)
        )
        profiles = [profile for profile in store.list_rankings() if profile.name == args.name]
    line = (
        f"Saved {format_count(links.number_of_edges(), 'link')} among the rankings {args.name!r}."
    )
    report(args, _contents_as_json([], profiles), [line])


def _add_cluster(commands: Subparsers) -> Parser:
    parser = _add_subcommand(
        commands,
        "cluster STORE NAME -k N",
        _cluster,
        "divide stored rankings into blocs, and save the blocs",
        "Each bloc is a YTreeCluster node, numbered from 0. They replace any earlier ones.",
        _IMPORT_EXAMPLE,
        "nx-ytree db cluster drinks.db ballots -k 2",
    )
    parser.add_argument(
        "-k", type=positive_int, required=True, metavar="N", help="the number of blocs"
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the random seed (default: 0)"
    )
    _add_distance_options(parser, "footrule")
    return parser


def _cluster(args: argparse.Namespace) -> None:
    with open_from_args(args, args.store, write=True) as store, progress_bar("steps") as progress:
        blocs = store.link_clusters(
            args.name, args.k, seed=args.seed, progress=progress, **_distance_arguments(args)
        )
        profiles = [profile for profile in store.list_rankings() if profile.name == args.name]
    shares = ", ".join(f"{share:.1%}" for share in blocs.shares)
    line = (
        f"Saved {format_count(len(blocs.sizes), 'bloc')} "
        f"of the rankings {args.name!r}: {shares} of the voters."
    )
    report(args, _contents_as_json([], profiles), [line])


def _add_export(commands: Subparsers) -> Parser:
    parser = _add_subcommand(
        commands,
        "export STORE FILE",
        _export,
        "write a store's trees and rankings to a file",
        "The file is JSON Lines, and can be imported into a store on any engine.",
        _IMPORT_EXAMPLE,
        "nx-ytree db export drinks.db all.jsonl",
        "nx-ytree db import copy.db all.jsonl",
    )
    parser.add_argument("file", metavar="FILE", help="the file to write, such as all.jsonl")
    return parser


def _export(args: argparse.Namespace) -> None:
    with open_from_args(args, args.store) as store:
        store.export_to(args.file)
        trees, profiles = store.list_trees(), store.list_rankings()
    if args.file != "/dev/stdout":  # A summary would become part of the file.
        sets = format_count(len(profiles), "set")
        sizes = f"{format_count(len(trees), 'tree')} and {sets} of rankings"
        report(args, _contents_as_json(trees, profiles), [f"Wrote {sizes} to {args.file}."])


def _add_delete(commands: Subparsers) -> Parser:
    parser = _add_subcommand(
        commands,
        "delete STORE {tree,rankings} NAME",
        _delete,
        "delete a tree or rankings",
        "A tree cannot be deleted while stored rankings use it.",
        _IMPORT_EXAMPLE,
        "nx-ytree db delete drinks.db rankings ballots",
    )
    parser.add_argument("kind", choices=("tree", "rankings"), help="what to delete")
    parser.add_argument("name", metavar="NAME", help="its name in the store")
    return parser


def _delete(args: argparse.Namespace) -> None:
    with open_from_args(args, args.store, write=True) as store:
        (store.delete_tree if args.kind == "tree" else store.delete_rankings)(args.name)
    result = {"deleted": args.kind, "name": args.name}
    report(args, result, [f"Deleted the {args.kind} {args.name!r}."])


def _add_upgrade(commands: Subparsers) -> Parser:
    return _add_subcommand(
        commands,
        "upgrade STORE",
        _upgrade,
        "bring a store to the current format",
        """Any write also upgrades it. On a server, this also creates the store's constraints and
        indexes, which needs more privileges than writing does.""",
        _IMPORT_EXAMPLE,
        "nx-ytree db upgrade drinks.db",
    )


def _upgrade(args: argparse.Namespace) -> None:
    with open_from_args(args, args.store, write=True) as store:
        before = store.format
        store.upgrade()
        now = store.format
    line = (
        f"The store is in format {now}."
        if before == now
        else f"Upgraded from format {before} to {now}."
    )
    report(args, {"format": now, "previous_format": before}, [line])


def _add_subcommand(
    commands: Subparsers,
    usage: str,
    run: Callable[[argparse.Namespace], None],
    summary: str,
    details: str,
    *examples: str,
) -> Parser:
    """Add a subcommand whose first operand is STORE. `usage` is its name and its operands."""
    name, operands = usage.split(maxsplit=1)
    parser = add_command(
        commands, name, run, summary, operands=operands, details=details, examples=examples
    )
    parser.add_argument("store", metavar="STORE", help="a store's file, or a bolt:// URL")
    return parser


def _contents_as_json(trees: Sequence[TreeInfo], profiles: Sequence[ProfileInfo]) -> object:
    """Return the JSON result that describes stored trees and rankings.

    Fields that say "no clusters" or "the swap metric" are omitted, as released scripts expect.
    """

    def is_shown(field: attrs.Attribute[object], value: object) -> bool:
        return (field.name, value) not in [("clusters", None), ("metric", "swaps")]

    rankings = [attrs.asdict(profile, filter=is_shown) for profile in profiles]
    return {"trees": [*map(attrs.asdict, trees)], "rankings": rankings}


def _report_saved(
    args: argparse.Namespace,
    store: nxy.Store,
    tree_names: Collection[str],
    profile_names: Collection[str],
) -> None:
    """Report the sizes of the named trees and rankings, as the store now has them."""
    trees = [tree for tree in store.list_trees() if tree.name in tree_names]
    profiles = [profile for profile in store.list_rankings() if profile.name in profile_names]
    lines = [f"Saved the tree {tree.name!r}: {format_count(tree.nodes, 'node')}." for tree in trees]
    lines += [
        f"Saved the rankings {info.name!r}: {format_count(info.rankings, 'row')} of "
        f"{format_count(info.items, 'item')}, {format_count(info.voters, 'voter')}."
        for info in profiles
    ]
    report(args, _contents_as_json(trees, profiles), lines or ["There was nothing to save."])


def _add_distance_options(parser: Parser, metric: str) -> argparse._ArgumentGroup:
    """Add the arguments that `db link` and `db cluster` share, and return the metric's group."""
    parser.add_argument("name", metavar="NAME", help="the stored rankings, which need a tree")
    parser.add_argument("--weight", metavar="NAME", help="the edge attribute with the lengths")
    parser.add_argument(
        "--on",
        choices=("items", "positions"),
        default="items",
        help="whether the tree's nodes are the items (the default) or the places",
    )
    options.add_workers_option(parser)
    group = options.add_metric_options(parser, metric)
    options.add_effort_option(group)
    return group


def _distance_arguments(args: argparse.Namespace) -> dict[str, Any]:
    return options.distance_arguments(args) | given_options(args, "weight", "workers")
