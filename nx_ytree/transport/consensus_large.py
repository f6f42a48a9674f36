"""The consensus of profiles that are too large for cost tables, in memory that follows the input.

1. The starting orders are by median place, by mean place, and that of the most common ranking.
2. Local search improves the best of them. It takes a block of places at a time, and reassigns
   their items among them by linear assignment. `consensus_blocks` has the costs.
3. The orders are cut to a few lengths, and a sample of the voters chooses among the results.
4. The chosen ranking's cost is computed exactly, from all the voters.

The lower bound treats each split on its own (see `consensus_blocks`). Where that is weak or does
not apply, the triangle inequality gives another.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, cycle, pairwise

import numpy as np
from scipy.optimize import linear_sum_assignment

from nx_ytree.model.types import IntArray
from nx_ytree.transport.consensus_blocks import (
    BlockCosts,
    DisplacementBlocks,
    FootruleLevels,
    displacement_bound,
    rounded_counts,
)
from nx_ytree.transport.consensus_costs import Budget
from nx_ytree.transport.definitions import NodeRanking
from nx_ytree.transport.pair import exact_distance
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import RankingArrays

# An assignment takes cubic time, so many small blocks improve more than a few large ones.
_BLOCK_SIZE = 128
_MAX_SINGLE_BLOCK = 512
_CELLS_PER_ASSIGNMENT_ENTRY = 5
_SPREAD_FACTOR = 4  # Each round's blocks span this many times fewer places than the last one's.
_MIN_RELATIVE_GAIN = 1e-9  # An item stays where it is unless moving gains more than rounding could.
_CELLS_PER_EXACT_ENTRY = 500  # The work of an exact distance, for each item that is listed.
_SEARCH_SHARE = 0.6  # Of the budget, for the local search.
_SAMPLE_SHARE = 0.03  # For measuring one candidate against the sample.
_MIN_SAMPLE_SIZE = 8


def large_consensus(
    problem: Problem, counts: Sequence[int], lengths: range, budget: Budget
) -> tuple[list[int], Fraction, Fraction]:
    """Return a ranking's item codes, its cost, and a lower bound on the cost of any ranking.

    The ranking has one of the `lengths`. The costs are in the units of `pair.exact_distance`.
    """
    voters = _Voters(problem, counts)
    sample = voters.sample(int(_SAMPLE_SHARE * budget.total))
    typical = int(np.clip(voters.median_length, lengths[0], lengths[-1]))
    costs: dict[tuple[int, ...], Fraction] = {}  # For the sample.

    def sample_cost(order: IntArray, length: int = typical) -> Fraction:
        if (ranking := tuple(order[:length].tolist())) not in costs:
            costs[ranking] = voters.total_distance(ranking, sample)
            budget.spend(0)
        return costs[ranking]

    order = min(voters.starting_orders(), key=sample_cost)
    blocks: BlockCosts | None = None
    bound, needs_pairs = Fraction(), True
    if problem.is_footrule:
        levels = FootruleLevels(problem, voters.rankings, voters.counts, budget)
        bound, needs_pairs = levels.lower_bound, not levels.has_every_split
        blocks = levels if levels.has_every_split else None
    elif problem.on == "items" or problem.is_strict:
        blocks = DisplacementBlocks(problem, voters.rankings, voters.weights)
        if problem.is_strict and lengths[0] == problem.item_count:
            bound = displacement_bound(problem, voters.rankings, voters.counts, budget)
    if blocks is not None:
        order = min(order, _improved(order, blocks, budget), key=sample_cost)
    for length in (lengths[-1], (typical + lengths[0]) // 2, lengths[0]):
        sample_cost(order, length)

    best = min(costs, key=costs.__getitem__)
    everyone = dict(enumerate(voters.counts))
    cost = costs[best] if sample == everyone else voters.total_distance(best, everyone)
    if needs_pairs and bound < cost:
        bound = max(bound, voters.pairing_bound())
    return voters.code_of[list(best)].tolist(), cost, min(bound, cost)


def _improved(order: IntArray, blocks: BlockCosts, budget: Budget) -> IntArray:
    """Reassign blocks of places until the budget is used, or no kind of block gains anything."""
    order, rng = order.copy(), np.random.default_rng(0)
    spreads = [len(order)]
    while blocks.has_ordered_places and spreads[-1] > _BLOCK_SIZE:
        spreads.append(spreads[-1] // _SPREAD_FACTOR)
    limit, idle_rounds = budget.spent + _SEARCH_SHARE * budget.total, 0
    for spread in cycle(spreads):
        if idle_rounds == len(spreads) or budget.spent >= limit:
            break
        idle_rounds += 1
        for block, costs, work in blocks.costs(order, _random_blocks(len(order), spread, rng)):
            np.fill_diagonal(costs, costs.diagonal() - _MIN_RELATIVE_GAIN * np.abs(costs).max())
            _, target = linear_sum_assignment(costs)
            if (target != np.arange(len(block))).any() and costs.any():
                order[block[target]], idle_rounds = order[block], 0
            budget.spend(work + _CELLS_PER_ASSIGNMENT_ENTRY * costs.size)
            if budget.spent >= limit:
                break
    return order


def _random_blocks(places: int, spread: int, rng: np.random.Generator) -> list[IntArray]:
    """Partition the places into sorted blocks, each drawn from a span of about `spread` places."""
    if places <= _MAX_SINGLE_BLOCK:
        return [np.arange(places)]
    shuffled = (np.arange(places) + 2 * spread * rng.random(places)).argsort()
    cuts = range(int(rng.integers(1, _BLOCK_SIZE)), places, _BLOCK_SIZE)
    return [np.sort(block) for block in np.split(shuffled, cuts)]


class _Voters:
    """The voters' rankings, sorted so that their given order cannot affect the result.

    As in `CostTables`, an item is numbered by its rank in preorder, or on positions by its code.
    """

    def __init__(self, problem: Problem, counts: Sequence[int]) -> None:
        self.problem = problem
        on_items = problem.on == "items"
        number = problem.splits.tree_order if on_items else np.arange(problem.item_count)
        self.code_of = number.argsort()
        self.node_of = np.array(problem.nodes)[self.code_of] if on_items else number
        (given,) = problem.rankings
        entries = given.entries()
        items = number[entries.code]
        items = items[np.lexsort((items, entries.group_start, entries.row))]
        tied = (entries.place != entries.group_start).astype(np.uint8)
        stops = given.lengths.cumsum()
        parts = [slice(*ends) for ends in pairwise([0, *stops.tolist()])]
        rows = sorted(
            range(len(counts)),
            key=lambda r: (-counts[r], items[parts[r]].tobytes(), tied[parts[r]].tobytes()),
        )
        self.rankings = RankingArrays(items, tied, (stops - given.lengths)[rows], stops[rows])
        self.counts = [counts[row] for row in rows]
        self.weights, _ = rounded_counts(self.counts)

    @property
    def median_length(self) -> int:
        order = self.rankings.lengths.argsort()
        running = self.weights[order].cumsum()
        return int(self.rankings.lengths[order[running.searchsorted(running[-1] / 2, "right")]])

    def starting_orders(self) -> Iterator[IntArray]:
        """Yield orders of all the items. Mean places break the ties in each."""
        count, weights, entries = self.problem.item_count, self.weights, self.rankings.entries()
        place, weight = 2 * entries.group_start + entries.group_size, weights[entries.row]
        if_unranked = (self.rankings.lengths + count)[entries.row]
        mean = np.bincount(entries.code, weight * (place - if_unranked), count)
        # One more entry for each item stands for the voters who leave it unranked.
        unranked = weights.sum() - np.bincount(entries.code, weight, count).astype(np.int64)
        all_places = np.append(place, np.full(count, 2 * count))
        order = np.lexsort((all_places, np.append(entries.code, np.arange(count))))
        running = 2 * np.append(weight, unranked)[order].cumsum()
        middle = (2 * np.arange(count) + 1) * weights.sum()
        low, high = running.searchsorted(middle), running.searchsorted(middle, "right")
        yield np.lexsort((mean, all_places[order[low]] + all_places[order[high]]))
        yield mean.argsort(kind="stable")
        most_common = np.full(count, 2 * count)
        most_common[entries.code[entries.row == 0]] = place[entries.row == 0]
        yield np.lexsort((mean, most_common))

    def sample(self, cells: int) -> dict[int, int]:
        """Return evenly spaced rows with their counts, enough for about `cells` of work."""
        size = max(cells // (_CELLS_PER_EXACT_ENTRY * (self.problem.longest + 1)), _MIN_SAMPLE_SIZE)
        if size >= len(self.counts):
            return dict(enumerate(self.counts))
        running = self.weights.cumsum()
        rows = running.searchsorted((np.arange(size) + 0.5) * running[-1] / size)
        return {row: count for row, count in enumerate(np.bincount(rows).tolist()) if count}

    def total_distance(self, ranking: Sequence[int], counts: dict[int, int]) -> Fraction:
        """Return the exact total distance from a ranking to the rows in `counts`."""
        candidate = NodeRanking(self.node_of[list(ranking)].tolist(), b"")
        distances = (count * self._distance(candidate, row) for row, count in counts.items())
        return Fraction(sum(distances))

    def pairing_bound(self) -> Fraction:
        """Return a lower bound: no ranking is nearer to two voters than they are to each other.

        With the voters in a line, each is paired with the one who is half the line further on.
        """
        ends = list(accumulate(2 * count for count in self.counts))
        half, done, total = ends[-1] // 2, 0, Fraction()
        first = second = 0
        while done < half:
            while ends[first] <= done:
                first += 1
            while ends[second] <= done + half:
                second += 1
            paired = min(ends[first], ends[second] - half) - done
            if first != second:
                total += paired * self._distance(self._row(first), second)
            done += paired
        return Fraction(total) / 2

    def _row(self, row: int) -> NodeRanking:
        part = slice(self.rankings.starts[row], self.rankings.stops[row])
        tied = self.rankings.tied[part].tobytes()
        nodes = self.node_of[self.rankings.codes[part]].tolist()
        return NodeRanking(nodes, tied if 1 in tied else b"")

    def _distance(self, ranking: NodeRanking, row: int) -> Fraction | int:
        problem = self.problem
        return exact_distance(problem.universe, ranking, self._row(row), problem.metric, problem.on)
