"""Trees as outlines: indented, bulleted, numbered, in Markdown, or as `tree` draws them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.algorithms.builders.hierarchy import ROOT, Hierarchy
from nx_ytree.model.names import tidy, to_label
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.trees.checking import checked_tree
from nx_ytree.readwrite.trees.listing import hierarchy_listing
from nx_ytree.readwrite.trees.options import TreeOptions

_LINE = re.compile(
    r"(?P<heading>#{1,6})\s+"
    r"|(?P<drawing>[\s|\u2502\u2503]*(?:[\u251c\u2514\u2523\u2517\u2570][\u2500\u2501]*|[|`+\\]--+))\u252c?\s*"
    r"|(?P<indent>\s*+)(?:(?P<bullet>[-*+\u2022\u25e6\u25aa\u2023\u2013]++)\s+"
    r"|(?P<section>[0-9]+(?:\.[0-9]+)++)\.?\s+|(?P<number>[0-9]+[.)]|[a-z]\))\s+)?"
)
_RULE = re.compile(r"[-=*_|\u2502\s]*|\s*```.*|[0-9]+ director(?:y|ies)(?:, [0-9]+ files?)?")
_LINK = re.compile(r"\[([^\[\]]+)\]\([^()]*\)")
_EMPHASIS = re.compile(r"(\*\*|__|\*|`|\"|')(.+)\1")
_BODY = 7  # Deeper than any heading.


class _Entry(NamedTuple):
    line: int
    depth: tuple[int, int, int]  # Its rank as a heading, its indent, and what its marker adds.
    title: str
    is_marked: bool


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    options.refuse(source, "an outline", "weight", "label", "levels")
    check_nodes(source.name, source.text.count("\n"))
    entries, notes = _without_prose(source, list(_entries(source)))
    hierarchy = Hierarchy()
    open_entries: list[tuple[tuple[int, int, int], int]] = []
    for line, depth, title, _ in entries:
        closed = None
        while open_entries and open_entries[-1][0] >= depth:
            closed = open_entries.pop()[0]
        outer = open_entries[-1][0] if open_entries else None
        if (
            closed
            and closed[0] == depth[0]
            and closed[1] > depth[1]
            and (not outer or outer[:2] < depth[:2])
        ):
            raise source.error(
                line,
                f"{shown(title)} is indented like no line above it. Line it up with its siblings.",
            )
        node = hierarchy.add(open_entries[-1][1] if open_entries else ROOT, to_label(title), line)
        open_entries.append((depth, node))
    if options.format is None and not any(hierarchy.parents):
        raise source.error(
            None,
            "this is a list with no levels. If no item is like another, pass ",
            Option("format", "outline"),
            ".",
        )
    return checked_tree(hierarchy_listing(source, hierarchy, notes=notes), options)


def _entries(source: Source) -> Iterator[_Entry]:
    is_yaml = suffix_of(source.name) in (".yaml", ".yml")
    lines = source.text.split("\n")
    has_sections = re.search(r"^\s*[0-9]+\.[0-9]+\.?\s", source.text, re.MULTILINE) is not None
    for line, text in enumerate(lines, 1):
        if _RULE.fullmatch(text.rstrip()) or (is_yaml and text.lstrip().startswith("#")):
            continue
        if is_yaml and re.search(r":\s+\S", text):
            raise source.error(
                line, "YAML is read only as an outline of names. Convert it to JSON."
            )
        text = text.replace("\xa0", " ")
        mark = _LINE.match(text)
        assert mark is not None  # Every part of its last branch is optional.
        title = text[mark.end() :]
        indent = len((mark["indent"] or "").expandtabs(4))
        if mark["heading"]:
            depth, title = (
                (len(mark["heading"]), 0, 0),
                title.rstrip("# ")
                if title.rstrip().endswith(" #") or title.rstrip().endswith("##")
                else title,
            )
        elif mark["drawing"]:
            depth = _BODY, len(mark["drawing"].rstrip("-\u2500\u2501")), 0
        elif mark["section"]:
            depth = _BODY, indent, mark["section"].count(".") + 1
        elif has_sections and (top := re.match(r"[0-9]+\s+", title)) and not mark["bullet"]:
            depth, title = (_BODY, indent, 1), title[top.end() :]
        else:
            depth = _BODY, indent, len(mark["bullet"] or "") or bool(mark["number"])
        yield _Entry(
            line, depth, _plain(title), depth[0] < _BODY or depth[2] > 0 or bool(mark["drawing"])
        )


def _plain(title: str) -> str:
    """Without Markdown's decoration, or the mark that ends a key or a folder."""
    title = re.sub(r"^\[[ xX]\]\s+", "", tidy(title))
    title = _LINK.sub(r"\1", title)
    title = title[:-1] if len(title) > 1 and title[-1] in ":/" else title
    emphasis = _EMPHASIS.fullmatch(title)
    return tidy(emphasis[2] if emphasis and emphasis[1] not in emphasis[2] else title) or title


def _without_prose(source: Source, entries: list[_Entry]) -> tuple[list[_Entry], list[str]]:
    """Under headings, a line with no marker is a paragraph if lists or sentences show it."""
    if not any(entry.depth[0] < _BODY for entry in entries):
        return entries, []
    has_lists = any(entry.is_marked and entry.depth[0] == _BODY for entry in entries)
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
        "is neither a heading nor in a list, and plays no part in the tree."
    ]
