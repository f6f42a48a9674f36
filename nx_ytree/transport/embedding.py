"""An isometric embedding into L1: vectors whose unweighted cityblock distances are the metric.

A vector has the shares of `shares.Grid`, each multiplied by its split's length and place's weight.
"""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any, Self

import attrs
import numpy as np
from scipy import sparse

from nx_ytree._memory import check_memory
from nx_ytree._messages import listed
from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import RankingError
from nx_ytree.model.coded import code_array, row_starts
from nx_ytree.model.items import Items
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.orderings import unknown_items_error
from nx_ytree.model.partial import AnyRankings, PartialRanking
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.model.validation import as_profile
from nx_ytree.pairwise.alignment import align_profiles
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.definitions import last_weighted_place, place_weights
from nx_ytree.transport.matrix import TransportMeasure
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import Entries, RankingArrays, concatenated_ranges
from nx_ytree.transport.shares import Grid, ShareRule, SplitArrays, position_shares, split_arrays
from nx_ytree.transport.universe import ItemSet, are_top_k_lists, open_item_set

# Vectors are sparse if they have more columns than this, and at least so many items for each place.
# Otherwise a sparse array would save too little memory to repay being slower to use.
_MAX_DENSE_COLUMNS, _MIN_SPARSE_ITEMS_PER_PLACE = 2**12, 4
# Columns for every place let separate calls be compared. Above both of these limits that takes too
# much memory, and the columns end where the longest ranking does.
_MAX_FULL_COLUMNS, _MAX_FULL_PLACES = 2**18, 100
_CELLS_PER_BATCH = 2**20  # Limits the memory of temporary arrays.
_BYTES_PER_SPARSE_CELL = 24  # A value and an index, in a batch and again in the stacked result.
_MEMORY_HINT = Message(
    "Embed fewer rankings at a time, or give the footrule a ", Advice("depth", "--depth"), "."
)


@attrs.frozen(eq=False)
class Embedding:
    """A fixed choice of columns, so that rankings that come later get comparable vectors."""

    measure: TransportMeasure
    template: Coded  # Later rankings are aligned with its items and places.
    known_items: Items[Hashable] | None  # The set of items, unless it is open.
    has_item_set: bool  # Whether the columns are for that set, or else for all the tree's nodes.
    grid: Grid
    is_truncated: bool  # Whether the columns end early, so that longer rankings do not fit.
    weights: FloatArray  # The shape is (splits, columns of the grid).

    @classmethod
    def of(cls, measure: TransportMeasure, profile: Coded) -> Self:
        """Choose the columns for rankings like those of `profile`."""
        problem = measure.problem(profile)
        known_items = None if problem.item_set.is_open else profile.items
        has_item_set = known_items is not None and not _needs_open_columns(problem)
        item_set = problem.item_set if has_item_set else open_item_set(problem.tree)
        splits = item_set.derived(split_arrays)
        items: Iterable[Hashable] = profile.items if has_item_set else problem.tree.labels
        if problem.on == "positions":
            items = _sorted_labels(items)

        max_place = last_weighted_place(problem.metric, item_set.count)
        places = all_places = problem.item_count if max_place is None else max_place
        if not has_item_set:
            if max_place is None:
                places = problem.longest
            elif not len(profile):
                places = 0
        elif places > _MAX_FULL_PLACES and places * len(splits.lengths) > _MAX_FULL_COLUMNS:
            places = problem.last_place if problem.on == "items" else places
        is_truncated = places < all_places and (has_item_set or not problem.is_footrule)

        grid = Grid(splits, places, problem.is_footrule)
        template = _template(profile, items, len(splits.tree_order))
        weights = _column_weights(problem, item_set, grid)
        return cls(measure, template, known_items, has_item_set, grid, is_truncated, weights)

    @property
    def width(self) -> int:
        """The number of columns."""
        return self.weights.size

    @property
    def is_sparse(self) -> bool:
        """Whether the vectors are sparse. Short lists of many items have no share on most sides."""
        are_short = _MIN_SPARSE_ITEMS_PER_PLACE * self.grid.places <= len(self.template.items)
        return self.width > _MAX_DENSE_COLUMNS and are_short

    def column_names(self) -> list[str]:
        """Return each column's name: the first and last item of a side, and a place or an item."""
        splits, grid = self.grid.splits, self.grid
        if self.measure.on == "items":
            ends = [self.template.items[code] for code in splits.tree_order.argsort()]
            word = "top" if grid.is_footrule else "place"
            columns = [f"{word} {k + 1}" for k in range(grid.places)] + ["later places"]
        else:
            places = self.template.places or range(grid.places)
            ends = [places[code] for code in splits.tree_order.argsort()]
            columns = list(map(str, self.template.items))
        names = [
            f"{ends[first]}" if stop - first == 1 else f"{ends[first]}..{ends[stop - 1]}"
            for first, stop in zip(splits.first, splits.stop, strict=True)
        ]
        return [
            f"{name}: {column}" for name in names for column in columns[: self.weights.shape[1]]
        ]

    def transform(self, rankings: AnyRankings[Hashable]) -> FloatArray | sparse.csr_array:
        """Return a vector for each of a caller's rankings."""
        return self.of_profile(as_profile(rankings, may_be_short=True))

    def of_profile(self, profile: Coded) -> FloatArray | sparse.csr_array:
        """Return a vector for each row of a validated profile."""
        rankings = self._validated(profile)
        if self.is_sparse:
            batches = rankings.in_batches(_CELLS_PER_BATCH // 4 // (self.grid.width + 1) ** 2)
            self._check_sparse_memory(rankings)
            parts = [self._sparse_vectors(batch) for _, batch in batches]
            parts = parts or [sparse.csr_array((0, self.width))]
            return sparse.csr_array(sparse.vstack(parts, format="csr"))
        self._check_memory(len(rankings), 8 * len(rankings) * self.width)
        vectors = np.empty((len(rankings), *self.weights.shape))
        for part, batch in rankings.in_batches(_CELLS_PER_BATCH // max(self.width, 1)):
            if self.measure.on == "items":
                shares, sizes = self.grid.side_shares(batch)
            else:
                shares, sizes = position_shares(self.grid.splits, batch)
            vectors[part] = (shares / sizes).transpose(2, 0, 1) * self.weights
        return vectors.reshape(len(rankings), self.width)

    def _validated(self, profile: Coded) -> RankingArrays:
        """Return the rows with the columns' codes. Raise an error for a row that does not fit."""
        template, places = self.template, self.grid.places
        if not self.has_item_set and self.known_items is not None:
            profile = _with_unranked_listed(profile, self.known_items, places)
        if unknown := [item for item in profile.items if item not in template.items.codes]:
            if not self.has_item_set:
                raise unknown_items_error(self.measure.tree, unknown, "rankings")
            raise RankingError(
                "The embedding was fitted to a set of items that does not include "
                f"{listed(unknown)}. Fit it again, and name all the items."
            )
        _, profile = align_profiles(
            template, attrs.evolve(profile, item_source="unknown"), True, None, ""
        )
        rankings = RankingArrays.of(profile)
        too_long = (rankings.lengths > places) & self.is_truncated
        too_short = (rankings.lengths < places) & (not self.has_item_set)
        for row in np.flatnonzero(too_long | too_short)[:1].tolist():
            raise RankingError(
                f"{profile.row_name(row)} lists {rankings.lengths[row]:,} items, but the "
                f"embedding was fitted to lists of at {'most' if too_long[row] else 'least'} "
                f"{places:,}. Fit it to all the rankings, and name all the items."
            )
        return rankings

    def _check_memory(self, rows: int, size: int) -> None:
        check_memory(
            size, f"An embedding of {rows:,} rows and {self.width:,} columns", _MEMORY_HINT
        )

    def _check_sparse_memory(self, rankings: RankingArrays) -> None:
        """Raise an error if an estimate of the non-zero cells is too large for memory."""
        splits, grid = self.grid.splits, self.grid
        unranked_cells = int((grid.places - rankings.lengths).clip(0).sum()) * len(splits.lengths)
        mean_depth = int(splits.sizes.sum()) // len(splits.tree_order) + 1
        columns_per_entry = grid.places // 2 + 1 if grid.is_footrule else 2
        entries = int(np.minimum(rankings.lengths, grid.places).sum())
        self._check_memory(
            len(rankings),
            _BYTES_PER_SPARSE_CELL * (unranked_cells + entries * columns_per_entry * mean_depth),
        )

    def _sparse_vectors(self, rankings: RankingArrays) -> sparse.csr_array:
        """Return the vectors, as a product of the items' shares and the sides that hold them."""
        width, entries = self.grid.width, rankings.entries()
        rule = self.grid.share_rule(rankings, entries)
        listed, item_of_entry = np.unique(
            self.grid.splits.tree_order[entries.code], return_inverse=True
        )
        item_shares = _item_shares(rankings, entries, rule, item_of_entry, len(listed))
        side_shares = (item_shares @ _side_members(self.grid.splits, listed)).tocoo()

        row, column = np.divmod(side_shares.row, width)
        split = side_shares.col
        data = side_shares.data / rule.size[column, row] * self.weights[split, column]
        index = np.int32 if self.width < 2**31 else np.int64
        cells = row.astype(index), split.astype(index) * width + column.astype(index)
        return sparse.csr_array((data, cells), (len(rankings), self.width))


def _item_shares(
    rankings: RankingArrays,
    entries: Entries,
    rule: ShareRule,
    item_of_entry: IntArray,
    listed_count: int,
) -> sparse.csr_array:
    """Return the numerators of shares, with shape (rows * columns, listed_count + 1).

    The last column is the share of an unranked item, which every item gets. The others have the
    extra share of each listed item, so that they are 0 for the rows that do not list it.
    """
    width, rows = len(rule.size), len(rankings)
    unranked = rule.numerators(rankings.lengths).astype(np.int64)
    rule_by_entry = ShareRule(*(table[:, entries.row] for table in rule))
    extra = rule_by_entry.numerators(entries.group_start) - unranked[:, entries.row]
    values = np.hstack([extra, unranked])
    matrix_row = np.arange(width)[:, None] + width * np.append(entries.row, np.arange(rows))
    matrix_column = np.append(item_of_entry, np.full(rows, listed_count))
    nonzero = values.nonzero()
    cells = matrix_row[nonzero], matrix_column[nonzero[1]]
    return sparse.csr_array((values[nonzero], cells), (width * rows, listed_count + 1))


def _side_members(splits: SplitArrays, listed: IntArray) -> sparse.csr_array:
    """Return 1 where a split's side holds a listed item, with shape (listed + 1, splits).

    `listed` has the items' sorted ranks in preorder. The last row has the size of each side.
    """
    first = listed.searchsorted(splits.first)
    counts = listed.searchsorted(splits.stop) - first
    each_split = np.arange(len(counts))
    item = np.append(concatenated_ranges(first, counts), np.full(len(counts), len(listed)))
    split = np.append(each_split.repeat(counts), each_split)
    values = np.append(np.ones(counts.sum(), np.int64), splits.sizes)
    return sparse.csr_array((values, (item, split)), (len(listed) + 1, len(counts)))


def _template(profile: Coded, items: Iterable[Hashable], item_count: int) -> Coded:
    """Return a profile of one row that declares `items`, and has the places of `profile`."""
    first_row = list(range(len(profile.items) if profile.places else 0))
    return attrs.evolve(
        profile.take([]),
        items=items,
        codes=code_array(item_count, first_row),
        starts=row_starts([len(first_row)]),
        counts=None,
        labels=None,
        item_source="declared",
        row_name="the first ranking".format,
    )


def _needs_open_columns(problem: Problem) -> bool:
    """Return whether another call might hold other items, and must still get the same columns."""
    source = problem.profiles[0].item_source
    if problem.is_footrule:
        return are_top_k_lists(problem.metric, source, problem.item_count)
    are_equally_short = problem.shortest == problem.longest < problem.item_count
    return problem.on == "items" and source != "declared" and are_equally_short


def _with_unranked_listed(profile: Coded, items: Items[Hashable], places: int) -> Coded:
    """Return the same rankings, with the unranked group listed if it begins within `places`."""
    lengths = np.diff(profile.starts).tolist()
    if min(lengths, default=places) >= places:
        return profile
    rows: list[PartialRanking[Hashable]] = []
    for row, length in enumerate(lengths):
        ranking = profile.ranking(row)
        groups = list(ranking.groups if isinstance(ranking, PartialRanking) else zip(ranking))
        if length < places:
            groups.append(PartialRanking(groups, items).unranked)
        rows.append(PartialRanking(groups))
    return as_profile(rows)


def _sorted_labels(items: Iterable[Any]) -> list[Hashable]:
    """Return the items in an order that does not depend on the rankings."""
    try:
        return sorted(items)
    except TypeError:
        return sorted(items, key=repr)


def _column_weights(problem: Problem, item_set: ItemSet, grid: Grid) -> FloatArray:
    """Return the length of each split times the weight of each place, as (splits, columns)."""
    metric, unit = problem.metric, problem.tree.scale.denominator
    by_place = [1.0] * grid.width
    if isinstance(metric, Footrule):
        values, denominator, _ = place_weights(metric, item_set.count, grid.places)
        divisor = Fraction(denominator)
        if metric.normalized:
            unit = problem.universe.normalizing_set.diameter or 1
            divisor *= problem.universe.normalizer(metric, grid.places) / unit or 1
        by_place = [float(value / divisor) for value in values]
    return np.outer(list(map(Scale("float", unit).number, grid.splits.lengths)), by_place)
