"""What the voters put on each side of each cut, tallied so that any amount is quickly priced.

Costs that depend on a set of items only through how many of them each side holds.

A candidate's total distance to the voters, split into what each of its places adds.

A candidate lists some items with no tie, and stops. All costs are exact, in parts of one unit.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree._memory import check_memory
from nx_ytree.model.types import IntArray
from nx_ytree.transport.place_weights import last_weighted, place_weights
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import Lists, ranges
from nx_ytree.transport.splits import Grid, Splits, position_amounts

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


class CountTable:
    """The layout of such a cost: a cell for each cut, and each count up to `most`.

    Items are numbered in preorder here, as the sides' ranges are.
    """

    def __init__(self, sides: Splits, most: int) -> None:
        self.sides, self.items, self.most = sides, len(sides.rank), most
        self.widths = np.minimum(sides.sizes, most) + 1
        self.offsets = self.widths.cumsum() - self.widths
        self.cut = np.arange(len(self.widths)).repeat(self.widths)
        self.count = ranges(np.zeros_like(self.widths), self.widths)
        self._edges = [
            (order := ends.argsort(), ends[order].searchsorted(np.arange(self.items), "right"))
            for ends in (sides.first, sides.stop)
        ]

    def holding(self, items: IntArray) -> Numbers:
        """By item and cut: whether the side holds the item."""
        return (self.sides.first <= items[:, None]) & (items[:, None] < self.sides.stop)

    def by_item(self, values: Numbers) -> Numbers:
        """Turn a last axis of cuts into one of items, each the sum over the sides that hold it."""
        sums = []
        for order, passed in self._edges:
            running = np.zeros((*values.shape[:-1], len(order) + 1), values.dtype)
            values[..., order].cumsum(axis=-1, out=running[..., 1:])
            sums.append(running[..., passed])
        totals: Numbers = sums[0] - sums[1]
        return totals

    def least(self, costs: Numbers, sizes: list[int]) -> list[int]:
        """For each line of costs, the least over the sets of its size.

        Each cut's cost is convex in its count. So a side's cheapest c items are found by sorting
        what its parts ask for one more, and adding what the cut itself asks.
        """
        first, stop = self.sides.first.tolist(), self.sides.stop.tolist()
        done: list[tuple[int, int, Numbers]] = []

        def merged(begin: int, end: int) -> Numbers:
            parts, loose = [], end - begin
            while done and done[-1][0] >= begin:
                _, size, steps = done.pop()
                parts.append(steps)
                loose -= size
            parts.append(np.zeros((len(costs), min(loose, self.most)), costs.dtype))
            return np.sort(np.concatenate(parts, axis=1), axis=1)[:, : self.most]

        for cut in sorted(range(len(first)), key=lambda cut: (stop[cut], -first[cut])):
            own = np.diff(costs[:, self.offsets[cut] : self.offsets[cut] + self.widths[cut]])
            done.append((first[cut], stop[cut] - first[cut], merged(first[cut], stop[cut]) + own))
        lines = zip(costs[:, self.offsets], merged(0, self.items), sizes, strict=True)
        return [int(empty.sum() + steps[:size].sum()) for empty, steps, size in lines]


_ALWAYS_IN_FULL = 256  # Items. Of more, a candidate lists no more than the longest ranking does.


class Costs:
    """`places` is how long a candidate may be; `reach`, how long it could be of any use."""

    def __init__(self, setting: Problem, counts: Sequence[int]) -> None:
        self.setting, self.items, sides = setting, setting.items, setting.sides
        footrule, self.has_items = setting.footrule, setting.ground.nodes is not None
        self.reach = self.items if self.has_items else setting.last
        if footrule is not None:
            self.reach = last_weighted(footrule, setting.ground.count) or 0
        is_in_full = self.items <= _ALWAYS_IN_FULL or setting.on == "positions"
        self.places = self.reach if is_in_full else setting.last
        self.grid = Grid(sides, self.places, footrule is not None)
        sizes = setting.lists[0].group_sizes(self.items, self.places)
        unit = math.lcm(*sizes)
        self.denominator, weights = unit * setting.tree.scale.denominator, [1] * self.grid.width
        if footrule is not None:
            own = place_weights(footrule, setting.ground.count, self.places)
            weights, self.denominator = list(own.values), self.denominator * own.denominator
            self.ceiling = setting.universe.divisor(footrule, self.places)
        largest = 8 * sum(counts) * unit * (self.items + 1) * (self.places + 1)
        self.fits = (
            largest * (sum(sides.lengths) + 1) * (sum(weights) + self.grid.width + 1) < 2**63
        )
        self.dtype = np.dtype(np.int64 if self.fits else object)
        self.table = CountTable(sides, self.places)
        check_memory(
            (len(self.table.cut) + self.items) * self.places * (200 if self.fits else 600),
            f"A consensus of {self.items:,} items",
            "It takes a table of every item against every place, so rank fewer items.",
        )
        self.lengths = np.array(sides.lengths, self.dtype)
        self.weights = np.array(weights, self.dtype)
        self.voters = Voters(
            setting.lists[0], np.array(counts, self.dtype), np.array(sorted(sizes)), unit
        )

    @cached_property
    def tally(self) -> Tally:
        sides = self.grid.sides
        if self.setting.on == "positions":
            shape = self.items, len(sides.lengths)
            return Tally(self.voters, lambda lot: position_amounts(sides, lot), shape, 1)
        top = min(self.places, int(sides.sizes.max(initial=0)))
        return Tally(self.voters, self.grid.amounts, (self.grid.width, len(sides.lengths)), top)

    @cached_property
    def sets(self) -> CountTable:
        """What the costs of sets are laid out by. On positions, each item is a side of its own."""
        if self.setting.on == "items":
            return self.table
        each = np.arange(self.items)
        return CountTable(Splits(each, each, each + 1, [1] * self.items), self.items)

    @cached_property
    def of_top(self) -> Numbers:
        """The footrule's: by place, and by cell of `sets`, the cost of that top k."""
        table, place = self.table, np.arange(self.places)[:, None]
        costs: Numbers = self.tally.cost(place, table.cut, table.count)
        costs *= self.lengths[table.cut] * self.weights[:, None]
        return costs

    @cached_property
    def of_placing(self) -> Numbers:
        """The displacement's: by place and item, the cost of putting the item there."""
        sides, on_items = self.grid.sides, self.setting.on == "items"
        shares = mean_shares(self.voters, self.items, self.places)
        shares = (shares.T if on_items else shares)[:, sides.rank.argsort()]
        running = np.zeros((len(shares), self.items + 1), self.dtype)
        shares.cumsum(axis=1, out=running[:, 1:])
        inside, whole = running[:, sides.stop] - running[:, sides.first], running[:, -1:]
        crossing_out = (inside * self.lengths).sum(axis=1)[:, None]
        costs: Numbers = crossing_out + self.table.by_item((whole - 2 * inside) * self.lengths)
        return costs if on_items else costs[:, sides.rank].T.copy()

    def of_stopping(self, stop: int) -> Numbers:
        """By cell of `sets`: the cost of the places after `stop`, times how many they are."""
        rest, table, sides = self.items - stop, self.table, self.grid.sides
        if self.setting.on == "positions":
            later = table.holding(sides.rank[stop:]).sum(axis=0)
            item, cut = np.arange(self.items)[:, None], np.arange(len(later))
            unlisted = (self.tally.cost(item, cut, later, rest) * self.lengths).sum(axis=1)
            return np.stack([unlisted, 0 * unlisted], axis=1).ravel()
        column = np.arange(stop, self.grid.width)[:, None]
        unlisted = sides.sizes[table.cut] - table.count
        top = table.count * rest + (np.minimum(column + 1, self.places) - stop) * unlisted
        amounts = top if self.grid.is_footrule else np.where(column < self.places, unlisted, top)
        costs = self.tally.cost(column, table.cut, amounts, rest) * self.weights[stop:, None]
        totals: Numbers = costs.sum(axis=0) * self.lengths[table.cut]
        return totals

    @cached_property
    def least_to(self) -> list[int]:
        """For each k, no first k places cost less: each place is at its own cheapest."""
        if self.grid.is_footrule:
            least = self.table.least(self.of_top, list(range(1, self.places + 1)))
        else:
            least = self.of_placing.min(axis=1).tolist()
        return [0, *accumulate(least)]

    def least_from(self) -> list[int]:
        """For each k, the places after it cost no less, whatever shares they hold."""
        if self.setting.on == "positions":
            return [0] * (self.places + 1)
        least = (self.tally.least_costs() * self.lengths).sum(axis=1) * self.weights
        return [*list(accumulate(least.tolist()[::-1]))[::-1], 0]

    @cached_property
    def place_totals(self) -> list[int]:
        """By code: a number that grows with the item's mean place."""
        totals = np.zeros(self.items, self.dtype)
        for part, lot in self.voters.lists.in_lots(2**18 // self.items):
            entries = lot.entries()
            places = 2 * entries.group_start + entries.group_size - 2 * self.items
            np.add.at(totals, entries.code, self.voters.counts[part][entries.row] * places)
        return list(totals)

    def value(self, cost: Fraction | int) -> Fraction:
        """As `exact_value` gives it."""
        length = Fraction(cost * self.setting.tree.scale.denominator, self.denominator)
        if self.setting.footrule is None or not self.setting.footrule.normalized:
            return length
        return length / self.ceiling if self.ceiling else Fraction()
