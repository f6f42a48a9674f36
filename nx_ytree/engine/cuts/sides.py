"""The distinct ways in which edges split the items, and how much of a ranking each side holds."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.engine.cuts.lists import Lists
from nx_ytree.kernels.cuts import counts_below, edge_lengths, joining
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import IntArray


class Sides(NamedTuple):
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


def sides_of(whole: RootedTree, nodes: Sequence[int]) -> Sides:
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
    return Sides(np.array(before)[own], bounds[:, 0], bounds[:, 1], list(cuts.values()))


class Layout(NamedTuple):
    """Each row's groups. The last axis is the row."""

    item_start: NDArray[Any]  # By item: the first place of its group.
    item_size: NDArray[Any]
    place_start: NDArray[Any]  # The same by place.
    place_size: NDArray[Any]


def layout_of(lists: Lists, rank: IntArray, places: int) -> Layout:
    """`rank` renumbers the items."""
    items, lengths, entries = len(rank), lists.lengths, lists.entries()
    dtype = np.int16 if (items + 1) ** 2 < 2**15 else np.int32 if items < 2**15 else np.int64
    by_item = rank[entries.code] * len(lists) + entries.row
    by_place = np.minimum(entries.place, places) * len(lists) + entries.row
    tables = []
    for count, cells in ((items, by_item), (places, by_place)):
        for left_out, own in (
            (lengths, entries.group_start),
            (items - lengths, entries.group_size),
        ):
            table = np.empty(
                (count + 1, len(lists)), dtype
            )  # The last line takes what is unwanted.
            table[:] = left_out
            table.reshape(-1)[cells] = own
            tables.append(table[:count])
    return Layout(*tables)


class Grid(NamedTuple):
    """Columns by cut and place, over which a metric is a weighted cityblock distance.

    If no row lists anything past `places`, the displacement of all later places is the difference
    in the top `places`. It has one more column for that.
    """

    sides: Sides
    places: int
    is_footrule: bool

    @property
    def width(self) -> int:
        """Columns for each cut."""
        return self.places + (not self.is_footrule and 0 < self.places < len(self.sides.rank))

    def amounts(self, lists: Lists) -> tuple[NDArray[Any], NDArray[Any]]:
        """Numerators by cut, column and row; and denominators by column and row."""
        layout = layout_of(lists, self.sides.rank, self.places)
        place = np.minimum(np.arange(self.width), self.places - 1)
        start, size = layout.place_start[place], layout.place_size[place]
        is_top = (np.arange(self.width) >= (0 if self.is_footrule else self.places))[:, None]
        for_own = np.where(is_top, place[:, None] + 1 - start, 1).astype(start.dtype)
        item_start = layout.item_start[:, None]
        totals = np.zeros((len(item_start) + 1, *start.shape), start.dtype)
        np.multiply(item_start < start, size * is_top, out=totals[1:])
        totals[1:] += (item_start == start) * for_own
        for item in range(1, len(totals)):  # Unlike cumsum, this uses vector instructions.
            totals[item] += totals[item - 1]
        return totals[self.sides.stop] - totals[self.sides.first], size


def position_amounts(sides: Sides, lists: Lists) -> tuple[NDArray[Any], NDArray[Any]]:
    """As `Grid.amounts`, for a tree of places: a column for each item, spread over its group."""
    items = len(sides.rank)
    start, size, _, _ = layout_of(lists, np.arange(items), 0)
    is_inside = (sides.first[:, None] <= sides.rank) & (sides.rank < sides.stop[:, None])
    inside_before = np.zeros((len(is_inside), items + 1), start.dtype)
    inside_before[:, 1:] = is_inside.cumsum(axis=1)
    return inside_before[:, start + size] - inside_before[:, start], size
