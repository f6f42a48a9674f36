"""The recognisers for tables in which each row has a path of categories, in one cell or several."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import attrs

from nx_ytree._messages import shown
from nx_ytree.exceptions import NotATreeError
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.options import LEVEL_FORMATS
from nx_ytree.readwrite.trees.separators import separator_of
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet, is_staircase

# The share of a level's values that must each lie in one broader category: for levels whose
# headings give their order, and for a column that could be another level.
_MIN_NESTING, _MIN_NESTING_IF_UNKNOWN = 0.5, 0.8
_IN_ORDER = "to name the levels from the broadest"


def named(sheet: Sheet) -> Iterator[Plan]:
    """The user named the levels, or said that they follow the item, from the broadest."""
    options = sheet.options
    if options.levels:
        yield _plan(sheet, [sheet.named(name, "levels") for name in options.levels])
    elif options.format == "groups" and not _headed_levels(sheet):
        levels = sheet.spare(_label(sheet))
        item = levels.pop(0) if levels and options.label is None else None
        yield _plan(sheet, levels, item)


def headed(sheet: Sheet) -> Iterator[Plan]:
    """Headings such as "department" and "category" name the levels. One may name a path too."""
    known, options = _headed_levels(sheet), sheet.options
    if not known or (sheet.width == 1 and not options.format and not sheet.columns[0].separator):
        return
    first = next(iter(known))
    if options.format not in LEVEL_FORMATS:
        has_lengths = options.weight or (sheet.width == 3 and sheet.columns[2] in sheet.lengths)
        if has_lengths and not words.is_group(first.heading):
            return  # As in "species, clade, length", which are edges.
        parents = sheet.headed(words.is_parent)
        is_end = first in parents or first is sheet.headed(bool)[0]
        if parents and is_end and len(sheet.levels) == 1 and not options.separator:
            return  # As in "category, parent".
    others = sheet.others(_label(sheet), *known)
    paths = [column for column in others if words.is_path(column.heading) and column.separator]
    yield from (_plan(sheet, [column]) for column in paths)
    # A path that spells out a level says all that the levels do.
    if not any(all(map(str.__contains__, p.cells, level.cells)) for p in paths for level in known):
        yield _in_headed_order(sheet, known, others)


def paths(sheet: Sheet) -> Iterator[Plan]:
    """A column holds paths such as "Food > Tea"."""
    free, mark = sheet.others(_label(sheet)), sheet.options.separator
    if mark:
        found = [column for column in free if any(mark in cell for cell in column.values)]
        found = [column for column in found if not column.is_numeric] or found
    elif sheet.options.format not in LEVEL_FORMATS and (_has_links(sheet) or _is_prose(sheet)):
        found = []  # A node's name or a word only looks like a path.
    else:
        found = [column for column in free if column.separator]
    return (_plan(sheet, [column]) for column in found)


def nested(sheet: Sheet) -> Iterator[Plan]:
    """With no headings to go by, the levels are the columns of text that repeat or stop early."""
    free, options = sheet.others(_label(sheet)), sheet.options
    if options.format in ("levels", "paths") or is_staircase(sheet.rows):
        yield _plan(sheet, sheet.spare(_label(sheet)))
    elif not options.separator and not _has_groups(sheet):
        return
    elif not sheet.header and not sheet.columns[0].is_key and sheet.width > 2:
        levels = free[:-1] if free[1:] and free[-1].is_measure(free[:-1]) else free
        if not any(column.has_decimals for column in levels):
            yield _plan(sheet, levels)
    else:
        yield _in_nested_order(sheet, [column for column in free if column.is_text])


def possible_paths(sheet: Sheet) -> Iterator[Plan]:
    """A column may hold paths such as "shop.garden". The user will be asked to confirm that."""
    for column in [] if _has_links(sheet) else sheet.others(_label(sheet)):
        mark, is_certain = separator_of(column.cells)
        # In ids such as "ISO:12", the first part is only a prefix.
        tops = (cell.rpartition(mark)[0] for cell in column.values) if mark else ()
        if mark and not is_certain and any(top in column.values or mark in top for top in tops):
            reason = f"the column {shown(column.name)} may hold paths of categories."
            plan = _plan(sheet, [column])
            if sheet.options.separator is None:
                yield attrs.evolve(plan, doubt=plan.ask(reason, "separator", (mark, "if it does")))


def _in_headed_order(
    sheet: Sheet, known: Mapping[Column, words.Level], others: Sequence[Column]
) -> Plan:
    """Put the levels in the order of their headings, and doubt that if the cells disagree."""
    with_names = {level[:3] for level in known.values() if not level.is_code}
    levels = [c for c in known if not known[c].is_code or known[c][:3] not in with_names]
    first, item = levels[0], None
    levels.sort(key=known.__getitem__)
    is_alone = sum(known[column].family == known[first].family for column in levels) == 1
    if is_alone and first.is_key and not words.is_group(first.heading) and not sheet.options.label:
        has_item = any(column.is_key and column.is_text for column in others)
        if not has_item and any(column.is_grouping for column in levels):
            levels.remove(item := first)  # As in "party, group".
    for broad, narrow in pairwise(levels):
        if known[broad].family != known[narrow].family:
            down, up = narrow.nesting(broad), broad.nesting(narrow)
            if down < _MIN_NESTING or up == 1 > down:
                return _unsure(sheet, _unnested(broad, narrow), {_IN_ORDER: _from_broadest(levels)})
    for column in others:
        if column.heading and _fits_among(column, levels):
            reason = f"the column {shown(column.name)} may be another level."
            return _unsure(
                sheet, reason, {"if it is": _from_broadest([*levels, column]), "if not": levels}
            )
    return _plan(sheet, levels, item)


def _in_nested_order(sheet: Sheet, texts: Sequence[Column]) -> Plan:
    """Put the columns that repeat in the order in which they nest, or doubt that they do."""
    keys = [column for column in texts if column.is_key]
    levels = _from_broadest(column for column in texts if not column.is_key)
    for broad, narrow in pairwise(levels):
        if narrow.nesting(broad) < 1:
            return _unsure(sheet, _unnested(broad, narrow), {_IN_ORDER: levels})
    plan = _plan(sheet, levels)
    if not sheet.header and sheet.width == 2:
        reason = "this is not a tree: it is not connected. The rows may be items and their groups."
        doubt = plan.ask(reason, "format", ("groups", "if they are"))
        doubt.error, doubt.is_fault = NotATreeError(*doubt.error.args), True
        return attrs.evolve(plan, doubt=doubt)
    if not levels or (keys[1:] and not sheet.options.label and not sheet.headed(words.names_items)):
        levels += keys[::-1] if keys and levels and keys[0].index < levels[0].index else keys
        return _unsure(sheet, "it is not clear which columns are levels.", {_IN_ORDER: levels})
    return plan


def _plan(sheet: Sheet, levels: Iterable[Column], item: Column | None = None) -> Plan:
    return Plan(sheet, "levels", tuple(levels), item)


def _unsure(sheet: Sheet, reason: str, orders: Mapping[str, Sequence[Column]]) -> Plan:
    """Return a plan in doubt about its levels. `orders` has the levels for each effect."""
    plan = _plan(sheet, next(iter(orders.values())))
    choices = (([c.reference for c in levels], effect) for effect, levels in orders.items())
    return attrs.evolve(plan, doubt=plan.ask(reason, "levels", *choices))


def _label(sheet: Sheet) -> Column | None:
    return sheet.find(sheet.options.label) if sheet.options.label else None


def _headed_levels(sheet: Sheet) -> dict[Column, words.Level]:
    return {c: sheet.levels[c] for c in sheet.others(_label(sheet)) if c in sheet.levels}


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


def _fits_among(column: Column, levels: Iterable[Column]) -> bool:
    """Return whether a column nests with the levels, and is not one of them under other names."""
    if not column.is_grouping or len(column.values) < 2 or words.names_items(column.heading):
        return False
    return all(
        max(column.nesting(level), level.nesting(column)) >= _MIN_NESTING_IF_UNKNOWN
        and not column.nesting(level, exactly=True) == level.nesting(column, exactly=True) == 1
        for level in levels
    )


def _from_broadest(columns: Iterable[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: (column.blanks, len(column.values)))


def _unnested(broad: Column, narrow: Column) -> str:
    return f"the values of {shown(narrow.name)} are not nested within those of {shown(broad.name)}."
