"""The nodes that strict rankings of one set of items occupy, and the kernels that suit them."""

from collections.abc import Hashable
from typing import Any, cast

import numpy as np

from nx_ytree.engine.alignment import codes_of, looked_up
from nx_ytree.engine.kernel import Kernel
from nx_ytree.engine.placement import ranked_nodes
from nx_ytree.engine.swaps.tree_kernel import TreeKernels
from nx_ytree.engine.swaps.units import Quantity, Units
from nx_ytree.engine.swaps.y_kernel import YKernels
from nx_ytree.kernels.compiled.layout import Nodes
from nx_ytree.kernels.span import span_of
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import On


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
        self.span = span_of(rooted.parent, rooted.depth, rooted.head, nodes or [0], number)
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
