"""The exact footrule of two rankings with ties and unranked items, on any tree.

This is for one pair. Matrices start in `matrix.py`, and come here only as a last resort.

Rankings with no tie go to `top_k_sweep`. For the others, note that a ranking's share of the top k
below an edge is piecewise linear in k: it rises during each tie group that has an item below the
edge, and is constant elsewhere. Prefix sums of the weights add up a whole piece at once. So an edge
of the induced subtree takes time for each group below it, and not for each place.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain, compress
from math import isqrt
from operator import mul, not_, sub

from nx_ytree._extras import has_extra
from nx_ytree._trees import edge_lengths, rooted_subtree, rooted_subtree_nodes
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.rooted import RootedTree
from nx_ytree.transport.definitions import Groups, NodeRanking, last_weighted_place, place_weights
from nx_ytree.transport.splits import ItemTree, path_sum
from nx_ytree.transport.top_k_sweep import compiled_top_k_distances, top_k_distances
from nx_ytree.transport.universe import ItemSet

# The sweep's work is the places times the square root of the longest heavy path. From this much,
# plain Python takes seconds, which repays loading the compiler.
_MIN_COMPILED_SWEEP_WORK = 500_000
# A block of the sweep has about that square root of nodes. Very narrow blocks cost more in
# bookkeeping than they save.
_MIN_BLOCK_WIDTH, _COMPILED_EXTRA_WIDTH = 8, 16
# With more nodes per listed item than this, it pays to sweep only the induced subtree.
_MAX_NODES_PER_ITEM = 4

# `(end, size, base, slope, is_unranked)`: a range of k, up to `end`, in which a ranking's share of
# the top k below an edge is `(base + slope * k) / size`. In the unranked group, the numerator also
# gains `k - listed` for each item below the edge, where `listed` is the ranking's length.
_Piece = tuple[int, int, int, int, int]
# With fewer tie groups than this, merging them would take longer than it saves.
_MAX_UNMERGED_GROUPS = 16


def exact_footrule(
    item_set: ItemSet, a: NodeRanking, b: NodeRanking, footrule: Footrule
) -> Fraction | int:
    """Return the footrule in the tree's integer units, before any normalization.

    It is an int only if nothing was divided. `item_set` may be open only if both rankings reach the
    footrule's depth, or list the same items.
    """
    last = last_compared_place(item_set, a, b, footrule)
    max_place = last_weighted_place(footrule, item_set.count)
    weights = place_weights(footrule, item_set.count, last)
    total: Fraction | int
    if a.is_strict_to(last) and b.is_strict_to(last):
        distances = _strict_top_k_distances(item_set.tree, a.listed[:last], b.listed[:last])
        total = sum(map(mul, weights.values, distances))
    else:
        total = _footrule_with_ties(item_set, a.top(last), b.top(last), weights.values)
    has_merged_weights = last != max_place and item_set.count is not None
    if weights.denominator > 1 or has_merged_weights:
        return Fraction(total, weights.denominator)
    return total


def last_compared_place(
    item_set: ItemSet, a: NodeRanking, b: NodeRanking, footrule: Footrule
) -> int:
    """Return the last place that has a weight and that either ranking lists."""
    last = max(len(a.listed), len(b.listed))
    max_place = last_weighted_place(footrule, item_set.count)
    return last if max_place is None else min(last, max_place)


def _footrule_with_ties(
    item_set: ItemSet, a: NodeRanking, b: NodeRanking, weights: Sequence[int]
) -> Fraction:
    """Return the footrule over the first `len(weights)` places, with those integer weights.

    Unless k cuts through a tie group of either ranking, their top k are plain sets, which the sweep
    measures. The other places need only the groups around them, so the rest can be merged. A few
    ties then cost little more than none.
    """
    last, shortest = len(weights), min(len(a.listed), len(b.listed))
    total = 0
    if shortest - max(sum(a.tied), sum(b.tied)) > _MAX_UNMERGED_GROUPS:
        # By k - 1. Past the shorter ranking, k cuts through its unranked items.
        is_cut = [
            k > shortest or 1 in a.tied[k : k + 1] + b.tied[k : k + 1] for k in range(1, last + 1)
        ]
        swept = min(last, shortest)
        distances = _strict_top_k_distances(item_set.tree, a.listed[:swept], b.listed[:swept])
        total = sum(compress(map(mul, weights, distances), map(not_, is_cut)))
        weights = list(map(mul, weights, is_cut))
        a, b = _merged_elsewhere(a, is_cut), _merged_elsewhere(b, is_cut)
    if shortest >= last:
        return total + _piecewise_footrule(item_set.tree, None, a.groups(), b.groups(), weights)
    item_tree = item_set.item_tree
    first, second = (
        NodeRanking(item_tree.renumbered(ranking.listed), ranking.tied).groups()
        for ranking in (a, b)
    )
    return total + _piecewise_footrule(item_tree.rooted, item_tree, first, second, weights)


def _merged_elsewhere(ranking: NodeRanking, is_wanted: Sequence[bool]) -> NodeRanking:
    """Merge as many groups as possible, without changing the top k wherever `is_wanted[k - 1]`.

    A wanted k needs the boundary at k, or else the two boundaries of the group that it cuts. A
    group of several items cuts some k next to each of its boundaries.
    """
    tied = bytearray(ranking.tied or len(ranking.listed))
    for boundary in range(1, len(tied)):
        if not any(is_wanted[max(boundary - 2, 0) : boundary + 1]):
            tied[boundary] = 1
    return NodeRanking(ranking.listed, bytes(tied))


def _strict_top_k_distances(tree: RootedTree, a: Sequence[int], b: Sequence[int]) -> Sequence[int]:
    """Return the tree Wasserstein distance between `a[:k]` and `b[:k]`, for each k from 1 on."""
    if _MAX_NODES_PER_ITEM * len(a) < len(tree.parent):
        tree, number = rooted_subtree(tree, {*a, *b})
        a, b = [number[node] for node in a], [number[node] for node in b]
    longest_heavy_path = max(map(sub, range(len(tree.head)), tree.head))
    width = isqrt(longest_heavy_path) + 1
    if len(a) * (width - 1) >= _MIN_COMPILED_SWEEP_WORK and has_extra("fast"):
        return compiled_top_k_distances(tree, a, b, width + _COMPILED_EXTRA_WIDTH)
    distances = [0] * len(a)
    width = max(width, _MIN_BLOCK_WIDTH)
    top_k_distances(tree.parent, tree.head, edge_lengths(tree), a, b, width, distances)
    return distances


def _piecewise_footrule(
    tree: RootedTree, item_tree: ItemTree | None, a: Groups, b: Groups, weights: Sequence[int]
) -> Fraction:
    """Return the footrule over the first `len(weights)` places, with those integer weights.

    The longer ranking must fill these places. `item_tree` is needed if the shorter one does not.
    """
    if sum(map(len, a)) > sum(map(len, b)):
        a, b = b, a
    last = len(weights)
    starts_a, starts_b = ([0, *accumulate(map(len, groups))] for groups in (a, b))
    number, above = rooted_subtree_nodes(tree, set(chain(*a, *b)))
    nodes = list(number)
    below_a, below_b = _initial_counts(a, number), _initial_counts(b, number)
    unranked = 0 if item_tree is None else item_tree.item_count - starts_a[-1]
    totals = _PathTotals(tree, item_tree, weights, starts_a[-1])
    for i in range(len(nodes) - 1, 0, -1):  # Children come before their parents.
        top, bottom = nodes[above[i]], nodes[i]
        counts_a, counts_b = below_a.pop(), below_b.pop()
        if tree.depth[top] != tree.depth[bottom]:
            pieces_a = _pieces(counts_a, starts_a, last, unranked)
            totals.add_path(top, bottom, pieces_a, _pieces(counts_b, starts_b, last, 0))
        below_a[above[i]] = _merge_counts(below_a[above[i]], counts_a)
        below_b[above[i]] = _merge_counts(below_b[above[i]], counts_b)
    return totals.total()


def _initial_counts(groups: Groups, number: dict[int, int]) -> list[dict[int, int]]:
    """Return, for each node of the induced subtree, `{group: 1}` if it is listed, and else `{}`."""
    counts: list[dict[int, int]] = [{} for _ in number]
    for index, group in enumerate(groups):
        for node in group:
            counts[number[node]][index] = 1
    return counts


def _merge_counts(counts: dict[int, int], others: dict[int, int]) -> dict[int, int]:
    """Add the smaller of two counts by group into the larger, and return that one."""
    if len(counts) < len(others):
        counts, others = others, counts
    for group, count in others.items():
        counts[group] = counts.get(group, 0) + count
    return counts


def _pieces(
    counts: dict[int, int], starts: Sequence[int], last: int, unranked: int
) -> Iterator[_Piece]:
    """Yield one ranking's pieces for one edge, in order of k, up to the place `last`.

    `counts` has how many items of each group are below the edge, `starts` the first place of each
    group, and `unranked` the number of unranked items.
    """
    before = 0
    for group in sorted(counts):
        start, end, count = starts[group], starts[group + 1], counts[group]
        yield min(start, last), 1, before, 0, 0
        if (size := end - start) > 1:
            yield min(end - 1, last), size, before * size - start * count, count, 0
        before += count
    listed = starts[-1]
    yield min(listed, last), 1, before, 0, 0
    yield last, unranked, before * (unranked + listed), -before, 1


class _PathTotals:
    """Adds up the footrule, one edge of the induced subtree at a time.

    Such an edge is a path in the tree. `listed` is the length of the shorter ranking, `a`.
    """

    def __init__(
        self, tree: RootedTree, item_tree: ItemTree | None, weights: Sequence[int], listed: int
    ) -> None:
        self.depth, self.item_tree, self.weights, self.listed = (
            tree.depth,
            item_tree,
            weights,
            listed,
        )
        # Prefix sums of p(k) and of k * p(k).
        self.weight_to = [0, *accumulate(weights)]
        self.k_weight_to = [0, *accumulate(map(mul, weights, range(1, len(weights) + 1)))]
        self.by_denominator: defaultdict[int, int] = defaultdict(int)
        # The moment (see `ItemTree`) of the edges that have no listed item below them.
        self.moment_elsewhere = 0 if item_tree is None else item_tree.total_moment

    def add_path(self, top: int, bottom: int, a: Iterator[_Piece], b: Iterator[_Piece]) -> None:
        """Add the terms of the edges from `bottom` up to `top`, given both rankings' pieces."""
        length = self.depth[bottom] - self.depth[top]
        if self.item_tree is not None:
            self.moment_elsewhere -= self.item_tree.moment[bottom] - self.item_tree.moment[top]
        start = end_a = end_b = 0
        while start < len(self.weights):
            while end_a <= start:
                end_a, size_a, base_a, slope_a, is_unranked = next(a)
            while end_b <= start:
                end_b, size_b, base_b, slope_b, _ = next(b)
            end = min(end_a, end_b)
            base, slope = base_a * size_b - base_b * size_a, slope_a * size_b - slope_b * size_a
            if is_unranked:
                total = self._unranked_sum(top, bottom, start, end, base, slope, size_b)
            else:
                total = length * self._absolute_sum(start, end, base, slope)
            self.by_denominator[size_a * size_b] += total
            start = end

    def total(self) -> Fraction:
        """Return the sum of the added paths, and of the edges above unranked items alone."""
        if self.item_tree is not None and self.listed < len(self.weights):
            ramp = self._signed_sum(self.listed, len(self.weights), -self.listed, 1)
            self.by_denominator[self.item_tree.item_count - self.listed] += (
                ramp * self.moment_elsewhere
            )
        parts = (Fraction(total, denominator) for denominator, total in self.by_denominator.items())
        return sum(parts, Fraction())

    def _signed_sum(self, start: int, end: int, base: int, slope: int) -> int:
        """Return the sum of `p(k) * (base + slope * k)` for `start < k <= end`."""
        weight = self.weight_to[end] - self.weight_to[start]
        return base * weight + slope * (self.k_weight_to[end] - self.k_weight_to[start])

    def _absolute_sum(self, start: int, end: int, base: int, slope: int) -> int:
        """Return the sum of `p(k) * |base + slope * k|` for `start < k <= end`."""
        if not slope:
            return abs(base) * (self.weight_to[end] - self.weight_to[start])
        turn = min(max(-base // slope, start), end)
        before = self._signed_sum(start, turn, base, slope)
        return abs(before) + abs(self._signed_sum(turn, end, base, slope))

    def _unranked_sum(
        self, top: int, bottom: int, start: int, end: int, base: int, slope: int, scale: int
    ) -> int:
        """Return a path's terms for the places `start < k <= end` of the unranked group of `a`.

        An edge with `size` items below it has the difference `base + slope * k + scale * (k -
        listed) * size`. This varies with both k and the edge, so bisect the range of k until it has
        one sign, or until one place is left for `path_sum`.
        """
        item_tree, listed = self.item_tree, self.listed
        assert item_tree is not None
        length = self.depth[bottom] - self.depth[top]
        moment = item_tree.moment[bottom] - item_tree.moment[top]
        smallest = item_tree.size[bottom]
        if moment == length * smallest:  # Every edge of the path has the same items below it.
            per_place = scale * smallest
            return length * self._absolute_sum(
                start, end, base - per_place * listed, slope + per_place
            )
        total, pending = 0, [(start, end)]
        while pending:
            start, end = pending.pop()
            if end - start == 1:
                on_path = path_sum(
                    item_tree, top, bottom, base + slope * end, scale * (end - listed)
                )
                total += self.weights[start] * on_path
                continue
            corners = [
                base + slope * place + scale * (place - listed) * size
                for place in (start + 1, end)
                for size in (smallest, item_tree.size[top])
            ]
            if min(corners) < 0 < max(corners):
                pending += [(start, (start + end) // 2), ((start + end) // 2, end)]
            else:
                constant_part = length * self._signed_sum(start, end, base, slope)
                total += abs(
                    constant_part + moment * scale * self._signed_sum(start, end, -listed, 1)
                )
        return total
