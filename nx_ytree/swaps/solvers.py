"""Chooses the method for each class of tree. No other module of `swaps` tests a tree's shape.

The class that matters is that of an induced subtree: of the nodes that move, for one pair of
rankings, or of the ranked nodes, for a matrix. A solver gives bounds on the distance, and swaps
that cost the upper bound. Where the bounds differ, the caller runs the search.

To add a class, give it a number, recognise it in `_tree_class`, and add its entry to `_SOLVERS`.
Compiled code cannot look a function up in a table, so its bounds are a branch of `subtree_bounds`.
The general matrix kernels call that for each pair, so a new class needs no kernels of its own. The
exception is `tree_tiles.small_tile`, which gives the cheapest cover as the lower bound, and the
general upper bound where only leaves move. A class must not beat those, or results would depend on
the route. Stars do not: their lower bound holds for every cover, and where only a star's leaves
move, the general upper bound is the distance.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from nx_ytree._jit.decorators import always_inlined
from nx_ytree._trees import Starts, Subtree, half_displacement
from nx_ytree.model.rooted import Numbers, RootedTree
from nx_ytree.swaps.lower_bound import lower_excess
from nx_ytree.swaps.star import star_bounds, star_swaps
from nx_ytree.swaps.star_sorting import sweep_swaps
from nx_ytree.swaps.star_sweep import quick_lengths, star_of
from nx_ytree.swaps.upper_bound import upper_bound_swaps, upper_excess
from nx_ytree.swaps.workspace import Workspace, plain_workspace
from nx_ytree.swaps.y_tree import y_lengths

_PATH_OR_Y_TREE, _STAR, _ANY_TREE = range(3)

_EMPTY_WORKSPACE = plain_workspace(0, 0)


class Solver(NamedTuple):
    """How one class of tree is solved."""

    is_exact: bool  # Whether the bounds always meet, so that no search is ever needed.
    needs_workspace: bool  # Whether the lower bound uses a `Workspace`.
    # Given the subtree and each node's image: swaps, in order, that cost the upper bound.
    swaps: Callable[[Subtree, list[int]], list[tuple[int, int]]]
    # The module that has the matrix kernels. It is only named here, because it imports NumPy.
    kernels: Literal["y_matrix", "tree_matrix"]
    # Whether `tree_tile` should try `quick_lengths` before it builds each pair's subtree.
    has_quick_lengths: bool = False


def _y_swaps(subtree: Subtree, images: list[int]) -> list[tuple[int, int]]:
    return sweep_swaps(subtree.starts, subtree.depth, images)


def _star_swaps(subtree: Subtree, images: list[int]) -> list[tuple[int, int]]:
    bounds = star_bounds(subtree, images)
    if bounds.lower < bounds.upper and upper_excess(subtree, images)[0] < bounds.upper:
        return upper_bound_swaps(subtree, images)
    return star_swaps(subtree, images, bounds)


_SOLVERS = {
    _PATH_OR_Y_TREE: Solver(
        is_exact=True, needs_workspace=False, swaps=_y_swaps, kernels="y_matrix"
    ),
    _STAR: Solver(
        is_exact=False,
        needs_workspace=True,
        swaps=_star_swaps,
        kernels="tree_matrix",
        has_quick_lengths=True,
    ),
    _ANY_TREE: Solver(
        is_exact=False, needs_workspace=True, swaps=upper_bound_swaps, kernels="tree_matrix"
    ),
}


def solver_for(subtree: Subtree) -> Solver:
    return _SOLVERS[_tree_class(subtree)]


@always_inlined
def _tree_class(subtree: Subtree) -> int:
    """The narrowest class that the subtree belongs to."""
    if subtree.starts[0]:
        return _PATH_OR_Y_TREE
    return _STAR if _is_star(subtree.parent) else _ANY_TREE


@always_inlined
def _is_star(parent: Numbers) -> bool:
    """Whether a tree that is numbered in preorder forks nowhere but at its root."""
    node = 1
    while node < len(parent) and (parent[node] == 0 or parent[node] == node - 1):
        node += 1
    return node >= len(parent)


def subtree_bounds(
    subtree: Subtree, images: list[int], work: Workspace, with_lower: bool, with_upper: bool
) -> tuple[int, int]:
    """Lower and upper bounds on the distance, for a result of `moved_subtree`. Also runs compiled.

    A bound that is not requested has a meaningless value.
    """
    nodes, tree_class = list(range(len(images))), _tree_class(subtree)
    if tree_class == _PATH_OR_Y_TREE:
        half, excess = y_lengths(subtree.starts, subtree.depth, nodes, images, images)
        return half + excess, half + excess
    half = half_displacement(subtree.parent, subtree.depth, subtree.head, nodes, images)
    lower, upper = subtree.depth[0], half  # Of the excess.
    if tree_class == _STAR:
        lower, upper, _, _ = star_bounds(subtree, images)
    if with_lower and lower < upper:
        lower = max(lower, lower_excess(subtree, images, work))
    if with_upper and lower < upper:
        upper = min(upper, upper_excess(subtree, images)[0])
    return half + lower, half + upper


def plain_subtree_bounds(
    subtree: Subtree, images: list[int], with_lower: bool, with_upper: bool
) -> tuple[int, int]:
    """`subtree_bounds` in plain Python, with a new workspace if it needs one."""
    work = _EMPTY_WORKSPACE
    if with_lower and solver_for(subtree).needs_workspace:
        work = plain_workspace(len(images), sum(subtree.depth))
    return subtree_bounds(subtree, images, work, with_lower, with_upper)


def whole_tree_branches(tree: RootedTree, items: int, max_nodes_per_item: int) -> Starts | None:
    """The tree's branches, if the Y-tree method should run on the whole tree; otherwise None.

    This shortcut saves building an induced subtree, but passes over every node. So it needs a path
    or a Y-tree that is not too large for the number of ranked `items`.
    """
    return tree.starts if len(tree.parent) <= max_nodes_per_item * items else None


def whole_star_length(
    tree: RootedTree, source: Numbers, target: Numbers, max_nodes_per_item: int
) -> int | None:
    """The distance, if the tree is a star and the pair is an easy one; otherwise None.

    This is the same kind of shortcut as `whole_tree_branches`.
    """
    count = len(tree.parent)
    if count > max_nodes_per_item * len(source) or not _is_star(tree.parent):
        return None
    nodes = list(range(count + 1))
    scratch = nodes, nodes.copy(), nodes.copy(), nodes.copy()
    is_easy, half, excess = quick_lengths(star_of(tree.parent), tree.depth, source, target, scratch)
    return half + excess if is_easy else None
