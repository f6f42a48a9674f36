"""Computes `compare_groups`: the components of the variation, their tests, and the result."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations
from typing import Any

import attrs
import numpy as np

from nx_ytree._memory import check_memory
from nx_ytree._messages import warn
from nx_ytree.exceptions import RankingError
from nx_ytree.model.group_comparison import GroupComparison, GroupRow, PairRow
from nx_ytree.model.row_values import NO_GROUP, Grouping, RowWeights
from nx_ytree.model.types import FloatArray, IntArray, Progress
from nx_ytree.pairwise.measure import Coded
from nx_ytree.transport import permutation_test
from nx_ytree.transport.indicators import Indicators
from nx_ytree.transport.matrix import TransportMeasure
from nx_ytree.transport.variation import Variation, Voters, encode_voters

_MAX_WORK = 120e9  # In nanoseconds, at effort 1. Beyond it, the null distribution is fitted.
_MIN_PERMUTATIONS = 99  # Fewer give too rough an estimate of the skewness.
_BYTES_PER_SUM = 40  # For each group and item, with the temporary arrays.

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

    observed = Variation.of(indicators, voters)
    pairs = list(combinations(range(len(names)), 2)) if design.pairwise else []
    by_pair = [Variation.of(indicators, voters.of_groups(pair)) for pair in pairs]
    if design.permutations:
        tests = _run_tests(indicators, observed, by_pair, design)
    else:
        none = [None] * max(len(names), len(indicators.subtrees), len(pairs))
        tests = _Tests(0, None, none, none, none)

    total, r_squared, statistic = observed.test()
    spreads, shares = observed.spreads, observed.against_the_rest() / (total or 1)
    places = indicators.mean_places(voters.table(len(indicators.distinct)))
    shifts = (places @ voters.sizes / voters.sizes.sum())[:, None] - places

    def details(split: int) -> dict[str, Any]:
        by_group = dict(zip(names, shifts[split].tolist(), strict=True))
        return {"shifts": by_group, "p_value": tests.splits[split]}

    def pair_row(pair: _Pair, variation: Variation, p_value: float | None) -> PairRow:
        _, r_squared, statistic = variation.test()
        return PairRow(names[pair[0]], names[pair[1]], r_squared, statistic, p_value)

    # Scale the weights to a mean of 1, so that T - W does not depend on their unit.
    scale = sum(sizes) / voters.sizes.sum()
    explanation = indicators.explanation(
        observed.by_split * scale, observed.by_column * scale, details
    )
    return GroupComparison(
        r_squared=r_squared,
        statistic=statistic,
        p_value=tests.overall,
        explanation=attrs.evolve(explanation, group_sizes=tuple(zip(names, sizes, strict=True))),
        groups=tuple(map(GroupRow, names, sizes, spreads.tolist(), shares.tolist(), tests.groups)),
        pairs=tuple(map(pair_row, pairs, by_pair, tests.pairs)),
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
    size = _BYTES_PER_SUM * len(sizes) * indicators.problem.item_count
    check_memory(size, f"Comparing {len(sizes):,} groups", "Use fewer groups.")


def _run_tests(
    indicators: Indicators, observed: Variation, pairs: Sequence[Variation], design: Design
) -> _Tests:
    """Test all the groups together, and then each pair with shuffles of its own voters only."""
    work = sum(map(permutation_test.work_per_permutation, [observed, *pairs]))
    count = int(min(design.permutations, max(design.effort * _MAX_WORK / work, _MIN_PERMUTATIONS)))
    size = 3 * 8 * count * (len(indicators.subtrees) + len(observed.between) + len(pairs))
    check_memory(size, f"Keeping {count:,} permutations", permutation_test.NO_TEST_HINT)
    rng, done = np.random.default_rng(design.seed), 0.0

    def advance(permutations: float) -> None:
        nonlocal done
        done += permutations
        if design.progress is not None:
            design.progress(round(done), count * (1 + len(pairs)))

    def permuted(variation: Variation) -> Iterator[FloatArray]:
        return permutation_test.permuted(indicators, variation, count, rng, advance)

    # Each family of statistics has the observed values in row 0, and a row for each permutation.
    groups, splits = [observed.between[None]], [(observed.by_split * indicators.lengths)[None]]
    for parts in permuted(observed):
        groups.append(parts.sum(axis=0))
        splits.append(parts.sum(axis=2).T)
    by_group, by_pair = np.vstack(groups), np.empty((count + 1, len(pairs)))
    for column, pair in zip(by_pair.T, pairs, strict=True):
        column[0] = pair.between.sum()
        column[1:] = np.hstack([parts.sum(axis=(0, 2)) for parts in permuted(pair)])
    [p_value], *families = (
        permutation_test.adjusted_p_values(family, design.permutations)
        for family in (by_group.sum(axis=1, keepdims=True), by_group, np.vstack(splits), by_pair)
    )
    return _Tests(count, p_value, *families)
