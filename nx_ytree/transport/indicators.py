"""Rankings as vectors of 0s and 1s, so that sums over all pairs of voters need no matrix.

A distance is a weighted sum of ``|x - y|`` over coordinates, one for each split and place. If a
coordinate takes the values 0 < v1 < v2 < ..., then ``|x - y|`` is the sum, over those values, of
the gap below v times ``([x >= v] - [y >= v])**2``. So the distance is a weighted *squared*
Euclidean distance between the indicators ``[x >= v]``, and an analysis of variance applies to them.

With ties, a coordinate may have as many values as there are rankings. So the indicators are never
written out. The rankings are sorted by each coordinate, and a sum over an indicator is then a
running total.
"""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from nx_ytree._memory import check_memory
from nx_ytree._remedies import Advice, Message
from nx_ytree.model.coded import code_array
from nx_ytree.model.explanation import Explanation
from nx_ytree.model.lengths import Scale, to_lengths
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.alignment import codes_of
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport.definitions import depth_of
from nx_ytree.transport.embedding import Embedding
from nx_ytree.transport.matrix import TransportMeasure
from nx_ytree.transport.shares import Grid
from nx_ytree.transport.subtrees import ColumnWeights, Details, Subtrees

Matrix = Any  # A NumPy array or a SciPy sparse array, with two axes.

CELLS_PER_BLOCK = 2**22  # Limits the memory of temporary arrays.
_MIN_COPIES = 16  # Sorting a coordinate takes about as much memory as the sums of so many groups.
_BYTES_PER_PLACE = 100  # For each ranking, in the tables from which its shares are found.
_DEPTH_HINT = Message("Give the footrule a ", Advice("depth", "--depth"), ".")


class Block(NamedTuple):
    """The indicators of some coordinates. Those of one coordinate are in order of falling value.

    The rankings ``members[starts[i]:starts[i + 1]]`` have exactly the value of indicator i. It is 1
    for them, and for those of the coordinate's earlier indicators.
    """

    members: NDArray[np.int32]
    starts: NDArray[np.int32]
    is_last: NDArray[np.bool_]  # Whether it is the last indicator of its coordinate.
    split: NDArray[np.int32]
    column: NDArray[np.int32]
    rates: FloatArray  # Its weight for each unit of its split's length.
    weights: FloatArray  # Its weight in the distance.

    def sums(self, table: Matrix) -> FloatArray:
        """Return the indicators times `table`, which has a row for each ranking."""
        cells = np.ones(len(self.members)), self.members, self.starts
        product = sparse.csr_array(cells, (len(self.weights), table.shape[0])) @ table
        sums: FloatArray = product if isinstance(product, np.ndarray) else product.toarray()
        # Each pass adds every coordinate's total so far to its next indicator.
        done = np.flatnonzero(np.roll(self.is_last, 1))
        while len(done := done[~self.is_last[done]] + 1):
            sums[done] += sums[done - 1]
        return sums


class Indicators:
    """The indicators of the distinct rankings among some rows of a profile.

    Attributes
    ----------
    kinds : array
        The number of each chosen row's distinct ranking. These are numbered in an order that
        depends only on the rankings, so that no result depends on the order of the rows.
    lengths : array
        The length of each split, in the unit that turns a block's `rates` into its `weights`.
    """

    def __init__(self, measure: TransportMeasure, profile: Coded, rows: IntArray) -> None:
        self.distinct, self.kinds = _sorted_distinct(measure, profile, rows)
        self.problem = problem = measure.problem(self.distinct)
        self.subtrees = Subtrees(problem.tree, problem.nodes)
        self._grid = grid = Grid(problem.splits, problem.last_place, problem.is_footrule)
        ones = np.broadcast_to(1.0, (len(self.subtrees), grid.width))
        template = self.distinct.take([0])
        shares = Embedding(measure, template, template.items, True, grid, False, ones)
        self._sparse_shares: Matrix = shares.of_profile(self.distinct) if shares.is_sparse else None
        if not shares.is_sparse:
            what = f"Comparing {len(self.distinct):,} rankings in {grid.places:,} places"
            check_memory(_BYTES_PER_PLACE * len(self.distinct) * grid.places, what, _DEPTH_HINT)

        self.columns = ColumnWeights.of(problem.tree, problem.metric, problem.universe, grid.places)
        largest = max(self.columns.values, default=0) or 1
        self._unit = self.columns.unit * largest
        scale = Scale("float", self._unit.denominator)
        lengths = [scale.number(length * self._unit.numerator) for length in grid.splits.lengths]
        self.lengths = np.array(lengths)
        self._by_column = np.array([value / largest for value in self.columns.values])

    def blocks(self, kinds: IntArray, groups: int) -> Iterator[Block]:
        """Yield the indicators of some of the distinct rankings, which are numbered again from 0.

        A block is small enough to have a sum for each of `groups` groups.
        """
        cells = CELLS_PER_BLOCK // max(groups, _MIN_COPIES)
        blocks = self._dense_blocks if self._sparse_shares is None else self._sparse_blocks
        return (block for block in blocks(kinds, cells) if len(block.weights))

    def _dense_blocks(self, kinds: IntArray, cells: int) -> Iterator[Block]:
        rankings, splits = self.problem.rankings[0][kinds], np.arange(len(self.subtrees))
        width = CELLS_PER_BLOCK // (len(kinds) * self.problem.item_count + 1) + 1
        for index, (numerators, sizes) in enumerate(self._grid.shares_by_columns(rankings, width)):
            columns, height = index * width + np.arange(len(sizes)), cells // (sizes.size + 1) + 1
            for top in splits[::height]:
                shares = (numerators[top : top + height] / sizes).reshape(-1, len(kinds))
                shares -= shares.min(axis=1, keepdims=True)  # This changes no distance.
                order = shares.argsort(axis=1)[:, ::-1]
                shares.sort(axis=1)
                is_positive = shares[:, ::-1] > 0
                coordinates = splits[top : top + height, None] * self._grid.width + columns
                coordinate = coordinates.repeat(is_positive.sum(axis=1))
                yield self._block(coordinate, shares[:, ::-1][is_positive], order[is_positive])

    def _sparse_blocks(self, kinds: IntArray, cells: int) -> Iterator[Block]:
        shares = self._sparse_shares[kinds].tocsc()
        firsts = np.unique(shares.indptr.searchsorted(np.arange(0, shares.nnz, cells), "right") - 1)
        for first, stop in pairwise([*firsts, shares.shape[1]]):
            part = shares[:, first:stop].tocoo()
            order = np.lexsort((-part.data, part.col))
            yield self._block(first + part.col[order], part.data[order], part.row[order])

    def _block(self, coordinate: IntArray, value: FloatArray, ranking: IntArray) -> Block:
        """Make a block from cells that are sorted by coordinate, and then by falling value."""
        is_last = np.diff(coordinate, append=-1) != 0
        gaps = np.where(is_last, value, -np.diff(value, append=0))
        ends = np.flatnonzero(is_last | (gaps > 0))
        split, column = np.divmod(coordinate[ends], self._grid.width or 1)
        rates = gaps[ends] * self._by_column[column]
        return Block(
            members=ranking.astype(np.int32),
            starts=np.append(0, ends + 1).astype(np.int32),
            is_last=is_last[ends],
            split=split.astype(np.int32),
            column=column.astype(np.int32),
            rates=rates,
            weights=rates * self.lengths[split],
        )

    def mean_places(self, table: Matrix) -> FloatArray:
        """Return each group's mean place for each subtree's items, as (subtrees, groups).

        `table` has each group's weight on each distinct ranking. Places are as in `explain`.
        """
        problem, [rankings] = self.problem, self.problem.rankings
        count = problem.item_count
        open_cutoff = problem.longest if problem.item_set.is_open else count
        cutoff = min(depth_of(problem.metric) or open_cutoff, count)

        def mean_place(start: IntArray, size: IntArray) -> FloatArray:
            """Return the mean of the `size` places after `start`, with none beyond `cutoff` + 1."""
            first_lead = (cutoff - start).clip(0)  # How far the first is ahead of `cutoff` + 1.
            within = np.minimum(first_lead, size)
            return np.asarray(cutoff + 1 - within * (first_lead - (within - 1) / 2) / size.clip(1))

        entries, unranked = (
            rankings.entries(),
            mean_place(rankings.lengths, count - rankings.lengths),
        )
        extra = mean_place(entries.group_start, entries.group_size) - unranked[entries.row]
        listed = sparse.csr_array((extra, (entries.row, entries.code)), (len(rankings), count))
        totals = (table @ listed).toarray().T + table @ unranked
        sums: FloatArray = np.reshape(
            self.subtrees.sums(totals / table.sum(axis=1)), (-1, table.shape[0])
        )
        sums /= np.array(self.subtrees.sums([1] * count))[:, None]
        return sums

    def explanation(
        self, by_split: FloatArray, by_column: FloatArray, details: Details
    ) -> Explanation[Hashable]:
        """Explain a sum of terms, given with the `rates` by split and the `weights` by column."""
        rates, scale = to_lengths(by_split.tolist())
        unit = self._unit / scale.denominator
        return self.subtrees.from_rates(
            [rate * unit.numerator for rate in rates],
            Scale("float", unit.denominator),
            self.columns.places(list(map(Fraction, by_column.tolist())), "float"),
            details,
        )


def _sorted_distinct(
    measure: TransportMeasure, profile: Coded, rows: IntArray
) -> tuple[Coded, IntArray]:
    """Return the sorted distinct rankings among `rows`, and the index of each of those rows.

    Their items are in the tree's preorder.
    """
    merged, ids = profile.merged()
    problem = measure.problem(merged)
    items = [problem.tree.labels[node] for node in sorted(problem.nodes)]
    codes = code_array(len(items), problem.splits.tree_order[codes_of(merged)].tolist())
    merged = attrs.evolve(merged, items=items, codes=codes)
    keys = [key if isinstance(key, tuple) else (b"", key) for key in merged.row_keys()]
    chosen = np.frombuffer(ids, np.int64)[rows]
    order = sorted(np.unique(chosen).tolist(), key=keys.__getitem__)
    number = np.empty(len(merged), np.int64)
    number[order] = np.arange(len(order))
    return merged.take(order), number[chosen]
