"""The swap distance between two long rankings on a path or a Y-tree, in compiled code.

The rankings are encoded with NumPy and checked inside the kernel, so that there is no loop in
Python over an array of integers. Needs the `fast` extra.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.entry_point import entry_point
from nx_ytree._jit.limbs import Limbs, as_wide_integers, bits_from, from_limbs
from nx_ytree.model.arrays import Codes, is_integer_array
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import items_of
from nx_ytree.model.types import Node, On, Ordering
from nx_ytree.swaps.kernel import Nodes, PackedTree, pack_whole_tree
from nx_ytree.swaps.y_tree import excess

# Integer items are looked up in an array, which is faster than a dict, unless that array would need
# more than this many entries for each item.
_MAX_ENTRIES_PER_ITEM = 8


def long_lengths(
    tree: NumberedTree[Node], a: Ordering[Hashable], b: Ordering[Hashable], on: On
) -> Sequence[int] | None:
    """Return half the displacement and the excess, as exact lengths.

    Returns None if the rankings are not valid. The caller then takes the plain route, which raises
    an error that explains the problem.
    """
    nodes = tree.derived(_node_codes)
    try:
        if on == "items":
            source, target = _encode(nodes, a), _encode(nodes, b)
        else:
            source = nodes.of_array(np.arange(len(a)))
            target = _places_in_a(a, b)
            if target.min() < 0:
                return None
            source, target = source[target], source
    except (KeyError, TypeError):
        return None
    arrays = tree.derived(pack_whole_tree)
    out = np.empty((2, len(arrays.width)), np.int64)
    images, unmatched = np.arange(len(tree), dtype=np.int32), np.zeros(len(tree), np.bool_)
    is_valid = len(source) == len(target) and y_pair(arrays, source, target, images, unmatched, out)
    return from_limbs(out) if is_valid else None


def _node_codes(tree: NumberedTree[Node]) -> Codes:
    """Return the lookup from a node's label to its number."""
    return Codes(cast(Mapping[Hashable, int], tree.index))


def _encode(codes: Codes, ranking: Ordering[Hashable]) -> NDArray[np.int32]:
    """Return the node numbers of a ranking's items."""
    if is_integer_array(ranking, 1):
        return codes.of_array(cast(NDArray[np.integer], ranking))
    return codes.of_labels(items_of(ranking, "ranking"), len(ranking))


def _places_in_a(a: Ordering[Hashable], b: Ordering[Hashable]) -> NDArray[np.int32]:
    """Return the place in `a` of each item of `b`, or -1 for an item that is not in `a`."""
    if is_integer_array(a, 1) and is_integer_array(b, 1):
        first, second = np.asarray(a, np.int64), np.asarray(b, np.int64)
        low, high = int(first.min()), int(first.max())
        is_dense = high - low < _MAX_ENTRIES_PER_ITEM * len(first)
        if is_dense and low <= second.min() and second.max() <= high:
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
    """Write half the displacement to `out[0]` and the excess to `out[1]`, as limbs.

    Returns False, with nothing written to `out`, unless `source` and `target` hold the same nodes,
    each once. `images` and `unmatched` are working memory with an entry for each node. On entry,
    `images` must map each node to itself and `unmatched` must be all false.
    """
    for i in range(len(source)):
        node = source[i]
        if node < 0 or unmatched[node]:
            return False
        unmatched[node], images[node] = True, target[i]
    for node in target:
        if node < 0 or not unmatched[node]:
            return False
        unmatched[node] = False
    # The same sum as in `y_lengths`, but branch-free, which avoids mispredictions on long rankings,
    # and in the order of the nodes, which avoids most cache misses.
    _, b0, c0, _ = tree.starts
    depth = as_wide_integers(tree.depth, tree.width)
    half = depth[0]
    a_to_b = b_to_a = 0
    for u in range(len(images)):
        v = images[u]
        stays_on_branch = ((u < b0) == (v < b0)) & ((u < c0) == (v < c0))
        half += depth[u] - depth[min(u, v) * stays_on_branch]
        a_to_b += (u > 0) & (u < b0) & (v >= b0) & (v < c0)
        b_to_a += (v > 0) & (v < b0) & (u >= b0) & (u < c0)
    pair_excess = excess(tree.starts, depth, images, a_to_b, b_to_a)
    for limb in range(len(tree.width)):
        out[0, limb], out[1, limb] = bits_from(half, 64 * limb), bits_from(pair_excess, 64 * limb)
    return True
