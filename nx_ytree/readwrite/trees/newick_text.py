"""Newick and NEXUS text as statements and tokens."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from nx_ytree.readwrite.text.decoding import Source

# A quote opens a label only at the start of a word, so that O'Brien needs none.
_SPECIAL = re.compile(r"""[;\[\]]|['"](?<![^\s(),:;\]=].)""")
_QUOTED = {"'": re.compile(r"(?:'[^']*+')++"), '"': re.compile(r'(?:"[^"]*+")++')}
# A quoted value in an annotation, as in [&note="a]b"], may hold brackets.
_BRACKET = re.compile(r"""[\[\]]|(?<=[={,])(?:"[^"\n]{0,999}+"|'[^'\n]{0,999}+')(?=[,}\]:])""")
_TOKEN = re.compile(r"([(),:])|[^(),:\s][^(),:\n]*")
_NARROWEST = 20  # Of lines that a program wraps.


class Span(NamedTuple):
    start: int
    stop: int
    quoted: bool


class Token(NamedTuple):
    kind: str  # The punctuation mark itself, "word" or "quoted".
    text: str
    offset: int


def statements(source: Source, at: int) -> Iterator[list[Span]]:
    """What stands between semicolons, without its comments. Blank statements are left out."""
    text = source.text
    spans: list[Span] = []
    while True:
        special = _SPECIAL.search(text, at)
        stop = special.start() if special else len(text)
        if _TOKEN.search(text, at, stop):
            spans.append(Span(at, stop, False))
        mark = special[0] if special else ";"
        if mark == ";":
            if spans:
                yield spans
            if special is None:
                return
            spans, at = [], stop + 1
        elif mark == "[":
            at = _end_of_comment(source, stop)
        elif mark == "]":
            raise source.error(source.line_of(stop), "this ] closes no comment.")
        elif quoted := _QUOTED[mark].match(text, stop):
            spans.append(Span(stop, at := quoted.end(), True))
        else:
            raise source.error(source.line_of(stop), "a quote opens here and is never closed.")


def _end_of_comment(source: Source, start: int) -> int:
    depth = 0
    for bracket in _BRACKET.finditer(source.text, start):
        depth += {"[": 1, "]": -1}.get(bracket[0], 0)
        if not depth:
            return bracket.end()
    raise source.error(source.line_of(start), "a comment opens here with [ and is never closed.")


def tokens(source: Source, spans: list[Span]) -> Iterator[Token]:
    """A statement's tokens. A word may hold spaces, but no line break."""
    text = source.text
    for start, stop, quoted in spans:
        if quoted:
            quote = text[start]
            yield Token("quoted", text[start + 1 : stop - 1].replace(2 * quote, quote), start)
        else:
            for match in _TOKEN.finditer(text, start, stop):
                yield Token(match[1] or "word", match[0].rstrip(), match.start())


def unwrapped(source: Source, found: Iterator[Token]) -> Iterator[Token]:
    """The tokens, with words made whole that a program broke at the end of a line.

    Two words on two lines may instead lack a comma. They are one if a length follows, if they
    make a length, or if the line is as long as the longest.
    """
    held: list[Token] = []
    before, width = "", None
    for token in chain(found, [Token(";", "", -1)]):
        if (
            held
            and token.kind == "word"
            and token.offset == held[-1].offset + len(held[-1].text) + 1
        ):
            held.append(token)
            continue
        if len(held) > 1:
            width = width or max(map(len, source.text.split("\n")))
            end = held[1].offset - 1
            is_full = end - source.text.rfind("\n", 0, end) > max(width - 1, _NARROWEST)
            if is_full or (before == ":") != (token.kind == ":"):
                held = [held[0]._replace(text="".join(piece.text for piece in held))]
        yield from held
        held = [token] if token.kind == "word" else []
        if not held and token.offset >= 0:
            before = token.kind
            yield token


def count_nodes(source: Source, spans: list[Span]) -> int:
    count = source.text.count
    return 1 + sum(count("(", a, b) + count(",", a, b) for a, b, quoted in spans if not quoted)
