"""What the line-based formats share: comments, and titles above the data."""

import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from nx_ytree._messages import listed
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.text.source import SPREADSHEET_ERROR

Line: TypeAlias = tuple[int, str]  # A line's number and its text.

# The pattern of a comment. A spreadsheet's error, such as #REF!, stands for a lost value instead.
COMMENT = rf"(?!{SPREADSHEET_ERROR})#.*"
is_comment = re.compile(COMMENT).match


def content_lines(text: str) -> Iterator[Line]:
    """Yield the lines that are neither blank nor comments, without surrounding spaces."""
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content and not is_comment(content):
            yield line, content


def note_title(ballots: Ballots, title: Sequence[Line]) -> None:
    """Warn of the lines above the data that were left out, since none of the formats has any."""
    if title:
        where = f"{ballots.source.unit} {title[0][0]}"
        ballots.note(f"left out {listed([text for _, text in title])} as a title, from {where}.")
