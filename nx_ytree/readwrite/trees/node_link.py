"""Trees as NetworkX's node-link JSON.

`nx.node_link_graph` is not used because it merges repeated nodes and edges without a word.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping

import attrs
import networkx as nx

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.json_values import dumped, field, load, name_text
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.numbers import plain_length
from nx_ytree.readwrite.trees.edges import attributed_edges, build_tree
from nx_ytree.readwrite.trees.options import TreeOptions

_ENDS = (("source", "from"), ("target", "to"))


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    data = load(source)
    links = field(data, "edges", "links") if isinstance(data, dict) else data
    entries = (field(data, "nodes") if isinstance(data, dict) else None) or []
    if not isinstance(links, list) or not isinstance(entries, list):
        raise source.error(
            None, 'expected node-link JSON: an object with the lists "nodes" and "edges".'
        )
    check_size(source.name, max(len(entries), len(links) + 1), "nodes")
    nodes = _nodes(attrs.evolve(source, unit="node"), entries)
    # Where nodes have names but no ids, as in D3's examples, edges count them from 0.
    counted = all(isinstance(entry, dict) and field(entry, "id") is None for entry in entries)
    by_position = dict(enumerate(nodes)) if counted else {}
    source = attrs.evolve(source, unit="edge")

    def end(place: int, value: object) -> Label:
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
        u, v = (field(link, *names) if isinstance(link, dict) else None for names in _ENDS)
        if u is None or v is None:
            raise source.error(place, f'expected a "source" and a "target", not {shown(link)}.')
        rest = {k: x for k, x in link.items() if k.casefold() not in (*_ENDS[0], *_ENDS[1])}
        found.append((end(place, u), end(place, v), rest, place))
    edges = attributed_edges(source, found, options)
    return build_tree(source, edges, options.default_length, nodes.items())


def _nodes(source: Source, entries: list[object]) -> dict[Label, dict[str, object]]:
    nodes: dict[Label, dict[str, object]] = {}
    for place, entry in enumerate(entries, 1):
        fields = entry if isinstance(entry, dict) else {"id": entry}
        name = field(fields, "id")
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
    yield '{\n  "directed": false,\n  "multigraph": false,\n  "graph": {},\n  "nodes": [\n'
    yield ",\n".join(f'    {{"id": {ids[node]}}}' for node in G)
    yield '\n  ],\n  "edges": [\n'
    yield ",\n".join(
        f'    {{"source": {ids[u]}, "target": {ids[v]}, '
        f'"weight": {plain_length(u, v, data["weight"], "JSON")}}}'
        for u, v, data in G.edges(data=True)
    )
    yield "\n  ]\n}\n"
