"""Exact k-nearest-neighbour search, by a linear scan with pruning. Needs the `fast` extra.

Only the k best candidates so far are kept for each query, so no distance matrix is stored. The kth
best distance is passed to the kernel as a cutoff. If the exact distance may need a search, the scan
uses lower and upper bounds, and computes it only for the candidates that remain (filter and
refine). Ties go to the earlier row.
"""

import math
from bisect import insort
from collections.abc import Hashable, Sequence
from operator import attrgetter
from typing import NamedTuple

import attrs
import numpy as np

from nx_ytree._options import check_progress
from nx_ytree._threads import JOB_WORK, run_in_threads, stop_if_cancelled, thread_count
from nx_ytree.model.lengths import Scale
from nx_ytree.model.partial import AnyRanking, AnyRankings
from nx_ytree.model.results import Neighbour
from nx_ytree.model.types import FloatArray, IntArray, Progress
from nx_ytree.model.validation import as_single_row
from nx_ytree.pairwise.kernel import Comparison, Rows, Values
from nx_ytree.pairwise.measure import Coded, Measure

# The number of queries in a job. It is smaller if pairs may need a search, which is far slower.
_QUERIES_PER_JOB = 64
_SEARCHED_QUERIES_PER_JOB = 4

# Candidates are scanned in blocks. The first is small, because no cutoff is known yet. Each later
# block is a multiple of the number already scanned, up to a limit that bounds the memory.
_MIN_BLOCK_SIZE = 256
_BLOCK_GROWTH = 3
_MAX_BLOCK_SIZE = 8192

_PARTITION_FACTOR = 4  # With more than this many times k values, partition them before sorting.
_MAX_PENDING = 1024  # For each query, beyond k. It bounds the memory for undecided candidates.
# The estimated nanoseconds to find out whether a row is a duplicate. A chunk's equal rows are
# merged only if a distance takes longer than this.
_DEDUPLICATION_WORK = 1000

_Copies = Sequence[Sequence[int]]  # For each distinct ranking, the first rows that hold it.


def nearest_to_query(
    measure: Measure, query: AnyRanking[Hashable], rankings: AnyRankings[Hashable], k: int
) -> list[Neighbour]:
    """Return the `k` rows of `rankings` that are nearest to `query`, reading them in chunks."""
    coded_query = as_single_row(query, "query")
    nearest = None
    for start, chunk in measure.read_in_chunks(rankings):
        coded_query = measure.with_items_of(coded_query, chunk)
        as_floats = nearest is not None and nearest.has_floats
        comparison = measure.compare(coded_query, chunk, start + len(chunk), as_floats=as_floats)
        nearest = nearest or _NearestSoFar(comparison, k)
        nearest.continue_with(comparison)
        if comparison.kernel.pair_work > _DEDUPLICATION_WORK:
            copies = _first_copies(chunk.kinds(), k, start)
            first_rows = np.array([rows[0] - start for rows in copies], np.int64)
            nearest.scan(comparison.others[first_rows], copies)
        else:
            nearest.scan(comparison.others, _SingleCopies(range(start, start + len(chunk))))
    if nearest is None:
        # There are no rankings, but the query must still be valid.
        measure.compare(coded_query, None, 0)
        return []
    return nearest.neighbours()[0]


def nearest_to_each(
    measure: Measure, profile: Coded, k: int, workers: int | None, progress: Progress | None
) -> list[list[Neighbour]]:
    """Return the `k` nearest other rows for each row of `profile`. Equal rows are compared once."""
    check_progress(progress)
    threads = thread_count(workers)
    distinct, distinct_indices = profile.merged()
    comparison = measure.compare(distinct, None, len(distinct) ** 2)
    # Find k + 1 neighbours, because a row is one of its own nearest.
    copies = _first_copies(distinct_indices, k + 1, 0)
    row_counts = np.bincount(distinct_indices).tolist() if len(distinct_indices) else []
    job_size = _QUERIES_PER_JOB if comparison.bounds is None else _SEARCHED_QUERIES_PER_JOB
    job_size = min(job_size, math.isqrt(JOB_WORK // comparison.kernel.pair_work) + 1)
    found: dict[int, list[Neighbour]] = {}
    done = 0

    def work(start: int) -> list[list[Neighbour]]:
        nearest = _NearestSoFar(
            comparison._replace(rows=comparison.rows[start : start + job_size]), k + 1
        )
        nearest.scan(comparison.others, copies)
        return nearest.neighbours()

    def finish(start: int, job_neighbours: list[list[Neighbour]]) -> None:
        nonlocal done
        found.update(enumerate(job_neighbours, start))
        done += sum(row_counts[start : start + job_size])
        if progress is not None:
            progress(done, len(profile))

    for kernel in (comparison.kernel, *(comparison.bounds or ())):
        kernel.compile(comparison.rows)
    run_in_threads(work, range(0, len(distinct), job_size), threads, finish)
    lists = [found[index][:k] for index in range(len(distinct))]
    neighbours = [lists[index] for index in distinct_indices]
    # Only the first copies of a ranking can appear in its list. Remove each from its own list.
    for index, rows in enumerate(copies):
        for row in rows:
            neighbours[row] = [other for other in found[index] if other.row != row][:k]
    return neighbours


def _first_copies(distinct_indices: Sequence[int], limit: int, start: int) -> _Copies:
    """Return the first `limit` rows that hold each distinct ranking, counting rows from `start`.

    `distinct_indices` says which distinct ranking each row holds, in order of first appearance.
    """
    copies: list[list[int]] = []
    for row, index in enumerate(distinct_indices, start):
        if index == len(copies):
            copies.append([row])
        elif len(copies[index]) < limit:
            copies[index].append(row)
    return copies


@attrs.frozen
class _SingleCopies:
    """Replaces `_Copies` when equal rows are not merged, so that each ranking has one row."""

    rows: range

    def __getitem__(self, index: int) -> Sequence[int]:
        return [self.rows[index]]


class _Pending(NamedTuple):
    """A candidate whose bounds differ, so that its exact distance is not yet known."""

    lower: float
    rows: Sequence[int]  # The rows that hold this ranking.
    encoded: Rows


class _NearestSoFar:
    """The `k` nearest candidates so far, for each query. The queries are `comparison.rows`.

    `best[i]` is a sorted list of (value, row) for query i. If the comparison has bounds, a value
    may be only an upper bound, and the candidate is then also in `pending[i]`. Its exact distance
    is computed as late as possible, because a nearer candidate may make that unnecessary.
    """

    def __init__(self, comparison: Comparison, k: int) -> None:
        self.comparison, self.k = comparison, k
        self.best: list[list[tuple[float, int]]] = [[] for _ in range(len(comparison.rows))]
        self.pending: list[list[_Pending]] = [[] for _ in self.best]

    @property
    def has_floats(self) -> bool:
        return self.comparison.kernel.dtype == np.float64

    def continue_with(self, comparison: Comparison) -> None:
        """Switch to the next chunk's comparison, which has the same queries.

        A tie or a gap in that chunk can make the kernel give floats instead of exact integers. The
        values so far are then converted too.
        """
        if comparison.kernel.dtype == np.float64 and not self.has_floats:
            rounded = Scale("float", self.comparison.scale.denominator).number
            self.best = [[(rounded(int(value)), row) for value, row in best] for best in self.best]
        self.comparison = comparison

    def scan(self, others: Rows, copies: _Copies | _SingleCopies) -> None:
        """Consider all of `others` as candidates. `copies[j]` has the rows that hold other j."""
        kernel = (self.comparison.bounds or [self.comparison.kernel])[0]
        # A block must be short enough for Ctrl-C to take effect soon.
        affordable = JOB_WORK // (kernel.pair_work * len(self.comparison.rows) or 1) + 1
        start = 0
        while start < len(others):
            stop_if_cancelled()
            size = min(max(_BLOCK_GROWTH * start, _MIN_BLOCK_SIZE), _MAX_BLOCK_SIZE, affordable)
            self._scan_block(others[start : start + size], copies, start)
            start += size

    def _scan_block(self, others: Rows, copies: _Copies | _SingleCopies, start: int) -> None:
        """Consider one block of candidates, the first of which is `copies[start]`."""
        queries, bounds = self.comparison.rows, self.comparison.bounds
        lower_kernel, upper_kernel = bounds or (self.comparison.kernel, None)
        block = lower_kernel.block(queries, others, cutoffs=self._cutoffs())
        for i, values in enumerate(block):
            near = self._shortlist(i, values)
            for lower, j in zip(values[near].tolist(), near.tolist(), strict=True):
                rows = copies[start + j]
                if self._is_beaten(i, lower, rows[0]):
                    break
                upper = lower
                if upper_kernel is not None:
                    other = others[np.array([j])]
                    upper = upper_kernel.block(queries[i : i + 1], other).item()
                    if lower != upper:
                        self.pending[i].append(_Pending(lower, rows, other))
                self._keep(i, upper, rows)
            if len(self.pending[i]) > self.k + _MAX_PENDING:
                self._resolve_pending(i)

    def _cutoffs(self) -> FloatArray | None:
        """Return each query's kth best value, or None if values may be too large for floats."""
        if self.comparison.kernel.dtype.hasobject:
            return None
        return np.array(
            [best[-1][0] if len(best) == self.k else np.inf for best in self.best], float
        )

    def _shortlist(self, i: int, values: Values) -> IntArray:
        """Return the indices of the `values` that could enter query i's list, smallest first."""
        is_full = len(self.best[i]) == self.k
        near = np.flatnonzero(values <= self.best[i][-1][0] if is_full else values >= 0)
        if len(near) > _PARTITION_FACTOR * self.k and self.comparison.bounds is None:
            near = near[values[near] <= np.partition(values[near], self.k)[self.k]]
        return near[values[near].argsort(kind="stable")]

    def _is_beaten(self, i: int, value: float, row: int) -> bool:
        """Return whether query i already has `k` candidates that are better than this one."""
        return len(self.best[i]) == self.k and (value, row) > self.best[i][-1]

    def _keep(self, i: int, value: float, rows: Sequence[int]) -> None:
        """Insert a candidate for query i, once for each of its rows, and keep only the best `k`."""
        for row in rows:
            insort(self.best[i], (value, row))
        del self.best[i][self.k :]

    def _resolve_pending(self, i: int) -> None:
        """Compute exact distances for query i's pending candidates, until the rest are beaten."""
        for lower, rows, other in sorted(self.pending[i], key=attrgetter("lower", "rows")):
            stop_if_cancelled()
            if self._is_beaten(i, lower, rows[0]):
                break
            exact = self.comparison.kernel.block(self.comparison.rows[i : i + 1], other).item()
            self.best[i] = [entry for entry in self.best[i] if entry[1] not in rows]
            self._keep(i, exact, rows)
        self.pending[i].clear()

    def neighbours(self) -> list[list[Neighbour]]:
        """Return each query's neighbours, nearest first, with their exact distances."""
        for i in range(len(self.best)):
            self._resolve_pending(i)
        number, has_floats = self.comparison.scale.number, self.has_floats
        return [
            [Neighbour(row, value if has_floats else number(int(value))) for value, row in best]
            for best in self.best
        ]
