"""Meta-search: the consensus of several systems' lists, for each of many queries."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias, TypeVar

import attrs

from nx_ytree._extras import require_extra
from nx_ytree._messages import listed, shown, warn
from nx_ytree._options import check_progress, checked_effort, whole_number
from nx_ytree._remedies import Argument, Message
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.exceptions import OptionError, RankingError, WrongTypeError
from nx_ytree.model.coded import CodedProfile, HoldsCodes, code_array, row_starts
from nx_ytree.model.columns import as_column
from nx_ytree.model.items import Items
from nx_ytree.model.metrics import Footrule, Metric, effective_depth
from nx_ytree.model.partial import AnyRanking, AnyRankings, PartialRanking
from nx_ytree.model.profile import Profile
from nx_ytree.model.results import Consensus
from nx_ytree.model.row_values import RowWeights, row_weights
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Progress, Weight
from nx_ytree.model.validation import as_profile, ranked_nodes

__all__ = ["fuse"]

_Query = TypeVar("_Query", bound=Hashable)
_Coded: TypeAlias = CodedProfile[Hashable]
_EFFORT_PER_QUERY = 0.02  # A run has many queries, so each gets this share of a consensus's work.


@dispatched
def fuse(
    G: Tree[Node],
    runs: Iterable[AnyRankings[Node] | Mapping[_Query, AnyRanking[Node]]],
    *,
    metric: Metric = "footrule",
    length: int | None = None,
    run_weights: Iterable[float] | None = None,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Profile[Node, tuple[Node, ...] | PartialRanking[Node]]:
    """Merge several systems' lists into one list for each query, which is their consensus.

    A query's candidates are the items that some run lists for it. A run counts the ones that it
    leaves out as tied for last place. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree of the items.
    runs : iterable of runs
        A run is a `Profile` labelled by query, or a mapping from query to ranking. If no run has
        labels, the rows are matched in order. A query that some runs lack is fused from the others,
        with a warning.
    metric : "footrule", Footrule, "displacement" or "swaps"
        The distance. Only the footrule moves the items that the runs agree on to the top.
    length : int, optional
        The most items in a fused list. By default, the length of the query's longest list, or the
        metric's depth if that is less.
    run_weights : iterable of numbers, optional
        How much each run counts; 1 by default.
    effort : float
        Multiplies the work allowed for each query, which at 1 is a fiftieth of what `consensus`
        allows.
    progress : callable, optional
        Called with the number of queries done and their total.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Profile
        A row for each query, with the runs' labels. Its `attributes` have each row's ``"cost"``,
        ``"lower_bound"`` and ``"is_optimal"``, as in `Consensus`.

    Raises
    ------
    RankingError
        If the runs' rows cannot be matched.

    See Also
    --------
    consensus : The same for one collection of rankings.
    paired_distances : How far apart two runs are, query by query.
    write_rankings : Save the result as a TREC run.

    Examples
    --------
    >>> runs = [{"q1": ["a1", "b1"]}, {"q1": ["a1", "c1"]}, {"q1": ["b1", "a1"]}]
    >>> fused = nxy.fuse(nxy.y_tree(1, 1, 1), runs)
    >>> fused.by_label("q1"), fused.attributes["is_optimal"].count(True)
    (('a1', 'b1'), 1)
    """
    require_extra("fast", "fuse")
    from nx_ytree.algorithms.metrics import as_measure, consensus_function
    from nx_ytree.pairwise.measure import ConsensusOptions

    check_progress(progress)
    tree, find_consensus = as_tree(G, weight), consensus_function(metric)
    measure = as_measure(tree, metric, effort=checked_effort(effort) * _EFFORT_PER_QUERY)
    length = None if length is None else whole_number("length", length, 1)
    depth = effective_depth(metric) if isinstance(metric, Footrule) else None
    coded = _validated_runs(runs)
    for number, run in enumerate(coded):
        ranked_nodes(tree, run.items, None, f"runs[{number}]", "items")
    weights, rows_by_query = _run_weights(run_weights, len(coded)), _rows_by_query(coded)

    results: list[Consensus[Any, object]] = []
    for query, rows in rows_by_query.items():
        if progress is not None:
            progress(len(results), len(rows_by_query))
        lists, longest = _lists_for(query, coded, rows, weights.numerators)
        own_length = min(length or min(longest, depth or longest), len(lists.items))
        options = ConsensusOptions(own_length, weights.denominator, wants_ties=False)
        results.append(
            find_consensus(measure, lists, options) if longest else Consensus((), 0, 0, True)
        )
    if progress is not None:
        progress(len(results), len(results))
    return Profile.from_rankings(
        [result.ordering for result in results],
        labels=None if coded[0].labels is None else list(rows_by_query),
        incomplete="keep",
        attributes={
            name: [getattr(result, name) for result in results]
            for name in ("cost", "lower_bound", "is_optimal")
        },
    )


def _validated_runs(runs: Iterable[Any]) -> list[_Coded]:
    if not isinstance(runs, Iterable) or isinstance(runs, HoldsCodes | Mapping | str):
        raise WrongTypeError(f"runs must list a run for each system, not {shown(runs)}.")
    coded = []
    for number, run in enumerate(runs):
        rankings = list(run.values()) if isinstance(run, Mapping) else run
        rows = as_profile(rankings, f"runs[{number}]", may_be_short=True)
        if rows.places is not None:
            raise WrongTypeError(
                f"runs[{number}] has a mapping where a list of items should be. "
                "Convert each query's scores with from_scores."
            )
        coded.append(attrs.evolve(rows, labels=run) if isinstance(run, Mapping) else rows)
    if not coded:
        raise RankingError("There are no runs to fuse.")
    return coded


def _run_weights(run_weights: Iterable[float] | None, count: int) -> RowWeights:
    """Validate the weights as the sample weights of a profile with an empty row for each run."""
    column = None if run_weights is None else as_column(run_weights, "run_weights")
    if column is not None and len(column) != count:
        raise OptionError(
            Message(
                Argument("run_weights"),
                f" needs a weight for each run: {count:,}, not {len(column):,}.",
            )
        )
    rows: _Coded = CodedProfile(
        (), code_array(0), row_starts([0] * count), row_name="runs[{}]".format
    )
    return row_weights(rows, column)


def _rows_by_query(runs: Sequence[_Coded]) -> dict[Hashable, dict[int, int]]:
    """Map each query to the runs that have it, and each of those runs' numbers to its row."""
    is_labelled = [run.labels is not None for run in runs]
    if any(is_labelled) and not all(is_labelled):
        raise RankingError(
            f"runs[{is_labelled.index(True)}] labels its rows by query, but "
            f"runs[{is_labelled.index(False)}] does not. Label them all, or none to match by order."
        )
    if not any(is_labelled) and len(sizes := dict.fromkeys(map(len, runs))) > 1:
        raise RankingError(
            f"The runs have different numbers of rows ({listed(sizes)}), so they cannot be matched "
            "by order. Label the rows by query."
        )
    rows: dict[Hashable, dict[int, int]] = {}
    for number, run in enumerate(runs):
        for row, query in enumerate(run.labels or range(len(run))):
            if rows.setdefault(query, {}).setdefault(number, row) != row:
                raise RankingError(f"runs[{number}] has several rankings for {shown(query)}.")
    if lacking := [query for query, own in rows.items() if len(own) < len(runs)]:
        warn(
            f"Some runs lack {len(lacking):,} of the {len(rows):,} queries, which are fused from "
            f"the other runs: {listed(lacking)}."
        )
    return rows


def _lists_for(
    query: Hashable, runs: Sequence[_Coded], rows: Mapping[int, int], weights: Sequence[int]
) -> tuple[_Coded, int]:
    """Return the profile of one query's lists that have a weight, and the longest one's length."""
    counts = {run: weights[run] * runs[run].counts[row] for run, row in rows.items()}
    numbers, lists, tied = [run for run in rows if counts[run]], [], b""
    for number in numbers:
        run, row = runs[number], rows[number]
        part = slice(run.starts[row], run.starts[row + 1])
        lists.append([run.items[code] for code in run.codes[part]])
        tied += run.tied[part] or bytes(len(lists[-1]))
    items = Items(dict.fromkeys(chain(*lists)))
    profile = CodedProfile(
        items,
        code_array(len(items), map(items.codes.__getitem__, chain(*lists))),
        row_starts(map(len, lists)),
        tied,
        map(counts.__getitem__, numbers),
        item_source="mentioned",
        row_name=lambda row: f"runs[{numbers[row]}] for the query {shown(query)}",
    )
    return profile, max(map(len, lists), default=0)
