"""Clusters of rankings as rows, and back."""

from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree.store.engines.protocol import Columns, Rows, Step
from nx_ytree.store.listing import ClusterInfo
from nx_ytree.store.rows.scanning import decoding, scan, sorted_columns
from nx_ytree.store.schema.catalogue import Run
from nx_ytree.store.schema.format_2 import CLUSTER, IN
from nx_ytree.store.schema.heads import Derived, ProfileHead, cluster_span


class EncodedClusters(NamedTuple):
    labels: Sequence[int]
    medoids: Sequence[int]
    sizes: Sequence[int]
    info: ClusterInfo

    def fault(self, counts: Sequence[int]) -> str | None:
        """Why these cannot be the clusters of rows with such counts."""
        numbers, rows = range(self.info.count), range(len(counts))
        if len(self.labels) != len(rows):
            return f"they label {len(self.labels):,} rows, not {len(rows):,}"
        if not all(type(label) is int and label in numbers for label in self.labels):
            return f"their labels are not all from 0 to {len(numbers) - 1}"
        are_rows = all(type(row) is int and row in rows for row in self.medoids)
        if not are_rows or len(self.medoids) != len(numbers):
            return "they do not have a row as the medoid of each"
        voters = [0] * len(numbers)
        for label, count in zip(self.labels, counts, strict=True):
            voters[label] += count
        if voters != list(self.sizes) or not all(type(size) is int for size in self.sizes):
            return "their sizes are not the sums of the rows' counts"
        return None

    def steps(self, head: ProfileHead, saved: Derived[ClusterInfo]) -> list[Step]:
        ids, rankings = cluster_span(saved).ids, head.span.ids
        own = {"id": ids, "number": range(len(ids)), "medoid": self.medoids, "voters": self.sizes}

        def cluster_columns(part: slice) -> Columns:
            return {name: values[part] for name, values in own.items()}

        def member_columns(part: slice) -> Columns:
            return {"source": rankings[part], "target": [ids[i] for i in self.labels[part]]}

        return [
            Rows(CLUSTER, len(ids), cluster_columns, {"profile_name": head.name}),
            Rows(IN, len(rankings), member_columns),
        ]


def load_clusters(run: Run, head: ProfileHead, saved: Derived[ClusterInfo]) -> EncodedClusters:
    span = cluster_span(saved)
    with decoding("clusters of the profile", head.name):
        medoids, sizes = scan(run, span, "medoid", "voters")
        rows = run(
            f"MATCH (r:YTreeRanking)-[:YTREE_IN]->(n:YTreeCluster) WHERE {span.holds()} "
            "RETURN r.id, n.number",
            {},
        )
        [labels] = sorted_columns(rows, head.size, 1)
    return EncodedClusters(labels, medoids, sizes, saved.info)
