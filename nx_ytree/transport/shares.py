"""The vectors of the definition: how much of each place a ranking puts on each split's side.

Shares are fractions, so they are returned exactly, as integer numerators and denominators.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import IntArray
from nx_ytree.transport.rows import Entries, RankingArrays
from nx_ytree.transport.splits import find_splits
from nx_ytree.transport.universe import ItemSet

Table = NDArray[Any]  # An array of integers whose last axis is the row.


class SplitArrays(NamedTuple):
    """The fields of `splits.Splits` as arrays, in the same order and without the tree.

    `tree_order[code]` is an item's index in the tree's preorder. The side of split s is the items
    with ``first[s] <= tree_order < stop[s]``.
    """

    tree_order: IntArray
    first: IntArray
    stop: IntArray
    lengths: list[int]

    @property
    def sizes(self) -> IntArray:
        """The number of items on each split's side."""
        return self.stop - self.first


def split_arrays(item_set: ItemSet) -> SplitArrays:
    """Return the splits of a set of items. In an open set, every node counts as an item."""
    nodes = range(len(item_set.tree.parent)) if item_set.nodes is None else item_set.nodes
    splits = find_splits(item_set.tree, nodes)
    rank, first, stop = (
        np.array(v, np.int64) for v in (splits.tree_order, splits.first, splits.stop)
    )
    return SplitArrays(rank, first, stop, splits.lengths)


class ShareRule(NamedTuple):
    """Gives an item's share of each column. The four arrays have the shape (columns, rows).

    `start` and `size` describe the tie group at the column's place. An item's share is
    `earlier / size` if its group begins before `start`, `own / size` if it is in that group, and
    otherwise 0.
    """

    start: Table
    size: Table
    earlier: Table
    own: Table

    def numerators(self, group_start: Table) -> Table:
        """Return `size` times the shares of an item whose tie group begins at `group_start`."""
        numerators: Table = (group_start < self.start) * self.earlier
        numerators += (group_start == self.start) * self.own
        return numerators


class Grid(NamedTuple):
    """The layout of a vector: for each split, a column for each of the first `places` places.

    If no ranking lists anything after those places, the displacement of all later places together
    is the distance between the two top `places`. So the displacement has one extra column for that.
    """

    splits: SplitArrays
    places: int
    is_footrule: bool  # Whether column k holds shares of the top k, and not of place k alone.

    @property
    def width(self) -> int:
        """The number of columns for each split."""
        return self.places + (
            not self.is_footrule and 0 < self.places < len(self.splits.tree_order)
        )

    def share_rule(self, rankings: RankingArrays, entries: Entries) -> ShareRule:
        place = np.minimum(np.arange(self.width), self.places - 1)
        by_place = _group_tables(
            rankings, entries, len(self.splits.tree_order), entries.place, self.places
        )
        start, size = (table[place] for table in by_place)
        is_top = (np.arange(self.width) >= (0 if self.is_footrule else self.places))[:, None]
        own = np.where(
            is_top, (place[:, None] + 1).astype(start.dtype) - start, start.dtype.type(1)
        )
        return ShareRule(start, size, size * is_top, own)

    def side_shares(self, rankings: RankingArrays) -> tuple[Table, Table]:
        """Return the shares of each split's side, as numerators and denominators.

        Their shapes are (splits, columns, rows) and (columns, rows).
        """
        return next(self.shares_by_columns(rankings, self.width or 1))

    def shares_by_columns(
        self, rankings: RankingArrays, step: int
    ) -> Iterator[tuple[Table, Table]]:
        """Yield the same as `side_shares`, for `step` columns at a time."""
        entries, rank = rankings.entries(), self.splits.tree_order
        whole_rule = self.share_rule(rankings, entries)
        item_start, _ = _group_tables(rankings, entries, len(rank), rank[entries.code], len(rank))
        for column in range(0, self.width or 1, step):
            rule = ShareRule(*(table[column : column + step] for table in whole_rule))
            # A side is a range of items, so its share is a difference of two prefix sums.
            totals = np.zeros((len(rank) + 1, *rule.start.shape), item_start.dtype)
            totals[1:] = rule.numerators(item_start[:, None])
            for item in range(1, len(totals)):  # Unlike cumsum, this uses SIMD instructions.
                totals[item] += totals[item - 1]
            yield totals[self.splits.stop] - totals[self.splits.first], rule.size


def position_shares(splits: SplitArrays, rankings: RankingArrays) -> tuple[Table, Table]:
    """The same as `Grid.side_shares`, for a tree of places, with a column for each item.

    An item is spread evenly over the places of its tie group.
    """
    item_count = len(splits.tree_order)
    entries = rankings.entries()
    start, size = _group_tables(
        rankings, entries, item_count, entries.code.astype(np.int64), item_count
    )
    is_inside = (splits.first[:, None] <= splits.tree_order) & (
        splits.tree_order < splits.stop[:, None]
    )
    inside_before = np.zeros((len(is_inside), item_count + 1), start.dtype)
    inside_before[:, 1:] = is_inside.cumsum(axis=1)
    return inside_before[:, start + size] - inside_before[:, start], size


def _group_tables(
    rankings: RankingArrays, entries: Entries, item_count: int, keys: IntArray, key_count: int
) -> list[Table]:
    """Return the first place and the size of a tie group, as two arrays of shape (keys, rows).

    `keys` has each entry's index on the first axis, such as its place or its item. Keys from
    `key_count` on are skipped. Where a row has no entry for a key, it gets its unranked group.
    """
    # The narrowest type that holds a product of two counts of items.
    is_tiny, is_small = (item_count + 1) ** 2 < 2**15, item_count < 2**15
    dtype = np.int16 if is_tiny else np.int32 if is_small else np.int64
    cells = np.minimum(keys, key_count) * len(rankings) + entries.row
    lengths, tables = rankings.lengths, []
    for of_unranked, of_entries in (
        (lengths, entries.group_start),
        (item_count - lengths, entries.group_size),
    ):
        table = np.empty((key_count + 1, len(rankings)), dtype)  # Skipped keys go to the last.
        table[:] = of_unranked
        table.reshape(-1)[cells] = of_entries
        tables.append(table[:key_count])
    return tables
