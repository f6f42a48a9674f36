"""Validate the shape of a graph, and explain why it is not a tree or not a Y-tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from shlex import quote

import networkx as nx

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import NotATreeError, NotAYTreeError, UnsupportedGraphError, WrongTypeError
from nx_ytree.model.names import is_generated_name
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import Node

# `label_advice` runs for every tree, so it looks at only the first few nodes.
_NODES_CHECKED_FOR_NAMES = 5
_NAME_ATTRIBUTES = ("name", "label", "title", "text", "id")


def as_undirected(G: nx.Graph[Node]) -> nx.Graph[Node]:
    """Return an undirected graph unchanged, or an undirected view of a directed tree.

    Raises an error for a multigraph, and for a directed graph whose arcs have no consistent
    direction.
    """
    if not isinstance(G, nx.Graph):
        raise WrongTypeError(
            "The first argument must be the tree, as an nx.Graph or a TreeMetric, not a "
            f"{type(G).__name__}. "
            "To load one from a file, use read_tree."
        )
    if G.is_multigraph():
        _check_not_dag(G)
        kind = "directed" if G.is_directed() else "multigraph"
        raise UnsupportedGraphError(
            f"not implemented for {kind} type; pass nx.Graph(G) instead, "
            "which keeps one of any parallel edges."
        )
    if not isinstance(G, nx.DiGraph):
        return G
    has_one_parent = any(
        all(degree <= 1 for _, degree in degrees) for degrees in (G.in_degree, G.out_degree)
    )
    if not has_one_parent or any(G.has_edge(v, u) for u, v in G.edges):
        _check_not_dag(G)
        raise UnsupportedGraphError(
            "not implemented for directed type; pass G.to_undirected() instead. "
            "A directed tree's arcs must all point away from its root, or all towards it."
        )
    return G.to_undirected(as_view=True)


def _check_not_dag(G: nx.Graph[Node]) -> None:
    """Raise an error for a DAG that would not become a tree by losing its directions."""
    if G and nx.is_directed_acyclic_graph(G) and not nx.is_tree(nx.Graph(G)):
        raise UnsupportedGraphError(
            "not implemented for directed type, unless it is a tree. For a hierarchy with several "
            'parents or roots, such as an ontology, pass tree_from_dag(G, "to_parents"), or '
            '"to_children" if its arcs point that way.'
        )


def declared_root(G: nx.Graph[Node]) -> Node | None:
    """Return ``G.graph["root"]``, or else the only source or sink of a directed tree, or None."""
    if "root" not in G.graph and isinstance(G, nx.DiGraph):
        for neighbours in (G.pred, G.succ):
            ends: list[Node] = [node for node in G if not neighbours[node]]
            if len(ends) == 1:
                return ends[0]
    root: Node | None = G.graph.get("root")
    return root if root in G else None


def not_a_tree(G: nx.Graph[Node]) -> NotATreeError:
    """The error for a graph that is known not to be a tree."""
    if found := first_cycle(G.edges):
        _, cycle = found
        return NotATreeError(
            Message(
                f"The graph is not a tree: it has the cycle {listed([*cycle, cycle[0]], ' - ')}. "
                "Remove one of its edges, or fit a tree to the graph with ",
                Advice("tree_from_graph", "nx-ytree tree --from graph"),
                ".",
            )
        )
    first = next(iter(G))
    reached = nx.node_connected_component(G, first)
    other = next(node for node in G if node not in reached)
    return NotATreeError(
        f"The graph is not a tree: it is not connected. No path joins {shown(first)} and "
        f"{shown(other)}. Add edges between its {nx.number_connected_components(G):,} parts."
    )


def label_advice(G: nx.Graph[Node]) -> Message:
    """A hint for errors about unknown items, if the nodes have a name in an attribute.

    The rankings may be using those names. The hint is empty if there is no such attribute.
    """
    for node in islice(G, _NODES_CHECKED_FOR_NAMES):
        for key, value in G.nodes[node].items():
            is_name = str(key).casefold() in _NAME_ATTRIBUTES
            is_other = isinstance(value, str | int) and not str(node).endswith(f"/{value}")
            if is_name and is_other and str(value) != str(node) and not is_generated_name(node):
                return Message(
                    f" The tree's nodes also have a {shown(key)}, such as {shown(value)}. To "
                    "use that as their name, ",
                    Advice(f"read it with {Option('label', key)}.", f"pass --label {quote(key)}."),
                )
    return Message()


def first_cycle(edges: Iterable[tuple[Node, Node]]) -> tuple[int, list[Node]] | None:
    """The index of the first edge that closes a cycle, and the cycle's nodes; or None.

    It uses union-find. An edge that is listed twice does not count as a cycle.
    """
    # nx.find_cycle is quadratic in the number of components.
    parts: nx.utils.UnionFind[Node] = nx.utils.UnionFind()
    forest: nx.Graph[Node] = nx.Graph()
    for index, (u, v) in enumerate(edges):
        if parts[u] == parts[v] and not forest.has_edge(u, v):
            return index, [u] if u == v else list(nx.bidirectional_shortest_path(forest, u, v))
        parts.union(u, v)
        forest.add_edge(u, v)
    return None


def not_a_y_tree(tree: RootedTree, labels: Sequence[Hashable]) -> NotAYTreeError:
    """The error for a tree that is known to be neither a path nor a Y-tree."""
    children = Counter(tree.parent[1:])
    branch_nodes = [node for node, count in children.items() if count + (node > 0) > 2]
    if len(branch_nodes) > 1:
        reason = (
            f"it branches at {shown(labels[branch_nodes[0]])} and at a second node, "
            f"{shown(labels[branch_nodes[1]])}"
        )
    else:
        reason = f"node {shown(labels[0])} has {children[0]} branches, not 3"
    return NotAYTreeError(
        Message(
            f"The tree is not a Y-tree or a path: {reason}. ",
            Advice(
                "TreeMetric, distance_bounds and swap_sequence take any tree.",
                "--method auto takes any tree.",
            ),
        )
    )
