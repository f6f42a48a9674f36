"""The distinct ways in which edges split the items, and how much of a ranking each side holds."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree._trees import counts_below, edge_lengths, joining
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import IntArray
from nx_ytree.transport.rows import Entries, Lists

Table = NDArray[Any]  # Of integers. The last axis is the row.


class Splits(NamedTuple):
    """With the items in preorder, a cut's side is a range. Any two are nested or apart.

    The order of the cuts depends on the tree and on the set of items, and on nothing else.
    """

    rank: IntArray  # Where each item, by its code, stands in preorder.
    first: IntArray
    stop: IntArray
    lengths: list[int]  # Of all the edges that make each cut. None is 0.

    @property
    def sizes(self) -> IntArray:
        return self.stop - self.first


def splits_of(whole: RootedTree, nodes: Sequence[int]) -> Splits:
    tree, number = joining(whole, nodes)
    own = [number[node] for node in nodes]
    is_item = np.zeros(len(number), np.int64)
    is_item[own] = 1
    before = [0, *accumulate(is_item.tolist())]
    cuts: dict[tuple[int, int], int] = {}
    sizes = counts_below(tree.parent, own)
    for first, size, length in zip(before, sizes, edge_lengths(tree), strict=False):
        if length and size < len(nodes):
            cuts[first, first + size] = length
    for first, stop in list(cuts):
        if first == 0 and (stop, len(nodes)) in cuts:  # The two edges at a root that is no fork.
            sides = [(first, stop), (stop, len(nodes))]
            smaller, larger = sides if 2 * stop <= len(nodes) else sides[::-1]
            cuts[smaller] += cuts.pop(larger)
    bounds = np.array(list(cuts), np.int64).reshape(-1, 2)
    return Splits(np.array(before)[own], bounds[:, 0], bounds[:, 1], list(cuts.values()))


def _groups(lists: Lists, entries: Entries, items: int, lines: IntArray, count: int) -> list[Table]:
    """The first place and the size of a group, by line and row. Each entry has its line."""
    dtype = np.int16 if (items + 1) ** 2 < 2**15 else np.int32 if items < 2**15 else np.int64
    cells, lengths, tables = np.minimum(lines, count) * len(lists) + entries.row, lists.lengths, []
    for left_out, own in ((lengths, entries.group_start), (items - lengths, entries.group_size)):
        table = np.empty((count + 1, len(lists)), dtype)  # The last line takes what is unwanted.
        table[:] = left_out
        table.reshape(-1)[cells] = own
        tables.append(table[:count])
    return tables


class Shares(NamedTuple):
    """By column and row: an item counts `earlier / size` if its group begins before `start`, and
    `own / size` if it begins there."""

    start: Table
    size: Table
    earlier: Table
    own: Table

    def of(self, group_start: Table) -> Table:
        shares: Table = (group_start < self.start) * self.earlier
        shares += (group_start == self.start) * self.own
        return shares


class Grid(NamedTuple):
    """Columns by cut and place, over which a metric is a weighted cityblock distance.

    If no row lists anything past `places`, the displacement of all later places is the difference
    in the top `places`. It has one more column for that.
    """

    sides: Splits
    places: int
    is_footrule: bool

    @property
    def width(self) -> int:
        """Columns for each cut."""
        return self.places + (not self.is_footrule and 0 < self.places < len(self.sides.rank))

    def shares(self, lists: Lists, entries: Entries) -> Shares:
        place = np.minimum(np.arange(self.width), self.places - 1)
        by_place = _groups(lists, entries, len(self.sides.rank), entries.place, self.places)
        start, size = (table[place] for table in by_place)
        is_top = (np.arange(self.width) >= (0 if self.is_footrule else self.places))[:, None]
        own = np.where(
            is_top, (place[:, None] + 1).astype(start.dtype) - start, start.dtype.type(1)
        )
        return Shares(start, size, size * is_top, own)

    def amounts(self, lists: Lists) -> tuple[Table, Table]:
        """Numerators by cut, column and row; and denominators by column and row."""
        entries, rank = lists.entries(), self.sides.rank
        shares = self.shares(lists, entries)
        item_start, _ = _groups(lists, entries, len(rank), rank[entries.code], len(rank))
        totals = np.zeros((len(rank) + 1, *shares.start.shape), item_start.dtype)
        totals[1:] = shares.of(item_start[:, None])
        for item in range(1, len(totals)):  # Unlike cumsum, this uses vector instructions.
            totals[item] += totals[item - 1]
        return totals[self.sides.stop] - totals[self.sides.first], shares.size


def position_amounts(sides: Splits, lists: Lists) -> tuple[Table, Table]:
    """As `Grid.amounts`, for a tree of places: a column for each item, spread over its group."""
    items = len(sides.rank)
    entries = lists.entries()
    start, size = _groups(lists, entries, items, entries.code.astype(np.int64), items)
    is_inside = (sides.first[:, None] <= sides.rank) & (sides.rank < sides.stop[:, None])
    inside_before = np.zeros((len(is_inside), items + 1), start.dtype)
    inside_before[:, 1:] = is_inside.cumsum(axis=1)
    return inside_before[:, start + size] - inside_before[:, start], size
