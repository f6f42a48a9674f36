"""The cheapest swaps for one cycle: Algorithms 1, 2, 3 and 5, and Theorem 1."""

from __future__ import annotations

from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.paper.arguments import Cycle, as_y_tree, numbered_cycle
from nx_ytree.algorithms.paper.cycles import (
    CycleKind,
    algorithm_accepts,
    cycle_swaps,
    kind_of,
    least_cost,
    path_pieces,
)
from nx_ytree.exceptions import CycleKindError
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.transform import Transform
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Node, Weight
from nx_ytree.swaps.pair import to_transform

__all__ = ["adjacent_cycles", "balanced_td", "central_td", "cycle_cost", "path_td", "unbalanced_td"]

_DESCRIPTIONS: dict[CycleKind, str] = {
    "path": "lies on a path",
    "central": "is central: it contains the centre and visits all three branches",
    "balanced": "is balanced: it visits all three branches, with as many arcs each way",
    "unbalanced": "is unbalanced: it avoids the centre, and more arcs go one way round it",
}


@dispatched
def path_td(
    G: Tree[Node],
    cycle: Cycle[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Transform[Node]:
    """Algorithm 1: the cheapest swaps for a cycle that lies on a path.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path. A path runs from the end that the graph lists first.
    cycle : sequence of nodes, or a Permutation or mapping with one cycle
        In a sequence each node maps to the next, and the last to the first.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Transform
        Swaps that multiply, left to right, to the cycle. They cost half its displacement.

    Raises
    ------
    CycleKindError
        If the cycle is of another kind. The message says which.
    NotAYTreeError, UnknownNodeError, PermutationError

    See Also
    --------
    classify_cycle : Which algorithm a cycle needs.
    nx_ytree.decompose : The cheapest swaps for any permutation.

    Notes
    -----
    The algorithm as printed takes quadratic time. This version gives the same swaps in the same
    order in linear time.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Algorithm 1.

    Examples
    --------
    >>> swaps = nxy.paper.path_td(nx.path_graph(7), [1, 4, 2, 6, 5, 3])
    >>> [(swap.u, swap.v) for swap in swaps], swaps.cost
    ([(2, 4), (1, 2), (5, 6), (3, 5), (2, 3)], 7)
    """
    return _decompose(as_y_tree(G, weight), cycle, "path")


@dispatched
def central_td(
    G: Tree[Node],
    cycle: Cycle[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Transform[Node]:
    """Algorithm 2: the cheapest swaps for a cycle that contains the centre.

    They cost half its displacement. The cycle may lie on a path.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    cycle : sequence of nodes, or a Permutation or mapping with one cycle
        In a sequence each node maps to the next, and the last to the first.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    CycleKindError
        If the cycle does not contain the centre. The message says which kind it is.

    See Also
    --------
    classify_cycle : Which algorithm a cycle needs.
    adjacent_cycles : The cycles on paths into which this splits the cycle.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Algorithm 2.

    Examples
    --------
    >>> swaps = nxy.paper.central_td(nxy.y_tree(1, 1, 1), ["o", "a1", "b1", "c1"])
    >>> swaps.cost, swaps.is_optimal
    (3, True)
    """
    return _decompose(as_y_tree(G, weight), cycle, "central")


@dispatched
def balanced_td(
    G: Tree[Node],
    cycle: Cycle[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Transform[Node]:
    """Algorithm 3: the cheapest swaps for a balanced cycle.

    They cost half its displacement. The cycle may lie on a path.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    cycle : sequence of nodes, or a Permutation or mapping with one cycle
        In a sequence each node maps to the next, and the last to the first.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    CycleKindError
        If the cycle is central or not balanced. The message says which kind it is.

    See Also
    --------
    classify_cycle : Which algorithm a cycle needs.
    adjacent_cycles : The cycles on paths into which this splits the cycle.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Algorithm 3.

    Examples
    --------
    >>> swaps = nxy.paper.balanced_td(nxy.y_tree(1, 2, 1), ["a1", "b1", "c1", "b2"])
    >>> swaps.cost, swaps.is_optimal
    (5, True)
    """
    return _decompose(as_y_tree(G, weight), cycle, "balanced")


@dispatched
def unbalanced_td(
    G: Tree[Node],
    cycle: Cycle[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> Transform[Node]:
    """Algorithm 5: the cheapest swaps for an unbalanced cycle that avoids the centre.

    The centre is swapped with the cycle's nearest node (the first listed, in a tie), which makes
    the cycle central. The total cost is half the displacement, plus the cost of that swap.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    cycle : sequence of nodes, or a Permutation or mapping with one cycle
        In a sequence each node maps to the next, and the last to the first.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    CycleKindError
        If the cycle is of another kind. The message says which.

    See Also
    --------
    classify_cycle : Which algorithm a cycle needs.
    adjacent_cycles : The cycles on paths into which this splits the cycle.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Algorithm 5.

    Examples
    --------
    >>> swaps = nxy.paper.unbalanced_td(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"])
    >>> [(swap.u, swap.v) for swap in swaps]
    [('a1', 'o'), ('o', 'c1'), ('o', 'b1'), ('o', 'a1')]
    """
    return _decompose(as_y_tree(G, weight), cycle, "unbalanced")


@dispatched
def adjacent_cycles(
    G: Tree[Node],
    cycle: Cycle[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> tuple[tuple[Node, ...], ...]:
    """The cycles on paths into which the paper's algorithms split a cycle of any kind.

    They multiply, left to right, to the cycle, and `path_td` of each in turn gives the swaps of
    `central_td`, `balanced_td` or `unbalanced_td`.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    cycle : sequence of nodes, or a Permutation or mapping with one cycle
        In a sequence each node maps to the next, and the last to the first.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    NotAYTreeError, UnknownNodeError, PermutationError

    See Also
    --------
    path_td : The swaps for each of the resulting cycles.

    Examples
    --------
    >>> nxy.paper.adjacent_cycles(nxy.y_tree(2, 1, 1), ["o", "a1", "a2", "b1", "c1"])
    (('o', 'b1', 'c1'), ('o', 'a1', 'a2'))
    """
    tree = as_y_tree(G, weight)
    numbers = numbered_cycle(tree, cycle)
    pieces = path_pieces(tree.rooted, numbers, kind_of(tree.rooted, numbers))
    return tuple(tuple(map(tree.labels.__getitem__, piece)) for piece in pieces)


@dispatched
def cycle_cost(
    G: Tree[Node],
    cycle: Cycle[Node],
    *,
    weight: Weight[Node] = "weight",
    backend: str | None = None,
) -> float:
    """Theorem 1: the least cost of swaps that multiply to a cycle of any kind.

    It is half the displacement, plus, for an unbalanced cycle, the distance from the centre to its
    nearest node.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    cycle : sequence of nodes, or a Permutation or mapping with one cycle
        In a sequence each node maps to the next, and the last to the first.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    NotAYTreeError, UnknownNodeError, PermutationError

    See Also
    --------
    classify_cycle : Whether a cycle is unbalanced.
    transposition_distance : The least cost for any permutation.

    References
    ----------
    Farnoud, Su, Puleo and Milenkovic, "Computing Similarity Distances Between Rankings",
    arXiv:1307.4339, Theorem 1.

    Examples
    --------
    >>> nxy.paper.cycle_cost(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"])
    4
    """
    tree = as_y_tree(G, weight)
    numbers = numbered_cycle(tree, cycle)
    return tree.scale.number(least_cost(tree.rooted, numbers, kind_of(tree.rooted, numbers)))


def _decompose(tree: NumberedTree[Node], cycle: Cycle[Node], method: CycleKind) -> Transform[Node]:
    """Run the algorithm for cycles of the kind `method`, or raise `CycleKindError`."""
    rooted, numbers = tree.rooted, numbered_cycle(tree, cycle)
    kind = kind_of(rooted, numbers)
    if not algorithm_accepts(rooted, numbers, kind, method):
        raise CycleKindError(
            f"{method}_td does not take this cycle, which {_DESCRIPTIONS[kind]}. "
            f"Use {kind}_td, or decompose for any permutation."
        )
    return to_transform(tree, cycle_swaps(rooted, numbers, kind), least_cost(rooted, numbers, kind))
