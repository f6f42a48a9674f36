"""From the arrays, frames and mappings that callers hold to a checked matrix of distances."""

from __future__ import annotations

import math
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import issparse
from scipy.spatial.distance import pdist, squareform

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Advice, Argument, Message
from nx_ytree.algorithms.builders.arguments import item_names
from nx_ytree.algorithms.builders.fitting.fit import check_items
from nx_ytree.exceptions import OptionError, WeightError, WrongTypeError
from nx_ytree.model.types import FloatArray

_ROUNDING = 1e-6  # Distances are often computed in single precision.
_ROWS = 256


class _Numbers(NamedTuple):
    values: FloatArray  # Perhaps the caller's own array.
    rows: list[Hashable] | None = None
    columns: list[Hashable] | None = None


def distance_matrix(
    distances: object, labels: Iterable[Hashable] | None
) -> tuple[FloatArray, list[Hashable]]:
    """A new square matrix, and the names of its items."""
    if issparse(distances):
        raise WrongTypeError(
            "A sparse matrix leaves distances out. If they are zero, pass distances.toarray(). If "
            "they are unknown, use tree_from_graph(nx.from_scipy_sparse_array(distances))."
        )
    values, rows, columns = _numbers(distances, "distances")
    if rows is None and columns and values.shape[1] == len(values) + 1:
        rows = [int(x) if x.is_integer() else x for x in values[:, 0].tolist()]
        if set(map(str, rows)) == set(map(str, columns[1:])):  # A first column of numbered items.
            values, columns = values[:, 1:], columns[1:]
    size = (1 + math.isqrt(1 + 8 * values.size)) // 2 if values.ndim == 1 else len(values)
    if values.shape not in ((size, size), (size * (size - 1) // 2,)):
        raise OptionError(
            f"distances must be square, or list the n(n - 1)/2 pairs, but its shape is "
            f"{values.shape}. For a row of features an item, use tree_from_vectors."
        )
    check_items(size if values.size or labels is not None else 0)
    if rows and columns:
        matrix = values[:, _columns_in_order(rows, columns)]
    else:
        matrix = squareform(values) if values.ndim == 1 else values.copy()
    names = _names(labels, rows or columns, size)
    return _checked(np.ascontiguousarray(matrix), names), names


def vector_distances(
    X: Any, labels: Iterable[Hashable] | None, metric: Any
) -> tuple[FloatArray, list[Hashable]]:
    """The square matrix of distances between the rows, and their names."""
    if hasattr(X, "tocsc"):
        check_items(X.shape[0])
        X = X.tocsc()
        is_used = np.diff(X.indptr) > 0
        # Columns of zeros, as for the words that no item has, do not change these metrics.
        X = (X[:, is_used] if metric in ("euclidean", "cosine", "cityblock") else X).toarray()
    values, rows, columns = _numbers(X, "X")
    check_items(len(values))
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or not values.size:
        raise OptionError(f"X must have a row of numbers an item, but its shape is {values.shape}.")
    names = _names(labels, rows, len(values))
    for row, column in np.argwhere(~np.isfinite(values))[:1]:
        raise WeightError(
            f"{shown(names[row])} has a missing or infinite value, {values[row, column]}, in "
            f"column {shown(columns[column] if columns else int(column))}. Fill it in."
        )
    if metric == "seuclidean" and (varies := np.ptp(values, axis=0) > 0).any():
        values = values[:, varies]  # A constant column would be divided by zero.
    try:
        with np.errstate(all="ignore"):
            matrix = squareform(pdist(values, metric))
    except (ValueError, TypeError) as error:
        if callable(metric):
            raise
        raise OptionError(
            Message(Argument("metric"), f" {shown(metric)} failed: {error}")
        ) from None
    for i, j in np.argwhere(np.isnan(matrix))[:1]:
        raise WeightError(
            f"The {shown(metric)} distance between {shown(names[i])} and {shown(names[j])} is "
            "undefined. Is one of them all zeros, or constant?"
        )
    return _checked(matrix, names), names


def _names(
    labels: Iterable[Hashable] | None, own: list[Hashable] | None, size: int
) -> list[Hashable]:
    """Labels rename the rows; but the rows' own names, in any order, leave them as they are."""
    names = item_names(own if labels is None else labels, size)
    return own if own and set(own) == set(names) else names


def _numbers(table: Any, name: str) -> _Numbers:
    if isinstance(table, str | bytes | os.PathLike):
        raise WrongTypeError(
            f"{name} must hold numbers, not the text {shown(table)}. Read a file with "
            "pandas.read_csv(path, index_col=0), or run nx-ytree tree on it."
        )
    if hasattr(type(table), "columns"):
        return _of_frame(table, name)
    if not isinstance(table, Mapping):
        index = getattr(table, "index", None)
        is_named = name == "X" and hasattr(index, "tolist") and not hasattr(index, "step")
        return _Numbers(_floats(table, name), table.index.tolist() if is_named else None)
    rows = list(table.values())
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        return _Numbers(_floats(rows, name), list(table))
    columns = list({key: None for row in rows for key in row})
    cells = [[row.get(column) for column in columns] for row in rows]
    return _Numbers(_floats(cells, name), list(table), columns)


def _floats(values: Any, name: str) -> FloatArray:
    try:
        if hasattr(values, "iloc"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        array = np.asanyarray(list(values) if isinstance(values, Iterator) else values)
        if array.ndim and array.dtype.kind in "biufO":
            return np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
    except (TypeError, ValueError, OverflowError):
        pass
    raise WrongTypeError(f"{name} must hold numbers, in rows of one length, not {shown(values)}.")


def _of_frame(frame: Any, name: str) -> _Numbers:
    """A frame of pandas, Polars or Arrow. A range is how pandas says that it has no names."""
    headers = list(
        (getattr(type(frame), "column_names", None) and frame.column_names) or frame.columns
    )
    is_pandas = hasattr(frame, "iloc")
    columns = [frame.iloc[:, at] if is_pandas else frame[h] for at, h in enumerate(headers)]
    rows = frame.index.tolist() if is_pandas and not _only_counts(frame.index) else None
    first = np.asarray(columns[0]).tolist() if columns else []
    if rows is None and any(isinstance(cell, str) for cell in first):
        rows, headers, columns = first, headers[1:], columns[1:]
    values = np.empty((len(first), len(columns)), order="F")
    for at, column in enumerate(columns):
        values[:, at] = _floats(column, f"The column {shown(headers[at])} of {name}")
    return _Numbers(values, rows, None if is_pandas and _only_counts(frame.columns) else headers)


def _only_counts(index: Any) -> bool:
    return getattr(index, "step", 0) == 1 and index.start == 0


def _columns_in_order(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int]:
    item_names(rows, len(rows))
    # A file's numbered rows come back as integers, and its headers as text.
    for key in (lambda name: name, str):
        place = {key(column): at for at, column in enumerate(columns)}
        if not (strays := [row for row in rows if key(row) not in place]):
            return [place[key(row)] for row in rows]
    raise OptionError(
        f"The rows and columns of the distances must name the same items, but no column is called "
        f"{listed(strays, ' or ')}."
    )


def _checked(D: FloatArray, names: Sequence[Hashable]) -> FloatArray:
    """The same array, once rounding errors are mended and anything worse is refused."""

    def refuse(faulty: Any, start: int, fault: str) -> None:
        for i, j in np.argwhere(faulty)[:1] + np.array([start, 0]):
            raise WeightError(
                f"The distance from {shown(names[i])} to {shown(names[j])} is "
                + fault.format(D[i, j], D[j, i])
            )

    refuse(~np.isfinite(D), 0, "missing or infinite: it is {}. Fill it in, or leave out an item.")
    largest = max(float(D.max()), 0.0)
    if (selves := np.abs(D.diagonal())).max() > _ROUNDING * largest:
        at = int(selves.argmax())
        raise WeightError(
            Message(
                f"The distance from {shown(names[at])} to itself is {D[at, at]:g}, but the "
                "diagonal must be 0. If these are similarities, ",
                Advice("subtract them from the largest, as in 1 - S.", "pass --from similarities."),
            )
        )
    refuse(-_ROUNDING * min(largest, 1) > D, 0, "negative: it is {}.")
    asymmetric = "{}, but {} the other way. Make asymmetric distances symmetric, as by their mean."
    for at in range(0, len(D), _ROWS):
        there, back = D[at : at + _ROWS], D[:, at : at + _ROWS].T
        allowed = _ROUNDING * (np.abs(there) + min(largest, 1))
        refuse(np.abs(there - back) > allowed, at, asymmetric)
        there[:] = back[:] = np.maximum(there + (back - there) / 2, 0)
    np.fill_diagonal(D, 0)
    return D
