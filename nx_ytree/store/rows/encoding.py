"""Trees, profiles and links as rows. Whatever can be refused is refused here, before any write."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.exceptions import UnstorableError, WrongTypeError
from nx_ytree.model.lengths import checked_weight
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import Tree, TreeMetric
from nx_ytree.model.tree_faults import as_undirected
from nx_ytree.model.types import Bound, Item, Node, Ordering
from nx_ytree.store.engines.protocol import Batch
from nx_ytree.store.schema.tables import EDGE, NODE, RANKING, SIMILAR, first_id
from nx_ytree.store.schema.values import encode, encode_all, encode_labels

_VALUES_IN_A_BATCH = 2_000_000


def _slices(rows: int, width: int) -> Iterator[slice]:
    step = max(1, _VALUES_IN_A_BATCH // width)
    return (slice(start, start + step) for start in range(0, rows, step))


def _nearest_float(number: float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf


@attrs.frozen
class Edges:
    """A graph's edges, whose ends are numbered from 0."""

    sources: Sequence[int]
    targets: Sequence[int]
    attributes: Sequence[str]
    numbers: dict[str, Sequence[float]]  # Attributes that queries can compute with.

    def columns(self, generation: int) -> Iterator[tuple[slice, dict[str, Sequence[Any]]]]:
        base = first_id(generation)
        for part in _slices(len(self.sources), 8):
            columns: dict[str, Sequence[Any]] = {
                "source": [base + end for end in self.sources[part]],
                "target": [base + end for end in self.targets[part]],
                "attributes": self.attributes[part],
            }
            yield part, columns | {key: values[part] for key, values in self.numbers.items()}


def _edges(G: nx.Graph[Node], *numbers: str) -> Edges:
    """In the order of `G.edges`. The attributes `numbers` are weights, and 1 where absent."""
    nodes = list(G)
    position = {node: i for i, node in enumerate(nodes)}
    sources, targets, data = [], [], []
    for node, around in G.adjacency():
        source = position[node]
        for neighbour, own in around.items():
            if (target := position[neighbour]) >= source:
                sources.append(source)
                targets.append(target)
                data.append(own)
    floats: dict[str, Sequence[float]] = {
        key: [
            _nearest_float(checked_weight(own.get(key, 1), nodes[u], nodes[v]))
            for u, v, own in zip(sources, targets, data, strict=True)
        ]
        for key in numbers
    }
    attributes = encode_all(
        _plain_dicts(data),
        lambda i: f"the attributes of edge {shown((nodes[sources[i]], nodes[targets[i]]))}",
    )
    return Edges(sources, targets, attributes, floats)


def _plain_dicts(attributes: Iterable[Mapping[str, object]]) -> list[Mapping[str, object]]:
    """A subclass of nx.Graph may keep its attributes in another kind of mapping."""
    return [own if type(own) is dict else dict(own) for own in attributes]


def _is_tree(size: int, edges: Edges) -> bool:
    """Several times faster than building a TreeMetric, which would take a third of a save."""
    leader = list(range(size))
    for u, v in zip(edges.sources, edges.targets, strict=True):
        while leader[u] != u:
            leader[u] = u = leader[leader[u]]
        while leader[v] != v:
            leader[v] = v = leader[leader[v]]
        if u == v:
            return False
        leader[v] = u
    return len(edges.sources) == size - 1


@attrs.frozen
class EncodedTree:
    attributes: str
    nodes: Sequence[Hashable]
    labels: Sequence[str]
    names: Sequence[str]
    node_attributes: Sequence[str]
    edges: Edges

    def batches(self, name: str, generation: int) -> Iterator[Batch]:
        ids = range(first_id(generation), first_id(generation) + len(self.nodes))
        for part in _slices(len(ids), 8):
            columns = {
                "id": ids[part],
                "name": self.names[part],
                "label": self.labels[part],
                "attributes": self.node_attributes[part],
            }
            yield Batch(NODE, columns, {"tree_name": name})
        for part, edges in self.edges.columns(generation):
            yield Batch(EDGE, edges | {"position": range(len(ids) - 1)[part]}, {})


def encode_tree(G: Tree[Node]) -> EncodedTree:
    if isinstance(G, TreeMetric):
        G = G.to_graph()
    G = as_undirected(G)
    nodes, edges = list(G), _edges(G, "weight")
    if not _is_tree(len(nodes), edges):
        TreeMetric.from_graph(G)  # Raises, and says why.
    labels, names = encode_labels(nodes, "node")
    node_attributes = encode_all(
        _plain_dicts(data for _, data in G.nodes(data=True)),
        lambda i: f"the attributes of node {shown(nodes[i])}",
    )
    attributes = encode(dict(G.graph), "the graph's attributes")
    return EncodedTree(attributes, nodes, labels, names, node_attributes, edges)


@attrs.frozen
class EncodedProfile:
    profile: Profile[Any]
    item_labels: str
    item_names: Sequence[str]
    row_labels: Sequence[str] | None
    row_names: Sequence[str]

    def batches(self, name: str, generation: int, start: int = 0) -> Iterator[Batch]:
        profile = self.profile
        position = {item: i for i, item in enumerate(profile.items)}.__getitem__
        item_name = self.item_names.__getitem__
        rows, base = range(start, start + len(profile)), first_id(generation)
        for part in _slices(len(rows), 2 * len(profile.items) + 6):
            orderings = [list(map(position, ranking)) for ranking in profile.rankings[part]]
            columns: dict[str, Sequence[Any]] = {
                "id": [base + row for row in rows[part]],
                "row": rows[part],
                "count": profile.counts[part],
                "items": [list(map(item_name, ordering)) for ordering in orderings],
                "ordering": orderings,
            }
            shared: dict[str, object] = {"profile_name": name}
            if self.row_labels is None:
                shared |= {"name": None, "label": None}
            else:
                columns |= {"name": self.row_names[part], "label": self.row_labels[part]}
            yield Batch(RANKING, columns, shared)


def as_profile(rankings: Iterable[Ordering[Item]]) -> Profile[Item]:
    if isinstance(rankings, Profile):
        return rankings
    if isinstance(rankings, str) or not isinstance(rankings, Iterable):
        raise WrongTypeError(
            f"rankings must be a Profile or a list of rankings, not {shown(rankings)}. "
            "To load a file, use read_rankings."
        )
    return Profile.from_rankings(rankings)


def encode_profile(profile: Profile[Item]) -> EncodedProfile:
    if len(profile) and not profile.items:
        raise UnstorableError("Cannot store rankings of no items.")
    labels, names = encode_labels(profile.items, "item")
    rows = (None, ()) if profile.labels is None else encode_labels(profile.labels, "row label")
    return EncodedProfile(profile, f"[{','.join(labels)}]", names, *rows)


@attrs.frozen
class EncodedLinks:
    edges: Edges

    def batches(self, profile: int, generation: int, bound: Bound | None) -> Iterator[Batch]:
        for _, columns in self.edges.columns(profile):
            yield Batch(SIMILAR, columns, {"generation": generation, "bound": bound})


def encode_links(G: nx.Graph[int]) -> EncodedLinks:
    """`G` has every row as a node, in order, so each link leaves the lower of its two rows."""
    return EncodedLinks(_edges(G, "distance", "weight"))
