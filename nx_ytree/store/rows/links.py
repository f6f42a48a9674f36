"""Links between similar rankings as rows, and back."""

from functools import partial
from operator import itemgetter
from typing import NamedTuple

import networkx as nx

from nx_ytree.model.types import Graph
from nx_ytree.store.engines.protocol import Rows, Step
from nx_ytree.store.listing import LinkInfo
from nx_ytree.store.rows.edges import Edges, encode_edges
from nx_ytree.store.rows.scanning import decoding, scan, sorted_columns
from nx_ytree.store.schema.catalogue import Run
from nx_ytree.store.schema.format_2 import SIMILAR
from nx_ytree.store.schema.heads import Derived, ProfileHead
from nx_ytree.store.schema.values import decode_all


class EncodedLinks(NamedTuple):
    edges: Edges
    info: LinkInfo

    def steps(self, head: ProfileHead, generation: int) -> list[Step]:
        columns = partial(self.edges.columns, head.span.first)
        shared = {"generation": generation, "bound": self.info.bound}
        return [Rows(SIMILAR, len(self.edges), columns, shared)]


def encode_links(G: Graph[int], info: LinkInfo) -> EncodedLinks:
    """`G` has every row as a node, in order, so each link leaves the lower of its two rows."""
    return EncodedLinks(encode_edges(G, "distance", "weight"), info)


def load_links(run: Run, head: ProfileHead, links: Derived[LinkInfo]) -> Graph[int]:
    G: Graph[int] = nx.Graph(bound=links.info.bound)
    span = head.span._replace(links=links.generation)
    with decoding("links of the profile", head.name):
        counts, labels = scan(run, head.span, "count", "label")
        G.add_nodes_from((row, {"count": count}) for row, count in enumerate(counts))
        for row, label in enumerate(decode_all(labels) if head.labelled else ()):
            G.nodes[row]["label"] = label
        rows = run(
            "MATCH (n:YTreeRanking)-[e:YTREE_SIMILAR]->(m:YTreeRanking) "
            f"WHERE {span.holds_relationship()} RETURN n.id, n.row, m.row, e.attributes",
            {},
        )
        sources, targets, texts = sorted_columns(rows, links.info.count, 3)
        edges = zip(sources, targets, decode_all(texts), strict=True)
        G.add_edges_from(sorted(edges, key=itemgetter(0, 1)))
    return G
