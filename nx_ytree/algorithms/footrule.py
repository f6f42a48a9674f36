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
    """The sum, for every k, of how far apart in the tree the two rankings' top k are.

    Exchanging two items costs their distance in the tree times the places that they move. Tied
    items share their places evenly, and those that a ranking leaves out are tied last. It is a
    metric, and exact on any tree.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree of items. For many calls, prepare it once with `TreeMetric.from_graph`.
    a, b : sequence or PartialRanking
        Items, best first. Plain lists must have the same items, unless `items` or `depth` is given.
    items : iterable, optional
        Everything that could have been ranked, if neither ranking carries it. It is needed when
        the two list different items, unless both reach `depth`. A tuple, range or frozenset that
        is passed again is not read again.
    discount : number or list of numbers, optional
        A ratio q between 0 and 1 makes the top matter more, as in rank-biased overlap: the top k
        has the weight ``p(k) = (1 - q) * q**(k - 1) / (2 * k)``. A list gives ``p(1), p(2), ...``,
        with 0 past its end. By default ``p(k)`` is 1.
    depth : int, optional
        Ignore everything below this many places.
    normalized : bool
        Give a result from 0 to 1: divide by the sum of ``p(k) * min(k, n - k)``, times the largest
        distance between two of the n items. With a `depth`, and no items declared here or by a
        ranking, take k and the tree's diameter.
    weight : str, callable or None
        As in NetworkX.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    int, float or Fraction
        A float, rounded once, if a weight or the discount is one. Otherwise exact: an integer for
        integer weights with nothing to divide, else a Fraction.

    Raises
    ------
    RankingError
        If items repeat or are not in the tree, or if `items` is needed and absent.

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
