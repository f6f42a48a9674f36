"""`GroupComparison`: whether groups of voters rank differently, and where."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Generic, NamedTuple

import attrs

from nx_ytree._text_tables import aligned
from nx_ytree.model.explanation import PRINTED_ROWS, Explanation, explanation_lines, p_text, rounded
from nx_ytree.model.types import Node

__all__ = ["GroupComparison"]

_PRINTED_GROUPS = 30


class GroupRow(NamedTuple):
    """One group against all the others. `GroupComparison` describes the fields."""

    group: Hashable
    size: int
    spread: float
    r_squared: float
    p_value: float | None


class PairRow(NamedTuple):
    """Two groups against each other. `GroupComparison` describes the fields."""

    first: Hashable
    second: Hashable
    r_squared: float
    statistic: float
    p_value: float | None


@attrs.frozen(kw_only=True, repr=False)
class GroupComparison(Generic[Node]):
    """The result of `compare_groups`. It prints as a summary with tables.

    Attributes
    ----------
    r_squared : float
        The share of the voters' variation that lies between the groups, from 0 to 1.
    statistic : float
        The F ratio, which is near 1 if the groups do not differ.
    p_value : float or None
        The permutation test of whether any groups differ. With ``permutations=0``, all p-values
        are None.
    explanation : Explanation
        The variation between the groups, by subtree, with each group's shift in places.
    groups : tuple of named tuples
        For each ``group``: its ``size`` in voters; its ``spread``, which is its `diversity`; and
        its ``r_squared`` and ``p_value`` against all the other voters. The p-value is adjusted for
        the number of groups. ``pd.DataFrame(result.groups)`` makes a frame.
    pairs : tuple of named tuples
        With ``pairwise=True``, for each ``first`` and ``second`` group: their ``r_squared``,
        ``statistic`` and ``p_value``. The p-value is adjusted for the number of pairs.
    is_ordered : bool
        Whether the groups are in the order of their declared categories. If not, they are sorted.
    permutations : int
        The number of permutations that were run.
    p_values_are_fitted : bool
        True if the requested permutations would have taken too long. Fewer were then run, and the
        p-values are estimates from a distribution with the same mean, variance and skewness.
    """

    r_squared: float
    statistic: float
    p_value: float | None
    explanation: Explanation[Node]
    groups: tuple[GroupRow, ...]
    pairs: tuple[PairRow, ...] = ()
    is_ordered: bool = False
    permutations: int = 0
    p_values_are_fitted: bool = False

    def __repr__(self) -> str:
        return "\n".join(comparison_lines(self, PRINTED_ROWS, _PRINTED_GROUPS))


def headline(result: GroupComparison[Node]) -> str:
    """The sizes and the test, in one line."""
    voters = sum(row.size for row in result.groups)
    text = f"{len(result.groups):,} groups, {voters:,} voters: R² = {rounded(result.r_squared)}"
    text += f", F = {rounded(result.statistic)}"
    if result.p_value is None:
        return text
    runs = f"{'fitted to ' * result.p_values_are_fitted}{result.permutations:,} permutations"
    return f"{text}, p = {p_text(result.p_value)} ({runs})"


def comparison_lines(
    result: GroupComparison[Node], max_subtrees: int, max_groups: int | None
) -> Iterator[str]:
    """Yield the headline, and the tables of the groups, the subtrees and any pairs."""
    yield from (headline(result), "")
    groups = [(str(row.group), f"{row.size:,}", rounded(row.spread)) for row in result.groups]
    header = ("Group", "Voters", "Spread", "R² against the rest")
    yield from _table(header, 1, groups, result.groups, max_groups)
    yield ""
    yield from explanation_lines(result.explanation, max_subtrees)
    if result.pairs:
        # By F, because small groups have a large R² by chance.
        ordered = sorted(result.pairs, key=lambda row: -row.statistic)
        pairs = [(str(row.first), str(row.second)) for row in ordered]
        yield ""
        yield from _table(("Group", "Against", "R²"), 2, pairs, ordered, max_groups)


def _table(
    header: tuple[str, ...],
    text_columns: int,
    cells: Sequence[tuple[str, ...]],
    tests: Sequence[GroupRow | PairRow],
    limit: int | None,
) -> Iterator[str]:
    """Yield a table whose rows are `cells`, followed by the R² and any p-value of `tests`."""
    largest = max(test.r_squared for test in tests)
    rows = [
        (*own, rounded(test.r_squared, largest), p_text(test.p_value or 1))
        for own, test in zip(cells, tests, strict=True)
    ]
    width = len(header) + (tests[0].p_value is not None)
    table = [row[:width] for row in [(*header, "p"), *rows[:limit]]]
    yield from aligned(table, [column >= text_columns for column in range(width)])
    if limit is not None and len(rows) > limit:
        yield f"and {len(rows) - limit:,} more"
