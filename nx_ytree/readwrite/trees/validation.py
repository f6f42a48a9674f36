"""Validate that a file holds a tree, and explain the problem if it does not.

`checked_tree` turns the edges that a reader found into a graph, and reports bad lengths, cycles and
disconnected parts. `other_content_error` is for a file that holds something else from which a tree
can be built, such as a matrix of distances.
"""

from __future__ import annotations

import math
import shlex
from collections.abc import Hashable, Iterable, Sequence

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, readable, shown, warn
from nx_ytree._remedies import Advice, Message, Option, Part
from nx_ytree.exceptions import FormatError, NotATreeError, WeightError
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.tree_validation import first_cycle
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.listing import Edge, Listing
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.vocabulary import is_similarity

# For each kind of content that a tree can be built from: its description, the extra command-line
# flags that it needs, and the function that builds the tree.
_CONTENTS = {
    "distances": ("a matrix of distances", "", "tree_from_distances"),
    "similarities": ("a matrix of similarities", "", "tree_from_distances(1 - S)"),
    "vectors": ("a table of features, one vector an item", "", "tree_from_vectors"),
    "graph": (
        "a graph of similarities",
        " --weights-are similarities",
        'tree_from_graph(G, weights_are="similarities")',
    ),
}

_MAX_SUSPECTS = 5  # Checking one name for a misspelling compares it with all the others.


class OtherContentError(FormatError):
    """The file holds data that a tree can be built from, such as a matrix, instead of a tree.

    `content` is the value to pass to ``nx-ytree tree --from``.
    """

    content: str


def checked_tree(listing: Listing, options: TreeOptions) -> nx.Graph[Hashable]:
    """Build the graph, check that it is a tree, and only then issue the reader's warnings."""
    source, edges, G = listing.source, listing.edges, tree_graph(listing, options)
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


def tree_graph(listing: Listing, options: TreeOptions) -> nx.Graph[Hashable]:
    """Build the graph and check that it is a tree, with no warnings."""
    G = _checked_graph(listing, options)
    if G.number_of_edges() != len(G) - 1 or not nx.is_connected(G):
        raise _not_a_tree_error(listing.source, listing.edges, G)
    if listing.root is not None:
        G.graph["root"] = listing.root
    return G


def _checked_graph(listing: Listing, options: TreeOptions) -> nx.Graph[Hashable]:
    """Build a weighted graph from the listed edges, and validate their lengths.

    Without `default_length`, either all edges have a length, or none has and each gets length 1.
    `listing.nodes` is emptied to save memory.
    """
    source, edges, default = listing.source, listing.edges, options.default_length
    without_length = [edge for edge in edges if edge.length is None]
    if default is None and 0 < len(without_length) < len(edges):
        raise source.error(
            without_length[0].line,
            f"{_describe_edge(without_length[0])} has no length, but "
            f"{len(edges) - len(without_length):,} of the {len(edges):,} edges have one. "
            "Add the missing lengths, or pass ",
            Option("default_length"),
            ".",
        )
    G: nx.Graph[Hashable] = nx.Graph()
    G.add_nodes_from(listing.nodes.items())
    listing.nodes.clear()
    for edge in edges:
        weight = _weight(source, edge, 1 if default is None else default, options.negative)
        u, v, _, line = edge
        # An undirected edge may be listed from both ends.
        if G.has_edge(u, v) and G[u][v]["weight"] != weight:
            raise source.error(
                line,
                f"{_describe_edge(edge)} is listed twice, with lengths "
                f"{readable(G[u][v]['weight'])} and {readable(weight)}. Keep one.",
            )
        G.add_edge(u, v, weight=weight)
    if not G:
        raise FormatError(f"{source.name} lists no edges.")
    return G


def other_content_error(
    source: Source, line: int | None, content: str, *explanation: Part
) -> FormatError:
    """Return an `OtherContentError` that says how to build a tree from this kind of `content`.

    `explanation` is optional text that follows the first sentence of the message.
    """
    description, flags, call = _CONTENTS[content]
    error = OtherContentError(
        Message(
            f"{source.at(line)}: this looks like {description}, not a tree. ",
            *((*explanation, " ") if explanation else ()),
            "To build a tree from it, ",
            Advice(f"call {call} or "),
            f"run: nx-ytree tree {shlex.quote(source.name)} --from {content}{flags} -o tree.nwk",
        )
    )
    error.content = content
    return error


def refuse_similarities(source: Source, line: int | None, names: Iterable[str]) -> None:
    """Raise an error if one of the headings, such as "similarity", does not mean a length."""
    for name in filter(is_similarity, names):
        raise other_content_error(
            source,
            line,
            "graph",
            f"A large {shown(name)} means that two nodes are similar, but a large length means "
            "that they are far apart. If it does hold lengths, pass ",
            Option("weight", name),
            "; or give every edge the same length with ",
            Option("default_length"),
            ".",
        )


def _weight(source: Source, edge: Edge, default: float, negative: str) -> float:
    """Return an edge's validated length, after applying `default` and the `negative` option."""
    length = default if edge.length is None else edge.length
    is_negative = -math.inf < length < 0
    if is_negative and negative == "zero":
        return type(length)(0)
    try:
        return checked_weight(length, edge.u, edge.v)
    except WeightError as error:
        hint = Message(
            " Neighbour joining can give small negative lengths: to read them as 0, pass ",
            Option("negative", "zero"),
            ".",
        )
        fault = f"{source.at(edge.line)}: {error}"
        raise WeightError(Message(fault, hint if is_negative else "")) from None


def _describe_edge(edge: Edge) -> str:
    return f"the edge from {shown(edge.u)} to {shown(edge.v)}"


def _not_a_tree_error(
    source: Source, edges: Sequence[Edge], G: nx.Graph[Hashable]
) -> NotATreeError:
    """Return an error that shows a cycle or, if there is none, two unconnected nodes."""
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

    largest = max(nx.connected_components(G), key=len)
    connected = [node for node in G if node in largest]
    disconnected = [node for node in G if node not in largest]
    # The usual cause is a misspelt name, so look for a similar name in the largest component.
    hints = ((node, did_you_mean(node, connected)) for node in disconnected[:_MAX_SUSPECTS])
    suspect, hint = next((pair for pair in hints if pair[1]), (disconnected[0], ""))
    line = next((edge.line for edge in edges if suspect in edge[:2]), None)
    return NotATreeError(
        f"{source.at(line)}: this is not a tree: it is not connected. No path joins "
        f"{shown(suspect)} and {shown(connected[0])}.{hint or ' Add an edge between the parts.'}"
    )
