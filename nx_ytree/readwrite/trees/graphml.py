"""Read and write trees as GraphML.

The XML is parsed incrementally. NetworkX's `GraphMLReader` decodes each element, which is then
discarded, so the whole document is never held in memory as elements.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import networkx as nx
from networkx.readwrite.graphml import GraphMLReader

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.text.numbers import plain_length
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.lengths import attributed_edges
from nx_ytree.readwrite.trees.listing import Listing, Nodes, chosen_tree, relabelled
from nx_ytree.readwrite.trees.options import TreeOptions

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
_CHUNK_CHARACTERS = 2**18  # How much text the XML parser is given at a time.


def read(source: Source, options: TreeOptions) -> Listing:
    """Return the nodes and edges of the chosen graph, without checking that it is a tree."""
    options.refuse(source, "GraphML", "levels")
    check_nodes(source.name, max(source.text.count("<node"), source.text.count("<edge")))
    builder = _GraphBuilder(source)
    graphs_seen = 0
    for depth, element in _elements(source):
        tag = element.tag.removeprefix(_NAMESPACE)
        if depth == 1 and tag == "key":
            builder.add_key(element)
        elif depth == 1 and tag == "graph":  # A graph is yielded after its nodes and edges.
            graphs_seen += 1
        elif depth == 2 and graphs_seen == (options.index or 0):
            builder.add(tag, element)
    chosen_tree(source, range(graphs_seen), options.index)  # Only to validate the index.
    parsed = Listing(source, attributed_edges(source, builder.edges, options), builder.nodes)
    if (label := options.label or _detect_label_key(builder.nodes)) is None:
        return parsed
    return relabelled(parsed, label)


def lines(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
    """Yield the lines of a GraphML document. `texts` gives the id of each node."""
    lengths = [plain_length(u, v, data["weight"], "GraphML") for u, v, data in G.edges(data=True)]
    # Other programs expect all the values of an attribute to have the same type.
    if any(isinstance(length, float) for length in lengths):
        if any(abs(length) > 2**53 for length in lengths if isinstance(length, int)):
            raise FormatError("GraphML cannot mix floats with integers this large. Write JSON.")
        lengths = list(map(float, lengths))
    plain: nx.Graph[str] = nx.Graph()
    plain.add_nodes_from(texts.values())
    plain.add_weighted_edges_from(
        (texts[u], texts[v], length) for (u, v), length in zip(G.edges, lengths, strict=True)
    )
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield from (line + "\n" for line in nx.generate_graphml(plain))


def _elements(source: Source) -> Iterator[tuple[int, Element]]:
    """Yield (depth, element) for each child of the root (1) and of a graph (2), when it ends."""
    if (entity := source.text.find("<!ENTITY")) >= 0:
        raise source.error(
            source.line_of(entity), "XML entities are not read, as they can expand without limit."
        )
    start = re.compile(r"\s*").match(source.text).end()  # type: ignore[union-attr]
    parser: Any = XMLPullParser(("start", "end"))
    open_elements: list[Element] = []
    try:
        for offset in range(start, len(source.text), _CHUNK_CHARACTERS):
            parser.feed(source.text[offset : offset + _CHUNK_CHARACTERS])
            for event, element in parser.read_events():
                if event == "start":
                    if not element.tag.startswith("{"):
                        element.tag = _NAMESPACE + element.tag
                    if not open_elements and element.tag != _NAMESPACE + "graphml":
                        tag = shown(element.tag.removeprefix(_NAMESPACE))
                        raise source.error(None, f"expected GraphML, but the document is a {tag}.")
                    open_elements.append(element)
                    continue
                open_elements.pop()
                if len(open_elements) == 1 or (
                    len(open_elements) == 2 and open_elements[1].tag == _NAMESPACE + "graph"
                ):
                    yield len(open_elements), element
                    open_elements[-1].clear()
        parser.close()
    except ParseError as error:
        line = source.line_of(start) + error.position[0] - 1
        fault = str(error).partition(":")[0]
        raise source.error(line, f"this is not well-formed XML: {fault}.") from None


class _GraphBuilder:
    """Collects nodes and edges, with their attributes, from XML elements."""

    def __init__(self, source: Source) -> None:
        self.nodes: Nodes = {}
        self.edges: list[tuple[Hashable, Hashable, Mapping[str, object], None]] = []
        self._source = source
        self._reader: Any = GraphMLReader()
        self._keys: dict[str, dict[str, object]] = {}
        self._edge_defaults: dict[str, object] = {}
        self._declared = 0

    def add_key(self, key: Element) -> None:
        """Record a <key>, which declares an attribute's name, type and default."""
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string"} | key.attrib
        holder = Element("keys")
        holder.append(key)
        keys, defaults = self._decoded(self._reader.find_graphml_keys, holder)
        self._keys |= keys
        if key.get("for", "all") in ("all", "edge"):
            self._edge_defaults |= {keys[id]["name"]: value for id, value in defaults.items()}

    def add(self, tag: str, element: Element) -> None:
        """Record a <node> or an <edge>. Other children of a graph are ignored."""
        if tag == "hyperedge":
            raise self._source.error(None, "the graph has a hyperedge, which a tree cannot have.")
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
        """Add the node that the XML attribute `key` names. `place` describes the element."""
        if not (text := normalise_text(element.get(key, ""))):
            raise self._source.error(None, f"{place} has no {key}.")
        self.nodes.setdefault(node := to_label(text), {}).update(data)
        return node

    def _decoded(self, decode: Any, *arguments: object) -> Any:
        """Call a method of NetworkX's reader, and convert its errors to `FormatError`."""
        try:
            return decode(*arguments)
        except (nx.NetworkXError, AttributeError, KeyError, TypeError, ValueError) as error:
            raise self._source.error(None, f"this is not valid GraphML: {error}.") from None


def _detect_label_key(nodes: Nodes) -> str | None:
    """Return the attribute that holds the nodes' names, if their ids are only n0, n1 and so on.

    igraph and yEd write such ids. The attribute is used only if it keeps the nodes distinct.
    """
    if not all(re.fullmatch(r"n[0-9]+", str(node)) for node in nodes):
        return None
    for key in ("name", "label"):
        texts = [normalise_text(str(data.get(key) or "")) for data in nodes.values()]
        names = {text or node for text, node in zip(texts, nodes, strict=True)}
        if any(texts) and len(names) == len(nodes):
            return key
    return None
