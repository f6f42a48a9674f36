"""Costs that depend on a set of items only through how many of them each side holds."""

import numpy as np

from nx_ytree.engine.cuts.consensus.votes import Numbers
from nx_ytree.engine.cuts.lists import ranges
from nx_ytree.engine.cuts.sides import Sides
from nx_ytree.model.types import IntArray


class CountTable:
    """The layout of such a cost: a cell for each cut, and each count up to `most`.

    Items are numbered in preorder here, as the sides' ranges are.
    """

    def __init__(self, sides: Sides, most: int) -> None:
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
