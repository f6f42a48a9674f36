"""What is known about one call on many rankings: their universe, splits and weights."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from nx_ytree.exceptions import RankingError, UnknownNodeError
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import FloatArray, On
from nx_ytree.model.validation import ranked_nodes
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.definitions import (
    PlaceWeights,
    TransportMetric,
    check_footrule_applies,
    is_normalized,
    last_weighted_place,
    place_weights,
)
from nx_ytree.transport.rows import RankingArrays
from nx_ytree.transport.shares import SplitArrays, split_arrays
from nx_ytree.transport.universe import (
    ITEMS_HINT,
    ItemSet,
    RankingsSummary,
    cached_item_set,
    choose_universe,
    items_needed_error,
)

# Weights over a smaller denominator stay integers in a float kernel, so that its sums are exact.
_MAX_DEFERRED_DENOMINATOR = 2**32


class Problem:
    """A metric, and the one or two profiles to measure with it. They must share their `items`.

    Attributes
    ----------
    rankings
        The rows of each profile, as arrays.
    item_count, coded_items
        The number of the profiles' `items`, and their nodes by code (on positions, the places).
    universe, item_set
        The result of `choose_universe`. Its `item_set` is either `coded_items` or the open set.
    shortest, longest
        How many items the shortest and the longest ranking list.
    is_strict
        Whether every ranking lists every item, with no tie.
    last_place
        The last place that has a weight and that some ranking lists.
    """

    def __init__(
        self, tree: NumberedTree[Any], metric: TransportMetric, on: On, *profiles: Coded
    ) -> None:
        self.tree, self.metric, self.on, self.profiles = tree, metric, on, profiles
        self.is_footrule = isinstance(metric, Footrule)
        first = profiles[0]
        self.rankings = [RankingArrays.of(profile) for profile in profiles]
        self.item_count = len(first.items)
        lengths = [rankings.lengths for rankings in self.rankings]
        self.shortest = min(int(each.min(initial=self.item_count)) for each in lengths)
        self.longest = max(int(each.max(initial=0)) for each in lengths)
        self.is_strict = all(profile.is_strict for profile in profiles)
        if self.is_footrule:
            check_footrule_applies(on, first.places, first.row_name(0))

        self.coded_items = self._find_coded_items()
        summary = RankingsSummary(first.item_source, self.item_count, self.shortest, self.longest)
        self.universe = choose_universe(
            tree, metric, on, summary, lambda: self.coded_items, self._items_needed_error
        )
        self.item_set = self.universe.item_set
        max_place = last_weighted_place(metric, self.item_set.count)
        self.last_place = self.longest if max_place is None else min(self.longest, max_place)

    @property
    def nodes(self) -> Sequence[int]:
        """The node of each item's code, or on positions of each place."""
        assert self.coded_items.nodes is not None
        return self.coded_items.nodes

    @property
    def splits(self) -> SplitArrays:
        return self.coded_items.derived(split_arrays)

    @cached_property
    def weights(self) -> PlaceWeights:
        """The footrule's p(k), up to `last_place`."""
        assert isinstance(self.metric, Footrule)
        return place_weights(self.metric, self.item_set.count, self.last_place)

    @property
    def weight_unit(self) -> int:
        """What a float kernel divides the integer `weights.values` by before it uses them."""
        denominator = self.weights.denominator if self.is_footrule else 1
        return denominator if denominator >= _MAX_DEFERRED_DENOMINATOR else 1

    def float_weights(self, values: Sequence[int]) -> FloatArray:
        """Return integer weights of places, divided by `weight_unit`."""
        unit = self.weight_unit
        return np.array([value / unit for value in values], float)

    @property
    def divisor(self) -> Fraction:
        """What turns a sum of integer lengths times `float_weights` into the distance."""
        if not isinstance(self.metric, Footrule):
            return Fraction(self.tree.scale.denominator)
        divisor = Fraction(self.weights.denominator, self.weight_unit)
        if not self.metric.normalized:
            return divisor * self.tree.scale.denominator
        return divisor * self.normalizer or Fraction(1)

    @property
    def normalizer(self) -> Fraction:
        """What ``normalized=True`` divides by."""
        assert isinstance(self.metric, Footrule)
        return self.universe.normalizer(self.metric, self.last_place)

    @property
    def max_distance(self) -> float:
        """Float kernels clip to this, so that rounding cannot take a normalized result over 1."""
        return 1.0 if is_normalized(self.metric) else math.inf

    @cached_property
    def most_runs(self) -> int:
        """A bound on a pair's *runs*: the ranges of places in which no tie group begins or ends."""
        most_groups = max(each.group_counts().max(initial=0) for each in self.rankings)
        return min(self.last_place, 2 * int(most_groups))

    def group_sizes(self) -> set[int]:
        """Return the sizes of all the tie groups that affect a distance."""
        places = self.last_place if self.on == "items" else self.item_count
        return set().union(*(each.group_sizes(self.item_count, places) for each in self.rankings))

    def _find_coded_items(self) -> ItemSet:
        """Look up the items in the tree. An error names the first row that lists an unknown one."""
        first = self.profiles[0]
        if self.on == "positions":
            places = first.places or range(self.item_count)
            return cached_item_set(self.tree, places, first.row_name(0), self.on)
        try:
            return cached_item_set(self.tree, first.items, "The set of items")
        except UnknownNodeError as error:
            error_for_the_set = error
        is_unknown = np.array([item not in self.tree for item in first.items])
        for profile, rankings in zip(self.profiles, self.rankings, strict=True):
            for entry in np.flatnonzero(is_unknown[rankings.codes])[:1]:
                row = int(rankings.stops.searchsorted(entry, "right"))
                listed = [first.items[code] for code in rankings[row : row + 1].entries().code]
                # This raises the error for that row.
                ranked_nodes(self.tree, listed, first.places, profile.row_name(row), self.on)
        raise error_for_the_set

    def _items_needed_error(self) -> RankingError:
        name = next(
            profile.row_name(int(row))
            for profile, rankings in zip(self.profiles, self.rankings, strict=True)
            for row in np.flatnonzero(rankings.lengths == self.shortest)
        )
        cause = f"{name} lists {self.shortest:,} of the {self.item_count:,} items that appear"
        return items_needed_error(cause, self.shortest if self.is_footrule else None, ITEMS_HINT)
