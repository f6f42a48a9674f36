"""Puts each label near its point and clear of the others. Sizes are in points, as complex."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation
from numpy.typing import NDArray

from nx_ytree.drawing._canvas import GREY, points_per_pixel, room_in, size_of

Points: TypeAlias = NDArray[np.complex128]

GAP = 5.0  # Between a point and a label beside it.
_LEADING = 1.5  # Between a text and its caption.
_PADDING = 1.5 + 1j
_RINGS = [GAP, 11, 16, 22, 30, 40, 52, 66, 82, 100, 125, 160, 220, 300]
# The spots to try: the point itself, and then rings around it.
_GAPS = np.append(0, np.repeat(_RINGS, 24))
_DIRECTIONS = np.append(0, np.tile(np.exp(2j * np.pi * np.arange(24) / 24), len(_RINGS)))
_MOST_OBSTACLES = 2_500


class Label(NamedTuple):
    text: Annotation
    point: complex  # In data coordinates.
    side: complex  # The direction in which it would best stand.
    may_cover: bool = False  # Whether it is better still on the point itself.
    caption: Annotation | None = None  # Stands under the text, and has the same point.
    is_flush_left: bool = False  # Otherwise the text and its caption are centred.

    def half_size(self) -> complex:
        widths, heights = zip(*map(size_of, self._texts()), strict=True)
        return complex(max(widths), sum(heights) + _LEADING * (len(heights) - 1)) / 2

    def move(self, offset: complex) -> None:
        """Put the middle of the label this far from its point."""
        half = self.half_size()
        top = offset.imag + half.imag
        for text in self._texts():
            width, height = size_of(text)
            x = offset.real - (half.real - width / 2 if self.is_flush_left else 0)
            text.xyann = (x, top - height / 2)
            top -= height + _LEADING

    def _texts(self) -> list[Annotation]:
        return [self.text, self.caption] if self.caption else [self.text]


class Placer:
    """Places labels in the order given, each at the best of a few hundred spots."""

    def __init__(
        self, ax: Axes, labels: Sequence[Label], nodes: Sequence[complex], lines: Sequence[complex]
    ) -> None:
        self._ax, self._labels = ax, labels
        self._nodes, self._lines = _thinned(nodes), _thinned(lines)
        self._leaders = LineCollection([], colors=GREY, linewidths=0.5, zorder=1)
        ax.add_collection(self._leaders, autolim=False)
        self._placed_for: object = None

    def __call__(self) -> None:
        ax = self._ax
        view = (room_in(ax), ax.viewLim.bounds, points_per_pixel(ax))
        if view == self._placed_for:
            return
        self._placed_for = view
        room = complex(*room_in(ax))
        nodes, lines = self._on_page(self._nodes), self._on_page(self._lines)
        centres = halves = np.empty(0, complex)
        leaders = []
        for label in self._labels:
            point = self._on_page(np.array([label.point]))[0]
            half = label.half_size()
            touching = point + _GAPS * _DIRECTIONS
            spots = touching + reach(_DIRECTIONS, half)
            padded = half + _PADDING
            on_the_way = point + np.outer(touching - point, np.linspace(0.1, 0.9, 12))
            cost = (
                1e6 * _within(spots[:, None] - centres, padded + halves).sum(axis=1)
                + 300 * ~_within(spots - room / 2, room / 2 - half)
                + 300 * _within(spots[:, None] - nodes, padded + 2 + 2j).any(axis=1)
                + 60 * _within(on_the_way[..., None] - centres, halves).any(axis=(1, 2))
                + 8 * np.sqrt(_within(spots[:, None] - lines, padded).sum(axis=1))
                + 4 * abs(_DIRECTIONS - label.side)
                + _GAPS * 1.5
            )
            cost[0] += -20 if label.may_cover else np.inf
            best = cost.argmin()
            label.move(spots[best] - point)
            centres, halves = np.append(centres, spots[best]), np.append(halves, padded)
            if _GAPS[best] > GAP:
                leaders.append(self._in_data(np.array([point, touching[best]])))
                lines = np.append(lines, on_the_way[best])
        self._leaders.set_segments(leaders)

    def _on_page(self, points: Points) -> Points:
        """From data coordinates to points from the corner of the axes."""
        pixels = self._ax.transData.transform(_pairs(points)) - self._ax.bbox.p0
        return np.asarray(pixels @ [1, 1j] * points_per_pixel(self._ax))

    def _in_data(self, points: Points) -> NDArray[np.float64]:
        pixels = _pairs(points) / points_per_pixel(self._ax) + self._ax.bbox.p0
        return self._ax.transData.inverted().transform(pixels)


def reach(directions: Points, half: complex) -> Points:
    """From the corner or side of a box that faces a point to its centre."""
    across, up = np.clip(3 * directions.real, -1, 1), np.clip(3 * directions.imag, -1, 1)
    return np.asarray(across * half.real + 1j * up * half.imag, complex)


def frame(ax: Axes, labels: Sequence[Label], drawn: Sequence[complex]) -> None:
    """Set the limits at the largest scale that leaves each label room on its own side."""
    room = np.array(room_in(ax))
    points = _pairs(np.array([*drawn, *(label.point for label in labels)]))
    centres, halves = [0j] * len(drawn), [GAP * (2 + 2j)] * len(drawn)
    for label in labels:
        half = label.half_size()
        centres.append(GAP * label.side + reach(np.array([label.side]), half)[0])
        halves.append(half + GAP * (1 + 1j))
    offsets, margins = _pairs(np.array(centres)), _pairs(np.array(halves))
    widest = (np.ptp(points, axis=0) / room).max() or 1 / room.min()
    for scale in np.linspace(1, 0.45, 56) / widest:  # Labels never take all the room.
        low = (points * scale + offsets - margins).min(axis=0)
        high = (points * scale + offsets + margins).max(axis=0)
        if (high - low <= room).all():
            break
    else:
        low, high = points.min(axis=0) * scale, points.max(axis=0) * scale
    corners = [(low + high - room) / 2 / scale, (low + high + room) / 2 / scale]
    # The view follows the data limits, so it never cuts them off when the axes change shape.
    ax.update_datalim(corners)
    ax.margins(0)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale()


def _within(offsets: Points, half: complex | Points) -> NDArray[np.bool_]:
    return np.asarray((abs(offsets.real) < half.real) & (abs(offsets.imag) < half.imag))


def _pairs(points: Points) -> NDArray[np.float64]:
    return np.column_stack([points.real, points.imag])


def _thinned(points: Sequence[complex]) -> Points:
    return np.array(points[:: 1 + len(points) // _MOST_OBSTACLES], complex)
