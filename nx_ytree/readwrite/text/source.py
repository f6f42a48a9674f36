"""The text of an input file, with its size limits and errors that point to a line in it."""

import re
from collections.abc import Iterable

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.exceptions import FormatError

# Each limit is checked by counting, before the memory for the content is allocated.
MAX_SIZE = {
    "bytes": 512 * 2**20,
    "lines": 20_000_000,
    "cells": 100_000_000,  # Of a table, of JSON, or of rankings once they are filled.
    "nodes": 5_000_000,
    "levels of groups": 100,
    "unnamed alternatives": 1_000_000,
}

# The pattern of what a spreadsheet shows in place of a value that it could not compute.
SPREADSHEET_ERROR = r"#(?:[A-Z][A-Z/0]++!|N/A|NAME\?)|Err:[0-9]{3}"

# An estimate of the memory needed to read and use a tree.
_BYTES_PER_NODE = 2_000
# Free memory is looked up only for trees that are larger than this.
_MAX_UNCHECKED_NODES = 100_000


@attrs.frozen
class Source:
    """The decoded text of a file, in which every line ending is a newline."""

    name: str
    text: str
    unit: str = "line"  # What messages call a position: "line", "entry" in JSON, "row" in a sheet.
    sheet: str | None = None  # The sheet's name, if the text is a workbook's sheet as CSV.

    def at(self, line: int | None) -> str:
        """Describe a position for a message, as in "votes.csv, line 3"."""
        return self.name if line is None else f"{self.name}, {self.unit} {line}"

    def error(self, line: int | None, *message: Part) -> FormatError:
        """Return an error whose message starts with the file's name and the line."""
        return FormatError(Message(f"{self.at(line)}: ", *message))

    def parse(self, line: int, text: str, pattern: re.Pattern[str], what: str) -> tuple[str, ...]:
        """Return the groups of a pattern, or raise an error that says `what` was expected."""
        if (match := pattern.fullmatch(text)) is None:
            raise self.error(line, f"expected {what}, not {shown(text)}.")
        return match.groups("")

    def line_of(self, offset: int) -> int:
        """Return the number, from 1, of the line that holds the character at `offset`."""
        return self.text.count("\n", 0, offset) + 1


def check_size(where: str, size: int, unit: str) -> None:
    """Raise an error if `size` exceeds `MAX_SIZE[unit]`. The message starts with `where`."""
    if size > MAX_SIZE[unit]:
        hint = " Split it into parts." if unit in ("bytes", "lines", "cells") else ""
        raise FormatError(f"{where}: this is past the limit of {MAX_SIZE[unit]:,} {unit}.{hint}")


def check_nodes(where: str, nodes: int) -> None:
    """Raise an error if a tree exceeds the limit on nodes, or would not fit in free memory."""
    check_size(where, nodes, "nodes")
    if nodes > _MAX_UNCHECKED_NODES:
        from nx_ytree._memory import check_memory

        hint = "Keep only the part of the tree that holds the ranked items."
        check_memory(nodes * _BYTES_PER_NODE, f"{where}: a tree of {nodes:,} nodes", hint)


def either(options: Iterable[Option]) -> Message:
    """Join options for a message, as "a, b or c"."""
    parts: list[Part] = [part for option in options for part in (", ", option)]
    if len(parts) > 2:
        parts[-2] = " or "
    return Message(*parts[1:])
