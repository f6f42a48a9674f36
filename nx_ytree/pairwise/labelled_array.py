"""A NumPy array of distances that carries their labels, and records which are only bounds."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree.model.types import Array, Bound


class _Metadata(dict[str, Any]):
    """The `labels` and `is_exact` of one array, which are valid until its memory is reordered.

    All views of the same memory share `reorderings`, a counter in a list of one element. Reordering
    any view therefore invalidates the metadata of all of them.
    """

    def __init__(self, reorderings: list[int]) -> None:
        self.reorderings, self.seen = reorderings, reorderings[0]

    def current(self) -> dict[str, Any]:
        """Return this dict, emptied first if the memory has been reordered since its last use."""
        if self.seen != self.reorderings[0]:
            self.seen = self.reorderings[0]
            self.clear()
        return self


class LabelledArray(np.ndarray[tuple[int, ...], np.dtype[np.float64]]):
    """An array of distances, or of bounds on them, with the labels of their rankings.

    Indexing, copying and pickling keep `labels` and `is_exact`. Arithmetic gives a plain array.

    Attributes
    ----------
    labels : tuple or None
        The rankings' labels, in the order of the distances.
    bound : "lower", "upper" or None
        Which bound these are, if they are not exact.
    is_exact : array of bool, or None
        After ``fallback=``, which values are the distances themselves.

    See Also
    --------
    paired_distances, pairwise_distances

    Notes
    -----
    `labels` and `is_exact` become None when this array or a view of it is sorted, shuffled, or
    assigned anything but a constant, because they might no longer match the values. A write that
    bypasses the array's methods, such as through `numpy.asarray` or ``out=``, is not detected.
    """

    bound: Bound | None
    _metadata: _Metadata

    def __array_finalize__(self, source: object) -> None:
        self.bound = getattr(source, "bound", None)
        if isinstance(source, LabelledArray) and np.may_share_memory(self, source):
            self._metadata = _Metadata(source._metadata.reorderings)
        else:
            self._metadata = _Metadata([0])

    @property
    def labels(self) -> tuple[Hashable, ...] | None:
        return self._metadata.current().get("labels")

    @labels.setter
    def labels(self, labels: tuple[Hashable, ...] | None) -> None:
        self._metadata.current()["labels"] = labels

    @property
    def is_exact(self) -> NDArray[np.bool_] | None:
        return self._metadata.current().get("is_exact")

    @is_exact.setter
    def is_exact(self, is_exact: NDArray[np.bool_] | None) -> None:
        self._metadata.current()["is_exact"] = is_exact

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
        # A shuffle assigns values that it read from the array. Those are NumPy scalars, so a plain
        # int or float is a constant, except in an array of objects.
        may_come_from_array = self.dtype.hasobject and not isinstance(index, np.ndarray)
        if may_come_from_array or type(value) not in (int, float):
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
        self._metadata.reorderings[0] += 1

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
    """Return a view of `array` as a `LabelledArray`. Pickles refer to this function by name."""
    view = array.view(LabelledArray)
    view.labels, view.bound, view.is_exact = labels, bound, is_exact
    return view
