"""What the voters put on each side of each cut, tallied so that any amount is quickly priced."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.engine.cuts.lists import Lists
from nx_ytree.model.types import IntArray

Numbers = NDArray[Any]  # Exact: int64 if that is sure to hold them, or else Python integers.
Amounts = Callable[[Lists], tuple[NDArray[Any], NDArray[Any]]]  # As `Grid.amounts`.

_CELLS_AT_A_TIME = 2**22


class Voters(NamedTuple):
    lists: Lists
    counts: Numbers
    group_sizes: IntArray  # Sorted.
    unit: int  # Each of them divides it. All costs are in parts of this.


class Tally:
    """The distinct amounts in each cell. A cell is `column * cuts + cut`."""

    def __init__(self, voters: Voters, amounts: Amounts, cells: tuple[int, int], top: int) -> None:
        """No amount is over `top`."""
        self.columns, self.cuts = cells
        self.unit, sizes, dtype = voters.unit, voters.group_sizes, voters.counts.dtype
        shape = (self.columns * self.cuts, top * int(sizes[-1]) + 1, len(sizes))
        keys, counts = _tallied_keys(voters, amounts, self.cuts, shape)
        cell, numerator, size = np.unravel_index(keys, shape)
        # Complex numbers sort by their real parts first. Unequal fractions are unequal floats.
        points = cell + 1j * (numerator / sizes[size])
        order = points.argsort(kind="stable")
        values = numerator.astype(dtype) * (voters.unit // sizes.astype(dtype))[size]
        self.points, self.values, counts = points[order], values[order], counts[order]
        self.count_to = np.concatenate([np.zeros(1, dtype), counts.cumsum()])
        self.value_to = np.concatenate([np.zeros(1, dtype), (counts * self.values).cumsum()])
        self.bounds = cell[order].searchsorted(np.arange(shape[0] + 1))

    def cost(self, column: Any, cut: Any, numerator: Any, denominator: int = 1) -> Numbers:
        """The voters' total distance from an amount, times its denominator. Arrays broadcast."""
        cell = column * self.cuts + cut
        at = self.points.searchsorted(cell + 1j * (numerator / denominator))
        value = np.asarray(numerator).astype(self.values.dtype) * self.unit
        return self._cost(cell, at, value, denominator)

    def least_costs(self) -> Numbers:
        """By column and cut: the cost of the voters' median, which no amount can beat."""
        first, stop = self.bounds[:-1], self.bounds[1:]
        half = (self.count_to[first] + self.count_to[stop] + 1) // 2
        at = self.count_to.searchsorted(half) - 1
        costs = self._cost(np.arange(len(first)), at, self.values[at], 1)
        return costs.reshape(self.columns, self.cuts)

    def _cost(self, cell: IntArray, at: Any, value: Numbers, denominator: int) -> Numbers:
        first, stop = self.bounds[cell], self.bounds[cell + 1]
        count, total = (
            (sums[at] - sums[first]) - (sums[stop] - sums[at])
            for sums in (self.count_to, self.value_to)
        )
        costs: Numbers = value * count - total * denominator
        return costs


def _tallied_keys(
    voters: Voters, amounts: Amounts, cuts: int, shape: tuple[int, int, int]
) -> tuple[IntArray, Numbers]:
    cells, numerators, sizes = shape
    keys, counts = np.zeros(0, np.int64), voters.counts[:0]
    if not cells:
        return keys, counts
    first_keys = np.arange(cells).reshape(-1, cuts).T[:, :, None] * (numerators * sizes)
    is_small = cells * numerators * sizes <= min(_CELLS_AT_A_TIME, 8 * cells * len(voters.lists))
    if is_small:
        keys, counts = np.arange(np.prod(shape)), np.zeros(np.prod(shape), counts.dtype)
    for part, lot in voters.lists.in_lots(_CELLS_AT_A_TIME // cells):
        numerator, size = amounts(lot)
        new = numerator * np.int64(sizes) + first_keys
        new += voters.group_sizes.searchsorted(size)
        weights = np.broadcast_to(voters.counts[part], new.shape).ravel()
        if is_small:
            np.add.at(counts, new.ravel(), weights)
        else:
            keys, counts = _summed(np.append(keys, new), np.append(counts, weights))
    return keys[counts > 0], counts[counts > 0]


def _summed(keys: IntArray, counts: Numbers) -> tuple[IntArray, Numbers]:
    order = keys.argsort()
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], np.add.reduceat(counts[order], firsts)


def mean_shares(voters: Voters, items: int, places: int) -> Numbers:
    """By item's code and place: how much of the place the item holds, summed over the voters."""
    dtype = voters.counts.dtype
    changes, rest = np.zeros((items, places + 1), dtype), np.zeros(places + 1, dtype)
    for part, lot in voters.lists.in_lots(_CELLS_AT_A_TIME // 16 // max(items, 1)):
        entries, counts, lengths = lot.entries(), voters.counts[part] * voters.unit, lot.lengths
        start, stop = entries.group_start, entries.group_start + entries.group_size
        own = counts[entries.row] // entries.group_size.astype(dtype)
        np.add.at(changes, (entries.code, np.minimum(start, places)), own)
        np.add.at(changes, (entries.code, np.minimum(stop, places)), -own)
        # Every item gets the share of a left-out one, and those that were listed give it back.
        left_out, ends = (
            counts // np.maximum(items - lengths, 1).astype(dtype),
            lengths.clip(0, places),
        )
        np.add.at(rest, ends, left_out)
        np.add.at(changes, (entries.code, ends[entries.row]), -left_out[entries.row])
    shares: Numbers = (changes + rest).cumsum(axis=1)[:, :places]
    return shares
