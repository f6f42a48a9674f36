"""Keeps the nearest few of a stream of rankings. Needs the `fast` extra."""

from bisect import insort
from collections.abc import Hashable
from operator import itemgetter
from typing import Generic

import numpy as np

from nx_ytree.engine.measure import (
    Comparer,
    check_options,
    checked_rows,
    listed_rows,
    values_of,
)
from nx_ytree.engine.threads import run_in_threads, thread_count
from nx_ytree.kernels.compiled.layout import Nodes
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.results import Neighbour
from nx_ytree.model.types import Bound, Node, On, Progress, Ranking, Rankings

_STRIP, _BLOCK = 64, 8192  # Rows and others at a time.
_MOST_UNSETTLED = 1024


def closest_to_query(
    tree: NumberedTree[Node],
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
    tree: NumberedTree[Node],
    rankings: Rankings[Hashable],
    k: int,
    on: On,
    bound: Bound | None,
    workers: int | None,
    progress: Progress | None,
) -> list[list[Neighbour]]:
    check_options(on, bound, progress)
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

    comparer.tiler("lower", as_floats=False).compile(rows)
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
        self.as_floats = comparer.tree.scale.kind == "float" and comparer.fits_floats
        self.tiler = comparer.tiler(bound or "lower", as_floats=self.as_floats)
        self.needs_search = bound is None and not comparer.is_y
        self.best: list[list[tuple[float, int]]] = [[] for _ in rows]
        self.cutoffs = np.full(len(rows), np.inf)
        # Where the bounds differ, `best` has the upper one. The search waits, as a nearer ranking
        # may yet make it needless.
        self.unsettled: list[list[tuple[float, int, Nodes]]] = [[] for _ in rows]

    def offer(self, others: Nodes, start: int) -> None:
        block = values_of(self.tiler, self.tiler.block(self.rows, others, cutoffs=self.cutoffs))
        for i, (keys, best) in enumerate(zip(block, self.best, strict=True)):
            own = -1 if self.own_start is None else self.own_start + i - start
            is_full = len(best) == self.k
            near = np.flatnonzero(keys < best[-1][0]) if is_full else np.arange(len(keys))
            if len(near) > 4 * self.k and not self.needs_search:
                near = near[keys[near] <= np.partition(keys[near], self.k)[self.k]]
            near = near[keys[near].argsort(kind="stable")]
            for key, j in zip(keys[near].tolist(), near.tolist(), strict=True):
                if self._is_beaten(i, key, start + j):
                    break
                if j != own:
                    upper = self._upper(i, others[j]) if self.needs_search else key
                    self._keep(i, upper, start + j)
                    if key != upper:
                        self.unsettled[i].append((key, start + j, others[j].copy()))
            if len(self.unsettled[i]) > self.k + _MOST_UNSETTLED:
                self._settle(i)
            if len(best) == self.k and self.tiler.cell_words <= 1:
                self.cutoffs[i] = best[-1][0]

    def _is_beaten(self, i: int, key: float, other: int) -> bool:
        return len(self.best[i]) == self.k and (key, other) > self.best[i][-1]

    def _keep(self, i: int, key: float, other: int) -> None:
        insort(self.best[i], (key, other))
        del self.best[i][self.k :]

    def _upper(self, i: int, other: Nodes) -> float:
        tiler = self.tiler._replace(quantity="upper")
        key: float = values_of(tiler, tiler.block(self.rows[i : i + 1], other[None])).item()
        return key

    def _settle(self, i: int) -> None:
        for lower, other, nodes in sorted(self.unsettled[i], key=itemgetter(0, 1)):
            if self._is_beaten(i, lower, other):
                break
            length = self.comparer.exact_length(self.rows[i], nodes)
            self.best[i][:] = [entry for entry in self.best[i] if entry[1] != other]
            self._keep(
                i, self.comparer.tree.scale.number(length) if self.as_floats else length, other
            )
        self.unsettled[i].clear()

    def neighbours(self) -> list[list[Neighbour]]:
        for i in range(len(self.rows)):
            self._settle(i)
        number_of = self.comparer.tree.scale.number
        return [
            [Neighbour(j, key if self.as_floats else number_of(int(key))) for key, j in best]
            for best in self.best
        ]
