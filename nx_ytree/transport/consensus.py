"""The consensus (median ranking) for the footrule and the displacement, with a lower bound.

What a place adds to a candidate's cost depends only on its item and on the set of items before it.
So the best ranking is a shortest path through the subsets of the items, which dynamic programming
finds one size of set at a time. With many items this becomes a beam search: it keeps only the
cheapest sets of each size, and the cheapest that it drops gives a lower bound.

For the displacement of a complete candidate the set does not matter, so that case is a linear
assignment problem. `consensus_costs` has the costs. If those tables would be too large,
`consensus_large` takes over.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components

from nx_ytree._routes import log_route
from nx_ytree.model.lengths import Scale
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import IntArray
from nx_ytree.pairwise.linear_assignment import cheapest_assignment
from nx_ytree.pairwise.measure import Coded, ConsensusOptions
from nx_ytree.transport.consensus_costs import Budget, CostTables, Integers
from nx_ytree.transport.consensus_large import large_consensus
from nx_ytree.transport.definitions import has_integer_weights
from nx_ytree.transport.matrix import TransportMeasure
from nx_ytree.transport.pair import as_number
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.universe import ITEMS_HINT, items_needed_error

MAX_TIES = 20  # At most this many other rankings of the same cost are reported.
_MAX_ITEMS_ALWAYS_PROVED = 16  # With so few items, every set is searched, whatever the effort.

# These limits add to that of `Budget`, and are for an effort of 1.
_CELLS_PER_LAYER = 2**23  # One layer of a search.
_CELLS_FOR_STOPS = 2 * 10**7  # The tables for candidates that stop early.
_WIDTH_GROWTH = 32  # Widths grow by this factor, so that the earlier searches cost little.
_MAX_ARCS = 50_000  # A larger graph of ties is thinned before its cycles are listed.
# Bit masks too long for an int64 are slow to sort, so a long search tries few steps into each set.
_MAX_STEPS_PER_LONG_KEY, _CELLS_PER_LONG_KEY = 12, 400
# If no ties are wanted, a search this wide often ends the work, and is hardly slower than greedy.
_FIRST_WIDTH_WITHOUT_TIES = 8
_SMALL_WIDTH = 64  # Before a complete search, one of this width finds a cost to prune with.


class _Best(NamedTuple):
    """The cheapest candidates so far. Items are numbered as in `CostTables`."""

    cost: Fraction
    rankings: list[list[int]]  # Rankings of that cost, the longest first.
    unseen_bound: Fraction | float  # A lower bound on all the rankings that were not seen.


class _SearchResult(NamedTuple):
    cost: Fraction | None  # None if no ranking was within the limit.
    rankings: Iterator[list[int]]  # All that were seen at that cost, the longest first.
    unexplored: int | None  # A lower bound on the rankings that were dropped, if any were.


class _Layer(NamedTuple):
    """The sets of one size that a search keeps."""

    key: Integers  # Each set as a bit mask.
    is_listed: Integers  # The shape is (sets, items).
    cells: IntArray  # Each set's cells in `CostTables.set_table`, as (sets, splits).
    cost: Integers  # The cost of the cheapest order of each set.


class _Steps(NamedTuple):
    """The cheapest steps into a layer, sorted by `target`: set `source` plus `item` is `target`."""

    target: IntArray
    source: IntArray
    item: IntArray


def transport_consensus(
    measure: TransportMeasure, profile: Coded, options: ConsensusOptions
) -> Consensus[Hashable, object]:
    """Return what the public `consensus` returns, for a validated profile."""
    problem = measure.problem(profile)  # Errors name the original rows, even those with no voters.
    voting = [row for row, count in enumerate(profile.counts) if count]
    distinct, _ = (profile.take(voting) if len(voting) < len(profile) else profile).merged()
    if len(distinct) < len(profile):
        problem = measure.problem(distinct)
    length, metric = options.length, problem.metric
    costs = CostTables(problem, distinct.counts, length)
    may_stop = length is None and costs.has_item_set and _has_tie_for_last(problem)
    stop = _stopping_place(costs, length)
    needs_tally = may_stop or problem.is_footrule or stop < costs.grid.width
    has_tables = costs.item_count <= _MAX_ITEMS_ALWAYS_PROVED or costs.are_affordable(
        measure.effort, needs_tally=needs_tally
    )
    log_route("consensus", "tables" if has_tables else "local search")
    budget = Budget(measure.effort, options.progress, is_slow=has_tables and not costs.fits_int64)
    if has_tables:
        is_linear = stop == costs.item_count or problem.on == "positions"
        if is_linear and not (may_stop or problem.is_footrule):
            best = _solve_assignment(costs, stop)
        else:
            best = _search(costs, stop, may_stop, budget, MAX_TIES if options.wants_ties else 0)
        found = best.rankings
        if problem.on == "items":
            code_of = problem.splits.tree_order.argsort()
            found = [code_of[ranking].tolist() for ranking in found]
        cost, lower = map(costs.distance, (best.cost, Fraction(min(best.cost, best.unseen_bound))))
        is_unique = options.wants_ties and best.unseen_bound > best.cost and len(found) == 1
    else:
        lengths = range(0 if may_stop else stop, stop + 1)
        codes, cost, lower = large_consensus(problem, distinct.counts, lengths, budget)
        found, is_unique = [codes], False
    budget.spend(budget.total)

    is_complete = length is None or length == costs.item_count
    is_integer = problem.is_strict and is_complete and has_integer_weights(metric)
    scale = problem.tree.scale
    if options.denominator > 1:
        scale = Scale("float", scale.denominator)
    # After the footrule's depth, any order of the remaining items costs the same.
    has_free_tail = (
        problem.is_footrule
        and len(found[0]) == costs.max_useful_length < costs.item_count - 1
        and length != len(found[0])
    )
    rankings = [_with_labels(costs, codes, length, may_stop) for codes in found]
    return Consensus(
        rankings[0],
        as_number(cost / options.denominator, scale, metric, is_integer=is_integer),
        as_number(lower / options.denominator, scale, metric, is_integer=is_integer),
        lower == cost,
        ties=tuple(rankings[1:]),
        is_unique=is_unique and not has_free_tail,
    )


def _stopping_place(costs: CostTables, length: int | None) -> int:
    """Return how many places the search fills at most. Any later ones are filled at no cost."""
    if length is None:
        return costs.places
    is_too_long = length > costs.places and not costs.problem.is_footrule
    if not costs.has_item_set and (length < costs.places or is_too_long):
        cause = f"The consensus would list {length:,} items, and the rankings {costs.places:,}"
        raise items_needed_error(cause, None, ITEMS_HINT)
    return min(length + (length == costs.item_count - 1), costs.places)


def _has_tie_for_last(problem: Problem) -> bool:
    """Return whether some ranking has a tie for last place, as listed or as unranked items."""
    (rankings,) = problem.rankings
    if problem.shortest < problem.item_count - 1:
        return True
    last_entries = rankings.stops[rankings.lengths == problem.item_count] - 1
    return bool(len(rankings.tied) and rankings.tied[last_entries].any())


def _solve_assignment(costs: CostTables, stop: int) -> _Best:
    """Return the best rankings of `stop` items for the displacement, by linear assignment.

    They may be short only on positions, where each unranked item has a cost of its own.
    """
    matrix, rest = costs.placing_costs.copy(), max(costs.item_count - stop, 1)
    if stop < costs.item_count:
        matrix *= rest
        matrix[stop:] = costs.stopping_costs(stop)[costs.set_table.offsets]
    cost, choice, extra = cheapest_assignment(matrix)
    # Any other optimal assignment differs from this one by cycles of zero reduced cost.
    is_free = (extra == 0) & ~np.eye(len(extra), dtype=bool)
    is_free[stop:, stop:] = False
    # The first cycles need only a few arcs from each place, and a graph of them all can be huge.
    if is_free.sum() > _MAX_ARCS:
        _, component = connected_components(is_free, connection="strong")
        is_free &= component == component[:, None]
        is_free &= is_free.cumsum(axis=1) <= MAX_TIES
    free: nx.DiGraph[int] = nx.DiGraph([(i, j) for i, j in np.argwhere(is_free).tolist()])
    rankings = [choice[:stop].tolist()]
    for cycle in islice(nx.simple_cycles(free), MAX_TIES):
        other = choice.copy()
        other[cycle] = choice[cycle[1:] + cycle[:1]]
        if (ranking := other[:stop].tolist()) not in rankings:
            rankings.append(ranking)
    return _Best(Fraction(cost, rest), rankings, math.inf)


def _search(costs: CostTables, stop: int, may_stop: bool, budget: Budget, max_ties: int) -> _Best:
    """Run wider and wider searches, until one proves its result or the budget is used.

    A candidate lists `stop` items, or with `may_stop` any number up to that.
    """
    stops, untried = _candidate_lengths(costs, stop, may_stop, budget)
    tie_break = None
    if not max_ties and costs.problem.on == "items":
        by_code = np.array(costs.place_totals, costs.dtype)
        tie_break = by_code[costs.problem.splits.tree_order.argsort()]
    beam = _BeamSearch(costs, stops, tie_break)
    best = None
    if may_stop and costs.places == costs.item_count > _MAX_ITEMS_ALWAYS_PROVED:
        best = _solve_assignment(costs, stop)._replace(unseen_bound=0)  # A cost to prune with.
    for width in _beam_widths(beam, budget, 1 if max_ties else _FIRST_WIDTH_WITHOUT_TIES):
        found = beam.search(width, None if best is None else best.cost)
        budget.spend(width * beam.cells_per_set * beam.max_length)
        unseen_bound = math.inf if found.unexplored is None else Fraction(found.unexplored)
        if found.cost is not None:
            best = _Best(found.cost, list(islice(found.rankings, max_ties + 1)), unseen_bound)
        assert best is not None
        best = best._replace(unseen_bound=unseen_bound)
        has_enough_ties = len(best.rankings) > max_ties
        if unseen_bound > best.cost or (unseen_bound == best.cost and has_enough_ties):
            break
    assert best is not None
    return best._replace(unseen_bound=min(best.unseen_bound, untried))


def _candidate_lengths(
    costs: CostTables, places: int, may_stop: bool, budget: Budget
) -> tuple[dict[int, Integers | None], Fraction | float]:
    """Return the `stops` for `_BeamSearch`, and a lower bound on candidates of other lengths."""
    item_count = costs.item_count
    ends_at_no_cost = places >= costs.grid.width
    stops = {places: None if ends_at_no_cost else costs.stopping_costs(places)}
    if not may_stop:
        return stops, math.inf
    # Try lengths near the median first. A ranking of all items but one is already complete.
    median_length = int(np.median(costs.problem.rankings[0].lengths))
    shorter = sorted(range(min(places, item_count - 1)), key=lambda stop: abs(stop - median_length))
    cells = len(costs.table.split) * (places + 1)
    count = item_count
    if item_count > _MAX_ITEMS_ALWAYS_PROVED:
        count = int(budget.scale * _CELLS_FOR_STOPS) // cells + 1
    stops |= {stop: costs.stopping_costs(stop) for stop in shorter[:count]}
    untried = shorter[count:]
    if places < min(costs.max_useful_length, item_count - 1):  # Any longer candidate.
        untried.append(costs.grid.width - 1)
    later_bounds = costs.lower_bounds_from() if untried else []
    bounds = (Fraction(costs.lower_bounds_to[stop] + later_bounds[stop]) for stop in untried)
    return stops, min(bounds, default=math.inf)


def _beam_widths(beam: "_BeamSearch", budget: Budget, first: int) -> Iterator[int]:
    """Yield increasing widths. The result of a narrow search lets the next one prune more."""
    yield first
    item_count = beam.costs.item_count
    if item_count <= _MAX_ITEMS_ALWAYS_PROVED:
        yield from (_SMALL_WIDTH, math.comb(item_count, item_count // 2))
        return
    max_width = int(budget.memory_scale * _CELLS_PER_LAYER) // beam.cells_per_set
    max_width = min(max_width, budget.total // (beam.cells_per_set * max(beam.max_length, 1)))
    widths = max_width // _WIDTH_GROWTH**2, max_width // _WIDTH_GROWTH, max_width
    yield from (width for width in widths if width > first)


def _with_labels(costs: CostTables, codes: list[int], length: int | None, may_stop: bool) -> object:
    """Return a candidate as a user gets it: a tuple, a mapping or a `PartialRanking`."""
    profile = costs.problem.profiles[0]
    unranked_count = costs.item_count - len(codes)
    if length is None:
        is_short = (may_stop and unranked_count > 1) or (unranked_count and not costs.has_item_set)
        length = len(codes) if is_short else costs.item_count
    if length > len(codes):
        codes = [*codes, *_remaining_items(costs, codes)]
    if length < costs.item_count:
        groups = [[profile.items[code]] for code in codes[:length]]
        return PartialRanking(groups, profile.items if costs.has_item_set else None)
    items = tuple(profile.items[code] for code in codes)
    return items if profile.places is None else dict(zip(profile.places, items, strict=True))


def _remaining_items(costs: CostTables, codes: list[int]) -> Iterable[int]:
    """Return the items that are not in `codes`, by mean place. Their order costs nothing."""
    rest = sorted(set(range(costs.item_count)).difference(codes))
    if len(rest) < 2:
        return rest
    return sorted(rest, key=costs.place_totals.__getitem__)


class _BeamSearch:
    """A beam search over the sets of items.

    `stops` maps each allowed length of candidate to its `CostTables.stopping_costs`, or to None if
    nothing after that length has a cost. Among equally cheap final sets, those with the least sum
    of `tie_break` come first.
    """

    def __init__(
        self, costs: CostTables, stops: Mapping[int, Integers | None], tie_break: Integers | None
    ) -> None:
        self.tie_break = tie_break
        self.costs, self.stops, self.max_length = costs, stops, max(stops)
        self.bits = np.array([1 << i for i in range(costs.item_count)], object)
        if costs.item_count < 63:
            self.bits = self.bits.astype(np.int64)
        self.is_long = self.bits.dtype == object and self.max_length > _MAX_STEPS_PER_LONG_KEY
        self.lower_bound_after = _remaining_bounds(costs, stops)

    @property
    def cells_per_set(self) -> int:
        """The work of extending one set."""
        cells = self.costs.item_count + len(self.costs.set_table.offsets)
        return cells + _CELLS_PER_LONG_KEY * self.is_long

    def search(self, width: int, limit: Fraction | None) -> _SearchResult:
        """Search with at most `width` sets of each size, pruning those that must exceed `limit`."""
        costs = self.costs
        nothing = np.zeros((1, costs.item_count), bool)
        key, cost = np.zeros(1, self.bits.dtype), np.zeros(1, costs.weighted_dtype)
        layer = _Layer(key, nothing, costs.set_table.offsets[None], cost)
        steps: list[_Steps] = []
        ends: list[tuple[int, IntArray]] = []  # The size and indices of the best final sets.
        dropped_bounds: list[int] = []
        for size in range(self.max_length + 1):
            if size in self.stops:
                total, best_sets = self._best_stops(layer, size)
                if limit is None or total <= limit:
                    ends = [(size, best_sets), *(ends if total == limit else [])]
                    limit = total
            if size == self.max_length:
                break
            remaining_bound = self.lower_bound_after[size + 1]
            max_cost = None if limit is None else int(limit) - remaining_bound
            layer, step, dropped = self._next_layer(layer, size, width, max_cost)
            steps.append(step)
            if dropped is not None:
                dropped_bounds.append(dropped + remaining_bound)
            if not len(layer.cost):
                break
        rankings = (
            ranking for size, best_sets in ends for ranking in _trace_back(steps[:size], best_sets)
        )
        return _SearchResult(limit if ends else None, rankings, min(dropped_bounds, default=None))

    def _best_stops(self, layer: _Layer, size: int) -> tuple[Fraction, IntArray]:
        """Return the minimum cost of a candidate that stops in this layer, and the sets with it."""
        totals, rest = layer.cost, 1
        if (table := self.stops[size]) is not None:
            rest = self.costs.item_count - size
            totals = layer.cost * rest + table[layer.cells].sum(axis=1)
        min_cost = totals.min()
        best = np.flatnonzero(totals == min_cost)
        if self.tie_break is not None:
            best = best[(layer.is_listed[best] @ self.tie_break).argsort(kind="stable")]
        return Fraction(int(min_cost), rest), best

    def _step_costs(self, layer: _Layer, size: int) -> Integers:
        """Return each item's cost after each set, before the place's weight, as (sets, items)."""
        if not self.costs.grid.is_footrule:
            return np.broadcast_to(self.costs.placing_costs[size], layer.is_listed.shape)
        table = self.costs.top_k_costs[size]
        # What one more item on a side adds. For a full side the value is meaningless, but it
        # affects only items that are already listed.
        unchanged = table[layer.cells]
        steps = table.take(layer.cells + 1, mode="clip") - unchanged
        costs: Integers = unchanged.sum(axis=1)[:, None] + self.costs.set_table.by_item(steps)
        return costs

    def _next_layer(
        self, layer: _Layer, size: int, width: int, max_cost: int | None
    ) -> tuple[_Layer, _Steps, int | None]:
        """Return the sets with one more item, the steps into them, and the lowest cost dropped.

        Steps that cost more than `max_cost` are pruned. They cannot be optimal, so they do not
        count as dropped.
        """
        added, is_open = self._step_costs(layer, size), ~layer.is_listed
        weight = self.costs.weights[size : size + 1]
        if max_cost is not None and weight[0]:
            room = np.maximum((max_cost - layer.cost) // weight, -1)
            is_open &= added <= np.minimum(room, added.max()).astype(added.dtype)[:, None]
        elif max_cost is not None:
            is_open &= (layer.cost <= max_cost)[:, None]
        source, item = np.nonzero(is_open)
        cost, dropped = layer.cost[source] + weight * added[source, item], []
        # A set has at most size + 1 steps into it, so this many steps fill the beam.
        steps_per_set = min(size + 1, _MAX_STEPS_PER_LONG_KEY) if self.is_long else size + 1
        if len(cost) > (max_steps := width * steps_per_set):
            order = cost.argpartition(max_steps)
            dropped.append(int(cost[order[max_steps]]))
            cheapest = order[:max_steps]
            source, item, cost = source[cheapest], item[cheapest], cost[cheapest]

        # Group the steps by the set that they lead to, and find each set's cheapest.
        key = layer.key[source] | self.bits[item]
        order = key.argsort(kind="stable")
        source, item, cost, key = source[order], item[order], cost[order], key[order]
        is_new = np.ones(len(key), bool)
        is_new[1:] = key[1:] != key[:-1]
        firsts, target = np.flatnonzero(is_new), is_new.cumsum() - 1
        min_cost = np.minimum.reduceat(cost, firsts) if len(cost) else cost

        # Keep the `width` cheapest sets, and every cheapest step into them.
        is_kept = np.ones(len(min_cost), bool)
        if len(min_cost) > width:
            order = min_cost.argpartition(width)
            dropped.append(int(min_cost[order[width]]))
            is_kept[order[width:]] = False
        is_step = is_kept[target] & (cost == min_cost[target])
        steps = _Steps((is_kept.cumsum() - 1)[target[is_step]], source[is_step], item[is_step])

        # Build each kept set from any one step into it.
        source, item = source[firsts[is_kept]], item[firsts[is_kept]]
        is_listed = layer.is_listed[source]
        is_listed[np.arange(len(item)), item] = True
        cells = layer.cells[source] + self.costs.set_table.holding(item)
        following = _Layer(key[firsts[is_kept]], is_listed, cells, min_cost[is_kept])
        return following, steps, min(dropped, default=None)


def _remaining_bounds(costs: CostTables, stops: Mapping[int, Integers | None]) -> list[int]:
    """Return, for each number of listed items, a lower bound on the cost that is still to come."""
    # A lower bound on a whole candidate of each length: its listed places and its unranked group.
    by_length = {stop: costs.lower_bounds_to[stop] for stop in stops}
    tables = {stop: table for stop, table in stops.items() if table is not None}
    if tables:
        min_costs = costs.set_table.min_costs(np.array(list(tables.values())), list(tables))
        for stop, cost in zip(tables, min_costs, strict=True):
            by_length[stop] += cost // (costs.item_count - stop)
    # After k items, the candidate may still take any length from k on.
    bounds, best = [], by_length[max(stops)]
    for k in range(max(stops), -1, -1):
        best = min(best, by_length.get(k, best))
        bounds.append(best - costs.lower_bounds_to[k])
    return bounds[::-1]


def _trace_back(steps: list[_Steps], ends: IntArray) -> Iterator[list[int]]:
    """Yield every ranking that follows `steps` to one of the sets `ends` of the last layer."""
    pending: list[tuple[int, list[int]]] = [(end, []) for end in ends[::-1].tolist()]
    while pending:
        index, later = pending.pop()
        if len(later) == len(steps):
            yield later
            continue
        step = steps[-1 - len(later)]
        for at in range(*step.target.searchsorted([index, index + 1])):
            pending.append((int(step.source[at]), [int(step.item[at]), *later]))
