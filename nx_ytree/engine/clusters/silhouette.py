"""The voters' mean silhouette, as if each had a row of their own."""

from functools import partial

import numpy as np

from nx_ytree.engine.clusters.exchanges import by_bloc
from nx_ytree.engine.clusters.voters import Distances, Group
from nx_ytree.engine.kernel import Values
from nx_ytree.model.types import FloatArray, IntArray

_STRIP = 256


def silhouette(
    distances: Distances,
    group: Group,
    counts: FloatArray,
    bloc: IntArray,
    matrix: FloatArray | None = None,
) -> float:
    """`counts` and `bloc` are by distinct ranking. `matrix` is the group's, if it is at hand."""
    own = bloc[group.rows]
    k = int(own.max()) + 1
    members = by_bloc(own, group.weights, k)
    sizes = members.sum(axis=0)
    if np.count_nonzero(sizes) < 2:
        return 0.0

    totals = _totals(distances, group.rows, members) if matrix is None else matrix @ members
    each = np.arange(len(own))
    # In a sample a ranking also stands for others, and those are not 0 away from it.
    fellows = sizes[own] - group.weights + counts[group.rows] - 1
    inside = np.divide(totals[each, own], fellows, out=np.zeros(len(own)), where=fellows > 0)
    means = np.divide(totals, sizes, out=np.full(totals.shape, np.inf), where=sizes > 0)
    means[each, own] = np.inf
    outside = means.min(axis=1)
    larger = np.maximum(inside, outside)
    is_defined = (fellows > 0) & (larger > 0)
    scores = np.divide(outside - inside, larger, out=np.zeros(len(own)), where=is_defined)
    return float(np.average(scores, weights=group.weights))


def _totals(distances: Distances, rows: IntArray, members: FloatArray) -> FloatArray:
    """The matrix times `members`, from the strips on and above its diagonal."""
    totals = np.zeros(members.shape)
    for top in range(0, len(rows), _STRIP):
        strip = slice(top, top + _STRIP)
        add = partial(_both_ways, distances, members[strip], members[top:])
        across, down = zip(*distances.each_block(rows[strip], rows[top:], add), strict=True)
        totals[strip] += sum(across)
        totals[top + _STRIP :] += np.concatenate(down)[_STRIP:]
    return totals


def _both_ways(
    distances: Distances, strip: FloatArray, others: FloatArray, part: slice, values: Values
) -> tuple[FloatArray, FloatArray]:
    block = distances.floats(values)
    return block @ others[part], block.T @ strip
