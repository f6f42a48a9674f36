"""Vectorised validation and label encoding for arrays and data frames. Needs NumPy."""

from array import array
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree._messages import shown
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.coded import CodedProfile, code_array
from nx_ytree.model.items import Items
from nx_ytree.model.types import Item

_BATCH_CELLS = 2**14  # Keeps the temporary arrays small.
_INT64 = np.iinfo(np.int64)
# Integer labels get a direct lookup table, which is faster than binary search, if it would have at
# most this many entries for each label, plus a fixed allowance.
_TABLE_ENTRIES_PER_LABEL = 8
_TABLE_ALLOWANCE = 1024
_MAX_TABLE_LABEL = 2**62  # Leaves room to subtract the table's offset in 64 bits.


def is_integer_array(values: object, dimensions: int) -> bool:
    """Whether `values` is an array of integers that fit int64, as `Codes.of_array` needs.

    Masked arrays are excluded, because their hidden values must not be read.
    """
    return (
        isinstance(values, np.ndarray)
        and not isinstance(values, np.ma.MaskedArray)
        and values.ndim == dimensions
        and values.dtype.kind in "iu"
        and (values.dtype != np.uint64 or values.max(initial=0) <= _INT64.max)
    )


def cells_and_headers(table: Any, name: str) -> tuple[NDArray[Any], tuple[Hashable, ...] | None]:
    """Convert a frame or an array to a 2-D array, without changing any value.

    Also returns the column headers, or None for an array. Errors call the table `name`.
    """
    if not hasattr(table, "ndim"):
        return _read_with_narwhals(table, name)
    if not hasattr(table, "columns"):
        return np.asanyarray(table), None
    cells = np.asarray(table)
    if not is_integer_array(cells, 2):
        cells = np.asarray(table.astype(object))  # Or integers beside floats would be rounded.
    return cells, tuple(table.columns)


def coded_integers(cells: NDArray[Any], items: Items[Item] | None) -> CodedProfile[Item] | None:
    """Encode an integer array in which every row is a permutation of the same items.

    This is a fast path. It returns None for any other array, which the caller must then validate
    row by row. If `items` is None, the items are those of the first row.
    """
    if not is_integer_array(cells, 2) or not cells.size:
        return None
    size = cells.shape[1]
    universe = Items(dict.fromkeys(cells[0].tolist())) if items is None else items
    if len(universe) != size:
        return None
    lookup, codes = Codes(universe.codes), code_array(size, [0]) * cells.size
    out = np.frombuffer(codes, codes.typecode).reshape(cells.shape)
    batch_rows = _BATCH_CELLS // size + 1
    for first_row in range(0, len(cells), batch_rows):
        block = lookup.of_array(cells[first_row : first_row + batch_rows])
        is_seen = np.zeros(block.size, bool)
        is_seen[block + np.arange(0, block.size, size)[:, None]] = True
        if block.min() < 0 or not is_seen.all():
            return None
        out[first_row : first_row + batch_rows] = block
    starts = array("q", np.arange(0, cells.size + 1, size, dtype=np.int64).tobytes())
    return CodedProfile(
        universe, codes, starts, item_source="implied" if items is None else "declared"
    )


def has_repeats(codes: "array[int]", starts: "array[int]") -> bool:
    """Whether any row has a code twice. The arguments are as in `CodedProfile`."""
    flat, bounds = np.frombuffer(codes, codes.typecode), np.frombuffer(starts, np.int64)
    batch_rows = _BATCH_CELLS * len(bounds) // len(flat) + 1
    for first_row in range(0, len(bounds) - 1, batch_rows):
        own = bounds[first_row : first_row + batch_rows + 1]
        keys = np.sort(own[:-1].repeat(np.diff(own)) << 31 | flat[own[0] : own[-1]])
        if (keys[1:] == keys[:-1]).any():
            return True
    return False


class Codes:
    """Looks up the integer codes of many labels at once. `index` maps a label to its code."""

    def __init__(self, index: Mapping[Hashable, int]) -> None:
        self.index = index

    def of_labels(self, labels: Iterable[Hashable], count: int) -> NDArray[np.int32]:
        """The codes of `count` labels. Raises KeyError or TypeError for an unknown label."""
        return np.fromiter(map(self.index.__getitem__, labels), np.int32, count)

    def of_array(self, values: NDArray[np.integer]) -> NDArray[np.int32]:
        """The codes of an array of integer labels, in the same shape; -1 for an unknown label."""
        keys, codes, table = self._integer_lookup
        values = np.asarray(values, np.int64)
        if table is not None:
            # The table starts and ends with -1, so values outside its range are clipped to -1.
            return table.take(values - keys[0] if keys[0] else values, mode="clip")
        positions = np.searchsorted(keys, values).clip(max=len(keys) - 1)
        return np.where(keys[positions] == values, codes[positions], np.int32(-1))

    @cached_property
    def _integer_lookup(
        self,
    ) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.int32] | None]:
        """``(keys, codes, table)`` for the labels that are equal to integers.

        If those labels are dense, ``table[label - keys[0]]`` is a label's code. Otherwise `table`
        is None, `keys` holds the labels in sorted order, and `codes` holds their codes.
        """
        code_by_integer = {}
        for label, code in self.index.items():
            number = label if type(label) is int else _equal_integer(label)
            if number is not None and _INT64.min <= number <= _INT64.max:
                code_by_integer[number] = code
        keys = np.array(list(code_by_integer) or [0], np.int64)
        codes = np.array(list(code_by_integer.values()) or [-1], np.int32)
        low, high = int(keys.min()), int(keys.max())
        is_sparse = high - low > _TABLE_ENTRIES_PER_LABEL * len(keys) + _TABLE_ALLOWANCE
        if is_sparse or max(-low, high) > _MAX_TABLE_LABEL:
            order = keys.argsort()
            return keys[order], codes[order], None
        table = np.full(high - low + 3, -1, np.int32)
        table[keys - (low - 1)] = codes
        return np.array([low - 1]), codes, table


def _read_with_narwhals(table: Any, name: str) -> tuple[NDArray[Any], tuple[Hashable, ...]]:
    """`cells_and_headers` for the frames of Polars, Arrow and other libraries."""
    import narwhals as nw

    frame = nw.from_native(table, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise WrongTypeError(f"{name} is not a supported kind of table: {shown(table)}.")
    cells = frame.to_numpy()
    if not is_integer_array(cells, 2):
        cells = np.empty(frame.shape, object)
        for j, header in enumerate(frame.columns):
            cells[:, j] = np.fromiter(frame[header].to_list(), object)
    return cells, tuple(frame.columns)


def _equal_integer(label: object) -> int | None:
    """The int that a label is equal to, such as 2 for 2.0, or None if there is none."""
    try:
        number = int(label) if isinstance(label, Number) else None  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        return None
    return number if number == label else None
