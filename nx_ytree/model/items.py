"""The set of items that rankings are of."""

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


class Items(tuple[_Item_co, ...]):
    """Distinct items. An item's code is its index."""

    @cached_property
    def codes(self) -> dict[Hashable, int]:
        return dict(zip(self, range(len(self)), strict=True))

    def has_same(self, other: Items[Hashable]) -> bool:
        """Whether the two are equal as sets."""
        return self is other or self == other or self.codes.keys() == other.codes.keys()

    def __reduce__(self) -> tuple[type[Items[_Item_co]], tuple[tuple[_Item_co, ...]]]:
        return type(self), (tuple(self),)


class MentionedItems(Items[_Item_co]):
    """Items that nobody declared: they are only those that a profile's rows mention.

    The mark is on the set itself, so that it follows a row that is taken out of its profile.
    """

    @cached_property
    def declared(self) -> Items[_Item_co]:
        """The same items without the mark."""
        return Items(self)


def declared_items(items: Iterable[Item]) -> Items[Item]:
    """The value of an ``items=`` argument, checked. To pass a set there is to declare it."""
    checked = as_items(items)
    return checked.declared if isinstance(checked, MentionedItems) else checked


# A large set is often passed again with every short list, and must not be checked each time.
_LARGE = 1000
_recent: deque[tuple[object, Items[Any]]] = deque(maxlen=2)


def as_items(items: Iterable[Item]) -> Items[Item]:
    """Checked items. The same large collection twice running gives the same object."""
    if isinstance(items, Items):
        return items
    if not isinstance(items, Iterable):
        raise WrongTypeError(f"items must list the items, not {shown(items)}.")
    source: Any = items.tolist() if hasattr(items, "tolist") else items
    if not isinstance(source, list | tuple | frozenset | range):
        source = list(source)
    for known_source, known in tuple(_recent):
        is_same_range = isinstance(source, range) and source == known_source
        if source is known_source or is_same_range or _is_same(source, known):
            return known
    checked: Items[Any] = Items(source)
    distinct(checked, "items")
    if len(checked) >= _LARGE:
        _recent.append((None if isinstance(source, list) else source, checked))
    return checked


def _is_same(source: Collection[object], known: Items[Any]) -> bool:
    """Being equal is not enough: 1 equals 1.0 and True, and the caller must get back its own."""
    if len(source) != len(known):
        return False
    if all(map(is_, source, known)):
        return True
    return tuple(source) == known and {*map(type, source), *map(type, known)} in ({int}, {str})
