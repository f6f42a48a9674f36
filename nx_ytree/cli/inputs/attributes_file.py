"""Reads the table of voter attributes that ``--attributes`` names, to store with rankings."""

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

# Postcodes and phone numbers look like numbers, but must be stored as text.
_NUMERIC_CODE = re.compile(r"0[0-9]+|\+[0-9]{7,}")
_BOOLEANS = {"true": True, "false": False}
_MISSING = ("", "NA", "N/A", "n/a", "NaN", "nan", "null", "NULL")


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--attributes",
        metavar="FILE",
        help="a table of voter attributes, with a header row; its first column names the voters",
    )


def read(
    args: argparse.Namespace, profile: nxy.Profile[Hashable]
) -> list[dict[str, object]] | None:
    """Return the attributes of each row of the profile, or None without ``--attributes``."""
    if args.attributes is None:
        return None
    if profile.labels is None:
        raise OptionError("--attributes needs rankings that name their voters. See --voter.")
    source = read_source(args.attributes, args.encoding, decimal=args.decimal)
    table = read_table(source, TableOptions(decimal=args.decimal))
    header, *rows = table.rows
    table.check_width(rows, len(header.cells))
    names = header.cells[1:]
    if not names or "" in names or len(set(names)) < len(names):
        raise source.error(header.line, "after the voters, each column needs a name of its own.")
    records: dict[str, dict[str, object]] = {}
    columns = [_parse_column(table, column) for column in range(1, len(header.cells))]
    for row, *values in zip(rows, *columns, strict=True):
        if row.cells[0] in records:
            raise source.error(row.line, f"the voter {shown(row.cells[0])} appears twice.")
        pairs = zip(names, values, strict=True)
        records[row.cells[0]] = {name: value for name, value in pairs if value is not None}
    voters = dict.fromkeys(map(str, profile.labels))
    if unmatched := [voter for voter in records if voter not in voters]:
        if len(unmatched) == len(records):
            raise source.error(
                header.line, f"the first column names none of the voters, {listed(voters)}."
            )
        note(f"{source.name}: no ranking is by {listed(unmatched)}, so those rows were left out.")
    return [records.get(str(label), {}) for label in profile.labels]


def _parse_column(table: Table, column: int) -> list[object]:
    """Return a column as booleans or numbers if all its values are such, or else as text.

    An empty cell becomes None. If a text column is mostly numbers, a note lists the exceptions,
    since they may be typing errors.
    """
    header, *rows = table.rows
    cells = [(row.line, row.get(column)) for row in rows]
    present = [(line, text) for line, text in cells if text not in _MISSING]
    if present and all(text.lower() in _BOOLEANS for _, text in present):
        return [_BOOLEANS.get(text.lower()) for _, text in cells]
    non_numbers = [text for _, text in present if not is_number(text)]
    if (
        present
        and not non_numbers
        and not any(_NUMERIC_CODE.fullmatch(text) for _, text in present)
    ):
        mark = table.decimal_mark(present)
        numbers = {text: parse_number(text, mark) for _, text in present}
        if not (non_numbers := [text for text, number in numbers.items() if number is None]):
            return [numbers.get(text) for _, text in cells]
    if 0 < 2 * len(non_numbers) < len(present):
        note(
            f"{table.source.name}: the column {shown(header.cells[column])} is stored as text, "
            f"because it has {listed(dict.fromkeys(non_numbers))}."
        )
    return [text or None for _, text in cells]
