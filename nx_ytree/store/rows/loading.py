"""Rows back into trees, profiles and links."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.model.profile import Profile
from nx_ytree.store.engines.protocol import Row, Run, Span
from nx_ytree.store.schema.catalogue import LinksHead, Mismatch, ProfileHead, TreeHead
from nx_ytree.store.schema.values import decode, decode_all

_ITEMS_IN_A_CHUNK = 200_000


@contextmanager
def _decoding(kind: str, name: str) -> Iterator[None]:
    try:
        yield
    except (Mismatch, ValueError, TypeError, LookupError) as fault:
        raise Mismatch(f"the {kind} {shown(name)} cannot be read ({fault})") from None


def _columns(rows: Sequence[Row], expected: int, width: int) -> list[list[Any]]:
    """The columns after the first, by which the rows are sorted."""
    if len(rows) != expected:
        raise Mismatch(f"found {len(rows):,} rows, not {expected:,}")
    rows = sorted(rows, key=itemgetter(0))
    return [list(map(itemgetter(column), rows)) for column in range(1, width + 1)]


def _scan(run: Run, span: Span, *properties: str) -> list[list[Any]]:
    wanted = ", ".join(f"n.{name}" for name in properties)
    rows = run(f"MATCH (n:{span.label}) WHERE {span.condition} RETURN n.id, {wanted}", {})
    return _columns(rows, span.stop - span.first, len(properties))


def load_nodes(run: Run, head: TreeHead) -> list[Hashable]:
    with _decoding("tree", head.name):
        return decode_all(*_scan(run, head.span, "label"))


def load_tree(run: Run, head: TreeHead) -> nx.Graph[Hashable]:
    G: nx.Graph[Hashable] = nx.Graph()
    span = head.span
    with _decoding("tree", head.name):
        labels, attributes = _scan(run, span, "label", "attributes")
        nodes = decode_all(labels)
        cypher = (
            f"MATCH (n:YTreeNode)-[e:YTREE_EDGE]->(m:YTreeNode) WHERE {span.condition} "
            f"RETURN e.position, n.id - {span.first}, m.id - {span.first}, e.attributes"
        )
        sources, targets, texts = _columns(run(cypher, {}), head.size - 1, 3)
        node = nodes.__getitem__
        G.graph.update(decode(head.attributes))
        G.add_nodes_from(nodes)
        described = [i for i, text in enumerate(attributes) if text != "{}"]
        for i, stored in zip(
            described, decode_all([attributes[i] for i in described]), strict=True
        ):
            G.nodes[nodes[i]].update(stored)
        edges = zip(map(node, sources), map(node, targets), decode_all(texts), strict=True)
        G.add_edges_from(edges)
    return G


def _chunks(head: ProfileHead, width: int) -> Iterator[Span]:
    span, step = head.span, max(1, _ITEMS_IN_A_CHUNK // max(width, 10))
    for first in range(span.first, span.stop, step):
        yield span._replace(first=first, stop=min(first + step, span.stop))


def stream_rankings(run: Run, head: ProfileHead) -> Iterator[tuple[Hashable, ...]]:
    """The rankings in order, with only a chunk of them in memory."""
    items = head.items
    item = items.__getitem__
    with _decoding("profile", head.name):
        for chunk in _chunks(head, len(items)):
            for ordering in _scan(run, chunk, "ordering")[0]:
                yield tuple(map(item, ordering))


def load_profile(run: Run, head: ProfileHead) -> Profile[Hashable]:
    items = head.items
    item = items.__getitem__
    properties = ("ordering", "count", "label") if head.labelled else ("ordering", "count")
    rankings: list[tuple[Hashable, ...]] = []
    counts: list[int] = []
    labels: list[Hashable] = []
    with _decoding("profile", head.name):
        for chunk in _chunks(head, len(items)):
            columns = _scan(run, chunk, *properties)
            rankings += [tuple(map(item, ordering)) for ordering in columns[0]]
            counts += columns[1]
            labels += decode_all(columns[2]) if head.labelled else ()
        return Profile(items, rankings, counts, labels if head.labelled else None)


def load_links(run: Run, head: ProfileHead, links: LinksHead) -> nx.Graph[int]:
    G: nx.Graph[int] = nx.Graph(bound=links.info.bound)
    with _decoding("links of the profile", head.name):
        counts, labels = _scan(run, head.span, "count", "label")
        G.add_nodes_from((row, {"count": count}) for row, count in enumerate(counts))
        for row, label in enumerate(decode_all(labels) if head.labelled else ()):
            G.nodes[row]["label"] = label
        rows = run(
            "MATCH (n:YTreeRanking)-[e:YTREE_SIMILAR]->(m:YTreeRanking) "
            f"WHERE {head.span.condition} AND e.generation = {links.generation:d} "
            "RETURN n.id, n.row, m.row, e.attributes",
            {},
        )
        sources, targets, texts = _columns(rows, links.info.count, 3)
        edges = zip(sources, targets, decode_all(texts), strict=True)
        G.add_edges_from(sorted(edges, key=itemgetter(0, 1)))
    return G


class _Column(Sequence[Any]):
    """One property of each stored ranking."""

    def __init__(self, run: Run, head: ProfileHead, name: str) -> None:
        self._run, self._head, self._name = run, head, name

    def __len__(self) -> int:
        return self._head.size

    def __iter__(self) -> Iterator[Any]:
        for chunk in _chunks(self._head, 1):
            yield from self._read(chunk)

    def __getitem__(self, row: Any) -> Any:
        span = self._head.span
        return self._read(span._replace(first=span.first + row, stop=span.first + row + 1))[0]

    def _read(self, span: Span) -> list[Any]:
        with _decoding("profile", self._head.name):
            [values] = _scan(self._run, span, self._name)
            return decode_all(values) if self._name == "label" else values


class StoredRankings:
    def __init__(self, run: Run, head: ProfileHead) -> None:
        self._run, self._head = run, head
        self.tree = head.tree
        self.items: tuple[Hashable, ...] = tuple(head.items)
        self.counts = _Column(run, head, "count")
        self.labels = _Column(run, head, "label") if head.labelled else None

    def __len__(self) -> int:
        return self._head.size

    def __iter__(self) -> Iterator[tuple[Hashable, ...]]:
        return stream_rankings(self._run, self._head)

    def __getitem__(self, row: int) -> tuple[Hashable, ...]:
        return tuple(self.items[at] for at in _Column(self._run, self._head, "ordering")[row])
