"""Chooses what to show of a tree: which nodes, and which names.

Where a tree's nodes go. Points are complex numbers.
"""

import cmath
import math
from collections import Counter
from collections.abc import Collection, Sequence, Set
from itertools import accumulate
from typing import NamedTuple

import networkx as nx

from nx_ytree.drawing._branches import Branches
from nx_ytree.model.names import is_made_up
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.tree import as_tree
from nx_ytree.model.types import Node

SMALL = 60  # A tree of up to this many nodes is drawn whole, and in full detail.
_UNCROWDED = 20  # In a larger tree with many branches, the inner nodes huddle together.
_MOST_CATEGORIES = 40


def part_joining(branches: Branches[Node], wanted: Set[int]) -> NumberedTree[Node]:
    """The paths among some nodes, and up to their categories. Distances stay as they are.

    A run of edges becomes one edge, unless it passes a category that there is room to name.
    """
    tree, above = branches.tree, branches.above
    ends = wanted | ({branches.branch[node] for node in wanted} & branches.categories)
    ends_under, used_children = Counter(ends), Counter[int]()
    for node in branches.order[:0:-1]:
        if ends_under[node]:
            ends_under[above[node]] += ends_under[node]
            used_children[above[node]] += 1
    forks = {node for node, children in used_children.items() if children > 1}
    on_the_way = [node for node, count in ends_under.items() if count < len(ends)]
    kept = forks | ends | set(_categories_to_name(branches, on_the_way))
    G: nx.Graph[Node] = nx.Graph()
    nearest_kept: dict[int, int | None] = {}
    for node in filter(ends_under.__getitem__, branches.order):
        upper = nearest_kept.get(above[node])
        nearest_kept[node] = node if node in kept else upper
        if node in kept:
            G.add_node(label := tree.labels[node])
            if upper is not None:
                length = tree.distance(tree.labels[upper], label)
                G.add_edge(tree.labels[upper], label, weight=length)
    return as_tree(G)


def default_names(
    branches: Branches[Node], drawn: Collection[int], moved: Set[int], items: Set[int]
) -> dict[int, object]:
    """Every node of a small tree. Otherwise the categories, and as many items as will fit."""
    tree = branches.tree
    if len(drawn) == len(tree) <= (_UNCROWDED if tree.rooted.starts is None else SMALL):
        return dict(enumerate(tree.labels))
    leaves = branches.leaves.intersection(drawn)
    choices = (moved | items | leaves, moved | items, moved)
    named = next((nodes for nodes in choices if len(nodes) <= SMALL), ())
    categories = _categories_to_name(branches, drawn)
    names: dict[int, object] = {node: tree.labels[node] for node in (*categories, *sorted(named))}
    for node in categories:
        if branches.above[node] in names or is_made_up(tree.labels[node]):
            names[node] = branches.name(node)
    return names


def _categories_to_name(branches: Branches[Node], nodes: Collection[int]) -> list[int]:
    """Whole levels, from the top, while there is room."""
    categories = sorted(branches.categories.intersection(nodes), key=branches.level.__getitem__)
    if len(categories) <= _MOST_CATEGORIES:
        return categories
    crowded_level = branches.level[categories[_MOST_CATEGORIES]]
    return [node for node in categories if branches.level[node] < crowded_level]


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
