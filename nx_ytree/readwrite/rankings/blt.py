"""BLT, the ballot file of single transferable vote counts, and its CSV form."""

import re
from typing import NamedTuple

from nx_ytree._messages import shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.rankings.candidates import Candidate, read_candidates
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.source import Source

_GAP = r'[ \t,;"]'
_HEADER = re.compile(rf"^{_GAP}*+([0-9]{{1,9}}){_GAP}++[0-9]{{1,9}}{_GAP}*+(?:#.*)?$", re.MULTILINE)
_END = re.compile(rf"^{_GAP}*+0[ \t,;]*+\"?[ \t,;]*+(?:#.*)?$", re.MULTILINE)
_FIRST_NAME = re.compile(r'^[ \t]*+"?Candidate 1"?[ \t]*+[,;\t]', re.MULTILINE | re.IGNORECASE)
_BALLOT = re.compile(rf"{_GAP}*+(?:\([^()\n]*\))?[-=0-9. \t,;\"]*+(?:#.*)?")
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
        text[header.end() : last.start()].split("\n"),
        read_candidates(source, entries, int(header[1])),
    )
