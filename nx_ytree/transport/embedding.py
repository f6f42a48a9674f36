"""Rankings as vectors whose plain cityblock distances are a metric."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any, Self

import attrs
import numpy as np
from scipy import sparse

from nx_ytree._memory import check_memory
from nx_ytree._messages import listed
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.algorithms.metrics import as_measure
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.coded import code_array, row_starts
from nx_ytree.model.items import Items
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Metric
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import unknown_items
from nx_ytree.model.partial import AnyRankings, PartialRanking
from nx_ytree.model.types import FloatArray, On
from nx_ytree.model.validation import as_profile
from nx_ytree.pairwise.alignment import aligned
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.matrix import TransportMeasure
from nx_ytree.transport.place_weights import last_weighted, place_weights
from nx_ytree.transport.problem import Problem, ground_sides
from nx_ytree.transport.rows import Lists, ranges
from nx_ytree.transport.splits import Grid, position_amounts
from nx_ytree.transport.universe import ItemNodes, is_top_k, item_nodes_of

_ALWAYS_DENSE = 2**12  # Columns.
_MOST_IN_FULL, _FEW_PLACES = 2**18, 100  # Past both, columns end where the longest ranking does.
_CELLS_AT_A_TIME = 2**20
_FEWER_COLUMNS = Message(
    "Embed fewer rankings at a time, or give the footrule a ", Advice("depth", "--depth"), "."
)


@attrs.frozen(eq=False)
class Embedding:
    """Columns that were settled once, so that later rankings are embedded alike."""

    measure: TransportMeasure
    like: Coded  # It has the items and the places. With no set of items, they are the tree's nodes.
    known: Items[Hashable] | None  # The set of items, if there is one.
    has_items: bool  # Whether the columns are for that set, and not for any of the tree's nodes.
    grid: Grid
    is_cut_short: bool  # Whether the grid ends before the metric does.
    weights: FloatArray  # By cut and column.

    @classmethod
    def fit(
        cls,
        tree: NumberedTree[Any],
        metric: Metric,
        on: On,
        rankings: AnyRankings[Hashable],
        items: Iterable[Hashable] | None = None,
    ) -> Self:
        measure = transport_measure(tree, metric, on)
        return cls.of(measure, read_with_items(measure, rankings, items))

    @classmethod
    def of(cls, measure: TransportMeasure, profile: Coded) -> Self:
        setting = measure.setting(profile)
        known = None if setting.ground.nodes is None else profile.items
        has_items = known is not None and not _are_top_lists(setting)
        ground = setting.ground if has_items else item_nodes_of(setting.tree, None, "")
        sides = ground.derived(ground_sides)
        items: Iterable[Hashable] = profile.items if has_items else setting.tree.labels
        if setting.on == "positions":
            items = _in_order(items)
        reach = last_weighted(setting.footrule, ground.count) if setting.footrule else None
        places = full = setting.items if reach is None else reach
        if not has_items:
            places = setting.longest if reach is None else reach if len(profile) else 0
        elif places > _FEW_PLACES and places * len(sides.lengths) > _MOST_IN_FULL:
            places = setting.last if setting.on == "items" else places
        grid = Grid(sides, places, setting.footrule is not None)
        first_row = list(range(len(profile.items) if profile.places else 0))
        like = attrs.evolve(
            profile.take([]),
            items=items,
            codes=code_array(len(sides.rank), first_row),
            starts=row_starts([len(first_row)]),
            counts=None,
            labels=None,
            item_source="declared",
            row_name="the first ranking".format,
        )
        is_cut_short = places < full and (has_items or setting.footrule is None)
        weights = _weights(setting, ground, grid)
        return cls(measure, like, known, has_items, grid, is_cut_short, weights)

    @property
    def width(self) -> int:
        return self.weights.size

    @property
    def is_sparse(self) -> bool:
        """Short lists of many items leave most sides empty."""
        return self.width > _ALWAYS_DENSE and 4 * self.grid.places <= len(self.like.items)

    def column_names(self) -> list[str]:
        """Each names a cut by the first and last items of one side, and then a place or an item."""
        sides, grid = self.grid.sides, self.grid
        if self.measure.on == "items":
            ends = [self.like.items[code] for code in sides.rank.argsort()]
            word = "top" if grid.is_footrule else "place"
            columns = [f"{word} {k + 1}" for k in range(grid.places)] + ["later places"]
        else:
            places = self.like.places or range(grid.places)
            ends = [places[code] for code in sides.rank.argsort()]
            columns = list(map(str, self.like.items))
        cuts = [
            f"{ends[first]}" if stop - first == 1 else f"{ends[first]}..{ends[stop - 1]}"
            for first, stop in zip(sides.first, sides.stop, strict=True)
        ]
        return [f"{cut}: {column}" for cut in cuts for column in columns[: self.weights.shape[1]]]

    def transform(self, rankings: AnyRankings[Hashable]) -> FloatArray | sparse.csr_array:
        return self.of_profile(as_profile(rankings, may_be_short=True))

    def of_profile(self, profile: Coded) -> FloatArray | sparse.csr_array:
        lists = self._checked(profile)
        if self.is_sparse:
            lots = lists.in_lots(_CELLS_AT_A_TIME // 4 // (self.grid.width + 1) ** 2)
            self._check_sparse_room(lists)
            parts = [self._sparse(lot) for _, lot in lots] or [sparse.csr_array((0, self.width))]
            return sparse.csr_array(sparse.vstack(parts, format="csr"))
        self._check_room(len(lists), 8 * len(lists) * self.width)
        vectors = np.empty((len(lists), *self.weights.shape))
        for part, lot in lists.in_lots(_CELLS_AT_A_TIME // max(self.width, 1)):
            if self.measure.on == "items":
                amounts, sizes = self.grid.amounts(lot)
            else:
                amounts, sizes = position_amounts(self.grid.sides, lot)
            vectors[part] = (amounts / sizes).transpose(2, 0, 1) * self.weights
        return vectors.reshape(len(lists), self.width)

    def _checked(self, profile: Coded) -> Lists:
        """The rows, coded as the columns expect."""
        like, places = self.like, self.grid.places
        if not self.has_items and self.known is not None:
            profile = _with_unranked_listed(profile, self.known, places)
        if strays := [item for item in profile.items if item not in like.items.codes]:
            if not self.has_items:
                raise unknown_items(self.measure.tree, strays, "rankings")
            raise RankingError(f"The embedding was fitted to items that lack {listed(strays)}.")
        _, profile = aligned(like, attrs.evolve(profile, item_source="unknown"), True, None, "")
        lists = Lists.of(profile)
        too_long = (lists.lengths > places) & self.is_cut_short
        too_short = (lists.lengths < places) & (not self.has_items)
        for row in np.flatnonzero(too_long | too_short)[:1].tolist():
            raise RankingError(
                f"{profile.row_name(row)} lists {lists.lengths[row]:,} items, but the embedding "
                f"was fitted to lists of at {'most' if too_long[row] else 'least'} {places:,}. "
                "Fit it to all the rankings, and name all the items."
            )
        return lists

    def _check_room(self, rows: int, size: int) -> None:
        check_memory(size, f"An embedding of {rows:,} rows by {self.width:,}", _FEWER_COLUMNS)

    def _check_sparse_room(self, lists: Lists) -> None:
        sides, grid = self.grid.sides, self.grid
        left_out_cells = int((grid.places - lists.lengths).clip(0).sum()) * len(sides.lengths)
        mean_depth = int(sides.sizes.sum()) // len(sides.rank) + 1
        columns_an_entry = grid.places // 2 + 1 if grid.is_footrule else 2
        entries = int(np.minimum(lists.lengths, grid.places).sum())
        self._check_room(
            len(lists), 24 * (left_out_cells + entries * columns_an_entry * mean_depth)
        )

    def _sparse(self, lists: Lists) -> sparse.csr_array:
        """Shares of the listed items, times the sides that hold them. One more item is the rest."""
        sides, width, entries = self.grid.sides, self.grid.width, lists.entries()
        shares = self.grid.shares(lists, entries)
        of_rest = shares.of(lists.lengths).astype(np.int64)
        of_entries = type(shares)(*(table[:, entries.row] for table in shares))
        values = of_entries.of(entries.group_start) - of_rest[:, entries.row]
        listed, item = np.unique(sides.rank[entries.code], return_inverse=True)
        lines = np.arange(width)[:, None] + width * np.append(entries.row, np.arange(len(lists)))
        items = np.append(item, np.full(len(lists), len(listed)))
        values, shape = np.hstack([values, of_rest]), (width * len(lists), len(listed) + 1)
        cells = values.nonzero()
        held = sparse.csr_array((values[cells], (lines[cells], items[cells[1]])), shape)

        first = listed.searchsorted(sides.first)
        counts = listed.searchsorted(sides.stop) - first
        cuts = np.arange(len(counts))
        inside = np.append(ranges(first, counts), np.full(len(cuts), len(listed)))
        sizes = np.append(np.ones(counts.sum(), np.int64), sides.sizes)
        holders = sparse.csr_array((sizes, (inside, np.append(cuts.repeat(counts), cuts))))

        amounts = (held @ holders).tocoo()
        row, column = np.divmod(amounts.row, width)
        data = amounts.data / shares.size[column, row] * self.weights[amounts.col, column]
        index = np.int32 if self.width < 2**31 else np.int64
        at = row.astype(index), amounts.col.astype(index) * width + column.astype(index)
        return sparse.csr_array((data, at), (len(lists), self.width))


def transport_measure(tree: NumberedTree[Any], metric: Metric, on: On) -> TransportMeasure:
    measure = as_measure(tree, metric, on)
    if not isinstance(measure, TransportMeasure):
        footrule, displacement = Option("metric", "footrule"), Option("metric", "displacement")
        message = "The swap distance has no embedding here. Use ", footrule, " or ", displacement
        raise OptionError(Message(*message, "."))
    return measure


def read_with_items(
    measure: TransportMeasure, rankings: AnyRankings[Hashable], items: Iterable[Hashable] | None
) -> Coded:
    if items is None:
        return measure.read(rankings)
    tree = measure.tree if measure.on == "items" else None
    return as_profile(rankings, items=items, may_be_short=True, tree=tree)


def _are_top_lists(setting: Problem) -> bool:
    """Whether another call might hold other items, and must still get the same columns."""
    source = setting.profiles[0].item_source
    if setting.footrule is not None:
        return is_top_k(setting.footrule, source, setting.items)
    are_equally_short = setting.shortest == setting.longest < setting.items
    return setting.on == "items" and source != "declared" and are_equally_short


def _with_unranked_listed(profile: Coded, items: Items[Hashable], places: int) -> Coded:
    """The same rankings, where each that stops before `places` lists the rest as its last group."""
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


def _in_order(items: Iterable[Any]) -> list[Hashable]:
    try:
        return sorted(items)
    except TypeError:
        return sorted(items, key=repr)


def _weights(setting: Problem, ground: ItemNodes, grid: Grid) -> FloatArray:
    footrule, unit = setting.footrule, setting.tree.scale.denominator
    by_place = [1.0] * grid.width
    if footrule is not None:
        values, denominator, _ = place_weights(footrule, ground.count, grid.places)
        divisor = Fraction(denominator)
        if footrule.normalized:
            unit = setting.universe.reference.diameter or 1
            divisor *= setting.universe.divisor(footrule, grid.places) / unit or 1
        by_place = [float(value / divisor) for value in values]
    return np.outer(list(map(Scale("float", unit).number, grid.sides.lengths)), by_place)
