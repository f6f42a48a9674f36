"""The swap distance, its bounds and its swaps, for one pair of rankings.

`numbered_pair` turns two rankings into lists of node numbers, such that the token on `source[i]`
must reach `target[i]`. The other functions take those lists, and their lengths are exact integers
in the units of the tree's scale. This module does not import NumPy.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, cast

from nx_ytree._extras import has_extra
from nx_ytree._messages import readable
from nx_ytree._options import check_on
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree._routes import log_route
from nx_ytree._trees import moved_subtree
from nx_ytree.exceptions import RankingError, SearchLimitError
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.partial import AnyRanking
from nx_ytree.model.rooted import RootedTree, path_length
from nx_ytree.model.transform import Swap, Transform
from nx_ytree.model.types import Node, On, Ordering
from nx_ytree.model.validation import (
    as_ranking,
    check_same_items,
    numbered_lists,
    plain_length,
    ranked_nodes,
    warn_if_ranks,
)
from nx_ytree.swaps.pair_search import (
    PairSearch,
    SearchResult,
    Swaps,
    max_steps_for,
    search_for_one_pair,
)
from nx_ytree.swaps.solvers import (
    plain_subtree_bounds,
    solver_for,
    whole_star_length,
    whole_tree_branches,
)
from nx_ytree.swaps.star_sorting import sweep_swaps
from nx_ytree.swaps.workspace import MAX_MASK_NODES
from nx_ytree.swaps.y_tree import y_lengths

Nodes = Sequence[int]

_MIN_ITEMS_TO_COMPILE = 20_000  # From this length on, compiled code soon repays loading Numba.
# A pass over a whole Y-tree is cheaper than building an induced subtree in Python, up to about
# this many nodes for each ranked item. A compiled pass is much faster, so it can cover more.
_MAX_NODES_PER_ITEM = 16
_MAX_NODES_PER_ITEM_COMPILED = 1000

_FOOTRULE = Option("metric", "footrule")
_FOOTRULE_OF_A_PAIR = Advice(" (for one pair, footrule_distance)")
DIFFERENT_ITEMS_HINT = Message(
    " If they are meant to differ, use ",
    _FOOTRULE,
    Advice(' with a Profile made with incomplete="keep", or footrule_distance with items='),
    ".",
)
_DISTANCE_BOUNDS_HINT = Message(
    Advice(
        "Use distance_bounds for the bounds, or swap_sequence for swaps that cost the upper bound.",
        "Pass --bound lower or --bound upper for a bound, or use nx-ytree swaps for swaps that "
        "cost the upper bound.",
    )
)
_BEST_SWAPS_HINT = Message(
    "Pass ",
    Option("method", "best"),
    " for the best swaps found",
    Advice(", or use distance_bounds"),
    ".",
)


def numbered_pair(
    tree: NumberedTree[Any], a: AnyRanking[Hashable], b: AnyRanking[Hashable], on: On
) -> tuple[list[int], list[int]]:
    """Check that a and b are strict rankings of the same items, and return `source, target`.

    On items, these are the nodes of the two items at each place. On positions, they are the nodes
    of each item's two places.
    """
    if on == "items" and (pair := numbered_lists(tree.index.__getitem__, a, b)):
        return pair
    check_on(on)
    first = as_ranking(a, "a")
    source = ranked_nodes(tree, first.listed, first.places, "a", on)
    second = as_ranking(b, "b", first)
    if first.is_partial or second.is_partial:
        for ranking, other in ((first, second), (second, first)):
            if not ranking.is_strict or not ranking.item_set >= other.item_set:
                raise not_strict_error(ranking.name)
    check_same_items(first, second, tree if on == "items" else None, DIFFERENT_ITEMS_HINT)
    if on == "items":
        warn_if_ranks(first, tree)
        return source, list(map(tree.index.__getitem__, second.listed))
    node_in_b = dict(zip(second.listed, source, strict=True))
    return source, list(map(node_in_b.__getitem__, first.listed))


def exact_length(tree: NumberedTree[Node], source: Nodes, target: Nodes, effort: float) -> int:
    """The distance. Raises `SearchLimitError` if it needs a search that does not finish."""
    lower, upper = length_bounds(tree.rooted, source, target)
    if lower == upper:
        return lower
    moves = moves_of(source, target)
    result = PairSearch(tree.rooted, moves, upper, effort, search_for_one_pair).guided(lower)
    if not result.is_optimal:
        raise search_limit_error(tree.scale, (lower, upper), result, effort, _DISTANCE_BOUNDS_HINT)
    return result.cost


def length_bounds(
    tree: RootedTree,
    source: Nodes,
    target: Nodes,
    *,
    with_lower: bool = True,
    with_upper: bool = True,
) -> tuple[int, int]:
    """Lower and upper bounds on the distance. One that is not requested has a meaningless value."""
    if starts := whole_tree_branches(tree, len(source), _MAX_NODES_PER_ITEM):
        identity = list(range(len(tree.parent)))
        half, excess = y_lengths(starts, tree.depth, source, target, identity)
        return half + excess, half + excess
    if (length := whole_star_length(tree, source, target, _MAX_NODES_PER_ITEM)) is not None:
        return length, length
    subtree, images = moved_subtree(tree.parent, tree.depth, tree.head, source, target, {})
    return plain_subtree_bounds(subtree, images, with_lower, with_upper)


def lower_length(tree: RootedTree, source: Nodes, target: Nodes) -> int:
    """The lower bound alone."""
    return length_bounds(tree, source, target, with_upper=False)[0]


def compiled_lengths(
    tree: NumberedTree[Node], a: object, b: object, on: On
) -> Sequence[int] | None:
    """D/2 and the excess of two long orderings on a path or a Y-tree, from compiled code.

    Returns None if that route does not apply. The caller then takes the plain route, which also
    reports any fault in the rankings.
    """
    if len(tree) < _MIN_ITEMS_TO_COMPILE:
        return None
    items = min(plain_length(a), plain_length(b))
    if (
        items < _MIN_ITEMS_TO_COMPILE
        or not whole_tree_branches(tree.rooted, items, _MAX_NODES_PER_ITEM_COMPILED)
        or not has_extra("fast")
    ):
        return None
    from nx_ytree.swaps.long_pair import long_lengths

    check_on(on)
    log_route("A long pair", "compiled")
    return long_lengths(tree, cast(Ordering[Hashable], a), cast(Ordering[Hashable], b), on)


def upper_swaps(tree: RootedTree, source: Nodes, target: Nodes) -> Swaps:
    """Swaps, in order, that cost the upper bound."""
    if starts := whole_tree_branches(tree, len(source), _MAX_NODES_PER_ITEM):
        return sweep_swaps(starts, tree.depth, all_images(tree, source, target))
    subtree, images = moved_subtree(tree.parent, tree.depth, tree.head, source, target, {})
    swaps = solver_for(subtree).swaps(subtree, images)
    return [(subtree.origin[u], subtree.origin[v]) for u, v in swaps]


def searched_swaps(
    tree: NumberedTree[Node],
    source: Nodes,
    target: Nodes,
    effort: float,
    *,
    is_guided: bool,
    must_be_optimal: bool,
) -> tuple[Swaps, int]:
    """The cheapest swaps that the search finds, in order, and a proved lower bound.

    If they are not proved optimal and `must_be_optimal` is true, raises `SearchLimitError`.
    """
    rooted = tree.rooted
    lower, upper = length_bounds(rooted, source, target)
    if is_guided and lower == upper:
        return upper_swaps(rooted, source, target), lower
    moves = moves_of(source, target)
    search = PairSearch(rooted, moves, upper, effort, search_for_one_pair)
    result = search.guided(lower) if is_guided else search.unguided()
    if result.is_optimal:
        lower = result.cost
    elif must_be_optimal:
        raise search_limit_error(tree.scale, (lower, upper), result, effort, _BEST_SWAPS_HINT)
    if result.swaps is None:
        return upper_swaps(rooted, source, target), lower
    for u, v in result.swaps:
        moves[u], moves[v] = moves.get(v, v), moves.get(u, u)
    # The search leaves some tokens no distance from their goals. Finish with swaps of cost zero.
    return result.swaps + upper_swaps(rooted, list(moves), list(moves.values())), lower


def to_transform(
    tree: NumberedTree[Node], pairs: Iterable[tuple[int, int]], lower: int, on: On = "items"
) -> Transform[Node]:
    """Give swaps of node numbers their labels and costs. `lower` is a proved, exact lower bound."""
    labels, rooted, number = tree.labels, tree.rooted, tree.scale.number
    swaps = []
    total = 0
    for u, v in pairs:
        length = path_length(rooted, u, v)
        total += length
        swaps.append(Swap(labels[u], labels[v], number(length)))
    return Transform(tuple(swaps), number(total), number(lower), total == lower, on=on)


def all_images(tree: RootedTree, source: Nodes, target: Nodes) -> list[int]:
    """The permutation as a list, with the image of every node of the tree."""
    images = list(range(len(tree.parent)))
    for node, image in zip(source, target, strict=True):
        images[node] = image
    return images


def moves_of(source: Nodes, target: Nodes) -> dict[int, int]:
    """The permutation as a dict, with the image of each node that moves."""
    return {node: image for node, image in zip(source, target, strict=True) if node != image}


def not_strict_error(name: str) -> RankingError:
    """The error for a partial ranking, which has no swap distance."""
    return RankingError(
        Message(
            f"{name} has a tie or leaves out an item, and the swap distance is only for strict "
            "rankings of the same items. Use ",
            _FOOTRULE,
            _FOOTRULE_OF_A_PAIR,
            " or ",
            Option("metric", "displacement"),
            ", which take any ranking.",
        )
    )


def search_limit_error(
    scale: Scale, bounds: tuple[int, int], result: SearchResult, effort: float, hint: Message
) -> SearchLimitError:
    """The error for a search that did not finish. `hint` says how to get the bounds instead."""
    lower, upper = map(scale.number, bounds)
    if result.is_too_large:
        limit = Message(
            f"The search takes up to {MAX_MASK_NODES} nodes, and this pair needs more, so raising ",
            Option("effort"),
            " will not help. ",
        )
    else:
        limit = Message(
            f"The search stopped at its limit of {max_steps_for(effort):,} steps; ",
            Option("effort", max(round(10 * effort), 1)),
            " allows more. ",
        )
    message = Message(
        f"An exact swap distance is out of reach: it is between {readable(lower)} and "
        f"{readable(upper)}. For a distance that is exact and quick on any tree, use ",
        _FOOTRULE,
        _FOOTRULE_OF_A_PAIR,
        ". ",
        limit,
        hint,
    )
    return SearchLimitError(message, lower, upper)
