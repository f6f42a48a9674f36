"""Trees as GraphML, through NetworkX's reader and writer."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Mapping
from xml.etree import ElementTree

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import Label, tidy, to_label
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.numbers import plain_length
from nx_ytree.readwrite.trees.edges import attributed_edges, build_tree, chosen_tree
from nx_ytree.readwrite.trees.options import TreeOptions

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    check_size(source.name, source.text.count("<node"), "nodes")
    document = _one_graph(source, _document(source), options.index)
    try:
        G = nx.parse_graphml(ElementTree.tostring(document, "unicode"), force_multigraph=True)
    except (
        nx.NetworkXError,
        AttributeError,
        KeyError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        raise source.error(None, f"this is not valid GraphML: {error}.") from None
    names = _names(source, G)
    shared = G.graph.get("edge_default")
    shared = shared if isinstance(shared, dict) else {}
    found = [(names[u], names[v], shared | data, None) for u, v, data in G.edges(data=True)]
    edges = attributed_edges(source, found, options)
    return build_tree(source, edges, options.default_length, ((names[u], G.nodes[u]) for u in G))


def _document(source: Source) -> ElementTree.Element:
    if (entity := source.text.find("<!ENTITY")) >= 0:
        raise source.error(
            source.line_of(entity), "XML entities are not read, as they can expand without limit."
        )
    text = source.text.lstrip()
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        line = source.line_of(len(source.text) - len(text)) + error.position[0] - 1
        fault = str(error).partition(":")[0]
        raise source.error(line, f"this is not well-formed XML: {fault}.") from None


def _one_graph(
    source: Source, document: ElementTree.Element, index: int | None
) -> ElementTree.Element:
    """The document with only the chosen graph, and without what NetworkX would misread."""
    for element in document.iter():
        if not element.tag.startswith("{"):
            element.tag = _NAMESPACE + element.tag
    if document.tag != _NAMESPACE + "graphml":
        tag = document.tag.removeprefix(_NAMESPACE)
        raise source.error(None, f"expected GraphML, but the document is a {shown(tag)}.")
    graphs = document.findall(_NAMESPACE + "graph")
    graph = chosen_tree(source, graphs, index)
    document[:] = [*document.findall(_NAMESPACE + "key"), graph]
    if graph.find(f".//{_NAMESPACE}graph") is not None:
        raise source.error(None, "graphs inside nodes are not read. Ungroup the nodes.")
    for key in document.iterfind(_NAMESPACE + "key"):
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string"} | key.attrib
        if key.get("for", "all") == "all":
            key.set("for", "edge")  # Or its default would be lost.
    graph.set("edgedefault", "undirected")
    for tag, needed in (("node", ["id"]), ("edge", ["source", "target"])):
        for number, element in enumerate(graph.iterfind(_NAMESPACE + tag), 1):
            element.attrib = {name: tidy(element.get(name, "")) for name in needed}
            element[:] = element.findall(_NAMESPACE + "data")  # NetworkX would warn of ports.
            for name in needed:
                if not element.get(name):
                    raise source.error(None, f"{tag} {number} has no {name}.")
            if tag == "edge":
                element.set("id", str(number))  # Or a repeated edge could replace the first.
    return document


def _names(source: Source, G: nx.Graph[str]) -> dict[str, Label]:
    """igraph and yEd number the nodes n0, n1 and so on, and keep their names in an attribute."""
    if all(re.fullmatch(r"n[0-9]+", node) for node in G):
        for attribute in ("name", "label"):
            texts = {node: tidy(str(G.nodes[node].get(attribute) or "")) for node in G}
            if any(texts.values()):
                names = {node: to_label(text or node) for node, text in texts.items()}
                if len(set(names.values())) == len(G):
                    return names
    return {node: to_label(node) for node in G}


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
