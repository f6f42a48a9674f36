"""The footrule between two rankings."""

from collections.abc import Iterable

from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.metrics import Discount, Footrule
from nx_ytree.model.partial import AnyRanking
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Weight
from nx_ytree.transport.pair import pair_footrule

__all__ = ["footrule_distance"]


@dispatched
def footrule_distance(
    G: Tree[Node],
    a: AnyRanking[Node],
    b: AnyRanking[Node],
    *,
    items: Iterable[Node] | None = None,
    discount: Discount = None,
    depth: int | None = None,
    normalized: bool = False,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> float:
    """Return the footrule: the sum, over k, of how far apart the two top k are in the tree.

    Exchanging two items costs their distance in the tree times the places that they move. Tied
    items share their places evenly, and unranked items are tied last. The footrule is a metric,
    and is computed exactly on any tree.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree of items. For many calls, prepare it once with `TreeMetric.from_graph`.
    a, b : sequence or PartialRanking
        Items, best first. Plain lists must have the same items, unless `items` or `depth` is given.
    items : iterable, optional
        All the items that could have been ranked, if neither ranking declares them. It is needed
        when the two list different items, unless both reach `depth`. Repeated calls are faster if
        it is the same tuple, range or frozenset.
    discount : number or list of numbers, optional
        A ratio q between 0 and 1 makes the top matter more, as in rank-biased overlap: the top k
        has the weight ``p(k) = (1 - q) * q**(k - 1) / (2 * k)``. A list gives ``p(1), p(2), ...``,
        with 0 past its end. By default ``p(k)`` is 1.
    depth : int, optional
        Compare only this many places.
    normalized : bool
        Give a result from 0 to 1: divide by the sum of ``p(k) * min(k, n - k)``, times the largest
        distance between two of the n items. With a `depth`, and no items declared here or by a
        ranking, use ``p(k) * k`` and the tree's diameter instead.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    int, float or Fraction
        If a weight or the discount is a float, the exact result is rounded once to a float.
        Otherwise it is an int if the weights are integers and nothing is divided, or a Fraction.

    Raises
    ------
    RankingError
        If items repeat or are not in the tree, or if `items` is needed but not given.

    See Also
    --------
    displacement : Compares each place alone, instead of each top k.
    similarity_distance : The cost of the cheapest swaps from one ranking to the other.
    Footrule : The same options, for `pairwise_distances` and other functions on many rankings.

    Notes
    -----
    The footrule is the sum of ``p(k) * W(k)``, where ``W(k)`` is the tree Wasserstein (earth
    mover's) distance between the two top k. That is the sum, over edges, of the edge's length times
    the difference in how much of each top k lies on one side of it. With the default options, on
    the leaves of a star with edges of length 1, it is Spearman's footrule.

    References
    ----------
    W. Webber, A. Moffat and J. Zobel, "A similarity measure for indefinite rankings", ACM
    Transactions on Information Systems 28(4), 2010. It defines rank-biased overlap.

    Examples
    --------
    >>> G = nxy.y_tree(2, 1, 1)
    >>> nxy.footrule_distance(G, ["a1", "b1", "a2"], ["a2", "b1", "a1"])
    2
    >>> nxy.footrule_distance(G, ["a1"], ["a2", "b1"], items=["a1", "a2", "b1", "c1"])
    Fraction(4, 1)
    >>> nxy.footrule_distance(G, ["a1", "b1"], ["a2", "c1"], discount=0.5, depth=2)
    0.4375
    """
    footrule = Footrule(discount, depth, normalized)
    return pair_footrule(as_tree(G, weight), a, b, items, footrule)
