"""Turns ranks and scores into orderings."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import SupportsFloat, TypeAlias, cast, overload

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.orderings import distinct, items_of
from nx_ytree.model.types import Assignment, Item, Ordering

__all__ = ["from_ranks", "from_scores"]

_Numbers: TypeAlias = Ordering[SupportsFloat] | Assignment[SupportsFloat]


@overload
def from_ranks(ranks: Mapping[Item, SupportsFloat]) -> list[Item]: ...
@overload
def from_ranks(ranks: Ordering[SupportsFloat], items: Iterable[Item]) -> list[Item]: ...
@overload
def from_ranks(ranks: Ordering[SupportsFloat]) -> list[int]: ...
def from_ranks(ranks: _Numbers, items: Iterable[Hashable] | None = None) -> object:
    """The ordering that ranks describe: the item with the smallest rank comes first.

    Parameters
    ----------
    ranks : mapping or sequence
        Each item's rank, by item or in the order of `items`. Only their order matters.
    items : iterable, optional
        For a sequence; by default the index of a pandas Series, or else 0, 1, ...

    Raises
    ------
    RankingError
        If ranks tie, or one is missing.

    Examples
    --------
    >>> nxy.from_ranks([2, 3, 1], ["x", "y", "z"])
    ['z', 'x', 'y']
    """
    return _ordered(ranks, items, "rank")


@overload
def from_scores(scores: Mapping[Item, SupportsFloat]) -> list[Item]: ...
@overload
def from_scores(scores: Ordering[SupportsFloat], items: Iterable[Item]) -> list[Item]: ...
@overload
def from_scores(scores: Ordering[SupportsFloat]) -> list[int]: ...
def from_scores(scores: _Numbers, items: Iterable[Hashable] | None = None) -> object:
    """As `from_ranks`, but the item with the highest score comes first.

    Examples
    --------
    >>> nxy.from_scores({"x": 0.2, "y": 0.7, "z": 0.1})
    ['y', 'x', 'z']
    """
    return _ordered(scores, items, "score")[::-1]


def _ordered(numbers: _Numbers, items: Iterable[Hashable] | None, word: str) -> list[Hashable]:
    values = cast(list[float], items_of(cast(Ordering[Hashable], numbers), f"{word}s"))
    if items is None:
        items = numbers.keys() if hasattr(numbers, "keys") else range(len(values))
    elif isinstance(numbers, Mapping):
        raise OptionError(f"A mapping of {word}s names its own items, so leave out items=.")
    labels = items_of(cast(Ordering[Hashable], items), "items")
    if len(distinct(labels, "items")) != len(values):
        raise RankingError(f"There are {len(values):,} {word}s for {len(labels):,} items.")
    for label, value in zip(labels, values, strict=True):
        if not isinstance(value, Real | Decimal) or value != value:
            raise RankingError(f"The {word} of {shown(label)} is {shown(value)}, not a number.")
    order = sorted(range(len(values)), key=values.__getitem__)
    for i, j in pairwise(order):
        if values[i] == values[j]:
            tied = [labels[k] for k in order if values[k] == values[i]]
            raise RankingError(
                f"{listed(tied)} tie with {word} {shown(values[i])}. "
                "A ranking is strict, so break the tie first."
            )
    return [labels[i] for i in order]
