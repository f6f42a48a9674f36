"""Write a tree as a table with one edge in each row."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping

import networkx as nx

from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.tables import table_lines


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str], delimiter: str) -> Iterator[str]:
    if len(G) == 1:
        raise FormatError("An edge list cannot hold a tree of one node. Write Newick or JSON.")
    rows = [(texts[u], texts[v], data["weight"]) for u, v, data in G.edges(data=True)]
    return table_lines([("source", "target", "weight"), *rows], delimiter)
