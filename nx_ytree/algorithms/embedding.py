"""Rankings as vectors."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, TypeAlias

from typing_extensions import TypeAliasType

from nx_ytree._extras import require_extra
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import FloatArray, Node, On, Weight

__all__ = ["embed"]

if TYPE_CHECKING:
    import scipy.sparse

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
    """A vector for each ranking, such that their cityblock (Manhattan) distances are the metric.

    There is a column for each place and each way in which an edge splits the items. So columns
    depend on the tree, the metric and the set of items, and separate calls can be compared. Top-k
    lists with no declared items get columns for all of the tree's nodes. Only with hundreds of
    items and no depth do the columns end where the longest ranking does. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings : Profile, iterable of rankings, 2-D array or frame
        Orderings, partial rankings, or mappings from place to item. Counts are ignored.
    metric : "footrule", "displacement" or Footrule
        The distance.
    items : iterable, optional
        Everything that could have been ranked, if the rankings do not say.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items, or (for the displacement) the places.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    numpy.ndarray or scipy.sparse.csr_array
        Of float64, with a row for each ranking. It is sparse if there are over 4,096 columns and
        at least four items for each place that counts, as with top-k lists.

    Raises
    ------
    TooLargeError
        If it would not fit in memory.

    Examples
    --------
    >>> G = nxy.y_tree(2, 1, 1)
    >>> X = nxy.embed(G, [["a1", "b1", "a2"], ["a2", "b1", "a1"]])
    >>> float(abs(X[0] - X[1]).sum())
    2.0
    """
    require_extra("fast", "embed")
    from nx_ytree.transport.embedding import Embedding, read_with_items, transport_measure

    measure = transport_measure(as_tree(G, weight), metric, on)
    profile = read_with_items(measure, rankings, items)
    return Embedding.of(measure, profile).of_profile(profile)
