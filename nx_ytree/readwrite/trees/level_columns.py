"""Which columns of a table are its items and its levels, and in what order the levels go."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.tables import Row, Table, columns_named, heading_key
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.detection import RANK_PREFIX, separator_of
from nx_ytree.readwrite.trees.options import TreeOptions

_SAMPLE = 2_000
# These turn up under many categories, and so say nothing of which level is the broader.
_CATCH_ALL = {"", "other", "others", "misc", "miscellaneous", "general", "unknown", *words.NO_VALUE}


class Columns(NamedTuple):
    header: Row | None
    rows: Sequence[Row]
    item: int | None  # None if the categories at the end of each row are the items.
    levels: list[int]  # From the broadest.


def is_headed_so(table: Table, rows: Sequence[Row]) -> bool:
    header, *rest = rows
    if table.options.header is False or not rest:
        return False
    known = words.level_columns(header)
    paths = _path_columns(header, rest) if _starts_with_header(table, rows) else []
    names = {header.cells[at] for at in known or paths if at < len(header.cells)}
    if not names or (len(header.cells) == 1 and not paths):
        return False
    if not any(level.is_plain_group for level in known.values()):
        if len(header.cells) == 3 and heading_key(header.cells[2]) in words.LENGTH_NAMES:
            return False
        names.update(header.cells[:2])
    # In an edge list without a header, "group1" is a node, and so turns up again.
    is_headed = any(map(words.is_item, header.cells))
    return is_headed or all(names.isdisjoint(row.cells) for row in rest)


def is_shaped_so(table: Table, rows: Sequence[Row]) -> bool:
    """Whether the cells show paths, or categories that hold several rows each."""
    if _path_columns(None, rows) or _is_staircase(rows):
        return True
    has_header = _starts_with_header(table, rows)
    body = rows[has_header:]
    first, second = ({row.get(at) for row in body} - {""} for at in (0, 1))
    width = max(len(row.cells) for row in rows)
    if not first.isdisjoint(second) or (width == 2 and not has_header):
        return False
    if width == 3 and not has_header and any(is_number(row.get(2)) for row in body):
        return False
    return any(_is_grouping(body, at) for at in range(width))


def find(table: Table, rows: Sequence[Row], options: TreeOptions) -> Columns:
    width = max(len(row.cells) for row in rows)
    check_size(table.source.name, len(rows) * width, "cells")
    has_header = table.options.header
    if has_header is None:
        is_named = options.format == "groups" or options.levels or options.label
        has_header = bool(is_named or is_headed_so(table, rows) or _starts_with_header(table, rows))
    header, rows = (rows[0], rows[1:]) if has_header else (None, rows)
    if not rows:
        raise table.source.error(None, "the table lists no items.")
    if header:
        table.check_width(rows, len(header.cells))
        width = len(header.cells)
    item = None
    if options.label is not None and header:
        item = table.named(header, options.label, "label")[0]
    free = [at for at in range(width) if at != item and any(row.get(at) for row in rows)]
    if options.levels:
        levels = [_chosen(table, header, name, width) for name in options.levels]
    elif header and (
        known := {at: level for at, level in words.level_columns(header).items() if at in free}
    ):
        return _by_headings(table, Columns(header, rows, item, []), known, free)
    elif options.format == "groups":
        levels = [at for at in free if not header or header.get(at)]
        if item is None and levels:
            item = levels.pop(0)
    elif paths := _path_columns(header, rows, options.separator):
        levels = [_only_path(table, header, [at for at in paths if at != item] or paths)]
    elif (
        options.format in ("levels", "paths")
        or _is_staircase(rows)
        or not (header or _first_names_rows(rows))
    ):
        levels = [at for at in free if not header or header.get(at)]
    else:
        return _by_nesting(table, Columns(header, rows, item, []), free)
    check_size(table.source.name, len(levels), "levels of groups")
    columns = Columns(header, rows, item, levels)
    return columns if item is not None else _with_item(table, columns, free)


def _chosen(table: Table, header: Row | None, name: str, width: int) -> int:
    if header:
        return table.named(header, name, "levels")[0]
    if name.isdecimal() and 0 < int(name[:9]) <= width:
        return int(name) - 1
    raise table.source.error(
        None,
        "with no header, ",
        Option("levels"),
        f" takes column numbers from 1, not {shown(name)}.",
    )


def _starts_with_header(table: Table, rows: Sequence[Row]) -> bool:
    """Whether nothing in the first row turns up again, or looks like what is below it."""
    first, rest = rows[0], rows[1:]
    if table.options.header is not None or not rest:
        return bool(table.options.header)
    if any(RANK_PREFIX.match(cell) or is_number(cell) for cell in first.cells):
        return False
    for at in _path_columns(first, rest):
        cell = first.get(at)
        if words.is_header(Row(0, [cell])):
            return True
        is_path = separator_of([cell], True)[0] or any(cell in row.get(at) for row in rest)
        return len(first.cells) > 1 and not is_path
    is_full = len(first.cells) >= max(len(row.cells) for row in rest)
    return is_full and all({*first.cells}.isdisjoint(filter(None, row.cells)) for row in rest)


def _first_names_rows(rows: Sequence[Row]) -> bool:
    """Whether the first column is distinct, while others repeat: it then holds the items."""
    return _is_distinct(rows, 0) and any(
        _is_grouping(rows, at) for at in range(1, len(rows[0].cells))
    )


def _is_staircase(rows: Sequence[Row]) -> bool:
    """An outline in a spreadsheet: one cell a row, in the column of its depth."""
    return len(rows[0].cells) == 1 < len(rows[-1].cells) + any(
        row.cells[1:] for row in rows
    ) and all(not any(row.cells[:-1]) for row in rows)


def _path_columns(
    header: Row | None, rows: Sequence[Row], separator: str | None = None
) -> list[int]:
    rows, found = rows[:_SAMPLE], []
    for at in range(max(len(row.cells) for row in rows)):
        cells, name = [row.get(at) for row in rows], header.get(at) if header else ""
        if separator:
            is_path = any(separator in cell for cell in cells)
        else:
            is_path = separator_of(cells, words.is_path(name))[1] and not words.is_remark(name)
        found += [at] * is_path
    return found


def _only_path(table: Table, header: Row | None, paths: list[int]) -> int:
    if len(paths) > 1:
        raise _doubt(
            table, header, paths[:1], f"{listed(_names(header, paths), ' and ')} each hold paths."
        )
    return paths[0]


def _by_headings(
    table: Table, columns: Columns, known: dict[int, words.Level], free: list[int]
) -> Columns:
    header, rows, item, _ = columns
    check_size(table.source.name, len(known), "levels of groups")
    named = {level[:3] for level in known.values() if not level.is_code}
    levels = [
        at
        for at in sorted(known, key=known.__getitem__)
        if not known[at].is_code or known[at][:3] not in named
    ]
    # A whole path says all that the other columns do.
    paths = _path_columns(header, rows)
    if whole := [
        at
        for at in paths
        if at not in known and at != item and header and words.is_path(header.get(at))
    ]:
        levels = [_only_path(table, header, whole)]
    if item is None:
        item = _with_item(table, columns._replace(levels=levels), free).item
    if item is None and not whole and _names_rows(rows, known, levels):
        levels.remove(item := min(levels))
    for broad, narrow in pairwise(levels):
        if known[broad].family != known[narrow].family:
            down, up = _nesting(rows, broad, narrow), _nesting(rows, narrow, broad)
            if down < 0.5 or up == 1 > down:
                raise _unclear_order(table, header, rows, levels, broad, narrow)
    for at in free:
        is_candidate = at not in (item, *levels, *known) and header and header.get(at) and not whole
        if is_candidate and _is_grouping(rows, at, header) and _is_between(rows, at, levels):
            order = _from_broadest(rows, [*levels, at])
            name = _names(header, [at])[0]
            raise _doubt(
                table, header, order, f"the column {shown(name)} may be another level.", levels
            )
    return Columns(header, rows, item, levels)


def _names_rows(rows: Sequence[Row], known: dict[int, words.Level], levels: list[int]) -> bool:
    """Whether the first level holds the items after all, as in "party, group"."""
    first = min(levels)
    is_alone = sum(known[at].family == known[first].family for at in levels) == 1
    has_groups = any(_is_grouping(rows, at) for at in levels)
    return is_alone and has_groups and _is_distinct(rows, first) and not known[first].is_plain_group


def _by_nesting(table: Table, columns: Columns, free: list[int]) -> Columns:
    """With no heading to go by, the levels are the columns of text that repeat or stop early."""
    header, rows, item, _ = columns
    texts = [
        at
        for at in free
        if not _is_numeric(rows, at) and not (header and words.is_remark(header.get(at)))
    ]
    names = [at for at in texts if _is_distinct(rows, at)]
    levels = _from_broadest(rows, [at for at in texts if at not in names])
    check_size(table.source.name, len(levels), "levels of groups")
    for broad, narrow in pairwise(levels):
        if _nesting(rows, broad, narrow) < 1:
            raise _unclear_order(table, header, rows, levels, broad, narrow)
    if not levels or (
        item is None
        and len(names) > 1
        and not (
            header and any(words.is_item(cell) or words.is_title(cell) for cell in header.cells)
        )
    ):
        order = (
            levels + names[::-1] if names and names[0] < min(levels, default=0) else levels + names
        )
        raise _doubt(table, header, order, "it is not clear which columns are levels.")
    columns = columns._replace(levels=levels)
    return columns if item is not None else _with_item(table, columns, free)


def _with_item(table: Table, columns: Columns, free: list[int]) -> Columns:
    """The column of items is the one headed so, or else one whose cells each have one path."""
    header, rows, _, levels = columns
    others = [at for at in free if at not in levels]
    if header is None:
        found = [
            at
            for at in others
            if _is_distinct(rows, at) and (not _is_numeric(rows, at) or at < min(levels, default=0))
        ]
        return columns._replace(item=min(found, key=lambda at: _is_numeric(rows, at), default=None))
    known = words.level_columns(header)
    others = [at for at in others if at not in known]
    named = [at for at in others if words.is_item(header.get(at))] or [
        at for at in columns_named(header, {"name", "title"}) if at in others
    ]
    fitting = [
        at
        for at in others
        if not words.is_remark(header.get(at))
        and all(row.get(at) for row in rows)
        and all(_nesting(rows, level, at, ()) == 1 for level in levels)
        and not any("." in row.get(at) and is_number(row.get(at)) for row in rows)
    ]
    for found in (named, [at for at in fitting if header.get(at)], fitting):
        texts = [
            at for at in found if not words.is_id(header.get(at)) and not _is_numeric(rows, at)
        ]
        if len(texts) > 1:
            raise table.source.error(
                header.line,
                f"cannot tell which of {listed(_names(header, texts))} holds the items. "
                "Name it, as in ",
                Option("label", header.get(texts[0])),
                ".",
            )
        if found:
            return columns._replace(item=(texts or found)[0])
    return columns


def _from_broadest(rows: Sequence[Row], columns: Iterable[int]) -> list[int]:
    return sorted(columns, key=lambda at: (sum(not row.get(at) for row in rows), _size(rows, at)))


def _size(rows: Sequence[Row], column: int) -> int:
    return len({row.get(column) for row in rows} - {""})


def _is_distinct(rows: Sequence[Row], column: int) -> bool:
    return _size(rows, column) == len(rows)


def _is_numeric(rows: Sequence[Row], column: int) -> bool:
    return all(is_number(cell) for row in rows[:_SAMPLE] if (cell := row.get(column)))


def _is_grouping(rows: Sequence[Row], column: int, header: Row | None = None) -> bool:
    """Whether a column is text that repeats."""
    repeats = _size(rows, column) < sum(bool(row.get(column)) for row in rows)
    return (
        repeats
        and not _is_numeric(rows, column)
        and not (header and words.is_remark(header.get(column)))
    )


def _nesting(
    rows: Sequence[Row], broad: int, narrow: int, passed: Collection[str] = _CATCH_ALL
) -> float:
    """The share of the narrow column's values that lie within one of the broad column's."""
    pairs = {(row.get(narrow), row.get(broad)) for row in rows}
    homes = Counter(value for value, _ in pairs if value.casefold() not in passed)
    return sum(count == 1 for count in homes.values()) / len(homes) if homes else 1


def _is_between(rows: Sequence[Row], column: int, levels: Sequence[int]) -> bool:
    """Whether a column would fit among the levels, and is not one of them under other names."""
    for level in levels:
        if max(_nesting(rows, level, column), _nesting(rows, column, level)) < 0.8:
            return False
        if _nesting(rows, level, column, ()) == _nesting(rows, column, level, ()) == 1:
            return False
    return _size(rows, column) > 1


def _names(header: Row | None, columns: Sequence[int]) -> list[str]:
    return [header.get(at) if header else str(at + 1) for at in columns]


def _unclear_order(
    table: Table,
    header: Row | None,
    rows: Sequence[Row],
    levels: list[int],
    broad: int,
    narrow: int,
) -> FormatError:
    above, below = _names(header, [broad, narrow])
    order = _from_broadest(rows, levels)
    fault = f"the values of {shown(below)} are not nested within those of {shown(above)}."
    return _doubt(table, header, order, fault)


def _doubt(
    table: Table, header: Row | None, order: list[int], fault: str, other: Sequence[int] = ()
) -> FormatError:
    return table.source.error(
        header.line if header else None,
        f"{fault} Name the levels from the broadest, as in ",
        Option("levels", _names(header, order)),
        *((" or ", Option("levels", _names(header, other))) if other else ()),
        ".",
    )
