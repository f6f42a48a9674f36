"""Read BLT, the ballot format of single transferable vote elections, and its CSV form.

A file has a line with the numbers of candidates and seats, an optional line of withdrawn candidates
as negative numbers, a line for each ballot (a count, candidate numbers and 0), a line with only 0,
and then the candidates' names. Scottish councils and others add each candidate's party, in several
different ways.

Line breaks between the numbers mean nothing, because 0 ends a ballot. The CSV form has no zeros,
and there each line is a ballot.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree.model.names import Label, normalise_text, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.lines import COMMENT, Line, Numbering, content_lines, note_title
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.rules import BLANK, UNKNOWN
from nx_ytree.readwrite.text.source import Source, check_size

_GAP = r'[ \t,;"]'
_HEADER = re.compile(rf"^{_GAP}*+([0-9]{{1,9}}){_GAP}++[0-9]{{1,9}}{_GAP}*+(?:#.*)?$", re.MULTILINE)
_WRAPPED_HEADER = re.compile(r"\s*+([0-9]{1,9})[ \t]++[0-9]{1,9}(?=[ \t]*\n|[ \t]+[-0-9])")
_END_OF_BALLOTS = re.compile(rf"^{_GAP}*+0[ \t,;]*+\"?[ \t,;]*+(?:#.*)?$", re.MULTILINE)
_UNQUOTED_NUMBERS = re.compile(rf"(?:[-=0-9.\s]++|{COMMENT}|\([^()\n]*\))*+")
_UP_TO_LAST_ZERO = re.compile(r'.*\s0(?=[\s"]|\Z)', re.DOTALL)
_FIRST_NAME = re.compile(r'^[ \t"]*+Candidate 1[ "]*+[,;\t]', re.MULTILINE | re.IGNORECASE)
_BALLOT = re.compile(rf"{_GAP}*+(?:\([^()\n]*\))?[-=0-9. \t,;\"]*+(?:#.*)?")
_COUNT = re.compile(r"([0-9]{1,100})(?:\.0*)?")
_IGNORED_TEXT = re.compile(rf"{COMMENT}|\([^()\n]*\)")  # A comment, or a ballot's id.
_DELIMITERS_TO_SPACES = str.maketrans(',;"', "   ")
# How far into the text to search for the line of candidates and seats.
_MAX_TITLE_CHARACTERS = 2000
_MAX_NAMES_CHARACTERS = 20_000  # How far from the end to search for the names.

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
    title: list[Line]  # What stands above the first line of numbers.
    numbers: list[tuple[int, list[str]]]  # The words of each line of ballots, with the final 0.
    candidates: list[Candidate]
    rest: list[Line]  # What follows the candidates: the election's title.


def is_blt(text: str) -> bool:
    """Return whether the text is two numbers, then ballots, then the candidates' names."""
    header = _HEADER.search(text, 0, _MAX_TITLE_CHARACTERS)
    # Numbers above "Candidate 1" show the CSV form, even if its first lines are damaged.
    if names := _FIRST_NAME.search(text, max(0, len(text) - _MAX_NAMES_CHARACTERS)):
        above, _, last = text[: names.start()].strip().rpartition("\n")
        if above and _BALLOT.fullmatch(last):
            return True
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
    note_title(ballots, sections.title)
    rows = sections.numbers
    withdrawn: list[int] = []
    all_candidates = Numbering(
        source, dict(enumerate(range(len(sections.candidates)), 1)), "candidates", " "
    )
    while rows and rows[0][1][0].startswith("-"):
        line, words = rows[0]
        withdrawn += [all_candidates.code(line, words.pop(0).removeprefix("-"))]
        if words in ([], ["0"]):
            rows.pop(0)
    codes = _declare(ballots, sections.candidates, withdrawn)
    numbering = Numbering(source, dict(enumerate(codes, 1)), "candidates", "=")
    numbering.known["-"] = BLANK
    for line, (count, *choices) in _split_ballots(ballots, rows):
        if (whole := _COUNT.fullmatch(count)) is None:
            raise source.error(
                line, f"a ballot starts with a whole number of voters, not {shown(count)}."
            )
        ballots.add(line, numbering.marks(line, choices), int(whole[1]))
    # If the first line has the wrong number of candidates, a name and the title are confused.
    if len(sections.rest) > 1:
        extra = listed([text for _, text in sections.rest])
        ballots.note(f"left out {extra}, after the {len(codes):,} candidates that it declares.")
    elif not sections.rest and codes[-1] >= 0 and codes[-1] not in ballots.codes:
        last = shown(sections.candidates[-1].name)
        ballots.note(f"it has no title, unless that is {last}, who is on no ballot.")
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


def _split_ballots(
    ballots: Ballots, rows: list[tuple[int, list[str]]]
) -> Iterator[tuple[int, list[str]]]:
    """Yield each ballot's first line, and its count and choices.

    Warns if ballots and lines do not coincide, because a lost or an extra 0 has that effect too.
    """
    zeros = sum(words.count("0") for _, words in rows)
    if zeros < 2 or rows[-1][1][-2:] not in (["0"], ["0", "0"]):  # The CSV form has no final 0.
        for line, words in rows:
            if words != ["0"]:
                yield line, words[:-1] if words[-1] == "0" else words
        return
    ballot: list[str] = []
    first_line, irregular = 0, []
    for line, words in rows:
        for at, word in enumerate(words, 1):
            if not ballot and word == "0" and at == len(words):
                if line != rows[-1][0]:
                    raise ballots.source.error(line, "this 0 ends the ballots, but more follow.")
            elif ballot and word == "0":
                if line != first_line or (len(ballot) + 1 < len(words) and words[at:] != ["0"]):
                    irregular.append(first_line)
                yield first_line, ballot
                ballot = []
            else:
                first_line = first_line if ballot else line
                ballot.append(word)
    if irregular:
        ballots.note(
            f"line {irregular[0]} does not hold exactly one ballot. Each 0 was taken to end a "
            "ballot, so check that none is missing or extra."
        )


def _split_sections(source: Source) -> _Sections:
    """Split the file into its lines of ballots, its candidates, and what surrounds them."""
    text = source.text
    header = _WRAPPED_HEADER.match(text) or _HEADER.search(text, 0, _MAX_TITLE_CHARACTERS)
    above = content_lines(text[: header.start()] if header else "")
    title = [(line, words) for line, words in above if words.strip(' ,;"\t')]
    if header is None or not int(header[1]) or any(_BALLOT.fullmatch(x) for _, x in title):
        line, first = next(content_lines(text), (1, ""))
        raise source.error(
            line, f"a BLT file starts with the numbers of candidates and seats, not {shown(first)}."
        )
    check_size(source.name, text.count(" ") + text.count(","), "cells")
    end = _end_of_ballots(source, header.end())
    numbers = _IGNORED_TEXT.sub("", text[header.end() : end]).translate(_DELIMITERS_TO_SPACES)
    rows = enumerate(map(str.split, numbers.split("\n")), source.line_of(header.end()))
    numbered = enumerate(map(str.strip, text[end:].split("\n")), source.line_of(end))
    entries = [
        (line, entry)
        for line, entry in numbered
        if entry.strip(" ,;\t") and (entry[0] != "#" or "ALTERNATIVE NAME" in entry)
    ]
    candidates, rest = _read_candidates(source, entries, int(header[1]))
    return _Sections(title, [(line, words) for line, words in rows if words], candidates, rest)


def _end_of_ballots(source: Source, start: int) -> int:
    """Return the offset at which the names start: after the last 0, or at "Candidate 1"."""
    text = source.text
    # A line of only 0 need not be the last, since it may end a ballot that was wrapped.
    lone_zero = _END_OF_BALLOTS.search(text, start)
    if lone_zero is None and (names := _FIRST_NAME.search(text, start)):
        return names.start()
    start = lone_zero.end() if lone_zero else start
    following = _UNQUOTED_NUMBERS.match(text, start)
    assert following is not None
    numbers = _IGNORED_TEXT.sub(lambda ignored: " " * len(ignored[0]), following[0])
    last_zero = _UP_TO_LAST_ZERO.match(numbers)
    if lone_zero:
        return start + (last_zero.end() if last_zero else 0)
    if last_zero and last_zero[0].split()[-2:] == ["0", "0"]:
        return start + last_zero.end()
    raise source.error(
        source.line_of(len(text.rstrip())),
        "the file ends without a line of 0 and the candidates' names. Was it cut short?",
    )


def _read_candidates(
    source: Source, lines: list[Line], size: int
) -> tuple[list[Candidate], list[Line]]:
    """Parse `size` candidates from the lines after the ballots, and also return the other lines.

    Candidates with the same name are told apart by their party or, if that is the same too, by
    their number.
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
    return candidates, lines[size:]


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
