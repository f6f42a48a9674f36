"""A column: a tuple with one value for each row of a profile, and None where it is missing."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, MappingView, Sequence, Set
from typing import Any, Self, TypeAlias

from nx_ytree._messages import shown
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.orderings import is_missing

Column: TypeAlias = tuple[Hashable, ...]

_NEVER_MISSING = {str, int, bool, type(None)}


class CategoricalColumn(Column):
    """A column that also lists its possible values in order, such as "low", "middle", "high"."""

    categories: Column

    def __new__(cls, values: Iterable[Hashable], categories: Iterable[Hashable] = ()) -> Self:
        column = super().__new__(cls, values)
        column.categories = tuple(categories)
        return column


def column_of(values: Iterable[Hashable], categories: Iterable[Hashable] | None) -> Column:
    """Build a column from values that are known to be valid."""
    return tuple(values) if categories is None else CategoricalColumn(values, categories)


def categories_of(column: Column) -> Column | None:
    return column.categories if isinstance(column, CategoricalColumn) else None


def take_column(column: Column, rows: Iterable[int]) -> Column:
    return column_of(map(column.__getitem__, rows), categories_of(column))


def as_column(values: object, name: str) -> Column:
    """Validate a list, an array, or a pandas, Polars or Arrow column. Errors call it `name`."""
    if isinstance(values, CategoricalColumn):
        return values
    check_not_set(name, values)
    is_flat = len(getattr(values, "shape", [0])) == 1
    if not isinstance(values, Iterable) or isinstance(values, str | bytes | Mapping) or not is_flat:
        raise WrongTypeError(f"{name} must list a value for each ranking, not {shown(values)}.")
    cells = as_list(values)
    try:
        if not set(map(type, cells)) <= _NEVER_MISSING:
            missing = {cell for cell in set(cells) if is_missing(cell)}
            cells = [None if cell in missing else cell for cell in cells] if missing else cells
    except TypeError as error:
        raise WrongTypeError(
            f"{name} must hold single values, such as text or numbers ({error})."
        ) from None
    return column_of(cells, declared_categories(values))


def as_list(values: Iterable[object]) -> Sequence[Any]:
    """The values as a list, with the scalars of array libraries converted to built-in values."""
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(values, method):
            return list(getattr(values, method)())
    return list(values)


def is_set(values: object) -> bool:
    return isinstance(values, Set) and not isinstance(values, MappingView)


def check_not_set(name: str, values: object) -> None:
    if is_set(values):
        raise WrongTypeError(
            f"{name} is a set, which has no order. Pass a list in the order of the rows."
        )


def declared_categories(values: Any) -> Sequence[Hashable] | None:
    """The categories of a pandas categorical, a Polars enum or an ordered Arrow dictionary."""
    dtype: Any = getattr(values, "dtype", None)
    if type(dtype).__name__ in ("CategoricalDtype", "Enum"):
        return as_list(dtype.categories)
    if getattr(getattr(values, "type", None), "ordered", False):
        whole = values.combine_chunks() if hasattr(values, "combine_chunks") else values
        return as_list(whole.dictionary)
    return None
