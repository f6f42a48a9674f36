"""What some profiles call for: their items, and the places that count."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from nx_ytree._remedies import Advice
from nx_ytree.exceptions import RankingError, UnknownNodeError
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import On
from nx_ytree.model.validation import ranked_nodes
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.place_weights import PlaceWeights, last_weighted, place_weights
from nx_ytree.transport.rows import Lists
from nx_ytree.transport.splits import Splits, splits_of
from nx_ytree.transport.universe import (
    ItemNodes,
    Listing,
    check_footrule_applies,
    choose_universe,
    item_nodes_of,
    items_needed,
)

WITH_ITEMS = Advice('Profile.from_rankings(..., incomplete="keep", items=...)', "--items")


class Problem:
    """The profiles share their `items`. `footrule` is None for the displacement."""

    def __init__(
        self, tree: NumberedTree[Any], footrule: Footrule | None, on: On, *profiles: Coded
    ) -> None:
        self.tree, self.footrule, self.on, self.profiles = tree, footrule, on, profiles
        like = profiles[0]
        self.lists = [Lists.of(profile) for profile in profiles]
        self.items = len(like.items)
        lengths = [lists.lengths for lists in self.lists]
        self.shortest = min(int(own.min(initial=self.items)) for own in lengths)
        self.longest = max(int(own.max(initial=0)) for own in lengths)
        self.is_complete = all(profile.is_strict for profile in profiles)
        if footrule is not None:
            check_footrule_applies(on, like.places, like.row_name(0))
        # `listed` is of whatever is listed. `ground` is the same only if those are all the items.
        self.listed = self._listed_ground()
        listing = Listing(like.item_source, self.items, self.shortest, self.longest)
        self.universe = choose_universe(
            tree, footrule, on, listing, lambda: self.listed, self._items_needed
        )
        self.ground = self.universe.ground
        self.reach = last_weighted(footrule, self.ground.count) if footrule else None
        self.last = self.longest if self.reach is None else min(self.longest, self.reach)

    @property
    def nodes(self) -> Sequence[int]:
        assert self.listed.nodes is not None
        return self.listed.nodes

    @property
    def sides(self) -> Splits:
        return self.listed.derived(ground_sides)

    @cached_property
    def weights(self) -> PlaceWeights:
        assert self.footrule is not None
        return place_weights(self.footrule, self.ground.count, self.last)

    def group_sizes(self) -> set[int]:
        places = self.last if self.on == "items" else self.items
        return set().union(*(lists.group_sizes(self.items, places) for lists in self.lists))

    def _listed_ground(self) -> ItemNodes:
        like = self.profiles[0]
        if self.on == "positions":
            return item_nodes_of(
                self.tree, like.places or range(self.items), like.row_name(0), self.on
            )
        try:
            return item_nodes_of(self.tree, like.items, "The set of items")
        except UnknownNodeError as error:
            fault = error
        is_unknown = np.array([item not in self.tree for item in like.items])
        for profile, lists in zip(self.profiles, self.lists, strict=True):
            for cell in np.flatnonzero(is_unknown[lists.codes])[:1]:
                row = int(lists.stops.searchsorted(cell, "right"))
                listed = [like.items[code] for code in lists[row : row + 1].entries().code]
                ranked_nodes(self.tree, listed, like.places, profile.row_name(row), self.on)
        raise fault

    def _items_needed(self) -> RankingError:
        name = next(
            profile.row_name(int(row))
            for profile, lists in zip(self.profiles, self.lists, strict=True)
            for row in np.flatnonzero(lists.lengths == self.shortest)
        )
        why = f"{name} lists {self.shortest:,} of the {self.items:,} items that appear"
        return items_needed(why, self.shortest if self.footrule else None, WITH_ITEMS)


def ground_sides(ground: ItemNodes) -> Splits:
    """With no set of items, any node might be one."""
    everything = range(len(ground.tree.parent))
    return splits_of(ground.tree, everything if ground.nodes is None else ground.nodes)
