"""Trees as tables with one edge a row."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence

import networkx as nx

from nx_ytree._messages import listed
from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.exceptions import FormatError, NotATreeError
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import (
    Row,
    Table,
    columns_named,
    heading,
    table_lines,
    without_title,
)
from nx_ytree.readwrite.trees.edges import (
    CHOOSE_WEIGHT,
    LENGTH_NAMES,
    Edge,
    build_tree,
    check_lengths_not_overlooked,
    read_length,
)
from nx_ytree.readwrite.trees.options import TreeOptions

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("parent", "child"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("item1", "item2"),
    ("fromnode", "tonode"),
    ("sourcenode", "targetnode"),
    ("source", "destination"),
    ("src", "dst"),
    ("start", "end"),
    ("parent", "node"),
    ("u", "v"),
)


def read(table: Table, options: TreeOptions) -> nx.Graph[Hashable]:
    weight, default_length = options.weight, options.default_length
    rows = without_title(table.rows, lambda row: end_columns(row) is not None)
    has_header = table.options.header
    if has_header is None:
        has_header = weight is not None or _starts_with_header(rows)
    if has_header:
        header, *rows = rows
        table.check_width(rows, len(header.cells))
        u, v, length = _columns(table, header, rows, weight, default_length)
    else:
        table.check_width(rows, 3)
        u, v, length = 0, 1, 2
    decimal = table.decimal_mark((row.line, row.get(length)) for row in rows)
    edges = []
    for row in rows:
        if not row.get(u) or not row.get(v):
            if has_header and heading(header.get(u)) == "parent" and _is_root(row, u, v, rows):
                continue
            raise table.source.error(
                row.line,
                f"an edge needs two nodes, but this row holds {listed(row.cells)}. "
                "Each row is source, target and, optionally, weight.",
            )
        text = row.get(length)
        value = read_length(table.source, row.line, text, decimal) if text else None
        edges.append(Edge(to_label(row.get(u)), to_label(row.get(v)), value, row.line))
    try:
        return build_tree(table.source, edges, default_length)
    except NotATreeError as error:
        if has_header or table.options.header is not None or _shares_a_node(rows):
            raise
        raise NotATreeError(
            Message(
                message_of(error),
                f" If line {rows[0].line} is a header, pass ",
                Option("header", True),
                ", or for a table of groups, ",
                Option("format", "groups"),
                ".",
            )
        ) from None


def end_columns(row: Row) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if the row has headings that we know for them."""
    headings = list(map(heading, row.cells))
    for u, v in _ENDS:
        if u in headings and v in headings:
            return headings.index(u), headings.index(v)
    return None


def _is_root(row: Row, parent: int, child: int, rows: Sequence[Row]) -> bool:
    """Tables of parents list the root with none."""
    return bool(row.get(child)) and any(other.get(parent) == row.get(child) for other in rows)


def _shares_a_node(rows: Sequence[Row]) -> bool:
    """An edge of a tree shares a node with another edge, and headings do not."""
    ends = {rows[0].get(0), rows[0].get(1)} - {""}
    return any(not ends.isdisjoint(row.cells[:2]) for row in rows[1:])


def _starts_with_header(rows: Sequence[Row]) -> bool:
    first, rest = rows[0], rows[1:]
    known = end_columns(first) is not None
    if heading(first.get(2)) in LENGTH_NAMES or (known and columns_named(first, LENGTH_NAMES)):
        return True
    if _shares_a_node(rows) or is_number(first.get(2)):
        return False
    return known or (len(first.cells) > 2 and bool(rest))


def _columns(
    table: Table, header: Row, rows: Sequence[Row], weight: str | None, default: float | None
) -> tuple[int, int, int | None]:
    """The columns of the two ends and of the length."""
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
                "Head the columns of an edge list source, target and weight, "
                "or those of a table of groups item and group.",
            )
        ends = others[0], others[1]
        length = others[2] if len(others) == 3 else length
    if length is None and default is None:
        spare = [i for i in others if i not in ends and heading(header.cells[i]) != "id"]
        numeric = [header.cells[i] for i in spare if any(is_number(row.get(i)) for row in rows)]
        check_lengths_not_overlooked(table.source, header.line, numeric)
    return *ends, length


def lines(
    G: nx.Graph[Hashable], texts: Mapping[Hashable, str], delimiter: str = ","
) -> Iterator[str]:
    if len(G) == 1:
        raise FormatError("An edge list cannot hold a tree of one node. Write Newick or JSON.")
    rows = [(texts[u], texts[v], data["weight"]) for u, v, data in G.edges(data=True)]
    return table_lines([("source", "target", "weight"), *rows], delimiter)
