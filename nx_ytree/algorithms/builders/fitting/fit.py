"""Fit a tree to a distance matrix or a graph by the chosen method, and report how well it fits."""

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
from nx_ytree.algorithms.builders.fitting.skeleton import least_squares_lengths
from nx_ytree.exceptions import EmptyTreeError, ResultOverflowError
from nx_ytree.model.types import FloatArray, Graph

# A fit outside these limits gets a warning.
_MIN_CORRELATION = 0.8
_MAX_STRESS = 0.25
# Nearly equal distances can correlate badly and still fit, so this much stress never warns.
_NEGLIGIBLE_STRESS = 0.01

_RELATIVE_TOLERANCE = 1e-11  # A smaller relative error counts as rounding.
_NEGLIGIBLE_LENGTH = 1e-12  # As a fraction of the largest distance.
# Fitted lengths are rounded to at most this many decimals, and only if the noise is at least
# `_GUARD_DIGITS` digits smaller, so that a length is unlikely to look round by chance.
_MAX_DECIMALS = 6
_GUARD_DIGITS = 3
_MATRIX_COPIES = 3  # The caller's matrix, the validated copy and the working copy.
# A spanning tree's quality is measured on about this many distances, to limit time and memory.
_SAMPLED_DISTANCES = 2_000_000
_MIN_SAMPLED_SOURCES = 10
_MAX_TOTAL_LENGTH = 1e308  # Near the largest float.


class FitQuality(NamedTuple):
    """How well a tree's distances match the given ones, measured on `pairs` pairs of items.

    `correlation` is Pearson's (the cophenetic correlation). `stress` is the root mean square error
    divided by the root mean square distance.
    """

    correlation: float
    stress: float
    pairs: int

    def warn_if_poor(self, shape: str) -> None:
        is_uncorrelated = self.correlation < _MIN_CORRELATION and self.stress > _NEGLIGIBLE_STRESS
        if not is_uncorrelated and self.stress <= _MAX_STRESS:
            return
        name = {"y": "Y-tree", "path": "path", "spanning": "spanning tree"}.get(shape, "tree")
        problem = (
            f"The {name} is a poor fit: its distances have a correlation of "
            f"{self.correlation:.2f} with the given ones, and a stress (relative error) of "
            f"{self.stress:.2f}. Results on it may not reflect how alike the items are."
        )
        hint = Message(" ", Option("shape", "tree"), " may fit better.")
        warn(Message(problem, hint if shape in ("y", "path") else ""))


def fitted_tree(
    distances: FloatArray, names: Sequence[Hashable], shape: str, by_linkage: bool = False
) -> Graph[Hashable]:
    """Fit a tree of the given shape to a distance matrix, and warn if the fit is poor.

    `distances` must be square and symmetric, and is overwritten. `names` names its rows. The shape
    "tree" uses neighbour joining, or average linkage if `by_linkage` is true.
    """
    # Scale the distances to at most 1, so that squares cannot overflow. A power of two is exact.
    exponent = math.frexp(distances.max())[1]
    np.ldexp(distances, -exponent, out=distances)
    if shape != "tree":
        method, tree = "local search", closest_branches(distances, 3 if shape == "y" else 2)
    elif by_linkage:
        method, tree = "average linkage", average_linkage(distances)
    else:
        method, tree = "neighbour joining", neighbour_joining(distances)
    report = fit_quality(tree.distance_rows(distances))
    if report.stress and method == "neighbour joining":
        tree.lengths = least_squares_lengths(tree, distances)
        report = fit_quality(tree.distance_rows(distances))
    lengths = _rounded_lengths(
        np.ldexp(tree.lengths, exponent), math.ldexp(_NEGLIGIBLE_LENGTH, exponent)
    )
    G = tree.to_graph(names, lengths, "inner{}" if shape == "tree" else "centre")
    G.graph.update(method=method, **report._asdict())
    report.warn_if_poor(shape)
    return G


def fitted_to_paths(G: Graph[Hashable], items: int, shape: str) -> Graph[Hashable]:
    """Fit a tree to the shortest-path distances among the first `items` nodes of `G`."""
    check_item_count(items)
    distances = dijkstra(_sparse_lengths(G), indices=np.arange(items))[:, :items]
    return fitted_tree(np.minimum(distances, distances.T), list(G)[:items], shape)


def spanning_tree(G: Graph[Hashable], items: int) -> Graph[Hashable]:
    """The minimum spanning tree of a connected graph, with a report on how well it fits.

    The items are the first `items` nodes of `G`. The report uses the distances from a random sample
    of them.
    """
    if G.number_of_edges() < len(G):
        T, report = G, FitQuality(1.0, 0.0, items * (items - 1) // 2)
    else:
        T = nx.minimum_spanning_tree(G)
        source_count = max(_SAMPLED_DISTANCES // items, _MIN_SAMPLED_SOURCES)
        sources = np.random.default_rng(0).permutation(items)[:source_count]
        given, fitted = (dijkstra(_sparse_lengths(graph), indices=sources) for graph in (G, T))
        scale = fitted.max() or 1
        is_new, batches = np.arange(len(G)) < items, []
        for row, source in enumerate(sources[: items - 1]):
            is_new[source] = False  # So that no pair counts twice.
            batches.append((given[row, is_new] / scale, fitted[row, is_new] / scale))
        report = fit_quality(batches)
    T.graph.update(method="spanning tree", **report._asdict())
    report.warn_if_poor("spanning")
    return T


def check_item_count(size: int) -> None:
    """Raise an error if there are no items, or too many to fit a tree to in memory."""
    if not size:
        raise EmptyTreeError("There are no items to build a tree from.")
    hint = Message(
        "Keep only the items that are ranked",
        Advice(", or cluster them another way and use tree_from_linkage or tree_from_groups"),
        ".",
    )
    check_memory(_MATRIX_COPIES * 8 * size**2, f"Fitting a tree to {size:,} items", hint)


def fit_quality(batches: Iterable[tuple[FloatArray, FloatArray]]) -> FitQuality:
    """Measure a fit from batches of (given distances, distances in the tree)."""
    sums, pairs, shift = np.zeros(7), 0, None
    for given, fitted in batches:
        # Shifting the values avoids catastrophic cancellation when they are nearly equal.
        shift = given[0] if shift is None else shift
        a, b = given - shift, fitted - shift
        sums += [term.sum() for term in (a, b, a * a, b * b, a * b, (a - b) ** 2, given**2)]
        pairs += len(given)
    means = (sums / max(pairs, 1)).tolist()
    mean_a, mean_b, mean_aa, mean_bb, mean_ab, squared_error, mean_square = means
    if squared_error <= mean_square * _RELATIVE_TOLERANCE**2:
        return FitQuality(1.0, 0.0, pairs)
    # The product of the two standard deviations.
    deviations = math.sqrt(max(mean_aa - mean_a**2, 0) * max(mean_bb - mean_b**2, 0))
    both_vary = deviations > mean_square * _RELATIVE_TOLERANCE
    correlation = (mean_ab - mean_a * mean_b) / deviations if both_vary else 0.0
    stress = math.sqrt(squared_error / mean_square)
    return FitQuality(min(max(correlation, -1.0), 1.0), stress, pairs)


def _rounded_lengths(lengths: FloatArray, noise: float) -> list[float]:
    """Round the lengths to integers or short decimals, if none changes by more than `noise`."""
    lengths[lengths <= noise] = 0
    for digits in range(_MAX_DECIMALS + 1):
        if noise > 10.0 ** -(digits + _GUARD_DIGITS):
            break
        rounded = np.round(lengths, digits)
        if np.abs(rounded - lengths).max() <= noise:
            lengths = rounded if digits else rounded.astype(np.int64)
            break
    return list(lengths.tolist())


def _sparse_lengths(G: Graph[Hashable]) -> csr_array[np.float64]:
    """The sparse adjacency matrix, in which an edge of length 0 is an explicit zero."""
    if G.size("weight") > _MAX_TOTAL_LENGTH:
        raise ResultOverflowError("The lengths are too large for floats. Scale the weights down.")
    return csr_array(nx.to_scipy_sparse_array(G, dtype=np.dtype(np.float64)))
