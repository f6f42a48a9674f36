"""`db export`, `db delete` and `db upgrade`."""

from __future__ import annotations

import argparse

from nx_ytree.cli.commands.db.common import IMPORT_EXAMPLE, add_store_command, described
from nx_ytree.cli.inputs.store import opened
from nx_ytree.cli.output.console import counted, report
from nx_ytree.cli.parser import Parser, Subparsers


def add_export(family: Subparsers) -> Parser:
    parser = add_store_command(
        family,
        "export STORE FILE",
        _export,
        "write a store's trees and rankings to a file",
        "The file is JSON Lines, and can be imported into a store on any engine.",
        IMPORT_EXAMPLE,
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
        report(args, described(trees, profiles), [f"Wrote {sizes} to {args.file}."])


def add_delete(family: Subparsers) -> Parser:
    parser = add_store_command(
        family,
        "delete STORE {tree,rankings} NAME",
        _delete,
        "delete a tree or rankings",
        "A tree that stored rankings use is not deleted.",
        IMPORT_EXAMPLE,
        "nx-ytree db delete drinks.db rankings ballots",
    )
    parser.add_argument("kind", choices=("tree", "rankings"), help="which of them to delete")
    parser.add_argument("name", metavar="NAME", help="its name in the store")
    return parser


def _delete(args: argparse.Namespace) -> None:
    with opened(args, args.store, write=True) as store:
        (store.delete_tree if args.kind == "tree" else store.delete_rankings)(args.name)
    result = {"deleted": args.kind, "name": args.name}
    report(args, result, [f"Deleted the {args.kind} {args.name!r}."])


def add_upgrade(family: Subparsers) -> Parser:
    return add_store_command(
        family,
        "upgrade STORE",
        _upgrade,
        "bring a store to the current format",
        """Any write does so too. On a server, this also creates the store's constraints and
        indexes, which takes more rights than writing does.""",
        IMPORT_EXAMPLE,
        "nx-ytree db upgrade drinks.db",
    )


def _upgrade(args: argparse.Namespace) -> None:
    with opened(args, args.store, write=True) as store:
        before = store.format
        store.upgrade()
        now = store.format
    line = (
        f"The store is in format {now}."
        if before == now
        else f"Upgraded from format {before} to {now}."
    )
    report(args, {"format": now, "previous_format": before}, [line])
