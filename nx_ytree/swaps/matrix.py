"""The nodes that strict rankings of one set of items occupy, and the kernels that suit them.

The swap distance, for many rankings.
"""

from collections.abc import Hashable
from typing import Any, cast

import numpy as np

from nx_ytree._trees import induced_subtree
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import On
from nx_ytree.model.validation import ranked_nodes
from nx_ytree.pairwise.alignment import codes_of, looked_up
from nx_ytree.pairwise.kernel import Comparison, Kernel
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.swaps.kernel import Nodes, Quantity, Units, result_units
from nx_ytree.swaps.pair import SHORT_LISTS, not_strict
from nx_ytree.swaps.tree_matrix import TreeKernels
from nx_ytree.swaps.y_matrix import YKernels


class SwapSpace:
    """A ranking is a row of nodes: on items, one for each place; on positions, for each item.

    If they span a path or a Y, nodes have their numbers in that span. If not, they have those of
    the whole tree, so that bounds are the same as from `distance_bounds`.
    """

    def __init__(self, tree: NumberedTree[Any], like: CodedProfile[Hashable], on: On) -> None:
        self.tree, self.on, self.items, self.places = tree, on, like.items, like.places
        self.size = len(like.items)
        nodes = ranked_nodes(tree, like.items, like.places, like.row_name(0), on)
        rooted = tree.rooted
        number: dict[int, int] = {}
        self.span = induced_subtree(rooted.parent, rooted.depth, rooted.head, nodes or [0], number)
        self.is_y = bool(self.span.starts[0])
        self._y_kernels = YKernels(self.span, self.size)
        self._tree_kernels = TreeKernels(tree, nodes)
        dtype = np.int16 if len(self.span.origin if self.is_y else tree) < 2**15 else np.int32
        numbers = [number[node] for node in nodes] if self.is_y else nodes
        self.nodes = cast(Nodes, np.array(numbers, dtype))  # Of each item's code, or each place.

    def encoded(self, profile: CodedProfile[Hashable]) -> Nodes:
        """The rows of a strict profile with these items and places."""
        codes, shape = codes_of(profile), (len(profile), self.size)
        if self.on == "items":
            return looked_up(self.nodes, codes).reshape(shape)
        rows = np.empty(shape, self.nodes.dtype)
        np.put_along_axis(rows, codes.reshape(shape), self.nodes, axis=1)
        return cast(Nodes, rows)

    def decoded(self, row: Nodes) -> tuple[Hashable, ...] | dict[Hashable, Hashable]:
        """A row as an ordering; or as a dict, if the rankings were mappings."""
        index_of = {node: index for index, node in enumerate(self.nodes.tolist())}
        codes = [index_of[node] for node in row.tolist()]
        if self.on == "positions":
            codes = sorted(range(self.size), key=codes.__getitem__)
        items = tuple(map(self.items.__getitem__, codes))
        return items if self.places is None else dict(zip(self.places, items, strict=True))

    def kernel(self, quantity: Quantity, units: Units, pairs: int, effort: float = 1.0) -> Kernel:
        """The kernel for work on about so many pairs."""
        if self.is_y:
            return self._y_kernels.chosen(quantity, units, pairs)
        return self._tree_kernels.chosen(quantity, units, pairs, effort)


class SwapMeasure(Measure):
    _space: SwapSpace | None = None  # A stream's chunks all have the same items.

    @property
    def advice_for_short_lists(self) -> str:
        return SHORT_LISTS

    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        space, units = self.space_of(left, right), result_units(self.tree, as_floats)
        rows = space.encoded(left)
        others = rows if right is left else space.encoded(right)
        kernel = space.kernel(self.bound or "exact", units, pairs, self.effort)
        if space.is_y or self.bound:
            return Comparison(rows, others, kernel, self.tree.scale)
        bounds = space.kernel("lower", units, pairs), space.kernel("upper", units, pairs)
        return Comparison(rows, others, kernel, self.tree.scale, bounds)

    def space_of(self, like: Coded, *others: Coded) -> SwapSpace:
        for profile in (like, *others):
            if (row := profile.first_partial()) is not None:
                raise not_strict(profile.row_name(row))
        space = self._space
        if space is None or (space.items, space.places) != (like.items, like.places):
            space = self._space = SwapSpace(self.tree, like, self.on)
        return space
