"""Splits a large, regular table into coded columns with PyArrow's parser, on all cores."""

import re
from array import array
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from nx_ytree.engine.routes import note_route
from nx_ytree.readwrite.text.limits import MOST

FEWEST_CHARACTERS = 2**22  # With fewer, importing PyArrow takes longer than splitting in Python.
_BLOCK_BYTES = 2**21
# A cell of several lines, or a quote after spaces, which opens a cell only for Python's parser.
_IRREGULAR = re.compile('\n|\0 +"')

RawColumn = tuple[list[str], Sequence[int]]  # Distinct cells by first appearance, and row codes.


def regular_columns(text: str, delimiter: str, start: int) -> list[RawColumn] | None:
    """Those from an offset on. None unless each line is one row, and all are equally wide."""
    if len(text) < FEWEST_CHARACTERS or delimiter not in ",;\t|" or not find_spec("pyarrow"):
        return None
    if len(text) > MOST["cells"] and text.count(delimiter) + text.count("\n") > MOST["cells"]:
        return None
    import pyarrow as pa
    from pyarrow import csv

    # With a last newline, a quote that is never closed shows as a cell of several lines.
    text = text if text.endswith("\n") else text + "\n"
    most_columns = text.count(delimiter, start, text.index("\n", start)) + 1
    coded = pa.dictionary(pa.int32(), pa.string())
    try:
        data = pa.py_buffer(text.encode())
        table = csv.read_csv(
            pa.BufferReader(data[len(text[:start].encode()) :]),
            csv.ReadOptions(autogenerate_column_names=True, block_size=_BLOCK_BYTES),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            csv.ConvertOptions(
                check_utf8=False, column_types={f"f{at}": coded for at in range(most_columns)}
            ),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    if table.num_columns > most_columns:  # The first row runs over several lines.
        return None
    columns = [_raw_column(column.combine_chunks()) for column in table.columns]
    if '"' in text and any(_IRREGULAR.search("\0".join(["", *cells])) for cells, _ in columns):
        return None
    note_route("A large table", "arrow")
    return columns


def _raw_column(column: Any) -> RawColumn:
    cells = column.dictionary.to_pylist()
    if len(cells) <= 256:
        return cells, bytes(column.indices.cast("uint8").buffers()[1][: len(column)])
    return cells, array("i", bytes(column.indices.buffers()[1][: 4 * len(column)]))
