"""Fit a Y-tree or a path to distances by least squares, with a multi-start local search.

A layout gives each item a branch and a radius, which is its distance from the centre. A path is a
layout with two branches. Two items on the same branch are ``|r1 - r2|`` apart, and otherwise they
are ``r1 + r2`` apart. The problem is NP-hard, so the search improves several starting layouts and
keeps the best.

`D` is always the (n, n) matrix of distances, scaled so that none is above 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from nx_ytree.algorithms.builders.fitting.skeleton import Edge, Skeleton
from nx_ytree.model.types import FloatArray, IntArray

_EXACT_FIT_ERROR = 1e-26  # A mean squared error below this is only rounding.
_BATCH_ROWS = 128  # Keeps the temporary arrays much smaller than the matrix.
_MAX_ROUNDS = 30  # Limits the time spent on one start.
# The search stops when a round reduces the error by less than this fraction times the number of
# items. Rounds on many items are slow, so they must gain more.
_MIN_GAIN_PER_ITEM = 1e-7
# The number of random starts is this divided by the number of items, since small problems are cheap
# to restart. It is also limited for each item, since tiny ones have few different layouts.
_START_BUDGET = 1_200
_MAX_STARTS_PER_ITEM = 4
_MIN_GAIN_OVER_PATH = 1e-9  # A Y-tree must beat the best path by more than rounding.


class _Layout(NamedTuple):
    error: float  # The mean of the squared errors.
    branch: IntArray  # Shape (n,), with values 0 to 2.
    radius: FloatArray  # Shape (n,).


def closest_branches(distances: FloatArray, branches: int) -> Skeleton:
    """The best path (if `branches` is 2) or Y-tree (if it is 3) that the search finds."""
    first_start = next(_starting_layouts(distances, branches))
    path = next(_starting_layouts(distances, 2))
    if min(path.error, first_start.error) < _EXACT_FIT_ERROR:
        return _skeleton(path if path.error < _EXACT_FIT_ERROR else first_start)
    best = path = _best_local_optimum(distances, _starting_layouts(distances, 2), 2)
    if branches == 3:
        starts = chain([_recentred_path(distances, path)], _starting_layouts(distances, 3))
        best = _best_local_optimum(distances, starts, 3)
    return _skeleton(best if best.error < path.error * (1 - _MIN_GAIN_OVER_PATH) else path)


def _best_local_optimum(distances: FloatArray, starts: Iterable[_Layout], branches: int) -> _Layout:
    return min((_local_search(distances, start, branches) for start in starts), key=_error)


def _starting_layouts(D: FloatArray, branches: int) -> Iterator[_Layout]:
    """Yield the layouts to start from.

    The first takes items that are far apart as the tips of the branches. It fits exactly if any
    layout does. The others alternate between random tips and completely random layouts.
    """
    size, rng = len(D), np.random.default_rng(0)
    a = int(D[0].argmax())
    b = int(D[a].argmax())
    yield _from_tips(D, [a, b, int((D[a] + D[b]).argmax())][:branches])
    random_starts = min(_START_BUDGET // size, _MAX_STARTS_PER_ITEM * size) if size > 2 else 0
    for start in range(random_starts):
        if start % 2:
            yield _scored_layout(D, rng.integers(branches, size=size), rng.random(size) / 2)
        else:
            yield _from_tips(D, rng.choice(size, branches, replace=False).tolist())


def _from_tips(D: FloatArray, tips: list[int]) -> _Layout:
    """Lay out the items by their distances to `tips`, which has one item for each branch."""
    tip_distances = D[np.ix_(tips, tips)]
    tip_radii = tip_distances.sum(axis=1) - tip_distances.sum() / 4
    # In an exact fit, an item's offset is -radius for its own branch and +radius for the others.
    offsets = D[tips] - tip_radii[:, None]
    return _scored_layout(D, offsets.argmin(axis=0), np.maximum(offsets.max(axis=0), 0))


def _recentred_path(D: FloatArray, path: _Layout) -> _Layout:
    """Move a path's centre to where a third branch is most likely to help.

    That is at the item whose distances the path underestimates the most.
    """
    shortfall = np.concatenate([errors.sum(axis=1) for errors in _residuals(D, *path[1:])])
    coordinate = np.where(path.branch == 0, path.radius, -path.radius)
    # At a least-squares fit, moving an item along the path cannot reduce its shortfall.
    coordinate -= coordinate[shortfall.argmax()]
    return _Layout(path.error, (coordinate < 0).astype(np.int64), np.abs(coordinate))


def _local_search(D: FloatArray, layout: _Layout, branches: int) -> _Layout:
    """Alternately move single items and refit all the radii, until the gain is small."""
    min_gain = _MIN_GAIN_PER_ITEM * len(D)
    for _ in range(_MAX_ROUNDS):
        before, layout = layout.error, _move_each_item(D, layout, branches)
        layout = min(layout, _refit_radii(D, layout, branches), key=_error)
        if layout.error >= before * (1 - min_gain) or layout.error < _EXACT_FIT_ERROR:
            break
    return layout


def _move_each_item(D: FloatArray, layout: _Layout, branches: int) -> _Layout:
    """One round of coordinate descent: move each item in turn to its best point on any branch.

    Let x be the other items' coordinates for one branch (see `_coordinates`), and d their given
    distances to this item. At radius r the item's error is the sum of ``(|r - x| - d)**2``. Once
    we fix which items lie farther out than r, that is a parabola in r. Prefix sums over the items,
    from the outermost inwards, give the minimum of every such parabola at once.
    """
    branch, radius = layout.branch.copy(), layout.radius.copy()
    other_count, branch_ids = len(D) - 1, np.arange(branches)[:, None]
    order = np.argsort(-radius)
    for item in range(len(D)):
        radius[item] = 0  # At the centre, the item adds nothing to the sums.
        order = order[np.argsort(-radius[order], kind="stable")]  # Fast, as it is nearly sorted.
        d, r, is_on_branch = D[item, order], radius[order], branch[order] == branch_ids
        x = np.where(is_on_branch, r, -r)
        # For each branch and each k, the sums of d and of d * r over its items in `order[:k]`.
        outer_sums = np.zeros((2, branches, len(D) + 1))
        np.cumsum(is_on_branch * d, axis=1, out=outer_sums[0, :, 1:])
        np.cumsum(is_on_branch * (d * r), axis=1, out=outer_sums[1, :, 1:])
        # Each parabola is other_count * r**2 - 2 * linear_term * r, plus a constant.
        linear_term = (x.sum(axis=1) + d.sum())[:, None] - 2 * outer_sums[0]
        best_radius = np.maximum(linear_term, 0) / other_count
        cost = 2 * (x * d).sum(axis=1)[:, None] - 4 * outer_sums[1] - best_radius * linear_term
        branch[item], k = divmod(int(cost.argmin()), len(D) + 1)
        radius[item] = best_radius[branch[item], k]
    return _scored_layout(D, branch, radius)


def _refit_radii(D: FloatArray, layout: _Layout, branches: int) -> _Layout:
    """Fit all the radii at once by linear least squares, for the current order on each branch.

    This can move the centre, which moving one item at a time cannot.
    """
    _, branch, radius = layout
    size = len(D)
    coordinates = _coordinates(branch, radius)
    signed_sums = np.empty(size)
    for first_row in range(0, size, _BATCH_ROWS):
        rows = slice(first_row, first_row + _BATCH_ROWS)
        signed_sums[rows] = np.copysign(
            D[rows], radius[rows, None] - coordinates[branch[rows]]
        ).sum(axis=1)
    # An item's normal equation is:
    #   size * radius + (sum of all radii) - 2 * (sum of its branch's radii) = its signed sum.
    # Adding these up by branch gives a small system for the sums of the branches.
    branch_sizes = np.bincount(branch, minlength=branches)
    system = np.diag(size - 2.0 * branch_sizes) + branch_sizes[:, None]
    totals = np.linalg.lstsq(system, np.bincount(branch, signed_sums, branches), rcond=1e-12)[0]
    radius = (signed_sums + 2 * totals[branch] - totals.sum()) / size
    # An item with a negative radius has crossed the centre. It goes to the largest other branch.
    largest, second = np.argsort(-branch_sizes)[:2]
    past_centre = np.where(branch == largest, second, largest)
    return _scored_layout(D, np.where(radius < 0, past_centre, branch), np.abs(radius))


def _scored_layout(D: FloatArray, branch: IntArray, radius: FloatArray) -> _Layout:
    total = sum(float(np.square(errors).sum()) for errors in _residuals(D, branch, radius))
    return _Layout(total / D.size, branch, radius)


def _error(layout: _Layout) -> float:
    return layout.error


def _residuals(D: FloatArray, branch: IntArray, radius: FloatArray) -> Iterator[FloatArray]:
    """Yield the given distances minus the layout's distances, in batches of rows."""
    coordinates = _coordinates(branch, radius)
    for first_row in range(0, len(D), _BATCH_ROWS):
        rows = slice(first_row, first_row + _BATCH_ROWS)
        yield D[rows] - np.abs(radius[rows, None] - coordinates[branch[rows]])


def _coordinates(branch: IntArray, radius: FloatArray) -> FloatArray:
    """Shape (3, n): row b has each item's radius, negated unless the item is on branch b.

    A point at radius r on branch b is then ``abs(r - coordinates[b])`` away from the items.
    """
    return np.where(branch == np.arange(3)[:, None], radius, -radius)


def _skeleton(layout: _Layout) -> Skeleton:
    """Convert a layout to a tree by linking the items of each branch in order of radius."""
    centre = len(layout.radius)
    tips = [(centre, 0.0)] * 3
    edges: list[Edge] = []
    for item in np.argsort(layout.radius, kind="stable").tolist():
        branch, radius = layout.branch[item], float(layout.radius[item])
        edges.append((tips[branch][0], item, radius - tips[branch][1]))
        tips[branch] = item, radius
    if sum(tip != centre for tip, _ in tips) == 1:  # With one branch, no centre is needed.
        return Skeleton(centre, edges[0][1], edges[1:])
    return Skeleton(centre, centre, edges)
