"""The null distribution of the variation between groups, by shuffling rankings among the voters.

Each voter keeps a group, a stratum and a sample weight, and gets the ranking of a random voter of
the same stratum. A permutation is then a table of groups by distinct rankings, and a batch of
permutations is one product of such tables with the `indicators`.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from nx_ytree._memory import check_memory
from nx_ytree._remedies import Message, Option
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.transport.cityblock import FLOAT32_EXACT_LIMIT
from nx_ytree.transport.indicators import CELLS_PER_BLOCK, Matrix, weighted_sums
from nx_ytree.transport.variation import Components, Voters

# Estimates of the work for one permutation, in nanoseconds.
_WORK_PER_VOTER = 25
_WORK_PER_SUM = 15  # For each group and indicator.
_DENSE_WORK_PER_PRODUCT, _SPARSE_WORK_PER_PRODUCT = 0.04, 1.0
_BYTES_PER_VOTER = 64
_TIE_TOLERANCE = 1e-9  # Statistics that are this close, in standard deviations, count as equal.

NO_TEST_HINT = Message("For R² and the explanation alone, pass ", Option("permutations", 0), ".")


def work_per_permutation(voters: Voters, row_work: float, indicators: int) -> float:
    """Estimate the time. `row_work` is that of a product with one ranking's indicators."""
    groups, kinds, count = voters.group.max() + 1, voters.kind.max() + 1, voters.copies.sum()
    products = min(groups * kinds, count * _SPARSE_WORK_PER_PRODUCT / _DENSE_WORK_PER_PRODUCT)
    return float(
        _WORK_PER_VOTER * count + products * row_work + _WORK_PER_SUM * groups * indicators
    )


def work_per_row(blocks: Sequence[Matrix]) -> float:
    if not isinstance(blocks[0], np.ndarray):
        return float(_SPARSE_WORK_PER_PRODUCT * blocks[0].nnz / blocks[0].shape[0])
    return float(_DENSE_WORK_PER_PRODUCT * blocks[0].shape[1])


def permuted(
    voters: Voters,
    blocks: Sequence[Matrix],
    count: int,
    rng: np.random.Generator,
    advance: Callable[[int], None],
) -> Iterator[Components]:
    """Yield the components of `count` permutations in batches, and call `advance` after each."""
    total = int(voters.copies.sum())
    check_memory(_BYTES_PER_VOTER * total, f"Shuffling {total:,} voters", NO_TEST_HINT)
    entry, strata = _by_size_of_stratum(voters)
    groups, kinds = int(voters.group.max()) + 1, int(voters.kind.max()) + 1
    sizes = np.bincount(voters.group, voters.weight * voters.copies).astype(float)
    kind, group = voters.kind[entry], voters.group[entry]
    is_weighted = bool((voters.weight != 1).any())
    dtype = np.float64 if is_weighted or total >= FLOAT32_EXACT_LIMIT else np.float32
    weight, first_cell = voters.weight[entry].astype(dtype), group * kinds
    # With many small groups, most cells of a table are empty.
    is_dense = groups * kinds * _DENSE_WORK_PER_PRODUCT <= total * _SPARSE_WORK_PER_PRODUCT

    def next_table() -> Matrix:
        for start, stop, size in strata:
            part = kind[start:stop].reshape(-1, size)
            rng.permuted(part, axis=1, out=part)
        if not is_dense:
            return sparse.coo_array((weight, (group, kind.copy())), (groups, kinds))
        cells = np.bincount(first_cell + kind, weight if is_weighted else None, groups * kinds)
        return cells.astype(dtype).reshape(groups, kinds)

    cells = max(groups * kinds if is_dense else total, groups * blocks[0].shape[1])
    step = CELLS_PER_BLOCK // cells + 1
    for start in range(0, count, step):
        tables = [next_table() for _ in range(min(step, count - start))]
        stacked = np.vstack(tables) if is_dense else sparse.vstack(tables, format="csc")
        yield Components(sizes, weighted_sums(stacked, blocks).reshape(len(tables), groups, -1))
        advance(len(tables))


def adjusted_p_values(statistics: FloatArray, requested: int) -> list[float]:
    """Return a p-value for each column, from its observed value in row 0 and its permuted values.

    Each observed value is compared with the largest of each row (Westfall and Young's max-T), after
    the columns are standardized. If there are fewer permutations than were `requested`, a Pearson
    type III distribution is fitted to those maxima by its moments.
    """
    largest = statistics.max(axis=0)
    statistics = statistics / np.where(largest > 0, largest, 1)  # Their squares must fit a float.
    mean, deviation = statistics.mean(axis=0), statistics.std(axis=0)
    varies = deviation > _TIE_TOLERANCE * mean
    p_values = np.ones(len(mean))
    if varies.any():
        scores = (statistics[:, varies] - mean[varies]) / deviation[varies]
        observed, maxima = scores[0] - _TIE_TOLERANCE, np.sort(scores[1:].max(axis=1))
        p_values[varies] = (len(scores) - maxima.searchsorted(observed)) / len(scores)
        if len(maxima) < requested and maxima.std() > _TIE_TOLERANCE:
            from scipy import stats  # This is slow to import.

            null = stats.pearson3(max(stats.skew(maxima), 0), maxima.mean(), maxima.std(ddof=1))
            p_values[varies] = np.maximum(null.sf(observed), 1 / (requested + 1))
    return list(map(float, p_values))


def _by_size_of_stratum(voters: Voters) -> tuple[IntArray, list[tuple[int, int, int]]]:
    """Return each voter's entry, and `(start, stop, size)` for each run of equally large strata.

    One call can shuffle all the strata of a run, so thousands of matched pairs cost no more.
    """
    copies = voters.copies.astype(np.int64)
    size = np.bincount(voters.stratum, copies).astype(np.int64)[voters.stratum]
    entry = np.argsort(size, kind="stable")
    entry = entry.repeat(copies[entry])
    sizes, starts, counts = np.unique(size[entry], return_index=True, return_counts=True)
    return entry, list(
        zip(starts.tolist(), (starts + counts).tolist(), sizes.tolist(), strict=True)
    )
