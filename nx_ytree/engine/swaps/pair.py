"""Chooses among the plain kernels for one permutation. All lengths are exact integers."""

from collections.abc import Sequence

from nx_ytree._numbers import readable
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.engine.swaps.search import Found, PairSearch, Swaps, search_for_one_pair, steps_for
from nx_ytree.exceptions import SearchLimitError
from nx_ytree.kernels.bounds import span_bounds
from nx_ytree.kernels.span import Span, moved_span
from nx_ytree.kernels.upper_bound import factor_swaps, upper_excess
from nx_ytree.kernels.workspace import MASK_NODES, plain_workspace
from nx_ytree.kernels.y_distance import y_lengths
from nx_ytree.kernels.y_swaps import optimal_swaps
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import Node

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
    span, images = moved_span(tree.parent, tree.depth, tree.head, source, target, {})
    size = len(images) if with_lower and not span.starts[0] else 0
    return span_bounds(span, images, plain_workspace(size, sum(span.depth)), with_lower, with_upper)


def upper_swaps(tree: RootedTree, source: Nodes, target: Nodes) -> Swaps:
    """Swaps, in order, that cost the upper bound."""
    if tree.starts is not None and _is_mostly_ranked(tree, source):
        return optimal_swaps(tree.starts, tree.depth, all_images(tree, source, target))
    span, images = moved_span(tree.parent, tree.depth, tree.head, source, target, {})
    return [(span.origin[u], span.origin[v]) for u, v in _span_swaps(span, images)]


def _span_swaps(span: Span, images: list[int]) -> Swaps:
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
