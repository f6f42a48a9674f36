"""`Measure`, the base class of every metric.

Matrices, paired distances, neighbours and k-medoids work with any subclass. The steps to add one
are at the top of `algorithms/metrics.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import attrs

from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.metrics import Footrule, Metric, effective_depth
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.types import Bound, On, Progress
from nx_ytree.model.validation import as_profile, profile_chunks
from nx_ytree.pairwise.alignment import align_profiles
from nx_ytree.pairwise.kernel import Comparison

Coded = CodedProfile[Hashable]


class ConsensusOptions(NamedTuple):
    """What a metric's consensus function takes, beside a `Measure` and a profile."""

    length: int | None = None  # How many items the result must list, at most all of them.
    denominator: int = 1  # A row's weight is its count over this. If not 1, costs are floats.
    progress: Progress | None = None
    wants_ties: bool = True  # If not, a search may stop as soon as it has a proof.


@attrs.define(eq=False, slots=False)
class Measure(ABC):
    """A metric on one tree, with the user's options. It encodes rankings and chooses a kernel.

    Callers use `read` to validate rankings, and then `compare` to get a `Comparison`.
    """

    tree: NumberedTree[Any]
    metric: Metric
    on: On  # Whether the tree's nodes are the items or the positions.
    bound: Bound | None  # The bound to compute instead of the distance, if any.
    effort: float  # Multiplies the limit of any search.

    @property
    @abstractmethod
    def hint_for_short_lists(self) -> str:
        """The hint that ends the error message if plain lists do not have the same items."""

    @abstractmethod
    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        """Encode two profiles, and choose the kernel that compares them.

        The profiles are valid and have the same `items`, `item_source` and `places`. If a profile
        is compared with itself, `right is left`. Raise `RankingError` for rankings that the metric
        does not support, such as those with ties. See `compare` for `pairs` and `as_floats`.
        """

    def read(
        self,
        rankings: AnyRankings[Hashable],
        name: str = "rankings",
        items: Iterable[Hashable] | None = None,
    ) -> Coded:
        """Validate a user's rankings and return them as item codes. Errors call them `name`.

        `items` is the caller's ``items=``, if there is one.
        """
        return as_profile(
            rankings,
            name,
            items=items,
            may_be_short=self._allows_short_lists or items is not None,
            tree=self._item_tree,
            hint=self.hint_for_short_lists,
        )

    def read_in_chunks(self, rankings: AnyRankings[Hashable]) -> Iterator[tuple[int, Coded]]:
        """Like `read`, but yield one chunk at a time, as (index of its first row, chunk)."""
        return profile_chunks(
            rankings,
            "rankings",
            may_be_short=self._allows_short_lists,
            tree=self._item_tree,
            hint=self.hint_for_short_lists,
        )

    def with_items_of(self, query: Coded, chunk: Coded) -> Coded:
        """Return `query` with the item universe that `chunk` declares, if it declares one.

        Later chunks of the same stream may not declare it, so the query carries it to them.
        """
        if chunk.item_source != "declared" or query.item_source == "declared":
            return query
        aligned_query, _ = self._align(query, chunk)
        return aligned_query if aligned_query.item_source == "declared" else query

    def compare(
        self,
        left: Coded,
        right: Coded | None,
        pairs: int,
        *,
        as_floats: bool = False,
    ) -> Comparison:
        """Align and encode two profiles. If `right` is None, compare `left` with itself.

        `pairs` is about how many pairs the caller will compute, which decides whether compiling is
        worthwhile. `as_floats` says that the caller will round the distances to floats, so the
        kernel may do that itself.
        """
        if right is not None:
            left, right = self.align(left, right)
        return self.prepare(left, left if right is None else right, pairs, as_floats)

    def align(self, left: Coded, right: Coded) -> tuple[Coded, Coded]:
        """Give two profiles the same items and places, so that they can be compared."""
        return self._align(left, right)

    def _align(self, left: Coded, right: Coded) -> tuple[Coded, Coded]:
        hint = self.hint_for_short_lists
        return align_profiles(left, right, self._allows_short_lists, self._item_tree, hint)

    @property
    def _allows_short_lists(self) -> bool:
        """Whether plain lists may have different items. A footrule with a depth says they may."""
        return isinstance(self.metric, Footrule) and effective_depth(self.metric) is not None

    @property
    def _item_tree(self) -> NumberedTree[Any] | None:
        """The tree if its nodes are the items, and None if they are the positions."""
        return self.tree if self.on == "items" else None
