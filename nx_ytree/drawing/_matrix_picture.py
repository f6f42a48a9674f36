"""Checks a matrix of distances, clusters it, and draws it on Matplotlib's axes."""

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

_Bracket: TypeAlias = list[tuple[float, float]]

_MOST_NAMED = 60
_MOST_SMOOTHED = 300  # The best order of a tree's leaves takes cubic time.
_TREE_HEIGHT, _STRIP = 0.14, 0.035  # As shares of the map's height.
_FEWEST_TRIMMED = 200  # Among fewer distances, every extreme keeps its own colour.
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


def condensed(values: NDArray[np.generic]) -> FloatArray:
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
    meaning: str,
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
    order, top = np.arange(rows), -0.5
    if blocs:
        top -= _STRIP * rows
    if cluster:
        order, brackets = _clustered(square, blocs.of_row if blocs else np.zeros(rows, np.int64))
        square = square[np.ix_(order, order)]
        top = _draw_brackets(ax, brackets, top, rows)
    low, high, cut_ends = _colour_range(distances)
    image = ax.imshow(square, cmap, vmin=low, vmax=high, interpolation_stage="data")
    ax.figure.colorbar(image, ax=ax, label=meaning, shrink=0.7, extend=cut_ends)
    if blocs:
        _draw_strip(ax, blocs, blocs.of_row[order])
    ax.set(xlim=(-0.5, rows - 0.5), ylim=(rows - 0.5, top))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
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


def _colour_range(distances: FloatArray) -> tuple[float, float, str]:
    """Where most distances lie, and which of the colour bar's ends stand for more than that.

    Real rankings are all far apart, so a scale from the diagonal's 0 would show one even colour.
    """
    least, most = (distances.min(), distances.max()) if len(distances) else (0, 0)
    low, high = least, most
    if len(distances) >= _FEWEST_TRIMMED:
        low, high = np.quantile(distances, [0.02, 0.98], method="nearest")
    if low == high:
        low, high = 0, most or 1
    ends = [["neither", "max"], ["min", "both"]][bool(low > 0)][bool(high < most)]
    return low, high, ends


def _clustered(square: FloatArray, bloc_of_row: IntArray) -> tuple[IntArray, list[_Bracket]]:
    """The rows by bloc and then by average linkage, and the brackets of each bloc's tree.

    SciPy's `dendrogram` recurses as deep as the tree, and needs axes of its own.
    """
    order: list[int] = []
    brackets = []
    for bloc in np.unique(bloc_of_row):
        members = np.flatnonzero(bloc_of_row == bloc)
        if len(members) > 2:
            among = squareform(square[np.ix_(members, members)], checks=False)
            is_smoothed = len(members) <= _MOST_SMOOTHED
            merges = hierarchy.linkage(among, "average", optimal_ordering=is_smoothed)
            leaves = hierarchy.leaves_list(merges)
            tops = [(float(len(order) + column), 0.0) for column in np.argsort(leaves)]
            for first, second, height, _ in merges:
                left, right = tops[int(first)], tops[int(second)]
                brackets.append([left, (left[0], height), (right[0], height), right])
                tops.append(((left[0] + right[0]) / 2, height))
            members = members[leaves]
        order += members.tolist()
    return np.array(order), brackets


def _draw_brackets(ax: Axes, brackets: Sequence[_Bracket], base: float, rows: int) -> float:
    """Draw the clusters' trees upwards from `base`, and return the y of their top."""
    if not brackets:
        return base
    corners = np.array(brackets)
    heights = corners[..., 1] / (corners[..., 1].max() or 1)
    corners[..., 1] = base - _TREE_HEIGHT * rows * heights
    width = 0.9 if rows <= _MOST_NAMED else 0.4
    ax.add_collection(LineCollection(list(corners), colors=_canvas.GREY, linewidths=width))
    return base - 1.05 * _TREE_HEIGHT * rows


def _draw_strip(ax: Axes, blocs: Blocs, bloc_of_column: IntArray) -> None:
    """Each column's bloc as a colour above it, and a key to the colours."""
    height = _STRIP * len(bloc_of_column)
    starts = np.flatnonzero(np.diff(bloc_of_column, prepend=-1))
    widths = np.diff(starts, append=len(bloc_of_column))
    ax.broken_barh(
        list(zip(starts - 0.5, widths, strict=True)),
        (-0.5 - height, 0.8 * height),
        facecolors=[blocs.each[number].colour for number in bloc_of_column[starts]],
        linewidths=0,
    )
    legend = ax.legend(
        [Patch(color=bloc.colour) for bloc in blocs.each],
        [bloc.name for bloc in blocs.each],
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=min(
            len(blocs.each), max(1, int(5 / (0.6 + _canvas.widest(b.name for b in blocs.each))))
        ),
        frameon=False,
        handlelength=1,
    )
    for text in legend.get_texts():
        text.set(**_canvas.PLAIN)
