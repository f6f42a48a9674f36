"""Tells the kinds of table apart."""

from __future__ import annotations

from collections.abc import Hashable

import networkx as nx

from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.tables import read_table
from nx_ytree.readwrite.trees import edge_list, group_table
from nx_ytree.readwrite.trees.options import TreeOptions

lines = edge_list.lines


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    check_size(source.name, source.text.count("\n"), "nodes")
    table = read_table(source, options.table)
    asked = options.format == "groups"
    if asked or (options.weight is None and group_table.holds_groups(table)):
        options.refuse(source, "a table of groups", "weight")
        return group_table.read(table, options.default_length, asked)
    return edge_list.read(table, options)
