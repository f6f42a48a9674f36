"""The displacement between two rankings."""

from collections.abc import Hashable, Iterable
from typing import Literal, overload

from nx_ytree._options import check_on
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.partial import AnyRanking
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, On, Weight
from nx_ytree.swaps.pair import compiled_lengths
from nx_ytree.transport.pair import pair_displacement

__all__ = ["displacement"]


@overload
def displacement(
    G: Tree[Node],
    a: AnyRanking[Node],
    b: AnyRanking[Node],
    *,
    items: Iterable[Node] | None = None,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> float: ...
@overload
def displacement(
    G: Tree[Node],
    a: AnyRanking[Hashable],
    b: AnyRanking[Hashable],
    *,
    items: Iterable[Hashable] | None = None,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> float: ...
@dispatched
def displacement(
    G: Tree[Node],
    a: AnyRanking[Hashable],
    b: AnyRanking[Hashable],
    *,
    items: Iterable[Hashable] | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> float:
    """Return the displacement: the sum, over places, of the distance between the two items there.

    Tied items share their places evenly, and unranked items are tied last. On positions it is the
    sum, over items, of the distance between their two places. The displacement is a metric, and is
    computed exactly on any tree.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree. For many calls, prepare it once with `TreeMetric.from_graph`.
    a, b : sequence, mapping or PartialRanking
        Items, best first; or mappings from the same places to items. Plain lists must have the
        same items, unless `items` is given.
    items : iterable, optional
        All the items that could have been ranked, if neither ranking declares them. It is needed
        when the two have different lengths or, on positions, different items.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items, or the places 0, 1, ... (a mapping's keys).
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    int, float or Fraction
        The type of the weights, except that integer weights give a Fraction if the rankings have
        ties or different lengths. A float is the exact result, rounded once.

    Raises
    ------
    RankingError
        If items repeat or are not in the tree, or if `items` is needed but not given.

    See Also
    --------
    footrule_distance : Also counts how far each item moves.
    similarity_distance : The cost of the cheapest swaps from one ranking to the other.
    pairwise_distances : Many rankings at once, with ``metric="displacement"``.

    Notes
    -----
    With ties, a place costs the tree Wasserstein (earth mover's) distance between the uniform
    distributions on the two tie groups there. For complete rankings this is the paper's D, and half
    of it is a lower bound on `similarity_distance`.

    References
    ----------
    F. Farnoud, L. Su, G. J. Puleo and O. Milenkovic, "Computing Similarity Distances Between
    Rankings", arXiv:1307.4339.

    Examples
    --------
    >>> G = nxy.y_tree(2, 1, 1)
    >>> nxy.displacement(G, ["a1", "a2", "b1"], ["a2", "a1", "b1"])
    2
    >>> nxy.displacement(G, ["a1"], ["a1", "a2"], items=["a1", "a2", "b1"])
    Fraction(3, 1)

    On a path of places it is Spearman's footrule:

    >>> nxy.displacement(nx.path_graph(3), ["x", "y", "z"], ["z", "y", "x"], on="positions")
    4
    """
    tree = as_tree(G, weight)
    check_on(on)
    if items is None and (lengths := compiled_lengths(tree, a, b, on)):
        return tree.scale.number(2 * lengths[0])
    return pair_displacement(tree, a, b, items, on)
