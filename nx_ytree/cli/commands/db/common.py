"""What the `db` commands share.

`db list`, and the report of what was saved.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import TYPE_CHECKING

import attrs

import nx_ytree as nxy
from nx_ytree.cli.inputs.store import opened
from nx_ytree.cli.output.console import counted, report, table
from nx_ytree.cli.parser import Parser, Subparsers, add_command

IMPORT_EXAMPLE = "nx-ytree db import drinks.db tree.csv ballots.csv"
QUERY_EXAMPLE = (
    """nx-ytree db query drinks.db 'MATCH (t:YTree) RETURN t.name AS tree, t.size AS nodes'"""
)


def add_store_command(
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


if TYPE_CHECKING:
    from nx_ytree.store import ProfileInfo, TreeInfo


def add_list(family: Subparsers) -> Parser:
    example = "nx-ytree db list drinks.db"
    return add_store_command(
        family, "list STORE", _list, "list what a store holds", "", IMPORT_EXAMPLE, example
    )


def _list(args: argparse.Namespace) -> None:
    with opened(args, args.store) as store:
        trees, profiles = store.list_trees(), store.list_rankings()
    report(args, described(trees, profiles), _listing(trees, profiles))


def described(trees: Sequence[TreeInfo], profiles: Sequence[ProfileInfo]) -> object:
    def is_shown(field: attrs.Attribute[object], value: object) -> bool:
        return (field.name, value) not in [("clusters", None), ("metric", "swaps")]

    rankings = [attrs.asdict(profile, filter=is_shown) for profile in profiles]
    return {"trees": [*map(attrs.asdict, trees)], "rankings": rankings}


def _listing(trees: Sequence[TreeInfo], profiles: Sequence[ProfileInfo]) -> Iterator[str]:
    if not trees and not profiles:
        yield "The store is empty."
    if trees:
        yield from table(("Tree", "Nodes"), map(attrs.astuple, trees))
    if trees and profiles:
        yield ""
    if profiles:
        rows = [
            [p.name, p.tree or "-", p.rankings, p.items, p.voters, p.links.count if p.links else 0]
            for p in profiles
        ]
        header = ["Rankings", "Tree", "Rows", "Items", "Voters", "Links"]
        if any(p.clusters for p in profiles):
            header.append("Clusters")
            for row, p in zip(rows, profiles, strict=True):
                row.append(p.clusters.count if p.clusters else 0)
        yield from table(header, rows)


def report_saved(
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
    report(args, described(trees, profiles), lines or ["There was nothing to save."])
