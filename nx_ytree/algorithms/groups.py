"""How much voters differ, and whether groups of them do."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, cast

import attrs

from nx_ytree._extras import require_extra
from nx_ytree._options import check_choice, check_progress, checked_effort, whole_number
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.embedding import transport_measure
from nx_ytree.exceptions import OptionError
from nx_ytree.model.columns import categories_of
from nx_ytree.model.explanation import Explanation
from nx_ytree.model.group_comparison import GroupComparison
from nx_ytree.model.metrics import Metric
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.row_values import RowValues, row_groups, row_values, row_weights
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Progress, Weight

if TYPE_CHECKING:
    from nx_ytree.transport.matrix import TransportMeasure

__all__ = ["compare_groups", "diversity"]


@dispatched
def diversity(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    metric: Metric = "footrule",
    *,
    sample_weight: RowValues | None = None,
    items: Iterable[Node] | None = None,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Explanation[Node]:
    """The mean distance between two voters drawn with replacement, split by subtree.

    This is Rao's quadratic entropy. On a tree of parties, the share on the parties' own edges
    measures polarisation. It covers every pair, and needs no matrix. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree of items.
    rankings : Profile, iterable of rankings, 2-D array or frame
        A profile's row counts once for each of its voters.
    metric : "footrule", "displacement" or Footrule
        The distance.
    sample_weight : str or iterable of numbers, optional
        The survey weight of each row's voters, or the name of the profile's attribute that has it.
    items : iterable, optional
        All the items that could have been ranked, if the rankings do not declare them.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    Explanation
        Its ``total`` is the mean distance. All its numbers are floats.

    See Also
    --------
    compare_groups : How much of the variation lies between groups.
    explain : The same split for two rankings.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "mocha": "hot", "cola": "cold"})
    >>> nxy.diversity(G, [["tea", "mocha", "cola"], ["cola", "tea", "mocha"]])
    Subtree  Contribution   Share
    cola             3.00   75.0%
    tea              0.50   12.5%
    mocha            0.50   12.5%
    Total            4.00  100.0%
    """
    require_extra("fast", "diversity")
    from nx_ytree.transport.variation import mean_distance

    measure = _measure(as_tree(G, weight), metric)
    profile = measure.read(rankings, items=items)
    result = mean_distance(measure, profile, row_weights(profile, sample_weight))
    return cast("Explanation[Node]", result)


@dispatched
def compare_groups(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    by: RowValues,
    metric: Metric = "footrule",
    *,
    strata: RowValues | None = None,
    sample_weight: RowValues | None = None,
    pairwise: bool = False,
    permutations: int = 999,
    seed: int = 0,
    items: Iterable[Node] | None = None,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> GroupComparison[Node]:
    """Test whether groups of voters rank differently, and say which subtrees account for it.

    This is an analysis of variance on distances (DISCO), which equals PERMANOVA on their square
    roots. It needs no matrix. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree of items.
    rankings : Profile, iterable of rankings, 2-D array or frame
        A profile's row counts once for each of its voters.
    by : str or iterable
        Each row's group, or the name of the profile's attribute that has it. Voters whose group is
        None or NaN are left out with a warning. Ordered categories keep their order.
    metric : "footrule", "displacement" or Footrule
        The distance.
    strata : str or iterable, optional
        Shuffle only within these blocks, such as regions or matched pairs, so that differences
        between them do not count as evidence. It changes only the p-values.
    sample_weight : str or iterable of numbers, optional
        The survey weight of each row's voters. Only the ratios of the weights matter.
    pairwise : bool
        Also test each pair of groups, in the result's ``pairs``.
    permutations : int
        The smallest possible p-value is ``1 / (permutations + 1)``. With 0, nothing is tested.
    seed : int
        The same seed and voters give the same p-values, in any order of the rows.
    items : iterable, optional
        All the items that could have been ranked, if the rankings do not declare them.
    effort : float
        Multiplies the work allowed for the permutations, which at 1 is about two minutes. Beyond
        that, the p-values are fitted to fewer permutations, and the result says so.
    progress : callable, optional
        Called with the number of permutations done and their total.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    GroupComparison

    See Also
    --------
    draw_explanation : Draw the result.
    diversity : The variation among all the voters.
    k_medoids : Find groups, when none are given.

    Notes
    -----
    The test also responds to differences in spread and in the length of the rankings. With many
    voters a tiny difference is significant, so read ``r_squared`` too. Weights do not model a
    survey's design. Clusters that were found in the same rankings always pass the test.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "mocha": "hot", "cola": "cold"})
    >>> rows = [["tea", "mocha", "cola"], ["cola", "tea", "mocha"]] * 2
    >>> survey = nxy.Profile.from_rankings(rows, counts=[30, 10, 10, 30])
    >>> result = nxy.compare_groups(G, survey, by=["winter", "winter", "summer", "summer"])
    >>> result.r_squared, result.p_value, result.explanation.rows[0].shifts
    (0.25, 0.001, {'summer': 0.5, 'winter': -0.5})
    """
    require_extra("fast", "compare_groups")
    from nx_ytree.transport.groups import Design, compare

    check_choice("pairwise", pairwise, (True, False))
    check_progress(progress)
    permutations, seed = (
        whole_number("permutations", permutations, 0),
        whole_number("seed", seed, 0),
    )
    design = Design(permutations, pairwise, seed, checked_effort(effort), progress)
    measure = _measure(as_tree(G, weight), metric)
    profile = measure.read(rankings, items=items)
    column = row_values(profile, by, "by")
    blocks = None if strata is None else row_groups(profile, strata, "strata")
    weights = row_weights(profile, sample_weight)
    result = compare(measure, profile, row_groups(profile, column), blocks, weights, design)
    result = attrs.evolve(result, is_ordered=categories_of(column) is not None)
    return cast("GroupComparison[Node]", result)


def _measure(tree: NumberedTree[Any], metric: Metric) -> "TransportMeasure":
    if metric == "swaps":
        raise OptionError(
            Message(
                "The swap distance of many voters does not split by edge and place. Use ",
                Option("metric", "footrule"),
                ", or analyse the matrix from ",
                Advice("pairwise_distances", "nx-ytree matrix"),
                ".",
            )
        )
    return transport_measure(tree, metric, "items")
