"""The search for one pair, compiled."""

from collections.abc import Sequence

import numpy as np

from nx_ytree.kernels.compiled.jit import entry_point
from nx_ytree.kernels.compiled.layout import Ints
from nx_ytree.kernels.compiled.tree_layout import (
    PackedSmallTree,
    Scratch,
    new_scratch,
    packed_lengths,
    packed_small_tree,
    unpacked,
    workspace_in,
)
from nx_ytree.kernels.compiled.wide import Words, bits_from, from_words, to_words, widened
from nx_ytree.kernels.search import Outcome, search
from nx_ytree.kernels.small_tree import SmallTree, load_tree, total_length


def compiled_search(
    tree: SmallTree, goal: Sequence[int], upper: int, allowance: int, is_guided: bool
) -> Outcome:
    """As `plain_search`, step for step."""
    lengths = packed_lengths(tree.depth, total_length(tree.parent, tree.depth))
    excesses = to_words([0, upper, 0], len(lengths.width))
    scratch = new_scratch(len(goal), lengths.width)
    packed, goals = packed_small_tree(tree, lengths), np.array(goal, np.int64)
    swaps, steps = swap_search(packed, scratch, goals, excesses, allowance, is_guided)
    lower, upper, bound = from_words(excesses)
    return Outcome(lower, upper, list(map(int, swaps)), bound, int(steps))


@entry_point
def swap_search(
    packed: PackedSmallTree,
    scratch: Scratch,
    goal: Ints,
    excesses: Words,
    allowance: int,
    is_guided: bool,
) -> tuple[list[int], int]:
    """`excesses` are the outcome's lower, upper and bound. It comes with the upper to beat."""
    tree, width = unpacked(packed), packed.lengths.width
    work = workspace_in(scratch, packed.lengths)
    load_tree(work, tree)
    for node in range(len(goal)):
        work.goal[node] = goal[node]
    outcome = search(work, tree, widened(excesses, width)[1], allowance, is_guided)
    for word in range(len(width)):
        excesses[0, word] = bits_from(outcome.lower, 64 * word)
        excesses[1, word] = bits_from(outcome.upper, 64 * word)
        excesses[2, word] = bits_from(outcome.bound, 64 * word)
    return outcome.swaps, outcome.steps
