"""Distances between corresponding rows of two collections of rankings."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Literal, Unpack, overload

from nx_ytree._extras import require_extra
from nx_ytree.algorithms.dispatch import WorkOptions, dispatched
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Bound, FloatArray, Node, On, Progress, Weight

if TYPE_CHECKING:
    from nx_ytree.pairwise.labelled_array import LabelledArray

__all__ = ["paired_distances"]


class _Options(WorkOptions[Node], total=False):
    metric: Metric
    bound: Bound | None
    workers: int | None


@overload
def paired_distances(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    others: AnyRankings[Node],
    *,
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> LabelledArray: ...
@overload
def paired_distances(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    others: AnyRankings[Hashable],
    *,
    on: On,
    **options: Unpack[_Options[Node]],
) -> LabelledArray: ...
@dispatched
def paired_distances(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    others: AnyRankings[Hashable],
    *,
    metric: Metric = "swaps",
    bound: Bound | None = None,
    effort: float = 1.0,
    workers: int | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> FloatArray:
    """The distance from each ranking to the corresponding one in `others`.

    For example, it compares the results of two search systems, query by query. Needs the ``fast``
    extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings, others : Profile, iterable of rankings, 2-D array or frame
        If both have labels, as a profile or a pandas index may, rows are paired by label.
        Otherwise they are paired in order.
    metric : "swaps", "displacement", "footrule" or Footrule
        The distance. Only the swap distance needs strict, complete rankings.
    bound : "lower" or "upper", optional
        For the swap distance, use this bound from `distance_bounds`, which is fast on any tree.
    effort : float
        Multiplies the search limit for each pair. Only the swap distance searches, and only on a
        tree that is not a path or a Y-tree.
    workers : int, optional
        The maximum number of threads; by default one for each core.
    progress : callable, optional
        Called with the number of pairs done and their total, in the calling thread.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    array
        In the order of `rankings`, and of the same type as from `pairwise_distances`. Its
        attribute ``labels`` has the rows' labels, or None; and ``bound`` is `bound`.
        Indexing and copies keep the labels; sorting or shuffling in place sets them to None.

    Raises
    ------
    RankingError
        If a row corresponds to no row of the other collection, or to several.

    See Also
    --------
    pairwise_distances : The distances between all pairs of rows.

    Examples
    --------
    >>> old = nxy.Profile.from_rankings([["a1", "b1"], ["a1", "b1"]], labels=["q1", "q2"])
    >>> new = nxy.Profile.from_rankings([["b1", "a1"], ["a1", "b1"]], labels=["q2", "q1"])
    >>> distances = nxy.paired_distances(nxy.y_tree(1, 1, 1), old, new)
    >>> distances.labels, distances.tolist()
    (('q1', 'q2'), [0, 2])
    """
    require_extra("fast", "paired_distances")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.labelled_array import with_labels
    from nx_ytree.pairwise.paired import fill_pairs

    measure = as_measure(as_tree(G, weight), metric, on, bound, effort)
    left, right = measure.read(rankings), measure.read(others, "others")
    return with_labels(*fill_pairs(measure, left, right, workers, progress), bound)
