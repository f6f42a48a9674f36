"""Turns swaps of node numbers into a labelled `Transform`."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from nx_ytree.model._rooted import path_length
from nx_ytree.model._types import Node, On
from nx_ytree.model.transform import Swap, Transform
from nx_ytree.model.tree import TreeMetric

_LARGE = 10_000


def to_transform(
    tree: TreeMetric[Node], pairs: Iterable[tuple[int, int]], lower: int, on: On = "items"
) -> Transform[Node]:
    """Label and price the swaps. `lower` is a proved bound, as an exact length."""
    labels, rooted, number = tree._labels, tree._rooted, tree._scale.number
    swaps = []
    total = 0
    with _collector_paused(len(tree) > _LARGE):
        for u, v in pairs:
            length = path_length(rooted, u, v)
            total += length
            swaps.append(Swap(labels[u], labels[v], number(length)))
    return Transform(tuple(swaps), number(total), number(lower), total == lower, on=on)


@contextmanager
def _collector_paused(is_wanted: bool) -> Iterator[None]:
    """Making many objects sets off pass after pass over the whole heap, and none frees anything."""
    is_paused = is_wanted and gc.isenabled()
    if is_paused:
        gc.disable()
    try:
        yield
    finally:
        if is_paused:
            gc.enable()
