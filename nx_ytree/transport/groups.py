"""Computes `compare_groups`: the components of the variation, their tests, and the result."""

from collections.abc import Callable, Hashable, Sequence
from itertools import combinations
from typing import Any

import attrs
import numpy as np
from scipy import sparse

from nx_ytree._memory import check_memory
from nx_ytree._messages import warn
from nx_ytree.exceptions import RankingError
from nx_ytree.model.group_comparison import GroupComparison, GroupRow, PairRow
from nx_ytree.model.row_values import NO_GROUP, Grouping, RowWeights
from nx_ytree.model.types import FloatArray, IntArray, Progress
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport import permutation_test
from nx_ytree.transport.indicators import Indicators, Matrix
from nx_ytree.transport.matrix import TransportMeasure
from nx_ytree.transport.variation import Components, Voters, encode_voters

_MAX_WORK = 120e9  # In nanoseconds, at effort 1. Beyond it, the null distribution is fitted.
_MIN_PERMUTATIONS = 99  # Fewer give too rough an estimate of the skewness.
_BYTES_PER_SUM = 40  # For each group and indicator, with the temporary arrays.

_Pair = tuple[int, int]


@attrs.frozen
class Design:
    """The options of the permutation tests."""

    permutations: int
    pairwise: bool
    seed: int
    effort: float
    progress: Progress | None


@attrs.frozen
class _Tests:
    """The p-values, and the number of permutations that they are from."""

    permutations: int
    overall: float | None
    groups: Sequence[float | None]
    splits: Sequence[float | None]
    pairs: Sequence[float | None]


def compare(
    measure: TransportMeasure,
    profile: Coded,
    by: Grouping,
    strata: Grouping | None,
    weights: RowWeights,
    design: Design,
) -> GroupComparison[Hashable]:
    rows, group, stratum = _grouped_rows(profile, by, strata, weights)
    present, group = np.unique(group, return_inverse=True)
    names = [by.names[index] for index in present]
    if len(names) < 2:
        raise RankingError(f"Comparing needs voters in two groups or more, not in {len(names)}.")
    indicators, voters = encode_voters(measure, profile, weights, rows, group, stratum)
    sizes = [int(size) for size in np.bincount(voters.group, voters.copies)]
    _check_design(voters, sizes, indicators)

    table = voters.table(len(indicators.distinct))
    blocks = list(indicators.blocks()) if design.permutations else None
    observed = Components.of(table, blocks or indicators.blocks())
    pairs = list(combinations(range(len(names)), 2)) if design.pairwise else []
    if blocks:
        tests = _run_tests(indicators, blocks, voters, observed, pairs, design)
    else:
        none = [None] * max(len(names), len(indicators.subtrees), len(pairs))
        tests = _Tests(0, None, none, none, none)

    total, r_squared, statistic = observed.test(indicators.weights, sum(sizes))
    between, spreads = observed.between_terms(), observed.spread_terms() @ indicators.weights
    shares = observed.against_the_rest(between @ indicators.weights) / (total or 1)
    places = indicators.mean_places(table)
    shifts = (places @ observed.sizes / observed.sizes.sum())[:, None] - places

    def details(split: int) -> dict[str, Any]:
        by_group = dict(zip(names, shifts[split].tolist(), strict=True))
        return {"shifts": by_group, "p_value": tests.splits[split]}

    def pair_row(pair: _Pair, p_value: float | None) -> PairRow:
        count = sum(sizes[index] for index in pair)
        _, r_squared, statistic = observed.of_groups(pair).test(indicators.weights, count)
        return PairRow(names[pair[0]], names[pair[1]], r_squared, statistic, p_value)

    # Scale the weights to a mean of 1, so that T - W does not depend on their unit.
    terms = between.sum(axis=0) * (sum(sizes) / observed.sizes.sum())
    explanation = indicators.explanation(terms, details)
    return GroupComparison(
        r_squared=r_squared,
        statistic=statistic,
        p_value=tests.overall,
        explanation=attrs.evolve(explanation, group_sizes=tuple(zip(names, sizes, strict=True))),
        groups=tuple(map(GroupRow, names, sizes, spreads.tolist(), shares.tolist(), tests.groups)),
        pairs=tuple(map(pair_row, pairs, tests.pairs)),
        permutations=tests.permutations,
        p_values_are_fitted=tests.permutations < design.permutations,
    )


def _grouped_rows(
    profile: Coded, by: Grouping, strata: Grouping | None, weights: RowWeights
) -> tuple[IntArray, IntArray, IntArray]:
    """Return the rows that have a weight, a group and a stratum, and those groups and strata."""
    group = np.array(by.of_row, np.int64)
    stratum = 0 * group if strata is None else np.array(strata.of_row, np.int64)
    is_kept = np.array(list(map(bool, weights.numerators)), bool)
    for name, values in (("group", group), ("stratum", stratum)):
        missing = np.flatnonzero(is_kept & (values == NO_GROUP)).tolist()
        if count := sum(profile.counts[row] for row in missing):
            subject = "1 voter has" if count == 1 else f"{count:,} voters have"
            warn(f"{subject} no {name}, and {'was' if count == 1 else 'were'} left out.")
        is_kept[missing] = False
    return np.flatnonzero(is_kept), group[is_kept], stratum[is_kept]


def _check_design(voters: Voters, sizes: Sequence[int], indicators: Indicators) -> None:
    if max(sizes) == 1:
        raise RankingError(
            "Every group has only one voter, so there is no variation within groups to compare "
            "with. Group the voters by something that several of them share."
        )
    if not np.any((np.diff(voters.stratum) == 0) & (np.diff(voters.group) != 0)):
        raise RankingError(
            "No stratum has voters of two groups, so shuffling within the strata changes nothing. "
            "Use strata that cut across the groups."
        )
    size = _BYTES_PER_SUM * len(sizes) * len(indicators.weights)
    hint = "Use fewer groups, or give the footrule a depth."
    check_memory(size, f"Comparing {len(sizes):,} groups", hint)


def _run_tests(
    indicators: Indicators,
    blocks: Sequence[Matrix],
    voters: Voters,
    observed: Components,
    pairs: Sequence[_Pair],
    design: Design,
) -> _Tests:
    """Test all the groups together, and then each pair with shuffles of its own voters only."""
    weights, splits = indicators.weights, len(indicators.subtrees)
    row_work = permutation_test.work_per_row(blocks)
    work = permutation_test.work_per_permutation(voters, row_work, len(weights)) + sum(
        permutation_test.work_per_permutation(voters.of_groups(pair)[0], row_work, len(weights))
        for pair in pairs
    )
    count = int(min(design.permutations, max(design.effort * _MAX_WORK / work, _MIN_PERMUTATIONS)))
    size = 3 * 8 * count * (splits + len(observed.sizes) + len(pairs))
    check_memory(size, f"Keeping {count:,} permutations", permutation_test.NO_TEST_HINT)
    rng, done = np.random.default_rng(design.seed), 0

    def advance(permutations: int) -> None:
        nonlocal done
        done += permutations
        if design.progress is not None:
            design.progress(done, count * (1 + len(pairs)))

    def statistics(
        voters: Voters,
        blocks: Sequence[Matrix],
        observed: Components,
        of_batch: Callable[[Components], FloatArray],
    ) -> FloatArray:
        """Return the observed statistics in row 0, and a row for each permutation."""
        first = of_batch(Components(observed.sizes, observed.sums[None]))
        batches = permutation_test.permuted(voters, blocks, count, rng, advance)
        return np.concatenate([first, *map(of_batch, batches)])

    cells = weights, (np.arange(len(weights)), indicators.split)
    weights_by_split = sparse.csc_array(cells, (len(weights), splits))

    def by_group_and_split(batch: Components) -> FloatArray:
        terms = batch.between_terms()
        return np.hstack([terms @ weights, terms.sum(axis=1) @ weights_by_split])

    def overall(batch: Components) -> FloatArray:
        return np.asarray(batch.between_terms().sum(axis=1) @ weights[:, None])

    table = statistics(voters, blocks, observed, by_group_and_split)
    by_group, by_split = np.hsplit(table, [len(observed.sizes)])
    by_pair = [np.empty((count + 1, 0))]
    for pair in pairs:
        chosen, kinds = voters.of_groups(pair)
        by_pair.append(statistics(chosen, _rows(blocks, kinds), observed.of_groups(pair), overall))
    [p_value], *families = (
        permutation_test.adjusted_p_values(family, design.permutations)
        for family in (by_group.sum(axis=1, keepdims=True), by_group, by_split, np.hstack(by_pair))
    )
    return _Tests(count, p_value, *families)


def _rows(blocks: Sequence[Matrix], rows: IntArray) -> list[Matrix]:
    """Return some rows of a matrix that is held in blocks. All but the last are equally high."""
    block, row = np.divmod(rows, blocks[0].shape[0])
    return [blocks[index][row[block == index]] for index in np.unique(block)]
