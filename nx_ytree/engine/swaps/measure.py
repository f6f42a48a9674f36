"""The swap distance, for many rankings."""

from collections.abc import Hashable

from nx_ytree.engine.consensus.search import find_consensus
from nx_ytree.engine.kernel import Comparison
from nx_ytree.engine.measure import Coded, Measure
from nx_ytree.engine.placement import SHORT_LISTS, not_strict
from nx_ytree.engine.swaps.space import SwapSpace
from nx_ytree.engine.swaps.units import result_units
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Progress


class SwapMeasure(Measure):
    _space: SwapSpace | None = None  # A stream's chunks all have the same items.

    @property
    def advice_for_short_lists(self) -> str:
        return SHORT_LISTS

    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        space, units = self._space_of(left, right), result_units(self.tree, as_floats)
        rows = space.encoded(left)
        others = rows if right is left else space.encoded(right)
        kernel = space.kernel(self.bound or "exact", units, pairs, self.effort)
        if space.is_y or self.bound:
            return Comparison(rows, others, kernel, self.tree.scale)
        bounds = space.kernel("lower", units, pairs), space.kernel("upper", units, pairs)
        return Comparison(rows, others, kernel, self.tree.scale, bounds)

    def consensus(self, profile: Coded, progress: Progress | None) -> Consensus[Hashable, object]:
        space = self._space_of(profile)
        return find_consensus(space, space.encoded(profile), profile.counts, self.effort, progress)

    def _space_of(self, like: Coded, *others: Coded) -> SwapSpace:
        for profile in (like, *others):
            if (row := profile.first_partial()) is not None:
                raise not_strict(profile.row_name(row))
        space = self._space
        if space is None or (space.items, space.places) != (like.items, like.places):
            space = self._space = SwapSpace(self.tree, like, self.on)
        return space
