"""The body of delimited text as columns, a block of lines at a time."""

import csv
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import repeat, starmap, zip_longest

from nx_ytree.readwrite.rankings.table.arrow import regular_columns
from nx_ytree.readwrite.rankings.table.grid import Column, encoded, numbering, packed
from nx_ytree.readwrite.text.limits import check_size
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import tidy_cell

_BLOCK = 2**16  # Characters. Its cells stay in the processor's cache.

_Block = tuple[Sequence[Sequence[str]], Sequence[int]]  # Columns of cells, and each row's line.


def split_columns(source: Source, delimiter: str, line: int) -> tuple[list[Column], Sequence[int]]:
    """The columns from a line on, and the line of each row."""
    start = 0
    for _ in range(line - 1):
        start = source.text.index("\n", start) + 1
    if regular := regular_columns(source.text, delimiter, start):
        return list(starmap(_tidy_column, regular)), range(line, line + len(regular[0][1]))
    numbers: list[defaultdict[str, int]] = []
    codes: list[list[int]] = []
    blocks: list[Sequence[int]] = []
    rows = 0
    for columns, lines in _blocks(source, delimiter, start, line):
        check_size(source.name, (rows + len(lines)) * max(len(columns), len(codes)), "cells")
        while len(codes) < len(columns):
            numbers.append(numbering())
            codes.append([numbers[-1][""]] * rows if rows else [])
        blank = [""] * len(lines)
        for number, own, cells in zip_longest(numbers, codes, columns):
            own.extend(map(number.__getitem__, cells or blank))
        blocks.append(lines)
        rows += len(lines)
    all_lines: Sequence[int] = range(line, line + rows)
    if not all(isinstance(lines, range) for lines in blocks):
        all_lines = array("q", (line for lines in blocks for line in lines))
    return list(map(_tidy_column, map(list, numbers), codes)), all_lines


def _tidy_column(raw: list[str], codes: Sequence[int]) -> Column:
    joined = "".join(raw)
    is_plain = joined.isascii() and "'" not in joined
    texts = list(map(str.strip if is_plain else tidy_cell, raw))
    if texts == raw:
        return Column(texts, packed(codes, len(texts)))
    texts, merged = encoded(texts)
    return Column(texts, packed(map(merged.__getitem__, codes), len(texts)))


def _blocks(source: Source, delimiter: str, start: int, line: int) -> Iterator[_Block]:
    text = source.text
    stop = len(text)
    while stop > start and text[stop - 1] == "\n":
        stop -= 1
    size = usual = max(_BLOCK, 64 * (text.find("\n", start) - start))
    while start < stop:
        end = text.find("\n", start + size, stop)
        part = text[start : stop if end < 0 else end]
        if '"' in part or delimiter == " ":
            block = _quoted_block(source, part, delimiter, line, is_last=end < 0)
        else:
            block = _plain_block(source, part, delimiter, line)
        if block is None:
            size *= 2
            continue
        yield block
        line += len(block[1]) if isinstance(block[1], range) else part.count("\n") + 1
        start, size = start + len(part) + 1, usual


def _plain_block(source: Source, part: str, delimiter: str, line: int) -> _Block:
    """All cells are split at once, with a newline as a cell after each row, and then dealt out."""
    rows = part.count("\n") + 1
    cells = part.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    width = (len(cells) + 1) // rows - 1
    if (width + 1) * rows != len(cells) + 1 or cells[width :: width + 1].count("\n") != rows - 1:
        return _transposed(source, list(map(str.split, part.split("\n"), repeat(delimiter))), line)
    return [cells[column :: width + 1] for column in range(width)], range(line, line + rows)


def _quoted_block(
    source: Source, part: str, delimiter: str, line: int, *, is_last: bool
) -> _Block | None:
    """None if the block ends inside a cell. Otherwise a blank line after it is an empty row."""
    lines = [text + "\n" for text in part.split("\n")] + ["\n"]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
        fault = "a double quote opens here and is never closed." if rows[-1] else None
    except csv.Error as error:
        rows.append([])
        fault, is_last = f"{error}. Is a double quote left open?", True
    rows.pop()
    if fault is None and len(rows) == len(lines) - 1:
        return _transposed(source, rows, line)
    starts = [line]
    for row in rows:
        starts.append(starts[-1] + 1 + "".join(row).count("\n"))
    if fault and is_last:
        raise source.error(starts[-1], fault)
    return None if fault else (_transposed(source, rows, line)[0], starts[:-1])


def _transposed(source: Source, rows: list[list[str]], line: int) -> _Block:
    check_size(source.name, len(rows) * max(map(len, rows)), "cells")
    return list(zip_longest(*rows, fillvalue="")), range(line, line + len(rows))
