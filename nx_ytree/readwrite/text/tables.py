"""Delimited text as rows of tidy cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from types import SimpleNamespace
from typing import NamedTuple

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._options import bad_option
from nx_ytree._remedies import Option, Part
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.labels import tidy
from nx_ytree.readwrite.text.numbers import decimal_mark, is_number
from nx_ytree.readwrite.text.output import restored_cell, safe_cell
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import MOST, Source, check_size

_SAMPLE = 200  # The rows that decide the delimiter and the title.
_LONGEST_TITLE = 30
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]  # Never empty, and the last is never blank.

    def get(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@attrs.frozen
class TableOptions:
    """What the user says of a table; None leaves it to be detected."""

    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None

    def __attrs_post_init__(self) -> None:
        mark = self.delimiter
        if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
            raise bad_option("delimiter", 'one character, such as ";"', mark)
        if self.decimal not in (None, ".", ","):
            raise bad_option("decimal", '"." or ","', self.decimal)
        if self.header is not None and not isinstance(self.header, bool):
            raise bad_option("header", "True, False or None", self.header)


@attrs.frozen
class Table:
    source: Source
    rows: list[Row]  # Never empty.
    delimiter: str
    options: TableOptions
    margin: int = 0  # The blank columns on the left, which the rows lack.

    def decimal_mark(self, cells: Iterable[tuple[int, str]]) -> str:
        return self.options.decimal or decimal_mark(self.source, cells, self.delimiter)

    def check_width(self, rows: Iterable[Row], width: int) -> None:
        for row in rows:
            if len(row.cells) > width:
                raise self.source.error(
                    row.line,
                    f"found {len(row.cells)} cells in a table of {width} columns: "
                    f"{listed(row.cells)}. Put double quotes around a name or number that holds "
                    f"{shown(self.delimiter)}.",
                )

    def named(self, header: Row, name: str, option: str) -> list[int]:
        """The columns that the user named in an option: as spelt, or else in any case."""
        wanted = tidy(str(name))
        for fold in (str, str.casefold):
            if found := [i for i, cell in enumerate(header.cells) if fold(cell) == fold(wanted)]:
                return found
        raise self.source.error(
            header.line,
            Option(option),
            f" names {shown(name)}, but the columns are {listed(header.cells)}.",
            did_you_mean(name, header.cells),
        )

    def only_column(self, header: Row, names: Collection[str], advice: Part) -> int | None:
        """The column with one of these headings, if there is one."""
        found = columns_named(header, names)
        if len(found) > 1:
            raise self.source.error(
                header.line,
                f"the columns {listed([header.cells[i] for i in found], ' and ')} seem to mean "
                "the same. ",
                advice,
            )
        return found[0] if found else None


@lru_cache(maxsize=4096)
def heading(cell: str) -> str:
    """A heading without its case, punctuation or unit: "Branch length (my)" is "branchlength"."""
    return re.sub(r"[\W_]", "", re.split(r"(?<=\w)\s?[(\[]", cell, maxsplit=1)[0]).casefold()


def columns_named(header: Row, names: Collection[str]) -> list[int]:
    return [column for column, cell in enumerate(header.cells) if heading(cell) in names]


def read_table(source: Source, options: TableOptions, most_rows: int | None = None) -> Table:
    """The rows that are not blank, without the blank columns on either side."""
    text, delimiter = source.text, options.delimiter if source.sheet is None else ","
    if declared := _DECLARED.match(text):  # Excel's way of naming the delimiter.
        text = text[declared.end() - 1 :]
        delimiter = delimiter or declared[1].replace('"', ",")
    delimiter = delimiter or _detect_delimiter(source, text)
    if len(text) > MOST["cells"]:
        check_size(source.name, text.count(delimiter), "cells")
    rows = list(islice(_rows(source, text, delimiter), most_rows))
    if not rows:
        raise FormatError(f"{source.name} is empty.")
    if margin := min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows):
        rows = [Row(line, cells[margin:]) for line, cells in rows]
    return Table(source, rows, delimiter, options, margin)


def tidy_cell(raw: str) -> str:
    return tidy(restored_cell(tidy(raw)))


class _TidyCells(dict[str, str]):
    """Tidies each distinct cell once, and lets equal cells share their memory."""

    def __missing__(self, raw: str) -> str:
        self[raw] = cell = tidy_cell(raw)
        return cell


def _rows(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
            yield match[0]
        ended = True

    # Strict mode would refuse a space after a closing quote.
    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    tidied, line = _TidyCells().__getitem__, 1
    try:
        for raw in reader:
            if ended:
                raise source.error(line, "a double quote opens here and is never closed.")
            cells = list(map(tidied, raw))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"{error}. Is a double quote left open?") from None


def _detect_delimiter(source: Source, text: str) -> str:
    """The delimiter that splits the most rows. Of equals, the rarest in names and numbers."""

    split_lines: dict[str, set[int]] = {}

    def score(delimiter: str) -> tuple[bool, bool, int]:
        rows: list[Row] = []
        with suppress(FormatError):  # Reading the file reports it.
            rows.extend(islice(_rows(source, text, delimiter), _SAMPLE))
        split = [row for row in rows if len(row.cells) > 1]
        split_lines[delimiter] = {row.line for row in split}
        # A wrong delimiter leaves the quotes of the right one inside the cells.
        torn = any(re.search(r'[,;\t|]\s?"', cell) for row in split for cell in row.cells)
        return 2 * len(split) >= len(rows) > 0, bool(split) and not torn, len(split)

    scores = {mark: score(mark) for mark in "\t;,|" if mark in text}
    best = max(scores, key=scores.__getitem__, default=",")
    if best in scores and scores[best][2]:
        for mark in "\t;":
            own, rival = split_lines.get(mark, set()), split_lines[best]
            # Commas in a title and in numbers may outnumber the rows of the table itself.
            if own - rival and scores[mark][1] and max(rival - own, default=0) < min(own):
                return mark if scores[mark][0] else best
        return best
    if " > " in text:
        return ">"
    return "," if suffix_of(source.name) in (".csv", ".tsv") else " "


def without_title(
    rows: Sequence[Row],
    is_header: Callable[[Row], bool],
    is_name: Callable[[str], bool] = lambda cell: False,
) -> list[Row]:
    """The rows from the header on, or from the first row of data if no header is recognised.

    A row is never taken for a title if it holds a known name, or a word that recurs below it.
    """
    sample = rows[:_SAMPLE]
    widths = Counter(len(row.cells) for row in sample if len(row.cells) > 1)
    if not widths:
        return list(rows)
    usual = max(widths, key=lambda width: (widths[width], width))
    plain_title = 0
    for at, row in enumerate(sample[:_LONGEST_TITLE]):
        if len(row.cells) >= usual and is_header(row):
            return list(rows[at:])
        filled = [cell for cell in row.cells if cell]
        words = {cell for cell in filled if not is_number(cell)}
        recurs = any(not words.isdisjoint(later.cells) for later in islice(rows, at + 1, None))
        if not words or recurs or any(map(is_name, words)):
            break
        if at == plain_title and (len(filled) == 1 or filled[0].startswith("# ")):
            plain_title += 1
        elif len(row.cells) >= usual > 2 and len(words) < len(filled):
            break
    return list(rows[plain_title:] or rows)


def table_lines(rows: Iterable[Iterable[object]], delimiter: str) -> Iterator[str]:
    """Rows as delimited text in which no cell is a formula."""
    plain = csv.writer(_ECHO, delimiter=delimiter, lineterminator="\n")
    quoted = csv.writer(_ECHO, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = list(map(safe_cell, row))
        if max(map(len, cells)) > csv.field_size_limit():
            raise FormatError(f"{shown(max(cells, key=len))} is too long for a cell. Write JSON.")
        # A spreadsheet set to another delimiter would otherwise start a new cell there.
        marks = r"[,;\t|]" if len(cells) > 1 else r"[,;\t| >]"  # One column shows no delimiter.
        yield (quoted if re.search(marks, "".join(cells)) else plain).writerow(cells)


_ECHO = SimpleNamespace(write=str)  # `writerow` returns what `write` does.
