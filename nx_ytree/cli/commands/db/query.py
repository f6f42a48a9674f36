"""`db query`."""

from __future__ import annotations

import argparse
import json

from nx_ytree.cli.commands.db.common import IMPORT_EXAMPLE, QUERY_EXAMPLE, add_store_command
from nx_ytree.cli.inputs.store import opened
from nx_ytree.cli.output.console import note, report, table
from nx_ytree.cli.parser import Parser, Subparsers


def add_query(family: Subparsers) -> Parser:
    parser = add_store_command(
        family,
        "query STORE CYPHER",
        _query,
        "run a Cypher statement",
        "The project's docs/database.md describes the schema.",
        IMPORT_EXAMPLE,
        QUERY_EXAMPLE,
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
    from nx_ytree.store.interface import only_reads

    with opened(args, args.store, write=not only_reads(args.cypher)) as store:
        rows = store.query(args.cypher, dict(args.param or ()))
    if not rows and not args.json:
        note("The query returned no rows.")
    cells = ([*map(_cell, row.values())] for row in rows)
    report(args, rows, table(list(rows[0]), cells) if rows else ())


def _cell(value: object) -> object:
    if value is None or isinstance(value, bool | list | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    return value
