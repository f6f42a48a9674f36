"""Split the body of delimited text into columns.

PyArrow splits a large, regular table on all cores. Any other table is split in Python, a block of
lines at a time. Both routes give the same columns, and have the same limits.
"""

import csv
import re
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import repeat, zip_longest
from typing import Any

from nx_ytree._routes import log_route
from nx_ytree.readwrite.rankings.table.grid import Column, encoded, numbering, packed
from nx_ytree.readwrite.text.source import MAX_SIZE, Source, check_size
from nx_ytree.readwrite.text.tables import parse_blocks, text_blocks, tidy_cell

MIN_CHARACTERS = 2**22  # With fewer, importing PyArrow takes longer than splitting in Python.
_BLOCK_BYTES = 2**21
# A cell of several lines, or a quote after spaces, which opens a cell only for Python's parser.
_IRREGULAR = re.compile('\n|\0 +"')

RawColumn = tuple[list[str], Sequence[int]]  # Distinct cells by first appearance, and row codes.
_Block = tuple[Sequence[Sequence[str]], Sequence[int]]  # Columns of cells, and each row's line.


def regular_columns(text: str, delimiter: str, start: int) -> list[RawColumn] | None:
    """Split from an offset on. Return None unless all lines are rows of the same width."""
    if len(text) < MIN_CHARACTERS or delimiter not in ",;\t|" or not find_spec("pyarrow"):
        return None
    import pyarrow as pa
    from pyarrow import csv

    # With a last newline, a quote that is never closed shows as a cell of several lines.
    text = text if text.endswith("\n") else text + "\n"
    max_columns = text.count(delimiter, start, text.index("\n", start)) + 1
    coded = pa.dictionary(pa.int32(), pa.string())
    try:
        data = pa.py_buffer(text.encode())
        table = csv.read_csv(
            pa.BufferReader(data[len(text[:start].encode()) :]),
            csv.ReadOptions(autogenerate_column_names=True, block_size=_BLOCK_BYTES),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(
                check_utf8=False, column_types={f"f{at}": coded for at in range(max_columns)}
            ),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    if table.num_columns > max_columns:  # The first row runs over several lines.
        return None
    columns = [_raw_column(column.combine_chunks()) for column in table.columns]
    if '"' in text and any(_IRREGULAR.search("\0".join(["", *cells])) for cells, _ in columns):
        return None
    log_route("A large table", "arrow")
    return columns


def _raw_column(column: Any) -> RawColumn:
    cells = column.dictionary.to_pylist()
    if len(cells) <= 256:
        return cells, bytes(column.indices.cast("uint8").buffers()[1][: len(column)])
    return cells, array("i", bytes(column.indices.buffers()[1][: 4 * len(column)]))


def split_columns(source: Source, delimiter: str, line: int) -> tuple[list[Column], Sequence[int]]:
    """Return the columns from a line on, and the line of each row."""
    start = 0
    for _ in range(line - 1):
        start = source.text.index("\n", start) + 1
    if regular := regular_columns(source.text, delimiter, start):
        columns = [_tidy_column(source, line, *raw) for raw in regular]
        return columns, range(line, line + len(regular[0][1]))
    numbers: list[defaultdict[str, int]] = []
    codes: list[list[int]] = []
    blocks: list[Sequence[int]] = []
    rows = 0
    for block, lines in _blocks(source, delimiter, start, line):
        # Short rows are padded, so the widest row decides. Few tables need their lines counted.
        if len(block) > len(codes) and len(block) * len(source.text) > MAX_SIZE["cells"]:
            check_size(source.name, len(block) * source.text.count("\n", start), "cells")
        while len(codes) < len(block):
            numbers.append(numbering())
            codes.append([numbers[-1][""]] * rows if rows else [])
        blank = [""] * len(lines)
        for number, own, cells in zip_longest(numbers, codes, block):
            own.extend(map(number.__getitem__, cells or blank))
        blocks.append(lines)
        rows += len(lines)
    all_lines: Sequence[int] = range(line, line + rows)
    if not all(isinstance(lines, range) for lines in blocks):
        all_lines = array("q", (line for lines in blocks for line in lines))
    return list(map(partial(_tidy_column, source, line), map(list, numbers), codes)), all_lines


def _tidy_column(source: Source, line: int, raw: list[str], codes: Sequence[int]) -> Column:
    joined, limit = "".join(raw), csv.field_size_limit()
    if len(joined) > limit and len(longest := max(raw, key=len)) > limit:
        raise source.error(
            line + codes.index(raw.index(longest)), f"field larger than field limit ({limit})."
        )
    is_plain = joined.isascii() and "'" not in joined
    texts = list(map(str.strip if is_plain else tidy_cell, raw))
    if texts == raw:
        return Column(texts, packed(codes, len(texts)))
    texts, merged = encoded(texts)
    return Column(texts, packed(map(merged.__getitem__, codes), len(texts)))


def _blocks(source: Source, delimiter: str, start: int, line: int) -> Iterator[_Block]:
    """Split a block at once while it has no quotes, which is faster, and parse the rest."""
    for block in text_blocks(source.text, start):
        if '"' in block or delimiter == " ":
            break
        rows = block.count("\n") + 1
        # With a newline as a cell after each row, the cells can be dealt out to the columns.
        cells = block.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
        step, rest = divmod(len(cells) + 1, rows)
        if rest == 0 and cells[step - 1 :: step].count("\n") == rows - 1:
            yield [cells[column::step] for column in range(step - 1)], range(line, line + rows)
        else:
            split = list(map(str.split, block.split("\n"), repeat(delimiter)))
            yield _transposed(source, split), range(line, line + rows)
        start, line = start + len(block) + 1, line + rows
    for parsed, lines in parse_blocks(source, delimiter, start, line):
        yield _transposed(source, parsed), lines


def _transposed(source: Source, rows: list[list[str]]) -> list[tuple[str, ...]]:
    check_size(source.name, len(rows) * max(map(len, rows), default=0), "cells")
    return list(zip_longest(*rows, fillvalue=""))
