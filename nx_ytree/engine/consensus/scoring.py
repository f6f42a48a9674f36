"""Scores candidates for the consensus, and keeps the best. Needs the `fast` extra."""

from collections.abc import Sequence
from operator import mul

import numpy as np

from nx_ytree.engine.kernel import Kernel, Values
from nx_ytree.engine.swaps.space import SwapSpace
from nx_ytree.engine.swaps.units import Quantity, Units, exact_units, longest
from nx_ytree.exceptions import SearchLimitError
from nx_ytree.kernels.compiled.layout import Ints, Nodes
from nx_ytree.model.types import Progress

MOST_TIES = 20
_BATCH, _MOST_SEARCHED_AT_ONCE = 512, 32
_CANDIDATES_EXPECTED = 200
# Work is counted, never timed, so that results repeat. The unit is about a nanosecond.
_WORK_FOR_EFFORT, _CALL_WORK = 2 * 10**9, 50_000
_MARGIN = 1 - 1e-6  # Far more than a float sum of positive terms can be out by.


class Judge:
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
