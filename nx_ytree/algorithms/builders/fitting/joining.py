"""Agglomerative methods that build a tree: neighbour joining, and average linkage (UPGMA)."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from nx_ytree.algorithms.builders.fitting.skeleton import Edge, Skeleton
from nx_ytree.model.types import FloatArray

_TIE_TOLERANCE = 1e-14  # Closer scores count as equal. The distances are scaled to at most 1.
# Rows are searched in growing batches: small ones waste less work, and large ones need fewer calls.
_MAX_BATCH_ROWS = 64


def neighbour_joining(distances: FloatArray) -> Skeleton:
    """Saitou and Nei's neighbour joining, which recovers the tree of any additive distances.

    `distances` has shape (n, n). Each step joins the pair with the smallest score ``d(i, j) -
    mean(i) - mean(j)``, where ``mean(i)`` is the sum of row i divided by the number of active nodes
    minus 2.

    A plain implementation takes cubic time. Here each row i keeps a lower bound on its minimum of
    ``d(i, j) - mean(j)``, so that few rows are searched, and the time is usually quadratic.
    """
    size = len(distances)
    work, nodes = distances.copy(), list(range(size))
    totals = work.sum(axis=1)
    np.fill_diagonal(work, np.inf)
    row_bounds = np.full(size, -np.inf)
    edges: list[Edge] = []
    for active in range(size, 2, -1):
        D, last, new = work[:active, :active], active - 1, 2 * size - active
        means = totals[:active] / (active - 2)
        i, j = _best_pair(D, means, row_bounds[:active])
        pair_distance, D[i, i], D[j, j] = D[i, j], 0, 0
        # Computed from the rows, because `totals` accumulates rounding errors.
        imbalance = (D[i] - D[j]).sum() / (active - 2)
        edges += [
            (new, nodes[i], (pair_distance + imbalance) / 2),
            (new, nodes[j], (pair_distance - imbalance) / 2),
        ]
        # The new node takes over row i.
        joined = (D[i] + D[j] - pair_distance) / 2
        totals[:active] -= joined + pair_distance
        totals[i], joined[i] = joined.sum(), np.inf
        D[i], D[:, i], nodes[i] = joined, joined, new
        if active > 3:
            # A bound stays valid if it drops by the largest increase of any mean.
            mean_increases = totals[:active] / (active - 3) - means
            mean_increases[[i, j]] = -np.inf
            row_bounds[:active] = np.minimum(
                row_bounds[:active] - mean_increases.max(), joined - totals[i] / (active - 3)
            )
            row_bounds[i] = -np.inf
        # The last row takes the place of row j, so that the active rows stay contiguous.
        D[j] = D[last]
        D[:, j] = D[:, last].copy()
        totals[j], row_bounds[j], nodes[j] = totals[last], row_bounds[last], nodes[last]
    if size > 1:
        edges.append((max(nodes[:2]), min(nodes[:2]), work[0, 1]))
    return Skeleton(size, max(nodes[:2]), edges)


def average_linkage(distances: FloatArray) -> Skeleton:
    """The UPGMA tree, in which all the items are equally far from the root."""
    size = len(distances)
    heights = [0.0] * size
    edges: list[Edge] = []
    merges = linkage(squareform(distances, checks=False), "average").tolist() if size > 1 else []
    for new, (a, b, merge_distance, _) in enumerate(merges, size):
        edges += [(new, part, merge_distance / 2 - heights[part]) for part in (int(a), int(b))]
        heights.append(merge_distance / 2)
    return Skeleton(size, len(heights) - 1, edges)


def _best_pair(D: FloatArray, means: FloatArray, row_bounds: FloatArray) -> tuple[int, int]:
    """The pair (i, j) with the smallest score, where i < j.

    Only rows whose bound could beat the best score so far are searched, most promising first. Their
    entries in `row_bounds` are replaced by exact values.
    """
    best, pair, batch = np.inf, (0, 1), 2
    while len(rows := np.flatnonzero(row_bounds - means < best - _TIE_TOLERANCE)):
        if len(rows) > batch:
            rows = rows[np.argpartition((row_bounds - means)[rows], batch)[:batch]]
        block = D[rows]
        block -= means
        row_bounds[rows] = block.min(axis=1)
        scores = row_bounds[rows] - means[rows]
        if scores[winner := scores.argmin()] < best:
            best, pair = scores[winner], (int(rows[winner]), int(block[winner].argmin()))
        batch = min(4 * batch, _MAX_BATCH_ROWS)
    return min(pair), max(pair)
