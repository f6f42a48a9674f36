"""The kernel for rankings that list few of many items, such as top-k lists. It is always compiled.

It makes no vectors. For each pair it builds the subtree induced by the listed items, and adds up
the definition over that subtree's edges and over the places. So a pair of top-k lists takes O(k²)
time, besides finding common ancestors. Results are floats, but every difference is taken in
integers and only positive terms are added, so no precision is lost to cancellation.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined
from nx_ytree._jit.entry_point import entry_point
from nx_ytree.model.rooted import RootedTree, common_ancestor
from nx_ytree.model.types import FloatArray, IntArray
from nx_ytree.pairwise.kernel import Kernel, Values
from nx_ytree.transport.problem import Problem
from nx_ytree.transport.rows import RankingArrays
from nx_ytree.transport.universe import ItemSet, open_item_set

_Rankings = tuple[NDArray[Any], NDArray[np.uint8], IntArray, IntArray]  # See `RankingArrays`.

# The rows of the `work` array. The first six have a column for each node of the induced subtree:
# its number in the tree, its parent in the subtree, and how many items below it each ranking has
# before and inside its current tie group. _KEY is for sorting. _ENTRY_NODE has the subtree's node
# for each listed item of a, and then of b.
_NODE, _PARENT, _BEFORE_A, _INSIDE_A, _BEFORE_B, _INSIDE_B, _KEY, _ENTRY_NODE = range(8)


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

    def fill(
        self,
        cells: Values,
        rows: RankingArrays,
        others: RankingArrays,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        self._run(cells, rows, others, offsets, firsts, np.full(len(rows), len(others)))

    def paired(self, rows: Any, others: Any) -> Values:
        values, index = np.empty(len(rows)), np.arange(len(rows))
        self._run(values, rows, others, np.zeros_like(index), index, index + 1)
        return values

    def _run(
        self, cells: Values, rows: RankingArrays, others: RankingArrays, *where: IntArray
    ) -> None:
        left, right = ((each.codes, each.tied, each.starts, each.stops) for each in (rows, others))
        top_k_tile(cells, self.tree, self.weights, left, right, *where)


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
    cells: FloatArray,
    tree: LimbTree,
    weights: FloatWeights,
    rows: _Rankings,
    others: _Rankings,
    offsets: IntArray,
    firsts: IntArray,
    stops: IntArray,
) -> None:
    """Write the distance of row i and other j to `cells[offsets[i] + j]`.

    j runs from `firsts[i]` to before `stops[i]`.
    """
    longest = 1
    for _, _, starts, ends in (rows, others):
        for i in range(len(starts)):
            longest = max(longest, ends[i] - starts[i])
    work, lengths = np.zeros((8, 4 * longest + 2), np.int64), np.zeros(4 * longest + 2)
    for i in range(len(firsts)):
        for j in range(firsts[i], stops[i]):
            a, b = rows[0][rows[2][i] : rows[3][i]], others[0][others[2][j] : others[3][j]]
            ties_a, ties_b = (
                rows[1][rows[2][i] : rows[3][i]],
                others[1][others[2][j] : others[3][j]],
            )
            if len(a) > len(b):
                a, b, ties_a, ties_b = b, a, ties_b, ties_a
            total = _pair_distance(tree, weights, a, ties_a, b, ties_b, work, lengths)
            cells[offsets[i] + j] = min(total / weights.divisor, weights.max_distance)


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
    a: NDArray[Any],
    ties_a: NDArray[np.uint8],
    b: NDArray[Any],
    ties_b: NDArray[np.uint8],
    work: IntArray,
    lengths: FloatArray,
) -> float:
    """Return the distance before division. `a` and `b` are codes, and `a` is not the longer."""
    last = min(len(b), len(weights.weight))
    if last == 0:
        return 0.0
    used_a, used_b = min(_group_end(ties_a, last - 1), len(a)), _group_end(ties_b, last - 1)
    count = _build_subtree(tree, a[:used_a], b[:used_b], work, lengths)
    elsewhere = _moment_elsewhere(tree, work, count) if len(a) < last else 0.0
    node_of_entry = work[_ENTRY_NODE]
    total, start_a, end_a, start_b, end_b = 0.0, 0, 0, 0, 0
    # The displacement takes one more step, on the top `last`, for all later places together.
    for step in range(last if weights.is_footrule else last + 1):
        k, is_top = min(step + 1, last), weights.is_footrule or step == last
        if k > end_a:
            start_a = end_a
            end_a = _group_end(ties_a, start_a) if start_a < len(a) else len(tree.node)
            _next_group(work, count, _BEFORE_A, node_of_entry[start_a : min(end_a, used_a)])
        if k > end_b:
            start_b, end_b = end_b, _group_end(ties_b, end_b)
            _next_group(work, count, _BEFORE_B, node_of_entry[used_a + start_b : used_a + end_b])
        size_a, size_b = end_a - start_a, end_b - start_b
        # An item's share, times both sizes: in an earlier group, and in each current group.
        before = size_a * size_b if is_top else 0
        inside_a = size_b * (k - start_a if is_top else 1)
        inside_b = size_a * (k - start_b if is_top else 1)
        term = 0.0
        if start_a < len(a):
            for c in range(1, count):
                difference = before * (work[_BEFORE_A, c] - work[_BEFORE_B, c])
                difference += inside_a * work[_INSIDE_A, c] - inside_b * work[_INSIDE_B, c]
                term += lengths[c] * abs(difference)
        else:  # The current group of `a` is its unranked items.
            term = inside_a * elsewhere
            for c in range(1, count):
                difference = (before - inside_a) * work[_BEFORE_A, c] - before * work[_BEFORE_B, c]
                difference -= inside_b * work[_INSIDE_B, c]
                term += _path_sum(
                    tree, work[_NODE, work[_PARENT, c]], work[_NODE, c], difference, inside_a
                )
        weight = weights.merged[k - 1] if k == last else weights.weight[k - 1]
        total += weight * term / (size_a * size_b)
    return total


@inlined
def _next_group(work: IntArray, count: int, before_row: int, group: IntArray) -> None:
    """Move one ranking on to its next tie group, whose nodes in the subtree are `group`.

    This updates its two rows of counts in `work`: `before_row`, and the one after it.
    """
    before, inside, parent = work[before_row], work[before_row + 1], work[_PARENT]
    for c in range(count):
        before[c] += inside[c]
        inside[c] = 0
    for c in group:
        inside[c] += 1
    for c in range(count - 1, 0, -1):
        inside[parent[c]] += inside[c]


@inlined
def _build_subtree(
    tree: LimbTree, a: NDArray[Any], b: NDArray[Any], work: IntArray, lengths: FloatArray
) -> int:
    """Build the subtree induced by the root and the listed items, and return its number of nodes.

    The nodes go to `work` in preorder, and the lengths of the edges above them to `lengths`.
    """
    keys, node, parent = work[_KEY], work[_NODE], work[_PARENT]
    entries = len(a) + len(b)
    # A key has a node in its high half, to sort in preorder, and an entry in its low half.
    for i in range(entries):
        keys[i] = tree.node[a[i] if i < len(a) else b[i - len(a)]] << 32 | i
    _insertion_sort(keys, entries)
    for i in range(1, entries):
        fork = common_ancestor(tree.parent, tree.head, keys[i - 1] >> 32, keys[i] >> 32)
        keys[entries + i - 1] = fork << 32 | entries
    _insertion_sort(keys, 2 * entries - 1)
    count = 1
    for i in range(2 * entries - 1):
        current = keys[i] >> 32
        if current != node[count - 1]:
            up = count - 1
            while tree.end[node[up]] <= current:
                up = parent[up]
            node[count], parent[count] = current, up
            lengths[count] = _length(tree, node[up], current)
            count += 1
        work[_ENTRY_NODE, keys[i] & 0xFFFFFFFF] = count - 1
    for row in range(_BEFORE_A, _INSIDE_B + 1):
        for c in range(count):
            work[row, c] = 0
    return count


@inlined
def _insertion_sort(keys: IntArray, count: int) -> None:
    """Sort the first `count` keys. Quadratic time is fine, as the rest of a pair takes that too."""
    for i in range(1, count):
        key, at = keys[i], i
        while at and keys[at - 1] > key:
            keys[at] = keys[at - 1]
            at -= 1
        keys[at] = key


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
def _moment_elsewhere(tree: LimbTree, work: IntArray, count: int) -> float:
    """Return the sum of `length * size` over the edges that have no listed item below them."""
    value = 0.0
    for d in range(tree.depth.shape[1]):
        limb = tree.moment[len(tree.parent), d]
        for c in range(1, count):
            limb -= tree.moment[work[_NODE, c], d] - tree.moment[work[_NODE, work[_PARENT, c]], d]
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
