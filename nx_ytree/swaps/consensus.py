"""The consensus (median) ranking under the swap distance, by branch and bound.

A ranking's *cost* is its total distance to the voters. A distance is half the displacement (D/2)
plus a non-negative excess, so the total D/2 is a lower bound on the cost.

1. The total D/2 is a sum over (place, item) pairs, so a linear assignment minimises it. That
   ranking is the first *incumbent*: the best ranking found so far. Any other ranking's total D/2 is
   the minimum plus its *reduced cost* in the assignment problem.
2. Local search improves the incumbent.
3. Every ranking whose total D/2 is at most the incumbent's cost is enumerated and evaluated,
   cheapest first. If that finishes within the budget, the incumbent is optimal. Otherwise the least
   total D/2 that was not evaluated is a lower bound.

With too many items for step 1, the ranking and the lower bound come from the displacement's local
search instead.

The budget counts estimated nanoseconds of work and is never timed, so that results are repeatable.
Needs the `fast` extra.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Hashable, Sequence
from operator import mul

import attrs
import numpy as np

from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError, SearchLimitError
from nx_ytree.model.lengths import Scale
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Progress
from nx_ytree.pairwise.kernel import Kernel, Values
from nx_ytree.pairwise.linear_assignment import (
    cheapest_assignment,
    list_assignments,
    shortest_paths,
)
from nx_ytree.pairwise.measure import Coded, ConsensusOptions
from nx_ytree.swaps.kernel import Ints, Nodes, Quantity, Units, exact_units, length_limit
from nx_ytree.swaps.matrix import SwapMeasure, SwapSpace
from nx_ytree.transport.consensus_costs import Budget
from nx_ytree.transport.consensus_large import large_consensus
from nx_ytree.transport.definitions import DISPLACEMENT
from nx_ytree.transport.problem import Problem

_MAX_TIES = 20  # Reporting more would mean evaluating more rankings that cannot win.

# The budget, and estimates of the work that is charged to it, in nanoseconds.
_WORK_PER_EFFORT = 2 * 10**9
_MAX_EFFORT = 1e9  # Makes an infinite effort a finite budget.
_KERNEL_CALL_WORK = 50_000
_EXACT_WORK_PER_ROW = 100  # For summing exact lengths in Python.
_EXACT_WORK_PER_ITEM = 5
_WORK_PER_EXCHANGE = 10  # For the reduced cost of one exchange in the local search.
_WORK_PER_ENUMERATION_STEP = 64
_MAX_TABLE_CELLS = 3 * 10**6  # Places times nodes, at an effort of 1 or less.
_MAX_TABLE_EFFORT = 4  # The table must fit in memory, so it stops growing at this effort.
_EXPECTED_CANDIDATES = 200  # A guess, used for the first choice between plain and compiled kernels.

# The assignment costs are int64 if their sums stay below this limit, and otherwise Python integers.
_MAX_INT64_TOTAL = 2**60
_REDUCED_COST_BITS = 40  # Reduced costs are rounded down to this size, so their sums fit in int64.

# A round of local search tries the exchanges with the least reduced costs. Trying more of them
# finds more improvements, but leaves less of the budget for the proof.
_COMMON_RANKINGS_TRIED = 8
_MIN_EXCHANGES = 64
_EXCHANGES_PER_COLUMN = 4
_MAX_EXCHANGES = 1024

# These bound the memory for enumerated candidates, which grows with the effort within this range.
_ENUMERATED_CELLS_PER_EFFORT = 2**22
_MIN_MEMORY_EFFORT = 0.01
_MAX_MEMORY_EFFORT = 16
_MAX_ATTEMPTS = 12  # Each failed enumeration halves the limit. After this many, the limit is 0.
# For a small profile, which may need no other compiled code, enumeration is first tried in Python.
_MAX_PLAIN_RANKINGS = 1000
_MAX_PLAIN_STEPS = 100_000

# Batches start small and grow. A small batch profits sooner from a better incumbent or from an
# early exit, and a large one needs fewer calls to a kernel.
_FIRST_BATCH_SIZE = 16
_BATCH_GROWTH = 4
_MAX_BATCH_SIZE = 512
_MAX_SEARCHES_PER_CALL = 32
_VOTER_BLOCK_SIZE = 128

# Screening must never rule out a useful candidate because of float arithmetic.
_ROUNDING_MARGIN = 1 - 1e-6  # Far more than the relative error of a sum of positive floats.
_UNDERFLOW_MARGIN = 1e-300
_MAX_FLOAT_BITS = 900  # Longer lengths are scaled down to this size, so that they cannot overflow.


def swap_consensus(
    measure: SwapMeasure, profile: Coded, options: ConsensusOptions
) -> Consensus[Hashable, object]:
    """Return the best ranking found for `profile`, with its cost and what is proved about it."""
    space = measure.space_of(profile)
    if options.length not in (None, space.size):
        cause = f"The swap distance needs all {space.size:,} items. For a shorter consensus, pass "
        raise OptionError(Message(cause, Option("metric", "displacement"), "."))
    rows, counts, effort = space.encoded(profile), profile.counts, measure.effort
    # The most common rankings come first, because they rule a candidate out soonest.
    order = sorted(
        filter(counts.__getitem__, range(len(counts))), key=counts.__getitem__, reverse=True
    )
    counts = tuple(counts[row] for row in order)
    incumbent = _Incumbent(space, rows[order], counts, effort, options.progress)
    incumbent.spend(0)  # Reports that the work has begun.
    max_cells = min(max(effort, 1), _MAX_TABLE_EFFORT) * _MAX_TABLE_CELLS
    if space.size * len(space.subtree.parent) <= max_cells:
        search = _BranchAndBound(incumbent, effort)
        search.local_search()
        rivals_bound = search.prove()
    else:
        rivals_bound = _search_by_displacement(measure, profile.take(order), incumbent)
    incumbent.spend(incumbent.budget)  # Reports that the progress is complete.

    assert incumbent.cost is not None
    if incumbent.rival_lower_bound is not None:
        rivals_bound = min(rivals_bound, incumbent.rival_lower_bound)
    lower = min(rivals_bound, incumbent.lower_bound)
    scale = space.tree.scale
    if options.denominator > 1:
        scale = Scale("float", scale.denominator * options.denominator)
    return Consensus(
        space.decoded(incumbent.best),
        scale.number(incumbent.cost),
        scale.number(lower),
        lower == incumbent.cost,
        cost_is_exact=incumbent.cost_is_exact,
        ties=tuple(space.decoded(tie) for tie in incumbent.ties),
        is_unique=rivals_bound > incumbent.cost and not incumbent.ties,
    )


def _search_by_displacement(measure: SwapMeasure, profile: Coded, incumbent: _Incumbent) -> int:
    """Evaluate the displacement's consensus, and return a lower bound on any ranking's cost."""

    def report(spent: int, total: int) -> None:
        incumbent.spend(incumbent.budget * spent // max(total, 1) - incumbent.spent)

    profile, size = profile.merged()[0], len(profile.items)
    problem = Problem(measure.tree, DISPLACEMENT, measure.on, profile)
    budget = Budget(measure.effort, report)
    codes, _, lower = large_consensus(problem, profile.counts, range(size, size + 1), budget)
    found = attrs.evolve(profile.take([0]), codes=array(profile.codes.typecode, codes))
    incumbent.may_search = False  # An exact search is hopeless with so many items.
    incumbent.evaluate(incumbent.space.encoded(found)[0])
    return math.ceil(lower / 2)


def _half_displacement_costs(space: SwapSpace, rows: Nodes, counts: Sequence[int]) -> Ints:
    """Return the assignment costs whose sum, for any ranking, is its total D/2 to the voters.

    Entry (column, i) is for putting `space.nodes[i]` in that column. It is the sum, over the
    voters, of the upward part of the path from that node to the voter's node in the column. The
    paths of a permutation go up as far as they go down, so their upward parts add up to D/2.
    """
    subtree, size, voters = space.subtree, space.size, sum(counts)
    fits_int64 = voters * (space.tree.derived(length_limit) + 1) * (size + 1) < _MAX_INT64_TOTAL
    dtype = np.dtype(np.int64 if fits_int64 else object)
    # For each node number that the rows use, its number in the induced subtree.
    in_subtree = np.arange(len(subtree.parent))
    if not space.is_y:
        in_subtree = np.zeros(len(space.tree), np.int64)
        in_subtree[subtree.origin] = np.arange(len(subtree.parent))
    # For each node and column, the number of voters whose node there is at or below that node.
    below = np.zeros((size, len(subtree.parent)), np.int64 if voters < 2**63 else object)
    weights = np.array(counts, below.dtype)
    for column in range(size):
        np.add.at(below[column], in_subtree[rows[:, column]], weights)
    below = below.T.copy()
    for node in range(len(below) - 1, 0, -1):
        below[subtree.parent[node]] += below[node]
    # A path from a node goes up an edge above it if the voter's node is not below that edge.
    costs = np.zeros(below.shape, dtype)
    for node in range(1, len(below)):
        above = subtree.parent[node]
        edge = subtree.depth[node] - subtree.depth[above]
        costs[node] = costs[above] + (voters - below[node]).astype(dtype) * edge
    return costs[in_subtree[space.nodes]].T.copy()


class _BranchAndBound:
    """Generates candidate rankings, and passes them to the incumbent.

    A candidate is held as a permutation `choice` of the optimal assignment `nodes`: the ranking is
    `nodes[choice]`. Its total D/2 is at least `base + (reduced << shift)`, where `reduced` is the
    sum of `reduced_costs[i, choice[i]]`.
    """

    def __init__(self, incumbent: _Incumbent, effort: float) -> None:
        self.incumbent, self.effort = incumbent, effort
        self.tries_plain_first = len(incumbent.rows) <= _MAX_PLAIN_RANKINGS
        solution = cheapest_assignment(
            _half_displacement_costs(incumbent.space, incumbent.rows, incumbent.counts)
        )
        self.base = solution.cost
        self.nodes: Nodes = incumbent.space.nodes[solution.choice]
        incumbent.evaluate(self.nodes)
        # Round the reduced costs down, which keeps every bound valid, and cap them above the slack.
        slack = self.slack
        self.shift = max(slack.bit_length() - _REDUCED_COST_BITS, 0)
        ceiling = (slack >> self.shift) + 1
        capped = np.minimum(solution.reduced_costs >> self.shift, ceiling)
        self.reduced_costs: Ints = capped.astype(np.int64, order="C")
        self.column_of = np.zeros(int(self.nodes.max(initial=0)) + 1, np.int64)
        self.column_of[self.nodes] = self.columns = np.arange(len(self.nodes))

    @property
    def slack(self) -> int:
        """The largest reduced cost that a useful candidate can have, before the shift."""
        return self.incumbent.max_useful_cost - self.base

    def _consider(self, choices: Ints, reduced_costs: Ints) -> int | None:
        """Pass candidates to the incumbent, in order of reduced cost.

        Returns a lower bound on the cost of those that the budget did not cover, or None if it
        covered all.
        """
        order = reduced_costs.argsort(kind="stable")
        done = self.incumbent.consider(
            self.nodes[choices[order]], reduced_costs[order], self.shift, self.base
        )
        if done == len(order):
            return None
        return self.base + (int(reduced_costs[order[done]]) << self.shift)

    def local_search(self) -> None:
        """Try the most common rankings, and then exchange two columns for as long as that helps.

        This stops when half the budget is spent, to leave the rest for `prove`.
        """
        incumbent = self.incumbent
        choices = self.column_of[incumbent.rows[:_COMMON_RANKINGS_TRIED]]
        self._consider(choices, self.reduced_costs[self.columns, choices].sum(axis=1))
        cost = None
        while cost != incumbent.cost and self.slack > 0 and 2 * incumbent.spent < incumbent.budget:
            cost = incumbent.cost
            choices, totals = self._cheapest_exchanges(self.column_of[incumbent.best])
            incumbent.spend(_WORK_PER_EXCHANGE * self.reduced_costs.size)
            self._consider(choices, totals)

    def _cheapest_exchanges(self, choice: Ints) -> tuple[Ints, Ints]:
        """Return the most promising candidates that exchange two columns of `choice`.

        The result is the candidates, with shape (candidates, columns), and their reduced costs.
        """
        current = self.reduced_costs[self.columns, choice]
        change = self.reduced_costs[:, choice] - current[:, None]
        totals = current.sum() + change + change.T  # After exchanging columns i and j.
        i, j = np.nonzero(np.triu(totals <= self.slack >> self.shift, 1))
        count = min(_MIN_EXCHANGES + _EXCHANGES_PER_COLUMN * len(choice), _MAX_EXCHANGES)
        cheapest = totals[i, j].argsort(kind="stable")[:count]
        i, j = i[cheapest], j[cheapest]
        choices, rows = np.tile(choice, (len(cheapest), 1)), np.arange(len(cheapest))
        choices[rows, i], choices[rows, j] = choice[j], choice[i]
        return choices, totals[i, j]

    def prove(self) -> int:
        """Evaluate all candidates up to the highest reduced cost that can be enumerated.

        Returns a lower bound on the cost of every ranking that was not evaluated or ruled out.
        """
        incumbent, slack = self.incumbent, self.slack
        size = len(self.nodes)
        are_paths_affordable = size**3 <= max(incumbent.budget, _WORK_PER_EFFORT)
        if slack < 0 or not (incumbent.has_budget and are_paths_affordable):
            return self.base
        memory_effort = min(max(self.effort, _MIN_MEMORY_EFFORT), _MAX_MEMORY_EFFORT)
        capacity = int(_ENUMERATED_CELLS_PER_EFFORT * memory_effort) // (size + 1) + 2
        steps = min(incumbent.budget // _WORK_PER_ENUMERATION_STEP, 2**62)  # It must fit in int64.
        found, totals = np.empty((capacity, size), np.int64), np.empty(capacity, np.int64)
        paths = shortest_paths(self.reduced_costs, slack >> self.shift)
        limits = {slack >> self.shift >> attempt for attempt in range(_MAX_ATTEMPTS)}
        for limit in sorted({*limits, 0}, reverse=True):
            count, is_complete = self._enumerate(paths, limit, steps, found, totals)
            if is_complete:
                break
        remaining_bound = self._consider(found[:count], totals[:count])
        if not is_complete:
            return self.base
        if remaining_bound is not None:
            return remaining_bound
        return self.base + ((limit + 1) << self.shift)

    def _enumerate(
        self, paths: Ints, limit: int, steps: int, found: Ints, totals: Ints
    ) -> tuple[int, bool]:
        """Run `list_assignments`, first in plain Python, in case that avoids compiling."""
        if self.tries_plain_first:
            plain_steps = min(steps, _MAX_PLAIN_STEPS)
            count, is_complete = list_assignments.function(
                self.reduced_costs, paths, limit, plain_steps, found, totals
            )
            if is_complete or plain_steps == steps:
                return count, is_complete
            self.tries_plain_first = False
        return list_assignments(self.reduced_costs, paths, limit, steps, found, totals)


class _Incumbent:
    """The best ranking so far, with its ties. It evaluates candidates and tracks the budget.

    Candidates are first screened with floats, which can only rule them out. Any candidate that
    could win or tie is then evaluated with exact integers. On a general tree, a search may reach
    its limit, so that only bounds on a candidate's cost are known.

    `rows` holds the voters' rankings, with shape (rankings, columns), and `counts` their voters.
    """

    def __init__(
        self,
        space: SwapSpace,
        rows: Nodes,
        counts: Sequence[int],
        effort: float,
        progress: Progress | None,
    ) -> None:
        self.space, self.rows, self.counts, self.progress = space, rows, counts, progress
        self.budget = int(min(effort, _MAX_EFFORT) * _WORK_PER_EFFORT)
        self.spent = 0
        self.voters = sum(counts)
        self.shares = np.array([count / self.voters for count in counts])
        self.float_shift = max(space.tree.derived(length_limit).bit_length() - _MAX_FLOAT_BITS, 0)
        self.pairs = len(rows) * min(len(rows), _EXPECTED_CANDIDATES)
        # Each kernel, and the number of pairs that it was chosen for.
        self.kernels: dict[Quantity, tuple[Kernel, int]] = {}
        self.screening_work, self.screened_pairs = 0, 1
        self.may_search = True
        self.seen: set[bytes] = set()

        self.best = rows[0]
        self.cost: int | None = None  # An upper bound on the cost of `best`.
        self.lower_bound = 0  # A lower bound on the cost of `best`.
        self.ties: list[Nodes] = []
        # The least lower bound of a rival whose exact cost is not known.
        self.rival_lower_bound: int | None = None

    @property
    def cost_is_exact(self) -> bool:
        return self.lower_bound == self.cost

    @property
    def has_budget(self) -> bool:
        return self.spent < self.budget

    def spend(self, work: int) -> None:
        """Charge `work` to the budget, and report progress."""
        self.spent += work
        if self.progress is not None:
            self.progress(min(self.spent, self.budget), self.budget)

    def consider(self, candidates: Nodes, reduced_costs: Ints, shift: int, base: int) -> int:
        """Screen and evaluate candidates in order while the budget lasts, and return how many.

        Candidate i has a total D/2 of at least `base + (reduced_costs[i] << shift)`, and
        `reduced_costs` must not decrease. Candidates that this bound rules out count as done.
        """
        unit = self._mean(1 << shift)
        done, batch_size = 0, _FIRST_BATCH_SIZE
        while done < len(candidates):
            if base + (int(reduced_costs[done]) << shift) > self.max_useful_cost:
                return len(candidates)
            if not self.has_budget:
                break
            pair_work = self.screening_work // self.screened_pairs
            affordable = (self.budget - self.spent) // (pair_work * len(self.rows) + 1) + 1
            stop = min(done + min(batch_size, affordable), len(candidates))
            survivors, means = self._screen(
                candidates[done:stop], reduced_costs[done:stop] * unit, base
            )
            for i in means.argsort(kind="stable"):
                # The incumbent may have improved since the batch was screened.
                if means[i] * _ROUNDING_MARGIN <= self._max_mean_above(base):
                    self.evaluate(survivors[i])
            done, batch_size = stop, min(_BATCH_GROWTH * batch_size, _MAX_BATCH_SIZE)
        return done

    def _screen(self, candidates: Nodes, means: Values, base: int) -> tuple[Nodes, Values]:
        """Add the excess to `means`, a block of voters at a time, and drop hopeless candidates.

        `means[i]` is a lower bound on how far candidate i's mean distance is above
        `base / voters`. Returns the candidates that could still be useful, and their new bounds.
        """
        start = 0
        while start < len(self.rows) and len(candidates):
            # A block is about half of the voters so far, in multiples of the smallest block.
            size = _VOTER_BLOCK_SIZE * max(1, start // (2 * _VOTER_BLOCK_SIZE))
            block = slice(start, start + size)
            before = self.spent
            excess = self._block("excess", candidates, self.rows[block])
            self.screening_work += self.spent - before
            self.screened_pairs += excess.size
            means += excess @ self.shares[block]
            may_win = means * _ROUNDING_MARGIN <= self._max_mean_above(base)
            candidates, means, start = candidates[may_win], means[may_win], block.stop
        return candidates, means

    @property
    def max_useful_cost(self) -> int:
        """The highest cost that would change the result. A tie does, until the list is full."""
        assert self.cost is not None
        return self.cost - (len(self.ties) >= _MAX_TIES)

    def _max_mean_above(self, base: int) -> float:
        """Return how far a useful candidate's mean distance can be above `base / voters`."""
        return self._mean(self.max_useful_cost - base) + _UNDERFLOW_MARGIN

    def _mean(self, length: int) -> float:
        """Return a total length as a float mean per voter, in the units that screening uses."""
        return length / (self.voters << self.float_shift)

    def evaluate(self, candidate: Nodes) -> None:
        """Compute a new candidate's cost, and record it if it is the best so far or a tie.

        If only bounds are known, the upper bound counts as the cost. Between equal costs, an exact
        one is preferred.
        """
        if candidate.tobytes() in self.seen:
            return
        self.seen.add(candidate.tobytes())
        lower, upper = self._cost_bounds(candidate)
        if self.cost is None or (upper, lower != upper) < (self.cost, not self.cost_is_exact):
            if self.cost is not None and not self.cost_is_exact:
                self._note_undecided(self.lower_bound)
            self.best, self.cost, self.lower_bound = candidate.copy(), upper, lower
            self.ties = []
        elif lower != upper:
            self._note_undecided(lower)
        elif upper == self.cost and len(self.ties) < _MAX_TIES:
            self.ties.append(candidate.copy())

    def _note_undecided(self, lower: int) -> None:
        """Record the lower bound of a rival whose exact cost is not known."""
        if self.rival_lower_bound is None or lower < self.rival_lower_bound:
            self.rival_lower_bound = lower

    def _cost_bounds(self, candidate: Nodes) -> tuple[int, int]:
        """Return a lower and an upper bound on a candidate's cost. They are equal if it is exact.

        Searches close the gap until the candidate is beaten, the budget is spent or a search fails.
        """
        lowers = self._lengths(candidate, "lower")
        uppers = lowers if self.space.solver.is_exact else self._lengths(candidate, "upper")
        lower, upper = (sum(map(mul, lengths, self.counts)) for lengths in (lowers, uppers))
        undecided = [row for row in range(len(lowers)) if lowers[row] < uppers[row]]
        batch_size = 1
        while undecided and self.may_search and self.has_budget:
            if self.cost is not None and lower > self.cost:
                break
            rows, undecided = undecided[:batch_size], undecided[batch_size:]
            batch_size = min(2 * batch_size, _MAX_SEARCHES_PER_CALL)
            try:
                [lengths] = self._block("exact", candidate[None], self.rows[rows]).tolist()
            except SearchLimitError:
                self.may_search = False
                break
            for row, exact in zip(rows, lengths, strict=True):
                lower += (exact - lowers[row]) * self.counts[row]
                upper += (exact - uppers[row]) * self.counts[row]
        return lower, upper

    def _lengths(self, candidate: Nodes, quantity: Quantity) -> list[int]:
        """Return the exact integer `quantity` from a candidate to each of the voters' rankings."""
        self.spend(len(self.rows) * (_EXACT_WORK_PER_ROW + _EXACT_WORK_PER_ITEM * self.space.size))
        lengths: list[int] = self._block(quantity, candidate[None], self.rows)[0].tolist()
        return lengths

    def _block(self, quantity: Quantity, candidates: Nodes, rows: Nodes) -> Values:
        """Return `quantity` with shape (candidates, rows), and charge the work to the budget.

        The total work is not known in advance. So the kernel is chosen again whenever the number of
        pairs has doubled, and code is compiled only once the search has turned out to be long.
        """
        pairs = len(candidates) * len(rows)
        self.pairs += pairs
        kernel, chosen_for = self.kernels.get(quantity, (None, 0))
        if kernel is None or self.pairs > 2 * chosen_for:
            screening_units = Units(np.dtype(float), -self.float_shift)
            units = screening_units if quantity == "excess" else exact_units(self.space.tree)
            kernel = self.space.kernel(quantity, units, self.pairs)
            self.kernels[quantity] = kernel, self.pairs
        before = kernel.search_work
        try:
            return kernel.block(candidates, rows)
        finally:
            self.spend(
                pairs * kernel.usual_pair_work + kernel.search_work - before + _KERNEL_CALL_WORK
            )
