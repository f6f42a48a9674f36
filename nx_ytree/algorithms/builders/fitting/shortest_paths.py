"""Trees for the shortest paths of a connected graph of lengths."""

from __future__ import annotations

from collections.abc import Hashable

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nx_ytree.algorithms.builders.fitting.faithfulness import Faithfulness, faithfulness
from nx_ytree.algorithms.builders.fitting.fit import check_items, fitted_tree
from nx_ytree.exceptions import ResultOverflowError
from nx_ytree.model.types import Graph

_JUDGED = 2_000_000  # About how many distances a spanning tree is judged on.


def fitted_to_paths(G: Graph[Hashable], items: int, shape: str) -> Graph[Hashable]:
    """The items are the graph's first nodes."""
    check_items(items)
    distances = dijkstra(_matrix(G), indices=np.arange(items))[:, :items]
    return fitted_tree(np.minimum(distances, distances.T), list(G)[:items], shape)


def spanning_tree(G: Graph[Hashable], items: int) -> Graph[Hashable]:
    if G.number_of_edges() < len(G):
        T, report = G, Faithfulness(1.0, 0.0, items * (items - 1) // 2)
    else:
        T = nx.minimum_spanning_tree(G)
        sources = np.random.default_rng(0).permutation(items)[: max(_JUDGED // items, 10)]
        given, fitted = (dijkstra(_matrix(graph), indices=sources) for graph in (G, T))
        scale = fitted.max() or 1
        is_new, rows = np.arange(len(G)) < items, []
        for at, source in enumerate(sources[: items - 1]):
            is_new[source] = False  # So that no pair counts twice.
            rows.append((given[at, is_new] / scale, fitted[at, is_new] / scale))
        report = faithfulness(rows)
    T.graph.update(method="spanning tree", **report._asdict())
    report.warn_if_poor("spanning")
    return T


def _matrix(G: Graph[Hashable]) -> csr_array[np.float64]:
    """The lengths, with an edge of length 0 stored as one."""
    if G.size("weight") > 1e308:
        raise ResultOverflowError("The lengths are too large for floats. Scale the weights down.")
    return csr_array(nx.to_scipy_sparse_array(G, dtype=np.dtype(np.float64)))
