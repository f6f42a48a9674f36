"""The item universe: the set of all the items that could have been ranked."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Hashable, Iterable
from functools import cached_property
from operator import is_
from typing import Any, TypeVar

from nx_ytree._messages import shown
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.orderings import distinct
from nx_ytree.model.types import Item

_Item_co = TypeVar("_Item_co", bound=Hashable, covariant=True)

# A caller often passes the same large universe with every short list. Validating it each time would
# take longer than the distance, so the last two are cached as (source, result).
_MIN_CACHED_ITEMS = 1000
_recently_validated: deque[tuple[object, Items[Any]]] = deque(maxlen=2)


class Items(tuple[_Item_co, ...]):
    """A tuple of distinct items. An item's code is its index, and `codes` maps items to codes."""

    @cached_property
    def codes(self) -> dict[Hashable, int]:
        return dict(zip(self, range(len(self)), strict=True))

    @cached_property
    def mentioned(self) -> MentionedItems[_Item_co]:
        """The same items as an inferred universe."""
        return MentionedItems(self)

    def has_same(self, other: Items[Hashable]) -> bool:
        """Whether the two are equal as sets."""
        return self is other or self == other or self.codes.keys() == other.codes.keys()

    def __reduce__(self) -> tuple[type[Items[_Item_co]], tuple[tuple[_Item_co, ...]]]:
        return type(self), (tuple(self),)


class MentionedItems(Items[_Item_co]):
    """An item universe that was inferred from a profile's rows, and not declared.

    A profile records that in its `item_source`. This class is for the items and the rows that it
    gives to a user, which must still say where their universe came from when they are passed back.
    """

    @cached_property
    def declared(self) -> Items[_Item_co]:
        """The same items as a declared universe."""
        return Items(self)


def declared_items(items: Iterable[Item]) -> Items[Item]:
    """Validate an ``items=`` argument. Items that are passed there count as declared."""
    checked = as_items(items)
    return checked.declared if isinstance(checked, MentionedItems) else checked


def as_items(items: Iterable[Item]) -> Items[Item]:
    """Validate a collection of items. A large one that was seen recently is not validated again."""
    if isinstance(items, Items):
        return items
    if not isinstance(items, Iterable):
        raise WrongTypeError(f"items must be a collection of items, not {shown(items)}.")
    source: Any = items.tolist() if hasattr(items, "tolist") else items
    if not isinstance(source, list | tuple | frozenset | range):
        source = list(source)
    for known_source, known in tuple(_recently_validated):
        is_same_range = isinstance(source, range) and source == known_source
        if source is known_source or is_same_range or _has_identical_items(source, known):
            return known
    checked: Items[Any] = Items(source)
    distinct(checked, "items")
    if len(checked) >= _MIN_CACHED_ITEMS:
        _recently_validated.append((None if isinstance(source, list) else source, checked))
    return checked


def _has_identical_items(source: Collection[object], known: Items[Any]) -> bool:
    """Whether `source` has the items of `known`, in the same order and with the same types.

    Equality is not enough: 1, 1.0 and True are equal, but results must contain the caller's own
    values.
    """
    if len(source) != len(known):
        return False
    if all(map(is_, source, known)):
        return True
    return tuple(source) == known and {*map(type, source), *map(type, known)} in ({int}, {str})
