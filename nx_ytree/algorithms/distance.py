"""The distance between two rankings."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, overload

from nx_ytree._options import checked_effort
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, On, Ranking, Weight
from nx_ytree.swaps.pair import compiled_lengths, exact_length, numbered_pair

__all__ = ["similarity_distance"]


@overload
def similarity_distance(
    G: Tree[Node],
    a: Ranking[Node],
    b: Ranking[Node],
    *,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> float: ...
@overload
def similarity_distance(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> float: ...
@dispatched
def similarity_distance(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable],
    *,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> float:
    """The least total cost of swaps that turn one ranking into the other. Always exact.

    A swap of two nodes costs their distance in the tree. Nodes that are not ranked may take part
    for a while. On a path or a Y-tree, this takes linear time.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree. For many calls, prepare it once with `TreeMetric.from_graph`.
    a, b : sequence or mapping
        The same items, best first; or mappings from the same places to the same items.
    effort : float
        Multiplies the limit of the search that other trees may need. The limit counts steps, so
        the outcome repeats; at 1 it is reached in a few seconds.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items, or the places 0, 1, ... (a mapping's keys).
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    int, float or Fraction
        As the weights are. A float is the exact result, rounded once.

    Raises
    ------
    RankingError
        If items repeat, differ between the rankings or are not in the tree.
    SearchLimitError
        If the moved nodes span more than a Y, the bounds differ and the search is too long.
        Use `footrule_distance`, more `effort` or `distance_bounds` then. It is never raised for a
        tree of up to 8 nodes.

    Examples
    --------
    >>> G = nxy.y_tree(2, 2, 2)
    >>> nxy.similarity_distance(G, ["a1", "a2", "b1"], ["a2", "a1", "b1"])
    1
    >>> nxy.similarity_distance(G, ["a1", "b1", "c1"], ["b1", "c1", "a1"])
    4

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339.
    """
    tree, effort = as_tree(G, weight), checked_effort(effort)
    if lengths := compiled_lengths(tree, a, b, on):
        return tree.scale.number(sum(lengths))
    return tree.scale.number(exact_length(tree, *numbered_pair(tree, a, b, on), effort))
