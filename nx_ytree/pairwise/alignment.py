"""Puts two profiles on the same items and places, or says why they cannot be compared."""

from array import array
from collections.abc import Hashable
from typing import Any, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from nx_ytree.exceptions import RankingError
from nx_ytree.model.coded import CodedProfile, ItemSource, code_array
from nx_ytree.model.items import Items
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import check_headers, mismatch
from nx_ytree.model.validation import CheckedRanking, check_same_items

_Coded = CodedProfile[Hashable]
_CODES_AT_A_TIME = 2**14
_PRECEDENCE = get_args(ItemSource)


def codes_of(profile: _Coded) -> NDArray[Any]:
    """A view of the codes."""
    return np.frombuffer(profile.codes, profile.codes.typecode)


def looked_up(table: NDArray[Any], codes: NDArray[Any]) -> NDArray[Any]:
    """`table[codes]`, without NumPy's 64-bit copy of all the codes."""
    out = np.empty(len(codes), table.dtype)
    for start in range(0, len(codes), _CODES_AT_A_TIME):
        part = slice(start, start + _CODES_AT_A_TIME)
        table.take(codes[part], out=out[part], mode="clip")
    return out


def aligned(
    left: _Coded, right: _Coded, may_be_short: bool, tree: NumberedTree[Any] | None, way_out: str
) -> tuple[_Coded, _Coded]:
    """The two, with the same `items`, `item_source` and places."""
    if not len(right) or not len(left):
        like = left if len(left) else right
        empty = like.take([])
        return (like, empty) if like is left else (empty, like)
    right = _placed_like(left, right)
    items, source = _shared_items(left, right, may_be_short, tree, way_out)
    return _recoded(left, items, source), _recoded(right, items, source)


def _shared_items(
    left: _Coded, right: _Coded, may_be_short: bool, tree: NumberedTree[Any] | None, way_out: str
) -> tuple[Items[Hashable], ItemSource]:
    sources = {left.item_source, right.item_source}
    if left.items.has_same(right.items):
        return left.items, min(sources, key=_PRECEDENCE.index)
    first, second = sorted((left, right), key=lambda side: _PRECEDENCE.index(side.item_source))
    is_named = first.item_source in ("declared", "mentioned") and len(sources) == 2
    if is_named and all(item in first.items.codes for item in second.items):
        return first.items, first.item_source
    if not may_be_short and "unknown" not in sources and left.is_strict and right.is_strict:
        a, b = (
            CheckedRanking(side.row_name(0), side.items, set(side.items)) for side in (left, right)
        )
        check_same_items(a, b, tree, way_out)
    return Items(dict.fromkeys([*left.items, *right.items])), "unknown"


def _recoded(profile: _Coded, items: Items[Hashable], source: ItemSource) -> _Coded:
    codes = profile.codes
    if profile.items is not items and profile.items != items:
        codes = code_array(len(items))
        table = np.array([items.codes[item] for item in profile.items], codes.typecode)
        codes.frombytes(looked_up(table, codes_of(profile)).tobytes())
    return attrs.evolve(profile, items=items, codes=codes, item_source=source)


def _placed_like(left: _Coded, right: _Coded) -> _Coded:
    names = left.row_name(0), right.row_name(0)
    if left.headers or right.headers:
        check_headers(
            left.headers or left.places, names[0], right.headers or right.places, names[1]
        )
    if left.places == right.places:
        return right
    if not (left.is_strict and right.is_strict):
        raise RankingError(
            "Mappings from place to item cannot be compared with rankings that have ties or gaps. "
            "Pass each mapping's items as a list, best first."
        )
    wanted, held = (side.places or range(len(side.items)) for side in (left, right))
    column = {place: i for i, place in enumerate(held)}
    if column.keys() != set(wanted):
        raise mismatch(wanted, names[0], held, names[1], "places")
    moved = codes_of(right).reshape(len(right), -1)[:, [column[place] for place in wanted]]
    codes = array(right.codes.typecode, moved.tobytes())
    return attrs.evolve(right, codes=codes, places=left.places)
