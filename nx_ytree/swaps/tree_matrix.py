"""Matrix kernels for the swap distance on a general tree: the bounds, and the search.

Small jobs run in plain Python, one pair at a time. Large jobs run the compiled tiles of
`tree_tiles`. For exact distances, a tile settles the easy pairs, and each remaining pair is then
searched by itself.

All *work* is an estimate in nanoseconds. It decides whether to compile, how large a tile is, and
how the consensus spends its budget. It is counted rather than timed, so that results repeat.
"""

import copy
import math
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from nx_ytree._remedies import Message, Option
from nx_ytree._routes import is_worth_compiling
from nx_ytree._threads import stop_if_cancelled
from nx_ytree._trees import Subtree, half_displacement, induced_nodes
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import RootedTree
from nx_ytree.pairwise.kernel import UNKNOWN, Destination, Kernel, Rows, SearchingKernel, Values
from nx_ytree.swaps import tree_tiles
from nx_ytree.swaps.kernel import (
    CompiledKernel,
    Nodes,
    PlainKernel,
    Quantity,
    TileOutput,
    Units,
    length_limit,
)
from nx_ytree.swaps.lower_bound import MAX_MOVES_FOR_COVER, NO_LIMIT
from nx_ytree.swaps.pair import length_bounds, moves_of, search_limit_error
from nx_ytree.swaps.pair_search import (
    PairSearch,
    SearchFunction,
    max_steps_for,
    search_for_one_pair,
)
from nx_ytree.swaps.symmetry import MAX_KEYED_NODES, Twins, twin_layout
from nx_ytree.swaps.tree_tiles import (
    RankedSubtree,
    WholeTree,
    compiled_search,
    new_cache,
    new_scratch,
    new_small_tile_scratch,
    pack_lengths,
    pack_small_tree,
    pack_star,
    small_tile,
    tree_tile,
)
from nx_ytree.swaps.workspace import MAX_MASK_NODES, small_tree

_QUANTITY_CODES = {
    "lower": tree_tiles.LOWER,
    "upper": tree_tiles.UPPER,
    "exact": tree_tiles.EXACT,
    "excess": tree_tiles.EXCESS,
}

# A pair that needs more steps is searched by itself, where Ctrl-C can stop the run.
_MAX_STEPS_IN_TILE = 5000
# Limits on memory: the rows of each thread's symmetry cache, and the results of single searches.
_MAX_CACHE_ROWS = 2**18
_MAX_CACHED_SEARCHES = 2**12
# For a bound, a key is only worth computing if the cache can hold a fair share of all classes.
_MAX_CLASSES_FOR_BOUND_CACHE = 4 * _MAX_CACHE_ROWS
# These pairs are tried in plain Python first, so that a hopeless matrix fails without compiling.
_PAIRS_PROBED_BEFORE_COMPILING = 2
# On a star with shorter branches than this, the small tile is faster than the general one.
_MIN_QUICK_NODES_PER_BRANCH = 3

# The cost model.
_PLAIN_PAIR_WORK, _PLAIN_ITEM_WORK = 20_000, 15_000  # One bound in Python: fixed, and per item.
_BOUNDS_PER_DISTANCE = 3  # An exact distance counts as two bounds and a short search.
_PLAIN_NODE_WORK, _COMPILED_NODE_WORK = 600, 24  # For each node, in each step of a search.
# The search is slow to compile, so it needs this many times the usual work to be worth it.
_SEARCH_COMPILE_FACTOR = 30

_BOUNDS_HINT = Message(
    "For bounds, pass ", Option("bound", "lower"), " or ", Option("bound", "upper")
)


class TreeKernels:
    """Chooses the kernel for one set of ranked nodes, and keeps the tables that kernels share.

    `star` is the subtree that they induce, if that is a star.
    """

    def __init__(self, tree: NumberedTree[Any], nodes: Sequence[int], star: Subtree | None) -> None:
        self.tree, self.nodes, self.star = tree, nodes, star

    def choose(self, quantity: Quantity, units: Units, pairs: int, effort: float) -> Kernel:
        """The kernel that should be fastest for about this number of pairs."""
        plain_work = _PLAIN_PAIR_WORK + _PLAIN_ITEM_WORK * len(self.nodes)
        if quantity == "exact":
            plain_work *= _BOUNDS_PER_DISTANCE
        tile = None
        if is_worth_compiling(
            "Swaps on a tree", pairs * plain_work, self.tree.derived(length_limit)
        ):
            tile = self._choose_tile(quantity, units, pairs, max_steps_for(effort))
        if quantity == "exact":
            return _ExactKernel(self.tree, tile, units, plain_work, effort)
        return tile or _PlainBound(self.tree.rooted, quantity, units, plain_work)

    def _choose_tile(self, quantity: Quantity, units: Units, pairs: int, max_steps: int) -> "_Tile":
        """The small tile, wherever it gives the same values as a single pair; else the general."""
        size = len(self.nodes)
        if self._small_subtree is not None and not self._has_long_branches():
            subtree, symmetries = self._small_subtree
            classes = math.factorial(size) // symmetries  # Of permutations, at least.
            if quantity == "exact":
                # The cache is used for any number of pairs. A key changes the order of the search,
                # and whether a pair is solved must not depend on how many others there are.
                return _SmallTile(
                    subtree,
                    quantity,
                    units,
                    pair_work=30 * size**3,
                    cache_rows=_cache_rows(size, classes, pairs),
                    max_steps=min(max_steps, _MAX_STEPS_IN_TILE),
                )
            if quantity == "upper" and subtree.ranks_leaves_only:
                return _SmallTile(
                    subtree, quantity, units, pair_work=30 * size, cache_rows=0, max_steps=0
                )
            if quantity != "upper" and size <= MAX_MOVES_FOR_COVER:
                is_cached = classes <= _MAX_CLASSES_FOR_BOUND_CACHE
                return _SmallTile(
                    subtree,
                    quantity,
                    units,
                    pair_work=size**3,
                    cache_rows=_cache_rows(size, classes, pairs) if is_cached else 0,
                    max_steps=NO_LIMIT,
                )
        return _WholeTreeTile(self.tree.derived(_whole_tree), self.star, quantity, units, size)

    def _has_long_branches(self) -> bool:
        """Whether the ranked nodes form a star on which `quick_lengths` settles most pairs."""
        if self.star is None:
            return False
        branches = self.star.parent.count(0) - 1
        return len(self.nodes) >= _MIN_QUICK_NODES_PER_BRANCH * branches

    @cached_property
    def _small_subtree(self) -> tuple[RankedSubtree, int] | None:
        """The ranked nodes' induced subtree and its number of symmetries; None if too large."""
        rooted = self.tree.rooted
        if len(self.nodes) > MAX_MASK_NODES:
            return None
        index: dict[int, int] = {}
        origin, parent = induced_nodes(rooted.parent, rooted.head, list(self.nodes), index)
        if len(origin) > MAX_MASK_NODES:
            return None
        depth = [rooted.depth[node] - rooted.depth[origin[0]] for node in origin]
        length = [own - depth[up] for own, up in zip(depth, parent, strict=True)]
        ranked = {index[node] for node in self.nodes}
        layout = twin_layout(parent, length, ranked)
        number = np.zeros(len(rooted.parent), np.int8)
        number[[origin[old] for old in layout.order]] = range(len(origin))
        subtree = RankedSubtree(
            pack_small_tree(small_tree(layout.parent, [depth[old] for old in layout.order])),
            Twins(*(np.array(table, np.int64) for table in layout.twins)),
            number,
            ranks_leaves_only=ranked.isdisjoint(parent),
            is_whole_tree=len(origin) == len(rooted.parent),
        )
        return subtree, layout.symmetries


def _cache_rows(size: int, classes: int, pairs: int) -> int:
    """The size of the symmetry cache: a power of two that leaves few collisions, or 0."""
    if size > MAX_KEYED_NODES:
        return 0
    # Permutations that have symmetries of their own, or several keys, add to the count of keys.
    keys = classes + 256
    return min(1 << min(16 * keys, 4 * pairs).bit_length(), _MAX_CACHE_ROWS)


def _whole_tree(tree: NumberedTree[Any]) -> WholeTree:
    parent, depth, _, head, _ = tree.rooted
    lengths = pack_lengths(parent, depth)
    return WholeTree(np.array(parent, np.int64), np.array(head, np.int64), lengths)


class _PlainBound(PlainKernel):
    """A bound, or the lower bound's excess, in plain Python."""

    def __init__(self, tree: RootedTree, quantity: Quantity, units: Units, pair_work: int) -> None:
        super().__init__(units, pair_work)
        self.tree, self.quantity = tree, quantity

    def length(self, source: Sequence[int], target: Sequence[int]) -> int:
        tree = self.tree
        if self.quantity == "upper":
            return length_bounds(tree, source, target, with_lower=False)[1]
        lower = length_bounds(tree, source, target, with_upper=False)[0]
        if self.quantity == "excess":
            return lower - half_displacement(tree.parent, tree.depth, tree.head, source, target)
        return lower


class _PerThread(threading.local):
    """Attributes that each thread, and each copy sent to an executor, makes for itself."""

    def __reduce__(self) -> tuple[object, ...]:
        return _PerThread, ()


class _Tile(CompiledKernel):
    """A kernel that calls one of the compiled tiles."""

    def __init__(self, quantity: Quantity, units: Units, pair_work: int, width: int) -> None:
        super().__init__(units, pair_work, width)
        self.quantity_code, self.per_thread = _QUANTITY_CODES[quantity], _PerThread()

    def are_unknown(self, values: Values) -> Values:
        """A mask of the values for which the tile could not prove an exact distance."""
        if self.dtype.hasobject:
            return np.asarray(values == np.array(2 ** (64 * self.cell_limbs) - 1, object))
        return np.asarray(values.view(np.int64) == -1)


class _WholeTreeTile(_Tile):
    """Calls `tree_tile`, for rankings of `size` items."""

    def __init__(
        self, tree: WholeTree, star: Subtree | None, quantity: Quantity, units: Units, size: int
    ) -> None:
        pair_work = 512 * (size + 32)
        super().__init__(quantity, units, pair_work, len(tree.lengths.width))
        self.tree, self.max_subtree_size = tree, min(2 * size, len(tree.parent))
        self.star = pack_star(star, tree)

    def run(self, rows: Nodes, others: Nodes, sink: TileOutput) -> None:
        local = self.per_thread
        if not hasattr(local, "scratch"):
            local.scratch = new_scratch(self.max_subtree_size, self.tree.lengths.width)
        tree_tile(self.tree, self.star, local.scratch, rows, others, sink, self.quantity_code)


class _SmallTile(_Tile):
    """Calls `small_tile`."""

    def __init__(
        self,
        subtree: RankedSubtree,
        quantity: Quantity,
        units: Units,
        *,
        pair_work: int,
        cache_rows: int,
        max_steps: int,
    ) -> None:
        self.node_count, self.width = len(subtree.tree.parent), subtree.tree.lengths.width
        super().__init__(quantity, units, pair_work, len(self.width))
        self.subtree, self.cache_rows, self.max_steps = subtree, cache_rows, max_steps
        self.steps_taken = 0

    @property
    def usual_pair_work(self) -> int:
        return 15 * self.node_count * len(self.width)

    @property
    def search_work(self) -> int:
        # `_COMPILED_NODE_WORK` is for the usual width of two limbs.
        return self.steps_taken * self.node_count * len(self.width) * _COMPILED_NODE_WORK // 2

    def run(self, rows: Nodes, others: Nodes, sink: TileOutput) -> None:
        local = self.per_thread
        if not hasattr(local, "scratch"):
            local.scratch = new_scratch(self.node_count, self.width)
            local.small_scratch = new_small_tile_scratch(self.node_count, self.width)
            local.cache = new_cache(self.cache_rows, self.width)
        self.steps_taken += small_tile(
            self.subtree,
            local.scratch,
            local.small_scratch,
            local.cache,
            rows,
            others,
            sink,
            self.quantity_code,
            self.max_steps,
        )


class _ExactKernel(SearchingKernel):
    """Exact distances. A tile, if there is one, settles the easy pairs, and the rest are searched.

    `plain_work` is the work for one pair without a tile.
    """

    def __init__(
        self,
        tree: NumberedTree[Any],
        tile: _Tile | None,
        units: Units,
        plain_work: int,
        effort: float,
    ) -> None:
        # The labels are not kept, because an executor may be unable to unpickle them.
        self.tree, self.scale, self.longest = tree.rooted, tree.scale, tree.derived(length_limit)
        self.tile, self.units, self.dtype = tile, units, units.dtype
        self.pair_work = plain_work if tile is None else tile.pair_work
        self.effort, self.effort_factor = effort, 1
        self.marks_unknown, self.hint = False, Message(_BOUNDS_HINT, ".")
        self.cached_lengths: dict[frozenset[tuple[int, int]], int] = {}  # By the set of arcs.
        self.bound_work = plain_work // _BOUNDS_PER_DISTANCE
        self.single_pair_work = 0  # Spent so far on pairs outside the tile.

    @property
    def usual_pair_work(self) -> int:
        return self.tile.usual_pair_work if self.tile else 0

    @property
    def search_work(self) -> int:
        return self.single_pair_work + (self.tile.search_work if self.tile else 0)

    def with_search_limit(self, patience: int, *, marks_unknown: bool) -> SearchingKernel:
        kernel = copy.copy(self)
        kernel.effort_factor, kernel.marks_unknown = patience, marks_unknown
        kernel.cached_lengths = {}
        kernel.hint = Message(
            _BOUNDS_HINT,
            ". For exact distances where they can be found, and marked bounds elsewhere, pass ",
            Option("fallback", "upper"),
            ".",
        )
        return kernel

    def probe(self, rows: Rows, others: Rows) -> None:
        plain = copy.copy(self)
        plain.tile = None
        first_pairs = slice(_PAIRS_PROBED_BEFORE_COMPILING)
        plain.paired(rows[first_pairs], others[first_pairs])
        self.paired(rows, others)

    def fill(self, rows: Nodes, others: Nodes, out: Destination) -> None:
        tile = self.tile
        if tile is not None:
            tile.fill(rows, others, out)
        for row, offset, first in zip(rows, out.offsets.tolist(), out.firsts.tolist(), strict=True):
            values, targets = out.cells[offset + first : offset + len(others)], others[first:]
            for j in range(len(values)) if tile is None else tile.are_unknown(values).nonzero()[0]:
                stop_if_cancelled()
                values[j] = self._value(row, targets[j])

    def _value(self, row: Nodes, other: Nodes) -> float:
        """The distance of one pair in the kernel's units, or `UNKNOWN`."""
        if self.marks_unknown and self.tile and np.count_nonzero(row != other) > MAX_MASK_NODES:
            return UNKNOWN  # The tile found that the bounds differ, and it is too large to search.
        moves = moves_of(row.tolist(), other.tolist())
        arcs = frozenset(moves.items())
        if (length := self.cached_lengths.get(arcs)) is None:
            length = self._exact_length(moves)
            if len(self.cached_lengths) < _MAX_CACHED_SEARCHES and len(arcs) <= MAX_MASK_NODES:
                self.cached_lengths[arcs] = length
        return UNKNOWN if length == UNKNOWN else self.units.value(length)

    def _exact_length(self, moves: dict[int, int]) -> int:
        """Like `pair.exact_length`, but it counts its work and may return `UNKNOWN`."""
        lower, upper = length_bounds(self.tree, list(moves), list(moves.values()))
        self.single_pair_work += self.bound_work
        if lower == upper:
            return lower
        # Even a few pairs can be worth compiling, which shows only once their searches run long.
        is_compiled = self.tile is not None or is_worth_compiling(
            "A search", self.single_pair_work // _SEARCH_COMPILE_FACTOR, self.longest
        )
        run: SearchFunction = compiled_search if is_compiled else search_for_one_pair
        effort = self.effort * self.effort_factor
        search = PairSearch(self.tree, moves, upper, effort, run)
        result = search.guided(lower)
        node_work = _COMPILED_NODE_WORK if is_compiled else _PLAIN_NODE_WORK
        self.single_pair_work += 2 * self.bound_work + search.node_visits * node_work
        if result.is_optimal:
            return result.cost
        if self.marks_unknown:
            return UNKNOWN
        raise search_limit_error(self.scale, (lower, upper), result, effort, self.hint)
