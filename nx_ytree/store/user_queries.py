"""The parts of running a user's Cypher query that do not depend on the engine.

These functions classify the statement, validate its parameters, and build graphs from its rows.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from uuid import UUID

import networkx as nx

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import QueryError, WeightError
from nx_ytree.model.tree import TreeMetric
from nx_ytree.store.schema.catalogue import Row
from nx_ytree.store.schema.values import INT64_STOP, MAX_NESTING, is_unicode

_LITERAL_OR_COMMENT = re.compile(
    r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`)|//[^\r\n]*|/\*.*?\*/""", re.DOTALL
)
_STARTS_A_READ = re.compile(r"(?i)\s*(MATCH|OPTIONAL|RETURN|WITH|UNWIND|SHOW|EXPLAIN)\b")
_MAY_WRITE = re.compile(r"(?i)\b(CREATE|INSERT|MERGE|SET|REMOVE|DELETE|CALL|TERMINATE|NEXTVAL)\b")
_IN_BATCHES = re.compile(r"(?is)\}\s*IN\b.*\bTRANSACTIONS\b")

_SCALARS = (bool, float, bytes, Decimal, UUID, datetime.date, datetime.time, datetime.timedelta)


def only_reads(cypher: str) -> bool:
    """Return True if the statement certainly does not write, and False if it might."""
    code = mask_literals(cypher)
    return bool(_STARTS_A_READ.match(code)) and not _MAY_WRITE.search(code)


def commits_in_batches(cypher: str) -> bool:
    """Return whether the statement has any form of ``CALL {...} IN TRANSACTIONS``."""
    return _IN_BATCHES.search(mask_literals(cypher)) is not None


def mask_literals(cypher: str) -> str:
    """Replace strings and quoted names with backticks, and comments with spaces.

    The result has the same length, so a position in it is also a position in the statement.
    """
    return _LITERAL_OR_COMMENT.sub(lambda match: ("`" if match[1] else " ") * len(match[0]), cypher)


def checked_parameter(name: str, value: object, depth: int = 0) -> object:
    """Return a query parameter as a value that both engines accept, or raise `QueryError`."""
    if type(value).__module__ == "numpy" and hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, _SCALARS):
        return value
    if isinstance(value, int) and -INT64_STOP <= value < INT64_STOP:
        return value
    if isinstance(value, str) and is_unicode(value):
        return value
    if depth < MAX_NESTING:
        if isinstance(value, list | tuple):
            return [checked_parameter(name, part, depth + 1) for part in value]
        if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
            return {key: checked_parameter(name, part, depth + 1) for key, part in value.items()}
    raise QueryError(
        f"The parameter {shown(name)} holds {shown(value)}, which Cypher has no value for. Use "
        "text, numbers of 64 bits, dates, and lists and dicts of those."
    )


def tree_from_rows(columns: Sequence[str], rows: Sequence[Row]) -> nx.Graph[Hashable]:
    """Build a tree from rows that each hold two node labels and, optionally, a weight."""
    if len(columns) not in (2, 3) and rows:
        raise QueryError(
            "The query must return an edge in each row, as two nodes and an optional weight, "
            f"but its columns are {listed(columns)}."
        )
    if not rows:
        raise QueryError("The query returned no rows, so there is no tree. Check its pattern.")
    G: nx.Graph[Hashable] = nx.Graph()
    for row in rows:
        ends = _ends(row, columns)
        G.add_nodes_from(ends)
        if len(ends) == 1:  # A root, from OPTIONAL MATCH.
            continue
        u, v = ends
        weight = row[2] if len(row) == 3 else 1
        if weight is None:
            raise WeightError(
                f"Edge ({shown(u)}, {shown(v)}) has no weight: {columns[2]} is null. "
                f"To give such edges a default, return coalesce({columns[2]}, 1)."
            )
        if G.has_edge(u, v) and G[u][v]["weight"] != weight:
            raise QueryError(
                f"The query returned the edge ({shown(u)}, {shown(v)}) with two weights, "
                f"{shown(G[u][v]['weight'])} and {shown(weight)}. Return each edge once."
            )
        G.add_edge(u, v, weight=weight)
    TreeMetric.from_graph(G)  # Raises unless the graph is a tree with valid weights.
    return G


def graph_from_rows(
    columns: Sequence[str], rows: Sequence[Row], G: nx.Graph[Hashable]
) -> nx.Graph[Hashable]:
    """Add an edge to `G` for each row, which holds two node labels and the edge's attributes."""
    check_column_names(columns[2:])
    if len(columns) < 2:
        raise QueryError(
            "The query must return an edge in each row, as two nodes and any attributes, "
            f"but its columns are {listed(columns) or 'none'}."
        )
    for row in rows:
        G.add_nodes_from(ends := _ends(row, columns))
        if len(ends) == 1:
            continue
        u, v = ends
        cells = zip(columns[2:], row[2:], strict=True)
        attributes = {name: value for name, value in cells if value is not None}
        if not G.is_multigraph() and G.has_edge(u, v) and G[u][v] != attributes:
            raise QueryError(
                f"The query returned the edge ({shown(u)}, {shown(v)}) with different attributes, "
                f"{shown(G[u][v])} and {shown(attributes)}. Aggregate them in the query, or pass "
                "create_using=nx.DiGraph for directions, or nx.MultiGraph to keep every row."
            )
        G.add_edges_from([(u, v, attributes)])
    return G


def check_column_names(columns: Sequence[str]) -> None:
    if len(set(columns)) < len(columns):
        raise QueryError("Two of the query's columns have the same name. Rename one with AS.")


def _ends(row: Row, columns: Sequence[str]) -> list[Hashable]:
    """Return the labels in a row's first two columns. One may be null, but not both."""
    if ends := [_label(row[i], columns[i]) for i in (0, 1) if row[i] is not None]:
        return ends
    raise QueryError(f"Both {columns[0]} and {columns[1]} are null in a row. Check their spelling.")


def _label(value: object, column: str) -> Hashable:
    """Convert a cell to a node label. A list becomes a tuple."""
    label = tuple(value) if isinstance(value, list) else value
    try:
        hash(label)
    except TypeError:
        raise QueryError(
            f"The column {column} holds {shown(value)}, which cannot label a node. "
            "Return a property that tells the nodes apart, such as a name."
        ) from None
    return label
