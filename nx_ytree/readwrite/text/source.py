"""A file's text, and errors that point into it.

Size limits. Each is checked by counting, before the work that it guards.
"""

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


MOST = {
    "bytes": 512 * 2**20,
    "lines": 20_000_000,
    "cells": 100_000_000,  # Of a table, of JSON, or of rankings once they are filled.
    "nodes": 5_000_000,
    "levels of groups": 100,
    "unnamed alternatives": 1_000_000,
}


_BYTES_PER_NODE = 2_000
_NODES_STEP = 100_000


def check_size(where: str, size: int, unit: str) -> None:
    if size > MOST[unit]:
        advice = " Split it into parts." if unit in ("bytes", "lines", "cells") else ""
        raise FormatError(f"{where}: this is past the limit of {MOST[unit]:,} {unit}.{advice}")


def check_nodes(where: str, nodes: int) -> None:
    """Refuse a tree that is past the limit, or past what can be read and used in this memory."""
    check_size(where, nodes, "nodes")
    if nodes > _NODES_STEP:
        from nx_ytree._memory import check_memory

        way_out = "Keep only the part of the tree that holds the ranked items."
        check_memory(nodes * _BYTES_PER_NODE, f"{where}: a tree of {nodes:,} nodes", way_out)
