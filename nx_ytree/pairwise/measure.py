"""A metric on a tree: the one object that encodes rankings and chooses their kernel."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any

import attrs

from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.metrics import Footrule, Metric, effective_depth
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.types import Bound, On
from nx_ytree.model.validation import as_profile, profile_chunks
from nx_ytree.pairwise.alignment import aligned
from nx_ytree.pairwise.kernel import Comparison

Coded = CodedProfile[Hashable]


@attrs.define(eq=False, slots=False)
class Measure(ABC):
    """A new metric is a subclass of this, and a row in the table in `algorithms/metrics.py`."""

    tree: NumberedTree[Any]
    metric: Metric
    on: On
    bound: Bound | None
    effort: float

    @property
    @abstractmethod
    def advice_for_short_lists(self) -> str:
        """What to tell a caller whose plain lists have different items."""

    @abstractmethod
    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        """`compare`, for profiles that share their `items`, `item_source` and places."""

    def read(self, rankings: AnyRankings[Hashable], name: str = "rankings") -> Coded:
        """A caller's rankings, through the gate."""
        return as_profile(rankings, name, **self._demands)

    def read_in_chunks(self, rankings: AnyRankings[Hashable]) -> Iterator[tuple[int, Coded]]:
        return profile_chunks(rankings, "rankings", **self._demands)

    def with_items_of(self, query: Coded, chunk: Coded) -> Coded:
        """The query, with any set of items that this chunk declares, which later ones may not."""
        if chunk.item_source != "declared" or query.item_source == "declared":
            return query
        lent, _ = aligned(query, chunk, **self._demands)
        return lent if lent.item_source == "declared" else query

    def compare(
        self,
        left: Coded,
        right: Coded | None,
        pairs: int,
        *,
        as_floats: bool = False,
    ) -> Comparison:
        """Encode two profiles, or one against itself, for work on about so many pairs.

        With `as_floats` the caller will round the distances, so the kernel may do that for it.
        """
        if right is not None:
            left, right = aligned(left, right, **self._demands)
        return self.prepare(left, left if right is None else right, pairs, as_floats)

    @property
    def _demands(self) -> dict[str, Any]:
        """A depth shows that plain lists of different items are meant."""
        return {
            "may_be_short": isinstance(self.metric, Footrule)
            and effective_depth(self.metric) is not None,
            "tree": self.tree if self.on == "items" else None,
            "way_out": self.advice_for_short_lists,
        }
