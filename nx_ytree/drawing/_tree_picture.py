"""Draws a tree, and arcs between its nodes, on Matplotlib's axes."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Annotation

from nx_ytree.drawing import _canvas, _tree_layout
from nx_ytree.drawing._canvas import GREY, paper
from nx_ytree.drawing._label_placement import Label, Placer, Points, frame
from nx_ytree.drawing._tree_layout import (
    SMALL,
    free_side,
)
from nx_ytree.model.rooted import RootedTree, common_ancestor

_TOO_SHORT, _STUB = 1 / 200, 1 / 20  # As shares of the picture's width.
_LONGEST_INNER_NAME = 14
_MOST_DOTTED = 250  # Past this many nodes there are no dots, and so none for arcs to avoid.
# After the colour of the text. They are not those of the first few branches.
_ARC_COLOURS = ("#F0309A", "#8C510A", "#8F7FE0", "#7F7F7F", "#B8A000", "#00A5B5", "#C00000")


class Look(NamedTuple):
    """How one node is drawn."""

    colour: str | None  # Of its branch.
    name: str | None
    is_item: bool
    is_category: bool


class TreePicture:
    def __init__(
        self, tree: RootedTree, weights: Sequence[float], looks: Sequence[Look], ax: Axes | None
    ) -> None:
        self._tree, self._weights, self._looks = tree, weights, looks
        self._is_path = tree.starts is not None and tree.starts[1] == len(weights)
        self._is_small = len(weights) <= SMALL
        lengths = list(map(float, weights))
        self._width = _extent(_tree_layout.lay_out(tree, lengths).points) or 1.0
        # Ends that coincide would hide which of them an arc meets.
        shortest = _TOO_SHORT * self._width if self._is_small else 0
        self._stubs = {node for node in range(1, len(lengths)) if lengths[node] < shortest}
        for node in self._stubs:
            lengths[node] = _STUB * self._width
        self._points, self._headings = _tree_layout.lay_out(tree, lengths)
        self._width = _extent(self._points) or 1.0
        self._lines: list[complex] = []  # Points on the edges and arcs, for labels to avoid.
        self._labels: list[Label] = []
        self._names = {
            node: _canvas.label_text(look.name)
            for node, look in enumerate(looks)
            if look.name is not None
        }
        self.ax = _canvas.axes_for(ax, self._inches())
        self.ax.set_axis_off()

    def _inches(self) -> tuple[float, float]:
        side = min(9, 3.5 + 0.2 * len(self._points))
        words = _canvas.widest(self._names.values())
        return (1.5 * side, 2.5 + words) if self._is_path else (side + 1.6 * words, side)

    def draw_edges(self) -> None:
        points, parent = self._points, self._tree.parent
        nodes = range(1, len(points))
        edges = [(points[parent[node]], points[node]) for node in nodes]
        branch = [look.colour for look in self._looks]
        self.ax.add_collection(
            LineCollection(
                [(_xy(start), _xy(stop)) for start, stop in edges],
                colors=[branch[node] or branch[parent[node]] or GREY for node in nodes],
                linewidths=1.1 if len(points) <= _MOST_DOTTED else 0.5,
                linestyles=[":" if node in self._stubs else "-" for node in nodes] or "-",
                zorder=1,
            )
        )
        if len(points) <= _MOST_DOTTED:
            for start, stop in edges:
                self._trace(start, stop, 0)

    def draw_nodes(self) -> None:
        is_dotted = len(self._points) <= _MOST_DOTTED
        nodes = range(len(self._points)) if is_dotted else self._names
        looks = [self._looks[node] for node in nodes]
        self.ax.scatter(
            [self._points[node].real for node in nodes],
            [self._points[node].imag for node in nodes],
            s=[(40 if self._is_small else 20) if look.is_item else 9 for look in looks],
            color=[look.colour or rcParams["text.color"] for look in looks],
            zorder=3,
        )

    def draw_arcs(self, cycles: Sequence[Sequence[int]]) -> None:
        is_bold = sum(map(len, cycles)) <= SMALL
        for nodes, colour in zip(cycles, cycle([rcParams["text.color"], *_ARC_COLOURS])):
            for u, v in zip(nodes, [*nodes[1:], nodes[0]], strict=True):
                start, stop, rad = self._points[u], self._points[v], self._bend(u, v)
                arrow = FancyArrowPatch(
                    _xy(start),
                    _xy(stop),
                    connectionstyle=f"arc3,rad={rad}",
                    arrowstyle="-|>",
                    mutation_scale=13 if is_bold else 7,
                    linewidth=1.5 if is_bold else 0.6,
                    shrinkA=4 if is_bold else 0,
                    shrinkB=4 if is_bold else 0,
                    color=colour,
                    zorder=2,
                )
                self.ax.add_artist(arrow)  # `finish` sets the limits, which `add_patch` would too.
                self._trace(start, stop, rad)

    def _bend(self, u: int, v: int) -> float:
        points = self._points
        natural = _tree_layout.natural_bend(self._tree, points, u, v, self._width / 16)
        if len(points) > _MOST_DOTTED:
            return natural
        others = [point for node, point in enumerate(points) if node not in (u, v)]
        lines = [*self._lines, *self._under_tip_names]
        return _tree_layout.clear_bend(
            (points[u], points[v]), natural, others, lines, self._width, self._is_path
        )

    @cached_property
    def _under_tip_names(self) -> list[complex]:
        tips = [node for node in self._names if self._is_tip(node)]
        steps = [self._width * step / 40 for step in range(2, 9)]
        return [self._points[tip] + step * self._headings[tip] for tip in tips for step in steps]

    def _is_tip(self, node: int) -> bool:
        return self._tree.end[node] == node + 1 and not self._is_path

    def name_nodes(self) -> None:
        captions = self._captions()
        for node in self._names:
            if node in captions.values():
                continue
            heading, point = self._headings[node], self._points[node]
            side = heading if self._is_tip(node) else _tree_layout.free_side(heading)
            if node == 0 and not self._is_path:
                side = 1j
            caption = self._name(captions[node], point) if node in captions else None
            self._labels.append(Label(self._name(node, point), point, side, caption=caption))
        room = _canvas.room_in(self.ax)[0]
        texts = [label.text for label in self._labels]
        if self._is_path and sum(_canvas.size_of(text)[0] for text in texts) > 0.9 * room:
            for text in texts:
                text.set_rotation(90)

    def _captions(self) -> dict[int, int]:
        """The category of each item that has one to itself, if they would crowd the middle."""
        parent, end = self._tree.parent, self._tree.end
        alone = {
            tip: parent[tip]
            for tip in filter(self._is_tip, self._names)
            if end[parent[tip]] == parent[tip] + 2
            and parent[tip] in self._names
            and self._looks[parent[tip]].is_category
        }
        is_crowded = any(len(self._names[node]) > _LONGEST_INNER_NAME for node in alone.values())
        return alone if is_crowded and self._tree.starts is None else {}

    def _name(self, node: int, point: complex) -> Annotation:
        size = _canvas.font_size() * (1 if len(self._names) <= 30 else 0.85)
        text, look = (
            _canvas.floating_text(self.ax, self._names[node], point, size),
            self._looks[node],
        )
        if look.colour:
            text.set_color(_canvas.legible(look.colour))
        if look.is_category:
            text.set(fontweight="bold", fontsize=0.85 * size)
        return text

    def show_lengths(self) -> None:
        """Each on its edge if there is room, so that it is clear which edge is meant."""
        for node in range(1, len(self._points)):
            middle = (self._points[node] + self._points[self._tree.parent[node]]) / 2
            side = -_tree_layout.free_side(self._headings[node])
            text = self._measure(_canvas.number_text(self._weights[node], 4), middle)
            self._labels.append(Label(text, middle, side, may_cover=True))

    def show_scale(self) -> None:
        length = 10.0 ** math.floor(math.log10(self._width / 3))
        everything = [*self._points, *self._lines]
        left, low = min(point.real for point in everything), min(point.imag for point in everything)
        start = complex(left, low - self._width / 10)
        self.ax.plot([left, left + length], [start.imag] * 2, color=GREY, marker="|")
        self._trace(start, start + length, 0)
        middle = start + length / 2
        self._labels.append(Label(self._measure(_canvas.number_text(length), middle), middle, -1j))

    def show_note(self, note: str) -> None:
        self.ax.set_title(note, loc="right", fontsize="small", color=GREY)

    def finish(self) -> None:
        frame(self.ax, self._labels, [*self._points, *self._lines])
        _canvas.keep_fitted(self.ax, Placer(self.ax, self._labels, self._points, self._lines))

    def _trace(self, start: complex, stop: complex, rad: float) -> None:
        steps = 4 + round(70 * abs(stop - start) / self._width)
        self._lines += _tree_layout.along_arc(start, stop, rad, steps).tolist()

    def _measure(self, text: str, point: complex) -> Annotation:
        annotation = _canvas.floating_text(self.ax, text, point, 0.8 * _canvas.font_size())
        annotation.set(color=GREY, bbox=paper(1))
        return annotation


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _extent(points: Sequence[complex]) -> float:
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return max(max(xs) - min(xs), max(ys) - min(ys))


_BENDS = np.linspace(-1, 1, 51)
# As shares of the picture's width: how far to keep from a node, and from a line.
_NODE_ROOM, _LINE_ROOM = 1 / 22, 1 / 60


def natural_bend(
    tree: RootedTree, points: Sequence[complex], u: int, v: int, least: float
) -> float:
    """Matplotlib's `rad` for the arc from u to v, which bows away from their path in the tree.

    The two directions differ, so that both arcs of a transposition show. `least` is the smallest
    height of an arc that runs along the tree.
    """
    chord = points[v] - points[u]
    if not chord:
        return 0.0
    turning = points[common_ancestor(tree.parent, tree.head, u, v)]
    to_left = ((turning - points[u]) / chord).imag
    if abs(to_left) > 0.05:
        return math.copysign(0.25 if u < v else 0.1, to_left)
    height = max(0.5, 2 * least / abs(chord)) * (1 if u < v else 0.5)
    return math.copysign(height, (free_side(chord / abs(chord)) / chord).imag)


def clear_bend(
    ends: tuple[complex, complex],
    natural: float,
    nodes: Sequence[complex],
    lines: Sequence[complex],
    width: float,
    keep_side: bool,
) -> float:
    """The bend nearest to `natural` that keeps off `nodes`, and if it can, not along `lines`."""
    bends = np.append(natural, _BENDS * max(1, 2 * abs(natural)))
    if keep_side:
        bends = bends[bends * natural >= 0]
    arcs = along_arc(*ends, bends[:, None], 64)
    to_nodes = abs(arcs[..., None] - np.array(nodes, complex)).min(axis=1) / (_NODE_ROOM * width)
    cost = abs(bends - natural) / max(1, 2 * abs(natural))
    cost += 30 * (np.clip(1 - to_nodes, 0, 1) ** 4).sum(axis=1)
    beside_a_line = np.isin(_cells(arcs, width), _cells(np.array(lines, complex), width))
    cost += 1.2 * beside_a_line.mean(axis=1)
    return float(bends[cost.argmin()])


def _cells(points: Points, width: float) -> Points:
    return np.round(points / (2 * _LINE_ROOM * width))


def along_arc(start: complex, stop: complex, rad: float | np.ndarray, steps: int) -> Points:
    """Points on Matplotlib's "arc3" curve, or with `rad` 0 on a straight line."""
    control = (start + stop) / 2 - 1j * rad * (stop - start)
    t = np.linspace(0, 1, steps + 1)
    return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * stop)
