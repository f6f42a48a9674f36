"""Chooses among the exact kernels for one pair. Lengths are in the tree's integer units.

The exact displacement of two rankings with ties and gaps, on any tree.

Wherever a group of one ranking meets a group of the other, the cost is that of carrying an even
spread over the first to an even spread over the second.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain
from typing import NamedTuple

from nx_ytree._trees import chains, counts_below, half_displacement
from nx_ytree.model.rooted import RootedTree, path_length
from nx_ytree.transport.item_tree import ItemTree, chain_sum
from nx_ytree.transport.universe import ItemNodes, Row


def displacement_length(ground: ItemNodes, a: Row, b: Row) -> Fraction | int:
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


def position_displacement(ground: ItemNodes, a: Row, b: Row) -> Fraction | int:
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


Groups = Sequence[Sequence[int]]
Meeting = tuple[int, int, int]
"""A group of each ranking, and how many places (or items) they share. The group after the last
is what the ranking leaves out."""


class _Spread(NamedTuple):
    nodes: Sequence[int]
    is_rest: bool  # Whether it is all the items but `nodes`.
    size: int


def shared_places(a: Groups, b: Groups, places: int) -> Iterator[Meeting]:
    ends_a, ends_b = ([*accumulate(map(len, groups)), places] for groups in (a, b))
    i = j = place = 0
    while place < places:
        end = min(ends_a[i], ends_b[j])
        yield i, j, end - place
        i, j, place = i + (ends_a[i] == end), j + (ends_b[j] == end), end


def total_transport(
    tree: RootedTree, items: ItemTree | None, a: Groups, b: Groups, meetings: Iterable[Meeting]
) -> Fraction:
    """The cost of all meetings. `items` is needed if one has a left-out group."""
    spreads_a, spreads_b = _spreads(a, items), _spreads(b, items)
    totals: defaultdict[int, int] = defaultdict(int)  # By denominator.
    # A large group may meet many single nodes, so those are measured against it together.
    singles: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for i, j, amount in meetings:
        first, second = spreads_a[i], spreads_b[j]
        first_is_single = first.size == 1 and not first.is_rest
        second_is_single = second.size == 1 and not second.is_rest
        if first_is_single and second_is_single:
            totals[1] += path_length(tree, first.nodes[0], second.nodes[0])
        elif first_is_single:
            singles[1, j] += first.nodes
        elif second_is_single:
            singles[0, i] += second.nodes
        else:
            totals[first.size * second.size] += amount * _transport(tree, items, first, second)
    for (side, group), nodes in singles.items():
        spread = (spreads_b if side else spreads_a)[group]
        totals[spread.size] += _distances_to(tree, items, nodes, spread)
    return sum((Fraction(total, below) for below, total in totals.items()), Fraction())


def set_distance(tree: RootedTree, a: Sequence[int], b: Sequence[int]) -> int:
    """The cheapest way to carry one set of nodes onto another of the same size."""
    depth = tree.depth
    return sum(
        (depth[bottom] - depth[top]) * abs(in_a - in_b)
        for top, bottom, in_a, in_b in _counted_chains(tree, a, b)
    )


def _spreads(groups: Groups, items: ItemTree | None) -> list[_Spread]:
    spreads = [_Spread(group, False, len(group)) for group in groups]
    if items is not None:
        listed = list(chain.from_iterable(groups))
        spreads.append(_Spread(listed, True, items.items - len(listed)))
    return spreads


def _counted_chains(
    tree: RootedTree, a: Sequence[int], b: Sequence[int]
) -> Iterator[tuple[int, int, int, int]]:
    """Each chain's top and bottom, and how many nodes of each set are below it."""
    number, above = chains(tree, {*a, *b})
    nodes = list(number)
    in_a, in_b = (counts_below(above, map(number.__getitem__, side)) for side in (a, b))
    return zip(map(nodes.__getitem__, above), nodes, in_a, in_b, strict=True)


def _transport(tree: RootedTree, items: ItemTree | None, a: _Spread, b: _Spread) -> int:
    """The cost of carrying one spread to another, times both their sizes."""
    factor_a = -b.size if a.is_rest else b.size
    factor_b = -a.size if b.is_rest else a.size
    per_item = a.is_rest * b.size - b.is_rest * a.size
    terms = (
        (top, bottom, factor_a * in_a - factor_b * in_b, per_item)
        for top, bottom, in_a, in_b in _counted_chains(tree, a.nodes, b.nodes)
    )
    return _edge_sum(tree, items, terms, per_item)


def _distances_to(
    tree: RootedTree, items: ItemTree | None, nodes: Sequence[int], spread: _Spread
) -> int:
    """The sum of the distances from each node to each member of a spread."""
    sign = -1 if spread.is_rest else 1

    def terms() -> Iterator[tuple[int, int, int, int]]:
        for top, bottom, below, members in _counted_chains(tree, nodes, spread.nodes):
            per_member = len(nodes) - 2 * below
            constant = below * spread.size + sign * members * per_member
            yield top, bottom, constant, spread.is_rest * per_member

    return _edge_sum(tree, items, terms(), spread.is_rest * len(nodes))


def _edge_sum(
    tree: RootedTree,
    items: ItemTree | None,
    terms: Iterable[tuple[int, int, int, int]],
    per_item_elsewhere: int,
) -> int:
    """Add up chains, as `chain_sum` takes them, and the edges that are on none."""
    if items is None:
        depth = tree.depth
        return sum((depth[bottom] - depth[top]) * abs(value) for top, bottom, value, _ in terms)
    total, elsewhere = 0, items.total_moment
    for top, bottom, constant, per_item in terms:
        total += chain_sum(items, top, bottom, constant, per_item)
        elsewhere -= items.moment[bottom] - items.moment[top]
    return total + abs(per_item_elsewhere) * elsewhere
