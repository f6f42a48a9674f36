"""Convert between `nx.Graph` and `TreeMetric` for NetworkX's dispatcher."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias, TypeVar, overload

import networkx as nx

from nx_ytree.algorithms.dispatch import PREFIX
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.tree import TreeMetric, as_tree
from nx_ytree.model.types import Node

_Result = TypeVar("_Result")

Adjacency: TypeAlias = list[list[tuple[int, float]]]
"""For each node number, its neighbours with the weights of the edges to them."""


def convert_from_nx(
    G: nx.Graph[Node],
    edge_attrs: Mapping[str, object] | None = None,
    *args: object,
    preserve_edge_attrs: bool = False,
    **options: object,
) -> TreeMetric[Node]:
    """Build a new `TreeMetric`, weighted by the edge attribute that the dispatcher names."""
    _keep_out_of_cache(G)
    weight = next(iter(edge_attrs or ()), "weight" if preserve_edge_attrs else None)
    if str(options.get("name")).startswith(PREFIX):
        return TreeMetric.from_graph(G, weight)
    # NetworkX's own functions do not warn about an attribute that no edge has, so this must not.
    tree = NumberedTree.from_graph(G, weight)
    if options.get("name") == "shortest_path_length":
        _keep_neighbour_order(tree, G)
    return TreeMetric(tree=tree)


@overload
def convert_to_nx(result: TreeMetric[Node], *, name: str | None = None) -> nx.Graph[Node]: ...
@overload
def convert_to_nx(result: _Result, *, name: str | None = None) -> _Result: ...
def convert_to_nx(result: object, *, name: str | None = None) -> object:
    """Convert a `TreeMetric` to an `nx.Graph`. Return any other value unchanged."""
    if not isinstance(result, TreeMetric):
        return result
    G = result.to_graph()
    # A TreeMetric accepts both "weight" and its original attribute name, so the graph needs both.
    # NetworkX would silently read a missing attribute as 1.
    if (attribute := as_tree(result).weight_name) is not None:
        for _, _, data in G.edges(data=True):
            data[attribute] = data["weight"]
    return G


def weighted(G: TreeMetric[Node], weight: str | None) -> NumberedTree[Node]:
    """Like `as_tree`, but reuse a tree that is already unweighted, with its neighbour order."""
    tree = as_tree(G)
    return tree if weight is None and tree.derived(_is_unweighted) else as_tree(G, weight)


def neighbours_of(tree: NumberedTree[Node]) -> Adjacency:
    """The tree's adjacency lists, in the original graph's order if that was recorded."""
    return tree.derived(_adjacency)


def _keep_out_of_cache(G: nx.Graph[Node]) -> None:
    """Detach the dict in which the dispatcher is about to cache this conversion.

    A cached tree would go stale after ``G[u][v]["weight"] = 5``, or after a change to the graph
    behind a view. NetworkX gives a backend no way to turn the cache off.
    """
    cache = getattr(G, "__networkx_cache__", None) or {}
    by_backend = cache.get("backends", {})
    by_backend.pop("ytree", None)
    if not by_backend:
        cache.pop("backends", None)


def _keep_neighbour_order(tree: NumberedTree[Node], G: nx.Graph[Node]) -> None:
    """Record the order of neighbours in `G`, so that result dicts have NetworkX's key order."""
    weights, number = tree.weights, tree.index.__getitem__
    tree.cache[_adjacency] = [
        [(v, weights[max(u, v)]) for v in map(number, G.neighbors(label))]
        for u, label in enumerate(tree.labels)
    ]


def _adjacency(tree: NumberedTree[Node]) -> Adjacency:
    neighbours: Adjacency = [[] for _ in range(len(tree))]
    for node in range(1, len(tree)):
        parent, weight = tree.rooted.parent[node], tree.weights[node]
        neighbours[node].append((parent, weight))
        neighbours[parent].append((node, weight))
    return neighbours


def _is_unweighted(tree: NumberedTree[Node]) -> bool:
    return tree.scale.kind == "int" and all(weight == 1 for weight in tree.weights[1:])
