"""Writes a matrix as it is computed: to a .npy file, a table or JSON."""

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

from nx_ytree.cli.output.console import (
    as_json,
    measure_name,
    note,
    print_document,
    printable,
    progress_bar,
)
from nx_ytree.exceptions import TooLargeError
from nx_ytree.readwrite.text.output import atomic_path
from nx_ytree.readwrite.text.tables import table_lines

Array: TypeAlias = NDArray[Any]

MARKS = {"lower": ">=", "upper": "<="}  # Before a bound that stands in for a distance.


@attrs.frozen
class Matrix:
    """A matrix that is yet to be computed."""

    rows: Sequence[Hashable]
    others: Sequence[Hashable] | None  # The columns, if they are not the rows.
    bound: str | None
    fallback: str | None  # The bound that stands in where a distance is out of reach.
    dtype: np.dtype[Any]
    # It takes `out`. With a fallback, the second array says which values are exact.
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
    dtype = matrix.dtype
    if dtype.hasobject:
        dtype = np.dtype(np.float64)
        note(
            "A .npy file cannot hold fractions or very large integers, so these are rounded to "
            "floats. A .csv file keeps them exact."
        )
    header = {"descr": dtype.str, "fortran_order": False, "shape": matrix.shape}
    with atomic_path(path) as temporary, open(temporary, "rb+") as file:
        _check_room(temporary, matrix.size * dtype.itemsize, matrix)
        np.lib.format.write_array_header_1_0(file, header)
        out = _mapped(file, matrix.shape, dtype)
        _, is_exact = matrix.compute(out)
        if isinstance(out, np.memmap):
            out.flush()
        if is_exact is not None:
            with atomic_path(marks_path(path)) as marks, open(marks, "wb") as marks_file:
                np.save(marks_file, is_exact)


def marks_path(path: str) -> str:
    """The file beside a .npy matrix that says which of its values are exact."""
    return f"{os.path.splitext(path)[0]}.is_exact.npy"


def write_table(matrix: Matrix, path: str, delimiter: str) -> None:
    with atomic_path(path) as temporary, _scratch(matrix, temporary) as out:
        values, is_exact = matrix.compute(out)
        with (
            open(temporary, "w", encoding="utf-8", newline="") as file,
            progress_bar("rows") as progress,
        ):
            for done, line in enumerate(_table(matrix, values, is_exact, delimiter, str)):
                file.write(line)
                if progress:
                    progress(done, len(matrix.rows))


def print_table(matrix: Matrix) -> None:
    text = (lambda name: printable(str(name))) if sys.stdout.isatty() else str
    print_document(_table(matrix, *matrix.compute(None), ",", text))


def print_json(matrix: Matrix, stream: TextIO, more: Mapping[str, object]) -> None:
    values, is_exact = matrix.compute(None)
    head = {"bound": matrix.bound, **more, "rows": matrix.rows, "columns": matrix.columns}
    tables = {"distances": _square_rows(matrix, values, 0)}
    if is_exact is not None:
        tables["is_exact"] = _square_rows(matrix, is_exact, True)
    stream.write(as_json(head)[:-1])
    for key, rows in tables.items():
        stream.write(f', "{key}": [')
        stream.writelines((", " if at else "") + as_json(row) for at, row in enumerate(rows))
        stream.write("]")
    stream.write("}\n")


def _table(
    matrix: Matrix,
    values: Array,
    is_exact: Array | None,
    delimiter: str,
    text: Callable[[Hashable], str],
) -> Iterator[str]:
    yield from table_lines([[measure_name(matrix.bound), *map(text, matrix.columns)]], delimiter)
    for name, cells in zip(matrix.rows, _cells(matrix, values, is_exact), strict=True):
        # Only the name can need quoting or defusing, and the numbers are far more.
        start = "".join(table_lines([[text(name), ""]], delimiter))
        content = start.rstrip("\r\n")
        yield content + delimiter.join(cells) + start[len(content) :]


def _cells(matrix: Matrix, values: Array, is_exact: Array | None) -> Iterator[Iterable[str]]:
    rows = _square_rows(matrix, values, 0)
    if is_exact is None or matrix.fallback is None:
        yield from (map(str, row) for row in rows)
        return
    mark = MARKS[matrix.fallback]
    for row, flags in zip(rows, _square_rows(matrix, is_exact, True), strict=True):
        yield (f"{'' if flag else mark}{value}" for value, flag in zip(row, flags, strict=True))


def _square_rows(matrix: Matrix, values: Array, diagonal: int) -> Iterator[list[float]]:
    """The rows of the full table, without ever holding it."""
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
def _scratch(matrix: Matrix, table: Path) -> Iterator[Array | None]:
    """Room beside a table for its numbers, as its first row and column are needed far apart."""
    text = 2 * len(matrix.rows) * len(matrix.columns)
    if matrix.dtype.hasobject:
        _check_room(table, text, matrix)
        yield None
        return
    _check_room(table, text + matrix.size * matrix.dtype.itemsize, matrix)
    with tempfile.TemporaryFile(dir=table.parent) as file:
        yield _mapped(file, matrix.shape, matrix.dtype)


def _mapped(file: IO[bytes], shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """An array that continues the file."""
    file.flush()
    start, length = file.tell(), math.prod(shape) * dtype.itemsize
    if not length:
        return np.empty(shape, dtype)
    # A disk that fills up under a mapping kills the process, so claim the room first.
    try:
        os.posix_fallocate(file.fileno(), start, length)
    except AttributeError:
        pass  # Not on macOS or Windows.
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):
            raise
    return np.memmap(file, dtype, "r+", start, shape)  # type: ignore[call-overload,no-any-return,unused-ignore]


def _check_room(file: Path, needed: int, matrix: Matrix) -> None:
    if needed > (free := shutil.disk_usage(file.parent).free):
        raise TooLargeError(
            f"The {matrix.size:,} distances need at least {_bytes(needed)} on disk, and "
            f"{_bytes(free)} is free. Give -o a file on a larger disk, use fewer rankings, "
            "or use nx-ytree nearest, which needs no matrix."
        )


def _bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:,.1f} TB"
