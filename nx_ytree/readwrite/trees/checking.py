"""From the edges that a file lists to a checked tree."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, readable, shown, warn
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import FormatError, NotATreeError, WeightError
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.tree_faults import first_cycle
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.listing import Edge, Listing
from nx_ytree.readwrite.trees.options import TreeOptions


def checked_graph(listing: Listing, options: TreeOptions) -> nx.Graph[Hashable]:
    """The graph of the edges, which must have all of their lengths or none."""
    source, edges, default = listing.source, listing.edges, options.default_length
    bare = [edge for edge in edges if edge.length is None]
    if default is None and 0 < len(bare) < len(edges):
        raise source.error(
            bare[0].line,
            f"{_named(bare[0])} has no length, but {len(edges) - len(bare):,} of the "
            f"{len(edges):,} edges have one. Fill in the rest, or pass ",
            Option("default_length"),
            ".",
        )
    G: nx.Graph[Hashable] = nx.Graph()
    G.add_nodes_from(listing.nodes.items())
    listing.nodes.clear()  # The graph has copies, and a large tree needs the room.
    for edge in edges:
        weight = _weight(source, edge, 1 if default is None else default, options.negative)
        u, v, _, line = edge
        # An undirected edge may be listed from both ends.
        if G.has_edge(u, v) and G[u][v]["weight"] != weight:
            raise source.error(
                line,
                f"{_named(edge)} is listed twice, with lengths {readable(G[u][v]['weight'])} and "
                f"{readable(weight)}. Keep one.",
            )
        G.add_edge(u, v, weight=weight)
    if not G:
        raise FormatError(f"{source.name} lists no edges.")
    return G


def _weight(source: Source, edge: Edge, default: float, negative: str) -> float:
    length = default if edge.length is None else edge.length
    is_negative = -math.inf < length < 0
    if is_negative and negative == "zero":
        return type(length)(0)
    try:
        return checked_weight(length, edge.u, edge.v)
    except WeightError as error:
        remedy = Message(
            " Neighbour joining can give small negative lengths: to read them as 0, pass ",
            Option("negative", "zero"),
            ".",
        )
        fault = f"{source.at(edge.line)}: {error}"
        raise WeightError(Message(fault, remedy if is_negative else "")) from None


def checked_tree(listing: Listing, options: TreeOptions) -> nx.Graph[Hashable]:
    source, edges, G = listing.source, listing.edges, checked_graph(listing, options)
    if G.number_of_edges() != len(G) - 1 or not nx.is_connected(G):
        raise _not_a_tree(source, edges, G)
    if listing.root is not None:
        G.graph["root"] = listing.root
    for note in listing.notes:
        warn(note)
    if negative := [edge.length for edge in edges if edge.length and edge.length < 0]:
        warn(
            f"{source.name}: {len(negative):,} of the {len(edges):,} lengths were negative, "
            f"down to {readable(min(negative))}, and were read as 0."
        )
    if edges and not any(data["weight"] for _, _, data in G.edges(data=True)):
        warn(
            f"{source.name}: every length is 0, so every distance will be 0. To count the edges "
            "instead, remove the lengths from the file."
        )
    return G


def _named(edge: Edge) -> str:
    return f"the edge from {shown(edge.u)} to {shown(edge.v)}"


def _not_a_tree(source: Source, edges: Sequence[Edge], G: nx.Graph[Hashable]) -> NotATreeError:
    if found := first_cycle((edge.u, edge.v) for edge in edges):
        index, cycle = found
        return NotATreeError(
            Message(
                f"{source.at(edges[index].line)}: this is not a tree: it has the cycle "
                f"{listed([*cycle, cycle[0]], ' - ')}. Remove one of its edges, or fit a tree to ",
                "the graph with ",
                Advice("tree_from_graph, or "),
                "nx-ytree tree --from graph.",
            )
        )

    main = max(nx.connected_components(G), key=len)
    joined = [node for node in G if node in main]
    strays = [node for node in G if node not in main]
    # A misspelt name is the usual cause.
    hints = ((node, did_you_mean(node, joined)) for node in strays[:5])
    stray, hint = next((pair for pair in hints if pair[1]), (strays[0], ""))
    line = next((edge.line for edge in edges if stray in edge[:2]), None)
    return NotATreeError(
        f"{source.at(line)}: this is not a tree: it is not connected. No path joins "
        f"{shown(stray)} and {shown(joined[0])}.{hint or ' Add an edge between the parts.'}"
    )
