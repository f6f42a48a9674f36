"""The geometry of a tree picture: a radial layout of the nodes, and the curves of the arcs.

The layout is a variant of the equal-angle algorithm for unrooted trees. Points and directions are
complex numbers. An arc is a quadratic Bézier curve, whose bend is the `rad` parameter of
Matplotlib's "arc3" connection style.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from nx_ytree.drawing._label_placement import Points
from nx_ytree.model.rooted import RootedTree, common_ancestor

# The directions of a Y-tree's three branches.
_Y_ANGLES = (math.radians(135), math.radians(45), math.radians(-90))
# A wedge is widened to at most twice this angle, so that subtrees keep pointing outwards.
_MAX_HALF_WEDGE = math.radians(70)
# The fraction of the possible widening that is used. The rest separates adjacent subtrees.
_USED_OPENING = 0.85

_CANDIDATE_BENDS = np.linspace(-1, 1, 51)
# How far an arc should stay from a node and from a line, as fractions of the picture's width.
_NODE_CLEARANCE, _LINE_CLEARANCE = 1 / 22, 1 / 60
# The costs of passing through a node and of following a line, relative to changing the bend.
_COST_NEAR_NODE, _COST_ALONG_LINE = 30, 1.2


class Layout(NamedTuple):
    points: list[complex]
    headings: list[complex]  # The direction of the edge that leads to each node.


def lay_out(tree: RootedTree, lengths: Sequence[float]) -> Layout:
    """Position the nodes so that edges are straight, have the given lengths and do not cross.

    ``lengths[v]`` is the length of the edge from node v to its parent.
    """
    headings = [cmath.rect(1, angle) for angle in _angles(tree, lengths)]
    points = [0j] * len(lengths)
    for node in range(1, len(points)):
        points[node] = points[tree.parent[node]] + lengths[node] * headings[node]
    return Layout(points, headings)


def _angles(tree: RootedTree, lengths: Sequence[float]) -> list[float]:
    """Return the angle of the edge into each node. A path is horizontal, and a Y-tree is a Y."""
    size = len(tree.parent)
    if tree.starts is None:
        return _angles_in_wedges(tree, lengths)
    _, second, third, _ = tree.starts
    if second == size:
        return [0.0] * size
    return [_Y_ANGLES[(node >= second) + (node >= third)] for node in range(size)]


def _angles_in_wedges(tree: RootedTree, lengths: Sequence[float]) -> list[float]:
    """Return the angle of the edge into each node, by a widened equal-angle layout.

    In Felsenstein's equal-angle method, each subtree gets a part of its parent's wedge in
    proportion to its number of leaves. That bunches the leaves together. Here each node then widens
    its own wedge as far as it can while its subtree stays inside the part that it was given.
    """
    size = len(tree.parent)
    # Nodes are in preorder, so the subtree of v is range(v, tree.end[v]).
    leaves_before = list(accumulate((tree.end[v] == v + 1 for v in range(size)), initial=0))
    height = [0.0] * size
    for node in range(size - 1, 0, -1):
        parent = tree.parent[node]
        height[parent] = max(height[parent], height[node] + lengths[node])
    angles, half_wedges = [math.pi] * size, [math.pi] * size
    for node in range(1, size):
        parent = tree.parent[node]
        first, last = leaves_before[parent], leaves_before[tree.end[parent]]
        half_angle_per_leaf = half_wedges[parent] / (last - first)
        before, through = leaves_before[node], leaves_before[tree.end[node]]
        angles[node] = angles[parent] + half_angle_per_leaf * (before + through - first - last)
        half = half_angle_per_leaf * (through - before)
        if half < _MAX_HALF_WEDGE and height[node]:
            opening = math.asin(min(1, lengths[node] * math.sin(half) / height[node]))
            half = min(half + _USED_OPENING * opening, _MAX_HALF_WEDGE)
        half_wedges[node] = half
    return angles


def label_side(heading: complex) -> complex:
    """Return the direction in which a line's labels go: below it, or right of it if vertical.

    Arcs are drawn on the other side.
    """
    side = heading * 1j
    return side if side.imag < -1e-9 or (side.imag < 1e-9 and side.real > 0) else -side


def preferred_bend(
    tree: RootedTree, points: Sequence[complex], u: int, v: int, min_height: float
) -> float:
    """Return the preferred bend of the arc from u to v, which curves away from their tree path.

    The arcs from u to v and from v to u get different bends, so both arcs of a transposition are
    visible. `min_height` is the smallest height of an arc that runs along the tree.
    """
    chord = points[v] - points[u]
    if not chord:
        return 0.0
    ancestor = points[common_ancestor(tree.parent, tree.head, u, v)]
    to_left = ((ancestor - points[u]) / chord).imag
    if abs(to_left) > 0.05:  # The tree path is clearly on one side of the chord.
        return math.copysign(0.25 if u < v else 0.1, to_left)
    height = max(0.5, 2 * min_height / abs(chord)) * (1 if u < v else 0.5)
    return math.copysign(height, (label_side(chord / abs(chord)) / chord).imag)


def unobstructed_bend(
    ends: tuple[complex, complex],
    preferred: float,
    nodes: Sequence[complex],
    lines: Sequence[complex],
    width: float,
    keep_side: bool,
) -> float:
    """Return a bend near `preferred` whose arc avoids `nodes` and, if possible, `lines`.

    Both are lists of points, and `width` is the picture's width. With `keep_side`, the arc stays on
    the same side of its chord as the preferred arc.
    """
    bends = np.append(preferred, _CANDIDATE_BENDS * max(1, 2 * abs(preferred)))
    if keep_side:
        bends = bends[bends * preferred >= 0]
    arcs = arc_points(*ends, bends[:, None], 64)
    to_nodes = abs(arcs[..., None] - np.array(nodes, complex)).min(axis=1) / (
        _NODE_CLEARANCE * width
    )
    cost = abs(bends - preferred) / max(1, 2 * abs(preferred))
    cost += _COST_NEAR_NODE * (np.clip(1 - to_nodes, 0, 1) ** 4).sum(axis=1)
    beside_a_line = np.isin(_grid_cells(arcs, width), _grid_cells(np.array(lines, complex), width))
    cost += _COST_ALONG_LINE * beside_a_line.mean(axis=1)
    return float(bends[cost.argmin()])


def arc_points(start: complex, stop: complex, rad: float | np.ndarray, steps: int) -> Points:
    """Return `steps` + 1 points along an arc. A bend `rad` of 0 gives a straight line."""
    control = (start + stop) / 2 - 1j * rad * (stop - start)
    t = np.linspace(0, 1, steps + 1)
    return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * stop)


def _grid_cells(points: Points, width: float) -> Points:
    """Round points to a coarse grid, so that nearby points compare equal."""
    return np.round(points / (2 * _LINE_CLEARANCE * width))
