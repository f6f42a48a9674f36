"""One pair of long rankings on the compiled kernel. Needs the `fast` extra."""

from collections.abc import Hashable, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree.engine.swaps.units import packed_tree
from nx_ytree.kernels.compiled.pair import y_pair
from nx_ytree.kernels.compiled.wide import from_words
from nx_ytree.model.arrays import Codes, is_integer_array
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import items_of
from nx_ytree.model.types import Node, On, Ordering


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
    return from_words(out) if is_valid else None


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
