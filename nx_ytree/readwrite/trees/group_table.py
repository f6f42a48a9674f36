"""Trees as tables of item, group and subgroup."""

from __future__ import annotations

import unicodedata
from collections.abc import Hashable, Sequence

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.builders.groups import grouped_tree
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings.headings import ITEM_NAMES
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.tables import Row, Table, columns_named, heading, without_title
from nx_ytree.readwrite.trees.edge_list import end_columns
from nx_ytree.readwrite.trees.edges import LENGTH_NAMES

_AS_GROUPS = Option("format", "groups")
_GROUP_NAMES = frozenset({"group", "category"})


def _group_columns(row: Row) -> list[int]:
    """The columns of the group, the subgroup and so on, if the row is a header of groups."""
    found = []
    for column, name in enumerate(map(heading, row.cells)):
        stem = name.rstrip("0123456789")
        if stem.replace("sub", "") in _GROUP_NAMES:
            found.append((stem.count("sub"), len(name), name, column))
    return [] if end_columns(row) else [column for *_, column in sorted(found)]


def _is_header(row: Row) -> bool:
    return len(row.cells) > 1 and bool(_group_columns(row))


def holds_groups(table: Table) -> bool:
    header, *rows = without_title(table.rows, lambda row: _is_header(row) or bool(end_columns(row)))
    if table.options.header is False or not _is_header(header):
        return False
    # In an edge list without a header, "group1" is a node, and so turns up again.
    names = {header.cells[column] for column in _group_columns(header)}
    return bool(columns_named(header, ITEM_NAMES)) or all(
        names.isdisjoint(row.cells) for row in rows
    )


def read(table: Table, length: float | None, asked: bool) -> nx.Graph[Hashable]:
    rows = without_title(table.rows, _is_header)
    columns = list(range(max(len(row.cells) for row in rows)))
    check_size(table.source.name, len(rows) * len(columns), "cells")
    if table.options.header is not False:
        header, *rows = rows
        table.check_width(rows, len(header.cells))
        columns = _columns(table, header)
    check_size(table.source.name, len(columns) - 1, "levels of groups")
    if not rows:
        raise table.source.error(None, "the table lists no items.")
    if not asked:
        _check_groups_are_clear(table, rows, columns)
        if len(columns) == 2:
            _check_not_parents(table, rows, *columns)
    cells = [[to_label(row.get(column)) for column in columns] for row in rows]
    lengths = [1 if length is None else length] * len(columns)
    return grouped_tree(cells, lengths, lambda at: table.source.at(rows[at].line))


def _columns(table: Table, header: Row) -> list[int]:
    if lengths := columns_named(header, LENGTH_NAMES):
        raise table.source.error(
            header.line,
            f"a table of groups has no lengths, so {shown(header.cells[lengths[0]])} would be "
            "lost. Remove it, or write an edge list headed source, target and weight.",
        )
    groups = _group_columns(header)
    check_size(table.source.name, len(groups), "levels of groups")
    others = [i for i, cell in enumerate(header.cells) if cell and i not in groups]
    if not groups:
        return others
    items = columns_named(header, ITEM_NAMES) or columns_named(header, {"name"}) or others
    if not items and not header.cells[0]:
        items = [0]  # Row names, as pandas and R write them.
    if len(items) != 1:
        raise table.source.error(
            header.line, "cannot tell which column holds the items. Head it item."
        )
    return items + groups


def _check_groups_are_clear(table: Table, rows: Sequence[Row], columns: Sequence[int]) -> None:
    """Refuse what a slip, or a spreadsheet's merged cells, would also look like."""
    item, *levels = columns
    spellings: dict[tuple[int, str], str] = {}
    for row in rows:
        if row.get(item) and not any(map(row.get, levels)):
            raise table.source.error(
                row.line,
                Message(
                    f"{shown(to_label(row.get(item)))} has no group. Fill it in, or pass ",
                    _AS_GROUPS,
                    " to hang it from the root.",
                ),
            )
        for level in levels:
            name = row.get(level)
            folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
            if name and (other := spellings.setdefault((level, folded), name)) != name:
                raise table.source.error(
                    row.line,
                    Message(
                        f"{shown(name)} and {shown(other)} look like one group. Use one spelling, "
                        "or pass ",
                        _AS_GROUPS,
                        " to keep them apart.",
                    ),
                )


def _check_not_parents(table: Table, rows: Sequence[Row], item: int, group: int) -> None:
    groups = {row.get(group) for row in rows}
    for row in rows:
        if row.get(item) and row.get(item) in groups and row.get(item) != row.get(group):
            raise table.source.error(
                row.line,
                Message(
                    f"{shown(to_label(row.get(item)))} is both an item and another group. If they "
                    "are one node, head the columns child and parent. If not, pass ",
                    _AS_GROUPS,
                    ".",
                ),
            )
