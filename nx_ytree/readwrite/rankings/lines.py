"""What the line-based formats share: comments, titles, and ballots that name items by number."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import TypeAlias

from nx_ytree._messages import listed, shown
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.rules import Mark
from nx_ytree.readwrite.text.source import SPREADSHEET_ERROR, Source

Line: TypeAlias = tuple[int, str]  # A line's number and its text.

INTEGER = "[0-9]{1,100}"
# The pattern of a comment. A spreadsheet's error, such as #REF!, stands for a lost value instead.
COMMENT = rf"(?!{SPREADSHEET_ERROR})#.*"
is_comment = re.compile(COMMENT).match


def content_lines(text: str) -> Iterator[Line]:
    """Yield the lines that are neither blank nor comments, without surrounding spaces."""
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content and not is_comment(content):
            yield line, content


def split_title(
    lines: Iterable[Line], is_data: Callable[[str], object]
) -> tuple[list[Line], Iterator[Line]]:
    """Return the lines above the first that looks like data, even damaged data, and the others."""
    title, rest = list[Line](), iter(lines)
    for line, text in rest:
        if is_data(text):
            return title, chain([(line, text)], rest)
        title.append((line, text))
    return [], iter(title)  # With no data, the reader reports the first line.


def note_title(ballots: Ballots, title: Sequence[Line]) -> None:
    """Warn of the lines above the data that were left out, since none of the formats has any."""
    if title:
        where = f"{ballots.source.unit} {title[0][0]}"
        ballots.note(f"left out {listed([text for _, text in title])} as a title, from {where}.")


class Numbering:
    """Translates the numbers on PrefLib and BLT ballots to the codes of items.

    `codes` maps each number to a code. `what` is the format's word for the items, such as
    "candidates", and `tie` stands between tied numbers. `known` caches the code of each text.
    """

    def __init__(self, source: Source, codes: Mapping[int, int], what: str, tie: str) -> None:
        self._source, self._codes, self._what, self._tie = source, codes, what, tie
        self.known: dict[str, int] = {}

    def marks(self, line: int, places: Sequence[str]) -> Sequence[Mark]:
        """Return the mark in each place of a ballot."""
        try:
            return list(map(self.known.__getitem__, places))
        except KeyError:  # A tie, or the first use of a number.
            return [
                tuple([self.code(line, text) for text in place.split(self._tie)])
                if self._tie in place
                else self.code(line, place)
                for place in places
            ]

    def code(self, line: int, text: str) -> int:
        """Return the code for a number, or raise an error if the header declares none."""
        if text not in self.known:
            if not re.fullmatch(INTEGER, number := text.strip()) or int(number) not in self._codes:
                raise self._source.error(
                    line,
                    f"{shown(number)} is not the number of one of the {len(self._codes):,} "
                    f"{self._what} that the header declares.",
                )
            self.known[text] = self._codes[int(number)]
        return self.known[text]
