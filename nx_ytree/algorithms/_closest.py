"""Keeps the nearest few of a stream of rankings. Needs the `fast` extra."""

from bisect import insort
from collections.abc import Hashable
from typing import Generic

import numpy as np

from nx_ytree.algorithms._comparer import (
    Comparer,
    check_options,
    checked_rows,
    listed_rows,
    longest,
    values_of,
)
from nx_ytree.algorithms._running import run_in_threads, thread_count
from nx_ytree.exceptions import SearchLimitError
from nx_ytree.kernels.compiled.layout import Nodes
from nx_ytree.model._types import Bound, Node, On, Progress, Ranking, Rankings
from nx_ytree.model.results import Neighbour
from nx_ytree.model.tree import TreeMetric

_STRIP, _BLOCK = 64, 8192  # Rows and others at a time.


def closest_to_query(
    tree: TreeMetric[Node],
    query: Ranking[Hashable],
    rankings: Rankings[Hashable],
    k: int,
    on: On,
    bound: Bound | None,
) -> list[Neighbour]:
    check_options(on, bound)
    comparer = Comparer(tree, query, "query", on)
    closest = _Closest(comparer, comparer.first_row, k, bound)
    for start, chunk in comparer.chunks(checked_rows(rankings, "rankings"), "rankings"):
        closest.offer(chunk, start)
    return closest.neighbours()[0]


def closest_to_each(
    tree: TreeMetric[Node],
    rankings: Rankings[Hashable],
    k: int,
    on: On,
    bound: Bound | None,
    workers: int | None,
    progress: Progress | None,
) -> list[list[Neighbour]]:
    check_options(on, bound)
    threads, listed = thread_count(workers), listed_rows(rankings, "rankings")
    if not len(listed):
        return []
    comparer = Comparer(tree, listed[0], "rankings[0]", on)
    rows = comparer.encoded(listed, "rankings")
    height = _STRIP if comparer.is_y else 4
    found: dict[int, list[Neighbour]] = {}

    def work(top: int) -> list[list[Neighbour]]:
        closest = _Closest(comparer, rows[top : top + height], k, bound, own_start=top)
        start = 0
        while start < len(rows):
            # Blocks start small, since only the earlier ones let D/2 rule anything out.
            size = min(max(3 * start, 256), _BLOCK)
            closest.offer(rows[start : start + size], start)
            start += size
        return closest.neighbours()

    def finish(top: int, strip: list[list[Neighbour]]) -> None:
        found.update(enumerate(strip, top))
        if progress is not None:
            progress(len(found), len(rows))

    run_in_threads(work, range(0, len(rows), height), threads, finish)
    return [found[row] for row in range(len(rows))]


class _Closest(Generic[Node]):
    """For each of some rows, the `k` least (key, other) so far. Keys are ordered as distances."""

    def __init__(
        self,
        comparer: Comparer[Node],
        rows: Nodes,
        k: int,
        bound: Bound | None,
        own_start: int | None = None,
    ) -> None:
        self.comparer, self.rows, self.k, self.own_start = comparer, rows, k, own_start
        scale, most = comparer.tree._scale, comparer.tree._derived(longest)
        self.as_floats = scale.kind == "float" and most // scale.denominator < 2**1000
        self.tiler = comparer.tiler(bound or "lower", as_floats=self.as_floats)
        self.needs_search = bound is None and not comparer.is_y
        self.best: list[list[tuple[float, int]]] = [[] for _ in rows]
        self.cutoffs = np.full(len(rows), np.inf)
        # Pairs whose search failed, by lower bound. They matter only if they may be nearest.
        self.unsolved: list[list[tuple[float, int, SearchLimitError]]] = [[] for _ in rows]

    def offer(self, others: Nodes, start: int) -> None:
        block = values_of(self.tiler, self.tiler.block(self.rows, others, cutoffs=self.cutoffs))
        for i, (keys, best) in enumerate(zip(block, self.best, strict=True)):
            own = -1 if self.own_start is None else self.own_start + i - start
            near = (
                np.flatnonzero(keys < best[-1][0]) if len(best) == self.k else np.arange(len(keys))
            )
            if len(near) > 4 * self.k and not self.needs_search:
                near = near[keys[near] <= np.partition(keys[near], self.k)[self.k]]
            near = near[keys[near].argsort(kind="stable")]
            for key, j in zip(keys[near].tolist(), near.tolist(), strict=True):
                if len(best) == self.k and (key, start + j) > best[-1]:
                    break
                if j == own:
                    continue
                if self.needs_search:
                    key = self._searched(i, others[j], start + j, key)
                insort(best, (key, start + j))
                del best[self.k :]
            if len(best) == self.k and self.tiler.cell_words <= 1:
                self.cutoffs[i] = best[-1][0]

    def _searched(self, i: int, other: Nodes, number: int, lower: float) -> float:
        """The exact key; or, until it is clear that it matters, the upper bound."""
        try:
            length = self.comparer.exact_length(self.rows[i], other)
        except SearchLimitError as error:
            self.unsolved[i].append((lower, number, error))
            if len(self.unsolved[i]) > self.k + 8:
                raise
            upper = self.tiler._replace(quantity="upper")
            key: float = values_of(upper, upper.block(self.rows[i : i + 1], other[None])).item()
            return key
        return self.comparer.tree._scale.number(length) if self.as_floats else length

    def neighbours(self) -> list[list[Neighbour]]:
        for best, unsolved in zip(self.best, self.unsolved, strict=True):
            for lower, number, error in unsolved:
                if (lower, number) <= best[-1]:
                    raise error
        number_of = self.comparer.tree._scale.number
        return [
            [Neighbour(j, key if self.as_floats else number_of(int(key))) for key, j in best]
            for best in self.best
        ]
