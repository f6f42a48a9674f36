"""Reads and checks an export file, and puts its contents into a store."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import networkx as nx

from nx_ytree._messages import shown, whole_number
from nx_ytree._remedies import Advice, Message
from nx_ytree.engine.placement import check_bound, check_on
from nx_ytree.exceptions import FormatError, StoreFormatError, YTreeError
from nx_ytree.model.profile import Profile
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Item, Node
from nx_ytree.readwrite.text.paths import FilePath, access_error
from nx_ytree.store.draft import Draft
from nx_ytree.store.listing import LinkInfo
from nx_ytree.store.locations import export_path
from nx_ytree.store.rows.encoding import (
    EncodedLinks,
    EncodedProfile,
    EncodedTree,
    encode_links,
    encode_profile,
    encode_tree,
)
from nx_ytree.store.schema.catalogue import checked_name
from nx_ytree.store.schema.tables import EXPORT_MARK, check_format
from nx_ytree.store.schema.values import decode, is_unicode


class ImportedProfile(NamedTuple):
    rows: EncodedProfile
    tree: str | None
    links: tuple[EncodedLinks, LinkInfo] | None


class Contents(NamedTuple):
    trees: dict[str, EncodedTree]
    profiles: dict[str, ImportedProfile]

    def add_tree(self, name: str, G: Tree[Node]) -> None:
        self.trees[name] = encode_tree(G)

    def add_rankings(self, name: str, profile: Profile[Item], tree: str | None) -> None:
        self.profiles[name] = ImportedProfile(encode_profile(profile), tree, None)

    def put(self, draft: Draft, replace: bool) -> None:
        for name, tree in self.trees.items():
            draft.put_tree(name, tree, replace)
        for name, profile in self.profiles.items():
            draft.put_profile(name, profile.rows, profile.tree, replace)
            if profile.links is not None:
                draft.put_links(name, *profile.links)


def read_export(path: FilePath) -> Contents:
    """Everything in an export file, checked."""
    name = export_path(path)
    try:
        with open(name, "rb") as file:
            # Bad bytes are let through, to be reported with their line.
            text = io.TextIOWrapper(file, _encoding(file.peek(2)[:2]), "surrogateescape")
            return _Reader(name, text).contents()
    except OSError as error:
        raise access_error("read", name, error) from error


def _encoding(start: bytes) -> str:
    """We write UTF-8, but PowerShell's > and some editors turn it into UTF-16."""
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    return {b"{\0": "utf-16-le", b"\0{": "utf-16-be"}.get(start, "utf-8-sig")


class _Reader:
    def __init__(self, name: str, lines: Iterator[str]) -> None:
        self._name = name
        self._lines = (line for line in enumerate(lines, 1) if not line[1].isspace())
        self._line = 0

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
        try:
            return self._body(*_fields(header, trees=int, profiles=int))
        except (ValueError, TypeError, YTreeError) as fault:
            raise FormatError(
                f"{self._name}, line {self._line}: {str(fault).rstrip('.')}. Nothing was imported."
            ) from None

    def _body(self, trees: int, profiles: int) -> Contents:
        contents = Contents({}, {})
        for _ in range(trees):
            name, size, attributes = self._next(tree=str, nodes=int, attributes=dict)
            _check_new("tree", checked_name("tree", name), contents.trees)
            contents.trees[name] = self._tree(size, attributes)
        for _ in range(profiles):
            name, tree, items, size, labelled, links = self._next(
                profile=str,
                tree=str | None,
                items=list,
                rankings=int,
                labelled=bool,
                links=dict | None,
            )
            _check_new("profile", checked_name("profile", name), contents.profiles)
            if tree not in contents.trees and (tree, links) != (None, None):
                raise ValueError(f"the file has no tree named {shown(tree)}")
            rows = self._profile(items, size, labelled)
            linked = None if links is None else self._links(size, links)
            contents.profiles[name] = ImportedProfile(rows, tree, linked)
        if extra := next(self._lines, None):
            self._line = extra[0]
            raise ValueError("the file goes on past all that its first line announces")
        return contents

    def _tree(self, size: int, attributes: dict[str, Any]) -> EncodedTree:
        G: nx.Graph[Any] = nx.Graph()
        G.graph.update(attributes)
        for _ in range(size):
            node, data = self._next(node=object, attributes=dict)
            _check_new("node", node, G)
            G.add_node(node)
            G.nodes[node].update(data)
        nodes = list(G)
        for _ in range(size - 1):
            ends, data = self._next(edge=list, attributes=dict)
            u, v = _pick(nodes, ends, 2)
            G.add_edges_from([(u, v, data)])
        return encode_tree(G)

    def _profile(self, items: list[Any], size: int, labelled: bool) -> EncodedProfile:
        rankings, counts, labels = [], [], []
        wanted = {"ordering": list, "count": int, **({"label": object} if labelled else {})}
        for _ in range(size):
            ordering, count, *label = self._next(**wanted)
            rankings.append(_pick(items, ordering, len(items)))
            counts.append(count)
            labels += label
        return encode_profile(Profile(items, rankings, counts, labels if labelled else None))

    def _links(self, size: int, options: dict[str, Any]) -> tuple[EncodedLinks, LinkInfo]:
        info = LinkInfo(
            *_fields(options, count=int, k=int, weight=str | None, on=str, bound=object)
        )
        whole_number("k", info.k, 1)
        check_on(info.on)
        check_bound(info.bound)
        G: nx.Graph[int] = nx.empty_graph(size)
        for _ in range(info.count):
            ends, data = self._next(link=list, attributes=dict)
            u, v = _pick(range(size), ends, 2)
            _check_new("link", (u, v), G.edges)
            _fields(data, distance=object, weight=object)
            G.add_edges_from([(u, v, data)])
        return encode_links(G), info

    def _next(self, **kinds: Any) -> list[Any]:
        return _fields(self._record(), **kinds)

    def _record(self) -> object:
        self._line, text = next(self._lines, (self._line, ""))
        if not text:
            raise ValueError("the file ends too soon, so it was cut short. Export it again")
        if not is_unicode(text):
            raise ValueError("this is not UTF-8. Save the file as UTF-8, or export it again")
        try:
            return decode(text)
        except ValueError as fault:
            raise ValueError(f"this is not a line of an export file ({fault})") from None


def _fields(record: object, **kinds: Any) -> list[Any]:
    """The values of the named fields, which must be of these types. Integers are not negative."""
    values = []
    for key, kind in kinds.items():
        if not isinstance(record, dict) or key not in record:
            raise ValueError(f'expected an object with "{key}", but found {shown(record)}')
        value = record[key]
        if not isinstance(value, kind) or (kind is int and (type(value) is bool or value < 0)):
            raise ValueError(f'"{key}" cannot be {shown(value)}')
        values.append(value)
    return values


def _pick(choices: Any, positions: list[Any], count: int) -> tuple[Any, ...]:
    valid = {i for i in positions if type(i) is int and 0 <= i < len(choices)}
    if not len(valid) == len(positions) == count:
        raise ValueError(
            f"expected {count} different numbers from 0 to {len(choices) - 1}, "
            f"but found {shown(positions)}"
        )
    return tuple(map(choices.__getitem__, positions))


def _check_new(kind: str, name: object, seen: Iterable[object]) -> None:
    if name in seen:
        raise ValueError(f"the {kind} {shown(name)} appears twice")
