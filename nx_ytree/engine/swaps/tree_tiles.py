"""Compiled tiles for rankings whose nodes span more than a Y."""

import math
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from nx_ytree.engine.kernel import Values
from nx_ytree.engine.swaps.units import CompiledKernel, Quantity, Units
from nx_ytree.kernels.compiled import tree_layout
from nx_ytree.kernels.compiled.layout import Nodes, Sink
from nx_ytree.kernels.compiled.tree_layout import new_scratch, packed_lengths, packed_small_tree
from nx_ytree.kernels.compiled.tree_small_tiles import RankedSpan, new_memory, small_tile
from nx_ytree.kernels.compiled.tree_tiles import WholeTree, tree_tile
from nx_ytree.kernels.lower_bound import FULL_BOUND_MOVES
from nx_ytree.kernels.regions import NO_LIMIT
from nx_ytree.kernels.small_tree import small_tree, total_length
from nx_ytree.kernels.span import joining_tree
from nx_ytree.kernels.symmetry import KEYED_NODES, Twins, twin_layout
from nx_ytree.kernels.workspace import MASK_NODES
from nx_ytree.model.numbered_tree import NumberedTree

_WANTED = {
    "lower": tree_layout.LOWER,
    "upper": tree_layout.UPPER,
    "exact": tree_layout.EXACT,
    "excess": tree_layout.EXCESS,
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

    def run(self, rows: Nodes, others: Nodes, sink: Sink) -> None:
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

    def run(self, rows: Nodes, others: Nodes, sink: Sink) -> None:
        own, span = self.own, self.span
        if not hasattr(own, "scratch"):
            own.scratch = new_scratch(len(span.tree.parent), span.tree.lengths.width)
            own.memory = new_memory(self.remembered, span)
        self.steps_taken += small_tile(
            span, own.scratch, own.memory, rows, others, sink, self.wanted, self.steps
        )
