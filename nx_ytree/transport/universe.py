"""Where rankings are compared: a tree, and the nodes of it that could have been ranked.

Decides which set of items a footrule or a displacement is measured on.

Every route calls `choose_universe`, so that a pair gets the same distance alone and among others.
"""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

from nx_ytree._messages import listed
from nx_ytree._remedies import Message, Option, Part
from nx_ytree._trees import diameter
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.coded import ItemSource
from nx_ytree.model.metrics import Footrule, effective_depth
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import looks_numeric, unknown_items
from nx_ytree.model.partial import tie_groups
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import On
from nx_ytree.model.validation import ranked_nodes
from nx_ytree.transport.item_tree import ItemTree, item_tree
from nx_ytree.transport.place_weights import place_weights

_Derived = TypeVar("_Derived")


class ItemNodes:
    """`nodes` are the items, or on positions the places. They are None if nobody has said."""

    def __init__(self, tree: RootedTree, nodes: Sequence[int] | None) -> None:
        self.tree, self.nodes = tree, nodes
        self.count = None if nodes is None else len(nodes)
        self._cache: dict[object, Any] = {}

    def __reduce__(self) -> tuple[type["ItemNodes"], tuple[RootedTree, Sequence[int] | None]]:
        return ItemNodes, (self.tree, self.nodes)

    def derived(self, build: Callable[["ItemNodes"], _Derived]) -> _Derived:
        """`build(self)`, computed once."""
        if build not in self._cache:
            self._cache[build] = build(self)
        return cast(_Derived, self._cache[build])

    @cached_property
    def sized(self) -> ItemTree:
        assert self.nodes is not None
        return item_tree(self.tree, self.nodes)

    @cached_property
    def diameter(self) -> int:
        if self.nodes is None:
            return diameter(self.tree, range(len(self.tree.parent)))
        return self.sized.diameter


def item_nodes(
    tree: NumberedTree[Any],
    items: Sequence[Hashable],
    name: str,
    places: Sequence[Hashable] | None = None,
) -> list[int]:
    try:
        return list(map(tree.index.__getitem__, items))
    except KeyError:
        raise unknown_items(tree, items, name, places) from None


def item_nodes_of(
    tree: NumberedTree[Any], items: Sequence[Hashable] | None, name: str, on: On = "items"
) -> ItemNodes:
    """The last few are kept, so that many short lists pay once for a large set of items.

    On positions, `items` are the places. They must not change afterwards.
    """
    if items is None:
        return tree.derived(_open_ground)
    recent = tree.derived(_recent_grounds)
    for known, ground in tuple(recent):
        if known is items or known == items:
            return ground
    if on == "items":
        nodes = item_nodes(tree, items, name)
    else:
        nodes = ranked_nodes(tree, items, items, name, on)
    ground = ItemNodes(tree.rooted, nodes)
    recent.append((items, ground))
    return ground


def _open_ground(tree: NumberedTree[Any]) -> ItemNodes:
    return ItemNodes(tree.rooted, None)


def _recent_grounds(tree: NumberedTree[Any]) -> deque[tuple[Sequence[Hashable], ItemNodes]]:
    return deque(maxlen=3)


def check_footrule_applies(on: On, places: Sequence[Hashable] | None, name: str) -> None:
    if on != "items":
        raise OptionError(
            Message(
                "The footrule needs a tree of items, so it cannot take ",
                Option("on", on),
                ". For a tree of places, pass ",
                Option("metric", "displacement"),
                ".",
            )
        )
    keys: Any = places
    if keys is not None and not (looks_numeric(keys) and list(keys) == sorted(keys)):
        raise RankingError(
            f"The footrule needs to know which places are the top, but {name} is a mapping whose "
            f"keys, {listed(keys)}, are not rising numbers. Pass its items as a list, best first; "
            "or use the displacement, to which the order of places is nothing."
        )


def items_needed(why: str, shortest: int | None = None, how: Part | None = None) -> RankingError:
    """The error for a distance that depends on what a ranking leaves out."""
    message = Message(
        f"{why}, so the distance depends on what else could have been ranked. ",
        Message("Name all the items with ", how or Option("items")),
    )
    if shortest:
        depth = Option("depth", shortest)
        message = Message(message, "; or look no deeper than every list goes, with ", depth)
    return RankingError(Message(message, "."))


class Listing(NamedTuple):
    """What `choose_universe` needs to know about some rankings."""

    source: ItemSource  # Where their set of items is from.
    size: int  # The size of that set.
    shortest: int  # How many items the shortest ranking lists.
    longest: int


class Universe(NamedTuple):
    """The nodes that could have been ranked, for the two purposes that need them."""

    ground: ItemNodes  # A ranking's unranked items are the rest of these.
    reference: ItemNodes  # `normalized=True` divides by the largest distance among these.

    def divisor(self, footrule: Footrule, last: int) -> Fraction:
        """What `normalized=True` divides by, if no ranking counts past place `last`."""
        count = self.reference.count
        places = last if count is not None else effective_depth(footrule) or 0
        return place_weights(footrule, count, places).ceiling * self.reference.diameter


def is_top_k(footrule: Footrule | None, source: ItemSource, count: int) -> bool:
    """Whether rankings are top-k lists, which may hold any node of the tree.

    They are if the footrule has a depth that they can reach, and nobody declared their items.
    """
    depth = None if footrule is None else effective_depth(footrule)
    return source != "declared" and depth is not None and depth <= count


def choose_universe(
    tree: NumberedTree[Any],
    footrule: Footrule | None,
    on: On,
    listing: Listing,
    ground_of_items: Callable[[], ItemNodes],
    items_needed: Callable[[], RankingError],
) -> Universe:
    """The universe of some rankings. `footrule` is None for the displacement.

    It raises `items_needed()` if their distances depend on items that nobody has named.
    """
    source, count, shortest, longest = listing
    whole_tree = item_nodes_of(tree, None, "")
    depth = None if footrule is None else effective_depth(footrule)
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


class Row(NamedTuple):
    """A ranking's nodes, or on positions any numbers for its items; and its tie flags."""

    listed: Sequence[int]
    tied: bytes

    def groups(self) -> list[Sequence[int]]:
        return list(tie_groups(self.listed, self.tied))

    def is_strict_to(self, place: int) -> bool:
        return len(self.listed) >= place and 1 not in self.tied[: place + 1]

    def top(self, place: int) -> "Row":
        """The groups that begin at or before a place."""
        end = self.tied.find(0, place) if self.tied else place
        return self if end < 0 else Row(self.listed[:end], self.tied[:end])
