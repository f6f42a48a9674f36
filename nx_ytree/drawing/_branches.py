"""Interprets a tree as a hierarchy, to choose a picture's colours, labels and visible nodes.

A branch is a subtree directly below the top of the hierarchy. A category is an inner node with a
meaningful name, such as a party.
"""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence, Set
from typing import Generic

import networkx as nx

from nx_ytree.model.names import is_generated_name
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.tree import as_tree
from nx_ytree.model.types import Node

_NUMBERED = re.compile(r"(\D*)\d+")
# A root is a poor top if one branch has more than this share of the nodes, and so one colour.
_MAX_BRANCH_SHARE = 0.8
# The name that `tree_from_groups` and the readers give to a root that they add.
_ROOT = "root"

# A tree of up to this many nodes is drawn whole and in full detail. It is also the most items that
# are labelled. Beyond it, the labels no longer fit in a figure of normal size.
MAX_SMALL_TREE_NODES = 60
# The limit for labelling every node of a general tree, whose inner nodes are close together.
_MAX_FULLY_LABELLED = 20
# More category labels than this would crowd the middle of the picture.
_MAX_CATEGORY_LABELS = 40


class Branches(Generic[Node]):
    """A tree, rerooted at the node that a reader would see as its top.

    Nodes are the numbers that `tree` gives them. The root of `tree` is chosen for the speed
    of the algorithms, and has no meaning. `G` is the caller's graph, which may declare a root.

    Attributes
    ----------
    top : int
        The root of a taxonomy or a directed tree; otherwise the tree's centre, or a path's end.
    order : list
        The nodes in depth-first order from `top`, with siblings in the graph's order.
    above, level, branch : list
        For each node: its parent, its number of edges from `top`, and its ancestor at level 1.
    leaves, categories : set
        The leaves, and the inner nodes that have meaningful names.
    """

    def __init__(self, tree: NumberedTree[Node], G: object) -> None:
        self.tree = tree
        # A reader that had to rename a node keeps the file's text in this attribute.
        texts = G.nodes(data="label") if isinstance(G, nx.Graph) else ()
        self._texts = {node: text for node, text in texts if isinstance(text, str)}
        self._neighbours: list[list[int]] = [[] for _ in tree.labels]
        for node, parent in enumerate(tree.rooted.parent[1:], start=1):
            self._neighbours[node].append(parent)
            self._neighbours[parent].append(node)
        self.leaves = {
            node for node, neighbours in enumerate(self._neighbours) if len(neighbours) < 2
        }
        self.categories = self._find_categories()
        self.top = self._find_top(G)
        self.order, self.above, self.level = self._depth_first(self.top)
        self.branch = list(range(len(tree)))
        for node in self.order:
            if self.level[node] > 1:
                self.branch[node] = self.branch[self.above[node]]

    def colour_numbers(self, nodes: Iterable[int], colours: int) -> dict[int, int]:
        """Map each of `nodes` to the index of its branch's colour, from 0 to `colours` - 1.

        The result is empty for a path or a star, where branches mean nothing. If there are enough
        colours, a branch gets the same one whichever nodes are drawn.
        """
        branch_roots = [node for node in self.order if self.level[node] == 1]
        if len(branch_roots) in (1, len(self.order) - 1):  # A path or a star.
            return {}
        branch_of = {node: self.branch[node] for node in nodes if node != self.top}
        if len(branch_roots) > colours:
            drawn = set(branch_of.values())
            branch_roots = [node for node in branch_roots if node in drawn]
        number = {branch_root: index % colours for index, branch_root in enumerate(branch_roots)}
        return {node: number[branch_root] for node, branch_root in branch_of.items()}

    def name(self, node: int) -> str:
        """Return a category's name without its parent's prefix: "tea" for "hot/tea"."""
        labels = self.tree.labels
        text = self._texts.get(labels[node]) or str(labels[node])
        return text.removeprefix(f"{labels[self.above[node]]}/")

    def _find_categories(self) -> set[int]:
        labels = self.tree.labels
        # If the leaves are called n7, n8 and so on, an inner node n3 is not a category.
        leaf_prefixes = {_prefix_before_number(labels[leaf]) for leaf in self.leaves} - {None}
        leaf_prefixes.add("")  # A bare number is not a category either.
        inner = ((node, label) for node, label in enumerate(labels) if node not in self.leaves)
        return {
            node
            for node, label in inner
            if label in self._texts
            or (
                isinstance(label, str)
                and not is_generated_name(label)
                and _prefix_before_number(label) not in leaf_prefixes
            )
        }

    def _find_top(self, G: object) -> int:
        """Choose the top: a useful declared root, else a taxonomy's centre, else node 0."""
        top = self._declared_root(G)
        if top is not None and (self.categories or self._is_balanced_root(top)):
            return self._first_branching_node(top)
        if self.categories and not self.tree.rooted.is_path_or_y_tree:
            return self._centre()
        return 0

    def _declared_root(self, G: object) -> int | None:
        """Return a directed tree's only source or sink, or else the node named as the root."""
        if isinstance(G, nx.DiGraph):
            for degrees in (G.in_degree, G.out_degree):
                roots = [node for node, degree in degrees if degree == 0]
                if len(roots) == 1:
                    return self.tree.number(roots[0])
        root = G.graph.get("root", _ROOT) if isinstance(G, nx.Graph) else _ROOT
        numbers = (node for node, label in enumerate(self.tree.labels) if label == root)
        return next(numbers, None)

    def _is_balanced_root(self, root: int) -> bool:
        """Return whether no branch of `root` has nearly all the nodes.

        The root of a phylogeny often separates just one outgroup from the rest.
        """
        end, parent = self.tree.rooted.end, self.tree.rooted.parent
        subtree_sizes = [
            end[child] - child for child in self._neighbours[root] if parent[child] == root
        ]
        rest_of_tree = len(end) - 1 - sum(subtree_sizes)
        return max([rest_of_tree, *subtree_sizes]) <= _MAX_BRANCH_SHARE * len(end)

    def _first_branching_node(self, root: int) -> int:
        """Return `root`, or if it is a leaf, the first branching node below it, if any."""
        if root not in self.leaves:
            return root
        order = self._depth_first(root)[0]
        return next((node for node in order if len(self._neighbours[node]) > 2), root)

    def _centre(self) -> int:
        """Return the centre of the tree: the middle of a path with the most edges.

        This is the root of a taxonomy whose leaves are all at the same depth. Of two central nodes,
        the one with fewer adjacent leaves is chosen.
        """
        nodes = range(len(self.tree))
        end = max(nodes, key=self._depth_first(0)[2].__getitem__)
        _, above, level = self._depth_first(end)
        path = [max(nodes, key=level.__getitem__)]
        while path[-1] != end:
            path.append(above[path[-1]])
        middles = (path[(len(path) - 1) // 2], path[len(path) // 2])
        return min(middles, key=self._adjacent_leaves)

    def _adjacent_leaves(self, node: int) -> int:
        return len(self.leaves.intersection(self._neighbours[node]))

    def _depth_first(self, start: int) -> tuple[list[int], list[int], list[int]]:
        """Return the preorder from `start`, each node's parent, and each node's depth."""
        graph_order = _graph_order(self.tree)
        order, above, level = [], [start] * len(self.tree), [0] * len(self.tree)
        stack = [start]
        while stack:
            order.append(node := stack.pop())
            for other in sorted(self._neighbours[node], key=graph_order.__getitem__, reverse=True):
                if other != above[node]:
                    above[other], level[other] = node, level[node] + 1
                    stack.append(other)
        return order, above, level


def induced_subtree(branches: Branches[Node], wanted: Set[int]) -> NumberedTree[Node]:
    """Return the subtree induced by `wanted` and by the categories at the top of their branches.

    Each chain of edges is contracted to one edge of the same total length, except at categories
    that will be labelled.
    """
    tree, above = branches.tree, branches.above
    terminals = wanted | ({branches.branch[node] for node in wanted} & branches.categories)
    terminals_below, used_children = Counter(terminals), Counter[int]()
    for node in branches.order[:0:-1]:  # Children before parents, without the top.
        if terminals_below[node]:
            terminals_below[above[node]] += terminals_below[node]
            used_children[above[node]] += 1
    branching_nodes = {node for node, children in used_children.items() if children > 1}
    on_paths = [node for node, count in terminals_below.items() if count < len(terminals)]
    kept = branching_nodes | terminals | set(_categories_to_name(branches, on_paths))
    # Join each kept node to its nearest kept ancestor.
    G: nx.Graph[Node] = nx.Graph()
    nearest_kept: dict[int, int | None] = {}
    for node in filter(terminals_below.__getitem__, branches.order):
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
    """Choose the nodes to label, and return the text for each.

    In a small tree that is every node. Otherwise it is the categories, and the largest of these
    sets that fits: the moved nodes, items and leaves; the moved nodes and items; the moved nodes.
    """
    tree = branches.tree
    is_path_or_y = tree.rooted.is_path_or_y_tree
    limit = MAX_SMALL_TREE_NODES if is_path_or_y else _MAX_FULLY_LABELLED
    if len(drawn) == len(tree) <= limit:
        return dict(enumerate(tree.labels))
    leaves = branches.leaves.intersection(drawn)
    choices = (moved | items | leaves, moved | items, moved)
    named = next((nodes for nodes in choices if len(nodes) <= MAX_SMALL_TREE_NODES), ())
    categories = _categories_to_name(branches, drawn)
    names: dict[int, object] = {node: tree.labels[node] for node in (*categories, *sorted(named))}
    for node in categories:
        if branches.above[node] in names or is_generated_name(tree.labels[node]):
            names[node] = branches.name(node)
    return names


def _graph_order(tree: NumberedTree[Node]) -> Sequence[int]:
    """Return each node's position in the node order of the caller's graph."""
    place = {label: index for index, label in enumerate(tree.nodes)}
    return [place[label] for label in tree.labels]


def _prefix_before_number(label: Hashable) -> str | None:
    """Return "n" for a name such as "n12", or None for a name of any other form."""
    match = _NUMBERED.fullmatch(str(label))
    return match[1] if match else None


def _categories_to_name(branches: Branches[Node], nodes: Collection[int]) -> list[int]:
    """Return the categories among `nodes` to label: whole levels from the top, while they fit."""
    categories = sorted(branches.categories.intersection(nodes), key=branches.level.__getitem__)
    if len(categories) <= _MAX_CATEGORY_LABELS:
        return categories
    crowded_level = branches.level[categories[_MAX_CATEGORY_LABELS]]
    return [node for node in categories if branches.level[node] < crowded_level]
