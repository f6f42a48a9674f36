"""Decides which set of items a footrule or a displacement is measured on.

Every route calls `choose_universe`, so that a pair gets the same distance alone and among others.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from nx_ytree.engine.cuts.ground import Ground, ground_of
from nx_ytree.exceptions import RankingError
from nx_ytree.kernels.place_weights import place_weights
from nx_ytree.model.coded import ItemSource
from nx_ytree.model.metrics import Footrule, reach_of
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import On


class Listing(NamedTuple):
    """What `choose_universe` needs to know about some rankings."""

    source: ItemSource  # Where their set of items is from.
    size: int  # The size of that set.
    shortest: int  # How many items the shortest ranking lists.
    longest: int


class Universe(NamedTuple):
    """The nodes that could have been ranked, for the two purposes that need them."""

    ground: Ground  # A ranking's unranked items are the rest of these.
    reference: Ground  # `normalized=True` divides by the largest distance among these.

    def divisor(self, footrule: Footrule, last: int) -> Fraction:
        """What `normalized=True` divides by, if no ranking counts past place `last`."""
        count = self.reference.count
        places = last if count is not None else reach_of(footrule) or 0
        return place_weights(footrule, count, places).ceiling * self.reference.diameter


def is_top_k(footrule: Footrule | None, source: ItemSource, count: int) -> bool:
    """Whether rankings are top-k lists, which may hold any node of the tree.

    They are if the footrule has a depth that they can reach, and nobody declared their items.
    """
    depth = None if footrule is None else reach_of(footrule)
    return source != "declared" and depth is not None and depth <= count


def choose_universe(
    tree: NumberedTree[Any],
    footrule: Footrule | None,
    on: On,
    listing: Listing,
    ground_of_items: Callable[[], Ground],
    items_needed: Callable[[], RankingError],
) -> Universe:
    """The universe of some rankings. `footrule` is None for the displacement.

    It raises `items_needed()` if their distances depend on items that nobody has named.
    """
    source, count, shortest, longest = listing
    whole_tree = ground_of(tree, None, "")
    depth = None if footrule is None else reach_of(footrule)
    all_reach_depth = depth is not None and depth <= shortest
    if source in ("declared", "mentioned"):
        ground = ground_of_items()
    elif shortest == count:
        # Lists that just reach the depth are top-k lists, whose items only happen to agree.
        is_chance = all_reach_depth and (depth == shortest or source == "unknown")
        ground = whole_tree if is_chance else ground_of_items()
    elif all_reach_depth or (footrule is None and on == "items" and shortest == longest):
        ground = whole_tree  # The unranked items play no part.
    else:
        raise items_needed()
    return Universe(ground, whole_tree if is_top_k(footrule, source, count) else ground)
