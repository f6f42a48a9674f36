"""Draws rankings as dots, and names each bloc beside them, on Matplotlib's axes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from nx_ytree.drawing import _canvas
from nx_ytree.drawing._blocs import Bloc
from nx_ytree.drawing._canvas import GREY
from nx_ytree.drawing._label_placement import Label, Placer, Points, frame
from nx_ytree.model.types import FloatArray, IntArray

# Areas in square points: of all the dots together, and of the largest and the smallest.
_ALL_DOTS, _LARGEST_DOT, _SMALLEST_DOT = 26_000, 1_200, 0.8
_LARGEST_IN_KEY = 200


class Dots(NamedTuple):
    points: Points
    voters: FloatArray
    blocs: IntArray


class Key(NamedTuple):
    """A bloc's name on the map."""

    bloc: Bloc
    dot: int | None  # Its typical ballot.
    lines: Sequence[str]  # That ballot in words.


class BallotMap(NamedTuple):
    dots: Dots
    keys: Sequence[Key]
    note: str


def inches(ballot_map: BallotMap) -> tuple[float, float]:
    keys = ballot_map.keys
    words = _canvas.widest(line for key in keys for line in (key.bloc.title, *key.lines))
    in_column = math.ceil(sum(bool(key.lines) for key in keys) / 2)
    height = max(5.8, 1.4 + 0.95 * in_column)
    return max(7, 0.2 + height + 2 * words), height


def draw(ballot_map: BallotMap, ax: Axes | None) -> Axes:
    ax = _canvas.axes_for(ax, inches(ballot_map))
    dots, keys, note = ballot_map
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    area = min(_ALL_DOTS / dots.voters.sum(), _LARGEST_DOT / dots.voters.max())
    area = min(area, 20 if dots.voters.max() >= 10 else 45)  # Of one voter.
    _draw_dots(ax, dots, area, [key.bloc.colour for key in keys])
    _explain(ax, dots.voters.max(), area, note)
    corners = _corners(dots.points)
    marked = [
        (key, _middle_of(dots, number) if key.dot is None else complex(dots.points[key.dot]))
        for number, key in enumerate(keys)
        if key.dot is not None or (key.bloc.share and len(keys) > 1)
    ]
    spots = _spots_beside([point for _, point in marked], corners)
    labels = [
        _name(ax, key, point, *spot) for (key, point), spot in zip(marked, spots, strict=True)
    ]
    frame(ax, labels, corners)
    _canvas.keep_fitted(ax, Placer(ax, labels, [], []))
    return ax


def _draw_dots(ax: Axes, dots: Dots, area: float, colours: Sequence[str]) -> None:
    order = np.argsort(-dots.voters, kind="stable")  # So that no dot hides a smaller one.
    areas = np.maximum(area * dots.voters[order], _SMALLEST_DOT)
    ax.scatter(
        dots.points.real[order],
        dots.points.imag[order],
        s=areas,
        c=to_rgba_array(colours)[dots.blocs[order]],
        alpha=0.6,
        edgecolors=rcParams["axes.facecolor"],
        linewidths=np.where(areas > 20, 0.5, 0).tolist(),
        rasterized=len(order) > 5_000,
        clip_on=False,
    )


def _explain(ax: Axes, most_voters: float, area: float, note: str) -> None:
    powers = (10**power for power in range(len(str(int(most_voters)))) if most_voters > 1)
    sizes = [size for size in powers if _SMALLEST_DOT <= size * area <= _LARGEST_IN_KEY][-3:]
    handles = [
        Line2D([], [], ls="", marker="o", ms=math.sqrt(size * area), mew=0, color=GREY, alpha=0.6)
        for size in sizes
    ]
    _canvas.key_under(ax, handles, [f"{size:,} voter{'s' * (size > 1)}" for size in sizes], note)


def _corners(points: Points) -> tuple[complex, complex]:
    """A box round the dots, which is never so flat that labels could not stand beside it."""
    low = complex(points.real.min(), points.imag.min())
    high = complex(points.real.max(), points.imag.max())
    span = abs(high - low) or 1
    half = complex((high - low).real, max((high - low).imag, 0.6 * span)) / 2 + span * (
        0.035 + 0.01j
    )
    return (low + high) / 2 - half, (low + high) / 2 + half


def _middle_of(dots: Dots, bloc: int) -> complex:
    return complex(np.average(dots.points, weights=dots.voters * (dots.blocs == bloc)))


def _spots_beside(
    points: Sequence[complex], corners: tuple[complex, complex]
) -> list[tuple[complex, int]]:
    """For each point, a spot on the box's left (-1) or right (1), about level with it."""
    low, high = corners
    from_left = sorted(range(len(points)), key=lambda at: points[at].real)
    on_left = sum(point.real < (low + high).real / 2 for point in points)
    most = max(2, math.ceil(len(points) / 2))
    on_left = min(max(on_left, len(points) - most), most)
    spots = {}
    for column, x, side in (
        (from_left[:on_left], low.real, -1),
        (from_left[on_left:], high.real, 1),
    ):
        pitch = (high - low).imag / max(len(column), 3)
        floor = low.imag + pitch / 2
        for rank, at in enumerate(sorted(column, key=lambda at: points[at].imag)):
            ceiling = high.imag - pitch * (len(column) - rank - 0.5)
            y = min(max(points[at].imag, floor), ceiling)
            spots[at], floor = (complex(x, y), side), y + pitch
    return [spots[at] for at in range(len(points))]


def _name(ax: Axes, key: Key, point: complex, spot: complex, side: int) -> Label:
    """A label, with a line to the bloc's typical ballot or else to its middle."""
    colour = _canvas.legible(key.bloc.colour)
    ax.plot(
        [point.real, spot.real],
        [point.imag, spot.imag],
        color=colour,
        linewidth=0.9,
        marker="P" if key.dot is None else "D",
        markevery=[0],
        markersize=7,
        markerfacecolor=rcParams["axes.facecolor"],
        markeredgewidth=1.5,
    )
    title = _canvas.floating_text(ax, key.bloc.title, spot)
    title.set(color=colour, fontweight="bold")
    if not key.lines:
        return Label(title, spot, side)
    ballot = _canvas.floating_text(ax, "\n".join(key.lines), spot, 0.9 * _canvas.font_size())
    ballot.set_multialignment("left")
    return Label(title, spot, side, caption=ballot, is_flush_left=True)
