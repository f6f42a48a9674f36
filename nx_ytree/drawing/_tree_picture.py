"""Draws a tree, and arcs between its nodes, on Matplotlib's axes."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Annotation

from nx_ytree.drawing import _canvas, _tree_layout
from nx_ytree.drawing._canvas import COLOURS, GREY, PLAIN
from nx_ytree.drawing._label_placement import Label, Placer, frame
from nx_ytree.model.rooted import RootedTree

_SMALL = 60  # A tree of up to this many nodes is drawn in full detail.
_UNCROWDED = 20  # In a larger tree with many branches, the inner nodes huddle together.
_TOO_SHORT, _STUB = 1 / 200, 1 / 20  # As shares of the picture's width.


def worth_naming(tree: RootedTree, cycles: Sequence[Sequence[int]]) -> list[int]:
    size = len(tree.parent)
    if size <= (_UNCROWDED if tree.starts is None else _SMALL):
        return list(range(size))
    moved = {node for nodes in cycles for node in nodes}
    leaves = {node for node in range(size) if tree.end[node] == node + 1}
    if tree.end[1] == size:  # The root has one child.
        leaves.add(0)
    return next((sorted(nodes) for nodes in (moved | leaves, moved) if len(nodes) <= _SMALL), [])


class TreePicture:
    def __init__(
        self,
        tree: RootedTree,
        weights: Sequence[float],
        names: Mapping[int, object],
        ax: Axes | None,
    ) -> None:
        self._tree, self._weights = tree, weights
        self._is_path = tree.starts is not None and tree.starts[1] == len(weights)
        self._is_small = len(weights) <= _SMALL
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
        self._names = {node: _canvas.label_text(name) for node, name in names.items()}
        self.ax = _canvas.axes_for(ax, self._inches())
        self.ax.set_axis_off()

    def _inches(self) -> tuple[float, float]:
        side = min(9, 3.5 + 0.2 * len(self._points))
        words = _canvas.widest(self._names.values())
        return (1.5 * side, 2.5 + words) if self._is_path else (side + 2 * words, side)

    def draw_edges(self) -> None:
        points, parent = self._points, self._tree.parent
        edges = [(points[parent[node]], points[node]) for node in range(1, len(points))]
        ink = rcParams["text.color"]
        dashes = [":" if node in self._stubs else "-" for node in range(1, len(points))]
        self.ax.add_collection(
            LineCollection(
                [(_xy(start), _xy(stop)) for start, stop in edges],
                colors=ink,
                linewidths=0.9 if self._is_small else 0.5,
                linestyles=dashes if self._stubs else "-",
            )
        )
        if self._is_small:
            xs, ys = zip(*map(_xy, points), strict=True)
            self.ax.scatter(xs, ys, s=22, color=ink, zorder=3)
            for start, stop in edges:
                self._trace(start, stop, 0)

    def draw_arcs(self, cycles: Sequence[Sequence[int]]) -> None:
        for nodes, colour in zip(cycles, cycle(COLOURS)):
            for u, v in zip(nodes, [*nodes[1:], nodes[0]], strict=True):
                start, stop = self._points[u], self._points[v]
                rad = _tree_layout.bend(self._tree, self._points, u, v, self._width / 16)
                arrow = FancyArrowPatch(
                    _xy(start),
                    _xy(stop),
                    connectionstyle=f"arc3,rad={rad}",
                    arrowstyle="-|>",
                    mutation_scale=13 if self._is_small else 7,
                    linewidth=1.8 if self._is_small else 0.8,
                    shrinkA=3.5 if self._is_small else 0,
                    shrinkB=3.5 if self._is_small else 0,
                    color=colour,
                    zorder=2,
                )
                self.ax.add_patch(arrow)
                self._trace(start, stop, rad)

    def name_nodes(self) -> None:
        size = _canvas.font_size() * (1 if len(self._names) <= 20 else 0.85)
        for node, name in self._names.items():
            heading = self._headings[node]
            is_tip = self._tree.end[node] == node + 1 and not self._is_path
            side = heading if is_tip else _tree_layout.free_side(heading)
            if node == 0 and not self._is_path:
                side = 1j
            point = self._points[node]
            self._labels.append(Label(self._text(name, point, size), point, side))
        room = _canvas.room_in(self.ax)[0]
        texts = [label.text for label in self._labels]
        if self._is_path and sum(_canvas.size_of(text)[0] for text in texts) > 0.9 * room:
            for text in texts:
                text.set_rotation(90)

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

    def finish(self) -> None:
        frame(self.ax, self._labels, [*self._points, *self._lines])
        _canvas.keep_fitted(self.ax, Placer(self.ax, self._labels, self._points, self._lines))

    def _trace(self, start: complex, stop: complex, rad: float) -> None:
        steps = 4 + round(70 * abs(stop - start) / self._width)
        self._lines += _tree_layout.along_arc(start, stop, rad, steps)

    def _measure(self, text: str, point: complex) -> Annotation:
        annotation = self._text(text, point, 0.8 * _canvas.font_size())
        annotation.set(color=GREY, bbox=_paper(1))
        return annotation

    def _text(self, text: str, point: complex, size: float) -> Annotation:
        return self.ax.annotate(
            text,
            _xy(point),
            xytext=(0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=size,
            zorder=4,
            in_layout=False,
            bbox=_paper(0.75),
            **PLAIN,
        )


def _paper(opacity: float) -> dict[str, object]:
    """A label's backing. An outline would do too, but turns text into shapes in SVG and PDF."""
    colour = rcParams["figure.facecolor"]
    return {"boxstyle": "round,pad=0.1", "facecolor": colour, "linewidth": 0, "alpha": opacity}


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _extent(points: Sequence[complex]) -> float:
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return max(max(xs) - min(xs), max(ys) - min(ys))
