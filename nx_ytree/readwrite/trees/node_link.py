"""Read and write trees as node-link JSON, as NetworkX and similar programs write it.

`nx.node_link_graph` is not used, because it silently merges repeated nodes and edges.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping

import attrs
import networkx as nx

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.text.decoding import json_field
from nx_ytree.readwrite.text.labels import name_text, to_json
from nx_ytree.readwrite.text.numbers import plain_length
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.lengths import attributed_edges
from nx_ytree.readwrite.trees.listing import Listing, Nodes
from nx_ytree.readwrite.trees.options import TreeOptions

_SOURCE_KEYS, _TARGET_KEYS = ("source", "from"), ("target", "to")
# Keys under which some programs nest the fields of a node or a link.
_WRAPPER_KEYS = ("data", "attributes", "properties", "metadata")


def nodes_and_links(data: object) -> tuple[list[object], list[object]] | None:
    """Return the lists of nodes and of links, or None if the JSON is not a graph.

    The layouts of NetworkX, D3, vis.js and Cytoscape are recognised, and so are adjacency lists.
    """
    if isinstance(data, dict) and json_field(data, "edges", "links", "adjacency") is None:
        inner = json_field(data, "elements", "graph")
        if isinstance(inner, list) or (
            isinstance(inner, dict) and json_field(inner, "edges", "links") is not None
        ):
            data = inner
    if isinstance(data, list):
        links = [entry for entry in data if _is_link(entry)]
        return ([entry for entry in data if not _is_link(entry)], links) if links else None
    if not isinstance(data, dict) or json_field(data, "children") is not None:
        return None
    entries, link_entries = json_field(data, "nodes") or [], json_field(data, "edges", "links")
    if isinstance(entries, dict):
        entries = [{"id": key, **(x if isinstance(x, dict) else {})} for key, x in entries.items()]
    if isinstance(entries, list) and isinstance(link_entries, list):
        return entries, link_entries
    return _from_adjacency(data, entries)


def read(
    source: Source, data: object, entries: list[object], links: list[object], options: TreeOptions
) -> Listing:
    """Convert the result of `nodes_and_links` to a `Listing`.

    `data` is the whole document. The two lists are cleared during reading, to save memory.
    """
    check_nodes(source.name, max(len(entries), len(links) + 1))
    nodes = _nodes(attrs.evolve(source, unit="node"), entries)
    # Where nodes have names but no ids, as in D3's examples, edges refer to them by index.
    lacks_ids = all(
        isinstance(entry, dict) and json_field(_unwrapped_fields(entry), "id", "key") is None
        for entry in entries
    )
    by_position = dict(enumerate(nodes)) if lacks_ids else {}
    entries.clear()
    source = attrs.evolve(source, unit="edge")

    def end(position: int, value: object) -> Hashable:
        if type(value) is int and value in by_position:
            return by_position[value]
        label = _label(source, position, value)
        if nodes and label not in nodes:
            raise source.error(
                position, f'{shown(label)} is not among the "nodes".{did_you_mean(label, nodes)}'
            )
        return label

    edges = []
    for position, link in enumerate(links, 1):
        if isinstance(link, list) and len(link) in (2, 3):
            link = dict(zip(("source", "target", "weight"), link, strict=False))
        fields = _unwrapped_fields(link) if isinstance(link, dict) else {}
        u, v = json_field(fields, *_SOURCE_KEYS), json_field(fields, *_TARGET_KEYS)
        if u is None or v is None:
            raise source.error(position, f'expected a "source" and a "target", not {shown(link)}.')
        attributes = {
            k: x for k, x in fields.items() if k.casefold() not in _SOURCE_KEYS + _TARGET_KEYS
        }
        edges.append((end(position, u), end(position, v), attributes, position))
        links[position - 1] = None
    graph_fields = json_field(data, "graph") if isinstance(data, dict) else None
    root = graph_fields.get("root") if isinstance(graph_fields, dict) else None
    root = root if isinstance(root, str | int) and root in nodes else None
    return Listing(source, attributed_edges(source, edges, options), nodes, root)


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
    """Yield the text of a node-link document, with one node or edge on each line."""
    ids = {node: to_json(to_label(text)) for node, text in texts.items()}
    graph_fields = f'"root": {ids[G.graph["root"]]}' if "root" in G.graph else ""
    yield '{\n  "directed": false,\n  "multigraph": false,\n'
    yield f'  "graph": {{{graph_fields}}},\n  "nodes": [\n'
    yield ",\n".join(f'    {{"id": {ids[node]}}}' for node in G)
    yield '\n  ],\n  "edges": [\n'
    yield ",\n".join(
        f'    {{"source": {ids[u]}, "target": {ids[v]}, '
        f'"weight": {plain_length(u, v, data["weight"], "JSON")}}}'
        for u, v, data in G.edges(data=True)
    )
    yield "\n  ]\n}\n"


def _from_adjacency(
    data: dict[str, object], entries: object
) -> tuple[list[object], list[object]] | None:
    """Return the lists of nodes and of links for an adjacency list, or None if it is not one.

    `data` either has an "adjacency" list parallel to the nodes in `entries`, or maps each node to
    its neighbours. The second form counts only if some neighbour is also a key, because otherwise
    it is a mapping from groups to their items.
    """
    adjacency = json_field(data, "adjacency")
    neighbours_by_node: list[tuple[object, object]] = list(data.items())
    if isinstance(adjacency, list) and isinstance(entries, list) and len(adjacency) == len(entries):
        ids = (json_field(entry, "id") if isinstance(entry, dict) else entry for entry in entries)
        neighbours_by_node = list(zip(ids, adjacency, strict=True))
    links: list[dict[str, object]] = []
    for node, neighbours in neighbours_by_node:
        if isinstance(neighbours, dict) and not any(
            isinstance(x, list) for x in neighbours.values()
        ):
            neighbours = [
                {**(x if isinstance(x, dict) else {"weight": x}), "id": k}
                for k, x in neighbours.items()
            ]
        if not isinstance(neighbours, list):
            return None
        for neighbour in neighbours:
            fields = dict(neighbour) if isinstance(neighbour, dict) else {"id": neighbour}
            if any(isinstance(x, dict | list) for x in fields.values()):
                return None
            links.append({"source": node, "target": fields.pop("id", None), **fields})
    if adjacency is not None:
        return (entries, list(links)) if isinstance(entries, list) else None
    is_linked = any(
        link["target"] != link["source"] and str(link["target"]) in data for link in links
    )
    return ([], [link for link in links if link["source"] != link["target"]]) if is_linked else None


def _is_link(entry: object) -> bool:
    fields = _unwrapped_fields(entry) if isinstance(entry, dict) else {}
    return (
        json_field(fields, *_SOURCE_KEYS) is not None
        and json_field(fields, *_TARGET_KEYS) is not None
    )


def _unwrapped_fields(fields: dict[str, object]) -> dict[str, object]:
    """Move the fields under keys such as "data" to the top level of the object."""
    for key in _WRAPPER_KEYS:
        if isinstance(inner := fields.get(key), dict):
            fields = inner | {k: x for k, x in fields.items() if k != key}
    return fields


def _nodes(source: Source, entries: list[object]) -> Nodes:
    """Return the attributes of each node. A node's name is its id, key or name, or its index."""
    nodes: Nodes = {}
    for position, entry in enumerate(entries, 1):
        fields = _unwrapped_fields(entry) if isinstance(entry, dict) else {"id": entry}
        name = json_field(fields, "id", "key")
        name = json_field(fields, "name") if name is None else name
        label = _label(source, position, position - 1 if name is None else name)
        if label in nodes:
            raise source.error(
                position, f"two nodes are called {shown(label)}. Rename one of them."
            )
        nodes[label] = {key: value for key, value in fields.items() if key.casefold() != "id"}
    return nodes


def _label(source: Source, position: int, value: object) -> Label:
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        value = str(tuple(value))  # The text that NetworkX gives a tuple in other formats.
    return to_label(name_text(source, position, value))
