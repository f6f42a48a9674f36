"""Reads ``--layout assignments``: a table with a row for each member, job and person."""

from __future__ import annotations

import argparse
import os
from collections.abc import Hashable
from contextlib import suppress

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.cli.flags import messages_with_flags, reject_options
from nx_ytree.cli.inputs import rankings_file
from nx_ytree.exceptions import FormatError, OptionError, UnknownNodeError
from nx_ytree.model.names import to_label
from nx_ytree.model.types import On
from nx_ytree.readwrite.rankings.options import NodeLookup
from nx_ytree.readwrite.text.decoding import read_source
from nx_ytree.readwrite.text.tables import Row, Table, TableOptions, heading_key, read_table

LAYOUT = "assignments"

_ROLES = ("member", "job", "person")
_USED_FLAGS = ("layout", "ignore", "sheet", "encoding", "delimiter", "header")

Assignment = dict[Hashable, Hashable]  # From job to person.


def read(args: argparse.Namespace, path: str) -> list[Assignment]:
    """Return each member's assignment. All of them have the same jobs, in the same order."""
    unused = [dest for dest in rankings_file.FLAGS.dests if dest not in _USED_FLAGS]
    reject_options(args, *unused, reason=f"is not for --layout {LAYOUT}")
    with messages_with_flags(rankings_file.FLAGS):
        source = read_source(path, args.encoding, args.sheet)
        table = read_table(source, TableOptions(args.delimiter))
    columns, rows = _columns_and_rows(args, table)
    if not rows:
        raise source.error(table.rows[0].line, "the table has a header, but no rows.")
    by_member: dict[str, Assignment] = {}
    jobs: dict[Hashable, None] = {}
    is_placed: set[tuple[str, Hashable]] = set()
    for row in rows:
        cells = [row.get(column) for column in columns]
        if "" in cells:
            raise source.error(row.line, f"the {_ROLES[cells.index('')]} is blank.")
        member, job, person = cells[0], to_label(cells[1]), to_label(cells[2])
        assignment = by_member.setdefault(member, {})
        if job in assignment:
            raise source.error(row.line, f"{shown(member)} fills the job {shown(job)} twice.")
        if (member, person) in is_placed:
            raise source.error(row.line, f"{shown(member)} gives {shown(person)} a second job.")
        is_placed.add((member, person))
        assignment[job], jobs[job] = person, None
    for member, assignment in by_member.items():
        if empty := [job for job in jobs if job not in assignment]:
            problem = f"{shown(member)} names nobody for {listed(empty)}."
            raise source.error(None, f"{problem} Each member must fill every job.")
    return [{job: assignment[job] for job in jobs} for assignment in by_member.values()]


def check_not_assignments(args: argparse.Namespace, path: str) -> None:
    """Name the layout for a table of assignments, which could not be read as rankings."""
    if args.layout is not None or not os.path.isfile(path):
        return
    with suppress(FormatError):
        source = read_source(path, args.encoding, args.sheet)
        header = read_table(source, TableOptions(args.delimiter)).rows[0]
        if set(_ROLES) <= set(map(heading_key, header.cells)):
            raise OptionError(f"{path} has members, jobs and people. Pass --layout {LAYOUT}.")


def _columns_and_rows(args: argparse.Namespace, table: Table) -> tuple[list[int], list[Row]]:
    """Return the indices of the member, job and person, and the rows of data."""
    if args.header is False:
        reject_options(args, "ignore", reason="needs a header")
        table.check_width(table.rows, len(_ROLES))
        return list(range(len(_ROLES))), table.rows
    header, *rows = table.rows
    table.check_width(rows, len(header.cells))
    keys, ignored = list(map(heading_key, header.cells)), args.ignore or []
    if unknown := [name for name in ignored if name not in header.cells]:
        raise table.source.error(header.line, f"there is no column {listed(unknown)} to ignore.")
    kept = [column for column, cell in enumerate(header.cells) if cell not in ignored]
    if sorted(keys[column] for column in kept) != sorted(_ROLES):
        found = listed([header.cells[column] for column in kept])
        raise table.source.error(
            header.line,
            f"the columns must be member, job and person, not {found}. Leave out another column "
            "with --ignore, or pass --no-header if the table is just those three, in that order.",
        )
    return sorted(kept, key=lambda column: _ROLES.index(keys[column])), rows


def matched_to_tree(
    G: nx.Graph[Hashable], assignments: list[Assignment], on: On | None
) -> tuple[list[Assignment], On]:
    """Find whether the tree has the people or the jobs, and spell those as its nodes.

    `on` is what the user asked for, if anything. The people are the items, and the jobs positions.
    """
    lookup = NodeLookup(G)
    people = dict.fromkeys(person for each in assignments for person in each.values())
    names: dict[On, list[Hashable]] = {"items": list(people), "positions": list(assignments[0])}
    unknown = {kind: [name for name in names[kind] if lookup.find(name) is None] for kind in names}
    if on is None:
        if not any(unknown.values()):
            raise OptionError(
                "The tree has both the people and the jobs. Pass --on items to use the people, "
                "or --on positions to use the jobs."
            )
        on = min(names, key=lambda kind: len(unknown[kind]) / len(names[kind]))
    if unknown[on]:
        raise UnknownNodeError(
            f"The tree must have all the people or all the jobs, but it lacks the "
            f"{'people' if on == 'items' else 'jobs'} {listed(unknown[on])}."
            f"{did_you_mean(unknown[on][0], G)}"
        )
    node = {name: lookup.find(name) for name in names[on]}
    if len(set(node.values())) < len(node):
        twice = [name for name in node if list(node.values()).count(node[name]) > 1]
        raise OptionError(f"{listed(twice)} name the same node of the tree. Spell them alike.")
    if on == "items":
        return [{job: node[person] for job, person in each.items()} for each in assignments], on
    return [{node[job]: person for job, person in each.items()} for each in assignments], on
