"""The exact displacement of two rankings with ties and unranked items, on any tree.

At each place, a ranking has the uniform distribution on one tie group. So where a group of one
ranking overlaps a group of the other, every shared place costs the same: the tree Wasserstein
distance between the two groups. That is computed on the groups' induced subtree, so the time
depends on the listed items and not on the size of the tree. Results are in its integer units.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain
from typing import NamedTuple

from nx_ytree._trees import counts_below, half_displacement, rooted_subtree_nodes
from nx_ytree.model.rooted import RootedTree, path_length
from nx_ytree.transport.definitions import Groups, NodeRanking
from nx_ytree.transport.splits import ItemTree, path_sum
from nx_ytree.transport.universe import ItemSet

# A tie group of each ranking, by index, and how many places they share (on positions, how many
# items). The index after a ranking's last group stands for its unranked items.
_Overlap = tuple[int, int, int]


class _Uniform(NamedTuple):
    """The uniform distribution on `nodes`, or with `is_unranked` on all the other items."""

    nodes: Sequence[int]
    is_unranked: bool
    size: int


def displacement_on_items(item_set: ItemSet, a: NodeRanking, b: NodeRanking) -> Fraction | int:
    """Return the displacement. It is an int if the rankings are equally long and have no tie.

    `item_set` may be open only if they are equally long.
    """
    tree, length = item_set.tree, len(a.listed)
    if length != len(b.listed):
        item_tree = item_set.item_tree
        first, second = (
            NodeRanking(item_tree.renumbered(ranking.listed), ranking.tied).groups()
            for ranking in (a, b)
        )
        overlaps = _overlapping_groups(first, second, item_tree.item_count)
        return _total_cost(item_tree.rooted, item_tree, first, second, overlaps)
    have_same_items = length == item_set.count or set(a.listed) == set(b.listed)
    # The two unranked groups cover the same places. They differ just as the listed sets do.
    unranked_cost = 0 if have_same_items else _set_distance(tree, a.listed, b.listed)
    if a.tied or b.tied:
        first, second = a.groups(), b.groups()
        overlaps = _overlapping_groups(first, second, length)
        return unranked_cost + _total_cost(tree, None, first, second, overlaps)
    if have_same_items:
        return 2 * half_displacement(tree.parent, tree.depth, tree.head, a.listed, b.listed)
    return unranked_cost + sum(
        path_length(tree, u, v) for u, v in zip(a.listed, b.listed, strict=True)
    )


def displacement_on_positions(item_set: ItemSet, a: NodeRanking, b: NodeRanking) -> Fraction | int:
    """Return the displacement on a tree of places, which are the nodes of `item_set` in order.

    Each item moves from the places of its group in `a` to the places of its group in `b`.
    """
    tree, places = item_set.tree, item_set.nodes
    assert places is not None
    have_same_items = len(a.listed) == len(b.listed) and set(a.listed) == set(b.listed)
    if have_same_items and not (a.tied or b.tied):
        place_in_b = dict(zip(b.listed, places, strict=False))
        source, target = places[: len(a.listed)], list(map(place_in_b.__getitem__, a.listed))
        return 2 * half_displacement(tree.parent, tree.depth, tree.head, source, target)
    item_tree = None if have_same_items else item_set.item_tree
    place_groups: list[Groups] = []
    group_of: list[dict[int, int]] = []
    for ranking in (a, b):
        listed_places = places[: len(ranking.listed)]
        if item_tree:
            listed_places = item_tree.renumbered(listed_places)
        place_groups.append(NodeRanking(listed_places, ranking.tied).groups())
        group_of.append({item: i for i, group in enumerate(ranking.groups()) for item in group})
    unranked_a, unranked_b = map(len, place_groups)
    listed = group_of[0].keys() | group_of[1].keys()
    shared = Counter(
        (group_of[0].get(i, unranked_a), group_of[1].get(i, unranked_b)) for i in listed
    )
    if item_tree and len(listed) < len(places):
        shared[unranked_a, unranked_b] = len(places) - len(listed)
    overlaps = ((i, j, count) for (i, j), count in shared.items())
    first, second = place_groups
    return _total_cost(item_tree.rooted if item_tree else tree, item_tree, first, second, overlaps)


def _overlapping_groups(a: Groups, b: Groups, places: int) -> Iterator[_Overlap]:
    """Yield each pair of groups that share some of the first `places` places, from the top."""
    ends_a, ends_b = ([*accumulate(map(len, groups)), places] for groups in (a, b))
    i = j = place = 0
    while place < places:
        end = min(ends_a[i], ends_b[j])
        yield i, j, end - place
        i, j, place = i + (ends_a[i] == end), j + (ends_b[j] == end), end


def _total_cost(
    tree: RootedTree, item_tree: ItemTree | None, a: Groups, b: Groups, overlaps: Iterable[_Overlap]
) -> Fraction:
    """Return the sum, over overlaps, of the amount shared times the distance between the groups.

    `item_tree` is needed if an overlap has an unranked group.
    """
    uniforms_a, uniforms_b = _distributions(a, item_tree), _distributions(b, item_tree)
    totals: defaultdict[int, int] = defaultdict(int)  # By denominator.
    # A large group may overlap many single items, so collect those and measure them in one pass.
    # The key is the ranking (0 for a, 1 for b) and the index of the large group.
    singles: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for i, j, shared in overlaps:
        first, second = uniforms_a[i], uniforms_b[j]
        first_is_single = first.size == 1 and not first.is_unranked
        second_is_single = second.size == 1 and not second.is_unranked
        if first_is_single and second_is_single:
            totals[1] += path_length(tree, first.nodes[0], second.nodes[0])
        elif first_is_single:
            singles[1, j] += first.nodes
        elif second_is_single:
            singles[0, i] += second.nodes
        else:
            scaled = _scaled_wasserstein(tree, item_tree, first, second)
            totals[first.size * second.size] += shared * scaled
    for (in_b, group), nodes in singles.items():
        distribution = (uniforms_b if in_b else uniforms_a)[group]
        totals[distribution.size] += _distances_to(tree, item_tree, nodes, distribution)
    return sum((Fraction(total, denominator) for denominator, total in totals.items()), Fraction())


def _set_distance(tree: RootedTree, a: Sequence[int], b: Sequence[int]) -> int:
    """Return the tree Wasserstein distance between two sets of one size, with mass 1 per node."""
    depth = tree.depth
    return sum(
        (depth[bottom] - depth[top]) * abs(in_a - in_b)
        for top, bottom, in_a, in_b in _counted_paths(tree, a, b)
    )


def _distributions(groups: Groups, item_tree: ItemTree | None) -> list[_Uniform]:
    """Return the distribution of each group, and with `item_tree` also of the unranked group."""
    distributions = [_Uniform(group, False, len(group)) for group in groups]
    if item_tree is not None:
        listed = list(chain.from_iterable(groups))
        distributions.append(_Uniform(listed, True, item_tree.item_count - len(listed)))
    return distributions


def _counted_paths(
    tree: RootedTree, a: Sequence[int], b: Sequence[int]
) -> Iterator[tuple[int, int, int, int]]:
    """Yield `(top, bottom, in_a, in_b)` for each edge of the two sets' induced subtree.

    The subtree includes the root, and its edges are paths in `tree`. `in_a` and `in_b` count the
    nodes of each set below the edge.
    """
    number, above = rooted_subtree_nodes(tree, {*a, *b})
    nodes = list(number)
    in_a, in_b = (counts_below(above, map(number.__getitem__, each)) for each in (a, b))
    return zip(map(nodes.__getitem__, above), nodes, in_a, in_b, strict=True)


def _scaled_wasserstein(
    tree: RootedTree, item_tree: ItemTree | None, a: _Uniform, b: _Uniform
) -> int:
    """Return the tree Wasserstein distance between `a` and `b`, times both of their sizes."""
    factor_a = -b.size if a.is_unranked else b.size
    factor_b = -a.size if b.is_unranked else a.size
    per_item = a.is_unranked * b.size - b.is_unranked * a.size
    terms = (
        (top, bottom, factor_a * in_a - factor_b * in_b, per_item)
        for top, bottom, in_a, in_b in _counted_paths(tree, a.nodes, b.nodes)
    )
    return _edge_sum(tree, item_tree, terms, per_item)


def _distances_to(
    tree: RootedTree, item_tree: ItemTree | None, nodes: Sequence[int], distribution: _Uniform
) -> int:
    """Return the sum of the distances from each of `nodes` to each member of `distribution`."""
    sign = -1 if distribution.is_unranked else 1

    def terms() -> Iterator[tuple[int, int, int, int]]:
        for top, bottom, below, members in _counted_paths(tree, nodes, distribution.nodes):
            per_member = len(nodes) - 2 * below
            constant = below * distribution.size + sign * members * per_member
            yield top, bottom, constant, distribution.is_unranked * per_member

    return _edge_sum(tree, item_tree, terms(), distribution.is_unranked * len(nodes))


def _edge_sum(
    tree: RootedTree,
    item_tree: ItemTree | None,
    terms: Iterable[tuple[int, int, int, int]],
    per_item_elsewhere: int,
) -> int:
    """Return the sum of `length * |constant + per_item * size|` over all edges of the tree.

    `terms` has `(top, bottom, constant, per_item)` for some paths, as `path_sum` takes them. All
    other edges have only unranked items below them: their constant is 0, with `per_item_elsewhere`.
    """
    if item_tree is None:
        depth = tree.depth
        return sum((depth[bottom] - depth[top]) * abs(value) for top, bottom, value, _ in terms)
    total, elsewhere = 0, item_tree.total_moment
    for top, bottom, constant, per_item in terms:
        total += path_sum(item_tree, top, bottom, constant, per_item)
        elsewhere -= item_tree.moment[bottom] - item_tree.moment[top]
    return total + abs(per_item_elsewhere) * elsewhere
