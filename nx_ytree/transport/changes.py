"""The footrule or the displacement of pairs of rankings, by edge and by place, in exact arithmetic.

For each split we keep the difference between two rankings' shares of each place, as a sparse dict.
Only the splits above a listed item are visited, so the time for top-k lists follows k and not the
size of the tree. Nothing here needs NumPy.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from itertools import accumulate, chain, pairwise
from typing import Any

from nx_ytree.model.explanation import Explanation
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.transport.definitions import (
    NodeRanking,
    TransportMetric,
    depth_of,
    last_weighted_place,
)
from nx_ytree.transport.splits import Splits
from nx_ytree.transport.subtrees import ColumnWeights, Details, Subtrees
from nx_ytree.transport.universe import Universe

Pairs = Mapping[tuple[NodeRanking, NodeRanking], int]  # How often each pair occurs.
# A difference of shares, by place. The key ~place stands for that place and every later one.
_Difference = dict[int, int]


def explain_pairs(
    tree: NumberedTree[Any], metric: TransportMetric, universe: Universe, pairs: Pairs
) -> Explanation[Hashable]:
    """Split the mean distance of one or more pairs."""
    item_set, depth = universe.item_set, depth_of(metric)
    lengths = [len(ranking.listed) for pair in pairs for ranking in pair]
    max_place = last_weighted_place(metric, item_set.count)
    last = max(lengths) if max_place is None else min(max(lengths), max_place)
    tops: Counter[tuple[NodeRanking, NodeRanking]] = Counter()
    for (a, b), count in pairs.items():
        tops[a.top(last), b.top(last)] += count
    rankings = set(chain.from_iterable(tops))

    nodes = item_set.nodes
    if nodes is None or (depth is not None and last == depth <= min(lengths)):
        # No unranked item has a share of a place that is compared.
        nodes = list({node for ranking in rankings for node in ranking.listed})
    subtrees, weights = Subtrees(tree, nodes), ColumnWeights.of(tree, metric, universe, last)
    sizes = {len(group) for ranking in rankings for group in ranking.groups()}
    sizes |= {len(nodes) - length for length in lengths if length < last}
    totals = _Totals(subtrees.splits, weights, isinstance(metric, Footrule), math.lcm(*sizes))
    for (a, b), count in tops.items():
        totals.add_pair(a, b, count)

    unit = weights.unit / (totals.whole * tops.total())
    kind = "fraction" if weights.kind == "int" and unit.denominator > 1 else weights.kind
    cutoff = last if depth is None and item_set.is_open else depth
    return subtrees.from_rates(
        [rate * unit.numerator for rate in totals.rates()],
        Scale(kind, unit.denominator),
        weights.places([term * unit for term in totals.by_column()], kind),
        shifts(subtrees, tops, cutoff),
    )


def shifts(subtrees: Subtrees, pairs: Pairs, cutoff: int | None) -> Details:
    """Find how many places each subtree's items move up, on average over the items and pairs.

    Top-k lists have a `cutoff`. Every place after it then counts as the next one, and an item that
    neither list has is left out of the average.
    """
    nodes = sorted(subtrees.splits.nodes)
    moved: dict[int, Fraction | int] = dict.fromkeys(nodes, 0)  # In half places.
    seen = dict.fromkeys(nodes, 0 if cutoff else sum(pairs.values()))
    moved_by_all: Fraction | int = 0
    for pair, count in pairs.items():
        if_unranked: Fraction | int = 0
        for ranking, factor in zip(pair, (count, -count), strict=True):
            start = len(ranking.listed)
            unranked = _twice_mean_place(start, len(nodes) - start, cutoff)
            if_unranked += factor * unranked
            for start, group in _placed_groups(ranking):
                for node in group:
                    moved[node] += factor * (
                        _twice_mean_place(start, len(group), cutoff) - unranked
                    )
        if not cutoff:
            moved_by_all += if_unranked
            continue
        for node in {*pair[0].listed, *pair[1].listed}:
            moved[node] += if_unranked
            seen[node] += count
    totals = subtrees.sums(own + moved_by_all for own in moved.values())
    counts = subtrees.sums(seen.values())
    return lambda split: {"shift": float(totals[split] / (2 * counts[split] or 1))}


def _twice_mean_place(start: int, size: int, cutoff: int | None) -> Fraction | int:
    """Return twice the mean of the `size` places after `start`, with none beyond `cutoff` + 1."""
    if not cutoff or start + size <= cutoff:
        return 2 * start + size + 1
    within = max(cutoff - start, 0)
    return 2 * (cutoff + 1) - (Fraction(within * (within + 1), size) if within else 0)


def _placed_groups(ranking: NodeRanking) -> Iterator[tuple[int, Any]]:
    """Yield each tie group, after the number of places before it."""
    groups = ranking.groups()
    return zip(accumulate(map(len, groups), initial=0), groups, strict=False)


class _Totals:
    """Adds up the terms of pairs, by split and by column. A share of 1 is the integer `whole`."""

    def __init__(self, splits: Splits, weights: ColumnWeights, is_footrule: bool, whole: int):
        self.splits, self.weights, self.is_footrule, self.whole = (
            splits,
            weights,
            is_footrule,
            whole,
        )
        self.sizes = [stop - first for first, stop in zip(splits.first, splits.stop, strict=True)]
        self.moment = sum(map(math.prod, zip(self.sizes, splits.lengths, strict=True)))
        self.parent, self.split_above = _nesting(splits)
        self.weight_before = list(accumulate(weights.values, initial=0))
        moments = (column * weight for column, weight in enumerate(weights.values))
        self.moment_before = list(accumulate(moments, initial=0))
        # A split with no listed item has a rate that is proportional to its size.
        self.rate_per_item, self.extra_rates = 0, [0] * len(self.sizes)
        self.steps = [0] * len(self.weight_before)  # From each column's total to the next.
        self.slope_steps = self.steps.copy()  # Likewise, for the part that is times the column.

    def add_pair(self, a: NodeRanking, b: NodeRanking, count: int) -> None:
        per_item, extras = self._differences(a, b)
        moment = self.moment
        reached = set(extras)
        for split in extras:
            while (split := self.parent[split]) >= 0 and split not in reached:
                reached.add(split)
        reached.discard(-1)
        rate_per_item = self._add(per_item, 0)
        for split in sorted(reached, reverse=True):
            own, size, length = extras.pop(split), self.sizes[split], self.splits.lengths[split]
            _add_to(extras[self.parent[split]], own, 1)
            _add_to(own, per_item, size)
            rate = self._add(own, count * length)
            self.extra_rates[split] += count * (rate - size * rate_per_item)
            moment -= size * length
        self.rate_per_item += count * self._add(per_item, count * moment)

    def rates(self) -> list[int]:
        parts = zip(self.sizes, self.extra_rates, strict=True)
        return [size * self.rate_per_item + extra for size, extra in parts]

    def by_column(self) -> list[int]:
        lines = accumulate(self.steps), accumulate(self.slope_steps), self.weights.values
        return [
            (value + slope * column) * weight
            for column, (value, slope, weight) in enumerate(zip(*lines, strict=False))
        ]

    def _differences(
        self, a: NodeRanking, b: NodeRanking
    ) -> tuple[_Difference, defaultdict[int, _Difference]]:
        """Return the difference for an item that neither lists, and what the listed items add.

        The second is keyed by the smallest split that holds the item.
        """
        per_item: _Difference = {}
        extras: defaultdict[int, _Difference] = defaultdict(dict)
        last, item_count = self.weights.last, len(self.splits.nodes)
        for ranking, whole in ((a, self.whole), (b, -self.whole)):
            length = len(ranking.listed)
            unranked = {~length: whole // (item_count - length)} if length < last else {}
            _add_to(per_item, unranked, 1)
            for start, group in _placed_groups(ranking):
                places = range(start, min(start + len(group), last))
                shares = dict.fromkeys(places, whole // len(group))
                _add_to(shares, unranked, -1)
                for node in group:
                    _add_to(extras[self.split_above[node]], shares, 1)
        return per_item, extras

    def _add(self, difference: _Difference, length: int) -> int:
        """Add the terms of an edge of this length to the columns, and return the edge's rate."""
        rate = 0
        for start, stop, value, slope in self._lines(difference):
            rate += value * (self.weight_before[stop] - self.weight_before[start])
            self.steps[start] += value * length
            self.steps[stop] -= value * length
            if slope:
                rate += slope * (self.moment_before[stop] - self.moment_before[start])
                self.slope_steps[start] += slope * length
                self.slope_steps[stop] -= slope * length
        return rate

    def _lines(self, difference: _Difference) -> Iterator[tuple[int, int, int, int]]:
        """Yield (start, stop, value, slope) for each span of columns.

        In a column k of the span, the absolute difference is ``value + slope * k``.
        """
        last = self.weights.last
        total = each = 0  # The difference in all places so far, and in each place from here on.
        starts = sorted({key if key >= 0 else ~key for key in difference})
        for start, stop in pairwise([*starts, last]):
            own = difference.get(start, 0)
            total += own
            each += difference.get(~start, 0)
            if not self.is_footrule:
                yield start, start + 1, abs(each + own), 0
                if each:
                    yield start + 1, stop, abs(each), 0
            elif each:  # The difference between the top k is linear in k, and may change its sign.
                value, slope = total + each * (1 - start), abs(each)
                value = value if each > 0 else -value
                zero = min(max(-(value // slope), start), stop)
                yield start, zero, -value, -slope
                yield zero, stop, value, slope
            else:
                yield start, stop, abs(total), 0
            total += each * (stop - start)
        if not self.is_footrule:
            yield last, last + 1, abs(total), 0


def _add_to(total: _Difference, difference: _Difference, factor: int) -> None:
    for place, value in difference.items():
        if value := total.pop(place, 0) + factor * value:
            total[place] = value


def _nesting(splits: Splits) -> tuple[list[int], dict[int, int]]:
    """Return the smallest split around each split, and around each item's node. -1 means none.

    A split comes before those inside it. The list has an extra -1, which is the parent of -1.
    """
    parent: list[int] = []
    split_above, around = {}, [-1]
    for position, node in enumerate(sorted(splits.nodes)):
        while around[-1] >= 0 and splits.stop[around[-1]] <= position:
            around.pop()
        while len(parent) < len(splits.first) and splits.first[len(parent)] == position:
            parent.append(around[-1])
            around.append(len(parent) - 1)
        split_above[node] = around[-1]
    return [*parent, -1], split_above
