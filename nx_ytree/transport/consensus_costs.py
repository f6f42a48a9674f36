"""The cost tables for the consensus: a candidate's total distance to the voters, place by place.

A *candidate* lists some items with no tie, and may then stop, leaving the others unranked. Its cost
is a sum over splits and places of `length * weight * sum over voters of |share - voter's share|`.
`ShareTally` gives the inner sum for any share by binary search, so after one pass over the voters
nothing depends on how many they are. All costs are exact integers over one denominator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.metrics import Footrule
from nx_ytree.model.types import IntArray, Progress
from nx_ytree.transport.definitions import is_normalized, last_weighted_place, place_weights
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import RankingArrays, concatenated_ranges
from nx_ytree.transport.shares import Grid, SplitArrays, position_shares

Integers = NDArray[Any]  # int64 if that is sure to hold them, or else Python integers.
# A function such as `Grid.side_shares`.
_SideShares = Callable[[RankingArrays], tuple[NDArray[Any], NDArray[Any]]]

# With more items than this, a candidate is no longer than the longest ballot. That keeps the tables
# small for short lists of many items.
_MAX_ITEMS_FOR_FULL_LENGTH = 256
# A table of all possible keys saves sorting, unless it is far larger than the shares to count.
_MAX_KEYS_PER_SHARE = 8
# These limit the memory of temporary arrays.
_CELLS_PER_BATCH, _ENTRIES_PER_BATCH = 2**22, 2**18

# Work is counted in cells of arrays and never timed, so that results are repeatable. These limits
# trade time and memory against the quality of the result, and are for an effort of 1.
_CELL_BUDGET = 2 * 10**8
_MAX_TABLE_CELLS = 3 * 10**6
_MAX_SHARES = 3 * 10**7  # To tally.
_MAX_SHARES_PER_ENTRY = 200  # But a tally of this many is still faster than any other route.
_MAX_MEMORY_EFFORT = 4  # Tables must fit in memory, so they stop growing at this effort.
_MAX_EFFORT = 1e9  # Keeps the budgets finite.
_PYTHON_INTEGER_SLOWDOWN = 6  # A cell counts this many times if it does not fit in an int64.
_PYTHON_INTEGER_GROWTH = 2  # And it takes at least this many times the memory.


class Budget:
    """The number of cells that a search may compute. It also reports progress."""

    unit = _CELL_BUDGET

    def __init__(self, effort: float, progress: Progress | None, *, is_slow: bool = False) -> None:
        self.scale = min(effort, _MAX_EFFORT) / (_PYTHON_INTEGER_SLOWDOWN if is_slow else 1)
        self.memory_scale = min(self.scale, _MAX_MEMORY_EFFORT)
        self.total, self.spent, self.progress = int(self.scale * self.unit), 0, progress
        self.spend(0)

    def spend(self, cells: int) -> None:
        self.spent += cells
        if self.progress is not None:
            self.progress(min(self.spent, self.total), self.total)


class CostTables:
    """The costs of each step of a candidate, for rankings with `counts` voters each.

    Here an item is numbered by its rank in preorder, or on positions by its code. A candidate lists
    at most `places` items. That is `max_useful_length`, after which nothing affects the cost,
    unless there are very many items or the candidates have a fixed `length`.

    No table is built until it is used.
    """

    def __init__(self, problem: Problem, counts: Sequence[int], length: int | None) -> None:
        self.problem, self.item_count = problem, problem.item_count
        metric, item_set, splits = problem.metric, problem.item_set, problem.splits
        self.has_item_set = not item_set.is_open
        if problem.is_footrule:
            self.max_useful_length = last_weighted_place(metric, item_set.count) or 0
        else:
            self.max_useful_length = self.item_count if self.has_item_set else problem.last_place
        self.places = self.max_useful_length
        is_shorter = length is not None or self.item_count > _MAX_ITEMS_FOR_FULL_LENGTH
        if is_shorter and problem.on == "items":
            self.places = min(max(problem.last_place, length or 0), self.max_useful_length)
        self.grid = Grid(splits, self.places, problem.is_footrule)

        (rankings,) = problem.rankings
        group_sizes = rankings.group_sizes(self.item_count, self.places)
        unit = math.lcm(*group_sizes)
        self.denominator, weights = unit, [1] * self.grid.width
        if isinstance(metric, Footrule):
            values, denominator, _ = place_weights(metric, item_set.count, self.places)
            weights, self.denominator = list(values), unit * denominator
            self.normalizer = problem.universe.normalizer(metric, self.places)

        # A generous bound on every intermediate number.
        max_cost = 8 * sum(counts) * unit * (self.item_count + 1) * (self.places + 1)
        max_cost *= sum(splits.lengths) + 1
        self.fits_int64 = max_cost * (sum(weights) + self.grid.width + 1) < 2**63
        # A discount's weights are very long, so they are applied last, and the tables stay small.
        self.weighted_dtype = np.dtype(np.int64 if self.fits_int64 else object)
        self.dtype = np.dtype(np.int64 if max_cost * (self.grid.width + 1) < 2**63 else object)
        self.lengths = np.array(splits.lengths, self.dtype)
        self.weights = np.array(weights, self.weighted_dtype)
        self.voters = Voters(
            rankings, np.array(counts, self.dtype), np.array(sorted(group_sizes)), unit
        )

    def are_affordable(self, effort: float, *, needs_tally: bool) -> bool:
        """Return whether the tables take no more time and memory than `effort` allows."""
        splits, voters, scale = self.grid.splits, self.voters, max(effort, 1)
        max_cells = min(scale, _MAX_MEMORY_EFFORT) * _MAX_TABLE_CELLS
        max_cells /= 1 if self.dtype == np.int64 else _PYTHON_INTEGER_GROWTH
        if not needs_tally:
            return max(len(splits.lengths), self.item_count) * self.places <= max_cells
        widths = np.minimum(splits.sizes, self.places) + 1
        rows, columns = len(voters.rankings), self.grid.width
        distinct_shares = np.minimum(widths * voters.group_sizes.sum(), rows).sum() * columns
        max_shares = _MAX_SHARES_PER_ENTRY * int(voters.rankings.lengths.sum())
        return bool(
            max((widths.sum() + self.item_count) * self.places, distinct_shares) <= max_cells
            and rows * len(widths) * columns <= max(scale * _MAX_SHARES, max_shares)
        )

    @cached_property
    def table(self) -> CountTable:
        return CountTable(self.grid.splits, self.places)

    @cached_property
    def tally(self) -> ShareTally:
        splits = self.grid.splits
        if self.problem.on == "positions":
            shape = self.item_count, len(splits.lengths)
            return ShareTally(self.voters, lambda batch: position_shares(splits, batch), shape, 1)
        max_share = min(self.places, int(splits.sizes.max(initial=0)))
        return ShareTally(
            self.voters, self.grid.side_shares, (self.grid.width, len(splits.lengths)), max_share
        )

    @cached_property
    def set_table(self) -> CountTable:
        """The layout of a set's costs. On positions, each item is a side of its own."""
        if self.problem.on == "items":
            return self.table
        each = np.arange(self.item_count)
        return CountTable(SplitArrays(each, each, each + 1, [1] * self.item_count), self.item_count)

    @cached_property
    def top_k_costs(self) -> Integers:
        """For the footrule: the top k's cost before its weight, as (places, cells of `table`)."""
        table, place = self.table, np.arange(self.places)[:, None]
        costs: Integers = self.tally.cost(place, table.split, table.count)
        costs *= self.lengths[table.split]
        return costs

    @cached_property
    def placing_costs(self) -> Integers:
        """For the displacement: what an item costs at a place, with shape (places, items)."""
        splits, on_items = self.grid.splits, self.problem.on == "items"
        shares = _total_shares(self.voters, self.item_count, self.places)
        shares = (shares.T if on_items else shares)[:, splits.tree_order.argsort()]
        running = np.zeros((len(shares), self.item_count + 1), self.dtype)
        shares.cumsum(axis=1, out=running[:, 1:])
        inside, whole = running[:, splits.stop] - running[:, splits.first], running[:, -1:]
        # Across a split, an item pays for the voters' shares on the side that it is not on.
        crossing_out = (inside * self.lengths).sum(axis=1)[:, None]
        costs: Integers = crossing_out + CountTable(splits, 0).by_item(
            (whole - 2 * inside) * self.lengths
        )
        return costs if on_items else costs[:, splits.tree_order].T.copy()

    def stopping_costs(self, stop: int) -> Integers:
        """Return what the unranked group costs after `stop` items, for each cell of `set_table`.

        The costs are multiplied by the size of that group, to make them integers.
        """
        rest, table, splits = self.item_count - stop, self.table, self.grid.splits
        if self.problem.on == "positions":
            later = table.holding(splits.tree_order[stop:]).sum(axis=0)
            item, split = np.arange(self.item_count)[:, None], np.arange(len(later))
            unranked = (self.tally.cost(item, split, later, rest) * self.lengths).sum(axis=1)
            return np.stack([unranked, 0 * unranked], axis=1).ravel()
        column = np.arange(stop, self.grid.width)[:, None]
        unranked = splits.sizes[table.split] - table.count
        # The side's share of the top k, times `rest`. Its share of one place is `unranked`.
        top = table.count * rest + (np.minimum(column + 1, self.places) - stop) * unranked
        shares = top if self.grid.is_footrule else np.where(column < self.places, unranked, top)
        costs = self.tally.cost(column, table.split, shares, rest) * self.weights[stop:, None]
        totals: Integers = costs.sum(axis=0) * self.lengths[table.split]
        return totals

    @cached_property
    def lower_bounds_to(self) -> list[int]:
        """For each k, a lower bound on the first k places: the sum of each place's own minimum."""
        if self.grid.is_footrule:
            unweighted = self.table.min_costs(self.top_k_costs, list(range(1, self.places + 1)))
            by_place = list(map(mul, unweighted, self.weights.tolist()))
        else:
            by_place = self.placing_costs.min(axis=1).tolist()
        return [0, *accumulate(by_place)]

    def lower_bounds_from(self) -> list[int]:
        """Return, for each k, a lower bound on the places after k, whatever shares they hold."""
        if self.problem.on == "positions":
            return [0] * (self.places + 1)
        by_place = (self.tally.median_costs() * self.lengths).sum(axis=1) * self.weights
        return [*list(accumulate(by_place.tolist()[::-1]))[::-1], 0]

    @cached_property
    def place_totals(self) -> list[int]:
        """For each item's code, a number that increases with its mean place among the voters."""
        totals = np.zeros(self.item_count, self.dtype)
        batch_size = _ENTRIES_PER_BATCH // (self.problem.longest + 1)
        for part, batch in self.voters.rankings.in_batches(batch_size):
            entries = batch.entries()
            places = 2 * entries.group_start + entries.group_size - 2 * self.item_count
            np.add.at(totals, entries.code, self.voters.counts[part][entries.row] * places)
        return list(totals)

    def distance(self, cost: Fraction | int) -> Fraction:
        """Return a cost in the units of `pair.exact_distance`."""
        distance = Fraction(cost, self.denominator)
        if not is_normalized(self.problem.metric):
            return distance
        return distance / self.normalizer if self.normalizer else Fraction()


class Voters(NamedTuple):
    rankings: RankingArrays
    counts: Integers  # How many voters gave each ranking.
    group_sizes: IntArray  # The sizes of their tie groups, sorted.
    unit: int  # A multiple of every group size. Shares are multiplied by it.


class ShareTally:
    """The distinct shares that the voters have in each cell, sorted and with prefix sums.

    A cell is `column * splits + split`.
    """

    def __init__(
        self, voters: Voters, side_shares: _SideShares, grid_shape: tuple[int, int], max_share: int
    ) -> None:
        """`grid_shape` is (columns, splits). No share may be more than `max_share`."""
        self.columns, self.splits = grid_shape
        self.unit, sizes, dtype = voters.unit, voters.group_sizes, voters.counts.dtype
        shape = (self.columns * self.splits, max_share * int(sizes[-1]) + 1, len(sizes))
        keys, counts = _tallied_keys(voters, side_shares, self.splits, shape)
        cell, numerator, size = np.unravel_index(keys, shape)
        # Sort by cell and then by share, as the real and imaginary parts of one complex key. The
        # fractions are small enough that unequal ones are unequal floats.
        points = cell + 1j * (numerator / sizes[size])
        order = points.argsort(kind="stable")
        values = numerator.astype(dtype) * (voters.unit // sizes.astype(dtype))[size]
        self.points, self.values, counts = points[order], values[order], counts[order]
        # Prefix sums of the voters and of their shares, and where each cell's shares begin.
        self.count_to = np.concatenate([np.zeros(1, dtype), counts.cumsum()])
        self.value_to = np.concatenate([np.zeros(1, dtype), (counts * self.values).cumsum()])
        self.bounds = cell[order].searchsorted(np.arange(shape[0] + 1))

    def cost(self, column: Any, split: Any, numerator: Any, denominator: int = 1) -> Integers:
        """Return the sum over voters of `|numerator / denominator - share|` in some cells.

        The result is multiplied by `denominator` and by the voters' unit. The arguments broadcast.
        """
        cell = column * self.splits + split
        at = self.points.searchsorted(cell + 1j * (numerator / denominator))
        value = np.asarray(numerator).astype(self.values.dtype) * self.unit
        return self._cost(cell, at, value, denominator)

    def median_costs(self) -> Integers:
        """Return each cell's minimum cost, that of the median share, as (columns, splits)."""
        first, stop = self.bounds[:-1], self.bounds[1:]
        half = (self.count_to[first] + self.count_to[stop] + 1) // 2
        at = self.count_to.searchsorted(half) - 1
        costs = self._cost(np.arange(len(first)), at, self.values[at], 1)
        return costs.reshape(self.columns, self.splits)

    def _cost(self, cell: IntArray, at: Any, value: Integers, denominator: int) -> Integers:
        """The same as `cost`, given the index `at` where `value` falls in the sorted shares."""
        first, stop = self.bounds[cell], self.bounds[cell + 1]
        count, total = (
            (sums[at] - sums[first]) - (sums[stop] - sums[at])
            for sums in (self.count_to, self.value_to)
        )
        costs: Integers = value * count - total * denominator
        return costs


def _tallied_keys(
    voters: Voters, side_shares: _SideShares, splits: int, shape: tuple[int, int, int]
) -> tuple[IntArray, Integers]:
    """Return the keys that occur, in order, and the number of voters with each.

    A key is a flat index into `shape`, which is (cells, numerators, group sizes).
    """
    cells, numerators, sizes = shape
    keys, counts = np.zeros(0, np.int64), voters.counts[:0]
    if not cells:
        return keys, counts
    first_keys = np.arange(cells).reshape(-1, splits).T[:, :, None] * (numerators * sizes)
    max_keys = min(_CELLS_PER_BATCH, _MAX_KEYS_PER_SHARE * cells * len(voters.rankings))
    is_small = cells * numerators * sizes <= max_keys
    if is_small:
        keys, counts = np.arange(np.prod(shape)), np.zeros(np.prod(shape), counts.dtype)
    for part, batch in voters.rankings.in_batches(_CELLS_PER_BATCH // cells):
        numerator, size = side_shares(batch)
        new = numerator * np.int64(sizes) + first_keys
        new += voters.group_sizes.searchsorted(size)
        weights = np.broadcast_to(voters.counts[part], new.shape).ravel()
        if is_small:
            np.add.at(counts, new.ravel(), weights)
        else:
            keys, counts = _sum_by_key(np.append(keys, new), np.append(counts, weights))
    return keys[counts > 0], counts[counts > 0]


def _sum_by_key(keys: IntArray, counts: Integers) -> tuple[IntArray, Integers]:
    """Return the distinct keys in order, and the total count of each."""
    order = keys.argsort()
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[firsts], np.add.reduceat(counts[order], firsts)


def _total_shares(voters: Voters, item_count: int, places: int) -> Integers:
    """Return each item's share of each place, summed over the voters, as (codes, places)."""
    dtype = voters.counts.dtype
    # Differences from one place to the next: for each item, and for all items alike.
    changes, rest = np.zeros((item_count, places + 1), dtype), np.zeros(places + 1, dtype)
    for part, batch in voters.rankings.in_batches(_ENTRIES_PER_BATCH // max(item_count, 1)):
        entries, counts, lengths = batch.entries(), voters.counts[part] * voters.unit, batch.lengths
        start, stop = entries.group_start, entries.group_start + entries.group_size
        own = counts[entries.row] // entries.group_size.astype(dtype)
        np.add.at(changes, (entries.code, np.minimum(start, places)), own)
        np.add.at(changes, (entries.code, np.minimum(stop, places)), -own)
        # Give every item the share of an unranked one, and subtract it from the listed ones.
        unranked = counts // np.maximum(item_count - lengths, 1).astype(dtype)
        ends = lengths.clip(0, places)
        np.add.at(rest, ends, unranked)
        np.add.at(changes, (entries.code, ends[entries.row]), -unranked[entries.row])
    shares: Integers = (changes + rest).cumsum(axis=1)[:, :places]
    return shares


class CountTable:
    """The layout of a cost that depends only on how many items of a set are on each split's side.

    There is a cell for each split and each count up to `max_count`. Cell `offsets[s] + c` is for c
    items on the side of split s, and `split` and `count` give s and c for each cell. A set's cost
    is the sum of one cell for each split. Items are numbered in preorder.
    """

    def __init__(self, splits: SplitArrays, max_count: int) -> None:
        self.splits, self.item_count, self.max_count = splits, len(splits.tree_order), max_count
        self.widths = np.minimum(splits.sizes, max_count) + 1
        self.offsets = self.widths.cumsum() - self.widths
        self.split = np.arange(len(self.widths)).repeat(self.widths)
        self.count = concatenated_ranges(np.zeros_like(self.widths), self.widths)
        # For the sides' first items, and then their stops: the order that sorts them, and how many
        # are at or before each item.
        self._range_ends = [
            (order := ends.argsort(), ends[order].searchsorted(np.arange(self.item_count), "right"))
            for ends in (splits.first, splits.stop)
        ]

    def holding(self, items: IntArray) -> Integers:
        """Return whether each split's side holds each of `items`, with shape (items, splits)."""
        return (self.splits.first <= items[:, None]) & (items[:, None] < self.splits.stop)

    def by_item(self, values: Integers) -> Integers:
        """Turn a last axis of splits into one of items, by summing the sides that hold each."""
        sums = []
        for order, passed in self._range_ends:
            running = np.zeros((*values.shape[:-1], len(order) + 1), values.dtype)
            values[..., order].cumsum(axis=-1, out=running[..., 1:])
            sums.append(running[..., passed])
        totals: Integers = sums[0] - sums[1]
        return totals

    def min_costs(self, costs: Integers, sizes: list[int]) -> list[int]:
        """Return, for each row i of `costs`, the minimum cost of a set of `sizes[i]` items.

        Each split's cost is convex in its count. So, from the leaves up, a side's marginal costs
        are those of the sides within it, merged in sorted order, plus the marginal costs of the
        split itself.
        """
        first, stop = self.splits.first.tolist(), self.splits.stop.tolist()
        # A stack of finished sides: each one's first item, size and sorted marginal costs.
        done: list[tuple[int, int, Integers]] = []

        def merged(begin: int, end: int) -> Integers:
            parts, direct_items = [], end - begin
            while done and done[-1][0] >= begin:
                _, size, steps = done.pop()
                parts.append(steps)
                direct_items -= size
            parts.append(np.zeros((len(costs), min(direct_items, self.max_count)), costs.dtype))
            return np.sort(np.concatenate(parts, axis=1), axis=1)[:, : self.max_count]

        marginal, offsets, widths = np.diff(costs), self.offsets.tolist(), self.widths.tolist()
        for split in sorted(range(len(first)), key=lambda split: (stop[split], -first[split])):
            size = stop[split] - first[split]
            own = marginal[:, offsets[split] : offsets[split] + widths[split] - 1]
            if size > 1:
                own = own + merged(first[split], stop[split])
            done.append((first[split], size, own))
        rows = zip(costs[:, self.offsets], merged(0, self.item_count), sizes, strict=True)
        return [int(empty.sum() + steps[:size].sum()) for empty, steps, size in rows]
