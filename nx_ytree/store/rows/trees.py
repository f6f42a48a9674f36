"""Conversion of trees to database rows, and back.

Besides its edges, a stored tree has a root, and a ``YTREE_PARENT`` relationship from every other
node to its parent. These let a query go from an item to the groups that contain it.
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
from nx_ytree.model.tree_validation import as_undirected
from nx_ytree.model.types import Graph, Node
from nx_ytree.store.engines.protocol import VALUES_PER_NODE, Columns, HeadRelationships, Rows, Step
from nx_ytree.store.rows.scanning import decoding, scan, sorted_columns
from nx_ytree.store.schema import properties
from nx_ytree.store.schema.catalogue import Run, TreeHead
from nx_ytree.store.schema.formats import EDGE, HAS_NODE, NODE, PARENT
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
    """The edges of a graph in columns. Each end is an index into the graph's nodes.

    `attributes` holds each edge's attributes as JSON. `numbers` holds float copies of the
    attributes that queries compute with.
    """

    sources: Sequence[int]
    targets: Sequence[int]
    attributes: Sequence[str]
    numbers: dict[str, Sequence[float]]

    def __len__(self) -> int:
        return len(self.sources)

    def columns(self, first_id: int, part: slice) -> Columns:
        """Return the columns of a slice of the edges, given the id of the graph's node 0."""
        return {
            "source": [first_id + end for end in self.sources[part]],
            "target": [first_id + end for end in self.targets[part]],
            "attributes": self.attributes[part],
            **{key: values[part] for key, values in self.numbers.items()},
        }


class Hierarchy(NamedTuple):
    """A rooted tree, in terms of node indices.

    A node that cannot be reached from the root has the depth -1.
    """

    root: int
    depths: Sequence[int]
    parents: Sequence[int]


@attrs.frozen
class EncodedTree:
    """A validated tree, in the form in which it is written.

    `attributes`, `labels` and `node_attributes` are JSON. `names` and `attribute_columns` are the
    copies of the labels and node attributes that queries see.
    """

    attributes: str
    is_directed: bool
    nodes: Sequence[Hashable]
    labels: Sequence[str]
    names: Sequence[str]
    node_attributes: Sequence[str]
    attribute_columns: properties.Columns
    edges: Edges
    hierarchy: Hierarchy

    def edge_set(self) -> set[tuple[frozenset[str], str]]:
        """Return all that distances can depend on: each edge's two labels and its attributes."""
        edges = zip(self.edges.sources, self.edges.targets, self.edges.attributes, strict=True)
        return {(frozenset((self.labels[u], self.labels[v])), text) for u, v, text in edges}

    def steps(self, head: TreeHead, *, is_upgrade: bool = False) -> list[Step]:
        """Return the steps that write the tree's rows.

        With `is_upgrade`, the nodes and edges exist already, and only what format 1 lacks is added.
        """
        ids = head.id_range.ids
        table, attribute_values = properties.with_attribute_columns(
            NODE, self.attribute_columns, head.properties
        )
        added = {"id": ids, "depth": self.hierarchy.depths, **attribute_values}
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

        shared, width = {"tree_name": head.name}, 1 + len(attribute_values) // VALUES_PER_NODE
        return [
            Rows(table, len(ids), node_columns, shared, width, is_upgrade),
            Rows(EDGE, 0 if is_upgrade else len(self.edges), edge_columns),
            Rows(PARENT, len(self.edges), parent_columns),
            HeadRelationships(HAS_NODE, head.name, head.id_range),
        ]


def encode_tree(tree: Tree[Node], root: Hashable | None = None) -> EncodedTree:
    """Validate and encode a tree. See `root_tree` for the default root."""
    G = tree.to_graph() if isinstance(tree, TreeMetric) else tree
    as_undirected(G)  # Raises for other types, and for arcs that do not form a hierarchy.
    nodes, edges = list(G), encode_edges(G, "weight")
    # This test is several times faster than building a TreeMetric, which only reports the error.
    if len(edges) != len(nodes) - 1 or -1 in (hierarchy := root_tree(G, edges, root)).depths:
        TreeMetric.from_graph(G)
    labels, names = encode_labels(nodes, "node")
    data = plain_dicts(data for _, data in G.nodes(data=True))
    texts = encode_all(data, lambda i: f"the attributes of node {shown(nodes[i])}")
    attributes = encode(dict(G.graph), "the graph's attributes")
    columns = properties.attribute_columns(data)
    return EncodedTree(
        attributes, G.is_directed(), nodes, labels, names, texts, columns, edges, hierarchy
    )


def load_tree(run: Run, head: TreeHead) -> Graph[Hashable]:
    """Rebuild a stored tree, with its nodes and edges in their saved order."""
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
        with_attributes = [i for i, text in enumerate(attributes) if text != "{}"]
        decoded = decode_all([attributes[i] for i in with_attributes])
        for i, stored in zip(with_attributes, decoded, strict=True):
            G.nodes[nodes[i]].update(stored)
        edges = zip(map(node, sources), map(node, targets), decode_all(texts), strict=True)
        G.add_edges_from(edges)
    return G


def load_nodes(run: Run, head: TreeHead) -> list[Hashable]:
    """Return the labels of a stored tree's nodes, in their saved order."""
    with decoding("tree", head.name):
        return decode_all(*scan(run, head.id_range, "label"))


def encode_edges(G: Graph[Node], *numbers: str) -> Edges:
    """Encode a graph's edges, in the order of ``G.edges``.

    The attributes named in `numbers` are validated as weights, and default to 1.
    """
    nodes, is_directed = list(G), G.is_directed()
    position = {node: i for i, node in enumerate(nodes)}
    sources, targets, data = [], [], []
    for node, neighbours in G.adjacency():
        source = position[node]
        for neighbour, edge_data in neighbours.items():
            if (target := position[neighbour]) >= source or is_directed:
                sources.append(source)
                targets.append(target)
                data.append(edge_data)
    floats: dict[str, Sequence[float]] = {
        key: [
            nearest_float(checked_weight(edge_data.get(key, 1), nodes[u], nodes[v]))
            for u, v, edge_data in zip(sources, targets, data, strict=True)
        ]
        for key in numbers
    }
    attributes = encode_all(
        plain_dicts(data),
        lambda i: f"the attributes of edge {shown((nodes[sources[i]], nodes[targets[i]]))}",
    )
    return Edges(sources, targets, attributes, floats)


def plain_dicts(attributes: Iterable[Mapping[str, object]]) -> list[Mapping[str, object]]:
    """Convert attributes to dicts, since a subclass of nx.Graph may use another mapping."""
    return [data if type(data) is dict else dict(data) for data in attributes]


def root_tree(G: Graph[Node], edges: Edges, root: Hashable | None) -> Hierarchy:
    """Choose the root, and compute the depth and the parent of each node.

    The root is the first of these that exists:

    1. the argument `root`;
    2. the root of a directed tree, if its edges allow only one;
    3. the graph attribute "root";
    4. the first node of a directed path;
    5. the graph's first node, unless it is a leaf;
    6. the centre of the tree.
    """
    nodes: list[Hashable] = list(G)
    neighbours: list[list[int]] = [[] for _ in nodes]
    for u, v in zip(edges.sources, edges.targets, strict=True):
        neighbours[u].append(v)
        neighbours[v].append(u)
    if root is not None and root not in G:
        problem = f" is {shown(root)}, which is not a node of the tree.{did_you_mean(root, nodes)}"
        raise UnknownNodeError(Message(Argument("root"), problem))
    roots = _directed_roots(len(nodes), edges) if G.is_directed() else []
    if root is None and G.graph.get("root") in G and len(roots) != 1:
        root = G.graph["root"]
    if root is not None:
        return _breadth_first(nodes.index(root), neighbours)
    if roots:
        return _breadth_first(roots[0], neighbours)
    return _breadth_first(0 if len(neighbours[0]) != 1 else _centre(neighbours), neighbours)


def _directed_roots(size: int, edges: Edges) -> list[int]:
    """Return the unique source and the unique sink, where they exist. A path has both."""
    candidates = (set(range(size)).difference(ends) for ends in (edges.targets, edges.sources))
    return [nodes.pop() for nodes in candidates if len(nodes) == 1]


def _breadth_first(root: int, neighbours: Sequence[Sequence[int]]) -> Hierarchy:
    """Compute depths and parents by a breadth-first search from `root`."""
    depths, parents, queue = [-1] * len(neighbours), [-1] * len(neighbours), [root]
    depths[root] = 0
    for node in queue:
        for child in neighbours[node]:
            if depths[child] < 0:
                depths[child], parents[child] = depths[node] + 1, node
                queue.append(child)
    return Hierarchy(root, depths, parents)


def _centre(neighbours: Sequence[Sequence[int]]) -> int:
    """Return the middle node of a longest path, which two breadth-first searches find."""
    depths = _breadth_first(0, neighbours).depths
    _, depths, parents = _breadth_first(depths.index(max(depths)), neighbours)
    node = depths.index(max(depths))
    for _ in range(max(depths) // 2):
        node = parents[node]
    return node
