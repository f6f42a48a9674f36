"""Conversion of a profile's links and clusters to database rows, and back.

A *link* joins a ranking to one of its nearest neighbours.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import networkx as nx

from nx_ytree.model.types import Graph
from nx_ytree.store.engines.protocol import Columns, Rows, Step
from nx_ytree.store.listing import ClusterInfo, LinkInfo
from nx_ytree.store.rows.scanning import decoding, scan, sorted_columns
from nx_ytree.store.rows.trees import Edges, encode_edges
from nx_ytree.store.schema.catalogue import Derived, ProfileHead, Run, cluster_range
from nx_ytree.store.schema.formats import CLUSTER, CLUSTER_WITH_SHARES, IN, SIMILAR
from nx_ytree.store.schema.values import decode_all


class EncodedLinks(NamedTuple):
    """The edges of a similarity graph, and the options with which it was computed."""

    edges: Edges
    info: LinkInfo

    def steps(self, head: ProfileHead, generation: int) -> list[Step]:
        """Return the steps that write the links between the profile's rankings."""
        columns = partial(self.edges.columns, head.id_range.first)
        shared = {"generation": generation, "bound": self.info.bound}
        return [Rows(SIMILAR, len(self.edges), columns, shared)]


def encode_links(G: Graph[int], info: LinkInfo) -> EncodedLinks:
    """Encode a similarity graph, whose nodes must be all the row numbers in order.

    Each link is then directed from the lower of its two rows to the higher.
    """
    return EncodedLinks(encode_edges(G, "distance", "weight"), info)


def load_links(run: Run, head: ProfileHead, links: Derived[LinkInfo]) -> Graph[int]:
    """Rebuild the similarity graph of a stored profile."""
    G: Graph[int] = nx.Graph(bound=links.info.bound)
    id_range = head.id_range._replace(links=links.generation)
    with decoding("links of the profile", head.name):
        counts, labels = scan(run, head.id_range, "count", "label")
        G.add_nodes_from((row, {"count": count}) for row, count in enumerate(counts))
        for row, label in enumerate(decode_all(labels) if head.labelled else ()):
            G.nodes[row]["label"] = label
        rows = run(
            "MATCH (n:YTreeRanking)-[e:YTREE_SIMILAR]->(m:YTreeRanking) "
            f"WHERE {id_range.relationship_condition()} RETURN n.id, n.row, m.row, e.attributes",
            {},
        )
        sources, targets, texts = sorted_columns(rows, links.info.count, 3)
        edges = zip(sources, targets, decode_all(texts), strict=True)
        G.add_edges_from(sorted(edges, key=itemgetter(0, 1)))
    return G


class EncodedClusters(NamedTuple):
    """A clustering: the cluster of each row, and each cluster's medoid row and voter count.

    `shares` and `tied` are as in `Clusters`. Version 0.2 saved neither, and then `tied` is None.
    """

    labels: Sequence[int]
    medoids: Sequence[int]
    sizes: Sequence[int]
    info: ClusterInfo
    shares: Sequence[float]
    tied: float | None

    @classmethod
    def from_records(
        cls, labels: Sequence[int], records: Sequence[Mapping[str, Any]], info: ClusterInfo
    ) -> "EncodedClusters":
        """Build a clustering from the properties of each cluster, as `records` gives them."""
        medoids, sizes = ([record[key] for record in records] for key in ("medoid", "voters"))
        tied = records[0].get("tied") if records else None
        shares = [] if tied is None else [record.get("share", -1) for record in records]
        return cls(labels, medoids, sizes, info, shares, tied)

    def records(self) -> list[dict[str, object]]:
        """Return the properties of each cluster, for its node or its line in an export."""
        return [
            {"medoid": medoid, "voters": voters}
            | ({} if self.tied is None else {"share": self.shares[number], "tied": self.tied})
            for number, (medoid, voters) in enumerate(zip(self.medoids, self.sizes, strict=True))
        ]

    def mismatch(self, counts: Sequence[int]) -> str | None:
        """Return why these clusters do not fit rows with these counts, or None if they fit."""
        numbers, rows = range(self.info.count), range(len(counts))
        if len(self.labels) != len(rows):
            return f"they label {len(self.labels):,} rows, not {len(rows):,}"
        if not all(type(label) is int and label in numbers for label in self.labels):
            return f"their labels are not all from 0 to {len(numbers) - 1}"
        are_rows = all(type(row) is int and row in rows for row in self.medoids)
        if not are_rows or len(self.medoids) != len(numbers):
            return "not every cluster has a row as its medoid"
        voters = [0] * len(numbers)
        for label, count in zip(self.labels, counts, strict=True):
            voters[label] += count
        if voters != list(self.sizes) or not all(type(size) is int for size in self.sizes):
            return "their sizes are not the sums of the rows' counts"
        fractions = [*self.shares, self.tied]
        are_fractions = all(isinstance(part, int | float) and 0 <= part <= 1 for part in fractions)
        if self.tied is not None and not (are_fractions and len(self.shares) == len(numbers)):
            return "not every cluster has a share from 0 to 1"
        return None

    def steps(self, head: ProfileHead, saved: Derived[ClusterInfo]) -> list[Step]:
        """Return the steps that write the clusters and connect each ranking to its cluster."""
        ids, rankings = cluster_range(saved).ids, head.id_range.ids
        records = self.records()
        columns: Columns = {"id": ids, "number": range(len(ids))} | {
            name: [record[name] for record in records] for name in records[0]
        }
        table = CLUSTER if self.tied is None else CLUSTER_WITH_SHARES

        def cluster_columns(part: slice) -> Columns:
            return {name: values[part] for name, values in columns.items()}

        def member_columns(part: slice) -> Columns:
            return {"source": rankings[part], "target": [ids[i] for i in self.labels[part]]}

        return [
            Rows(table, len(ids), cluster_columns, {"profile_name": head.name}),
            Rows(IN, len(rankings), member_columns),
        ]


def load_clusters(run: Run, head: ProfileHead, saved: Derived[ClusterInfo]) -> EncodedClusters:
    """Read the stored clusters of a profile."""
    id_range = cluster_range(saved)
    with decoding("clusters of the profile", head.name):
        nodes = run(f"MATCH (n:YTreeCluster) WHERE {id_range.node_condition()} RETURN n.id, n", {})
        [records] = sorted_columns(nodes, len(id_range.ids), 1)
        rows = run(
            "MATCH (r:YTreeRanking)-[:YTREE_IN]->(n:YTreeCluster) "
            f"WHERE {id_range.node_condition()} RETURN r.id, n.number",
            {},
        )
        [labels] = sorted_columns(rows, head.size, 1)
        return EncodedClusters.from_records(labels, records, saved.info)
