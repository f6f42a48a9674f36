"""The formats of trees, in one table."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from importlib import import_module
from typing import Literal, NamedTuple, TypeAlias, cast

import networkx as nx

from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.trees.nexus import is_newick
from nx_ytree.readwrite.trees.options import TreeOptions

WriteFormat: TypeAlias = Literal["csv", "tsv", "newick", "graphml", "json"]
ReadFormat: TypeAlias = WriteFormat | Literal["groups"]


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
    "json": Format("node_link", (".json",)),
    "groups": Format("table"),
}
WRITTEN_BY_SUFFIX = {suffix: name for name, kind in FORMATS.items() for suffix in kind.suffixes}


def format_of(text: str) -> str:
    """The format of a file whose suffix does not say."""
    start = text.lstrip()[:1]
    if start in ("<", "{"):
        return "graphml" if start == "<" else "json"
    return "newick" if is_newick(text) else "csv"
