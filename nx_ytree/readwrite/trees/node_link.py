"""Read a tree from node-link JSON, as NetworkX, D3, vis.js and Cytoscape write it.

`nx.node_link_graph` is not used, because it silently merges repeated nodes and edges.
"""

from collections.abc import Hashable

import attrs

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.text.decoding import json_field
from nx_ytree.readwrite.text.labels import name_text
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.lengths import set_lengths
from nx_ytree.readwrite.trees.listing import Edge, Fields, Listing
from nx_ytree.readwrite.trees.options import TreeOptions

_SOURCE_KEYS, _TARGET_KEYS = ("source", "from"), ("target", "to")
# Keys under which some programs nest the fields of a node or a link.
_WRAPPER_KEYS = ("data", "attributes", "properties", "metadata")


def read(source: Source, data: object, options: TreeOptions) -> Listing | None:
    """Return the nodes and edges, or None if the JSON is not a graph."""
    if (found := _nodes_and_links(data)) is None:
        return None
    entries, links = found
    check_nodes(source.name, max(len(entries), len(links) + 1))
    nodes, has_ids = _nodes(attrs.evolve(source, unit="node"), entries)
    entries.clear()  # The document's lists are emptied as they are read, to save memory.
    # Where nodes have names but no ids, as in D3's examples, edges refer to them by index.
    by_position = {} if has_ids else dict(enumerate(nodes))
    source = attrs.evolve(source, unit="edge")

    def end(position: int, value: object) -> Hashable:
        if type(value) is int and value in by_position:
            return by_position[value]
        label = _label(source, position, value)
        if nodes and label not in nodes:
            fault = f'{shown(label)} is not among the "nodes".{did_you_mean(label, nodes)}'
            raise source.error(position, fault)
        return label

    listing, edge_fields = Listing(source, nodes=nodes), []
    for position, link in enumerate(links, 1):
        if isinstance(link, list) and len(link) in (2, 3):
            link = dict(zip(("source", "target", "weight"), link, strict=False))
        fields = _fields(link)
        if (ends := _ends(fields)) is None:
            raise source.error(position, f'expected a "source" and a "target", not {shown(link)}.')
        listing.edges.append(Edge(end(position, ends[0]), end(position, ends[1]), None, position))
        edge_fields.append(_without(fields, *_SOURCE_KEYS, *_TARGET_KEYS))
        links[position - 1] = None
    set_lengths(listing, edge_fields, options)
    about = json_field(data, "graph") if isinstance(data, dict) else None
    root = about.get("root") if isinstance(about, dict) else None
    listing.root = root if isinstance(root, str | int) and root in nodes else None
    if options.label is not None:
        listing.rename(options.label)
    return listing


def _nodes_and_links(data: object) -> tuple[list[object], list[object]] | None:
    """Find the lists of nodes and of links."""
    if isinstance(data, dict) and json_field(data, "edges", "links", "adjacency") is None:
        inner = json_field(data, "elements", "graph")
        has_links = isinstance(inner, dict) and json_field(inner, "edges", "links") is not None
        data = inner if has_links or isinstance(inner, list) else data
    if isinstance(data, list):
        links = [entry for entry in data if _ends(_fields(entry))]
        return ([entry for entry in data if not _ends(_fields(entry))], links) if links else None
    if not isinstance(data, dict) or json_field(data, "children") is not None:
        return None
    entries, adjacency = json_field(data, "nodes") or [], json_field(data, "adjacency")
    if isinstance(entries, dict):
        entries = [{"id": key, **(x if isinstance(x, dict) else {})} for key, x in entries.items()]
    if isinstance(entries, list):
        if isinstance(given := json_field(data, "edges", "links"), list):
            return entries, given
        if isinstance(adjacency, list) and len(adjacency) == len(entries):
            ids = [
                json_field(entry, "id") if isinstance(entry, dict) else entry for entry in entries
            ]
            found = _adjacent(ids, adjacency)
            return None if found is None else (entries, list(found))
    # A mapping is a graph only if some neighbour is also a key. Otherwise it lists groups' items.
    found = _adjacent(list(data), list(data.values())) or []
    found = [link for link in found if link["source"] != link["target"]]
    return ([], list(found)) if any(str(link["target"]) in data for link in found) else None


def _adjacent(nodes: list[object], adjacency: list[object]) -> list[Fields] | None:
    """Return a link from each node to each of its neighbours, or None if these are not those."""
    links = []
    for node, neighbours in zip(nodes, adjacency, strict=True):
        if isinstance(neighbours, dict):
            neighbours = [
                {**(x if isinstance(x, dict) else {"weight": x}), "id": name}
                for name, x in neighbours.items()
            ]
        if not isinstance(neighbours, list):
            return None
        for neighbour in neighbours:
            fields = dict(neighbour) if isinstance(neighbour, dict) else {"id": neighbour}
            if any(isinstance(x, dict | list) for x in fields.values()):
                return None
            links.append({"source": node, "target": fields.pop("id", None), **fields})
    return links


def _nodes(source: Source, entries: list[object]) -> tuple[dict[Hashable, Fields], bool]:
    """Return the attributes of each node by its id, name or index, and whether any has an id."""
    nodes: dict[Hashable, Fields] = {}
    has_ids = False
    for position, entry in enumerate(entries, 1):
        fields = _fields(entry) if isinstance(entry, dict) else {"id": entry}
        name = json_field(fields, "id", "key")
        has_ids |= name is not None
        name = json_field(fields, "name") if name is None else name
        label = _label(source, position, position - 1 if name is None else name)
        if label in nodes:
            raise source.error(position, f"two nodes are called {shown(label)}. Rename one.")
        nodes[label] = _without(fields, "id")
    return nodes, has_ids


def _fields(entry: object) -> Fields:
    """Return the fields of a node or link, including those under keys such as "data"."""
    fields = entry if isinstance(entry, dict) else {}
    for key in _WRAPPER_KEYS:
        if isinstance(inner := fields.get(key), dict):
            fields = inner | _without(fields, key)
    return fields


def _ends(fields: Fields) -> tuple[object, object] | None:
    u, v = json_field(fields, *_SOURCE_KEYS), json_field(fields, *_TARGET_KEYS)
    return None if u is None or v is None else (u, v)


def _without(fields: Fields, *keys: str) -> Fields:
    return {key: value for key, value in fields.items() if key.casefold() not in keys}


def _label(source: Source, position: int, value: object) -> Label:
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        value = str(tuple(value))  # The text that NetworkX gives a tuple in other formats.
    return to_label(name_text(source, position, value))
