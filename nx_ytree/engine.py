"""Pickles of release 0.2.0 name `engine.labelled_array` and `engine.bound_array`."""

import sys

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import Array, Bound
from nx_ytree.pairwise.labelled_array import LabelledArray, with_labels

BoundArray = LabelledArray


def labelled(
    array: Array, bound: Bound | None, is_exact: NDArray[np.bool_] | None = None
) -> LabelledArray:
    return with_labels(array, None, bound, is_exact)


# This one module stands for both, in the way that `os` provides `os.path`.
for _name in ("labelled_array", "bound_array"):
    sys.modules[f"{__name__}.{_name}"] = sys.modules[__name__]
