"""Read a tree from an outline.

It shows the hierarchy by indentation, bullets, section numbers, Markdown headings or the branches
that the `tree` command draws.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nx_ytree._messages import shown
from nx_ytree.algorithms.builders.hierarchy import ROOT, Hierarchy
from nx_ytree.model.names import normalise_text, to_label
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.listing import Listing, hierarchy_listing
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.validation import flat_list_doubt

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
_BODY = 7  # The heading level of an ordinary line. Markdown headings have levels 1 to 6.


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


def read(source: Source, options: TreeOptions) -> Listing:
    """Read an outline, in which an entry's parent is the last entry with a smaller depth."""
    options.refuse(source, "an outline", "columns", "weight", "label", "levels")
    check_nodes(source.name, source.text.count("\n"))
    entries = list(_entries(source))
    prose = _prose(entries)
    hierarchy = Hierarchy()
    ancestors = [(_Depth(0, 0, 0), ROOT)]  # The depth and node of each open entry.
    for line, depth, title, _ in (entry for entry in entries if entry.line not in prose):
        sibling = depth
        while ancestors[-1][0] >= depth:
            sibling = ancestors.pop()[0]
        above, parent = ancestors[-1]
        if sibling.heading_level == depth.heading_level and above[:2] < depth[:2] < sibling[:2]:
            fault = f"the indentation of {shown(title)} matches no line above it."
            raise source.error(line, f"{fault} Line it up with its siblings.")
        ancestors.append((depth, hierarchy.add(parent, to_label(title), line)))
    if options.format is None and not any(hierarchy.parents):
        raise flat_list_doubt(source, "outline")
    listing = hierarchy_listing(source, hierarchy)
    if prose:
        more = f" and {len(prose) - 1:,} more" if len(prose) > 1 else ""
        fault = "is neither a heading nor in a list, and is not used in the tree."
        listing.note(f"{shown(prose[min(prose)])}{more} {fault}", line=min(prose))
    return listing


def has_list_mark(text: str) -> bool:
    """Return whether a line starts with a bullet, a list number or a drawn branch."""
    mark = _ENTRY_PREFIX.match(text)
    return bool(mark and (mark["bullet"] or mark["number"] or mark["drawing"]))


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
        depth = _Depth(_BODY, len(mark["drawing"].rstrip("-\u2500\u2501")), 0)
    elif mark["section"]:
        depth = _Depth(_BODY, indent, mark["section"].count(".") + 1)
    elif has_sections and (number := re.match(r"[0-9]+\s+", title)) and not mark["bullet"]:
        depth, title = _Depth(_BODY, indent, 1), title[number.end() :]
    else:
        depth = _Depth(_BODY, indent, len(mark["bullet"] or "") or bool(mark["number"]))
    is_marked = bool(mark["heading"] or mark["drawing"] or depth.marker_level)
    return _Entry(line, depth, _plain_title(title), is_marked)


def _plain_title(title: str) -> str:
    """Remove Markdown's checkboxes, links and emphasis, and a final ":" or "/"."""
    title = _LINK.sub(r"\1", re.sub(r"^\[[ xX]\]\s+", "", normalise_text(title)))
    title = title[:-1] if len(title) > 1 and title[-1] in ":/" else title
    emphasis = _EMPHASIS.fullmatch(title)
    inner = emphasis[2] if emphasis and emphasis[1] not in emphasis[2] else title
    return normalise_text(inner) or title


def _prose(entries: list[_Entry]) -> dict[int, str]:
    """Return the paragraphs of a Markdown document, by line.

    An unmarked line is a paragraph if it is a sentence, or if the document also has lists.
    """
    body = [entry for entry in entries if entry.depth.heading_level == _BODY]
    has_headings, has_lists = len(body) < len(entries), any(entry.is_marked for entry in body)
    return {
        line: title
        for line, _, title, is_marked in body
        if has_headings and not is_marked
        if has_lists or (title.endswith((".", "!", "?")) and title.count(" ") > 1)
    }
