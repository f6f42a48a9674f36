"""Write a tree as an edge list, Newick, GraphML or node-link JSON."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Literal, TypeAlias, cast

import networkx as nx

from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import is_generated_name, to_label
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.tree_validation import declared_root
from nx_ytree.model.types import Node, Weight
from nx_ytree.readwrite.text.labels import label_texts, to_json
from nx_ytree.readwrite.text.numbers import plain_length
from nx_ytree.readwrite.text.tables import table_lines

WriteFormat: TypeAlias = Literal["csv", "tsv", "newick", "graphml", "json"]
WRITTEN_BY_SUFFIX = {
    ".csv": "csv",
    ".tsv": "tsv",
    **dict.fromkeys([".nwk", ".newick", ".tre", ".tree"], "newick"),
    ".graphml": "graphml",
    ".json": "json",
}

_MAX_LENGTH_BITS = 10_000  # About 3,000 digits. The readers accept up to 4,000.
# A Newick label that needs no quotes. Other programs read a bare "_" as a space, and a bare "end"
# would be read as the end of a NEXUS block.
_UNQUOTED_LABEL = re.compile(r"(?!(?i:end)$)[A-Za-z][A-Za-z0-9.-]*")


def tree_lines(G: Tree[Node], format: str, weight: Weight[Node] = "weight") -> Iterable[str]:
    """Validate a tree, and return the pieces of text that `write_tree` writes for it."""
    graph = cast("nx.Graph[Hashable]", as_tree(G, weight).to_graph())
    if isinstance(G, nx.Graph) and (root := declared_root(G)) in graph:
        graph.graph["root"] = root
    edges = [(u, v, data["weight"]) for u, v, data in graph.edges(data=True)]
    if any(max(length.as_integer_ratio()).bit_length() > _MAX_LENGTH_BITS for *_, length in edges):
        raise FormatError("A length of thousands of digits cannot be written. Scale it down.")
    texts = label_texts(graph)
    if format not in ("csv", "tsv"):
        return {"newick": _newick, "graphml": _graphml, "json": _json}[format](graph, texts)
    if len(graph) == 1:
        raise FormatError("An edge list cannot hold a tree of one node. Write Newick or JSON.")
    rows = [(texts[u], texts[v], length) for u, v, length in edges]
    return table_lines([("source", "target", "weight"), *rows], "," if format == "csv" else "\t")


def _newick(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
    # Other programs look for taxa at the leaves, so the root is an inner node if there is one.
    root = G.graph.get("root", next(iter(G)))
    if len(G[root]) < 2 and not is_generated_name(root):
        root = next((node for node in G if len(G[node]) > 1), root)
    mark = ""  # What comes before the next node: "(" if it is a first child, and otherwise ",".
    for above, node, direction in nx.dfs_labeled_edges(G, root):
        if direction == "forward":
            yield mark
            mark = "("
        elif direction == "reverse":
            text = texts[node]
            if isinstance(node, str) and not _UNQUOTED_LABEL.fullmatch(text):
                text = "'" + text.replace("'", "''") + "'"
            yield f"){text}" if mark == "," else text
            if above != node:
                yield f":{plain_length(above, node, G[above][node]['weight'], 'Newick')}"
            mark = ","
    yield ";\n"


def _graphml(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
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


def _json(G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterator[str]:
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
