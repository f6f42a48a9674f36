"""Recognise and generate paths and Y-trees."""

from __future__ import annotations

from collections.abc import Iterable

import networkx as nx

from nx_ytree._options import whole_number
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.exceptions import NotATreeError, OptionError
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.tree import Tree, TreeMetric, as_tree
from nx_ytree.model.types import Graph, Node

__all__ = ["is_path_graph", "is_y_tree", "y_tree"]


@dispatched
def is_y_tree(G: Tree[Node], *, backend: str | None = None) -> bool:
    """Whether `G` is a tree with exactly one node of degree three, and none of higher degree.

    A path is not a Y-tree.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        Any graph. Its weights are ignored.
    backend : str, optional
        The NetworkX backend to run on.

    See Also
    --------
    is_path_graph : The other shape on which the swap distance takes linear time.
    YTree : A validated path or Y-tree, with its centre and branches.

    Examples
    --------
    >>> nxy.is_y_tree(nx.star_graph(3)), nxy.is_y_tree(nx.star_graph(4))
    (True, False)
    """
    starts = _branch_starts(G)
    return starts is not None and starts[2] < starts[3]


@dispatched
def is_path_graph(G: Tree[Node], *, backend: str | None = None) -> bool:
    """Whether `G` is a tree that does not branch.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        Any graph. Its weights are ignored.
    backend : str, optional
        The NetworkX backend to run on.

    See Also
    --------
    is_y_tree : The other shape on which the swap distance takes linear time.

    Examples
    --------
    >>> nxy.is_path_graph(nx.path_graph(4)), nxy.is_path_graph(nx.cycle_graph(4))
    (True, False)
    """
    starts = _branch_starts(G)
    return starts is not None and starts[2] == starts[3]


def y_tree(
    a: int | Iterable[float], b: int | Iterable[float], c: int | Iterable[float]
) -> Graph[str]:
    """A Y-tree with centre ``"o"`` and branches ``"a1", "a2", ...``, ``"b1", ...``, ``"c1", ...``.

    Parameters
    ----------
    a, b, c : int or iterable of numbers
        The three branches. An int is a number of edges, each of weight 1. An iterable gives the
        weights, from the centre outwards. If a branch is empty, the result is a path.

    See Also
    --------
    tree_from_distances : Fit a Y-tree to distances, with ``shape="y"``.
    is_y_tree : Test whether a graph is a Y-tree.

    Examples
    --------
    >>> list(nxy.y_tree([1, 5], 1, 1).edges(data="weight"))
    [('o', 'a1', 1), ('o', 'b1', 1), ('o', 'c1', 1), ('a1', 'a2', 5)]
    """
    G: nx.Graph[str] = nx.Graph()
    G.add_node("o")
    for name, branch in zip("abc", (a, b, c), strict=True):
        if isinstance(branch, str):
            raise OptionError(f"Branch {name} must be a number of edges or a list of weights.")
        weights = branch if isinstance(branch, Iterable) else [1] * whole_number(name, branch, 0)
        inner = "o"
        for step, weight in enumerate(weights, start=1):
            outer = f"{name}{step}"
            G.add_edge(inner, outer, weight=checked_weight(weight, inner, outer))
            inner = outer
    return G


def _branch_starts(G: Tree[Node]) -> tuple[int, int, int, int] | None:
    """`RootedTree.starts` for a path or a Y-tree, and None for any other graph."""
    try:
        tree = as_tree(G) if isinstance(G, TreeMetric) else as_tree(G, None)
    except NotATreeError:
        return None
    return tree.rooted.starts
