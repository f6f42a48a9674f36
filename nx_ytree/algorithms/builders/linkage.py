"""Build a tree from a hierarchical clustering."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from typing import SupportsFloat, overload

import networkx as nx

from nx_ytree.algorithms.builders.arguments import item_names
from nx_ytree.exceptions import NotATreeError, WeightError, WrongTypeError
from nx_ytree.model.names import unused_name
from nx_ytree.model.types import Graph, Item

__all__ = ["tree_from_linkage"]

_HEIGHT_TOLERANCE = 1e-12  # Heights that should be equal may differ by a rounding error.


@overload
def tree_from_linkage(
    Z: Iterable[Iterable[SupportsFloat]], labels: None = None
) -> Graph[int | str]: ...
@overload
def tree_from_linkage(
    Z: Iterable[Iterable[SupportsFloat]], labels: Iterable[Item]
) -> Graph[Item | str]: ...
def tree_from_linkage(
    Z: Iterable[Iterable[SupportsFloat]], labels: Iterable[Hashable] | None = None
) -> Graph[Hashable] | Graph[int | str] | Graph[Item | str]:
    """Build a tree from the result of `scipy.cluster.hierarchy.linkage`.

    The path between two items is as long as the height at which they merge: their cophenetic
    distance.

    Parameters
    ----------
    Z : array of shape (n - 1, 4)
        The merges, each with its two parts, its height and its size.
    labels : iterable, optional
        A name for each of the n observations; by default 0 to n - 1.

    Returns
    -------
    nx.Graph
        Its inner nodes are "cluster3", "cluster4" and so on, by SciPy's numbers.

    Raises
    ------
    NotATreeError
        If `Z` is not a linkage.
    WeightError
        If a merge is lower than an earlier merge inside it (an inversion), as the centroid and
        median methods allow.

    See Also
    --------
    scipy.cluster.hierarchy.linkage : Computes `Z`.
    tree_from_distances : Fit a tree whose leaves may be at different depths.

    Examples
    --------
    >>> G = nxy.tree_from_linkage([[0, 1, 1.0, 2], [2, 3, 5.0, 3]], ["tea", "coffee", "juice"])
    >>> T = nxy.TreeMetric.from_graph(G)
    >>> T.distance("tea", "coffee"), T.distance("tea", "juice")
    (1.0, 5.0)
    """
    try:
        merges = [(float(a), float(b), float(height), float(n)) for a, b, height, n in Z]
    except (TypeError, ValueError, OverflowError):
        raise WrongTypeError(
            "Z must have rows of four numbers, as scipy.cluster.hierarchy.linkage returns them."
        ) from None
    nodes = item_names(labels, len(merges) + 1)
    G: nx.Graph[Hashable] = nx.Graph()
    G.add_nodes_from(nodes)
    # The height of each cluster that is not yet merged.
    unmerged: dict[float, float] = dict.fromkeys(range(len(nodes)), 0.0)
    for row, (a, b, height, _) in enumerate(merges):
        if not 0 <= height < math.inf:
            raise WeightError(f"Z[{row}] has height {height}. It must be finite, zero or more.")
        cluster = unused_name(f"cluster{len(nodes)}", G)
        for part in (a, b):
            if part not in unmerged:
                raise NotATreeError(
                    f"Z[{row}] merges cluster {part:g}, which is already merged or does not exist "
                    "yet. Clusters count from 0, as in scipy.cluster.hierarchy.linkage."
                )
            below = unmerged.pop(part)
            if height < below * (1 - _HEIGHT_TOLERANCE):
                raise WeightError(
                    f"Z[{row}] merges at height {height:g}, below one of its clusters at "
                    f"{below:g}, so an "
                    "edge would be negative. Use single, complete, average or Ward linkage."
                )
            G.add_edge(cluster, nodes[int(part)], weight=max(height - below, 0.0) / 2)
        unmerged[len(nodes)] = height
        nodes.append(cluster)
    G.graph["root"] = nodes[-1]
    return G
