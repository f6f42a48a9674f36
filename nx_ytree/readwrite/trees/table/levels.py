"""The recognisers for tables in which each row has a path of categories, in one cell or several.

Each proposes the columns of the levels. `completed` then answers the questions that remain: which
column has the items, what splits the cells, and which words mean no category.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import NotATreeError
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.detection import separator_of
from nx_ytree.readwrite.trees.options import LEVEL_FORMATS, TreeOptions
from nx_ytree.readwrite.trees.table.plan import Doubt, Plan
from nx_ytree.readwrite.trees.table.questions import completed, is_measure, nesting
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet, is_staircase, names

# The share of a level's values that must each lie in one broader category: for levels whose
# headings give their order, and for a column that could be another level.
_MIN_NESTING, _MIN_NESTING_IF_UNKNOWN = 0.5, 0.8


def named(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """The user named the levels."""
    if options.levels:
        yield from _plans(sheet, [sheet.named(name, "levels") for name in options.levels], options)


def by_headings(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """Headings such as "department" and "category" name the levels, and give their order."""
    free = _free_columns(sheet, options)
    headings = words.level_columns(sheet.header) if sheet.header else {}
    known = {column: headings[column.index] for column in free if column.index in headings}
    if not known or (_may_be_edges(sheet, options) and not words.is_group(next(iter(known)).name)):
        return
    if sheet.width == 1 and not options.format and not sheet.columns[0].separator:
        return
    check_size(sheet.table.source.name, len(known), "levels of groups")
    if paths := [c for c in free if c not in known and c.separator and words.is_path(c.heading)]:
        yield from _path_plans(sheet, paths, options)  # A path says all that the levels do.
    else:
        yield from _ordered_plans(sheet, known, options)


def _ordered_plans(
    sheet: Sheet, known: Mapping[Column, words.Level], options: TreeOptions
) -> Iterator[Plan]:
    """Put the levels in the order of their headings, and doubt that if the cells disagree."""
    free = _free_columns(sheet, options)
    with_names = {level[:3] for level in known.values() if not level.is_code}
    levels = [c for c in known if not known[c].is_code or known[c][:3] not in with_names]
    levels.sort(key=known.__getitem__)
    first, item = min(levels, key=lambda column: column.index), None
    is_alone = sum(known[column].family == known[first].family for column in levels) == 1
    if is_alone and first.is_key and not words.is_group(first.heading) and not options.label:
        has_item = any(c not in known and (c.is_key and c.is_text) for c in free)
        if not has_item and any(column.is_grouping for column in levels):
            levels.remove(item := first)  # As in "party, group".
    for broad, narrow in pairwise(levels):
        down, up = nesting(broad, narrow), nesting(narrow, broad)
        if known[broad].family != known[narrow].family and (down < _MIN_NESTING or up == 1 > down):
            yield from _plans(
                sheet, _from_broadest(levels), options, _unnested(sheet, broad, narrow)
            )
            return
    for column in free:
        if column not in known and column.heading and _fits_among(column, levels):
            reason = f"the column {shown(column.name)} may be another level."
            for order, effect in (
                (_from_broadest([*levels, column]), "if it is"),
                (levels, "if not"),
            ):
                doubt = Doubt(reason, "levels", effect, sheet.header_line)
                yield from _plans(sheet, order, options, doubt)
            return
    yield from _plans(sheet, levels, options, item=item)


def in_declared_order(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """With format="groups", the item comes first and the levels follow from the broadest."""
    if options.format == "groups":
        levels = [c for c in _free_columns(sheet, options) if c.heading or not sheet.header]
        item = levels.pop(0) if levels and options.label is None else None
        yield from _plans(sheet, levels, options, item=item)


def by_paths(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """A column holds paths such as "Food > Tea"."""
    free, mark = _free_columns(sheet, options), options.separator
    if mark:
        paths = [column for column in free if any(mark in cell for cell in column.values)]
        paths = [column for column in paths if not column.is_numeric] or paths
    elif options.format not in LEVEL_FORMATS and (_has_links(sheet) or _is_prose(sheet)):
        return  # A node's name or a word only looks like a path.
    else:
        paths = [column for column in free if column.separator]
    yield from _path_plans(sheet, paths, options)


def by_possible_paths(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """A column may hold paths such as "shop.garden", if the user confirms the separator."""
    for column in [] if _has_links(sheet) else _free_columns(sheet, options):
        mark, is_certain = separator_of(column.cells)
        # In ids such as "ISO:12", the first part is only a prefix.
        tops = (cell.rpartition(mark)[0] for cell in column.values) if mark else ()
        if mark and not is_certain and any(top in column.values or mark in top for top in tops):
            yield from (p for p in _plans(sheet, [column], options) if any(p.separators))
            return


def by_nesting(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """With no headings to go by, the levels are the columns of text that repeat or stop early."""
    free = _free_columns(sheet, options)
    texts = [column for column in free if column.is_text]
    if options.format in ("levels", "paths") or is_staircase(sheet.rows):
        yield from _plans(sheet, [c for c in free if c.heading or not sheet.header], options)
        return
    if not options.separator and not _has_groups(sheet):
        return
    first = sheet.columns[0]
    if not sheet.header and not first.is_key and sheet.width > 2:
        levels = free[:-1] if free[1:] and is_measure(free[-1], free[:-1]) else free
        if not any(column.has_decimals for column in levels):
            yield from _plans(sheet, levels, options)
        return
    keys = [column for column in texts if column.is_key]
    levels, doubt = _from_broadest(column for column in texts if not column.is_key), None
    check_size(sheet.table.source.name, len(levels), "levels of groups")
    if unnested := [pair for pair in pairwise(levels) if nesting(*pair) < 1]:
        doubt = _unnested(sheet, *unnested[0])
    elif not sheet.header and sheet.width == 2:
        reason = "this is not a tree: it is not connected. The rows may be items and their groups."
        doubt = Doubt(reason, "format", "if they are", error=NotATreeError)
    elif not levels or (keys[1:] and not options.label and not sheet.headed(words.names_items)):
        levels += keys[::-1] if keys and levels and keys[0].index < levels[0].index else keys
        reason = "it is not clear which columns are levels."
        doubt = Doubt(reason, "levels", "to name them from the broadest", sheet.header_line)
    yield from _plans(sheet, levels, options, doubt)


def _plans(
    sheet: Sheet,
    levels: Sequence[Column],
    options: TreeOptions,
    doubt: Doubt | None = None,
    item: Column | None = None,
) -> Iterable[Plan]:
    check_size(sheet.table.source.name, len(levels), "levels of groups")
    plan = Plan(sheet, "levels", tuple(levels), label=item, doubt=doubt)
    return completed(plan, options) if levels else ()


def _path_plans(sheet: Sheet, paths: Sequence[Column], options: TreeOptions) -> Iterator[Plan]:
    doubt = Doubt(
        f"{listed(names(paths), ' and ')} each hold paths.", "levels", "", sheet.header_line
    )
    for column in paths:
        yield from _plans(sheet, [column], options, doubt if paths[1:] else None)


def _free_columns(sheet: Sheet, options: TreeOptions) -> list[Column]:
    return sheet.others(sheet.named(options.label, "label") if options.label else None)


def _may_be_edges(sheet: Sheet, options: TreeOptions) -> bool:
    """Return whether the headings are like "species, clade, length"."""
    has_lengths = options.weight or (sheet.width == 3 and words.is_length(sheet.columns[2].heading))
    return bool(has_lengths) and options.format not in LEVEL_FORMATS


def _has_links(sheet: Sheet) -> bool:
    """Return whether a name in the first column is in the second of another row, as edges are."""
    first = sheet.columns[0].values
    return any(row.get(1) in first and row.get(1) != row.get(0) for row in sheet.rows)


def _is_prose(sheet: Sheet) -> bool:
    """Return whether the cells are only the words of lines of different lengths."""
    return sheet.table.delimiter == " " and any(column.blanks for column in sheet.columns)


def _has_groups(sheet: Sheet) -> bool:
    """Return whether names repeat in a column, in a table that is neither edges nor prose."""
    if sheet.width < 2 or _has_links(sheet) or _is_prose(sheet):
        return False
    if not sheet.header and sheet.width == 3 and any(map(is_number, sheet.columns[2].values)):
        return False
    return any(column.is_grouping for column in sheet.columns)


def _fits_among(column: Column, levels: Collection[Column]) -> bool:
    """Return whether a column nests with the levels, and is not one of them under other names."""
    if not column.is_grouping or len(column.values) < 2 or words.names_items(column.heading):
        return False
    return all(
        max(nesting(level, column), nesting(column, level)) >= _MIN_NESTING_IF_UNKNOWN
        and not nesting(level, column, exactly=True) == nesting(column, level, exactly=True) == 1
        for level in levels
    )


def _from_broadest(columns: Iterable[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: (column.blanks, len(column.values)))


def _unnested(sheet: Sheet, broad: Column, narrow: Column) -> Doubt:
    reason = (
        f"the values of {shown(narrow.name)} are not nested within those of {shown(broad.name)}."
    )
    return Doubt(reason, "levels", "to name the levels from the broadest", sheet.header_line)
