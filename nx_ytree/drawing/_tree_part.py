"""Chooses what to show of a tree: which nodes, and which names."""

from collections import Counter
from collections.abc import Collection, Set

import networkx as nx

from nx_ytree.drawing._branches import Branches
from nx_ytree.model.names import is_made_up
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.tree import as_tree
from nx_ytree.model.types import Node

SMALL = 60  # A tree of up to this many nodes is drawn whole, and in full detail.
_UNCROWDED = 20  # In a larger tree with many branches, the inner nodes huddle together.
_MOST_CATEGORIES = 40


def part_joining(branches: Branches[Node], wanted: Set[int]) -> NumberedTree[Node]:
    """The paths among some nodes, and up to their categories. Distances stay as they are.

    A run of edges becomes one edge, unless it passes a category that there is room to name.
    """
    tree, above = branches.tree, branches.above
    ends = wanted | ({branches.branch[node] for node in wanted} & branches.categories)
    ends_under, used_children = Counter(ends), Counter[int]()
    for node in branches.order[:0:-1]:
        if ends_under[node]:
            ends_under[above[node]] += ends_under[node]
            used_children[above[node]] += 1
    forks = {node for node, children in used_children.items() if children > 1}
    on_the_way = [node for node, count in ends_under.items() if count < len(ends)]
    kept = forks | ends | set(_categories_to_name(branches, on_the_way))
    G: nx.Graph[Node] = nx.Graph()
    nearest_kept: dict[int, int | None] = {}
    for node in filter(ends_under.__getitem__, branches.order):
        upper = nearest_kept.get(above[node])
        nearest_kept[node] = node if node in kept else upper
        if node in kept:
            G.add_node(label := tree.labels[node])
            if upper is not None:
                length = tree.distance(tree.labels[upper], label)
                G.add_edge(tree.labels[upper], label, weight=length)
    return as_tree(G)


def default_names(
    branches: Branches[Node], drawn: Collection[int], moved: Set[int], items: Set[int]
) -> dict[int, object]:
    """Every node of a small tree. Otherwise the categories, and as many items as will fit."""
    tree = branches.tree
    if len(drawn) == len(tree) <= (_UNCROWDED if tree.rooted.starts is None else SMALL):
        return dict(enumerate(tree.labels))
    leaves = branches.leaves.intersection(drawn)
    choices = (moved | items | leaves, moved | items, moved)
    named = next((nodes for nodes in choices if len(nodes) <= SMALL), ())
    categories = _categories_to_name(branches, drawn)
    names: dict[int, object] = {node: tree.labels[node] for node in (*categories, *sorted(named))}
    for node in categories:
        if branches.above[node] in names or is_made_up(tree.labels[node]):
            names[node] = branches.name(node)
    return names


def _categories_to_name(branches: Branches[Node], nodes: Collection[int]) -> list[int]:
    """Whole levels, from the top, while there is room."""
    categories = sorted(branches.categories.intersection(nodes), key=branches.level.__getitem__)
    if len(categories) <= _MOST_CATEGORIES:
        return categories
    crowded_level = branches.level[categories[_MOST_CATEGORIES]]
    return [node for node in categories if branches.level[node] < crowded_level]
