"""Scores candidates for the consensus, and keeps the best. Needs the `fast` extra."""

from collections.abc import Sequence
from operator import mul

import numpy as np

from nx_ytree.engine.swaps.space import SwapSpace
from nx_ytree.engine.swaps.units import Quantity, Units, exact_units, longest
from nx_ytree.exceptions import SearchLimitError
from nx_ytree.kernels.compiled.layout import Ints, Nodes
from nx_ytree.model.types import Progress

MOST_TIES = 20
_BATCH = 512
# Work is counted, never timed, so that results repeat. The unit is about a nanosecond.
_WORK_FOR_EFFORT, _CALL_WORK, _SEARCH_WORK = 2 * 10**9, 50_000, 500_000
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
        pairs = len(rows) * 1000
        self.screen = space.kernel("excess", Units(np.dtype(float), -self.shift), pairs)
        quantities: tuple[Quantity, ...] = ("exact", "lower", "upper")
        self.kernels = {
            name: space.kernel(name, exact_units(space.tree), pairs) for name in quantities
        }
        if space.is_y:
            self.pair_work = 5 if space.size <= 40 else 70 + space.size // 8
        else:
            self.pair_work = 3000 + 500 * space.size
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
            affordable = (self.budget - self.spent) // (self.pair_work * len(self.rows)) + 1
            alive = np.arange(done, min(done + min(size, affordable), len(candidates)))
            done, size = done + len(alive), min(4 * size, _BATCH)
            totals, start = extras[alive] * unit, 0
            while start < len(self.rows) and len(alive):
                block = slice(start, start + max(128, start // 256 * 128))
                excess = self.screen.block(candidates[alive], self.rows[block])
                totals += excess @ self.shares[block]
                self.spend(excess.size * self.pair_work + _CALL_WORK)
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
        for row in range(len(lowers) if lower < upper else 0):
            is_beaten = self.cost is not None and lower > self.cost
            if is_beaten or not (self.may_search and self.has_budget):
                break
            if lowers[row] < uppers[row]:
                self.spend(_SEARCH_WORK)
                try:
                    exact = (
                        self.kernels["exact"]
                        .block(candidate[None], self.rows[row : row + 1])
                        .item()
                    )
                except SearchLimitError:
                    self.may_search = False
                    break
                lower += (exact - lowers[row]) * self.counts[row]
                upper += (exact - uppers[row]) * self.counts[row]
        return lower, upper

    def _lengths(self, candidate: Nodes, quantity: Quantity) -> list[int]:
        self.spend(len(self.rows) * (self.pair_work + 100 + 5 * self.space.size) + _CALL_WORK)
        lengths: list[int] = self.kernels[quantity].block(candidate[None], self.rows)[0].tolist()
        return lengths
