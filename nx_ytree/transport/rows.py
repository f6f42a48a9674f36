"""A profile's rows as NumPy sees them, with no copy of the codes."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import IntArray
from nx_ytree.pairwise.alignment import codes_of
from nx_ytree.pairwise.measure import Coded


class Entries(NamedTuple):
    """Every listed item of some rows."""

    row: IntArray
    place: IntArray
    code: NDArray[Any]
    group_start: IntArray
    group_size: IntArray


class Lists:
    """Row r is `codes[starts[r]:stops[r]]`. `tied` is empty if nothing is."""

    def __init__(
        self, codes: NDArray[Any], tied: NDArray[np.uint8], starts: IntArray, stops: IntArray
    ) -> None:
        self.codes, self.tied, self.starts, self.stops = codes, tied, starts, stops

    @classmethod
    def of(cls, profile: Coded) -> Self:
        bounds = np.frombuffer(profile.starts, np.int64)
        tied = np.frombuffer(profile.tied, np.uint8)
        return cls(codes_of(profile), tied, bounds[:-1], bounds[1:])

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: slice | IntArray) -> Self:
        return type(self)(self.codes, self.tied, self.starts[rows], self.stops[rows])

    def __reduce__(self) -> tuple[type[Self], tuple[NDArray[Any], ...]]:
        """Only these rows' codes travel."""
        cells, stops = ranges(self.starts, self.lengths), self.lengths.cumsum()
        tied = self.tied[cells] if len(self.tied) else self.tied
        return type(self), (self.codes[cells], tied, stops - self.lengths, stops)

    @property
    def lengths(self) -> IntArray:
        return self.stops - self.starts

    def in_lots(self, size: int) -> Iterator[tuple[slice, Self]]:
        size = max(size, 1)
        for top in range(0, len(self), size):
            yield slice(top, top + size), self[top : top + size]

    def table(self, length: int) -> NDArray[Any]:
        """The codes by row and place, if every row has that length."""
        if not len(self):
            return np.empty((0, length), self.codes.dtype)
        return np.lib.stride_tricks.sliding_window_view(self.codes, length)[self.starts]

    def entries(self) -> Entries:
        lengths = self.lengths
        cells, row = ranges(self.starts, lengths), np.arange(len(self)).repeat(lengths)
        place = cells - self.starts[row]
        if not len(self.tied):
            return Entries(row, place, self.codes[cells], place, np.ones_like(place))
        is_first = self.tied[cells] == 0
        group = is_first.cumsum() - 1
        sizes = np.bincount(group)
        return Entries(row, place, self.codes[cells], place[is_first][group], sizes[group])

    def group_sizes(self, items: int, places: int) -> set[int]:
        """The sizes of all groups that cover one of the first places, whether listed or not."""
        lengths = np.flatnonzero(np.bincount(self.lengths))
        sizes = {1, *(items - lengths[lengths < places]).tolist()}
        if len(self.tied):
            for _, lot in self.in_lots(2**18 // int(lengths.max(initial=1))):
                entries = lot.entries()
                covering = entries.group_size[entries.place < places]
                sizes.update(np.flatnonzero(np.bincount(covering)).tolist())
        return sizes


def ranges(starts: IntArray, lengths: IntArray) -> IntArray:
    """The ranges, end to end."""
    shifts: IntArray = (starts - lengths.cumsum() + lengths).repeat(lengths)
    return np.arange(len(shifts)) + shifts
