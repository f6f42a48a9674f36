"""Trees by joining the closest pair, again and again."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from nx_ytree.algorithms.builders.fitting.skeleton import Edge, Skeleton
from nx_ytree.model.types import FloatArray

_TIE = 1e-14  # The distances are scaled to at most 1.
_MOST_ROWS = 64


def neighbour_joining(distances: FloatArray) -> Skeleton:
    """Saitou and Nei's method, which finds the tree of any distances that have one.

    It joins the pair with the least d(i, j) - mean(i) - mean(j). Each row keeps a lower bound on
    its least d(i, j) - mean(j), so few rows are searched, and the time is usually quadratic.
    """
    size = len(distances)
    work, nodes = distances.copy(), list(range(size))
    totals = work.sum(axis=1)
    np.fill_diagonal(work, np.inf)
    floors = np.full(size, -np.inf)
    edges: list[Edge] = []
    for left in range(size, 2, -1):
        D, last, new = work[:left, :left], left - 1, 2 * size - left
        means = totals[:left] / (left - 2)
        i, j = _closest(D, means, floors[:left])
        gap, D[i, i], D[j, j] = D[i, j], 0, 0
        lean = (D[i] - D[j]).sum() / (left - 2)  # Afresh, as the totals gather rounding errors.
        edges += [(new, nodes[i], (gap + lean) / 2), (new, nodes[j], (gap - lean) / 2)]
        joined = (D[i] + D[j] - gap) / 2
        totals[:left] -= joined + gap
        totals[i], joined[i] = joined.sum(), np.inf
        D[i], D[:, i], nodes[i] = joined, joined, new
        if left > 3:
            rises = totals[:left] / (left - 3) - means
            rises[[i, j]] = -np.inf
            floors[:left] = np.minimum(floors[:left] - rises.max(), joined - totals[i] / (left - 3))
            floors[i] = -np.inf
        # The last row takes the place of row j, so that the live rows stay together.
        D[j] = D[last]
        D[:, j] = D[:, last].copy()
        totals[j], floors[j], nodes[j] = totals[last], floors[last], nodes[last]
    if size > 1:
        edges.append((max(nodes[:2]), min(nodes[:2]), work[0, 1]))
    return Skeleton(size, max(nodes[:2]), edges)


def _closest(D: FloatArray, means: FloatArray, floors: FloatArray) -> tuple[int, int]:
    """The pair to join. The floors of the rows that are searched become exact."""
    best, pair, batch = np.inf, (0, 1), 2
    while len(rows := np.flatnonzero(floors - means < best - _TIE)):
        if len(rows) > batch:
            rows = rows[np.argpartition((floors - means)[rows], batch)[:batch]]
        block = D[rows]
        block -= means
        floors[rows] = block.min(axis=1)
        scores = floors[rows] - means[rows]
        if scores[at := scores.argmin()] < best:
            best, pair = scores[at], (int(rows[at]), int(block[at].argmin()))
        batch = min(4 * batch, _MOST_ROWS)
    return min(pair), max(pair)


def average_linkage(distances: FloatArray) -> Skeleton:
    size = len(distances)
    heights = [0.0] * size
    edges: list[Edge] = []
    merges = linkage(squareform(distances, checks=False), "average").tolist() if size > 1 else []
    for new, (a, b, gap, _) in enumerate(merges, size):
        edges += [(new, part, gap / 2 - heights[part]) for part in (int(a), int(b))]
        heights.append(gap / 2)
    return Skeleton(size, len(heights) - 1, edges)
