"""An array of distances that knows whose they are, and which of them are only bounds."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import Array, Bound


class _Notes(dict[str, Any]):
    """What is known of each value. It holds until the memory that they lie in is reordered."""

    def __init__(self, reorderings: list[int]) -> None:
        self.reorderings, self.seen = reorderings, reorderings[0]  # One count for all the views.

    def current(self) -> dict[str, Any]:
        if self.seen != self.reorderings[0]:
            self.seen = self.reorderings[0]
            self.clear()
        return self


class LabelledArray(np.ndarray[tuple[int, ...], np.dtype[np.float64]]):
    """Distances, or bounds on them. Arithmetic gives a plain array.

    Indexing, copies and pickles keep `labels` and `is_exact`. Both become None when this array or
    a view of it is sorted, shuffled or assigned anything but a constant. Writes that bypass its
    methods, as through `numpy.asarray` or ``out=``, cannot be noticed.

    Attributes
    ----------
    labels : tuple or None
        The rankings' labels, in the order of the distances.
    bound : "lower", "upper" or None
        Which bound these are, if they are not exact.
    is_exact : array of bool, or None
        After ``fallback=``, which values are the distances themselves.
    """

    bound: Bound | None
    _notes: _Notes

    def __array_finalize__(self, source: object) -> None:
        self.bound = getattr(source, "bound", None)
        if isinstance(source, LabelledArray) and np.may_share_memory(self, source):
            self._notes = _Notes(source._notes.reorderings)
        else:
            self._notes = _Notes([0])

    @property
    def labels(self) -> tuple[Hashable, ...] | None:
        return self._notes.current().get("labels")

    @labels.setter
    def labels(self, labels: tuple[Hashable, ...] | None) -> None:
        self._notes.current()["labels"] = labels

    @property
    def is_exact(self) -> NDArray[np.bool_] | None:
        return self._notes.current().get("is_exact")

    @is_exact.setter
    def is_exact(self, is_exact: NDArray[np.bool_] | None) -> None:
        self._notes.current()["is_exact"] = is_exact

    def __array_wrap__(  # type: ignore[override]
        self, array: Array, context: object = None, return_scalar: bool = False
    ) -> object:
        plain = np.asarray(array)
        return plain[()] if plain.ndim == 0 else plain

    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        if isinstance(part, LabelledArray):
            if (labels := self.labels) is not None and part.ndim == 1:
                part.labels = tuple(labels[i] for i in np.arange(len(self))[index].tolist())
            if self.is_exact is not None:
                part.is_exact = self.is_exact[index]
        return part

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, value)
        # Shuffles assign values read from the array. Only an array of objects holds plain numbers.
        could_be_own = self.dtype.hasobject and not isinstance(index, np.ndarray)
        if could_be_own or type(value) not in (int, float):
            self._note_reordering()

    def sort(self, *args: Any, **options: Any) -> None:
        super().sort(*args, **options)
        self._note_reordering()

    def partition(self, *args: Any, **options: Any) -> None:
        super().partition(*args, **options)
        self._note_reordering()

    def put(self, *args: Any, **options: Any) -> None:
        super().put(*args, **options)
        self._note_reordering()

    def _note_reordering(self) -> None:
        self._notes.reorderings[0] += 1

    def copy(self, order: Any = "C") -> "LabelledArray":
        return with_labels(np.asarray(self).copy(order), self.labels, self.bound, self.is_exact)

    def __copy__(self) -> "LabelledArray":
        return self.copy("K")

    def __deepcopy__(self, memo: object) -> "LabelledArray":
        return self.copy("K")

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:  # type: ignore[override,unused-ignore]
        return with_labels, (np.asarray(self), self.labels, self.bound, self.is_exact)

    def __repr__(self) -> str:
        kinds = f"{self.bound} bounds"
        if self.is_exact is not None:
            exact = np.count_nonzero(self.is_exact)
            kinds = f"{exact:,} exact and {self.size - exact:,} {kinds}"
        return f"{kinds}: " * bool(self.bound) + repr(np.asarray(self))


def with_labels(
    array: Array,
    labels: tuple[Hashable, ...] | None,
    bound: Bound | None,
    is_exact: NDArray[np.bool_] | None = None,
) -> LabelledArray:
    """Pickles name this function."""
    view = array.view(LabelledArray)
    view.labels, view.bound, view.is_exact = labels, bound, is_exact
    return view
