"""A table held by columns, each as its distinct cells and a code for every row.

What is asked of a cell is then asked once, however many rows have it.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Self, TypeVar

import attrs

from nx_ytree.model.names import to_label
from nx_ytree.readwrite.text.source import Source

_Value = TypeVar("_Value")
_Cell = TypeVar("_Cell", bound=Hashable)
_INTEGERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")
_SAMPLED_ROWS, _SAMPLED_CELLS = 2000, 100_000


def numbering() -> defaultdict[_Cell, int]:
    """A mapping that gives each new key the next number."""
    return defaultdict(count().__next__)


def packed(codes: Iterable[int], distinct: int) -> Sequence[int]:
    return bytes(codes) if distinct <= 256 else array("i", codes)


def encoded(cells: Iterable[_Cell]) -> tuple[list[_Cell], Sequence[int]]:
    """The distinct cells in order of first appearance, and which of them each is."""
    number: defaultdict[_Cell, int] = numbering()
    codes = list(map(number.__getitem__, cells))
    return list(number), packed(codes, len(number))


@attrs.define(eq=False, slots=False)
class Column:
    texts: list[str]  # The distinct cells, in order of first appearance. No value is "".
    codes: Sequence[int]
    title: str = ""
    group: str = ""  # Its heading in a row above that of the titles.
    values: list[Hashable] | None = None  # What the texts stand for, in a frame,
    typed_title: Hashable = None  # and what the title does.
    is_index: bool = False

    @cached_property
    def names(self) -> Sequence[Hashable]:
        """The distinct cells as labels, or None where they are blank."""
        if self.values is not None:
            return self.values
        lines = "\n".join(self.texts) + "\n"
        if _INTEGERS.fullmatch(lines) and lines.count("\n") == len(self.texts):
            return list(map(int, self.texts))
        if not re.search(r"\n-?[0-9]*+\n", "\n" + lines):
            return self.texts
        return [to_label(text) if text else None for text in self.texts]

    @property
    def name(self) -> Hashable:
        return to_label(self.title) if self.typed_title is None else self.typed_title

    @cached_property
    def first_rows(self) -> list[int]:
        """For each distinct cell, the first row that has it."""
        rows, row = [], 0
        for code in range(len(self.texts)):
            rows.append(row := self.codes.index(code, row))
        return rows

    @property
    def is_distinct(self) -> bool:
        return len(self.texts) == len(self.codes)

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def spread(self, values: Sequence[_Value]) -> Iterator[_Value]:
        """For every row, the one of `values` that belongs to its cell."""
        return iter(values) if self.is_distinct else map(values.__getitem__, self.codes)

    def take(self, rows: Iterable[int]) -> Self:
        kept, codes = encoded(map(self.codes.__getitem__, rows))
        values = self.values and [self.values[code] for code in kept]
        return attrs.evolve(self, texts=[self.texts[c] for c in kept], codes=codes, values=values)


def column_of(cells: Iterable[str], title: str = "") -> Column:
    return Column(*encoded(cells), title)


@attrs.frozen(slots=False)
class Grid:
    source: Source
    columns: list[Column]
    lines: Sequence[int]  # Of each row.
    has_header: bool
    header_line: int | None = None
    delimiter: str = ","

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def sample(self) -> range:
        """Rows from all over the table, by which its shape is judged."""
        wanted = min(_SAMPLED_ROWS, max(20, _SAMPLED_CELLS // max(1, len(self.columns))))
        return range(0, len(self), -(-len(self) // wanted) or 1)

    def without(self, rows: Iterable[int]) -> Self:
        gone = set(rows)
        if not gone:
            return self
        kept = [row for row in range(len(self)) if row not in gone]
        columns = [column.take(kept) for column in self.columns]
        return attrs.evolve(self, columns=columns, lines=[self.lines[row] for row in kept])

    def rows_of(self, cells: Sequence[str]) -> list[int]:
        """The rows that have just these cells."""
        pairs = list(zip(self.columns, cells, strict=True))
        if not pairs or not all(cell in c.texts for c, cell in sorted(pairs, key=_variety)):
            return []
        rows: Sequence[int] = range(len(self))
        for column, cell in pairs:
            wanted, codes = column.texts.index(cell), column.codes
            rows = [row for row in rows if codes[row] == wanted]
        return list(rows)


def _variety(pair: tuple[Column, str]) -> int:
    return len(pair[0].texts)
