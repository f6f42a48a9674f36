"""Aligns two profiles, so that an item's code and a column mean the same in both."""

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
from nx_ytree.model.orderings import check_headers, mismatch_error
from nx_ytree.model.validation import CheckedRanking, check_same_items

_Coded = CodedProfile[Hashable]
_CODES_PER_CHUNK = 2**14  # Trades the size of a temporary index array against the number of calls.
_PRECEDENCE = get_args(ItemSource)  # An earlier source overrides a later one.


def align_profiles(
    left: _Coded, right: _Coded, may_be_short: bool, tree: NumberedTree[Any] | None, hint: str
) -> tuple[_Coded, _Coded]:
    """Return the two profiles with the same `items`, `item_source` and `places`.

    Raises `RankingError` if they cannot be compared. `may_be_short` allows complete rankings of
    different items. `tree`, if its nodes are the items, and `hint` are used only for the error
    about different items.
    """
    if not len(right) or not len(left):
        template = left if len(left) else right
        empty = template.take([])
        return (template, empty) if template is left else (empty, template)
    right = _with_places_of(left, right)
    items, source = _shared_universe(left, right, may_be_short, tree, hint)
    return _recoded(left, items, source), _recoded(right, items, source)


def _shared_universe(
    left: _Coded, right: _Coded, may_be_short: bool, tree: NumberedTree[Any] | None, hint: str
) -> tuple[Items[Hashable], ItemSource]:
    """Return the item universe for both profiles, and its source.

    1. If both have the same items, those are the universe.
    2. If the profile whose source takes precedence declares or mentions all the other's items, its
       items are the universe.
    3. Otherwise it is the union, unless both must be complete rankings, which is an error.
    """
    sources = {left.item_source, right.item_source}
    if left.items.has_same(right.items):
        return left.items, min(sources, key=_PRECEDENCE.index)
    first, second = sorted(
        (left, right), key=lambda profile: _PRECEDENCE.index(profile.item_source)
    )
    first_decides = first.item_source in ("declared", "mentioned") and len(sources) == 2
    if first_decides and all(item in first.items.codes for item in second.items):
        return first.items, first.item_source
    if not may_be_short and "unknown" not in sources and left.is_strict and right.is_strict:
        a, b = (
            CheckedRanking(profile.row_name(0), profile.items, set(profile.items))
            for profile in (left, right)
        )
        check_same_items(a, b, tree, hint)
    return Items(dict.fromkeys([*left.items, *right.items])), "unknown"


def _recoded(profile: _Coded, items: Items[Hashable], source: ItemSource) -> _Coded:
    """Return `profile` with its codes translated to those of `items`."""
    codes = profile.codes
    if profile.items is not items and profile.items != items:
        codes = code_array(len(items))
        table = np.array([items.codes[item] for item in profile.items], codes.typecode)
        codes.frombytes(take_in_chunks(table, codes_of(profile)).tobytes())
    return attrs.evolve(profile, items=items, codes=codes, item_source=source)


def _with_places_of(left: _Coded, right: _Coded) -> _Coded:
    """Return `right` with its columns reordered to match the places of `left`."""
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
    left_places, right_places = (
        profile.places or range(len(profile.items)) for profile in (left, right)
    )
    column = {place: i for i, place in enumerate(right_places)}
    if column.keys() != set(left_places):
        raise mismatch_error(left_places, names[0], right_places, names[1], "places")
    reordered = codes_of(right).reshape(len(right), -1)[:, [column[place] for place in left_places]]
    codes = array(right.codes.typecode, reordered.tobytes())
    return attrs.evolve(right, codes=codes, places=left.places)


def codes_of(profile: _Coded) -> NDArray[Any]:
    """Return the item codes of all rows as one flat NumPy array, without copying."""
    return np.frombuffer(profile.codes, profile.codes.typecode)


def take_in_chunks(table: NDArray[Any], codes: NDArray[Any]) -> NDArray[Any]:
    """Return `table[codes]`, in chunks, so that NumPy makes no 64-bit copy of all the codes."""
    out = np.empty(len(codes), table.dtype)
    for start in range(0, len(codes), _CODES_PER_CHUNK):
        part = slice(start, start + _CODES_PER_CHUNK)
        table.take(codes[part], out=out[part], mode="clip")
    return out
