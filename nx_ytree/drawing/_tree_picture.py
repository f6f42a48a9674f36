"""Draws a tree, its labels and the arcs of a permutation on Matplotlib axes."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import FancyArrowPatch
from matplotlib.text import Annotation

from nx_ytree.drawing import _canvas, _tree_layout
from nx_ytree.drawing._branches import MAX_SMALL_TREE_NODES
from nx_ytree.drawing._canvas import GREY, label_background
from nx_ytree.drawing._label_placement import Label, LabelPlacer, set_limits
from nx_ytree.model.rooted import RootedTree

# An edge too short to see is drawn as a dotted stub. Both are fractions of the picture's width.
_MIN_VISIBLE_LENGTH, _STUB_LENGTH = 1 / 200, 1 / 20
# Longer category names would crowd the middle of the tree. See `TreePicture._captions`.
_MAX_INNER_NAME_LENGTH = 14
# With more labels than this, they are drawn in a smaller font.
_MAX_FULL_SIZE_LABELS = 30
# In a larger tree the dots would merge, so only labelled nodes get one and arcs ignore them.
_MAX_NODES_WITH_DOTS = 250
# The first cycle has the text colour, and later ones these, which differ from the first branches'.
_ARC_COLOURS = ("#F0309A", "#8C510A", "#8F7FE0", "#7F7F7F", "#B8A000", "#00A5B5", "#C00000")


class NodeStyle(NamedTuple):
    """How one node is drawn."""

    colour: str | None  # Of its branch.
    name: str | None
    is_item: bool
    is_category: bool


class TreePicture:
    """A picture of a tree under construction.

    Call the `draw_`, `name_` and `show_` methods for the parts that are wanted, and then `finish`.
    `weights` and `styles` have one entry per node. Weights are the lengths of the parent edges.
    """

    def __init__(
        self,
        tree: RootedTree,
        weights: Sequence[float],
        styles: Sequence[NodeStyle],
        ax: Axes | None,
    ) -> None:
        self._tree, self._weights, self._styles = tree, weights, styles
        self._is_path = tree.starts is not None and tree.starts[1] == len(weights)
        self._is_small = len(weights) <= MAX_SMALL_TREE_NODES
        lengths = list(map(float, weights))
        self._width = _extent(_tree_layout.lay_out(tree, lengths).points) or 1.0
        # If an edge's two ends coincided, one could not see which of them an arc meets.
        shortest = _MIN_VISIBLE_LENGTH * self._width if self._is_small else 0
        self._stubs = {node for node in range(1, len(lengths)) if lengths[node] < shortest}
        for node in self._stubs:
            lengths[node] = _STUB_LENGTH * self._width
        self._points, self._headings = _tree_layout.lay_out(tree, lengths)
        self._width = _extent(self._points) or 1.0
        self._lines: list[complex] = []  # Points on the edges and arcs, for labels to avoid.
        self._labels: list[Label] = []
        self._names = {
            node: _canvas.label_text(style.name)
            for node, style in enumerate(styles)
            if style.name is not None
        }
        self.ax = _canvas.axes_for(ax, self._figure_size())
        self.ax.set_axis_off()

    def _figure_size(self) -> tuple[float, float]:
        """Return the size of a new figure, which grows with the nodes and the labels."""
        side = min(9, 3.5 + 0.2 * len(self._points))
        label_width = _canvas.estimated_inches(self._names.values())
        if self._is_path:
            return 1.5 * side, 2.5 + label_width
        return side + 1.6 * label_width, side

    def draw_edges(self) -> None:
        points, parent = self._points, self._tree.parent
        nodes = range(1, len(points))
        edges = [(points[parent[node]], points[node]) for node in nodes]
        branch = [style.colour for style in self._styles]
        self.ax.add_collection(
            LineCollection(
                [(_xy(start), _xy(stop)) for start, stop in edges],
                colors=[branch[node] or branch[parent[node]] or GREY for node in nodes],
                linewidths=1.1 if len(points) <= _MAX_NODES_WITH_DOTS else 0.5,
                linestyles=[":" if node in self._stubs else "-" for node in nodes] or "-",
                zorder=1,
            )
        )
        if len(points) <= _MAX_NODES_WITH_DOTS:
            for start, stop in edges:
                self._add_obstacle(start, stop, 0)

    def draw_nodes(self) -> None:
        has_dots = len(self._points) <= _MAX_NODES_WITH_DOTS
        nodes = range(len(self._points)) if has_dots else self._names
        styles = [self._styles[node] for node in nodes]
        self.ax.scatter(
            [self._points[node].real for node in nodes],
            [self._points[node].imag for node in nodes],
            s=[(40 if self._is_small else 20) if style.is_item else 9 for style in styles],
            color=[style.colour or rcParams["text.color"] for style in styles],
            zorder=3,
        )

    def draw_arcs(self, cycles: Sequence[Sequence[int]]) -> None:
        """Draw an arrow from each node of each cycle to the next, with one colour per cycle."""
        is_bold = sum(map(len, cycles)) <= MAX_SMALL_TREE_NODES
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
                self._add_obstacle(start, stop, rad)

    def _bend(self, u: int, v: int) -> float:
        """Return the bend of the arc from u to v, avoiding what has been drawn so far."""
        points = self._points
        preferred = _tree_layout.preferred_bend(self._tree, points, u, v, self._width / 16)
        if len(points) > _MAX_NODES_WITH_DOTS:
            return preferred
        others = [point for node, point in enumerate(points) if node not in (u, v)]
        lines = [*self._lines, *self._leaf_label_points]
        return _tree_layout.unobstructed_bend(
            (points[u], points[v]), preferred, others, lines, self._width, self._is_path
        )

    @cached_property
    def _leaf_label_points(self) -> list[complex]:
        """Points just beyond each labelled leaf, where its label will probably be placed."""
        leaves = [node for node in self._names if self._is_leaf(node)]
        steps = [self._width * step / 40 for step in range(2, 9)]
        return [
            self._points[leaf] + step * self._headings[leaf] for leaf in leaves for step in steps
        ]

    def _is_leaf(self, node: int) -> bool:
        """Return whether the node is a leaf. The ends of a path are labelled like inner nodes."""
        return self._tree.end[node] == node + 1 and not self._is_path

    def name_nodes(self) -> None:
        """Add the nodes' labels. On a path, they are rotated if they do not fit side by side."""
        captions = self._captions()
        for node in self._names:
            if node in captions.values():
                continue
            heading, point = self._headings[node], self._points[node]
            side = heading if self._is_leaf(node) else _tree_layout.label_side(heading)
            if node == 0 and not self._is_path:
                side = 1j
            caption = self._name_text(captions[node], point) if node in captions else None
            self._labels.append(Label(self._name_text(node, point), point, side, caption=caption))
        axes_width = _canvas.axes_size(self.ax)[0]
        texts = [label.text for label in self._labels]
        if self._is_path and sum(_canvas.text_size(text)[0] for text in texts) > 0.9 * axes_width:
            for text in texts:
                text.set_rotation(90)

    def _captions(self) -> dict[int, int]:
        """Map leaves to the categories whose names are drawn as captions below the leaves' own.

        This applies to categories with a single leaf, and only if one of their names is long.
        """
        parent, end = self._tree.parent, self._tree.end
        only_children = {
            leaf: parent[leaf]
            for leaf in filter(self._is_leaf, self._names)
            if end[parent[leaf]] == parent[leaf] + 2
            and parent[leaf] in self._names
            and self._styles[parent[leaf]].is_category
        }
        is_crowded = any(
            len(self._names[node]) > _MAX_INNER_NAME_LENGTH for node in only_children.values()
        )
        return only_children if is_crowded and not self._tree.is_path_or_y_tree else {}

    def _name_text(self, node: int, point: complex) -> Annotation:
        size = _canvas.font_size() * (1 if len(self._names) <= _MAX_FULL_SIZE_LABELS else 0.85)
        text = _canvas.floating_text(self.ax, self._names[node], point, size)
        style = self._styles[node]
        if style.colour:
            text.set_color(_canvas.legible_colour(style.colour))
        if style.is_category:
            text.set(fontweight="bold", fontsize=0.85 * size)
        return text

    def show_lengths(self) -> None:
        """Label each edge with its length, on the edge itself if there is space."""
        for node in range(1, len(self._points)):
            middle = (self._points[node] + self._points[self._tree.parent[node]]) / 2
            side = -_tree_layout.label_side(self._headings[node])
            text = self._length_text(_canvas.number_text(self._weights[node], 4), middle)
            self._labels.append(Label(text, middle, side, may_cover=True))

    def show_scale(self) -> None:
        """Draw a scale bar below the tree, whose length is a power of ten."""
        length = 10.0 ** math.floor(math.log10(self._width / 3))
        everything = [*self._points, *self._lines]
        left, low = min(point.real for point in everything), min(point.imag for point in everything)
        start = complex(left, low - self._width / 10)
        self.ax.plot([left, left + length], [start.imag] * 2, color=GREY, marker="|")
        self._add_obstacle(start, start + length, 0)
        middle = start + length / 2
        self._labels.append(
            Label(self._length_text(_canvas.number_text(length), middle), middle, -1j)
        )

    def show_note(self, note: str) -> None:
        self.ax.set_title(note, loc="right", fontsize="small", color=GREY)

    def finish(self) -> None:
        """Set the axis limits, and place the labels now and whenever the figure is resized."""
        set_limits(self.ax, self._labels, [*self._points, *self._lines])
        _canvas.fit_on_draw(self.ax, LabelPlacer(self.ax, self._labels, self._points, self._lines))

    def _add_obstacle(self, start: complex, stop: complex, rad: float) -> None:
        """Record points along a line or an arc, for labels and later arcs to avoid."""
        steps = 4 + round(70 * abs(stop - start) / self._width)
        self._lines += _tree_layout.arc_points(start, stop, rad, steps).tolist()

    def _length_text(self, text: str, point: complex) -> Annotation:
        annotation = _canvas.floating_text(self.ax, text, point, 0.8 * _canvas.font_size())
        annotation.set(color=GREY, bbox=label_background(1))
        return annotation


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _extent(points: Sequence[complex]) -> float:
    """Return the longer side of the bounding box of the points."""
    xs, ys = [point.real for point in points], [point.imag for point in points]
    return max(max(xs) - min(xs), max(ys) - min(ys))
