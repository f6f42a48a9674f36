"""Builds a tree from the rows of a user's query."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import networkx as nx

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import QueryError, WeightError
from nx_ytree.model.tree import TreeMetric
from nx_ytree.store.schema.catalogue import Row


def tree_from_rows(columns: Sequence[str], rows: Sequence[Row]) -> nx.Graph[Hashable]:
    if len(columns) not in (2, 3) and rows:
        raise QueryError(
            "The query must return an edge in each row, as two nodes and perhaps a weight, "
            f"but its columns are {listed(columns)}."
        )
    if not rows:
        raise QueryError("The query returned no rows, so there is no tree. Check its pattern.")
    G: nx.Graph[Hashable] = nx.Graph()
    for row in rows:
        ends = [_label(row[i], columns[i]) for i in (0, 1) if row[i] is not None]
        if not ends:
            raise QueryError(
                f"Both {columns[0]} and {columns[1]} are null in a row. Check their spelling."
            )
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
    TreeMetric.from_graph(G)
    return G


def _label(value: object, column: str) -> Hashable:
    label = tuple(value) if isinstance(value, list) else value
    try:
        hash(label)
    except TypeError:
        raise QueryError(
            f"The column {column} holds {shown(value)}, which cannot label a node. "
            "Return a property that tells the nodes apart, such as a name."
        ) from None
    return label
