"""Validated weighted trees."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar, Generic, Self, TypeAlias, TypeVar, cast

import attrs
import networkx as nx

from nx_ytree._messages import did_you_mean, shown
from nx_ytree.exceptions import EmptyTreeError, OptionError, UnknownNodeError
from nx_ytree.model._lengths import Scale, checked_weight, to_lengths
from nx_ytree.model._rooted import RootedTree, from_preorder, lay_out, path_length
from nx_ytree.model._types import Node, Weight
from nx_ytree.model._validation import check_simple_graph, not_a_tree, not_a_y_tree

__all__ = ["TreeMetric", "YTree"]

_Derived = TypeVar("_Derived")


class _Cache(dict[object, object]):
    """Tables derived from a tree. They are rebuilt on demand, so pickles leave them out."""

    def __reduce__(self) -> tuple[type[_Cache], tuple[()]]:
        return _Cache, ()


@attrs.frozen(eq=False, repr=False, kw_only=True)
class TreeMetric(Generic[Node]):
    """A weighted tree, validated and prepared once. Build it with `from_graph`.

    It is a snapshot: later edits to the graph do not reach it. It keeps nodes, edges and weights,
    and no other attributes. Two are equal when those three are.

    Examples
    --------
    >>> T = nxy.TreeMetric.from_graph(nx.balanced_tree(2, 3))
    >>> T.distance(7, 14)
    6
    """

    __networkx_backend__: ClassVar[str] = "ytree"

    nodes: tuple[Node, ...]  # In the graph's order; the fields below are in `_rooted`'s.
    _labels: tuple[Node, ...]
    _index: dict[Node, int]
    _weights: tuple[float, ...]  # Of the edge to the parent.
    _weight_name: str | None  # The edge attribute that they were read from.
    _rooted: RootedTree
    _scale: Scale
    _cache: _Cache = attrs.field(factory=_Cache, init=False)

    @classmethod
    def from_graph(cls, G: Tree[Node], weight: Weight[Node] = "weight") -> Self:
        """Validate a graph and take a snapshot of it.

        Parameters
        ----------
        G : nx.Graph
        weight : str, callable or None
            As in NetworkX: the name of an edge attribute (1 where it is absent), a function of
            ``(u, v, attributes)``, or None for 1 on every edge.

        Raises
        ------
        NotATreeError, WeightError, UnsupportedGraphError
        """
        if isinstance(G, TreeMetric):
            tree = as_metric(G, weight)
            fields = [field for field in attrs.fields(TreeMetric) if field.init]
            return cls(**{field.name.lstrip("_"): getattr(tree, field.name) for field in fields})
        check_simple_graph(G)
        adjacency = dict(G.adjacency())
        nodes = tuple(adjacency)
        if not nodes:
            raise EmptyTreeError("The graph is not a tree: it has no nodes.")
        number = {node: i for i, node in enumerate(nodes)}.__getitem__
        neighbours = [tuple(map(number, around)) for around in adjacency.values()]
        layout = lay_out(neighbours) if sum(map(len, neighbours)) == 2 * len(nodes) - 2 else None
        if layout is None:
            raise not_a_tree(G)
        order, parent = layout
        labels = tuple(map(nodes.__getitem__, order))
        weights: list[float] = [0]
        for v, above in zip(labels[1:], parent[1:], strict=True):
            u = labels[above]
            data = adjacency[v][u]
            if callable(weight):
                value: object = weight(u, v, data)
            else:
                value = 1 if weight is None else data.get(weight, 1)
            weights.append(checked_weight(value, u, v))
        lengths, scale = to_lengths(weights)
        return cls(
            nodes=nodes,
            labels=labels,
            index={label: i for i, label in enumerate(labels)},
            weights=tuple(weights),
            weight_name=None if callable(weight) else weight,
            rooted=from_preorder(parent, lengths),
            scale=scale,
        )

    def to_graph(self, weight: str = "weight") -> nx.Graph[Node]:
        """A new plain graph, with the weights in the edge attribute `weight`."""
        G: nx.Graph[Node] = nx.Graph()
        G.add_nodes_from(self.nodes)
        G.add_edges_from((u, v, {weight: length}) for u, v, length in self._edges())
        return G

    def distance(self, u: Node, v: Node) -> float:
        """The length of the path between two nodes, which is the cost of swapping them."""
        return self._scale.number(path_length(self._rooted, self._number(u), self._number(v)))

    def is_directed(self) -> bool:
        """False. NetworkX asks this of a backend's graphs."""
        return False

    def is_multigraph(self) -> bool:
        """False. NetworkX asks this of a backend's graphs."""
        return False

    def __len__(self) -> int:
        return len(self.nodes)

    def __iter__(self) -> Iterator[Node]:
        return iter(self.nodes)

    def __contains__(self, node: object) -> bool:
        try:
            return node in self._index
        except TypeError:
            return False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TreeMetric):
            return NotImplemented
        return self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {len(self):,} nodes>"

    def _identity(self) -> frozenset[Hashable]:
        edges = frozenset((frozenset((u, v)), length) for u, v, length in self._edges())
        return edges or frozenset(self.nodes)

    def _edges(self) -> Iterator[tuple[Node, Node, float]]:
        labels, parent = self._labels, self._rooted.parent
        return ((labels[parent[v]], labels[v], self._weights[v]) for v in range(1, len(labels)))

    def _number(self, node: Node) -> int:
        if node not in self:
            raise UnknownNodeError(
                f"{shown(node)} is not a node of the tree.{did_you_mean(node, self.nodes)}"
            )
        return self._index[node]

    def _derived(self, build: Callable[[TreeMetric[Node]], _Derived]) -> _Derived:
        """`build(self)`, computed once."""
        if build not in self._cache:
            self._cache[build] = build(self)
        return cast(_Derived, self._cache[build])


@attrs.frozen(eq=False, repr=False, kw_only=True)
class YTree(TreeMetric[Node]):
    """A `TreeMetric` that is a Y-tree (three branches from one centre) or a path.

    `from_graph` raises `NotAYTreeError` for any other tree.

    Examples
    --------
    >>> Y = nxy.YTree.from_graph(nx.Graph([("o", "a1"), ("a1", "a2"), ("o", "b"), ("o", "c")]))
    >>> Y.center, Y.branches
    ('o', (('a1', 'a2'), ('b',), ('c',)))
    """

    def __attrs_post_init__(self) -> None:
        if self._rooted.starts is None:
            raise not_a_y_tree(self._rooted, self._labels)

    @property
    def center(self) -> Node:
        """The node of degree three; on a path, the end that the graph lists first."""
        return self._labels[0]

    @property
    def branches(self) -> tuple[tuple[Node, ...], ...]:
        """Each branch's nodes going outwards, without the centre. A path has one branch.

        Branches are in the order in which the graph lists their first nodes.
        """
        return self._derived(_branches)


def _branches(tree: TreeMetric[Node]) -> tuple[tuple[Node, ...], ...]:
    spans = pairwise(tree._rooted.starts or ())
    branches = [tree._labels[start:stop] for start, stop in spans if start < stop]
    return tuple(sorted(branches, key=lambda branch: tree.nodes.index(branch[0])))


if TYPE_CHECKING:
    Tree: TypeAlias = nx.Graph[Node] | TreeMetric[Node]
else:  # nx.Graph takes no subscript at run time.
    Tree = nx.Graph | TreeMetric[Node]


def as_metric(G: Tree[Node], weight: Weight[Node] = "weight") -> TreeMetric[Node]:
    """The first argument of a public function, as a `TreeMetric`."""
    if not isinstance(G, TreeMetric):
        return TreeMetric.from_graph(G, weight)
    if weight == "weight" or weight == G._weight_name is not None:
        return G
    if weight is None:
        return G._derived(_unweighted)
    raise OptionError(
        f"A TreeMetric's weights are fixed, so weight={shown(weight)} cannot apply. "
        "Pass it to TreeMetric.from_graph, or pass the graph itself."
    )


def _unweighted(tree: TreeMetric[Node]) -> TreeMetric[Node]:
    ones = (0, *[1] * (len(tree) - 1))
    rooted = from_preorder(tree._rooted.parent, ones)
    return attrs.evolve(tree, weights=ones, weight_name=None, rooted=rooted, scale=Scale("int"))
