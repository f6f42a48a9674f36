"""The internal form of a collection of rankings: integer codes in compressed sparse rows.

An item's code is its index in the item universe, which is the set of everything that could have
been ranked. All the algorithms on many rankings take this form.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import Generic, Literal, TypeAlias

import attrs

from nx_ytree.model.columns import Column, take_column
from nx_ytree.model.items import Items, MentionedItems, declared_items
from nx_ytree.model.partial import PartialRanking, partial_row, tie_groups
from nx_ytree.model.types import Item

ItemSource: TypeAlias = Literal["declared", "mentioned", "unknown", "implied"]
"""Where an item universe came from. If two sources give the same set, the first one here wins.

- "declared": ``items=``, or a file that lists its candidates.
- "mentioned": a profile without such a list. Its items are those that occur in its rows.
- "unknown": there is no universe. The items are only those that occur in some short lists.
- "implied": plain lists that all have the same items.
"""


@attrs.frozen(eq=False, repr=False, init=False)
class CodedProfile(Generic[Item]):
    """The data of a `Profile`. Get one with `as_profile`.

    The constructor does not validate the codes, so code that calls it directly must do that.
    """

    items: Items[Item]  # Never `MentionedItems`: only `item_source` says where they came from.
    codes: array[int]  # The ranked items of all the rows, concatenated, each row best first.
    starts: array[int]  # Row r is `codes[starts[r]:starts[r + 1]]`.
    tied: bytes  # For each code, 1 if it is tied with the previous one. Empty if there are no ties.
    counts: tuple[int, ...]
    labels: tuple[Hashable, ...] | None
    item_source: ItemSource
    places: tuple[Hashable, ...] | None  # The keys, if the rankings were mappings.
    # A frame's column headers. They are used only to detect a change in the order of the columns.
    headers: tuple[Hashable, ...] | None
    row_name: Callable[[int], str]  # The name of a row in error messages.
    attributes: Mapping[str, Column]

    def __init__(
        self,
        items: Iterable[Item],
        codes: array[int],
        starts: array[int],
        tied: bytes = b"",
        counts: Iterable[int] | None = None,
        labels: Iterable[Hashable] | None = None,
        item_source: ItemSource = "declared",
        places: tuple[Hashable, ...] | None = None,
        headers: tuple[Hashable, ...] | None = None,
        row_name: Callable[[int], str] = "rankings[{}]".format,
        attributes: Mapping[str, Column] | None = None,
    ) -> None:
        self.__attrs_init__(  # type: ignore[attr-defined,unused-ignore]
            declared_items(items),
            codes,
            starts,
            bytes(tied) if 1 in tied else b"",
            (1,) * (len(starts) - 1) if counts is None else tuple(counts),
            None if labels is None else tuple(labels),
            item_source,
            places,
            headers,
            row_name,
            dict(attributes or {}),
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def is_strict(self) -> bool:
        """Whether every row lists every item, with no tie."""
        return not self.tied and len(self.codes) == len(self) * len(self.items)

    @property
    def public_items(self) -> Items[Item]:
        """The items to give to a user. `source_of` can tell whether they were only mentioned."""
        return self.items.mentioned if self.item_source == "mentioned" else self.items

    def ranking(self, row: int) -> tuple[Item, ...] | PartialRanking[Item]:
        """Decode one row, counted from 0: a tuple if it is strict and complete."""
        begin, end = self.starts[row], self.starts[row + 1]
        ranked = tuple(map(self.items.__getitem__, self.codes[begin:end]))
        tied = self.tied[begin:end]
        if len(ranked) == len(self.items) and 1 not in tied:
            return ranked
        return partial_row(tie_groups(ranked, tied), self.public_items)

    def first_partial(self) -> int | None:
        """The number of the first row that has a tie or omits an item, or None."""
        for row, (begin, end) in enumerate(pairwise(() if self.is_strict else self.starts)):
            if end - begin < len(self.items) or 1 in self.tied[begin:end]:
                return row
        return None

    def take(self, rows: Sequence[int]) -> CodedProfile[Item]:
        """A profile of the given rows. Their numbers must be in range and not negative."""
        starts, labels = self.starts, self.labels
        parts = [slice(starts[row], starts[row + 1]) for row in rows]
        codes = array(self.codes.typecode)
        for part in parts:
            codes += self.codes[part]
        return attrs.evolve(
            self,
            codes=codes,
            starts=row_starts(part.stop - part.start for part in parts),
            tied=self.tied and b"".join(map(self.tied.__getitem__, parts)),
            counts=map(self.counts.__getitem__, rows),
            labels=None if labels is None else map(labels.__getitem__, rows),
            attributes={name: take_column(each, rows) for name, each in self.attributes.items()},
        )

    def row_keys(self) -> Iterable[Hashable]:
        """Yield a hashable key for each row. Two rows have the same key if they are equal."""
        data, size = self.codes.tobytes(), self.codes.itemsize
        for begin, end in pairwise(self.starts):
            if self.tied and 1 in (tied := self.tied[begin:end]):
                ordered = chain.from_iterable(map(sorted, tie_groups(self.codes[begin:end], tied)))
                yield tied, array(self.codes.typecode, ordered).tobytes()
            else:
                yield data[size * begin : size * end]

    def kinds(self) -> array[int]:
        """For each row, the number of its distinct ranking, in order of first appearance."""
        return _numbered(self.row_keys())

    def merged(self, *, keep_attributes: bool = False) -> tuple[CodedProfile[Item], array[int]]:
        """Merge equal rows and add up their counts.

        Returns the merged profile, and for each original row the number of its row in that profile.
        The attributes are dropped, unless `keep_attributes`: then rows must agree in them too.
        """
        if self.attributes and not keep_attributes:
            return attrs.evolve(self, attributes=None).merged()
        keys = self.row_keys()
        if self.attributes:
            keys = zip(keys, *self.attributes.values(), strict=True)
        distinct_ids = _numbered(keys)
        counts = [0] * (max(distinct_ids, default=-1) + 1)
        if len(counts) == len(self):
            return self, distinct_ids
        first_rows: list[int] = []
        for row, (distinct_id, count) in enumerate(zip(distinct_ids, self.counts, strict=True)):
            counts[distinct_id] += count
            if distinct_id == len(first_rows):
                first_rows.append(row)
        distinct = attrs.evolve(
            self.take(first_rows),
            counts=counts,
            row_name=lambda distinct_id: self.row_name(first_rows[distinct_id]),
        )
        return distinct, distinct_ids


class HoldsCodes(Generic[Item]):
    """The base class of `Profile`. It lets `as_profile` recognise one without a circular import."""

    _coded: CodedProfile[Item]


def source_of(items: Items[Hashable]) -> ItemSource:
    """The source of the item universe of a `Profile` or a `PartialRanking`."""
    return "mentioned" if isinstance(items, MentionedItems) else "declared"


def code_array(item_count: int, codes: Iterable[int] = ()) -> array[int]:
    """An array of `codes`, with an integer type wide enough for `item_count` items."""
    return array("h" if item_count < 2**15 else "i", codes)


def row_starts(lengths: Iterable[int]) -> array[int]:
    """The offset at which each row starts, followed by the total length."""
    return array("q", accumulate(lengths, initial=0))


def _numbered(keys: Iterable[Hashable]) -> array[int]:
    """For each key, the number of its distinct value, in order of first appearance."""
    number: dict[Hashable, int] = {}
    return array("q", [number.setdefault(key, len(number)) for key in keys])
