"""Rank aggregation: the median ranking, which minimises the total distance to the voters."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, ValuesView
from typing import Literal, Unpack, overload

import attrs

from nx_ytree._extras import require_extra
from nx_ytree._options import check_progress, whole_number
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.assignments import as_assignments
from nx_ytree.algorithms.dispatch import WorkOptions, dispatched
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRankings, PartialRanking
from nx_ytree.model.profile import with_counts
from nx_ytree.model.results import Consensus
from nx_ytree.model.row_values import RowValues, row_weights
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Frame, Item, Node, On, Ordering, Place, Progress, Weight

__all__ = ["consensus"]


class _Options(WorkOptions[Node], total=False):
    length: int | None
    sample_weight: RowValues | None


@overload
def consensus(  # type: ignore[overload-overlap,unused-ignore]
    G: Tree[Node],
    rankings: Iterable[Mapping[Place, Node]],
    counts: Iterable[int] | None = None,
    *,
    metric: Metric = "swaps",
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> Consensus[Node, dict[Place, Node]]: ...
@overload
def consensus(  # type: ignore[overload-overlap,unused-ignore]
    G: Tree[Node],
    rankings: Iterable[Ordering[Node]] | Frame,
    counts: Iterable[int] | None = None,
    *,
    metric: Literal["swaps"] = "swaps",
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> Consensus[Node]: ...
@overload
def consensus(  # type: ignore[overload-overlap,unused-ignore]
    G: Tree[Node],
    rankings: AnyRankings[Node],
    counts: Iterable[int] | None = None,
    *,
    metric: Metric,
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> Consensus[Node, tuple[Node, ...] | PartialRanking[Node]]: ...
@overload
def consensus(  # type: ignore[overload-overlap,unused-ignore]
    G: Tree[Node],
    rankings: Iterable[Mapping[Place, Item]],
    counts: Iterable[int] | None = None,
    *,
    metric: Metric = "swaps",
    on: On,
    **options: Unpack[_Options[Node]],
) -> Consensus[Item, dict[Place, Item]]: ...
@overload
def consensus(  # type: ignore[overload-overlap,unused-ignore]
    G: Tree[Node],
    rankings: Iterable[Ordering[Item]] | Frame,
    counts: Iterable[int] | None = None,
    *,
    metric: Literal["swaps"] = "swaps",
    on: On,
    **options: Unpack[_Options[Node]],
) -> Consensus[Item]: ...
@overload
def consensus(
    G: Tree[Node],
    rankings: AnyRankings[Item],
    counts: Iterable[int] | None = None,
    *,
    metric: Metric,
    on: On,
    **options: Unpack[_Options[Node]],
) -> Consensus[Item, tuple[Item, ...] | PartialRanking[Item]]: ...
@dispatched
def consensus(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    counts: Iterable[int] | None = None,
    *,
    metric: Metric = "swaps",
    length: int | None = None,
    sample_weight: RowValues | None = None,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> object:
    """Search for the ranking with the least total distance to the given rankings.

    If some of the rankings are short, the result may be short too, and is then a `PartialRanking`.
    The same input always gives the same result. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings : Profile, iterable of rankings, 2-D array or frame
        Orderings, partial rankings, or mappings from place to item (from job to person, say). For
        the displacement, mappings may name different people, so there can be more people than jobs.
    counts : iterable of int, optional
        How many voters gave each ranking; by default a profile's counts, or 1.
    metric : "swaps", "displacement", "footrule" or Footrule
        The distance. Only the swap distance needs strict, complete rankings.
    length : int, optional
        How many items the result lists. By default, the length with the least total distance.
    sample_weight : str or iterable of numbers, optional
        A survey weight for each row's voters, or the name of the profile's attribute that has them.
    effort : float
        How much work to spend on improving and proving the first answer. A value of 1 allows a few
        seconds, and 0 allows none. The search stops early once it has a proof.
    progress : callable, optional
        Called with the work spent and the work allowed.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Consensus
        The best ranking found, its cost, and a lower bound on the cost of any ranking.

    Raises
    ------
    RankingError
        If there is no voter, or the counts are negative or do not match the rankings.

    See Also
    --------
    fuse : The consensus of several search systems, for each query.
    k_medoids : Several typical rankings, for voters who form blocs.

    Notes
    -----
    The consensus is a compromise about which kind of item fills each place. It is not a voting rule
    like Kemeny's, and its first item need not be the most popular one. The swap distance and the
    displacement do not move good items to the top, so to prioritise items use the footrule.

    Examples
    --------
    >>> rankings = [["a1", "a2", "b1"], ["a2", "a1", "b1"], ["a2", "b1", "a1"]]
    >>> result = nxy.consensus(nxy.y_tree(2, 1, 1), rankings, counts=[2, 1, 2])
    >>> result.ranking, result.cost, result.is_optimal
    (('a2', 'a1', 'b1'), 6, True)
    """
    require_extra("fast", "consensus")
    from nx_ytree.algorithms.metrics import as_measure, consensus_function
    from nx_ytree.pairwise.measure import ConsensusOptions

    check_progress(progress)
    measure = as_measure(as_tree(G, weight), metric, on, effort=effort)
    assignments = None
    if metric == "displacement" and isinstance(rankings, list | tuple | Iterator | ValuesView):
        rankings = list(rankings)
        assignments = as_assignments(measure.tree, rankings, on)
    if assignments is None:
        profile = measure.read(rankings)
    else:
        measure.tree, profile = assignments.tree, assignments.profile
    profile = with_counts(profile, counts)
    if assignments or profile.places is not None:
        places = len(assignments.jobs if assignments else profile.items)
        if length not in (None, places):
            cause = f"The consensus of mappings fills all their {places:,} places, so leave out "
            raise OptionError(Message(cause, Option("length"), "."))
        length = places if assignments else None
    if not any(profile.counts):
        reason = "every count is 0" if len(profile) else "there are no rankings"
        raise RankingError(f"A consensus needs at least one voter, but {reason}.")
    if length is not None and (length := whole_number("length", length, 1)) > len(profile.items):
        cause = f" is more than the {len(profile.items):,} items that can be ranked."
        raise OptionError(Message(Option("length", length), cause))
    weights = row_weights(profile, sample_weight)
    profile = attrs.evolve(profile, counts=weights.numerators)
    options = ConsensusOptions(length, weights.denominator, progress)
    result = consensus_function(metric)(measure, profile, options)
    return result if assignments is None else assignments.with_jobs(result)
