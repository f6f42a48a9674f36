"""Where a tree's nodes go. Points are complex numbers."""

import cmath
import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from nx_ytree.model.rooted import RootedTree

_Y_ANGLES = (math.radians(135), math.radians(45), math.radians(-90))
_WIDEST_HALF_WEDGE = math.radians(70)
_USED_OPENING = 0.85  # The rest is a gap between one subtree and the next.


class Layout(NamedTuple):
    points: list[complex]
    headings: list[complex]  # The direction of the edge that leads to each node.


def lay_out(tree: RootedTree, lengths: Sequence[float]) -> Layout:
    """Straight edges of the given lengths, none of which cross."""
    headings = [cmath.rect(1, angle) for angle in _angles(tree, lengths)]
    points = [0j] * len(lengths)
    for node in range(1, len(points)):
        points[node] = points[tree.parent[node]] + lengths[node] * headings[node]
    return Layout(points, headings)


def _angles(tree: RootedTree, lengths: Sequence[float]) -> list[float]:
    size = len(tree.parent)
    if tree.starts is None:
        return _angles_in_wedges(tree, lengths)
    _, second, third, _ = tree.starts
    if second == size:
        return [0.0] * size
    return [_Y_ANGLES[(node >= second) + (node >= third)] for node in range(size)]


def _angles_in_wedges(tree: RootedTree, lengths: Sequence[float]) -> list[float]:
    """Each subtree has a share of its parent's wedge, in proportion to its leaves.

    That is Felsenstein's equal-angle method, which bunches the leaves. So here a node's own wedge
    opens as wide as it can while its subtree stays within the share that it was given.
    """
    size = len(tree.parent)
    leaves_before = list(accumulate((tree.end[v] == v + 1 for v in range(size)), initial=0))
    height = [0.0] * size
    for node in range(size - 1, 0, -1):
        parent = tree.parent[node]
        height[parent] = max(height[parent], height[node] + lengths[node])
    angles, half_wedges = [math.pi] * size, [math.pi] * size
    for node in range(1, size):
        parent = tree.parent[node]
        first, last = leaves_before[parent], leaves_before[tree.end[parent]]
        half_a_leaf = half_wedges[parent] / (last - first)
        before, through = leaves_before[node], leaves_before[tree.end[node]]
        angles[node] = angles[parent] + half_a_leaf * (before + through - first - last)
        half = half_a_leaf * (through - before)
        if half < _WIDEST_HALF_WEDGE and height[node]:
            opening = math.asin(min(1, lengths[node] * math.sin(half) / height[node]))
            half = min(half + _USED_OPENING * opening, _WIDEST_HALF_WEDGE)
        half_wedges[node] = half
    return angles


def free_side(heading: complex) -> complex:
    """The side of a straight run of edges that arcs leave to its labels: below, or else right."""
    side = heading * 1j
    return side if side.imag < -1e-9 or (side.imag < 1e-9 and side.real > 0) else -side
