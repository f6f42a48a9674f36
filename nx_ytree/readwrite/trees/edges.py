"""From the edges that a file lists to a checked tree."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import FormatError, NotATreeError, OptionError, WeightError
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.names import Label
from nx_ytree.model.tree_faults import first_cycle
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.numbers import is_number, parse_number, parse_plain_number
from nx_ytree.readwrite.trees.options import TreeOptions

LENGTH_NAMES = frozenset(
    {"weight", "weights", "length", "distance", "dist", "cost", "branchlength", "edgelength"}
    | {"edgeweight", "len", "w"}
)

CHOOSE_WEIGHT = Message("Choose one with ", Option("weight"), ".")

_Tree = TypeVar("_Tree")


class Edge(NamedTuple):
    u: Label
    v: Label
    length: float | None
    line: int | None


def read_length(source: Source, line: int | None, text: str, decimal: str = ".") -> float:
    length = parse_number(text, decimal)
    if length is None:
        raise source.error(line, f"the length {shown(text)} is not a finite number.")
    return length


def chosen_tree(source: Source, trees: Iterable[_Tree], index: int | None) -> _Tree:
    """The tree that `index` picks from a file's, or else its only one."""
    count, tree = 0, None
    for count, tree in enumerate(trees, 1):
        if count - 1 == index:
            return tree
    if tree is None:
        raise FormatError(f"{source.name} holds no tree.")
    holds = f"{source.name} holds {count:,} tree{'s' * (count > 1)}"
    if index is not None:
        raise OptionError(Message(f"{holds}, and ", Option("index"), " is past the last."))
    if count > 1:
        raise FormatError(Message(f"{holds}. Choose one with ", Option("index"), "."))
    return tree


def attributed_edges(
    source: Source,
    edges: Sequence[tuple[Label, Label, Mapping[str, object], int | None]],
    options: TreeOptions,
) -> list[Edge]:
    """Edges with their lengths, from edges with attributes and their places in the file."""
    names = dict.fromkeys(name for _, _, data, _ in edges for name in data)
    chosen = _length_attribute(source, names, options.weight)
    if chosen is None and options.default_length is None:
        numeric = {
            name: None
            for _, _, data, _ in edges
            for name, value in data.items()
            if name not in ("id", "key") and type(value) in (int, float, str)
            if is_number(str(value))
        }
        check_lengths_not_overlooked(source, None, numeric)
    found = []
    for u, v, data, place in edges:
        value = None if chosen is None else data.get(chosen)
        if isinstance(value, str) and (text := value.strip()):
            value = parse_plain_number(text)
            value = text if value is None else value
        elif isinstance(value, str):
            value = None
        if value is not None and type(value) not in (int, float):
            raise source.error(
                place,
                f"the edge from {shown(u)} to {shown(v)} has the length {shown(value)}, which is "
                "not a finite number.",
            )
        found.append(Edge(u, v, cast(float | None, value), place))
    return found


def _length_attribute(source: Source, names: Collection[str], weight: str | None) -> str | None:
    """Which of the edges' attributes holds their lengths. None if they have no attributes."""
    if weight is not None:
        if weight not in names:
            fault = f" names {shown(weight)}, which no edge has.{did_you_mean(weight, names)}"
            raise source.error(None, Message(Option("weight"), fault))
        return weight
    if [name for name in names if name.casefold() == "weight"] == ["weight"]:
        return "weight"
    found = [name for name in names if name.replace("_", "").casefold() in LENGTH_NAMES]
    if len(found) > 1:
        raise source.error(None, Message(f"the edges have {listed(found)}. ", CHOOSE_WEIGHT))
    return found[0] if found else None


def check_lengths_not_overlooked(source: Source, line: int | None, names: Collection[str]) -> None:
    """Refuse to give every edge length 1 when there are numbers under other names."""
    if names:
        raise source.error(
            line,
            Message(
                f"it is not clear whether {listed(names, ' or ')} holds the lengths. "
                "Name them with ",
                Option("weight"),
                ", or give every edge the same length with ",
                Option("default_length"),
                ".",
            ),
        )


def build_tree(
    source: Source,
    edges: Sequence[Edge],
    default_length: float | None,
    nodes: Iterable[tuple[Label, dict[str, object]]] = (),
) -> nx.Graph[Hashable]:
    """The graph of these edges, which must be a tree and have all of its lengths or none."""
    if default_length is None:
        bare = [edge for edge in edges if edge.length is None]
        if 0 < len(bare) < len(edges):
            raise source.error(
                bare[0].line,
                Message(
                    f"{_named(bare[0])} has no length, but {len(edges) - len(bare):,} of the "
                    f"{len(edges):,} edges have one. Fill in the rest, or pass ",
                    Option("default_length"),
                    ".",
                ),
            )
        default_length = 1
    G: nx.Graph[Hashable] = nx.Graph()
    G.add_nodes_from(nodes)
    for edge in edges:
        u, v, length, line = edge
        try:
            weight = checked_weight(default_length if length is None else length, u, v)
        except WeightError as error:
            raise WeightError(f"{source.at(line)}: {error}") from None
        # An undirected edge may be listed from both ends.
        if G.has_edge(u, v) and G[u][v]["weight"] != weight:
            raise source.error(
                line,
                f"{_named(edge)} is listed twice, with lengths {G[u][v]['weight']} and {weight}. "
                "Keep one.",
            )
        G.add_edge(u, v, weight=weight)
    if not G:
        raise FormatError(f"{source.name} lists no edges.")
    if G.number_of_edges() != len(G) - 1 or not nx.is_connected(G):
        raise _not_a_tree(source, edges, G)
    return G


def _named(edge: Edge) -> str:
    return f"the edge from {shown(edge.u)} to {shown(edge.v)}"


def _not_a_tree(source: Source, edges: Sequence[Edge], G: nx.Graph[Hashable]) -> NotATreeError:
    if found := first_cycle((edge.u, edge.v) for edge in edges):
        index, cycle = found
        return NotATreeError(
            f"{source.at(edges[index].line)}: this is not a tree: it has the cycle "
            f"{listed([*cycle, cycle[0]], ' - ')}. Remove one of its edges."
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
