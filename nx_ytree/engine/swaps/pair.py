"""Chooses among the plain kernels for one permutation. All lengths are exact integers."""

from collections.abc import Sequence

from nx_ytree.exceptions import SearchLimitError
from nx_ytree.kernels import search as searching
from nx_ytree.kernels.bounds import span_bounds
from nx_ytree.kernels.span import Span, half_displacement, moved_span
from nx_ytree.kernels.upper_bound import factor_swaps, upper_excess
from nx_ytree.kernels.y_distance import y_distance
from nx_ytree.kernels.y_swaps import optimal_swaps
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import Node

Nodes = Sequence[int]
Swaps = list[tuple[int, int]]

FOR_A_PAIR = "Use distance_bounds for the bounds, or swap_sequence for swaps at the upper one."
FOR_MANY = 'Pass bound="lower" or bound="upper".'


def _is_mostly_ranked(tree: RootedTree, source: Nodes) -> bool:
    """Whether a pass over the whole tree is cheaper than cutting out the span."""
    return len(tree.parent) <= 16 * len(source)


def lower_length(tree: RootedTree, source: Nodes, target: Nodes) -> int:
    return length_bounds(tree, source, target, with_upper=False)[0]


def length_bounds(
    tree: RootedTree, source: Nodes, target: Nodes, *, with_upper: bool = True
) -> tuple[int, int]:
    if tree.starts is not None and _is_mostly_ranked(tree, source):
        place = [-1] * len(tree.parent)
        for i, node in enumerate(source):
            place[node] = i
        half, excess = y_distance(tree.starts, tree.depth, place, source, target)
        return half + excess, half + excess
    span, images = moved_span(tree.parent, tree.depth, tree.head, source, target, {})
    return span_bounds(span, images, True, with_upper)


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


def exact_length(tree: NumberedTree[Node], source: Nodes, target: Nodes, way_out: str) -> int:
    lower, upper = length_bounds(tree.rooted, source, target)
    if lower == upper:
        return lower
    return _searched(tree, source, target, (lower, upper), way_out, guided=True).cost


def exact_swaps(
    tree: NumberedTree[Node], source: Nodes, target: Nodes, *, guided: bool
) -> tuple[Swaps, int]:
    """The cheapest swaps, in order, and the proved least cost."""
    bounds = length_bounds(tree.rooted, source, target)
    if guided and bounds[0] == bounds[1]:
        return upper_swaps(tree.rooted, source, target), bounds[0]
    way_out = 'Use method="auto" for the best swaps found without a search, or distance_bounds.'
    found = _searched(tree, source, target, bounds, way_out, guided=guided)
    return found.swaps + upper_swaps(tree.rooted, found.source, found.target), found.cost


def _searched(
    tree: NumberedTree[Node],
    source: Nodes,
    target: Nodes,
    bounds: tuple[int, int],
    way_out: str,
    *,
    guided: bool,
) -> searching.Found:
    rooted, (lower, upper) = tree.rooted, bounds
    if not guided:
        lower = half_displacement(rooted.parent, rooted.depth, rooted.head, source, target)
    moves = {node: image for node, image in zip(source, target, strict=True) if node != image}
    found = searching.search(rooted, moves, lower, upper, guided=guided)
    if found is not None:
        return found
    least, most = map(tree.scale.number, bounds)
    raise SearchLimitError(
        f"The exact distance is between {least} and {most}. The search for it, among the "
        f"{len(moves):,} nodes that move and others that could help, is past its limit of "
        f"{searching.MOST_NODES} nodes and {searching.MOST_STATES:,} states; it always finishes on "
        f"up to {searching.ALWAYS_SEARCHED} nodes. {way_out}",
        least,
        most,
    )
