"""Trees whose nodes are places. People count them from 1, and the library from 0."""

from __future__ import annotations

from collections.abc import Hashable

import networkx as nx

from nx_ytree._messages import listed
from nx_ytree.exceptions import OptionError, UnknownNodeError
from nx_ytree.readwrite.text.labels import unused_name


def places_from_zero(G: nx.Graph[Hashable], places: int, first: int | None) -> nx.Graph[Hashable]:
    """A copy whose only integer nodes are the places, from 0. Another, such as 9, is "node 9"."""
    if first is None:
        if 0 in G and places in G:
            raise OptionError(
                f"The tree has nodes 0 and {places}, so the {places} places could start at 0 or 1. "
                "Pass --first-place 0 or --first-place 1."
            )
        first = 0 if 0 in G else 1
    wanted = range(first, first + places)
    if absent := [place for place in wanted if place not in G]:
        raise UnknownNodeError(
            f"With --on positions the tree needs a node for each place from {first} to "
            f"{wanted[-1]}, but it lacks {listed(absent)}. If its nodes are the items, "
            "leave out --on positions."
        )
    renamed: dict[Hashable, Hashable] = {}
    for node in G:
        if isinstance(node, int):
            renamed[node] = node - first if node in wanted else unused_name(f"node {node}", G)
    return nx.relabel_nodes(G, renamed)


def from_one(node: Hashable) -> Hashable:
    """A node of a tree from `places_from_zero`, as it is shown."""
    return node + 1 if isinstance(node, int) else node
