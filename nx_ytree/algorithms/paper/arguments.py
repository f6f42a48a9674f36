"""Validate the arguments of the paper's functions, and convert them to node numbers."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import TypeAlias

from nx_ytree._messages import shown
from nx_ytree.exceptions import PermutationError, WrongTypeError
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import items_of
from nx_ytree.model.permutation import Permutation
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.tree_validation import not_a_y_tree
from nx_ytree.model.types import Node, Ordering, Weight

PermutationLike: TypeAlias = Permutation[Node] | Mapping[Node, Node]
Cycle: TypeAlias = Ordering[Node] | PermutationLike[Node]


def as_y_tree(G: Tree[Node], weight: Weight[Node]) -> NumberedTree[Node]:
    """Like `as_tree`, but raise `NotAYTreeError` unless the tree is a path or a Y-tree."""
    tree = as_tree(G, weight)
    if not tree.rooted.is_path_or_y_tree:
        raise not_a_y_tree(tree.rooted, tree.labels)
    return tree


def as_permutation(permutation: PermutationLike[Node]) -> Permutation[Node]:
    if isinstance(permutation, Permutation):
        return permutation
    if isinstance(permutation, Mapping):
        return Permutation.from_mapping(permutation)
    raise WrongTypeError(
        f"permutation must be a Permutation or a mapping, not {shown(permutation)}. "
        "Convert a sequence with Permutation.from_cycles or Permutation.from_one_line."
    )


def numbered_moves(tree: NumberedTree[Node], permutation: PermutationLike[Node]) -> dict[int, int]:
    """Map the number of each node that moves to the number of its image."""
    moves = as_permutation(permutation).to_mapping()
    moves = {node: image for node, image in moves.items() if node != image}
    return dict(zip(_numbered(tree, moves), _numbered(tree, moves.values()), strict=True))


def numbered_swap(tree: NumberedTree[Node], u: Node, v: Node) -> tuple[int, int]:
    first, second = tree.number(u), tree.number(v)
    if first == second:
        raise PermutationError(f"A swap needs two different nodes, not {shown(u)} twice.")
    return first, second


def numbered_cycle(tree: NumberedTree[Node], cycle: Cycle[Node]) -> list[int]:
    """The node numbers of a single cycle, in order."""
    if isinstance(cycle, Permutation | Mapping):
        cycles = as_permutation(cycle).cycles
        if len(cycles) > 1:
            raise PermutationError(
                f"cycle must be one cycle, but the permutation has {len(cycles):,}. "
                "Pass each of its cycles in turn, or use decompose."
            )
        return _numbered(tree, cycles[0]) if cycles else []
    numbers = _numbered(tree, items_of(cycle, "cycle"))
    if len(set(numbers)) < len(numbers):
        [(repeated, _)] = Counter(numbers).most_common(1)
        raise PermutationError(
            f"The cycle repeats {shown(tree.labels[repeated])}. "
            "List each node once; the last one maps to the first."
        )
    return numbers


def _numbered(tree: NumberedTree[Node], nodes: Collection[Node]) -> list[int]:
    try:
        return list(map(tree.index.__getitem__, nodes))
    except (KeyError, TypeError):
        pass
    return list(map(tree.number, nodes))  # Slower, but its error names the node.
