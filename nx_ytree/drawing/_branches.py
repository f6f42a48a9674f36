"""A tree as its reader sees it: a top, the branches under that, and named categories."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Generic

import networkx as nx

from nx_ytree.model.names import is_made_up
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import Node

_NUMBERED = re.compile(r"(\D*)\d+")
_LARGEST_FAIR_BRANCH = 0.8  # Of the nodes.
_ROOT = "root"  # As `tree_from_groups` and the readers call the top that they add.


class Branches(Generic[Node]):
    """Nodes are the numbers of `tree`, whose own root is chosen for speed and not for meaning.

    Attributes
    ----------
    top : int
        The root of a taxonomy or a directed tree; otherwise the tree's middle, or a path's end.
    order : list
        Depth first from `top`, with siblings in the graph's order.
    above, level, branch : list
        Each node's neighbour towards `top`, its steps from `top`, and its ancestor at level 1.
    leaves, categories : set
        The categories are the inner nodes whose names say something.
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
        self.leaves = {node for node, around in enumerate(self._neighbours) if len(around) < 2}
        self.categories = self._find_categories()
        self.top = self._find_top(G)
        self.order, self.above, self.level = self._walk(self.top)
        self.branch = list(range(len(tree)))
        for node in self.order:
            if self.level[node] > 1:
                self.branch[node] = self.branch[self.above[node]]

    def colour_numbers(self, nodes: Iterable[int], colours: int) -> dict[int, int]:
        """A number for each node's branch; none where the branches would tell nothing.

        While there are colours enough, a branch has the same number whatever else is drawn.
        """
        heads = [node for node in self.order if self.level[node] == 1]
        if len(heads) in (1, len(self.order) - 1):  # A path or a star.
            return {}
        branch_of = {node: self.branch[node] for node in nodes if node != self.top}
        if len(heads) > colours:
            drawn = set(branch_of.values())
            heads = [head for head in heads if head in drawn]
        number = {head: at % colours for at, head in enumerate(heads)}
        return {node: number[head] for node, head in branch_of.items()}

    def name(self, node: int) -> str:
        """A category's name without that of the one above it: "tea" for "hot/tea"."""
        labels = self.tree.labels
        text = self._texts.get(labels[node]) or str(labels[node])
        return text.removeprefix(f"{labels[self.above[node]]}/")

    def _find_categories(self) -> set[int]:
        labels = self.tree.labels
        # Where the leaves are n7, n8 and so on, n3 says no more than they do.
        stems = {_stem(labels[leaf]) for leaf in self.leaves}.union([""]) - {None}
        inner = ((node, label) for node, label in enumerate(labels) if node not in self.leaves)
        return {
            node
            for node, label in inner
            if label in self._texts
            or (isinstance(label, str) and not is_made_up(label) and _stem(label) not in stems)
        }

    def _find_top(self, G: object) -> int:
        top = self._declared_root(G)
        if top is not None and (self.categories or self._divides_fairly(top)):
            return self._first_fork(top)
        if self.categories and self.tree.rooted.starts is None:
            return self._middle()
        return 0

    def _declared_root(self, G: object) -> int | None:
        if isinstance(G, nx.DiGraph):
            for degrees in (G.in_degree, G.out_degree):
                roots = [node for node, degree in degrees if degree == 0]
                if len(roots) == 1:
                    return self.tree.number(roots[0])
        root = G.graph.get("root", _ROOT) if isinstance(G, nx.Graph) else _ROOT
        numbers = (node for node, label in enumerate(self.tree.labels) if label == root)
        return next(numbers, None)

    def _divides_fairly(self, root: int) -> bool:
        """A phylogeny's root may only part one outlier from the rest, leaving one colour."""
        end, parent = self.tree.rooted.end, self.tree.rooted.parent
        under = [end[child] - child for child in self._neighbours[root] if parent[child] == root]
        return max([len(end) - 1 - sum(under), *under]) <= _LARGEST_FAIR_BRANCH * len(end)

    def _first_fork(self, root: int) -> int:
        """The root, or where the tree first divides under it. A path is read from its end."""
        if root not in self.leaves:
            return root
        order = self._walk(root)[0]
        return next((node for node in order if len(self._neighbours[node]) > 2), root)

    def _middle(self) -> int:
        """Halfway along the path of most edges, which is the root if a taxonomy's depth is even."""
        nodes = range(len(self.tree))
        end = max(nodes, key=self._walk(0)[2].__getitem__)
        _, above, level = self._walk(end)
        path = [max(nodes, key=level.__getitem__)]
        while path[-1] != end:
            path.append(above[path[-1]])
        middles = (path[(len(path) - 1) // 2], path[len(path) // 2])
        return min(middles, key=self._leaves_beside)

    def _leaves_beside(self, node: int) -> int:
        return len(self.leaves.intersection(self._neighbours[node]))

    def _walk(self, start: int) -> tuple[list[int], list[int], list[int]]:
        listed_at = _places_in_graph(self.tree)
        order, above, level = [], [start] * len(self.tree), [0] * len(self.tree)
        waiting = [start]
        while waiting:
            order.append(node := waiting.pop())
            for other in sorted(self._neighbours[node], key=listed_at.__getitem__, reverse=True):
                if other != above[node]:
                    above[other], level[other] = node, level[node] + 1
                    waiting.append(other)
        return order, above, level


def _places_in_graph(tree: NumberedTree[Node]) -> Sequence[int]:
    place = {label: at for at, label in enumerate(tree.nodes)}
    return [place[label] for label in tree.labels]


def _stem(label: Hashable) -> str | None:
    """What stands before the number in a name such as "n12"."""
    match = _NUMBERED.fullmatch(str(label))
    return match[1] if match else None
