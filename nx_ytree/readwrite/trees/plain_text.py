"""Read trees from plain text with one node on each line: outlines and lists of paths.

An outline shows the hierarchy by indentation, bullets, section numbers, Markdown headings or the
branches that the `tree` command draws. A list of paths gives each node's whole path, as a product
taxonomy or the output of `find` does.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.algorithms.builders.hierarchy import ROOT, Hierarchy
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.text.tables import Row, Table, TableOptions, title_warning
from nx_ytree.readwrite.trees.detection import first_lines, path_separator, separator_of, split_path
from nx_ytree.readwrite.trees.listing import Listing, hierarchy_listing
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.table import choice
from nx_ytree.readwrite.trees.vocabulary import is_heading

# What comes before an entry's title: a Markdown heading mark, the branches that the `tree` command
# draws, or an indent with an optional bullet, section number or list number.
_ENTRY_PREFIX = re.compile(
    r"(?P<heading>#{1,6})\s+"
    r"|(?P<drawing>[\s|\u2502\u2503]*(?:[\u251c\u2514\u2523\u2517\u2570][\u2500\u2501]*|[|`+\\]--+))\u252c?\s*"
    r"|(?P<indent>\s*+)(?:(?P<bullet>[-*+\u2022\u25e6\u25aa\u2023\u2013]++)\s+"
    r"|(?P<section>[0-9]+(?:\.[0-9]+)++)\.?\s+|(?P<number>[0-9]+[.)]|[a-z]\))\s+)?"
)
# Lines without an entry: blanks, horizontal rules, code fences and the summary of `tree`.
_SKIPPED_LINE = re.compile(
    r"[-=*_|\u2502\s]*|\s*```.*|[0-9]+ director(?:y|ies)(?:, [0-9]+ files?)?"
)
_LINK = re.compile(r"\[([^\[\]]+)\]\([^()]*\)")
_EMPHASIS = re.compile(r"(\*\*|__|\*|`|\"|')(.+)\1")
_BODY_LEVEL = 7  # The heading level of an ordinary line. Markdown headings have levels 1 to 6.

# An id before a path, as in the product taxonomies of Google and Shopify.
_WITH_ID = re.compile(r"(\S*[0-9]\S*|\S+://\S+) +[-:] +(.+)")


class _Depth(NamedTuple):
    """How deeply an entry is nested. Depths compare field by field."""

    heading_level: int
    indent: int
    marker_level: int  # For example, 2 for the bullet "**" and for the section number "1.3".


class _Entry(NamedTuple):
    line: int
    depth: _Depth
    title: str
    is_marked: bool  # Whether it is a heading, or has a bullet, a number or a drawn branch.


def read_outline(source: Source, options: TreeOptions) -> Listing:
    """Read an outline, in which an entry's parent is the last entry with a smaller depth."""
    options.refuse(source, "an outline", "weight", "label", "levels")
    check_nodes(source.name, source.text.count("\n"))
    entries, notes = _without_prose(source, list(_entries(source)))
    hierarchy = Hierarchy()
    ancestors: list[tuple[_Depth, int]] = []  # The depth and node of each open entry.
    for line, depth, title, _ in entries:
        closed = None
        while ancestors and ancestors[-1][0] >= depth:
            closed = ancestors.pop()[0]
        parent_depth, parent = ancestors[-1] if ancestors else (None, ROOT)
        if closed is not None and _is_misaligned(depth, closed, parent_depth):
            raise source.error(
                line,
                f"the indentation of {shown(title)} matches no line above it. "
                "Line it up with its siblings.",
            )
        ancestors.append((depth, hierarchy.add(parent, to_label(title), line)))
    if options.format is None and not any(hierarchy.parents):
        raise source.error(
            None,
            "this is a list with no levels. To treat all items as equally different, pass ",
            Option("format", "outline"),
            ".",
        )
    return hierarchy_listing(source, hierarchy, notes=notes)


def read_paths(source: Source, options: TreeOptions) -> Listing:
    """Read one path from each line, by treating the lines as a table with a column of paths."""
    check_nodes(source.name, source.text.count("\n"))
    separator = options.separator or path_separator(first_lines(source.text))
    implies_table = source.sheet or options.table.delimiter or options.label or options.levels
    if separator is None and implies_table:
        return choice.read(source, options)
    options.refuse(source, "a list of paths", "levels")
    rows = [
        Row(line, [_unquoted(text)])
        for line, text in enumerate(map(normalise_text, source.text.split("\n")), 1)
        if _unquoted(text) and not text.startswith("#")
    ]
    if all(row.cells[0].endswith(",") for row in rows):  # A spreadsheet's empty second column.
        rows = [Row(line, [_unquoted(cells[0].rstrip(",")) or ","]) for line, cells in rows]
    separator = separator or separator_of((row.cells[0] for row in rows), True)[0]
    title = []
    if rows[1:] and rows[1].line > rows[0].line + 1 and _is_apart(rows, separator):
        title, rows = rows[:1], rows[1:]
    has_header = options.table.header
    if has_header is None:
        has_header = bool(rows[1:]) and is_heading(rows[0].cells[0]) and _is_apart(rows, separator)
    rows = rows[has_header:]
    if not rows:
        raise source.error(None, "it lists no items.")
    with_ids = [_WITH_ID.fullmatch(row.cells[0]) for row in rows]
    if len({match[1] for match in with_ids if match}) == len(rows):
        rows = [Row(row.line, list(m.groups())) for row, m in zip(rows, with_ids, strict=True) if m]
    else:
        options.refuse(source, "a list of paths", "label")
    options = attrs.evolve(
        options,
        levels=str(len(rows[0].cells)),
        separator=separator or "" if options.separator is None else options.separator,
        label=options.label and "1",
    )
    table = Table(source, rows, "\n", TableOptions(header=False))
    listing = choice.read_rows(table, options)
    notes = [f"{source.name}: {title_warning(source, title)}"] if title else []
    how = f"a path on each line, split at {shown(options.separator)}"
    return listing._replace(notes=(*notes, *listing.notes), how=how)


def _is_misaligned(depth: _Depth, sibling: _Depth, parent: _Depth | None) -> bool:
    """Return whether an entry's indent lies strictly between its parent's and its sibling's."""
    if sibling.heading_level != depth.heading_level or sibling.indent <= depth.indent:
        return False
    return parent is None or parent[:2] < depth[:2]


def _entries(source: Source) -> Iterator[_Entry]:
    is_yaml = suffix_of(source.name) in (".yaml", ".yml")
    has_sections = re.search(r"^\s*[0-9]+\.[0-9]+\.?\s", source.text, re.MULTILINE) is not None
    for line, text in enumerate(source.text.split("\n"), 1):
        if _SKIPPED_LINE.fullmatch(text.rstrip()) or (is_yaml and text.lstrip().startswith("#")):
            continue
        if is_yaml and re.search(r":\s+\S", text):
            raise source.error(
                line, "YAML is read only as an outline of names. Convert it to JSON."
            )
        yield _parse_entry(line, text.replace("\xa0", " "), has_sections)


def _parse_entry(line: int, text: str, has_sections: bool) -> _Entry:
    """Parse one line. If the file has sections such as "1.2", a leading "1" is a section too."""
    mark = _ENTRY_PREFIX.match(text)
    assert mark is not None  # Every part of the pattern's last branch is optional.
    title = text[mark.end() :]
    indent = len((mark["indent"] or "").expandtabs(4))
    if mark["heading"]:
        depth = _Depth(len(mark["heading"]), 0, 0)
        if title.rstrip().endswith((" #", "##")):  # Markdown allows closing marks.
            title = title.rstrip("# ")
    elif mark["drawing"]:
        depth = _Depth(_BODY_LEVEL, len(mark["drawing"].rstrip("-\u2500\u2501")), 0)
    elif mark["section"]:
        depth = _Depth(_BODY_LEVEL, indent, mark["section"].count(".") + 1)
    elif has_sections and (number := re.match(r"[0-9]+\s+", title)) and not mark["bullet"]:
        depth, title = _Depth(_BODY_LEVEL, indent, 1), title[number.end() :]
    else:
        depth = _Depth(_BODY_LEVEL, indent, len(mark["bullet"] or "") or bool(mark["number"]))
    is_marked = bool(mark["heading"] or mark["drawing"] or depth.marker_level)
    return _Entry(line, depth, _plain_title(title), is_marked)


def _plain_title(title: str) -> str:
    """Remove Markdown's checkboxes, links and emphasis, and a final ":" or "/"."""
    title = re.sub(r"^\[[ xX]\]\s+", "", normalise_text(title))
    title = _LINK.sub(r"\1", title)
    title = title[:-1] if len(title) > 1 and title[-1] in ":/" else title
    emphasis = _EMPHASIS.fullmatch(title)
    return (
        normalise_text(emphasis[2] if emphasis and emphasis[1] not in emphasis[2] else title)
        or title
    )


def _without_prose(source: Source, entries: list[_Entry]) -> tuple[list[_Entry], list[str]]:
    """Remove the paragraphs from a Markdown document. Return the other entries and a warning.

    An unmarked line is a paragraph if it is a sentence, or if the document also has lists.
    """
    if not any(entry.depth.heading_level < _BODY_LEVEL for entry in entries):
        return entries, []
    has_lists = any(
        entry.is_marked and entry.depth.heading_level == _BODY_LEVEL for entry in entries
    )
    kept: list[_Entry] = []
    prose: list[_Entry] = []
    for entry in entries:
        is_sentence = entry.title.endswith((".", "!", "?")) and entry.title.count(" ") > 1
        (prose if not entry.is_marked and (has_lists or is_sentence) else kept).append(entry)
    if not prose:
        return kept, []
    more = f" and {len(prose) - 1:,} more" if len(prose) > 1 else ""
    return kept, [
        f"{source.at(prose[0].line)}: {shown(prose[0].title)}{more} "
        "is neither a heading nor in a list, and is not used in the tree."
    ]


def _is_apart(rows: list[Row], separator: str | None) -> bool:
    """Return whether the first line is neither a path nor the top of one."""
    first = rows[0].cells[0]
    is_top = any(split_path(row.cells[0], separator)[:1] == [first] for row in rows[1:])
    return len(split_path(first, separator)) == 1 and not is_top


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return normalise_text(text[1:-1].replace('""', '"')) if is_quoted else text
