"""A file's text, and errors that point into it."""

from collections.abc import Iterable

import attrs

from nx_ytree._remedies import Message, Option, Part
from nx_ytree.exceptions import FormatError


@attrs.frozen
class Source:
    """A file's text, with newlines for line ends."""

    name: str
    text: str
    unit: str = "line"  # What places in it count: JSON has entries, and a sheet has rows.
    sheet: str | None = None  # The workbook's sheet that the text spells out as CSV.

    def at(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, {self.unit} {line}"

    def error(self, line: int | None, *message: Part) -> FormatError:
        return FormatError(Message(f"{self.at(line)}: ", *message))

    def line_of(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1


def either(options: Iterable[Option]) -> Message:
    """Options to choose from, as "a, b or c"."""
    parts: list[Part] = [part for option in options for part in (", ", option)]
    if len(parts) > 2:
        parts[-2] = " or "
    return Message(*parts[1:])
