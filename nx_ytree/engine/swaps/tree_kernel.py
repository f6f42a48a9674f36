"""Kernels for rankings whose nodes span more than a Y: the bounds, and the search."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from nx_ytree._remedies import Message, Option
from nx_ytree.engine.kernel import Kernel, Rows, Values
from nx_ytree.engine.routes import is_worth_compiling
from nx_ytree.engine.searching_kernel import UNKNOWN, SearchingKernel
from nx_ytree.engine.swaps.pair import length_bounds, moves_of, out_of_reach
from nx_ytree.engine.swaps.search import PairSearch, Search, search_for_one_pair, steps_for
from nx_ytree.engine.swaps.tree_tiles import COMPILED_NODE_WORK, Tile, TreeTiles
from nx_ytree.engine.swaps.units import PlainKernel, Quantity, Units, longest
from nx_ytree.kernels.compiled.layout import Floats, Ints, Nodes
from nx_ytree.kernels.compiled.tree_search import compiled_search
from nx_ytree.kernels.span import half_displacement
from nx_ytree.kernels.workspace import MASK_NODES
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.rooted import RootedTree

_MOST_REMEMBERED = 2**12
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
            if len(self.searched) < _MOST_REMEMBERED and len(arcs) <= MASK_NODES:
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
