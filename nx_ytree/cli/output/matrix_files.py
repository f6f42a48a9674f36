"""Writes a distance matrix as a .npy file, a table or JSON.

For output to a file, the values are computed into a memory-mapped file, so the matrix may be larger
than memory.
"""

import errno
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TextIO, TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from nx_ytree.cli.output.console import as_json, note, print_document, progress_bar
from nx_ytree.cli.output.formatting import escape_controls, measure_name
from nx_ytree.exceptions import TooLargeError
from nx_ytree.readwrite.text.output import atomic_path
from nx_ytree.readwrite.text.tables import table_lines

Array: TypeAlias = NDArray[Any]

# The prefix that marks a cell of a table as a bound rather than a distance.
MARKS = {"lower": ">=", "upper": "<="}


@attrs.frozen
class Matrix:
    """A distance matrix that has not been computed yet.

    Attributes
    ----------
    rows, others : sequence
        The names of the rows and the columns. If `others` is None, the columns are the same as
        the rows, and the values are in SciPy's condensed form.
    bound : str or None
        "lower" or "upper" if every value is that bound.
    fallback : str or None
        The bound that replaces any distance that is too expensive to compute.
    dtype : numpy.dtype
        The type of the values.
    compute : callable
        Takes the array to fill, or None to allocate one. Returns the values and, if there is a
        fallback, a boolean array of the same shape that says which of them are exact.
    """

    rows: Sequence[Hashable]
    others: Sequence[Hashable] | None
    bound: str | None
    fallback: str | None
    dtype: np.dtype[Any]
    compute: Callable[[Array | None], tuple[Array, Array | None]]

    @property
    def columns(self) -> Sequence[Hashable]:
        return self.rows if self.others is None else self.others

    @property
    def shape(self) -> tuple[int, ...]:
        if self.others is None:
            return (math.comb(len(self.rows), 2),)
        return len(self.rows), len(self.others)

    @property
    def size(self) -> int:
        return math.prod(self.shape)


def write_npy(matrix: Matrix, path: str) -> None:
    """Compute the matrix directly into a .npy file. A fallback adds the file at `marks_path`."""
    dtype = matrix.dtype
    if dtype.hasobject:
        dtype = np.dtype(np.float64)
        note(
            "A .npy file cannot hold fractions or very large integers, so these are rounded to "
            "floats. A .csv file keeps them exact."
        )
    header = {"descr": dtype.str, "fortran_order": False, "shape": matrix.shape}
    with atomic_path(path) as temporary, open(temporary, "rb+") as file:
        _check_disk_space(temporary, matrix.size * dtype.itemsize, matrix)
        np.lib.format.write_array_header_1_0(file, header)
        out = _memory_map(file, matrix.shape, dtype)
        _, is_exact = matrix.compute(out)
        if isinstance(out, np.memmap):
            out.flush()
        if is_exact is not None:
            with atomic_path(marks_path(path)) as marks, open(marks, "wb") as marks_file:
                np.save(marks_file, is_exact)


def marks_path(path: str) -> str:
    """Return the path of the file that says which values of a .npy matrix are exact."""
    return f"{os.path.splitext(path)[0]}.is_exact.npy"


def write_table(matrix: Matrix, path: str, delimiter: str) -> None:
    """Compute the matrix, and write it as a full table with row and column names."""
    with atomic_path(path) as temporary, _scratch_array(matrix, temporary) as out:
        values, is_exact = matrix.compute(out)
        with (
            open(temporary, "w", encoding="utf-8", newline="") as file,
            progress_bar("rows") as progress,
        ):
            for done, line in enumerate(_table_lines(matrix, values, is_exact, delimiter, str)):
                file.write(line)
                if progress:
                    progress(done, len(matrix.rows))


def print_table(matrix: Matrix) -> None:
    """Compute the matrix, and print it as CSV."""
    format_name = (lambda name: escape_controls(str(name))) if sys.stdout.isatty() else str
    print_document(_table_lines(matrix, *matrix.compute(None), ",", format_name))


def print_json(matrix: Matrix, stream: TextIO, extra: Mapping[str, object]) -> None:
    """Compute the matrix, and write it row by row as one JSON object that includes `extra`."""
    values, is_exact = matrix.compute(None)
    head = {"bound": matrix.bound, **extra, "rows": matrix.rows, "columns": matrix.columns}
    tables = {"distances": _square_rows(matrix, values, 0)}
    if is_exact is not None:
        tables["is_exact"] = _square_rows(matrix, is_exact, True)
    stream.write(as_json(head)[:-1])  # Without the closing brace.
    for key, rows in tables.items():
        stream.write(f', "{key}": [')
        stream.writelines((", " if index else "") + as_json(row) for index, row in enumerate(rows))
        stream.write("]")
    stream.write("}\n")


def _table_lines(
    matrix: Matrix,
    values: Array,
    is_exact: Array | None,
    delimiter: str,
    format_name: Callable[[Hashable], str],
) -> Iterator[str]:
    """Yield the lines of the table. `format_name` converts a row or column name to text."""
    yield from table_lines(
        [[measure_name(matrix.bound), *map(format_name, matrix.columns)]], delimiter
    )
    for name, cells in zip(matrix.rows, _cells(matrix, values, is_exact), strict=True):
        # Only the name can need quoting or escaping, so the numbers bypass the slower CSV writer.
        start = "".join(table_lines([[format_name(name), ""]], delimiter))
        content = start.rstrip("\r\n")
        yield content + delimiter.join(cells) + start[len(content) :]


def _cells(matrix: Matrix, values: Array, is_exact: Array | None) -> Iterator[Iterable[str]]:
    """Yield the text of each row's cells, with a mark before each value that is only a bound."""
    rows = _square_rows(matrix, values, 0)
    if is_exact is None or matrix.fallback is None:
        yield from (map(str, row) for row in rows)
        return
    mark = MARKS[matrix.fallback]
    for row, flags in zip(rows, _square_rows(matrix, is_exact, True), strict=True):
        yield (f"{'' if flag else mark}{value}" for value, flag in zip(row, flags, strict=True))


def _square_rows(matrix: Matrix, values: Array, diagonal: int) -> Iterator[list[float]]:
    """Yield the rows of the full matrix one at a time, expanding a condensed matrix."""
    values = np.asarray(values)
    if matrix.others is not None:
        yield from (row.tolist() for row in values)
        return
    size = len(matrix.rows)
    rows = np.arange(size)
    offsets = rows * (2 * size - rows - 3) // 2 - 1  # Pair (i, j) is at offsets[i] + j.
    middle = np.full(1, diagonal, values.dtype).tolist()
    for row, offset in enumerate(offsets.tolist()):
        before, after = values[offsets[:row] + row], values[offset + row + 1 : offset + size]
        yield before.tolist() + middle + after.tolist()


@contextmanager
def _scratch_array(matrix: Matrix, table: Path) -> Iterator[Array | None]:
    """Yield a temporary memory-mapped array for the values, in the same folder as `table`.

    A row of the full table needs values from all over the condensed matrix, so they must all be
    computed first. Yields None for Python objects, which cannot be mapped.
    """
    min_text_bytes = 2 * len(matrix.rows) * len(matrix.columns)
    if matrix.dtype.hasobject:
        _check_disk_space(table, min_text_bytes, matrix)
        yield None
        return
    _check_disk_space(table, min_text_bytes + matrix.size * matrix.dtype.itemsize, matrix)
    with tempfile.TemporaryFile(dir=table.parent) as file:
        yield _memory_map(file, matrix.shape, matrix.dtype)


def _memory_map(file: IO[bytes], shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """Extend the file from its current position, and map the new part as an array."""
    file.flush()
    start, length = file.tell(), math.prod(shape) * dtype.itemsize
    if not length:
        return np.empty(shape, dtype)
    # Writing to a mapping on a full disk kills the process, so reserve the space first.
    try:
        os.posix_fallocate(file.fileno(), start, length)
    except AttributeError:
        pass  # Not on macOS or Windows.
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):
            raise
    return np.memmap(file, dtype, "r+", start, shape)  # type: ignore[call-overload,no-any-return,unused-ignore]


def _check_disk_space(file: Path, needed: int, matrix: Matrix) -> None:
    if needed > (free := shutil.disk_usage(file.parent).free):
        raise TooLargeError(
            f"The {matrix.size:,} distances need at least {_format_bytes(needed)} on disk, and "
            f"{_format_bytes(free)} is free. Give -o a file on a larger disk, use fewer rankings, "
            "or use nx-ytree nearest, which needs no matrix."
        )


def _format_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"
