"""The item universe: the set of items that could have been ranked.

A ranking's unranked items are tied last, so a distance can depend on which items exist.
`choose_universe` is the only function that decides this. Its callers are `pair`, for two rankings,
and `problem`, for many, so a pair gets the same distance alone and in a matrix. The section "The
set of items" in docs/measures.md gives the same rules for users.

A normalized distance is divided by a number that depends on the universe. The two `check_`
functions refuse a call in which that number would depend on the other rankings.
"""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar, cast

from nx_ytree._remedies import Advice, Message, Option, Part
from nx_ytree._trees import diameter
from nx_ytree.exceptions import RankingError
from nx_ytree.model.coded import CodedProfile, ItemSource
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import unknown_items_error
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import On
from nx_ytree.model.validation import ranked_nodes
from nx_ytree.transport.definitions import Displacement, TransportMetric, depth_of, place_weights
from nx_ytree.transport.splits import ItemTree, build_item_tree

# A tree keeps its latest item sets, so that many calls on short lists read a large set only once.
# Each set holds tables as large as the tree, so it keeps only a few.
_MAX_CACHED_ITEM_SETS = 3

_NORMALIZER_TOLERANCE = Fraction(1, 2**100)  # A float discount's weights have far smaller errors.

ITEMS_HINT = Advice('Profile.from_rankings(..., incomplete="keep", items=...)', "--items")
_SAME_ITEMS_HINT = Message(
    " A normalized distance depends on the declared items, so give all the rankings the same ones, "
    "with ",
    ITEMS_HINT,
    ".",
)

_Derived = TypeVar("_Derived")


class ItemSet:
    """A set of items as nodes of a tree, with a cache of the tables that are computed from it.

    On positions, the nodes are the places. In an *open* set, `nodes` and `count` are None: nobody
    has named the items, so any node may be one.
    """

    def __init__(self, tree: RootedTree, nodes: Sequence[int] | None) -> None:
        self.tree, self.nodes = tree, nodes
        self.count = None if nodes is None else len(nodes)
        self._cache: dict[object, Any] = {}

    def __reduce__(self) -> tuple[type["ItemSet"], tuple[RootedTree, Sequence[int] | None]]:
        return ItemSet, (self.tree, self.nodes)  # The cache is not sent to other processes.

    @property
    def is_open(self) -> bool:
        return self.nodes is None

    def derived(self, build: Callable[["ItemSet"], _Derived]) -> _Derived:
        """Return `build(self)`, which is computed only once."""
        if build not in self._cache:
            self._cache[build] = build(self)
        return cast(_Derived, self._cache[build])

    @cached_property
    def item_tree(self) -> ItemTree:
        """The tree with the number of items below each edge. The set must not be open."""
        assert self.nodes is not None
        return build_item_tree(self.tree, self.nodes)

    @cached_property
    def diameter(self) -> int:
        """The largest distance between two nodes that may be items."""
        if self.is_open:
            return diameter(self.tree, range(len(self.tree.parent)))
        return self.item_tree.diameter


class Universe(NamedTuple):
    """The items that could have been ranked, for each of the two purposes that need them.

    The two sets differ only for top-k lists (see `are_top_k_lists`), which are always normalized
    on the whole tree.
    """

    item_set: ItemSet  # A ranking's unranked items are those of this set that it does not list.
    normalizing_set: ItemSet  # `normalized=True` uses the size and the diameter of this set.

    def normalizer(self, footrule: Footrule, last_place: int) -> Fraction:
        """Return what `normalized=True` divides by, if nothing after `last_place` is compared."""
        count = self.normalizing_set.count
        places = last_place if count is not None else depth_of(footrule) or 0
        return place_weights(footrule, count, places).ceiling * self.normalizing_set.diameter


class RankingsSummary(NamedTuple):
    """What `choose_universe` needs to know about the rankings of one call."""

    source: ItemSource  # Where their set of items comes from.
    item_count: int  # The size of that set. With no other source, it is the union of the rankings.
    shortest: int  # How many items the shortest ranking lists.
    longest: int


def choose_universe(
    tree: NumberedTree[Any],
    metric: TransportMetric,
    on: On,
    summary: RankingsSummary,
    get_item_set: Callable[[], ItemSet],
    make_error: Callable[[], RankingError],
) -> Universe:
    """Decide the universe of some rankings: either their own set of items, or the open set.

    `get_item_set` returns the set that `summary` describes, and is called only if that is chosen.
    Raises `make_error()` if the distances depend on items that nobody has named.
    """
    source, item_count, shortest, longest = summary
    open_set = open_item_set(tree)
    depth = depth_of(metric)
    all_reach_depth = depth is not None and depth <= shortest
    # On items, the displacement of equally long lists depends only on the items that they list.
    unranked_cancel = isinstance(metric, Displacement) and on == "items" and shortest == longest

    if source in ("declared", "mentioned"):
        item_set = get_item_set()
    elif shortest == item_count:
        # All rankings list the same items. These are the universe, unless the rankings are top-k
        # lists that hold the same items by chance.
        agree_by_chance = all_reach_depth and (depth == shortest or source == "unknown")
        item_set = open_set if agree_by_chance else get_item_set()
    elif all_reach_depth or unranked_cancel:
        item_set = open_set  # The unranked items do not affect any distance.
    else:
        raise make_error()
    return Universe(item_set, open_set if are_top_k_lists(metric, source, item_count) else item_set)


def are_top_k_lists(metric: TransportMetric, source: ItemSource, item_count: int) -> bool:
    """Return whether rankings count as top-k lists, which may hold any node of the tree.

    They do if nobody declared their items, and the metric has a depth that they are able to reach.
    """
    depth = depth_of(metric)
    return source != "declared" and depth is not None and depth <= item_count


def check_all_or_none_within(
    declaring: CodedProfile[Hashable], other: CodedProfile[Hashable]
) -> None:
    """Raise an error if only some rankings of `other` are within the items of `declaring`.

    The rankings that are outside would change the normalizer of those that are within.
    """
    if declaring.item_source != "declared" or other.item_source == "declared":
        return
    known = declaring.items.codes
    if outside := {code for code, item in enumerate(other.items) if item not in known}:
        is_within = [outside.isdisjoint(other.codes[a:b]) for a, b in pairwise(other.starts)]
        if any(is_within) and not all(is_within):
            name, owner = other.row_name(is_within.index(False)), declaring.row_name(0)
            cause = f"{name} has an item that is not among the declared items of {owner}."
            raise RankingError(Message(cause, _SAME_ITEMS_HINT))


def check_same_normalizer(
    previous: Fraction | None, normalizer: Fraction, chunk: CodedProfile[Hashable]
) -> None:
    """Raise an error if this chunk of a stream would be normalized unlike the one before."""
    if previous is not None and abs(normalizer - previous) > normalizer * _NORMALIZER_TOLERANCE:
        cause = f"The set of items changes at {chunk.row_name(0)}."
        raise RankingError(Message(cause, _SAME_ITEMS_HINT))


def items_needed_error(
    cause: str, usable_depth: int | None = None, items_option: Part | None = None
) -> RankingError:
    """Return the error for a distance that depends on items that nobody has named.

    It suggests `items_option` (by default ``items=``), and also `usable_depth` if there is one.
    """
    message = Message(
        f"{cause}, so the distance depends on what else could have been ranked. ",
        Message("Name all the items with ", items_option or Option("items")),
    )
    if usable_depth:
        depth = Option("depth", usable_depth)
        message = Message(message, ", or compare only the places that every list has, with ", depth)
    return RankingError(Message(message, "."))


def open_item_set(tree: NumberedTree[Any]) -> ItemSet:
    """Return the tree's open set, in which any node may be an item."""
    return tree.derived(_new_open_set)


def cached_item_set(
    tree: NumberedTree[Any], items: Sequence[Hashable], name: str, on: On = "items"
) -> ItemSet:
    """Return the `ItemSet` of some labels, from the tree's cache if it was used recently.

    On positions, `items` are the places. They must not change afterwards. Errors call them `name`.
    """
    recent = tree.derived(_new_item_set_cache)
    for labels, item_set in tuple(recent):  # A copy, since another thread may append.
        if labels is items or labels == items:
            return item_set
    if on == "items":
        nodes = nodes_of(tree, items, name)
    else:
        nodes = ranked_nodes(tree, items, items, name, on)
    item_set = ItemSet(tree.rooted, nodes)
    recent.append((items, item_set))
    return item_set


def nodes_of(
    tree: NumberedTree[Any],
    items: Sequence[Hashable],
    name: str,
    places: Sequence[Hashable] | None = None,
) -> list[int]:
    """Return each item's node number. `name` and `places` are for the error if one has none."""
    try:
        return list(map(tree.index.__getitem__, items))
    except KeyError:
        raise unknown_items_error(tree, items, name, places) from None


def _new_open_set(tree: NumberedTree[Any]) -> ItemSet:
    return ItemSet(tree.rooted, None)


def _new_item_set_cache(tree: NumberedTree[Any]) -> deque[tuple[Sequence[Hashable], ItemSet]]:
    return deque(maxlen=_MAX_CACHED_ITEM_SETS)
