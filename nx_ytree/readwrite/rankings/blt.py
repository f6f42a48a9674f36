"""BLT, the ballot file of single transferable vote counts, and its CSV form."""

import re
from typing import NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.candidates import Candidate, read_candidates
from nx_ytree.readwrite.rankings.numbering import Numbering
from nx_ytree.readwrite.rankings.request import Request
from nx_ytree.readwrite.rankings.rules import BLANK, UNKNOWN
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.source import Source

_GAP = r'[ \t,;"]'
_HEADER = re.compile(rf"^{_GAP}*+([0-9]{{1,9}}){_GAP}++[0-9]{{1,9}}{_GAP}*+(?:#.*)?$", re.MULTILINE)
_END = re.compile(rf"^{_GAP}*+0[ \t,;]*+\"?[ \t,;]*+(?:#.*)?$", re.MULTILINE)
_FIRST_NAME = re.compile(r'^[ \t"]*+Candidate 1[ "]*+[,;\t]', re.MULTILINE | re.IGNORECASE)
_BALLOT = re.compile(rf"{_GAP}*+(?:\([^()\n]*\))?[-=0-9. \t,;\"]*+(?:#.*)?")
_COUNT = re.compile(r"([0-9]{1,100})(?:\.0*)?")
# A comment, or a ballot's id. A cell that starts with # is a spreadsheet's error.
_NO_PART = re.compile(r'(?<![,;"])#.*|#(?![A-Z]).*|\([^()\n]*\)')
_SPACED = str.maketrans(',;"', "   ")
_LONGEST_TITLE = 2000


class _Parts(NamedTuple):
    first_line: int
    ballots: list[str]
    candidates: list[Candidate]


def is_blt(text: str) -> bool:
    """Whether text is two numbers, then ballots, then the candidates' names."""
    header = _HEADER.search(text, 0, _LONGEST_TITLE)
    if header is None:
        return False
    following = text[header.end() : header.end() + 200].strip().partition("\n")[0]
    if not _BALLOT.fullmatch(following):
        return False
    if _FIRST_NAME.search(text, header.end()):
        return True
    end = _END.search(text, header.end())
    return end is not None and re.search(r"[^\W\d]", text[end.end() : end.end() + 500]) is not None


def parties(source: Source) -> dict[Label, str]:
    """Each candidate's party. An independent has a party of their own."""
    candidates = _parts(source).candidates
    if any(candidate.party is None for candidate in candidates):
        raise source.error(
            candidates[0].line,
            "these ballots name no parties, so they give no tree. Write a table with the columns "
            "candidate and party, and use that as the tree.",
        )
    return {to_label(candidate.name): str(candidate.party) for candidate in candidates}


def read(source: Source, asked: Request) -> Ballots:
    asked.check_no_columns(source.name, "a BLT file, which holds orderings", "orderings")
    parts, ballots = _parts(source), Ballots(source, asked)
    ballots.reading = "BLT ballots, first preference first, each with its count"
    ballots.rules.expect_cast_votes()
    rows = [(line, text.split()) for line, text in enumerate(parts.ballots, parts.first_line)]
    rows = [(line, words) for line, words in rows if words]
    withdrawn: list[int] = []
    everyone = Numbering(source, range(len(parts.candidates)), "candidates")
    while rows and rows[0][1][0].startswith("-"):
        line, words = rows.pop(0)
        withdrawn += everyone.codes(line, [word.removeprefix("-") for word in words if word != "0"])
    numbering = Numbering(source, _declare(ballots, parts.candidates, withdrawn), "candidates")
    numbering.known["-"] = BLANK
    for line, (count, *choices) in rows:
        if (whole := _COUNT.fullmatch(count)) is None:
            raise source.error(
                line, f"a ballot starts with a whole number of voters, not {shown(count)}."
            )
        if choices[-1:] == ["0"]:
            choices.pop()
        tied = b""
        if any("=" in choice for choice in choices):
            tied = b"".join(b"\0" + b"\1" * choice.count("=") for choice in choices)
            choices = "=".join(choices).split("=")
        ballots.add(line, numbering.codes(line, choices), tied, int(whole[1]))
    return ballots


def _declare(ballots: Ballots, candidates: list[Candidate], withdrawn: list[int]) -> list[int]:
    """Each candidate's code. A tree may name them with their parties."""
    is_node, codes = ballots.asked.is_node, []
    for at, (name, _, line, entry) in enumerate(candidates):
        text = entry if is_node(entry) and not is_node(name) else name
        codes.append(UNKNOWN if at in withdrawn else ballots.code(to_label(text), line))
    ballots.declares_items = True
    if withdrawn:
        ballots.note(f"left out {listed([candidates[at].name for at in withdrawn])}, as withdrawn.")
    return codes


def _parts(source: Source) -> _Parts:
    text = source.text
    header = _HEADER.search(text, 0, _LONGEST_TITLE)
    if header is None or not int(header[1]):
        first = text.lstrip().partition("\n")[0]
        raise source.error(
            source.line_of(text.index(first)),
            f"a BLT file starts with the numbers of candidates and seats, not {shown(first)}.",
        )
    check_size(source.name, text.count(" ") + text.count(","), "cells")
    end = _END.search(text, header.end())
    names = None if end else _FIRST_NAME.search(text, header.end())
    if (last := end or names) is None:
        raise source.error(
            source.line_of(len(text.rstrip())),
            "the file ends without a line of 0 and the candidates' names. Was it cut short?",
        )
    start = end.end() if end else last.start()
    numbered = enumerate(map(str.strip, text[start:].split("\n")), source.line_of(start))
    entries = [
        (line, entry)
        for line, entry in numbered
        if entry.strip(" ,;\t") and (entry[0] != "#" or "ALTERNATIVE NAME" in entry)
    ]
    return _Parts(
        source.line_of(header.end()),
        _NO_PART.sub("", text[header.end() : last.start()]).translate(_SPACED).split("\n"),
        read_candidates(source, entries, int(header[1])),
    )
