"""Count a permutation's arcs between the branches of a Y-tree, and classify cycles."""

from __future__ import annotations

from collections import Counter
from itertools import permutations

from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.algorithms.paper.arguments import (
    Cycle,
    PermutationLike,
    as_y_tree,
    numbered_cycle,
    numbered_moves,
)
from nx_ytree.algorithms.paper.cycles import CycleKind, are_balanced, count_arcs, kind_of
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Node

__all__ = ["arc_counts", "classify_cycle", "is_balanced"]


@dispatched
def classify_cycle(G: Tree[Node], cycle: Cycle[Node], *, backend: str | None = None) -> CycleKind:
    """Which of the paper's four kinds a cycle is. The weights are ignored.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    cycle : sequence of nodes, or a Permutation or mapping with one cycle
        In a sequence each node maps to the next, and the last to the first.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    str
        The first that applies: "path" if the cycle avoids a branch, "central" if it contains the
        centre, "balanced" if as many arcs go each way between any two branches, or "unbalanced".

    Raises
    ------
    NotAYTreeError, UnknownNodeError, PermutationError

    See Also
    --------
    adjacent_cycles : Split a cycle of any kind into cycles on paths.
    cycle_cost : The least cost for a cycle of any kind.

    Examples
    --------
    >>> G = nxy.y_tree(2, 2, 2)
    >>> nxy.paper.classify_cycle(G, ["a1", "b1", "c1"])
    'unbalanced'
    >>> nxy.paper.classify_cycle(G, ["a1", "b1", "c1", "b2"])
    'balanced'
    """
    tree = as_y_tree(G, None)
    return kind_of(tree.rooted, numbered_cycle(tree, cycle))


@dispatched
def arc_counts(
    G: Tree[Node], permutation: PermutationLike[Node], *, backend: str | None = None
) -> dict[tuple[Node, Node], int]:
    """How many arcs ``v -> permutation(v)`` go from each branch to each other one.

    These are the paper's numbers l_ij. Arcs to and from the centre are not counted.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    dict
        Keyed by (from, to), where a branch is named by its node next to the centre. For a path, the
        dict is empty.

    Raises
    ------
    NotAYTreeError, UnknownNodeError, PermutationError

    See Also
    --------
    is_balanced : Whether the counts are the same in both directions.

    Examples
    --------
    >>> p = nxy.Permutation.from_cycles([("a2", "b2", "c2")])
    >>> counts = nxy.paper.arc_counts(nxy.y_tree(2, 2, 2), p)
    >>> counts["a1", "b1"], counts["b1", "a1"]
    (1, 0)
    """
    tree = as_y_tree(G, None)
    arcs = _arcs(tree, permutation)
    starts = (tree.rooted.starts or ())[:3]
    names = [tree.labels[start] for start in starts if start < len(tree)]
    return {(names[i], names[j]): arcs[i, j] for i, j in permutations(range(len(names)), 2)}


@dispatched
def is_balanced(
    G: Tree[Node], permutation: PermutationLike[Node], *, backend: str | None = None
) -> bool:
    """Whether as many arcs go each way between any two branches.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A Y-tree or a path.
    permutation : Permutation or mapping
        A mapping takes each node that moves to its image.
    backend : str, optional
        The NetworkX backend to run on.

    Raises
    ------
    NotAYTreeError, UnknownNodeError, PermutationError

    See Also
    --------
    arc_counts : The counts that this compares.
    classify_cycle : The kind of a single cycle.

    Examples
    --------
    Two unbalanced cycles that turn opposite ways balance each other.

    >>> p = nxy.Permutation.from_cycles([("a1", "b1", "c1"), ("a2", "c2", "b2")])
    >>> nxy.paper.is_balanced(nxy.y_tree(2, 2, 2), p)
    True
    """
    return are_balanced(_arcs(as_y_tree(G, None), permutation))


def _arcs(tree: NumberedTree[Node], permutation: PermutationLike[Node]) -> Counter[tuple[int, int]]:
    moves = numbered_moves(tree, permutation)
    return count_arcs(tree.rooted, list(moves), list(moves.values()))
