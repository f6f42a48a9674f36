"""A candidate's total distance to the voters, split into what each of its places adds.

A candidate lists some items with no tie, and stops. All costs are exact, in parts of one unit.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np

from nx_ytree.engine.cuts.consensus.counts import CountTable
from nx_ytree.engine.cuts.consensus.votes import Numbers, Tally, Voters, mean_shares
from nx_ytree.engine.cuts.setting import Setting
from nx_ytree.engine.cuts.sides import Grid, Sides, position_amounts
from nx_ytree.engine.memory import check_room
from nx_ytree.kernels.place_weights import last_weighted, place_weights

_ALWAYS_IN_FULL = 256  # Items. Of more, a candidate lists no more than the longest ranking does.


class Costs:
    """`places` is how long a candidate may be; `reach`, how long it could be of any use."""

    def __init__(self, setting: Setting, counts: Sequence[int]) -> None:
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
        check_room(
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
        return CountTable(Sides(each, each, each + 1, [1] * self.items), self.items)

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
