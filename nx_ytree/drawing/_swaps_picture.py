"""Draws swaps as a wiring diagram: each item is a line, and each swap is a crossing.

In data coordinates, step k is at x = k, and rows are one unit apart.
"""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text

from nx_ytree.drawing import _canvas
from nx_ytree.drawing._canvas import COLOURS, GREY, PLAIN_TEXT, label_text, number_text
from nx_ytree.drawing.replay import Replay
from nx_ytree.model.transform import Transform
from nx_ytree.model.types import Node

_SPARE_GAP = 0.4  # Between the ranking and the spare rows below it.
_HALF_CROSSING = 0.36  # Half the width of a crossing. Below 0.5, so that crossings stay separate.
_MAX_STEP_LABELS = 40  # With more steps, only every second, third, etc. is labelled.
_NAME_GAP = 6  # Between a line's end and its name, in points.
_MAX_NAME_WIDTH = 0.32  # For the names at each end, as a fraction of the width of the axes.


class _Strand(NamedTuple):
    """One item's line."""

    name: str
    is_ranked: bool
    xs: list[float]
    ys: list[float]


def draw(
    replay: Replay,
    transform: Transform[Node],
    places: Sequence[Hashable],
    colours: Sequence[int | None],
    ax: Axes | None,
) -> Axes:
    """Draw the swaps, and return the axes.

    `places` labels the rows of the ranking. `colours` has an index into `COLOURS` for each item, or
    None for grey.
    """
    ranked, spare = len(replay.items), [label_text(node) for node in replay.unranked]
    on_items = transform.on == "items"
    names = [*map(label_text, replay.items), *(spare if on_items else ["(empty)"] * len(spare))]
    rows = [*map(label_text, places), *(["unranked"] * len(spare) if on_items else spare)]
    heights = [row + _SPARE_GAP * (row >= ranked) for row in range(len(rows))]
    ax = _canvas.axes_for(ax, _figure_size(names, rows, len(transform)))
    end = len(transform) + 1
    strands = _strands(replay, names, heights, end)
    texts = []
    for strand, number in zip_longest(strands, colours):
        colour = GREY if number is None else COLOURS[number % len(COLOURS)]
        dashes = "-" if strand.is_ranked else "--"
        ax.plot(strand.xs, strand.ys, f"o{dashes}", color=colour, ms=4, markevery=[0, -1], lw=1.8)
        texts.append(_add_name(ax, strand.name, 0, strand.ys[0], colour))
        texts.append(_add_name(ax, strand.name, end, strand.ys[-1], colour))
    if spare:
        ax.axhspan(heights[ranked] - 0.5, heights[-1] + 0.5, color=GREY, alpha=0.12, linewidth=0)
    ax.set_ylim(max(heights, default=0) + 0.6, -0.6)
    ax.set_yticks(heights, rows, **PLAIN_TEXT)
    ax.set_ylabel("Place")
    ax.set_title(_title(transform), fontsize="medium")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    _canvas.fit_on_draw(ax, partial(_fit_names, ax, texts, end, _canvas.font_size()))
    _label_steps(ax, transform)
    _canvas.prevent_overlap(ax, ax.get_yticklabels(), 1)
    return ax


def _figure_size(names: Sequence[str], rows: Sequence[str], steps: int) -> tuple[float, float]:
    """Return the size of a new figure, which grows with the rows and the steps up to a limit."""
    row_height = 0.42 if any("\n" in text for text in [*names, *rows]) else 0.3
    label_width = 2 * _canvas.estimated_inches(names) + _canvas.estimated_inches(rows)
    crossings = min(0.5 * max(steps, 4), 11)
    return max(5.5, 1.2 + label_width + crossings), 1.3 + min(row_height * len(rows), 40)


def _strands(
    replay: Replay, names: Sequence[str], heights: Sequence[float], end: int
) -> list[_Strand]:
    """Return the line of each row's initial content, from x = 0 to x = `end`."""
    strands = [
        _Strand(name, row < len(replay.items), [0], [heights[row]])
        for row, name in enumerate(names)
    ]
    in_row = list(strands)
    # A crossing is half a period of a sine wave.
    across = np.linspace(-1, 1, 21)
    eased = (1 + np.sin(across * np.pi / 2)) / 2
    for step, (first, second) in enumerate(replay.exchanged_rows(), start=1):
        for old, new in ((first, second), (second, first)):
            in_row[old].xs.extend(step + _HALF_CROSSING * across)
            in_row[old].ys.extend(heights[old] * (1 - eased) + heights[new] * eased)
        in_row[first], in_row[second] = in_row[second], in_row[first]
    for strand in strands:
        strand.xs.append(end)
        strand.ys.append(strand.ys[-1])
    return strands


def _add_name(ax: Axes, name: str, x: float, y: float, colour: str) -> Text:
    return ax.annotate(
        name,
        (x, y),
        xytext=(_NAME_GAP if x else -_NAME_GAP, 0),
        textcoords="offset points",
        ha="left" if x else "right",
        va="center",
        color=_canvas.legible_colour(colour),
        in_layout=False,
        **PLAIN_TEXT,
    )


def _fit_names(ax: Axes, names: Sequence[Text], end: int, max_size: float) -> None:
    """Shrink the names and widen the x limits, so that the names are inside the axes."""
    width = _canvas.axes_size(ax)[0]
    _canvas.shrink_to_fit(
        names, (_MAX_NAME_WIDTH * width - 2 * _NAME_GAP, _canvas.points_per_unit(ax, 1)), max_size
    )
    margin = max((_canvas.text_size(name)[0] for name in names), default=0) + 2 * _NAME_GAP
    spare = end * margin / max(width - 2 * margin, 1)
    ax.set_xlim(-spare, end + spare)


def _label_steps(ax: Axes, transform: Transform[Node]) -> None:
    """Label the x axis with the number and the cost of each step."""
    stride = math.ceil(len(transform) / _MAX_STEP_LABELS) or 1
    steps = range(stride, len(transform) + 1, stride)
    costs = [number_text(transform.swaps[step - 1].cost, 3) for step in steps]
    texts = [f"{step}\n({cost})" for step, cost in zip(steps, costs, strict=True)]
    ax.set_xticks(steps, texts)
    if steps:
        ax.set_xlabel("Step (cost)")
    _canvas.prevent_overlap(ax, ax.get_xticklabels(), 0, stride)


def _title(transform: Transform[Node]) -> str:
    swaps = f"{len(transform):,} swap{'' if len(transform) == 1 else 's'}"
    proved = (
        "the least possible"
        if transform.is_optimal
        else f"an upper bound; lower bound {number_text(transform.lower_bound)}"
    )
    return f"{swaps}, total cost {number_text(transform.cost)} ({proved})"
