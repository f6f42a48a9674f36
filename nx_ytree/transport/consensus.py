"""Finds a consensus, and tries to prove it optimal.

The shortest way through the sets of items, from the empty one, an item at a time.

What a place adds depends only on the set before it and on its own item, so only the cheapest way
to each set matters. A search that keeps every set is exact. One that keeps the cheapest few says
how cheap the others could still have been.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import accumulate, islice
from typing import NamedTuple

import networkx as nx
import numpy as np

from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import IntArray, Progress
from nx_ytree.pairwise.linear_assignment import cheapest_assignment
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.consensus_costs import Costs, Numbers
from nx_ytree.transport.matrix import TransportMeasure
from nx_ytree.transport.pair import exact_number
from nx_ytree.transport.place_weights import has_whole_weights
from nx_ytree.transport.problem import Problem

MOST_TIES = 20
_ALWAYS_PROVED = 16  # Items.
# Work is counted in cells, never timed, so that results repeat. These are for an effort of 1.
_CELLS, _CELLS_A_LAYER, _CELLS_FOR_STOPS = 2 * 10**8, 2**23, 2 * 10**7
_BIG_NUMBER_COST = 6


class _Best(NamedTuple):
    cost: Fraction
    rankings: list[list[int]]  # Of that cost, the longest first.
    rivals: Fraction | float  # No ranking that was not seen costs less.


class _Budget:
    def __init__(self, costs: Costs, effort: float, progress: Progress | None) -> None:
        self.scale = min(effort, 1e9) / (1 if costs.fits else _BIG_NUMBER_COST)
        self.total, self.spent, self.progress = int(self.scale * _CELLS), 0, progress

    def spend(self, cells: int) -> None:
        self.spent += cells
        if self.progress is not None:
            self.progress(min(self.spent, self.total), self.total)


def transport_consensus(
    measure: TransportMeasure, profile: Coded, progress: Progress | None
) -> Consensus[Hashable, object]:
    measure.setting(profile)  # Faults are named by their rows, even those that count for nothing.
    voting = [row for row, count in enumerate(profile.counts) if count]
    if len(voting) < len(profile):
        profile = profile.take(voting)
    distinct, _ = profile.merged()
    setting, counts, effort = measure.setting(distinct), distinct.counts, measure.effort
    costs = Costs(setting, counts)
    budget = _Budget(costs, effort, progress)
    may_stop = costs.has_items and _stop_early(setting)
    if may_stop or setting.footrule is not None or costs.places < costs.items:
        best = _searched(costs, may_stop, budget)
    else:
        best = _assigned(costs)
    budget.spend(budget.total)

    rankings = [_labelled(costs, ranking, may_stop) for ranking in best.rankings]
    footrule, lower = setting.footrule, min(best.cost, best.rivals)
    is_whole = setting.is_complete and (footrule is None or has_whole_weights(footrule))
    cost, lower_bound = (
        exact_number(costs.value(Fraction(own)), setting.tree.scale, footrule, is_whole=is_whole)
        for own in (best.cost, lower)
    )
    # Past the footrule's depth, any order costs the same.
    is_settled = len(best.rankings[0]) != costs.reach or costs.reach >= costs.items - 1
    is_settled = is_settled or footrule is None
    return Consensus(
        rankings[0],
        cost,
        lower_bound,
        lower == best.cost,
        ties=tuple(rankings[1:]),
        is_unique=best.rivals > best.cost and len(rankings) == 1 and is_settled,
    )


def _stop_early(setting: Problem) -> bool:
    """Whether some ranking has a tie for last place, be it listed or left out."""
    (lists,) = setting.lists
    if setting.shortest < setting.items - 1:
        return True
    return bool(
        len(lists.tied) and lists.tied[lists.stops[lists.lengths == setting.items] - 1].any()
    )


def _assigned(costs: Costs) -> _Best:
    """The displacement's best complete ranking. Any other as good differs by cycles of no cost."""
    cost, choice, extra = cheapest_assignment(costs.of_placing.copy())
    is_free = (extra == 0) & ~np.eye(len(extra), dtype=bool)
    free: nx.DiGraph[int] = nx.DiGraph([(i, j) for i, j in np.argwhere(is_free).tolist()])
    rankings = [choice.tolist()]
    for cycle in islice(nx.simple_cycles(free), MOST_TIES):
        other = choice.copy()
        other[cycle] = choice[cycle[1:] + cycle[:1]]
        rankings.append(other.tolist())
    return _Best(Fraction(cost), rankings, math.inf)


def _searched(costs: Costs, may_stop: bool, budget: _Budget) -> _Best:
    stops, untried = _stops(costs, may_stop, budget)
    beam = Beam(costs, stops)
    best = None
    if costs.items > _ALWAYS_PROVED and costs.places == costs.items and may_stop:
        best = _assigned(costs)._replace(rivals=0)
    for width in _widths(beam, budget):
        found = beam.search(width, None if best is None else best.cost)
        budget.spend(width * beam.cells_a_set * beam.depth)
        rivals = math.inf if found.unexplored is None else Fraction(found.unexplored)
        if found.cost is not None:
            best = _Best(found.cost, list(islice(found.rankings, MOST_TIES + 1)), rivals)
        assert best is not None
        best = best._replace(rivals=rivals)
        if rivals > best.cost or (rivals == best.cost and len(best.rankings) > MOST_TIES):
            break
    assert best is not None
    return best._replace(rivals=min(best.rivals, untried))


def _stops(
    costs: Costs, may_stop: bool, budget: _Budget
) -> tuple[dict[int, Numbers | None], Fraction | float]:
    """The lengths of candidate to try, with their costs; and a lower bound on all other lengths."""
    places, items = costs.places, costs.items
    is_free = places >= costs.grid.width
    stops = {places: None if is_free else costs.of_stopping(places)}
    if not may_stop:
        return stops, math.inf
    # A ranking of all items but one is a complete one.
    usual = int(np.median(costs.setting.lists[0].lengths))
    shorter = sorted(range(min(places, items - 1)), key=lambda stop: abs(stop - usual))
    cells = len(costs.table.cut) * (places + 1)
    count = items if items <= _ALWAYS_PROVED else int(budget.scale * _CELLS_FOR_STOPS) // cells + 1
    stops |= {stop: costs.of_stopping(stop) for stop in shorter[:count]}
    untried = shorter[count:]
    if places < min(costs.reach, items - 1):  # Any longer candidate.
        untried.append(costs.grid.width - 1)
    least_from = costs.least_from() if untried else []
    bounds = (Fraction(costs.least_to[stop] + least_from[stop]) for stop in untried)
    return stops, min(bounds, default=math.inf)


def _widths(beam: "Beam", budget: _Budget) -> Iterator[int]:
    """Each search's result narrows the next."""
    yield 1
    items = beam.costs.items
    if items <= _ALWAYS_PROVED:
        yield from (64, math.comb(items, items // 2))
        return
    most = int(min(budget.scale, 4) * _CELLS_A_LAYER) // beam.cells_a_set
    most = min(most, budget.total // (beam.cells_a_set * max(beam.depth, 1)))
    yield from (width for width in (most // 1024, most // 32, most) if width > 1)


def _labelled(costs: Costs, ranking: list[int], may_stop: bool) -> object:
    setting = costs.setting
    like = setting.profiles[0]
    codes = ranking if setting.on == "positions" else setting.sides.rank.argsort()[ranking].tolist()
    unlisted = costs.items - len(codes)
    if (may_stop and unlisted > 1) or (unlisted and not costs.has_items):
        groups = [[like.items[code]] for code in codes]
        return PartialRanking(groups, like.items if costs.has_items else None)
    items = tuple(like.items[code] for code in [*codes, *_unlisted(costs, codes)])
    return items if like.places is None else dict(zip(like.places, items, strict=True))


def _unlisted(costs: Costs, codes: list[int]) -> Iterable[int]:
    """The items past the footrule's depth, whose order costs nothing: by their mean places."""
    rest = sorted(set(range(costs.items)).difference(codes))
    if len(rest) < 2:
        return rest
    return sorted(rest, key=costs.place_totals.__getitem__)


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
