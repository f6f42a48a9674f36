"""Where a tree's nodes and a permutation's arcs go. Points are complex numbers."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree.model.rooted import RootedTree, common_ancestor

_Y_ANGLES = (math.radians(135), math.radians(45), math.radians(-90))


class Layout(NamedTuple):
    points: list[complex]
    headings: list[complex]  # The direction of the edge that leads to each node.


def lay_out(tree: RootedTree, lengths: Sequence[float]) -> Layout:
    """Straight edges of the given lengths, none of which cross."""
    headings = [cmath.rect(1, angle) for angle in _angles(tree)]
    points = [0j] * len(lengths)
    for node in range(1, len(points)):
        points[node] = points[tree.parent[node]] + lengths[node] * headings[node]
    return Layout(points, headings)


def _angles(tree: RootedTree) -> list[float]:
    size = len(tree.parent)
    if tree.starts is None:
        return _equal_angles(tree)
    _, second, third, _ = tree.starts
    if second == size:
        return [0.0] * size
    return [_Y_ANGLES[(node >= second) + (node >= third)] for node in range(size)]


def _equal_angles(tree: RootedTree) -> list[float]:
    """Felsenstein's equal-angle method: each subtree has a wedge in proportion to its leaves."""
    leaves_before = [0]
    for node, end in enumerate(tree.end):
        leaves_before.append(leaves_before[-1] + (end == node + 1))
    return [
        math.pi * (leaves_before[node] + leaves_before[end]) / leaves_before[-1]
        for node, end in enumerate(tree.end)
    ]


def free_side(heading: complex) -> complex:
    """The side of a straight run of edges that arcs leave to its labels: below, or else right."""
    side = heading * 1j
    return side if side.imag < -1e-9 or (side.imag < 1e-9 and side.real > 0) else -side


def bend(tree: RootedTree, points: Sequence[complex], u: int, v: int, least: float) -> float:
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


def along_arc(start: complex, stop: complex, rad: float, steps: int) -> list[complex]:
    """Points on Matplotlib's "arc3" curve, or with `rad` 0 on a straight line."""
    control = (start + stop) / 2 - 1j * rad * (stop - start)
    shares = (step / steps for step in range(steps + 1))
    return [(1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * stop for t in shares]
