"""The kernel for short lists of many items, and for rankings with few tie groups, such as ratings.

It makes no vectors, and is always compiled. For each pair it builds the subtree induced by the
listed items, and adds up the definition over that subtree's edges and over *runs* of places. In a
run, neither ranking changes its tie group, so an edge's difference of shares is linear in the
place, and has a closed sum. So a pair of top-k lists takes O(k²) time, besides finding common
ancestors, and a pair of five-star ratings of n items takes O(n).

Results are floats, but every difference is taken in integers and only positive terms are added, so
no precision is lost to cancellation.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree.model.rooted import RootedTree, common_ancestor
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.kernel import Destination, Kernel, Values
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import RankingArrays
from nx_ytree.transport.universe import ItemSet, open_item_set

_Rankings = tuple[NDArray[Any], NDArray[np.uint8], IntArray, IntArray]  # See `RankingArrays`.
_Line = tuple[int, int]  # A value at the first place of a run, and what it gains with each place.

_WEIGHT, _WEIGHT_BEFORE, _MOMENT_BEFORE, _WEIGHT_FROM, _MOMENT_FROM = range(5)  # Of `ramps`.
_PLACE_BITS = 32  # A *key* has a listed item's node, and then its place in so many bits.


class LimbTree(NamedTuple):
    """An `ItemTree` as arrays, for compiled code.

    `depth` and `moment` have the shape (nodes, limbs). Limbs are in base `radix`, the highest
    first.
    """

    node: IntArray  # The node of each item's code.
    parent: IntArray
    head: IntArray
    end: IntArray
    size: IntArray
    depth: IntArray
    moment: IntArray  # It has one more row, for the total.
    radix: float


class FloatWeights(NamedTuple):
    """The metric, for compiled code. See `Problem` for `divisor` and `max_distance`."""

    is_footrule: bool
    weight: FloatArray  # The weight of each place.
    merged: FloatArray  # The weight to use at a pair's last place, which includes later ones.
    divisor: float
    max_distance: float


class _Side(NamedTuple):
    """The working memory for one ranking of a pair."""

    position: IntArray  # By place: the item's index in `_Work.nodes`.
    before: IntArray  # By edge: how many items below it are in earlier tie groups.
    inside: IntArray  # By edge: how many are in the current group.


class _Work(NamedTuple):
    """The working memory for a pair. An edge of its induced subtree is a path in the tree."""

    a: _Side
    b: _Side
    nodes: IntArray  # The distinct listed nodes, in preorder.
    top: IntArray  # By edge, as are the next five.
    bottom: IntArray
    first: IntArray  # `nodes[first:stop]` are below the edge.
    stop: IntArray
    length: FloatArray
    rate: FloatArray  # The edge's term so far, for each unit of its length.
    paths: IntArray  # The edges that need `_unranked_sum`.
    spare: IntArray  # Two rows, for a stack or for prefix sums.
    ramps: FloatArray  # See `_fill_ramps`.


def top_k_kernel(problem: Problem, pair_work: int) -> Kernel:
    """Return the kernel for a problem on items. `pair_work` is the cost model's estimate."""
    if problem.shortest < problem.last_place:  # Some unranked group is compared.
        tree = problem.item_set.derived(_limb_tree_with_sizes)
    else:
        tree = open_item_set(problem.tree).derived(_limb_tree_without_sizes)
        tree = tree._replace(node=problem.coded_items.derived(_node_array))
    return TopKKernel(tree, _float_weights(problem), pair_work)


class TopKKernel(Kernel):
    """Calls `top_k_tile`."""

    dtype = np.dtype(np.float64)

    def __init__(self, tree: LimbTree, weights: FloatWeights, pair_work: int) -> None:
        self.tree, self.weights, self.pair_work = tree, weights, pair_work

    def fill(self, rows: RankingArrays, others: RankingArrays, out: Destination) -> None:
        self._run(rows, others, out._replace(cutoffs=None), np.full(len(rows), len(others)))

    def paired(self, rows: Any, others: Any) -> Values:
        values, index = np.empty(len(rows)), np.arange(len(rows))
        self._run(rows, others, Destination(values, np.zeros_like(index), index), index + 1)
        return values

    def _run(
        self, rows: RankingArrays, others: RankingArrays, out: Destination, stops: IntArray
    ) -> None:
        left, right = ((each.codes, each.tied, each.starts, each.stops) for each in (rows, others))
        top_k_tile(out, self.tree, self.weights, left, right, stops)


def _float_weights(problem: Problem) -> FloatWeights:
    places, divisor = problem.last_place, float(problem.divisor)
    if not problem.is_footrule:
        return FloatWeights(False, np.ones(places), np.ones(places), divisor, problem.max_distance)
    # A pair may end before the problem's last place. Merge the later weights as `place_weights`
    # does: the term at k is proportional to n - k from the end of the pair on.
    values, unit = problem.weights.values, problem.weight_unit
    n = problem.item_set.count or 2 * places
    merged, later = np.empty(places), 0
    for k in range(places, 0, -1):
        later += values[k - 1] * (n - k)
        merged[k - 1] = later / (unit * (n - k))
    return FloatWeights(True, problem.float_weights(values), merged, divisor, problem.max_distance)


def _limb_tree_with_sizes(item_set: ItemSet) -> LimbTree:
    tree = item_set.item_tree
    nodes = tree.renumbered(item_set.nodes or ())
    return _limb_tree(tree.rooted, nodes, tree.size, [*tree.moment, tree.total_moment])


def _limb_tree_without_sizes(item_set: ItemSet) -> LimbTree:
    """Return a tree that serves any items, as long as no unranked group is compared."""
    return _limb_tree(item_set.tree, (), [0], [0])


def _node_array(item_set: ItemSet) -> IntArray:
    return np.array(item_set.nodes, np.int64)


def _limb_tree(
    tree: RootedTree, nodes: Sequence[int], size: Sequence[int], moment: Sequence[int]
) -> LimbTree:
    bits = 50 - (4 * len(nodes)).bit_length()  # So that a float holds a limb times any size.
    shifts = range(0, max(*tree.depth, moment[-1]).bit_length(), bits)[::-1] or range(1)

    def limbs(values: Sequence[int]) -> IntArray:
        exact = np.array(values, object if len(shifts) > 1 else np.int64)
        return np.stack([(exact >> shift) & (2**bits - 1) for shift in shifts], 1).astype(np.int64)

    node, parent, head, end, sizes = (
        np.array(values, np.int64) for values in (nodes, tree.parent, tree.head, tree.end, size)
    )
    return LimbTree(node, parent, head, end, sizes, limbs(tree.depth), limbs(moment), 2.0**bits)


@entry_point
def top_k_tile(
    out: Destination,
    tree: LimbTree,
    weights: FloatWeights,
    rows: _Rankings,
    others: _Rankings,
    stops: IntArray,
) -> None:
    """Write the distance of each row i to `out`, for the others before `stops[i]`."""
    cells, offsets, firsts, _ = out
    row_keys, row_ends = _sorted_keys(tree, rows, len(weights.weight))
    other_keys, other_ends = _sorted_keys(tree, others, len(weights.weight))
    longest = 1
    for ends in (row_ends, other_ends):
        for i in range(1, len(ends)):
            longest = max(longest, ends[i] - ends[i - 1])
    work = _new_work(4 * longest + 2)
    for i in range(len(firsts)):
        for j in range(firsts[i], stops[i]):
            a, b = (
                row_keys[row_ends[i] : row_ends[i + 1]],
                other_keys[other_ends[j] : other_ends[j + 1]],
            )
            ties_a = rows[1][rows[2][i] : rows[3][i]]
            ties_b = others[1][others[2][j] : others[3][j]]
            if len(a) > len(b):
                a, b, ties_a, ties_b = b, a, ties_b, ties_a
            total = _pair_distance(tree, weights, a, ties_a, b, ties_b, work)
            cells[offsets[i] + j] = min(total / weights.divisor, weights.max_distance)


def _new_work(size: int) -> _Work:
    ints, length, rate = np.zeros((14, size), np.int64), np.zeros(size), np.zeros(size)
    a, b = _Side(ints[0], ints[1], ints[2]), _Side(ints[3], ints[4], ints[5])
    nodes, top, bottom, first, stop, paths = ints[6], ints[7], ints[8], ints[9], ints[10], ints[11]
    ramps = np.zeros((size, 5))
    return _Work(a, b, nodes, top, bottom, first, stop, length, rate, paths, ints[12:], ramps)


def _sorted_keys(tree: LimbTree, rankings: _Rankings, places: int) -> tuple[IntArray, IntArray]:
    """Return each row's keys in preorder, and the bounds of the rows among them.

    Only the tie groups that begin in the first `places` places are included.
    """
    codes, tied, starts, stops = rankings
    bounds = np.zeros(len(starts) + 1, np.int64)
    for i in range(len(starts)):
        used = _group_end(tied[starts[i] : stops[i]], places - 1) if places else 0
        bounds[i + 1] = bounds[i] + min(used, stops[i] - starts[i])
    keys = np.zeros(bounds[-1], np.int64)
    for i in range(len(starts)):
        for place in range(bounds[i + 1] - bounds[i]):
            keys[bounds[i] + place] = tree.node[codes[starts[i] + place]] << _PLACE_BITS | place
        _shell_sort(keys[bounds[i] : bounds[i + 1]])
    return keys, bounds


@inlined
def _shell_sort(keys: IntArray) -> None:
    """Numba's own sort allocates memory, which takes longer than sorting a short list."""
    gap = len(keys)
    while gap > 1:
        gap = gap // 3 | 1 if gap > 16 else 1
        for i in range(gap, len(keys)):
            key, at = keys[i], i
            while at >= gap and keys[at - gap] > key:
                keys[at] = keys[at - gap]
                at -= gap
            keys[at] = key


@inlined
def _group_end(ties: NDArray[np.uint8], start: int) -> int:
    """Return the place after the tie group that holds the place `start`."""
    end = start + 1
    while end < len(ties) and ties[end]:
        end += 1
    return end


@inlined
def _pair_distance(
    tree: LimbTree,
    weights: FloatWeights,
    keys_a: IntArray,
    ties_a: NDArray[np.uint8],
    keys_b: IntArray,
    ties_b: NDArray[np.uint8],
    work: _Work,
) -> float:
    """Return the distance before division. Ranking a must not have more keys than b."""
    last, a, b = min(len(keys_b), len(weights.weight)), work.a, work.b
    if last == 0:
        return 0.0
    nodes = _merge(keys_a, keys_b, work)
    edges = _build_subtree(tree, nodes, work)
    elsewhere, paths = 0.0, 0
    total, done, start_a, end_a, start_b, end_b = 0.0, 0, 0, 0, 0, 0
    # The displacement takes one more step, on the top `last`, for all later places together.
    while done < (last if weights.is_footrule else last + 1):
        k, is_top = min(done + 1, last), weights.is_footrule or done == last
        if k > end_a:
            start_a = end_a
            end_a = _group_end(ties_a, start_a) if start_a < len(keys_a) else len(tree.node)
            _next_group(a, a.position[start_a : min(end_a, len(keys_a))], work, nodes, edges)
            if start_a == len(keys_a):  # The rest of a is its unranked group.
                elsewhere = _moment_elsewhere(tree, work, edges)
                for c in range(edges):
                    a.inside[c] = tree.size[work.bottom[c]] - a.before[c]
                    # The number of unranked items may change along a path. Take those aside.
                    if tree.parent[work.bottom[c]] != work.top[c]:
                        total += work.rate[c] * work.length[c]
                        work.length[c], work.paths[paths], paths = 0, c, paths + 1
        if k > end_b:
            start_b, end_b = end_b, _group_end(ties_b, end_b)
            _next_group(b, b.position[start_b:end_b], work, nodes, edges)
        run, size_a, size_b = min(end_a, end_b, last) - k + 1, end_a - start_a, end_b - start_b
        done += run
        scale = 1.0 / (size_a * size_b)
        if not weights.is_footrule:  # Its shares do not change in a run, so one place can do.
            scale, run = scale * run, 1
        _fill_ramps(work.ramps, weights, k, run, last, scale)
        # An item's share at k, times both sizes: in an earlier group, and in each current group.
        # With each place of the run, those two gain `size_b` and `size_a`.
        before = size_a * size_b if is_top else 0
        inside_a = size_b * (k - start_a if is_top else 1)
        inside_b = size_a * (k - start_b if is_top else 1)
        if elsewhere:
            total += elsewhere * _ramp_sum(work.ramps, run, inside_a, size_b)
        for c in work.paths[:paths]:
            start = (
                (before - inside_a) * a.before[c] - before * b.before[c] - inside_b * b.inside[c]
            )
            slope = -size_b * a.before[c] - size_a * b.inside[c]
            total += _unranked_sum(tree, work, c, run, (start, slope), (inside_a, size_b))
        if run == 1:  # This is the next case without its branches, so it can use SIMD.
            weight = work.ramps[0, _WEIGHT]
            for c in range(edges):
                difference = before * (a.before[c] - b.before[c])
                difference += inside_a * a.inside[c] - inside_b * b.inside[c]
                work.rate[c] += weight * abs(difference)
        else:
            for c in range(edges):
                difference = before * (a.before[c] - b.before[c])
                difference += inside_a * a.inside[c] - inside_b * b.inside[c]
                slope = size_b * a.inside[c] - size_a * b.inside[c]
                work.rate[c] += _ramp_sum(work.ramps, run, difference, slope)
    for c in range(edges):
        total += work.rate[c] * work.length[c]
    return total


@inlined
def _merge(keys_a: IntArray, keys_b: IntArray, work: _Work) -> int:
    """Fill `work.nodes` and both sides' `position`, and return the number of nodes."""
    i = j = count = 0
    while i < len(keys_a) or j < len(keys_b):
        key_a = keys_a[i] if i < len(keys_a) else 2**62
        key_b = keys_b[j] if j < len(keys_b) else 2**62
        work.nodes[count] = node = min(key_a, key_b) >> _PLACE_BITS
        # A position that is written too early is written again later. That saves two branches.
        if i < len(keys_a):
            work.a.position[key_a & (2**_PLACE_BITS - 1)] = count
        if j < len(keys_b):
            work.b.position[key_b & (2**_PLACE_BITS - 1)] = count
        i += int(key_a >> _PLACE_BITS == node)
        j += int(key_b >> _PLACE_BITS == node)
        count += 1
    return count


@inlined
def _build_subtree(tree: LimbTree, nodes: int, work: _Work) -> int:
    """Find the edges of the subtree induced by the root and `work.nodes`, and return their number.

    A stack holds the path from the root to the latest node, with the `first` of each node on it.
    """
    path, firsts = work.spare[0], work.spare[1]
    path[0] = height = edges = 0
    for i in range(nodes + 1):
        node = work.nodes[i] if i < nodes else 0
        fork, first = common_ancestor(tree.parent, tree.head, path[height], node), i
        while path[height] > fork:
            first = firsts[height]
            work.top[edges], work.bottom[edges] = max(path[height - 1], fork), path[height]
            work.first[edges], work.stop[edges] = first, i
            edges, height = edges + 1, height - 1
        if path[height] < fork:
            height += 1
            path[height], firsts[height] = fork, first
        if fork < node:
            height += 1
            path[height], firsts[height] = node, i
    for c in range(edges):
        work.a.before[c] = work.a.inside[c] = work.b.before[c] = work.b.inside[c] = 0
        work.length[c], work.rate[c] = _length(tree, work.top[c], work.bottom[c]), 0
    return edges


@inlined
def _next_group(side: _Side, group: IntArray, work: _Work, nodes: int, edges: int) -> None:
    """Move one ranking on to its next tie group, given the `position` of that group's items."""
    if len(group) == 1:
        index = group[0]
        for c in range(edges):
            side.before[c] += side.inside[c]
            side.inside[c] = (work.first[c] <= index) & (index < work.stop[c])
        return
    count_before, count = work.spare[0], 0
    for i in range(nodes + 1):
        count_before[i] = 0
    for index in group:
        count_before[index + 1] = 1
    for i in range(nodes + 1):
        count += count_before[i]
        count_before[i] = count
    for c in range(edges):
        side.before[c] += side.inside[c]
        side.inside[c] = count_before[work.stop[c]] - count_before[work.first[c]]


@inlined
def _fill_ramps(
    ramps: FloatArray, weights: FloatWeights, k: int, run: int, last: int, scale: float
) -> None:
    """Fill the table for `_ramp_sum`, for `run` places from k on, with their weights times `scale`.

    Row m has the weight of the run's place m. For the places before it, it has their total weight
    and their moment about m - 1. For those from m on, it has the same about m.
    """
    ramps[0, _WEIGHT_BEFORE] = ramps[0, _MOMENT_BEFORE] = 0
    ramps[run, _WEIGHT_FROM] = ramps[run, _MOMENT_FROM] = 0
    for m in range(run):
        weight = weights.merged[last - 1] if k + m == last else weights.weight[k + m - 1]
        ramps[m, _WEIGHT] = scale * weight
        ramps[m + 1, _WEIGHT_BEFORE] = ramps[m, _WEIGHT_BEFORE] + scale * weight
        ramps[m + 1, _MOMENT_BEFORE] = ramps[m, _MOMENT_BEFORE] + ramps[m, _WEIGHT_BEFORE]
    for m in range(run - 1, -1, -1):
        ramps[m, _WEIGHT_FROM] = ramps[m + 1, _WEIGHT_FROM] + ramps[m, _WEIGHT]
        ramps[m, _MOMENT_FROM] = ramps[m + 1, _MOMENT_FROM] + ramps[m + 1, _WEIGHT_FROM]


@inlined
def _ramp_sum(ramps: FloatArray, run: int, start: int, slope: int) -> float:
    """Return the sum of `weight * |start + slope * m|` over the places m of the current run."""
    if slope < 0 or (slope == 0 and start < 0):
        start, slope = -start, -slope
    # The terms before `turn` are negative. Floats divide faster, and exactly enough.
    turn = int(min(max(np.ceil(-start / max(slope, 1)), 0), run))
    at_turn = start + slope * turn
    total = slope * (ramps[turn, _MOMENT_BEFORE] + ramps[turn, _MOMENT_FROM])
    total += at_turn * ramps[turn, _WEIGHT_FROM] + (slope - at_turn) * ramps[turn, _WEIGHT_BEFORE]
    return float(total)


@inlined
def _unranked_sum(
    tree: LimbTree, work: _Work, edge: int, run: int, line: _Line, per_item: _Line
) -> float:
    """Return an edge's terms for a run in which the difference is `line + size * per_item`.

    The size changes along the edge's path. So either the path's own edges are added one by one, or
    the run's places are, whichever are fewer.
    """
    total, top, node = 0.0, work.top[edge], work.bottom[edge]
    for _ in range(run - 1):
        size, above = tree.size[node], tree.parent[node]
        start, slope = line[0] + size * per_item[0], line[1] + size * per_item[1]
        total += _length(tree, above, node) * _ramp_sum(work.ramps, run, start, slope)
        if (node := above) == top:
            return total
    for m in range(run):
        term = _path_sum(tree, top, node, line[0] + m * line[1], per_item[0] + m * per_item[1])
        total += work.ramps[m, _WEIGHT] * term
    return total


@inlined
def _length(tree: LimbTree, top: int, bottom: int) -> float:
    """Return the length of the path from `bottom` up to `top`."""
    value = 0.0
    for d in range(tree.depth.shape[1]):
        value = value * tree.radix + (tree.depth[bottom, d] - tree.depth[top, d])
    return value


@inlined
def _moment_about(tree: LimbTree, top: int, bottom: int, pivot: int) -> float:
    """Return the sum of `length * (size - pivot)` over the path from `bottom` up to `top`."""
    value = 0.0
    for d in range(tree.depth.shape[1]):
        moment = tree.moment[bottom, d] - tree.moment[top, d]
        value = value * tree.radix + (moment - pivot * (tree.depth[bottom, d] - tree.depth[top, d]))
    return value


@inlined
def _moment_elsewhere(tree: LimbTree, work: _Work, edges: int) -> float:
    """Return the sum of `length * size` over the edges that have no listed item below them."""
    value = 0.0
    for d in range(tree.depth.shape[1]):
        limb = tree.moment[len(tree.parent), d]
        for c in range(edges):
            limb -= tree.moment[work.bottom[c], d] - tree.moment[work.top[c], d]
        value = value * tree.radix + limb
    return value


@inlined
def _path_sum(tree: LimbTree, top: int, bottom: int, constant: int, per_item: int) -> float:
    """The same as `splits.path_sum`, in floats, for a positive `per_item`."""
    # Edges with at least `min_size` items have terms of 0 or more. They are those above `turn`.
    min_size = min(max(-(constant // per_item), 0), len(tree.node) + 1)
    turn = bottom
    while tree.head[turn] > top and tree.size[tree.head[turn]] < min_size:
        turn = tree.parent[tree.head[turn]]
    highest = max(tree.head[turn], top)
    while highest < turn:
        middle = (highest + turn + 1) // 2
        highest, turn = (middle, turn) if tree.size[middle] >= min_size else (highest, middle - 1)
    term_at_min = constant + per_item * min_size
    upper = term_at_min * _length(tree, top, turn) + per_item * _moment_about(
        tree, top, turn, min_size
    )
    lower = (term_at_min - per_item) * _length(tree, turn, bottom)
    return upper - (lower + per_item * _moment_about(tree, turn, bottom, min_size - 1))
