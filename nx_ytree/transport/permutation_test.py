"""The null distribution of the variation between groups, by shuffling rankings among the voters.

Each voter keeps a group, a stratum and a sample weight, and gets the ranking of a random voter of
the same stratum. A permutation is then a table of distinct rankings by groups. A few tables side by
side are a *panel*, which is multiplied by the `indicators` at once.
"""

import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy import sparse

from nx_ytree import _routes
from nx_ytree._jit.entry_point import entry_point
from nx_ytree._memory import check_memory
from nx_ytree._remedies import Message, Option
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.transport.indicators import Block, Indicators, Matrix
from nx_ytree.transport.variation import (
    ROUNDING,
    Variation,
    Voters,
    deviations,
    squared_deviations,
)

# Estimates of the work for one permutation, in nanoseconds.
_WORK_PER_VOTER = 25
_WORK_PER_CELL = 4  # For each group and ranking, in a dense table.
_WORK_PER_SUM = 10  # For each group and indicator, in NumPy.
_DENSE_WORK_PER_PRODUCT, _SPARSE_WORK_PER_PRODUCT = 0.25, 3.0

_BYTES_PER_VOTER, _BYTES_PER_MEMBER, _BYTES_PER_INDICATOR = 64, 4, 29
# A dense panel should fit the cache. A narrow one has more overhead, and a wide one delays Ctrl-C.
_PANEL_CELLS, _MIN_PANEL_WIDTH, _MAX_PANEL_WIDTH = 2**16, 48, 512
_TIE_TOLERANCE = 1e-9  # Statistics that are this close, in standard deviations, count as equal.

NO_TEST_HINT = Message("For R² and the explanation alone, pass ", Option("permutations", 0), ".")


def work_per_permutation(observed: Variation) -> float:
    return _WORK_PER_VOTER * float(observed.voters.copies.sum()) + min(_table_work(observed))


def _table_work(observed: Variation) -> tuple[float, float]:
    """Estimate the time for one table if it is dense and compiled, and if it is sparse."""
    groups, kinds = len(observed.spreads), len(np.unique(observed.voters.kind))
    members, indicators = observed.member_count, observed.indicator_count
    dense = groups * (_WORK_PER_CELL * kinds + _DENSE_WORK_PER_PRODUCT * (members + indicators))
    products = float(observed.voters.copies.sum()) * members / kinds
    return dense, _SPARSE_WORK_PER_PRODUCT * products + _WORK_PER_SUM * groups * indicators


def permuted(
    indicators: Indicators,
    observed: Variation,
    count: int,
    rng: np.random.Generator,
    advance: Callable[[float], None],
) -> Iterator[FloatArray]:
    """Yield the parts of T - W for `count` permutations, as arrays of (splits, some, groups).

    `advance` is called with each amount of progress, in permutations.
    """
    kinds, sizes = np.unique(observed.voters.kind), observed.voters.sizes
    groups, splits = len(sizes), len(indicators.subtrees)
    if not observed.indicator_count:  # The rankings are all alike, so shuffling changes nothing.
        advance(count)
        yield np.zeros((splits, count, groups))
        return
    dense_work, sparse_work = _table_work(observed)
    is_dense = dense_work <= sparse_work  # With many small groups, most cells of a table are empty.
    numpy_work = dense_work + _WORK_PER_SUM * groups * observed.indicator_count
    is_compiled = is_dense and _routes.is_worth_compiling("permutations", int(count * numpy_work))
    # Two groups deviate in opposite directions, in a fixed ratio. So the smaller one can give both.
    summed = np.argsort(sizes)[:1] if is_compiled and groups == 2 else np.arange(groups)
    factors = sizes[summed] * (sizes[summed] / sizes)
    width = _MAX_PANEL_WIDTH
    if is_dense:
        width = min(max(_PANEL_CELLS // len(kinds), _MIN_PANEL_WIDTH), width)
    panels = _panels(observed.voters, count, math.ceil(width / len(summed)), rng, is_dense)
    if is_compiled:
        panels = (_centred(panel, sizes, summed) for panel in panels)

    # Every panel must meet every block. Keep whichever take less memory, and stream the others.
    panel_bytes = 8 * count * len(summed) * (len(kinds) + splits)
    block_bytes = _BYTES_PER_MEMBER * observed.member_count
    block_bytes += _BYTES_PER_INDICATOR * observed.indicator_count
    check_memory(min(panel_bytes, block_bytes), f"Testing {len(kinds):,} rankings", NO_TEST_HINT)
    blocks: Iterable[Block] = indicators.blocks(kinds, groups)
    batches: Iterable[list[Matrix]]
    if panel_bytes < block_bytes:
        batches = [list(panels)]
    else:
        batches, blocks = ([panel] for panel in panels), list(blocks)

    for batch in batches:
        totals = [np.zeros((splits, panel.shape[1])) for panel in batch]
        for block in blocks:
            for panel, total in zip(batch, totals, strict=True):
                if is_compiled:
                    add_squares(block, panel, total)
                else:
                    _add_squares_in_numpy(block, panel, sizes, total)
                share = len(block.weights) / observed.indicator_count
                advance(share * panel.shape[1] / len(summed))
        yield from (total.reshape(splits, -1, len(summed)) * factors for total in totals)


def _panels(
    voters: Voters, count: int, step: int, rng: np.random.Generator, is_dense: bool
) -> Iterator[Matrix]:
    """Yield the tables of `count` permutations, in panels of shape (kinds, step * groups)."""
    total = int(voters.copies.sum())
    check_memory(_BYTES_PER_VOTER * total, f"Shuffling {total:,} voters", NO_TEST_HINT)
    entry, strata = _by_size_of_stratum(voters)
    kind = np.unique(voters.kind, return_inverse=True)[1][entry]
    group, weight = voters.group[entry], voters.weight[entry]
    groups, kinds = int(group.max()) + 1, int(kind.max()) + 1

    def next_table() -> Matrix:
        for start, stop, size in strata:
            part = kind[start:stop].reshape(-1, size)
            rng.permuted(part, axis=1, out=part)
        if not is_dense:
            return sparse.coo_array((weight, (kind.copy(), group)), (kinds, groups))
        return np.bincount(kind * groups + group, weight, kinds * groups).reshape(kinds, groups)

    for start in range(0, count, step):
        tables = [next_table() for _ in range(min(step, count - start))]
        yield np.hstack(tables) if is_dense else sparse.hstack(tables, format="csr")


def _centred(panel: FloatArray, sizes: FloatArray, groups: IntArray) -> FloatArray:
    """Return what each ranking adds to the deviations of some groups from the overall mean."""
    centred = deviations(panel.reshape(-1, len(sizes)), sizes)
    return centred.take(groups, axis=1).reshape(len(panel), -1)


def _add_squares_in_numpy(
    block: Block, panel: Matrix, sizes: FloatArray, totals: FloatArray
) -> None:
    """The same as `add_squares`, for a panel that is not centred, and may be sparse."""
    squares = squared_deviations(block.sums(panel).reshape(-1, len(sizes)), sizes)
    cells = block.weights, block.split, np.arange(len(block.split) + 1)
    by_split = sparse.csc_array(cells, (len(totals), len(block.split)))
    totals += np.asarray(by_split @ squares.reshape(-1, panel.shape[1]))


@entry_point
def add_squares(block: Block, panel: FloatArray, totals: FloatArray) -> None:
    """Add each indicator's weighted squared deviations to its split's row of `totals`."""
    running = np.zeros(panel.shape[1])
    for i in range(len(block.weights)):
        for member in range(block.starts[i], block.starts[i + 1] - 1):
            kind = block.members[member]
            for j in range(len(running)):
                running[j] += panel[kind, j]
        # The last member shares a loop with the squares, since it is often the only one.
        kind, split, weight = (
            block.members[block.starts[i + 1] - 1],
            block.split[i],
            block.weights[i],
        )
        carried = 0.0 if block.is_last[i] else 1.0
        for j in range(len(running)):
            deviation = running[j] + panel[kind, j]
            square = deviation * deviation
            totals[split, j] += weight * square if square > ROUNDING**2 else 0.0
            running[j] = carried * deviation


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
