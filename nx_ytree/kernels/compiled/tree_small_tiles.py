"""Distances and bounds between many rankings whose span is small. Symmetric pairs share work."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import entry_point, inlined
from nx_ytree.kernels.compiled.layout import Nodes, Sink, put
from nx_ytree.kernels.compiled.tree_layout import (
    EXACT,
    EXCESS,
    UPPER,
    PackedSmallTree,
    Scratch,
    put_unknown,
    unpacked,
    workspace_in,
)
from nx_ytree.kernels.compiled.wide import Words, bits_from, plus_shifted, rounded
from nx_ytree.kernels.leaf_upper_bound import leaf_upper_excess
from nx_ytree.kernels.regions import cheapest_cover
from nx_ytree.kernels.search import search
from nx_ytree.kernels.small_tree import load_tree
from nx_ytree.kernels.symmetry import Twins, load_key, standard_key

_PRIME, _SCATTER = 2**31 - 1, 2_654_435_761  # They hash a key without overflow.


class RankedSpan(NamedTuple):
    """The tree that joins the ranked nodes, rooted as the whole tree is."""

    tree: PackedSmallTree
    twins: Twins
    number: NDArray[np.int8]  # Each ranked node's number here, by its number in the whole tree.
    ranks_leaves_only: bool
    is_whole_tree: bool


def new_memory(rows: int, span: RankedSpan) -> Words:
    """Room for a key and an excess in each row. `rows` is a power of two, or 0 for no memory."""
    return np.zeros((rows, 1 + len(span.tree.lengths.width)), np.int64)


@entry_point
def small_tile(
    span: RankedSpan,
    scratch: Scratch,
    memory: Words,
    rows: Nodes,
    others: Nodes,
    sink: Sink,
    wanted: int,
    allowance: int,
) -> int:
    """From each row to each other. A distance is unknown if it takes more steps than allowed.

    The lower bound needs `NO_LIMIT`, and the upper `ranks_leaves_only`. A `memory` serves one
    `wanted` and `allowance`. Returns the steps taken.
    """
    tree, twins, number = unpacked(span.tree), span.twins, span.number
    work = workspace_in(scratch, span.tree.lengths)
    load_tree(work, tree)
    goal, depth, meet, count = work.goal, tree.depth, tree.meet, len(tree.parent)
    zero, beyond, steps = depth[0], work.beyond, 0
    for i in range(len(rows)):
        for j in range(max(sink.firsts[i], 0), len(others)):
            half, cell = zero, sink.offsets[i] + j
            for node in range(count):
                goal[node] = node
            for place in range(rows.shape[1]):
                u, v = int(number[rows[i, place]]), int(number[others[j, place]])
                goal[u] = v
                half += depth[u] - depth[meet[u * count + v]]
            may_be_cut = wanted != EXCESS and sink.cutoffs[i] < np.inf
            if may_be_cut and rounded(half, sink.exponent) > sink.cutoffs[i]:
                put(sink, cell, half)
                continue

            key = standard_key(work, tree, twins) if len(memory) else 0
            at = (key % _PRIME * _SCATTER >> 30) & (len(memory) - 1)
            if len(memory) and memory[at, 0] == key:
                excess = _recalled(memory, at, zero)
            else:
                if len(memory):
                    load_key(work, twins, key)
                excess = beyond
                if span.ranks_leaves_only:
                    excess = leaf_upper_excess(work, tree)
                if wanted == EXACT:
                    outcome = search(work, tree, excess, allowance, True)
                    # Nodes that the span leaves out might help, unless the lower bound is met.
                    proved = outcome.lower if span.is_whole_tree else outcome.bound
                    excess = outcome.upper if proved == outcome.upper else beyond
                    steps += outcome.steps
                elif wanted != UPPER:
                    cover = cheapest_cover(work, count, zero, excess, allowance)
                    excess, steps = min(excess, cover.cost), steps + cover.steps
                if len(memory):
                    _remember(memory, at, key, excess)

            if excess == beyond:
                put_unknown(sink, cell)
            else:
                put(sink, cell, excess if wanted == EXCESS else half + excess)
    return steps


@inlined
def _remember(memory: Words, at: int, key: int, excess: int) -> None:
    memory[at, 0] = key
    for word in range(1, memory.shape[1]):
        # Words of 63 bits are never negative. The width has room for the bits that this costs.
        memory[at, word] = bits_from(excess, 63 * (word - 1)) & (2**63 - 1)


@inlined
def _recalled(memory: Words, at: int, zero: int) -> int:
    excess = zero
    for word in range(1, memory.shape[1]):
        excess = plus_shifted(excess, memory[at, word], 63 * (word - 1))
    return excess
