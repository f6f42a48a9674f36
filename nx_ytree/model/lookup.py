"""Looks up many labels at once. Needs NumPy."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from numbers import Number

import numpy as np
from numpy.typing import NDArray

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
