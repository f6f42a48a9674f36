"""How well a tree's distances match those that it was fitted to.

From checked distances to a named tree, with its report.

Trees for the shortest paths of a connected graph of lengths.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nx_ytree._memory import check_memory
from nx_ytree._messages import warn
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.algorithms.builders.fitting.branches import closest_branches
from nx_ytree.algorithms.builders.fitting.joining import average_linkage, neighbour_joining
from nx_ytree.algorithms.builders.fitting.skeleton import best_lengths
from nx_ytree.exceptions import EmptyTreeError, ResultOverflowError
from nx_ytree.model.types import FloatArray, Graph

_LEAST_CORRELATION = 0.8
_MOST_STRESS = 0.25
_NEAR_ENOUGH = 0.01  # Of stress. Nearly equal distances may correlate badly and still fit.
_ROUNDING = 1e-11


class Faithfulness(NamedTuple):
    correlation: float
    stress: float
    pairs: int

    def warn_if_poor(self, shape: str) -> None:
        is_unlike = self.correlation < _LEAST_CORRELATION and self.stress > _NEAR_ENOUGH
        if not is_unlike and self.stress <= _MOST_STRESS:
            return
        name = {"y": "Y-tree", "path": "path", "spanning": "spanning tree"}.get(shape, "tree")
        fault = (
            f"The {name} is a poor fit: its distances have a correlation of "
            f"{self.correlation:.2f} with the given ones, and a stress (relative error) of "
            f"{self.stress:.2f}. Results on it may not reflect how alike the items are."
        )
        other = Message(" ", Option("shape", "tree"), " may fit better.")
        warn(Message(fault, other if shape in ("y", "path") else ""))


def faithfulness(rows: Iterable[tuple[FloatArray, FloatArray]]) -> Faithfulness:
    """From rows of given distances, each with those of the tree."""
    sums, pairs, shift = np.zeros(7), 0, None
    for given, fitted in rows:
        shift = given[0] if shift is None else shift  # Or nearly equal distances would cancel.
        a, b = given - shift, fitted - shift
        sums += [term.sum() for term in (a, b, a * a, b * b, a * b, (a - b) ** 2, given**2)]
        pairs += len(given)
    mean_a, mean_b, aa, bb, ab, error, size = (sums / max(pairs, 1)).tolist()
    if error <= size * _ROUNDING**2:
        return Faithfulness(1.0, 0.0, pairs)
    spread = math.sqrt(max(aa - mean_a**2, 0) * max(bb - mean_b**2, 0))
    correlation = (ab - mean_a * mean_b) / spread if spread > size * _ROUNDING else 0.0
    return Faithfulness(min(max(correlation, -1.0), 1.0), math.sqrt(error / size), pairs)


_NEGLIGIBLE_LENGTH = 1e-12  # As a share of the largest distance.
_COPIES = 3  # Of the matrix: the caller's, the checked one, and the one that is worked on.


def check_items(size: int) -> None:
    """Refuse no items, or more than there is memory for."""
    if not size:
        raise EmptyTreeError("There are no items to build a tree from.")
    way_out = Message(
        "Keep only the items that are ranked",
        Advice(", or cluster them another way and use tree_from_linkage or tree_from_groups"),
        ".",
    )
    check_memory(_COPIES * 8 * size**2, f"Fitting a tree to {size:,} items", way_out)


def fitted_tree(
    distances: FloatArray, names: Sequence[Hashable], shape: str, by_linkage: bool = False
) -> Graph[Hashable]:
    """`distances` must be square, symmetric and ours to overwrite."""
    # A power of two loses nothing, and keeps squares from overflowing.
    exponent = math.frexp(distances.max())[1]
    np.ldexp(distances, -exponent, out=distances)
    if shape != "tree":
        method, tree = "local search", closest_branches(distances, 3 if shape == "y" else 2)
    elif by_linkage:
        method, tree = "average linkage", average_linkage(distances)
    else:
        method, tree = "neighbour joining", neighbour_joining(distances)
    report = faithfulness(tree.rows(distances))
    if report.stress and method == "neighbour joining":
        tree.lengths = best_lengths(tree, distances)
        report = faithfulness(tree.rows(distances))
    lengths = _plain(np.ldexp(tree.lengths, exponent), math.ldexp(_NEGLIGIBLE_LENGTH, exponent))
    G = tree.graph(names, lengths, "inner{}" if shape == "tree" else "centre")
    G.graph.update(method=method, **report._asdict())
    report.warn_if_poor(shape)
    return G


def _plain(lengths: FloatArray, noise: float) -> list[float]:
    """The lengths as integers or short decimals, if only noise tells them from those."""
    lengths[lengths <= noise] = 0
    for digits in range(7):
        if noise > 10.0 ** -(digits + 3):
            break
        rounded = np.round(lengths, digits)
        if np.abs(rounded - lengths).max() <= noise:
            lengths = rounded if digits else rounded.astype(np.int64)
            break
    return list(lengths.tolist())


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
