"""A collection of rankings of the same items."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from numbers import Real
from typing import Generic, NamedTuple

import attrs

from nx_ytree._messages import shown
from nx_ytree.exceptions import RankingError, WrongTypeError
from nx_ytree.model.orderings import distinct, is_mapping, items_of, mismatch
from nx_ytree.model.types import Item, Ordering

__all__ = ["Profile"]


class Tally(NamedTuple):
    """A number of rows, and the sum of their counts."""

    rows: int = 0
    voters: int = 0


_NONE = Tally()


@attrs.frozen(init=False, repr=False)
class Profile(Generic[Item]):
    """Complete, strict orderings of the same items. It iterates and indexes as its rankings.

    Attributes
    ----------
    items : tuple
    rankings : tuple of tuples
        One for each row, best item first. Equal rows are not merged.
    counts : tuple of int
        How many voters each row stands for; 1 by default.
    labels : tuple or None
        A name for each row, such as its voter.
    dropped, filled : (rows, voters)
        What `read_rankings` left out or completed. They play no part in equality.

    Examples
    --------
    >>> profile = nxy.Profile.from_rankings([["x", "y"], ["y", "x"]], counts=[3, 1])
    >>> profile
    <Profile of 2 rankings of 2 items, 4 voters>
    >>> profile[1]
    ('y', 'x')
    """

    items: tuple[Item, ...]
    rankings: tuple[tuple[Item, ...], ...]
    counts: tuple[int, ...]
    labels: tuple[Hashable, ...] | None
    dropped: Tally = attrs.field(eq=False)
    filled: Tally = attrs.field(eq=False)

    def __init__(
        self,
        items: Iterable[Item],
        rankings: Iterable[Ordering[Item]],
        counts: Iterable[int] | None = None,
        labels: Iterable[Hashable] | None = None,
        *,
        dropped: Tally = _NONE,
        filled: Tally = _NONE,
    ) -> None:
        own_items = tuple(items)
        expected = distinct(own_items, "items")
        rows = []
        for row, ranking in enumerate(rankings):
            name = f"rankings[{row}]"
            if is_mapping(ranking):
                raise WrongTypeError(
                    f"{name} is a mapping, but a Profile holds orderings. "
                    "The algorithms take a list of mappings directly."
                )
            ordering = tuple(items_of(ranking, name))
            if distinct(ordering, name) != expected:
                raise mismatch(own_items, "items", ordering, name)
            rows.append(ordering)
        names = None if labels is None else tuple(labels)
        if names is not None and len(names) != len(rows):
            raise RankingError(f"There are {len(names):,} labels for {len(rows):,} rankings.")
        self.__attrs_init__(  # type: ignore[attr-defined,unused-ignore]
            own_items, tuple(rows), checked_counts(counts, len(rows)), names, dropped, filled
        )

    @classmethod
    def from_rankings(
        cls,
        rankings: Iterable[Ordering[Item]],
        counts: Iterable[int] | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> Profile[Item]:
        """A profile whose `items` are those of the first ranking, in its order."""
        rows = list(rankings)
        return cls(items_of(rows[0], "rankings[0]") if rows else (), rows, counts, labels)

    @property
    def voters(self) -> int:
        """The sum of the counts."""
        return sum(self.counts)

    def __len__(self) -> int:
        return len(self.rankings)

    def __iter__(self) -> Iterator[tuple[Item, ...]]:
        return iter(self.rankings)

    def __getitem__(self, row: int) -> tuple[Item, ...]:
        return self.rankings[row]

    def __repr__(self) -> str:
        return (
            f"<Profile of {len(self):,} rankings of {len(self.items):,} items, "
            f"{self.voters:,} voters>"
        )


def checked_counts(counts: Iterable[object] | None, rows: int) -> tuple[int, ...]:
    """One whole number, zero or more, for each row."""
    if counts is None:
        return (1,) * rows
    if not isinstance(counts, Iterable) or is_mapping(counts):
        raise WrongTypeError(f"counts must list a number for each ranking, not {shown(counts)}.")
    checked = []
    for row, count in enumerate(counts):
        if type(count) is not int and isinstance(count, Real) and count % 1 == 0:
            count = int(count)  # type: ignore[call-overload]
        if type(count) is not int or count < 0:
            fault = "negative" if type(count) is int else "not a whole number"
            raise RankingError(
                f"counts[{row}] is {shown(count)}, which is {fault}. "
                "A count says how many voters gave the ranking."
            )
        checked.append(count)
    if len(checked) != rows:
        raise RankingError(f"There are {len(checked):,} counts for {rows:,} rankings.")
    return tuple(checked)
