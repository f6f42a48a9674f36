"""Finds a consensus and tries to prove it optimal. Needs the `fast` extra."""

from collections.abc import Hashable, Sequence

import numpy as np

from nx_ytree.engine.consensus.assignment import best_assignment
from nx_ytree.engine.consensus.scoring import Judge
from nx_ytree.engine.swaps.space import SwapSpace
from nx_ytree.kernels.compiled.assignments import list_assignments, shortest_paths
from nx_ytree.kernels.compiled.layout import Ints, Nodes
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Progress

_MOST_LISTED_CELLS = 2**22  # At an effort of 1.
_MOST_ATTEMPTS = 12
_RANKINGS_TRIED = 8
_FEW_RANKINGS = 1000
_PLAIN_STEPS = 100_000


def find_consensus(
    space: SwapSpace, rows: Nodes, counts: Sequence[int], effort: float, progress: Progress | None
) -> Consensus[Hashable, object]:
    # The commonest rankings come first, as they rule a candidate out soonest.
    order = sorted(
        filter(counts.__getitem__, range(len(counts))), key=counts.__getitem__, reverse=True
    )
    judge = Judge(space, rows[order], [counts[row] for row in order], effort, progress)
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

    def __init__(self, judge: Judge, effort: float) -> None:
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
