"""The exact footrule of two rankings with ties and gaps, on any tree.

How much of a ranking's top k lies below an edge is linear in k within each group, and constant
across groups that have nothing there. So a chain costs as much as it has groups below it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain
from math import isqrt
from operator import mul, sub

from nx_ytree._extras import has_extra
from nx_ytree._trees import chains, edge_lengths, joining
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.rooted import RootedTree
from nx_ytree.transport.displacement import (
    Groups,
)
from nx_ytree.transport.item_tree import ItemTree, chain_sum
from nx_ytree.transport.place_weights import last_weighted, place_weights
from nx_ytree.transport.top_k_sweep import top_k_distances
from nx_ytree.transport.universe import ItemNodes, Row

_Piece = tuple[int, int, int, int, int]
"""`(end, size, base, slope, rest)`: up to place `end`, `size` times the amount below an edge is
`base + slope * k`; plus, in the left-out group, `rest * (k - listed)` for each item below it."""


def footrule_length(
    tree: RootedTree, items: ItemTree | None, a: Groups, b: Groups, weights: Sequence[int]
) -> Fraction:
    """The sum over the first `len(weights)` places, which the longer ranking must fill.

    `items` is needed if the shorter one does not.
    """
    if sum(map(len, a)) > sum(map(len, b)):
        a, b = b, a
    last = len(weights)
    starts_a, starts_b = ([0, *accumulate(map(len, groups))] for groups in (a, b))
    number, above = chains(tree, set(chain(*a, *b)))
    nodes = list(number)
    below_a, below_b = _own_groups(a, number), _own_groups(b, number)
    left_out = 0 if items is None else items.items - starts_a[-1]
    sums = _Sums(tree, items, weights, starts_a[-1])
    for i in range(len(nodes) - 1, 0, -1):
        top, bottom = nodes[above[i]], nodes[i]
        counts_a, counts_b = below_a.pop(), below_b.pop()
        if tree.depth[top] != tree.depth[bottom]:
            pieces_a = _pieces(counts_a, starts_a, last, left_out)
            sums.add_chain(top, bottom, pieces_a, _pieces(counts_b, starts_b, last, 0))
        below_a[above[i]] = _added(below_a[above[i]], counts_a)
        below_b[above[i]] = _added(below_b[above[i]], counts_b)
    return sums.total()


def _own_groups(groups: Groups, number: dict[int, int]) -> list[dict[int, int]]:
    """For each node, a count by group, which so far covers only the node itself."""
    counts: list[dict[int, int]] = [{} for _ in number]
    for index, group in enumerate(groups):
        for node in group:
            counts[number[node]][index] = 1
    return counts


def _added(counts: dict[int, int], others: dict[int, int]) -> dict[int, int]:
    if len(counts) < len(others):
        counts, others = others, counts
    for group, count in others.items():
        counts[group] = counts.get(group, 0) + count
    return counts


def _pieces(
    counts: dict[int, int], starts: Sequence[int], last: int, left_out: int
) -> Iterator[_Piece]:
    before = 0
    for group in sorted(counts):
        start, end, count = starts[group], starts[group + 1], counts[group]
        yield min(start, last), 1, before, 0, 0
        if (size := end - start) > 1:
            yield min(end - 1, last), size, before * size - start * count, count, 0
        before += count
    listed = starts[-1]
    yield min(listed, last), 1, before, 0, 0
    yield last, left_out, before * (left_out + listed), -before, 1


class _Sums:
    def __init__(
        self, tree: RootedTree, items: ItemTree | None, weights: Sequence[int], listed: int
    ) -> None:
        self.depth, self.items, self.weights, self.listed = tree.depth, items, weights, listed
        self.weight_to = [0, *accumulate(weights)]
        self.moment_to = [0, *accumulate(map(mul, weights, range(1, len(weights) + 1)))]
        self.by_denominator: defaultdict[int, int] = defaultdict(int)
        self.moment_elsewhere = 0 if items is None else items.total_moment

    def add_chain(self, top: int, bottom: int, a: Iterator[_Piece], b: Iterator[_Piece]) -> None:
        length = self.depth[bottom] - self.depth[top]
        if self.items is not None:
            self.moment_elsewhere -= self.items.moment[bottom] - self.items.moment[top]
        done = end_a = end_b = 0
        while done < len(self.weights):
            while end_a <= done:
                end_a, size_a, base_a, slope_a, is_rest = next(a)
            while end_b <= done:
                end_b, size_b, base_b, slope_b, _ = next(b)
            end = min(end_a, end_b)
            base, slope = base_a * size_b - base_b * size_a, slope_a * size_b - slope_b * size_a
            if is_rest:
                total = self._left_out_sum(top, bottom, done, end, base, slope, size_b)
            else:
                total = length * self._line_sum(done, end, base, slope)
            self.by_denominator[size_a * size_b] += total
            done = end

    def total(self) -> Fraction:
        if self.items is not None and self.listed < len(self.weights):
            ramp = self._signed_sum(self.listed, len(self.weights), -self.listed, 1)
            self.by_denominator[self.items.items - self.listed] += ramp * self.moment_elsewhere
        parts = (Fraction(total, below) for below, total in self.by_denominator.items())
        return sum(parts, Fraction())

    def _signed_sum(self, done: int, end: int, base: int, slope: int) -> int:
        """The sum of `p(k) * (base + slope * k)` for `done < k <= end`."""
        weight = self.weight_to[end] - self.weight_to[done]
        return base * weight + slope * (self.moment_to[end] - self.moment_to[done])

    def _line_sum(self, done: int, end: int, base: int, slope: int) -> int:
        """The same with absolute values."""
        if not slope:
            return abs(base) * (self.weight_to[end] - self.weight_to[done])
        turn = min(max(-base // slope, done), end)
        before = self._signed_sum(done, turn, base, slope)
        return abs(before) + abs(self._signed_sum(turn, end, base, slope))

    def _left_out_sum(
        self, top: int, bottom: int, done: int, end: int, base: int, slope: int, rest: int
    ) -> int:
        """A chain's terms vary with both place and size, so halve until they have one sign."""
        items, listed = self.items, self.listed
        assert items is not None
        length = self.depth[bottom] - self.depth[top]
        moment = items.moment[bottom] - items.moment[top]
        smallest = items.size[bottom]
        if moment == length * smallest:
            per_place = rest * smallest
            return length * self._line_sum(done, end, base - per_place * listed, slope + per_place)
        total, ranges = 0, [(done, end)]
        while ranges:
            done, end = ranges.pop()
            if end - done == 1:
                on_chain = chain_sum(items, top, bottom, base + slope * end, rest * (end - listed))
                total += self.weights[done] * on_chain
                continue
            corners = [
                base + slope * place + rest * (place - listed) * size
                for place in (done + 1, end)
                for size in (smallest, items.size[top])
            ]
            if min(corners) < 0 < max(corners):
                ranges += [(done, (done + end) // 2), ((done + end) // 2, end)]
            else:
                own = length * self._signed_sum(done, end, base, slope)
                total += abs(own + moment * rest * self._signed_sum(done, end, -listed, 1))
        return total


_COMPILED_SWEEP = 500_000  # Places times the square root of the height: seconds of plain Python.


def _last_place(ground: ItemNodes, a: Row, b: Row, footrule: Footrule) -> int:
    """The last place that has a weight and that either row lists."""
    last, reach = max(len(a.listed), len(b.listed)), last_weighted(footrule, ground.count)
    return last if reach is None else min(last, reach)


def footrule_value(ground: ItemNodes, a: Row, b: Row, footrule: Footrule) -> Fraction | int:
    """The footrule as a length, before any normalization. An integer only if nothing was divided.

    Unless the ground has its items, both rows must reach the footrule's depth, or list the same.
    """
    last, reach = _last_place(ground, a, b, footrule), last_weighted(footrule, ground.count)
    weights = place_weights(footrule, ground.count, last)
    total: Fraction | int
    if a.is_strict_to(last) and b.is_strict_to(last):
        distances = _top_k_distances(ground.tree, a.listed[:last], b.listed[:last])
        total = sum(map(mul, weights.values, distances))
    elif min(len(a.listed), len(b.listed)) >= last:
        first, second = a.top(last).groups(), b.top(last).groups()
        total = footrule_length(ground.tree, None, first, second, weights.values)
    else:
        sized, tops = ground.sized, (a.top(last), b.top(last))
        first, second = (Row(sized.renumbered(row.listed), row.tied).groups() for row in tops)
        total = footrule_length(sized.rooted, sized, first, second, weights.values)
    is_short = last != reach and ground.count is not None
    return Fraction(total, weights.denominator) if weights.denominator > 1 or is_short else total


def _top_k_distances(tree: RootedTree, a: Sequence[int], b: Sequence[int]) -> Sequence[int]:
    if 4 * len(a) < len(tree.parent):
        tree, number = joining(tree, {*a, *b})
        a, b = [number[node] for node in a], [number[node] for node in b]
    width = isqrt(max(map(sub, range(len(tree.head)), tree.head))) + 1
    if len(a) * (width - 1) >= _COMPILED_SWEEP and has_extra("fast"):
        from nx_ytree.transport.top_k_sweep import compiled_top_k_distances

        return compiled_top_k_distances(tree, a, b, width + 16)
    distances = [0] * len(a)
    top_k_distances(tree.parent, tree.head, edge_lengths(tree), a, b, max(width, 8), distances)
    return distances
