"""The distance matrix of a collection of rankings, or between two collections."""

from __future__ import annotations

from collections.abc import Hashable
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Literal, Unpack, overload

from nx_ytree._extras import require_extra
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.dispatch import WorkOptions, dispatched
from nx_ytree.exceptions import OptionError
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Array, Bound, FloatArray, Node, On, Progress, Weight

if TYPE_CHECKING:
    from nx_ytree.pairwise.labelled_array import LabelledArray

__all__ = ["pairwise_distances"]


class _Options(WorkOptions[Node], total=False):
    metric: Metric
    out: Array | None
    workers: int | None
    executor: Executor | None


@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    others: AnyRankings[Node] | None = None,
    *,
    bound: Bound,
    fallback: None = None,
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> LabelledArray: ...
@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    others: AnyRankings[Hashable] | None = None,
    *,
    bound: Bound,
    fallback: None = None,
    on: On,
    **options: Unpack[_Options[Node]],
) -> LabelledArray: ...
@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    others: AnyRankings[Node] | None = None,
    *,
    bound: None = None,
    fallback: Bound,
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> LabelledArray: ...
@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    others: AnyRankings[Hashable] | None = None,
    *,
    bound: None = None,
    fallback: Bound,
    on: On,
    **options: Unpack[_Options[Node]],
) -> LabelledArray: ...
@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    others: AnyRankings[Node] | None = None,
    *,
    bound: Bound | None = None,
    fallback: Bound | None = None,
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> FloatArray: ...
@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    others: AnyRankings[Hashable] | None = None,
    *,
    bound: Bound | None = None,
    fallback: Bound | None = None,
    on: On,
    **options: Unpack[_Options[Node]],
) -> FloatArray: ...
@dispatched
def pairwise_distances(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    others: AnyRankings[Hashable] | None = None,
    *,
    metric: Metric = "swaps",
    bound: Bound | None = None,
    fallback: Bound | None = None,
    effort: float = 1.0,
    out: Array | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> FloatArray:
    """The distances between all pairs of rankings, shaped as by SciPy's `pdist` or `cdist`.

    Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings : Profile, iterable of rankings, 2-D array or frame
        One ranking in each row. A profile's counts are ignored.
    others : the same, optional
        Compare each ranking with each of these instead.
    metric : "swaps", "displacement", "footrule" or Footrule
        The distance. Only the swap distance needs strict, complete rankings.
    bound : "lower" or "upper", optional
        For the swap distance, use this bound from `distance_bounds`, which is fast on any tree.
        The result's ``bound`` attribute records the choice.
    fallback : "lower" or "upper", optional
        For the swap distance, use this bound for any pair whose search exceeds its limit, instead
        of raising an error. The result's ``is_exact`` attribute is an array that is False for those
        pairs. A pair near the limit may be solved in a small matrix and not in a large one, or the
        reverse.
    effort : float
        Multiplies the search limit for each pair. Only the swap distance searches, and only on a
        tree that is not a path or a Y-tree.
    out : array, optional
        Where to write, such as a `numpy.memmap`: C-contiguous, of the result's shape, and of its
        type or float64.
    workers : int, optional
        The maximum number of threads; by default one for each core.
        With `executor`, the maximum number of tiles that are submitted at once; by default 32.
    executor : concurrent.futures.Executor, optional
        Compute the matrix on this executor, in tiles.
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
        For strict, complete rankings, each value is exactly that of the function for one pair:
        float64 for float weights and int64 for integers. Fractions, and integers that could
        overflow, are kept as Python objects. With ties or gaps, or a footrule that is normalized
        or whose discount is not a list of integers, it is float64 and correct to 12 digits.

    Raises
    ------
    TooLargeError
        If the result would not fit in memory. This is checked before any work.
    SearchLimitError
        For the swap distance without `bound` or `fallback`, if the search for some pair exceeds its
        limit.

    See Also
    --------
    paired_distances : The distances between corresponding rows only.
    similarity_graph : Nearest neighbours, without the full matrix.
    similarity_distance : The swap distance for one pair.
    footrule_distance : The footrule for one pair.

    Notes
    -----
    For the swap distance, a large matrix first tries a sample of its pairs, so that it fails early
    if the searches are too long. If the sample succeeds, every other pair is allowed 20 times the
    limit.

    Examples
    --------
    >>> rankings = [["a1", "b1", "c1"], ["b1", "a1", "c1"], ["b1", "c1", "a1"]]
    >>> nxy.pairwise_distances(nxy.y_tree(1, 1, 1), rankings).tolist()
    [2, 4, 2]
    """
    require_extra("fast", "pairwise_distances")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.matrix import fill_matrix

    measure = as_measure(as_tree(G, weight), metric, on, bound, effort)
    check_choice("fallback", fallback, (None, "lower", "upper"))
    if bound is not None and fallback is not None:
        both = Option("bound"), " and ", Option("fallback")
        reason = "The first never searches. The second uses its bound only where a search fails."
        raise OptionError(Message("Pass one of ", *both, ", not both. ", reason))
    return fill_matrix(measure, rankings, others, fallback, out, workers, executor, progress)
