"""Rankings as vectors of 0s and 1s, so that sums over all pairs of voters need no matrix.

A distance is a weighted sum of ``|x - y|`` over coordinates, one for each split and place. If a
coordinate takes the values 0 < v1 < v2 < ..., then ``|x - y|`` is the sum, over those values, of
the gap below v times ``([x >= v] - [y >= v])**2``. So the distance is a weighted *squared*
Euclidean distance between the indicators ``[x >= v]``, and an analysis of variance applies to them.
"""

from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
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
_BYTES_PER_DENSE_COORDINATE = 150  # Its indicators, and the temporary arrays that find them.
_DEPTH_HINT = Message("Give the footrule a ", Advice("depth", "--depth"), ".")


class Indicators:
    """The indicators of the distinct rankings among some rows of a profile.

    Attributes
    ----------
    kinds : array
        The number of each chosen row's distinct ranking. These are numbered in an order that
        depends only on the rankings, so that no result depends on the order of the rows.
    weights : array
        Each indicator's weight in the distance.
    split : array
        Each indicator's split, in increasing order.
    """

    def __init__(self, measure: TransportMeasure, profile: Coded, rows: IntArray) -> None:
        self.distinct, self.kinds = _sorted_distinct(measure, profile, rows)
        self.problem = problem = measure.problem(self.distinct)
        self.subtrees = Subtrees(problem.tree, problem.nodes)
        grid = Grid(problem.splits, problem.last_place, problem.is_footrule)
        ones = np.broadcast_to(1.0, (len(self.subtrees), grid.width))
        template = self.distinct.take([0])
        self._shares = Embedding(measure, template, template.items, True, grid, False, ones)
        if not self.is_sparse:
            what = f"Comparing {len(self.subtrees):,} subtrees in {grid.places:,} places"
            check_memory(_BYTES_PER_DENSE_COORDINATE * ones.size, what, _DEPTH_HINT)

        # A complex number holds a coordinate and a value, and sorts in that order.
        levels = np.empty(0, complex)
        for vectors in self._vectors(ones.size):
            levels = np.union1d(levels, _levels(vectors))
        self._coordinate, self._threshold = levels.real.astype(np.int64), levels.imag.copy()
        is_lowest = np.diff(self._coordinate, prepend=-1) > 0
        gaps = np.where(is_lowest, self._threshold, np.diff(self._threshold, prepend=0))
        self.split, self._column = np.divmod(self._coordinate, grid.width or 1)

        self._columns = ColumnWeights.of(
            problem.tree, problem.metric, problem.universe, grid.places
        )
        largest = max(self._columns.values, default=0) or 1
        self._unit = self._columns.unit * largest
        scale = Scale("float", self._unit.denominator)
        lengths = [scale.number(length * self._unit.numerator) for length in grid.splits.lengths]
        by_column = np.array([value / largest for value in self._columns.values])
        self._rates = gaps * by_column[self._column]
        self.weights: FloatArray = self._rates * np.array(lengths)[self.split]

    @property
    def is_sparse(self) -> bool:
        return self._shares.is_sparse

    def blocks(self) -> Iterator[Matrix]:
        """Yield the boolean matrix of shape (distinct rankings, indicators), in blocks of rows."""
        for vectors in self._vectors(max(len(self.weights), self._shares.width)):
            if self.is_sparse:
                block = vectors[:, self._coordinate]
                block.data = block.data >= self._threshold[block.indices]
                block.eliminate_zeros()
                yield block
            else:
                yield vectors.take(self._coordinate, axis=1) >= self._threshold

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

    def explanation(self, terms: FloatArray, details: Details) -> Explanation[Hashable]:
        """Split the sum of `terms * weights`, where `terms` has a value for each indicator."""
        by_split = np.bincount(self.split, terms * self._rates, len(self.subtrees))
        rates, scale = to_lengths(by_split.astype(float).tolist())
        unit = self._unit / scale.denominator
        by_column = np.bincount(self._column, terms * self.weights, len(self._columns.values))
        return self.subtrees.from_rates(
            [rate * unit.numerator for rate in rates],
            Scale("float", unit.denominator),
            self._columns.places(list(map(Fraction, by_column.tolist())), "float"),
            details,
        )

    def _vectors(self, width: int) -> Iterator[Matrix]:
        rows = range(len(self.distinct))
        step = len(rows) if self.is_sparse else CELLS_PER_BLOCK // (width + 1) + 1
        for start in rows[::step]:
            yield self._shares.of_profile(self.distinct.take(rows[start : start + step]))


def weighted_sums(table: Matrix, blocks: Iterable[Matrix]) -> FloatArray:
    """Return the product of `table`, which has a column for each ranking, and the indicators."""
    sums: Any = 0
    start = 0
    for block in blocks:
        product = table[:, start : start + block.shape[0]] @ block.astype(table.dtype)
        sums += product if isinstance(product, np.ndarray) else product.toarray()
        start += block.shape[0]
    return np.asarray(sums, float)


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


def _levels(vectors: Matrix) -> Matrix:
    """Return ``coordinate + 1j * value`` for each positive value that a coordinate takes."""
    if not sparse.issparse(vectors):
        vectors = np.sort(vectors, axis=0)
        vectors[1:][vectors[1:] == vectors[:-1]] = 0
    cells = sparse.coo_array(vectors)
    return (cells.col + 1j * cells.data)[cells.data > 0]
