"""Fills a matrix of distances, tile by tile. Needs the `fast` extra."""

import math
import random
from collections.abc import Hashable, Iterator
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from nx_ytree._memory import check_memory
from nx_ytree._messages import shown
from nx_ytree._options import check_progress
from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.types import Array, Bound, IntArray, Progress
from nx_ytree.pairwise.kernel import Comparison, SearchingKernel, Values, WithFallback
from nx_ytree.pairwise.labelled_array import with_labels
from nx_ytree.pairwise.measure import Measure
from nx_ytree.pairwise.threads import JOB_WORK, run_bounded, run_in_threads, thread_count

_IN_FLIGHT = 32
_SIDE = 128  # Kernels work best on multiples of so many rows and others.
# A long run first tries a sample of its pairs, so that a hopeless one is refused at once. If the
# sample passes, hard pairs are rare, and each is given longer rather than end the run.
_PROBED_PAIRS, _PATIENCE = 200, 20


def matrix_dtype(
    measure: Measure, rankings: AnyRankings[Hashable], others: AnyRankings[Hashable] | None
) -> np.dtype[np.generic]:
    """The type that `fill_matrix` would give."""
    right = None if others is None else measure.read(others, "others")
    return measure.compare(measure.read(rankings), right, 0).dtype


def fill_matrix(
    measure: Measure,
    rankings: AnyRankings[Hashable],
    others: AnyRankings[Hashable] | None,
    fallback: Bound | None,
    out: Array | None,
    workers: int | None,
    executor: Executor | None,
    progress: Progress | None,
) -> Values:
    check_progress(progress)
    threads = thread_count(workers)
    if executor is not None and not isinstance(executor, Executor):
        raise WrongTypeError(
            f"executor must be a concurrent.futures.Executor, not {shown(executor)}. "
            "For a Dask client, pass client.get_executor()."
        )
    left = measure.read(rankings)
    right = None if others is None else measure.read(others, "others")
    shape = (math.comb(len(left), 2),) if right is None else (len(left), len(right))
    pairs = math.prod(shape)
    if out is None:
        _check_room(pairs, 8 if fallback is None else 9)
    as_floats = isinstance(out, np.ndarray) and out.dtype == np.float64
    comparison = measure.compare(left, right, pairs, as_floats=as_floats)
    del left, right  # For long rankings, the codes would add a tenth to the peak of memory.
    if out is None:
        _check_room(pairs, 128 if comparison.dtype.hasobject else 8)
        out = np.empty(shape, comparison.dtype)
    _check_output(out, shape, comparison)
    matrix = _Matrix(comparison, out, fallback, progress)
    if executor is None:
        matrix.fill_here(threads)
    else:
        matrix.fill_on(executor, _IN_FLIGHT if workers is None else threads)
    if fallback is not None:
        is_exact = np.True_ if matrix.is_exact is None else matrix.is_exact.reshape(shape)
        return with_labels(out, None, fallback, np.broadcast_to(is_exact, shape))
    return out if measure.bound is None else with_labels(out, None, measure.bound)


def _check_room(cells: int, cell_bytes: int) -> None:
    way_out = Message(
        "Write it to disk with ",
        Advice("out=numpy.lib.format.open_memmap(...)", "-o FILE.npy"),
        ", or use ",
        Advice(
            "nearest or similarity_graph, which never hold", "nx-ytree nearest, which never holds"
        ),
        " it.",
    )
    check_memory(cells * cell_bytes, f"A matrix of {cells:,} distances", way_out)


def _check_output(out: Array, shape: tuple[int, ...], comparison: Comparison) -> None:
    if not isinstance(out, np.ndarray):
        raise WrongTypeError(f"out must be a NumPy array, not a {type(out).__name__}.")
    dtypes = dict.fromkeys([comparison.dtype, np.dtype(np.float64)])
    if out.shape != shape or out.dtype not in dtypes:
        raise OptionError(
            f"out must have shape {shape} and type {' or '.join(map(str, dtypes))}, "
            f"not shape {out.shape} and type {out.dtype}."
        )
    if not (out.flags.c_contiguous and out.flags.writeable and out.flags.aligned):
        raise OptionError("out must be writable, aligned and C-contiguous.")


class _Tile(NamedTuple):
    rows: slice
    others: slice
    offsets: IntArray  # As for `Kernel.fill`.
    firsts: IntArray
    pairs: int


_Block = Values | tuple[Values, Values]  # With a fallback, also which values are exact.


class _Matrix:
    def __init__(
        self, comparison: Comparison, out: Array, fallback: Bound | None, progress: Progress | None
    ) -> None:
        self.comparison, self.kernel, self.progress = comparison, comparison.kernel, progress
        self.is_condensed = out.ndim == 1
        self.cells = np.asarray(out).reshape(-1)
        self.done = 0
        self.tile_pairs = max(JOB_WORK // self.kernel.pair_work, 1)
        self.with_fallback: WithFallback | None = None
        self.is_exact: Values | None = None
        if isinstance(self.kernel, SearchingKernel):
            self._allow_for_hard_pairs(self.kernel, fallback)

    def _allow_for_hard_pairs(self, kernel: SearchingKernel, fallback: Bound | None) -> None:
        rows, others, _, _, bounds = self.comparison
        self.kernel = kernel.for_a_matrix(1, marks_unknown=fallback is not None)
        if fallback is not None and bounds is not None:
            self.with_fallback = WithFallback(self.kernel, bounds[fallback == "upper"])
            self.is_exact = np.empty(len(self.cells), np.bool_)
        elif len(self.cells) > 10 * _PROBED_PAIRS:
            choose = random.Random(0).choices
            i, j = (np.array(choose(range(len(lot)), k=_PROBED_PAIRS)) for lot in (rows, others))
            if self.is_condensed:  # The search may be longer one way than the other.
                i, j = np.minimum(i, j), np.maximum(i, j)
            self.kernel.probe(rows[i], others[j])
            self.kernel = kernel.for_a_matrix(_PATIENCE, marks_unknown=False)

    def fill_here(self, threads: int) -> None:
        is_native = self.kernel.dtype == self.cells.dtype and not self.cells.dtype.hasobject
        is_direct = is_native and self.with_fallback is None
        pairs = self.tile_pairs if is_direct else min(self.tile_pairs, _SIDE**2)
        # Long rankings fill more memory already, and gain little from taller tiles.
        height = min(_SIDE if self.kernel.pair_work < 288 else _SIDE // 2, math.isqrt(pairs))
        threads = min(threads, 8 * len(self.cells) // self.tile_pairs + 1)
        work = self._write if is_direct else self._block
        self.kernel.compile(self.comparison.rows)
        run_in_threads(work, self._tiles(height, pairs), threads, self._finish)

    def fill_on(self, executor: Executor, in_flight: int) -> None:
        # Larger tiles repay the trip, but those in flight must stay a small part of the result.
        share = max(len(self.cells) // (16 * in_flight), _SIDE**2)
        pairs = min(16 * self.tile_pairs, share, 2**21)

        def submit(tile: _Tile) -> Future[_Block]:
            rows, others = self.comparison.rows[tile.rows], self.comparison.others[tile.others]
            return executor.submit(
                (self.with_fallback or self.kernel).block, rows, others, tile.firsts
            )

        run_bounded(submit, self._tiles(math.isqrt(pairs), pairs), in_flight, self._finish)

    def _tiles(self, height: int, pairs: int) -> Iterator[_Tile]:
        rows, others = len(self.comparison.rows), len(self.comparison.others)
        for top in range(0, rows, height):
            i = np.arange(top, min(top + height, rows), dtype=np.int64)
            if self.is_condensed:
                offsets, firsts = i * others - (i + 1) * (i + 2) // 2, i + 1
            else:
                offsets, firsts = i * others, np.zeros_like(i)
            width = max(pairs // len(i), 1)
            if width > _SIDE:
                width -= width % _SIDE
            for left in range(int(firsts[0]), others, width):
                right = min(left + width, others)
                wanted = (firsts - left).clip(0, right - left)
                total = int((right - left - wanted).sum())
                yield _Tile(
                    slice(top, top + height), slice(left, right), offsets + left, wanted, total
                )

    def _write(self, tile: _Tile) -> _Block | None:
        rows, others = self.comparison.rows[tile.rows], self.comparison.others[tile.others]
        self.kernel.fill(self.cells, rows, others, tile.offsets, tile.firsts)
        return None

    def _block(self, tile: _Tile) -> _Block | None:
        rows, others = self.comparison.rows[tile.rows], self.comparison.others[tile.others]
        return (self.with_fallback or self.kernel).block(rows, others, tile.firsts)

    def _finish(self, tile: _Tile, block: _Block | None) -> None:
        if block is not None:
            values, is_exact = block if isinstance(block, tuple) else (block, None)
            for i, (offset, first) in enumerate(zip(tile.offsets, tile.firsts, strict=True)):
                cells = slice(offset + first, offset + values.shape[1])
                self.cells[cells] = self.comparison.finished(values[i, first:], self.cells.dtype)
                if is_exact is not None and self.is_exact is not None:
                    self.is_exact[cells] = is_exact[i, first:]
        self.done += tile.pairs
        if self.progress is not None:
            self.progress(self.done, len(self.cells))
