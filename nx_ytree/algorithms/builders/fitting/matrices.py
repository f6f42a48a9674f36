"""Convert a caller's array, frame or mapping to a validated distance matrix."""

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
from nx_ytree.algorithms.builders.fitting.fit import check_item_count
from nx_ytree.exceptions import OptionError, WeightError, WrongTypeError
from nx_ytree.model.types import FloatArray

_TOLERANCE = 1e-6  # Relative. It is this wide because distances are often in single precision.
_BATCH_ROWS = 256  # Keeps the temporary arrays much smaller than the matrix.


class _Table(NamedTuple):
    """An array of numbers, with the names of its rows and columns if it has any."""

    values: FloatArray  # This may be the caller's own array, so it must not be changed.
    rows: list[Hashable] | None = None
    columns: list[Hashable] | None = None


def distance_matrix(
    distances: object, labels: Iterable[Hashable] | None
) -> tuple[FloatArray, list[Hashable]]:
    """Validate the arguments of `tree_from_distances`. Returns a new (n, n) matrix and n names."""
    if issparse(distances):
        raise WrongTypeError(
            "A sparse matrix leaves distances out. If they are zero, pass distances.toarray(). If "
            "they are unknown, use tree_from_graph(nx.from_scipy_sparse_array(distances))."
        )
    values, rows, columns = _as_table(distances, "distances")
    if rows is None and columns and values.shape[1] == len(values) + 1:
        rows = [int(x) if x.is_integer() else x for x in values[:, 0].tolist()]
        if set(map(str, rows)) == set(
            map(str, columns[1:])
        ):  # The first column holds the items' numbers.
            values, columns = values[:, 1:], columns[1:]
    # A condensed matrix of n items has n(n - 1)/2 entries.
    size = (1 + math.isqrt(1 + 8 * values.size)) // 2 if values.ndim == 1 else len(values)
    if values.shape not in ((size, size), (size * (size - 1) // 2,)):
        raise OptionError(
            f"distances must be square, or list the n(n - 1)/2 pairs, but its shape is "
            f"{values.shape}. If each row holds the features of an item, use tree_from_vectors."
        )
    check_item_count(size if values.size or labels is not None else 0)
    if rows and columns:
        matrix = values[:, _columns_in_order(rows, columns)]
    else:
        matrix = squareform(values) if values.ndim == 1 else values.copy()
    names = _row_names(labels, rows or columns, size)
    return _validated(np.ascontiguousarray(matrix), names), names


def vector_distances(
    X: Any, labels: Iterable[Hashable] | None, metric: Any
) -> tuple[FloatArray, list[Hashable]]:
    """Validate the arguments of `tree_from_vectors`. Returns an (n, n) matrix and n names."""
    if hasattr(X, "tocsc"):
        check_item_count(X.shape[0])
        X = X.tocsc()
        is_used = np.diff(X.indptr) > 0
        # Dropping the columns of zeros saves memory, and does not change these metrics.
        X = (X[:, is_used] if metric in ("euclidean", "cosine", "cityblock") else X).toarray()
    values, rows, columns = _as_table(X, "X")
    check_item_count(len(values))
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or not values.size:
        raise OptionError(
            f"X must have a row of numbers for each item, but its shape is {values.shape}."
        )
    names = _row_names(labels, rows, len(values))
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
    return _validated(matrix, names), names


def _row_names(
    labels: Iterable[Hashable] | None, own: list[Hashable] | None, size: int
) -> list[Hashable]:
    """The name of each row: `labels` if it is given, or else the table's `own` names.

    If `labels` is only a reordering of the table's own names, each row keeps its own name.
    """
    names = item_names(own if labels is None else labels, size)
    return own if own and set(own) == set(names) else names


def _as_table(table: Any, name: str) -> _Table:
    """Read an array, a frame or a mapping. `name` is the argument's name, "X" or "distances"."""
    if isinstance(table, str | bytes | os.PathLike):
        raise WrongTypeError(
            f"{name} must hold numbers, not the text {shown(table)}. Read a file with "
            "pandas.read_csv(path, index_col=0), or run nx-ytree tree on it."
        )
    if hasattr(type(table), "columns"):
        return _table_from_frame(table, name)
    if not isinstance(table, Mapping):
        index = getattr(table, "index", None)
        is_named = name == "X" and hasattr(index, "tolist") and not hasattr(index, "step")
        return _Table(_as_floats(table, name), table.index.tolist() if is_named else None)
    rows = list(table.values())
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        return _Table(_as_floats(rows, name), list(table))
    columns = list({key: None for row in rows for key in row})
    cells = [[row.get(column) for column in columns] for row in rows]
    return _Table(_as_floats(cells, name), list(table), columns)


def _as_floats(values: Any, name: str) -> FloatArray:
    """Convert to a float array, with NaN for missing values, or raise `WrongTypeError`."""
    try:
        if hasattr(values, "iloc"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        array = np.asanyarray(list(values) if isinstance(values, Iterator) else values)
        if array.ndim and array.dtype.kind in "biufO":
            return np.asarray(np.ma.filled(array.astype(float, copy=False), np.nan))
    except (TypeError, ValueError, OverflowError):
        pass
    raise WrongTypeError(f"{name} must hold numbers, in rows of one length, not {shown(values)}.")


def _table_from_frame(frame: Any, name: str) -> _Table:
    """Read a pandas, Polars or Arrow frame. Its index or a first text column names the rows."""
    headers = list(
        (getattr(type(frame), "column_names", None) and frame.column_names) or frame.columns
    )
    is_pandas = hasattr(frame, "iloc")
    columns = [frame.iloc[:, j] if is_pandas else frame[header] for j, header in enumerate(headers)]
    rows = frame.index.tolist() if is_pandas and not _is_default_index(frame.index) else None
    first = np.asarray(columns[0]).tolist() if columns else []
    if rows is None and any(isinstance(cell, str) for cell in first):
        rows, headers, columns = first, headers[1:], columns[1:]
    values = np.empty((len(first), len(columns)), order="F")
    for j, column in enumerate(columns):
        values[:, j] = _as_floats(column, f"The column {shown(headers[j])} of {name}")
    return _Table(values, rows, None if is_pandas and _is_default_index(frame.columns) else headers)


def _is_default_index(index: Any) -> bool:
    """Whether a pandas index is the default 0, 1, ..., which means that there are no names."""
    return getattr(index, "step", 0) == 1 and index.start == 0


def _columns_in_order(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> list[int]:
    """For each row, the index of the column with the same name."""
    item_names(rows, len(rows))  # Raises an error for a repeated or missing name.
    # A file's numbered rows come back as integers, and its headers as text.
    for key in (lambda name: name, str):
        column_index = {key(column): j for j, column in enumerate(columns)}
        if not (unmatched := [row for row in rows if key(row) not in column_index]):
            return [column_index[key(row)] for row in rows]
    raise OptionError(
        f"The rows and columns of the distances must name the same items, but no column is called "
        f"{listed(unmatched, ' or ')}."
    )


def _validated(D: FloatArray, names: Sequence[Hashable]) -> FloatArray:
    """Check that `D` is finite, non-negative and symmetric, with a zero diagonal.

    Rounding errors are repaired in place, and anything larger raises `WeightError`.
    """

    def raise_if_any(is_invalid: Any, first_row: int, template: str) -> None:
        for i, j in np.argwhere(is_invalid)[:1] + np.array([first_row, 0]):
            raise WeightError(
                f"The distance from {shown(names[i])} to {shown(names[j])} is "
                + template.format(D[i, j], D[j, i])
            )

    raise_if_any(
        ~np.isfinite(D), 0, "missing or infinite: it is {}. Fill it in, or leave out an item."
    )
    largest = max(float(D.max()), 0.0)
    if (diagonal := np.abs(D.diagonal())).max() > _TOLERANCE * largest:
        worst = int(diagonal.argmax())
        raise WeightError(
            Message(
                f"The distance from {shown(names[worst])} to itself is {D[worst, worst]:g}, "
                "but the "
                "diagonal must be 0. If these are similarities, ",
                Advice("subtract them from the largest, as in 1 - S.", "pass --from similarities."),
            )
        )
    raise_if_any(-_TOLERANCE * min(largest, 1) > D, 0, "negative: it is {}.")
    asymmetric = (
        "{}, but {} the other way. Make asymmetric distances symmetric, for example by averaging "
        "them."
    )
    for start in range(0, len(D), _BATCH_ROWS):
        forward, backward = D[start : start + _BATCH_ROWS], D[:, start : start + _BATCH_ROWS].T
        allowed = _TOLERANCE * (np.abs(forward) + min(largest, 1))
        raise_if_any(np.abs(forward - backward) > allowed, start, asymmetric)
        forward[:] = backward[:] = np.maximum(forward + (backward - forward) / 2, 0)
    np.fill_diagonal(D, 0)
    return D
