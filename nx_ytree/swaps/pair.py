"""Puts strict rankings on the tree's nodes: the token on `source[i]` must reach `target[i]`.

Chooses among the plain kernels for one permutation. All lengths are exact integers.

Turns swaps of node numbers into a labelled `Transform`.

Decides whether one pair is long enough for compiled code, without importing NumPy.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, cast

from nx_ytree._extras import has_extra
from nx_ytree._messages import readable
from nx_ytree._options import check_on
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree._routes import log_route
from nx_ytree._trees import Subtree, moved_subtree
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
from nx_ytree.swaps.pair_search import Found, PairSearch, Swaps, search_for_one_pair, steps_for
from nx_ytree.swaps.solvers import subtree_bounds
from nx_ytree.swaps.upper_bound import factor_swaps, upper_excess
from nx_ytree.swaps.workspace import MASK_NODES, plain_workspace
from nx_ytree.swaps.y_sorting import optimal_swaps
from nx_ytree.swaps.y_tree import y_lengths

_FOOTRULE = Option("metric", "footrule")
_FOR_A_PAIR = Advice(" (for one pair, footrule_distance)")
SHORT_LISTS = Message(
    " If they are meant to differ, use ",
    _FOOTRULE,
    Advice(' with a Profile made with incomplete="keep", or footrule_distance with items='),
    ".",
)


def not_strict(name: str) -> RankingError:
    """The swap distance's error for a partial ranking."""
    return RankingError(
        Message(
            f"{name} has a tie or leaves out an item, and the swap distance is only for strict "
            "rankings of the same items. Use ",
            _FOOTRULE,
            _FOR_A_PAIR,
            " or ",
            Option("metric", "displacement"),
            ", which take any ranking.",
        )
    )


def numbered_pair(
    tree: NumberedTree[Any], a: AnyRanking[Hashable], b: AnyRanking[Hashable], on: On
) -> tuple[list[int], list[int]]:
    if on == "items" and (pair := numbered_lists(tree.index.__getitem__, a, b)):
        return pair
    check_on(on)
    first = as_ranking(a, "a")
    source = ranked_nodes(tree, first.listed, first.places, "a", on)
    second = as_ranking(b, "b", first)
    if first.is_partial or second.is_partial:
        for ranking, other in ((first, second), (second, first)):
            if not ranking.is_strict or not ranking.item_set >= other.item_set:
                raise not_strict(ranking.name)
    check_same_items(first, second, tree if on == "items" else None, SHORT_LISTS)
    if on == "items":
        warn_if_ranks(first, tree)
        return source, list(map(tree.index.__getitem__, second.listed))
    node_in_b = dict(zip(second.listed, source, strict=True))
    return source, list(map(node_in_b.__getitem__, first.listed))


Nodes = Sequence[int]

_BOUNDS_OF_A_PAIR = Message(
    Advice(
        "Use distance_bounds for the bounds, or swap_sequence for swaps at the upper one.",
        "Pass --bound lower or --bound upper for a bound, or use nx-ytree swaps for swaps at the "
        "upper one.",
    )
)
_BOUNDS_OF_SWAPS = Message(
    "Pass ",
    Option("method", "best"),
    " for the best swaps found",
    Advice(", or use distance_bounds"),
    ".",
)


def _is_mostly_ranked(tree: RootedTree, source: Nodes) -> bool:
    """Whether a pass over the whole tree is cheaper than cutting out the span."""
    return len(tree.parent) <= 16 * len(source)


def lower_length(tree: RootedTree, source: Nodes, target: Nodes) -> int:
    return length_bounds(tree, source, target, with_upper=False)[0]


def length_bounds(
    tree: RootedTree,
    source: Nodes,
    target: Nodes,
    *,
    with_lower: bool = True,
    with_upper: bool = True,
) -> tuple[int, int]:
    if tree.starts is not None and _is_mostly_ranked(tree, source):
        unmoved = list(range(len(tree.parent)))
        half, excess = y_lengths(tree.starts, tree.depth, source, target, unmoved)
        return half + excess, half + excess
    span, images = moved_subtree(tree.parent, tree.depth, tree.head, source, target, {})
    size = len(images) if with_lower and not span.starts[0] else 0
    return subtree_bounds(
        span, images, plain_workspace(size, sum(span.depth)), with_lower, with_upper
    )


def upper_swaps(tree: RootedTree, source: Nodes, target: Nodes) -> Swaps:
    """Swaps, in order, that cost the upper bound."""
    if tree.starts is not None and _is_mostly_ranked(tree, source):
        return optimal_swaps(tree.starts, tree.depth, all_images(tree, source, target))
    span, images = moved_subtree(tree.parent, tree.depth, tree.head, source, target, {})
    return [(span.origin[u], span.origin[v]) for u, v in _span_swaps(span, images)]


def _span_swaps(span: Subtree, images: list[int]) -> Swaps:
    if span.starts[0]:
        return optimal_swaps(span.starts, span.depth, images)
    return factor_swaps(span, upper_excess(span, images)[1])


def all_images(tree: RootedTree, source: Nodes, target: Nodes) -> list[int]:
    images = list(range(len(tree.parent)))
    for node, image in zip(source, target, strict=True):
        images[node] = image
    return images


def moves_of(source: Nodes, target: Nodes) -> dict[int, int]:
    return {node: image for node, image in zip(source, target, strict=True) if node != image}


def exact_length(tree: NumberedTree[Node], source: Nodes, target: Nodes, effort: float) -> int:
    lower, upper = length_bounds(tree.rooted, source, target)
    if lower == upper:
        return lower
    moves = moves_of(source, target)
    found = PairSearch(tree.rooted, moves, upper, effort, search_for_one_pair).guided(lower)
    if not found.is_least:
        raise out_of_reach(tree.scale, (lower, upper), found, effort, _BOUNDS_OF_A_PAIR)
    return found.cost


def searched_swaps(
    tree: NumberedTree[Node],
    source: Nodes,
    target: Nodes,
    effort: float,
    *,
    is_guided: bool,
    must_be_least: bool,
) -> tuple[Swaps, int]:
    """The cheapest swaps found, in order, and a proved lower bound."""
    rooted = tree.rooted
    lower, upper = length_bounds(rooted, source, target)
    if is_guided and lower == upper:
        return upper_swaps(rooted, source, target), lower
    moves = moves_of(source, target)
    search = PairSearch(rooted, moves, upper, effort, search_for_one_pair)
    found = search.guided(lower) if is_guided else search.unguided()
    if found.is_least:
        lower = found.cost
    elif must_be_least:
        raise out_of_reach(tree.scale, (lower, upper), found, effort, _BOUNDS_OF_SWAPS)
    if found.swaps is None:
        return upper_swaps(rooted, source, target), lower
    for u, v in found.swaps:
        moves[u], moves[v] = moves.get(v, v), moves.get(u, u)
    # Any tokens that are not yet home are no distance from it.
    return found.swaps + upper_swaps(rooted, list(moves), list(moves.values())), lower


def out_of_reach(
    scale: Scale, bounds: tuple[int, int], found: Found, effort: float, way_to_bounds: Message
) -> SearchLimitError:
    least, most = map(scale.number, bounds)
    if found.is_too_large:
        limit = Message(
            f"The search takes up to {MASK_NODES} nodes, and this one needs more, so no ",
            Option("effort"),
            " will help. ",
        )
    else:
        limit = Message(
            f"The search stopped at its limit of {steps_for(effort):,} steps; ",
            Option("effort", max(round(10 * effort), 1)),
            " allows more. ",
        )
    message = Message(
        f"An exact swap distance is out of reach: it is between {readable(least)} and "
        f"{readable(most)}. For a distance that is exact and quick on any tree, use ",
        Option("metric", "footrule"),
        Advice(" (for one pair, footrule_distance)"),
        ". ",
        limit,
        way_to_bounds,
    )
    return SearchLimitError(message, least, most)


def to_transform(
    tree: NumberedTree[Node], pairs: Iterable[tuple[int, int]], lower: int, on: On = "items"
) -> Transform[Node]:
    """Label and price the swaps. `lower` is a proved bound, as an exact length."""
    labels, rooted, number = tree.labels, tree.rooted, tree.scale.number
    swaps = []
    total = 0
    for u, v in pairs:
        length = path_length(rooted, u, v)
        total += length
        swaps.append(Swap(labels[u], labels[v], number(length)))
    return Transform(tuple(swaps), number(total), number(lower), total == lower, on=on)


_LONG = 20_000  # From this length on, compiled code soon repays loading Numba.


def compiled_lengths(
    tree: NumberedTree[Node], a: object, b: object, on: On
) -> Sequence[int] | None:
    """D/2 and the excess of long orderings, where compiled code can give them."""
    if len(tree) < _LONG or tree.rooted.starts is None or not has_extra("fast"):
        return None
    if min(plain_length(a), plain_length(b)) < max(_LONG, len(tree) // 1000):
        return None
    from nx_ytree.swaps.long_pair import long_lengths

    check_on(on)
    log_route("A long pair", "compiled")
    return long_lengths(tree, cast(Ordering[Hashable], a), cast(Ordering[Hashable], b), on)
