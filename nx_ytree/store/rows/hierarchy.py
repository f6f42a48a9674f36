"""A tree hung from a root, so that queries can climb from a node to its groups."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from nx_ytree._messages import did_you_mean, shown
from nx_ytree._remedies import Argument, Message
from nx_ytree.exceptions import UnknownNodeError
from nx_ytree.model.types import Graph, Node
from nx_ytree.store.rows.edges import Edges


class Hierarchy(NamedTuple):
    """By the nodes' positions. A node that the root does not reach has the depth -1."""

    root: int
    depths: Sequence[int]
    parents: Sequence[int]


def hang(G: Graph[Node], edges: Edges, root: Hashable | None) -> Hierarchy:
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
    roots = _own_roots(len(nodes), edges) if G.is_directed() else []
    if root is None and G.graph.get("root") in G and len(roots) != 1:
        root = G.graph["root"]
    if root is not None:
        return _hung_from(nodes.index(root), neighbours)
    if roots:
        return _hung_from(roots[0], neighbours)
    return _hung_from(0 if len(neighbours[0]) != 1 else _centre(neighbours), neighbours)


def _own_roots(size: int, edges: Edges) -> list[int]:
    """The only source, and the only sink. A path has both."""
    lacking = (set(range(size)).difference(ends) for ends in (edges.targets, edges.sources))
    return [nodes.pop() for nodes in lacking if len(nodes) == 1]


def _hung_from(root: int, neighbours: Sequence[Sequence[int]]) -> Hierarchy:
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
    depths = _hung_from(0, neighbours).depths
    _, depths, parents = _hung_from(depths.index(max(depths)), neighbours)
    node = depths.index(max(depths))
    for _ in range(max(depths) // 2):
        node = parents[node]
    return node
