"""The edges of a tree or of a graph of links.

A tree hung from a root, so that queries can climb from a node to its groups.

Trees as rows, and back.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, cast

import attrs
import networkx as nx

from nx_ytree._messages import did_you_mean, shown
from nx_ytree._remedies import Argument, Message
from nx_ytree.exceptions import UnknownNodeError
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.tree import Tree, TreeMetric
from nx_ytree.model.tree_faults import as_undirected
from nx_ytree.model.types import Graph, Node
from nx_ytree.store.engines.protocol import Columns, HeadRelationships, Rows, Step
from nx_ytree.store.rows.scanning import decoding, scan, sorted_columns
from nx_ytree.store.schema import properties
from nx_ytree.store.schema.catalogue import Run, TreeHead
from nx_ytree.store.schema.format_2 import EDGE, HAS_NODE, NODE, PARENT
from nx_ytree.store.schema.values import (
    decode,
    decode_all,
    encode,
    encode_all,
    encode_labels,
    nearest_float,
)


@attrs.frozen
class Edges:
    """A graph's edges, whose ends are numbered from 0."""

    sources: Sequence[int]
    targets: Sequence[int]
    attributes: Sequence[str]
    numbers: dict[str, Sequence[float]]  # Attributes that queries can compute with.

    def __len__(self) -> int:
        return len(self.sources)

    def columns(self, first_id: int, part: slice) -> Columns:
        return {
            "source": [first_id + end for end in self.sources[part]],
            "target": [first_id + end for end in self.targets[part]],
            "attributes": self.attributes[part],
            **{key: values[part] for key, values in self.numbers.items()},
        }


def encode_edges(G: Graph[Node], *numbers: str) -> Edges:
    """In the order of `G.edges`. The attributes `numbers` are weights, and 1 where absent."""
    nodes, is_directed = list(G), G.is_directed()
    position = {node: i for i, node in enumerate(nodes)}
    sources, targets, data = [], [], []
    for node, around in G.adjacency():
        source = position[node]
        for neighbour, own in around.items():
            if (target := position[neighbour]) >= source or is_directed:
                sources.append(source)
                targets.append(target)
                data.append(own)
    floats: dict[str, Sequence[float]] = {
        key: [
            nearest_float(checked_weight(own.get(key, 1), nodes[u], nodes[v]))
            for u, v, own in zip(sources, targets, data, strict=True)
        ]
        for key in numbers
    }
    attributes = encode_all(
        plain_dicts(data),
        lambda i: f"the attributes of edge {shown((nodes[sources[i]], nodes[targets[i]]))}",
    )
    return Edges(sources, targets, attributes, floats)


def plain_dicts(attributes: Iterable[Mapping[str, object]]) -> list[Mapping[str, object]]:
    """A subclass of nx.Graph may keep its attributes in another kind of mapping."""
    return [own if type(own) is dict else dict(own) for own in attributes]


class Hierarchy(NamedTuple):
    """By the nodes' positions. A node that the root does not reach has the depth -1."""

    root: int
    depths: Sequence[int]
    parents: Sequence[int]


def root_tree(G: Graph[Node], edges: Edges, root: Hashable | None) -> Hierarchy:
    """From `root`; or else the directed tree's own root, the graph's attribute "root", or the
    first node; but from the centre rather than from a first node that is a leaf."""
    nodes: list[Hashable] = list(G)
    neighbours: list[list[int]] = [[] for _ in nodes]
    for u, v in zip(edges.sources, edges.targets, strict=True):
        neighbours[u].append(v)
        neighbours[v].append(u)
    if root is not None and root not in G:
        fault = f" is {shown(root)}, which is not a node of the tree.{did_you_mean(root, nodes)}"
        raise UnknownNodeError(Message(Argument("root"), fault))
    roots = _directed_roots(len(nodes), edges) if G.is_directed() else []
    if root is None and G.graph.get("root") in G and len(roots) != 1:
        root = G.graph["root"]
    if root is not None:
        return _breadth_first(nodes.index(root), neighbours)
    if roots:
        return _breadth_first(roots[0], neighbours)
    return _breadth_first(0 if len(neighbours[0]) != 1 else _centre(neighbours), neighbours)


def _directed_roots(size: int, edges: Edges) -> list[int]:
    """The only source, and the only sink. A path has both."""
    lacking = (set(range(size)).difference(ends) for ends in (edges.targets, edges.sources))
    return [nodes.pop() for nodes in lacking if len(nodes) == 1]


def _breadth_first(root: int, neighbours: Sequence[Sequence[int]]) -> Hierarchy:
    depths, parents, reached = [-1] * len(neighbours), [-1] * len(neighbours), [root]
    depths[root] = 0
    for node in reached:
        for child in neighbours[node]:
            if depths[child] < 0:
                depths[child], parents[child] = depths[node] + 1, node
                reached.append(child)
    return Hierarchy(root, depths, parents)


def _centre(neighbours: Sequence[Sequence[int]]) -> int:
    """The middle of a longest path, which starts at the node farthest from any other."""
    depths = _breadth_first(0, neighbours).depths
    _, depths, parents = _breadth_first(depths.index(max(depths)), neighbours)
    node = depths.index(max(depths))
    for _ in range(max(depths) // 2):
        node = parents[node]
    return node


@attrs.frozen
class EncodedTree:
    attributes: str
    is_directed: bool
    nodes: Sequence[Hashable]
    labels: Sequence[str]
    names: Sequence[str]
    node_attributes: Sequence[str]
    plain: properties.Columns
    edges: Edges
    hierarchy: Hierarchy

    def steps(self, head: TreeHead, *, is_upgrade: bool = False) -> list[Step]:
        """With `is_upgrade`, only what format 1 lacks."""
        ids = head.id_range.ids
        table, plain = properties.with_attribute_columns(NODE, self.plain, head.properties)
        added = {"id": ids, "depth": self.hierarchy.depths, **plain}
        nodes = {"name": self.names, "label": self.labels, "attributes": self.node_attributes}
        nodes = added if is_upgrade else added | nodes

        def node_columns(part: slice) -> Columns:
            return {name: values[part] for name, values in nodes.items()}

        def edge_columns(part: slice) -> Columns:
            return {**self.edges.columns(ids[0], part), "position": range(len(self.edges))[part]}

        def parent_columns(part: slice) -> Columns:
            ends = zip(self.edges.sources[part], self.edges.targets[part], strict=True)
            children = [u if self.hierarchy.parents[u] == v else v for u, v in ends]
            return {
                "source": [ids[child] for child in children],
                "target": [ids[self.hierarchy.parents[child]] for child in children],
                "weight": self.edges.numbers["weight"][part],
            }

        shared, width = {"tree_name": head.name}, 1 + len(plain) // 8
        return [
            Rows(table, len(ids), node_columns, shared, width, is_upgrade),
            Rows(EDGE, 0 if is_upgrade else len(self.edges), edge_columns),
            Rows(PARENT, len(self.edges), parent_columns),
            HeadRelationships(HAS_NODE, head.name, head.id_range),
        ]


def encode_tree(tree: Tree[Node], root: Hashable | None = None) -> EncodedTree:
    G = tree.to_graph() if isinstance(tree, TreeMetric) else tree
    as_undirected(G)  # Refuses other types, and arcs that make no hierarchy.
    nodes, edges = list(G), encode_edges(G, "weight")
    # This is several times faster than building a TreeMetric, which is left to say what is wrong.
    if len(edges) != len(nodes) - 1 or -1 in (hierarchy := root_tree(G, edges, root)).depths:
        TreeMetric.from_graph(G)
    labels, names = encode_labels(nodes, "node")
    data = plain_dicts(data for _, data in G.nodes(data=True))
    texts = encode_all(data, lambda i: f"the attributes of node {shown(nodes[i])}")
    attributes = encode(dict(G.graph), "the graph's attributes")
    plain = properties.attribute_columns(data)
    return EncodedTree(
        attributes, G.is_directed(), nodes, labels, names, texts, plain, edges, hierarchy
    )


def load_nodes(run: Run, head: TreeHead) -> list[Hashable]:
    with decoding("tree", head.name):
        return decode_all(*scan(run, head.id_range, "label"))


def load_tree(run: Run, head: TreeHead) -> Graph[Hashable]:
    G = cast(Graph[Hashable], nx.DiGraph() if head.directed else nx.Graph())
    id_range = head.id_range
    with decoding("tree", head.name):
        labels, attributes = scan(run, id_range, "label", "attributes")
        nodes = decode_all(labels)
        cypher = (
            f"MATCH (n:YTreeNode)-[e:YTREE_EDGE]->(m:YTreeNode) WHERE {id_range.node_condition()} "
            f"RETURN e.position, n.id - {id_range.first}, m.id - {id_range.first}, e.attributes"
        )
        sources, targets, texts = sorted_columns(run(cypher, {}), head.size - 1, 3)
        node = nodes.__getitem__
        G.graph.update(decode(head.attributes))
        G.add_nodes_from(nodes)
        described = [i for i, text in enumerate(attributes) if text != "{}"]
        decoded = decode_all([attributes[i] for i in described])
        for i, stored in zip(described, decoded, strict=True):
            G.nodes[nodes[i]].update(stored)
        edges = zip(map(node, sources), map(node, targets), decode_all(texts), strict=True)
        G.add_edges_from(edges)
    return G
