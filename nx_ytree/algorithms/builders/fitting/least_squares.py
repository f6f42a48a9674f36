"""The lengths that bring a tree's paths closest to the distances."""

import numpy as np
from scipy.optimize import Bounds, minimize

from nx_ytree.algorithms.builders.fitting.skeleton import Skeleton
from nx_ytree.model.types import FloatArray, IntArray

_STEPS = 1_000


def best_lengths(tree: Skeleton, distances: FloatArray) -> FloatArray:
    """Lengths of zero or more, searched from the tree's own. Each step takes linear time."""
    first = np.searchsorted(tree.item_places, np.arange(len(tree.nodes)))
    stop = np.searchsorted(tree.item_places, tree.end)
    inside = (stop - first).astype(float)
    outside = len(distances) - inside
    wanted = _sums_across(distances, tree.items, first, stop)
    # An edge lies on so many paths, and scaling by that makes the edges alike to the search.
    unit = np.sqrt(np.maximum(inside * outside, 1))

    def error_and_slope(scaled: FloatArray) -> tuple[float, FloatArray]:
        lengths = scaled / unit
        inward, outward = inside * lengths, outside * lengths
        below = tree.sum_below(inward)
        beside = inward.sum() - below - tree.sum_above(inward) + inward
        across = outside * below + inside * (beside + tree.sum_above(outward) - outward)
        across[0] = 0  # The root has no edge.
        return float((lengths * (across / 2 - wanted)).sum()), (across - wanted) / unit

    found = minimize(
        error_and_slope,
        tree.lengths * unit,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options={"maxiter": _STEPS, "ftol": 1e-13, "gtol": 1e-10},
    )
    return np.asarray(found.x / unit)


def _sums_across(
    distances: FloatArray, order: IntArray, first: IntArray, stop: IntArray
) -> FloatArray:
    """For each range of the items in `order`, the sum of their distances to all the others."""
    running = np.concatenate(([0.0], np.cumsum(distances.sum(axis=1)[order])))
    sums = running[stop] - running[first]
    to_earlier, row = np.zeros(len(order)), len(order)
    for node in range(len(first) - 1, 0, -1):
        while row > first[node]:
            row -= 1
            to_earlier[row:] += distances[order[row], order[row:]]
        sums[node] -= 2 * to_earlier[first[node] : stop[node]].sum()
    sums[0] = 0
    return sums
