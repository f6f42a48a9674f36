"""The displacement and the footrule, for many rankings."""

from collections.abc import Hashable

from nx_ytree._remedies import Advice, Message
from nx_ytree.engine.cuts.choice import choose_kernel
from nx_ytree.engine.cuts.consensus.search import find_consensus
from nx_ytree.engine.cuts.digits import Digits
from nx_ytree.engine.cuts.setting import WITH_ITEMS, Setting
from nx_ytree.engine.cuts.vectors import CityblockKernel
from nx_ytree.engine.kernel import Comparison, Rows
from nx_ytree.engine.measure import Coded, Measure
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.results import Consensus
from nx_ytree.model.types import Progress


class CutMeasure(Measure):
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

    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        setting = self.setting(left) if right is left else self.setting(left, right)
        kernel = choose_kernel(setting, pairs, as_floats)
        encoder = kernel.parts[0] if isinstance(kernel, Digits) else kernel
        rows: list[Rows] = list(setting.lists)
        if isinstance(encoder, CityblockKernel) and pairs > max(len(left), len(right)):
            rows = [encoder.encoded(lists) for lists in setting.lists]
        return Comparison(rows[0], rows[-1], kernel, self.tree.scale)

    def consensus(self, profile: Coded, progress: Progress | None) -> Consensus[Hashable, object]:
        self.setting(profile)  # Faults are named by their rows, even those that count for nothing.
        voting = [row for row, count in enumerate(profile.counts) if count]
        if len(voting) < len(profile):
            profile = profile.take(voting)
        distinct, _ = profile.merged()
        return find_consensus(self.setting(distinct), distinct.counts, self.effort, progress)
