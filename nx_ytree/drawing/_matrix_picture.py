"""Draws a distance matrix as a heat map, ordered by average-linkage (UPGMA) clustering."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch
from numpy.typing import NDArray
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.drawing import _canvas
from nx_ytree.drawing._blocs import Blocs
from nx_ytree.exceptions import OptionError
from nx_ytree.model.types import FloatArray, IntArray

# One merge of a dendrogram: the four corners of the line that joins two clusters.
_Bracket: TypeAlias = list[tuple[float, float]]

# With more rows, the labels would be too small to read.
_MAX_LABELLED_ROWS = 60
# SciPy's optimal leaf ordering takes cubic time, so larger blocs keep the default order.
_MAX_OPTIMALLY_ORDERED = 300
_DENDROGRAM_HEIGHT, _STRIP_HEIGHT = 0.14, 0.035  # As fractions of the heat map's height.
# Outliers would compress the colour scale, so it covers only these quantiles if there are enough.
_COLOUR_QUANTILES = (0.02, 0.98)
_MIN_DISTANCES_TO_TRIM = 200
_LEGEND_INCHES = 5  # The legend wraps at about the width of the smallest heat map.
_EXPECTED_SHAPE = (
    "distances must be a condensed matrix, as from pairwise_distances, or a square one"
)


def as_matrix(distances: object) -> tuple[NDArray[np.generic], int]:
    """Check the shape of a condensed or square matrix. Return it as an array, and its row count.

    The values are not read, so that a matrix that is too large can be rejected cheaply.
    """
    try:
        values = np.asarray(distances)
    except ValueError:
        raise OptionError(f"{_EXPECTED_SHAPE}, but its rows differ in length.") from None
    rows = len(values) if values.ndim == 2 else (1 + math.isqrt(1 + 8 * values.size)) // 2
    if not rows or values.shape not in ((rows, rows), (rows * (rows - 1) // 2,)):
        raise OptionError(f"{_EXPECTED_SHAPE}, but it has the shape {values.shape}.")
    return values, rows


def condensed(values: NDArray[np.generic]) -> FloatArray:
    """Check that the values are distances, and return them as a condensed matrix of floats."""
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
    distances: FloatArray,
    names: Sequence[object] | None,
    blocs: Blocs | None,
    cluster: bool,
    colour_bar_label: str,
    cmap: str,
    ax: Axes | None,
) -> Axes:
    """Draw a condensed matrix, and return the axes. See `draw_matrix` for the options."""
    if isinstance(cmap, str) and cmap not in colormaps:
        raise OptionError(f"There is no colour map {shown(cmap)}.{did_you_mean(cmap, colormaps)}")
    square = squareform(distances)
    rows = len(square)
    named = names is not None and rows <= _MAX_LABELLED_ROWS
    texts = [_canvas.label_text(name) for name in (names if names and named else [])]
    side = _canvas.estimated_inches(texts) + (5.5 if rows <= 30 else 7.5)
    ax = _canvas.axes_for(ax, (side + 0.5, side))
    order, top = np.arange(rows), -0.5
    if blocs:
        top -= _STRIP_HEIGHT * rows
    if cluster:
        order, brackets = _cluster(square, blocs.of_row if blocs else np.zeros(rows, np.int64))
        square = square[np.ix_(order, order)]
        top = _draw_dendrogram(ax, brackets, top, rows)
    low, high, extend = _colour_range(distances)
    image = ax.imshow(square, cmap, vmin=low, vmax=high, interpolation_stage="data")
    ax.figure.colorbar(image, ax=ax, label=colour_bar_label, shrink=0.7, extend=extend)
    if blocs:
        _draw_strip(ax, blocs, blocs.of_row[order])
    ax.set(xlim=(-0.5, rows - 0.5), ylim=(rows - 0.5, top))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    if rows > _MAX_LABELLED_ROWS:
        ax.set(xticks=[], yticks=[], xlabel=f"{rows:,} rankings")
        return ax
    if not named:
        ax.set_xlabel("Ranking, counted from 1")
    ticks = [texts[row] if named else str(row + 1) for row in order]
    ax.set_xticks(
        range(rows), ticks, rotation=90 if named or rows > 20 else 0, **_canvas.PLAIN_TEXT
    )
    ax.set_yticks(range(rows), ticks, **_canvas.PLAIN_TEXT)
    _canvas.prevent_overlap(ax, ax.get_xticklabels(), 0)
    _canvas.prevent_overlap(ax, ax.get_yticklabels(), 1)
    return ax


def _colour_range(distances: FloatArray) -> tuple[float, float, str]:
    """Return the limits of the colour scale, and the `extend` argument of the colour bar.

    Real rankings are all far apart, so a scale that started at 0 would show almost one colour.
    """
    smallest, largest = (distances.min(), distances.max()) if len(distances) else (0, 0)
    low, high = smallest, largest
    if len(distances) >= _MIN_DISTANCES_TO_TRIM:
        low, high = np.quantile(distances, _COLOUR_QUANTILES, method="nearest")
    if low == high:
        low, high = 0, largest or 1
    if low > 0:  # The diagonal's zeros are below the scale.
        return low, high, "both" if high < largest else "min"
    return low, high, "max" if high < largest else "neither"


def _cluster(square: FloatArray, bloc_of_row: IntArray) -> tuple[IntArray, list[_Bracket]]:
    """Return the order of the rows, by bloc and then by average linkage, and the dendrograms.

    SciPy's `dendrogram` is not used, because it recurses as deep as the tree and needs its own
    axes.
    """
    order: list[int] = []
    brackets = []
    for bloc in np.unique(bloc_of_row):
        members = np.flatnonzero(bloc_of_row == bloc)
        if len(members) > 2:
            within_bloc = squareform(square[np.ix_(members, members)], checks=False)
            is_small = len(members) <= _MAX_OPTIMALLY_ORDERED
            merges = hierarchy.linkage(within_bloc, "average", optimal_ordering=is_small)
            leaves = hierarchy.leaves_list(merges)
            cluster_tops = [(float(len(order) + column), 0.0) for column in np.argsort(leaves)]
            for first, second, height, _ in merges:
                left, right = cluster_tops[int(first)], cluster_tops[int(second)]
                brackets.append([left, (left[0], height), (right[0], height), right])
                cluster_tops.append(((left[0] + right[0]) / 2, height))
            members = members[leaves]
        order += members.tolist()
    return np.array(order), brackets


def _draw_dendrogram(ax: Axes, brackets: Sequence[_Bracket], base: float, rows: int) -> float:
    """Draw the dendrograms upwards from y = `base`, and return the y of their top."""
    if not brackets:
        return base
    corners = np.array(brackets)
    heights = corners[..., 1] / (corners[..., 1].max() or 1)
    corners[..., 1] = base - _DENDROGRAM_HEIGHT * rows * heights
    width = 0.9 if rows <= _MAX_LABELLED_ROWS else 0.4
    ax.add_collection(LineCollection(list(corners), colors=_canvas.GREY, linewidths=width))
    return base - 1.05 * _DENDROGRAM_HEIGHT * rows


def _draw_strip(ax: Axes, blocs: Blocs, bloc_of_column: IntArray) -> None:
    """Draw a strip above the heat map with the colour of each column's bloc, and its legend."""
    height = _STRIP_HEIGHT * len(bloc_of_column)
    starts = np.flatnonzero(np.diff(bloc_of_column, prepend=-1))
    widths = np.diff(starts, append=len(bloc_of_column))
    ax.broken_barh(
        list(zip(starts - 0.5, widths, strict=True)),
        (-0.5 - height, 0.8 * height),
        facecolors=[blocs.each[number].colour for number in bloc_of_column[starts]],
        linewidths=0,
    )
    entry_inches = 0.6 + _canvas.estimated_inches(bloc.name for bloc in blocs.each)
    legend = ax.legend(
        [Patch(color=bloc.colour) for bloc in blocs.each],
        [bloc.name for bloc in blocs.each],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=min(len(blocs.each), max(1, int(_LEGEND_INCHES / entry_inches))),
        frameon=False,
        handlelength=1,
    )
    for text in legend.get_texts():
        text.set(**_canvas.PLAIN_TEXT)
