"""A grid being read: the columns that the caller named, the voters, the counts and the rest."""

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import cache

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Option, Part
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.ballots import Ballots
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table.grid import Column, Grid
from nx_ytree.readwrite.rankings.vocabulary import any_number, is_no_value, is_numeric, is_overvote
from nx_ytree.readwrite.text.numbers import decimal_mark, parse_number
from nx_ytree.readwrite.text.source import either
from nx_ytree.readwrite.text.tables import heading_key

_CELLS_JUDGED = 50
_SUMMARY_ROWS = 10


class Sheet:
    """Each step takes the columns that it uses out of `rest`. What remains gets a note."""

    def __init__(self, grid: Grid, options: ReadOptions, *, is_literal: bool = False) -> None:
        self.source, self.options = grid.source, options
        self.ballots = Ballots(grid.source, options)
        # What we write ourselves has no summaries, and no words that stand for no choice.
        self.is_literal = is_literal or grid.columns[-1].title.startswith(f"{known.RANK_OF} [")
        self.grid = grid if self.is_literal else self._without_stray_rows(grid)
        if not self.grid:
            raise self.source.error(None, "the table has a header but no rankings.")
        self.others: list[Column] = []  # Set aside, but not used.
        self.filled = cache(self._filled)
        self.rest = [c for c in self.grid.columns if c.title or any(c.texts)]
        if not grid.has_header and self.rest:  # Here an empty column is a place or an item.
            columns = self.grid.columns
            self.rest = columns[columns.index(self.rest[0]) : columns.index(self.rest[-1]) + 1]
        self.use(c for name in options.ignore for c in self.matching(name, "ignore"))
        self.kept = [c for name in options.attributes for c in self.matching(name, "attributes")]
        self.use(self.kept)
        self.voter, self.count = (
            self._one(options.voter, "voter"),
            self._one(options.count, "count"),
        )
        self.use([self.voter, self.count])
        named = (column for name in options.columns for column in self.matching(name, "columns"))
        self.chosen = [column for column in dict.fromkeys(named) if column in self.rest]
        if not self.rest or (options.columns and not self.chosen):
            raise self.source.error(None, "no column is left for the rankings.")

    def error(self, *message: Part) -> FormatError:
        """An error in the table as a whole."""
        return self.source.error(self.grid.header_line, *message)

    def use(self, columns: Iterable[Column | None]) -> None:
        used = set(columns)
        self.rest = [column for column in self.rest if column not in used]

    def named(self, names: Collection[str]) -> list[Column]:
        return [column for column in self.rest if heading_key(column.title) in names]

    def matching(self, wanted: str, option: str) -> list[Column]:
        """The columns with a heading, or else of a question, or else that fit a pattern."""
        columns = self.grid.columns
        if not self.grid.has_header:
            raise self.source.error(None, Option(option), " needs a table with a header.")
        pattern = re.escape(wanted).replace(r"\*", ".*").replace(r"\?", ".")
        pattern = re.sub(r"(?:\.\*)+", ".*", pattern)
        # Q1* means the columns of Q1, rather than those of Q10 too.
        narrow = re.sub(r"(?<=[0-9])\.\*", "(?![0-9]).*", pattern)
        question = re.escape(wanted) + r"(?:_| ?\[| [-\u2013] |: ).*"
        tries = [(re.escape(wanted), 0), *((p, re.I) for p in (re.escape(wanted), narrow, pattern))]
        for regex, flags in [*tries, (question, re.I)]:
            fits = re.compile(regex, flags | re.DOTALL).fullmatch
            if found := [c for c in columns if fits(c.title) or (c.group and fits(c.group))]:
                return found
        titles = list(dict.fromkeys(t for c in columns for t in (c.group, c.title) if t))
        raise self.error(
            Option(option),
            f" names {shown(wanted)}, but the columns are {listed(titles)}.",
            did_you_mean(wanted, titles),
        )

    def _one(self, name: str | None, option: str) -> Column | None:
        return None if name is None else self.matching(name, option)[0]

    def is_blank(self, text: str) -> bool:
        return is_no_value(text) or self.options.is_missing(text)

    def _filled(self, column: Column) -> list[str]:
        """Some of a column's distinct cells that are not blank."""
        texts = column.texts[:_CELLS_JUDGED]
        return [text for text in texts if not self.is_blank(text) and not is_overvote(text)]

    def is_text(self, column: Column) -> bool:
        """Whether a column is mostly words."""
        filled = self.filled(column)
        return 2 * sum(map(is_numeric, filled)) < len(filled)

    def is_numbers(self, column: Column) -> bool:
        return bool(self.filled(column)) and not self.is_text(column)

    def are_nodes(self, texts: Collection[str]) -> bool:
        """Whether most of some names are in the tree."""
        return 2 * sum(map(self.options.is_node, texts)) > len(texts)

    def cells(self, column: Column) -> list[str]:
        """The cells in the sampled rows."""
        return list(map(column.text, self.grid.sample))

    def word_rows(self, columns: Sequence[Column]) -> list[list[str]]:
        """The sampled rows, without their blanks."""
        cells = list(map(self.cells, columns))
        blanks = {text for text in set().union(*cells) if self.is_blank(text) or is_overvote(text)}
        return [[text for text in row if text not in blanks] for row in zip(*cells, strict=True)]

    def number_rows(self, columns: Sequence[Column]) -> list[list[float]]:
        """The numbers in the sampled rows."""
        rows = self.word_rows(columns)
        return [[n for n in map(any_number, row) if n is not None] for row in rows]

    def decimal_mark(self, columns: Iterable[Column]) -> str:
        cells = (
            (self.grid.lines[row], text)
            for column in columns
            for row, text in zip(column.first_rows, column.texts, strict=True)
            if "." in text or "," in text
        )
        mark = self.options.table.decimal
        return mark or decimal_mark(self.source, cells, self.grid.delimiter)

    def take_voter(self, column: Column) -> None:
        self.voter = column
        self.use([column])

    def take_count(self, items: Collection[Column] = ()) -> None:
        """Take the column that is headed as a count, unless it is among `items`."""
        found = [c for c in self.named(known.COUNT_NAMES) if c not in items and self.filled(c)]
        if self.count is None and len(found) > 1:
            raise self.error(
                f"the columns {listed([c.title for c in found], ' and ')} seem to mean the same. "
                "Pass ",
                either(Option("count", column.title) for column in found),
                ".",
            )
        if self.count is None and found:
            self.count = found[0]
            self.use(found)

    def labels(self) -> list[Hashable]:
        voter = self.voter
        return [] if voter is None else list(voter.spread(voter.names))

    def counts(self) -> list[int]:
        """How many voters each row stands for."""
        column = self.count
        if column is None:
            return [1] * len(self.grid)
        decimal, numbers = self.decimal_mark([column]), []
        for row, text in zip(column.first_rows, column.texts, strict=True):
            number = parse_number(text, decimal)
            if number is None or number < 0 or number % 1:
                raise self.source.error(
                    self.grid.lines[row],
                    f"the count {shown(text)} is not a whole number of voters, zero or more. ",
                    "To count each row once, pass ",
                    Option("ignore", column.title),
                    ".",
                )
            numbers.append(int(number))
        return list(column.spread(numbers))

    def finish(self, reading: str, columns: Sequence[Column]) -> Ballots:
        """Say how the table was read from these columns, and which were left out."""
        self.use(columns)
        rows = range(len(self.grid))
        if self.kept and len(self.ballots) != len(rows):
            raise self.error(Option("attributes"), " needs a table with one ranking per row.")
        for kept in self.kept:
            values = [parse_number(text) if text else None for text in kept.texts]
            is_numbers = values.count(None) == kept.texts.count("")
            self.ballots.attributes[kept.title] = tuple(
                kept.spread(values if is_numbers else kept.names)
            )
        titles = [column.title for column in columns if column.title]
        parts = [reading]
        if titles and (self.rest or self.chosen):
            parts.append(f"from {listed(titles)}")
        for role, column in (("labels", self.voter), ("counts", self.count)):
            if column is not None:
                where = shown(column.title) if column.title else "the first column"
                parts.append(f"{role} from {where}")
        self.ballots.description = "; ".join(parts)
        unused = (
            set(self.chosen).intersection(self.rest) if self.chosen else {*self.rest, *self.others}
        )
        others = [c for c in self.grid.columns if c in unused and any(c.texts) and not c.is_index]
        if others:
            names = [c.title or f"column {self.grid.columns.index(c) + 1}" for c in others]
            self.ballots.note(
                f"left out {listed(names)}, as not part of the rankings. "
                "To silence this warning, choose the columns with ",
                Option("columns"),
                " or ",
                Option("ignore"),
                ".",
            )
        return self.ballots

    def _without_stray_rows(self, grid: Grid) -> Grid:
        """Without the header where joined files repeat it, and without totals and averages."""
        if not grid.has_header:
            return grid
        titles = [column.title for column in grid.columns]
        is_header = grid.header_line is not None and not all(map(is_numeric, filter(None, titles)))
        repeats = grid.rows_of(titles) if is_header and len(titles) > 1 else []
        if repeats:
            at = self.source.at(grid.lines[repeats[0]]).removeprefix(f"{self.source.name}, ")
            self.ballots.note(f"left out the header where it is repeated, first on {at}.")
        summaries = self._summaries(grid)
        if summaries:
            rows = "it summarises" if len(summaries) == 1 else "they summarise"
            self.ballots.note(f"left out {listed(summaries.values())}, as {rows} the other rows.")
        return grid.without([*repeats, *summaries])

    def _summaries(self, grid: Grid) -> dict[int, str]:
        """The rows at either end that have nothing but numbers beside a word such as Total."""
        titles = {heading_key(column.title) for column in grid.columns}
        if len(grid.columns) < 2 or (titles & known.ITEM_NAMES and titles & known.RANK_NAMES):
            return {}
        found = {}
        for row in sorted({0, *range(max(0, len(grid) - _SUMMARY_ROWS), len(grid))} - {len(grid)}):
            texts = (column.text(row) for column in grid.columns)
            words = [text for text in texts if not is_no_value(text) and not is_numeric(text)]
            if len(words) == 1 and not self.options.is_node(words[0]):
                found[row] = words[0]
        summaries = {r: w for r, w in found.items() if heading_key(w) in known.SUMMARY_NAMES}
        if summaries:  # Beside an average, Max is no voter.
            first = min(summaries) - 1
            statistics = (r for r, w in found.items() if heading_key(w) in known.STATISTIC_NAMES)
            summaries |= {row: found[row] for row in statistics if row > first >= 0}
        places = known.places([column.title for column in grid.columns])
        ranked = [grid.columns[at] for at, place in places.items() if place.is_sure]
        return {r: w for r, w in summaries.items() if all(c.text(r) != w for c in ranked)}
