"""What the recognisers know about a table: a profile of each column, and the user's choices."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from itertools import pairwise

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Option, Part
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.rankings import vocabulary as known
from nx_ytree.readwrite.rankings.options import ReadOptions
from nx_ytree.readwrite.rankings.table.grid import Column, Grid
from nx_ytree.readwrite.rankings.table.plan import Doubt
from nx_ytree.readwrite.text.tables import heading_key

_CELLS_JUDGED = 50  # This many distinct cells decide whether a column holds words or numbers.
_MAX_TIED = 100  # A list has fewer items than this for each distinct rank.
_MAX_QUOTED = 60  # Advice names a column by its number if its heading is longer than this.
MIN_ROWS = 3  # With fewer rows, a column may be unlike the others by chance.
COLUMN_NUMBER = re.compile(r"#?([1-9][0-9]{0,8})")


class Sheet:
    """A grid with the user's options. It does not change once it is made.

    Attributes
    ----------
    voter, attributes, ignored, chosen : list of Column
        The columns that the options name; `chosen` are those of ``columns=``.
    item, count : Column or None
        Likewise.
    free : list of Column
        The columns that are not blank, and to which no option gives a role.
    pool : list of Column
        The columns that may hold the rankings.
    is_listed : bool
        Whether the user named each of those, so that a plan must use all of them.
    node_columns : set of Column
        Those of them whose headings are nodes of the user's tree.
    """

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.source, self.options = grid, grid.source, options
        self.is_literal = is_literal(grid)
        self.is_blank = cache(lambda text: known.is_no_value(text) or options.is_missing(text))
        self.filled, self.words = cache(self._filled), cache(self._words)
        self.is_text = cache(self._is_text)
        self._by_title: dict[str, list[Column]] = {}
        for column in grid.columns:
            for title in {column.title, column.group} - {""}:
                self._by_title.setdefault(title, []).append(column)
        self.ignored = self._all(options.ignore, "ignore")
        self.attributes = self._all(options.attributes, "attributes")
        self.voter = [self.find(name, "voter")[0] for name in options.voter]
        self.item = None if options.item is None else self.find(options.item, "item")[0]
        self.count = None if options.count is None else self.find(options.count, "count")[0]
        taken = {*self.ignored, *self.attributes, *self.voter, self.item, self.count}
        columns = [column for column in grid.columns if column.title or any(column.texts)]
        if columns and not grid.has_header:  # Here a blank column is a place or an item.
            columns = grid.columns[grid.number[columns[0]] - 1 : grid.number[columns[-1]]]
        self.free = [column for column in columns if column not in taken]
        self.chosen = [c for c in self._all(options.columns, "columns") if c not in taken]
        self.pool = self.chosen if options.columns else self.free
        self.is_listed = len(options.columns) == len(self.chosen) > 0
        self.node_columns = {column for column in self.pool if options.is_node(column.title)}
        if not self.pool:
            raise self.source.error(None, "no column is left for the rankings.")

    def error(self, *message: Part) -> FormatError:
        """Return an error about the table as a whole."""
        return self.source.error(self.grid.header_line or self.grid.lines[0], *message)

    def find(self, name: str, option: str) -> list[Column]:
        """Return the columns with this heading, or else this number, pattern or question."""
        if name in self._by_title:
            return self._by_title[name]
        columns = self.grid.columns
        # Beside numbered headings, a bare number is more likely a mistake than a position.
        if (match := COLUMN_NUMBER.fullmatch(name)) and (name[0] == "#" or self.takes_numbers):
            if found := [c for c in columns if self.grid.number[c] == int(match[1])]:
                return found
            last = self.grid.number[columns[-1]]
            raise self.error(Option(option), f" names column {match[1]}, but the last is {last}.")
        if not self.grid.has_header:
            raise self.error("with no header, ", Option(option), " takes numbers, starting at 1.")
        pattern = re.escape(name).replace(r"\*", ".*").replace(r"\?", ".")
        pattern = re.sub(r"(?:\.\*)+", ".*", pattern)
        # Q1* means the columns of Q1, rather than those of Q10 too.
        narrow = re.sub(r"(?<=[0-9])\.\*", "(?![0-9]).*", pattern)
        question = re.escape(name) + r"(?:_| ?\[| [-\u2013] |: ).*"
        for regex in (re.escape(name), narrow, pattern, question):
            fits = re.compile(regex, re.IGNORECASE | re.DOTALL).fullmatch
            if found := [c for c in columns if fits(c.title) or (c.group and fits(c.group))]:
                return found
        titles = list(dict.fromkeys(t for c in columns for t in (c.group, c.title) if t))
        raise self.error(
            Option(option),
            f" names {shown(name)}, but the columns are {listed(titles)}.",
            did_you_mean(name, titles),
            f' For the column in that position, write "#{name}".' if match else "",
        )

    @property
    def takes_numbers(self) -> bool:
        return not any(map(str.isdecimal, self._by_title))

    def name_of(self, column: Column) -> str | int:
        """Return what the user can pass to name just this column."""
        if self._by_title.get(column.title) == [column] and len(column.title) <= _MAX_QUOTED:
            return column.title
        number = self.grid.number[column]
        return number if self.takes_numbers else f"#{number}"

    def _all(self, names: Iterable[str], option: str) -> list[Column]:
        return list(dict.fromkeys(c for name in names for c in self.find(name, option)))

    def is_open(self, doubt: Doubt) -> bool:
        """Return whether the user passed none of the options that settle a doubt."""
        given = ((getattr(self.options, name), value) for name, value in doubt.settled_by)
        return not any(own if value is ... else own == value for own, value in given)

    def headed(self, names: Collection[str], among: Iterable[Column] | None = None) -> list[Column]:
        """Return the columns, by default the free ones, whose headings are among `names`."""
        return [c for c in (self.free if among is None else among) if heading_key(c.title) in names]

    def _is_word(self, text: str) -> bool:
        return not self.is_blank(text) and not known.is_overvote(text)

    def _filled(self, column: Column) -> list[str]:
        """Return some of a column's distinct cells that are not blank."""
        return list(filter(self._is_word, column.texts[:_CELLS_JUDGED]))

    def _is_text(self, column: Column) -> bool:
        filled = self.filled(column)
        return 2 * sum(map(known.is_numeric, filled)) < len(filled)

    def is_numbers(self, column: Column) -> bool:
        return bool(self.filled(column)) and not self.is_text(column)

    def is_whole(self, column: Column) -> bool:
        return all(map(str.isdecimal, self.filled(column)))

    def are_nodes(self, texts: Collection[str]) -> bool:
        """Return whether most of the texts are nodes of the user's tree."""
        return 2 * sum(map(self.options.is_node, texts)) > len(texts)

    def has_nodes(self, column: Column) -> bool:
        """Return whether a column holds the names of nodes. Numbers may match them by chance."""
        return self.is_text(column) and self.are_nodes(self.filled(column))

    def in_order(self, *columns: Column) -> bool:
        """Return whether the columns stand in this order in the table."""
        return all(self.grid.number[a] < self.grid.number[b] for a, b in pairwise(columns))

    def _words(self, column: Column) -> list[str]:
        """Return the cells of the sampled rows, with "" for every kind of blank."""
        cells = list(map(column.text, self.grid.sample))
        words = set(filter(self._is_word, set(cells)))
        return [cell if cell in words else "" for cell in cells]

    def is_row_names(self, column: Column) -> bool:
        """Return whether a column is a frame's index, or has no heading as R writes one."""
        is_first = self.grid.has_header and len(self.free) > 1 and column is self.free[0]
        return column.is_index or (is_first and not column.title)

    def number(self, text: str) -> float | None:
        """Return the number in a cell, whatever its decimal mark, or None."""
        return None if self.options.is_missing(text) else known.any_number(text)

    def numbers(self, column: Column, rows: Iterable[int]) -> list[float]:
        return [n for n in map(self.number, map(column.text, rows)) if n is not None]

    def whole_column(self, column: Column) -> list[float]:
        """Return a column's numbers, or only a sample if that shows that they are not ranks."""
        sample, size = self.numbers(column, self.grid.sample), len(self.grid)
        are_possible = all(number <= size and not 2 * number % 1 for number in sample)
        is_varied = len(column.texts) * _MAX_TIED > size
        return self.numbers(column, range(size)) if are_possible and is_varied else sample

    def word_rows(self, columns: Sequence[Column]) -> list[list[str]]:
        """Return the sampled rows, without their blanks."""
        return [list(filter(None, row)) for row in zip(*map(self.words, columns), strict=True)]

    def number_rows(self, columns: Sequence[Column]) -> list[list[float]]:
        """Return the numbers in the sampled rows."""
        rows = self.word_rows(columns)
        return [[n for n in map(known.any_number, row) if n is not None] for row in rows]


def other_than(columns: Iterable[Column], others: Iterable[Column | None]) -> list[Column]:
    taken = set(others)
    return [column for column in columns if column not in taken]


def is_literal(grid: Grid) -> bool:
    """Return whether `write_rankings` marked the table, so that no word has a special meaning."""
    return grid.declared is not None or grid.columns[-1].title.startswith(f"{known.RANK_OF} [")
