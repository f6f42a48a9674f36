"""The candidates' names and parties at the end of a BLT file.

Scottish councils and others add each candidate's party, in several different ways.
"""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from nx_ytree._messages import shown
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.source import Source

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


def read_candidates(source: Source, start: int, size: int) -> tuple[list[Candidate], list[str]]:
    """Parse `size` candidates from the offset `start` on, and also return the lines after them.

    Candidates with the same name are told apart by their party or, if that is the same too, by
    their number.
    """
    numbered = enumerate(map(str.strip, source.text[start:].split("\n")), source.line_of(start))
    lines = [
        (line, text)
        for line, text in numbered
        if text.strip(" ,;\t") and (text[0] != "#" or "ALTERNATIVE NAME" in text)
    ]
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
    return candidates, [text for _, text in lines[size:]]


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
