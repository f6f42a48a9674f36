"""What the `db` commands share."""

from __future__ import annotations

import argparse
from collections.abc import Callable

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
