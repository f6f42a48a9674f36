"""Build the graph of a `Listing`, and explain why it is not a tree with valid lengths, if so."""

import math

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, readable, shown
from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import FormatError, NotATreeError, WeightError
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.tree_validation import first_cycle
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.listing import Listing
from nx_ytree.readwrite.trees.options import TreeOptions

MAX_SUSPECTS = 5  # Checking one name for a misspelling compares it with all the others.


def checked(listing: Listing, options: TreeOptions) -> Listing:
    """Build `listing.tree`, and return the listing. Its `nodes` are emptied to save memory."""
    source, G, default = listing.source, listing.tree, _default_length(listing, options)
    G.add_nodes_from(listing.nodes.items())
    listing.nodes.clear()
    negative = []
    for edge in listing.edges:
        u, v, length, line = edge
        length = default if length is None else length
        is_negative = -math.inf < length < 0
        if is_negative and options.negative == "zero":
            negative.append(length)
            length = type(length)(0)
        try:
            length = checked_weight(length, u, v)
        except WeightError as error:
            zero = Answer({"negative": "zero"}, "to read lengths below 0, as a fit can give, as 0")
            fault = WeightError(f"{source.at(line)}: {error}")
            raise Doubt(fault, [zero] if is_negative else [], is_fault=True) from None
        # An undirected edge may be listed from both ends.
        if G.has_edge(u, v) and G[u][v]["weight"] != length:
            lengths = f"{readable(G[u][v]['weight'])} and {readable(length)}"
            raise source.error(line, f"{edge} is listed twice, with lengths {lengths}. Keep one.")
        G.add_edge(u, v, weight=length)
    if not G:
        raise FormatError(f"{source.name} lists no edges.")
    if G.number_of_edges() != len(G) - 1 or not nx.is_connected(G):
        raise _not_a_tree_error(listing)
    if listing.root is not None:
        G.graph["root"] = listing.root
    if negative:
        share, least = f"{len(negative):,} of the {len(listing.edges):,}", readable(min(negative))
        listing.note(f"{share} lengths were negative, down to {least}, and were read as 0.")
    if listing.edges and not any(data["weight"] for _, _, data in G.edges(data=True)):
        listing.note(
            "every length is 0, so every distance will be 0. To count the edges instead, remove "
            "the lengths from the file."
        )
    return listing


def flat_list_doubt(source: Source, format: str) -> Doubt:
    """Any list of names would pass for a star, so the user must confirm its format."""
    answer = Answer({"format": format}, "to treat all items as equally different")
    groups = Answer({"format": "groups"}, "if each item has the number of its group")
    return Doubt(source.error(None, "this is a list with no levels."), [answer, groups])


def _default_length(listing: Listing, options: TreeOptions) -> float:
    """Return the length of an edge that has none. It is 1 only if no edge has a length."""
    if options.default_length is not None:
        return options.default_length
    edges, without = listing.edges, [edge for edge in listing.edges if edge.length is None]
    if 0 < len(without) < len(edges):
        reason = (
            f"{without[0]} has no length, but {len(edges) - len(without):,} of the {len(edges):,} "
            "edges have one. Add the missing lengths."
        )
        answer = Answer({"default_length": 1}, "or another length, to give it to all of them")
        raise Doubt(listing.source.error(without[0].line, reason), [answer], is_fault=True)
    return 1


def _not_a_tree_error(listing: Listing) -> NotATreeError:
    """Return an error that shows a cycle or, if there is none, two unconnected nodes."""
    source, edges, G = listing.source, listing.edges, listing.tree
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
    hints = ((node, did_you_mean(node, connected)) for node in disconnected[:MAX_SUSPECTS])
    suspect, hint = next((pair for pair in hints if pair[1]), (disconnected[0], ""))
    line = next((edge.line for edge in edges if suspect in edge[:2]), None)
    return NotATreeError(
        f"{source.at(line)}: this is not a tree: it is not connected. No path joins "
        f"{shown(suspect)} and {shown(connected[0])}.{hint or ' Add an edge between the parts.'}"
    )
