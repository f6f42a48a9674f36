"""Build a tree from an ontology, and attach the items that it does not cover."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Literal, cast

import networkx as nx

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._options import check_choice
from nx_ytree._remedies import Advice, Message
from nx_ytree.algorithms.builders.arguments import leaf_items
from nx_ytree.algorithms.builders.graph import weighted_edges
from nx_ytree.exceptions import (
    EmptyTreeError,
    NotATreeError,
    OptionError,
    UnknownNodeError,
    WrongTypeError,
)
from nx_ytree.model.lengths import checked_length
from nx_ytree.model.names import unused_name
from nx_ytree.model.tree_validation import as_undirected
from nx_ytree.model.types import Graph, Item, Node, Weight

__all__ = ["attach_to_root", "tree_from_dag"]


def tree_from_dag(
    G: Graph[Node], arcs: Literal["to_parents", "to_children"], *, weight: Weight[Node] = "weight"
) -> Graph[Node | str]:
    """Reduce a directed acyclic graph, such as an ontology, to its tree of shallowest parents.

    Each node keeps the parent that is the fewest arcs from a root. Of equally shallow parents it
    keeps the one whose name sorts first as text, so the order of the arcs does not matter.

    Parameters
    ----------
    G : nx.DiGraph or nx.MultiDiGraph
        Several roots are put under a new one, by edges of length 1.
    arcs : {"to_parents", "to_children"}
        Which way the arcs point. In a graph from ``obonet`` they point to the parents.
    weight : str, callable or None
        Where the lengths are, as in NetworkX. They play no part in choosing the parents. Of
        parallel arcs, the shortest counts.

    Returns
    -------
    nx.Graph
        It has every node of `G`, with its attributes. ``G.graph["root"]`` is the top node.

    Raises
    ------
    NotATreeError
        If the arcs form a cycle.

    See Also
    --------
    attach_to_root : Add the items that have no category.
    tree_from_graph : Fit a tree to a graph that is not a hierarchy.

    Examples
    --------
    >>> G = nx.DiGraph([("chai", "tea"), ("chai", "drink"), ("tea", "drink")])
    >>> list(nxy.tree_from_dag(G, "to_parents").edges)
    [('chai', 'drink'), ('tea', 'drink')]
    """
    if not isinstance(G, nx.DiGraph):
        raise WrongTypeError(
            f"G must be a directed NetworkX graph, not a {type(G).__name__}. "
            "For an undirected one, use tree_from_graph."
        )
    check_choice("arcs", arcs, ("to_parents", "to_children"))
    if not G:
        raise EmptyTreeError("The graph has no nodes to build a tree from.")
    downward: nx.DiGraph[Hashable] = nx.DiGraph()
    downward.add_nodes_from(G)
    for u, v, length in sorted(weighted_edges(G, weight), key=lambda edge: -edge[2]):
        downward.add_edge(*((v, u) if arcs == "to_parents" else (u, v)), weight=length)
    _check_acyclic(downward)
    roots = [node for node, parents in downward.in_degree if not parents]
    depth = {node: i for i, layer in enumerate(nx.bfs_layers(downward, roots)) for node in layer}

    root = roots[0] if len(roots) == 1 else unused_name("root", G)
    tree: Graph[Hashable] = nx.Graph(root=root)
    tree.add_nodes_from(G.nodes(data=True))
    for node, parents in downward.pred.items():
        if parents:
            parent = min(parents, key=lambda other: (depth[other], str(other), repr(other)))
            tree.add_edge(node, parent, weight=parents[parent]["weight"])
        elif node != root:
            tree.add_edge(node, root, weight=1)
    return cast("Graph[Node | str]", tree)


def attach_to_root(
    G: Graph[Node], items: Iterable[Item], *, root: Node | None = None, length: float = 1
) -> Graph[Node | Item]:
    """Copy a tree, and hang from its root each of `items` that is not yet a node.

    Parameters
    ----------
    G : nx.Graph or nx.DiGraph
        The tree. The copy is undirected.
    items : iterable
        The items that the tree must have, such as ``profile.items``.
    root : node, optional
        By default ``G.graph["root"]``, which the builders and the readers of hierarchies set.
    length : number
        The ``"weight"`` of each new edge.

    Raises
    ------
    OptionError
        If the tree's root is not known.

    See Also
    --------
    star_tree : The tree for items of which none has a category.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "cola": "cold"})
    >>> list(nxy.attach_to_root(G, ["tea", "water"]).edges("water", data="weight"))
    [('water', 'root', 1)]
    """
    tree: Graph[Hashable] = nx.Graph(cast("Graph[Hashable]", as_undirected(G)))
    top = G.graph.get("root") if root is None else root
    if top is None:
        hint = Advice(
            "Name it with root=.", "Give the tree as a table of categories or of parents."
        )
        raise OptionError(Message("The tree has no root to attach items to. ", hint))
    if top not in G:
        raise UnknownNodeError(f"The root {shown(top)} is not in the tree.{did_you_mean(top, G)}")
    edges = [(item, top) for item in leaf_items(items) if item not in G]
    tree.add_edges_from(edges, weight=checked_length("length", length))
    return cast("Graph[Node | Item]", tree)


def _check_acyclic(G: nx.DiGraph[Hashable]) -> None:
    for part in nx.strongly_connected_components(G):
        if len(part) > 1:
            cycle = [u for u, *_ in nx.find_cycle(G.subgraph(part), min(part, key=repr))]
            raise NotATreeError(
                f"The arcs form the cycle {listed([*cycle, cycle[0]], ' - ')}. Keep only the "
                "relations that form a hierarchy, such as is_a, or use tree_from_graph."
            )
