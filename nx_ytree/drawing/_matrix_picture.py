"""Checks a matrix of distances, clusters it, and draws it on Matplotlib's axes."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.drawing import _canvas
from nx_ytree.exceptions import OptionError

_Floats: TypeAlias = NDArray[np.float64]

_MOST_NAMED = 60
_MOST_SMOOTHED = 300  # The best order of a tree's leaves takes cubic time.
_TREE_HEIGHT = 0.14  # As a share of the map's.
_SHAPE = "distances must be a condensed matrix, as from pairwise_distances, or a square one"


def as_matrix(distances: object) -> tuple[NDArray[np.generic], int]:
    """The array, with its values still unread, and its number of rows."""
    try:
        values = np.asarray(distances)
    except ValueError:
        raise OptionError(f"{_SHAPE}, but its rows differ in length.") from None
    rows = len(values) if values.ndim == 2 else (1 + math.isqrt(1 + 8 * values.size)) // 2
    if not rows or values.shape not in ((rows, rows), (rows * (rows - 1) // 2,)):
        raise OptionError(f"{_SHAPE}, but it has the shape {values.shape}.")
    return values, rows


def condensed(values: NDArray[np.generic]) -> _Floats:
    try:
        floats = values.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise OptionError(f"distances must be numbers that fit a float ({error}).") from None
    if len(wrong := floats[~((floats >= 0) & (floats < np.inf))]):
        raise OptionError(f"distances must be finite and zero or more, not {wrong[0]}.")
    if floats.ndim == 1:
        return floats
    if floats.diagonal().any() or not np.allclose(floats, floats.T, rtol=1e-9, atol=0):
        raise OptionError(
            "A square matrix must be symmetric, with zeros on its diagonal. "
            "Draw the distances among one set of rankings, not between two sets."
        )
    return squareform(floats, checks=False)


def draw(
    distances: _Floats,
    names: Sequence[object] | None,
    cluster: bool,
    bound: str | None,
    cmap: str,
    ax: Axes | None,
) -> Axes:
    if isinstance(cmap, str) and cmap not in colormaps:
        raise OptionError(f"There is no colour map {shown(cmap)}.{did_you_mean(cmap, colormaps)}")
    square = squareform(distances)
    rows = len(square)
    named = names is not None and rows <= _MOST_NAMED
    texts = [_canvas.label_text(name) for name in (names if names and named else [])]
    side = _canvas.widest(texts) + (5.5 if rows <= 30 else 7.5)
    ax = _canvas.axes_for(ax, (side + 0.5, side))
    order, top = list(range(rows)), -0.5
    if cluster and rows > 2:
        merges = hierarchy.linkage(distances, "average", optimal_ordering=rows <= _MOST_SMOOTHED)
        order = hierarchy.leaves_list(merges).tolist()
        square = square[np.ix_(order, order)]
        top = _draw_merges(ax, merges, order)
    highest = distances.max(initial=0) or 1
    image = ax.imshow(square, cmap, vmin=0, vmax=highest, interpolation_stage="data")
    ax.set_ylim(rows - 0.5, top)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    meaning = f"{bound.capitalize()} bound on the distance" if bound else "Distance"
    ax.figure.colorbar(image, ax=ax, label=meaning, shrink=0.7)
    if rows > _MOST_NAMED:
        ax.set(xticks=[], yticks=[], xlabel=f"{rows:,} rankings")
        return ax
    if not named:
        ax.set_xlabel("Ranking, counted from 1")
    ticks = [texts[row] if named else str(row + 1) for row in order]
    ax.set_xticks(range(rows), ticks, rotation=90 if named or rows > 20 else 0, **_canvas.PLAIN)
    ax.set_yticks(range(rows), ticks, **_canvas.PLAIN)
    _canvas.keep_apart(ax, ax.get_xticklabels(), 0)
    _canvas.keep_apart(ax, ax.get_yticklabels(), 1)
    return ax


def _draw_merges(ax: Axes, merges: _Floats, order: Sequence[int]) -> float:
    """Draw the clusters' tree above the map, and return the y of its top.

    SciPy's `dendrogram` recurses as deep as the tree, and needs axes of its own.
    """
    rows = len(order)
    scale = _TREE_HEIGHT * rows / (merges[:, 2].max() or 1)
    tops = [(float(column), -0.5) for column in np.argsort(order)]
    brackets = []
    for first, second, height, _ in merges:
        left, right, y = tops[int(first)], tops[int(second)], -0.5 - scale * height
        brackets.append([left, (left[0], y), (right[0], y), right])
        tops.append(((left[0] + right[0]) / 2, y))
    width = 0.9 if rows <= _MOST_NAMED else 0.4
    ax.add_collection(LineCollection(brackets, colors=_canvas.GREY, linewidths=width))
    return -0.5 - 1.05 * _TREE_HEIGHT * rows
