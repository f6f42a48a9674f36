"""Find the trees in Newick or NEXUS text, and split them into tokens.

A statement is the text up to a semicolon. It is held as a list of segments, which leave out the
comments and set quoted labels apart. In Newick, every statement is a tree. In NEXUS, the trees are
the TREE statements of a TREES block.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from nx_ytree._messages import listed
from nx_ytree.readwrite.text.source import Source

# A quote opens a label only at the start of a word, so that O'Brien needs none.
_SPECIAL = re.compile(r"""[;\[\]]|['"](?<![^\s(),:;\]=].)""")
_QUOTED = {"'": re.compile(r"(?:'[^']*+')++"), '"': re.compile(r'(?:"[^"]*+")++')}
# A quoted value in an annotation, as in [&note="a]b"], may hold brackets.
_BRACKET = re.compile(r"""[\[\]]|(?<=[={,])(?:"[^"\n]{0,999}+"|'[^'\n]{0,999}+')(?=[,}\]:])""")
_TOKEN = re.compile(r"([(),:])|[^(),:\s][^(),:\n]*")
# A line that is shorter than this is assumed not to have been wrapped by a program.
_MIN_WRAP_WIDTH = 20

_TREES_BLOCK = re.compile(r"\bbegin\s+trees\s*;", re.IGNORECASE)
# Up to 30 lines of other text before the line on which a tree starts.
_TITLE = re.compile(r"(?:[ \t]*+(?:[^(\['\s].*+(?<!;))?\n){1,30}?(?=[ \t]*[(\[])")
_ONE_NODE = re.compile(r"(?:[\w.-]++|(?:'[^']*+')++);\s*+")
_COMMENTS = r"(?:\[[^\]]*+\]\s*+)*+"
_NEXUS = re.compile(rf"\s*+{_COMMENTS}#NEXUS", re.IGNORECASE)
_TAXA = re.compile(r"\btaxlabels\b", re.IGNORECASE)


class Segment(NamedTuple):
    """A range of offsets in the text that is either one quoted label, or has no quotes."""

    start: int
    stop: int
    quoted: bool


class Token(NamedTuple):
    kind: str  # The punctuation mark itself, "word" or "quoted".
    text: str
    offset: int


class TreeText(NamedTuple):
    """The text of one tree, not yet parsed."""

    segments: list[Segment]
    names: dict[str, str]  # A NEXUS file's names for the numbers in its trees.


def is_newick(text: str) -> bool:
    """Return whether the text looks like Newick or NEXUS."""
    start = re.compile(rf"\s*+{_COMMENTS}\(").match(text, _after_title(text))
    # A table may start with a bracket too, as in "(a) tea,(b) juice".
    is_closed = text.rstrip().endswith((";", "]")) or "\n" not in text.strip()
    return bool(_NEXUS.match(text) or _ONE_NODE.fullmatch(text) or (start and is_closed))


def find_trees(source: Source) -> Iterator[TreeText]:
    """Yield the trees of a Newick file, or of the TREES blocks of a NEXUS file."""
    if _NEXUS.match(source.text):
        yield from _nexus_trees(source)
        return
    for segments in _statements(source, _after_title(source.text)):
        # Trees that were cut out of a NEXUS file often keep its last line.
        if (
            len(segments) > 1
            or source.text[segments[0].start : segments[0].stop].strip().lower() != "end"
        ):
            yield TreeText(segments, {})


def tokens(source: Source, segments: list[Segment]) -> Iterator[Token]:
    """Yield the tokens of a statement. A word may contain spaces, but not a line break."""
    text = source.text
    for start, stop, quoted in segments:
        if quoted:
            quote = text[start]
            yield Token("quoted", text[start + 1 : stop - 1].replace(2 * quote, quote), start)
        else:
            for match in _TOKEN.finditer(text, start, stop):
                yield Token(match[1] or "word", match[0].rstrip(), match.start())


def unwrapped(source: Source, raw_tokens: Iterator[Token]) -> Iterator[Token]:
    """Yield the tokens, joining words that a program split when it wrapped a long line.

    Two words on consecutive lines could also be two labels with a missing comma. They are joined
    only if a length follows them, if they are a length, or if the first line is as long as the
    longest line of the file.
    """
    pending: list[Token] = []
    previous_kind, width = "", None
    for token in chain(raw_tokens, [Token(";", "", -1)]):  # The sentinel flushes the last word.
        if (
            pending
            and token.kind == "word"
            and token.offset == pending[-1].offset + len(pending[-1].text) + 1
        ):
            pending.append(token)
            continue
        if len(pending) > 1:
            width = width or max(map(len, source.text.split("\n")))
            end = pending[1].offset - 1
            is_full_line = end - source.text.rfind("\n", 0, end) > max(width - 1, _MIN_WRAP_WIDTH)
            if is_full_line or (previous_kind == ":") != (token.kind == ":"):
                pending = [pending[0]._replace(text="".join(piece.text for piece in pending))]
        yield from pending
        pending = [token] if token.kind == "word" else []
        if not pending and token.offset >= 0:
            previous_kind = token.kind
            yield token


def count_nodes(source: Source, segments: list[Segment]) -> int:
    """Count a tree's nodes without parsing it: each "(" and "," adds one to the root."""
    count = source.text.count
    return 1 + sum(count("(", a, b) + count(",", a, b) for a, b, quoted in segments if not quoted)


def _statements(source: Source, offset: int) -> Iterator[list[Segment]]:
    """Yield the segments of each statement after `offset`, skipping comments and blank text."""
    text = source.text
    segments: list[Segment] = []
    while True:
        special = _SPECIAL.search(text, offset)
        stop = special.start() if special else len(text)
        if _TOKEN.search(text, offset, stop):
            segments.append(Segment(offset, stop, False))
        mark = special[0] if special else ";"
        if mark == ";":
            if segments:
                yield segments
            if special is None:
                return
            segments, offset = [], stop + 1
        elif mark == "[":
            offset = _end_of_comment(source, stop)
        elif mark == "]":
            raise source.error(source.line_of(stop), "this ] closes no comment.")
        elif quoted := _QUOTED[mark].match(text, stop):
            segments.append(Segment(stop, offset := quoted.end(), True))
        else:
            raise source.error(source.line_of(stop), "a quote opens here and is never closed.")


def _end_of_comment(source: Source, start: int) -> int:
    """Return the offset just after the comment that opens at `start`. Comments may nest."""
    depth = 0
    for bracket in _BRACKET.finditer(source.text, start):
        depth += {"[": 1, "]": -1}.get(bracket[0], 0)
        if not depth:
            return bracket.end()
    raise source.error(source.line_of(start), "a comment opens here with [ and is never closed.")


def _after_title(text: str) -> int:
    title = _TITLE.match(text)
    return title.end() if title else 0


def _nexus_trees(source: Source) -> Iterator[TreeText]:
    block = _TREES_BLOCK.search(source.text)
    if block is None:
        raise source.error(None, "this NEXUS file has no TREES block.")
    names = numbered = _numbered_taxa(source, block.start())
    for segments in _statements(source, block.end()):
        first = next(tokens(source, segments))
        command = first.text.lower().split()[0] if first.kind == "word" else ""
        if command == "begin":
            names = numbered
        elif command == "translate":
            names = _translation(source, segments)
        elif command in ("tree", "utree"):
            yield TreeText(_after_equals(source, segments), names)


def _numbered_taxa(source: Source, stop: int) -> dict[str, str]:
    """Map "1", "2" and so on to the TAXLABELS that come before the offset `stop`.

    This applies if there is no TRANSLATE table. A number that is itself a taxon is not mapped.
    Index 0 of `taxa` is the word TAXLABELS.
    """
    start = _TAXA.search(source.text, 0, stop)
    taxa: list[str] = []
    if start is not None:
        for kind, text, _ in tokens(source, next(_statements(source, start.start()))):
            taxa += [text] if kind == "quoted" else text.split() if kind == "word" else []
    known = set(taxa)
    return {
        str(index): taxon for index, taxon in enumerate(taxa) if index and str(index) not in known
    }


def _after_equals(source: Source, segments: list[Segment]) -> list[Segment]:
    """Return the part of a statement ``TREE name = (...)`` that follows the equals sign."""
    for index, (start, stop, quoted) in enumerate(segments):
        if not quoted and (equals := source.text.find("=", start, stop)) >= 0:
            return [Segment(equals + 1, stop, False), *segments[index + 1 :]]
    raise source.error(source.line_of(segments[0].stop), "expected TREE name = (...);")


def _translation(source: Source, segments: list[Segment]) -> dict[str, str]:
    """Parse a TRANSLATE statement into a mapping from numbers to names."""
    names: dict[str, str] = {}
    words: list[str] = []
    skipped, offset = 1, 0  # The first word is the command.
    for kind, text, start in chain(tokens(source, segments), [(",", ",", 0)]):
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
