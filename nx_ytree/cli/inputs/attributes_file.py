"""A table of voters' attributes, to be stored with their rankings."""

from __future__ import annotations

import argparse
import re
from collections.abc import Hashable

import nx_ytree as nxy
from nx_ytree._messages import listed, shown
from nx_ytree.cli.output.console import note
from nx_ytree.exceptions import OptionError
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.numbers import is_number, parse_number
from nx_ytree.readwrite.text.tables import Table, TableOptions, read_table

_CODE = re.compile(r"0[0-9]+|\+[0-9]{7,}")  # A postcode or a phone number is text.
_FLAGS = {"true": True, "false": False}
_MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL")


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--attributes",
        metavar="FILE",
        help="a table of facts about the voters, with a header; its first column names them",
    )


def read(
    args: argparse.Namespace, profile: nxy.Profile[Hashable]
) -> list[dict[str, object]] | None:
    """A dict for each of the profile's rows, if there is a file."""
    if args.attributes is None:
        return None
    if profile.labels is None:
        raise OptionError("--attributes needs rankings that name their voters. See --voter.")
    source = read_source(args.attributes, args.encoding)
    table = read_table(source, TableOptions(decimal=args.decimal))
    header, *rows = table.rows
    table.check_width(rows, len(header.cells))
    names = header.cells[1:]
    if not names or "" in names or len(set(names)) < len(names):
        raise source.error(header.line, "after the voters, each column needs a name of its own.")
    records: dict[str, dict[str, object]] = {}
    columns = [_values(table, column) for column in range(1, len(header.cells))]
    for row, *values in zip(rows, *columns, strict=True):
        if row.cells[0] in records:
            raise source.error(row.line, f"the voter {shown(row.cells[0])} appears twice.")
        pairs = zip(names, values, strict=True)
        records[row.cells[0]] = {name: value for name, value in pairs if value is not None}
    voters = dict.fromkeys(map(str, profile.labels))
    if strays := [voter for voter in records if voter not in voters]:
        if len(strays) == len(records):
            raise source.error(
                header.line, f"the first column names none of the voters, {listed(voters)}."
            )
        note(f"{source.name}: no ranking is by {listed(strays)}, so those rows were left out.")
    return [records.get(str(label), {}) for label in profile.labels]


def _values(table: Table, column: int) -> list[object]:
    """Numbers or booleans if the whole column is, and otherwise text. None for a gap."""
    header, *rows = table.rows
    cells = [(row.line, row.get(column)) for row in rows]
    given = [(line, text) for line, text in cells if text not in _MISSING]
    if given and all(text.lower() in _FLAGS for _, text in given):
        return [_FLAGS.get(text.lower()) for _, text in cells]
    words = [text for _, text in given if not is_number(text)]
    if given and not words and not any(_CODE.fullmatch(text) for _, text in given):
        mark = table.decimal_mark(given)
        numbers = {text: parse_number(text, mark) for _, text in given}
        if not (words := [text for text, number in numbers.items() if number is None]):
            return [numbers.get(text) for _, text in cells]
    if 0 < 2 * len(words) < len(given):
        note(
            f"{table.source.name}: the column {shown(header.cells[column])} is stored as text, "
            f"because it has {listed(dict.fromkeys(words))}."
        )
    return [text or None for _, text in cells]
