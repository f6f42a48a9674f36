"""Tells the kinds of JSON apart: nodes and links, rows of a table, or nested objects."""

from __future__ import annotations

from collections.abc import Hashable

import attrs
import networkx as nx

from nx_ytree.readwrite.text.labels import load, name_text
from nx_ytree.readwrite.text.source import Source, check_nodes, check_size
from nx_ytree.readwrite.text.tables import Row, Table
from nx_ytree.readwrite.trees import nested, node_link
from nx_ytree.readwrite.trees.checking import checked_tree
from nx_ytree.readwrite.trees.listing import Listing, relabelled
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.separators import separator_of
from nx_ytree.readwrite.trees.table import tree_of_table

lines = node_link.lines


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    check_nodes(source.name, _least_nodes(source.text))
    found = listing_or_table(source, options)
    if isinstance(found, Table):
        return tree_of_table(found, options)
    options.refuse(source, "JSON that is no table", "levels")
    return checked_tree(found, options)


def _least_nodes(text: str) -> int:
    """About how many nodes the text holds, by counting alone."""
    edges = max(map(text.count, ('"source"', '"from"', '"parent"')))
    ids = text.count('"id"')
    named = max(edges, ids - edges, text.count('"name"') - edges)
    return named if named > 9 else max(named, text.count(",") // 3)


def listing_or_table(source: Source, options: TreeOptions) -> Listing | Table:
    data = load(source)
    if (graph := node_link.nodes_and_links(data)) is not None:
        listing = node_link.read(source, data, *graph, options)
        return listing if options.label is None else relabelled(listing, options.label)
    if (table := _as_table(attrs.evolve(source, unit="entry"), data, options)) is not None:
        return table
    if not isinstance(data, dict | list) or (
        isinstance(data, dict) and set(data) & {"nodes", "edges"} and not nested.is_node(data)
    ):
        raise source.error(
            None,
            'expected node-link JSON, which has the lists "nodes" and "edges"; or nested objects, '
            'each with a "name" and "children".',
        )
    return nested.read(source, data, options)


def _as_table(source: Source, data: object, options: TreeOptions) -> Table | None:
    """Flat records, rows or paths; or a mapping from each item to its group or parent."""
    header: list[str] | None = None
    if isinstance(data, dict):
        lists = [value for value in data.values() if isinstance(value, list | dict)]
        if (
            data
            and not nested.is_node(data)
            and not lists
            and any(isinstance(x, str) for x in data.values())
        ):
            is_chain = any(str(value) in data for value in data.values())
            header, data = (
                ["child", "parent"] if is_chain else ["item", "group"],
                list(data.items()),
            )
        elif (
            len(lists) == 1
            and isinstance(lists[0], list)
            and all(isinstance(x, dict) for x in lists[0])
            and not nested.is_node(data)
        ):
            data = lists[0]
    if not isinstance(data, list) or not data:
        return None
    rows: list[list[object]]
    if all(isinstance(entry, dict) for entry in data):
        header = list({key: None for entry in data for key in entry})
        if any(nested.has_children(entry) for entry in data) or len(header) < 2:
            return None
        check_size(source.name, len(header) * len(data), "cells")
        rows = [[entry.get(key) for key in header] for entry in data]
    elif all(isinstance(entry, list | tuple) for entry in data):
        rows = data
        if any(isinstance(cell, list | dict) for row in rows for cell in row):
            return None
    elif all(isinstance(entry, str) for entry in data) and (
        options.separator or separator_of(data, True)[0]
    ):
        header, rows = ["path"], [[entry] for entry in data]
    else:
        return None
    found = [Row(1, header)] if header and any(header) else []
    for place, values in enumerate(rows, 1):
        cells = [_cell(source, place, value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        found += [Row(place, cells)] if cells else []
    said = attrs.evolve(options.table, decimal=".", header=True if header else options.table.header)
    return Table(source, found, ",", said) if found else None


def _cell(source: Source, place: int, value: object) -> str:
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        return " > ".join(_cell(source, place, part) for part in value)
    if isinstance(value, bool | list | dict):
        return type(value).__name__ if isinstance(value, list | dict) else str(value)
    is_blank = value is None or value != value or (isinstance(value, str) and not value.strip())
    return "" if is_blank else name_text(source, place, value)
