"""Convert ranks or scores to a ranking, which lists the items best first."""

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
        For a sequence, the item that each number belongs to. The default is the index of a pandas
        Series, or else 0, 1, ... For a mapping, `items` needs ``incomplete="keep"``, and lists
        everything that could have been ranked.
    incomplete : {"error", "keep"}
        Whether ties and unranked items (a rank of NaN or None) raise an error or are kept.

    Returns
    -------
    list or PartialRanking
        A list, best first, if there is no tie and no gap.

    See Also
    --------
    from_scores : The same for numbers where the highest is best.
    Profile.from_frame : Read many rankings from a table of ranks.

    Examples
    --------
    >>> nxy.from_ranks([2, 3, 1], ["x", "y", "z"])
    ['z', 'x', 'y']
    >>> nxy.from_ranks([1, None, 1], ["x", "y", "z"], incomplete="keep")
    PartialRanking([['x', 'z']], items=['x', 'y', 'z'])
    """
    return _ranking_from_numbers(ranks, items, incomplete, "rank")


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
        For a sequence, the item that each number belongs to. The default is the index of a pandas
        Series, or else 0, 1, ... For a mapping, `items` needs ``incomplete="keep"``, and lists
        everything that could have been ranked.
    incomplete : {"error", "keep"}
        Whether ties and unranked items (a score of NaN or None) raise an error or are kept.

    Returns
    -------
    list or PartialRanking
        A list, best first, if there is no tie and no gap.

    See Also
    --------
    from_ranks : The same for numbers where the lowest is best.
    Profile.from_frame : Read many rankings from a table of scores.

    Examples
    --------
    >>> nxy.from_scores({"x": 0.2, "y": 0.7, "z": 0.1})
    ['y', 'x', 'z']
    """
    return _ranking_from_numbers(scores, items, incomplete, "score")


def _ranking_from_numbers(numbers: Any, items: Any, incomplete: _Incomplete, noun: str) -> object:
    """Implement `from_ranks` and `from_scores`. `noun` is "rank" or "score"."""
    check_choice("incomplete", incomplete, ("error", "keep"))
    if isinstance(items, Iterator):
        items = list(items)  # It is read twice.
    values: Sequence[Any] = items_of(numbers, f"{noun}s")
    names, universe = _names_and_universe(numbers, len(values), items, incomplete, noun)
    if len(distinct(names, "items")) != len(values):
        raise RankingError(f"There are {len(values):,} {noun}s for {len(names):,} items.")

    ranked = _ranked_indices(values, names, incomplete, noun)
    ranked.sort(key=values.__getitem__, reverse=noun == "score")
    groups = [
        (value, [names[i] for i in run]) for value, run in groupby(ranked, values.__getitem__)
    ]
    if len(groups) == len(universe):
        return [names[i] for i in ranked]
    if incomplete == "keep":
        return PartialRanking([group for _, group in groups], universe)
    value, tied = next((value, group) for value, group in groups if len(group) > 1)
    problem = f"{listed(tied)} tie with {noun} {shown(value)}. Break the tie first, or pass "
    raise RankingError(Message(problem, _KEEP, "."))


def _names_and_universe(
    numbers: Any, count: int, items: Any, incomplete: _Incomplete, noun: str
) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """The item that each of the `count` numbers belongs to, and the item universe."""
    names = _items_from_labels(numbers, items)
    if names is None:
        names = range(count) if items is None else items_of(items, "items")
        return names, names
    if items is None:
        return names, names
    if incomplete == "keep" and not isinstance(headers_of(numbers), RowNumbers):
        universe = as_items(items)
        check_among(universe, names, f"{noun}s")
        return names, universe
    kind = "mapping" if isinstance(numbers, Mapping) else "Series"
    raise OptionError(f"A {kind} of {noun}s names its own items, so leave out items=.")


def _ranked_indices(
    values: Sequence[Any], names: Sequence[Hashable], incomplete: _Incomplete, noun: str
) -> list[int]:
    """The indices of the values that are numbers. Any other value must be a permitted gap."""
    ranked = []
    for i, value in enumerate(values):
        is_gap = is_missing(value)
        if isinstance(value, Real | Decimal) and not is_gap:
            ranked.append(i)
        elif not is_gap or incomplete == "error":
            problem = f"The {noun} of {shown(names[i])} is {shown(value)}, not a number."
            hint = Message(" If it is unranked, pass ", _KEEP, ".") if is_gap else ""
            raise RankingError(Message(problem, hint))
    return ranked


def _items_from_labels(numbers: Any, items: Any) -> Sequence[Hashable] | None:
    """The items that `numbers` itself names: the keys of a mapping or the index of a Series.

    Returns None if it names none, or if `items` is clearly meant to be matched to the numbers by
    position, because the index is the same as `items` or is unrelated to it.
    """
    index = headers_of(numbers)
    if index is None or items is None:
        return items_of(numbers.keys(), "items") if hasattr(numbers, "keys") else None
    labels = tuple(items_of(items, "items"))
    if index in (labels, headers_of(items)):  # Two columns of one frame share an index.
        return None
    shared = set(index) & distinct(labels, "items")
    if isinstance(index, RowNumbers):
        return index if len(shared) == len(index) else None
    return index if shared else None
