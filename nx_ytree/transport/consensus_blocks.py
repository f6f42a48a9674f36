"""The costs for the local search in `consensus_large`, and its lower bounds.

The search needs only a guide, so its costs are floats. The bounds are in integers, rounded down.
Items are numbered by their rank in preorder, or on positions by their code.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import mul
from typing import Protocol

import numpy as np

from nx_ytree.model.metrics import Footrule
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.transport.consensus_costs import Budget
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import RankingArrays, concatenated_ranges

# The totals of the rounded counts and weights have at most these sizes, so products fit in int64.
_COUNT_BITS, _WEIGHT_BITS, _PRODUCT_BITS = 26, 35, 60
_MAX_QUANTILES = 16  # For the search, this many quantiles stand for the voters.
_CELLS_PER_AREA = 15  # The work of one voter's area at one level, in the units of `Budget`.
_CELLS_PER_TARGET = 4
_AREAS_PER_BATCH = 2**19  # Limits the memory of temporary arrays.
_MIN_AREAS_PER_ENTRY = 8  # Whatever the effort, the bound may take time in proportion to the input.
_MAX_AREAS = 2**25  # But beyond that, no effort takes more memory than this.


class BlockCosts(Protocol):
    has_ordered_places: bool  # Whether nearby places have similar costs.

    def costs(
        self, order: IntArray, blocks: Iterable[IntArray]
    ) -> Iterator[tuple[IntArray, FloatArray, int]]:
        """Yield each block of places that matters, with its costs and the work that they took.

        Entry (i, j) is for moving the item `order[block[i]]` to the place `block[j]`. Terms that
        are the same for every assignment may be left out.
        """


def rounded_counts(counts: Sequence[int]) -> tuple[IntArray, int]:
    """Return `counts >> shift` and the shift, which is 0 unless their total is large."""
    shift = max(sum(counts).bit_length() - _COUNT_BITS, 0)
    return np.array([count >> shift for count in counts], np.int64), shift


def _relative(lengths: Sequence[int]) -> FloatArray:
    longest = max(lengths, default=1)
    return np.array([length / longest for length in lengths], float)


class _Sides:
    """The items on the smaller side of each split, one side after another.

    If the budget does not cover every split, those that add least for their work are left out. A
    lower bound is then weaker, but still true.
    """

    def __init__(self, problem: Problem, budget: Budget) -> None:
        splits, count, (rankings,) = problem.splits, problem.item_count, problem.rankings
        self.voters, entries = len(rankings), int(rankings.lengths.sum())
        is_larger = 2 * splits.sizes > count
        first = np.where(is_larger, splits.stop, splits.first)
        sizes = np.where(is_larger, count - splits.sizes, splits.sizes)
        max_areas = min(max(budget.total, budget.unit) // _CELLS_PER_AREA, _MAX_AREAS)
        max_areas = max(max_areas, _MIN_AREAS_PER_ENTRY * entries)
        # Random rankings differ on a side by about the square root of its size.
        chosen = (-_relative(splits.lengths) / np.sqrt(sizes)).argsort(kind="stable")
        # A side is never divided between batches, so it must not be far larger than the input.
        chosen = chosen[sizes[chosen] * self.voters <= max(entries, 4 * _AREAS_PER_BATCH)]
        chosen = chosen[sizes[chosen].cumsum() * self.voters <= max_areas]
        self.has_every_split, self.sizes = len(chosen) == len(sizes), sizes[chosen]
        self.lengths = [splits.lengths[split] for split in chosen]
        self.member = concatenated_ranges(first[chosen], self.sizes) % count
        self.side = np.arange(len(chosen)).repeat(self.sizes)  # For each member.
        self.budget = budget

    def batches(self) -> Iterator[IntArray]:
        """Yield the indices of the members of a few whole sides at a time."""
        batch = (self.sizes.cumsum() * self.voters // _AREAS_PER_BATCH)[self.side]
        for members in np.split(np.arange(len(batch)), np.flatnonzero(np.diff(batch)) + 1):
            yield members
            self.budget.spend(_CELLS_PER_AREA * len(members) * self.voters)

    def total(self, sides: IntArray, values: IntArray) -> int:
        """Return the exact sum of `values`, each times the length of its side's split."""
        return sum(map(mul, values.tolist(), map(self.lengths.__getitem__, sides.tolist())))


class FootruleLevels:
    """The footrule, cut into one *level* for each item on each split's side.

    A ranking fills level j of a side as that side's share of the top k grows from j to j + 1. The
    level's *area* is the sum over k of p(k) times the part that is filled. The footrule is at least
    the sum of `length * |difference of areas|`, and without ties it is equal to that. So the median
    area of each level gives a lower bound.
    """

    has_ordered_places = True

    def __init__(
        self, problem: Problem, rankings: RankingArrays, counts: Sequence[int], budget: Budget
    ) -> None:
        self.item_count = count = problem.item_count
        self.counts, count_shift = rounded_counts(counts)
        weights = problem.weights
        bits = min(_WEIGHT_BITS, _PRODUCT_BITS - 2 * count.bit_length())
        scale = Fraction(2) ** (bits - sum(weights.values).bit_length())
        p = np.zeros(count + 2, np.int64)
        p[1 : len(weights.values) + 1] = [
            value * scale.numerator // scale.denominator for value in weights.values
        ]
        # The sums of p(k) and of k * p(k), from each k on.
        self.weight_from, self.moment_from = (
            terms[::-1].cumsum()[::-1] for terms in (p, p * np.arange(len(p)))
        )
        self._index_groups(rankings)
        self.sides = sides = _Sides(problem, budget)  # Each member stands for a level.
        self.has_every_split = sides.has_every_split

        total, quantiles = 0, []
        for levels in sides.batches():
            costs, level_quantiles = self._median_costs(*self._areas(levels))
            total += sides.total(sides.side[levels], costs)
            quantiles.append(
                level_quantiles if sides.has_every_split else level_quantiles[:0].copy()
            )
        self.targets = np.concatenate(quantiles)
        self.level_lengths = _relative(sides.lengths)[sides.side]
        self.lower_bound = Fraction(total << count_shift, weights.denominator) / scale
        if isinstance(problem.metric, Footrule) and problem.metric.normalized and total:
            self.lower_bound /= problem.universe.normalizer(problem.metric, problem.last_place)

    def _index_groups(self, rankings: RankingArrays) -> None:
        """Number the tie groups, with each row's unranked group last, and sort entries by item."""
        entries, lengths = rankings.entries(), rankings.lengths
        is_first = entries.place == entries.group_start
        self.group_start = np.append(entries.group_start[is_first], lengths)
        self.group_size = np.append(entries.group_size[is_first], self.item_count - lengths)
        self.unranked_group = is_first.sum() + np.arange(len(lengths))
        by_item = entries.code.argsort(kind="stable")
        self.entry_row, self.entry_group = entries.row[by_item], (is_first.cumsum() - 1)[by_item]
        self.first_entry = entries.code[by_item].searchsorted(np.arange(self.item_count + 1))

    def _areas(self, levels: IntArray) -> tuple[IntArray, IntArray]:
        """Return the areas, rounded down, and the remainders, with shape (levels, voters)."""
        items, group_count = self.sides.member[levels], len(self.group_start)
        listings = self.first_entry[items + 1] - self.first_entry[items]
        entries = concatenated_ranges(self.first_entry[items], listings)
        keys = self.unranked_group[:, None].repeat(len(levels), axis=1)
        columns = np.arange(len(levels)).repeat(listings)
        keys[self.entry_row[entries], columns] = self.entry_group[entries]
        keys += self.sides.side[levels] * group_count
        keys.sort(axis=1)
        # A tie group with m items on a side fills m levels, each in 1/m of the group's places.
        firsts = np.flatnonzero(np.diff(keys.ravel(), prepend=-1))
        runs = np.diff(firsts, append=keys.size)
        m, i = runs.repeat(runs), np.arange(keys.size) - firsts.repeat(runs)
        group = keys.ravel() % group_count
        start, size = self.group_start[group], self.group_size[group]
        begun, full = start + i * size // m + 1, start - (-(i + 1) * size // m)
        rising = m * (self.moment_from[begun] - self.moment_from[full])
        rising -= (m * start + i * size) * (self.weight_from[begun] - self.weight_from[full])
        areas, remainders = np.divmod(rising, size)
        areas += self.weight_from[full]
        return areas.reshape(keys.shape).T.copy(), remainders.reshape(keys.shape).T

    def _median_costs(self, areas: IntArray, remainders: IntArray) -> tuple[IntArray, IntArray]:
        """Return a lower bound on each level's cost, and the quantiles of its areas."""
        voters = int(self.counts.sum())
        count = min(voters // int(np.gcd.reduce(self.counts)), _MAX_QUANTILES)
        order = areas.argsort(axis=1)
        ranks = np.append(voters // 2, (2 * np.arange(count) + 1) * voters // (2 * count))
        ranks = ranks + voters * np.arange(len(areas))[:, None]
        at = self.counts[order].cumsum().searchsorted(ranks, "right")
        quantiles = np.take_along_axis(areas, order, axis=1).ravel()[at]
        # An area that was rounded may be up to 1 nearer to the median than it seems.
        costs = (np.abs(areas - quantiles[:, :1]) - (remainders > 0)) @ self.counts
        return costs.clip(0), quantiles[:, 1:]

    def costs(
        self, order: IntArray, blocks: Iterable[IntArray]
    ) -> Iterator[tuple[IntArray, FloatArray, int]]:
        """See `BlockCosts`. Each item keeps the levels that it fills now.

        That can only overstate a move's cost, because the cheapest way to match a side's places
        with its levels is in sorted order.
        """
        count = self.item_count
        place = np.sort(self.sides.side * count + order.argsort()[self.sides.member]) % count
        by_place = place.argsort(kind="stable")
        first_level = place[by_place].searchsorted(np.arange(count + 1))
        work = 2 * _CELLS_PER_TARGET * len(place)
        for block in blocks:
            areas, size = self.weight_from[block + 1], len(block)
            if areas[0] == areas[-1]:
                continue
            held = first_level[block + 1] - first_level[block]
            levels = by_place[concatenated_ranges(first_level[block], held)]
            targets = self.targets[levels]
            lengths = np.broadcast_to(self.level_lengths[levels, None], targets.shape)
            # Sum |area - target| from running totals of the targets below each place's area.
            cells = (-areas).searchsorted(-targets) + (size + 1) * np.arange(size).repeat(held)[
                :, None
            ]
            weight, moment = (
                np.bincount(cells.ravel(), values.ravel(), size * (size + 1))
                .reshape(size, -1)[:, ::-1]
                .cumsum(axis=1, dtype=float)[:, ::-1]
                for values in (lengths, lengths * targets)
            )
            costs = (2 * weight[:, 1:] - weight[:, :1]) * areas - 2 * moment[:, 1:]
            yield block, costs, work + _CELLS_PER_TARGET * targets.size
            work = 0


def displacement_bound(
    problem: Problem, rankings: RankingArrays, counts: Sequence[int], budget: Budget
) -> Fraction:
    """Return a lower bound on a complete ranking's displacement from strict rankings.

    Each side takes the columns where most voters have it, as if no other side wanted them.
    """
    (weights, shift), sides = rounded_counts(counts), _Sides(problem, budget)
    count, total = problem.item_count, 0
    table = rankings.table(count)
    on_items = problem.on == "items"
    column = table.argsort(axis=1) if on_items else table[:, problem.splits.tree_order.argsort()]
    for members in sides.batches():
        keys = sides.side[members] * count + column[:, sides.member[members]]
        distinct, index = np.unique(keys, return_inverse=True)
        votes = np.bincount(index.ravel(), weights.repeat(len(members))).astype(np.int64)
        side = distinct // count
        votes = votes[np.lexsort((-votes, side))]
        is_taken = np.arange(len(side)) - side.searchsorted(side) < sides.sizes[side]
        total += sides.total(side[is_taken], weights.sum() - votes[is_taken])
    # A side is missing from as many of a voter's columns as it has that the voter does not.
    return Fraction(2 * total << shift)


class DisplacementBlocks:
    """The displacement of a complete ranking. On positions, the voters' rankings must be strict.

    A node in a column saves a split's length for each share that the voters have on the same side
    in that column. On items the columns are the places, and on positions they are the items.
    """

    has_ordered_places = False

    def __init__(self, problem: Problem, rankings: RankingArrays, counts: IntArray) -> None:
        self.splits, self.on_items = problem.splits, problem.on == "items"
        self.lengths = _relative(self.splits.lengths)
        entries = rankings.entries()
        # Each entry gives a node a share of the columns from `start` to before `stop`.
        self.node, self.start = entries.code, entries.group_start
        if not self.on_items:
            self.node, self.start = self.splits.tree_order[entries.place], entries.code
        self.stop = self.start + entries.group_size
        self.share = counts[entries.row] / entries.group_size
        # After a ranking's end, every node has a share but those that it lists.
        self.end, self.row = rankings.lengths, entries.row
        self.unranked_share = counts / np.maximum(problem.item_count - self.end, 1)

    def costs(
        self, order: IntArray, blocks: Iterable[IntArray]
    ) -> Iterator[tuple[IntArray, FloatArray, int]]:
        """See `BlockCosts`."""
        first, stop, count = self.splits.first, self.splits.stop, len(order)
        for block in blocks:
            nodes, columns = order[block], block
            if not self.on_items:
                nodes, columns = self.splits.tree_order[block], order[block]
            # Only the sides that hold some of these nodes matter, so merge the nodes between them.
            nodes_before = np.sort(nodes).searchsorted(np.arange(count + 1))
            sides = np.flatnonzero(nodes_before[first] < nodes_before[stop])
            cuts = np.unique(np.concatenate([[0, count], first[sides], stop[sides]]))
            running = self._shares(np.sort(columns), cuts)[columns.argsort().argsort()].cumsum(
                axis=1
            )
            inside = running[:, cuts.searchsorted(stop[sides])]
            inside -= running[:, cuts.searchsorted(first[sides])]
            holds = (first[sides] <= nodes[:, None]) & (nodes[:, None] < stop[sides])
            costs = -(holds * self.lengths[sides]) @ inside.T
            work = 3 * (len(self.node) + count + inside.size)
            yield block, costs if self.on_items else costs.T, work

    def _shares(self, columns: IntArray, cuts: IntArray) -> FloatArray:
        """Return the voters' shares of `columns`. Entry (c, i) is for the nodes before `cuts[i]`,
        from the previous cut on.
        """
        everything = np.arange(cuts[-1] + 1)
        row_of, cell = columns.searchsorted(everything), cuts.searchsorted(everything, "right")
        shape, cell = (len(columns) + 1, len(cuts)), cell[self.node]
        changes = np.zeros(shape[0] * shape[1])
        for column, share in (
            (self.start, self.share),
            (self.stop, -self.share),
            (self.end[self.row], -self.unranked_share[self.row]),
        ):
            changes += np.bincount(row_of[column] * shape[1] + cell, share, len(changes))
        unranked = np.bincount(row_of[self.end], self.unranked_share, shape[0])
        table = changes.reshape(shape) + np.outer(unranked, np.diff(cuts, prepend=0))
        shares: FloatArray = table.cumsum(axis=0)[:-1]
        return shares
