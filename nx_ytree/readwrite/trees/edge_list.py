"""Read and write trees as tables with one edge in each row."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence

import networkx as nx

from nx_ytree._messages import listed
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import (
    Row,
    Table,
    columns_named,
    heading_key,
    table_lines,
    without_title,
)
from nx_ytree.readwrite.trees.lengths import (
    CHOOSE_WEIGHT,
    check_lengths_not_overlooked,
    read_length,
)
from nx_ytree.readwrite.trees.listing import Edge, Listing, unused_notes
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.validation import refuse_similarities
from nx_ytree.readwrite.trees.vocabulary import LENGTH_NAMES, end_columns, is_similarity


def read(table: Table, options: TreeOptions) -> Listing:
    rows = _without_title(table)
    has_header, unused = table.options.header, []
    if has_header is None:
        has_header = options.weight is not None or _starts_with_header(rows)
    if has_header:
        header, *rows = rows
        table.check_width(rows, len(header.cells))
        u, v, length = used = _columns(table, header, rows, options)
        unused = [cell for at, cell in enumerate(header.cells) if cell and at not in used]
    else:
        table.check_width(rows, 3)
        u, v, length = 0, 1, 2
    decimal = table.decimal_mark((row.line, row.get(length)) for row in rows)
    edges = []
    for row in rows:
        if not row.get(u) or not row.get(v):
            raise table.source.error(
                row.line,
                f"an edge needs two nodes, but this row holds {listed(row.cells)}. "
                "Each row is source, target and, optionally, weight.",
            )
        text = row.get(length)
        value = read_length(table.source, row.line, text, decimal) if text else None
        edges.append(Edge(to_label(row.get(u)), to_label(row.get(v)), value, row.line))
    if options.label is not None:
        raise table.source.error(None, Option("label"), " does not apply to an edge list.")
    is_chosen = options.weight is not None or options.default_length is not None
    return Listing(
        table.source, edges, {}, None, unused_notes(table.source, [] if is_chosen else unused)
    )


def other_readings(table: Table) -> Message:
    """For a table whose edges are not connected, what else it might be."""
    rows = _without_title(table)
    if table.options.header is not None or _starts_with_header(rows):
        return Message()
    groups = Option("format", "groups")
    if not _shares_a_node(rows):
        header = f" If line {rows[0].line} is a header, pass "
        return Message(header, Option("header", True), ", or for a table of groups, ", groups, ".")
    items = {row.cells[0] for row in rows}
    if len(items) < len(rows) or any(row.cells[2:] or row.get(1) in items for row in rows):
        return Message()
    return Message(
        " For items and their groups, pass ", groups, " with ", Option("header", False), "."
    )


def _without_title(table: Table) -> list[Row]:
    return without_title(table.rows, lambda row: end_columns(row) is not None)


def _shares_a_node(rows: Sequence[Row]) -> bool:
    """An edge of a tree shares a node with another edge, and headings do not."""
    ends = {rows[0].get(0), rows[0].get(1)} - {""}
    return any(not ends.isdisjoint(row.cells[:2]) for row in rows[1:])


def _starts_with_header(rows: Sequence[Row]) -> bool:
    first, rest = rows[0], rows[1:]
    known = end_columns(first) is not None
    if heading_key(first.get(2)) in LENGTH_NAMES or (known and columns_named(first, LENGTH_NAMES)):
        return True
    if _shares_a_node(rows) or is_number(first.get(2)):
        return False
    return known or (len(first.cells) > 2 and bool(rest))


def _columns(
    table: Table, header: Row, rows: Sequence[Row], options: TreeOptions
) -> tuple[int, int, int | None]:
    """The columns of the two ends and of the length."""
    weight, default = options.weight, options.default_length
    if weight is None:
        length = table.only_column(header, LENGTH_NAMES, CHOOSE_WEIGHT)
    else:
        length = table.named(header, weight, "weight")[0]
    # A column without a heading is the row numbers that pandas and R write.
    others = [i for i, cell in enumerate(header.cells) if cell and i != length]
    ends = end_columns(header)
    if ends is None:
        if len(others) != 2 and (len(others) != 3 or length is not None):
            raise table.source.error(
                header.line,
                f"cannot tell which of the columns {listed(header.cells)} hold the nodes. "
                "Use the headings source, target and weight for an edge list, "
                "or item and group for a table of groups.",
            )
        ends = others[0], others[1]
        if len(others) == 3 and (default is None or not is_similarity(header.cells[others[2]])):
            length = others[2]
            if any(is_number(row.get(length)) for row in rows):
                refuse_similarities(table.source, header.line, [header.cells[length]])
    if length is None and default is None:
        spare = [i for i in others if i not in ends and heading_key(header.cells[i]) != "id"]
        numeric = [header.cells[i] for i in spare if any(is_number(row.get(i)) for row in rows)]
        check_lengths_not_overlooked(table.source, header.line, numeric)
    return *ends, length


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str], delimiter: str) -> Iterator[str]:
    if len(G) == 1:
        raise FormatError("An edge list cannot hold a tree of one node. Write Newick or JSON.")
    rows = [(texts[u], texts[v], data["weight"]) for u, v, data in G.edges(data=True)]
    return table_lines([("source", "target", "weight"), *rows], delimiter)
