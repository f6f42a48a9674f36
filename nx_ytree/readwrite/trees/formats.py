"""The reader for each format of a tree, and the detection of a file's format."""

import re
from collections.abc import Callable
from contextlib import suppress

from nx_ytree._messages import warn
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import TooLargeError
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.rankings.blt import is_blt, parties
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.trees import graphml, json_tree, newick, outline, path_list
from nx_ytree.readwrite.trees.detection import first_lines, plain_format
from nx_ytree.readwrite.trees.doubts import read_or_ask
from nx_ytree.readwrite.trees.foreign import other_content, refuse_foreign_format
from nx_ytree.readwrite.trees.listing import Listing, hierarchy_listing
from nx_ytree.readwrite.trees.newick_text import is_newick
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.phylip import is_phylip
from nx_ytree.readwrite.trees.table import choice
from nx_ytree.readwrite.trees.validation import checked
from nx_ytree.readwrite.trees.writing import WRITTEN_BY_SUFFIX


def _read_parties(source: Source, options: TreeOptions) -> Listing:
    """Return the tree that groups the candidates of a BLT file by party."""
    options.refuse(source, "ballots", "columns", "weight", "label", "levels")
    hierarchy = Hierarchy()
    for candidate, party in parties(source).items():
        hierarchy.add_item(candidate, [to_label(party)], source.name, None)
    return hierarchy_listing(source, hierarchy, whole_paths=True)


_KINDS_OF_TABLE = ("edges", "parents", "groups", "levels")
READERS: dict[str, Callable[[Source, TreeOptions], Listing]] = {
    "csv": choice.read,
    "tsv": choice.read,
    "newick": newick.read,
    "graphml": graphml.read,
    "json": json_tree.read,
    **dict.fromkeys(_KINDS_OF_TABLE, choice.read),
    "paths": path_list.read,
    "outline": outline.read,
    "blt": _read_parties,
}
_BY_SUFFIX = {
    **WRITTEN_BY_SUFFIX,
    **dict.fromkeys([".md", ".markdown", ".yaml", ".yml"], "outline"),
    ".blt": "blt",
}


def parse_tree(source: Source, options: TreeOptions) -> Listing:
    """Read the tree in decoded text, and issue the reader's warnings only if it is one."""

    def read(options: TreeOptions) -> Listing:
        format = format_of(source, options)
        if options.index and format not in ("newick", "graphml"):
            options.refuse(source, "one tree", "index")
        listing = checked(READERS[format](source, options), options)
        listing.how = listing.how or f"the format {format!r}"
        return listing

    with suppress(MemoryError):  # Raise below, once the partly built tree has been freed.
        listing = read_or_ask(read, options)
        for note in listing.notes:
            warn(note)
        return listing
    raise TooLargeError(
        f"{source.name}: its tree does not fit in the memory that is free. Keep only the part "
        "that holds the ranked items, and only the columns or attributes that it needs."
    )


def format_of(source: Source, options: TreeOptions) -> str:
    """Return the format that the user named, or else the one that the suffix or content shows."""
    text = source.text
    by_suffix = _BY_SUFFIX.get(suffix_of(source.name)) if source.sheet is None else "csv"
    if options.format is None and by_suffix in (None, "csv", "tsv"):
        refuse_foreign_format(source)
    shown = by_suffix or _structured_format(text)
    if options.format in _KINDS_OF_TABLE and shown == "json":
        return "json"  # Its records are the table.
    named = options.format or shown
    if named is not None and named not in ("csv", "tsv"):
        return named
    # Ballots, outlines and lists of paths are also saved with the suffixes of tables.
    if is_blt(text):
        return "blt"
    if options.format is None and is_phylip(text):
        raise other_content(source, "distances")
    has_columns = options.delimiter or options.weight or options.levels or options.columns
    if source.sheet is not None or has_columns or text.startswith(("sep=", '"sep=')):
        return "csv"
    return plain_format(first_lines(text), options.separator)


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
