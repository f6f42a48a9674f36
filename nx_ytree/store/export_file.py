"""Writing and reading the export file, which moves data between stores and engines.

The file is JSON Lines, and is part of the stored format: docs/storage-format.md describes it.
"""

from __future__ import annotations

import codecs
import io
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree._options import check_bound, check_on, whole_number
from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import FormatError, StoreFormatError, YTreeError
from nx_ytree.model.coded import CodedProfile, ItemSource, code_array, row_starts
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Item, Node
from nx_ytree.readwrite.text.labels import escape_controls
from nx_ytree.readwrite.text.output import write_text
from nx_ytree.readwrite.text.paths import FilePath, access_error
from nx_ytree.store.access import Access
from nx_ytree.store.draft import Draft
from nx_ytree.store.listing import ClusterInfo, LinkInfo
from nx_ytree.store.locations import export_path
from nx_ytree.store.rows.derived import (
    EncodedClusters,
    EncodedLinks,
    encode_links,
    load_clusters,
    load_links,
)
from nx_ytree.store.rows.profiles import (
    EncodedProfile,
    encode_profile,
    encode_rankings,
    load_attributes,
    load_profile,
    places_from_ties,
    ties_from_places,
)
from nx_ytree.store.rows.trees import EncodedTree, encode_tree, load_tree
from nx_ytree.store.rows.voters import VoterAttributes
from nx_ytree.store.schema.catalogue import (
    Catalogue,
    InconsistentRead,
    ProfileHead,
    Run,
    TreeHead,
    checked_name,
    info_fields,
    info_from,
    read_version,
)
from nx_ytree.store.schema.formats import EXPORT_MARK, FORMAT, check_format
from nx_ytree.store.schema.values import decode, encode_record, is_unicode

# The values of the fields that format 1 lacks, or that a line may omit.
_DEFAULTS = {
    "items_declared": True,
    "directed": False,
    "root": None,
    "clusters": None,
    "places": None,
    "share": None,
    "tied": None,
    "metric": "swaps",
}


class ProfileContents(NamedTuple):
    """An encoded profile, with the name of its tree and its links and clusters."""

    rows: EncodedProfile
    tree: str | None
    links: EncodedLinks | None = None
    clusters: EncodedClusters | None = None


class Contents(NamedTuple):
    """Encoded trees and profiles, by name, that are to be saved in one write."""

    trees: dict[str, EncodedTree]
    profiles: dict[str, ProfileContents]

    def add_tree(self, name: str, G: Tree[Node], root: Hashable | None) -> None:
        self.trees[name] = encode_tree(G, root)

    def add_rankings(
        self,
        name: str,
        rankings: AnyRankings[Item],
        tree: str | None,
        attributes: VoterAttributes[Any] | None,
    ) -> None:
        self.profiles[name] = ProfileContents(encode_rankings(rankings, attributes), tree)

    def put(self, draft: Draft, replace: bool) -> None:
        """Add everything to a draft. The trees go first, since the profiles refer to them."""
        for name, tree in self.trees.items():
            draft.put_tree(name, tree, replace)
        for name, profile in self.profiles.items():
            draft.put_profile(name, profile.rows, profile.tree, replace)
            if profile.links is not None:
                draft.put_links(name, profile.links)
            if profile.clusters is not None:
                draft.put_clusters(name, profile.clusters)


def write_export(access: Access, path: FilePath) -> None:
    """Write one consistent snapshot of the store to an export file."""
    name = export_path(path)

    def write(run: Run, catalogue: Catalogue) -> None:
        write_text(name, map(escape_controls, _lines(run, catalogue, access.location)))

    access.read(write)


def read_export(path: FilePath) -> Contents:
    """Read and validate a whole export file, of any format version."""
    name = export_path(path)
    try:
        with open(name, "rb") as file:
            # Invalid bytes are decoded as surrogates, so that the error can name their line.
            text = io.TextIOWrapper(file, _encoding(file.peek(2)[:2]), "surrogateescape")
            return _Reader(name, text).contents()
    except OSError as error:
        raise access_error("read", name, error) from error


def _lines(run: Run, catalogue: Catalogue, location: str) -> Iterator[str]:
    """Yield the lines of the export file: a header, the trees, and then the profiles."""
    trees, profiles = catalogue.trees, catalogue.profiles
    yield encode_record(
        format=EXPORT_MARK, version=FORMAT, trees=len(trees), profiles=len(profiles)
    )
    for name in sorted(trees):
        yield from _tree_lines(run, trees[name])
    for name in sorted(profiles):
        yield from _profile_lines(run, profiles[name])
    if read_version(run, location)[1] != catalogue.revision:
        raise InconsistentRead("it changed during the export")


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
            record["places"] = places_from_ties(tied)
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
        yield from (encode_record(**record) for record in clusters.records())


def _encoding(start: bytes) -> str:
    """Detect the encoding from the first two bytes.

    Exports are written in UTF-8, but PowerShell's ``>`` and some editors convert them to UTF-16.
    """
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    return {b"{\0": "utf-16-le", b"\0{": "utf-16-be"}.get(start, "utf-8-sig")


class _Reader:
    """A parser for an export file.

    Its methods raise `ValueError` for a bad line, and `contents` adds the file name and the line
    number.
    """

    def __init__(self, name: str, lines: Iterator[str]) -> None:
        self._name = name
        self._lines = (line for line in enumerate(lines, 1) if not line[1].isspace())
        self._line = self._version = 0

    def contents(self) -> Contents:
        try:
            header = self._record()
            mark, version = _fields(header, format=str, version=object)
        except ValueError:
            mark = None
        if mark != EXPORT_MARK:
            raise StoreFormatError(
                Message(
                    f"{self._name} is not an export file of a store. Those are written by ",
                    Advice("Store.export_to.", "nx-ytree db export."),
                )
            )
        check_format(version, self._name)
        self._version = version
        try:
            return self._body(*_fields(header, trees=int, profiles=int))
        except (ValueError, TypeError, YTreeError) as problem:
            raise FormatError(
                f"{self._name}, line {self._line}: {str(problem).rstrip('.')}. "
                "Nothing was imported."
            ) from None

    def _body(self, trees: int, profiles: int) -> Contents:
        """Read the numbers of trees and profiles that the header announced."""
        contents = Contents({}, {})
        for _ in range(trees):
            name, *fields = self._next(
                tree=str, nodes=int, attributes=dict, directed=bool, root=int | None
            )
            _check_new("tree", checked_name("tree", name), contents.trees)
            contents.trees[name] = self._tree(*fields)
        for _ in range(profiles):
            name, tree, items, is_declared, size, labelled, links, clusters = self._next(
                profile=str,
                tree=str | None,
                items=list,
                items_declared=bool,
                rankings=int,
                labelled=bool,
                links=dict | None,
                clusters=dict | None,
            )
            _check_new("profile", checked_name("profile", name), contents.profiles)
            if tree not in contents.trees and (tree, links) != (None, None):
                raise ValueError(f"the file has no tree named {shown(tree)}")
            rows, cluster_labels = self._profile(
                items, is_declared, size, labelled, clusters is not None
            )
            contents.profiles[name] = ProfileContents(
                rows,
                tree,
                None if links is None else self._links(size, links),
                None if clusters is None else self._clusters(rows, cluster_labels, clusters),
            )
        if extra := next(self._lines, None):
            self._line = extra[0]
            raise ValueError("the file has more lines than its first line announces")
        return contents

    def _tree(
        self, size: int, attributes: dict[str, Any], directed: bool, root: int | None
    ) -> EncodedTree:
        G: nx.Graph[Any] = nx.DiGraph() if directed else nx.Graph()
        G.graph.update(attributes)
        for _ in range(size):
            node, data = self._next(node=object, attributes=dict)
            _check_new("node", node, G)
            G.add_node(node)
            G.nodes[node].update(data)
        nodes = list(G)
        for _ in range(size - 1):
            ends, data = self._next(edge=list, attributes=dict)
            u, v = _indices(ends, size, 2)
            G.add_edges_from([(nodes[u], nodes[v], data)])
        return encode_tree(G, None if root is None else nodes[_indices([root], size, 1)[0]])

    def _profile(
        self, items: list[Any], is_declared: bool, size: int, labelled: bool, clustered: bool
    ) -> tuple[EncodedProfile, list[int]]:
        """Read a profile's rankings. Return them, and the cluster of each if `clustered`."""
        codes, lengths, tied = code_array(len(items)), [], bytearray()
        counts, labels, records, cluster_labels = (list[Any]() for _ in range(4))
        for _ in range(size):
            record = self._record()
            ordering, places, count = _fields(record, ordering=list, places=list | None, count=int)
            length = len(items) if self._version == 1 else len(ordering)
            codes.extend(_indices(ordering, len(items), length))
            lengths.append(length)
            tied += ties_from_places(places, length)
            counts.append(count)
            labels += _fields(record, label=object) if labelled else ()
            cluster_labels += _fields(record, cluster=int) if clustered else ()
            records += _fields({"attributes": {}, **record}, attributes=dict)
        starts = row_starts(lengths)
        source: ItemSource = "declared" if is_declared else "mentioned"
        coded = CodedProfile(
            items, codes, starts, bytes(tied), counts, labels if labelled else None, source
        )
        return encode_profile(coded, records), cluster_labels

    def _links(self, size: int, options: dict[str, Any]) -> EncodedLinks:
        kinds = {"count": int, "k": int, "weight": str | None, "on": str, "bound": object}
        info = info_from(LinkInfo, _named_fields(options, **kinds, metric=object))
        whole_number("k", info.k, 1)
        check_on(info.on)
        check_bound(info.bound)
        G: nx.Graph[int] = nx.empty_graph(size)
        for _ in range(info.count):
            ends, data = self._next(link=list, attributes=dict)
            u, v = _indices(ends, size, 2)
            _check_new("link", (u, v), G.edges)
            _fields(data, distance=object, weight=object)
            G.add_edges_from([(u, v, data)])
        return encode_links(G, info)

    def _clusters(
        self, rows: EncodedProfile, labels: list[int], fields: dict[str, Any]
    ) -> EncodedClusters:
        kinds = {"cost": Real | Decimal, "silhouette": Real, "silhouette_is_exact": bool}
        info = info_from(ClusterInfo, _named_fields(fields, count=int, **kinds, metric=object))
        line = {"medoid": int, "voters": int, "share": Real | None, "tied": Real | None}
        records = [_named_fields(self._record(), **line) for _ in range(info.count)]
        clusters = EncodedClusters.from_records(labels, records, info)
        if problem := clusters.mismatch(rows.coded.counts):
            raise ValueError(f"the clusters do not fit the rankings: {problem}")
        return clusters

    def _next(self, **kinds: Any) -> list[Any]:
        """Read the next line, and return the fields named in `kinds`. See `_fields`."""
        return _fields(self._record(), **kinds)

    def _record(self) -> Any:
        """Read and decode the next line that is not blank."""
        self._line, text = next(self._lines, (self._line, ""))
        if not text:
            raise ValueError("the file ends too soon, so it was cut short. Export it again")
        if not is_unicode(text):
            raise ValueError("this is not UTF-8. Save the file as UTF-8, or export it again")
        try:
            return decode(text)
        except ValueError as problem:
            raise ValueError(f"this is not a line of an export file ({problem})") from None


def _fields(record: object, **kinds: Any) -> list[Any]:
    """Return the values of a record's fields, each of which must have the type in `kinds`.

    A field of type `int` must not be negative.
    """
    values = []
    for key, kind in kinds.items():
        if not isinstance(record, dict) or not (key in record or key in _DEFAULTS):
            raise ValueError(f'expected an object with "{key}", but found {shown(record)}')
        value = record.get(key, _DEFAULTS.get(key))
        if not isinstance(value, kind) or (kind is int and (type(value) is bool or value < 0)):
            raise ValueError(f'"{key}" cannot be {shown(value)}')
        values.append(value)
    return values


def _named_fields(record: object, **kinds: Any) -> dict[str, Any]:
    return dict(zip(kinds, _fields(record, **kinds), strict=True))


def _indices(values: list[Any], stop: int, count: int) -> list[int]:
    """Check that `values` are `count` distinct integers in ``range(stop)``, and return them."""
    valid = {i for i in values if type(i) is int and 0 <= i < stop}
    if not len(valid) == len(values) == count:
        raise ValueError(
            f"expected {count} different numbers from 0 to {stop - 1}, but found {shown(values)}"
        )
    return values


def _check_new(kind: str, name: object, seen: Iterable[object]) -> None:
    if name in seen:
        raise ValueError(f"the {kind} {shown(name)} appears twice")
