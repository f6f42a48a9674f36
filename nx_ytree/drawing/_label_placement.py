"""Greedy label placement: puts each label near its point without overlapping the others.

Positions and sizes are complex numbers, x + yj. They are in points unless described as being in
data coordinates.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation
from numpy.typing import NDArray

from nx_ytree.drawing._canvas import GREY, axes_size, points_per_pixel, text_size

Points: TypeAlias = NDArray[np.complex128]

GAP = 5.0  # Between a point and a label beside it.
_LEADING = 1.5  # Between a text and its caption.
_PADDING = 1.5 + 1j
_RING_RADII = [GAP, 11, 16, 22, 30, 40, 52, 66, 82, 100, 125, 160, 220, 300]
# The candidate positions: the point itself, and then 24 directions on each ring around it.
_GAPS = np.append(0, np.repeat(_RING_RADII, 24))
_DIRECTIONS = np.append(0, np.tile(np.exp(2j * np.pi * np.arange(24) / 24), len(_RING_RADII)))
# More obstacles than this are subsampled, which trades a few overlaps for speed.
_MAX_OBSTACLES = 2_500

# The costs of a candidate position. Only their ratios matter.
_COST_OVERLAPS_LABEL = 1e6
_COST_OUTSIDE_AXES = 300
_COST_COVERS_NODE = 300
_COST_LEADER_CROSSES_LABEL = 60
_COST_COVERS_LINES = 8  # Times the square root of the number of line samples covered.
_COST_WRONG_SIDE = 4  # Times the distance between the two unit directions.
_COST_PER_POINT_AWAY = 1.5
_COST_ON_OWN_POINT = -20  # Only for a label that may cover its point.

# To make space for labels, the drawing may shrink to this fraction of its largest scale.
_MIN_SCALE = 0.45


class Label(NamedTuple):
    """A text, with an optional caption below it, that belongs to a point."""

    text: Annotation
    point: complex  # In data coordinates.
    side: complex  # The preferred direction from the point, as a unit vector.
    may_cover: bool = False  # Whether the best position is on the point itself.
    caption: Annotation | None = None  # Drawn below the text, and anchored at the same point.
    is_flush_left: bool = False  # Otherwise the text and its caption are centred.

    def half_size(self) -> complex:
        """Return half the width and half the height of the text and its caption together."""
        widths, heights = zip(*map(text_size, self._texts()), strict=True)
        return complex(max(widths), sum(heights) + _LEADING * (len(heights) - 1)) / 2

    def move(self, offset: complex) -> None:
        """Put the middle of the label this far from its point."""
        half = self.half_size()
        top = offset.imag + half.imag
        for text in self._texts():
            width, height = text_size(text)
            x = offset.real - (half.real - width / 2 if self.is_flush_left else 0)
            text.xyann = (x, top - height / 2)
            top -= height + _LEADING

    def _texts(self) -> list[Annotation]:
        return [self.text, self.caption] if self.caption else [self.text]


class LabelPlacer:
    """Places labels one at a time, each at the cheapest of a few hundred candidate positions.

    `nodes` and `lines` are points in data coordinates that labels should not cover. A label that
    ends up far from its point gets a leader line. Call the object to place the labels. It does
    nothing if the view has not changed since the last call.
    """

    def __init__(
        self, ax: Axes, labels: Sequence[Label], nodes: Sequence[complex], lines: Sequence[complex]
    ) -> None:
        self._ax, self._labels = ax, labels
        self._nodes, self._lines = _subsample(nodes), _subsample(lines)
        self._leaders = LineCollection([], colors=GREY, linewidths=0.5, zorder=1)
        ax.add_collection(self._leaders, autolim=False)
        self._placed_for: object = None

    def __call__(self) -> None:
        ax = self._ax
        view = (axes_size(ax), ax.viewLim.bounds, points_per_pixel(ax))
        if view == self._placed_for:
            return
        self._placed_for = view
        space = complex(*axes_size(ax))
        nodes, lines = self._to_points(self._nodes), self._to_points(self._lines)
        # The boxes of the labels placed so far.
        centres = half_sizes = np.empty(0, complex)
        leaders = []
        for label in self._labels:
            point = self._to_points(np.array([label.point]))[0]
            half = label.half_size()
            # For each candidate: where the label's box touches the ring, and the box's centre.
            anchors = point + _GAPS * _DIRECTIONS
            candidates = anchors + _offset_to_centre(_DIRECTIONS, half)
            padded = half + _PADDING
            leader_points = point + np.outer(anchors - point, np.linspace(0.1, 0.9, 12))
            overlaps = _is_inside(candidates[:, None] - centres, padded + half_sizes)
            is_in_axes = _is_inside(candidates - space / 2, space / 2 - half)
            covered_nodes = _is_inside(candidates[:, None] - nodes, padded + 2 + 2j)
            crossings = _is_inside(leader_points[..., None] - centres, half_sizes)
            covered_lines = _is_inside(candidates[:, None] - lines, padded)
            cost = (
                _COST_OVERLAPS_LABEL * overlaps.sum(axis=1)
                + _COST_OUTSIDE_AXES * ~is_in_axes
                + _COST_COVERS_NODE * covered_nodes.any(axis=1)
                + _COST_LEADER_CROSSES_LABEL * crossings.any(axis=(1, 2))
                + _COST_COVERS_LINES * np.sqrt(covered_lines.sum(axis=1))
                + _COST_WRONG_SIDE * abs(_DIRECTIONS - label.side)
                + _COST_PER_POINT_AWAY * _GAPS
            )
            cost[0] += _COST_ON_OWN_POINT if label.may_cover else np.inf
            best = cost.argmin()
            label.move(candidates[best] - point)
            centres = np.append(centres, candidates[best])
            half_sizes = np.append(half_sizes, padded)
            if _GAPS[best] > GAP:
                leaders.append(self._to_data(np.array([point, anchors[best]])))
                lines = np.append(lines, leader_points[best])
        self._leaders.set_segments(leaders)

    def _to_points(self, points: Points) -> Points:
        """Convert data coordinates to points, measured from the lower left corner of the axes."""
        pixels = self._ax.transData.transform(_as_xy(points)) - self._ax.bbox.p0
        return np.asarray(pixels @ [1, 1j] * points_per_pixel(self._ax))

    def _to_data(self, points: Points) -> NDArray[np.float64]:
        """The inverse of `_to_points`. Return an array of shape (n, 2)."""
        pixels = _as_xy(points) / points_per_pixel(self._ax) + self._ax.bbox.p0
        return self._ax.transData.inverted().transform(pixels)


def set_limits(ax: Axes, labels: Sequence[Label], drawn: Sequence[complex]) -> None:
    """Set the axis limits to the largest scale at which each label fits on its preferred side.

    `drawn` lists the points, in data coordinates, that must be visible.
    """
    space = np.array(axes_size(ax))
    points = _as_xy(np.array([*drawn, *(label.point for label in labels)]))
    centres, half_sizes = [0j] * len(drawn), [GAP * (2 + 2j)] * len(drawn)
    for label in labels:
        half = label.half_size()
        centres.append(GAP * label.side + _offset_to_centre(np.array([label.side]), half)[0])
        half_sizes.append(half + GAP * (1 + 1j))
    offsets, margins = _as_xy(np.array(centres)), _as_xy(np.array(half_sizes))
    widest = (np.ptp(points, axis=0) / space).max() or 1 / space.min()
    for scale in np.linspace(1, _MIN_SCALE, 56) / widest:
        low = (points * scale + offsets - margins).min(axis=0)
        high = (points * scale + offsets + margins).max(axis=0)
        if (high - low <= space).all():
            break
    else:
        low, high = points.min(axis=0) * scale, points.max(axis=0) * scale
    corners = [(low + high - space) / 2 / scale, (low + high + space) / 2 / scale]
    # The view follows the data limits, so it never cuts them off when the axes change shape.
    ax.update_datalim(corners)
    ax.margins(0)
    ax.set_aspect("equal", adjustable="datalim")
    ax.autoscale()


def _offset_to_centre(directions: Points, half: complex) -> Points:
    """Return the offset to a box's centre from the corner or side that faces its point.

    `directions` lead from the point towards the box, and `half` is half the box's size.
    """
    across, up = np.clip(3 * directions.real, -1, 1), np.clip(3 * directions.imag, -1, 1)
    return np.asarray(across * half.real + 1j * up * half.imag, complex)


def _is_inside(offsets: Points, half: complex | Points) -> NDArray[np.bool_]:
    """Return whether each offset from a box's centre is inside a box of half size `half`."""
    return np.asarray((abs(offsets.real) < half.real) & (abs(offsets.imag) < half.imag))


def _as_xy(points: Points) -> NDArray[np.float64]:
    return np.column_stack([points.real, points.imag])


def _subsample(points: Sequence[complex]) -> Points:
    return np.array(points[:: 1 + len(points) // _MAX_OBSTACLES], complex)
