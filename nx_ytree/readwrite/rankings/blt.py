"""Read BLT, the ballot format of single transferable vote elections, and its CSV form.

A file has a line with the numbers of candidates and seats, an optional line of withdrawn candidates
as negative numbers, a line for each ballot (a count, candidate numbers and 0), a line with only 0,
and then the candidates' names. Scottish councils and others add each candidate's party, in several
different ways.
"""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree.model.names import Label, normalise_text, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots, Numbering
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.rules import BLANK, UNKNOWN
from nx_ytree.readwrite.text.source import Source, check_size

_GAP = r'[ \t,;"]'
_HEADER = re.compile(rf"^{_GAP}*+([0-9]{{1,9}}){_GAP}++[0-9]{{1,9}}{_GAP}*+(?:#.*)?$", re.MULTILINE)
_END_OF_BALLOTS = re.compile(rf"^{_GAP}*+0[ \t,;]*+\"?[ \t,;]*+(?:#.*)?$", re.MULTILINE)
_FIRST_NAME = re.compile(r'^[ \t"]*+Candidate 1[ "]*+[,;\t]', re.MULTILINE | re.IGNORECASE)
_BALLOT = re.compile(rf"{_GAP}*+(?:\([^()\n]*\))?[-=0-9. \t,;\"]*+(?:#.*)?")
_COUNT = re.compile(r"([0-9]{1,100})(?:\.0*)?")
# A comment or a ballot's id. A cell such as #REF! is a spreadsheet error, and is not removed.
_IGNORED_TEXT = re.compile(r'(?<![,;"])#.*|#(?![A-Z]).*|\([^()\n]*\)')
_DELIMITERS_TO_SPACES = str.maketrans(',;"', "   ")
# How far into the text to search for the line of candidates and seats.
_MAX_TITLE_CHARACTERS = 2000

_NUMBERED_CANDIDATE = re.compile(r'"? *Candidate [0-9]+[ "]*([,;\t])', re.IGNORECASE)
_PREFLIB_PREFIX = re.compile(r"#\s*ALTERNATIVE NAME [0-9]+:")
_QUOTED = re.compile(r'"([^"]*)"|([^"\s]+)')
_IN_BRACKETS = re.compile(r"(.*\S)\s*\(([^()]*)\)")
_INDEPENDENT = re.compile(
    r"(ind|indnk|indep|indepen[a-z]*t|no party|no description|non-?party|none|unaffiliated|n/a|-)?"
    r"\.?( candidate)?\s*(\((ind|indep|i)\.?\))?",
    re.IGNORECASE,
)
# These show whether the name or the party comes first in an entry.
_PARTY_WORD = re.compile(
    r"\b(party|SNP|Lab|Labour|Con|Conservative|LD|Liberal|Grn|Greens|Ind|Independent|UKIP)\b"
)


class Candidate(NamedTuple):
    name: str
    party: str | None  # None if the file names no parties.
    line: int
    entry: str  # The name with whatever follows it in brackets.


class _Sections(NamedTuple):
    first_line: int  # The line number of `ballots[0]`.
    ballots: list[str]  # The lines of ballots, without comments and with spaces as delimiters.
    candidates: list[Candidate]


def is_blt(text: str) -> bool:
    """Return whether the text is two numbers, then ballots, then the candidates' names."""
    header = _HEADER.search(text, 0, _MAX_TITLE_CHARACTERS)
    if header is None:
        return False
    following = text[header.end() : header.end() + 200].strip().partition("\n")[0]
    if not _BALLOT.fullmatch(following):
        return False
    if _FIRST_NAME.search(text, header.end()):
        return True
    end = _END_OF_BALLOTS.search(text, header.end())
    return end is not None and re.search(r"[^\W\d]", text[end.end() : end.end() + 500]) is not None


def read(source: Source, options: ReadOptions) -> Ballots:
    """Read the ballots, leaving out withdrawn candidates."""
    options.check_no_table_options(source.name, "a BLT file, which holds orderings", "orderings")
    sections, ballots = _split_sections(source), Ballots(source, options)
    ballots.description = "BLT ballots, first preference first, each with its count"
    ballots.rules.expect_cast_votes()
    rows = [(line, text.split()) for line, text in enumerate(sections.ballots, sections.first_line)]
    rows = [(line, words) for line, words in rows if words]
    withdrawn: list[int] = []
    all_candidates = Numbering(source, range(len(sections.candidates)), "candidates")
    while rows and rows[0][1][0].startswith("-"):
        line, words = rows.pop(0)
        withdrawn += all_candidates.codes(
            line, [word.removeprefix("-") for word in words if word != "0"]
        )
    numbering = Numbering(source, _declare(ballots, sections.candidates, withdrawn), "candidates")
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


def parties(source: Source) -> dict[Label, str]:
    """Return each candidate's party. Each independent candidate gets a separate party."""
    candidates = _split_sections(source).candidates
    if any(candidate.party is None for candidate in candidates):
        raise source.error(
            candidates[0].line,
            "these ballots name no parties, so they give no tree. Write a table with the columns "
            "candidate and party, and use that as the tree.",
        )
    return {to_label(candidate.name): str(candidate.party) for candidate in candidates}


def _declare(ballots: Ballots, candidates: list[Candidate], withdrawn: list[int]) -> list[int]:
    """Declare the candidates and return their codes, with UNKNOWN for those who withdrew.

    A name keeps its party in brackets if the tree has it only in that form.
    """
    is_node, codes = ballots.options.is_node, []
    for index, (name, _, line, entry) in enumerate(candidates):
        text = entry if is_node(entry) and not is_node(name) else name
        codes.append(UNKNOWN if index in withdrawn else ballots.code(to_label(text), line))
    ballots.declares_items = True
    if withdrawn:
        names = [candidates[index].name for index in withdrawn]
        ballots.note(f"left out {listed(names)}, who withdrew.")
    return codes


def _split_sections(source: Source) -> _Sections:
    """Split the file into its ballot lines and its candidates."""
    text = source.text
    header = _HEADER.search(text, 0, _MAX_TITLE_CHARACTERS)
    if header is None or not int(header[1]):
        first = text.lstrip().partition("\n")[0]
        raise source.error(
            source.line_of(text.index(first)),
            f"a BLT file starts with the numbers of candidates and seats, not {shown(first)}.",
        )
    check_size(source.name, text.count(" ") + text.count(","), "cells")
    end = _END_OF_BALLOTS.search(text, header.end())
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
    return _Sections(
        source.line_of(header.end()),
        _IGNORED_TEXT.sub("", text[header.end() : last.start()])
        .translate(_DELIMITERS_TO_SPACES)
        .split("\n"),
        _read_candidates(source, entries, int(header[1])),
    )


def _read_candidates(
    source: Source, lines: Sequence[tuple[int, str]], size: int
) -> list[Candidate]:
    """Parse `size` candidates from the (line, text) pairs after the ballots.

    Further lines, such as the election's title, are ignored. Candidates with the same name are told
    apart by their party or, if that is the same too, by their number.
    """
    if len(lines) < size:  # The original format allows several names on a line.
        found = ((line, m) for line, text in lines for m in _QUOTED.finditer(text))
        lines = [(line, f'"{match[1] or match[2] or ""}"') for line, match in found]
    if len(lines) < size:
        raise source.error(
            source.line_of(len(source.text.rstrip())),
            f"the file declares {size:,} candidates, but ends after {len(lines):,} names.",
        )
    entries = [_entry_fields(source, line, text) for line, text in lines[:size]]
    names, parties = _names_and_parties(entries)
    repeated = {name for name, times in Counter(names).items() if times > 1}
    same_party = Counter(zip(names, parties, strict=True))
    candidates = []
    for number, (name, party) in enumerate(zip(names, parties, strict=True), 1):
        if name in repeated:
            name += f" ({party if party and same_party[name, party] == 1 else number})"
        if party is not None and _INDEPENDENT.fullmatch(party):
            party = f"Independent {number}"
        line, entry = lines[number - 1][0], entries[number - 1][0]
        candidates.append(Candidate(name or str(number), party, line, entry))
    return candidates


def _entry_fields(source: Source, line: int, text: str) -> list[str]:
    """Split a candidate's entry into the name and, if it is a separate field, the party."""
    if numbered := _NUMBERED_CANDIDATE.match(text):
        try:
            cells = next(csv.reader([text], delimiter=numbered[1], skipinitialspace=True))
        except csv.Error as error:
            raise source.error(line, f"cannot read {shown(text)}: {error}.") from None
        fields = cells[1:3]
    else:
        text = _PREFLIB_PREFIX.sub("", text).strip(" ,;\t")
        if text.count('"') >= 2:
            text = re.sub(r'(?<=")\s+#[^"]*$', "", text)
        fields = [part for part in text.split('"') if part.strip(" ,;\t")]
        is_nickname = len(fields) > 2 and not text.endswith('""')
        if is_nickname:
            fields = [text.removeprefix('"').removesuffix('"').replace('""', '"')]
    return [" ".join(normalise_text(field).split()) for field in fields] or [""]


def _names_and_parties(entries: Sequence[list[str]]) -> tuple[list[str], Sequence[str | None]]:
    """Return the names and the parties. The parties are all None if the file has none.

    A party is either a separate field, or in brackets after at least half of the names.
    """
    names = [fields[0] for fields in entries]
    parties = [fields[1] if len(fields) > 1 else "" for fields in entries]
    if any(parties):
        if all(parties) and _count_party_words(names) > max(1, _count_party_words(parties)):
            return parties, names
        return names, parties
    matches = list(map(_IN_BRACKETS.fullmatch, names))
    if 2 * sum(map(bool, matches)) < len(names):
        return names, [None] * len(names)
    names = [match[1] if match else name for match, name in zip(matches, names, strict=True)]
    return names, [match[2].strip() if match else "" for match in matches]


def _count_party_words(texts: Sequence[str]) -> int:
    return sum(_PARTY_WORD.search(text) is not None for text in texts)
