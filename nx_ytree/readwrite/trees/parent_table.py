"""Trees as tables in which each row is a node and names its parent, as in an org chart."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.exceptions import NotATreeError
from nx_ytree.model.names import to_label, unused_name
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import Row, Table, heading_key
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.lengths import (
    CHOOSE_WEIGHT,
    check_lengths_not_overlooked,
    read_length,
)
from nx_ytree.readwrite.trees.listing import Edge, Listing, Nodes, relabelled, unused_notes
from nx_ytree.readwrite.trees.options import TreeOptions

_NO_ID = ("0", "-1", "#")  # What databases write for the parent of a root.
_MAX_COLUMNS = 12  # How many are searched for a node and parent without such headings.


class _Columns(NamedTuple):
    header: Row | None
    key: int
    parent: int


def is_headed_so(table: Table, rows: Sequence[Row]) -> bool:
    header = rows[0]
    if table.options.header is False or not any(map(words.is_parent, header.cells)):
        return False
    if ends := words.end_columns(header):
        return ends == words.end_columns(header, words.PARENT_ENDS)
    if any(not {*header.cells[:2]}.isdisjoint(row.cells) for row in rows[1:]):
        return False  # An edge list without a header, in which a node is called "manager".
    # "item, category, parent category" are levels, unless a parent has a row of its own.
    return _linked(header, rows[1:]) is not None or len(words.level_columns(header)) < 2


def is_shaped_so(table: Table, rows: Sequence[Row]) -> bool:
    return _unnamed(table, rows) is not None


def read(table: Table, rows: Sequence[Row], options: TreeOptions) -> Listing:
    header, key, parent = _columns(table, rows)
    source, length, extra = table.source, None, {}
    if header is not None:
        rows = rows[1:]
        table.check_width(rows, len(header.cells))
        if options.weight is None:
            length = table.only_column(header, words.LENGTH_NAMES, CHOOSE_WEIGHT)
        else:
            length = table.named(header, options.weight, "weight")[0]
        extra = {
            at: cell
            for at, cell in enumerate(header.cells)
            if cell and at not in (key, parent, length)
        }
    elif max(len(row.cells) for row in rows) == 3 and not all(
        is_number(row.get(3 - key - parent)) for row in rows[1:]
    ):
        extra = {3 - key - parent: "name"}
    is_edge_list = header is not None and words.end_columns(header) is not None
    if header and is_edge_list and length is None and options.default_length is None:
        numeric = [
            cell for at, cell in extra.items() if any(is_number(row.get(at)) for row in rows)
        ]
        check_lengths_not_overlooked(
            source, header.line, [c for c in numeric if heading_key(c) != "id"]
        )
    keys = {row.get(key) for row in rows}
    no_parent = {"", *words.NO_VALUE, *(() if is_edge_list else _NO_ID), *(options.missing or ())}
    decimal = table.decimal_mark((row.line, row.get(length)) for row in rows)
    edges: list[Edge] = []
    nodes: Nodes = {}
    for row in rows:
        if not row.get(key):
            raise source.error(row.line, f"this row has a parent but no node: {listed(row.cells)}.")
        node, above = to_label(row.get(key)), _parent(row.get(parent), keys)
        if above != row.get(key) and (above in keys or not {above, above.casefold()} & no_parent):
            text = row.get(length)
            value = read_length(source, row.line, text, decimal) if text else None
            edges.append(Edge(to_label(above), node, value, row.line))
            nodes.setdefault(edges[-1].u, {})
        found = {cell: to_label(row.get(at)) for at, cell in extra.items() if row.get(at)}
        nodes.setdefault(node, {}).update(found)
    if not is_edge_list:
        _check_one_row_each(source, rows, key, edges)
    listing = _under_one_root(Listing(source, edges, nodes), keys)
    label = options.label
    if label is None and not is_edge_list and (header is None or words.is_id(header.cells[key])):
        label = _title(list(extra.values()))
    unused = [cell for cell in extra.values() if cell != label and options.label is None]
    if header is None and not extra:
        unused = [
            f"column {at + 1}"
            for at in range(max(len(r.cells) for r in rows))
            if at not in (key, parent)
        ]
    listing = listing._replace(notes=listing.notes + unused_notes(source, unused))
    if label is None or (header and label.casefold() == header.cells[key].casefold()):
        return listing
    return relabelled(listing, label)


def _check_one_row_each(source: Source, rows: Sequence[Row], key: int, edges: list[Edge]) -> None:
    first: dict[str, Row] = {}
    for row in rows:
        if (other := first.setdefault(row.get(key), row)).cells != row.cells:
            raise source.error(
                row.line,
                f"{shown(to_label(row.get(key)))} has two rows that differ: this and {source.unit} "
                f"{other.line}. In a tree, a node has one parent.",
            )
    parents: dict[Hashable, Hashable] = {}
    for u, v, _, line in edges:
        if parents.get(u) == v:
            raise NotATreeError(
                f"{source.at(line)}: this is not a tree: {shown(u)} and {shown(v)} are "
                "each other's parent."
            )
        parents[v] = u


def _title(headings: Sequence[str]) -> str | None:
    """The column that names rows which have ids, if one is evident."""
    own = [cell for cell in headings if not words.is_parent(cell)]
    for wanted in (
        "name",
        "fullname",
        "displayname",
        "scientificname",
        "label",
        None,
        "title",
        "text",
    ):
        found = [
            cell
            for cell in own
            if (heading_key(cell) == wanted if wanted else words.is_title(cell))
        ]
        if found:
            return found[0] if len(found) == 1 else None
    return (
        own[0]
        if len(own) == 1
        and not words.is_remark(own[0])
        and not words.is_id(own[0])
        and (words.is_item(own[0]) or words.level_columns(Row(0, own)))
        else None
    )


def _parent(text: str, keys: set[str]) -> str:
    """pandas writes the ids of a column with a blank as 1.0, 2.0 and so on."""
    return text[:-2] if text not in keys and text.endswith(".0") and text[:-2] in keys else text


def _under_one_root(listing: Listing, keys: set[str]) -> Listing:
    source, edges, nodes, *_ = listing
    children = {edge.v for edge in edges}
    tops = [node for node in nodes if node not in children]
    if len(tops) < 2 or len(children) < len(edges):
        return listing._replace(root=tops[0] if len(tops) == 1 else None)
    unlisted = [top for top in tops if str(top) not in keys]
    for top in unlisted[:5]:
        others = (
            node
            for node in nodes
            if node != top and (str(node) in keys or str(node).casefold() == str(top).casefold())
        )
        hint = did_you_mean(top, others)
        if len(unlisted) < len(tops) or hint:
            raise NotATreeError(
                f"{source.at(next(edge.line for edge in edges if edge.u == top))}: this is not a "
                f"tree: it is not connected. The parent {shown(top)} has no row of its own.{hint}"
                " If it is a root, give it a row with no parent."
            )
    root: Hashable = unused_name("root", nodes)
    note = f"{source.name}: {listed(tops)} have no parent, so they were put under one root."
    edges += [Edge(root, top, None, None) for top in tops]
    return Listing(source, edges, nodes | {root: {}}, root, (note,))


def _columns(table: Table, rows: Sequence[Row]) -> _Columns:
    header = rows[0]
    if table.options.header is not False:
        if ends := words.end_columns(header, words.PARENT_ENDS):
            return _Columns(header, ends[1], ends[0])
        if found := _linked(header, rows[1:]):
            return found
        parents = [at for at, cell in enumerate(header.cells) if words.is_parent(cell)]
        others = [at for at, cell in enumerate(header.cells) if cell and at not in parents]
        if parents and others:
            return _Columns(header, others[0], parents[0])
    if found := _unnamed(table, rows):
        return found
    body = rows[table.options.header is not False :]
    key = int(len({row.get(0) for row in body}) < len(body))
    return _Columns(None if table.options.header is False else header, key, 1 - key)


def _linked(header: Row, rows: Sequence[Row]) -> _Columns | None:
    """A column headed as parents, and the one that holds the most of them."""
    best, most = None, (0, False)
    parents = [at for at, cell in enumerate(header.cells) if words.is_parent(cell)]
    for key in (at for at in range(len(header.cells)) if at not in parents):
        keys = {row.get(key) for row in rows} - {""}
        for parent in parents[:_MAX_COLUMNS]:
            links = sum(_parent(row.get(parent), keys) in keys for row in rows)
            # Row numbers, which have no heading, may hold the ids by chance.
            score = (
                links * (len(keys) == len(rows) or len(header.cells) == 2),
                bool(header.cells[key]),
            )
            if score[0] and (score[1], score[0]) > most[::-1]:
                best, most = _Columns(header, key, parent), score
    return best


def _unnamed(table: Table, rows: Sequence[Row]) -> _Columns | None:
    """A column of distinct nodes, and one that holds only those or the mark of a root."""
    width = min(max(len(row.cells) for row in rows), _MAX_COLUMNS)
    for start in (0, 1) if table.options.header is None else (int(table.options.header),):
        body = rows[start:]
        for key in range(width):
            keys = {row.get(key) for row in body}
            if len(keys) < len(body) or "" in keys:
                continue
            for parent in (at for at in range(width) if at != key):
                columns = _Columns(rows[0] if start else None, key, parent)
                if _holds_parents(columns, body, keys):
                    return columns
    return None


def _holds_parents(columns: _Columns, rows: Sequence[Row], keys: set[str]) -> bool:
    header, key, parent = columns
    roots = []
    for row in rows:
        above = _parent(row.get(parent), keys)
        if above not in keys and above.casefold() not in ("", *words.NO_VALUE, *_NO_ID):
            return False
        roots += [row] if above not in keys or above == row.get(key) else []
    if not 0 < len(roots) < len(rows):
        return False
    if max(key, parent) < 2 and any(len(row.cells) == 3 and is_number(row.get(2)) for row in roots):
        return False  # In an edge list, a row with a length but only one node is a slip.
    if not all(map(is_number, keys)):
        return True
    # Beside row numbers, any small numbers could pass for parents.
    if header is not None and header.get(parent) and words.is_id(header.get(parent)):
        return True
    is_plain = len(rows[-1].cells) < 3 or not all(map(is_number, rows[-1].cells))
    return is_plain and len(roots) == 1 and (header is None or not is_number(roots[0].get(parent)))
