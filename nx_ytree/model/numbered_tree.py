"""The internal form of a tree: validated, with numbered nodes and exact integer lengths."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Generic, TypeVar, cast

import attrs
import networkx as nx

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.exceptions import EmptyTreeError, UnknownNodeError
from nx_ytree.model.lengths import Scale, checked_weight, to_lengths
from nx_ytree.model.rooted import RootedTree, from_preorder, heavy_first_preorder, path_length
from nx_ytree.model.tree_validation import as_undirected, declared_root, label_advice, not_a_tree
from nx_ytree.model.types import Node, Weight

_Derived = TypeVar("_Derived")


@attrs.frozen(eq=False, repr=False, kw_only=True)
class NumberedTree(Generic[Node]):
    """The data of a `TreeMetric`. Get one with `as_tree`.

    Nodes are numbered in the preorder of `rooted`, which holds the tree's structure.
    """

    nodes: tuple[Node, ...]  # In the graph's order.
    labels: tuple[Node, ...]  # The node with each number.
    index: dict[Node, int]  # The number of each node.
    weights: tuple[float, ...]  # By node number: the weight of the edge to the parent.
    weight_name: str | None  # The edge attribute that they were read from.
    rooted: RootedTree
    scale: Scale
    unknown_item_hint: str = ""  # A hint for errors about unknown items: see `label_advice`.
    declared_root: int | None = None  # The number of the node that the graph names as its root.
    cache: dict[object, object] = attrs.field(factory=dict, init=False)  # For `derived`.

    @classmethod
    def from_graph(cls, graph: nx.Graph[Node], weight: Weight[Node]) -> NumberedTree[Node]:
        """Check that a graph is a tree with valid weights, and number its nodes."""
        G = as_undirected(graph)
        adjacency = dict(G.adjacency())
        nodes = tuple(adjacency)
        if not nodes:
            raise EmptyTreeError("The graph is not a tree: it has no nodes.")
        number = {node: i for i, node in enumerate(nodes)}.__getitem__
        neighbours = [tuple(map(number, adjacent)) for adjacent in adjacency.values()]
        # A graph is a tree if it has n - 1 edges and is connected.
        has_tree_edge_count = sum(map(len, neighbours)) == 2 * (len(nodes) - 1)
        layout = heavy_first_preorder(neighbours) if has_tree_edge_count else None
        if layout is None:
            raise not_a_tree(G)
        order, parent = layout
        labels = tuple(map(nodes.__getitem__, order))
        weights: list[float] = [0]
        for v, parent_number in zip(labels[1:], parent[1:], strict=True):
            u = labels[parent_number]
            data = adjacency[v][u]
            if callable(weight):
                tail, head = (u, v) if graph.has_edge(u, v) else (v, u)
                value: object = weight(tail, head, data)
            else:
                value = 1 if weight is None else data.get(weight, 1)
            weights.append(checked_weight(value, u, v))
        lengths, scale = to_lengths(weights)
        index = {label: i for i, label in enumerate(labels)}
        return cls(
            nodes=nodes,
            labels=labels,
            index=index,
            weights=tuple(weights),
            weight_name=None if callable(weight) else weight,
            rooted=from_preorder(parent, lengths),
            scale=scale,
            unknown_item_hint=label_advice(graph),
            declared_root=index[root] if (root := declared_root(graph)) is not None else None,
        )

    def to_graph(self, weight: str = "weight") -> nx.Graph[Node]:
        G: nx.Graph[Node] = nx.Graph()
        G.add_nodes_from(self.nodes)
        G.add_edges_from((u, v, {weight: length}) for u, v, length in self.edges())
        return G

    def edges(self) -> Iterator[tuple[Node, Node, float]]:
        """Yield ``(parent, child, weight)`` for each edge."""
        labels, parent = self.labels, self.rooted.parent
        return ((labels[parent[v]], labels[v], self.weights[v]) for v in range(1, len(labels)))

    def number(self, node: Node) -> int:
        """The number of a node. Raises `UnknownNodeError` if it is not in the tree."""
        if node not in self:
            raise UnknownNodeError(
                f"{shown(node)} is not a node of the tree.{did_you_mean(node, self.nodes)}"
            )
        return self.index[node]

    def distance(self, u: Node, v: Node) -> float:
        return self.scale.number(path_length(self.rooted, self.number(u), self.number(v)))

    def derived(self, build: Callable[[NumberedTree[Node]], _Derived]) -> _Derived:
        """Return ``build(self)``, which is computed on the first call and then cached."""
        if build not in self.cache:
            self.cache[build] = build(self)
        return cast(_Derived, self.cache[build])

    def __len__(self) -> int:
        return len(self.nodes)

    def __iter__(self) -> Iterator[Node]:
        return iter(self.nodes)

    def __contains__(self, node: object) -> bool:
        try:
            return node in self.index
        except TypeError:
            return False


def unweighted(tree: NumberedTree[Node]) -> NumberedTree[Node]:
    """The same tree with a weight of 1 on every edge."""
    ones = (0, *[1] * (len(tree) - 1))
    rooted = from_preorder(tree.rooted.parent, ones)
    return attrs.evolve(tree, weights=ones, weight_name=None, rooted=rooted, scale=Scale("int"))
