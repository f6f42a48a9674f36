"""Trees as GraphML. NetworkX decodes each element as it is parsed, so no document is held."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import networkx as nx
from networkx.readwrite.graphml import GraphMLReader

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import tidy, to_label
from nx_ytree.readwrite.text.numbers import plain_length
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.checking import checked_tree
from nx_ytree.readwrite.trees.lengths import attributed_edges
from nx_ytree.readwrite.trees.listing import Listing, Nodes, chosen_tree, relabelled
from nx_ytree.readwrite.trees.options import TreeOptions

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
_PIECE = 2**18


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    return checked_tree(listing(source, options), options)


def listing(source: Source, options: TreeOptions) -> Listing:
    options.refuse(source, "GraphML", "levels")
    check_nodes(source.name, max(source.text.count("<node"), source.text.count("<edge")))
    graph = _Graph(source)
    count = 0
    for depth, element in _elements(source):
        tag = element.tag.removeprefix(_NAMESPACE)
        if depth == 1 and tag == "key":
            graph.add_key(element)
        elif depth == 1 and tag == "graph":
            count += 1
        elif depth == 2 and count == (options.index or 0):
            graph.add(tag, element)
    chosen_tree(source, range(count), options.index)
    found = Listing(source, attributed_edges(source, graph.edges, options), graph.nodes)
    if (label := options.label or _evident_label(graph.nodes)) is None:
        return found
    return relabelled(found, label)


def _elements(source: Source) -> Iterator[tuple[int, Element]]:
    """The document's children and grandchildren, each once it is whole, with its depth."""
    if (entity := source.text.find("<!ENTITY")) >= 0:
        raise source.error(
            source.line_of(entity), "XML entities are not read, as they can expand without limit."
        )
    start = re.compile(r"\s*").match(source.text).end()  # type: ignore[union-attr]
    parser: Any = XMLPullParser(("start", "end"))
    opened: list[Element] = []
    try:
        for at in range(start, len(source.text), _PIECE):
            parser.feed(source.text[at : at + _PIECE])
            for event, element in parser.read_events():
                if event == "start":
                    if not element.tag.startswith("{"):
                        element.tag = _NAMESPACE + element.tag
                    if not opened and element.tag != _NAMESPACE + "graphml":
                        tag = shown(element.tag.removeprefix(_NAMESPACE))
                        raise source.error(None, f"expected GraphML, but the document is a {tag}.")
                    opened.append(element)
                    continue
                opened.pop()
                if len(opened) == 1 or (len(opened) == 2 and opened[1].tag == _NAMESPACE + "graph"):
                    yield len(opened), element
                    opened[-1].clear()
        parser.close()
    except ParseError as error:
        line = source.line_of(start) + error.position[0] - 1
        fault = str(error).partition(":")[0]
        raise source.error(line, f"this is not well-formed XML: {fault}.") from None


class _Graph:
    def __init__(self, source: Source) -> None:
        self.nodes: Nodes = {}
        self.edges: list[tuple[Hashable, Hashable, Mapping[str, object], None]] = []
        self._source = source
        self._reader: Any = GraphMLReader()
        self._keys: dict[str, dict[str, object]] = {}
        self._edge_defaults: dict[str, object] = {}
        self._declared = 0

    def add_key(self, key: Element) -> None:
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string"} | key.attrib
        holder = Element("keys")
        holder.append(key)
        keys, defaults = self._decoded(self._reader.find_graphml_keys, holder)
        self._keys |= keys
        if key.get("for", "all") in ("all", "edge"):
            self._edge_defaults |= {keys[id]["name"]: value for id, value in defaults.items()}

    def add(self, tag: str, element: Element) -> None:
        if tag == "hyperedge":
            raise self._source.error(None, "a hyperedge is no edge of a tree.")
        if tag not in ("node", "edge"):
            return
        if element.find(_NAMESPACE + "graph") is not None:
            raise self._source.error(None, "graphs inside nodes are not read. Ungroup the nodes.")
        data = self._decoded(self._reader.decode_data_elements, self._keys, element)
        if tag == "node":
            self._declared += 1
            self._node(element, "id", f"node {self._declared}", data)
        else:
            u, v = (
                self._node(element, end, f"edge {len(self.edges) + 1}", {})
                for end in ("source", "target")
            )
            self.edges.append((u, v, self._edge_defaults | data, None))

    def _node(self, element: Element, key: str, place: str, data: dict[str, object]) -> Hashable:
        if not (text := tidy(element.get(key, ""))):
            raise self._source.error(None, f"{place} has no {key}.")
        self.nodes.setdefault(node := to_label(text), {}).update(data)
        return node

    def _decoded(self, decode: Any, *arguments: object) -> Any:
        try:
            return decode(*arguments)
        except (nx.NetworkXError, AttributeError, KeyError, TypeError, ValueError) as error:
            raise self._source.error(None, f"this is not valid GraphML: {error}.") from None


def _evident_label(nodes: Nodes) -> str | None:
    """igraph and yEd number the nodes n0, n1 and so on, and keep their names in an attribute."""
    if all(re.fullmatch(r"n[0-9]+", str(node)) for node in nodes):
        for key in ("name", "label"):
            texts = [tidy(str(data.get(key) or "")) for data in nodes.values()]
            if any(texts) and len(
                {text or node for text, node in zip(texts, nodes, strict=True)}
            ) == len(nodes):
                return key
    return None


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
    lengths = [plain_length(u, v, data["weight"], "GraphML") for u, v, data in G.edges(data=True)]
    # Other programs want one type for an attribute.
    if any(isinstance(length, float) for length in lengths):
        if any(abs(length) > 2**53 for length in lengths if isinstance(length, int)):
            raise FormatError("GraphML cannot hold floats beside integers this large. Write JSON.")
        lengths = list(map(float, lengths))
    plain: nx.Graph[str] = nx.Graph()
    plain.add_nodes_from(texts.values())
    plain.add_weighted_edges_from(
        (texts[u], texts[v], length) for (u, v), length in zip(G.edges, lengths, strict=True)
    )
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield from (line + "\n" for line in nx.generate_graphml(plain))
