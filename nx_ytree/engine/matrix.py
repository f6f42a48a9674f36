"""Fills a matrix of distances, tile by tile. Needs the `fast` extra."""

import math
from collections.abc import Hashable, Iterator
from concurrent.futures import Executor, Future
from typing import Generic, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree._messages import shown
from nx_ytree.engine.bound_array import labelled
from nx_ytree.engine.measure import Comparer, check_options, listed_rows, longest, values_of
from nx_ytree.engine.memory import check_room
from nx_ytree.engine.threads import run_bounded, run_in_threads, thread_count
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.kernels.compiled.layout import Ints, Nodes
from nx_ytree.kernels.compiled.y_tables import ROWS
from nx_ytree.model.lengths import Scale
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import Bound, Node, On, Progress, Rankings

_IN_FLIGHT = 32
_TILE_WORK = 2**26  # Pairs times items on a Y-tree: hundredths of a second, so Ctrl-C is prompt.
_OTHER_TREE_COST = 2**9  # How much more a bound on another tree takes.
_Array = NDArray[np.generic]


def result_dtype(tree: NumberedTree[Node]) -> np.dtype[np.generic]:
    if tree.scale.kind == "float":
        return np.dtype(np.float64)
    fits = tree.scale.kind == "int" and tree.derived(longest) < 2**63
    return np.dtype(np.int64 if fits else object)


def fill_matrix(
    tree: NumberedTree[Node],
    rankings: Rankings[Hashable],
    others: Rankings[Hashable] | None,
    on: On,
    bound: Bound | None,
    out: _Array | None,
    workers: int | None,
    executor: Executor | None,
    progress: Progress | None,
) -> NDArray[np.float64]:
    check_options(on, bound, progress)
    threads = thread_count(workers)
    if executor is not None and not isinstance(executor, Executor):
        raise WrongTypeError(
            f"executor must be a concurrent.futures.Executor, not {shown(executor)}. "
            "For a Dask client, pass client.get_executor()."
        )
    left = listed_rows(rankings, "rankings")
    right = None if others is None else listed_rows(others, "others")
    shape = (math.comb(len(left), 2),) if right is None else (len(left), len(right))
    out = _new_output(tree, shape) if out is None else _checked_output(tree, shape, out)
    if len(left) or (right is not None and len(right)):
        first, name = (left, "rankings") if len(left) or right is None else (right, "others")
        comparer = Comparer(tree, first[0], f"{name}[0]", on)
        rows = comparer.encoded(left, "rankings")
        columns = rows if right is None else comparer.encoded(right, "others")
        matrix = _Matrix(comparer, rows, columns, bound, out, progress)
        if executor is None:
            matrix.fill_here(threads)
        else:
            matrix.fill_on(executor, _IN_FLIGHT if workers is None else threads)
    return cast(NDArray[np.float64], out if bound is None else labelled(out, bound))


def _new_output(tree: NumberedTree[Node], shape: tuple[int, ...]) -> _Array:
    dtype, cells = result_dtype(tree), math.prod(shape)
    check_room(
        cells * (128 if dtype.hasobject else 8),
        f"A matrix of {cells:,} distances",
        "Write it to disk with out=numpy.lib.format.open_memmap(...), "
        "or use nearest or similarity_graph, which never hold it.",
    )
    return np.empty(shape, dtype)


def _checked_output(tree: NumberedTree[Node], shape: tuple[int, ...], out: _Array) -> _Array:
    if not isinstance(out, np.ndarray):
        raise WrongTypeError(f"out must be a NumPy array, not a {type(out).__name__}.")
    dtypes = dict.fromkeys([result_dtype(tree), np.dtype(np.float64)])
    if out.shape != shape or out.dtype not in dtypes:
        raise OptionError(
            f"out must have shape {shape} and type {' or '.join(map(str, dtypes))}, "
            f"not shape {out.shape} and type {out.dtype}."
        )
    if not (out.flags.c_contiguous and out.flags.writeable and out.flags.aligned):
        raise OptionError("out must be writable, aligned and C-contiguous.")
    return out


class _Tile(NamedTuple):
    rows: slice
    columns: slice
    offsets: Ints  # As in `Sink`.
    firsts: Ints
    pairs: int


class _Matrix(Generic[Node]):
    def __init__(
        self,
        comparer: Comparer[Node],
        rows: Nodes,
        columns: Nodes,
        bound: Bound | None,
        out: _Array,
        progress: Progress | None,
    ) -> None:
        self.comparer, self.rows, self.columns, self.progress = comparer, rows, columns, progress
        self.is_condensed, self.cells, self.done = out.ndim == 1, np.asarray(out).reshape(-1), 0
        scale = comparer.tree.scale
        self.scale = Scale("float", scale.denominator) if out.dtype == np.float64 else scale
        as_floats = out.dtype == np.float64 and scale.kind != "fraction" and comparer.fits_floats
        self.tiler = comparer.tiler(bound or "both", as_floats=as_floats)
        self.is_native = as_floats or out.dtype == np.int64
        self.needs_search = bound is None and not comparer.is_y
        pair_cost = (comparer.size + 32) * (1 if comparer.is_y else _OTHER_TREE_COST)
        self.tile_pairs = max(_TILE_WORK // pair_cost, 1)

    def fill_here(self, threads: int) -> None:
        is_direct = self.is_native and not self.needs_search
        pairs = self.tile_pairs if is_direct else min(self.tile_pairs, ROWS**2)
        # Long rankings fill more memory already, and gain little from taller tiles.
        height = min(ROWS if self.comparer.size < 256 else ROWS // 2, math.isqrt(pairs))
        threads = min(threads, 8 * len(self.cells) // self.tile_pairs + 1)
        work = self._write if is_direct else self._block
        self.tiler.compile(self.rows)
        run_in_threads(work, self._tiles(height, pairs), threads, self._finish)

    def fill_on(self, executor: Executor, in_flight: int) -> None:
        # Larger tiles repay the trip, but those in flight must stay a small part of the result.
        share = max(len(self.cells) // (16 * in_flight), ROWS**2)
        pairs = min(16 * self.tile_pairs, share, 2**21)

        def submit(tile: _Tile) -> Future[Ints]:
            rows, columns = self.rows[tile.rows], self.columns[tile.columns]
            return executor.submit(self.tiler.block, rows, columns, tile.firsts)

        run_bounded(submit, self._tiles(math.isqrt(pairs), pairs), in_flight, self._finish)

    def _tiles(self, height: int, pairs: int) -> Iterator[_Tile]:
        count = len(self.columns)
        for top in range(0, len(self.rows), height):
            i = np.arange(top, min(top + height, len(self.rows)))
            if self.is_condensed:
                offsets, firsts = i * count - (i + 1) * (i + 2) // 2, i + 1
            else:
                offsets, firsts = i * count, np.zeros_like(i)
            width = max(pairs // len(i), 1)
            width -= width % ROWS if width > ROWS else 0
            for left in range(int(firsts[0]), count, width):
                right = min(left + width, count)
                wanted = (firsts - left).clip(0, right - left)
                total = int((right - left - wanted).sum())
                yield _Tile(
                    slice(top, top + height), slice(left, right), offsets + left, wanted, total
                )

    def _write(self, tile: _Tile) -> Ints | None:
        rows, columns = self.rows[tile.rows], self.columns[tile.columns]
        self.tiler.fill(self.cells.view(np.int64), rows, columns, tile.offsets, tile.firsts)
        return None

    def _block(self, tile: _Tile) -> Ints | None:
        return self.tiler.block(self.rows[tile.rows], self.columns[tile.columns], tile.firsts)

    def _finish(self, tile: _Tile, words: Ints | None) -> None:
        if words is not None:
            self._copy(tile, values_of(self.tiler, words))
        self.done += tile.pairs
        if self.progress is not None:
            self.progress(self.done, len(self.cells))

    def _copy(self, tile: _Tile, block: _Array) -> None:
        rows, columns = self.rows[tile.rows], self.columns[tile.columns]
        for i, (offset, first) in enumerate(zip(tile.offsets, tile.firsts, strict=True)):
            values, cells = block[i, first:], self.cells[offset + first : offset + len(columns)]
            cells[:] = values if self.is_native else list(map(self.scale.number, values.tolist()))
            if self.needs_search:
                for j in np.flatnonzero(values == 0):
                    length = self.comparer.exact_length(rows[i], columns[first + j])
                    cells[j] = self.scale.number(length)
