"""Bends the arrows between a tree's nodes round the other nodes. Points are complex numbers."""

import math
from collections.abc import Sequence

import numpy as np

from nx_ytree.drawing._label_placement import Points
from nx_ytree.drawing._tree_layout import free_side
from nx_ytree.model.rooted import RootedTree, common_ancestor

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
