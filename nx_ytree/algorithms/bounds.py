"""Proved bounds on the distance, on any tree."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, overload

from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.engine.placement import numbered_pair
from nx_ytree.engine.swaps.pair import length_bounds
from nx_ytree.model.results import Bounds
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, On, Ranking, Weight

__all__ = ["distance_bounds"]


@overload
def distance_bounds(
    G: Tree[Node],
    a: Ranking[Node],
    b: Ranking[Node],
    *,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> Bounds: ...
@overload
def distance_bounds(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> Bounds: ...
@dispatched
def distance_bounds(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Bounds:
    """A lower and an upper bound on `similarity_distance`, whose parameters it takes.

    It takes O(n log n) time on any tree. `swap_sequence` achieves the upper bound, which is at
    most 3/2 of half the `displacement`. The two meet when the moved nodes span a path or a Y.

    Examples
    --------
    >>> G = nx.star_graph(6)
    >>> nxy.distance_bounds(G, [1, 2, 3, 4], [2, 3, 4, 1])
    Bounds(lower=5, upper=5)
    >>> nxy.distance_bounds(G, [1, 2, 3, 4, 5, 6], [2, 3, 1, 5, 6, 4])
    Bounds(lower=7, upper=8)
    """
    tree = as_tree(G, weight)
    lower, upper = length_bounds(tree.rooted, *numbered_pair(tree, a, b, on))
    return Bounds(tree.scale.number(lower), tree.scale.number(upper), lower == upper)
