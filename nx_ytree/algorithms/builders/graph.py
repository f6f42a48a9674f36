"""Fit a tree to the shortest-path distances of a graph."""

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

# A fit needs the full distance matrix, so a larger graph gets a minimum spanning tree instead.
_MAX_FITTED_NODES = 5_000
_MAX_EXACT_FLOAT = 2**53  # Above this, every float is a whole number, whether or not it is exact.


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
        Required, unless every edge weighs 1. An edge of similarity s has length 1 / s, and an edge
        of similarity 0 is ignored. Components with no edges between them are put far apart.
    shape : {"tree", "y", "path", "spanning"}
        As for `tree_from_distances`. "spanning" gives a minimum spanning tree of the lengths, which
        is faster but fits less well. For more than 5,000 nodes, "tree" does that too.
    weight : str, callable or None
        Where the weights are, as in NetworkX.

    Returns
    -------
    nx.Graph
        The fitted tree. As for `tree_from_distances`, ``G.graph`` reports how well it fits. For a
        large spanning tree the report is estimated from a sample, whose size is
        ``G.graph["pairs"]``.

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

    See Also
    --------
    tree_from_distances : Fit a tree to given distances. It describes the methods.
    tree_from_dag : For a hierarchy in which a node can have several parents.
    networkx.minimum_spanning_tree : What ``shape="spanning"`` uses.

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

    lengths = _graph_of_lengths(G, weighted_edges(G, weight), weights_are)
    _connect_components(lengths, weights_are == "similarities")
    is_tree = lengths.number_of_edges() == len(lengths) - 1
    if shape == "spanning" or (shape == "tree" and (is_tree or len(G) > _MAX_FITTED_NODES)):
        return cast("Graph[Node | str]", fit.spanning_tree(lengths, len(G)))
    return cast("Graph[Node | str]", fit.fitted_to_paths(lengths, len(G), shape))


def weighted_edges(G: Graph[Node], weight: Weight[Node]) -> list[tuple[Node, Node, float]]:
    """Each edge that is not a loop, with its validated weight."""
    edges = [(u, v, data) for u, v, data in G.edges(data=True) if u != v]
    if callable(weight):
        values = [(u, v, weight(u, v, data)) for u, v, data in edges]
        return [(u, v, checked_weight(x, u, v)) for u, v, x in values if x is not None]
    if weight is None or not edges:
        return [(u, v, 1) for u, v, _ in edges]
    unweighted = [(u, v) for u, v, data in edges if weight not in data]
    if not unweighted:
        return [(u, v, checked_weight(data[weight], u, v)) for u, v, data in edges]
    if len(unweighted) < len(edges):
        u, v = unweighted[0]
        raise WeightError(
            f"Edge ({shown(u)}, {shown(v)}) has no {shown(weight)}, though other edges do. "
            "Give it one, or remove it."
        )
    attributes = {key: None for *_, data in edges for key in data}
    if attributes or weight != "weight":
        hint = did_you_mean(weight, attributes)
        if attributes and not hint:
            hint = f" The edges have {listed(attributes)}."
        problem = f"No edge has the attribute {shown(weight)}, so every edge counts as 1."
        warn(Message(problem, hint, " Name another with ", Option("weight"), "."))
    return [(u, v, 1) for u, v in unweighted]


def _graph_of_lengths(
    G: Graph[Node], edges: list[tuple[Node, Node, float]], weights_are: WeightsAre | None
) -> Graph[Hashable]:
    """A simple undirected graph weighted by lengths. Of parallel edges, the shortest is kept."""
    if weights_are is None and any(value != 1 for *_, value in edges):
        raise OptionError(
            Message(
                "A large weight could mean that two nodes are far apart, or that they are "
                "similar. Pass ",
                Option("weights_are", "lengths"),
                " or ",
                Option("weights_are", "similarities"),
                ".",
            )
        )
    lengths: Graph[Hashable] = nx.Graph()
    lengths.add_nodes_from(G)
    first_conflict = None
    for u, v, length in edges:
        if weights_are == "similarities":
            if not length or 1 / length == math.inf:
                continue
            length = 1 / length
            length = int(length) if length < _MAX_EXACT_FLOAT and length == int(length) else length
        if lengths.has_edge(u, v) and lengths[u][v]["weight"] != length:
            first_conflict, length = first_conflict or (u, v), min(length, lengths[u][v]["weight"])
        lengths.add_edge(u, v, weight=length)
    if first_conflict:
        kept = "strongest" if weights_are == "similarities" else "shortest"
        warn(
            f"The edges between {listed(first_conflict, ' and ')} have different weights: they are "
            f"asymmetric or parallel. The {kept} was kept, here and for any other such pair."
        )
    return lengths


def _connect_components(G: Graph[Hashable], may_join: bool) -> None:
    """Connect the components of `G`, in place, to a new hub node by long edges.

    The edges are at least as long as any shortest path within a component. Unless `may_join`, a
    graph with several components raises an error instead.
    """
    position = {node: i for i, node in enumerate(G)}
    first_nodes = [min(part, key=position.__getitem__) for part in nx.connected_components(G)]
    if len(first_nodes) == 1:
        return
    problem = (
        f"The graph is in {len(first_nodes):,} parts: no path joins "
        f"{listed(first_nodes[:2], ' and ')}."
    )
    if not may_join:
        raise NotATreeError(f"{problem} Their distance is missing. Add edges between the parts.")
    warn(f"{problem} The parts were put far apart, at about equal distances.")
    radius = max(nx.multi_source_dijkstra_path_length(G, first_nodes).values())
    G.add_node(hub := unused_name("root", G))
    G.add_edges_from(((hub, first) for first in first_nodes), weight=2 * radius or 1)
