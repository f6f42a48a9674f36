"""How well a tree's distances match those that it was fitted to."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from nx_ytree._messages import warn
from nx_ytree._remedies import Message, Option
from nx_ytree.model.types import FloatArray

_LEAST_CORRELATION = 0.8
_MOST_STRESS = 0.25
_NEAR_ENOUGH = 0.01  # Of stress. Nearly equal distances may correlate badly and still fit.
_ROUNDING = 1e-11


class Faithfulness(NamedTuple):
    correlation: float
    stress: float
    pairs: int

    def warn_if_poor(self, shape: str) -> None:
        is_unlike = self.correlation < _LEAST_CORRELATION and self.stress > _NEAR_ENOUGH
        if not is_unlike and self.stress <= _MOST_STRESS:
            return
        name = {"y": "Y-tree", "path": "path", "spanning": "spanning tree"}.get(shape, "tree")
        fault = (
            f"The {name} is a poor fit: its distances have a correlation of "
            f"{self.correlation:.2f} with the given ones, and a stress (relative error) of "
            f"{self.stress:.2f}. Results on it may not reflect how alike the items are."
        )
        other = Message(" ", Option("shape", "tree"), " may fit better.")
        warn(Message(fault, other if shape in ("y", "path") else ""))


def faithfulness(rows: Iterable[tuple[FloatArray, FloatArray]]) -> Faithfulness:
    """From rows of given distances, each with those of the tree."""
    sums, pairs, shift = np.zeros(7), 0, None
    for given, fitted in rows:
        shift = given[0] if shift is None else shift  # Or nearly equal distances would cancel.
        a, b = given - shift, fitted - shift
        sums += [term.sum() for term in (a, b, a * a, b * b, a * b, (a - b) ** 2, given**2)]
        pairs += len(given)
    mean_a, mean_b, aa, bb, ab, error, size = (sums / max(pairs, 1)).tolist()
    if error <= size * _ROUNDING**2:
        return Faithfulness(1.0, 0.0, pairs)
    spread = math.sqrt(max(aa - mean_a**2, 0) * max(bb - mean_b**2, 0))
    correlation = (ab - mean_a * mean_b) / spread if spread > size * _ROUNDING else 0.0
    return Faithfulness(min(max(correlation, -1.0), 1.0), math.sqrt(error / size), pairs)
