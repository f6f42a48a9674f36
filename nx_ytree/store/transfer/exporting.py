"""Writes the engine-neutral export file: JSON Lines, and part of the format."""

from collections.abc import Iterator
from itertools import pairwise

from nx_ytree.readwrite.text.labels import without_controls
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath
from nx_ytree.store.access import Access
from nx_ytree.store.locations import export_path
from nx_ytree.store.rows.clusters import load_clusters
from nx_ytree.store.rows.links import load_links
from nx_ytree.store.rows.profiles import load_attributes, load_profile, places_of
from nx_ytree.store.rows.trees import load_tree
from nx_ytree.store.schema.catalogue import Catalogue, Mismatch, Run, read_version
from nx_ytree.store.schema.heads import ProfileHead, TreeHead, info_fields
from nx_ytree.store.schema.values import encode_record
from nx_ytree.store.schema.versions import EXPORT_MARK, FORMAT


def write_export(access: Access, path: FilePath) -> None:
    name = export_path(path)

    def write(run: Run, heads: Catalogue) -> None:
        write_text(name, map(without_controls, _lines(run, heads, access.location)))

    access.read(write)


def _lines(run: Run, catalogue: Catalogue, location: str) -> Iterator[str]:
    trees, profiles = catalogue.trees, catalogue.profiles
    yield encode_record(
        format=EXPORT_MARK, version=FORMAT, trees=len(trees), profiles=len(profiles)
    )
    for name in sorted(trees):
        yield from _tree_lines(run, trees[name])
    for name in sorted(profiles):
        yield from _profile_lines(run, profiles[name])
    if read_version(run, location)[1] != catalogue.revision:
        raise Mismatch("it changed during the export")


def _tree_lines(run: Run, head: TreeHead) -> Iterator[str]:
    G = load_tree(run, head)
    position = {node: i for i, node in enumerate(G)}
    yield encode_record(
        tree=head.name, nodes=len(G), attributes=G.graph, directed=head.directed, root=head.root
    )
    for node, data in G.nodes(data=True):
        yield encode_record(node=node, attributes=data)
    for u, v, data in G.edges(data=True):
        yield encode_record(edge=[position[u], position[v]], attributes=data)


def _profile_lines(run: Run, head: ProfileHead) -> Iterator[str]:
    coded, attributes = load_profile(run, head), load_attributes(run, head)
    clusters = None if head.clusters is None else load_clusters(run, head, head.clusters)
    yield encode_record(
        profile=head.name,
        tree=head.tree,
        items=list(coded.items),
        rankings=len(coded),
        labelled=head.labelled,
        links=head.links and info_fields(head.links.info),
        clusters=clusters and info_fields(clusters.info),
        **({} if head.item_source == "declared" else {"items_declared": False}),
    )
    for row, (begin, end) in enumerate(pairwise(coded.starts)):
        record: dict[str, object] = {"ordering": coded.codes[begin:end].tolist()}
        if 1 in (tied := coded.tied[begin:end]):
            record["places"] = places_of(tied)
        record["count"] = coded.counts[row]
        if coded.labels is not None:
            record["label"] = coded.labels[row]
        if attributes[row]:
            record["attributes"] = attributes[row]
        if clusters is not None:
            record["cluster"] = clusters.labels[row]
        yield encode_record(**record)
    if head.links is not None:
        for u, v, data in load_links(run, head, head.links).edges(data=True):
            yield encode_record(link=[u, v], attributes=data)
    if clusters is not None:
        for medoid, voters in zip(clusters.medoids, clusters.sizes, strict=True):
            yield encode_record(medoid=medoid, voters=voters)
