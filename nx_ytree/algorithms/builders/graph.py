"""Fit a tree to a graph that is not one."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Literal, TypeAlias, cast

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown, warn
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.builders.arguments import Shape, check_shape
from nx_ytree.exceptions import (
    EmptyTreeError,
    NotATreeError,
    OptionError,
    WeightError,
    WrongTypeError,
)
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.names import unused_name
from nx_ytree.model.types import Graph, Node, Weight

__all__ = ["tree_from_graph"]

WeightsAre: TypeAlias = Literal["lengths", "similarities"]

_MOST_FITTED = 5_000


def tree_from_graph(
    G: Graph[Node],
    weights_are: WeightsAre | None = None,
    shape: Shape | Literal["spanning"] = "tree",
    *,
    weight: Weight[Node] = "weight",
) -> Graph[Node | str]:
    """Fit a tree to the lengths of a graph's shortest paths.

    Parameters
    ----------
    G : any NetworkX graph
        Directions and loops are ignored. Of parallel edges, the shortest or strongest counts.
    weights_are : {"lengths", "similarities"}
        Required, unless every edge weighs 1. An edge of similarity s has length 1 / s, and one of
        similarity 0 is no edge. Parts with no similarity between them are put far apart.
    shape : {"tree", "y", "path", "spanning"}
        As for `tree_from_distances`. "spanning" keeps only the shortest or strongest of the graph's
        own edges, which is faster and less faithful. "tree" means that past 5,000 nodes.
    weight : str, callable or None
        Where the weights are, as in NetworkX.

    Returns
    -------
    nx.Graph
        As from `tree_from_distances`, with the same report of how faithful it is. A large spanning
        tree is judged on a sample, and ``G.graph["pairs"]`` says of how many pairs.

    Warns
    -----
    DataWarning
        If the tree fits poorly, the two directions of an edge differ, or parts had to be joined.

    Raises
    ------
    OptionError
        If there are weights, and `weights_are` is not given.
    NotATreeError
        If the weights are lengths, and no path joins two nodes.
    WeightError
        If a weight is negative or not finite, or only some edges have one.

    Examples
    --------
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("tea", "chai", 1), ("chai", "cola", 0.5), ("tea", "cola", 0.1)])
    >>> list(nxy.tree_from_graph(G, weights_are="similarities").edges(data="weight"))
    [('tea', 'chai', 1), ('chai', 'cola', 2)]
    """
    if not isinstance(G, nx.Graph):
        raise WrongTypeError(f"G must be a NetworkX graph, not a {type(G).__name__}.")
    check_choice("weights_are", weights_are, ("lengths", "similarities", None))
    check_shape(shape, "spanning")
    if not G:
        raise EmptyTreeError("The graph has no nodes to build a tree from.")
    from nx_ytree.algorithms.builders.fitting import fit

    lengths = _graph_of_lengths(G, _weighted_edges(G, weight), weights_are)
    _connect(lengths, weights_are == "similarities")
    is_tree = lengths.number_of_edges() == len(lengths) - 1
    if shape == "spanning" or (shape == "tree" and (is_tree or len(G) > _MOST_FITTED)):
        return cast("Graph[Node | str]", fit.spanning_tree(lengths, len(G)))
    return cast("Graph[Node | str]", fit.fitted_to_paths(lengths, len(G), shape))


def _weighted_edges(G: Graph[Node], weight: Weight[Node]) -> list[tuple[Node, Node, float]]:
    edges = [(u, v, data) for u, v, data in G.edges(data=True) if u != v]
    if callable(weight):
        values = [(u, v, weight(u, v, data)) for u, v, data in edges]
        return [(u, v, checked_weight(x, u, v)) for u, v, x in values if x is not None]
    bare = [(u, v) for u, v, data in edges if weight is None or weight not in data]
    if len(bare) < len(edges):
        for u, v in bare:
            raise WeightError(
                f"Edge ({shown(u)}, {shown(v)}) has no {shown(weight)}, though others have. "
                "Give it one, or remove it."
            )
        return [(u, v, checked_weight(data[weight or ""], u, v)) for u, v, data in edges]
    others = {key: None for *_, data in edges for key in data}
    if weight is not None and bare and (others or weight != "weight"):
        hint = did_you_mean(weight, others) or (others and f" The edges have {listed(others)}.")
        fault = f"No edge has the attribute {shown(weight)}, so every edge counts as 1."
        warn(Message(f"{fault}{hint or ''} Name another with ", Option("weight"), "."))
    return [(u, v, 1) for u, v in bare]


def _graph_of_lengths(
    G: Graph[Node], edges: list[tuple[Node, Node, float]], weights_are: WeightsAre | None
) -> Graph[Hashable]:
    if weights_are is None and any(value != 1 for *_, value in edges):
        raise OptionError(
            Message(
                "Does a large weight mean far apart, or much alike? Pass ",
                Option("weights_are", "lengths"),
                " or ",
                Option("weights_are", "similarities"),
                ".",
            )
        )
    lengths: Graph[Hashable] = nx.Graph()
    lengths.add_nodes_from(G)
    doubled = None
    for u, v, length in edges:
        if weights_are == "similarities":
            if not length or 1 / length == math.inf:
                continue
            length = 1 / length
            length = int(length) if length < 2**53 and length == int(length) else length
        if lengths.has_edge(u, v) and lengths[u][v]["weight"] != length:
            doubled, length = doubled or (u, v), min(length, lengths[u][v]["weight"])
        lengths.add_edge(u, v, weight=length)
    if doubled:
        kept = "strongest" if weights_are == "similarities" else "shortest"
        warn(
            f"The edges between {listed(doubled, ' and ')} have different weights: they are "
            f"asymmetric or parallel. The {kept} was kept, here and for any other such pair."
        )
    return lengths


def _connect(G: Graph[Hashable], may_join: bool) -> None:
    """Join the parts by edges longer than any path within one."""
    place = {node: at for at, node in enumerate(G)}
    firsts = [min(part, key=place.__getitem__) for part in nx.connected_components(G)]
    if len(firsts) == 1:
        return
    fault = f"The graph is in {len(firsts):,} parts: no path joins {listed(firsts[:2], ' and ')}."
    if not may_join:
        raise NotATreeError(f"{fault} Their distance is missing. Add edges between the parts.")
    warn(f"{fault} The parts were put far apart, at about equal distances.")
    reach = max(nx.multi_source_dijkstra_path_length(G, firsts).values())
    G.add_node(hub := unused_name("root", G))
    G.add_edges_from(((hub, first) for first in firsts), weight=2 * reach or 1)
