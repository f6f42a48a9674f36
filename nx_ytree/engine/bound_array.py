"""An array that says which bound it holds, and where."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import Bound


class BoundArray(np.ndarray[tuple[int, ...], np.dtype[np.float64]]):
    """Bounds on distances. Arithmetic gives a plain array, as they may no longer hold.

    Attributes
    ----------
    bound : "lower" or "upper"
        Which bound these are. Slices, copies and pickles keep it.
    is_exact : array of bool, or None
        After ``fallback=``, which values are the distances themselves. Indexing, `copy` and
        pickles keep it; whatever else may reorder the values sets it to None.
    """

    bound: Bound | None
    is_exact: NDArray[np.bool_] | None

    def __array_finalize__(self, source: object) -> None:
        self.bound, self.is_exact = getattr(source, "bound", None), None

    def __array_wrap__(  # type: ignore[override]
        self, array: NDArray[np.generic], context: object = None, return_scalar: bool = False
    ) -> object:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        if isinstance(part, BoundArray) and self.is_exact is not None:
            part.is_exact = self.is_exact[index]
        return part

    def copy(self, order: Any = "C") -> "BoundArray":
        return labelled(np.asarray(self).copy(order), self.bound, self.is_exact)

    def sort(self, *args: Any, **options: Any) -> None:
        self.is_exact = None
        super().sort(*args, **options)

    def partition(self, *args: Any, **options: Any) -> None:
        self.is_exact = None
        super().partition(*args, **options)

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:  # type: ignore[override,unused-ignore]
        return labelled, (np.asarray(self), self.bound, self.is_exact)

    def __repr__(self) -> str:
        kinds = f"{self.bound} bounds"
        if self.is_exact is not None:
            exact = np.count_nonzero(self.is_exact)
            kinds = f"{exact:,} exact and {self.size - exact:,} {kinds}"
        return f"{kinds}: {np.asarray(self)!r}"


def labelled(
    array: NDArray[np.generic], bound: Bound | None, is_exact: NDArray[np.bool_] | None = None
) -> BoundArray:
    view = array.view(BoundArray)
    view.bound, view.is_exact = bound, is_exact
    return view
