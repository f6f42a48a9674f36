"""Read and write delimited text (CSV and similar), and detect its delimiter and title rows."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from io import StringIO
from itertools import accumulate, chain, islice, pairwise
from types import SimpleNamespace
from typing import NamedTuple

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._options import bad_option
from nx_ytree._remedies import Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.labels import normalise_text
from nx_ytree.readwrite.text.numbers import decimal_mark, is_number
from nx_ytree.readwrite.text.output import restored_cell, safe_cell
from nx_ytree.readwrite.text.paths import suffix_of
from nx_ytree.readwrite.text.source import MAX_SIZE, Source, check_size

_SAMPLE_ROWS = 200  # The delimiter and the title are detected from this many rows.
_MAX_TITLE_ROWS = 30
_BLOCK, _BLOCK_ROWS = 2**16, 500  # The cells of so many characters or rows stay in the cache.
# Excel names the delimiter in a first line such as "sep=;".
_DELIMITER_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)

# In lower case. Among names, any of these could also be a name, as NA is for Namibia.
MISSING_WORDS = frozenset(
    {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "#null!", "none", "nil", "blank", "nr"}
    | {"-", "--", "---", "\u2013", "\u2014", ".", "?", "missing", "skip", "empty"}
)

# A file whose `write` returns its text, so that `csv.writer.writerow` returns the line.
_ECHO_FILE = SimpleNamespace(write=str)


class Row(NamedTuple):
    """A row of a table, with the number of the line on which it starts."""

    line: int
    cells: list[str]  # Never empty, and the last is never blank.

    def get(self, column: int | None) -> str:
        """Return the cell in `column`, or "" if the row is shorter or `column` is None."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@attrs.frozen
class TableOptions:
    """The user's options for a table. None means that the value is detected."""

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
    """The rows of a delimited file that are not blank, including any title and header."""

    source: Source
    rows: list[Row]  # Never empty.
    delimiter: str
    options: TableOptions
    margin: int = 0  # The number of blank columns that were removed on the left.

    def decimal_mark(self, cells: Iterable[tuple[int, str]]) -> str:
        """Return the user's decimal mark, or detect it from (line, text) pairs."""
        return self.options.decimal or decimal_mark(self.source, cells, self.delimiter)

    def check_width(self, rows: Iterable[Row], width: int) -> None:
        """Raise an error if a row has more than `width` cells."""
        for row in rows:
            if len(row.cells) > width:
                raise self.source.error(
                    row.line,
                    f"found {len(row.cells)} cells in a table of {width} columns: "
                    f"{listed(row.cells)}. Put double quotes around a name or number that holds "
                    f"{shown(self.delimiter)}.",
                )

    def named(self, header: Row, name: str, option: str) -> list[int]:
        """Return the columns headed `name`, which the user gave in `option`.

        Case is ignored only if there is no exact match. Raises an error if nothing matches.
        """
        wanted = normalise_text(str(name))
        for fold in (str, str.casefold):
            if found := [i for i, cell in enumerate(header.cells) if fold(cell) == fold(wanted)]:
                return found
        raise self.source.error(
            header.line,
            Option(option),
            f" names {shown(name)}, but the columns are {listed(header.cells)}.",
            did_you_mean(name, header.cells),
        )


def read_table(source: Source, options: TableOptions, max_rows: int | None = None) -> Table:
    """Split text into rows of tidied cells, without blank rows or blank outer columns."""
    text, delimiter = source.text, options.delimiter if source.sheet is None else ","
    if declared := _DELIMITER_LINE.match(text):
        delimiter = delimiter or declared[1].replace('"', ",")
    start = declared.end() - 1 if declared else 0
    delimiter = delimiter or _detect_delimiter(source)
    if len(text) > MAX_SIZE["cells"]:
        check_size(source.name, text.count(delimiter) + text.count("\n"), "cells")
    rows = list(islice(_parse_rows(source, delimiter, start), max_rows))
    if not rows:
        raise FormatError(f"{source.name} is empty.")
    if margin := min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows):
        rows = [Row(line, cells[margin:]) for line, cells in rows]
    return Table(source, rows, delimiter, options, margin)


def is_missing_word(cell: str) -> bool:
    """Return whether a cell is blank, or is a word for a missing value, such as NA."""
    return not cell or cell.casefold() in MISSING_WORDS


def find_title(
    rows: Sequence[Row],
    is_header: Callable[[Row], bool],
    is_name: Callable[[str], bool] = lambda cell: False,
) -> list[Row]:
    """Return the rows above the header, or above the data if there is no header.

    A row is never a title if it has the shape of the data below it, unless a blank line sets it
    apart. Nor is a row with a word that appears again below it, or for which `is_name` is true.
    The caller must report the title with `title_warning`.
    """
    sample = rows[:_SAMPLE_ROWS]
    widths = Counter(len(row.cells) for row in sample if len(row.cells) > 1)
    if not widths:
        return []
    width = max(widths, key=lambda width: (widths[width], width))
    shapes = Counter(tuple(map(is_number, row.cells)) for row in sample if len(row.cells) == width)
    shape = max(reversed(shapes), key=shapes.__getitem__)
    spacing = min((after.line - row.line for row, after in pairwise(sample)), default=1)
    remarks = 0  # The rows that are a title even if no header follows.
    for index, (row, after) in enumerate(pairwise([*sample[:_MAX_TITLE_ROWS], sample[-1]])):
        if len(row.cells) >= width and is_header(row):
            return list(rows[:index])
        filled = [cell for cell in row.cells if cell]
        words = {cell for cell in filled if not is_number(cell)}
        recurs = any(not words.isdisjoint(later.cells) for later in islice(rows, index + 1, None))
        if not words or recurs or any(map(is_name, words)):
            break
        has_shape = len(row.cells) >= width and all(
            is_missing_word(cell) or is_number(cell) == is_numeric
            for cell, is_numeric in zip(row.cells, shape, strict=False)
        )
        if index == remarks and (len(filled) == 1 or filled[0].startswith("# ")):
            remarks += 1
        elif has_shape and after.line - row.line <= spacing:
            break
    return list(rows[:remarks]) if remarks < len(rows) else []


def title_warning(source: Source, title: Sequence[Row]) -> str:
    """Return the clause that reports a skipped title, to follow the file's name in a warning."""
    first, last = title[0], title[-1]
    where = f" {first.line}" if first is last else f"s {first.line} to {last.line}"
    return (
        f"skipped {source.unit}{where} as a title: {shown(', '.join(filter(None, first.cells)))}."
    )


@lru_cache(maxsize=4096)
def heading_key(cell: str) -> str:
    """Strip a heading's case, punctuation and unit: "Branch length (my)" gives "branchlength"."""
    return re.sub(r"[\W_]", "", re.split(r"(?<=\w)\s?[(\[]", cell, maxsplit=1)[0]).casefold()


def columns_named(header: Row, names: Collection[str]) -> list[int]:
    """Return the indices of the columns whose `heading_key` is in `names`."""
    return [column for column, cell in enumerate(header.cells) if heading_key(cell) in names]


def tidy_cell(raw: str) -> str:
    """Tidy a cell's text, and remove the apostrophe that protects a formula."""
    return normalise_text(restored_cell(normalise_text(raw)))


def table_lines(rows: Iterable[Iterable[object]], delimiter: str) -> Iterator[str]:
    """Yield rows as lines of delimited text, in which no cell can run as a formula."""
    plain = csv.writer(_ECHO_FILE, delimiter=delimiter, lineterminator="\n")
    quoted = csv.writer(_ECHO_FILE, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        cells = list(map(safe_cell, row))
        if max(map(len, cells)) > csv.field_size_limit():
            raise FormatError(f"{shown(max(cells, key=len))} is too long for a cell. Write JSON.")
        # A spreadsheet set to another delimiter would otherwise start a new cell there.
        marks = r"[,;\t|]" if len(cells) > 1 else r"[,;\t| >]"  # One column shows no delimiter.
        yield (quoted if re.search(marks, "".join(cells)) else plain).writerow(cells)


def _detect_delimiter(source: Source) -> str:
    """Return the delimiter that splits the most rows of a sample.

    Ties go to the character that is least likely inside names and numbers: tab, semicolon, comma
    and bar, in that order.
    """
    text = source.text
    top = text[:_BLOCK].split("\n")
    split_lines: dict[str, set[int]] = {}

    def score(delimiter: str) -> tuple[bool, bool, int]:
        """Return whether it splits half the rows, whether it splits cleanly, and how many."""
        rows: list[Row] = []
        with suppress(FormatError):  # The error is reported when the whole file is read.
            rows.extend(islice(_parse_rows(source, delimiter, 0), _SAMPLE_ROWS))
        # Below a header, a row may have only its first cell filled in.
        is_headed = len(rows) > 1 and len(rows[0].cells) > 1
        ended = {n for n, line in enumerate(top, 1) if is_headed and line.endswith(delimiter)}
        split_rows = [row for row in rows if len(row.cells) > 1 or row.line in ended]
        split_lines[delimiter] = {row.line for row in split_rows}
        # A wrong delimiter leaves the quotes of the right one inside the cells.
        has_stray_quotes = any(
            re.search(r'[,;\t|]\s?"', cell) for row in split_rows for cell in row.cells
        )
        return (
            2 * len(split_rows) >= len(rows) > 0,
            bool(split_rows) and not has_stray_quotes,
            len(split_rows),
        )

    scores = {mark: score(mark) for mark in "\t;,|" if mark in text}
    best = max(scores, key=scores.__getitem__, default=",")
    if best in scores and scores[best][2]:
        for mark in "\t;":
            mark_lines, best_lines = split_lines.get(mark, set()), split_lines[best]
            # Commas in a title and in numbers may outnumber the rows of the table itself.
            if (
                mark_lines - best_lines
                and scores[mark][1]
                and max(best_lines - mark_lines, default=0) < min(mark_lines)
            ):
                return mark if scores[mark][0] else best
        return best
    if " > " in text:
        return ">"
    return "," if suffix_of(source.name) in (".csv", ".tsv") else " "


def _parse_rows(source: Source, delimiter: str, start: int) -> Iterator[Row]:
    """Yield the rows that are not blank, without their trailing blank cells."""
    tidied = cache(tidy_cell)  # Equal cells also share one string.
    for rows, lines in parse_blocks(source, delimiter, start, 1):
        for line, raw in zip(lines, rows, strict=True):
            cells = list(map(tidied, raw))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)


def text_blocks(text: str, start: int) -> Iterator[str]:
    """Yield the text from an offset on in blocks of whole lines, each without its last newline."""
    size, stop = max(_BLOCK, 64 * (text.find("\n", start) - start)), len(text)
    while stop > start and text[stop - 1] == "\n":
        stop -= 1
    while start < stop:
        end = text.find("\n", start + size, stop)
        yield (block := text[start : stop if end < 0 else end])
        start += len(block) + 1


def parse_blocks(
    source: Source, delimiter: str, start: int, line: int
) -> Iterator[tuple[list[list[str]], Sequence[int]]]:
    """Parse from an offset on. Yield a few hundred rows at a time, and the line of each."""
    blocks = (StringIO(block + "\n") for block in text_blocks(source.text, start))
    ending = ["\n"]  # This extra line is an empty row, unless a quote is still open.
    lines = chain(chain.from_iterable(blocks), map(ending.pop, [0]))
    # Strict mode would reject a space after a closing quote.
    reader, first_line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), line
    while ending:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, _BLOCK_ROWS))
            is_open = not ending and rows.pop()
            fault = "a double quote opens here and is never closed." if is_open else ""
        except csv.Error as error:
            fault = f"{error}. Is a double quote left open?"
        starts: Sequence[int] = range(line, line + len(rows) + 1)
        if first_line + reader.line_num - (not ending) != starts[-1]:  # A cell has several lines.
            starts = list(accumulate((1 + "".join(r).count("\n") for r in rows), initial=line))
        yield rows, starts[:-1]
        line = starts[-1]
        if fault:
            raise source.error(line, fault)
