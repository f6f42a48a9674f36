"""Read a tree from JSON: detect whether it is node-link data, a table or nested objects."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from nx_ytree.readwrite.text.decoding import load_json
from nx_ytree.readwrite.text.labels import name_text
from nx_ytree.readwrite.text.source import Source, check_nodes, check_size
from nx_ytree.readwrite.text.tables import Row, Table, heading_key
from nx_ytree.readwrite.trees import nested, node_link
from nx_ytree.readwrite.trees.detection import separator_of
from nx_ytree.readwrite.trees.listing import Listing, relabelled
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.table.choice import read_rows

# With fewer of the usual keys than this, the text probably uses others, so commas are counted too.
_MIN_USUAL_KEYS = 10
_COMMAS_PER_NODE = 3
_CHILD_IDS = ("childids", "childrenids")


def read(source: Source, options: TreeOptions) -> Listing:
    check_nodes(source.name, _estimate_nodes(source.text))
    found = listing_or_table(source, options)
    if isinstance(found, Table):
        return read_rows(found, options)
    options.refuse(source, "JSON that is not a table", "levels", "columns")
    return found


def listing_or_table(source: Source, options: TreeOptions) -> Listing | Table:
    """Parse the JSON into nodes and edges, or into a table if it consists of flat records."""
    data = load_json(source)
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


def _estimate_nodes(text: str) -> int:
    """Estimate the number of nodes by counting keys, so that it can be checked before parsing."""
    edges = max(map(text.count, ('"source"', '"from"', '"parent"')))
    ids = text.count('"id"')
    named = max(edges, ids - edges, text.count('"name"') - edges)
    return named if named >= _MIN_USUAL_KEYS else max(named, text.count(",") // _COMMAS_PER_NODE)


def _as_table(source: Source, data: object, options: TreeOptions) -> Table | None:
    """Convert the JSON to a table of text, or return None if it is not shaped like one."""
    found = _header_and_rows(source, data, options)
    if found is None:
        return None
    header, entries = found
    rows = [Row(1, header)] if any(header) else []
    for position, values in enumerate(entries, 1):
        cells = [_cell(source, position, value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(position, cells))
    has_header = True if header else options.table.header
    table_options = attrs.evolve(options.table, decimal=".", header=has_header)
    return Table(source, rows, ",", table_options) if rows else None


def _header_and_rows(
    source: Source, data: object, options: TreeOptions
) -> tuple[list[str], Sequence[Sequence[object]]] | None:
    """Return the header (empty if there is none) and the rows of values, or None.

    The shapes that count as a table are a mapping from each item to its group or parent, and a
    list of flat records, of rows or of paths.
    """
    if isinstance(data, dict) and not nested.is_node(data):
        containers = [value for value in data.values() if isinstance(value, list | dict)]
        if not containers and any(isinstance(value, str) for value in data.values()):
            values_are_keys = any(str(value) in data for value in data.values())
            header = ["child", "parent"] if values_are_keys else ["item", "group"]
            return header, list(data.items())
        if len(containers) == 1 and _is_list_of(containers[0], dict):
            data = containers[0]  # The records are wrapped, as in {"version": 1, "rows": [...]}.
    if not isinstance(data, list) or not data:
        return None
    if _is_list_of(data, dict):
        data = _with_parents(data)
        header = list({key: None for entry in data for key in entry})
        if any(nested.has_children(entry) for entry in data) or len(header) < 2:
            return None
        check_size(source.name, len(header) * len(data), "cells")
        return header, [[entry.get(key) for key in header] for entry in data]
    if _is_list_of(data, list):
        is_nested = any(isinstance(cell, list | dict) for row in data for cell in row)
        return None if is_nested else ([], data)
    if _is_list_of(data, str) and (options.separator or separator_of(data, True)[0]):
        return ["path"], [[entry] for entry in data]
    return None


def _with_parents(records: list[dict[str, object]]) -> list[dict[str, object]]:
    """If the records list the ids of their children, give each child's record a "parent" instead.

    A record with several parents is repeated, which the reader of tables reports.
    """
    key = next((key for key in records[0] if heading_key(key) in _CHILD_IDS), None)
    if key is None or not all("id" in record for record in records):
        return records
    parents: dict[str, list[object]] = {str(record["id"]): [] for record in records}
    unlisted: list[dict[str, object]] = []
    for record in records:
        children = record.get(key) or []
        for child in children if isinstance(children, list) else [children]:
            if str(child) not in parents:
                unlisted.append({"id": child})
            parents.setdefault(str(child), []).append(record["id"])
    return [
        {name: value for name, value in record.items() if name != key} | {"parent": parent}
        for record in records + unlisted
        for parent in parents[str(record["id"])] or [None]
    ]


def _is_list_of(value: object, entry_type: type) -> bool:
    return isinstance(value, list) and all(isinstance(entry, entry_type) for entry in value)


def _cell(source: Source, position: int, value: object) -> str:
    """Return a JSON value as the text of a cell. A list of strings becomes a path."""
    if isinstance(value, list) and all(isinstance(part, str) for part in value):
        return " > ".join(_cell(source, position, part) for part in value)
    if isinstance(value, bool | list | dict):
        return type(value).__name__ if isinstance(value, list | dict) else str(value)
    is_blank = value is None or value != value or (isinstance(value, str) and not value.strip())
    return "" if is_blank else name_text(source, position, value)
