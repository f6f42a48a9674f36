"""The assignment that minimises the total D/2, solved exactly. Needs the `fast` extra.

Lists the assignments that cost little more than the best one.

Costs are reduced: none is negative, and the diagonal, which is the best assignment, is 0. Any
other assignment is a set of disjoint cycles, and costs the sum of their arcs.

Scores candidates for the consensus, and keeps the best. Needs the `fast` extra.

Finds a consensus and tries to prove it optimal. Needs the `fast` extra.
"""

from collections.abc import Hashable, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from nx_ytree._jit.entry_point import entry_point
from nx_ytree._memory import check_memory
from nx_ytree.exceptions import SearchLimitError
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Progress
from nx_ytree.pairwise.kernel import Kernel, Values
from nx_ytree.pairwise.linear_assignment import cheapest_assignment
from nx_ytree.pairwise.measure import Coded
from nx_ytree.swaps.kernel import Ints, Nodes, Quantity, Units, exact_units, longest
from nx_ytree.swaps.matrix import SwapMeasure, SwapSpace


class Assignment(NamedTuple):
    cost: int
    nodes: Nodes  # For each column.
    extra: Ints  # What giving column i the node of column j adds at least. May hold Python ints.


def best_assignment(space: SwapSpace, rows: Nodes, counts: Sequence[int]) -> Assignment:
    cost, choice, extra = cheapest_assignment(_half_displacements(space, rows, counts))
    return Assignment(cost, space.nodes[choice], extra)


def _half_displacements(space: SwapSpace, rows: Nodes, counts: Sequence[int]) -> Ints:
    """By column and node, how far that node is from the rankings' nodes there, going up only."""
    span, size, voters = space.span, space.size, sum(counts)
    fits = voters * (space.tree.derived(longest) + 1) * (size + 1) < 2**60
    dtype = np.dtype(np.int64 if fits else object)
    check_memory(
        size * len(span.parent) * (64 if fits else 256),
        f"A consensus of {size:,} items",
        "It takes a table of every item against every place, so rank fewer items.",
    )
    in_span = np.arange(len(span.parent))
    if not space.is_y:
        in_span = np.zeros(len(space.tree), np.int64)
        in_span[span.origin] = np.arange(len(span.parent))
    below = np.zeros((size, len(span.parent)), np.int64 if voters < 2**63 else object)
    weights = np.array(counts, below.dtype)
    for column in range(size):
        np.add.at(below[column], in_span[rows[:, column]], weights)
    below = below.T.copy()
    for node in range(len(below) - 1, 0, -1):
        below[span.parent[node]] += below[node]
    costs = np.zeros(below.shape, dtype)
    for node in range(1, len(below)):
        up = span.parent[node]
        edge = span.depth[node] - span.depth[up]
        costs[node] = costs[up] + (voters - below[node]).astype(dtype) * edge
    return costs[in_span[space.nodes]].T.copy()


def shortest_paths(costs: Ints, limit: int) -> Ints:
    """The cheapest way from each i to each j, or round to i again; exact up to `limit`."""
    paths = costs.copy()
    np.fill_diagonal(paths, limit + 1)
    for via in range(len(paths)):
        near = np.flatnonzero(paths[:, via] <= limit)
        paths[near] = np.minimum(paths[near], paths[near, via, None] + paths[via])
    return paths


@entry_point
def list_assignments(
    costs: Ints, paths: Ints, limit: int, steps: int, found: Ints, totals: Ints
) -> tuple[int, bool]:
    """Fill `found` with those that cost at most `limit`. Returns how many, and if that is all."""
    size = len(costs)
    chosen, is_used = np.arange(size), np.zeros(size, np.bool_)
    # A frame extends the cycle that began at `start` from `at`; or, if `at` is -1, begins a cycle.
    # Each cycle begins at its least element, after that of the cycle before.
    frames = np.zeros((2 * size + 2, 4), np.int64)
    frames[0, 0], top = -1, 0
    found[0], totals[0], count = chosen, 0, 1
    while top >= 0:
        at, start, spent, j = frames[top, 0], frames[top, 1], frames[top, 2], frames[top, 3]
        while j < size:
            steps -= 1
            if at < 0:
                if not is_used[j] and spent + paths[j, j] <= limit:
                    break
            elif j == start:
                if at != start and spent + costs[at, j] <= limit:
                    break
            elif not is_used[j] and spent + costs[at, j] + paths[j, start] <= limit:
                break
            j += 1
        if j == size:
            top -= 1
            if at >= 0:
                chosen[at], is_used[at] = at, False
            continue
        frames[top, 3] = j + 1
        top += 1
        closes = at >= 0 and j == start
        if at >= 0:
            chosen[at] = j
            spent += costs[at, j]
        else:
            start = j
        is_used[j] = True
        frames[top, 0], frames[top, 1] = -1 if closes else j, start
        frames[top, 2], frames[top, 3] = spent, start + closes
        if steps < 0 or (closes and count == len(found)):
            return count, False
        if closes:
            found[count], totals[count] = chosen, spent
            count += 1
    return count, True


MOST_TIES = 20
_BATCH, _MOST_SEARCHED_AT_ONCE = 512, 32
_CANDIDATES_EXPECTED = 200
# Work is counted, never timed, so that results repeat. The unit is about a nanosecond.
_WORK_FOR_EFFORT, _CALL_WORK = 2 * 10**9, 50_000
_MARGIN = 1 - 1e-6  # Far more than a float sum of positive terms can be out by.


class Incumbent:
    """Floats only rule candidates out. Whatever could win or tie is scored in exact integers."""

    def __init__(
        self,
        space: SwapSpace,
        rows: Nodes,
        counts: Sequence[int],
        effort: float,
        progress: Progress | None,
    ) -> None:
        self.space, self.rows, self.counts, self.progress = space, rows, counts, progress
        self.budget, self.spent = int(min(effort, 1e9) * _WORK_FOR_EFFORT), 0
        self.voters = sum(counts)
        self.shares = np.array([count / self.voters for count in counts])
        self.shift = max(space.tree.derived(longest).bit_length() - 900, 0)
        self.pairs = len(rows) * min(len(rows), _CANDIDATES_EXPECTED)
        self.kernels: dict[Quantity, tuple[Kernel, int]] = {}  # With the pairs it was chosen for.
        self.screening_work, self.screened = 0, 1
        self.may_search = True
        self.seen: set[bytes] = set()
        self.best = rows[0]
        self.cost: int | None = None
        self.ties: list[Nodes] = []
        self.floor: int | None = None  # The least lower bound of a rival whose cost is not known.
        self.own_floor = 0

    @property
    def cost_is_exact(self) -> bool:
        return self.own_floor == self.cost

    @property
    def has_budget(self) -> bool:
        return self.spent < self.budget

    def spend(self, work: int) -> None:
        self.spent += work
        if self.progress is not None:
            self.progress(min(self.spent, self.budget), self.budget)

    def consider(self, candidates: Nodes, extras: Ints, shift: int, base: int) -> int:
        """Judge candidates in order, while the budget lasts. Returns how many were judged.

        Each one's total D/2 is at least `base + (extra << shift)`, and `extras` must not decrease.
        """
        unit = self._mean(1 << shift)
        done, size = 0, 16
        while done < len(candidates):
            if base + (int(extras[done]) << shift) > self.worst_wanted:
                return len(candidates)
            if not self.has_budget:
                break
            pair_work = self.screening_work // self.screened
            affordable = (self.budget - self.spent) // (pair_work * len(self.rows) + 1) + 1
            alive = np.arange(done, min(done + min(size, affordable), len(candidates)))
            done, size = done + len(alive), min(4 * size, _BATCH)
            totals, start = extras[alive] * unit, 0
            while start < len(self.rows) and len(alive):
                block = slice(start, start + max(128, start // 256 * 128))
                before = self.spent
                excess = self._block("excess", candidates[alive], self.rows[block])
                self.screening_work += self.spent - before
                self.screened += excess.size
                totals += excess @ self.shares[block]
                may_win = totals * _MARGIN <= self._most_extra(base)
                alive, totals, start = alive[may_win], totals[may_win], block.stop
            for at in totals.argsort(kind="stable"):
                if totals[at] * _MARGIN <= self._most_extra(base):
                    self.score(candidates[alive[at]])
        return done

    @property
    def worst_wanted(self) -> int:
        assert self.cost is not None
        return self.cost - (len(self.ties) >= MOST_TIES)

    def _most_extra(self, base: int) -> float:
        return self._mean(self.worst_wanted - base) + 1e-300  # In case the mean underflows.

    def _mean(self, length: int) -> float:
        return length / (self.voters << self.shift)

    def score(self, candidate: Nodes) -> None:
        if candidate.tobytes() in self.seen:
            return
        self.seen.add(candidate.tobytes())
        lower, upper = self._totals(candidate)
        if self.cost is None or (upper, lower != upper) < (self.cost, not self.cost_is_exact):
            if self.cost is not None and not self.cost_is_exact:
                self._note_unknown(self.own_floor)
            self.best, self.cost, self.own_floor = candidate.copy(), upper, lower
            self.ties = []
        elif lower != upper:
            self._note_unknown(lower)
        elif upper == self.cost and len(self.ties) < MOST_TIES:
            self.ties.append(candidate.copy())

    def _note_unknown(self, lower: int) -> None:
        self.floor = lower if self.floor is None else min(self.floor, lower)

    def _totals(self, candidate: Nodes) -> tuple[int, int]:
        lowers = self._lengths(candidate, "lower")
        uppers = lowers if self.space.is_y else self._lengths(candidate, "upper")
        lower, upper = (sum(map(mul, lengths, self.counts)) for lengths in (lowers, uppers))
        unsure = [row for row in range(len(lowers)) if lowers[row] < uppers[row]]
        at_once = 1
        while unsure and self.may_search and self.has_budget:
            if self.cost is not None and lower > self.cost:
                break
            rows, unsure = unsure[:at_once], unsure[at_once:]
            at_once = min(2 * at_once, _MOST_SEARCHED_AT_ONCE)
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
        self.spend(len(self.rows) * (100 + 5 * self.space.size))
        lengths: list[int] = self._block(quantity, candidate[None], self.rows)[0].tolist()
        return lengths

    def _block(self, quantity: Quantity, candidates: Nodes, rows: Nodes) -> Values:
        """Nobody knows how long the search will be, so it compiles only once it has proved long."""
        pairs = len(candidates) * len(rows)
        self.pairs += pairs
        kernel, chosen_for = self.kernels.get(quantity, (None, 0))
        if kernel is None or self.pairs > 2 * chosen_for:
            screened = Units(np.dtype(float), -self.shift)
            units = screened if quantity == "excess" else exact_units(self.space.tree)
            kernel = self.space.kernel(quantity, units, self.pairs)
            self.kernels[quantity] = kernel, self.pairs
        before = kernel.search_work
        try:
            return kernel.block(candidates, rows)
        finally:
            self.spend(pairs * kernel.usual_pair_work + kernel.search_work - before + _CALL_WORK)


_MOST_LISTED_CELLS = 2**22  # At an effort of 1.
_MOST_ATTEMPTS = 12
_RANKINGS_TRIED = 8
_FEW_RANKINGS = 1000
_PLAIN_STEPS = 100_000


def swap_consensus(
    measure: SwapMeasure, profile: Coded, progress: Progress | None
) -> Consensus[Hashable, object]:
    space = measure.space_of(profile)
    rows, counts, effort = space.encoded(profile), profile.counts, measure.effort
    # The commonest rankings come first, as they rule a candidate out soonest.
    order = sorted(
        filter(counts.__getitem__, range(len(counts))), key=counts.__getitem__, reverse=True
    )
    judge = Incumbent(space, rows[order], [counts[row] for row in order], effort, progress)
    search = _Search(judge, effort)
    search.improve()
    unexplored = search.prove()
    judge.spend(judge.budget)

    assert judge.cost is not None
    rivals = unexplored if judge.floor is None else min(unexplored, judge.floor)
    lower = min(rivals, judge.own_floor)
    return Consensus(
        space.decoded(judge.best),
        space.tree.scale.number(judge.cost),
        space.tree.scale.number(lower),
        lower == judge.cost,
        cost_is_exact=judge.cost_is_exact,
        ties=tuple(space.decoded(tie) for tie in judge.ties),
        is_unique=rivals > judge.cost and not judge.ties,
    )


class _Search:
    """A candidate is a permutation of the best assignment's columns."""

    def __init__(self, judge: Incumbent, effort: float) -> None:
        self.judge, self.effort = judge, effort
        self.is_listing_plain = len(judge.rows) <= _FEW_RANKINGS
        self.base, self.nodes, extra = best_assignment(judge.space, judge.rows, judge.counts)
        judge.score(self.nodes)
        # Rounding down keeps every bound true, and no extra beyond the slack is of interest.
        slack = self.slack
        self.shift = max(slack.bit_length() - 40, 0)
        ceiling = (slack >> self.shift) + 1
        self.extra: Ints = np.minimum(extra >> self.shift, ceiling).astype(np.int64, order="C")
        self.column_of = np.zeros(int(self.nodes.max(initial=0)) + 1, np.int64)
        self.column_of[self.nodes] = self.columns = np.arange(len(self.nodes))

    @property
    def slack(self) -> int:
        return self.judge.worst_wanted - self.base

    def _consider(self, choices: Ints, extras: Ints) -> int | None:
        """Judge candidates, cheapest first. Returns a bound on those left unjudged, if any."""
        order = extras.argsort(kind="stable")
        done = self.judge.consider(self.nodes[choices[order]], extras[order], self.shift, self.base)
        return None if done == len(order) else self.base + (int(extras[order[done]]) << self.shift)

    def improve(self) -> None:
        """Try the commonest rankings, and then exchange two columns for as long as that helps."""
        judge, extra, columns = self.judge, self.extra, self.columns
        choices = self.column_of[judge.rows[:_RANKINGS_TRIED]]
        self._consider(choices, extra[columns, choices].sum(axis=1))
        cost = None
        while cost != judge.cost and self.slack > 0 and 2 * judge.spent < judge.budget:
            cost, choice = judge.cost, self.column_of[judge.best]
            change = extra[:, choice] - extra[columns, choice][:, None]
            totals = extra[columns, choice].sum() + change + change.T
            i, j = np.nonzero(np.triu(totals <= self.slack >> self.shift, 1))
            cheapest = totals[i, j].argsort(kind="stable")[: min(4 * len(choice) + 64, 1024)]
            i, j, choices = i[cheapest], j[cheapest], np.tile(choice, (len(cheapest), 1))
            choices[np.arange(len(i)), i], choices[np.arange(len(i)), j] = choice[j], choice[i]
            judge.spend(10 * extra.size)
            self._consider(choices, totals[i, j])

    def prove(self) -> int:
        """Judge all candidates up to some total D/2. Returns a bound on the cost of the others."""
        judge, slack = self.judge, self.slack
        if slack < 0 or not judge.has_budget:
            return self.base
        size = len(self.nodes)
        capacity = int(_MOST_LISTED_CELLS * min(max(self.effort, 0.01), 16)) // (size + 1) + 2
        steps = min(judge.budget // 64, 2**62)
        found, totals = np.empty((capacity, size), np.int64), np.empty(capacity, np.int64)
        paths = shortest_paths(self.extra, slack >> self.shift)
        limits = {slack >> self.shift >> attempt for attempt in range(_MOST_ATTEMPTS)}
        for limit in sorted({*limits, 0}, reverse=True):
            count, is_all = self._listed(paths, limit, steps, found, totals)
            if is_all:
                break
        unjudged = self._consider(found[:count], totals[:count])
        if not is_all:
            return self.base
        return self.base + (limit + 1 << self.shift) if unjudged is None else unjudged

    def _listed(
        self, paths: Ints, limit: int, steps: int, found: Ints, totals: Ints
    ) -> tuple[int, bool]:
        """`list_assignments`, in plain Python if that ends soon."""
        if self.is_listing_plain:
            few = min(steps, _PLAIN_STEPS)
            count, is_all = list_assignments.function(self.extra, paths, limit, few, found, totals)
            if is_all or few == steps:
                return count, is_all
            self.is_listing_plain = False
        return list_assignments(self.extra, paths, limit, steps, found, totals)
