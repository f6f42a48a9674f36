"""Find the trees in Newick or NEXUS text, and split them into tokens.

A statement is the text up to a semicolon. In Newick, every statement is a tree. In NEXUS, the trees
are the TREE statements of a TREES block.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import chain, groupby
from typing import NamedTuple

from nx_ytree._messages import listed
from nx_ytree.readwrite.text.source import Source

# A quote opens a label only at the start of a word, so that O'Brien needs none.
_SPECIAL = re.compile(r"""[;\[\]]|['"](?<![^\s(),:;\]=].)|\Z""")
_QUOTED = re.compile(r"""(?:'[^']*+')++|(?:"[^"]*+")++""")
# A quoted value in an annotation, as in [&note="a]b"], may hold brackets.
_BRACKET = re.compile(r"""[\[\]]|(?<=[={,])(?:"[^"\n]{0,999}+"|'[^'\n]{0,999}+')(?=[,}\]:])""")
_TOKEN = re.compile(r"([(),:])|(\0+)|[^(),:\s][^(),:\n\0]*")
# A line that is shorter than this is assumed not to have been wrapped by a program.
_MIN_WRAP_WIDTH = 20

# Up to 30 lines of other text before the line on which a tree starts.
_TITLE = re.compile(r"(?:[ \t]*+(?:[^(\['\s].*+(?<!;))?\n){1,30}?(?=[ \t]*[(\[])")
_ONE_NODE = re.compile(r"(?:[\w.-]++|(?:'[^']*+')++);\s*+")
_COMMENTS = r"\s*+(?:\[[^\]]*+\]\s*+)*+"
_NEXUS = re.compile(rf"{_COMMENTS}#NEXUS", re.IGNORECASE)


class Token(NamedTuple):
    kind: str  # The punctuation mark itself, "word" or "quoted".
    text: str
    offset: int


class Statement(NamedTuple):
    """The text from the offset `start` to the next semicolon.

    In `masked`, each character of a comment is a newline and each of a quoted label is a NUL. So
    all of its punctuation is real, and its offsets are still those of the file.
    """

    start: int
    masked: str
    names: Mapping[str, str] = {}  # A NEXUS file's names for the numbers in its trees.


def is_newick(text: str) -> bool:
    """Return whether the text looks like Newick or NEXUS."""
    start = re.compile(rf"{_COMMENTS}\(").match(text, _after_title(text))
    # A table may start with a bracket too, as in "(a) tea,(b) juice".
    is_closed = text.rstrip().endswith((";", "]")) or "\n" not in text.strip()
    return bool(_NEXUS.match(text) or _ONE_NODE.fullmatch(text) or (start and is_closed))


def find_trees(source: Source) -> Iterator[Statement]:
    """Yield the trees of a Newick file, or of the TREES blocks of a NEXUS file."""
    if _NEXUS.match(source.text):
        return _nexus_trees(source)
    statements = _statements(source, _after_title(source.text))
    # Trees that were cut out of a NEXUS file often keep its last line.
    return (statement for statement in statements if statement.masked.strip().lower() != "end")


def tree_tokens(source: Source, tree: Statement) -> Iterator[Token]:
    """Yield the tokens of a tree, joining words that a program split when it wrapped a long line.

    Two words on consecutive lines could also be two labels with a missing comma. They are joined
    only if a length follows them, if they are a length, or if the first line is as long as the
    longest line of the file.
    """
    pending: list[Token] = []
    previous_kind, width = "", None
    for token in chain(_tokens(source, tree), [Token(";", "", -1)]):  # This flushes the last word.
        next_line = pending[-1].offset + len(pending[-1].text) + 1 if pending else None
        if token.kind == "word" and token.offset == next_line:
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


def _tokens(source: Source, statement: Statement) -> Iterator[Token]:
    """Yield the tokens of a statement. A word may contain spaces, but not a line break."""
    for match in _TOKEN.finditer(statement.masked):
        start = statement.start + match.start()
        if match[2]:
            quote, text = source.text[start], source.text[start + 1 : start + len(match[2]) - 1]
            yield Token("quoted", text.replace(2 * quote, quote), start)
        else:
            yield Token(match[1] or "word", match[0].rstrip(), start)


def _statements(source: Source, start: int) -> Iterator[Statement]:
    """Yield the statements after the offset `start` that are not blank."""
    text, offset, pieces = source.text, start, []
    while offset <= len(text) and (special := _SPECIAL.search(text, offset)):
        mark, at = special[0], special.start()
        pieces.append(text[offset:at])
        if mark in (";", ""):
            if (masked := "".join(pieces)).strip():
                yield Statement(start, masked)
            start = offset = at + 1
            pieces = []
        elif mark == "[":
            offset = _end_of_comment(source, at)
            pieces.append("\n" * (offset - at))
        elif mark == "]":
            raise source.error(source.line_of(at), "this ] closes no comment.")
        elif quoted := _QUOTED.match(text, at):
            offset = quoted.end()
            pieces.append("\0" * (offset - at))
        else:
            raise source.error(source.line_of(at), "a quote opens here and is never closed.")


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


def _nexus_trees(source: Source) -> Iterator[Statement]:
    block = re.search(r"(?i)\bbegin\s+trees\s*;", source.text)
    if block is None:
        raise source.error(None, "this NEXUS file has no TREES block.")
    # With no TRANSLATE table, a number stands for that taxon, unless it is a taxon's name itself.
    labels = re.search(r"(?i)\btaxlabels\b", source.text[: block.start()])
    taxa = list(chain(*_lists(source, next(_statements(source, labels.start()))))) if labels else []
    known = set(taxa)
    names = numbered = {str(at): taxon for at, taxon in enumerate(taxa, 1) if str(at) not in known}
    for statement in _statements(source, block.end()):
        start, masked, _ = statement
        command = next(_tokens(source, statement)).text.lower().split()[:1]
        first = start + len(masked) - len(masked.lstrip())
        if command == ["begin"]:
            names = numbered
        elif command == ["translate"]:
            names = {}
            for pair in _lists(source, statement):
                if len(pair) != 2 or pair[0] in names:
                    fault = f"expected a new number and one name in TRANSLATE, not {listed(pair)}."
                    raise source.error(source.line_of(first), fault)
                names[pair[0]] = pair[1]
        elif command in (["tree"], ["utree"]):
            if not (after := masked.find("=") + 1):
                raise source.error(source.line_of(first), "expected TREE name = (...);")
            yield Statement(start + after, masked[after:], names)


def _lists(source: Source, statement: Statement) -> Iterator[list[str]]:
    """Yield the lists of words, between commas, that follow the command of a NEXUS statement."""
    words = (
        (kind, word)
        for kind, text, _ in _tokens(source, statement)
        for word in ([text] if kind == "quoted" else text.split())
    )
    next(words)
    for is_comma, group in groupby(words, key=lambda word: word[0] == ","):
        if not is_comma:
            yield [word for _, word in group]
