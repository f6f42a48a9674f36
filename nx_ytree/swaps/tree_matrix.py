"""Compiled tiles for rankings whose nodes span more than a Y.

Kernels for rankings whose nodes span more than a Y: the bounds, and the search.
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
from nx_ytree._trees import half_displacement, joining_tree
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import RootedTree
from nx_ytree.pairwise.kernel import UNKNOWN, Kernel, Rows, SearchingKernel, Values
from nx_ytree.swaps import tree_tiles
from nx_ytree.swaps.kernel import (
    CompiledKernel,
    Floats,
    Ints,
    Nodes,
    PlainKernel,
    Quantity,
    TileOutput,
    Units,
    longest,
)
from nx_ytree.swaps.lower_bound import FULL_BOUND_MOVES, NO_LIMIT
from nx_ytree.swaps.pair import length_bounds, moves_of, out_of_reach
from nx_ytree.swaps.pair_search import PairSearch, Search, search_for_one_pair, steps_for
from nx_ytree.swaps.symmetry import KEYED_NODES, Twins, twin_layout
from nx_ytree.swaps.tree_tiles import (
    RankedSpan,
    WholeTree,
    compiled_search,
    new_memory,
    new_scratch,
    packed_lengths,
    packed_small_tree,
    small_tile,
    tree_tile,
)
from nx_ytree.swaps.workspace import MASK_NODES, small_tree, total_length

_WANTED = {
    "lower": tree_tiles.LOWER,
    "upper": tree_tiles.UPPER,
    "exact": tree_tiles.EXACT,
    "excess": tree_tiles.EXCESS,
}
_STEPS_IN_A_TILE = 5000  # A pair that needs more is searched alone, where Ctrl-C can stop the run.
_MOST_REMEMBERED = 2**18
COMPILED_NODE_WORK = 24  # Nanoseconds, for each node in each step of a search.


class TreeTiles:
    """Chooses the tile for one set of ranked nodes, and keeps the tables."""

    def __init__(self, tree: NumberedTree[Any], nodes: Sequence[int]) -> None:
        self.tree, self.nodes = tree, nodes

    def chosen(self, quantity: Quantity, units: Units, pairs: int, steps: int) -> "Tile":
        size = len(self.nodes)
        if self._small is not None:
            span, symmetries = self._small
            if quantity == "exact":
                # Whether a pair is found must not hang on how many others there are.
                remembered = _remembered(size, symmetries, pairs)
                steps = min(steps, _STEPS_IN_A_TILE)
                return _SmallTile(span, quantity, units, 30 * size**3, remembered, steps)
            if quantity == "upper" and span.ranks_leaves_only:
                return _SmallTile(span, quantity, units, 30 * size, 0, 0)
            if quantity != "upper" and size <= FULL_BOUND_MOVES:
                are_alike = math.factorial(size) // symmetries <= 4 * _MOST_REMEMBERED
                remembered = _remembered(size, symmetries, pairs) if are_alike else 0
                return _SmallTile(span, quantity, units, size**3, remembered, NO_LIMIT)
        return _WholeTile(self.tree.derived(_whole_tree), quantity, units, size)

    @cached_property
    def _small(self) -> tuple[RankedSpan, int] | None:
        """The span and how many symmetries it has, if it fits a mask."""
        rooted = self.tree.rooted
        if len(self.nodes) > MASK_NODES:
            return None
        joined: dict[int, int] = {}
        origin, above, length = joining_tree(
            rooted.parent, rooted.depth, rooted.head, list(self.nodes), joined
        )
        if len(origin) > MASK_NODES:
            return None
        ranked = {joined[node] for node in self.nodes}
        order, parent, twins, symmetries = twin_layout(above, length, ranked)
        nodes = [origin[old] for old in order]
        depth = [rooted.depth[node] - rooted.depth[nodes[0]] for node in nodes]
        number = np.zeros(len(rooted.parent), np.int8)
        number[nodes] = range(len(nodes))
        lengths = packed_lengths(depth, total_length(parent, depth))
        span = RankedSpan(
            packed_small_tree(small_tree(parent, depth), lengths),
            Twins(*(np.array(table, np.int64) for table in twins)),
            number,
            ranks_leaves_only=ranked.isdisjoint(above),
            is_whole_tree=len(nodes) == len(rooted.parent),
        )
        return span, symmetries


def _remembered(size: int, symmetries: int, pairs: int) -> int:
    """How many results to keep room for."""
    if size > KEYED_NODES:
        return 0
    # Permutations that have symmetries of their own, or several keys, make more kinds than this.
    kinds = math.factorial(size) // symmetries + 256
    return min(2 ** min(16 * kinds, 4 * pairs).bit_length(), _MOST_REMEMBERED)


def _whole_tree(tree: NumberedTree[Any]) -> WholeTree:
    parent, depth, _, head, _ = tree.rooted
    lengths = packed_lengths(depth, total_length(parent, depth))
    return WholeTree(np.array(parent, np.int64), np.array(head, np.int64), lengths)


class _PerThread(threading.local):
    """Attributes that each thread, and each copy sent to an executor, makes for itself."""

    def __reduce__(self) -> tuple[object, ...]:
        return _PerThread, ()


class Tile(CompiledKernel):
    def __init__(self, quantity: Quantity, units: Units, pair_work: int, width: int) -> None:
        super().__init__(units, pair_work, width)
        self.wanted, self.own = _WANTED[quantity], _PerThread()

    def are_unknown(self, values: Values) -> Values:
        """Where the tile gave up on an exact distance."""
        if self.dtype.hasobject:
            return np.asarray(values == np.array(2 ** (64 * self.cell_words) - 1, object))
        return np.asarray(values.view(np.int64) == -1)


class _WholeTile(Tile):
    def __init__(self, tree: WholeTree, quantity: Quantity, units: Units, size: int) -> None:
        super().__init__(quantity, units, 512 * (size + 32), len(tree.lengths.width))
        self.tree, self.most_nodes = tree, min(2 * size, len(tree.parent))

    def run(self, rows: Nodes, others: Nodes, sink: TileOutput) -> None:
        own = self.own
        if not hasattr(own, "scratch"):
            own.scratch = new_scratch(self.most_nodes, self.tree.lengths.width)
        tree_tile(self.tree, own.scratch, rows, others, sink, self.wanted)


class _SmallTile(Tile):
    def __init__(
        self,
        span: RankedSpan,
        quantity: Quantity,
        units: Units,
        pair_work: int,
        remembered: int,
        steps: int,
    ) -> None:
        super().__init__(quantity, units, pair_work, len(span.tree.lengths.width))
        self.span, self.remembered, self.steps = span, remembered, steps
        self.steps_taken = 0

    @property
    def usual_pair_work(self) -> int:
        return 15 * len(self.span.tree.parent) * len(self.span.tree.lengths.width)

    @property
    def search_work(self) -> int:
        tree = self.span.tree
        return (
            self.steps_taken * len(tree.parent) * len(tree.lengths.width) * COMPILED_NODE_WORK // 2
        )

    def run(self, rows: Nodes, others: Nodes, sink: TileOutput) -> None:
        own, span = self.own, self.span
        if not hasattr(own, "scratch"):
            own.scratch = new_scratch(len(span.tree.parent), span.tree.lengths.width)
            own.memory = new_memory(self.remembered, span)
        self.steps_taken += small_tile(
            span, own.scratch, own.memory, rows, others, sink, self.wanted, self.steps
        )


_MAX_CACHED_SEARCHES = 2**12
_PROBED_BEFORE_COMPILING = 2
_PLAIN_NODE_WORK = 600
_SEARCH_COMPILES_SLOWER = 30
_BOUNDS = Message("For bounds, pass ", Option("bound", "lower"), " or ", Option("bound", "upper"))


class TreeKernels:
    def __init__(self, tree: NumberedTree[Any], nodes: Sequence[int]) -> None:
        self.tree, self.size, self.tiles = tree, len(nodes), TreeTiles(tree, nodes)

    def chosen(self, quantity: Quantity, units: Units, pairs: int, effort: float) -> Kernel:
        plain_work = (20_000 + 15_000 * self.size) * (3 if quantity == "exact" else 1)
        tile = None
        if is_worth_compiling("Swaps on a tree", pairs * plain_work, self.tree.derived(longest)):
            tile = self.tiles.chosen(quantity, units, pairs, steps_for(effort))
        if quantity == "exact":
            return _Exact(self.tree, tile, units, plain_work, effort)
        return tile or _PlainBound(self.tree.rooted, quantity, units, plain_work)


class _PlainBound(PlainKernel):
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


class _Exact(SearchingKernel):
    """A tile, if there is one, settles the easy pairs. Each of the others is searched alone."""

    def __init__(
        self, tree: NumberedTree[Any], tile: Tile | None, units: Units, work: int, effort: float
    ) -> None:
        # Labels are left behind, as an executor may be unable to unpickle them.
        self.tree, self.scale, self.longest = tree.rooted, tree.scale, tree.derived(longest)
        self.tile, self.units, self.dtype = tile, units, units.dtype
        self.pair_work = work if tile is None else tile.pair_work
        self.effort, self.patience = effort, 1
        self.marks_unknown, self.way_to_bounds = False, Message(_BOUNDS, ".")
        self.searched: dict[frozenset[tuple[int, int]], int] = {}
        self.plain_work, self.own_search_work = work // 3, 0

    @property
    def usual_pair_work(self) -> int:
        return self.tile.usual_pair_work if self.tile else 0

    @property
    def search_work(self) -> int:
        return self.own_search_work + (self.tile.search_work if self.tile else 0)

    def for_a_matrix(self, patience: int, *, marks_unknown: bool) -> SearchingKernel:
        kernel = copy.copy(self)
        kernel.patience, kernel.marks_unknown, kernel.searched = patience, marks_unknown, {}
        kernel.way_to_bounds = Message(
            _BOUNDS,
            "; or, for exact values where they can be had and marked bounds elsewhere, ",
            Option("fallback", "upper"),
            ".",
        )
        return kernel

    def probe(self, rows: Rows, others: Rows) -> None:
        plain = copy.copy(self)
        plain.tile = None
        plain.paired(rows[:_PROBED_BEFORE_COMPILING], others[:_PROBED_BEFORE_COMPILING])
        self.paired(rows, others)

    def fill(
        self,
        cells: Values,
        rows: Nodes,
        others: Nodes,
        offsets: Ints,
        firsts: Ints,
        cutoffs: Floats | None = None,
    ) -> None:
        tile = self.tile
        if tile is not None:
            tile.fill(cells, rows, others, offsets, firsts, cutoffs)
        for row, offset, first in zip(rows, offsets.tolist(), firsts.tolist(), strict=True):
            values, targets = cells[offset + first : offset + len(others)], others[first:]
            for j in range(len(values)) if tile is None else tile.are_unknown(values).nonzero()[0]:
                values[j] = self._value(row, targets[j])

    def _value(self, row: Nodes, other: Nodes) -> float:
        if self.marks_unknown and self.tile and np.count_nonzero(row != other) > MASK_NODES:
            return UNKNOWN  # The tile has found that the bounds differ.
        moves = moves_of(row.tolist(), other.tolist())
        arcs = frozenset(moves.items())
        if (length := self.searched.get(arcs)) is None:
            length = self._length(moves)
            if len(self.searched) < _MAX_CACHED_SEARCHES and len(arcs) <= MASK_NODES:
                self.searched[arcs] = length
        return UNKNOWN if length == UNKNOWN else self.units.value(length)

    def _length(self, moves: dict[int, int]) -> int:
        lower, upper = length_bounds(self.tree, list(moves), list(moves.values()))
        self.own_search_work += self.plain_work
        if lower == upper:
            return lower
        # Few pairs can still be much work, which shows only as their searches run long.
        is_compiled = self.tile is not None or is_worth_compiling(
            "A search", self.own_search_work // _SEARCH_COMPILES_SLOWER, self.longest
        )
        search: Search = compiled_search if is_compiled else search_for_one_pair
        effort = self.effort * self.patience
        pair = PairSearch(self.tree, moves, upper, effort, search)
        found = pair.guided(lower)
        node_work = COMPILED_NODE_WORK if is_compiled else _PLAIN_NODE_WORK
        self.own_search_work += 2 * self.plain_work + pair.nodes_passed * node_work
        if found.is_least:
            return found.cost
        if self.marks_unknown:
            return UNKNOWN
        raise out_of_reach(self.scale, (lower, upper), found, effort, self.way_to_bounds)
