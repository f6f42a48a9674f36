"""An array that says which bound it holds."""

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import Bound


class BoundArray(np.ndarray[tuple[int, ...], np.dtype[np.float64]]):
    """Slices, copies and pickles keep `bound`. Arithmetic drops it, as it may no longer hold."""

    bound: Bound | None

    def __array_finalize__(self, source: object) -> None:
        self.bound = getattr(source, "bound", None)

    def __array_wrap__(  # type: ignore[override]
        self, array: NDArray[np.generic], context: object = None, return_scalar: bool = False
    ) -> object:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:  # type: ignore[override,unused-ignore]
        return labelled, (np.asarray(self), self.bound)

    def __repr__(self) -> str:
        return f"{self.bound} bounds: {np.asarray(self)!r}"


def labelled(array: NDArray[np.generic], bound: Bound) -> BoundArray:
    view = array.view(BoundArray)
    view.bound = bound
    return view
