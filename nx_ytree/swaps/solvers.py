"""Bounds on the distance, on any tree. They meet when the span is a path or a Y-tree."""

from nx_ytree._trees import Subtree, half_displacement
from nx_ytree.swaps.lower_bound import lower_excess
from nx_ytree.swaps.upper_bound import upper_excess
from nx_ytree.swaps.workspace import Workspace
from nx_ytree.swaps.y_tree import y_lengths


def subtree_bounds(
    span: Subtree, images: list[int], work: Workspace, lower: bool, upper: bool
) -> tuple[int, int]:
    """The two bounds, from `moved_span`'s result. One that is not asked for is meaningless."""
    nodes = list(range(len(images)))
    if span.starts[0]:
        half, excess = y_lengths(span.starts, span.depth, nodes, images, images)
        return half + excess, half + excess
    half = half_displacement(span.parent, span.depth, span.head, nodes, images)
    return (
        half + lower_excess(span, images, work) if lower else half,
        half + upper_excess(span, images)[0] if upper else half,
    )
