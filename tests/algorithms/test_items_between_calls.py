"""Large sets of items are remembered, but no call gets another call's items."""

import numpy as np
import pytest

import nx_ytree as nxy
from nx_ytree.model.items import as_items

INTS = list(range(1000))


@pytest.mark.parametrize("collection", [list, tuple, frozenset, iter])
@pytest.mark.parametrize(
    ("first", "second"),
    [
        (INTS, [float(i) for i in INTS]),
        ([float(i) for i in INTS], INTS),
        (INTS, [False, *INTS[1:]]),
        ([(i, 1) for i in INTS], [(i, 1.0) for i in INTS]),
    ],
)
def test_equal_items_of_another_type_stay_as_given(first, second, collection):
    for items in (first, second):
        profile = nxy.Profile.from_rankings([items], items=collection(items))
        assert set(map(repr, profile.items)) == set(map(repr, items))
        assert repr(list(nxy.Profile.from_rankings([items]).items)) == repr(items)


def test_a_list_that_changed_is_read_again():
    items = INTS.copy()
    as_items(items)
    items[0] = -1
    assert as_items(items)[0] == -1


@pytest.mark.parametrize(
    "make",
    [INTS.copy, lambda: range(1000), lambda: np.arange(1000), lambda: list(map(str, INTS))],
)
def test_the_same_items_are_checked_once(make):
    assert as_items(make()) is as_items(make())
