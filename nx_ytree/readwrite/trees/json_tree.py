"""Read a tree from JSON: detect whether it is node-link data, a table or nested objects."""

from collections.abc import Iterable

import attrs

from nx_ytree.readwrite.text.decoding import load_json
from nx_ytree.readwrite.text.labels import name_text
from nx_ytree.readwrite.text.source import Source, check_nodes, check_size
from nx_ytree.readwrite.text.tables import Row, Table, heading_key
from nx_ytree.readwrite.trees import nested, node_link
from nx_ytree.readwrite.trees.listing import Fields, Listing
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.separators import separator_of
from nx_ytree.readwrite.trees.table.choice import read_rows

# With fewer of the usual keys than this, the text probably uses others, so commas are counted too.
_MIN_USUAL_KEYS = 10
_COMMAS_PER_NODE = 3


def read(source: Source, options: TreeOptions) -> Listing:
    check_nodes(source.name, _estimate_nodes(source.text))
    data = load_json(source)
    listing = node_link.read(source, data, options)
    if listing is None and (found := _header_and_rows(source, data, options)):
        source, (header, entries) = attrs.evolve(source, unit="entry"), found
        rows = [_row(source, position, values) for position, values in enumerate(entries, 1)]
        if rows := [row for row in (Row(1, header), *rows) if any(row.cells)]:
            options = attrs.evolve(options, decimal=".", header=True if header else options.header)
            del data, found, entries  # To save memory.
            return read_rows(Table(source, rows, ",", options), options)
    options.refuse(source, "JSON that is not a table", "levels", "columns")
    if listing is not None:
        return listing
    is_graph = (
        isinstance(data, dict) and set(data) & {"nodes", "edges"} and not nested.is_node(data)
    )
    if is_graph or not isinstance(data, dict | list):
        raise source.error(
            None,
            'expected node-link JSON, which has the lists "nodes" and "edges"; or nested objects, '
            'each with a "name" and "children".',
        )
    return nested.read(source, data, options)


def _estimate_nodes(text: str) -> int:
    """Estimate the number of nodes by counting keys, so that it can be checked before parsing."""
    edges = max(map(text.count, ('"source"', '"from"', '"parent"')))
    named = max(edges, text.count('"id"') - edges, text.count('"name"') - edges)
    return named if named >= _MIN_USUAL_KEYS else max(named, text.count(",") // _COMMAS_PER_NODE)


def _header_and_rows(
    source: Source, data: object, options: TreeOptions
) -> tuple[list[str], Iterable[Iterable[object]]] | None:
    """Return the header (empty if there is none) and the rows of values, or None.

    The shapes that count as a table are a mapping from each item to its group or parent, and a
    list of flat records, of rows or of paths.
    """
    if isinstance(data, dict) and not nested.is_node(data):
        containers = [value for value in data.values() if isinstance(value, list | dict)]
        is_groups = options.format == "groups"  # Otherwise numbers may be the items' sizes.
        if not containers and (is_groups or any(isinstance(x, str) for x in data.values())):
            values_are_keys = not is_groups and any(str(value) in data for value in data.values())
            return ["child", "parent"] if values_are_keys else ["item", "group"], data.items()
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
        return header, (map(entry.get, header) for entry in data)
    if _is_list_of(data, list):
        is_nested = any(isinstance(cell, list | dict) for row in data for cell in row)
        return None if is_nested else ([], data)
    if _is_list_of(data, str) and (options.separator or separator_of(data, True)[0]):
        return ["path"], zip(data)
    return None


def _with_parents(records: list[Fields]) -> list[Fields]:
    """If the records list the ids of their children, give each child's record a "parent" instead.

    A record with several parents is repeated, which the reader of tables reports.
    """
    key = next((key for key in records[0] if heading_key(key) in ("childids", "childrenids")), None)
    if key is None or not all("id" in record for record in records):
        return records
    parents: dict[str, list[object]] = {str(record["id"]): [] for record in records}
    unlisted: list[Fields] = []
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


def _row(source: Source, position: int, values: Iterable[object]) -> Row:
    """Return JSON values as cells of text. A list of strings becomes a path."""

    def cell(value: object) -> str:
        if isinstance(value, list) and _is_list_of(value, str):
            return " > ".join(map(cell, value))
        if isinstance(value, bool | list | dict):
            return str(value) if isinstance(value, bool) else type(value).__name__
        is_blank = value is None or value != value or (isinstance(value, str) and not value.strip())
        return "" if is_blank else name_text(source, position, value)

    cells = list(map(cell, values))
    while cells and not cells[-1]:
        cells.pop()
    return Row(position, cells)
