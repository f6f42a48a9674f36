"""Lay out text in aligned columns, for the command line and for results that print as tables."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def aligned(rows: Sequence[Sequence[str]], on_right: Sequence[bool]) -> Iterator[str]:
    """Yield the lines of a table. `on_right` says which columns are aligned to the right."""
    cells = [list(map(escape_controls, row)) for row in rows]
    widths = [max(map(_display_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for cell, width, is_on_right in zip(row, widths, on_right, strict=True):
            padding = " " * (width - _display_width(cell))
            padded.append(padding + cell if is_on_right else cell + padding)
        yield "  ".join(padded).rstrip()


def escape_controls(text: str) -> str:
    """Escape all control characters, so the text is one line and cannot control a terminal."""
    return _CONTROL.sub(escaped, text)


def escaped(match: re.Match[str]) -> str:
    return repr(match[0])[1:-1]


def _display_width(text: str) -> int:
    """Return the number of terminal columns that the text occupies."""
    if text.isascii():
        return len(text)
    spacing = [letter for letter in text if not unicodedata.combining(letter)]
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)
