"""A table stored by columns. Each column has its distinct cells, and a code for every row.

So a cell is parsed only once, however many rows hold it.
"""

import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import Self, TypeVar

import attrs

from nx_ytree._messages import listed
from nx_ytree.model.names import to_label
from nx_ytree.readwrite.text.source import Source

_Value = TypeVar("_Value")
_Cell = TypeVar("_Cell", bound=Hashable)
_INTEGERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,17})\n)*+")
# The recognisers judge a table by a sample of its rows, whose size has these limits.
_MIN_SAMPLED_ROWS, _MAX_SAMPLED_ROWS, _MAX_SAMPLED_CELLS = 20, 500, 50_000


def numbering() -> defaultdict[_Cell, int]:
    """Return a mapping that gives each new key the next number."""
    return defaultdict(count().__next__)


def packed(codes: Iterable[int], distinct: int) -> Sequence[int]:
    return bytes(codes) if distinct <= 256 else array("i", codes)


def encoded(cells: Iterable[_Cell]) -> tuple[list[_Cell], Sequence[int]]:
    """Return the distinct cells in order of first appearance, and the index of each cell."""
    number: defaultdict[_Cell, int] = numbering()
    codes = list(map(number.__getitem__, cells))
    return list(number), packed(codes, len(number))


@attrs.define(eq=False, slots=False)
class Column:
    texts: list[str]  # The distinct cells, in order of first appearance.
    codes: Sequence[int]
    title: str = ""
    group: str = ""  # Its heading in a row above that of the titles.
    values: list[Hashable] | None = None  # In a frame, the value of each text,
    typed_title: Hashable = None  # and of the title.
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

    @cached_property
    def rows(self) -> list[list[int]]:
        """For each distinct cell, all the rows that have it."""
        groups: list[list[int]] = [[] for _ in self.texts]
        for row, code in enumerate(self.codes):
            groups[code].append(row)
        return groups

    @property
    def is_distinct(self) -> bool:
        return len(self.texts) == len(self.codes)

    def text(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def spread(self, values: Sequence[_Value]) -> Iterator[_Value]:
        """Given a value for each distinct cell, yield the value of every row."""
        return iter(values) if self.is_distinct else map(values.__getitem__, self.codes)

    def take(self, rows: Iterable[int]) -> Self:
        kept, codes = encoded(map(self.codes.__getitem__, rows))
        values = self.values and [self.values[code] for code in kept]
        return attrs.evolve(self, texts=[self.texts[c] for c in kept], codes=codes, values=values)


def column_of(cells: Iterable[str], title: str = "") -> Column:
    return Column(*encoded(cells), title)


@attrs.frozen(slots=False, eq=False)
class Grid:
    """The data rows of a table, and an account of its other rows."""

    source: Source
    columns: list[Column]
    lines: Sequence[int]  # The line of each row.
    has_header: bool
    header_line: int | None = None
    delimiter: str = ","
    declared: tuple[int, list[str]] | None = None  # The line that lists the items, and the items.
    warnings: tuple[str, ...] = ()  # About the title, and other rows that may not be data.
    _joined: dict[tuple[Column, ...], Column] = attrs.field(factory=dict, init=False)
    _pairs: dict[tuple[Column, Column], int] = attrs.field(factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def sample(self) -> range:
        """Rows from all over the table."""
        affordable = _MAX_SAMPLED_CELLS // max(1, len(self.columns))
        wanted = min(_MAX_SAMPLED_ROWS, max(_MIN_SAMPLED_ROWS, affordable))
        return range(0, len(self), -(-len(self) // wanted) or 1)

    @cached_property
    def number(self) -> dict[Column, int]:
        """The number of each column, from 1. A frame's index comes before the first."""
        return dict(zip(self.columns, count(1 - sum(c.is_index for c in self.columns))))

    def named(self, columns: Sequence[Column]) -> str:
        """Name columns in a message, by heading or else by number."""
        if all(column.title for column in columns):
            return listed([column.title for column in columns])
        if all(column.is_index for column in columns):
            return "the index"
        names = [column.title or self.number[column] for column in columns]
        return f"column{'s' * (len(columns) > 1)} {listed(names)}"

    def joined(self, columns: Sequence[Column]) -> Column:
        """Return one column that has a distinct cell for each combination in `columns`."""
        if len(columns) == 1:
            return columns[0]
        if (key := tuple(columns)) not in self._joined:
            found, codes = encoded(zip(*(c.spread(c.texts) for c in columns), strict=True))
            texts = [" ".join(cells) if all(cells) else "" for cells in found]
            self._joined[key] = Column(texts, codes)
        return self._joined[key]

    def pairs(self, first: Column, second: Column) -> int:
        """Count the distinct pairs of cells in two columns."""
        if (first, second) not in self._pairs:
            self._pairs[first, second] = len(set(zip(first.codes, second.codes, strict=True)))
        return self._pairs[first, second]

    def is_constant(self, column: Column, keys: Sequence[Column]) -> bool:
        """Return whether rows that have the same keys have the same cell in a column."""
        return self.pairs(self.joined(keys), column) == len(self.joined(keys).texts)

    def without(self, rows: Iterable[int], warning: str = "") -> Self:
        """Return the grid without some rows. Only blank rows may go without a `warning`."""
        gone = set(rows)
        if not gone:
            return self
        kept = [row for row in range(len(self)) if row not in gone]
        return attrs.evolve(
            self,
            columns=[column.take(kept) for column in self.columns],
            lines=[self.lines[row] for row in kept],
            warnings=(*self.warnings, warning) if warning else self.warnings,
        )

    def rows_of(self, cells: Sequence[str]) -> list[int]:
        """Return the rows that have exactly these cells."""
        pairs = list(zip(self.columns, cells, strict=True))
        cheapest_first = sorted(pairs, key=lambda pair: len(pair[0].texts))
        if not pairs or not all(cell in column.texts for column, cell in cheapest_first):
            return []
        rows: Sequence[int] = range(len(self))
        for column, cell in pairs:
            wanted, codes = column.texts.index(cell), column.codes
            rows = [row for row in rows if codes[row] == wanted]
        return list(rows)
