"""Draws swaps as lines that cross, on Matplotlib's axes."""

import math
from collections.abc import Hashable, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text

from nx_ytree.drawing import _canvas
from nx_ytree.drawing._canvas import COLOURS, GREY, PLAIN, label_text, number_text
from nx_ytree.drawing.replay import Replay
from nx_ytree.model.transform import Transform
from nx_ytree.model.types import Node

_SPARE_GAP = 0.4  # Between the ranking and the rows under it.
_HALF_CROSSING = 0.36
_MOST_STEPS_NAMED = 40
_NAME_GAP = 6  # In points.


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
    ranked, spare = len(replay.items), [label_text(node) for node in replay.unranked]
    on_items = transform.on == "items"
    names = [*map(label_text, replay.items), *(spare if on_items else ["(empty)"] * len(spare))]
    rows = [*map(label_text, places), *(["unranked"] * len(spare) if on_items else spare)]
    heights = [row + _SPARE_GAP * (row >= ranked) for row in range(len(rows))]
    ax = _canvas.axes_for(ax, _inches(names, rows, len(transform)))
    end = len(transform) + 1
    strands = _strands(replay, names, heights, end)
    texts = []
    for strand, number in zip_longest(strands, colours):
        colour = GREY if number is None else COLOURS[number % len(COLOURS)]
        dashes = "-" if strand.is_ranked else "--"
        ax.plot(strand.xs, strand.ys, f"o{dashes}", color=colour, ms=4, markevery=[0, -1], lw=1.8)
        texts.append(_name(ax, strand.name, 0, strand.ys[0], colour))
        texts.append(_name(ax, strand.name, end, strand.ys[-1], colour))
    if spare:
        ax.axhspan(heights[ranked] - 0.5, heights[-1] + 0.5, color=GREY, alpha=0.12, linewidth=0)
    ax.set_ylim(max(heights, default=0) + 0.6, -0.6)
    ax.set_yticks(heights, rows, **PLAIN)
    ax.set_ylabel("Place")
    ax.set_title(_title(transform), fontsize="medium")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    _canvas.keep_fitted(ax, partial(_fit_names, ax, texts, end, _canvas.font_size()))
    _name_steps(ax, transform)
    _canvas.keep_apart(ax, ax.get_yticklabels(), 1)
    return ax


def _inches(names: Sequence[str], rows: Sequence[str], steps: int) -> tuple[float, float]:
    row_height = 0.42 if any("\n" in text for text in [*names, *rows]) else 0.3
    words = 2 * _canvas.widest(names) + _canvas.widest(rows)
    crossings = min(0.5 * max(steps, 4), 11)
    return max(5.5, 1.2 + words + crossings), 1.3 + min(row_height * len(rows), 40)


def _strands(
    replay: Replay, names: Sequence[str], heights: Sequence[float], end: int
) -> list[_Strand]:
    strands = [
        _Strand(name, row < len(replay.items), [0], [heights[row]])
        for row, name in enumerate(names)
    ]
    in_row = list(strands)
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


def _name(ax: Axes, name: str, x: float, y: float, colour: str) -> Text:
    return ax.annotate(
        name,
        (x, y),
        xytext=(_NAME_GAP if x else -_NAME_GAP, 0),
        textcoords="offset points",
        ha="left" if x else "right",
        va="center",
        color=_canvas.legible(colour),
        in_layout=False,
        **PLAIN,
    )


def _fit_names(ax: Axes, names: Sequence[Text], end: int, largest: float) -> None:
    """Keep the names inside the axes, where the figure's edge cannot cut them off."""
    width = _canvas.room_in(ax)[0]
    _canvas.shrink(names, (0.32 * width - 2 * _NAME_GAP, _canvas.pitch(ax, 1)), largest)
    margin = max((_canvas.size_of(name)[0] for name in names), default=0) + 2 * _NAME_GAP
    spare = end * margin / max(width - 2 * margin, 1)
    ax.set_xlim(-spare, end + spare)


def _name_steps(ax: Axes, transform: Transform[Node]) -> None:
    every = math.ceil(len(transform) / _MOST_STEPS_NAMED) or 1
    steps = range(every, len(transform) + 1, every)
    costs = [number_text(transform.swaps[step - 1].cost, 3) for step in steps]
    texts = [f"{step}\n({cost})" for step, cost in zip(steps, costs, strict=True)]
    ax.set_xticks(steps, texts)
    if steps:
        ax.set_xlabel("Step (cost)")
    _canvas.keep_apart(ax, ax.get_xticklabels(), 0, every)


def _title(transform: Transform[Node]) -> str:
    swaps = f"{len(transform):,} swap{'' if len(transform) == 1 else 's'}"
    proved = (
        "the least possible"
        if transform.is_optimal
        else f"an upper bound; lower bound {number_text(transform.lower_bound)}"
    )
    return f"{swaps}, total cost {number_text(transform.cost)} ({proved})"
