"""The shortest way through the sets of items, from the empty one, an item at a time.

What a place adds depends only on the set before it and on its own item, so only the cheapest way
to each set matters. A search that keeps every set is exact. One that keeps the cheapest few says
how cheap the others could still have been.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from nx_ytree.engine.cuts.consensus.costs import Costs
from nx_ytree.engine.cuts.consensus.votes import Numbers
from nx_ytree.model.types import IntArray


class Found(NamedTuple):
    cost: Fraction | None  # None if nothing met the limit.
    rankings: Iterator[list[int]]  # All that were seen at that cost, the longest first.
    unexplored: int | None  # A lower bound on the rankings that were given up, if any were.


class _Layer(NamedTuple):
    """Sets of one size."""

    key: Numbers  # A bit for each item.
    is_listed: Numbers  # By set and item.
    cells: IntArray  # By set and cut, in the layout of `Costs.sets`.
    cost: Numbers


class _Steps(NamedTuple):
    """The cheapest ways into a layer's sets, in order of `target`."""

    target: IntArray
    source: IntArray
    item: IntArray


class Beam:
    """`stops` has `Costs.of_stopping` for each length of candidate; or None, if that is free."""

    def __init__(self, costs: Costs, stops: Mapping[int, Numbers | None]) -> None:
        self.costs, self.stops, self.depth = costs, stops, max(stops)
        self.bits = np.array([1 << i for i in range(costs.items)], object)
        if costs.items < 63:
            self.bits = self.bits.astype(np.int64)
        priced = {stop: table for stop, table in stops.items() if table is not None}
        tails = dict.fromkeys(stops, 0)
        if priced:
            least = costs.sets.least(np.array(list(priced.values())), list(priced))
            tails |= {j: cost // (costs.items - j) for j, cost in zip(priced, least, strict=True)}
        totals = [costs.least_to[j] + tails[j] for j in sorted(stops, reverse=True)]
        best_from = dict(zip(sorted(stops, reverse=True), accumulate(totals, min), strict=True))
        # What is still to pay, at least, after each number of items.
        self.least_after = [
            best_from[min(j for j in stops if j >= k)] - costs.least_to[k]
            for k in range(self.depth + 1)
        ]

    @property
    def cells_a_set(self) -> int:
        return self.costs.items + len(self.costs.sets.offsets)

    def search(self, width: int, limit: Fraction | None) -> Found:
        """Keep at most `width` sets of each size, and none that must cost more than `limit`."""
        costs = self.costs
        nothing = np.zeros((1, costs.items), bool)
        key, cost = np.zeros(1, self.bits.dtype), np.zeros(1, costs.dtype)
        layer = _Layer(key, nothing, costs.sets.offsets[None], cost)
        steps: list[_Steps] = []
        ends: list[tuple[int, IntArray]] = []
        given_up: list[int] = []
        for size in range(self.depth + 1):
            if size in self.stops:
                total, which = self._stopped(layer, size)
                if limit is None or total <= limit:
                    ends = [(size, which), *(ends if total == limit else [])]
                    limit = total
            if size == self.depth:
                break
            to_come = self.least_after[size + 1]
            most = None if limit is None else int(limit) - to_come
            layer, step, dropped = self._next(layer, size, width, most)
            steps.append(step)
            if dropped is not None:
                given_up.append(dropped + to_come)
            if not len(layer.cost):
                break
        rankings = (way for size, which in ends for way in _ways(steps[:size], which))
        return Found(limit if ends else None, rankings, min(given_up, default=None))

    def _stopped(self, layer: _Layer, size: int) -> tuple[Fraction, IntArray]:
        totals, rest = layer.cost, 1
        if (table := self.stops[size]) is not None:
            rest = self.costs.items - size
            totals = layer.cost * rest + table[layer.cells].sum(axis=1)
        least = totals.min()
        return Fraction(int(least), rest), np.flatnonzero(totals == least)

    def _offers(self, layer: _Layer, size: int) -> Numbers:
        """By set and item: the cost so far, with that item next."""
        if not self.costs.grid.is_footrule:
            return layer.cost[:, None] + self.costs.of_placing[size]  # type: ignore[no-any-return]
        table = self.costs.of_top[size]
        # A side that is full has no next count. What is read there goes only to listed items.
        steps = np.diff(table, append=table[-1:])
        unchanged = layer.cost + table[layer.cells].sum(axis=1)
        offers: Numbers = unchanged[:, None] + self.costs.sets.by_item(steps[layer.cells])
        return offers

    def _next(
        self, layer: _Layer, size: int, width: int, most: int | None
    ) -> tuple[_Layer, _Steps, int | None]:
        """Also the least cost so far of any set that there was no room for."""
        offers, is_open = self._offers(layer, size), ~layer.is_listed
        if most is not None:
            is_open &= offers <= most
        source, item = np.nonzero(is_open)
        cost, dropped = offers[source, item], []
        if len(cost) > (room := width * (size + 1)):  # No set is reached in more ways than that.
            order = cost.argpartition(room)
            dropped.append(int(cost[order[room]]))
            source, item, cost = source[order[:room]], item[order[:room]], cost[order[:room]]
        key = layer.key[source] | self.bits[item]
        order = key.argsort(kind="stable")
        source, item, cost, key = source[order], item[order], cost[order], key[order]
        is_new = np.ones(len(key), bool)
        is_new[1:] = key[1:] != key[:-1]
        firsts, target = np.flatnonzero(is_new), is_new.cumsum() - 1
        least = np.minimum.reduceat(cost, firsts) if len(cost) else cost
        is_kept = np.ones(len(least), bool)
        if len(least) > width:
            order = least.argpartition(width)
            dropped.append(int(least[order[width]]))
            is_kept[order[width:]] = False
        is_step = is_kept[target] & (cost == least[target])
        steps = _Steps((is_kept.cumsum() - 1)[target[is_step]], source[is_step], item[is_step])
        source, item = source[firsts[is_kept]], item[firsts[is_kept]]
        is_listed = layer.is_listed[source]
        is_listed[np.arange(len(item)), item] = True
        cells = layer.cells[source] + self.costs.sets.holding(item)
        following = _Layer(key[firsts[is_kept]], is_listed, cells, least[is_kept])
        return following, steps, min(dropped, default=None)


def _ways(steps: list[_Steps], ends: IntArray) -> Iterator[list[int]]:
    pending: list[tuple[int, list[int]]] = [(end, []) for end in ends[::-1].tolist()]
    while pending:
        own, later = pending.pop()
        if len(later) == len(steps):
            yield later
            continue
        step = steps[-1 - len(later)]
        for at in range(*step.target.searchsorted([own, own + 1])):
            pending.append((int(step.source[at]), [int(step.item[at]), *later]))
