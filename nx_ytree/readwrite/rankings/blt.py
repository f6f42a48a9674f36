"""Read BLT, the ballot format of single transferable vote elections, and its CSV form.

A file has a line with the numbers of candidates and seats, an optional line of withdrawn candidates
as negative numbers, a line for each ballot (a count, candidate numbers and 0), a line with only 0,
and then the candidates' names.

Line breaks between the numbers mean nothing, because 0 ends a ballot. The CSV form has no zeros,
and there each line is a ballot.
"""

import re
from collections.abc import Iterator

from nx_ytree._messages import listed, shown
from nx_ytree.model.names import Label, to_label
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.candidates import Candidate, read_candidates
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

_Words = tuple[int, list[str]]  # A line's number and its words.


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
    check_size(source.name, source.text.count(" ") + source.text.count(","), "cells")
    ballots = Ballots(source, options, "BLT ballots, first preference first, each with its count")
    ballots.rules.expect_cast_votes()
    title, size, start = _header(source)
    note_title(ballots, title)
    end = _end_of_ballots(source, start)
    candidates, rest = read_candidates(source, end, size)
    numbers = _IGNORED_TEXT.sub("", source.text[start:end]).translate(_DELIMITERS_TO_SPACES)
    numbered = enumerate(map(str.split, numbers.split("\n")), source.line_of(start))
    rows = [(line, words) for line, words in numbered if words]

    codes = _declare(ballots, candidates, _pop_withdrawn(source, rows, size))
    numbering = Numbering(source, codes, "candidates", "=")
    numbering.known["-"] = BLANK
    for line, (count, *choices) in _split_ballots(ballots, rows):
        (voters,) = source.parse(line, count, _COUNT, "a whole number of voters to start a ballot")
        ballots.add(line, numbering.marks(line, choices), int(voters))

    # If the first line has the wrong number of candidates, a name and the title are confused.
    if len(rest) > 1:
        ballots.note(f"left out {listed(rest)}, after the {size:,} candidates that it declares.")
    elif not rest and codes[size] >= 0 and codes[size] not in ballots.codes:
        last = shown(candidates[-1].name)
        ballots.note(f"it has no title, unless that is {last}, who is on no ballot.")
    return ballots


def parties(source: Source) -> dict[Label, str]:
    """Return each candidate's party. Each independent candidate gets a separate party."""
    _, size, start = _header(source)
    candidates, _ = read_candidates(source, _end_of_ballots(source, start), size)
    if any(candidate.party is None for candidate in candidates):
        raise source.error(
            candidates[0].line,
            "these ballots name no parties, so they give no tree. Write a table with the columns "
            "candidate and party, and use that as the tree.",
        )
    return {to_label(candidate.name): str(candidate.party) for candidate in candidates}


def _header(source: Source) -> tuple[list[Line], int, int]:
    """Return the title above the header, the number of candidates, and the header's end offset."""
    text = source.text
    header = _WRAPPED_HEADER.match(text) or _HEADER.search(text, 0, _MAX_TITLE_CHARACTERS)
    above = content_lines(text[: header.start()] if header else "")
    title = [(line, words) for line, words in above if words.strip(' ,;"\t')]
    if header is None or not int(header[1]) or any(_BALLOT.fullmatch(x) for _, x in title):
        line, first = next(content_lines(text), (1, ""))
        raise source.error(
            line, f"a BLT file starts with the numbers of candidates and seats, not {shown(first)}."
        )
    return title, int(header[1]), header.end()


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


def _pop_withdrawn(source: Source, rows: list[_Words], size: int) -> list[int]:
    """Remove the negative numbers above the ballots, and return them as candidates' numbers."""
    numbering = Numbering(source, {n: n for n in range(1, size + 1)}, "candidates", "=")
    withdrawn = []
    while rows and rows[0][1][0].startswith("-"):
        line, words = rows[0]
        withdrawn.append(numbering.code(line, words.pop(0)[1:]))
        if words in ([], ["0"]):
            del rows[0]
    return withdrawn


def _declare(ballots: Ballots, candidates: list[Candidate], withdrawn: list[int]) -> dict[int, int]:
    """Declare the candidates, and return the code for each number: UNKNOWN if they withdrew.

    A name keeps its party in brackets if the tree has it only in that form.
    """
    is_node, codes = ballots.options.is_node, {}
    for number, (name, _, line, entry) in enumerate(candidates, 1):
        text = entry if is_node(entry) and not is_node(name) else name
        codes[number] = UNKNOWN if number in withdrawn else ballots.code(to_label(text), line)
    ballots.declares_items = True
    if withdrawn:
        names = [candidates[number - 1].name for number in withdrawn]
        ballots.note(f"left out {listed(names)}, who withdrew.")
    return codes


def _split_ballots(ballots: Ballots, rows: list[_Words]) -> Iterator[_Words]:
    """Yield each ballot's first line, and its count and choices.

    Warns if ballots and lines do not coincide, because a lost or an extra 0 has that effect too.
    """
    words = [word for _, own in rows for word in own]
    if words.count("0") < 2 or rows[-1][1][-2:] not in (["0"], ["0", "0"]):  # As in the CSV form.
        rows = [(line, own[:-1] if own[-1] == "0" else own) for line, own in rows]
        yield from (row for row in rows if row[1])
        return
    lines = [line for line, own in rows for _ in own]
    start, irregular = 0, []
    while start < len(words) - 1:
        line, end = lines[start], words.index("0", start + 1)
        if words[start] == "0" and lines[start + 1] != line:
            raise ballots.source.error(line, "this 0 ends the ballots, but more follow.")
        if lines[end] != line or (start and lines[start - 1] == line):
            irregular.append(line)
        yield line, words[start:end]
        start = end + 1
    if irregular:
        ballots.note(
            f"line {irregular[0]} does not hold exactly one ballot. Each 0 was taken to end a "
            "ballot, so check that none is missing or extra."
        )
