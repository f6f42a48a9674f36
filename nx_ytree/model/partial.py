"""`PartialRanking`: a ranking with ties or unranked items (a weak order)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, MappingView, Sequence, Set
from itertools import chain
from typing import Generic, TypeAlias, TypeVar

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.exceptions import RankingError, WrongTypeError
from nx_ytree.model.items import Items, as_items, declared_items
from nx_ytree.model.orderings import distinct
from nx_ytree.model.types import Frame, Item, Ranking

__all__ = ["PartialRanking"]

_Item_co = TypeVar("_Item_co", bound=Hashable, covariant=True)


@attrs.frozen(init=False, eq=False, repr=False)
class PartialRanking(Generic[_Item_co]):
    """A ranking that may have ties, and may leave items out.

    Two partial rankings are equal if they have the same groups and the same `items`. The order
    within a group, and the order of `items`, do not matter.

    Parameters
    ----------
    groups : iterable of iterables
        Groups of tied items, best first.
    items : iterable, optional
        Everything that could have been ranked. Items that are in no group are tied for last place.
        Most distances between short rankings depend on this set, and raise an error if it is not
        given anywhere.

    See Also
    --------
    Profile : A collection of rankings, which may be partial.
    from_ranks : Build a ranking from ranks, which may be tied or missing.

    Examples
    --------
    >>> ballot = nxy.PartialRanking([["tea", "chai"], ["milk"]], ["milk", "tea", "cola", "chai"])
    >>> ballot.groups, ballot.unranked
    ((('tea', 'chai'), ('milk',)), ('cola',))
    >>> print(ballot)
    {tea, chai}, milk
    """

    groups: tuple[tuple[_Item_co, ...], ...]
    items: tuple[_Item_co, ...] | None

    def __init__(
        self, groups: Iterable[Iterable[_Item_co]], items: Iterable[_Item_co] | None = None
    ) -> None:
        is_unordered = isinstance(groups, Set | Mapping) and not isinstance(groups, MappingView)
        if is_unordered or not isinstance(groups, Iterable):
            raise WrongTypeError(f"groups must be a list, best first, not {shown(groups)}.")
        own_groups = tuple(map(_as_group, groups))
        ranked = list(chain.from_iterable(own_groups))
        distinct(ranked, "The ranking")
        own_items = None if items is None else declared_items(items)
        if own_items is not None:
            check_among(own_items, ranked, "The ranking")
        self.__attrs_init__(own_groups, own_items)  # type: ignore[attr-defined,unused-ignore]

    @property
    def unranked(self) -> tuple[_Item_co, ...]:
        """The `items` that are in no group."""
        ranked = set(chain.from_iterable(self.groups))
        return tuple(item for item in self.items or () if item not in ranked)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PartialRanking):
            return NotImplemented
        if self._group_sets() != other._group_sets():
            return False
        if self.items is None or other.items is None:
            return self.items is other.items
        return as_items(self.items).has_same(as_items(other.items))

    def __hash__(self) -> int:
        return hash(self._group_sets())

    def __repr__(self) -> str:
        groups = [list(group) for group in self.groups]
        if self.items is None:
            return f"PartialRanking({groups!r})"
        return f"PartialRanking({groups!r}, items=[{listed(self.items)}])"

    def __str__(self) -> str:
        texts = (", ".join(map(str, group)) for group in self.groups)
        return ", ".join(
            f"{{{text}}}" if len(group) > 1 else text
            for group, text in zip(self.groups, texts, strict=True)
        )

    def _group_sets(self) -> tuple[frozenset[_Item_co], ...]:
        return tuple(map(frozenset, self.groups))


AnyRanking: TypeAlias = Ranking[Item] | PartialRanking[Item]
AnyRankings: TypeAlias = Iterable[AnyRanking[Item]] | Frame


def partial_row(groups: Iterable[Sequence[Item]], items: Items[Item]) -> PartialRanking[Item]:
    """Build a `PartialRanking` from a profile's row without validating it again.

    It shares the profile's `items` object, which records whether the items were declared.
    """
    row: PartialRanking[Item] = PartialRanking.__new__(PartialRanking)
    row.__attrs_init__(tuple(map(tuple, groups)), items)  # type: ignore[attr-defined,unused-ignore]
    return row


def check_among(items: Items[Hashable], ranked: Iterable[Hashable], name: str) -> None:
    """Raise `RankingError` if the ranking called `name` has an item outside the universe."""
    if unknown := [item for item in ranked if item not in items.codes]:
        which = "which is" if len(unknown) == 1 else "which are"
        raise RankingError(
            f"{name} has {listed(unknown)}, {which} not among the items that can be ranked "
            f"({listed(items)}).{did_you_mean(unknown[0], items)}"
        )


def tie_flags(groups: Iterable[Sequence[object]]) -> bytes:
    """One byte for each ranked item: 1 if it is tied with the previous item, else 0.

    The result is empty if there are no ties.
    """
    flags = b"".join([b"\0" + b"\1" * (len(group) - 1) for group in groups])
    return flags if 1 in flags else b""


def tie_groups(ranked: Sequence[Item], tied: bytes) -> Iterator[Sequence[Item]]:
    """Split the ranked items into groups of tied items. This is the inverse of `tie_flags`."""
    begin = 0
    for end in range(1, len(ranked) + 1):
        if end >= len(tied) or not tied[end]:
            yield ranked[begin:end]
            begin = end


def _as_group(group: Iterable[Item]) -> tuple[Item, ...]:
    """Validate one group of tied items."""
    if isinstance(group, str | bytes) or not isinstance(group, Iterable):
        raise WrongTypeError(
            f"Each group must be a list of tied items, not {shown(group)}. "
            "For a list with no ties, pass [[item] for item in ranking]."
        )
    members = tuple(group.tolist() if hasattr(group, "tolist") else group)
    if not members:
        raise RankingError("A group of tied items is empty. Leave it out.")
    return members
