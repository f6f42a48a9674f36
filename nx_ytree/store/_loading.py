"""Rows back into trees, profiles and links."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.model.profile import Profile
from nx_ytree.store._catalogue import LinksHead, Mismatch, ProfileHead, TreeHead
from nx_ytree.store._engine import Row, Run, Span
from nx_ytree.store._values import decode, decode_all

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
