"""The table of file formats for trees, and the detection of a file's format."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from importlib import import_module
from typing import Any, Literal, NamedTuple, TypeAlias

import networkx as nx

from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings.blt import is_blt, parties
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees.detection import first_lines, is_outline, path_separator, split_path
from nx_ytree.readwrite.trees.foreign import refuse_foreign_format
from nx_ytree.readwrite.trees.listing import Listing, hierarchy_listing
from nx_ytree.readwrite.trees.newick_text import is_newick
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.phylip import is_phylip
from nx_ytree.readwrite.trees.validation import other_content_error

WriteFormat: TypeAlias = Literal["csv", "tsv", "newick", "graphml", "json"]
ReadFormat: TypeAlias = (
    WriteFormat | Literal["edges", "parents", "groups", "levels", "paths", "outline", "blt"]
)


class Format(NamedTuple):
    """A file format. `lines` writes a graph, given the text of each node."""

    read: Callable[[Source, TreeOptions], Listing]
    lines: Callable[[nx.Graph[Hashable], Mapping[Hashable, str]], Iterable[str]] | None = None
    suffixes: tuple[str, ...] = ()
    holds_several: bool = False  # Whether one file can hold several trees.


def _lazy(module: str, function: str) -> Callable[..., Any]:
    """Return a function of a module in this package, which is imported on the first call."""

    def call(*arguments: object, **keywords: object) -> Any:
        return getattr(import_module(f"{__package__}.{module}"), function)(*arguments, **keywords)

    return call


def _read_parties(source: Source, options: TreeOptions) -> Listing:
    """Return the tree that groups the candidates of a BLT file by party."""
    options.refuse(source, "ballots", "weight", "label", "levels")
    hierarchy = Hierarchy()
    for candidate, party in parties(source).items():
        hierarchy.add_item(candidate, [to_label(party)], source.name, None)
    return hierarchy_listing(source, hierarchy, whole_paths=True)


_read_table, _edge_lines = _lazy("table.choice", "read"), _lazy("edge_list", "lines")

FORMATS = {
    "csv": Format(_read_table, partial(_edge_lines, delimiter=","), (".csv",)),
    "tsv": Format(_read_table, partial(_edge_lines, delimiter="\t"), (".tsv",)),
    "newick": Format(
        _lazy("newick", "read"),
        _lazy("newick", "lines"),
        (".nwk", ".newick", ".tre", ".tree"),
        holds_several=True,
    ),
    "graphml": Format(
        _lazy("graphml", "read"), _lazy("graphml", "lines"), (".graphml",), holds_several=True
    ),
    "json": Format(_lazy("json_tree", "read"), _lazy("node_link", "lines"), (".json",)),
    "edges": Format(_read_table),
    "parents": Format(_read_table),
    "groups": Format(_read_table),
    "levels": Format(_read_table),
    "paths": Format(_lazy("plain_text", "read_paths")),
    "outline": Format(
        _lazy("plain_text", "read_outline"), suffixes=(".md", ".markdown", ".yaml", ".yml")
    ),
    "blt": Format(_read_parties, suffixes=(".blt",)),
}
TABLE_FORMATS = {"json", *(name for name, kind in FORMATS.items() if kind.read is _read_table)}
_BY_SUFFIX = {suffix: name for name, kind in FORMATS.items() for suffix in kind.suffixes}
WRITTEN_BY_SUFFIX = {suffix: name for suffix, name in _BY_SUFFIX.items() if FORMATS[name].lines}


def format_of(source: Source, options: TreeOptions) -> str:
    """Return the format that the user named, or else the one that the suffix or content shows."""
    text = source.text
    by_suffix = _BY_SUFFIX.get(suffix_of(source.name)) if source.sheet is None else "csv"
    if options.format is None and by_suffix in (None, "csv", "tsv"):
        refuse_foreign_format(source)
    named = options.format or by_suffix or _structured_format(text)
    if named is not None and named not in ("csv", "tsv"):
        return named
    # Ballots, outlines and lists of paths are also saved with the suffixes of tables.
    if is_blt(text):
        return "blt"
    if options.format is None and is_phylip(text):
        raise other_content_error(source, None, "distances")
    has_columns = options.table.delimiter or options.weight or options.levels or options.columns
    if source.sheet is not None or has_columns or text.startswith(("sep=", '"sep=')):
        return "csv"
    lines = first_lines(text)
    mark = path_separator(lines)
    # A stray indent does not make a list of paths an outline.
    paths = sum(bool(split_path(line, mark)[1:]) for line in lines)
    is_list = paths == len(lines) or mark == " > "
    return "outline" if not is_list and is_outline(lines) else "paths" if mark else "csv"


def _structured_format(text: str) -> str | None:
    """Detect GraphML, JSON or Newick from the start of the text."""
    start = text.lstrip()[:100]
    if start.startswith("<"):
        return "graphml"
    if start.startswith("{"):
        return "json"
    if is_newick(text):  # This comes before JSON lists, because a Newick comment starts with "[".
        return "newick"
    return "json" if re.match(r'\[\s*[{\["]', start) else None
