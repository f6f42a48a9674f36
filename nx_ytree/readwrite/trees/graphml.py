"""Read a tree from GraphML.

The XML is parsed incrementally. NetworkX's `GraphMLReader` decodes each element, which is then
discarded, so the whole document is never held in memory as elements.
"""

import re
from collections.abc import Hashable, Iterator, Mapping
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import networkx as nx
from networkx.readwrite.graphml import GraphMLReader

from nx_ytree._messages import shown
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.lengths import set_lengths
from nx_ytree.readwrite.trees.listing import Edge, Fields, Listing, chosen_tree
from nx_ytree.readwrite.trees.options import TreeOptions

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
_CHUNK_CHARACTERS = 2**18  # How much text the XML parser is given at a time.


def read(source: Source, options: TreeOptions) -> Listing:
    """Return the nodes and edges of the chosen graph, without checking that it is a tree."""
    options.refuse(source, "GraphML", "columns", "levels")
    check_nodes(source.name, max(source.text.count("<node"), source.text.count("<edge")))
    listing, edge_fields = Listing(source), list[Fields]()

    def node(element: Element, key: str, place: str) -> Hashable:
        """Add the node that the XML attribute `key` names. `place` describes the element."""
        if not (text := normalise_text(element.get(key, ""))):
            raise source.error(None, f"{place} has no {key}.")
        listing.nodes.setdefault(label := to_label(text), {})
        return label

    for tag, element, fields in _graph(source, options.index):
        if tag == "node":
            listing.nodes[node(element, "id", f"node {len(listing.nodes) + 1}")].update(fields)
        else:
            u, v = (
                node(element, end, f"edge {len(edge_fields) + 1}") for end in ("source", "target")
            )
            listing.edges.append(Edge(u, v, None, None))
            edge_fields.append(fields)
    set_lengths(listing, edge_fields, options)
    if label := options.label or _detect_label_key(listing.nodes):
        listing.rename(label)
    return listing


def _graph(source: Source, index: int | None) -> Iterator[tuple[str, Element, Fields]]:
    """Yield the tag, element and attributes of each <node> and <edge> of the chosen graph."""
    reader: Any = GraphMLReader()
    keys: dict[str, Any] = {}  # A <key> declares an attribute's name, type and default.
    edge_defaults: Fields = {}
    graphs_seen = 0

    def decoded(decode: Any, *arguments: object) -> Any:
        try:
            return decode(*arguments)
        except (nx.NetworkXError, AttributeError, KeyError, TypeError, ValueError) as error:
            raise source.error(None, f"this is not valid GraphML: {error}.") from None

    for parent, element in _elements(source):
        tag = element.tag.removeprefix(_NAMESPACE)
        if tag == "key":
            element.attrib = {
                "attr.name": element.get("id", ""),
                "attr.type": "string",
            } | element.attrib
            found, defaults = decoded(reader.find_graphml_keys, parent)
            keys |= found
            if element.get("for", "all") in ("all", "edge"):
                edge_defaults |= {keys[id]["name"]: value for id, value in defaults.items()}
        elif tag == "graph":  # A graph is yielded after its nodes and edges.
            graphs_seen += 1
        elif graphs_seen == (index or 0) and tag in ("node", "edge", "hyperedge"):
            if tag == "hyperedge":
                raise source.error(None, "the graph has a hyperedge, which a tree cannot have.")
            if element.find(_NAMESPACE + "graph") is not None:
                raise source.error(None, "graphs inside nodes are not read. Ungroup the nodes.")
            fields = decoded(reader.decode_data_elements, keys, element)
            yield tag, element, fields if tag == "node" else edge_defaults | fields
    chosen_tree(source, range(graphs_seen), index)  # Only to validate the index.


def _elements(source: Source) -> Iterator[tuple[Element, Element]]:
    """Yield each child of the root and of a graph when it ends, in a parent of its own."""
    if (entity := source.text.find("<!ENTITY")) >= 0:
        fault = "XML entities are not read, as they can expand without limit."
        raise source.error(source.line_of(entity), fault)
    start = len(source.text) - len(source.text.lstrip())
    parser: Any = XMLPullParser(("start", "end"))
    parents: list[Element] = []
    try:
        for offset in range(start, len(source.text), _CHUNK_CHARACTERS):
            parser.feed(source.text[offset : offset + _CHUNK_CHARACTERS])
            for event, element in parser.read_events():
                if event == "start":
                    if not element.tag.startswith("{"):
                        element.tag = _NAMESPACE + element.tag
                    if not parents and element.tag != _NAMESPACE + "graphml":
                        tag = shown(element.tag.removeprefix(_NAMESPACE))
                        raise source.error(None, f"expected GraphML, but the document is a {tag}.")
                    parents.append(element)
                    continue
                parents.pop()
                if len(parents) == 1 or (
                    len(parents) == 2 and parents[1].tag == _NAMESPACE + "graph"
                ):
                    parents[-1][:] = [element]
                    yield parents[-1], element
        parser.close()
    except ParseError as error:
        line = source.line_of(start) + error.position[0] - 1
        fault = str(error).partition(":")[0]
        raise source.error(line, f"this is not well-formed XML: {fault}.") from None


def _detect_label_key(nodes: Mapping[Hashable, Fields]) -> str | None:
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
