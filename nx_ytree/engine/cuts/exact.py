"""Chooses among the exact kernels for one pair. Lengths are in the tree's integer units."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import isqrt
from operator import mul, sub
from typing import NamedTuple

from nx_ytree._extras import has_extra
from nx_ytree.engine.cuts.ground import Ground
from nx_ytree.engine.cuts.universe import Universe
from nx_ytree.kernels.cuts import edge_lengths, joining
from nx_ytree.kernels.displacement import (
    Groups,
    set_distance,
    shared_places,
    total_transport,
)
from nx_ytree.kernels.footrule import footrule_length
from nx_ytree.kernels.place_weights import last_weighted, place_weights
from nx_ytree.kernels.span import half_displacement
from nx_ytree.kernels.top_k_sweep import top_k_distances
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.partial import tie_groups
from nx_ytree.model.rooted import RootedTree, path_length
from nx_ytree.model.types import On

_COMPILED_SWEEP = 500_000  # Places times the square root of the height: seconds of plain Python.


class Row(NamedTuple):
    """A ranking's nodes, or on positions any numbers for its items; and its tie flags."""

    listed: Sequence[int]
    tied: bytes

    def groups(self) -> list[Sequence[int]]:
        return list(tie_groups(self.listed, self.tied))

    def is_strict_to(self, place: int) -> bool:
        return len(self.listed) >= place and 1 not in self.tied[: place + 1]

    def top(self, place: int) -> "Row":
        """The groups that begin at or before a place."""
        end = self.tied.find(0, place) if self.tied else place
        return self if end < 0 else Row(self.listed[:end], self.tied[:end])


def exact_value(
    universe: Universe, a: Row, b: Row, footrule: Footrule | None, on: On
) -> Fraction | int:
    """The footrule; or, for None, the displacement. It is a length, unless it is normalized."""
    ground = universe.ground
    if footrule is None:
        return (displacement_length if on == "items" else position_displacement)(ground, a, b)
    length = footrule_value(ground, a, b, footrule)
    if not footrule.normalized:
        return length
    divisor = universe.divisor(footrule, _last_place(ground, a, b, footrule))
    return length / divisor if divisor else Fraction()


def _last_place(ground: Ground, a: Row, b: Row, footrule: Footrule) -> int:
    """The last place that has a weight and that either row lists."""
    last, reach = max(len(a.listed), len(b.listed)), last_weighted(footrule, ground.count)
    return last if reach is None else min(last, reach)


def displacement_length(ground: Ground, a: Row, b: Row) -> Fraction | int:
    """An integer if the rows have one length and no tie. Otherwise `ground` may need its items."""
    tree, length = ground.tree, len(a.listed)
    if length != len(b.listed):
        sized = ground.sized
        first, second = (Row(sized.renumbered(row.listed), row.tied).groups() for row in (a, b))
        meetings = shared_places(first, second, sized.items)
        return total_transport(sized.rooted, sized, first, second, meetings)
    is_same = length == ground.count or set(a.listed) == set(b.listed)
    left_out = 0 if is_same else set_distance(tree, a.listed, b.listed)
    if a.tied or b.tied:
        first, second = a.groups(), b.groups()
        meetings = shared_places(first, second, length)
        return left_out + total_transport(tree, None, first, second, meetings)
    if is_same:
        return 2 * half_displacement(tree.parent, tree.depth, tree.head, a.listed, b.listed)
    return left_out + sum(path_length(tree, u, v) for u, v in zip(a.listed, b.listed, strict=True))


def position_displacement(ground: Ground, a: Row, b: Row) -> Fraction | int:
    """The same on positions. The ground's nodes are the places, in order."""
    tree, places = ground.tree, ground.nodes
    assert places is not None
    is_same = len(a.listed) == len(b.listed) and set(a.listed) == set(b.listed)
    if is_same and not (a.tied or b.tied):
        place_in_b = dict(zip(b.listed, places, strict=False))
        source, target = places[: len(a.listed)], list(map(place_in_b.__getitem__, a.listed))
        return 2 * half_displacement(tree.parent, tree.depth, tree.head, source, target)
    sized = None if is_same else ground.sized
    spreads: list[Groups] = []
    group_of: list[dict[int, int]] = []
    for row in (a, b):
        own = places[: len(row.listed)]
        spreads.append(Row(sized.renumbered(own) if sized else own, row.tied).groups())
        group_of.append({item: i for i, group in enumerate(row.groups()) for item in group})
    rest_a, rest_b = map(len, spreads)
    listed = group_of[0].keys() | group_of[1].keys()
    shared = Counter((group_of[0].get(i, rest_a), group_of[1].get(i, rest_b)) for i in listed)
    if sized and len(listed) < len(places):
        shared[rest_a, rest_b] = len(places) - len(listed)
    meetings = ((i, j, count) for (i, j), count in shared.items())
    return total_transport(sized.rooted if sized else tree, sized, spreads[0], spreads[1], meetings)


def footrule_value(ground: Ground, a: Row, b: Row, footrule: Footrule) -> Fraction | int:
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
        from nx_ytree.kernels.compiled.top_k_sweep import compiled_top_k_distances

        return compiled_top_k_distances(tree, a, b, width + 16)
    distances = [0] * len(a)
    top_k_distances(tree.parent, tree.head, edge_lengths(tree), a, b, max(width, 8), distances)
    return distances
