"""Keeps the nearest few of a stream of rankings. Needs the `fast` extra."""

from bisect import insort
from collections.abc import Hashable, Sequence
from operator import itemgetter

import attrs
import numpy as np

from nx_ytree._options import check_progress
from nx_ytree.model.lengths import Scale
from nx_ytree.model.partial import AnyRanking, AnyRankings
from nx_ytree.model.results import Neighbour
from nx_ytree.model.types import Progress
from nx_ytree.model.validation import as_single_row
from nx_ytree.pairwise.kernel import Comparison, Rows
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.pairwise.threads import run_in_threads, thread_count

_STRIP, _BLOCK = 64, 8192  # Rows and others at a time.
_MOST_UNSETTLED = 1024
_WORK_TO_FIND_A_REPEAT = 1000  # In nanoseconds.

_Copies = Sequence[Sequence[int]]  # For each distinct ranking, the first rows that hold it.


def nearest_to_query(
    measure: Measure, query: AnyRanking[Hashable], rankings: AnyRankings[Hashable], k: int
) -> list[Neighbour]:
    left = as_single_row(query, "query")
    closest = None
    for start, chunk in measure.read_in_chunks(rankings):
        left = measure.with_items_of(left, chunk)
        as_floats = closest is not None and closest.has_floats
        comparison = measure.compare(left, chunk, start + len(chunk), as_floats=as_floats)
        closest = closest or _Closest(comparison, k)
        closest.go_on_with(comparison)
        if comparison.kernel.pair_work > _WORK_TO_FIND_A_REPEAT:
            copies = _first_copies(chunk.kinds(), k, start)
            firsts = np.array([rows[0] - start for rows in copies], np.int64)
            closest.offer_all(comparison.others[firsts], copies)
        else:
            closest.offer_all(comparison.others, _OneEach(range(start, start + len(chunk))))
    if closest is None:
        measure.compare(left, None, 0)  # A faulty query is still refused.
        return []
    return closest.neighbours()[0]


def nearest_to_each(
    measure: Measure, profile: Coded, k: int, workers: int | None, progress: Progress | None
) -> list[list[Neighbour]]:
    """Each row's nearest others. Equal rows are compared once."""
    check_progress(progress)
    threads = thread_count(workers)
    distinct, kinds = profile.merged()
    comparison = measure.compare(distinct, None, len(distinct) ** 2)
    copies = _first_copies(kinds, k + 1, 0)  # One more, since a row is among its own nearest.
    repeats = np.bincount(kinds).tolist() if len(kinds) else []
    height = _STRIP if comparison.bounds is None else 4
    found: dict[int, list[Neighbour]] = {}
    done = 0

    def work(top: int) -> list[list[Neighbour]]:
        closest = _Closest(comparison._replace(rows=comparison.rows[top : top + height]), k + 1)
        closest.offer_all(comparison.others, copies)
        return closest.neighbours()

    def finish(top: int, strip: list[list[Neighbour]]) -> None:
        nonlocal done
        found.update(enumerate(strip, top))
        done += sum(repeats[top : top + height])
        if progress is not None:
            progress(done, len(profile))

    for kernel in (comparison.kernel, *(comparison.bounds or ())):
        kernel.compile(comparison.rows)
    run_in_threads(work, range(0, len(distinct), height), threads, finish)
    lists = [found[kind][:k] for kind in range(len(distinct))]
    neighbours = [lists[kind] for kind in kinds]
    for kind, rows in enumerate(copies):
        for row in rows:
            neighbours[row] = [other for other in found[kind] if other.row != row][:k]
    return neighbours


def _first_copies(kinds: Sequence[int], most: int, start: int) -> _Copies:
    copies: list[list[int]] = []
    for row, kind in enumerate(kinds, start):
        if kind == len(copies):
            copies.append([row])
        elif len(copies[kind]) < most:
            copies[kind].append(row)
    return copies


@attrs.frozen
class _OneEach:
    """Copies, where no repeats were looked for."""

    rows: range

    def __getitem__(self, index: int) -> Sequence[int]:
        return [self.rows[index]]


class _Closest:
    """For each row of a comparison, the `k` least (value, other row) so far.

    Where the kernel may be slow, `best` starts with upper bounds. The kernel waits, as a nearer
    ranking may yet make it needless.
    """

    def __init__(self, comparison: Comparison, k: int) -> None:
        self.comparison, self.k = comparison, k
        self.best: list[list[tuple[float, int]]] = [[] for _ in range(len(comparison.rows))]
        self.unsettled: list[list[tuple[float, Sequence[int], Rows]]] = [[] for _ in self.best]

    @property
    def has_floats(self) -> bool:
        return self.comparison.kernel.dtype == np.float64

    def go_on_with(self, comparison: Comparison) -> None:
        """Take the same rows, encoded anew. A tie or a gap can turn exact values into floats."""
        if comparison.kernel.dtype == np.float64 and not self.has_floats:
            rounded = Scale("float", self.comparison.scale.denominator).number
            self.best = [[(rounded(int(value)), row) for value, row in best] for best in self.best]
        self.comparison = comparison

    def offer_all(self, others: Rows, copies: _Copies | _OneEach) -> None:
        start = 0
        while start < len(others):
            # Blocks start small, since only the earlier ones let a cutoff rule anything out.
            size = min(max(3 * start, 256), _BLOCK)
            self._offer(others[start : start + size], copies, start)
            start += size

    def _offer(self, others: Rows, copies: _Copies | _OneEach, start: int) -> None:
        rows, _, kernel, _, bounds = self.comparison
        is_full = [len(best) == self.k for best in self.best]
        cutoffs = None
        if not kernel.dtype.hasobject:
            worst = zip(self.best, is_full, strict=True)
            cutoffs = np.array([best[-1][0] if full else np.inf for best, full in worst], float)
        block = (kernel if bounds is None else bounds[0]).block(rows, others, cutoffs=cutoffs)
        for i, values in enumerate(block):
            near = np.flatnonzero(values <= self.best[i][-1][0] if is_full[i] else values >= 0)
            if len(near) > 4 * self.k and bounds is None:
                near = near[values[near] <= np.partition(values[near], self.k)[self.k]]
            near = near[values[near].argsort(kind="stable")]
            for lower, j in zip(values[near].tolist(), near.tolist(), strict=True):
                holders = copies[start + j]
                if self._is_beaten(i, lower, holders[0]):
                    break
                upper = lower
                if bounds is not None:
                    other = others[np.array([j])]
                    upper = bounds[1].block(rows[i : i + 1], other).item()
                    if lower != upper:
                        self.unsettled[i].append((lower, holders, other))
                self._keep(i, upper, holders)
            if len(self.unsettled[i]) > self.k + _MOST_UNSETTLED:
                self._settle(i)

    def _is_beaten(self, i: int, value: float, row: int) -> bool:
        return len(self.best[i]) == self.k and (value, row) > self.best[i][-1]

    def _keep(self, i: int, value: float, holders: Sequence[int]) -> None:
        for row in holders:
            insort(self.best[i], (value, row))
        del self.best[i][self.k :]

    def _settle(self, i: int) -> None:
        for lower, holders, other in sorted(self.unsettled[i], key=itemgetter(0, 1)):
            if self._is_beaten(i, lower, holders[0]):
                break
            exact = self.comparison.kernel.block(self.comparison.rows[i : i + 1], other).item()
            self.best[i] = [entry for entry in self.best[i] if entry[1] not in holders]
            self._keep(i, exact, holders)
        self.unsettled[i].clear()

    def neighbours(self) -> list[list[Neighbour]]:
        for i in range(len(self.best)):
            self._settle(i)
        number, has_floats = self.comparison.scale.number, self.has_floats
        return [
            [Neighbour(row, value if has_floats else number(int(value))) for value, row in best]
            for best in self.best
        ]
