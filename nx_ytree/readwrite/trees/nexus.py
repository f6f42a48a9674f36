"""Finds the trees in a Newick file, or in the TREES blocks of a NEXUS file."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from nx_ytree._messages import listed
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.trees.newick_text import Span, statements, tokens

_TREES_BLOCK = re.compile(r"\bbegin\s+trees\s*;", re.IGNORECASE)
_TITLE = re.compile(r"(?:[ \t]*+(?:[^(\['\s].*+(?<!;))?\n){1,30}?(?=[ \t]*[(\[])")
_ONE_NODE = re.compile(r"(?:[\w.-]++|(?:'[^']*+')++);\s*+")
_COMMENTS = r"(?:\[[^\]]*+\]\s*+)*+"
_NEXUS = re.compile(rf"\s*+{_COMMENTS}#NEXUS", re.IGNORECASE)
_TAXA = re.compile(r"\btaxlabels\b", re.IGNORECASE)


class TreeText(NamedTuple):
    spans: list[Span]
    names: dict[str, str]  # A NEXUS file's names for the numbers in its trees.


def is_newick(text: str) -> bool:
    """Whether text without a telling suffix is Newick or NEXUS."""
    start = re.compile(rf"\s*+{_COMMENTS}\(").match(text, _after_title(text))
    # A table may start with a bracket too, as in "(a) tea,(b) juice".
    is_closed = text.rstrip().endswith((";", "]")) or "\n" not in text.strip()
    return bool(_NEXUS.match(text) or _ONE_NODE.fullmatch(text) or (start and is_closed))


def trees(source: Source) -> Iterator[TreeText]:
    if _NEXUS.match(source.text):
        yield from _nexus_trees(source)
        return
    for spans in statements(source, _after_title(source.text)):
        # Trees that were cut out of a NEXUS file often keep its last line.
        if len(spans) > 1 or source.text[spans[0].start : spans[0].stop].strip().lower() != "end":
            yield TreeText(spans, {})


def _after_title(text: str) -> int:
    title = _TITLE.match(text)
    return title.end() if title else 0


def _nexus_trees(source: Source) -> Iterator[TreeText]:
    block = _TREES_BLOCK.search(source.text)
    if block is None:
        raise source.error(None, "this NEXUS file has no TREES block.")
    names = numbered = _numbered_taxa(source, block.start())
    for spans in statements(source, block.end()):
        first = next(tokens(source, spans))
        command = first.text.lower().split()[0] if first.kind == "word" else ""
        if command == "begin":
            names = numbered
        elif command == "translate":
            names = _translation(source, spans)
        elif command in ("tree", "utree"):
            yield TreeText(_after_equals(source, spans), names)


def _numbered_taxa(source: Source, stop: int) -> dict[str, str]:
    """Without TRANSLATE, a number in a tree counts the TAXLABELS, unless it is one of them."""
    start = _TAXA.search(source.text, 0, stop)
    taxa: list[str] = []
    if start is not None:
        for kind, text, _ in tokens(source, next(statements(source, start.start()))):
            taxa += [text] if kind == "quoted" else text.split() if kind == "word" else []
    known = set(taxa)
    return {str(at): taxon for at, taxon in enumerate(taxa) if at and str(at) not in known}


def _after_equals(source: Source, spans: list[Span]) -> list[Span]:
    for at, (start, stop, quoted) in enumerate(spans):
        if not quoted and (equals := source.text.find("=", start, stop)) >= 0:
            return [Span(equals + 1, stop, False), *spans[at + 1 :]]
    raise source.error(source.line_of(spans[0].stop), "expected TREE name = (...);")


def _translation(source: Source, spans: list[Span]) -> dict[str, str]:
    names: dict[str, str] = {}
    words: list[str] = []
    skipped, offset = 1, 0  # The first word is the command.
    for kind, text, start in chain(tokens(source, spans), [(",", ",", 0)]):
        if kind != ",":
            words += [text] if kind == "quoted" else text.split()
            offset = start
            continue
        if pair := words[skipped:]:
            if len(pair) != 2 or pair[0] in names:
                raise source.error(
                    source.line_of(offset),
                    f"expected a new number and one name in TRANSLATE, not {listed(pair)}.",
                )
            names[pair[0]] = pair[1]
        words, skipped = [], 0
    return names
