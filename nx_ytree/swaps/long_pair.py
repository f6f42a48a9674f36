"""One pair of long rankings on the compiled kernel. Needs the `fast` extra.

The distance between two long rankings on a path or a Y-tree.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.entry_point import entry_point
from nx_ytree._jit.limbs import Limbs, bits_from, from_limbs, widened
from nx_ytree.model.arrays import Codes, is_integer_array
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import items_of
from nx_ytree.model.types import Node, On, Ordering
from nx_ytree.swaps.kernel import Nodes, PackedTree, packed_tree
from nx_ytree.swaps.y_tree import excess


def _node_codes(tree: NumberedTree[Node]) -> Codes:
    return Codes(cast(Mapping[Hashable, int], tree.index))


def long_lengths(
    tree: NumberedTree[Node], a: Ordering[Hashable], b: Ordering[Hashable], on: On
) -> Sequence[int] | None:
    """D/2 and the excess; or None for faulty rankings, which the plain route then explains."""
    nodes = tree.derived(_node_codes)
    try:
        if on == "items":
            source, target = _coded(nodes, a), _coded(nodes, b)
        else:
            source = nodes.of_array(np.arange(len(a)))
            target = _places_in_a(a, b)
            if target.min() < 0:
                return None
            source, target = source[target], source
    except (KeyError, TypeError):
        return None
    compiled = tree.derived(packed_tree)
    out = np.empty((2, len(compiled.width)), np.int64)
    room = np.arange(len(tree), dtype=np.int32), np.zeros(len(tree), np.bool_)
    is_valid = len(source) == len(target) and y_pair(compiled, source, target, *room, out)
    return from_limbs(out) if is_valid else None


def _coded(codes: Codes, ranking: Ordering[Hashable]) -> NDArray[np.int32]:
    if is_integer_array(ranking, 1):
        return codes.of_array(cast(NDArray[np.integer], ranking))
    return codes.of_labels(items_of(ranking, "ranking"), len(ranking))


def _places_in_a(a: Ordering[Hashable], b: Ordering[Hashable]) -> NDArray[np.int32]:
    """For each item of b, a place that holds it in a, or -1."""
    if is_integer_array(a, 1) and is_integer_array(b, 1):
        first, second = np.asarray(a, np.int64), np.asarray(b, np.int64)
        low, high = int(first.min()), int(first.max())
        if high - low < 8 * len(first) and low <= second.min() and second.max() <= high:
            table = np.full(high - low + 1, -1, np.int32)
            table[first - low] = np.arange(len(first), dtype=np.int32)
            return table[second - low]
    places = Codes({item: place for place, item in enumerate(items_of(a, "a"))})
    return places.of_labels(items_of(b, "b"), len(b))


@entry_point
def y_pair(
    tree: PackedTree,
    source: Nodes,
    target: Nodes,
    images: NDArray[np.int32],
    unmatched: NDArray[np.bool_],
    out: Limbs,
) -> bool:
    """Write D/2 and the excess. False unless the two hold the same nodes, each once.

    `images` must map each node to itself, and `unmatched` be false for each.
    """
    for node in source:
        if node < 0 or unmatched[node]:
            return False
        unmatched[node] = True
    for node in target:
        if node < 0 or not unmatched[node]:
            return False
        unmatched[node] = False
    # As `y_lengths`, but with no branch for the processor to guess.
    _, b0, c0, _ = tree.starts
    depth = widened(tree.depth, tree.width)
    half = depth[0]
    a_to_b = b_to_a = 0
    for i in range(len(source)):
        u, v = source[i], target[i]
        images[u] = v
        stays_on_branch = ((u < b0) == (v < b0)) & ((u < c0) == (v < c0))
        half += depth[u] - depth[min(u, v) * stays_on_branch]
        a_to_b += (u > 0) & (u < b0) & (v >= b0) & (v < c0)
        b_to_a += (v > 0) & (v < b0) & (u >= b0) & (u < c0)
    extra = excess(tree.starts, depth, images, a_to_b, b_to_a)
    for word in range(len(tree.width)):
        out[0, word], out[1, word] = bits_from(half, 64 * word), bits_from(extra, 64 * word)
    return True
