"""The one way in for rankings: `as_ranking` for one, and `as_profile` for many.

Nothing past this module looks at the types that a caller holds.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set, Sized
from itertools import chain, islice
from typing import Any, Generic, NamedTuple, cast

import attrs

from nx_ytree._extras import require_extra
from nx_ytree._messages import did_you_mean, listed, shown, warn
from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.exceptions import RankingError, UnknownNodeError, WrongTypeError
from nx_ytree.model.coded import (
    CodedProfile,
    HoldsCodes,
    ItemSource,
    code_array,
    row_starts,
    source_of,
)
from nx_ytree.model.items import Items, MentionedItems, as_items, declared_items
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import (
    check_headers,
    distinct,
    headers_of,
    is_missing,
    items_of,
    looks_numeric,
    mismatch,
    unknown_items,
)
from nx_ytree.model.partial import AnyRanking, AnyRankings, PartialRanking, check_among, tie_flags
from nx_ytree.model.types import Item, On

_CHUNK_ITEMS = 2**16
_PLAIN = (list, tuple)


class CheckedRanking(NamedTuple, Generic[Item]):
    """One ranking, whose items are hashable and do not repeat."""

    name: str  # As errors call it.
    listed: Sequence[Item]  # Best first.
    item_set: set[Item]  # The same.
    tied: bytes = b""  # 1 where an item ties with the one before. Empty if none does.
    is_partial: bool = False  # Whether it came as a `PartialRanking`,
    items: Items[Item] | None = None  # and the items of that.
    places: tuple[Hashable, ...] | None = None  # A mapping's keys.
    headers: tuple[Hashable, ...] | None = None  # A Series' labels.

    @property
    def is_strict(self) -> bool:
        """Whether it has no tie, and is not known to leave an item out."""
        return not self.tied and (self.items is None or len(self.items) == len(self.listed))


def as_ranking(
    ranking: AnyRanking[Item], name: str, like: CheckedRanking[Any] | None = None
) -> CheckedRanking[Item]:
    """Check one ranking. With `like`, its places are put in the order of that one's."""
    checked: CheckedRanking[Item]
    if isinstance(ranking, _PLAIN):
        checked = CheckedRanking(name, ranking, distinct(ranking, name))
    elif isinstance(ranking, PartialRanking):
        listed = list(chain.from_iterable(ranking.groups))
        items = None if ranking.items is None else as_items(ranking.items)
        checked = CheckedRanking(name, listed, set(listed), tie_flags(ranking.groups), True, items)
    else:
        ordered = items_of(ranking, name)
        places = tuple(ranking) if isinstance(ranking, Mapping) else None
        checked = CheckedRanking(
            name, ordered, distinct(ordered, name), places=places, headers=headers_of(ranking)
        )
    if like is None or (checked.places is like.places and checked.headers is like.headers):
        return checked
    return _placed_like(like, checked)


def numbered_lists(
    number: Callable[[Any], int], a: object, b: object
) -> tuple[list[int], list[int]] | None:
    """The commonest pair, quickly: two sound lists of the same items. None for anything else."""
    if not (isinstance(a, _PLAIN) and isinstance(b, _PLAIN)):
        return None
    try:
        first, second = list(map(number, a)), list(map(number, b))
    except (KeyError, TypeError):
        return None
    unique = set(first)
    is_sound = len(unique) == len(first) == len(second) and unique == set(second)
    return (first, second) if is_sound else None


def plain_length(ranking: Any) -> int:
    """The length of a list or an array that has no labels to heed; 0 for anything else."""
    if isinstance(ranking, Sequence) or getattr(ranking, "ndim", 0) == 1:
        index = getattr(ranking, "index", None)  # pandas numbers the rows by default.
        return 0 if hasattr(index, "tolist") and getattr(index, "step", 0) != 1 else len(ranking)
    return 0


def _placed_like(first: CheckedRanking[Any], other: CheckedRanking[Item]) -> CheckedRanking[Item]:
    if first.headers or other.headers:
        check_headers(
            first.headers or first.places, first.name, other.headers or other.places, other.name
        )
    if first.places == other.places:
        return other
    wanted = first.places or range(len(first.listed))
    held = dict(zip(other.places or range(len(other.listed)), other.listed, strict=True))
    if held.keys() != set(wanted):
        raise mismatch(wanted, first.name, held, other.name, "places")
    if first.tied or other.tied:
        raise RankingError(
            f"Of {first.name} and {other.name}, one is a mapping and the other has ties. "
            "Pass the mapping's items as a list, best first."
        )
    return other._replace(listed=[held[place] for place in wanted], places=first.places)


def check_same_items(
    first: CheckedRanking[Any],
    other: CheckedRanking[Any],
    tree: NumberedTree[Any] | None,
    way_out: str = "",
) -> None:
    """Refuse two rankings that list different items. `tree` helps to name the cause."""
    if first.item_set != other.item_set:
        for ranking in (first, other):
            if tree is not None and not all(item in tree for item in ranking.listed):
                raise unknown_items(tree, ranking.listed, ranking.name, ranking.places)
        raise mismatch(first.listed, first.name, other.listed, other.name, way_out=way_out)


def warn_if_ranks(ranking: CheckedRanking[Any], tree: NumberedTree[Any]) -> None:
    """Warn about a mapping from place to item that could as well be one from node to rank."""
    if ranking.places is None or len(ranking.listed) < 2 or not looks_numeric(ranking.listed):
        return
    if all(key in tree for key in chain(ranking.places, ranking.listed)):
        warn(
            f"{ranking.name} is read as a mapping from place to item, but its keys are nodes and "
            "its values could be ranks. If they are, convert it with from_ranks. If not, pass its "
            "items as a list, best first."
        )


def as_profile(
    rankings: AnyRankings[Item],
    name: str = "rankings",
    *,
    items: Iterable[Item] | None = None,
    may_be_short: bool = False,
    tree: NumberedTree[Any] | None = None,
    way_out: str = "",
) -> CodedProfile[Item]:
    """Check many rankings, and code them. A `Profile` is checked already, and costs nothing.

    Plain lists must all have the same items, unless `may_be_short`, or a `PartialRanking` among
    them shows that gaps are meant. `tree`, if the items are its nodes, helps to name a fault;
    and `way_out` is the advice for lists that differ.
    """
    if isinstance(rankings, HoldsCodes) and items is None:
        return attrs.evolve(rankings._coded, row_name=f"{name}[{{}}]".format)
    reader = _Reader(
        name, None if items is None else declared_items(items), may_be_short, tree, way_out
    )
    if isinstance(rankings, HoldsCodes):
        coded = rankings._coded
        recoded = reader.coded(list(map(coded.ranking, range(len(coded)))))
        return attrs.evolve(recoded, counts=coded.counts, labels=coded.labels)
    if _is_table(rankings):
        return reader.coded_table(rankings)
    coded = reader.coded(list(_iterable(rankings, name)))
    return attrs.evolve(coded, labels=_row_labels(rankings))


def as_single_row(ranking: AnyRanking[Item], name: str) -> CodedProfile[Item]:
    """One ranking, as a profile."""
    checked = as_ranking(ranking, name)
    items = Items(checked.listed) if checked.items is None else checked.items
    source: ItemSource = "unknown" if checked.is_partial else "implied"
    if checked.items is not None:
        source = source_of(checked.items)
    return CodedProfile(
        items,
        code_array(len(items), map(items.codes.__getitem__, checked.listed)),
        row_starts([len(checked.listed)]),
        checked.tied,
        item_source=source,
        places=checked.places,
        headers=checked.headers,
        row_name=lambda _: name,
    )


def profile_chunks(
    rankings: AnyRankings[Item],
    name: str = "rankings",
    *,
    may_be_short: bool = False,
    tree: NumberedTree[Any] | None = None,
    way_out: str = "",
) -> Iterator[tuple[int, CodedProfile[Item]]]:
    """`as_profile` for a stream of any length: each lot of rows, after its first one's number."""
    if hasattr(rankings, "coded_chunks"):  # A stored profile.
        yield from rankings.coded_chunks()
        return
    if isinstance(rankings, HoldsCodes) or _is_table(rankings):
        yield 0, as_profile(rankings, name, may_be_short=may_be_short, tree=tree, way_out=way_out)
        return
    remaining, start = iter(_iterable(rankings, name)), 0
    for first in remaining:
        length = len(first) if isinstance(first, Sized) else 16
        rows = [first, *islice(remaining, _CHUNK_ITEMS // (length + 1))]
        yield start, _Reader[Item](name, None, may_be_short, tree, way_out, start).coded(rows)
        start += len(rows)


def is_frame(rankings: object) -> bool:
    return "columns" in dir(type(rankings))  # Reading them can cost a lazy frame a query.


def _is_table(rankings: object) -> bool:
    return is_frame(rankings) or getattr(rankings, "ndim", 0) == 2


def _iterable(rankings: object, name: str) -> Iterable[Any]:
    if not isinstance(rankings, Iterable) or isinstance(rankings, str | bytes | Mapping | Set):
        hint = ""
        if isinstance(rankings, Mapping):
            hint = " For rankings by name, use Profile.from_rankings(d.values(), labels=d.keys())."
        raise WrongTypeError(
            f"{name} must be a Profile, a list of rankings or a 2-D array, "
            f"not {shown(rankings)}.{hint}"
        )
    return rankings


def _row_labels(rankings: object) -> tuple[Hashable, ...] | None:
    """A pandas index, unless it only numbers the rows."""
    index = getattr(rankings, "index", None)
    return None if hasattr(index, "step") else headers_of(rankings)


@attrs.define
class _Reader(Generic[Item]):
    name: str
    items: Items[Item] | None
    may_be_short: bool
    tree: NumberedTree[Any] | None
    way_out: str
    start: int = 0

    def row_name(self, i: int) -> str:
        return f"{self.name}[{self.start + i}]"

    def coded_table(self, table: Any) -> CodedProfile[Item]:
        """Each row of a frame or a 2-D array is an ordering."""
        if not hasattr(table, "ndim"):
            require_extra("frames", "Reading this kind of frame")
        from nx_ytree.model import arrays

        cells, headers = arrays.cells_and_headers(table, self.name)
        try:
            coded = arrays.coded_integers(cells, self.items) or self.coded(
                self._unpadded(cells.tolist())
            )
            if headers and self.tree and not all(item in self.tree for item in coded.items):
                raise unknown_items(self.tree, coded.items, self.name)
        except RankingError as error:
            if headers is None:
                raise
            hint = " For a frame of ranks or scores, or with gaps, use Profile.from_frame."
            raise type(error)(Message(message_of(error), hint)) from None
        if headers and len(headers) > 1 and set(map(str, headers)) == set(map(str, coded.items)):
            warn(
                f"Each row of {self.name} was read as an ordering, but its headers are the items, "
                'as in a frame of ranks. Say which it is with Profile.from_frame(frame, layout="'
                'ranks"), or layout="orderings".'
            )
        return attrs.evolve(
            coded, labels=_row_labels(table), headers=headers, row_name=self.row_name
        )

    def coded(self, rows: list[Any]) -> CodedProfile[Item]:
        self._refuse_text(rows)
        first = self._checked(rows[0], 0) if rows else CheckedRanking("", (), set())
        if self.tree is not None and not self.start:
            warn_if_ranks(first, self.tree)
        items, has_partial, tied = self.items, False, b""
        source: ItemSource = "implied" if items is None else "declared"
        if not set(map(type, rows)) <= set(_PLAIN):
            checked = [first, *(self._checked(rows[i], i, first) for i in range(1, len(rows)))]
            rows = [ranking.listed for ranking in checked]
            has_partial = any(ranking.is_partial for ranking in checked)
            if items is None and (items := carried_items(checked)) is not None:
                source = source_of(items)
            if any(ranking.tied for ranking in checked):
                tied = b"".join(ranking.tied or bytes(len(ranking.listed)) for ranking in checked)
        may_be_short = self.may_be_short or has_partial
        starts = row_starts(map(len, rows))
        try:
            if items is None:
                listed = chain.from_iterable(rows) if may_be_short else first.listed
                items = Items(dict.fromkeys(listed))
            codes = code_array(len(items), map(items.codes.__getitem__, chain.from_iterable(rows)))
            is_full = len(codes) == len(rows) * len(items)
            is_valid = (is_full or may_be_short) and sum(map(len, map(set, rows))) == len(codes)
        except (KeyError, TypeError):
            is_valid = False
        if not is_valid:
            self._name_the_fault(rows, first, items if source == "declared" else None, may_be_short)
        if self.may_be_short and source == "implied" and any(map(is_missing, items or ())):
            raise RankingError(
                f"{self.name} has an empty value (None or NaN) where an item should be. "
                "Leave it out: a short ranking lists only the items that it ranks."
            )
        if source == "implied" and (has_partial or not is_full):
            source = "unknown"
        return CodedProfile(
            cast(Items[Item], items),
            codes,
            starts,
            tied,
            item_source=source,
            places=first.places,
            headers=first.headers,
            row_name=self.row_name,
        )

    def _unpadded(self, rows: list[list[Any]]) -> list[list[Any]]:
        """A table's short rows end in empty cells."""
        for row in rows if self.may_be_short else ():
            while row and is_missing(row[-1]):
                row.pop()
        return rows

    def _checked(
        self, row: Any, i: int, like: CheckedRanking[Item] | None = None
    ) -> CheckedRanking[Item]:
        return as_ranking(row, self.row_name(i), like)

    def _refuse_text(self, rows: list[Any]) -> None:
        """Text is a ranking of its letters only where those are known to be all the items."""
        suspects = rows if self.may_be_short else rows[:1] if self.items is None else []
        if {str, bytes} & set(map(type, suspects)) or isinstance(next(iter(suspects), 0), str):
            i, text = next((i, row) for i, row in enumerate(rows) if isinstance(row, str | bytes))
            raise WrongTypeError(
                f"{self.name} must hold rankings, but {self.row_name(i)} is the text "
                f"{shown(text)}. Put a single ranking in a list."
            )

    def _name_the_fault(
        self,
        rows: list[Any],
        first: CheckedRanking[Item],
        items: Items[Item] | None,
        may_be_short: bool,
    ) -> None:
        expected = first if items is None else CheckedRanking("items", items, set(items))
        for i, row in enumerate(rows):
            ranking = self._checked(row, i)
            if not may_be_short:
                check_same_items(expected, ranking, self.tree, self.way_out)
            elif items is not None:
                check_among(items, ranking.listed, ranking.name)
        raise AssertionError("Rankings that failed together passed one by one.")


def carried_items(
    rankings: Sequence[CheckedRanking[Item]], declared: Items[Item] | None = None
) -> Items[Item] | None:
    """The set of items that some rankings carry, or None if they have no common one.

    Declared sets must all be equal. Failing those, a set that a profile's rows mention counts if
    it is the only one and every ranking is within it.
    """
    name, mentioned = "items", list[Items[Item]]()
    previous = None
    for ranking in rankings:
        if ranking.items is None or ranking.items is previous:
            continue
        previous = ranking.items
        if isinstance(previous, MentionedItems):
            mentioned.append(previous)
        elif declared is None:
            name, declared = f"the items of {ranking.name}", previous
        elif not declared.has_same(previous):
            raise mismatch(declared, name, previous, f"the items of {ranking.name}")
    if declared is not None or not mentioned:
        return declared
    first = mentioned[0]
    is_common = all(map(first.has_same, mentioned)) and all(
        first.codes.keys() >= ranking.item_set for ranking in rankings if ranking.items is None
    )
    return first if is_common else None


def ranked_nodes(
    tree: NumberedTree[Any],
    items: Sequence[Hashable],
    places: Sequence[Hashable] | None,
    name: str,
    on: On,
) -> list[int]:
    """The node of each item; or, on positions, of each place. `places` are a mapping's keys."""
    wanted = items if on == "items" else places or range(len(items))
    try:
        return list(map(tree.index.__getitem__, wanted))
    except KeyError:
        if on == "items":
            raise unknown_items(tree, items, name, places) from None
        raise _unknown_places(tree, wanted, name) from None


def _unknown_places(
    tree: NumberedTree[Any], places: Sequence[Hashable], name: str
) -> UnknownNodeError:
    unknown = [place for place in places if place not in tree]
    if isinstance(places, range):
        hint = (
            f" The places of this ordering are the numbers 0 to {len(places) - 1}; "
            "for other places, pass mappings from place to item."
        )
    else:
        hint = did_you_mean(unknown[0], tree.nodes)
    fault = f" the places of {name} must be nodes of the tree, which lacks {listed(unknown)}.{hint}"
    return UnknownNodeError(Message("With ", Option("on", "positions"), fault))
