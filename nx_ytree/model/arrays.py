"""The part of the gate that reads arrays and frames, many labels at once. Needs NumPy."""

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

_CELLS_AT_A_TIME = 2**14
_INT64 = np.iinfo(np.int64)


def is_integer_array(values: object, dimensions: int) -> bool:
    """Whether `Codes.of_array` takes it. A masked array's hidden values must not be read."""
    return (
        isinstance(values, np.ndarray)
        and not isinstance(values, np.ma.MaskedArray)
        and values.ndim == dimensions
        and values.dtype.kind in "iu"
        and (values.dtype != np.uint64 or values.max(initial=0) <= _INT64.max)
    )


def cells_and_headers(table: Any, name: str) -> tuple[NDArray[Any], tuple[Hashable, ...] | None]:
    """A frame or an array as a 2-D array whose cells keep their values."""
    if not hasattr(table, "ndim"):
        return _through_narwhals(table, name)
    if not hasattr(table, "columns"):
        return np.asanyarray(table), None
    cells = np.asarray(table)
    if not is_integer_array(cells, 2):
        cells = np.asarray(table.astype(object))  # Or integers beside floats would be rounded.
    return cells, tuple(table.columns)


def _through_narwhals(table: Any, name: str) -> tuple[NDArray[Any], tuple[Hashable, ...]]:
    import narwhals as nw

    frame = nw.from_native(table, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        raise WrongTypeError(f"{name} is a kind of table that cannot be read: {shown(table)}.")
    cells = frame.to_numpy()
    if not is_integer_array(cells, 2):
        cells = np.empty(frame.shape, object)
        for j, header in enumerate(frame.columns):
            cells[:, j] = np.fromiter(frame[header].to_list(), object)
    return cells, tuple(frame.columns)


def coded_integers(cells: NDArray[Any], items: Items[Item] | None) -> CodedProfile[Item] | None:
    """Rows of integers that each hold the same ones once; None for anything else."""
    if not is_integer_array(cells, 2) or not cells.size:
        return None
    size = cells.shape[1]
    own_items = Items(dict.fromkeys(cells[0].tolist())) if items is None else items
    if len(own_items) != size:
        return None
    lookup, codes = Codes(own_items.codes), code_array(size, [0]) * cells.size
    out = np.frombuffer(codes, codes.typecode).reshape(cells.shape)
    step = _CELLS_AT_A_TIME // size + 1
    for top in range(0, len(cells), step):
        block = lookup.of_array(cells[top : top + step])
        is_seen = np.zeros(block.size, bool)
        is_seen[block + np.arange(0, block.size, size)[:, None]] = True
        if block.min() < 0 or not is_seen.all():
            return None
        out[top : top + step] = block
    starts = array("q", np.arange(0, cells.size + 1, size, dtype=np.int64).tobytes())
    return CodedProfile(
        own_items, codes, starts, item_source="implied" if items is None else "declared"
    )


class Codes:
    """A number for each label, and -1 for anything else."""

    def __init__(self, index: Mapping[Hashable, int]) -> None:
        self.index = index

    def of_labels(self, labels: Iterable[Hashable], count: int) -> NDArray[np.int32]:
        """Raises KeyError or TypeError for a label that has no code."""
        return np.fromiter(map(self.index.__getitem__, labels), np.int32, count)

    def of_array(self, values: NDArray[np.integer]) -> NDArray[np.int32]:
        keys, codes, table = self._integers
        values = np.asarray(values, np.int64)
        if table is not None:
            # Values off either end are clipped onto the -1 there.
            return table.take(values - keys[0] if keys[0] else values, mode="clip")
        at = np.searchsorted(keys, values).clip(max=len(keys) - 1)
        return np.where(keys[at] == values, codes[at], np.int32(-1))

    @cached_property
    def _integers(self) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.int32] | None]:
        """The labels that equal integers, sorted; their codes; and a table, if they are dense."""
        whole = {}
        for label, code in self.index.items():
            number = label if type(label) is int else _equal_integer(label)
            if number is not None and _INT64.min <= number <= _INT64.max:
                whole[number] = code
        keys = np.array(list(whole) or [0], np.int64)
        codes = np.array(list(whole.values()) or [-1], np.int32)
        low, high = int(keys.min()), int(keys.max())
        if high - low > 8 * len(keys) + 1024 or max(-low, high) > 2**62:
            order = keys.argsort()
            return keys[order], codes[order], None
        table = np.full(high - low + 3, -1, np.int32)
        table[keys - (low - 1)] = codes
        return np.array([low - 1]), codes, table


def _equal_integer(label: object) -> int | None:
    try:
        number = int(label) if isinstance(label, Number) else None  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        return None
    return number if number == label else None
