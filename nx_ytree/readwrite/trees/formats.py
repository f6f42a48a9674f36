"""The formats of trees, in one table."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from importlib import import_module
from typing import Literal, NamedTuple, TypeAlias, cast, get_args

import networkx as nx

from nx_ytree.readwrite.rankings.blt import is_blt
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.nexus import is_newick
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.plain_text import first_lines, is_outline, path_separator

WriteFormat: TypeAlias = Literal["csv", "tsv", "newick", "graphml", "json"]
ReadFormat: TypeAlias = (
    WriteFormat | Literal["edges", "parents", "groups", "levels", "paths", "outline", "blt"]
)


class Format(NamedTuple):
    module: str  # Imported on first use. It has `read`, and `lines` if the format is written.
    suffixes: tuple[str, ...] = ()
    holds_several: bool = False
    layout: tuple[str, ...] = ()  # More arguments for `lines`.

    def read(self, source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
        read = import_module(f"{__package__}.{self.module}").read
        return cast("nx.Graph[Hashable]", read(source, options))

    def lines(self, G: nx.Graph[Hashable], texts: Mapping[Hashable, str]) -> Iterable[str]:
        lines = import_module(f"{__package__}.{self.module}").lines
        return cast("Iterable[str]", lines(G, texts, *self.layout))


FORMATS = {
    "csv": Format("table", (".csv",), layout=(",",)),
    "tsv": Format("table", (".tsv",), layout=("\t",)),
    "newick": Format("newick", (".nwk", ".newick", ".tre", ".tree"), holds_several=True),
    "graphml": Format("graphml", (".graphml",), holds_several=True),
    "json": Format("json_tree", (".json",)),
    "edges": Format("table"),
    "parents": Format("table"),
    "groups": Format("table"),
    "levels": Format("table"),
    "paths": Format("path_list"),
    "outline": Format("outline", (".md", ".markdown", ".yaml", ".yml")),
    "blt": Format("parties", (".blt",)),
}
_BY_SUFFIX = {suffix: name for name, kind in FORMATS.items() for suffix in kind.suffixes}
WRITTEN_BY_SUFFIX = {end: name for end, name in _BY_SUFFIX.items() if name in get_args(WriteFormat)}


def format_of(source: Source, options: TreeOptions) -> str:
    """The format that was asked for, or that the suffix or the content shows."""
    text = source.text
    named = options.format or (
        _BY_SUFFIX.get(suffix_of(source.name)) if source.sheet is None else "csv"
    )
    if named is None:
        start = text.lstrip()[:100] or " "
        if start[0] in "<{":
            return "graphml" if start[0] == "<" else "json"
        if re.match(r'\[\s*[{\["]', start) and not is_newick(text):
            return "json"
        if is_newick(text):
            return "newick"
    if named not in (None, "csv", "tsv"):
        return named
    if is_blt(text):
        return "blt"
    if source.sheet is not None or options.table.delimiter or options.weight or options.levels:
        return "csv"
    lines = first_lines(text)
    return "outline" if is_outline(lines) else "paths" if path_separator(lines) else "csv"
