"""Computes the matrix of `pairwise_distances`, tile by tile. Needs the `fast` extra.

`fill_matrix` takes three steps, which are the same for every metric:

1. `Measure.read` validates the rankings.
2. `Measure.compare` encodes them and chooses a kernel. The metric does this in its `prepare`, in
   `swaps/matrix.py` or `transport/matrix.py`.
3. `_MatrixFiller` cuts the matrix into rectangular tiles, and runs `Kernel.fill` on each, in
   threads or on the user's executor.
"""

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
from nx_ytree._threads import JOB_WORK, run_bounded, run_in_threads, thread_count
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.types import Array, Bound, IntArray, Progress
from nx_ytree.pairwise.kernel import Comparison, Destination, SearchingKernel, Values, WithFallback
from nx_ytree.pairwise.labelled_array import with_labels
from nx_ytree.pairwise.measure import Measure

# Estimates of the memory for one cell of the result.
_NUMBER_BYTES = 8
_OBJECT_BYTES = 128  # A Python integer or Fraction, and the pointer to it.
_FLAG_BYTES = 1  # For `is_exact`.

_TILE_SIDE = 128  # Kernels work best on multiples of this many rows and others.
# A kernel with at least this `pair_work` gets tiles of half the height. Its rankings are long, so
# they fill more memory, and taller tiles gain little.
_LONG_RANKING_WORK = 288
_MAX_THREADS_PER_TILE = 8  # A thread is started for each eighth of a full tile's work, at most.

# Tiles for an executor are larger, to repay the cost of sending them. But the tiles in flight must
# together remain a small part of the result, to bound the memory.
_DEFAULT_IN_FLIGHT = 32
_EXECUTOR_TILE_FACTOR = 16
_RESULT_TO_IN_FLIGHT_RATIO = 16
_MAX_EXECUTOR_TILE_PAIRS = 2**21

# A large matrix that needs searches first tries a random sample of its pairs, so that a hopeless
# run fails at once. If the sample succeeds, hard pairs are rare. The search limit is then raised,
# so that one hard pair is unlikely to end the run.
_PROBED_PAIRS = 200
_MAX_UNPROBED_CELLS = 10 * _PROBED_PAIRS  # So the probe adds at most a tenth to the pairs.
_LIMIT_FACTOR_AFTER_PROBE = 20

_Block = Values | tuple[Values, Values]  # With a fallback, also a mask of the exact values.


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
    """Return the distances from each of `rankings` to each of `others`.

    If `others` is None, the result is a condensed matrix, as from SciPy's `pdist`. A result that
    may hold bounds is a `LabelledArray`. The options are those of `pairwise_distances`.
    """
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
        _check_matrix_fits(pairs, _NUMBER_BYTES + (0 if fallback is None else _FLAG_BYTES))
    as_floats = isinstance(out, np.ndarray) and out.dtype == np.float64
    comparison = measure.compare(left, right, pairs, as_floats=as_floats)
    del left, right  # For long rankings, keeping the codes would add a tenth to the peak memory.
    if out is None:
        # Check again, now that the dtype is known.
        _check_matrix_fits(pairs, _OBJECT_BYTES if comparison.dtype.hasobject else _NUMBER_BYTES)
        out = np.empty(shape, comparison.dtype)
    _check_output(out, shape, comparison)
    filler = _MatrixFiller(comparison, out, fallback, progress)
    if executor is None:
        filler.fill_in_threads(threads)
    else:
        filler.fill_on_executor(executor, _DEFAULT_IN_FLIGHT if workers is None else threads)
    if fallback is not None:
        is_exact = np.True_ if filler.is_exact is None else filler.is_exact.reshape(shape)
        return with_labels(out, None, fallback, np.broadcast_to(is_exact, shape))
    return out if measure.bound is None else with_labels(out, None, measure.bound)


def matrix_dtype(
    measure: Measure, rankings: AnyRankings[Hashable], others: AnyRankings[Hashable] | None
) -> np.dtype[np.generic]:
    """Return the dtype that `fill_matrix` would give, without computing any distance."""
    right = None if others is None else measure.read(others, "others")
    return measure.compare(measure.read(rankings), right, 0).dtype


def _check_matrix_fits(cells: int, cell_bytes: int) -> None:
    hint = Message(
        "Write it to disk with ",
        Advice("out=numpy.lib.format.open_memmap(...)", "-o FILE.npy"),
        ", or use ",
        Advice(
            "nearest or similarity_graph, which never hold", "nx-ytree nearest, which never holds"
        ),
        " the whole matrix in memory.",
    )
    check_memory(cells * cell_bytes, f"A matrix of {cells:,} distances", hint)


def _check_output(out: Array, shape: tuple[int, ...], comparison: Comparison) -> None:
    """Raise an error unless the kernels can write this matrix to `out`."""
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
    """A rectangle of the matrix. `offsets` and `firsts` are as in `Destination`."""

    rows: slice
    others: slice
    offsets: IntArray
    firsts: IntArray
    pairs: int  # The number of cells that it writes.


class _MatrixFiller:
    """Fills `out` with the distances of a comparison, and reports progress.

    A one-dimensional `out` is a condensed matrix. With a `fallback`, `is_exact` records which cells
    hold the distance and not a bound.
    """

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
            self._prepare_search(self.kernel, fallback)

    def _prepare_search(self, kernel: SearchingKernel, fallback: Bound | None) -> None:
        """Decide what happens to a pair that exceeds the search limit.

        With a fallback, it gets a bound. Otherwise a large matrix is probed first, as described at
        `_PROBED_PAIRS`.
        """
        rows, others, bounds = self.comparison.rows, self.comparison.others, self.comparison.bounds
        self.kernel = kernel.with_search_limit(1, marks_unknown=fallback is not None)
        if fallback is not None and bounds is not None:
            lower, upper = bounds
            self.with_fallback = WithFallback(self.kernel, upper if fallback == "upper" else lower)
            self.is_exact = np.empty(len(self.cells), np.bool_)
        elif len(self.cells) > _MAX_UNPROBED_CELLS:
            rng = random.Random(0)
            i = np.array(rng.choices(range(len(rows)), k=_PROBED_PAIRS))
            j = np.array(rng.choices(range(len(others)), k=_PROBED_PAIRS))
            if self.is_condensed:
                # Probe in the direction that the matrix uses, as the other may take longer.
                i, j = np.minimum(i, j), np.maximum(i, j)
            self.kernel.probe(rows[i], others[j])
            self.kernel = kernel.with_search_limit(_LIMIT_FACTOR_AFTER_PROBE, marks_unknown=False)

    def fill_in_threads(self, threads: int) -> None:
        """Compute all tiles in this process, with at most the given number of threads."""
        has_output_dtype = self.kernel.dtype == self.cells.dtype and not self.cells.dtype.hasobject
        if has_output_dtype and self.with_fallback is None:
            work, pairs = self._fill_tile, self.tile_pairs
        else:  # Each tile needs a temporary block, so keep it small.
            work, pairs = self._compute_tile, min(self.tile_pairs, _TILE_SIDE**2)
        max_height = _TILE_SIDE if self.kernel.pair_work < _LONG_RANKING_WORK else _TILE_SIDE // 2
        height = min(max_height, math.isqrt(pairs))
        threads = min(threads, _MAX_THREADS_PER_TILE * len(self.cells) // self.tile_pairs + 1)
        self.kernel.compile(self.comparison.rows)
        run_in_threads(work, self._tiles(height, pairs), threads, self._finish_tile)

    def fill_on_executor(self, executor: Executor, in_flight: int) -> None:
        """Compute all tiles on `executor`, with at most `in_flight` of them submitted at a time."""
        share = max(len(self.cells) // (_RESULT_TO_IN_FLIGHT_RATIO * in_flight), _TILE_SIDE**2)
        pairs = min(_EXECUTOR_TILE_FACTOR * self.tile_pairs, share, _MAX_EXECUTOR_TILE_PAIRS)

        def submit(tile: _Tile) -> Future[_Block]:
            rows, others = self.comparison.rows[tile.rows], self.comparison.others[tile.others]
            return executor.submit(
                (self.with_fallback or self.kernel).block, rows, others, tile.firsts
            )

        run_bounded(submit, self._tiles(math.isqrt(pairs), pairs), in_flight, self._finish_tile)

    def _tiles(self, height: int, pairs: int) -> Iterator[_Tile]:
        """Yield tiles that cover the matrix, with up to `height` rows and about `pairs` cells."""
        row_count, other_count = len(self.comparison.rows), len(self.comparison.others)
        for top in range(0, row_count, height):
            i = np.arange(top, min(top + height, row_count), dtype=np.int64)
            if self.is_condensed:
                # Only pairs with j > i are stored, so rows 0 to i omit 1 + ... + (i + 1) cells.
                offsets, firsts = i * other_count - (i + 1) * (i + 2) // 2, i + 1
            else:
                offsets, firsts = i * other_count, np.zeros_like(i)
            width = max(pairs // len(i), 1)
            if width > _TILE_SIDE:
                width -= width % _TILE_SIDE
            for left in range(int(firsts[0]), other_count, width):
                right = min(left + width, other_count)
                tile_firsts = (firsts - left).clip(0, right - left)
                yield _Tile(
                    rows=slice(top, top + height),
                    others=slice(left, right),
                    offsets=offsets + left,
                    firsts=tile_firsts,
                    pairs=int((right - left - tile_firsts).sum()),
                )

    def _fill_tile(self, tile: _Tile) -> _Block | None:
        """Let the kernel write a tile directly to the output."""
        rows, others = self.comparison.rows[tile.rows], self.comparison.others[tile.others]
        self.kernel.fill(rows, others, Destination(self.cells, tile.offsets, tile.firsts))
        return None

    def _compute_tile(self, tile: _Tile) -> _Block | None:
        """Return a tile's values, for `_finish_tile` to convert and store."""
        rows, others = self.comparison.rows[tile.rows], self.comparison.others[tile.others]
        return (self.with_fallback or self.kernel).block(rows, others, tile.firsts)

    def _finish_tile(self, tile: _Tile, block: _Block | None) -> None:
        """Store `block`, unless the tile was written directly, and report progress.

        This always runs in the calling thread.
        """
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
