"""Trees as NetworkX's node-link JSON.

`nx.node_link_graph` is not used because it merges repeated nodes and edges without a word.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping

import attrs
import networkx as nx

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.text.labels import dumped, field, name_text
from nx_ytree.readwrite.text.numbers import plain_length
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.lengths import attributed_edges
from nx_ytree.readwrite.trees.listing import Listing, Nodes
from nx_ytree.readwrite.trees.options import TreeOptions

_ENDS = (("source", "from"), ("target", "to"))
_WRAPPERS = ("data", "attributes", "properties", "metadata")  # Of a node's or a link's fields.


def nodes_and_links(data: object) -> tuple[list[object], list[object]] | None:
    """The two lists, as NetworkX, D3, vis.js, Cytoscape and others write them; or None."""
    if isinstance(data, dict) and field(data, "edges", "links", "adjacency") is None:
        inner = field(data, "elements", "graph")
        if isinstance(inner, list) or (
            isinstance(inner, dict) and field(inner, "edges", "links") is not None
        ):
            data = inner
    if isinstance(data, list):
        links = [entry for entry in data if _is_link(entry)]
        return ([entry for entry in data if not _is_link(entry)], links) if links else None
    if not isinstance(data, dict) or field(data, "children") is not None:
        return None
    entries, listed = field(data, "nodes") or [], field(data, "edges", "links")
    if isinstance(entries, dict):
        entries = [{"id": key, **(x if isinstance(x, dict) else {})} for key, x in entries.items()]
    if isinstance(entries, list) and isinstance(listed, list):
        return entries, listed
    return _from_adjacency(data, entries)


def _from_adjacency(
    data: dict[str, object], entries: object
) -> tuple[list[object], list[object]] | None:
    """From lists of each node's neighbours, or an object of them in which a neighbour is a key."""
    adjacency = field(data, "adjacency")
    around: list[tuple[object, object]] = list(data.items())
    if isinstance(adjacency, list) and isinstance(entries, list) and len(adjacency) == len(entries):
        ids = (field(entry, "id") if isinstance(entry, dict) else entry for entry in entries)
        around = list(zip(ids, adjacency, strict=True))
    links: list[dict[str, object]] = []
    for node, others in around:
        if isinstance(others, dict) and not any(isinstance(x, list) for x in others.values()):
            others = [
                {**(x if isinstance(x, dict) else {"weight": x}), "id": k}
                for k, x in others.items()
            ]
        if not isinstance(others, list):
            return None
        for other in others:
            fields = dict(other) if isinstance(other, dict) else {"id": other}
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
    fields = _flat(entry) if isinstance(entry, dict) else {}
    return (
        any(field(fields, *names) is not None for names in _ENDS[:1])
        and field(fields, *_ENDS[1]) is not None
    )


def _flat(fields: dict[str, object]) -> dict[str, object]:
    for key in _WRAPPERS:
        if isinstance(inner := fields.get(key), dict):
            fields = inner | {k: x for k, x in fields.items() if k != key}
    return fields


def read(
    source: Source, data: object, entries: list[object], links: list[object], options: TreeOptions
) -> Listing:
    """The two lists are emptied on the way, as a large tree needs the room."""
    check_nodes(source.name, max(len(entries), len(links) + 1))
    nodes = _nodes(attrs.evolve(source, unit="node"), entries)
    # Where nodes have names but no ids, as in D3's examples, edges count them from 0.
    counted = all(
        isinstance(entry, dict) and field(_flat(entry), "id", "key") is None for entry in entries
    )
    by_position = dict(enumerate(nodes)) if counted else {}
    entries.clear()
    source = attrs.evolve(source, unit="edge")

    def end(place: int, value: object) -> Hashable:
        if type(value) is int and value in by_position:
            return by_position[value]
        label = _label(source, place, value)
        if nodes and label not in nodes:
            raise source.error(
                place, f'{shown(label)} is not among the "nodes".{did_you_mean(label, nodes)}'
            )
        return label

    found = []
    for place, link in enumerate(links, 1):
        if isinstance(link, list) and len(link) in (2, 3):
            link = dict(zip(("source", "target", "weight"), link, strict=False))
        fields = _flat(link) if isinstance(link, dict) else {}
        u, v = (field(fields, *names) for names in _ENDS)
        if u is None or v is None:
            raise source.error(place, f'expected a "source" and a "target", not {shown(link)}.')
        rest = {k: x for k, x in fields.items() if k.casefold() not in (*_ENDS[0], *_ENDS[1])}
        found.append((end(place, u), end(place, v), rest, place))
        links[place - 1] = None
    about = field(data, "graph") if isinstance(data, dict) else None
    root = about.get("root") if isinstance(about, dict) else None
    root = root if isinstance(root, str | int) and root in nodes else None
    return Listing(source, attributed_edges(source, found, options), nodes, root)


def _nodes(source: Source, entries: list[object]) -> Nodes:
    nodes: Nodes = {}
    for place, entry in enumerate(entries, 1):
        fields = _flat(entry) if isinstance(entry, dict) else {"id": entry}
        name = field(fields, "id", "key")
        name = field(fields, "name") if name is None else name
        label = _label(source, place, place - 1 if name is None else name)
        if label in nodes:
            raise source.error(place, f"two nodes are called {shown(label)}. Rename one of them.")
        nodes[label] = {key: value for key, value in fields.items() if key.casefold() != "id"}
    return nodes


def _label(source: Source, place: int, value: object) -> Label:
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        value = str(tuple(value))  # The text that NetworkX gives a tuple in other formats.
    return to_label(name_text(source, place, value))


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
    ids = {node: dumped(to_label(text)) for node, text in texts.items()}
    about = f'"root": {ids[G.graph["root"]]}' if "root" in G.graph else ""
    yield '{\n  "directed": false,\n  "multigraph": false,\n'
    yield f'  "graph": {{{about}}},\n  "nodes": [\n'
    yield ",\n".join(f'    {{"id": {ids[node]}}}' for node in G)
    yield '\n  ],\n  "edges": [\n'
    yield ",\n".join(
        f'    {{"source": {ids[u]}, "target": {ids[v]}, '
        f'"weight": {plain_length(u, v, data["weight"], "JSON")}}}'
        for u, v, data in G.edges(data=True)
    )
    yield "\n  ]\n}\n"
