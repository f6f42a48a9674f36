"""Turns ranks and scores into rankings."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from numbers import Real
from typing import Any, Literal, SupportsFloat, TypeAlias, overload

from nx_ytree._messages import listed, shown
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.items import as_items
from nx_ytree.model.orderings import RowNumbers, distinct, headers_of, is_missing, items_of
from nx_ytree.model.partial import PartialRanking, check_among
from nx_ytree.model.types import Assignment, Item, Ordering

__all__ = ["from_ranks", "from_scores"]

_Number: TypeAlias = SupportsFloat | None
_Numbers: TypeAlias = Ordering[_Number] | Assignment[_Number]
_Incomplete: TypeAlias = Literal["error", "keep"]
_KEEP = Option("incomplete", "keep")


@overload
def from_ranks(
    ranks: Mapping[Item, _Number], *, incomplete: Literal["error"] = "error"
) -> list[Item]: ...
@overload
def from_ranks(
    ranks: Ordering[_Number], items: Iterable[Item], *, incomplete: Literal["error"] = "error"
) -> list[Item]: ...
@overload
def from_ranks(
    ranks: Ordering[_Number], *, incomplete: Literal["error"] = "error"
) -> list[int]: ...
@overload
def from_ranks(
    ranks: Mapping[Item, _Number], *, incomplete: _Incomplete
) -> list[Item] | PartialRanking[Item]: ...
@overload
def from_ranks(
    ranks: _Numbers, items: Iterable[Item], *, incomplete: _Incomplete
) -> list[Item] | PartialRanking[Item]: ...
@overload
def from_ranks(
    ranks: Ordering[_Number], *, incomplete: _Incomplete
) -> list[int] | PartialRanking[int]: ...
def from_ranks(
    ranks: _Numbers, items: Iterable[Hashable] | None = None, *, incomplete: _Incomplete = "error"
) -> object:
    """The ranking that ranks describe: the item with the smallest rank comes first.

    Parameters
    ----------
    ranks : mapping, Series or sequence
        Each item's rank, by item or in the order of `items`. Only their order matters.
    items : iterable, optional
        For a sequence; by default the index of a pandas Series, or else 0, 1, ... For a mapping,
        with ``incomplete="keep"``: everything that could have been ranked.
    incomplete : {"error", "keep"}
        Whether to refuse or keep ties, and the unranked items, whose rank is NaN or None.

    Returns
    -------
    list or PartialRanking
        A list, best first, if there is no tie and no gap.

    Examples
    --------
    >>> nxy.from_ranks([2, 3, 1], ["x", "y", "z"])
    ['z', 'x', 'y']
    >>> nxy.from_ranks([1, None, 1], ["x", "y", "z"], incomplete="keep")
    PartialRanking([['x', 'z']], items=['x', 'y', 'z'])
    """
    return _ranking(ranks, items, incomplete, "rank")


@overload
def from_scores(
    scores: Mapping[Item, _Number], *, incomplete: Literal["error"] = "error"
) -> list[Item]: ...
@overload
def from_scores(
    scores: Ordering[_Number], items: Iterable[Item], *, incomplete: Literal["error"] = "error"
) -> list[Item]: ...
@overload
def from_scores(
    scores: Ordering[_Number], *, incomplete: Literal["error"] = "error"
) -> list[int]: ...
@overload
def from_scores(
    scores: Mapping[Item, _Number], *, incomplete: _Incomplete
) -> list[Item] | PartialRanking[Item]: ...
@overload
def from_scores(
    scores: _Numbers, items: Iterable[Item], *, incomplete: _Incomplete
) -> list[Item] | PartialRanking[Item]: ...
@overload
def from_scores(
    scores: Ordering[_Number], *, incomplete: _Incomplete
) -> list[int] | PartialRanking[int]: ...
def from_scores(
    scores: _Numbers, items: Iterable[Hashable] | None = None, *, incomplete: _Incomplete = "error"
) -> object:
    """The ranking that scores describe: the item with the highest score comes first.

    Parameters
    ----------
    scores : mapping, Series or sequence
        Each item's score, by item or in the order of `items`. Only their order matters.
    items : iterable, optional
        For a sequence; by default the index of a pandas Series, or else 0, 1, ... For a mapping,
        with ``incomplete="keep"``: everything that could have been ranked.
    incomplete : {"error", "keep"}
        Whether to refuse or keep ties, and the unranked items, whose score is NaN or None.

    Returns
    -------
    list or PartialRanking
        A list, best first, if there is no tie and no gap.

    Examples
    --------
    >>> nxy.from_scores({"x": 0.2, "y": 0.7, "z": 0.1})
    ['y', 'x', 'z']
    """
    return _ranking(scores, items, incomplete, "score")


def _ranking(numbers: Any, items: Any, incomplete: _Incomplete, word: str) -> object:
    check_choice("incomplete", incomplete, ("error", "keep"))
    if isinstance(items, Iterator):
        items = list(items)  # It is read twice.
    values: Sequence[Any] = items_of(numbers, f"{word}s")
    names = _own_names(numbers, items)
    if names is None:
        names = items = range(len(values)) if items is None else items_of(items, "items")
    elif items is None:
        items = names
    elif incomplete == "keep" and not isinstance(headers_of(numbers), RowNumbers):
        check_among(items := as_items(items), names, f"{word}s")
    else:
        kind = "mapping" if isinstance(numbers, Mapping) else "Series"
        raise OptionError(f"A {kind} of {word}s names its own items, so leave out items=.")
    if len(distinct(names, "items")) != len(values):
        raise RankingError(f"There are {len(values):,} {word}s for {len(names):,} items.")

    ranked = []
    for i, value in enumerate(values):
        is_gap = is_missing(value)
        if isinstance(value, Real | Decimal) and not is_gap:
            ranked.append(i)
        elif not is_gap or incomplete == "error":
            fault = f"The {word} of {shown(names[i])} is {shown(value)}, not a number."
            hint = Message(" If it is unranked, pass ", _KEEP, ".") if is_gap else ""
            raise RankingError(Message(fault, hint))
    ranked.sort(key=values.__getitem__, reverse=word == "score")
    groups = [
        (value, [names[i] for i in run]) for value, run in groupby(ranked, values.__getitem__)
    ]
    if len(groups) == len(items):
        return [names[i] for i in ranked]
    if incomplete == "keep":
        return PartialRanking([group for _, group in groups], items)
    value, tied = next((value, group) for value, group in groups if len(group) > 1)
    fault = f"{listed(tied)} tie with {word} {shown(value)}. Break the tie first, or pass "
    raise RankingError(Message(fault, _KEEP, "."))


def _own_names(numbers: Any, items: Any) -> Sequence[Hashable] | None:
    """A mapping's keys, or the index of a Series; unless `items` plainly goes by position."""
    index = headers_of(numbers)
    if index is None or items is None:
        return items_of(numbers.keys(), "items") if hasattr(numbers, "keys") else None
    labels = tuple(items_of(items, "items"))
    if index in (labels, headers_of(items)):  # The second is two columns of one frame.
        return None
    shared = set(index) & distinct(labels, "items")
    if isinstance(index, RowNumbers):
        return index if len(shared) == len(index) else None
    return index if shared else None
