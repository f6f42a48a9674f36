"""Decides whether one pair is long enough for compiled code, without importing NumPy."""

from collections.abc import Hashable, Sequence
from typing import cast

from nx_ytree._extras import has_extra
from nx_ytree.engine.options import check_on
from nx_ytree.engine.routes import note_route
from nx_ytree.model.gate import plain_length
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import Node, On, Ordering

_LONG = 20_000  # From this length on, compiled code soon repays loading Numba.


def compiled_lengths(
    tree: NumberedTree[Node], a: object, b: object, on: On
) -> Sequence[int] | None:
    """D/2 and the excess of long orderings, where compiled code can give them."""
    if len(tree) < _LONG or tree.rooted.starts is None or not has_extra("fast"):
        return None
    if min(plain_length(a), plain_length(b)) < max(_LONG, len(tree) // 1000):
        return None
    from nx_ytree.engine.swaps.long_pair import long_lengths

    check_on(on)
    note_route("A long pair", "compiled")
    return long_lengths(tree, cast(Ordering[Hashable], a), cast(Ordering[Hashable], b), on)
