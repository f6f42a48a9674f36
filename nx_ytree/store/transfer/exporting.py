"""Writes the engine-neutral export file: JSON Lines, part of format version 1."""

from collections.abc import Iterator

import attrs

from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath
from nx_ytree.store.access import Access
from nx_ytree.store.engines.protocol import Run
from nx_ytree.store.locations import export_path
from nx_ytree.store.rows.loading import load_links, load_profile, load_tree
from nx_ytree.store.schema.catalogue import (
    Catalogue,
    Mismatch,
    ProfileHead,
    TreeHead,
    read_revision,
)
from nx_ytree.store.schema.tables import EXPORT_MARK, FORMAT
from nx_ytree.store.schema.values import encode_record


def write_export(access: Access, path: FilePath) -> None:
    name = export_path(path)
    access.read(lambda run, heads: write_text(name, _lines(run, heads, access.location)))


def _lines(run: Run, catalogue: Catalogue, location: str) -> Iterator[str]:
    trees, profiles = catalogue.trees, catalogue.profiles
    yield encode_record(
        format=EXPORT_MARK, version=FORMAT, trees=len(trees), profiles=len(profiles)
    )
    for name in sorted(trees):
        yield from _tree_lines(run, trees[name])
    for name in sorted(profiles):
        yield from _profile_lines(run, profiles[name])
    if read_revision(run, location) != catalogue.revision:
        raise Mismatch("it changed during the export")


def _tree_lines(run: Run, head: TreeHead) -> Iterator[str]:
    G = load_tree(run, head)
    position = {node: i for i, node in enumerate(G)}
    yield encode_record(tree=head.name, nodes=len(G), attributes=G.graph)
    for node, data in G.nodes(data=True):
        yield encode_record(node=node, attributes=data)
    for u, v, data in G.edges(data=True):
        yield encode_record(edge=[position[u], position[v]], attributes=data)


def _profile_lines(run: Run, head: ProfileHead) -> Iterator[str]:
    profile = load_profile(run, head)
    position = {item: i for i, item in enumerate(profile.items)}.__getitem__
    yield encode_record(
        profile=head.name,
        tree=head.tree,
        items=list(profile.items),
        rankings=len(profile),
        labelled=head.labelled,
        links=head.links and attrs.asdict(head.links.info),
    )
    for row, (ranking, count) in enumerate(zip(profile, profile.counts, strict=True)):
        label = {} if profile.labels is None else {"label": profile.labels[row]}
        yield encode_record(ordering=list(map(position, ranking)), count=count, **label)
    if head.links is not None:
        for u, v, data in load_links(run, head, head.links).edges(data=True):
            yield encode_record(link=[u, v], attributes=data)
