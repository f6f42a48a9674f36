"""Many rankings as compact integer codes: what every other package computes with."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import accumulate, chain, pairwise
from typing import Generic, Literal, TypeAlias

import attrs

from nx_ytree.model.items import Items, MentionedItems, as_items, declared_items
from nx_ytree.model.partial import PartialRanking, partial_row, tie_groups
from nx_ytree.model.types import Item

ItemSource: TypeAlias = Literal["declared", "mentioned", "unknown", "implied"]
"""Where a set of items is from. Where two sources give the same set, the earlier here holds.

- "declared": ``items=``, or a file that lists its candidates.
- "mentioned": a profile with no such list, whose items are those that its rows mention.
- "unknown": nowhere. It is only what some short lists happen to hold.
- "implied": plain lists that all have the same items.
"""


def source_of(items: Items[Hashable]) -> ItemSource:
    """The source of the set that a `Profile` or a `PartialRanking` carries."""
    return "mentioned" if isinstance(items, MentionedItems) else "declared"


def code_array(items: int, codes: Iterable[int] = ()) -> array[int]:
    """An array that is wide enough for the codes of so many items."""
    return array("h" if items < 2**15 else "i", codes)


def row_starts(lengths: Iterable[int]) -> array[int]:
    return array("q", accumulate(lengths, initial=0))


@attrs.frozen(eq=False, repr=False, init=False)
class CodedProfile(Generic[Item]):
    """The inside of a `Profile`. Get one with `as_profile`; whoever builds one vouches for it."""

    items: Items[Item]
    codes: array[int]  # Every row's listed items, best first.
    starts: array[int]  # Row r is `codes[starts[r]:starts[r + 1]]`.
    tied: bytes  # 1 where an entry ties with the one before. Empty if none does.
    counts: tuple[int, ...]
    labels: tuple[Hashable, ...] | None
    item_source: ItemSource
    places: tuple[Hashable, ...] | None  # The keys, if the rankings were mappings.
    headers: tuple[Hashable, ...] | None  # A frame's columns. They only expose a change of order.
    row_name: Callable[[int], str]  # What errors call a row.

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
    ) -> None:
        if item_source != "mentioned":
            items = declared_items(items)
        elif not isinstance(items, MentionedItems):
            items = MentionedItems(as_items(items))
        self.__attrs_init__(  # type: ignore[attr-defined,unused-ignore]
            items,
            codes,
            starts,
            bytes(tied) if 1 in tied else b"",
            (1,) * (len(starts) - 1) if counts is None else tuple(counts),
            None if labels is None else tuple(labels),
            item_source,
            places,
            headers,
            row_name,
        )

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def is_strict(self) -> bool:
        """Whether every row lists every item, with no tie."""
        return not self.tied and len(self.codes) == len(self) * len(self.items)

    def ranking(self, row: int) -> tuple[Item, ...] | PartialRanking[Item]:
        """A row, counted from 0, with its labels."""
        begin, end = self.starts[row], self.starts[row + 1]
        ranked = tuple(map(self.items.__getitem__, self.codes[begin:end]))
        tied = self.tied[begin:end]
        if len(ranked) == len(self.items) and 1 not in tied:
            return ranked
        return partial_row(tie_groups(ranked, tied), self.items)

    def first_partial(self) -> int | None:
        """The first row that has a tie or a gap."""
        for row, (begin, end) in enumerate(pairwise(() if self.is_strict else self.starts)):
            if end - begin < len(self.items) or 1 in self.tied[begin:end]:
                return row
        return None

    def take(self, rows: Sequence[int]) -> CodedProfile[Item]:
        """Those rows, which must be in range and not negative."""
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
        )

    def row_keys(self) -> Iterable[Hashable]:
        """For each row, a value that equal rows share."""
        data, size = self.codes.tobytes(), self.codes.itemsize
        for begin, end in pairwise(self.starts):
            if self.tied and 1 in (tied := self.tied[begin:end]):
                ordered = chain.from_iterable(map(sorted, tie_groups(self.codes[begin:end], tied)))
                yield tied, array(self.codes.typecode, ordered).tobytes()
            else:
                yield data[size * begin : size * end]

    def kinds(self) -> array[int]:
        """Which distinct ranking each row is, numbered in order of first appearance."""
        number: dict[Hashable, int] = {}
        return array("q", [number.setdefault(key, len(number)) for key in self.row_keys()])

    def merged(self) -> tuple[CodedProfile[Item], array[int]]:
        """The distinct rows, with their counts added up; and the `kinds`."""
        kinds = self.kinds()
        counts = [0] * (max(kinds, default=-1) + 1)
        if len(counts) == len(self):
            return self, kinds
        firsts: list[int] = []
        for row, (kind, count) in enumerate(zip(kinds, self.counts, strict=True)):
            counts[kind] += count
            if kind == len(firsts):
                firsts.append(row)
        distinct = attrs.evolve(
            self.take(firsts), counts=counts, row_name=lambda kind: self.row_name(firsts[kind])
        )
        return distinct, kinds


class HoldsCodes(Generic[Item]):
    """The base of `Profile`, by which `as_profile` knows one."""

    _coded: CodedProfile[Item]
