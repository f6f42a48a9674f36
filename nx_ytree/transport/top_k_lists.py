"""The displacement or footrule of rankings that list few of many items, in floats.

A pair is measured on the chains between its listed nodes, as in `kernels.cuts`. Every difference
is taken in integers, and only positive terms are added, so nothing cancels.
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
from nx_ytree.transport.item_tree import ItemTree
from nx_ytree.transport.rows import Lists

_Listed = tuple[NDArray[Any], NDArray[np.uint8], IntArray, IntArray]  # As in `Lists`.
_NODE, _ABOVE, _BEFORE_A, _INSIDE_A, _BEFORE_B, _INSIDE_B, _KEY, _CHAIN = range(8)


class DigitTree(NamedTuple):
    """An `ItemTree` in arrays. Long numbers are digits to the base `radix`, highest first."""

    node: IntArray  # Of each item's code.
    parent: IntArray
    head: IntArray
    end: IntArray
    size: IntArray
    depth: IntArray
    moment: IntArray  # Its last line is the total.
    radix: float


class Weighing(NamedTuple):
    is_footrule: bool
    weight: FloatArray  # Of each place that can count.
    folded: FloatArray  # The same with all later places', for a pair that lists nothing past it.
    divisor: float
    ceiling: float


@entry_point
def short_lists_tile(
    cells: FloatArray,
    tree: DigitTree,
    weighing: Weighing,
    rows: _Listed,
    others: _Listed,
    offsets: IntArray,
    firsts: IntArray,
    stops: IntArray,
) -> None:
    """Put row i against other j, from `firsts[i]` to `stops[i]`, in `cells[offsets[i] + j]`."""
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
            total = _pair(tree, weighing, a, ties_a, b, ties_b, work, lengths)
            cells[offsets[i] + j] = min(total / weighing.divisor, weighing.ceiling)


@inlined
def _group_end(ties: NDArray[np.uint8], start: int) -> int:
    end = start + 1
    while end < len(ties) and ties[end]:
        end += 1
    return end


@inlined
def _pair(
    tree: DigitTree,
    weighing: Weighing,
    a: NDArray[Any],
    ties_a: NDArray[np.uint8],
    b: NDArray[Any],
    ties_b: NDArray[np.uint8],
    work: IntArray,
    lengths: FloatArray,
) -> float:
    """`a` is no longer than `b`."""
    last = min(len(b), len(weighing.weight))
    if last == 0:
        return 0.0
    seen_a, seen_b = min(_group_end(ties_a, last - 1), len(a)), _group_end(ties_b, last - 1)
    count = _join(tree, a[:seen_a], b[:seen_b], work, lengths)
    elsewhere = _moment_elsewhere(tree, work, count) if len(a) < last else 0.0
    chain_of = work[_CHAIN]
    total, start_a, end_a, start_b, end_b = 0.0, 0, 0, 0, 0
    for step in range(last if weighing.is_footrule else last + 1):
        k, is_top = min(step + 1, last), weighing.is_footrule or step == last
        if k > end_a:
            start_a = end_a
            end_a = _group_end(ties_a, start_a) if start_a < len(a) else len(tree.node)
            _enter(work, count, _BEFORE_A, chain_of[start_a : min(end_a, seen_a)])
        if k > end_b:
            start_b, end_b = end_b, _group_end(ties_b, end_b)
            _enter(work, count, _BEFORE_B, chain_of[seen_a + start_b : seen_a + end_b])
        size_a, size_b = end_a - start_a, end_b - start_b
        before = size_a * size_b if is_top else 0
        inside_a = size_b * (k - start_a if is_top else 1)
        inside_b = size_a * (k - start_b if is_top else 1)
        term = 0.0
        if start_a < len(a):
            for c in range(1, count):
                gap = before * (work[_BEFORE_A, c] - work[_BEFORE_B, c])
                gap += inside_a * work[_INSIDE_A, c] - inside_b * work[_INSIDE_B, c]
                term += lengths[c] * abs(gap)
        else:
            term = inside_a * elsewhere
            for c in range(1, count):
                gap = (before - inside_a) * work[_BEFORE_A, c] - before * work[_BEFORE_B, c]
                gap -= inside_b * work[_INSIDE_B, c]
                term += _chain_sum(
                    tree, work[_NODE, work[_ABOVE, c]], work[_NODE, c], gap, inside_a
                )
        weight = weighing.folded[k - 1] if k == last else weighing.weight[k - 1]
        total += weight * term / (size_a * size_b)
    return total


@inlined
def _enter(work: IntArray, count: int, line: int, group: IntArray) -> None:
    """Move on to a ranking's next group. `line` counts what came before, and the next the group."""
    before, inside, above = work[line], work[line + 1], work[_ABOVE]
    for c in range(count):
        before[c] += inside[c]
        inside[c] = 0
    for c in group:
        inside[c] += 1
    for c in range(count - 1, 0, -1):
        inside[above[c]] += inside[c]


@inlined
def _join(
    tree: DigitTree, a: NDArray[Any], b: NDArray[Any], work: IntArray, lengths: FloatArray
) -> int:
    """Find the chains in preorder, and which one each entry ends. Returns how many there are."""
    keys, node, above = work[_KEY], work[_NODE], work[_ABOVE]
    entries = len(a) + len(b)
    for i in range(entries):
        keys[i] = tree.node[a[i] if i < len(a) else b[i - len(a)]] << 32 | i
    _sort(keys, entries)
    for i in range(1, entries):
        fork = common_ancestor(tree.parent, tree.head, keys[i - 1] >> 32, keys[i] >> 32)
        keys[entries + i - 1] = fork << 32 | entries
    _sort(keys, 2 * entries - 1)
    count = 1
    for i in range(2 * entries - 1):
        own = keys[i] >> 32
        if own != node[count - 1]:
            up = count - 1
            while tree.end[node[up]] <= own:
                up = above[up]
            node[count], above[count] = own, up
            lengths[count] = _length(tree, node[up], own)
            count += 1
        work[_CHAIN, keys[i] & 0xFFFFFFFF] = count - 1
    for line in range(_BEFORE_A, _INSIDE_B + 1):
        for c in range(count):
            work[line, c] = 0
    return count


@inlined
def _sort(keys: IntArray, count: int) -> None:
    """By insertion: the rest of a pair's work is quadratic too."""
    for i in range(1, count):
        key, at = keys[i], i
        while at and keys[at - 1] > key:
            keys[at] = keys[at - 1]
            at -= 1
        keys[at] = key


@inlined
def _length(tree: DigitTree, top: int, bottom: int) -> float:
    value = 0.0
    for d in range(tree.depth.shape[1]):
        value = value * tree.radix + (tree.depth[bottom, d] - tree.depth[top, d])
    return value


@inlined
def _moment_about(tree: DigitTree, top: int, bottom: int, pivot: int) -> float:
    """The sum of `length * (size - pivot)` over a chain."""
    value = 0.0
    for d in range(tree.depth.shape[1]):
        moment = tree.moment[bottom, d] - tree.moment[top, d]
        value = value * tree.radix + (moment - pivot * (tree.depth[bottom, d] - tree.depth[top, d]))
    return value


@inlined
def _moment_elsewhere(tree: DigitTree, work: IntArray, count: int) -> float:
    value = 0.0
    for d in range(tree.depth.shape[1]):
        digit = tree.moment[len(tree.parent), d]
        for c in range(1, count):
            digit -= tree.moment[work[_NODE, c], d] - tree.moment[work[_NODE, work[_ABOVE, c]], d]
        value = value * tree.radix + digit
    return value


@inlined
def _chain_sum(tree: DigitTree, top: int, bottom: int, constant: int, per_item: int) -> float:
    """The sum of `length * |constant + per_item * size|`, where `per_item` is positive."""
    least = min(max(-(constant // per_item), 0), len(tree.node) + 1)  # For a term not below 0.
    turn = bottom
    while tree.head[turn] > top and tree.size[tree.head[turn]] < least:
        turn = tree.parent[tree.head[turn]]
    highest = max(tree.head[turn], top)
    while highest < turn:
        middle = (highest + turn + 1) // 2
        highest, turn = (middle, turn) if tree.size[middle] >= least else (highest, middle - 1)
    at_least = constant + per_item * least
    upper = at_least * _length(tree, top, turn) + per_item * _moment_about(tree, top, turn, least)
    lower = (at_least - per_item) * _length(tree, turn, bottom)
    return upper - (lower + per_item * _moment_about(tree, turn, bottom, least - 1))


class ShortLists(Kernel):
    """Compiled, and in floats. See `short_lists_tile`."""

    dtype = np.dtype(np.float64)

    def __init__(self, tree: DigitTree, weighing: Weighing, pair_work: int) -> None:
        self.tree, self.weighing, self.pair_work = tree, weighing, pair_work

    def fill(
        self,
        cells: Values,
        rows: Lists,
        others: Lists,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        self._run(cells, rows, others, offsets, firsts, np.full(len(rows), len(others)))

    def paired(self, rows: Any, others: Any) -> Values:
        values, own = np.empty(len(rows)), np.arange(len(rows))
        self._run(values, rows, others, np.zeros_like(own), own, own + 1)
        return values

    def _run(self, cells: Values, rows: Lists, others: Lists, *places: IntArray) -> None:
        left, right = ((own.codes, own.tied, own.starts, own.stops) for own in (rows, others))
        short_lists_tile(cells, self.tree, self.weighing, left, right, *places)


def digit_tree(tree: RootedTree, items: ItemTree | None, nodes: Sequence[int]) -> DigitTree:
    """Without `items`, it serves only rankings whose left-out groups are never looked at."""
    bits = 50 - (4 * len(nodes)).bit_length()  # So that a float holds a digit times any size.
    if items is None:
        size, moment = [0], [0]
    else:
        tree, nodes = items.rooted, items.renumbered(nodes)
        size, moment = list(items.size), [*items.moment, items.total_moment]
    shifts = range(0, max(*tree.depth, moment[-1]).bit_length(), bits)[::-1] or range(1)

    def digits(values: Sequence[int]) -> IntArray:
        whole = np.array(values, object if len(shifts) > 1 else np.int64)
        return np.stack([(whole >> shift) & (2**bits - 1) for shift in shifts], 1).astype(np.int64)

    node, parent, head, end, sizes = (
        np.array(values, np.int64) for values in (nodes, tree.parent, tree.head, tree.end, size)
    )
    return DigitTree(node, parent, head, end, sizes, digits(tree.depth), digits(moment), 2.0**bits)
