"""The Y-tree or the path that comes closest to the distances, by local search.

Each item has a branch and a radius, which is its distance from the centre. A path has two
branches. The problem is NP-hard, so the search starts from several layouts and keeps the best.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from nx_ytree.algorithms.builders.fitting.skeleton import Edge, Skeleton
from nx_ytree.model.types import FloatArray, IntArray

_EXACT = 1e-26  # A mean squared error that is only rounding. The distances are at most 1.
_ROWS = 128
_ROUNDS = 30
_MOVES = 1_200  # Of items in the first rounds of all starts: few items get many starts.


class _Layout(NamedTuple):
    error: float  # The mean of the squared errors.
    branch: IntArray
    radius: FloatArray


def closest_branches(distances: FloatArray, branches: int) -> Skeleton:
    """The closest path that is found for two branches, or Y-tree for three."""
    exact_if_any = next(_starts(distances, branches))
    path = next(_starts(distances, 2))
    if min(path.error, exact_if_any.error) < _EXACT:
        return _skeleton(path if path.error < _EXACT else exact_if_any)
    best = path = _best_from(distances, _starts(distances, 2), 2)
    if branches == 3:
        best = _best_from(distances, chain([_forked(distances, path)], _starts(distances, 3)), 3)
    return _skeleton(best if best.error < path.error * (1 - 1e-9) else path)


def _best_from(distances: FloatArray, starts: Iterable[_Layout], branches: int) -> _Layout:
    return min((_improved(distances, start, branches) for start in starts), key=_error)


def _error(layout: _Layout) -> float:
    return layout.error


def _layout(D: FloatArray, branch: IntArray, radius: FloatArray) -> _Layout:
    total = sum(float(np.square(errors).sum()) for errors in _errors(D, branch, radius))
    return _Layout(total / D.size, branch, radius)


def _errors(D: FloatArray, branch: IntArray, radius: FloatArray) -> Iterator[FloatArray]:
    """The given distances less the layout's, some rows at a time."""
    seen_from = np.where(branch == np.arange(3)[:, None], radius, -radius)
    for at in range(0, len(D), _ROWS):
        rows = slice(at, at + _ROWS)
        yield D[rows] - np.abs(radius[rows, None] - seen_from[branch[rows]])


def _starts(D: FloatArray, branches: int) -> Iterator[_Layout]:
    """Layouts from a tip for each branch. The first is exact if any layout is."""
    size, rng = len(D), np.random.default_rng(0)
    a = int(D[0].argmax())
    b = int(D[a].argmax())
    yield _from_tips(D, [a, b, int((D[a] + D[b]).argmax())][:branches])
    for start in range(min(_MOVES // size, 4 * size) if size > 2 else 0):
        if start % 2:
            yield _layout(D, rng.integers(branches, size=size), rng.random(size) / 2)
        else:
            yield _from_tips(D, rng.choice(size, branches, replace=False).tolist())


def _from_tips(D: FloatArray, tips: list[int]) -> _Layout:
    among = D[np.ix_(tips, tips)]
    reach = among.sum(axis=1) - among.sum() / 4  # Of each tip from the centre.
    beyond = D[tips] - reach[:, None]
    return _layout(D, beyond.argmin(axis=0), np.maximum(beyond.max(axis=0), 0))


def _forked(D: FloatArray, path: _Layout) -> _Layout:
    """The same path, centred on the item that most wants to be farther from the others."""
    strain = np.concatenate([errors.sum(axis=1) for errors in _errors(D, *path[1:])])
    place = np.where(path.branch == 0, path.radius, -path.radius)
    # At a least-squares fit the strains cancel along the path, but not across it.
    place -= place[strain.argmax()]
    return _Layout(path.error, (place < 0).astype(np.int64), np.abs(place))


def _improved(D: FloatArray, layout: _Layout, branches: int) -> _Layout:
    enough = 1e-7 * len(D)  # The share of the error that a round must gain.
    for _ in range(_ROUNDS):
        before, layout = layout.error, _moved(D, layout, branches)
        layout = min(layout, _stretched(D, layout, branches), key=_error)
        if layout.error >= before * (1 - enough) or layout.error < _EXACT:
            break
    return layout


def _moved(D: FloatArray, layout: _Layout, branches: int) -> _Layout:
    """Each item in turn goes to its best point on any branch.

    With the others at x, and negative off the branch, an item at r costs the sum of
    (|r - x| - d)^2. That is a parabola for each choice of the items that lie beyond it.
    """
    branch, radius = layout.branch.copy(), layout.radius.copy()
    others, each = len(D) - 1, np.arange(branches)[:, None]
    order = np.argsort(-radius)
    for item in range(len(D)):
        radius[item] = 0  # Where it adds nothing to the sums.
        order = order[np.argsort(-radius[order], kind="stable")]  # Fast, as it is nearly sorted.
        d, r, on = D[item, order], radius[order], branch[order] == each
        x = np.where(on, r, -r)
        beyond = np.zeros((2, branches, len(D) + 1))
        np.cumsum(on * d, axis=1, out=beyond[0, :, 1:])
        np.cumsum(on * (d * r), axis=1, out=beyond[1, :, 1:])
        pull = (x.sum(axis=1) + d.sum())[:, None] - 2 * beyond[0]
        best = np.maximum(pull, 0) / others
        cost = 2 * (x * d).sum(axis=1)[:, None] - 4 * beyond[1] - best * pull
        branch[item], split = divmod(int(cost.argmin()), len(D) + 1)
        radius[item] = best[branch[item], split]
    return _layout(D, branch, radius)


def _stretched(D: FloatArray, layout: _Layout, branches: int) -> _Layout:
    """All radii at once by least squares, which can slide the centre as single moves cannot."""
    _, branch, radius = layout
    size = len(D)
    seen_from = np.where(branch == np.arange(3)[:, None], radius, -radius)
    pull = np.empty(size)
    for at in range(0, size, _ROWS):
        rows = slice(at, at + _ROWS)
        pull[rows] = np.copysign(D[rows], radius[rows, None] - seen_from[branch[rows]]).sum(axis=1)
    # Each item's equation is size * radius + total - 2 * (its branch's total) = pull.
    members = np.bincount(branch, minlength=branches)
    system = np.diag(size - 2.0 * members) + members[:, None]
    totals = np.linalg.lstsq(system, np.bincount(branch, pull, branches), rcond=1e-12)[0]
    radius = (pull + 2 * totals[branch] - totals.sum()) / size
    largest, second = np.argsort(-members)[:2]
    past_centre = np.where(branch == largest, second, largest)
    return _layout(D, np.where(radius < 0, past_centre, branch), np.abs(radius))


def _skeleton(layout: _Layout) -> Skeleton:
    centre = len(layout.radius)
    tips = [(centre, 0.0)] * 3
    edges: list[Edge] = []
    for item in np.argsort(layout.radius, kind="stable").tolist():
        branch, radius = layout.branch[item], float(layout.radius[item])
        edges.append((tips[branch][0], item, radius - tips[branch][1]))
        tips[branch] = item, radius
    if sum(tip != centre for tip, _ in tips) == 1:
        return Skeleton(centre, edges[0][1], edges[1:])
    return Skeleton(centre, centre, edges)
