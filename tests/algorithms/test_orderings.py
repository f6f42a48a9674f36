import numpy as np
import pytest

import nx_ytree as nxy


def test_ranks_and_scores_become_orderings():
    assert nxy.from_ranks({"x": 10, "y": 30, "z": 20}) == ["x", "z", "y"]
    assert nxy.from_ranks(np.array([2, 0, 1])) == [1, 2, 0]
    assert nxy.from_scores(np.array([0.1, -3, 7]), np.array(["x", "y", "z"])) == ["z", "x", "y"]


@pytest.mark.parametrize("convert", [nxy.from_ranks, nxy.from_scores])
@pytest.mark.parametrize(
    ("values", "items", "message"),
    [
        ([1, 2, 1], "xyz", "'x', 'z' tie"),
        ([1, float("nan")], "xy", "of 'y' is nan"),
        (["10", "9"], "xy", "of 'x' is '10', not a number"),
        ([1, 2], "xyz", "for 3 items"),
        ([1, 2], "xx", "repeats 'x'"),
        ({"x": 1}, "x", "its own items"),
    ],
)
def test_what_gives_no_strict_order_is_refused(convert, values, items, message):
    with pytest.raises(nxy.YTreeError, match=message):
        convert(values, items)
