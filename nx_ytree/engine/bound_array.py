"""Pickles of release 0.2.0 name this module."""

import numpy as np
from numpy.typing import NDArray

from nx_ytree.engine.labelled_array import LabelledArray, with_labels
from nx_ytree.model.types import Array, Bound

BoundArray = LabelledArray


def labelled(
    array: Array, bound: Bound | None, is_exact: NDArray[np.bool_] | None = None
) -> LabelledArray:
    return with_labels(array, None, bound, is_exact)
