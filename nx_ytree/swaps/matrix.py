"""The swap distance for many rankings: encodes them as rows of nodes, and chooses a kernel."""

from collections.abc import Hashable
from typing import Any, cast

import numpy as np

from nx_ytree._trees import induced_subtree
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import On
from nx_ytree.model.validation import ranked_nodes
from nx_ytree.pairwise.alignment import codes_of, take_in_chunks
from nx_ytree.pairwise.kernel import Comparison, Kernel
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.swaps.kernel import Nodes, Quantity, Units, result_units
from nx_ytree.swaps.pair import DIFFERENT_ITEMS_HINT, not_strict_error
from nx_ytree.swaps.solvers import solver_for
from nx_ytree.swaps.tree_matrix import TreeKernels
from nx_ytree.swaps.y_matrix import YKernels


class SwapMeasure(Measure):
    """The swap distance, or one of its bounds, as `pairwise` uses it."""

    _space: "SwapSpace | None" = None  # Kept because a stream's chunks all have the same items.

    @property
    def hint_for_short_lists(self) -> str:
        return DIFFERENT_ITEMS_HINT

    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        space, units = self.space_of(left, right), result_units(self.tree, as_floats)
        rows = space.encoded(left)
        others = rows if right is left else space.encoded(right)
        kernel = space.kernel(self.bound or "exact", units, pairs, self.effort)
        if space.solver.is_exact or self.bound:
            return Comparison(rows, others, kernel, self.tree.scale)
        bounds = space.kernel("lower", units, pairs), space.kernel("upper", units, pairs)
        return Comparison(rows, others, kernel, self.tree.scale, bounds)

    def space_of(self, like: Coded, *others: Coded) -> "SwapSpace":
        """Check that all the profiles are strict, and return the space of the first one's items."""
        for profile in (like, *others):
            if (row := profile.first_partial()) is not None:
                raise not_strict_error(profile.row_name(row))
        space = self._space
        if space is None or (space.items, space.places) != (like.items, like.places):
            space = self._space = SwapSpace(self.tree, like, self.on)
        return space


class SwapSpace:
    """The strict rankings of one set of items on one tree, and the kernels that compare them.

    A ranking is encoded as a row of node numbers. On items, it has the item's node for each place.
    On positions, it has the place's node for each item.

    Attributes
    ----------
    subtree : Subtree
        The subtree induced by the ranked nodes.
    solver : Solver
        The solver for that subtree.
    is_y : bool
        Whether the Y-tree kernels are used. Rows then have the subtree's node numbers. Otherwise
        they have the whole tree's, so that bounds are the same as those of `distance_bounds`.
    nodes : array of shape (size,)
        The node of each item's code or, on positions, of each place.
    """

    def __init__(self, tree: NumberedTree[Any], like: CodedProfile[Hashable], on: On) -> None:
        self.tree, self.on, self.items, self.places = tree, on, like.items, like.places
        self.size = len(like.items)
        nodes = ranked_nodes(tree, like.items, like.places, like.row_name(0), on)
        rooted = tree.rooted
        number: dict[int, int] = {}
        self.subtree = induced_subtree(
            rooted.parent, rooted.depth, rooted.head, nodes or [0], number
        )
        self.solver = solver_for(self.subtree)
        self.is_y = self.solver.kernels == "y_matrix"
        self._kernels: YKernels | TreeKernels
        if self.is_y:
            self._kernels = YKernels(self.subtree, self.size)
            nodes, node_count = [number[node] for node in nodes], len(self.subtree.origin)
        else:
            star = self.subtree if self.solver.has_quick_lengths else None
            self._kernels = TreeKernels(tree, nodes, star)
            node_count = len(tree)
        self.nodes = cast(Nodes, np.array(nodes, np.int16 if node_count < 2**15 else np.int32))

    def encoded(self, profile: CodedProfile[Hashable]) -> Nodes:
        """The rows of a strict profile of these items and places, with shape (rankings, size)."""
        codes, shape = codes_of(profile), (len(profile), self.size)
        if self.on == "items":
            return take_in_chunks(self.nodes, codes).reshape(shape)
        rows = np.empty(shape, self.nodes.dtype)
        np.put_along_axis(rows, codes.reshape(shape), self.nodes, axis=1)
        return cast(Nodes, rows)

    def decoded(self, row: Nodes) -> tuple[Hashable, ...] | dict[Hashable, Hashable]:
        """A row as a tuple of items; or as a dict from place to item, if the rankings were."""
        index_of = {node: index for index, node in enumerate(self.nodes.tolist())}
        codes = [index_of[node] for node in row.tolist()]
        if self.on == "positions":
            codes = sorted(range(self.size), key=codes.__getitem__)
        items = tuple(map(self.items.__getitem__, codes))
        return items if self.places is None else dict(zip(self.places, items, strict=True))

    def kernel(self, quantity: Quantity, units: Units, pairs: int, effort: float = 1.0) -> Kernel:
        """The kernel that should be fastest for about this number of pairs."""
        return self._kernels.choose(quantity, units, pairs, effort)
