"""An array of distances that knows whose they are."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from nx_ytree.model.types import Array, Bound


class LabelledArray(np.ndarray[tuple[int, ...], np.dtype[np.float64]]):
    """Distances with a label for each. Indexing and pickles keep the labels; nothing else does.

    Attributes
    ----------
    labels : tuple or None
        The rankings' labels, in the order of the distances.
    bound : "lower", "upper" or None
        Which bound these are, if they are not exact.
    """

    labels: tuple[Hashable, ...] | None
    bound: Bound | None

    def __array_finalize__(self, source: object) -> None:
        self.labels, self.bound = None, getattr(source, "bound", None)

    def __array_wrap__(  # type: ignore[override]
        self, array: Array, context: object = None, return_scalar: bool = False
    ) -> object:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        if isinstance(part, LabelledArray) and part.ndim == 1 and self.labels is not None:
            part.labels = tuple(map(self.labels.__getitem__, np.arange(len(self))[index].tolist()))
        return part

    def sort(self, *args: Any, **options: Any) -> None:
        super().sort(*args, **options)
        self.labels = None

    def partition(self, *args: Any, **options: Any) -> None:
        super().partition(*args, **options)
        self.labels = None

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:  # type: ignore[override,unused-ignore]
        return with_labels, (np.asarray(self), self.labels, self.bound)

    def __repr__(self) -> str:
        return f"{self.bound} bounds: " * bool(self.bound) + repr(np.asarray(self))


def with_labels(
    array: Array, labels: tuple[Hashable, ...] | None, bound: Bound | None
) -> LabelledArray:
    view = array.view(LabelledArray)
    view.labels, view.bound = labels, bound
    return view
