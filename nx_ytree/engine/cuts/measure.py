"""The displacement and the footrule, for many rankings."""

from collections.abc import Hashable
from fractions import Fraction

import numpy as np

from nx_ytree._remedies import Advice, Message
from nx_ytree.engine.cuts.choice import choose_kernel
from nx_ytree.engine.cuts.consensus.search import find_consensus
from nx_ytree.engine.cuts.digits import Digits
from nx_ytree.engine.cuts.lists import Lists
from nx_ytree.engine.cuts.setting import WITH_ITEMS, Setting
from nx_ytree.engine.cuts.vectors import CityblockKernel
from nx_ytree.engine.kernel import Comparison, Rows
from nx_ytree.engine.measure import Coded, Measure
from nx_ytree.exceptions import RankingError
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Progress

_ROUNDING = Fraction(1, 2**100)  # The weights of a float discount are cut off far below this.
_DECLARE_ITEMS = Message(
    " A normalized distance depends on the declared items, so give all the rankings the same ones, "
    "with ",
    WITH_ITEMS,
    ".",
)


class CutMeasure(Measure):
    _divisor: Fraction | None = None  # Of a normalized footrule. A stream's chunks must share it.

    @property
    def footrule(self) -> Footrule | None:
        """None for the displacement."""
        if isinstance(self.metric, Footrule):
            return self.metric
        return Footrule() if self.metric == "footrule" else None

    @property
    def advice_for_short_lists(self) -> str:
        advice = Message(" If they are short rankings, name all the items with ", WITH_ITEMS)
        if self.footrule is not None:
            depth = Advice("metric=Footrule(depth=k)", "--depth K")
            advice = Message(advice, "; if they are top-k lists, pass ", depth)
        return Message(advice, ".")

    def setting(self, *profiles: Coded) -> Setting:
        return Setting(self.tree, self.footrule, self.on, *profiles)

    def compare(
        self, left: Coded, right: Coded | None, pairs: int, *, as_floats: bool = False
    ) -> Comparison:
        if right is not None and self.footrule is not None and self.footrule.normalized:
            _check_all_or_none_within(left, right)
            _check_all_or_none_within(right, left)
        return super().compare(left, right, pairs, as_floats=as_floats)

    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        setting = self.setting(left) if right is left else self.setting(left, right)
        self._check_same_divisor(setting)
        kernel = choose_kernel(setting, pairs, as_floats)
        encoder = kernel.parts[0] if isinstance(kernel, Digits) else kernel
        rows: list[Rows] = list(setting.lists)
        if isinstance(encoder, CityblockKernel) and pairs > max(len(left), len(right)):
            rows = [encoder.encoded(lists) for lists in setting.lists]
        return Comparison(rows[0], rows[-1], kernel, self.tree.scale)

    def _check_same_divisor(self, setting: Setting) -> None:
        if setting.footrule is None or not setting.footrule.normalized:
            return
        divisor = setting.universe.divisor(setting.footrule, setting.last)
        if self._divisor is not None and abs(divisor - self._divisor) > divisor * _ROUNDING:
            name = setting.profiles[-1].row_name(0)
            raise RankingError(Message(f"The set of items changes from {name} on.", _DECLARE_ITEMS))
        self._divisor = divisor

    def consensus(self, profile: Coded, progress: Progress | None) -> Consensus[Hashable, object]:
        self.setting(profile)  # Faults are named by their rows, even those that count for nothing.
        voting = [row for row, count in enumerate(profile.counts) if count]
        if len(voting) < len(profile):
            profile = profile.take(voting)
        distinct, _ = profile.merged()
        return find_consensus(self.setting(distinct), distinct.counts, self.effort, progress)


def _check_all_or_none_within(declaring: Coded, other: Coded) -> None:
    """Raise an error if only some rankings of `other` are within the items of `declaring`.

    Those that are not would change the divisor of those that are.
    """
    if declaring.item_source != "declared" or other.item_source == "declared":
        return
    is_outside = np.array([item not in declaring.items.codes for item in other.items], bool)
    if is_outside.any():
        entries = Lists.of(other).entries()
        rows = np.unique(entries.row[is_outside[entries.code]])
        if 0 < len(rows) < len(other):
            name, owner = other.row_name(int(rows[0])), declaring.row_name(0)
            fault = f"{name} has an item that is not among the declared items of {owner}."
            raise RankingError(Message(fault, _DECLARE_ITEMS))
