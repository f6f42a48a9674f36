"""The columns of a table of rankings: those that the user named, voters, counts and ranks."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

import attrs

from nx_ytree._messages import shown
from nx_ytree.readwrite.rankings.ballots import Nodes
from nx_ytree.readwrite.rankings.headings import COUNT_NAMES, VOTER_NAMES, ordinal_place
from nx_ytree.readwrite.text.labels import Label, to_label
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.numbers import is_number, parse_number
from nx_ytree.readwrite.text.tables import Row, Table, heading

_NO_RANK = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "-", "\u2013", "."})


def is_no_rank(cell: str) -> bool:
    return cell.casefold() in _NO_RANK


def is_rank(cell: str) -> bool:
    return is_number(cell) or ordinal_place(cell) is not None


@attrs.frozen
class Request:
    """What the user says of the rankings."""

    layout: str | None
    nodes: Nodes | None
    voter: str | None
    ignore: Sequence[str]

    def is_node(self, text: str) -> bool:
        return self.nodes is not None and text in self.nodes


@attrs.define
class Columns:
    """A table's rows, with its columns sorted into the voter, the count and the rest."""

    table: Table
    header: Row | None
    rows: Sequence[Row]
    rest: list[int]
    voter: int | None = None
    count: int | None = None
    _values: dict[int, dict[str, int]] = attrs.field(factory=dict, init=False)

    def title(self, column: int) -> str:
        return self.header.get(column) if self.header else ""

    def named(self, names: Collection[str]) -> list[int]:
        return [column for column in self.rest if heading(self.title(column)) in names]

    def values(self, column: int) -> dict[str, int]:
        """A column's distinct cells, each with the first line that has it."""
        if column not in self._values:
            self._values[column] = {row.get(column): row.line for row in reversed(self.rows)}
        return self._values[column]

    def cells(self, columns: Iterable[int]) -> set[str]:
        return set().union(*map(self.values, columns)) - {""}

    def holds_ranks(self, columns: Iterable[int]) -> bool:
        return all(is_no_rank(cell) or is_rank(cell) for cell in self.cells(columns))

    def take_voter(self, column: int) -> None:
        self.voter = column
        self.rest.remove(column)

    def take_voter_and_count(self, items: Collection[int] = ()) -> None:
        """Take the columns with such headings out of the rest, unless they are `items`."""
        voters, counts = (
            [column for column in self.named(names) if column not in items]
            for names in (VOTER_NAMES, COUNT_NAMES)
        )
        for found, advice in (
            (voters if self.voter is None else [], "Choose one with voter=."),
            (counts, "Leave one out with ignore=."),
        ):
            if len(found) > 1:
                raise self.table.source.error(
                    self.header and self.header.line,
                    f"the columns {shown(self.title(found[0]))} and {shown(self.title(found[1]))} "
                    f"seem to mean the same. {advice}",
                )
        if self.header and self.rest[:1] == [0] and not self.title(0):
            voters.append(0)  # Row names, as pandas and R write them.
        self.voter = next(iter(voters), None) if self.voter is None else self.voter
        self.count = next(iter(counts), None)
        taken = {*voters, *counts}
        self.rest = [column for column in self.rest if column not in taken]

    def label(self, row: Row) -> Label | None:
        return to_label(text) if (text := row.get(self.voter)) else None

    def counts(self) -> list[int]:
        """How many voters each row stands for."""
        if self.count is None:
            return [1] * len(self.rows)
        cells = self.values(self.count)
        decimal = self.table.decimal_mark((line, text) for text, line in cells.items())
        numbers = {}
        for text, line in sorted(cells.items(), key=lambda cell: cell[1]):
            number = parse_number(text, decimal)
            if number is None or number < 0 or number % 1:
                raise self.table.source.error(
                    line, f"the count {shown(text)} is not a whole number of voters, zero or more."
                )
            numbers[text] = int(number)
        return [numbers[row.get(self.count)] for row in self.rows]

    def ranks(self, columns: Sequence[int]) -> Mapping[str, float]:
        """The rank that each cell of these columns stands for, if it stands for one."""
        cells = sorted((line, c, text) for c in columns for text, line in self.values(c).items())
        decimal = self.table.decimal_mark((line, text) for line, _, text in cells)
        ranks: dict[str, float] = {}
        for line, column, text in cells:
            if text in ranks or is_no_rank(text):
                continue
            rank = parse_number(re.sub(r"(?<=[0-9])\.$", "", text), decimal)
            rank = ordinal_place(text) if rank is None else rank
            if rank is None or rank < 0:
                title = self.title(column)
                raise self.table.source.error(
                    line,
                    f"{shown(text)}{f' under {shown(title)}' if title else ''} is not a rank. "
                    "Ranks are 1 for the best, 2 for the next, and empty for none. "
                    "Name a column of voters with voter=, and leave out others with ignore=.",
                )
            ranks[text] = rank
        return ranks


def sort_columns(table: Table, header: Row | None, rows: Sequence[Row], asked: Request) -> Columns:
    """The columns, without those that are empty or that the user named."""
    if not rows:
        raise table.source.error(None, "the table has a header but no rankings.")
    width = max(len(row.cells) for row in ([header] if header else rows))
    check_size(table.source.name, len(rows) * width, "cells")
    if header is None:
        if asked.voter is not None or asked.ignore:
            raise table.source.error(None, "voter= and ignore= need a table with a header.")
        return Columns(table, None, rows, list(range(width)))
    table.check_width(rows, len(header.cells))
    columns = Columns(table, header, rows, [])
    named = {column for name in asked.ignore for column in table.named(header, name, "ignore")}
    if asked.voter is not None:
        columns.voter = table.named(header, asked.voter, "voter")[0]
        named.add(columns.voter)
    columns.rest = [
        column
        for column, cell in enumerate(header.cells)
        if column not in named and (cell or columns.cells([column]))
    ]
    return columns
