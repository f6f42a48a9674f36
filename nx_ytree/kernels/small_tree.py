"""A tree of up to `MASK_NODES` nodes, with a table for what the search asks of each two."""

from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree.kernels.compiled.jit import inlined
from nx_ytree.kernels.workspace import Workspace
from nx_ytree.model.rooted import Numbers


class SmallTree(NamedTuple):
    """Nodes are in preorder. The tables have u and v at `u * len(parent) + v`."""

    parent: Numbers
    depth: Sequence[int]
    above: Numbers  # For each node, the mask of the edges from it to the root.
    meet: Numbers  # The deepest common ancestor.
    hops: Numbers  # How many edges lie between, not counting those of no length.


def small_tree(parent: Sequence[int], depth: Sequence[int]) -> SmallTree:
    """Never compiled."""
    above, long_edges = [0], 0
    for node in range(1, len(parent)):
        above.append(above[parent[node]] | 1 << node)
        if depth[node] > depth[parent[node]]:
            long_edges |= 1 << node
    meet = [(first & second | 1).bit_length() - 1 for first in above for second in above]
    hops = [((first ^ second) & long_edges).bit_count() for first in above for second in above]
    return SmallTree(parent, depth, above, meet, hops)


@inlined
def load_tree(work: Workspace, tree: SmallTree) -> None:
    parent, depth = tree.parent, tree.depth
    for node in range(len(parent)):
        work.parent[node] = parent[node]
        work.length[node] = depth[node] - depth[parent[node]]


def total_length(parent: Numbers, depth: Numbers) -> int:
    return sum(depth[node] - depth[parent[node]] for node in range(len(parent)))
