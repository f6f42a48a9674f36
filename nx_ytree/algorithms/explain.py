"""Which parts of the tree account for the distance between two rankings, or two profiles."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, cast

from nx_ytree._extras import require_extra
from nx_ytree._messages import listed, warn
from nx_ytree._options import bad_option, checked_effort
from nx_ytree._remedies import Message, Option
from nx_ytree._trees import counts_below, edge_lengths, rooted_subtree
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.exceptions import OptionError, RankingError, WrongTypeError
from nx_ytree.model.coded import HoldsCodes
from nx_ytree.model.explanation import Explanation
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import METRIC_NAMES, Footrule, Metric
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.partial import AnyRanking, AnyRankings, PartialRanking
from nx_ytree.model.rooted import common_ancestor, from_preorder, path_length
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Weight
from nx_ytree.model.validation import is_frame, ranked_nodes
from nx_ytree.swaps.pair import exact_length, not_strict_error, numbered_pair, searched_swaps
from nx_ytree.transport.changes import Pairs, explain_pairs, shifts
from nx_ytree.transport.definitions import NodeRanking, transport_metric
from nx_ytree.transport.pair import pair_on_items
from nx_ytree.transport.subtrees import Subtrees

__all__ = ["explain"]

_Tree = NumberedTree[Any]


@dispatched
def explain(
    G: Tree[Node],
    a: AnyRanking[Node] | AnyRankings[Node],
    b: AnyRanking[Node] | AnyRankings[Node],
    metric: Metric = "footrule",
    *,
    items: Iterable[Node] | None = None,
    effort: float = 1.0,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Explanation[Node]:
    """Say which subtrees account for the distance between two rankings, and which way they moved.

    Every metric is a sum over the tree's edges, so the split is exact. For two profiles it is the
    split of the mean of `paired_distances`, which needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree of items. For many calls, prepare it once with `TreeMetric.from_graph`.
    a, b : two rankings, or two profiles
        The rows of two profiles are paired by label if both have labels, and otherwise in order.
    metric : "footrule", "displacement", "swaps" or Footrule
        The distance. For top-k lists, pass ``Footrule(depth=k)``.
    items : iterable, optional
        All the items that could have been ranked, if the rankings do not declare them.
    effort : float
        Multiplies the search limit of the swap distance, as in `similarity_distance`.
    weight : str, callable or None
        The edges' lengths, as in NetworkX.
    backend : str, optional
        As in NetworkX.

    Returns
    -------
    Explanation
        Its ``total`` is the distance. A row's ``shift`` is how many places its items rose from `a`
        to `b`, on average.

    See Also
    --------
    diversity : The same split for the mean distance between two voters.
    compare_groups : The same split for the difference between groups, with a test.

    Notes
    -----
    Tied items have the mean of their places, and unranked items are tied last. In top-k lists, an
    item outside the top k counts as in place k + 1, and one that is in neither list is ignored.

    Under "swaps", an edge contributes its length for each swap that crosses it, in one cheapest
    sequence of swaps. Another sequence of the same cost may cross other edges.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "mocha": "hot", "cola": "cold", "juice": "cold"})
    >>> why = nxy.explain(G, ["tea", "mocha", "cola", "juice"], ["cola", "mocha", "tea", "juice"])
    >>> why
    Subtree  Contribution   Share  Places moved
    hot                 4   50.0%  down 1.00
    tea                 2   25.0%  down 2.00
    cola                2   25.0%  up 2.00
    Total               8  100.0%
    >>> why.by_place
    {1: 4, 2: 4, 3: 0}
    """
    tree, effort = as_tree(G, weight), checked_effort(effort)
    if not isinstance(metric, Footrule) and metric not in METRIC_NAMES:
        raise bad_option("metric", f"one of {listed(METRIC_NAMES)}, or a Footrule", metric)
    if metric == "swaps" and items is not None:
        problem = "The swap distance is only for complete rankings, so leave out "
        raise OptionError(Message(problem, Option("items"), "."))
    a, b = (list(each) if isinstance(each, Iterator) else each for each in (a, b))
    if _is_profile(a, tree) != _is_profile(b, tree):
        raise WrongTypeError(
            "a and b must be two rankings or two profiles, not one of each. To compare a profile "
            "with one ranking, repeat the ranking: [ranking] * len(profile)."
        )
    explain_them = _explain_profiles if _is_profile(a, tree) else _explain_pair
    return cast("Explanation[Node]", explain_them(tree, a, b, metric, items, effort))


def _is_profile(value: object, tree: _Tree) -> bool:
    """Return whether an argument holds rankings, and not items. A tuple may be a tree's node."""
    if isinstance(value, HoldsCodes) or hasattr(value, "coded_chunks") or is_frame(value):
        return True
    first = next(iter(value), None) if isinstance(value, Iterable) else None
    is_ranking = isinstance(first, Iterable | PartialRanking) and not isinstance(first, str | bytes)
    return is_ranking and first not in tree


def _explain_pair(
    tree: _Tree, a: Any, b: Any, metric: Metric, items: Iterable[Hashable] | None, effort: float
) -> Explanation[Hashable]:
    if metric == "swaps":
        first, second = (NodeRanking(tuple(own), b"") for own in numbered_pair(tree, a, b, "items"))
        return _explain_swaps(tree, {(first, second): 1}, effort)
    universe, *rankings = pair_on_items(tree, a, b, items, transport_metric(metric))
    first, second = (NodeRanking(tuple(listed), tied) for listed, tied in rankings)
    return explain_pairs(tree, transport_metric(metric), universe, {(first, second): 1})


def _explain_profiles(
    tree: _Tree, a: Any, b: Any, metric: Metric, items: Iterable[Hashable] | None, effort: float
) -> Explanation[Hashable]:
    require_extra("fast", "explain on two profiles")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.paired import partners
    from nx_ytree.transport.matrix import TransportMeasure

    measure = as_measure(tree, metric)
    left, right = measure.read(a, "a", items), measure.read(b, "b", items)
    profiles = measure.align(left, partners(left, right, ("a", "b")))
    if not len(left):
        raise RankingError("There are no rankings to explain.")
    if {*left.counts, *right.counts} != {1}:
        warn("Each pair of rows counts once, as in paired_distances: the counts are ignored.")
    if isinstance(measure, TransportMeasure):
        problem = measure.problem(*profiles)
        nodes = problem.nodes
    else:
        for profile in profiles:
            if (row := profile.first_partial()) is not None:
                raise not_strict_error(profile.row_name(row))
        nodes = ranked_nodes(tree, profiles[0].items, left.places, left.row_name(0), "items")

    def node_ranking(profile: Any, row: int) -> NodeRanking:
        part = slice(profile.starts[row], profile.starts[row + 1])
        tied = profile.tied[part]
        return NodeRanking(tuple(nodes[code] for code in profile.codes[part]), tied * (1 in tied))

    first, second = profiles
    pairs = Counter((node_ranking(first, i), node_ranking(second, i)) for i in range(len(first)))
    if metric == "swaps":
        return _explain_swaps(tree, pairs, effort)
    return explain_pairs(tree, problem.metric, problem.universe, pairs)


def _explain_swaps(tree: _Tree, pairs: Pairs, effort: float) -> Explanation[Hashable]:
    """Split the mean swap distance: each swap is a path of edges."""
    crossed: Counter[tuple[int, int]] = Counter()
    for ((source, _), (target, _)), count in pairs.items():
        swaps, lower = searched_swaps(
            tree, source, target, effort, is_guided=True, must_be_optimal=False
        )
        if sum(path_length(tree.rooted, u, v) for u, v in swaps) > lower:
            exact_length(tree, source, target, effort)  # This raises `SearchLimitError`.
        for swap in swaps:
            crossed[swap] += count
    subtrees = Subtrees(tree, next(iter(pairs))[0].listed)

    # Multiply each edge's length by its crossings. A split's amount is then the length of a path.
    ends = [node for path in (*subtrees.ends, *crossed) for node in path]
    small, number = rooted_subtree(tree.rooted, ends)
    swapped = [(number[u], number[v]) for u, v in crossed.elements()]
    starts = counts_below(small.parent, (node for swap in swapped for node in swap))
    turns = counts_below(
        small.parent, (common_ancestor(small.parent, small.head, *s) for s in swapped)
    )
    edges = zip(edge_lengths(small), starts, turns, strict=True)
    costs = from_preorder(small.parent, [length * (up - 2 * turn) for length, up, turn in edges])
    amounts = [path_length(costs, number[u], number[v]) for u, v in subtrees.ends]

    count, kind = sum(pairs.values()), tree.scale.kind
    kind = "fraction" if kind == "int" and count > 1 else kind
    scale = Scale(kind, tree.scale.denominator * count)
    paths = ((u, v, times) for (u, v), times in crossed.items())
    return subtrees.explanation(amounts, paths, scale, (), shifts(subtrees, pairs, None))
