"""A table of mean places, with a row for each group. It replaces the bars if there are many groups.

Many groups differ too little to compare by eye as bars, so each cell is coloured by its difference
from all the voters.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.text import Text

from nx_ytree.drawing import _canvas
from nx_ytree.drawing._blocs import CHANCE_ERRORS, Voters
from nx_ytree.drawing._canvas import GREY, PLAIN_TEXT
from nx_ytree.model.types import FloatArray, IntArray

_CELL_INCHES = (0.46, 0.25)
_LABEL_ANGLE = 45
_COLOUR_BAR_INCHES = 2.5
# The colour scale covers the groups of this share of the voters, times the margin.
_SCALED_VOTERS, _SCALE_MARGIN = 0.95, 1.5
_MIN_FONT_SIZE = 5  # Smaller numbers are hidden, since they could not be read.


class Grid(NamedTuple):
    """Everything that `draw` needs. The first row is that of all the voters."""

    means: FloatArray  # Shape (groups, items).
    shifts: FloatArray  # The differences to colour, with the same shape.
    groups: Sequence[str]
    voters: Sequence[int]
    items: Sequence[str]
    note: str


def grid(voters: Voters, codes: IntArray, items: Sequence[str], note: str) -> Grid:
    """Compute the mean places of the items that have these codes and names."""
    places, blocs = voters.places, voters.blocs
    drawn = np.flatnonzero(places.sizes)
    means = places.mean_places()[drawn][:, codes]
    shifts, errors = (table[drawn][:, codes] for table in places.shifts())
    shifts[np.abs(shifts) <= CHANCE_ERRORS * errors] = 0
    return Grid(
        np.vstack([np.average(means, axis=0, weights=places.sizes[drawn]), means]),
        np.vstack([np.zeros(len(codes)), shifts]),
        ["All voters", *(blocs[number].name for number in drawn)],
        [voters.total, *(blocs[number].voters or 0 for number in drawn)],
        items,
        "Each number is a mean place, with unranked items tied last. Voters are in brackets.\n"
        f"Only differences of more than {CHANCE_ERRORS} standard errors are coloured.{note}",
    )


def figure_size(grid: Grid) -> tuple[float, float]:
    """Return the size of a new figure for the grid."""
    (rows, columns), (width, height) = grid.means.shape, _CELL_INCHES
    slant = 0.72 * _canvas.estimated_inches(grid.items)
    margins = 2 + _canvas.estimated_inches(grid.groups)
    return margins + max(width * columns, 4), 1 + slant + height * rows


def draw(grid: Grid, ax: Axes | None) -> Axes:
    """Draw the grid, and return the axes."""
    ax = _canvas.axes_for(ax, figure_size(grid))
    rows, columns = grid.means.shape
    shifts = grid.shifts
    # A few tiny groups would stretch the scale until the others had no colour.
    largest = np.abs(shifts).max(axis=1)
    order = np.argsort(largest)
    below = np.cumsum(np.array([0, *grid.voters[1:]], float)[order])
    limit = _SCALE_MARGIN * largest[order[np.searchsorted(below, _SCALED_VOTERS * below[-1])]]
    limit = limit or largest.max() or 1
    mesh = ax.pcolormesh(
        range(columns), range(rows), shifts, cmap="RdBu", vmin=-limit, vmax=limit, lw=1
    )
    mesh.set_edgecolor(ax.get_facecolor())
    fills, numbers = mesh.to_rgba(shifts).tolist(), []
    for (row, column), mean in np.ndenumerate(grid.means):
        colour = _canvas.text_colour_on(to_hex(fills[row][column]))
        style = {"color": colour, "fontweight": "normal" if row else "bold"}
        numbers.append(
            ax.text(column, row, f"{mean:.1f}", style, ha="center", va="center", in_layout=False)
        )
    ax.axhline(0.5, color=GREY, lw=0.8)
    ax.set_ylim(rows - 0.5, -0.5)
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    slanted = {"rotation": _LABEL_ANGLE, "ha": "left", "rotation_mode": "anchor", **PLAIN_TEXT}
    ax.set_xticks(range(columns), grid.items, **slanted)
    names = [f"{name} ({size:,})" for name, size in zip(grid.groups, grid.voters, strict=True)]
    ax.set_yticks(range(rows), names, **PLAIN_TEXT)
    ax.get_yticklabels()[0].set_fontweight("bold")
    _canvas.legend_below(ax, [], [], grid.note)
    length = min(1, _COLOUR_BAR_INCHES / (_CELL_INCHES[1] * rows))
    bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.02, 0, 0.02, length)), extend="both")
    bar.set_label("Places higher than among all voters", fontsize="small")
    bar.ax.tick_params(labelsize="small")
    bar.ax.spines[:].set_visible(False)
    _canvas.prevent_overlap(ax, ax.get_yticklabels(), 1)
    _canvas.fit_on_draw(ax, partial(_fit_numbers, ax, numbers, 0.8 * _canvas.font_size()))
    return ax


def _fit_numbers(ax: Axes, numbers: Sequence[Text], size: float) -> None:
    """Shrink the numbers to fit their cells, and hide them if they become too small."""
    ems = 0.7 * max(len(number.get_text()) for number in numbers)
    size = min(size, 0.8 * _canvas.points_per_unit(ax, 1), _canvas.points_per_unit(ax, 0) / ems)
    for number in numbers:
        number.set(fontsize=size, visible=size >= _MIN_FONT_SIZE)
