"""`TreeMetric` and `YTree`: the public, immutable forms of a validated weighted tree."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeAlias, cast

import attrs

from nx_ytree._messages import did_you_mean, shown, warn
from nx_ytree.exceptions import OptionError
from nx_ytree.model.numbered_tree import NumberedTree, unweighted
from nx_ytree.model.tree_validation import not_a_y_tree
from nx_ytree.model.types import Graph, Item, Node, Weight

__all__ = ["TreeMetric", "YTree"]

_PICKLED_FIELDS = ("nodes", "labels", "index", "weights", "weight_name", "rooted", "scale")
_Cache = dict  # Pickles of release 0.1.0 name it.


@attrs.frozen(eq=False, repr=False, kw_only=True, getstate_setstate=False)
class TreeMetric(Generic[Node]):
    """A weighted tree, validated and prepared once. Build it with `from_graph`.

    It is a snapshot: later changes to the graph do not affect it. It keeps the nodes, edges and
    weights, and no other attributes. Two trees are equal if their nodes, edges and weights are
    equal.

    See Also
    --------
    YTree : A `TreeMetric` that is known to be a path or a Y-tree.
    read_tree : Read a tree from a file.

    Examples
    --------
    >>> T = nxy.TreeMetric.from_graph(nx.balanced_tree(2, 3))
    >>> T.distance(7, 14)
    6
    """

    __networkx_backend__: ClassVar[str] = "ytree"

    _tree: NumberedTree[Node]

    @classmethod
    def from_graph(cls, G: Tree[Item], weight: Weight[Item] = "weight") -> TreeMetric[Item]:
        """Validate a graph and take a snapshot of it.

        Parameters
        ----------
        G : nx.Graph or nx.DiGraph
            A directed tree's arcs must all point away from its root, or all towards it.
        weight : str, callable or None
            As in NetworkX: the name of an edge attribute (1 where it is absent), a function of
            ``(u, v, attributes)``, or None for 1 on every edge.

        Raises
        ------
        NotATreeError, WeightError, UnsupportedGraphError
        """
        return cast("type[TreeMetric[Item]]", cls)(tree=as_tree(G, weight))

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The nodes, in the graph's order."""
        return self._tree.nodes

    def to_graph(self, weight: str = "weight") -> Graph[Node]:
        """Convert the tree to a new `nx.Graph`.

        Parameters
        ----------
        weight : str
            The edge attribute to put the weights in.
        """
        return self._tree.to_graph(weight)

    def distance(self, u: Node, v: Node) -> float:
        """The length of the path between two nodes, which is the cost of swapping them.

        Parameters
        ----------
        u, v : node
        """
        return self._tree.distance(u, v)

    def is_directed(self) -> bool:
        """Return False. NetworkX calls this method on the graphs of a backend."""
        return False

    def is_multigraph(self) -> bool:
        """Return False. NetworkX calls this method on the graphs of a backend."""
        return False

    def __len__(self) -> int:
        return len(self.nodes)

    def __iter__(self) -> Iterator[Node]:
        return iter(self.nodes)

    def __contains__(self, node: object) -> bool:
        return node in self._tree

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TreeMetric):
            return NotImplemented
        return self._comparison_key() == other._comparison_key()

    def __hash__(self) -> int:
        return hash(self._comparison_key())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {len(self):,} nodes>"

    def __getstate__(self) -> dict[str, object]:
        """Derived tables are rebuilt on demand, so pickles leave them out."""
        return {name: getattr(self._tree, name) for name in (*_PICKLED_FIELDS, "declared_root")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        by_name = {name.lstrip("_"): value for name, value in state.items()}
        fields = {name: by_name[name] for name in _PICKLED_FIELDS}
        tree = NumberedTree(**fields, declared_root=state.get("declared_root"))
        object.__setattr__(self, "_tree", tree)

    def _comparison_key(self) -> frozenset[Hashable]:
        edges = frozenset((frozenset((u, v)), length) for u, v, length in self._tree.edges())
        return edges or frozenset(self.nodes)


@attrs.frozen(eq=False, repr=False, kw_only=True, getstate_setstate=False)
class YTree(TreeMetric[Node]):
    """A `TreeMetric` that is a Y-tree (three branches from one centre) or a path.

    `from_graph` raises `NotAYTreeError` for any other tree.

    See Also
    --------
    is_y_tree : Test whether a graph is a Y-tree.
    y_tree : Generate a Y-tree.

    Examples
    --------
    >>> Y = nxy.YTree.from_graph(nx.Graph([("o", "a1"), ("a1", "a2"), ("o", "b"), ("o", "c")]))
    >>> Y.center, Y.branches
    ('o', (('a1', 'a2'), ('b',), ('c',)))
    """

    if TYPE_CHECKING:  # With `Self`, Pyright would not infer the type of the nodes.

        @classmethod
        def from_graph(cls, G: Tree[Item], weight: Weight[Item] = "weight") -> YTree[Item]: ...

    def __attrs_post_init__(self) -> None:
        if not self._tree.rooted.is_path_or_y_tree:
            raise not_a_y_tree(self._tree.rooted, self._tree.labels)

    @property
    def center(self) -> Node:
        """The node of degree three; on a path, the end that the graph lists first."""
        return self._tree.labels[0]

    @property
    def branches(self) -> tuple[tuple[Node, ...], ...]:
        """Each branch's nodes going outwards, without the centre. A path has one branch.

        Branches are in the order in which the graph lists their first nodes.
        """
        return self._tree.derived(_branches)


Tree: TypeAlias = Graph[Node] | TreeMetric[Node]


def as_tree(G: Tree[Node], weight: Weight[Node] = "weight") -> NumberedTree[Node]:
    """Validate the tree argument of a public function, and return its internal form."""
    if not isinstance(G, TreeMetric):
        tree = NumberedTree.from_graph(G, weight)
        if isinstance(weight, str) and weight != "weight":
            _warn_if_no_edge_has(G, weight)
        return tree
    if weight is None:
        return G._tree.derived(unweighted)
    if weight in ("weight", G._tree.weight_name):
        return G._tree
    raise OptionError(
        f"A TreeMetric's weights are fixed, so weight={shown(weight)} cannot be used with "
        "one. Pass it to TreeMetric.from_graph, or pass the graph itself."
    )


def _branches(tree: NumberedTree[Node]) -> tuple[tuple[Node, ...], ...]:
    ranges = pairwise(tree.rooted.starts or ())
    branches = [tree.labels[start:stop] for start, stop in ranges if start < stop]
    return tuple(sorted(branches, key=lambda branch: tree.nodes.index(branch[0])))


def _warn_if_no_edge_has(G: Graph[Node], name: str) -> None:
    if len(G) > 1 and not any(name in data for *_, data in G.edges(data=True)):
        known = {key for *_, data in G.edges(data=True) for key in data}
        warn(
            f"No edge has the attribute {shown(name)}, so every edge counts as 1."
            f"{did_you_mean(name, known)}"
        )
