"""Validate the rankings that a caller passes, and convert them to their internal forms.

Every ranking enters the package here: one ranking through `as_ranking`, and a collection through
`as_profile` or `profile_chunks`. Later code does not need to know which types the caller used.

In this module, `name` is what an error message calls the argument, such as "a" or "rankings".
"""

from __future__ import annotations

import struct
from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set, Sized
from itertools import chain, count, islice
from typing import Any, Generic, NamedTuple, NoReturn

import attrs

from nx_ytree._extras import has_extra, require_extra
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
    mismatch_error,
    unknown_items_error,
)
from nx_ytree.model.partial import AnyRanking, AnyRankings, PartialRanking, check_among, tie_flags
from nx_ytree.model.types import Item, On

# A stream is read in chunks of about this many items. Larger chunks need more memory, and smaller
# ones repeat the fixed cost of a comparison more often.
_CHUNK_ITEMS = 2**16
_ASSUMED_ROW_LENGTH = 16  # For sizing a chunk whose first row has no `len`.
_MIN_CODES_FOR_NUMPY = 2**15  # Small input should not have to wait for its import.
_PLAIN_TYPES = (list, tuple)


class CheckedRanking(NamedTuple, Generic[Item]):
    """One ranking, whose items are hashable and do not repeat."""

    name: str  # Its name in error messages.
    listed: Sequence[Item]  # The ranked items, best first.
    item_set: set[Item]  # The same items, as a set.
    tied: bytes = b""  # See `tie_flags`.
    is_partial: bool = False  # Whether it was passed as a `PartialRanking`.
    items: Items[Item] | None = None  # The item universe of a `PartialRanking`.
    places: tuple[Hashable, ...] | None = None  # A mapping's keys.
    headers: tuple[Hashable, ...] | None = None  # The index of a pandas Series.

    @property
    def is_strict(self) -> bool:
        """Whether it has no tie, and is not known to leave an item out."""
        return not self.tied and (self.items is None or len(self.items) == len(self.listed))


def as_ranking(
    ranking: AnyRanking[Item], name: str, like: CheckedRanking[Any] | None = None
) -> CheckedRanking[Item]:
    """Validate one ranking. If `like` is given, reorder the places to match that ranking's."""
    checked: CheckedRanking[Item]
    if isinstance(ranking, _PLAIN_TYPES):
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
    return _with_places_of(like, checked)


def numbered_lists(
    number: Callable[[Any], int], a: object, b: object
) -> tuple[list[int], list[int]] | None:
    """The fast path for the most common input: two lists or tuples of the same distinct items.

    Returns both lists with `number` applied to each item. Returns None for any other input, which
    the caller must then validate with `as_ranking`.
    """
    if not (isinstance(a, _PLAIN_TYPES) and isinstance(b, _PLAIN_TYPES)):
        return None
    try:
        first, second = list(map(number, a)), list(map(number, b))
    except (KeyError, TypeError):
        return None
    unique = set(first)
    is_valid = len(unique) == len(first) == len(second) and unique == set(second)
    return (first, second) if is_valid else None


def plain_length(ranking: Any) -> int:
    """The length of a sequence or 1-D array; 0 for other types, or if it has its own index."""
    if isinstance(ranking, Sequence) or getattr(ranking, "ndim", 0) == 1:
        index = getattr(ranking, "index", None)  # pandas numbers the rows by default.
        return 0 if hasattr(index, "tolist") and getattr(index, "step", 0) != 1 else len(ranking)
    return 0


def check_same_items(
    first: CheckedRanking[Any],
    other: CheckedRanking[Any],
    tree: NumberedTree[Any] | None,
    hint: str = "",
) -> None:
    """Raise `RankingError` if two rankings list different items.

    If `tree` is given and an item is not one of its nodes, the error reports that as the cause.
    Otherwise the hint `hint` is appended to the message.
    """
    if first.item_set != other.item_set:
        for ranking in (first, other):
            if tree is not None and not all(item in tree for item in ranking.listed):
                raise unknown_items_error(tree, ranking.listed, ranking.name, ranking.places)
        raise mismatch_error(first.listed, first.name, other.listed, other.name, hint=hint)


def warn_if_ranks(ranking: CheckedRanking[Any], tree: NumberedTree[Any]) -> None:
    """Warn if a mapping from place to item could also be read as one from node to rank."""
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
    hint: str = "",
) -> CodedProfile[Item]:
    """Validate a collection of rankings and encode it. A `Profile` is not validated again.

    - `items` is the declared item universe, if there is one.
    - `may_be_short` allows plain lists to have different items. They may also differ if there is a
      `PartialRanking` among them, which shows that gaps are intended.
    - `tree` is the tree whose nodes are the items, if any. It is used to explain errors.
    - `hint` is the hint to append to the error for lists with different items.
    """
    if isinstance(rankings, HoldsCodes) and items is None:
        return attrs.evolve(rankings._coded, row_name=f"{name}[{{}}]".format)
    encoder = _ProfileEncoder(
        name, None if items is None else declared_items(items), may_be_short, tree, hint
    )
    if isinstance(rankings, HoldsCodes):
        coded = rankings._coded
        recoded = encoder.encode(list(map(coded.ranking, range(len(coded)))))
        return attrs.evolve(
            recoded, counts=coded.counts, labels=coded.labels, attributes=coded.attributes
        )
    if _is_table(rankings):
        return encoder.encode_table(rankings)
    coded = encoder.encode(list(_checked_iterable(rankings, name)))
    return attrs.evolve(coded, labels=_row_labels(rankings))


def as_single_row(ranking: AnyRanking[Item], name: str) -> CodedProfile[Item]:
    """Validate one ranking, and encode it as a profile with one row."""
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
    hint: str = "",
) -> Iterator[tuple[int, CodedProfile[Item]]]:
    """Like `as_profile`, but read a stream of any length in chunks.

    Yields the number of each chunk's first row, and the chunk.
    """
    if hasattr(rankings, "coded_chunks"):  # A stored profile.
        yield from rankings.coded_chunks()
        return
    if isinstance(rankings, HoldsCodes) or _is_table(rankings):
        yield 0, as_profile(rankings, name, may_be_short=may_be_short, tree=tree, hint=hint)
        return
    remaining, start = iter(_checked_iterable(rankings, name)), 0
    for first in remaining:
        length = len(first) if isinstance(first, Sized) else _ASSUMED_ROW_LENGTH
        rows = [first, *islice(remaining, _CHUNK_ITEMS // (length + 1))]
        encoder = _ProfileEncoder[Item](name, None, may_be_short, tree, hint, start)
        yield start, encoder.encode(rows)
        start += len(rows)


def is_frame(rankings: object) -> bool:
    """Whether an object is a data frame."""
    # Look at the type, because reading the attribute could make a lazy frame run a query.
    return "columns" in dir(type(rankings))


def carried_items(
    rankings: Sequence[CheckedRanking[Item]], declared: Items[Item] | None = None
) -> Items[Item] | None:
    """The item universe that some rankings have in common, or None if there is none.

    All declared universes, including `declared`, must be equal, or an error is raised. If none is
    declared, an inferred universe (`MentionedItems`) is used, provided that it is the only one and
    contains the items of every ranking.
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
            raise mismatch_error(declared, name, previous, f"the items of {ranking.name}")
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
    """The node number of each item, or of each place if `on` is "positions".

    `places` holds the keys of the ranking, if it was a mapping. Otherwise the places are 0, 1, ...
    """
    wanted = items if on == "items" else places or range(len(items))
    try:
        return list(map(tree.index.__getitem__, wanted))
    except KeyError:
        if on == "items":
            raise unknown_items_error(tree, items, name, places) from None
        raise _unknown_places(tree, wanted, name) from None


def _with_places_of(
    first: CheckedRanking[Any], other: CheckedRanking[Item]
) -> CheckedRanking[Item]:
    """Reorder `other` so that its places are in the same order as those of `first`."""
    if first.headers or other.headers:
        check_headers(
            first.headers or first.places, first.name, other.headers or other.places, other.name
        )
    if first.places == other.places:
        return other
    places = first.places or range(len(first.listed))
    item_at = dict(zip(other.places or range(len(other.listed)), other.listed, strict=True))
    if item_at.keys() != set(places):
        raise mismatch_error(places, first.name, item_at, other.name, "places")
    if first.tied or other.tied:
        raise RankingError(
            f"{first.name} and {other.name} cannot be compared, because one is a mapping and "
            "the other has ties. Pass the mapping's items as a list, best first."
        )
    return other._replace(listed=[item_at[place] for place in places], places=first.places)


def _is_table(rankings: object) -> bool:
    return is_frame(rankings) or getattr(rankings, "ndim", 0) == 2


def _checked_iterable(rankings: object, name: str) -> Iterable[Any]:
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
    """The index of a pandas object, or None if there is none or it is a `RangeIndex`."""
    index = getattr(rankings, "index", None)
    return None if hasattr(index, "step") else headers_of(rankings)


@attrs.define
class _ProfileEncoder(Generic[Item]):
    """Validates and encodes rankings. The fields are the arguments of `as_profile`.

    `start` is the number of the first row, for the error messages about a chunk of a stream.
    """

    name: str
    items: Items[Item] | None
    may_be_short: bool
    tree: NumberedTree[Any] | None
    hint: str
    start: int = 0

    def row_name(self, i: int) -> str:
        return f"{self.name}[{self.start + i}]"

    def encode_table(self, table: Any) -> CodedProfile[Item]:
        """Encode a frame or a 2-D array in which each row is an ordering."""
        if not hasattr(table, "ndim"):
            require_extra("frames", "Reading this kind of frame")
        from nx_ytree.model import arrays

        cells, headers = arrays.cells_and_headers(table, self.name)
        try:
            coded = arrays.coded_integers(cells, self.items) or self.encode(
                self._without_padding(cells.tolist())
            )
            if headers and self.tree and not all(item in self.tree for item in coded.items):
                raise unknown_items_error(self.tree, coded.items, self.name)
        except RankingError as error:
            if headers is None:
                raise
            hint = " For a frame of ranks or scores, or with gaps, use Profile.from_frame."
            raise type(error)(Message(message_of(error), hint)) from None
        if headers and len(headers) > 1 and set(map(str, headers)) == set(map(str, coded.items)):
            warn(
                f"Each row of {self.name} was read as an ordering, but its headers are the items, "
                "as in a frame of ranks. To choose, use "
                'Profile.from_frame(frame, layout="ranks"), or layout="orderings".'
            )
        return attrs.evolve(
            coded, labels=_row_labels(table), headers=headers, row_name=self.row_name
        )

    def encode(self, rows: list[Any]) -> CodedProfile[Item]:
        """Encode a list of rankings of any supported types."""
        self._check_not_text(rows)
        first = self._checked_row(rows[0], 0) if rows else CheckedRanking("", (), set())
        if self.tree is not None and not self.start:
            warn_if_ranks(first, self.tree)
        items, has_partial, tied = self.items, False, b""
        source: ItemSource = "implied" if items is None else "declared"

        # Lists and tuples are validated together below. Other types are converted one by one.
        if not set(map(type, rows)) <= set(_PLAIN_TYPES):
            checked = [first, *(self._checked_row(rows[i], i, first) for i in range(1, len(rows)))]
            rows = [ranking.listed for ranking in checked]
            has_partial = any(ranking.is_partial for ranking in checked)
            if items is None and (items := carried_items(checked)) is not None:
                source = source_of(items)
            if any(ranking.tied for ranking in checked):
                tied = b"".join(ranking.tied or bytes(len(ranking.listed)) for ranking in checked)

        may_be_short = self.may_be_short or has_partial
        encoded = _encode_lists(rows, items, may_be_short)
        if encoded is None:
            declared = items if source == "declared" else None
            self._raise_for_invalid_row(rows, first, declared, may_be_short)
        items, codes, starts = encoded
        if self.may_be_short and source == "implied" and any(map(is_missing, items)):
            raise RankingError(
                f"{self.name} has an empty value (None or NaN) where an item should be. "
                "Leave it out: a short ranking lists only the items that it ranks."
            )
        has_short_row = len(codes) != len(rows) * len(items)
        if source == "implied" and (has_partial or has_short_row):
            source = "unknown"
        return CodedProfile(
            items,
            codes,
            starts,
            tied,
            item_source=source,
            places=first.places,
            headers=first.headers,
            row_name=self.row_name,
        )

    def _without_padding(self, rows: list[list[Any]]) -> list[list[Any]]:
        """Remove the empty cells at the end of each row of a table, if rows may be short."""
        for row in rows if self.may_be_short else ():
            while row and is_missing(row[-1]):
                row.pop()
        return rows

    def _checked_row(
        self, row: Any, i: int, like: CheckedRanking[Item] | None = None
    ) -> CheckedRanking[Item]:
        return as_ranking(row, self.row_name(i), like)

    def _check_not_text(self, rows: list[Any]) -> None:
        """Raise an error for a string that is probably an item, passed in place of a ranking.

        A string is accepted as a ranking of its characters only if it must contain exactly the
        items that are already known.
        """
        suspects = rows if self.may_be_short else rows[:1] if self.items is None else []
        if {str, bytes} & set(map(type, suspects)) or isinstance(next(iter(suspects), 0), str):
            i, text = next((i, row) for i, row in enumerate(rows) if isinstance(row, str | bytes))
            raise WrongTypeError(
                f"{self.name} must hold rankings, but {self.row_name(i)} is the text "
                f"{shown(text)}. Put a single ranking in a list."
            )

    def _raise_for_invalid_row(
        self,
        rows: list[Any],
        first: CheckedRanking[Item],
        items: Items[Item] | None,
        may_be_short: bool,
    ) -> NoReturn:
        """Validate the rows one at a time, to raise an error that names the first invalid one."""
        expected = first if items is None else CheckedRanking("items", items, set(items))
        for i, row in enumerate(rows):
            ranking = self._checked_row(row, i)
            if not may_be_short:
                check_same_items(expected, ranking, self.tree, self.hint)
            elif items is not None:
                check_among(items, ranking.listed, ranking.name)
        raise AssertionError("The rankings are invalid as a batch, but no invalid row was found.")


def _encode_lists(
    rows: list[Sequence[Item]], items: Items[Item] | None, may_be_short: bool
) -> tuple[Items[Item], array[int], array[int]] | None:
    """Return the `items`, `codes` and `starts` of the rows, or None if any row is invalid.

    If `items` is None, they are taken from the first row, or from all rows if those may be short.
    """
    try:
        if items is None and may_be_short:  # One pass both finds the items and encodes them.
            code_of: defaultdict[Item, int] = defaultdict(count().__next__)
            listed = list(map(code_of.__getitem__, chain.from_iterable(rows)))
            items = Items(code_of)
            codes = code_array(len(items))  # Packing is twice as fast as `array.extend`.
            codes.frombytes(struct.pack(f"{len(listed)}{codes.typecode}", *listed))
        else:
            items = Items(dict.fromkeys(chain(*rows[:1]))) if items is None else items
            codes = code_array(len(items), map(items.codes.__getitem__, chain.from_iterable(rows)))
    except (KeyError, TypeError):
        return None
    if not may_be_short and len(codes) != len(rows) * len(items):
        return None
    starts = row_starts(map(len, rows))
    if len(codes) >= _MIN_CODES_FOR_NUMPY and has_extra("fast"):
        from nx_ytree.model import arrays

        has_repeats = arrays.has_repeats(codes, starts)
    else:
        has_repeats = sum(map(len, map(set, rows))) != len(codes)
    return None if has_repeats else (items, codes, starts)


def _unknown_places(
    tree: NumberedTree[Any], places: Sequence[Hashable], name: str
) -> UnknownNodeError:
    """Build the error for places that are not nodes of the tree."""
    unknown = [place for place in places if place not in tree]
    if isinstance(places, range):
        hint = (
            f" The places of this ordering are the numbers 0 to {len(places) - 1}; "
            "for other places, pass mappings from place to item."
        )
    else:
        hint = did_you_mean(unknown[0], tree.nodes)
    problem = f" the places of {name} must be nodes of the tree, which lacks {listed(unknown)}."
    return UnknownNodeError(Message("With ", Option("on", "positions"), problem + hint))
