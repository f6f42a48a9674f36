"""Rankings as vectors."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from typing_extensions import TypeAliasType

from nx_ytree._extras import require_extra
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.exceptions import OptionError
from nx_ytree.model.metrics import Metric
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import FloatArray, Node, On, Weight

__all__ = ["embed"]

if TYPE_CHECKING:
    import scipy.sparse

    from nx_ytree.transport.matrix import TransportMeasure

    SparseArray: TypeAlias = scipy.sparse.csr_array
else:
    SparseArray = TypeAliasType("SparseArray", "scipy.sparse.csr_array")


@dispatched
def embed(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    metric: Metric = "footrule",
    *,
    items: Iterable[Hashable] | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> FloatArray | SparseArray:
    """Return a vector for each ranking, whose cityblock (Manhattan) distances are the metric.

    It needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings : Profile, iterable of rankings, 2-D array or frame
        Orderings, partial rankings, or mappings from place to item. Counts are ignored.
    metric : "footrule", "displacement" or Footrule
        The distance.
    items : iterable, optional
        All the items that could have been ranked, if the rankings do not declare them.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items, or (for the displacement) the places.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    numpy.ndarray or scipy.sparse.csr_array
        A float64 array with a row for each ranking. It is sparse if there are over 4,096 columns
        and at least four items for each place that is compared, as with top-k lists.

    Raises
    ------
    TooLargeError
        If the result would not fit in memory.

    See Also
    --------
    nx_ytree.sklearn.RankingEmbedder : The same vectors, from a scikit-learn transformer.
    pairwise_distances : The distances, without returning the vectors.

    Notes
    -----
    There is a column for each place and each way in which an edge splits the items. The columns
    depend only on the tree, the metric and the set of items, so vectors from separate calls can be
    compared. Top-k lists with no declared items get columns for all of the tree's nodes.

    There is one exception. With hundreds of items and no depth, the columns end where the longest
    ranking does.

    Examples
    --------
    >>> G = nxy.y_tree(2, 1, 1)
    >>> X = nxy.embed(G, [["a1", "b1", "a2"], ["a2", "b1", "a1"]])
    >>> float(abs(X[0] - X[1]).sum())
    2.0
    """
    require_extra("fast", "embed")
    from nx_ytree.transport.embedding import Embedding

    measure = transport_measure(as_tree(G, weight), metric, on)
    profile = measure.read(rankings, items=items)
    return Embedding.of(measure, profile).of_profile(profile)


def transport_measure(tree: NumberedTree[Any], metric: Metric, on: On) -> "TransportMeasure":
    """Return the measure for a ``metric=`` argument. Raise an error if it has no embedding."""
    # These import NumPy, which is optional.
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.transport.matrix import TransportMeasure

    measure = as_measure(tree, metric, on)
    if not isinstance(measure, TransportMeasure):
        footrule, displacement = Option("metric", "footrule"), Option("metric", "displacement")
        hint = Message("Use ", footrule, " or ", displacement, ".")
        raise OptionError(Message(f"The metric {metric!r} cannot be embedded. ", hint))
    return measure
