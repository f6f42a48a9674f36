"""Many rankings as NumPy arrays, which share their memory with the profile."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import IntArray
from nx_ytree.pairwise.alignment import codes_of
from nx_ytree.pairwise.measure import Coded

_ENTRIES_PER_BATCH = 2**18  # Limits the memory of temporary arrays.


class Entries(NamedTuple):
    """Parallel arrays with one element for each item that each ranking lists."""

    row: IntArray
    place: IntArray  # Counted from 0.
    code: NDArray[Any]
    group_start: IntArray  # The first place of the item's tie group.
    group_size: IntArray


class RankingArrays:
    """Rankings of any lengths. Row r lists the items `codes[starts[r]:stops[r]]`, best first.

    `tied` is parallel to `codes`, with 1 where an item is tied with the one before. It is empty if
    there is no tie. Selecting rows copies neither array.
    """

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
        """Pickle only the codes of the selected rows."""
        indices, stops = concatenated_ranges(self.starts, self.lengths), self.lengths.cumsum()
        tied = self.tied[indices] if len(self.tied) else self.tied
        return type(self), (self.codes[indices], tied, stops - self.lengths, stops)

    @property
    def lengths(self) -> IntArray:
        return self.stops - self.starts

    def in_batches(self, size: int) -> Iterator[tuple[slice, Self]]:
        """Yield batches of at most `size` rows, each with the slice that selects it."""
        size = max(size, 1)
        for start in range(0, len(self), size):
            yield slice(start, start + size), self[start : start + size]

    def table(self, length: int) -> NDArray[Any]:
        """Return the codes with shape (rows, length). Every row must have that length."""
        if not len(self):
            return np.empty((0, length), self.codes.dtype)
        return np.lib.stride_tricks.sliding_window_view(self.codes, length)[self.starts]

    def entries(self) -> Entries:
        lengths = self.lengths
        indices, row = (
            concatenated_ranges(self.starts, lengths),
            np.arange(len(self)).repeat(lengths),
        )
        place = indices - self.starts[row]
        if not len(self.tied):
            return Entries(row, place, self.codes[indices], place, np.ones_like(place))
        is_first = self.tied[indices] == 0
        group = is_first.cumsum() - 1
        sizes = np.bincount(group)
        return Entries(row, place, self.codes[indices], place[is_first][group], sizes[group])

    def group_counts(self) -> IntArray:
        """Return the number of tie groups that each row lists."""
        if not len(self.tied):
            return self.lengths
        firsts = np.flatnonzero(self.tied == 0)
        return firsts.searchsorted(self.stops) - firsts.searchsorted(self.starts)

    def group_sizes(self, item_count: int, places: int) -> set[int]:
        """Return 1 and the size of each tie group that begins in the first `places` places.

        The unranked items of a row count as a group.
        """
        lengths = np.flatnonzero(np.bincount(self.lengths))
        sizes = {1, *(item_count - lengths[lengths < places]).tolist()}
        if len(self.tied):
            for _, batch in self.in_batches(_ENTRIES_PER_BATCH // int(lengths.max(initial=1))):
                entries = batch.entries()
                covering = entries.group_size[entries.place < places]
                sizes.update(np.flatnonzero(np.bincount(covering)).tolist())
        return sizes


def concatenated_ranges(starts: IntArray, lengths: IntArray) -> IntArray:
    """Return all the `range(start, start + length)`, one after another in one array."""
    shifts: IntArray = (starts - lengths.cumsum() + lengths).repeat(lengths)
    return np.arange(len(shifts)) + shifts
