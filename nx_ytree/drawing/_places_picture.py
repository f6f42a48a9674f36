"""Draws a bar for each bloc and item, divided by place, on Matplotlib's axes."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.text import Text

from nx_ytree.drawing import _canvas
from nx_ytree.drawing._blocs import Bloc, share_text
from nx_ytree.drawing._canvas import GREY, PLAIN
from nx_ytree.model.types import FloatArray

_PITCH = 1.1  # From one bloc's bars to the next one's. A bar is 1 long.
_HALF_BAR = 0.42
_BRANCH_GAP = 0.3
_LEAST_NUMBERED = 0.14  # A shorter part of a bar has no room for its percentage.
_OUTLINE = "#B0B0B0"


class Row(NamedTuple):
    name: str
    branch: int | None  # Rows of one branch stand together,
    category: str  # beside its name, if it has one.


class PlaceTable(NamedTuple):
    shares: FloatArray  # By bloc, row and band. What is missing from 1 is unranked.
    bands: Sequence[str]
    rows: Sequence[Row]
    blocs: Sequence[Bloc]
    note: str


def inches(table: PlaceTable) -> tuple[float, float]:
    rows, blocs = table.rows, len(table.blocs)
    words = _canvas.widest(row.name for row in rows) + _canvas.widest(row.category for row in rows)
    row_height = 0.38 if any("\n" in row.name for row in rows) else 0.24
    bars = max(5, min(2.2 * blocs, 7 + 0.8 * blocs))
    return 0.5 + words + bars, 1.3 + row_height * (_heights(rows)[-1] + 1)


def draw(table: PlaceTable, ax: Axes | None) -> Axes:
    ax = _canvas.axes_for(ax, inches(table))
    shares, bands, rows, blocs, _ = table
    heights = _heights(rows)
    shades = [_shades(bloc.colour, len(bands)) for bloc in blocs]
    numbers: list[Text] = []
    for number, bloc_shares in enumerate(shares):
        numbers += _draw_bars(ax, number * _PITCH, heights, bloc_shares, shades[number])
    ax.set(xlim=(-0.01, len(blocs) * _PITCH - 0.09), ylim=(heights[-1] + 0.55, -0.55))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.set_yticks(heights, [row.name for row in rows], **PLAIN)
    titles = [bloc.title for bloc in blocs]
    ax.set_xticks(np.arange(len(blocs)) * _PITCH + 0.5, titles, fontweight="bold", **PLAIN)
    for title, bloc in zip(ax.get_xticklabels(), blocs, strict=True):
        title.set_color(_canvas.legible(bloc.colour))
    _explain_shades(ax, table, shades)
    _canvas.keep_apart(ax, ax.get_xticklabels(), 0, _PITCH)
    _canvas.keep_apart(ax, ax.get_yticklabels(), 1)
    _canvas.keep_apart(ax, _name_categories(ax, rows, heights), 1)
    _canvas.keep_fitted(ax, partial(_fit_numbers, ax, numbers, 0.75 * _canvas.font_size()))
    return ax


def _heights(rows: Sequence[Row]) -> list[float]:
    heights: list[float] = []
    for gaps, (_, members) in enumerate(groupby(rows, lambda row: row.branch)):
        heights += [len(heights) + at + gaps * _BRANCH_GAP for at, _ in enumerate(members)]
    return heights


def _shades(colour: str, count: int) -> list[str]:
    """From dark for the first place to pale for the last."""
    steps = np.linspace(-0.45, 0.85, count) if count > 2 else [-0.3, 0.45][:count]
    return [_canvas.blend(colour, "white" if step > 0 else "black", abs(step)) for step in steps]


def _draw_bars(
    ax: Axes, left: float, heights: Sequence[float], shares: FloatArray, shades: Sequence[str]
) -> list[Text]:
    parts, colours, numbers = [], [], []
    for y, row in zip(heights, shares, strict=True):
        for stop, share, shade in zip(left + row.cumsum(), row, shades, strict=True):
            parts.append(_box(stop - share, stop, y))
            colours.append(shade)
            if share >= _LEAST_NUMBERED:
                style = {"ha": "center", "va": "center_baseline", "color": _canvas.ink_on(shade)}
                numbers.append(
                    ax.text(stop - share / 2, y, share_text(share), style, in_layout=False)
                )
    ax.add_collection(PolyCollection(parts, facecolors=colours, linewidths=0))
    whole = [_box(left, left + 1, y) for y in heights]
    ax.add_collection(PolyCollection(whole, facecolors="none", edgecolors=_OUTLINE, linewidths=0.5))
    return numbers


def _box(left: float, right: float, y: float) -> list[tuple[float, float]]:
    low, high = y - _HALF_BAR, y + _HALF_BAR
    return [(left, low), (right, low), (right, high), (left, high)]


def _fit_numbers(ax: Axes, numbers: Sequence[Text], size: float) -> None:
    """Hide the percentages when they would not fit in their parts of the bars."""
    size = min(size, 0.8 * _canvas.pitch(ax, 1), _LEAST_NUMBERED * _canvas.pitch(ax, 0) / 2.2)
    for number in numbers:
        number.set(fontsize=size, visible=size >= 5)


def _explain_shades(ax: Axes, table: PlaceTable, shades: Sequence[Sequence[str]]) -> None:
    handles = [
        tuple(Patch(color=shade, lw=0) for shade in band) for band in zip(*shades[:4], strict=True)
    ]
    if (table.shares.sum(axis=2) < 1 - 1e-9).any():
        handles.append((Patch(facecolor=rcParams["axes.facecolor"], edgecolor=_OUTLINE, lw=0.5),))
    _canvas.key_under(ax, handles, [*table.bands, "unranked"][: len(handles)], table.note)


def _name_categories(ax: Axes, rows: Sequence[Row], heights: Sequence[float]) -> list[Text]:
    names: list[Text] = []
    for _, members in groupby(zip(rows, heights, strict=True), lambda pair: pair[0].branch):
        (first, *_), ys = zip(*members, strict=True)
        if first.category:
            where = ax.get_yaxis_transform()
            ax.plot(
                [1.008] * 2,
                [ys[0] - _HALF_BAR, ys[-1] + _HALF_BAR],
                color=GREY,
                lw=0.8,
                transform=where,
                clip_on=False,
            )
            style = {"va": "center", "color": GREY, "fontsize": "small", **PLAIN}
            names.append(
                ax.text(1.018, (ys[0] + ys[-1]) / 2, first.category, style, transform=where)
            )
    return names
