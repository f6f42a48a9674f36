"""Read rankings from a pandas, Polars or Arrow frame, with the same code that reads tables."""

from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any, Unpack

import attrs

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import check_choice
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.names import normalise_text
from nx_ytree.model.profile import Profile
from nx_ytree.model.types import FrameOptions, Incomplete, Layout
from nx_ytree.readwrite.rankings.incomplete import to_profile
from nx_ytree.readwrite.rankings.options import checked_options
from nx_ytree.readwrite.rankings.table.grid import Column, Grid, encoded, packed
from nx_ytree.readwrite.rankings.table.reader import read_grid
from nx_ytree.readwrite.text.source import Source
from nx_ytree.readwrite.text.tables import TableOptions

_SOURCE = Source("The frame", "", "row")


def read_frame(
    frame: object,
    *,
    layout: Layout,
    incomplete: Incomplete = "error",
    tree: object = None,
    **keywords: Unpack[FrameOptions],
) -> Profile[Hashable, Any]:
    """Read a frame as a profile. See `Profile.from_frame` for the arguments."""
    check_choice("layout", layout, ("orderings", "ranks", "scores", "long"))
    voter = keywords.get("voter")
    if isinstance(voter, tuple) and voter in [
        c for c in getattr(frame, "columns", ()) if isinstance(c, tuple)
    ]:
        keywords["voter"] = [voter]  # One heading of a MultiIndex, and not several columns.
    table = TableOptions(decimal=keywords.pop("decimal", None))
    options = checked_options(tree, table, layout=layout, incomplete=incomplete, **keywords)
    require_extra("frames", "Reading a frame")
    index, columns = _columns(frame, layout)
    rows = len(columns[0].codes) if columns else 0
    if layout == "orderings" and options.transpose is None and len(columns) > 1:
        options = attrs.evolve(options, transpose=False)
    grid = Grid(_SOURCE, [*index, *columns], range(rows), has_header=True)
    return to_profile(read_grid(grid, options)).profile


def _columns(frame: object, layout: str) -> tuple[list[Column], list[Column]]:
    """Return the columns of the pandas index, if it labels the rows, and the data columns."""
    import narwhals as nw

    try:
        table: Any = nw.from_native(frame, pass_through=True)
    except nw.exceptions.DuplicateError as error:
        raise _SOURCE.error(None, f"two columns have the same name. {error}") from None
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if not isinstance(table, nw.DataFrame):
        raise WrongTypeError(
            f"frame must be a DataFrame of pandas or Polars, or an Arrow table, not {shown(frame)}."
        )
    columns = []
    for series in table.iter_columns():
        cells = series.to_list()
        if series.null_count():  # pandas has several kinds of null.
            cells = [
                None if is_null else cell
                for cell, is_null in zip(cells, series.is_null().to_list(), strict=True)
            ]
        columns.append(_column(cells, series.name))
    index = nw.maybe_get_index(table)
    if index is None or (hasattr(index, "step") and index.name is None):  # A default RangeIndex.
        return [], columns
    if (layout == "long" or len(columns) == 1) and index.nlevels > 1 and None not in index.names:
        levels = [_column(index.get_level_values(name).tolist(), name) for name in index.names]
    else:
        levels = [_column(index.tolist(), index.name)]
    return [attrs.evolve(level, is_index=True) for level in levels], columns


def _column(cells: Iterable[Any], name: Hashable) -> Column:
    """Dictionary-encode a column: store its distinct values, and a code for each row."""
    try:
        raw, codes = encoded(cells)
    except TypeError:
        raise WrongTypeError(
            f"The column {shown(name)} holds values that are not hashable."
        ) from None
    values, merged = encoded(map(_built_in, raw))
    if len(values) < len(raw):
        codes = packed(map(merged.__getitem__, codes), len(values))
    name = _built_in(name)
    return Column(list(map(_text, values)), codes, _text(name), values=values, typed_title=name)


def _built_in(value: Any) -> Hashable:
    """Convert a cell to a built-in value, with None for NaN and for blank text.

    Whole floats become ints, because a column with missing values stores its integers as floats.
    """
    if type(value).__module__ == "numpy":
        value = value.item()
    if isinstance(value, float | Decimal) and value != value:
        return None
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return None if isinstance(value, str) and not value.strip() else value


def _text(value: Hashable) -> str:
    return "" if value is None else normalise_text(str(value))
