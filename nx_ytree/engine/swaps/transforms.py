"""Turns swaps of node numbers into a labelled `Transform`."""

from collections.abc import Iterable

from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import path_length
from nx_ytree.model.transform import Swap, Transform
from nx_ytree.model.types import Node, On


def to_transform(
    tree: NumberedTree[Node], pairs: Iterable[tuple[int, int]], lower: int, on: On = "items"
) -> Transform[Node]:
    """Label and price the swaps. `lower` is a proved bound, as an exact length."""
    labels, rooted, number = tree.labels, tree.rooted, tree.scale.number
    swaps = []
    total = 0
    for u, v in pairs:
        length = path_length(rooted, u, v)
        total += length
        swaps.append(Swap(labels[u], labels[v], number(length)))
    return Transform(tuple(swaps), number(total), number(lower), total == lower, on=on)
